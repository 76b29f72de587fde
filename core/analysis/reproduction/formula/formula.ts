/** R0 as a formula. It is derived once for a system, and checked against the number at every use. */
import { writtenLength } from '../../../algebra/factorise';
import { memoised } from '../../../collections';
import { evaluateAll } from '../../../expression/evaluate';
import { number, TIME_NAME, type Expr } from '../../../expression/expression';
import { inlineNames, substitute, symbolsOf } from '../../../expression/traverse';
import type { FlowGraph } from '../../../flows/flow-graph';
import { compartmentIndices } from '../../../flows/rate-terms';
import type { Scenario } from '../../../model/scenario';
import type { System } from '../../../model/system';
import { isLeftOut } from '../../../model/zeros';
import { createRandom } from '../../../numerics/sampling';
import { infectionFreeOf } from '../infection-free';
import { frozenInputsOf, graphOf, valuationAt, varied, type Inputs } from '../inputs';
import { reproductionIfAny, type Reproduction } from '../r0-value';
import { exponentsOfInfection } from '../sensitivity';
import { derive, deriveDiseaseFree, type Derivation } from './derive';
import { NoFormula, REASONS } from './no-formula';

/** Beyond these a derivation is not tried. */
const MOST_INFECTED = 40;
const MOST_FILLED = 24;
/** In names and numbers, with every subterm written out. */
const LONGEST_FORMULA = 600;
/** The witness lies this close, so that it has the scenario's regime but none of its coincidences. */
const WITNESS_SPREAD = 0.01;
const MOST_KEPT = 16;

export interface ClosedForm extends Derivation {
  /** The parameters that must keep their values, as where births just balance deaths. */
  held: readonly string[];
  /** The compartments whose disease-free level has no closed form, and stands in R0 as a symbol. */
  implicit: readonly string[];
}

export type FormulaOutcome = { form: ClosedForm } | { form?: undefined; reason: string };

export interface FormulaRequest {
  scenario: Scenario;
  reproduction: Reproduction;
  /** The parameters on whose exact balance the size of the population rests. */
  balanced: readonly string[];
  /** Keeps the controls as constants, where otherwise their baselines stand. */
  withControls?: boolean;
}

const outcomesOf = memoised<FlowGraph, (system: System) => Map<string, FormulaOutcome>>(() =>
  memoised(() => new Map()),
);

export function formulaOf(request: FormulaRequest): FormulaOutcome {
  const { scenario, reproduction } = request;
  if (reproduction.periodic) return { reason: REASONS.periodic };
  const filled = reproduction.diseaseFree.state.filter((level) => level !== 0).length;
  if (reproduction.matrices.size > MOST_INFECTED || filled > MOST_FILLED) return { reason: REASONS.tooLarge };

  if (reproduction.diseaseFree.isSliding) return { reason: REASONS.sliding };
  if (reproduction.matrices.isLimit) return { reason: REASONS.notSmooth };

  const here = { inputs: scenario, reproduction };
  const outcomes = outcomesOf(graphOf(scenario))(scenario.system);
  const key = keyOf(request);
  const kept = outcomes.get(key);
  const outcome = kept && (!kept.form || holdsAt(kept.form, here)) ? kept : search(request);
  if (outcomes.size >= MOST_KEPT) outcomes.clear();
  if (!kept || outcome.form) outcomes.set(key, outcome);
  return outcome.form
    ? { form: { ...outcome.form, diseaseFree: levelsThatHold(outcome.form.diseaseFree, here) } }
    : outcome;
}

/** The disease-free levels alone, which may have a closed form where R0 has none. Unchecked; may throw `NoFormula`. */
export function guessDiseaseFree(request: FormulaRequest): Map<string, Expr> | undefined {
  const held = [...exponentsOfInfection(graphOf(request.scenario)), ...request.balanced];
  const witness = pointNear(request.scenario, variedNames(request), held, WITNESS_SPREAD, 0);
  if (!witness) return undefined;
  return deriveDiseaseFree({ witness: witness.inputs, reproduction: witness.reproduction, ...replacementsOf(request) });
}

