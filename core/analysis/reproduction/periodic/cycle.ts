/**
 * The periodic disease-free solution: a fixed point of the map P over one period. Each round solves
 *
 *   ((1 + ε) I − P′) δ = P(y) − y,
 *
 * which is about 1/ε periods at once (pseudo-transient continuation; Kelley and Keyes, 1998). Unlike Newton's method it
 * keeps the totals of closed populations, where I − P′ is singular.
 */
import { cached, memoised } from '../../../collections';
import { bindKernel } from '../../../kernel/kernel';
import { eigenvaluesOf } from '../../../numerics/eigenvalues';
import { Integrator, type DenseSolution } from '../../../numerics/integrate';
import { solved } from '../../../numerics/lu';
import { largestOf } from '../../../numerics/vector';
import type { PeriodicEquations } from './equations';
import type { Season } from './seasons';

/** A season with the disease-free solution through it, up to its pulse. */
export interface Stretch extends Season {
  solution: Pick<DenseSolution, 'at'>;
}

/** No step is longer than this fraction of the period, lest it pass over a short season. */
export const LONGEST_STEP = 1 / 32;
export const MAX_STEPS = 50_000;
const TOLERANCE = 1e-12;
/** Of P(y) − y, as a fraction of the population: enough, and enough if the integration's error allows no less. */
const RESIDUAL = { converged: 1e-13, stalled: 2e-11 };
/** Large, so that rounding does not spoil the conserved totals. An error in P′ only slows the rounds. */
const DIFFERENCE_STEP = 1e-3;
const LEAST_DAMPING = 1e-8;
const ROUNDS = 120;
/** A multiplier further above 1 means growth, which is followed period by period. */
const UNSTABLE = 1e-4;
/** A level below this fraction of its population is what is left of 0. */
const EMPTY = 1e-9;

/** Most parameters leave the cycle as it is, so that their indices and thresholds need not find it again. */
const fixedPointsOf = memoised<PeriodicEquations, Map<string, Float64Array | undefined>>(() => new Map());
const MOST_KEPT = 64;

export class PeriodMap {
  private readonly steps;

  constructor(
    private readonly equations: PeriodicEquations,
    private readonly seasons: readonly Season[],
    private readonly period: number,
  ) {
    this.steps = seasons.map(({ constants, pulse }) => ({
      integrator: new Integrator({
        size: equations.members.length,
        derivative: bindKernel(equations.rates, constants),
        jacobian: bindKernel(equations.jacobian, constants),
      }),
      jump: pulse && bindKernel(pulse.jump, constants),
    }));
  }

  /** P(y), or NaN. The solution is added to `stretches`, if they are given. */
  after(initial: Float64Array, stretches?: Stretch[]): Float64Array {
    const absoluteTolerance = this.scalesOf(initial).map((scale) => 1e-4 * TOLERANCE * scale);
    const settings = { relativeTolerance: TOLERANCE, absoluteTolerance, maxSteps: MAX_STEPS };
    const y = initial.slice();
    for (const [k, season] of this.seasons.entries()) {
      const { integrator, jump } = this.steps[k];
      const { start, end, breakpoints } = season;
      const span = { start, end, breakpoints, maxStepSize: LONGEST_STEP * this.period };
      const run = integrator.run({ ...settings, ...span, initial: y, keep: stretches !== undefined });
      if (run.outcome !== 'done') return y.fill(NaN);
      if (run.solution) stretches?.push({ ...season, solution: run.solution });
      if (jump) jump(end, run.state, y);
      else y.set(run.state);
    }
    return y;
  }

  /** Where the cycle starts, if the map leads to one. The `rescaled` populations keep their totals. */
  fixedPoint(start: Float64Array, rescaled: readonly (readonly number[])[] = []): Float64Array | undefined {
    const { equations, seasons } = this;
    const values = seasons.map(({ end, constants, pulse }) => [
      end,
      pulse?.event.name,
      equations.ofCycle.map((k) => constants[k]),
    ]);
    const kept = fixedPointsOf(equations);
    if (kept.size > MOST_KEPT) kept.clear();
    return cached(kept, JSON.stringify([this.period, values, [...start], rescaled]), () =>
      this.search(start, rescaled),
    );
  }

