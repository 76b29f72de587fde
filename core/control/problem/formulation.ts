import { cached, memoisedByNames, namesOf } from '../../collections';
import { findTimeSwitches, type TimeSwitches } from '../../expression/breakpoints';
import { derivative, sparseJacobian } from '../../expression/differentiate';
import { subtract, sum, symbol, TIME_NAME, ZERO, type Expr } from '../../expression/expression';
import { isJump } from '../../expression/operators';
import { printText } from '../../expression/print-text';
import { dependentNodes, fold, postOrder, symbolsOf } from '../../expression/traverse';
import { compileKernel, type Kernel } from '../../kernel/kernel';
import { jumpOf, switchedConstants } from '../../model/events';
import { isOpenBound, type Constraint, type Control, type Formula } from '../../model/model';
import { defaultFormula } from '../../model/read/formulas';
import type { System } from '../../model/system';
import { RAMP_WIDTH } from '../../simulation/ramps';
import { Runner } from '../../simulation/runner';
import { runningCost, terminalCost } from '../objective';
import {
  adjointName,
  compileDifferentiable,
  compileOnRecords,
  hamiltonian,
  hamiltonianGradient,
  type Differentiable,
  type RecordKernel,
  type RecordLayout,
} from './hamiltonian';
import { feedbackParameters, type Jump } from './jumps';
import { Lags } from './lags';
import { smoothed, smoothingConstants, withRoundCorners, withSmoothIntegrands } from './smoothing';

const SMALL_MODEL_NODES = 800;

/** The level P of `objective.peak`. It contains a space, so it cannot clash with a user's name. */
export const PEAK_LEVEL = 'peak level';

/** The least peak of g is the least constant P with g ≤ P at all times: one more control, and a path constraint. */
export function peakProblem(peak: Formula): { control: Control; constraint: Constraint } {
  const { range } = peak;
  const [min, max, zero] = [-Infinity, Infinity, 0].map((value) => defaultFormula(value, range));
  return {
    control: { name: PEAK_LEVEL, range, min, max, baseline: zero, cost: zero, maxRate: zero },
    constraint: { name: PEAK_LEVEL, range, kind: 'always', value: peak, max: { ...zero, expr: symbol(PEAK_LEVEL) } },
  };
}

/** One side of a constraint, written as excess ≤ 0. */
export interface Inequality {
  readonly constraint: Constraint;
  readonly side: 'min' | 'max';
  readonly bound: Expr;
  readonly excess: Expr;
}

/**
 * An optimal control problem in Mayer form, compiled but with no parameter values yet. J is a function of the final
 * state, which holds the compartments, the accumulated running cost, the integral of each `integral` constraint, and
 * the parameters that events set.
 */
export class Formulation {
  readonly layout: RecordLayout;
  /** Those that are `optimised`, then the level of the peak if there is one. Its inequality is the last on the path. */
  readonly controls: readonly Control[];
  readonly hasPeak: boolean;
  readonly lags: Lags;
  readonly switched: readonly string[];
  /** The states and lags that the controls can move, each with the variable that it is `of`. */
  readonly movable: readonly { name: string; of: string }[];
  readonly shapes: readonly ControlShape[];
  /** f, and the gradient of H by x and then by u. */
  readonly rates: readonly Expr[];
  readonly hamiltonianGradient: readonly Expr[];
  /** Whether a whole step fits into one function that V8 optimises quickly. */
  readonly isSmall: boolean;
  readonly ratesKernel: RecordKernel;
  readonly hamiltonianGradientKernel: RecordKernel;
  /** The excesses of `pathInequalities`. */
  readonly path: Differentiable;
  /** J, then the excesses of `endInequalities`. */
  readonly end: Differentiable;
  readonly pathInequalities: readonly Inequality[];
  readonly endInequalities: readonly Inequality[];
  /** ∂²H/∂u² for each control, then for each lag of one. */
  readonly curvatures: RecordKernel;
  /** Whether ∂²H/∂u² is constant, as for the usual quadratic costs. */
  readonly hasFixedCurvature: boolean;
  /** Each control's min, then each one's max, as functions of time and `switched`. A bound that is missing gives 0. */
  readonly bounds: Kernel;
  readonly switches: TimeSwitches;
  readonly jumpsInTime: boolean;
  readonly jumpsWithState: boolean;
  /** Whether only integrands jump with the state, as the time above a threshold does. */
  readonly countsThresholds: boolean;
  /** Whether corners or jumps are smoothed. The width of the smoothing is then one of the kernels' constants. */
  readonly isSmoothed: boolean;
  /** Integrates the same state with the adaptive solver, which shares no code with the optimiser's own steps. */
  readonly runner: Runner;
  private readonly smoothJump: (values: readonly Expr[]) => Expr[];
  private readonly compiledJumps = new Map<string, Jump>();
  private compiledJacobian: RecordKernel | undefined;
  private compiledHamiltonian: RecordKernel | undefined;

