/** The greatest value of an expression along a solution, located on its dense output. */
import type { Expr } from '../expression/expression';
import type { Scenario } from '../model/scenario';
import type { System } from '../model/system';
import { bisect } from '../numerics/false-position';
import type { DenseSolution } from '../numerics/integrate';
import { scalarMinimum } from '../numerics/scalar-minimum';
import { subdivide } from '../numerics/subdivide';
import type { ControlSignal } from './equations';
import { compileObserver } from './observer';

/** Both are NaN if the expression is undefined at some time. */
export interface Peak {
  value: number;
  /** The first time that it has the value. */
  time: number;
  /** Whether it comes so close to the value at a distant time that the solver's error chose between the two. */
  isTied: boolean;
}

/** Each step of a solution is sampled at this many times, before the highest local maxima are located. */
const SAMPLES_PER_STEP = 4;
const MIN_SAMPLES = 400;
const MAXIMA_LOCATED = 20;
/** These find the start of a flat top to a millionth of the samples' spacing. */
const HALVINGS = 20;
/** A tie is this close in value, as a fraction of the peak, and this distant, as a fraction of the run. */
const TIE = { value: 1e-5, time: 0.02 };
/** The value before a jump is read this much earlier, relative to the largest time. */
const JUST_BEFORE = 2e-12;

/** Compiles once, for any scenario of the system. The signal supplies the `free` names. */
export function peakFinder(system: System, expr: Expr, free: readonly string[] = []) {
  const observer = compileObserver(system, [expr], free);

  return (scenario: Scenario, solution: DenseSolution, signal?: ControlSignal): Peak => {
    const { start, end } = scenario;
    const rowAt = observer.along(scenario, solution, signal);
    const valueAt = (t: number): number => rowAt(t)[0];
    const breakpoints = observer.breakpoints(scenario, solution);
    const jumps = [...solution.events.map(({ time }) => time), ...(observer.looksBack ? breakpoints : [])];
    const margin = JUST_BEFORE * Math.max(Math.abs(start), Math.abs(end));
    const before = jumps.map((t) => Math.max(start, t - margin));
    const steps = [...solution.times, ...breakpoints, ...before].sort((a, b) => a - b);
    const perTime = MIN_SAMPLES / (end - start);
    const countIn = (k: number) => Math.max(SAMPLES_PER_STEP, Math.ceil(perTime * (steps[k + 1] - steps[k])));
    return highestOf(valueAt, subdivide(steps, countIn));
  };
}

function highestOf(valueAt: (t: number) => number, times: number[]): Peak {
  const values = times.map(valueAt);
  if (values.some(Number.isNaN)) return { value: NaN, time: NaN, isTied: false };
  const around = (list: number[], k: number) => [list[k - 1] ?? list[k], list[k + 1] ?? list[k]] as const;
  const located = [...values.keys()]
    .filter((k) => values[k] >= Math.max(...around(values, k)))
    .sort((a, b) => values[b] - values[a])
    .slice(0, MAXIMA_LOCATED)
    .map((k) => scalarMinimum((t) => -valueAt(t), ...around(times, k), times[k]));
  const { at, value: lowest } = located.reduce((best, each) => (each.value < best.value ? each : best));
  const value = 0 - lowest;
  // The top is flat in min(I, capacity), say.
  const first = values.indexOf(value);
  const timeAt = (fraction: number) => times[first] - (1 - fraction) * (times[first] - times[first - 1]);
  const startOfTop = () => timeAt(bisect((fraction) => valueAt(timeAt(fraction)) < value, HALVINGS)[1]);
  const time = first < 0 ? at : first === 0 ? times[0] : startOfTop();
  const span = times[times.length - 1] - times[0];
  const ties = (t: number, other: number): boolean =>
    other < value && value - other < TIE.value * Math.abs(value) && Math.abs(t - time) > TIE.time * span;
  const isTied = times.some((t, k) => ties(t, values[k])) || located.some((each) => ties(each.at, -each.value));
  return { value, time, isTied };
}
