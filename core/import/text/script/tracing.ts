/** What calls, conditions and loops need of the tracer, which hands them their parts of the script. */
import type { Finding } from '../../../diagnostics/diagnostic';
import type { Range } from '../../../text/range';
import type { Bindings } from './bindings';
import type { Argument, Code, CodeOf } from './code';
import type { Call } from './library';
import type { Language } from './tokens';
import type { Scope, Value } from './values';

export interface Tracing {
  readonly language: Language;
  readonly bindings: Bindings;
  readonly called: Set<Code>;
  /** What was passed over that may matter, since this was last emptied. */
  doubts: Finding[];
  /** Inside the function of the rates, a loop is over groups, and a condition may change with time. */
  isInRates: boolean;
  enclosingLoop?: Range;
  work: number;
  /** It sees each call of a function that the script does not define. */
  readonly onCall: (name: string, call: Call, scope: Scope) => void;
  value(code: Code, scope: Scope): Value;
  assign(target: Code, value: Value, scope: Scope, statement: Code): void;
  index(code: CodeOf<'index' | 'call'>, scope: Scope): Value;
  argumentsOf(written: Argument[], scope: Scope, range: Range): Call;
  leave(value: Value, scope: Scope): Value;
}
