import { rowAt } from '../../collections';
import { controlProblems } from '../../diagnostics/catalogue/control';
import { modelError } from '../../diagnostics/errors';
import { subdivide } from '../../numerics/subdivide';
import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import { RateLimit } from './rate-limits';

export { subdivide };

/** A jump in time gets a node on each side, at this fraction of the time span, so that the controls can jump too. */
const JUMP_HALF_WIDTH = 1e-9;
/** A cost such as u log(u) is undefined on a bound, so such a control stays this fraction of its range inside. */
const BOUND_INSET = 1e-13;

/** The times between which controls are linear. A vector on a mesh holds every control at node 0, then at node 1... */
export class Mesh {
  readonly controls: number;
  readonly size: number;
  /** The weights of the trapezoidal rule: half of the two intervals beside each node. */
  readonly weights: Float64Array;
  /**
   * Where path constraints are imposed: nodes, the times at which delayed controls act, and midpoints. With nodes
   * alone, controls would oscillate.
   */
  readonly checks: readonly number[];
  readonly checkOfNode: Int32Array;
  readonly checkWeights: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** For the controls that have `hold` or `maxRate`. */
  readonly rateLimits: readonly RateLimit[];
  private readonly intervals: Int32Array;

  constructor(
    problem: ControlProblem,
    readonly nodes: readonly number[],
  ) {
    const { controls, formulation } = problem;
    this.controls = controls;
    this.size = nodes.length * controls;
    this.weights = weightsOf(nodes);
    const ofControls = problem.delays.filter((delay) => delay.controls.length > 0);
    const checks = (this.checks =
      problem.path.count > 0 ? subdivide(withDelayedNodes(problem, ofControls, nodes, nodes), () => 2) : nodes);
    this.checkOfNode = new Int32Array(nodes.length);
    this.intervals = new Int32Array(checks.length);
    for (let check = 0, k = 0; check < checks.length; check++) {
      if (checks[check] === nodes[k]) this.checkOfNode[k++] = check;
      this.intervals[check] = Math.min(k - 1, nodes.length - 2);
    }
    this.checkWeights = problem.path.count > 0 ? weightsOf(this.checks) : this.weights;
    this.lower = zeros(this.size);
    this.upper = zeros(this.size);
    const bounds = zeros(2 * controls);
    for (let k = 0; k < nodes.length; k++) {
      problem.bounds(nodes[k], bounds, bounds);
      for (let j = 0; j < controls; j++) {
        const { name, range } = formulation.controls[j];
        if (!(bounds[j] <= bounds[controls + j]))
          throw modelError(problem.scenario.model, range, controlProblems.crossedBounds(name, nodes[k]));
        const inset = formulation.shapes[j] === 'general' ? BOUND_INSET * (bounds[controls + j] - bounds[j]) : 0;
        this.lower[k * controls + j] = bounds[j] + inset;
        this.upper[k * controls + j] = bounds[controls + j] - inset;
      }
    }
    this.rateLimits = formulation.controls.flatMap((_, j) =>
      problem.isRateLimited(j) ? new RateLimit(problem, this, j) : [],
    );
  }

  /** The interval that follows a check, or the last. */
  intervalAfter(check: number): number {
    return this.intervals[check];
  }

  rateLimitOf(control: number): RateLimit | undefined {
    return this.rateLimits.find((limit) => limit.control === control);
  }

  /** Brings controls that are within their bounds within their rate limits too. */
  limitRates(controls: Float64Array): void {
    for (const limit of this.rateLimits) limit.project(controls);
  }

  clip(index: number, value: number): number {
    const low = this.lower[index];
    const high = this.upper[index];
    return value < low ? low : value > high ? high : value;
  }

  /** Interpolates controls given at other times to this mesh, and clips them to the bounds. */
  interpolate(times: readonly number[], values: ArrayLike<number>): Float64Array {
    const controls = resample(times, values, this.nodes);
    for (let i = 0; i < controls.length; i++) controls[i] = this.clip(i, controls[i]);
    return controls;
  }
}

