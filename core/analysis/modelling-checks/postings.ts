/** Every term of every derivative, with the place where it was written. */
import { named, negate, type Expr } from '../../expression/expression';
import { parse } from '../../expression/parse';
import { substitute } from '../../expression/traverse';
import type { Flow, Formula, Model } from '../../model/model';
import type { Range } from '../../text/range';
import type { TermExpander } from '../reproduction/expander';
import type { Term } from '../reproduction/terms';

/** One part of an equation's outermost sum, or a flow's rate. */
export interface Passage {
  readonly expr: Expr;
  /** Without its sign. */
  readonly text: string;
  readonly range: Range;
  /** The plus or minus before it. */
  readonly signRange?: Range;
  readonly flow?: Flow;
  readonly postings: Posting[];
}

/** A term as it enters one compartment's derivative. */
export interface Posting extends Term {
  readonly compartment: number;
  readonly passage: Passage;
}

type Part = Omit<Passage, 'postings'> & { sign: number };

/** Multiplying out more terms than this would take seconds, so such a model gets only the checks of names. */
const MOST_POSTINGS = 100_000;

export function postingsOf(model: Model, indexOf: ReadonlyMap<string, number>, expander: TermExpander): Posting[] {
  const parts = model.compartments.flatMap(({ equation }, compartment) =>
    (equation ? partsOf(equation) : []).map((part) => ({ part, compartment })),
  );
  for (const flow of model.flows) {
    const [from, to] = [indexOf.get(flow.from ?? ''), indexOf.get(flow.to ?? '')];
    if (from !== undefined) parts.push({ part: { ...flow.rate, flow, sign: -1 }, compartment: from });
    if (to !== undefined) parts.push({ part: { ...flow.rate, flow, sign: 1 }, compartment: to });
  }
  const written = parts.map(({ part }) => part.expr);
  const opened = substitute(written, summedRates(model));

  const postings: Posting[] = [];
  for (const [i, { part, compartment }] of parts.entries()) {
    const passage: Passage = { ...part, postings: [] };
    for (const { coefficient, factors } of expander.termsIn(
      compartment,
      part.sign > 0 ? opened[i] : negate(opened[i]),
    )) {
      passage.postings.push({ coefficient, factors, compartment, passage });
    }
    if (postings.push(...passage.postings) > MOST_POSTINGS) return [];
  }
  return postings;
}

/** Papers abbreviate a compartment's exits, as in k1 = sigma + mu. Each exit must be seen by itself. */
function summedRates({ evaluationOrder }: Model): Map<string, Expr> {
  const sums = new Map<string, Expr>();
  for (const { name, value } of evaluationOrder.parameters) {
    if (value.dependence !== 'constant' || value.expr.kind !== '+') continue;
    sums.set(name, named(name, substitute([value.expr], sums)[0]));
  }
  return sums;
}

function partsOf({ expr, text, range }: Formula): Part[] {
  const { syntax, tokens } = parse(text);
  // Escapes shift the offsets, so there the whole string stands for each part.
  const isVerbatim = range.end - range.start === text.length;
  const inFile = ({ start, end }: Range): Range => ({ start: range.start + start, end: range.start + end });
  if (!syntax) return [{ expr, text, range, sign: 1 }];

  const isSum = syntax.kind === 'chain' && ['+', '-'].includes(syntax.operators[0]);
  const operands = isSum ? syntax.operands : [syntax];
  const tokenAt = new Map(tokens.map(({ start }, i) => [start, i]));
  const parts: Part[] = [];
  let rest = expr;
  for (let i = operands.length - 1; i >= 0; i--) {
    const first = tokenAt.get(operands[i].start) ?? 0;
    const opensWithMinus = i === 0 && tokens[first].text === '-';
    const body = { start: tokens[opensWithMinus ? first + 1 : first].start, end: operands[i].end };
    parts.push({
      expr: i > 0 ? rest.args[1] : rest,
      sign: i > 0 && rest.kind === '-' ? -1 : 1,
      text: text.slice(body.start, body.end),
      range: isVerbatim ? inFile(body) : range,
      signRange:
        isVerbatim && (i > 0 || opensWithMinus) ? inFile(tokens[opensWithMinus ? first : first - 1]) : undefined,
    });
    rest = rest.args[0];
  }
  return parts.reverse();
}
