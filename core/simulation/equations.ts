/** A system's equations with whatever is integrated beside them, compiled once and rebound to each scenario. */
import type { Expr } from '../expression/expression';
import { isJump } from '../expression/operators';
import { dependentNodes } from '../expression/traverse';
import { compileJacobian, compileKernel, type Kernel, type Layout } from '../kernel/kernel';
import type { OdeSystem } from '../numerics/integrate';

/** Controls given as numbers along time. */
export interface ControlSignal {
  /** Writes the values of the free controls, in their order. */
  at(t: number, out: Float64Array): void;
  /** Ascending times at which a value or its slope jumps. */
  breakpoints?: readonly number[];
}

export class CompiledEquations implements OdeSystem {
  readonly size: number;
  /** Negative values above this count as zero, for rates such as sqrt(I) that are undefined below zero. */
  zeroThreshold = 0;
  private readonly kernel: Kernel;
  private prepared: Float64Array = new Float64Array();
  /** Compiled when the stiff method first asks, which for most models is never. */
  private jacobianKernel: Kernel | undefined;
  private preparedJacobian: Float64Array | undefined;
  private constants: Float64Array = new Float64Array();
  private signal: ControlSignal | undefined;
  private readonly inputs: Float64Array;
  private readonly rounded: Float64Array;

  constructor(
    private readonly derivatives: readonly Expr[],
    private readonly layout: Layout,
    /** The states by which the Jacobian differentiates. */
    private readonly columns = layout.states,
  ) {
    this.size = derivatives.length;
    this.kernel = compileKernel(derivatives, layout);
    this.inputs = new Float64Array(layout.inputs?.length ?? 0);
    this.rounded = new Float64Array(this.size);
  }

  bind(constants: Float64Array, signal?: ControlSignal): void {
    this.constants = constants;
    this.signal = signal;
    this.prepared = this.kernel.prepare(constants);
    this.preparedJacobian = undefined;
    this.zeroThreshold = 0;
  }

  derivative(t: number, x: Float64Array, out: Float64Array): void {
    this.signal?.at(t, this.inputs);
    this.kernel.run(this.prepared, t, this.zeroThreshold < 0 ? this.round(x) : x, out, this.inputs);
  }

  jacobian(t: number, x: Float64Array, out: Float64Array): void {
    this.jacobianKernel ??= compileJacobian(this.derivatives, this.columns, this.layout);
    this.preparedJacobian ??= this.jacobianKernel.prepare(this.constants);
    this.signal?.at(t, this.inputs);
    this.jacobianKernel.run(this.preparedJacobian, t, this.zeroThreshold < 0 ? this.round(x) : x, out, this.inputs);
  }

  private round(x: Float64Array): Float64Array {
    for (let i = 0; i < x.length; i++) this.rounded[i] = x[i] < 0 && x[i] > this.zeroThreshold ? 0 : x[i];
    return this.rounded;
  }
}

/** Whether a rate has a jump whose time depends on the state or on the `changing` constants, as in if(t < lockdown, a, b). */
export function hasMovingJump(
  { derivatives, states }: { derivatives: readonly Expr[]; states: readonly string[] },
  changing: readonly string[],
): boolean {
  const moves = new Set([...states, ...changing]);
  const moving = dependentNodes(derivatives, (name) => moves.has(name));
  return [...moving].some(({ kind }) => isJump(kind) || kind === 'table');
}