function weightsOf(times: readonly number[]): Float64Array {
  const weights = zeros(times.length);
  const last = times.length - 1;
  for (let k = 0; k <= last; k++) weights[k] = (times[Math.min(k + 1, last)] - times[Math.max(k - 1, 0)]) / 2;
  return weights;
}

/** Linear interpolation of rows of values, from the times `from` to the times `to`. */
export function resample(from: readonly number[], values: ArrayLike<number>, to: readonly number[]): Float64Array {
  const width = values.length / from.length;
  const out = zeros(to.length * width);
  let row = 0;
  for (let k = 0; k < to.length; k++) {
    while (row < from.length - 2 && from[row + 1] <= to[k]) row++;
    const fraction = Math.min(1, Math.max(0, (to[k] - from[row]) / (from[row + 1] - from[row])));
    for (let j = 0; j < width; j++) {
      const left = values[row * width + j];
      const right = values[(row + 1) * width + j];
      out[k * width + j] = fraction === 1 ? right : left + fraction * (right - left);
    }
  }
  return out;
}

export function jumpHalfWidth({ span, scenario: { start, end } }: ControlProblem): number {
  return Math.max(JUMP_HALF_WIDTH * span, 512 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end)));
}

/** Even intervals, the last of them halved `endLevels` times toward the end, and the problem's breakpoints. */
export function initialNodes(problem: ControlProblem, intervals: number, endLevels: number): number[] {
  const { span, breakpoints, formulation, scenario } = problem;
  const { start, end } = scenario;
  const step = span / intervals;
  const wanted: number[] = [];
  for (let k = 1; k < intervals; k++) wanted.push(start + k * step);
  for (let level = 1; level <= endLevels; level++) wanted.push(end - step / 2 ** level);

  const margin = jumpHalfWidth(problem);
  const apart = breakpoints.filter((t, i) => t - (breakpoints[i - 1] ?? start) > 4 * margin && end - t > 4 * margin);
  const isClear = (t: number): boolean => {
    const before = rowAt(apart, t);
    const room = 0.1 * Math.min(step, end - t);
    return t - (apart[before] ?? -Infinity) > room && (apart[before + 1] ?? Infinity) - t > room;
  };
  const forced = formulation.jumpsInTime ? apart.flatMap((t) => [t - margin, t + margin]) : apart;
  const inner = forced.length === 0 ? wanted : [...wanted.filter(isClear), ...forced].sort((a, b) => a - b);
  // Constraints hold before an event at the end too.
  return [start, ...inner, ...(problem.jumps.has(end) ? [end - margin] : []), end];
}

/**
 * A delayed state is resolved well enough if a step ends this near to each delayed node, as a fraction of the node's
 * shorter interval or of the time span. Neither is a simple ratio, which rounding would decide on an even mesh.
 */
const NEAR_ENOUGH = { ofInterval: 0.37, ofSpan: 3.7e-4 };

/** The times, with one more a delay after each node: a delayed control bends there, and a state may too. */
export function withDelayedNodes(
  problem: ControlProblem,
  delays: ControlProblem['delays'],
  nodes: readonly number[],
  times: readonly number[],
): number[] {
  const ends = [...times];
  const sharp = jumpHalfWidth(problem) / 4;
  for (const { tau, controls } of delays) {
    nodes.forEach((node, k) => {
      const shorter = Math.min(node - (nodes[k - 1] ?? -Infinity), (nodes[k + 1] ?? Infinity) - node);
      const room =
        controls.length > 0 ? sharp : Math.max(NEAR_ENOUGH.ofInterval * shorter, NEAR_ENOUGH.ofSpan * problem.span);
      const time = node + tau;
      const before = rowAt(ends, time);
      if (k > 0 && time - ends[before] > room && ends[before + 1] - time > room) ends.splice(before + 1, 0, time);
    });
  }
  return ends;
}
