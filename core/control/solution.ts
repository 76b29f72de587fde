/** The solution that either method returns, and its conversion to a result: series by name, arcs and constraints. */
import { controlProblems as problems } from '../diagnostics/catalogue/control';
import { isError, toDiagnostics, type Finding } from '../diagnostics/diagnostic';
import { evaluate } from '../expression/evaluate';
import { TIME_NAME } from '../expression/expression';
import { zeros } from '../numerics/zeros';
import { negativeCompartments } from '../simulation/simulate';
import { trajectoryOf } from '../simulation/trajectory';
import type { Inequality } from './problem/formulation';
import type { ControlProblem } from './problem/problem';
import type { Arc, ConstraintResult, Iteration, OptimizeResult } from './result';
import { controlSizes } from './search/optimality';
import type { Mesh } from './shooting/mesh';
import { stateReader, type Verified } from './verify';

export interface ControlSolution {
  mesh: Mesh;
  controls: Float64Array;
  verified: Verified;
  /** There are none across events on conditions. */
  adjoints?: AdjointPath;
  residual: number;
  errorEstimate: number;
  iterations: number;
  starts: number;
  history: Iteration[];
  /** For each inequality, path constraints first: its largest excess relative to its scale, and its multiplier. */
  violations: readonly number[];
  shadowPrices: readonly number[];
  localOptima: number[];
  /** If one of these is an error, the controls are not an optimum. */
  findings: Finding[];
}

export type Description = Omit<OptimizeResult, 'method' | 'baselineObjective' | 'baselineBroken' | 'chosen'>;

/** The solution as plain series and numbers, keyed by the model's names. */
export function describeSolution(problem: ControlProblem, solution: ControlSolution): Description {
  const { scenario, formulation } = problem;
  const { model, system } = scenario;
  const { times, solution: dense, signal, objective } = solution.verified;
  const free = formulation.optimised;
  const state = new Float64Array(dense.size);
  const path = { times, isSampled: true, events: dense.events, at: (t: number) => dense.at(t, state) };
  const trajectory = trajectoryOf(scenario, path, { free, signal });
  const adjoints = solution.adjoints ? adjointsAt(problem, solution.adjoints, times) : [];
  const { constraints, findings } = assessConstraints(problem, solution);
  const warnings = [
    ...toDiagnostics(model.text, [...findings, ...solution.findings]),
    ...scenario.warnings,
    ...negativeCompartments(model, trajectory, (size) => slackOf(solution, size)),
  ];
  const { residual, errorEstimate, iterations, starts, localOptima, history } = solution;
  return {
    objective,
    converged: !warnings.some(isError),
    iterations,
    starts,
    residual,
    errorEstimate,
    strategy: scenario.strategy?.name ?? null,
    optimised: [...free],
    ...trajectory,
    adjoints: Object.fromEntries(adjoints.map((values, i) => [system.states[i], values])),
    bounds: boundsAlong(problem, times),
    ...describeArcs(problem, solution),
    constraints,
    localOptima,
    history,
    warnings,
  };
}

/**
 * A stock that a constraint keeps from running out ends as far below zero as the constraint is exceeded, whether that
 * is written in the stock's units or as a fraction. The factor 2 is a margin.
 */
function slackOf({ verified, violations }: ControlSolution, size: number): number {
  const excesses = [...verified.pathExcesses.flat(), ...verified.endExcesses, ...violations.map((each) => each * size)];
  return Math.min(CONSTRAINT_TOLERANCE * size, 2 * excesses.reduce((largest, each) => Math.max(largest, each), 0));
}

function boundsAlong(
  { formulation, bounds, controls, openSides }: ControlProblem,
  times: readonly number[],
): Description['bounds'] {
  const row = new Float64Array(2 * controls);
  const columns = Array.from(row, (): number[] => []);
  for (const t of times) {
    bounds(t, row, row);
    for (let i = 0; i < row.length; i++) columns[i].push(row[i]);
  }
  return Object.fromEntries(
    formulation.optimised.map((name, j) => [
      name,
      { min: openSides[j].min ? [] : columns[j], max: openSides[j].max ? [] : columns[controls + j] },
    ]),
  );
}

