import { memoised } from '../../collections';
import type { TimeSwitches } from '../../expression/breakpoints';
import { derivative, sparseJacobian } from '../../expression/differentiate';
import { add, subtract, symbol, TIME_NAME, type Expr } from '../../expression/expression';
import { postOrder, symbolsOf } from '../../expression/traverse';
import { compileKernel, type Kernel } from '../../kernel/kernel';
import type { Constraint, Control } from '../../model/model';
import type { System } from '../../model/system';
import { RAMP_WIDTH } from '../../simulation/ramps';
import { Runner } from '../../simulation/runner';
import { runningCost } from '../objective';
import {
  compileDifferentiable,
  compileOnRecords,
  slopesOf,
  weightedSum,
  weightName,
  type Differentiable,
  type RecordKernel,
  type RecordLayout,
} from './record-kernels';
import { smoothed, smoothingConstants, withRoundCorners } from './smoothing';
import { jumpsWith, shapeOf, type ControlShape } from './structure';

const SMALL_MODEL_NODES = 800;

/** One side of a constraint, as an excess that must not be positive. */
export interface Inequality {
  readonly constraint: Constraint;
  readonly side: 'min' | 'max';
  readonly bound: Expr;
  readonly excess: Expr;
}

/**
 * An optimal control problem in Mayer's form, compiled and free of numbers. The state is the compartments, then the
 * running cost so far, then the integral of each `integral` constraint.
 */
export class Formulation {
  readonly layout: RecordLayout;
  readonly controls: readonly Control[];
  readonly shapes: readonly ControlShape[];
  /** The state's rates of change, and the Hamiltonian's derivatives by the state and then by the controls. */
  readonly rates: readonly Expr[];
  readonly hamiltonianSlopes: readonly Expr[];
  /** Whether a whole step fits into one function that V8 optimises quickly. */
  readonly isSmall: boolean;
  readonly flow: Differentiable;
  /** The excesses of `pathInequalities`. */
  readonly path: Differentiable;
  /** J, then the excesses of `endInequalities`. */
  readonly end: Differentiable;
  readonly pathInequalities: readonly Inequality[];
  readonly endInequalities: readonly Inequality[];
  /** The second derivative of the Hamiltonian by each control. */
  readonly curvatures: RecordKernel;
  /** Whether they are the same at all times, as for the usual quadratic costs. */
  readonly hasFixedCurvature: boolean;
  /** Each control's min, then each one's max, as functions of time. */
  readonly bounds: Kernel;
  readonly switches: TimeSwitches;
  readonly jumpsInTime: boolean;
  readonly jumpsWithState: boolean;
  /** Whether the kernels round corners or ramp jumps, by the width among their constants. */
  readonly isSmoothed: boolean;
  /** Integrates the same state with the adaptive solver, which shares no code with the optimiser's own steps. */
  readonly runner: Runner;
  private compiledJacobian: RecordKernel | undefined;
  private compiledHamiltonian: RecordKernel | undefined;

  constructor(system: System, free: readonly string[]) {
    const { model, states } = system;
    const constants = [...system.constants, ...smoothingConstants(states, free)];
    const specialise = (exprs: readonly Expr[]): Expr[] => system.specialise(exprs, free);
    const integrals = model.constraints.filter(({ kind }) => kind === 'integral');
    const integrands = [runningCost(model), ...integrals.map(({ value }) => value.expr)];
    const totals = integrands.map((_, index) => `total ${index}`);
    const inequalities = model.constraints.flatMap((constraint) => {
      const index = integrals.indexOf(constraint);
      return inequalitiesOf(constraint, index < 0 ? constraint.value.expr : symbol(totals[index + 1]), specialise);
    });

    this.layout = { constants, states: [...system.states, ...totals], controls: free };
    this.controls = free.flatMap((name) => model.controls.filter((control) => control.name === name));
    this.pathInequalities = inequalities.filter(({ constraint }) => constraint.kind === 'always');
    this.endInequalities = inequalities.filter(({ constraint }) => constraint.kind !== 'always');
    const rates = specialise([...model.compartments.map((compartment) => compartment.derivative), ...integrands]);
    this.rates = smoothed(rates, states, free);
    const objective = add(symbol(totals[0]), specialise([model.objective.terminal.expr])[0]);
    const path = this.pathInequalities.map(({ excess }) => excess);
    const bounds = specialise(
      (['min', 'max'] as const).flatMap((side) => this.controls.map((each) => each[side].expr)),
    );

    const end = [objective, ...this.endInequalities.map(({ excess }) => excess)];
    const [roundPath, roundEnd] = [path, end].map((exprs) => withRoundCorners(exprs, states, free));
    this.isSmoothed = symbolsOf([...this.rates, ...roundPath, ...roundEnd]).has(RAMP_WIDTH);
    this.hamiltonianSlopes = slopesOf(this.rates, this.layout);
    this.isSmall = postOrder(this.hamiltonianSlopes).length + 10 * this.rates.length <= SMALL_MODEL_NODES;
    this.flow = compileDifferentiable(this.rates, this.layout, this.hamiltonianSlopes);
    this.path = compileDifferentiable(roundPath, this.layout);
    this.end = compileDifferentiable(roundEnd, this.layout);
    const slopes = this.hamiltonianSlopes.slice(this.rates.length);
    const curvatures = slopes.map((slope, index) => derivative(slope, free[index]));
    this.curvatures = compileOnRecords(curvatures, this.layout, this.rates.length);
    // The running cost's own adjoint is always 1.
    const fixed = new Set([...constants.filter((name) => !free.includes(name)), weightName(system.states.length)]);
    this.hasFixedCurvature = [...symbolsOf(curvatures)].every((name) => fixed.has(name));
    this.bounds = compileKernel(bounds, { constants, states: [] });

    const overTime = [...rates, ...path, ...bounds];
    this.shapes = free.map((name) => shapeOf(rates, name));
    this.switches = system.switchesOf(overTime, free);
    this.jumpsInTime = jumpsWith(overTime, [TIME_NAME]);
    this.jumpsWithState = jumpsWith(rates, states);
    this.runner = new Runner(system, { integrands, free });
  }

  /** The rates by the state, dense and row-major; only what is not zero is written. For stiff problems. */
  get jacobian(): RecordKernel {
    if (this.compiledJacobian) return this.compiledJacobian;
    const entries = sparseJacobian(this.rates, this.layout.states);
    const positions = entries.map(({ row, column }) => row * this.rates.length + column);
    const values = entries.map(({ value }) => value);
    return (this.compiledJacobian = compileOnRecords(values, this.layout, 0, positions));
  }

  get hamiltonian(): RecordKernel {
    return (this.compiledHamiltonian ??= compileOnRecords([weightedSum(this.rates)], this.layout, this.rates.length));
  }
}

function inequalitiesOf(constraint: Constraint, quantity: Expr, specialise: (exprs: Expr[]) => Expr[]): Inequality[] {
  return (['min', 'max'] as const).flatMap((side) => {
    const written = constraint[side];
    if (!written) return [];
    const [value, bound] = specialise([quantity, written.expr]);
    return { constraint, side, bound, excess: side === 'max' ? subtract(value, bound) : subtract(bound, value) };
  });
}

const formulationsOf = memoised<System, Map<string, Formulation>>(() => new Map());

/** Compiled once for each system and choice of controls. */
export function formulationOf(system: System, free: readonly string[]): Formulation {
  const known = formulationsOf(system);
  const formulation = known.get(free.join()) ?? new Formulation(system, free);
  known.set(free.join(), formulation);
  return formulation;
}
