import type { Slider } from '../../core/protocol/to-page';
import { arrange, fill, html } from '../dom';
import { act, prefer, preferences } from '../host';
import { icon } from '../icons';
import { button, textField } from '../toolkit';
import { sliderRow } from './slider-row';

const HEADINGS = { parameter: undefined, initial: 'Initial values', time: 'Time' };
/** In each group. Searching finds the rest. */
const MOST_ROWS = 60;
/** As in the style sheet: from this width the sliders stand beside the plots. */
const wide = matchMedia('(min-width: 820px)');

/** The drawer of sliders. */
export class Sliders {
  /** Numbers the user's changes, to tell which of them a state from the editor includes. */
  sequence = 0;
  private sliders: readonly Slider[] = [];
  private isCurrent = true;
  private query = '';
  private rows = new Map<string, ReturnType<typeof sliderRow>>();
  private readonly count = html('span', { class: 'count' });
  private readonly toggle = html('button', { class: 'toggle' }, icon('chevron'), 'Parameters', this.count);
  private readonly actions = html(
    'span',
    { class: 'actions' },
    button('Reset', () => act({ type: 'reset', sequence: ++this.sequence })),
    button('Write to file', () => act({ type: 'writeSliders' }), 'primary'),
  );
  private readonly search = textField('Search the parameters', 'input', (query) => {
    this.query = query.trim().toLowerCase();
    this.draw();
  });
  private readonly list = html('div', { class: 'slider-list' });
  private readonly body = html(
    'div',
    { class: 'drawer-body' },
    fill(this.search.element, { placeholder: 'Search' }),
    this.list,
  );
  readonly element = html(
    'aside',
    { class: 'drawer', 'aria-label': 'Parameters' },
    html('header', {}, this.toggle, this.actions),
    this.body,
  );

  constructor() {
    this.toggle.addEventListener('click', () => {
      prefer({ slidersOpen: !this.isOpen });
      this.draw();
    });
    wide.addEventListener('change', () => this.draw());
  }

  update(sliders: readonly Slider[], sequence: number): void {
    this.sliders = sliders;
    this.isCurrent = sequence >= this.sequence;
    this.draw();
  }

  private get isOpen(): boolean {
    return preferences().slidersOpen ?? wide.matches;
  }

  private draw(): void {
    const changed = this.sliders.filter((slider) => slider.changed).length;
    this.element.hidden = this.sliders.length === 0;
    this.element.classList.toggle('open', this.isOpen);
    fill(this.toggle, { 'aria-expanded': String(this.isOpen) });
    this.count.textContent = changed > 0 ? `${changed} changed` : '';
    this.actions.hidden = changed === 0;
    this.body.hidden = !this.isOpen;
    if (this.isOpen) this.drawRows();
  }

  private drawRows(): void {
    const before = this.rows;
    this.rows = new Map();
    const matching = this.sliders.filter(({ name, description = '' }) =>
      `${name} ${description}`.toLowerCase().includes(this.query),
    );
    const elements = Object.entries(HEADINGS).flatMap(([group, heading]) => {
      const members = matching.filter((slider) => slider.group === group);
      const shown = members.filter(({ changed }, i) => i < MOST_ROWS || changed);
      const rows = shown.map((slider) => {
        const row = before.get(slider.name) ?? sliderRow((value) => this.change(slider.name, value));
        this.rows.set(slider.name, row);
        row.update(slider, this.isCurrent);
        return row.element;
      });
      const unlisted = members.length - shown.length;
      return [
        ...(heading && rows.length > 0 ? [html('h3', {}, heading)] : []),
        ...rows,
        ...(unlisted > 0 ? [html('p', {}, `Search to find ${unlisted} more.`)] : []),
      ];
    });
    arrange(this.list, elements.length > 0 ? elements : [html('p', {}, 'Nothing matches.')]);
  }

  private change(name: string, value: number | undefined): void {
    const sequence = ++this.sequence;
    this.isCurrent = false;
    act(value === undefined ? { type: 'reset', name, sequence } : { type: 'set', name, value, sequence });
  }
}
