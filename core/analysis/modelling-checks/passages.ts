/** Where a rate stands in the file, how to quote it, and the edits that touch nothing else. */
import { negated, sumKey } from '../../algebra/terms';
import { printDerived } from '../../algebra/write';
import { memoised } from '../../collections';
import type { Quoted } from '../../diagnostics/catalogue/modelling';
import { negate, type Expr } from '../../expression/expression';
import { FAULTY } from '../../expression/lower';
import { parse } from '../../expression/parse';
import type { FlowGraph } from '../../flows/flow-graph';
import type { RateTerm } from '../../flows/rate-terms';
import type { Rate } from '../../flows/rates';
import { write } from '../../flows/written-rates';
import { partsByCompartment, type FlowPart } from '../../model/flow-parts';
import type { Flow, Formula, Model } from '../../model/model';
import { withoutDates } from '../../model/read/misreadings';
import { indexingOf, meaningsOf } from '../../model/selection';
import { instantiate } from '../../model/template';
import type { Range, TextEdit } from '../../text/range';

/** One part of an equation's outermost sum, or a flow's rate. Its `expr` has its sign, and its `text` has not. */
interface Passage extends Pick<Formula, 'expr' | 'text' | 'range'> {
  readonly signRange?: Range;
  /** For a change times the rate of this flow. No edit touches one compartment alone. */
  readonly reaction?: Flow;
}

export interface Place extends Quoted, Pick<Passage, 'reaction'> {
  readonly range: Range;
  /** The values of the indices under which `term` stands as written. Undefined where it is printed for one element. */
  readonly binding: string | undefined;
  /** A term with brackets can go in only as it is written at its `source`, under the same indices. */
  readonly rewritten: (term: string, source?: Place) => TextEdit | undefined;
  readonly withOppositeSign: TextEdit | undefined;
}

/** `inElements` quotes the term for its own element, and not as it is written. */
export function placeOf(
  { model, equations, rates }: FlowGraph,
  { compartment, isGain, terms, leading: [lead] }: Rate,
  inElements = false,
): Place {
  const { name, equation } = model.compartments[compartment];
  const { declared } = lead;
  const formula = declared?.rate ?? equation ?? model.compartments[compartment].initial;
  const reactions = (partsByCompartment(model).get(name) ?? []).filter(({ flow }) => flow.changes).map(passageOf);
  const passages: Passage[] = declared
    ? [{ ...declared.rate, expr: declared.to === name ? declared.rate.expr : negate(declared.rate.expr) }]
    : [...(equation || reactions.length === 0 ? passagesOf(model)(formula) : []), ...reactions];
  const having = (isAlike: (term: RateTerm) => boolean) =>
    passages.find(({ expr }) =>
      equations.termsOf(compartment, expr).some((term) => isAlike(term) && rates.isGain(term) === isGain),
    );
  // A term that several passages add up to is in none of them.
  const { expr, text, range, signRange, reaction } =
    having(({ key }) => key === lead.key) ?? having(({ kinetics }) => kinetics === lead.kinetics) ?? passages[0];
  const isWhole = sumKey(equations.expansion.termsOf(expr)) === sumKey(terms);
  const isEditable = isWhole && !reaction && isVerbatim({ text, range });
  const binding = isWhole && !reaction ? String([...(formula.template?.binding ?? [])].sort()) : undefined;
  const fits = (term: string, source?: Place) =>
    source && binding === source.binding ? true : !formula.template && !term.includes('[') && !name.includes('[');
  return {
    range,
    reaction,
    binding,
    compartment: name,
    term: isWhole && !inElements ? text : printDerived(write(equations, isGain ? terms : terms.map(negated))),
    rewritten: (term, source) =>
      isEditable && fits(term, source) ? { range, text: JSON.stringify(term).slice(1, -1) } : undefined,
    withOppositeSign: isEditable && signRange ? { range: signRange, text: isGain ? '-' : '+' } : undefined,
  };
}

const passageOf = ({ flow, sign, size }: FlowPart): Passage => ({
  expr: sign > 0 ? size : negate(size),
  text: printDerived(size),
  range: flow.rate.range,
  reaction: flow,
});

/** Escapes shift the offsets, so in a string that has any, the whole of it stands for each part. */
const isVerbatim = ({ text, range }: Pick<Formula, 'text' | 'range'>): boolean =>
  range.end - range.start === text.length;

const passagesOf = memoised((model: Model) => memoised((formula: Formula) => split(model, formula)));

function split(model: Model, formula: Formula): Passage[] {
  const { text, range, template } = formula;
  const dated = withoutDates(text, model.time.calendar);
  const { syntax, tokens } = parse(dated.source, dated.times);
  if (!syntax) return [formula];
  const instance = (part: Expr): Expr =>
    template
      ? instantiate(part, template.binding, indexingOf(model), (name) => meaningsOf(model).get(name) ?? FAULTY)
      : part;
  const inFile = ({ start, end }: Range): Range =>
    isVerbatim(formula) ? { start: range.start + start, end: range.start + end } : range;
  const operands = syntax.kind === 'chain' && ['+', '-'].includes(syntax.operators[0]) ? syntax.operands : [syntax];
  const tokenAt = new Map(tokens.map(({ start }, i) => [start, i]));
  const passages: Passage[] = [];
  let rest: Expr = template?.expr ?? formula.expr;
  for (let i = operands.length - 1; i >= 0; rest = rest.args[0], i--) {
    const first = tokenAt.get(operands[i].start) ?? 0;
    const opensWithSign = i === 0 && ['+', '-'].includes(tokens[first].text);
    const body = { start: tokens[opensWithSign ? first + 1 : first].start, end: operands[i].end };
    const sign = opensWithSign ? tokens[first] : i > 0 ? tokens[first - 1] : { start: body.start, end: body.start };
    passages.push({
      expr: i === 0 ? instance(rest) : rest.kind === '-' ? negate(instance(rest.args[1])) : instance(rest.args[1]),
      text: text.slice(body.start, body.end),
      range: inFile(body),
      signRange: isVerbatim(formula) ? inFile(sign) : undefined,
    });
  }
  return passages.reverse();
}
