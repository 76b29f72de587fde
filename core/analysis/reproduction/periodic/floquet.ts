/**
 * How a trace of infection grows over one period of x′ = (F(t)/λ − V(t)) x, with the events' jumps. Under strong
 * forcing x overflows, so its direction z and the logarithm s of its length are integrated instead: with A = F/λ − V,
 *
 *   z′ = A z − g z,   s′ = g,   where g = zᵀA z / zᵀz.
 */
import { seasonProblems as problems } from '../../../diagnostics/catalogue/seasons';
import { bindKernel } from '../../../kernel/kernel';
import { Integrator, type OdeSystem } from '../../../numerics/integrate';
import { blockRadii } from '../../../numerics/spectral-radius';
import { axis, greatest, largestOf, least, lengthOf } from '../../../numerics/vector';
import type { Matrices } from '../next-generation';
import { LONGEST_STEP, MAX_STEPS, type Stretch } from './cycle';
import type { PeriodicEquations } from './equations';
import { NoPeriodicR0 } from './seasons';

const TOLERANCE = { relative: 1e-10, ofDirection: 1e-18, ofLogarithm: 1e-12 };
/** The bounds on the logarithm of the spectral radius must come this close. */
const BOUNDS = 1e-10;
/** Three-point Gauss-Legendre quadrature on [0, 1], as places and weights. */
const GAUSS = [
  [0.5 - Math.sqrt(0.15), 5 / 18],
  [0.5, 8 / 18],
  [0.5 + Math.sqrt(0.15), 5 / 18],
];
const ROUNDING = 1e-12;
const MEANS = { tolerance: 1e-9, halvings: 16, smallEntry: 1e-5 };

export class Floquet implements OdeSystem {
  readonly size: number;
  private readonly integrator: Integrator;
  private readonly stretches;
  private stretch;
  private readonly levels: Float64Array;
  private readonly entries: Float64Array;
  private weight = 1;
  /** The last dominant direction, from which the next search starts. */
  direction: Float64Array;

  constructor(
    private readonly equations: PeriodicEquations,
    stretches: readonly Stretch[],
    private readonly period: number,
  ) {
    const { size, members, rows } = equations;
    this.size = size + 1;
    this.levels = new Float64Array(members.length);
    this.entries = new Float64Array(rows.length);
    this.direction = new Float64Array(size).fill(1 / Math.sqrt(size));
    this.stretches = stretches.map((stretch) => {
      const { constants, pulse, end, solution } = stretch;
      const jump = pulse?.slopes && new Float64Array(size * size);
      if (jump && pulse.slopes) bindKernel(pulse.slopes, constants)(end, solution.at(end, this.levels), jump);
      return { ...stretch, jump, evaluate: bindKernel(equations.entries, constants) };
    });
    this.stretch = this.stretches[0];
    this.integrator = new Integrator(this);
  }

  /** The logarithm of the spectral radius of the monodromy matrix, with F times `weight`. */
  growth(weight: number): number {
    const { size } = this.equations;
    this.weight = weight;
    // For a positive vector, the least and the greatest growth of a component enclose it (Collatz and Wielandt).
    let [z, gap] = [this.direction, Infinity];
    for (let round = 0; round <= size; round++) {
      const { direction, logarithm } = this.follow(z);
      if (logarithm === -Infinity) break;
      const ratios = Array.from(z, (before, i) => Math.log(direction[i] / before));
      const [low, high] = [least(ratios), greatest(ratios)];
      if (!Number.isFinite(high - low)) break;
      z = this.direction = direction;
      if (high - low <= BOUNDS) return logarithm + (low + high) / 2;
      if (round > 1 && high - low > gap / 2) break;
      gap = high - low;
    }
    const columns = Array.from({ length: size }, (_, j) => this.follow(axis(size, j)));
    const largest = greatest(columns.map(({ logarithm }) => logarithm));
    if (largest === -Infinity) return largest;
    const matrix = new Float64Array(size * size);
    columns.forEach(({ direction, logarithm }, j) =>
      direction.forEach((value, i) => (matrix[i * size + j] = value * Math.exp(logarithm - largest))),
    );
    return largest + Math.log(blockRadii(matrix, size)[0].radius);
  }

