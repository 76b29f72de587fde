/**
 * Minimises  value(x) + max peaks(x)  subject to  excesses(x) ≤ 0,  over a few variables that each lie in [0, 1].
 *
 * Each step minimises a model of the exact penalty function in a trust region. Descents start from the best points of a
 * Sobol sample.
 *
 * Without gradients, every function is interpolated by a quadratic on a stencil (Conn, Scheinberg and Vicente,
 * Introduction to Derivative-Free Optimization, 2009, chapter 10). The stencil shrinks with the region, so that small
 * noise and corners are stepped over (Kelley, Implicit Filtering, 2011).
 *
 * With gradients, the model is the greatest of the tangent planes at the points so far: a bundle method (Schramm and
 * Zowe, SIAM J. Optim. 2, 1992). It can follow a constraint that shows only where it is violated.
 */
import { descend, type Box } from './gauss-newton';
import { createRandom, sobolPoints } from './sampling';
import { greatest } from './vector';

/** Each list keeps its length. An excess is relative to the scale of its constraint. */
export interface Assessment {
  readonly value: number;
  readonly peaks: readonly number[];
  readonly excesses: readonly number[];
  /** For each variable, the derivatives of the value and of each excess. Not for use with peaks. */
  readonly derivatives?: () => readonly (readonly number[])[];
}

export interface Point<A> {
  readonly x: readonly number[];
  readonly assessment: A;
  readonly objective: number;
  readonly violation: number;
}

/** Undefined where there is no value. Within a descent, `near` is the assessment of the point that it steps from. */
export type Assess<A> = (x: readonly number[], near?: A) => A | undefined;

export interface Effort {
  /** Points sampled for each variable before the descents. */
  readonly samples: number;
  /** The same around the answer. By default as many. */
  readonly polls?: number;
  readonly descents: number;
  /** A relative decrease below this may be noise. */
  readonly tolerance: number;
  /** The stencil's width, relative to the trust region's. Noise needs a wide one. */
  readonly stencil?: number;
  readonly maxEvaluations: number;
  /** A size of the objective that is known beforehand, in case it is near 0 all over the box. */
  readonly size?: number;
  /** Whether the functions may jump. A minimum may then lie on the edge of a jump, and is returned just clear of it. */
  readonly hasJumps?: boolean;
}

export interface Minimum<A> extends Point<A> {
  /** Whether no better point was found near it, at any scale. It may still be infeasible. */
  readonly converged: boolean;
  /** The objective at the feasible end of each descent, best first. */
  readonly localMinima: number[];
  readonly evaluations: number;
}

export const FEASIBLE = 1e-5;
const NEARLY_FEASIBLE = 1e-2;
const RADIUS = { first: 0.125, max: 0.25, min: 1e-11 };
/** In units of the objective's size. A penalty must exceed the sum of the multipliers, and a greater one shortens steps. */
const PENALTIES = [4, 200, 1e5];
/** A descent ends only on a stencil over which the objective varies by less than this fraction. */
const FLAT = 3e-4;
/** A descent that comes this near to an earlier one's end, and is no better, would end there too. */
const SAME_BASIN = 0.02;
/** How far a minimum stays from a jump, so that rounding does not carry it over. */
const CLEARANCE = 1e-6;
const MAX_RESTARTS = 3;
/** The last rounding of a maximum, relative to the tolerance. */
const FINEST = 0.01;
/**
 * A bundle ends when its planes promise no decrease within `reach`. The function need not be convex, so only planes from
 * `near` points may end it. Beyond a constraint the penalty multiplies the curvature, so there they must be nearer.
 */
const BUNDLE = { reach: 0.05, near: 0.01, nearIfViolated: 1e-3, minRadius: 1e-7 };

type Ended<A> = Point<A> & { converged: boolean };

export const distance = (a: readonly number[], b: readonly number[]) =>
  Math.max(...a.map((x, i) => Math.abs(x - b[i])));
