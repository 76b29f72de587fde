/** J and the constraints of a run in which no control is optimised, in the form that `minimiseFew` takes.
 * Under `maximize` the value is −J. */
import { distinct, memoised } from '../../collections';
import { evaluate } from '../../expression/evaluate';
import { symbol, type Expr } from '../../expression/expression';
import { bindKernel, compileKernel } from '../../kernel/kernel';
import { switchedConstants } from '../../model/events';
import type { Constraint } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import type { System } from '../../model/system';
import type { Assessment } from '../../numerics/few-variables';
import { scalarMinimum } from '../../numerics/scalar-minimum';
import { compileObserver } from '../../simulation/observer';
import { breakpointsOf, Runner } from '../../simulation/runner';
import { runningCost, terminalCost } from '../objective';
import { inequalitiesOf } from '../problem/formulation';
import { subdivide } from '../shooting/mesh';
import { CONSTRAINT_TOLERANCE } from '../solution';

/**
 * A greatest value over time has a corner where two waves are equally high, and that is where optima lie. So it is
 * taken over twice this many parts of the run, in each of which it is smooth.
 */
const PARTS = 12;
const SAMPLES_PER_STEP = 2;
/** The values on each side of an event are read this far from it, as a fraction of the run. */
const BESIDE_EVENT = 1e-9;

export interface Assessed extends Assessment {
  /** The names of the constraints that it breaks. */
  readonly broken: string[];
  /** A time by which it has broken an `always` constraint, if it does. */
  readonly brokenBy?: number;
  /** The times between the parts of the run, as fractions of it. */
  readonly edges: readonly number[];
}

type Assessor = (scenario: Scenario, near?: Partial<Assessed>) => Assessed | undefined;

const compiledFor = memoised((system: System) => {
  const { constraints, objective } = system.model;
  const integrals = constraints.filter(({ kind }) => kind === 'integral');
  const integrands = [runningCost(system.model), ...integrals.map(({ value }) => value.expr)];
  const totals = integrands.map((_, k) => `total ${k}`);
  const sidesOf = (constraint: Constraint) => {
    const { kind, value } = constraint;
    const quantity = kind === 'integral' ? symbol(totals[1 + integrals.indexOf(constraint)]) : value.expr;
    return inequalitiesOf(constraint, quantity);
  };
  const path = constraints.filter(({ kind }) => kind === 'always').flatMap(sidesOf);
  const end = constraints.filter(({ kind }) => kind !== 'always').flatMap(sidesOf);
  const atEnd = [symbol(totals[0]), terminalCost(system.model), ...end.map(({ excess }) => excess)];
  const states = [...system.states, ...totals, ...switchedConstants(system)];
  const overTime = [...path.map(({ excess }) => excess), ...(objective.peak ? [objective.peak.expr] : [])];
  return {
    sides: [...path, ...end],
    paths: path.length,
    curves: overTime.length,
    runner: new Runner(system, { integrands }),
    switches: system.switchesOf([...system.derivatives, ...system.specialise(overTime)]),
    overTime: compileObserver(system, overTime),
    atEnd: compileKernel(system.specialise(atEnd), { constants: system.constants, states }),
  };
});