  /** The means of F, V and the state. `withJumps` is V with the events' jumps as rates. */
  means(): Pick<Matrices, 'F' | 'V'> & { withJumps: Float64Array; levels: Float64Array; isSound: boolean } {
    const { size, rows, columns, countOfF } = this.equations;
    const count = rows.length;
    const totals = new Float64Array(count + this.levels.length);
    const peaks = new Float64Array(count);
    let isSound = true;
    const isPositive = (values: Float64Array) => {
      const noise = ROUNDING * largestOf(values);
      return values.every((value) => value >= -noise);
    };
    const integral = (from: number, width: number) => {
      const sum = new Float64Array(totals.length);
      for (const [place, weight] of GAUSS) {
        this.evaluate(from + place * width);
        isSound &&= isPositive(this.entries.subarray(0, countOfF));
        for (let k = 0; k < count; k++) {
          sum[k] += weight * width * this.entries[k];
          peaks[k] = Math.max(peaks[k], Math.abs(this.entries[k]));
        }
        this.levels.forEach((level, k) => (sum[count + k] += weight * width * level));
      }
      return sum;
    };
    const add = (from: number, width: number, whole: Float64Array, halvings: number): void => {
      const halves = [from, from + width / 2].map((start) => ({ start, sum: integral(start, width / 2) }));
      const floor = MEANS.smallEntry * largestOf(peaks);
      const isRough = peaks.some(
        (peak, k) =>
          Math.abs(halves[0].sum[k] + halves[1].sum[k] - whole[k]) > MEANS.tolerance * width * (peak + floor),
      );
      for (const { start, sum } of halves) {
        if (isRough && halvings < MEANS.halvings) add(start, width / 2, sum, halvings + 1);
        else sum.forEach((value, k) => (totals[k] += value / this.period));
      }
    };
    for (this.stretch of this.stretches) {
      const { start, solution, jump } = this.stretch;
      isSound &&= isPositive(solution.at(start, this.levels)) && (!jump || isPositive(jump));
      const cuts = [start, ...this.stretch.breakpoints, this.stretch.end];
      for (let k = 1; k < cuts.length; k++) {
        const panels = Math.ceil((cuts[k] - cuts[k - 1]) / (LONGEST_STEP * this.period));
        const width = (cuts[k] - cuts[k - 1]) / panels;
        const starts = Array.from({ length: panels }, (_, panel) => cuts[k - 1] + panel * width);
        starts.map((from) => integral(from, width)).forEach((whole, panel) => add(starts[panel], width, whole, 0));
      }
    }
    if (!totals.every(Number.isFinite)) throw new NoPeriodicR0(problems.notFollowed());

    const [F, V] = [new Float64Array(size * size), new Float64Array(size * size)];
    rows.forEach((row, k) => ((k < countOfF ? F : V)[row * size + columns[k]] = totals[k]));
    const withJumps = V.slice();
    for (const { jump } of this.stretches)
      jump?.forEach((slope, at) => (withJumps[at] += (Number(at % (size + 1) === 0) - slope) / this.period));
    return { F, V, withJumps, levels: totals.subarray(count), isSound };
  }

  derivative(t: number, z: Float64Array, out: Float64Array): void {
    const { size, rows, columns, countOfF } = this.equations;
    const { entries, weight } = this;
    this.evaluate(t);
    out.fill(0);
    for (let k = 0; k < countOfF; k++) out[rows[k]] += entries[k] * z[columns[k]];
    for (let i = 0; i < size; i++) out[i] *= weight;
    for (let k = countOfF; k < rows.length; k++) out[rows[k]] -= entries[k] * z[columns[k]];
    let along = 0;
    let square = 0;
    for (let i = 0; i < size; i++) {
      along += z[i] * out[i];
      square += z[i] * z[i];
    }
    out[size] = along / square;
    for (let i = 0; i < size; i++) out[i] -= out[size] * z[i];
  }

  /** A − g I − z ∇gᵀ, above ∇gᵀ = ((A + Aᵀ) z − 2 g z)ᵀ / zᵀz. */
  jacobian(t: number, z: Float64Array, out: Float64Array): void {
    const { size, rows, columns, countOfF } = this.equations;
    const gradient = out.subarray(size * this.size);
    const square = lengthOf(z.subarray(0, size)) ** 2;
    this.evaluate(t);
    let g = 0;
    for (let k = 0; k < rows.length; k++) {
      const [i, j, entry] = [rows[k], columns[k], (k < countOfF ? this.weight : -1) * this.entries[k]];
      out[i * this.size + j] += entry;
      gradient[i] += (entry * z[j]) / square;
      gradient[j] += (entry * z[i]) / square;
      g += (entry * z[i] * z[j]) / square;
    }
    for (let j = 0; j < size; j++) {
      gradient[j] -= (2 * g * z[j]) / square;
      out[j * this.size + j] -= g;
      for (let i = 0; i < size; i++) out[i * this.size + j] -= z[i] * gradient[j];
    }
  }

  private evaluate(t: number): void {
    const { solution, evaluate } = this.stretch;
    evaluate(t, solution.at(t, this.levels), this.entries);
  }

  /** What a period makes of a vector. */
  private follow(from: Float64Array): { direction: Float64Array; logarithm: number } {
    const { size } = this.equations;
    const absoluteTolerance = new Float64Array(this.size).fill(TOLERANCE.ofDirection).fill(TOLERANCE.ofLogarithm, size);
    const settings = { relativeTolerance: TOLERANCE.relative, absoluteTolerance, maxSteps: MAX_STEPS };
    let [direction, logarithm] = [from, 0];
    for (this.stretch of this.stretches) {
      const { start, end, breakpoints, jump } = this.stretch;
      const span = { start, end, breakpoints, maxStepSize: LONGEST_STEP * this.period };
      const { outcome, state } = this.integrator.run({ ...settings, ...span, initial: [...direction, 0] });
      const z = state.slice(0, size);
      const after = jump ? z.map((_, i) => z.reduce((sum, value, j) => sum + jump[i * size + j] * value, 0)) : z;
      const length = lengthOf(after);
      if (outcome !== 'done' || !Number.isFinite(length)) throw new NoPeriodicR0(problems.notFollowed());
      if (length === 0) return { direction: after, logarithm: -Infinity };
      direction = after.map((value) => value / length);
      logarithm += state[size] + Math.log(length);
    }
    return { direction, logarithm };
  }
}
