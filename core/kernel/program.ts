import type { Expr } from '../expression/expression';
import type { Operator } from '../expression/operators';
import type { Table } from '../expression/table';
import { fold } from '../expression/traverse';

/** One value, computed from earlier ones. `varies` is false where it depends on constants alone. */
export type Instruction = { readonly operands: readonly number[]; readonly varies: boolean } & (
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'symbol'; readonly name: string }
  | { readonly kind: 'table'; readonly table: number }
  | { readonly kind: Operator }
);

/** Expressions as a list in which equal subexpressions stand once. */
export interface Program {
  readonly instructions: readonly Instruction[];
  /** The instruction that gives each expression. */
  readonly results: readonly number[];
  readonly tables: readonly Table[];
}

/** Multiplying beats the general power function up to about here. */
const LARGEST_UNROLLED_POWER = 4;

export function toProgram(roots: readonly Expr[], varies: (name: string) => boolean): Program {
  const instructions: Instruction[] = [];
  const tables: Table[] = [];
  const known = new Map<string, number>();

  const intern = (key: string, instruction: Instruction): number => {
    let index = known.get(key);
    if (index === undefined) known.set(key, (index = instructions.push(instruction) - 1));
    return index;
  };
  const anyVaries = (operands: number[]): boolean => operands.some((operand) => instructions[operand].varies);
  const operate = (kind: Operator, operands: number[]): number => {
    if ((kind === '+' || kind === '*') && operands[0] > operands[1]) operands.reverse();
    return intern(`${kind} ${operands.join()}`, { kind, operands, varies: anyVaries(operands) });
  };
  const raise = (base: number, exponent: number): number => {
    const literal = instructions[exponent];
    const times = literal.kind === 'number' && Number.isInteger(literal.value) ? literal.value : 0;
    if (times < 1 || times > LARGEST_UNROLLED_POWER) return operate('^', [base, exponent]);
    return new Array<number>(times).fill(base).reduce((left, right) => operate('*', [left, right]));
  };

  const results = fold<number>(roots, (node, operands) => {
    switch (node.kind) {
      case 'named':
        return operands[0];
      case 'number':
        return intern(`#${node.value}`, { kind: 'number', operands, varies: false, value: node.value });
      case 'symbol':
        return intern(`$${node.name}`, { kind: 'symbol', operands, varies: varies(node.name), name: node.name });
      case 'table': {
        if (!tables.includes(node.table)) tables.push(node.table);
        const table = tables.indexOf(node.table);
        return intern(`@${table},${operands[0]}`, { kind: 'table', operands, varies: anyVaries(operands), table });
      }
      case 'delay':
        throw new Error('A kernel cannot look back in time: see expression/delays.ts.');
      case '^':
        return raise(operands[0], operands[1]);
      default:
        return operate(node.kind, operands);
    }
  });
  return { instructions, results, tables };
}
