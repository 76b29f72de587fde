/** Checks a derivation against the numerical method, which shares none of its algebra. */
import { evaluateAll } from '../../../expression/evaluate';
import type { Expr } from '../../../expression/expression';
import type { Scenario } from '../../../model/scenario';
import { createRandom } from '../../../numerics/sampling';
import { valuationAt, varied, type Inputs } from '../inputs';
import { reproductionIfAny, type Reproduction } from '../r0-value';
import type { Derivation } from './derive';

/** Far above the rounding of either method, and far below any slip of algebra. */
const AGREEMENT = 1e-8;
/** How far each trial point lies, as a logarithm. The nearer ones serve where far ones leave the model's regime. */
const SPREADS = [1, 1, 1, 1, 0.2, 0.2, 0.2, 0.02, 0.02, 0.02, 0.002, 0.002, 0.002];
const POINTS_NEEDED = 4;
/** What a parameter that is 0 becomes at a spread of 1. */
const IN_PLACE_OF_ZERO = 0.05;

export interface Point {
  inputs: Inputs;
  reproduction: Reproduction;
}

/** Values only shrink, so that a proportion stays one. */
export function pointNear(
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
export function holdsAt({ r0, F, V }: Derivation, point: Point): boolean {
  const { matrices } = point.reproduction;
  return (
    agree([r0], point, [point.reproduction.r0]) &&
    agree(F.flat(), point, matrices.F) &&
    agree(V.flat(), point, matrices.V)
  );
}

/** The disease-free levels that are right at a point. */
export function levelsThatHold(levels: ReadonlyMap<string, Expr>, point: Point): Map<string, Expr> {
  const valueOf = valuationAt(point.inputs, point.reproduction.diseaseFree.state);
  return new Map([...levels].filter(([name, level]) => agree([level], point, [valueOf(name)])));
}

/** The derivation, less any disease-free level that fails, if it holds at several random points of its regime. */
export function verified(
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