function describeArcs(
  problem: ControlProblem,
  solution: ControlSolution,
): Pick<Description, 'arcs' | 'switchingTimes'> {
  const { formulation, openSides } = problem;
  const { mesh, controls, shadowPrices } = solution;
  // A control between its bounds may be keeping the state on a constraint: a boundary arc, not a singular one.
  const hasActivePathConstraint = formulation.pathInequalities.some((_, index) => shadowPrices[index] > 0);
  // Where J is the same for all controls, as at a given end time in a minimum-time problem, any feasible control is
  // optimal. A value between the bounds is then no evidence that the switching function vanishes.
  const { running, terminal, peak } = problem.scenario.model.objective;
  const isDetermined = [running, terminal, peak, ...formulation.controls.map(({ cost }) => cost)].some(
    (term) => term && !['constant', 'time'].includes(term.dependence),
  );
  const canBeSingular = isDetermined && !hasActivePathConstraint;
  const described = formulation.optimised.map((name, j) => {
    // A control that cannot jump from bound to bound has no bang-bang or singular arcs.
    const isLinear = formulation.shapes[j] === 'linear' && !problem.isRateLimited(j);
    const arcs = arcsOf(mesh, controls, j, isLinear && canBeSingular ? 'singular' : 'interior');
    const own = isLinear ? withSharpSwitches(mesh, controls, j, arcs) : arcs;
    const isMadeUp = ({ kind }: Arc): boolean => (kind === 'min' || kind === 'max') && openSides[j][kind];
    return { name, isLinear, arcs: own.map((arc): Arc => (isMadeUp(arc) ? { ...arc, kind: 'interior' } : arc)) };
  });
  const linear = described.filter(({ isLinear }) => isLinear);
  return {
    arcs: Object.fromEntries(described.map(({ name, arcs }) => [name, arcs])),
    switchingTimes: Object.fromEntries(linear.map(({ name, arcs }) => [name, arcs.slice(1).map(({ from }) => from)])),
  };
}

/** The adjoints λ at the start of each step. `data` holds the steps' records, `stride` numbers apart. */
interface AdjointPath {
  data: Float64Array;
  stride: number;
  steps: number;
  read: (step: number, out: Float64Array) => void;
  /** False if the adjoints jump, are stiff or have advanced terms. They are then interpolated linearly. */
  isSmooth: boolean;
}

/** Each compartment's adjoint at ascending `times`, by cubic Hermite interpolation with λ′ = −∂H/∂x. */
function adjointsAt(problem: ControlProblem, path: AdjointPath, times: readonly number[]): number[][] {
  const { compartments, states, controls, hamiltonianGradient } = problem;
  const { data, stride, steps, isSmooth } = path;
  const newKnot = () => ({ time: 0, value: zeros(states), hamiltonianGradient: zeros(states + controls) });
  const load = (knot: ReturnType<typeof newKnot>, step: number): void => {
    knot.time = data[step * stride];
    path.read(step, knot.value);
    if (isSmooth) hamiltonianGradient.run(data, step * stride, knot.hamiltonianGradient, knot.value);
  };
  let [left, right] = [newKnot(), newKnot()];
  let next = 1;
  load(left, 0);
  load(right, next);

  const series = Array.from({ length: compartments }, (): number[] => []);
  for (const t of times) {
    while (t > right.time && next < steps) {
      [left, right] = [right, left];
      load(right, ++next);
    }
    const h = right.time - left.time;
    const s = (t - left.time) / h;
    const cubicWeight = isSmooth ? s * (1 - s) : 0;
    for (let i = 0; i < compartments; i++) {
      const change = right.value[i] - left.value[i];
      const cubic =
        cubicWeight *
        (s * (h * right.hamiltonianGradient[i] + change) - (1 - s) * (h * left.hamiltonianGradient[i] + change));
      series[i].push((1 - s) * left.value[i] + s * right.value[i] + cubic);
    }
  }
  return series;
}

/** A control within this distance of a bound, relative to its size, is on the bound. */
const ON_BOUND_TOLERANCE = 2e-3;
/** A linear control that leaves its bounds for less than this fraction of the time span is only switching. */
const MAX_SWITCH_DURATION = 0.01;
/** An interval this short stands for a jump, as between two held levels, and is no arc. */
export const MAX_JUMP_DURATION = 1e-8;

/** The intervals on which one control is at each bound. The other intervals get the kind `between`. */
function arcsOf(mesh: Mesh, values: Float64Array, control: number, between: 'interior' | 'singular'): Arc[] {
  const { nodes, controls, lower, upper } = mesh;
  const near = ON_BOUND_TOLERANCE * controlSizes(mesh, values)[control];
  const kindAt = (k: number): Arc['kind'] => {
    const i = k * controls + control;
    if (values[i] - lower[i] <= near) return 'min';
    return upper[i] - values[i] <= near ? 'max' : between;
  };
  const arcs: Arc[] = [];
  for (let k = 0; k + 1 < nodes.length; k++) {
    const isJump = nodes[k + 1] - nodes[k] < MAX_JUMP_DURATION * (nodes[nodes.length - 1] - nodes[0]);
    extend(arcs, {
      kind: isJump || kindAt(k) === kindAt(k + 1) ? kindAt(k) : between,
      from: nodes[k],
      to: nodes[k + 1],
    });
  }
  return arcs;
}

/** Replaces each brief passage between bounds by a bang-bang switch with the same integral of the control. */
function withSharpSwitches(mesh: Mesh, values: Float64Array, control: number, arcs: readonly Arc[]): Arc[] {
  const span = mesh.nodes[mesh.nodes.length - 1] - mesh.nodes[0];
  const sharp: Arc[] = [];
  arcs.forEach((arc, index) => {
    const { kind, from, to } = arc;
    if (kind === 'min' || kind === 'max' || to - from > MAX_SWITCH_DURATION * span) {
      extend(sharp, arc);
      return;
    }
    const before = (arcs[index - 1] ?? arcs[index + 1]).kind;
    const after = (arcs[index + 1] ?? arcs[index - 1]).kind;
    const timeAtMax = integralOfScaledControl(mesh, values, control, arc);
    const at = before === 'max' ? from + timeAtMax : to - timeAtMax;
    extend(sharp, { kind: before, from, to: at });
    extend(sharp, { kind: after, from: at, to });
  });
  return sharp;
}