export const objectiveOfAssessment = ({ value, peaks }: Assessment): number =>
  value + (peaks.length > 0 ? greatest(peaks) : 0);
export const bestFirst = (a: Point<unknown>, b: Point<unknown>): number =>
  Math.max(a.violation, FEASIBLE) - Math.max(b.violation, FEASIBLE) || a.objective - b.objective;

/** `starts` holds at least one guess. Undefined if no point could be assessed. */
export function minimiseFew<A extends Assessment>(
  assess: Assess<A>,
  starts: readonly (readonly number[])[],
  effort: Effort,
): Minimum<A> | undefined {
  const size = starts[0].length;
  const count = effort.samples * size;
  const sobol = sobolPoints(count, size, createRandom(1));
  const spread = Array.from({ length: count }, (_, k) => [...sobol.subarray(k * size, (k + 1) * size)]);
  const search = new Search(assess, effort);
  const sample = [...starts, ...spread].flatMap((x) => search.at(x) ?? []).sort(bestFirst);
  if (sample.length === 0) return undefined;
  const sizes = sample.map(({ objective }) => Math.abs(objective)).sort((a, b) => a - b);
  search.typical = Math.max(sizes[sample.length >> 1], effort.size ?? 0) || 1;

  // A sample with a better neighbour most likely lies in that one's basin.
  const spacing = Math.min(RADIUS.max, 1.5 * count ** (-1 / size));
  const seeds = sample.filter(({ x }, k) => sample.slice(0, k).every((better) => distance(better.x, x) > spacing));
  const ends: Ended<A>[] = [];
  for (const seed of seeds.slice(0, effort.descents)) ends.push(...search.solveFrom(seed, ends));

  // A corner that no peak or constraint accounts for can stop a descent early, so other directions are tried too.
  for (let restarts = 0; ; restarts++) {
    const [best] = ends.sort(bestFirst);
    const around = spread
      .slice(0, size * (effort.polls ?? effort.samples))
      .map((x, k) => best.x.map((centre, i) => centre + (x[i] - 0.5) * 10 ** -(1 + (k % 4))));
    const polled = best.converged ? around.flatMap((x) => search.at(x, best.assessment) ?? []) : [];
    const better = [...polled, sample[0]].sort(bestFirst).find((point) => search.improves(point, best));
    if (better && restarts < MAX_RESTARTS) {
      ends[0] = [...search.solveFrom(better, []), { ...better, converged: false }].sort(bestFirst)[0];
      continue;
    }
    const localMinima = ends.flatMap((end) => (end.converged && end.violation <= FEASIBLE ? end.objective : []));
    // The ends of several descents into one minimum differ by rounding, and the lowest may have been cut short.
    const chosen = ends.find((end) => end.converged && !search.improves(best, end)) ?? best;
    const clear = effort.hasJumps ? search.clearOfJumps(chosen) : chosen;
    return { ...clear, converged: chosen.converged && !better, localMinima, evaluations: search.evaluations };
  }
}

class Search<A extends Assessment> {
  evaluations = 0;
  /** The objective's size over the box. */
  typical = 1;

  constructor(
    private readonly assess: Assess<A>,
    private readonly effort: Effort,
  ) {}

  at(unclipped: readonly number[], near?: A): Point<A> | undefined {
    const x = unclipped.map((value) => (value < RADIUS.min / 1e3 ? 0 : value > 1 - RADIUS.min / 1e3 ? 1 : value));
    this.evaluations++;
    const assessment = this.assess(x, near);
    if (!assessment || !valuesOf(assessment).every(Number.isFinite)) return undefined;
    return {
      x,
      assessment,
      objective: objectiveOfAssessment(assessment),
      violation: Math.max(0, ...assessment.excesses),
    };
  }

  private scaleAt({ objective }: Point<A>): number {
    return Math.max(Math.abs(objective), 1e-4 * this.typical);
  }

