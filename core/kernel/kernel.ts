import { sparseJacobian } from '../expression/differentiate';
import { TIME_NAME, type Expr } from '../expression/expression';
import { generate, type Generated } from './generate';

/** Where each symbol's value comes from. States and inputs shadow constants of the same name. */
export interface Layout {
  readonly constants: readonly string[];
  /** Read from `x`. */
  readonly states: readonly string[];
  /** Read from `u`: controls, adjoints or whatever else the caller varies. */
  readonly inputs?: readonly string[];
}

export type Kernel = Generated<[t: number, x: Float64Array, out: Float64Array, u?: Float64Array]>;
export type BoundKernel = (t: number, x: Float64Array, out: Float64Array, u?: Float64Array) => void;

/** Writes output i to `out[positions[i]]`, by default `out[i]`. */
export function compileKernel(outputs: readonly Expr[], layout: Layout, positions?: readonly number[]): Kernel {
  return generate(outputs, layout.constants, {
    parameters: 't, x, out, u',
    inputs: new Map([
      [TIME_NAME, 't'],
      ...layout.states.map((name, i) => [name, `x[${i}]`] as const),
      ...(layout.inputs ?? []).map((name, i) => [name, `u[${i}]`] as const),
    ]),
    store: (i, value) => `out[${positions?.[i] ?? i}] = ${value};`,
  });
}

/** Writes the Jacobian of `rows` by `columns` as a dense row-major matrix. */
export function compileJacobian(rows: readonly Expr[], columns: readonly string[], layout: Layout): Kernel {
  const entries = sparseJacobian(rows, columns);
  const kernel = compileKernel(
    entries.map(({ value }) => value),
    layout,
    entries.map(({ row, column }) => row * columns.length + column),
  );
  return {
    ...kernel,
    run: (prepared, t, x, out, u) => {
      out.fill(0, 0, rows.length * columns.length);
      kernel.run(prepared, t, x, out, u);
    },
  };
}

/** The kernel for one set of constant values, such as a scenario's. */
export function bindKernel({ prepare, run }: Kernel, constants: Float64Array): BoundKernel {
  const prepared = prepare(constants);
  return (t, x, out, u) => run(prepared, t, x, out, u);
}
