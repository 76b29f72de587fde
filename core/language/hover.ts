import { distinct, namesOf } from '../collections';
import { timeOfDate } from '../data/calendar';
import { isoDate } from '../data/dates';
import { operation, symbol, type Expr } from '../expression/expression';
import { FAULTY } from '../expression/lower';
import { FUNCTIONS } from '../expression/operators';
import { isNamed, postOrder } from '../expression/traverse';
import { elementOf, labelsAt } from '../model/arrays';
import { partsByCompartment, partsOf, sidesOf } from '../model/flow-parts';
import { R0_NAME, type Compartment, type Flow, type Formula, type IndexedArray, type Model } from '../model/model';
import { writtenDates } from '../model/read/dates';
import type { ExpressionSite } from '../model/source-index';
import { declaredForm } from '../model/template';
import { formatNumber } from '../text/format-number';
import { listInWords } from '../text/list';
import type { Range } from '../text/range';
import { knowsR0, nameAt, readDocument, siteAt, summaryOf, touches, valuesOf } from './document';
import type { ModelDocument, Source, Summary } from './document';
import { escapeMarkup, expressionMarkup, nameMarkup } from './markup';
import { arrayUseAt, elementIn, labelAt } from './subscripts';

export { escapeMarkup };

interface Hover {
  range: Range;
  /** Markdown with HTML, in which the user's text is escaped. */
  paragraphs: string[];
  /** The declared name that it is about. */
  subject?: Summary;
}

/** Mathematics with more parts than this is no easier to read than its source. */
const LARGEST_SHOWN = 400;
/** Of an array's table. A hover is about 500 px wide, and scrolls down. */
const MOST = { rows: 20, columns: 8 };

export function hoverAt(source: Source, offset: number): Hover | undefined {
  const reading = readDocument(source);
  const model = reading.draft;
  if (!model) return undefined;
  const date = dateAt(model, offset);
  if (date) return date;
  const use = subjectAt(reading, offset);
  const site = siteAt(reading, offset);
  // The pointer is on the character after the offset, so the end of a name is not on it.
  const subject = use && offset < use.range.end ? summaryOf(model, use.name) : undefined;
  if (use && subject) {
    const within = site ? mathematicsOf(model, site) : [];
    const title = heading(subject) + (subject.description ? `<br>${escapeMarkup(subject.description)}` : '');
    const formulas = distinct([...formulaOf(model, subject), ...within]);
    const paragraphs = [title, ...valuesIn(model, subject), ...eventsThatSet(model, subject), ...formulas];
    return { range: use.range, subject: subject.kind === 'index' ? undefined : subject, paragraphs };
  }
  const label = labelAt(reading, offset);
  if (label && offset < label.range.end) {
    const { name, labels } = label.index;
    const place = `label ${labels.indexOf(label.label) + 1} of ${labels.length} of ${escapeMarkup(name)}`;
    return { range: label.range, paragraphs: [`<b>${escapeMarkup(label.label)}</b> · ${place}`] };
  }
  if (!site) return undefined;
  const r0 =
    use?.name === R0_NAME && knowsR0(reading, site) ? [`<b>${R0_NAME}</b> · the basic reproduction number`] : [];
  const paragraphs = [...r0, ...builtInAt(site, offset), ...mathematicsOf(model, site)];
  return paragraphs.length > 0 ? { range: site.range, paragraphs } : undefined;
}

/** Far enough to each side of the pointer to see a date and what it stands in. */
const DATE_REACH = 40;

function dateAt({ text, time: { calendar } }: Model, offset: number): Hover | undefined {
  const from = Math.max(0, offset - DATE_REACH);
  // Without the closing brackets of JSON's lists, which would make it a label.
  const near = writtenDates(text.slice(from, offset + DATE_REACH).replaceAll(']', ' '));
  const written = near.find(({ start, end }) => from + start <= offset && offset < from + end);
  if (!calendar || written?.date === undefined) return undefined;
  const time = formatNumber(timeOfDate(calendar, written.date), 6);
  const weekday = new Date(written.date).toLocaleDateString('en', { weekday: 'long', timeZone: 'UTC' });
  return {
    range: { start: from + written.start, end: from + written.end },
    paragraphs: [
      `<b>${weekday} ${isoDate(written.date)}</b> · t = ${time}, in ${calendar.unit}s from ${calendar.origin}`,
    ],
  };
}

/** The element, where the brackets pick just one, or else the name. */
function subjectAt(reading: ModelDocument, offset: number): { name: string; range: Range } | undefined {
  const use = arrayUseAt(reading, offset);
  const element = use && offset < use.end && elementIn(use);
  return element ? { name: element, range: { start: use.start, end: use.end } } : nameAt(reading, offset);
}