  /** Whether a point is clearly better than another, and not by a greater violation. */
  improves(point: Point<A>, on: Point<A>): boolean {
    if (on.violation > FEASIBLE) return point.violation < 0.9 * on.violation;
    const margin = Math.max(10 * this.effort.tolerance, 1e-5) * this.scaleAt(on);
    return point.violation <= Math.max(on.violation, 1e-8) && point.objective < on.objective - margin;
  }

  /** Steps back along each variable that has a clearly worse point on one side only. */
  clearOfJumps(minimum: Point<A>): Point<A> {
    return minimum.x.reduce((point, _, i) => {
      const sides = [-CLEARANCE, CLEARANCE].map((by) => this.at(point.x.with(i, point.x[i] + by), point.assessment));
      const safe = sides.filter((side) => side && !this.improves(point, side));
      return (safe.length === 1 ? safe[0] : undefined) ?? point;
    }, minimum);
  }

  /** Empty if it runs into the basin of one of the `known` minima. */
  solveFrom(start: Point<A>, known: readonly Ended<A>[]): Ended<A>[] {
    const ends: Ended<A>[] = [];
    const bundle = [start];
    for (const factor of PENALTIES) {
      const from = [start, ...ends].sort(bestFirst)[0];
      const end = from.assessment.derivatives
        ? this.descendOnPlanes(from, factor, known, bundle)
        : this.descend(from, factor, known);
      if (!end) break;
      ends.push(end);
      if (end.violation <= FEASIBLE) break;
    }
    return ends.sort(bestFirst).slice(0, 1);
  }

  private descend(start: Point<A>, factor: number, known: readonly Ended<A>[]): Ended<A> | undefined {
    let penalty = Infinity;
    const merit = ({ objective, violation }: Point<A>) => objective + penalty * violation;
    let [centre, radius] = [start, RADIUS.first];
    while (radius > RADIUS.min && this.evaluations < this.effort.maxEvaluations) {
      const from = centre;
      if (from === start || from.violation < NEARLY_FEASIBLE)
        penalty = Math.min(penalty, factor * Math.max(this.scaleAt(from), 0.1 * this.typical));
      if (isKnown(from, known, merit)) return undefined;
      const scale = this.scaleAt(from);
      const tolerance = this.effort.tolerance * scale;
      const { points, quadratics } = this.interpolate(from, radius);
      const box = regionAround(from.x, radius);
      const proposal = quadratics && bestStep(termsOf(quadratics, from.assessment, penalty), box, tolerance);
      const predicted = proposal ? merit(from) - proposal.value : Infinity;
      const target = proposal && predicted > 0 && from.x.map((x, i) => x + radius * proposal.step[i]);
      const trial = target ? this.at(target, from.assessment) : undefined;
      centre = [...points, trial ?? from].reduce((a, b) => (merit(b) < merit(a) ? b : a), from);

      const moved = distance(centre.x, from.x);
      const isTrusted = trial !== undefined && merit(from) - merit(trial) > 0.3 * predicted;
      const hasStalled = merit(from) - merit(centre) <= tolerance;
      const variation = (of: 'objective' | 'violation') =>
        Math.max(0, ...points.map((p) => Math.abs(p[of] - from[of])));
      const isFlat =
        from.violation > FEASIBLE
          ? variation('violation') <= 0.01 * from.violation
          : variation('objective') <= (predicted <= tolerance ? FLAT * scale : 10 * tolerance);
      const canGoOn = isTrusted && moved > 0.9 * radius && radius < RADIUS.max && predicted > 0.1 * tolerance;
      if (proposal && predicted > -tolerance && hasStalled && isFlat && !canGoOn) return { ...centre, converged: true };
      if (hasStalled && !canGoOn) radius /= predicted <= tolerance ? 8 : 4;
      else radius = isTrusted ? Math.min(RADIUS.max, Math.max(2 * moved, radius / 4)) : radius / 2;
    }
    // No stencil across a jump is flat, however small.
    return { ...centre, converged: this.effort.hasJumps === true && radius <= RADIUS.min };
  }

