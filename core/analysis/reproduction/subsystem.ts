/** Some of the infection-free equations, compiled on their own. */
import { sparseJacobian } from '../../expression/differentiate';
import type { Expr } from '../../expression/expression';
import { isJump } from '../../expression/operators';
import { dependentNodes, symbolsOf } from '../../expression/traverse';
import type { FlowGraph } from '../../flows/flow-graph';
import { compileKernel, type Kernel } from '../../kernel/kernel';
import { Integrator, type OdeSystem } from '../../numerics/integrate';
import { infectionFreeOf, turnoverOf } from './infection-free';
import { layoutOf, type Inputs } from './inputs';

/** Its vectors run over `members`. Time stands still at the start. */
export class Subsystem implements OdeSystem {
  readonly size: number;
  /** The rates are linear in the state, plus constants. */
  readonly isAffine: boolean;
  /** The members of each population, as positions in `members`. */
  readonly populations: readonly (readonly number[])[];
  private readonly kernels: readonly Kernel[];
  private prepared: Float64Array[] = [];
  private time = 0;
  private keptIntegrator: Integrator | undefined;

  constructor(
    graph: FlowGraph,
    readonly members: readonly number[],
    readonly rates: readonly Expr[],
  ) {
    const { model } = graph;
    const states = members.map((i) => model.compartments[i].name);
    const layout = { constants: layoutOf(model).constants, states };
    const entries = sparseJacobian(rates, states);
    const slopes = entries.map(({ value }) => value);
    const inSlopes = symbolsOf(slopes);
    this.size = members.length;
    this.isAffine = !states.some((name) => inSlopes.has(name)) && !hasStateSwitch(rates, states);
    const places = new Map(members.map((i, k) => [i, k]));
    this.populations = infectionFreeOf(graph).populations.map((group) => group.flatMap((i) => places.get(i) ?? []));
    this.kernels = [
      compileKernel(rates, layout),
      compileKernel(
        slopes,
        layout,
        entries.map(({ row, column }) => row * this.size + column),
      ),
      compileKernel(turnoverOf(rates), layout),
    ];
  }

  get integrator(): Integrator {
    return (this.keptIntegrator ??= new Integrator(this));
  }

  bind({ constants, start }: Inputs): void {
    this.prepared = this.kernels.map(({ prepare }) => prepare(constants));
    this.time = start;
  }

  derivative(_t: number, x: Float64Array, out: Float64Array): void {
    this.kernels[0].run(this.prepared[0], this.time, x, out);
  }

  jacobian(_t: number, x: Float64Array, out: Float64Array): void {
    this.kernels[1].run(this.prepared[1], this.time, x, out);
  }

  turnover(x: Float64Array, out: Float64Array): void {
    this.kernels[2].run(this.prepared[2], this.time, x, out);
  }
}

/** A jump, as in if(S > 0, v, 0), leaves no trace in the slopes. */
function hasStateSwitch(rates: readonly Expr[], states: readonly string[]): boolean {
  const names = new Set(states);
  return [...dependentNodes(rates, (name) => names.has(name))].some(({ kind }) => isJump(kind));
}
