import type { Expr } from '../../expression/expression';

/** Which parts of the solver a script needs. */
export interface Needs {
  optimise: boolean;
  constraints: boolean;
}

/** How one language spells what the scripts have in common. */
export interface Dialect {
  /** What the reader needs to run it. */
  requirements: string;
  commentMark: string;
  /** Keywords, and built-in names that the generated formulas use. */
  reserved: readonly string[];
  indent: string;
  /** The prefix of a parameter. */
  scope: string;
  infinity: string;
  pi: string;
  /** Operators that are not spelled as in the model. */
  operators: Partial<Record<Expr['kind'], string>>;
  /** A call, or any other form that needs no brackets around it. */
  call(kind: Expr['kind'], args: string[]): string;
  lookup(interpolation: 'linear' | 'step', time: string, times: string, values: string): string;
  /** A condition as 1 or 0. */
  asNumber(condition: string): string;
  string(text: string): string;
  boolean(value: boolean): string;
  vector(items: readonly string[]): string;
  list(items: readonly string[]): string;
  assignment: string;
  /** What ends a statement, and what ends a line that goes on. */
  terminator: string;
  continuation: string;
  /** Whether only an open bracket lets a line go on. */
  wrapsInBrackets?: boolean;
  /** Lines that name the entries of a vector. `used` tells those that are needed. */
  unpack(vector: string, names: readonly string[], used: readonly boolean[]): string[];
  /** The lines around a function's body. */
  routine(
    name: string,
    args: readonly string[],
    summary: string,
    outputs: readonly { title: string; code: string }[],
  ): Frame;
  /** The lines before and around the parameters. */
  preamble(needs: Needs): string;
  constants: Frame;
  /** Functions that the language lacks, by name. A script defines those that its formulas call. */
  helpers: Readonly<Record<string, string>>;
  solver(needs: Needs): string;
  /** What stands between two functions. */
  gap: string;
}

/** `inner` statements end the body, at its depth. */
export interface Frame {
  head: string[];
  inner: string[];
  tail: string[];
  depth: 0 | 1;
}

/**
 * Keeps the lines of a template that apply. A line that ends in `@optimise` or `@!constraints` is kept only where
 * that need is or is not there, and so is everything from a line `@if need` to `@end`.
 */
export function selectLines(template: string, needs: Needs): string {
  const holds = (need: string) =>
    need.startsWith('!') ? !needs[need.slice(1) as keyof Needs] : needs[need as keyof Needs];
  const open: boolean[] = [];
  const lines = template.split('\n').flatMap((line) => {
    if (line.startsWith('@if ')) open.push(holds(line.slice('@if '.length)));
    if (line === '@end') open.pop();
    if (line.startsWith('@') || open.includes(false)) return [];
    const [, code = line, need] = /^(.*?) +@(!?(?:optimise|constraints))$/.exec(line) ?? [];
    return need && !holds(need) ? [] : code;
  });
  return lines.join('\n').trim();
}