  /** Adds the points that it tries to the `bundle`. */
  private descendOnPlanes(
    start: Point<A>,
    factor: number,
    known: readonly Ended<A>[],
    bundle: Point<A>[],
  ): Ended<A> | undefined {
    const penalty = factor * Math.max(this.scaleAt(start), 0.1 * this.typical);
    const merit = ({ objective, violation }: Point<A>) => objective + penalty * violation;
    let [centre, radius, failures] = [start, RADIUS.first, 0];
    while (radius > BUNDLE.minRadius && this.evaluations < this.effort.maxEvaluations) {
      const from = centre;
      if (isKnown(from, known, merit)) return undefined;
      const tolerance = this.effort.tolerance * this.scaleAt(from);
      const isNear = ({ x, violation }: Point<A>) =>
        distance(x, from.x) <= (violation > 0 ? BUNDLE.nearIfViolated : BUNDLE.near);
      const points = bundle.filter(
        (point) =>
          (isNear(point) || distance(point.x, from.x) <= 3 * radius) &&
          meritGradient(point, penalty).every(Number.isFinite),
      );
      if (points.length === 0) break;
      const bestWithin = (width: number) => {
        const planes = points.map((point) => {
          const gradient = meritGradient(point, penalty);
          const error = gradient.reduce(
            (sum, slope, i) => sum + slope * (from.x[i] - point.x[i]),
            merit(point) - merit(from),
          );
          return { ...blank(-Math.abs(error), gradient.length), gradient: gradient.map((slope) => width * slope) };
        });
        return { planes, ...bestStep([planes], regionAround(from.x, width), tolerance) };
      };
      // Steps that fail again and again show noise above the tolerance.
      const allowed = Math.min(1 + failures, 10) * tolerance;
      const widest = bestWithin(BUNDLE.reach);
      if (-widest.value <= allowed) {
        radius /= 2;
        if (!points.every(isNear)) continue;
        // The weights that cancel the gradients give the minimum of a quadratic exactly, as the secant method does.
        const weights = softMaximum(
          widest.planes.map((plane) => shifted(plane, widest.step).value),
          FINEST * tolerance,
        ).weights;
        const mean = from.x.map((centre, i) =>
          points.reduce((sum, { x }, k) => sum + weights[k] * (x[i] - centre), centre),
        );
        const last = distance(mean, from.x) > BUNDLE.minRadius ? this.at(mean, from.assessment) : undefined;
        const [best] = [from, ...points, last ?? from]
          .filter((point) => merit(point) <= merit(from) + allowed)
          .sort(bestFirst);
        return { ...best, converged: true };
      }
      const { step, value: predicted } = bestWithin(radius);
      const trial = this.at(
        from.x.map((x, i) => x + radius * step[i]),
        from.assessment,
      );
      if (trial) bundle.push(trial);
      const change = trial ? merit(trial) - merit(from) : Infinity;
      if (trial && change < 0) [centre, failures] = [trial, 0];
      else failures++;
      const moved = distance(centre.x, from.x);
      radius =
        change < Math.min(0, 0.3 * predicted) ? Math.min(RADIUS.max, Math.max(2 * moved, radius / 4)) : radius / 2;
    }
    return { ...centre, converged: this.effort.hasJumps === true && radius <= BUNDLE.minRadius };
  }

