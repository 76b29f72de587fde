/**
 * A long program as tables of operands, which a few short loops work through. V8 takes seconds to optimise that much
 * straight-line code, and runs it many times slower until then. The operations are the same, and so are the results.
 */
import { OPERATIONS, type Operator } from '../expression/operators';
import { tableValue } from '../expression/table';
import type { Instruction, Program } from './program';

/** The slots from `start` up to `end` are results of one operation, and none is an operand of another. */
interface Batch {
  kind: Operator | 'table';
  start: number;
  end: number;
  operate: (a: number, b: number, c: number) => number;
}

/** Each value of the program has a slot in one array. */
export class LoopedProgram {
  /** The slot of each instruction. */
  readonly slots: Int32Array;
  /** The slot of each result. */
  readonly results: Int32Array;
  /** The slot of each symbol, for the caller to fill. */
  readonly symbols = new Map<string, number>();
  /** The slots with the program's numbers in place. */
  readonly blank: Float64Array;
  private readonly operands: readonly Int32Array[];
  private readonly constant: Batch[] = [];
  private readonly varying: Batch[] = [];

  constructor({ instructions, results, tables }: Program) {
    const slots = (this.slots = new Int32Array(instructions.length));
    this.operands = [0, 1, 2].map(() => new Int32Array(instructions.length));
    this.blank = new Float64Array(instructions.length);
    let slot = 0;
    for (const members of batchesOf(instructions)) {
      const start = slot;
      for (const index of members) {
        const instruction = instructions[index];
        if (instruction.kind === 'number') this.blank[slot] = instruction.value;
        else if (instruction.kind === 'symbol') this.symbols.set(instruction.name, slot);
        for (let k = 0; k < instruction.operands.length; k++) this.operands[k][slot] = slots[instruction.operands[k]];
        slots[index] = slot++;
      }
      const first = instructions[members[0]];
      if (first.kind === 'number' || first.kind === 'symbol') continue;
      const operate =
        first.kind === 'table' ? (t: number) => tableValue(tables[first.table], t) : OPERATIONS[first.kind];
      (first.varies ? this.varying : this.constant).push({ kind: first.kind, start, end: slot, operate });
    }
    this.results = Int32Array.from(results, (index) => slots[index]);
  }

  /** Works out what depends on the constants alone. */
  hoist(values: Float64Array): void {
    for (const batch of this.constant) runBatch(batch, this.operands, values);
  }

  /** Works out the rest. */
  run(values: Float64Array): void {
    for (const batch of this.varying) runBatch(batch, this.operands, values);
  }
}

/** The instructions by their depth above the leaves, and within a depth by their operation. */
function batchesOf(instructions: readonly Instruction[]): number[][] {
  const depths = new Int32Array(instructions.length);
  const levels: Map<string | number, number[]>[][] = [[], []];
  instructions.forEach((instruction, index) => {
    const { operands, varies } = instruction;
    for (const operand of operands)
      if (instructions[operand].varies === varies) depths[index] = Math.max(depths[index], depths[operand] + 1);
    const level = (levels[Number(varies)][depths[index]] ??= new Map());
    const key = instruction.kind === 'table' ? instruction.table : instruction.kind;
    if (!level.get(key)?.push(index)) level.set(key, [index]);
  });
  return levels.flat().flatMap((level) => [...level.values()]);
}

function runBatch({ kind, start, end, operate }: Batch, operands: readonly Int32Array[], v: Float64Array): void {
  const a = operands[0];
  const b = operands[1];
  const c = operands[2];
  if (kind === '+') for (let k = start; k < end; k++) v[k] = v[a[k]] + v[b[k]];
  else if (kind === '-') for (let k = start; k < end; k++) v[k] = v[a[k]] - v[b[k]];
  else if (kind === '*') for (let k = start; k < end; k++) v[k] = v[a[k]] * v[b[k]];
  else if (kind === '/') for (let k = start; k < end; k++) v[k] = v[a[k]] / v[b[k]];
  else if (kind === 'negate') for (let k = start; k < end; k++) v[k] = -v[a[k]];
  else for (let k = start; k < end; k++) v[k] = operate(v[a[k]], v[b[k]], v[c[k]]);
}
