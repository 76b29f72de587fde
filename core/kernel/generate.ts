import { memoised } from '../collections';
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
  /** The code, for reading. Empty where none was generated. */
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
  convention: Convention,
): Generated<Args> {
  const program = toProgram(outputs, (name) => convention.inputs.has(name));
  return generateFrom(program, constants, convention);
}

/** Kept, because a model with matrices may have far more constants than a kernel reads. */
const placesOf = memoised((constants: readonly string[]) => new Map(constants.map((name, k) => [name, k])));

export function placeOf(constants: readonly string[], name: string): number {
  const place = placesOf(constants).get(name);
  if (place === undefined) throw new Error(`The kernel has no value for "${name}".`);
  return place;
}

/** `slots` gives each instruction's place in a prepared array that was made elsewhere, which `run` then reads. */
export function generateFrom<Args extends unknown[]>(
  program: Program,
  constants: readonly string[],
  { parameters, inputs, store, surround }: Convention,
  slots?: Int32Array,
): Generated<Args> {
  const { instructions, results } = program;
  const hoisted = slots ? new Map<number, number>() : hoistedValues(program);
  const readSymbol = (index: number): string | undefined => {
    const instruction = instructions[index];
    if (instruction.kind !== 'symbol') return undefined;
    return inputs.get(instruction.name) ?? `p[${placeOf(constants, instruction.name)}]`;
  };

  const hoist = emitRoutine({
    name: 'hoist',
    parameters: 'p, c',
    instructions,
    results: [...hoisted.keys()],
    load: readSymbol,
    store: (slot, value) => `c[${slot}] = ${value};`,
  });
  const run = emitRoutine({
    name: 'run',
    parameters: `c, ${parameters}`,
    instructions,
    results,
    load: (index) =>
      instructions[index].varies ? readSymbol(index) : `c[${slots?.[index] ?? hoisted.get(index) ?? -1}]`,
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
