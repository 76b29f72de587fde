import { breakpointsOf } from '../../analysis/run/runner';
import { bindKernel, type BoundKernel } from '../../kernel/kernel';
import type { Scenario } from '../../model/scenario';
import { formulationOf, type Formulation } from './formulation';
import { bindDifferentiable, BoundRecordKernel, type Differentiable } from './record-kernels';

/** A formulation with a scenario's numbers. */
export class ControlProblem {
  readonly formulation: Formulation;
  /** The number of compartments, of states in all, and of optimised controls. */
  readonly compartments: number;
  readonly states: number;
  readonly controls: number;
  /** The length of a record on the tape. */
  readonly width: number;
  readonly span: number;
  readonly breakpoints: readonly number[];
  readonly flow: Differentiable<BoundRecordKernel>;
  readonly path: Differentiable<BoundRecordKernel>;
  readonly end: Differentiable<BoundRecordKernel>;
  readonly curvatures: BoundRecordKernel;
  readonly bounds: BoundKernel;

  constructor(
    readonly scenario: Scenario,
    free: readonly string[],
  ) {
    const { constants } = scenario;
    const formulation = (this.formulation = formulationOf(scenario.system, free));
    this.compartments = scenario.initial.length;
    this.states = formulation.layout.states.length;
    this.controls = free.length;
    this.width = 1 + this.states + this.controls;
    this.span = scenario.end - scenario.start;
    this.breakpoints = breakpointsOf(scenario, formulation.switches, scenario.end);
    this.flow = bindDifferentiable(formulation.flow, constants);
    this.path = bindDifferentiable(formulation.path, constants);
    this.end = bindDifferentiable(formulation.end, constants);
    this.curvatures = new BoundRecordKernel(formulation.curvatures, constants);
    this.bounds = bindKernel(formulation.bounds, constants);
  }

  get isConstrained(): boolean {
    return this.scenario.model.constraints.length > 0;
  }
}
