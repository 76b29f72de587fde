/**
 * Proves a bound on a total W = Σ wᵢ·xᵢ, term by term, for all x ≥ 0. Either way, every level above the bound is
 * invariant too.
 *
 * - By comparison: W′ ≤ Λ − μW gives W ≤ Λ/μ. Losses are dropped, and each gain is bounded by a constant or by a multiple
 *   of one compartment. Logistic growth comes in by completing the square: aW − bW² ≤ (a + μ)²/4b − μW.
 * - By a barrier: if each gain p·m comes with losses q·m·W, then W′ ≤ Σ m·(p − qW) ≤ 0 wherever W ≥ max p/q.
 */
import { keyOf, over, times, type Term } from '../../algebra/terms';
import { productOf, type Box, type Monomials, type Polynomial, type Weights } from './monomials';

export interface Proof {
  bound: number;
  /** Λ and μ, for a proof by comparison. */
  inflow?: number;
  exitRate?: number;
}

/** Why a comparison fails: the key of a monomial that the total gains without limit, or does not lose. */
export interface Obstacle {
  key: string;
  isLinear: boolean;
}

/** The lower of the two bounds. */
export function proveBound(monomials: Monomials, weights: Weights, box: Box): Proof | Obstacle {
  const rate = monomials.rateOf(weights);
  const compared = byComparison(monomials, rate, weights, box);
  const barrier = byBarrier(monomials, rate, weights);
  // A tie, to rounding, goes to the comparison, which also shows that the region attracts.
  const isBetter = barrier === 0 || Math.fround(barrier) < Math.fround('bound' in compared ? compared.bound : Infinity);
  return isBetter ? { bound: barrier } : compared;
}

const keyOfProduct = (...terms: Term[]) => keyOf(times(...terms).factors);
const coefficientIn = (rate: Polynomial, ...terms: Term[]) => rate.get(keyOfProduct(...terms))?.value ?? 0;

/** Of a monomial that is not negative. */
function supremumOf(monomials: Monomials, monomial: Term, box: Box): number {
  const majorants = monomials.saturationsOf(monomial).map(({ majorant }) => supremumOf(monomials, majorant, box));
  return Math.min(monomials.rangeOf(monomial, box)[1], ...majorants);
}

function byComparison(monomials: Monomials, rate: Polynomial, weights: Weights, box: Box): Proof | Obstacle {
  const members = [...weights].map(([i, weight]) => {
    const x = monomials.states[i];
    const obstacle = { key: keyOfProduct(x), isLinear: true };
    return { x, weight, obstacle, slope: coefficientIn(rate, x), square: coefficientIn(rate, x, x) };
  });
  const linear = new Set(members.map(({ obstacle }) => obstacle.key));
  const gains = new Map<string, Map<string, number>>();
  const addGain = (size: number, whole = '', fraction = '') => {
    const parts = gains.get(whole) ?? new Map<string, number>();
    gains.set(whole, parts.set(fraction, (parts.get(fraction) ?? 0) + size));
  };
  for (const [key, { monomial, value }] of rate) {
    if (linear.has(key)) continue;
    const range = monomials.rangeOf(monomial, box);
    const [, most] = productOf([value, value], range);
    if (most <= 0) continue;
    const isGain = value > 0 && range[0] >= 0;
    const saturated = (isGain ? monomials.saturationsOf(monomial) : [])
      .map((each) => ({ ...each, size: value * supremumOf(monomials, each.majorant, box) }))
      .find(({ size }) => size < most);
    if (saturated) addGain(saturated.size, saturated.whole, saturated.fraction);
    else if (most < Infinity) addGain(most);
    else {
      const perHead = ({ x }: { x: Term }) => value * supremumOf(monomials, over(monomial, x), box);
      const factors = members.filter(({ x }) => monomial.factors.some(({ base }) => base === x.factors[0].base));
      const member = isGain ? factors.find((each) => perHead(each) < Infinity) : undefined;
      if (!member) return { key, isLinear: false };
      if (member.slope < 0) member.obstacle = { key, isLinear: false };
      member.slope += perHead(member);
    }
  }
  const inflow = [...gains.values()].reduce((sum, parts) => sum + Math.max(...parts.values()), 0);

  const crowded = members.filter(({ square }) => square < 0);
  const others = members.filter((each) => !crowded.includes(each));
  const growing = others.find(({ slope }) => !(slope < 0));
  if (growing) return growing.obstacle;
  const slowest = Math.min(...others.map(({ slope, weight }) => -slope / weight));
  if (crowded.length === 0) return { bound: inflow / slowest, inflow, exitRate: slowest };

  // The quadratic losses are at least bW², entry by entry or, from the squares alone, by Cauchy and Schwarz.
  const entries = crowded.flatMap((p) =>
    crowded.map((q) => -coefficientIn(rate, p.x, q.x) / ((p === q ? 1 : 2) * p.weight * q.weight)),
  );
  const bySquares = 1 / crowded.reduce((sum, { weight, square }) => sum - weight ** 2 / square, 0);
  const b = Math.max(
    bySquares,
    entries.reduce((least, each) => Math.min(least, each)),
  );
  const a = Math.max(...crowded.map(({ slope, weight }) => slope / weight));
  // The μ that makes Λ/μ least, if the other compartments allow it.
  const exitRate = Math.min(slowest, Math.sqrt(a * a + 4 * b * inflow) || 1);
  const completed = inflow + Math.max(0, a + exitRate) ** 2 / (4 * b);
  return { bound: completed / exitRate, inflow: completed, exitRate };
}

/** Infinite where there is no barrier, and 0 where W never grows. */
function byBarrier(monomials: Monomials, rate: Polynomial, weights: Weights): number {
  const gains: { value: number; losses: string[] }[] = [];
  const uses = new Map<string, number>();
  for (const { monomial, value } of rate.values()) {
    const range = monomials.rangeOf(monomial, new Map());
    if (productOf([value, value], range)[1] <= 0) continue;
    const losses = [...weights.keys()].map((i) => keyOfProduct(monomial, monomials.states[i]));
    if (!(range[0] >= 0) || !losses.every((key) => (rate.get(key)?.value ?? 0) < 0)) return Infinity;
    gains.push({ value, losses });
    // The loss S·I is set against both gains S and I, half against each.
    for (const key of losses) uses.set(key, (uses.get(key) ?? 0) + 1);
  }
  const w = [...weights.values()];
  const levels = gains.flatMap(({ value, losses }) =>
    losses.map((key, k) => (value * w[k] * (uses.get(key) ?? 1)) / -(rate.get(key)?.value ?? 0)),
  );
  return levels.reduce((most, level) => Math.max(most, level), 0);
}