/** Assesses variations of `base`. A constraint has the scale that the control solver gives it. */
export function assessorOf(base: Scenario, relativeTolerance: number): Assessor {
  const { sides, paths, curves, runner, switches, overTime, atEnd } = compiledFor(base.system);
  const scales = sides.map(({ bound, constraint: { kind, value } }) => {
    const sizeOf = (expr: Expr) => Math.abs(evaluate(expr, base.valueOf));
    return sizeOf(bound) || (kind === 'integral' ? 0 : sizeOf(value.expr));
  });
  return (scenario, near) => {
    const { outcome, state, solution } = runner.attempt(scenario, { relativeTolerance, keep: curves > 0 });
    if (outcome !== 'done') return undefined;
    const out = new Float64Array(2 + sides.length - paths);
    bindKernel(atEnd, scenario.constants)(scenario.end, state, out);
    const [running, terminal, ...endExcesses] = out;

    let times: number[] = [];
    let maxima: number[][] = [];
    let edges = near?.edges ?? subdivide([0, 1], () => PARTS);
    if (solution) {
      const { start, end } = scenario;
      const fired = solution.events.map(({ time }) => time);
      const delayed = overTime.looksBack ? overTime.breakpoints(scenario, solution) : [];
      const jumps = [...breakpointsOf(scenario, switches, end), ...fired, ...delayed];
      const margin = fired.length > 0 ? BESIDE_EVENT * (end - start) : 0;
      edges = snapped(
        edges,
        jumps.map((t) => (t - start) / (end - start)),
      );
      const steps = distinct([...solution.times, ...jumps, ...fired.map((t) => t - 2 * margin)]).sort((a, b) => a - b);
      // Halved, so that no part has a switch at both of its ends.
      times = subdivide(edges, () => 2).map((edge) => start + edge * (end - start));
      const rowAt = overTime.along(scenario, solution);
      // Rounding must not decide on which side of an event a part ends.
      const parts = times
        .slice(1)
        .map((to, k) => [times[k] + (k > 0 ? margin : 0), k + 2 < times.length ? to - margin : end]);
      maxima = maximaByPart(parts, steps, curves, (t, row) => {
        row.set(rowAt(t));
      });
    }
    const bySide = [...maxima.slice(0, paths), ...endExcesses.map((excess) => [excess])].map((excesses, i) => {
      scales[i] ||= Math.max(...excesses.map(Math.abs)) || 1;
      return excesses.map((excess) => excess / scales[i]);
    });
    const broken = sides.filter((_, i) => !(Math.max(...bySide[i]) <= CONSTRAINT_TOLERANCE));
    return {
      value: running + terminal,
      peaks: maxima[paths] ?? [],
      // Epidemics grow exponentially, and so do excesses. A quadratic follows their logarithm much further.
      excesses: bySide.flat().map(Math.asinh),
      edges,
      brokenBy: times
        .slice(1)
        .find((_, part) => bySide.slice(0, paths).some((each) => each[part] > CONSTRAINT_TOLERANCE)),
      broken: distinct(broken.map(({ constraint }) => constraint.name)),
    };
  };
}

/** Two waves are often close, on either side of a switch. So the edge nearest to a switch moves onto it, and follows it. */
function snapped(edges: readonly number[], switches: readonly number[]): number[] {
  const nearest = (among: readonly number[], to: number) =>
    among.reduce((a, b) => (Math.abs(b - to) < Math.abs(a - to) ? b : a), Infinity);
  return edges.map((edge) => {
    const target = nearest(switches, edge);
    return edge > 0 && edge < 1 && nearest(edges, target) === edge ? target : edge;
  });
}

/** For each of `count` curves, its greatest value in each part of the run. */
function maximaByPart(
  parts: readonly number[][],
  steps: readonly number[],
  count: number,
  at: (t: number, row: Float64Array) => void,
): number[][] {
  const row = new Float64Array(count);
  const byPart = parts.map(([from, to]) => {
    const margin = 1e-9 * (to - from);
    const times = subdivide(
      [from, ...steps.filter((t) => t > from + margin && t < to - margin), to],
      () => SAMPLES_PER_STEP,
    );
    const [greatest, where] = [new Float64Array(count).fill(-Infinity), new Int32Array(count)];
    times.forEach((t, k) => {
      at(t, row);
      row.forEach((value, i) => {
        if (value > greatest[i] || Number.isNaN(value)) [greatest[i], where[i]] = [value, k];
      });
    });
    return Array.from(where, (k, i) => {
      const negated = (t: number): number => {
        at(t, row);
        return -row[i];
      };
      const [before, after] = [times[k - 1] ?? from, times[k + 1] ?? to];
      // Where the curve still rises at the part's edge, nothing higher lies within.
      const isOnEdge = before === times[k] || after === times[k];
      if (isOnEdge && negated(times[k] + 1e-3 * (before + after - 2 * times[k])) >= -greatest[i]) return greatest[i];
      return -scalarMinimum(negated, before, after, times[k]).value;
    });
  });
  return Array.from(row, (_, i) => byPart.map((maxima) => maxima[i]));
}