  /** A quadratic for each function, in steps of `radius`, unless a point of the stencil has no value. */
  private interpolate(centre: Point<A>, radius: number): { points: Point<A>[]; quadratics?: Quadratic[] } {
    const { stencil: h = 0.2 } = this.effort;
    const size = centre.x.length;
    const points: Point<A>[] = [];
    const base = valuesOf(centre.assessment);
    const changeAt = (step: Record<number, number>): number[] => {
      const point = this.at(
        centre.x.map((x, i) => x + radius * (step[i] ?? 0)),
        centre.assessment,
      );
      if (point) points.push(point);
      return point ? valuesOf(point.assessment).map((value, k) => value - base[k]) : base.map(() => NaN);
    };
    const offsets = centre.x.map((x) => (x < h * radius ? [h, 2 * h] : x > 1 - h * radius ? [-h, -2 * h] : [h, -h]));
    const quadratics = base.map((value) => blank(value, size));
    const along = offsets.map(([a, b], i) => {
      const [atA, atB] = [changeAt({ [i]: a }), changeAt({ [i]: b })];
      quadratics.forEach(({ gradient, curvature }, k) => {
        curvature[i * size + i] = (2 * (atA[k] / a - atB[k] / b)) / (a - b);
        gradient[i] = atA[k] / a - (curvature[i * size + i] * a) / 2;
      });
      return atA;
    });
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < i; j++) {
        const [[a], [b]] = [offsets[i], offsets[j]];
        changeAt({ [i]: a, [j]: b }).forEach((change, k) => {
          const { curvature } = quadratics[k];
          curvature[i * size + j] = curvature[j * size + i] = (change - along[i][k] - along[j][k]) / (a * b);
        });
      }
    }
    return quadratics[0].curvature.every(Number.isFinite) ? { points, quadratics } : { points };
  }
}

const isKnown = <A>(point: Point<A>, known: readonly Ended<A>[], merit: (point: Point<A>) => number): boolean =>
  known.some((end) => end.converged && distance(end.x, point.x) < SAME_BASIN && merit(end) <= merit(point));

/** The trust region, in steps of `radius`. */
const regionAround = (centre: readonly number[], radius: number): Box => ({
  lower: Float64Array.from(centre, (x) => Math.max(-1, -x / radius)),
  upper: Float64Array.from(centre, (x) => Math.min(1, (1 - x) / radius)),
});

function meritGradient({ assessment, violation }: Point<Assessment>, penalty: number): Float64Array {
  const worst = 1 + assessment.excesses.indexOf(violation);
  return Float64Array.from(assessment.derivatives?.() ?? [], (of) => of[0] + (violation > 0 ? penalty * of[worst] : 0));
}

const valuesOf = ({ value, peaks, excesses }: Assessment): number[] => [value, ...peaks, ...excesses];

/** value + gradient·d + d·curvature·d / 2. */
interface Quadratic {
  value: number;
  gradient: Float64Array;
  curvature: Float64Array;
}

const blank = (value: number, size: number): Quadratic => ({
  value,
  gradient: new Float64Array(size),
  curvature: new Float64Array(size * size),
});

/** The most by which a quadratic can change in the trust region. */
const rangeOf = ({ gradient, curvature }: Quadratic): number =>
  gradient.reduce((sum, g) => sum + Math.abs(g), 0) + curvature.reduce((sum, c) => sum + Math.abs(c) / 2, 0);

/** The merit as a sum of terms, each the greatest of its quadratics. Those that cannot be the greatest are left out. */
function termsOf([first, ...rest]: Quadratic[], { peaks }: Assessment, penalty: number): Quadratic[][] {
  const penalties = rest.slice(peaks.length).map(({ value, gradient, curvature }) => ({
    value: penalty * value,
    gradient: gradient.map((g) => penalty * g),
    curvature: curvature.map((c) => penalty * c),
  }));
  return [[first], rest.slice(0, peaks.length), [blank(0, first.gradient.length), ...penalties]]
    .filter((term) => term.length > 0)
    .map((term) => {
      const floor = greatest(term.map((each) => each.value - rangeOf(each)));
      return term.filter((each) => each.value + rangeOf(each) >= floor);
    });
}

