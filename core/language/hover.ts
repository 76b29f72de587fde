import { operation, type Expr } from '../expression/expression';
import { FAULTY } from '../expression/lower';
import { FUNCTIONS } from '../expression/operators';
import { postOrder } from '../expression/traverse';
import type { Compartment, Formula, Model } from '../model/model';
import type { ExpressionSite } from '../model/source-index';
import type { Range } from '../text/range';
import { nameAt, readDocument, siteAt, touches } from './document';
import { escapeMarkup, expressionMarkup, nameMarkup } from './markup';
import { summariesOf, type Summary } from './summary';

export interface Hover {
  range: Range;
  /** Markdown with HTML, in which the user's text is escaped. */
  paragraphs: string[];
  /** The declared name that it is about. */
  subject?: Summary;
}

/** Mathematics with more parts than this is no easier to read than its source. */
const LARGEST_SHOWN = 400;

export function hoverAt(text: string, offset: number): Hover | undefined {
  const reading = readDocument(text);
  const model = reading.draft;
  if (!model) return undefined;
  const use = nameAt(reading, offset);
  const site = siteAt(reading, offset);
  // The pointer is on the character after the offset, so the end of a name is not on it.
  const subject = use && offset < use.range.end ? summariesOf(model).get(use.name) : undefined;
  if (use && subject) {
    const within = site ? mathematicsOf(model, site) : [];
    const title = heading(subject) + (subject.description ? `<br>${escapeMarkup(subject.description)}` : '');
    return { range: use.range, subject, paragraphs: [title, ...new Set([...formulaOf(model, subject), ...within])] };
  }
  if (!site) return undefined;
  const paragraphs = [...builtInAt(site, offset), ...mathematicsOf(model, site)];
  return paragraphs.length > 0 ? { range: site.range, paragraphs } : undefined;
}

function heading({ name, kind, role, value }: Summary): string {
  const title = `<b>${escapeMarkup(name)}</b>`;
  if (value.startsWith('=') && kind === 'parameter') return `${title} ${escapeMarkup(value)} · ${role}`;
  return [title, role, ...(value && kind !== 'definition' ? [escapeMarkup(value)] : [])].join(' · ');
}

function equation(left: string, expr: Expr): string[] {
  const nodes = postOrder([expr], (node) => node.kind === 'named');
  const isShown = nodes.length <= LARGEST_SHOWN && !nodes.some((node) => node === FAULTY || node.kind === 'table');
  return isShown ? [`${left} = ${expressionMarkup(expr)}`] : [];
}

/** Flows are set out in the order of the file, after the equation. */
function derivativeOf({ flows }: Model, { name, equation: written }: Compartment): string[] {
  let sum = written?.expr;
  for (const { from, to, rate } of flows) {
    if (to === name) sum = sum ? operation('+', sum, rate.expr) : rate.expr;
    if (from === name) sum = sum ? operation('-', sum, rate.expr) : operation('negate', rate.expr);
  }
  return sum ? equation(`d${nameMarkup(name)}/d<i>t</i>`, sum) : [];
}

function formulaOf(model: Model, { name, kind }: Summary): string[] {
  const find = <Item extends { name: string }>(items: readonly Item[]) => items.find((each) => each.name === name);
  const compartment = find(model.compartments);
  if (compartment) return derivativeOf(model, compartment);
  const formula = find([...model.parameters, ...model.definitions])?.value ?? find(model.controls)?.cost;
  if (!formula || (formula.expr.kind === 'number' && kind !== 'definition')) return [];
  return equation(kind === 'control' ? 'cost' : nameMarkup(name), formula.expr);
}

/** The whole expression that the pointer is in, where it is an equation, a rate, a definition or the objective. */
function mathematicsOf(model: Model, { range }: ExpressionSite): string[] {
  const isHere = (formula: Formula | undefined): boolean => formula?.range.start === range.start;
  const compartment = model.compartments.find(({ equation }) => isHere(equation));
  if (compartment) return derivativeOf(model, compartment);
  const flow = model.flows.find(({ rate }) => isHere(rate));
  if (flow) {
    const ends = [flow.from, flow.to].map((name) => (name === undefined ? '' : nameMarkup(name)));
    return equation(`flow ${ends.join(' → ').trim()}`, flow.rate.expr);
  }
  const { running, terminal } = model.objective;
  const labelled: [string, Formula][] = [
    ...[...model.parameters, ...model.definitions].map(({ name, value }): [string, Formula] => [
      nameMarkup(name),
      value,
    ]),
    ...model.controls.map(({ cost }): [string, Formula] => ['cost', cost]),
    ...model.claims.map(({ of, is }): [string, Formula] => [escapeMarkup(of.value), is]),
    ['running cost', running],
    ['terminal cost', terminal],
  ];
  const found = labelled.find(([, formula]) => isHere(formula));
  return found ? equation(found[0], found[1].expr) : [];
}

function builtInAt({ tokens, inFile }: ExpressionSite, offset: number): string[] {
  const token = tokens.find((each) => each.kind === 'name' && touches(inFile(each), offset));
  const builtIn = token && FUNCTIONS.get(token.text);
  return builtIn ? [`<b>${token.text}</b>(${builtIn.parameters.join(', ')}) · ${builtIn.description}`] : [];
}
