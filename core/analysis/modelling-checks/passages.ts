/** Where a rate stands in the file, how to quote it, and the edits that touch nothing else. */
import { negated, sumKey } from '../../algebra/terms';
import { printDerived } from '../../algebra/write';
import { memoised } from '../../collections';
import type { Quoted } from '../../diagnostics/catalogue/modelling';
import { negate, type Expr } from '../../expression/expression';
import { parse } from '../../expression/parse';
import type { FlowGraph } from '../../flows/flow-graph';
import type { RateTerm } from '../../flows/rate-terms';
import type { Rate } from '../../flows/rates';
import { write } from '../../flows/written-rates';
import type { Formula } from '../../model/model';
import type { Range, TextEdit } from '../../text/range';

/** One part of an equation's outermost sum, or a flow's rate. Its `expr` has its sign, and its `text` has not. */
interface Passage extends Pick<Formula, 'expr' | 'text' | 'range'> {
  readonly signRange?: Range;
}

export interface Place extends Quoted {
  readonly range: Range;
  readonly rewritten: (term: string) => TextEdit | undefined;
  readonly withOppositeSign: TextEdit | undefined;
}

export function placeOf(
  { model, equations, rates }: FlowGraph,
  { compartment, isGain, terms, leading: [lead] }: Rate,
): Place {
  const { name, equation } = model.compartments[compartment];
  const { declared } = lead;
  const passages: Passage[] = declared
    ? [{ ...declared.rate, expr: declared.to === name ? declared.rate.expr : negate(declared.rate.expr) }]
    : passagesOf(equation ?? model.compartments[compartment].initial);
  const having = (isAlike: (term: RateTerm) => boolean) =>
    passages.find(({ expr }) =>
      equations.termsOf(compartment, expr).some((term) => isAlike(term) && rates.isGain(term) === isGain),
    );
  // A term that several passages add up to is in none of them.
  const { expr, text, range, signRange } =
    having(({ key }) => key === lead.key) ?? having(({ kinetics }) => kinetics === lead.kinetics) ?? passages[0];
  const isWhole = sumKey(equations.expansion.termsOf(expr)) === sumKey(terms);
  const isEditable = isWhole && isVerbatim({ text, range });
  return {
    range,
    compartment: name,
    term: isWhole ? text : printDerived(write(equations, isGain ? terms : terms.map(negated))),
    rewritten: (term) => (isEditable ? { range, text: JSON.stringify(term).slice(1, -1) } : undefined),
    withOppositeSign: isEditable && signRange ? { range: signRange, text: isGain ? '-' : '+' } : undefined,
  };
}

/** Escapes shift the offsets, so in a string that has any, the whole of it stands for each part. */
const isVerbatim = ({ text, range }: Pick<Formula, 'text' | 'range'>): boolean =>
  range.end - range.start === text.length;

const passagesOf = memoised((formula: Formula): Passage[] => {
  const { text, range } = formula;
  const { syntax, tokens } = parse(text);
  if (!syntax || formula.template) return [formula];
  const inFile = ({ start, end }: Range): Range =>
    isVerbatim(formula) ? { start: range.start + start, end: range.start + end } : range;
  const operands = syntax.kind === 'chain' && ['+', '-'].includes(syntax.operators[0]) ? syntax.operands : [syntax];
  const tokenAt = new Map(tokens.map(({ start }, i) => [start, i]));
  const passages: Passage[] = [];
  let rest: Expr = formula.expr;
  for (let i = operands.length - 1; i >= 0; rest = rest.args[0], i--) {
    const first = tokenAt.get(operands[i].start) ?? 0;
    const opensWithSign = i === 0 && ['+', '-'].includes(tokens[first].text);
    const body = { start: tokens[opensWithSign ? first + 1 : first].start, end: operands[i].end };
    const sign = opensWithSign ? tokens[first] : i > 0 ? tokens[first - 1] : { start: body.start, end: body.start };
    passages.push({
      expr: i === 0 ? rest : rest.kind === '-' ? negate(rest.args[1]) : rest.args[1],
      text: text.slice(body.start, body.end),
      range: inFile(body),
      signRange: isVerbatim(formula) ? inFile(sign) : undefined,
    });
  }
  return passages.reverse();
});
