/**
 * The Hamiltonian and its derivatives, as generated code. With the running cost as one more state, x′ = f(t, x, u) and
 *
 *   H(t, x, u, λ) = λ · f(t, x, u),
 *
 * where the adjoint of the running cost is 1. Pontryagin's minimum principle says that along an optimal solution
 *
 *   λ′ = −∂H/∂x,   λ(end) = ∂J/∂x(end),   u(t) minimises H within its bounds.
 *
 * One kernel computes both ∂H/∂x, for the adjoint equations, and ∂H/∂u, for the gradient of J. Constraints g are
 * differentiated in the same way, with their multipliers μ in place of λ.
 */
import { gradient } from '../../expression/differentiate';
import { multiply, sum, symbol, TIME_NAME, type Expr } from '../../expression/expression';
import { generate, type Generated } from '../../kernel/generate';

/** A record is (t, x, u) and any lags, as consecutive numbers. The records of all steps are stored in one long array. */
export interface RecordLayout {
  readonly constants: readonly string[];
  readonly states: readonly string[];
  readonly controls: readonly string[];
  readonly lags: readonly string[];
}

/** Evaluates expressions at the record that starts at `data[at]`. */
export type RecordKernel = Generated<[data: Float64Array, at: number, out: Float64Array, adjoints: Float64Array]>;

/** Functions g of a record, and the gradient of μ · g by x and then by u. */
export interface Differentiable<Kernel = RecordKernel> {
  readonly count: number;
  readonly values: Kernel;
  readonly weightedGradient: Kernel;
}

export const adjointName = (index: number): string => `adjoint ${index}`;

/** H = Σ λᵢ fᵢ. */
export const hamiltonian = (rates: readonly Expr[]): Expr =>
  sum(rates.map((rate, index) => multiply(symbol(adjointName(index)), rate)));

export function compileOnRecords(
  outputs: readonly Expr[],
  { constants, states, controls, lags }: RecordLayout,
  adjoints = 0,
  positions?: readonly number[],
): RecordKernel {
  return generate(outputs, constants, {
    parameters: 'data, at, out, adjoints',
    inputs: new Map([
      ...[TIME_NAME, ...states, ...controls, ...lags].map((name, i) => [name, `data[at + ${i}]`] as const),
      ...Array.from({ length: adjoints }, (_, i) => [adjointName(i), `adjoints[${i}]`] as const),
    ]),
    store: (i, value) => `out[${positions?.[i] ?? i}] = ${value};`,
  });
}

/** ∂H/∂x, then ∂H/∂u, then the same by the lags. */
export const hamiltonianGradient = (outputs: readonly Expr[], { states, controls, lags }: RecordLayout): Expr[] =>
  gradient(hamiltonian(outputs), [...states, ...controls, ...lags]);

export function compileDifferentiable(outputs: readonly Expr[], layout: RecordLayout): Differentiable {
  return {
    count: outputs.length,
    values: compileOnRecords(outputs, layout),
    weightedGradient: compileOnRecords(hamiltonianGradient(outputs, layout), layout, outputs.length),
  };
}

/** A kernel with its constants. An object and not a closure, so that V8 sees one call target for one model. */
export class BoundRecordKernel {
  private readonly prepared: Float64Array;
  private readonly code: RecordKernel['run'];

  constructor(kernel: RecordKernel, constants: Float64Array) {
    this.prepared = kernel.prepare(constants);
    this.code = kernel.run;
  }

  run(data: Float64Array, at: number, out: Float64Array, adjoints: Float64Array = out): void {
    this.code(this.prepared, data, at, out, adjoints);
  }
}

export function bindDifferentiable(
  { count, values, weightedGradient }: Differentiable,
  constants: Float64Array,
): Differentiable<BoundRecordKernel> {
  return {
    count,
    values: new BoundRecordKernel(values, constants),
    weightedGradient: new BoundRecordKernel(weightedGradient, constants),
  };
}