function eventsThatSet({ events }: Model, { name, array }: Summary): string[] {
  const setters = events.filter(({ set }) => (array?.elements ?? [name]).some((each) => set.has(each)));
  return setters.length > 0 ? [`Set by ${escapeMarkup(listInWords(namesOf(setters), 3))}`] : [];
}

/** An array's values as a table, unless the heading has their one value, and the files that they come from. */
function valuesIn(model: Model, { name, kind, array, value, dependence }: Summary): string[] {
  if (kind !== 'parameter' && kind !== 'compartment') return [];
  const elements = new Set(array?.elements ?? [name]);
  const formulas = [
    ...model.parameters.flatMap((each) => (elements.has(each.name) ? each.value : [])),
    ...model.compartments.flatMap((each) => (elements.has(each.name) ? each.initial : [])),
  ];
  const files = distinct(formulas.flatMap(({ file }) => file ?? []));
  const isKnown = array?.elements.some((each) => Number.isFinite(valuesOf(model)(each)));
  const table =
    array && isKnown && value === '' ? [tableOf(model, array, dependence === 'constant' ? '' : 'at the start')] : [];
  return [...table, ...(files.length > 0 ? [`From ${escapeMarkup(listInWords(files, 3))}`] : [])];
}

/** The last of several indices runs across. */
function tableOf(model: Model, { indices, elements }: IndexedArray, corner: string): string {
  const [down, across] =
    indices.length > 1 ? [indices.slice(0, -1), indices[indices.length - 1].labels] : [indices, ['']];
  const cut = (cells: string[], length: number, most: number) => (length > most ? [...cells, '…'] : cells);
  // The editor leaves no space between cells.
  const line = (cells: string[]) => `| ${cells.join(' |&ensp;')} |`;
  const headings = cut(across.slice(0, MOST.columns).map(escapeMarkup), across.length, MOST.columns);
  const height = elements.length / across.length;
  const rows = Array.from({ length: Math.min(height, MOST.rows) }, (_, row) => {
    const shown = elements.slice(row * across.length, row * across.length + Math.min(across.length, MOST.columns));
    const cells = shown.map((each) => escapeMarkup(formatNumber(valuesOf(model)(each))));
    return line([`<b>${escapeMarkup(labelsAt(down, row).join(', '))}</b>`, ...cut(cells, across.length, MOST.columns)]);
  });
  const rule = `| :-- |${' --: |'.repeat(headings.length)}`;
  return [line([corner, ...headings]), rule, ...cut(rows, height, MOST.rows)].join('\n');
}

function heading({ name, kind, role, value, array }: Summary): string {
  const title = `<b>${escapeMarkup(array ? declaredForm(array) : name)}</b>`;
  if (value.startsWith('=') && kind === 'parameter') return `${title} ${escapeMarkup(value)} · ${role}`;
  return [title, escapeMarkup(role), ...(value && kind !== 'definition' ? [escapeMarkup(value)] : [])].join(' · ');
}

function equation(left: string, expr: Expr): string[] {
  const nodes = postOrder([expr], isNamed);
  const isShown = nodes.length <= LARGEST_SHOWN && !nodes.some((node) => node === FAULTY || node.kind === 'table');
  return isShown ? [`${left} = ${expressionMarkup(expr)}`] : [];
}

/** Flows are set out in the order of the file, after the equation. */
function derivativeOf(model: Model, { name, equation: written }: Compartment): string[] {
  let sum = written?.expr;
  for (const { sign, size } of partsByCompartment(model).get(name) ?? []) {
    if (sum) sum = operation(sign > 0 ? '+' : '-', sum, size);
    else sum = sign > 0 ? size : operation('negate', size);
  }
  return sum ? equation(`d${nameMarkup(name)}/d<i>t</i>`, sum) : [];
}

/** A formula with its indices, and not as it is for one element. */
const asWritten = ({ template, expr }: Formula): Expr => template?.expr ?? expr;

/** The key that an element's formula stands under: `force[i]` for `force[child]`. */
function keyOver(model: Model, name: string, { template }: Formula): string {
  const element = elementOf(model, name);
  if (!element || !template) return name;
  const unused = [...template.binding.keys()].flatMap((each) => model.indices.filter((index) => index.name === each));
  const subscripts = element.labels.map((label) => {
    const k = unused.findIndex((index) => index.labels[template.binding.get(index.name) ?? 0] === label);
    return k < 0 ? label : unused.splice(k, 1)[0].name;
  });
  return `${element.array.name}[${subscripts.join(',')}]`;
}

