import { bindKernel, type BoundKernel } from '../../kernel/kernel';
import type { Scenario } from '../../model/scenario';
import { breakpointsOf } from '../../simulation/runner';
import { formulationOf, type Formulation } from './formulation';
import { bindDifferentiable, BoundRecordKernel, type Differentiable } from './hamiltonian';

/** A smoothing width too small to change a result. With 0, a ramp would be undefined. */
const NO_SMOOTHING = 1e-14;

/** A formulation with a scenario's numbers. `smoothing` is the relative width of its rounded corners and ramps. */
export class ControlProblem {
  readonly formulation: Formulation;
  /** The number of compartments, of states in all, and of optimised controls. */
  readonly compartments: number;
  readonly states: number;
  readonly controls: number;
  /** The length of a record (t, x, u). */
  readonly width: number;
  readonly span: number;
  /** For the formulation's kernels. */
  readonly constants: Float64Array;
  readonly breakpoints: readonly number[];
  /** x′ = f(t, x, u). */
  readonly rates: BoundRecordKernel;
  /** ∂H/∂x, which is −λ′, and then ∂H/∂u. */
  readonly hamiltonianGradient: BoundRecordKernel;
  /** The excess of each path constraint. */
  readonly path: Differentiable<BoundRecordKernel>;
  /** J, then the excess of each end constraint. */
  readonly end: Differentiable<BoundRecordKernel>;
  readonly curvatures: BoundRecordKernel;
  readonly bounds: BoundKernel;

  constructor(
    readonly scenario: Scenario,
    free: readonly string[],
    readonly smoothing = NO_SMOOTHING,
  ) {
    const formulation = (this.formulation = formulationOf(scenario.system, free));
    this.bounds = bindKernel(formulation.bounds, scenario.constants);
    const sizes = formulation.isSmoothed ? [smoothing, ...typicalSizes(scenario, this.bounds, free.length)] : [];
    const constants = (this.constants = Float64Array.from([...scenario.constants, ...sizes]));
    this.compartments = scenario.initial.length;
    this.states = formulation.layout.states.length;
    this.controls = free.length;
    this.width = 1 + this.states + this.controls;
    this.span = scenario.end - scenario.start;
    this.breakpoints = breakpointsOf(scenario, formulation.switches, scenario.end);
    this.rates = new BoundRecordKernel(formulation.ratesKernel, constants);
    this.hamiltonianGradient = new BoundRecordKernel(formulation.hamiltonianGradientKernel, constants);
    this.path = bindDifferentiable(formulation.path, constants);
    this.end = bindDifferentiable(formulation.end, constants);
    this.curvatures = new BoundRecordKernel(formulation.curvatures, constants);
  }

  smoothedBy(width: number): ControlProblem {
    return this.formulation.isSmoothed
      ? new ControlProblem(this.scenario, this.formulation.layout.controls, width)
      : this;
  }

  get isConstrained(): boolean {
    return this.scenario.model.constraints.length > 0;
  }
}

/** The typical size of each compartment, then of each control. */
function typicalSizes({ initial, start }: Scenario, bounds: BoundKernel, controls: number): number[] {
  const limits = new Float64Array(2 * controls);
  bounds(start, limits, limits);
  const smallest = Math.min(...initial.map((value) => Math.abs(value) || Infinity));
  return [
    ...initial.map((value) => Math.abs(value) || (smallest < Infinity ? smallest : 1)),
    ...limits.subarray(controls).map((max, j) => Math.max(Math.abs(max), Math.abs(limits[j]))),
  ];
}