/** All that a derivation depends on, beside its system and the values of the parameters. */
export function keyOf({ scenario, reproduction, balanced, withControls }: FormulaRequest): string {
  const { model, overrides, valueOf } = scenario;
  const kept = new Set([...model.parameters, ...(withControls ? model.controls : [])].map(({ name }) => name));
  const derived = model.parameters.filter(({ name, value }) => overrides.has(name) && symbolsOf([value.expr]).size > 0);
  return JSON.stringify([
    withControls,
    balanced,
    [...overrides].filter(([name]) => !kept.has(name)),
    derived.map(({ name }) => name),
    [...kept].filter((name) => valueOf(name) === 0),
    [...exponentsOfInfection(graphOf(scenario))].map(valueOf),
    reproduction.diseaseFree.kind,
    String(reproduction.diseaseFree.state.map(Math.sign)),
  ]);
}

/** Tries the formula for all values first, and then those that rest on a coincidence of the present ones. */
function search(request: FormulaRequest): FormulaOutcome {
  const { model, valueOf } = request.scenario;
  const inRates = symbolsOf(
    infectionFreeOf(graphOf(request.scenario)).rates.filter((_, i) => !model.compartments[i].infected),
  );
  const zeros = variedNames(request).filter((name) => valueOf(name) === 0 && inRates.has(name));
  const attempts = [[], request.balanced, [...request.balanced, ...zeros]];
  let reason = REASONS.notVerified;
  for (const [k, held] of attempts.entries()) {
    if (k > 0 && held.length === attempts[k - 1].length) continue;
    try {
      const form = attempt(request, [...exponentsOfInfection(graphOf(request.scenario)), ...held]);
      if (form) return { form };
    } catch (error) {
      if (!(error instanceof NoFormula)) throw error;
      reason = error.message;
      if (reason === REASONS.tooLarge) break;
    }
  }
  return { reason };
}

function attempt(request: FormulaRequest, held: readonly string[]): ClosedForm | undefined {
  const { scenario, reproduction } = request;
  const names = variedNames(request);
  const pointAt = (spread: number, seed: number): Point | undefined => pointNear(scenario, names, held, spread, seed);
  const witness = pointAt(WITNESS_SPREAD, 0);
  if (!witness) return undefined;
  const derivation = derive({
    witness: witness.inputs,
    reproduction: witness.reproduction,
    ...replacementsOf(request),
  });
  if (writtenLength(inlineNames([derivation.r0])[0]) > LONGEST_FORMULA) throw new NoFormula(REASONS.tooLarge);
  const checked = holdsAt(derivation, { inputs: scenario, reproduction }) && verified(derivation, witness, pointAt);
  if (!checked) return undefined;
  const implicit = [...symbolsOf([checked.r0])].filter((name) => compartmentIndices(scenario.model).has(name));
  return { ...checked, held, implicit };
}

/** The constants that do not follow from others. */
function variedNames({ scenario: { model, system, overrides }, withControls }: FormulaRequest): string[] {
  const parameters = new Set(model.parameters.map(({ name }) => name));
  const independent = frozenInputsOf(system).filter(
    ({ name, formula }) =>
      parameters.has(name) &&
      !isLeftOut(model, name) &&
      (overrides.has(name) || [...symbolsOf([formula.expr])].every((each) => each === TIME_NAME)),
  );
  return [...independent, ...(withControls ? model.controls : [])].map(({ name }) => name);
}

/** Time, the controls and the initial values, each in terms of the parameters. */
export function replacementsOf({
  scenario,
  withControls,
}: FormulaRequest): Record<'fixed' | 'initial', Map<string, Expr>> {
  const { model, system, overrides, valueOf } = scenario;
  const fixed = new Map([...exponentsOfInfection(graphOf(scenario))].map((name) => [name, number(valueOf(name))]));
  const initial = new Map<string, Expr>();
  const replaced = new Set([TIME_NAME, ...(withControls ? [] : model.controls.map(({ name }) => name))]);
  for (const { name, formula } of frozenInputsOf(system)) {
    const target = compartmentIndices(model).has(name) ? initial : replaced.has(name) ? fixed : undefined;
    if (!target) continue;
    const [expr] = substitute(inlineNames([formula.expr]), new Map([...fixed, ...initial]));
    target.set(name, overrides.has(name) ? number(valueOf(name)) : expr);
  }
  return { fixed, initial };
}