  constructor(
    system: System,
    readonly optimised: readonly string[],
  ) {
    const { model, states } = system;
    const peak = model.objective.peak ? [peakProblem(model.objective.peak)] : [];
    const free = [...optimised, ...peak.map(({ control }) => control.name)];
    this.hasPeak = peak.length > 0;
    const switched = (this.switched = switchedConstants(system).filter((name) => !optimised.includes(name)));
    const moved = [...states, ...feedbackParameters(system).filter((name) => switched.includes(name))];
    const lags = (this.lags = new Lags(system, optimised, switched));
    // What is smoothed in a variable is smoothed in its lags too.
    this.movable = [
      ...moved.map((name) => ({ name, of: name })),
      ...lags.ofStates.filter(({ of }) => moved.includes(of)),
    ];
    const allStates = namesOf(this.movable);
    const allControls = [...free, ...namesOf(lags.ofControls)];
    const constants = [...system.constants, ...lags.constants, ...smoothingConstants(allStates, allControls)];
    const specialise = (exprs: readonly Expr[]): Expr[] => lags.specialise(exprs);
    const integrals = model.constraints.filter(({ kind }) => kind === 'integral');
    const integrands = [runningCost(model), ...integrals.map(({ value }) => value.expr)];
    const totals = integrands.map((_, index) => `total ${index}`);
    const inequalities = [...model.constraints, ...peak.map(({ constraint }) => constraint)].flatMap((constraint) => {
      const index = integrals.indexOf(constraint);
      return inequalitiesOf(constraint, index < 0 ? constraint.value.expr : symbol(totals[index + 1]), specialise);
    });

    this.layout = { constants, states: [...states, ...totals, ...switched], controls: free, lags: lags.names };
    const declared = [...model.controls, ...peak.map(({ control }) => control)];
    this.controls = free.flatMap((name) => declared.filter((control) => control.name === name));
    this.pathInequalities = inequalities.filter(({ constraint }) => constraint.kind === 'always');
    this.endInequalities = inequalities.filter(({ constraint }) => constraint.kind !== 'always');
    const rates = specialise([
      ...model.compartments.map((compartment) => compartment.derivative),
      ...integrands,
      ...switched.map(() => ZERO),
    ]);
    const jumps = specialise(
      model.events.flatMap((event) => [...jumpOf(model, event, system.initialisation, switched).values()]),
    );
    this.jumpsWithState = jumpsWith([...rates, ...jumps], allStates);
    this.countsThresholds =
      this.jumpsWithState &&
      !jumpsWith([...rates.slice(0, states.length), ...jumps], allStates) &&
      !jumpsWith(rates, namesOf(lags.ofStates));
    const smooth = this.countsThresholds ? withSmoothIntegrands : smoothed;
    this.rates = lags.withPresent(smooth(rates, allStates, allControls));
    const objective = sum([
      symbol(totals[0]),
      ...specialise([terminalCost(model)]),
      ...peak.map(() => symbol(PEAK_LEVEL)),
    ]);
    const path = this.pathInequalities.map(({ excess }) => excess);
    const bounds = specialise(
      (['min', 'max'] as const).flatMap((side) =>
        this.controls.map((each) => (isOpenBound(each[side].expr) ? ZERO : each[side].expr)),
      ),
    );

    const end = [objective, ...this.endInequalities.map(({ excess }) => excess)];
    const [smoothPath, smoothEnd] = [path, end].map((exprs) =>
      lags.withPresent(withRoundCorners(exprs, allStates, allControls)),
    );
    const smoothJumps = smoothed(jumps, allStates, allControls);
    this.isSmoothed = symbolsOf([...this.rates, ...smoothPath, ...smoothEnd, ...smoothJumps]).has(RAMP_WIDTH);
    this.smoothJump = (values) => lags.withPresent(smoothed(specialise(values), this.isSmoothed ? allStates : [], []));
    this.hamiltonianGradient = hamiltonianGradient(this.rates, this.layout);
    this.isSmall =
      lags.names.length === 0 &&
      postOrder(this.hamiltonianGradient).length + 10 * this.rates.length <= SMALL_MODEL_NODES;
    this.ratesKernel = compileOnRecords(this.rates, this.layout);
    this.hamiltonianGradientKernel = compileOnRecords(this.hamiltonianGradient, this.layout, this.rates.length);
    this.path = compileDifferentiable(smoothPath, this.layout);
    this.end = compileDifferentiable(smoothEnd, this.layout);
    const curvatures = allControls.map((name, j) => derivative(this.hamiltonianGradient[this.rates.length + j], name));
    this.curvatures = compileOnRecords(curvatures, this.layout, this.rates.length);
    // The running cost's own adjoint is always 1.
    const held = constants.filter((name) => !free.includes(name) && !moved.includes(name));
    const fixed = new Set([...held.filter((name) => !switched.includes(name)), adjointName(system.states.length)]);
    this.hasFixedCurvature = [...symbolsOf(curvatures)].every((name) => fixed.has(name));
    this.bounds = compileKernel(bounds, { constants, states: switched });

    const overTime = [...rates, ...path, ...bounds];
    this.shapes = free.map((name) =>
      shapeOf(rates, [name, ...namesOf(lags.ofControls.filter(({ of }) => of === name))]),
    );
    // The ends of the histories are the problem's own breakpoints: a scenario has no value for their constants.
    this.switches = findTimeSwitches(overTime, (name) => held.includes(name) && !lags.constants.includes(name));
    this.jumpsInTime =
      jumpsWith(overTime, [TIME_NAME]) || model.events.length > 0 || this.controls.some(({ hold }) => hold);
    this.runner = new Runner(system, { integrands, free: optimised });
  }