function flowEquation(flow: Flow): string[] {
  const { from, to, changes, rate, template } = flow;
  const ends = changes
    ? sidesOf(flow, true)
    : [template?.from ?? (from && symbol(from)), template?.to ?? (to && symbol(to))];
  return equation(
    `flow ${ends
      .map((end) => (end ? expressionMarkup(end) : ''))
      .join(' → ')
      .trim()}`,
    asWritten(rate),
  );
}

function formulaOf(model: Model, { name, kind, array }: Summary): string[] {
  if (array) return formulasOfArray(model, array);
  const find = <Item extends { name: string }>(items: readonly Item[]) => items.find((each) => each.name === name);
  const compartment = find(model.compartments);
  if (compartment) return derivativeOf(model, compartment);
  const formula = find([...model.parameters, ...model.definitions])?.value ?? find(model.controls)?.cost;
  if (!formula || (formula.expr.kind === 'number' && kind !== 'definition')) return [];
  return equation(kind === 'control' ? 'cost' : nameMarkup(name), formula.expr);
}

/** Each formula with indices once, and for a compartment its flows. */
function formulasOfArray(model: Model, { elements }: IndexedArray): string[] {
  const own = new Set(elements);
  const seen = new Set<number>();
  const isNew = ({ range }: Formula) => !seen.has(range.start) && Boolean(seen.add(range.start));
  const written = (name: string, formula: Formula | undefined, left: (key: string) => string) =>
    own.has(name) && formula?.template && isNew(formula)
      ? equation(left(nameMarkup(keyOver(model, name, formula))), formula.template.expr)
      : [];
  return [
    ...[...model.parameters, ...model.definitions].flatMap(({ name, value }) => written(name, value, String)),
    ...model.compartments.flatMap(({ name, equation: side }) => written(name, side, (key) => `d${key}/d<i>t</i>`)),
    ...model.controls.flatMap(({ name, cost }) => written(name, cost, () => 'cost')),
    ...model.flows
      .filter((flow) => partsOf(flow).some(({ compartment }) => own.has(compartment)) && isNew(flow.rate))
      .flatMap(flowEquation),
  ];
}

/** The whole expression that the pointer is in, where it is an equation, a rate, a definition or the objective. */
function mathematicsOf(model: Model, { range }: ExpressionSite): string[] {
  const isHere = (formula: Formula | undefined): boolean => formula?.range.start === range.start;
  const compartment = model.compartments.find(({ equation }) => isHere(equation));
  if (compartment?.equation?.template) {
    const key = keyOver(model, compartment.name, compartment.equation);
    return equation(`d${nameMarkup(key)}/d<i>t</i>`, asWritten(compartment.equation));
  }
  if (compartment) return derivativeOf(model, compartment);
  const flow = model.flows.find(({ rate, changes }) => [rate, ...(changes?.values() ?? [])].some(isHere));
  if (flow) return flowEquation(flow);
  const { running, terminal, peak, maximize } = model.objective;
  const labelled = [
    ...[...model.parameters, ...model.definitions]
      .filter(({ value }) => isHere(value))
      .slice(0, 1)
      .map(({ name, value }) => [nameMarkup(keyOver(model, name, value)), value] as const),
    ...model.controls.map(({ cost }) => ['cost', cost] as const),
    ...model.events.flatMap(({ set }) =>
      Array.from(set, ([name, value]) => [`new ${nameMarkup(keyOver(model, name, value))}`, value] as const),
    ),
    ...model.compartments.flatMap(({ name, history }) =>
      history ? [[`${nameMarkup(keyOver(model, name, history))} before the start`, history] as const] : [],
    ),
    ...model.claims.map(({ of, is }) => [escapeMarkup(of.value), is] as const),
    [maximize ? 'running benefit' : 'running cost', running] as const,
    [maximize ? 'terminal benefit' : 'terminal cost', terminal] as const,
    ...(peak ? [['peak', peak] as const] : []),
  ];
  const found = labelled.find(([, formula]) => isHere(formula));
  return found ? equation(found[0], asWritten(found[1])) : [];
}

function builtInAt({ tokens, inFile }: ExpressionSite, offset: number): string[] {
  const token = tokens.find((each) => each.kind === 'name' && touches(inFile(each), offset));
  if (token?.text === 'sum') return ['<b>sum</b>(j, x) · x added over the index j'];
  const builtIn = token && FUNCTIONS.get(token.text);
  return builtIn ? [`<b>${token.text}</b>(${builtIn.parameters.join(', ')}) · ${builtIn.description}`] : [];
}
