/** The equations and the values of an import, each with its doubts. */
import type { Doubt, Row, Rows } from '../../core/import/editing/preview';
import type { EquationContent, ValueContent } from '../../core/import/editing/rows';
import type { Equation, Paragraph } from '../../core/report/block';
import type { Range } from '../../core/text/range';
import { typeset } from '../blocks/maths';
import { passage } from '../blocks/simple';
import { arrange, fill, html, whenChanged } from '../dom';
import { link, noticeItem } from '../frame/status';
import { sendFromImport as send } from '../host';
import { textField, type Control } from '../toolkit';

/** What the user has typed, by the ids of the rows. */
type Typed = ReadonlyMap<string, string>;
type RowControl<Content> = Control<[Row<Content>, Typed]>;

const reveal = (range: Range | undefined) => range && send({ type: 'reveal', start: range.start, end: range.end });

export function doubtList(): Control<Doubt[]> {
  const element = html('ul', { class: 'notices' });
  const set = whenChanged((doubts: Doubt[]) => {
    const items = doubts.map(({ severity, message, place }) => {
      const quote = place && link(`Line ${place.line} `, () => reveal(place.range));
      quote?.append(html('code', {}, place?.words));
      return noticeItem(severity, [message], quote ? [quote] : []);
    });
    fill(element, { hidden: items.length === 0 }).replaceChildren(...items);
  });
  return { element, set };
}

/** A button that leads to a row's source. */
function sourceButton(): Control<Range | undefined> {
  let origin: Range | undefined;
  const element = html('button', { class: 'to-source', title: 'Show in the source' });
  element.addEventListener('click', () => reveal(origin));
  return { element, set: (range) => fill(element, { disabled: !(origin = range) }) };
}

const toneOf = (doubts: Doubt[]): string =>
  ['error', 'warning', 'info'].find((tone) => doubts.some(({ severity }) => severity === tone)) ?? '';

export function equationRow(): RowControl<EquationContent> {
  const [source, doubts] = [sourceButton(), doubtList()];
  const element = html('div', {}, source.element, doubts.element);
  const draw = whenChanged((blocks: (Paragraph | Equation)[]) => source.element.replaceChildren(...passage(blocks)));
  return {
    element,
    set([row]) {
      fill(element, { class: `row ${toneOf(row.doubts)}`, 'data-id': row.id });
      draw(row.blocks);
      source.set(row.origin);
      doubts.set(row.doubts);
    },
  };
}

export function valueRow(id: string): RowControl<ValueContent> {
  const [source, doubts] = [sourceButton(), doubtList()];
  const [shown, note] = [html('span', { class: 'given' }), html('span', { class: 'hint' })];
  const box = textField(`Value of ${id}`, 'input', (typed) => send({ type: 'value', id, typed }));
  fill(box.element, { placeholder: 'not given' });
  const element = html(
    'div',
    {},
    source.element,
    html('span', { class: 'value' }, shown, box.element, note),
    doubts.element,
  );
  const draw = whenChanged(({ symbol, value }: Pick<ValueContent, 'symbol' | 'value'>) => {
    source.element.replaceChildren(typeset(symbol));
    shown.replaceChildren(typeof value === 'object' ? typeset(value) : (value ?? ''));
    [shown.hidden, box.element.hidden] = [value === undefined, value !== undefined];
  });
  return {
    element,
    set([row, typed]) {
      fill(element, { class: `row ${toneOf(row.doubts)}`, 'data-id': id });
      draw({ symbol: row.symbol, value: row.value });
      box.set(typed.get(id) ?? '');
      source.set(row.origin);
      // The empty box shows that a value is missing, so that doubt needs no more than a line.
      const missing = row.value === undefined ? row.doubts.find(({ code }) => code === 'no-value') : undefined;
      note.textContent = [row.note, missing?.message].filter(Boolean).join('. ');
      doubts.set(row.doubts.filter((doubt) => doubt !== missing));
    },
  };
}

/** Rows are kept between updates, since typesetting is slow and a box in use must keep its focus. */
export function rowList<Content>(
  title: string,
  create: (id: string) => RowControl<Content>,
): Control<[Rows<Content> | undefined, Typed]> {
  const [list, more] = [html('div', { class: 'rows' }), html('p', { class: 'hint' })];
  const element = html('section', { 'data-id': title }, html('h3', {}, title), list, more);
  let rows = new Map<string, RowControl<Content>>();
  return {
    element,
    set([{ shown, leftOut } = { shown: [], leftOut: 0 }, typed]) {
      rows = new Map(shown.map(({ id }) => [id, rows.get(id) ?? create(id)]));
      for (const row of shown) rows.get(row.id)?.set([row, typed]);
      arrange(
        list,
        Array.from(rows.values(), (row) => row.element),
      );
      more.textContent = `The file has ${leftOut} more.`;
      [element.hidden, more.hidden] = [shown.length === 0, leftOut === 0];
    },
  };
}
