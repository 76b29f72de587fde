import type { Range } from '../text/range';
import type { Operator } from './operators';

/** An expression as it was written, with offsets into its string. Names are not yet resolved. */
export type Syntax = Range &
  (
    | { kind: 'number'; value: number }
    | { kind: 'name'; name: string }
    | { kind: 'call'; name: string; nameRange: Range; args: Syntax[] }
    | { kind: 'group'; inner: Syntax }
    | { kind: 'prefix'; operator: 'negate' | 'not'; operand: Syntax }
    // Operators of one precedence in a row. Flat, so that a sum of any length needs no deep recursion.
    | { kind: 'chain'; operands: Syntax[]; operators: Operator[] }
  );

export type CallSyntax = Extract<Syntax, { kind: 'call' }>;
export type NameSyntax = Extract<Syntax, { kind: 'name' }>;