/** Checks a derivation against the numerical method, which shares none of its algebra. */
/** Far above the rounding of either method, and far below any slip of algebra. */
export const AGREEMENT = 1e-8;
/** How far each trial point lies, as a logarithm. The nearer ones serve where far ones leave the model's regime. */
const SPREADS = [1, 1, 1, 1, 0.2, 0.2, 0.2, 0.02, 0.02, 0.02, 0.002, 0.002, 0.002];
const POINTS_NEEDED = 4;
/** What a parameter that is 0 becomes at a spread of 1. */
const IN_PLACE_OF_ZERO = 0.05;

export interface Point {
  inputs: Inputs;
  reproduction: Reproduction;
}

/** A witness, and then points further off at which to check what was derived there. */
export function trialPoints(request: FormulaRequest): Point[] | undefined {
  const held = [...exponentsOfInfection(graphOf(request.scenario)), ...request.balanced];
  const points = [WITNESS_SPREAD, 0.2, 1].map((spread, seed) =>
    pointNear(request.scenario, variedNames(request), held, spread, seed),
  );
  return points[0] && points[1] ? points.filter((point) => point !== undefined) : undefined;
}

/** Values only shrink, so that a proportion stays one. */
function pointNear(
  scenario: Scenario,
  names: readonly string[],
  held: readonly string[],
  spread: number,
  seed: number,
): Point | undefined {
  const random = createRandom(seed);
  const moved = (value: number) => {
    const step = spread * (0.1 + 0.9 * random());
    return value === 0 ? IN_PLACE_OF_ZERO * step : value * Math.exp(-step);
  };
  const changes = new Map(names.map((name) => [name, moved(scenario.valueOf(name))]));
  for (const name of held) changes.set(name, scenario.valueOf(name));
  const inputs = varied(scenario, changes);
  const reproduction = reproductionIfAny(inputs);
  return reproduction && { inputs, reproduction };
}

function agree(exprs: readonly Expr[], { inputs, reproduction }: Point, expected: ArrayLike<number>): boolean {
  const values = evaluateAll(exprs, valuationAt(inputs, reproduction.diseaseFree.state));
  const noise = Number.EPSILON * values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return values.every((value, k) => Math.abs(value - expected[k]) <= AGREEMENT * Math.abs(expected[k]) + noise);
}

/** Whether R0, F and V are all right at a point. */
function holdsAt({ r0, F, V }: Derivation, point: Point): boolean {
  const { matrices } = point.reproduction;
  return (
    agree([r0], point, [point.reproduction.r0]) &&
    agree(F.flat(), point, matrices.F) &&
    agree(V.flat(), point, matrices.V)
  );
}

/** The disease-free levels that are right at a point. */
function levelsThatHold(levels: ReadonlyMap<string, Expr>, point: Point): Map<string, Expr> {
  const valueOf = valuationAt(point.inputs, point.reproduction.diseaseFree.state);
  return new Map([...levels].filter(([name, level]) => agree([level], point, [valueOf(name)])));
}

/** The derivation, less any disease-free level that fails, if it holds at several random points of its regime. */
function verified(
  derivation: Derivation,
  witness: Point,
  pointAt: (spread: number, seed: number) => Point | undefined,
): Derivation | undefined {
  const emptyAt = ({ reproduction }: Point) => String(reproduction.diseaseFree.state.map(Math.sign));
  let { diseaseFree } = derivation;
  let count = 0;
  for (const [k, spread] of SPREADS.entries()) {
    const point = pointAt(spread, k + 1);
    if (!point || emptyAt(point) !== emptyAt(witness) || !isRegular(point.reproduction, witness.reproduction)) continue;
    if (!derivation.branches.standAt(valuationAt(point.inputs, point.reproduction.diseaseFree.state))) continue;
    if (!holdsAt(derivation, point)) return undefined;
    diseaseFree = levelsThatHold(diseaseFree, point);
    if (++count === POINTS_NEEDED) return { ...derivation, diseaseFree };
  }
  return undefined;
}

/** With negative entries the spectral radius is the size of an eigenvalue, which a formula need not follow. */
function isRegular({ generation }: Reproduction, witness: Reproduction): boolean {
  const isPositive = (matrix: Float64Array) => matrix.every((entry) => entry >= 0);
  return isPositive(generation.matrix) || !isPositive(witness.generation.matrix);
}