function extend(arcs: Arc[], arc: Arc): void {
  const last = arcs.at(-1);
  if (last?.kind === arc.kind) last.to = arc.to;
  else arcs.push({ ...arc });
}

function integralOfScaledControl(
  { nodes, controls, lower, upper }: Mesh,
  values: Float64Array,
  control: number,
  arc: Arc,
): number {
  const scaledAt = (k: number): number => {
    const i = k * controls + control;
    return (values[i] - lower[i]) / (upper[i] - lower[i]) || 0;
  };
  let total = 0;
  for (let k = nodes.indexOf(arc.from); nodes[k] < arc.to; k++) {
    total += ((nodes[k + 1] - nodes[k]) * (scaledAt(k) + scaledAt(k + 1))) / 2;
  }
  return total;
}

/** A constraint may be violated by this fraction of its scale, and is active if it is this near to its bound. */
export const CONSTRAINT_TOLERANCE = 1e-3;

/** One side of a constraint along the times at which it applies. */
interface Side {
  inequality: Inequality;
  violation: number;
  shadowPrice: number;
  bounds: number[];
  values: number[];
  /** The index at which the excess is largest. */
  worst: number;
}

/** Evaluates each constraint on the verified solution, with an error for each that is violated. */
function assessConstraints(
  problem: ControlProblem,
  solution: ControlSolution,
): { constraints: Record<string, ConstraintResult>; findings: Finding[] } {
  const sides = sidesOf(problem, solution);
  const findings = sides
    .filter(({ violation }) => !(violation <= CONSTRAINT_TOLERANCE))
    .map(({ inequality: { constraint, side }, bounds, values, worst }) => ({
      range: constraint.range,
      problem: problems.infeasible(
        constraint.name,
        constraint.min === constraint.max ? 'equals' : side,
        bounds[worst],
        values[worst],
      ),
    }));
  const isOptimum = ![...findings, ...solution.findings].some(({ problem }) => isError(problem));
  const entries = problem.scenario.model.constraints.map((constraint) => {
    const own = sides.filter(({ inequality }) => inequality.constraint === constraint);
    const summary = summarise(own);
    return [constraint.name, isOptimum ? summary : { ...summary, shadowPrice: null }] as const;
  });
  return { constraints: Object.fromEntries(entries), findings };
}

function sidesOf(problem: ControlProblem, { verified, violations, shadowPrices }: ControlSolution): Side[] {
  const { formulation, scenario, states } = problem;
  const [state, stateAt] = [zeros(states), stateReader(problem, verified.solution)];
  const valueAt = (t: number, name: string): number => {
    if (formulation.switched.includes(name)) return stateAt(t, state)[formulation.layout.states.indexOf(name)];
    return name === TIME_NAME ? t : scenario.valueOf(name);
  };
  const allExcesses = [...verified.pathExcesses, ...verified.endExcesses.map((excess) => [excess])];
  return [...formulation.pathInequalities, ...formulation.endInequalities].map((inequality, index) => {
    const excesses = allExcesses[index];
    const times = inequality.constraint.kind === 'always' ? verified.times : [scenario.end];
    const bounds = times.map((t) => evaluate(inequality.bound, (name) => valueAt(t, name)));
    const sign = inequality.side === 'max' ? 1 : -1;
    return {
      inequality,
      violation: violations[index],
      shadowPrice: shadowPrices[index],
      bounds,
      values: excesses.map((excess, k) => bounds[k] + sign * excess),
      worst: excesses.reduce((worst, excess, k) => (excess > excesses[worst] ? k : worst), 0),
    };
  });
}

function summarise(sides: Side[]): ConstraintResult {
  const nearest = sides.reduce((a, b) => (b.violation > a.violation ? b : a));
  const [min, max] = ['min', 'max'].map((side) => sides.find(({ inequality }) => inequality.side === side)?.bounds);
  const { kind } = nearest.inequality.constraint;
  const [first, second = 0] = sides.map(({ shadowPrice }) => shadowPrice);
  const isEquality = min?.every((bound, k) => bound === max?.[k]) ?? false;
  return {
    kind,
    value: nearest.values[nearest.worst],
    min: min?.[nearest.worst] ?? null,
    max: max?.[nearest.worst] ?? null,
    satisfied: nearest.violation <= CONSTRAINT_TOLERANCE,
    active: nearest.violation >= -CONSTRAINT_TOLERANCE,
    // For an equality, only the difference of the two sides' multipliers is determined.
    shadowPrice: isEquality ? Math.abs(first - second) : first + second,
    ...(kind === 'always' && { series: { value: nearest.values, min, max } }),
  };
}
