import type { Expr } from '../expression/expression';
import { OPERATIONS } from '../expression/operators';
import { tableValue, type Table } from '../expression/table';
import { emitRoutine, type Routine } from './emit';
import { toProgram, type Program } from './program';

/** How generated code meets its caller. The strings are code, and must hold nothing that a user wrote. */
export interface Convention extends Pick<Routine, 'store' | 'surround'> {
  /** The parameters after the first, which is the prepared constants `c`. */
  parameters: string;
  /** Code that reads each symbol that changes between calls. It shadows a constant of the same name. */
  inputs: ReadonlyMap<string, string>;
}

export interface Generated<Args extends unknown[]> {
  /** Works out all that depends on the constants alone, so that new values need no new code. It may reuse an earlier result. */
  prepare: (constants: Float64Array, reused?: Float64Array) => Float64Array;
  run: (prepared: Float64Array, ...args: Args) => void;
  /** The code, for reading. */
  source: string;
}

type Factory<Args extends unknown[]> = (
  tables: readonly Table[],
  lookUp: typeof tableValue,
  operations: typeof OPERATIONS,
) => { hoist: (constants: Float64Array, prepared: Float64Array) => void; run: Generated<Args>['run'] };

/** Compiles expressions to a function that allocates nothing. Outputs must not overlap inputs. */
export function generate<Args extends unknown[]>(
  outputs: readonly Expr[],
  constants: readonly string[],
  { parameters, inputs, store, surround }: Convention,
): Generated<Args> {
  const program = toProgram(outputs, (name) => inputs.has(name));
  const { instructions, results } = program;
  const hoisted = hoistedValues(program);
  const slots = new Map(constants.map((name, slot) => [name, `p[${slot}]`]));
  const readSymbol = (index: number, places: ReadonlyMap<string, string>): string | undefined => {
    const instruction = instructions[index];
    if (instruction.kind !== 'symbol') return undefined;
    const code = places.get(instruction.name);
    if (code === undefined) throw new Error(`The kernel has no value for "${instruction.name}".`);
    return code;
  };

  const hoist = emitRoutine({
    name: 'hoist',
    parameters: 'p, c',
    instructions,
    results: [...hoisted.keys()],
    load: (index) => readSymbol(index, slots),
    store: (slot, value) => `c[${slot}] = ${value};`,
  });
  const run = emitRoutine({
    name: 'run',
    parameters: `c, ${parameters}`,
    instructions,
    results,
    load: (index) => (instructions[index].varies ? readSymbol(index, inputs) : `c[${hoisted.get(index) ?? -1}]`),
    store,
    surround,
  });
  const source = `'use strict';\n${hoist}\n${run}\nreturn { hoist, run };`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the source holds numbers and indices only
  const factory = new Function('tables', 'tableValue', 'operations', source) as Factory<Args>;
  const functions = factory(program.tables, tableValue, OPERATIONS);
  return {
    source,
    run: functions.run,
    prepare: (values, prepared = new Float64Array(hoisted.size)) => {
      functions.hoist(values, prepared);
      return prepared;
    },
  };
}

/** A slot for each constant value that the varying part uses. */
function hoistedValues({ instructions, results }: Program): Map<number, number> {
  const slots = new Map<number, number>();
  const used = [...instructions.flatMap(({ varies, operands }) => (varies ? operands : [])), ...results];
  for (const index of used) {
    const { varies, kind } = instructions[index];
    if (!varies && kind !== 'number' && !slots.has(index)) slots.set(index, slots.size);
  }
  return slots;
}