  /** An event's new values. Which parameters follow those that it sets depends on the scenario. */
  compileJump(jump: ReadonlyMap<string, Expr>): Jump {
    const key = Array.from(jump, ([name, value]) => `${name} = ${printText(value)}`).join(';');
    return cached(this.compiledJumps, key, () => ({
      ...compileDifferentiable(this.smoothJump([...jump.values()]), this.layout),
      targets: Array.from(jump.keys(), (name) => this.layout.states.indexOf(name)),
    }));
  }

  /** ∂f/∂x, for stiff problems. It is dense and row-major, and only the non-zero entries are written. */
  get jacobian(): RecordKernel {
    if (this.compiledJacobian) return this.compiledJacobian;
    const entries = sparseJacobian(this.rates, this.layout.states);
    const positions = entries.map(({ row, column }) => row * this.rates.length + column);
    const values = entries.map(({ value }) => value);
    return (this.compiledJacobian = compileOnRecords(values, this.layout, 0, positions));
  }

  get hamiltonian(): RecordKernel {
    return (this.compiledHamiltonian ??= compileOnRecords([hamiltonian(this.rates)], this.layout, this.rates.length));
  }
}

export const formulationOf = memoisedByNames((system: System, free) => new Formulation(system, free));

export function inequalitiesOf(
  constraint: Constraint,
  quantity: Expr,
  specialise = (exprs: Expr[]) => exprs,
): Inequality[] {
  return (['min', 'max'] as const).flatMap((side) => {
    const written = constraint[side];
    if (!written) return [];
    const [value, bound] = specialise([quantity, written.expr]);
    return { constraint, side, bound, excess: side === 'max' ? subtract(value, bound) : subtract(bound, value) };
  });
}

/** How a control enters the Hamiltonian, which decides how H is minimised. */
type ControlShape = 'absent' | 'linear' | 'quadratic' | 'general';

const SHAPES_BY_DEGREE: readonly ControlShape[] = ['absent', 'linear', 'quadratic'];

/** `names` are the control and its lags. */
function shapeOf(exprs: readonly Expr[], names: readonly string[]): ControlShape {
  const degrees = names.flatMap((name) => fold<number>(exprs, (node, args) => degreeOf(node, args, name)));
  return SHAPES_BY_DEGREE[Math.max(...degrees)] ?? 'general';
}

/** The degree as a polynomial in the control, or infinity. */
function degreeOf(node: Expr, degrees: number[], control: string): number {
  if (node.kind === 'symbol') return node.name === control ? 1 : 0;
  if (degrees.every((degree) => degree === 0)) return 0;
  const [a, b, c] = degrees;
  switch (node.kind) {
    case 'named':
    case 'negate':
      return a;
    case '+':
    case '-':
      return Math.max(a, b);
    case '*':
      return a + b;
    case '/':
      return b === 0 ? a : Infinity;
    case 'if':
      return a === 0 ? Math.max(b, c) : Infinity;
    case '^': {
      const [, exponent] = node.args;
      const isWhole = exponent.kind === 'number' && Number.isInteger(exponent.value) && exponent.value > 0;
      return isWhole ? a * exponent.value : Infinity;
    }
    default:
      return Infinity;
  }
}

const isDiscontinuous = (node: Expr): boolean =>
  node.kind === 'table' ? node.table.interpolation === 'step' : isJump(node.kind);

/** Whether the expressions can jump as one of the names changes. */
function jumpsWith(exprs: readonly Expr[], names: readonly string[]): boolean {
  const wanted = new Set(names);
  return [...dependentNodes(exprs, (name) => wanted.has(name))].some(isDiscontinuous);
}
