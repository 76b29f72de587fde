/** Every term of every derivative, with the compartment that it comes from: the flows, however the model is written. */
import { memoised } from '../../collections';
import { evaluate, evaluateAll, type Valuation } from '../../expression/evaluate';
import { negate, type Expr } from '../../expression/expression';
import { summandsOf } from '../../expression/summands';
import { substitute, symbolsOf } from '../../expression/traverse';
import type { Model } from '../../model/model';
import { evaluateInputs, inputsOf } from '../../model/values';
import { connectedComponents, graphOf } from '../../numerics/graph';
import { TermExpander } from './expander';
import { compartmentIndices } from './frozen';
import { pairTransfers, type Piece } from './pairing';
import { termExpr, type Term } from './terms';

/** A summand of an equation, or one end of a flow, as the user wrote it. */
export interface WrittenRate {
  readonly compartment: number;
  /** With the sign that it has in the derivative. */
  readonly expr: Expr;
  readonly kind: 'equation' | 'inflow' | 'outflow';
  /** The other end of a flow that has two. */
  readonly partner?: number;
}

export interface RateTerm extends Term {
  readonly compartment: number;
  /** With the sign that it has in the derivative. */
  readonly expr: Expr;
  readonly written: WrittenRate;
  /** The compartment that loses what this one gains. */
  readonly source?: number;
}

export const expanderOf = memoised(
  (model: Model) =>
    new TermExpander(compartmentIndices(model), (constant) => evaluate(constant, typicalValues(model)) < 0),
);

export const rateTermsOf = memoised((model: Model): readonly RateTerm[] => {
  const terms = writtenRates(model).flatMap((written) => expandRate(model, written));
  const piecesByTerm = piecesOf(
    model,
    terms.filter(({ written }) => written.partner === undefined),
  );
  const used = symbolsOf(model.compartments.map(({ derivative }) => derivative));
  const sources = pairTransfers([...piecesByTerm.values()].flat(), {
    isInfected: (i) => model.compartments[i].infected,
    isSink: (i) => !used.has(model.compartments[i].name),
  });
  return terms.map((term) => {
    const paired = piecesByTerm
      .get(term)
      ?.map((piece) => (piece.coefficient * term.coefficient > 0 ? sources.get(piece) : undefined));
    const declared = term.written.kind === 'inflow' ? term.written.partner : undefined;
    return { ...term, source: declared ?? paired?.find((source) => source !== undefined) };
  });
});

export function expandRate(model: Model, written: WrittenRate): RateTerm[] {
  const { compartment } = written;
  return expanderOf(model)
    .termsIn(compartment, written.expr)
    .map((term) => ({ ...term, compartment, written, expr: termExpr(term) }));
}

/** An empty compartment is given this share of the largest, so that no rate vanishes by chance. */
const TYPICAL_SHARE = 0.01;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** The file's own numbers, at a state near the initial one with no compartment empty and no two alike. */
export const typicalValues = memoised((model: Model): Valuation => {
  const valueOf = evaluateInputs(inputsOf(model), new Map());
  const indices = compartmentIndices(model);
  const largest = Math.max(...model.compartments.map(({ name }) => Math.abs(valueOf(name)))) || 1;
  return (name) => {
    const index = indices.get(name);
    if (index === undefined) return valueOf(name);
    return Math.abs(valueOf(name)) + TYPICAL_SHARE * largest * (1 + ((index * GOLDEN_RATIO) % 1));
  };
});

function writtenRates(model: Model): WrittenRate[] {
  const indexOf = (name?: string) => (name === undefined ? undefined : compartmentIndices(model).get(name));
  const rates = model.compartments.flatMap(({ equation }, compartment) =>
    (equation ? summandsOf(equation.expr) : []).map(({ sign, expr }): WrittenRate => ({
      compartment,
      kind: 'equation',
      expr: sign > 0 ? expr : negate(expr),
    })),
  );
  for (const flow of model.flows) {
    const [from, to] = [indexOf(flow.from), indexOf(flow.to)];
    if (to !== undefined) rates.push({ compartment: to, kind: 'inflow', expr: flow.rate.expr, partner: from });
    if (from !== undefined)
      rates.push({ compartment: from, kind: 'outflow', expr: negate(flow.rate.expr), partner: to });
  }
  return rates;
}

/** Parameters defined from others are written out, so that with k = sigma + mu the loss k*E holds the gain sigma*E. */
function piecesOf(model: Model, terms: readonly RateTerm[]): Map<RateTerm, Piece[]> {
  const formulas = new Map<string, Expr>();
  for (const { name, value } of model.evaluationOrder.parameters) {
    if (value.dependence === 'constant' && symbolsOf([value.expr]).size > 0)
      formulas.set(name, substitute([value.expr], formulas)[0]);
  }
  const opened = substitute(
    terms.map(({ expr }) => expr),
    formulas,
  );
  const parts = terms.map((term, k): Term[] =>
    opened[k] === term.expr && term.factors.every(({ role }) => role !== 'net')
      ? [term]
      : expanderOf(model).monomialsOf(opened[k]),
  );
  const values = evaluateAll(parts.flat().map(termExpr), typicalValues(model));
  let next = 0;
  return new Map(
    terms.map((term, k) => [
      term,
      parts[k].map(({ coefficient, factors }) => ({
        coefficient,
        factors,
        compartment: term.compartment,
        amount: Math.sign(coefficient) * Math.abs(values[next++]) || 0,
        isDeclared: term.written.kind !== 'equation',
      })),
    ]),
  );
}

/** The groups of compartments that people move between, each in the order of the file. */
export const transferGroupsOf = memoised((model: Model): readonly number[][] => {
  const transfers = rateTermsOf(model).flatMap(({ source, compartment }) =>
    source === undefined ? [] : [[source, compartment] as const],
  );
  const groups = connectedComponents(graphOf(model.compartments.length, transfers));
  return groups.map((group) => group.toSorted((a, b) => a - b));
});
