/** Calls: of the script's own functions, which are written out, and of those that work on names and not on values. */
import { scriptProblems as problems } from '../../../diagnostics/catalogue/import-script';
import { factsOf } from '../../../expression/functions';
import type { Range } from '../../../text/range';
import { fieldOf, isModule, isName, rangeOf, recordMaker, type Argument, type Code, type CodeOf } from './code';
import { callLibrary, matched, type Call } from './library';
import { isTime } from './names';
import type { Tracing } from './tracing';
import { atom, choose, leavesOf, listOf, Scope, unread, variableOf, type Closure, type Value } from './values';

const MUTATORS = ['append', 'extend', 'insert', 'update', 'pop', 'fill', 'sort', 'reverse'];

/** `wantsAll` is for MATLAB's [a, b] = f(x). */
export function valueOfCall(tracer: Tracing, code: CodeOf<'call' | 'index'>, scope: Scope, wantsAll = false): Value {
  const { of, args } = code;
  const range = rangeOf(code);
  const isMatlab = tracer.language === 'matlab';
  const name = of.kind === 'name' ? of.text : (fieldOf(of) ?? '');
  const receiver = of.kind === 'index' && tracer.language === 'python' ? of.of : undefined;
  const named = receiver && isModule(receiver) ? undefined : scope.get(name);
  const callee = of.kind === 'name' || receiver ? named : tracer.value(of, scope);
  if (callee?.kind === 'function') {
    const { result } = apply(tracer, callee, tracer.argumentsOf(args, scope, range));
    return (callee.code.outputs?.length ?? 0) > 1 && !wantsAll && result.kind === 'list' ? result.items[0] : result;
  }
  if (isMatlab && callee) return tracer.index(code, scope);
  if (name === 'with' && args.length === 2) return within(tracer, args, scope);

  const call = tracer.argumentsOf(args, scope, range);
  if (name === 'return' && call.args.length > 0) return tracer.leave(call.args[0], scope);
  if (name === 'namedtuple' && call.args.length === 2) {
    const fields = leavesOf(call.args[1]).flatMap((each) =>
      each.kind === 'text' ? (each.text.match(/\w+/g) ?? []) : [],
    );
    return {
      kind: 'function',
      scope,
      code: recordMaker(
        fields.map((each) => ({ name: each })),
        range,
      ),
    };
  }
  // A method, as in y.sum(), and not a module's function.
  if (receiver && receiver.kind !== 'index' && (receiver.kind !== 'name' || scope.get(receiver.text))) {
    call.args.unshift(tracer.value(receiver, scope));
    call.names.unshift(undefined);
    if (MUTATORS.includes(name) && !variableOf(call.args[0])?.isStepped)
      tracer.assign(receiver, unread(range, problems.unknownFunction(name)), scope, code);
  }
  tracer.onCall(name, call, scope);
  if (factsOf(name) ?? name === 'mod') call.args = call.args.map((each, k) => asOperand(args.at(k)?.value, each));
  const result = callLibrary(name, call);
  // In MATLAB, y(1) is an element of a vector that the pasted lines do not set.
  const isElement =
    isMatlab && !name.startsWith('rand') && args.length > 0 && args.every(({ value }) => value.kind === 'number');
  return result.kind === 'unread' && isElement ? tracer.index(code, scope) : result;
}

/** Pasted lines may use t both for the grid of times and for the time. */
export const asOperand = (code: Code | undefined, value: Value): Value =>
  value.kind === 'span' && code?.kind === 'name' && isTime(code.text) ? atom('t') : value;

/** R's with(as.list(c(state, parms)), { ... }). Of equal names, the first counts. */
function within(tracer: Tracing, [data, body]: Argument[], scope: Scope): Value {
  const record = tracer.value(data.value, scope);
  const { items, names } = record.kind === 'list' ? record : { items: [record], names: [] };
  for (const [k, item] of [...items.entries()].reverse()) {
    const name = names.at(k);
    if (name) scope.values.set(name, tracer.bindings.named(name, item, rangeOf(data.value)));
    else if (item.kind === 'unread') tracer.doubts.push({ range: item.finding.range, problem: problems.byName() });
  }
  return tracer.value(body.value, scope);
}

/** A parameter that is not passed has its default, or else the value that its name has outside. */
export function apply(
  tracer: Tracing,
  closure: Closure,
  call: { args: (Value | undefined)[]; names: Call['names'] },
): { result: Value; scope: Scope } {
  const { code } = closure;
  const scope = new Scope(closure.scope, code.outputs);
  tracer.called.add(code);
  const names = code.parameters.map(({ name }) => name);
  const passed = matched(call, names);
  for (const output of code.outputs ?? []) if (!names.includes(output)) scope.values.set(output, listOf([], code));
  for (const [k, { name, fallback }] of code.parameters.entries()) {
    const rest = name.startsWith('*') ? call.args.slice(k).filter((each) => each !== undefined) : undefined;
    const value = rest
      ? listOf(rest, code)
      : (passed[k] ?? (fallback && !isName(fallback, 'NULL', 'None') && tracer.value(fallback, scope)));
    if (!value) continue;
    const formula = value.kind === 'formula' ? value : undefined;
    // What a helper is passed inside the rates is written out, since each call may pass something else.
    const isWrittenOut = tracer.isInRates && formula && !variableOf(formula) && formula.number === undefined;
    const range = formula?.range ?? rangeOf(fallback ?? code);
    const plain = name.replace('*', '');
    scope.values.set(plain, isWrittenOut ? value : tracer.bindings.named(plain, value, range));
  }
  const last = tracer.value(code.body, scope);
  const end = scope.returned ?? (code.outputs ? outputsOf(scope, code) : last);
  return {
    result: scope.exits.reduceRight((later, { condition, value }) => choose(condition, value, later, code), end),
    scope,
  };
}

/** What a MATLAB function returns: its outputs as they stand. */
export function outputsOf(scope: Scope, range: Range): Value {
  const values = scope.outputs.flatMap((name) => scope.values.get(name) ?? []);
  return values.length === 1 ? values[0] : listOf(values, range);
}