  private search(start: Float64Array, rescaled: readonly (readonly number[])[]): Float64Array | undefined {
    const map = (y: Float64Array) => {
      const next = this.after(y);
      for (const members of rescaled) {
        const growth = totalOf(next, members) / totalOf(y, members);
        for (const i of members) next[i] /= growth;
      }
      return next;
    };
    const size = start.length;
    let y = map(start);
    let [damping, last] = [1, Infinity];
    let slopes: Float64Array | undefined;
    for (let round = 0; round < ROUNDS; round++) {
      const next = map(y);
      const scales = this.scalesOf(y.map((value, i) => Math.max(Math.abs(value), Math.abs(next[i]), start[i])));
      const change = next.map((value, i) => value - y[i]);
      const residual = largestOf(change.map((value, i) => value / scales[i]));
      if (Number.isNaN(residual)) return undefined;
      if (residual <= RESIDUAL.converged || (residual <= RESIDUAL.stalled && residual > last / 2))
        return this.withoutTraces(next, scales);
      if (residual > last / 30) {
        damping = Math.max(LEAST_DAMPING, damping / 10);
        if (residual > RESIDUAL.stalled) slopes = undefined;
      }
      last = residual;
      slopes ??= slopesOf(map, y, next, scales);
      if (!slopes.every(Number.isFinite)) return undefined;
      // What grows away from here must not be drawn back to it, as a small population would be to extinction.
      if (eigenvaluesOf(slopes, size).some(([re, im]) => Math.hypot(re, im) > 1 + UNSTABLE)) {
        [y, damping, slopes] = [next, 1, undefined];
        continue;
      }
      const matrix = slopes.map((slope, at) => (at % (size + 1) === 0 ? 1 + damping : 0) - slope);
      const step = solved(matrix, change);
      const moved = step && y.map((value, i) => value + step[i]);
      y = moved?.every((value, i) => value >= -EMPTY * scales[i]) ? moved : next;
    }
    return undefined;
  }

  /** The populations whose cycle doubles when they do, so that they may grow or shrink for ever. */
  scalablePopulations(y: Float64Array): number[][] {
    const single = this.after(y);
    return this.equations.populations.filter((members) => {
      const double = this.after(y.map((value, i) => (members.includes(i) ? 2 * value : value)));
      const total = totalOf(single, members);
      return total > 0 && members.every((i) => Math.abs(double[i] - 2 * single[i]) <= EMPTY * total);
    });
  }

  /** A small level may be a season's low, from which it grows back. It is 0 if the cycle is none the worse for that. */
  private withoutTraces(y: Float64Array, scales: Float64Array): Float64Array {
    const cleared = y.map((value, i) => (Math.abs(value) <= EMPTY * scales[i] ? 0 : value));
    if (cleared.every((value, i) => value === y[i])) return y;
    const stretches: Stretch[] = [];
    this.after(y, stretches);
    const samples = stretches.flatMap(({ start, end, solution }) =>
      Array.from({ length: 9 }, (_, k) => solution.at(start + ((end - start) * k) / 8)),
    );
    return y.map((value, i) => (samples.every((each) => Math.abs(each[i]) <= EMPTY * scales[i]) ? 0 : value));
  }

  /** For each compartment, the largest level in its population. */
  private scalesOf(y: Float64Array): Float64Array {
    const scales = new Float64Array(y.length);
    for (const members of this.equations.populations) {
      const largest = largestOf(members.map((i) => y[i])) || largestOf(y) || 1;
      for (const i of members) scales[i] = largest;
    }
    return scales;
  }
}

export const totalOf = (y: Float64Array, members: readonly number[]): number =>
  members.reduce((total, i) => total + y[i], 0);

/** P′ by differences. A population far below its scale is moved by little, since it may be growing back. */
function slopesOf(map: (y: Float64Array) => Float64Array, y: Float64Array, image: Float64Array, scales: Float64Array) {
  const size = y.length;
  const slopes = new Float64Array(size * size);
  for (let j = 0; j < size; j++) {
    const step = DIFFERENCE_STEP * Math.max(Math.abs(y[j]), 0.01 * scales[j]);
    map(y.with(j, y[j] + step)).forEach((value, i) => (slopes[i * size + j] = (value - image[i]) / step));
  }
  return slopes;
}