/** Each maximum is rounded to τ log Σ exp(q/τ), and the minimum is followed as τ falls below the tolerance. */
function bestStep(terms: Quadratic[][], box: Box, tolerance: number): { step: Float64Array; value: number } {
  const size = box.lower.length;
  let step: Float64Array = new Float64Array(size);
  const corners = terms.filter((term) => term.length > 1).flat();
  const finest = FINEST * tolerance;
  for (let width = Math.max(finest, 0.1 * greatest(corners.map(rangeOf))); ; width = Math.max(finest, width / 8)) {
    const options = { ...box, tolerance: 1e-3 * width, maxEvaluations: 40 };
    step = descend((d) => convexified(uncoupled(rounded(terms, d, width), d, box)), step, options)?.x ?? step;
    if (!(width > finest)) break;
  }
  const value = terms.reduce((sum, term) => sum + greatest(term.map((each) => shifted(each, step).value)), 0);
  return { step, value };
}

/** The same quadratic, expanded about d. */
function shifted({ value, gradient, curvature }: Quadratic, d: Float64Array): Quadratic {
  const slope = gradient.slice();
  for (let i = 0; i < d.length; i++) {
    for (let j = 0; j < d.length; j++) slope[i] += curvature[i * d.length + j] * d[j];
    value += (d[i] * (gradient[i] + slope[i])) / 2;
  }
  return { value, gradient: slope, curvature };
}

/** τ log Σ exp(v/τ), and its derivative by each v. */
function softMaximum(values: readonly number[], width: number): { value: number; weights: number[] } {
  const top = greatest(values);
  const terms = values.map((value) => Math.exp((value - top) / width));
  const sum = terms.reduce((a, b) => a + b);
  return { value: top + width * Math.log(sum), weights: terms.map((term) => term / sum) };
}

function rounded(terms: Quadratic[][], d: Float64Array, width: number): Quadratic {
  const size = d.length;
  const total = blank(0, size);
  for (const term of terms) {
    const pieces = term.map((each) => shifted(each, d));
    const { value, weights } = softMaximum(
      pieces.map((piece) => piece.value),
      width,
    );
    const mean = d.map((_, i) => pieces.reduce((mean, { gradient }, k) => mean + weights[k] * gradient[i], 0));
    total.value += value;
    mean.forEach((slope, i) => (total.gradient[i] += slope));
    pieces.forEach(({ gradient, curvature }, k) => {
      for (let i = 0; weights[k] > 0 && i < size; i++) {
        for (let j = 0; j < size; j++) {
          const covariance = (gradient[i] - mean[i]) * (gradient[j] - mean[j]);
          total.curvature[i * size + j] += weights[k] * (curvature[i * size + j] + covariance / width);
        }
      }
    });
  }
  return total;
}

/** A variable that is pressed against a bound stays there, so its curvature must not make the others' seem indefinite. */
function uncoupled(quadratic: Quadratic, d: Float64Array, { lower, upper }: Box): Quadratic {
  const { gradient, curvature } = quadratic;
  gradient.forEach((slope, i) => {
    if (slope > 0 ? d[i] > lower[i] : d[i] < upper[i]) return;
    for (let j = 0; j < d.length; j++) if (j !== i) curvature[i * d.length + j] = curvature[j * d.length + i] = 0;
  });
  return quadratic;
}

/** Raises the diagonal until every pivot is positive (Nocedal and Wright, Numerical Optimization, 2006, section 3.4). */
function convexified(quadratic: Quadratic): Quadratic {
  const { gradient, curvature } = quadratic;
  const size = gradient.length;
  const rest = curvature.slice();
  const largest = greatest([...curvature.map(Math.abs)]);
  for (let k = 0; largest > 0 && k < size; k++) {
    let pivot = Math.max(Math.abs(rest[k * size + k]), 1e-14 * largest);
    for (let i = k + 1; i < size; i++) pivot = Math.max(pivot, rest[i * size + k] ** 2 / largest);
    curvature[k * size + k] += pivot - rest[k * size + k];
    for (let i = k + 1; i < size; i++) {
      for (let j = k + 1; j < size; j++) rest[i * size + j] -= (rest[i * size + k] * rest[k * size + j]) / pivot;
    }
  }
  return quadratic;
}
