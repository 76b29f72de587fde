import type { Slider } from '../../core/protocol/to-page';
import { formatNumber } from '../../core/text/format-number';
import { typeset } from '../blocks/maths';
import { fill, html, whenChanged } from '../dom';
import { icon } from '../icons';
import { parseNumber, positionOf, POSITIONS, valueAt } from './slider-scale';

/** Enough to show what a user typed, and short enough for the box. */
const BOX_DIGITS = 7;

/** `onChange` gets undefined for "back to the file's value". */
export function sliderRow(onChange: (value: number | undefined) => void) {
  let slider: Slider;
  const label = html('span', { class: 'name' });
  const track = html('input', { type: 'range', min: 0, max: POSITIONS });
  const box = html('input', { type: 'text', inputmode: 'decimal', spellcheck: 'false' });
  const reset = html('button', { class: 'reset' }, icon('reset'));
  const element = html('div', { class: 'slider' }, label, track, box, reset);

  function showValue(value: number): void {
    const digits = slider.formula && !slider.changed ? undefined : BOX_DIGITS;
    const text = `${slider.isFactor ? '×' : ''}${formatNumber(value, digits)}`;
    fill(box, { 'aria-invalid': undefined, title: undefined }).value = text;
    fill(track, { 'aria-valuetext': text }).style.setProperty(
      '--filled',
      `${(100 * track.valueAsNumber) / POSITIONS}%`,
    );
  }
  track.addEventListener('input', () => {
    const value = valueAt(track.valueAsNumber, slider);
    showValue(value);
    onChange(value);
  });
  box.addEventListener('change', () => {
    const value = parseNumber(slider.isFactor ? box.value.replace(/^\s*[×x*]/, '') : box.value);
    if (value === undefined)
      return void fill(box, { 'aria-invalid': 'true', title: 'Type a number, as in 0.25 or 1e-3.' });
    track.valueAsNumber = positionOf(value, slider);
    showValue(value);
    onChange(value);
  });
  reset.addEventListener('click', () => {
    onChange(undefined);
    track.focus();
  });

  const describe = whenChanged(
    ({ name, latex, description, unit, formula, isFactor, setByStrategy }: Partial<Slider>) => {
      const notes = [setByStrategy && 'set by the strategy', description, unit, formula && `= ${formula}`];
      const detail = notes.filter(Boolean).join(' · ');
      label.replaceChildren(
        typeset({ latex: latex ?? '', text: slider.name }),
        html('span', { class: 'detail' }, detail),
      );
      label.title = `${slider.name} ${isFactor ? '(a factor on every element) ' : ''}${detail}`;
      fill(element, { 'data-name': name });
      fill(track, { 'aria-label': label.title });
      fill(box, { 'aria-label': `${isFactor ? 'Factor on' : 'Value of'} ${slider.name}` });
      fill(reset, { title: "Back to the file's value", 'aria-label': `Reset ${slider.name}` });
    },
  );

  /** While the editor has yet to hear of the last move, its value is older than the page's. */
  function update(next: Slider, isCurrent: boolean): void {
    const isNew = !element.hasAttribute('data-name');
    slider = next;
    describe({ ...next, value: undefined, changed: undefined, min: undefined, max: undefined });
    element.classList.toggle('changed', next.changed);
    if (!isCurrent && !isNew) return;
    if (valueAt(track.valueAsNumber, next) !== next.value) track.valueAsNumber = positionOf(next.value, next);
    const isTyping = document.activeElement === box && document.hasFocus();
    if (!isTyping) showValue(next.value);
  }
  return { element, update };
}
