/** A script as it was written, in one form for all its languages. */
import type { Range } from '../../../text/range';

/** As in R, a statement is an expression. */
export type Code = Range &
  (
    | { kind: 'number' | 'text' | 'name'; text: string }
    | { kind: 'operation'; operator: string; args: Code[] }
    | { kind: 'list'; rows: Argument[][] }
    // p.beta and p$beta are p["beta"]. In MATLAB a call may turn out to be an index.
    | { kind: 'call' | 'index'; of: Code; args: Argument[] }
    | { kind: 'function'; name?: string; parameters: Parameter[]; outputs?: string[]; body: Code }
    | { kind: 'assign'; target: Code; value: Code; isGlobal?: boolean }
    | { kind: 'block'; body: Code[] }
    | { kind: 'branch'; condition: Code; yes: Code; no?: Code }
    | { kind: 'loop'; variable?: Code; values?: Code; body: Code }
    | { kind: 'return'; value?: Code }
    | { kind: 'global'; names: string[] }
    | { kind: 'unread' }
  );
export type CodeOf<Kind> = Code & { kind: Kind };

export interface Argument {
  name?: string;
  value: Code;
}

export interface Parameter {
  name: string;
  fallback?: Code;
}

export const rangeOf = ({ start, end }: Range): Range => ({ start, end });

export const isName = (code: Code, ...names: string[]): boolean => code.kind === 'name' && names.includes(code.text);

export const isModule = (code: Code): boolean =>
  isName(code, 'np', 'numpy', 'math', 'sp', 'scipy', 'jnp', 'torch', 'pylab');

export const fieldOf = (code: Code): string | undefined =>
  code.kind === 'index' && code.args[0]?.value.kind === 'text' ? code.args[0].value.text : undefined;

/** What Python's namedtuple and dataclass make: a function that returns its arguments under their names. */
export function recordMaker(parameters: Parameter[], range: Range): CodeOf<'function'> {
  const fields = parameters.map(({ name }): Argument => ({ name, value: { kind: 'name', text: name, ...range } }));
  return { kind: 'function', parameters, body: { kind: 'list', rows: [fields], ...range }, ...range };
}
