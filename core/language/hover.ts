import { operation, type Expr } from '../expression/expression';
import { compartmentOfAdjoint, GREEK_LETTERS, splitSymbol } from '../expression/latex-names';
import { FAULTY } from '../expression/lower';
import { FUNCTIONS } from '../expression/operators';
import { needsBrackets, PRECEDENCE, precedenceOf } from '../expression/print-text';
import { fold, isNamed, postOrder } from '../expression/traverse';
import { R0_NAME, type Compartment, type Formula, type Model } from '../model/model';
import type { ExpressionSite } from '../model/source-index';
import type { Range } from '../text/range';
import { knowsR0, nameAt, readDocument, siteAt, summariesOf, touches, type Summary } from './document';

interface Hover {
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
  const r0 =
    use?.name === R0_NAME && knowsR0(reading, site) ? [`<b>${R0_NAME}</b> · the basic reproduction number`] : [];
  const paragraphs = [...r0, ...builtInAt(site, offset), ...mathematicsOf(model, site)];
  return paragraphs.length > 0 ? { range: site.range, paragraphs } : undefined;
}

function heading({ name, kind, role, value }: Summary): string {
  const title = `<b>${escapeMarkup(name)}</b>`;
  if (value.startsWith('=') && kind === 'parameter') return `${title} ${escapeMarkup(value)} · ${role}`;
  return [title, role, ...(value && kind !== 'definition' ? [escapeMarkup(value)] : [])].join(' · ');
}

function equation(left: string, expr: Expr): string[] {
  const nodes = postOrder([expr], isNamed);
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
  const { running, terminal, peak, maximize } = model.objective;
  const labelled = [
    ...[...model.parameters, ...model.definitions].map(({ name, value }) => [nameMarkup(name), value] as const),
    ...model.controls.map(({ cost }) => ['cost', cost] as const),
    ...model.claims.map(({ of, is }) => [escapeMarkup(of.value), is] as const),
    [maximize ? 'running benefit' : 'running cost', running] as const,
    [maximize ? 'terminal benefit' : 'terminal cost', terminal] as const,
    ...(peak ? [['peak', peak] as const] : []),
  ];
  const found = labelled.find(([, formula]) => isHere(formula));
  return found ? equation(found[0], found[1].expr) : [];
}

function builtInAt({ tokens, inFile }: ExpressionSite, offset: number): string[] {
  const token = tokens.find((each) => each.kind === 'name' && touches(inFile(each), offset));
  const builtIn = token && FUNCTIONS.get(token.text);
  return builtIn ? [`<b>${token.text}</b>(${builtIn.parameters.join(', ')}) · ${builtIn.description}`] : [];
}

/** Mathematics for hovers, which show Markdown and a little HTML but no LaTeX. */
const SIGNS: Partial<Record<Expr['kind'], string>> = {
  '-': '−',
  '<': '&lt;',
  '>': '&gt;',
  '<=': '≤',
  '>=': '≥',
  '==': '=',
  '!=': '≠',
};

/** Text that neither Markdown nor HTML will act on: no emphasis, no link, no image. */
export function escapeMarkup(text: string): string {
  return text.replace(/\s+/g, ' ').replace(/[!-/:-@[-`{-~]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

function nameMarkup(name: string): string {
  const compartment = compartmentOfAdjoint(name);
  if (compartment !== undefined) return `<i>λ</i><sub>${nameMarkup(compartment)}</sub>`;
  const word = (part: string): string => GREEK_LETTERS.get(part) ?? escapeMarkup(part);
  const { base, subscripts } = splitSymbol(name);
  return `<i>${word(base)}</i>${subscripts.length > 0 ? `<sub>${subscripts.map(word).join(',')}</sub>` : ''}`;
}

function expressionMarkup(expr: Expr): string {
  return fold<string>([expr], nodeMarkup, isNamed)[0];
}

function nodeMarkup(node: Expr, bare: string[]): string {
  const [a, b] = bare.map((markup, i) => (showsBrackets(node, i) ? `(${markup})` : markup));
  switch (node.kind) {
    case 'number':
      return String(node.value)
        .replace(/^-/, '−')
        .replace(/e\+?(-?)(\d+)$/, (_, sign, digits: string) => `×10<sup>${sign ? '−' : ''}${digits}</sup>`);
    case 'symbol':
    case 'named':
      return nameMarkup(node.name);
    case 'negate':
      return `−${a}`;
    case 'not':
      return `not ${a}`;
    case '*':
      return `${a}·${b}`;
    case '/':
      return `${a}/${b}`;
    case '^':
      return `${a}<sup>${bare[1]}</sup>`;
    case 'sqrt':
      return `√(${a})`;
    case 'if':
      return `(${b} if ${a}, else ${bare[2]})`;
    default:
      if (precedenceOf(node) === PRECEDENCE.atom)
        return `${node.kind === 'log' ? 'ln' : node.kind}(${bare.join(', ')})`;
      return `${a} ${SIGNS[node.kind] ?? node.kind} ${b}`;
  }
}

/** On paper, −(a·b) needs none. */
function showsBrackets(node: Expr, index: number): boolean {
  return needsBrackets(node, index) && !(node.kind === 'negate' && precedenceOf(node.args[0]) === PRECEDENCE.product);
}
