/** Checks a method's controls independently, by integrating them with the adaptive solver and the unsmoothed model. */
import { distinct, rowAt } from '../collections';
import { switchedConstants } from '../model/events';
import type { DenseSolution } from '../numerics/integrate';
import type { Firing } from '../numerics/ode';
import { zeros } from '../numerics/zeros';
import type { ControlSignal } from '../simulation/runner';
import { peakOf } from './objective';
import type { ControlProblem } from './problem/problem';
import { jumpHalfWidth, subdivide } from './shooting/mesh';

/** Makes the accumulated error of J about 100 times smaller than its stated tolerance. */
export const VERIFICATION_TOLERANCE = 1e-7;
/** Results list at least this many times, for smooth plots. */
const MIN_TIMES = 120;
/** Beyond this many of its steps, the integrator's own times are left out of a result. */
const MAX_STEP_TIMES = 5000;

/** J, the state and the constraints under given controls, by the adaptive integrator. */
export interface Verified {
  objective: number;
  /** The nodes, and enough times between them to draw the solution and to check constraints. */
  times: number[];
  solution: DenseSolution;
  signal: ControlSignal;
  /** For each of the path's inequalities, its excess along `times`. */
  pathExcesses: number[][];
  endExcesses: number[];
}

/** Controls that are linear between nodes. */
export function linearSignal(nodes: readonly number[], values: Float64Array): ControlSignal {
  const width = values.length / nodes.length;
  let row = 0;
  return {
    breakpoints: nodes.slice(1, -1),
    at(t, out) {
      if (t < nodes[row] || t > nodes[row + 1]) row = Math.min(nodes.length - 2, Math.max(0, rowAt(nodes, t)));
      const fraction = (t - nodes[row]) / (nodes[row + 1] - nodes[row]);
      for (let j = 0, i = row * width; j < width; j++, i++) {
        out[j] = fraction === 1 ? values[i + width] : values[i] + fraction * (values[i + width] - values[i]);
      }
    },
  };
}

/** Throws a `SolverError` where the equations cannot be integrated with these controls. */
export function verify(
  problem: ControlProblem,
  nodes: readonly number[],
  controls: Float64Array,
  relativeTolerance = VERIFICATION_TOLERANCE,
): Verified {
  const { scenario, formulation, states, path, end } = problem;
  const signal = linearSignal(nodes, controls);
  const options = { controls: signal, keep: true, relativeTolerance };
  const solution = formulation.runner.run(scenario, options).solution as DenseSolution;
  const ends = solution.times.length <= MAX_STEP_TIMES + nodes.length ? solution.times : nodes;
  const steps = aroundEvents(problem, ends, solution.events);
  const minParts = path.count > 0 ? 4 : 1;
  const times = subdivide(steps, (k) => {
    const fraction = (steps[k + 1] - steps[k]) / problem.span;
    return fraction < 1e-6 ? 1 : Math.max(minParts, Math.ceil(fraction * MIN_TIMES));
  });

  // J has the true peak of these controls, whatever level the search ended with.
  const peak = formulation.hasPeak ? peakOf(scenario, solution, { free: formulation.optimised, signal }) : undefined;
  const record = zeros(problem.width);
  const firstLag = 1 + states + problem.controls;
  const [state, inputs] = [record.subarray(1, 1 + states), record.subarray(1 + states, firstLag)];
  const out = zeros(Math.max(path.count, end.count));
  const stateAt = stateReader(problem, solution);
  const evaluateAt = (functions: typeof path, t: number): void => {
    for (const delay of problem.delays) {
      const earlier = Math.max(scenario.start, t - delay.tau);
      stateAt(earlier, state);
      signal.at(earlier, inputs);
      for (const { of, lag } of delay.states) record[firstLag + lag] = state[of];
      for (const { of, lag } of delay.controls) record[firstLag + lag] = inputs[of];
    }
    record[0] = t;
    stateAt(t, state);
    signal.at(t, inputs);
    if (peak !== undefined) inputs[inputs.length - 1] = peak;
    functions.values.run(record, 0, out);
  };
  const pathExcesses = formulation.pathInequalities.map((): number[] => []);
  for (const t of path.count > 0 ? times : []) {
    evaluateAt(path, t);
    pathExcesses.forEach((excesses, i) => excesses.push(out[i]));
  }
  evaluateAt(end, scenario.end);
  return { objective: out[0], times, solution, signal, pathExcesses, endExcesses: [...out.subarray(1, end.count)] };
}

/** Reads a solution in the order of the formulation's states. A run also switches the baselines of optimised controls. */
export function stateReader({ scenario, formulation, states }: ControlProblem, solution: DenseSolution) {
  const [own, all] = [formulation.switched, switchedConstants(scenario.system)];
  const whole = zeros(solution.size);
  const first = states - own.length;
  return (t: number, out: Float64Array): Float64Array => {
    if (own.length === all.length) return solution.at(t, out);
    out.set(solution.at(t, whole).subarray(0, first));
    own.forEach((name, k) => (out[first + k] = whole[first + all.indexOf(name)]));
    return out;
  };
}

/** A time on each side of every event, and none between them, where the controls are halfway through their own jump. */
function aroundEvents(problem: ControlProblem, times: readonly number[], events: readonly Firing[]): readonly number[] {
  if (events.length === 0) return times;
  const { start, end } = problem.scenario;
  const margin = jumpHalfWidth(problem);
  const fired = events.map(({ time }) => time);
  const isClear = (t: number): boolean => t - (fired[rowAt(fired, t + 0.9 * margin)] ?? -Infinity) > 0.9 * margin;
  const all = [...times, ...fired.flatMap((t) => (t > start ? [t - margin, t + margin] : []))];
  return [start, ...distinct(all.filter((t) => t > start && t < end && isClear(t))).sort((a, b) => a - b), end];
}

/** The largest excess of each inequality, relative to its scale: path constraints first, then end constraints. */
export function violationsOf({ pathExcesses, endExcesses }: Verified, scales: readonly number[]): number[] {
  const worst = pathExcesses.map((excesses) => excesses.reduce((largest, excess) => Math.max(largest, excess)));
  return [...worst, ...endExcesses].map((excess, i) => excess / scales[i]);
}
