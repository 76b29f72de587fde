import { sparseJacobian } from '../expression/differentiate';
import { TIME_NAME, type Expr } from '../expression/expression';
import { generateFrom, placeOf, type Generated } from './generate';
import { LoopedProgram } from './looped';
import { toProgram } from './program';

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

/** A kernel with more instructions starts as loops: one run of the model would end before V8 had optimised its code. */
const LONGEST_STRAIGHT_LINE = 5000;
/** Optimised code is a few times faster than the loops. In a fit or an ensemble, this many calls make up for optimising it. */
const CALLS_THAT_REPAY_CODE = 30_000;

/** Writes output i to `out[positions[i]]`, by default `out[i]`. */
export function compileKernel(outputs: readonly Expr[], layout: Layout, positions?: readonly number[]): Kernel {
  const inputs = new Map([
    [TIME_NAME, 't'],
    ...layout.states.map((name, i) => [name, `x[${i}]`] as const),
    ...(layout.inputs ?? []).map((name, i) => [name, `u[${i}]`] as const),
  ]);
  const program = toProgram(outputs, (name) => inputs.has(name));
  const store = (i: number, value: string) => `out[${positions?.[i] ?? i}] = ${value};`;
  const straightLine = (slots?: Int32Array): Kernel =>
    generateFrom(program, layout.constants, { parameters: 't, x, out, u', inputs, store }, slots);
  if (program.instructions.length <= LONGEST_STRAIGHT_LINE) return straightLine();

  const looped = new LoopedProgram(program);
  const first = loopedKernel(looped, layout, positions);
  let [run, calls] = [first.run, 0];
  return {
    ...first,
    run: (prepared, t, x, out, u) => {
      if (++calls === CALLS_THAT_REPAY_CODE) run = straightLine(looped.slots).run;
      run(prepared, t, x, out, u);
    },
  };
}

/** Its prepared array has a slot for every value, and is also where it works. */
function loopedKernel(
  looped: LoopedProgram,
  { constants, states, inputs = [] }: Layout,
  positions?: readonly number[],
): Kernel {
  const { results } = looped;
  const unread = new Map(looped.symbols);
  const take = (name: string): number => {
    const slot = unread.get(name) ?? -1;
    unread.delete(name);
    return slot;
  };
  const [ofInputs, ofStates, [ofTime]] = [inputs, states, [TIME_NAME]].map((names) => Int32Array.from(names, take));
  const ofConstants = Array.from(unread, ([name, slot]) => ({ slot, place: placeOf(constants, name) }));
  const targets = Int32Array.from(positions ?? results.keys());
  return {
    source: '',
    prepare: (given, values = looped.blank.slice()) => {
      for (const { slot, place } of ofConstants) values[slot] = given[place];
      looped.hoist(values);
      return values;
    },
    run: (values, t, x, out, u) => {
      if (ofTime >= 0) values[ofTime] = t;
      scatter(x, ofStates, values);
      if (u) scatter(u, ofInputs, values);
      looped.run(values);
      for (let i = 0; i < results.length; i++) out[targets[i]] = values[results[i]];
    },
  };
}

function scatter(source: Float64Array, slots: Int32Array, values: Float64Array): void {
  for (let i = 0; i < slots.length; i++) if (slots[i] >= 0) values[slots[i]] = source[i];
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
