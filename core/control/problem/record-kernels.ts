import { gradient } from '../../expression/differentiate';
import { multiply, sum, symbol, TIME_NAME, type Expr } from '../../expression/expression';
import { generate, type Generated } from '../../kernel/generate';

/** A record is the time, the state and the controls, side by side in one long array: the tape. */
export interface RecordLayout {
  readonly constants: readonly string[];
  readonly states: readonly string[];
  readonly controls: readonly string[];
}

/** Reads the record at `at`, and weights where the outputs have them. */
export type RecordKernel = Generated<[tape: Float64Array, at: number, out: Float64Array, weights: Float64Array]>;

/** Several functions of a record, and the gradient of their weighted sum by the state and then the controls. */
export interface Differentiable<Kernel = RecordKernel> {
  readonly count: number;
  readonly values: Kernel;
  readonly pullback: Kernel;
}

export const weightName = (index: number): string => `weight ${index}`;

/** With the rates of change as terms and the adjoints as weights, this is the Hamiltonian. */
export const weightedSum = (terms: readonly Expr[]): Expr =>
  sum(terms.map((term, index) => multiply(symbol(weightName(index)), term)));

export function compileOnRecords(
  outputs: readonly Expr[],
  { constants, states, controls }: RecordLayout,
  weights = 0,
  positions?: readonly number[],
): RecordKernel {
  return generate(outputs, constants, {
    parameters: 'tape, at, out, weights',
    inputs: new Map([
      ...[TIME_NAME, ...states, ...controls].map((name, i) => [name, `tape[at + ${i}]`] as const),
      ...Array.from({ length: weights }, (_, i) => [weightName(i), `weights[${i}]`] as const),
    ]),
    store: (i, value) => `out[${positions?.[i] ?? i}] = ${value};`,
  });
}

export const slopesOf = (outputs: readonly Expr[], { states, controls }: RecordLayout): Expr[] =>
  gradient(weightedSum(outputs), [...states, ...controls]);

export function compileDifferentiable(
  outputs: readonly Expr[],
  layout: RecordLayout,
  slopes: readonly Expr[] = slopesOf(outputs, layout),
): Differentiable {
  return {
    count: outputs.length,
    values: compileOnRecords(outputs, layout),
    pullback: compileOnRecords(slopes, layout, outputs.length),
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

  run(tape: Float64Array, at: number, out: Float64Array, weights: Float64Array = out): void {
    this.code(this.prepared, tape, at, out, weights);
  }
}

export function bindDifferentiable(
  { count, values, pullback }: Differentiable,
  constants: Float64Array,
): Differentiable<BoundRecordKernel> {
  return {
    count,
    values: new BoundRecordKernel(values, constants),
    pullback: new BoundRecordKernel(pullback, constants),
  };
}
