/** Conditions and loops. What they leave uncertain is unread from then on. */
import { scriptProblems as problems } from '../../../diagnostics/catalogue/import-script';
import type { Code, CodeOf } from './code';
import { isTime, looksLikeState, stateOf } from './names';
import type { Tracing } from './tracing';
import {
  atom,
  choose,
  expanded,
  leavesOf,
  numberOf,
  operate,
  reference,
  scalarOf,
  unread,
  variableOf,
  variablesIn,
  type Scope,
  type Value,
} from './values';

/** Both ways are followed, and each name that they leave different becomes if(condition, a, b). */
export function branch(tracer: Tracing, code: CodeOf<'branch'>, scope: Scope): Value {
  const range = { start: code.start, end: code.end };
  const nothing = unread(code, problems.noResult());
  const isMain =
    code.condition.kind === 'operation' &&
    code.condition.args.some((each) => 'text' in each && each.text === '__main__');
  const condition = scalarOf(tracer.value(code.condition, scope), code.condition);
  const known = isMain ? 1 : numberOf(condition);
  if (known !== undefined && (!tracer.isInRates || variablesIn(condition).length === 0)) {
    const taken = known ? code.yes : code.no;
    return taken ? tracer.value(taken, scope) : nothing;
  }

  const { values: before, exits } = scope;
  const { assigned } = tracer.bindings;
  const count = assigned.length;
  const [yes, no] = [code.yes, code.no].map((way, k) => {
    tracer.work += before.size;
    Object.assign(scope, { values: new Map(before), exits: [], returned: undefined });
    const value = way ? tracer.value(way, scope) : nothing;
    const holds = k === 0 ? condition : operate('not', [condition], range);
    // Exits are tried in order, so after a first way that always returns, the second needs no condition.
    const isImplied = exits.at(-1)?.condition === condition;
    for (const exit of scope.exits)
      exits.push(isImplied ? exit : { ...exit, condition: operate('and', [holds, exit.condition], range) });
    if (scope.returned) exits.push({ condition: holds, value: scope.returned });
    return { value, values: scope.values, returned: scope.returned };
  });
  if (yes.returned && no.returned) exits.pop();
  Object.assign(scope, { exits, values: yes.returned ? no.values : yes.values, returned: yes.returned && no.returned });
  if (yes.returned ?? no.returned) return yes.returned ? no.value : yes.value;

  const made = new Set(assigned.splice(count));
  const written = (value: Value) => {
    const variable = variableOf(value);
    return variable?.value && made.has(variable) ? variable.value : value;
  };
  for (const name of new Set([...yes.values.keys(), ...no.values.keys()])) {
    const [a, b] = [yes, no].map(({ values }) => values.get(name) ?? scope.parent?.get(name));
    if (a === b) continue;
    const unset = () => tracer.bindings.valueOf(name, scope, range);
    const isOnly = (!a || !b) && (condition.kind === 'unread' || (a ?? b)?.kind !== 'formula');
    scope.values.delete(name);
    const value = isOnly
      ? written(a ?? b ?? nothing)
      : choose(condition, written(a ?? unset()), written(b ?? unset()), range);
    tracer.bindings.set(name, tracer.bindings.named(name, value, range), scope);
  }
  return choose(condition, yes.value, no.value, range);
}

/** A loop in the rates is written out. Any other is followed once, for the model that it may solve or step. */
export function loop(tracer: Tracing, code: CodeOf<'loop'>, scope: Scope): Value {
  const { variable, body } = code;
  const head = { start: code.start, end: code.values?.end ?? code.start + 'while'.length };
  const changing = unread(head, problems.changesInLoop());
  const values = code.values ? tracer.value(code.values, scope) : changing;
  const passes = expanded(values, head);
  const statements = statementsIn(body);
  const names = new Set(statements.flatMap((each) => (each.kind === 'assign' ? namesSetBy(each.target) : [])));
  tracer.work += statements.length;
  const jumps = statements.some((each) => each.kind === 'name' && ['break', 'continue', 'next'].includes(each.text));

  if (tracer.isInRates && variable && passes.kind === 'list' && !jumps) {
    for (const item of passes.items) {
      if (variable.kind === 'name') scope.values.set(variable.text, item);
      else tracer.assign(variable, item, scope, variable);
      tracer.value(body, scope);
    }
    return changing;
  }

  const counters = variable ? namesSetBy(variable) : [];
  const appended = statements.flatMap((each) =>
    each.kind === 'call' && each.of.kind === 'index' ? namesSetBy(each.of) : [],
  );
  const stepped = [...names]
    .flatMap((name) => stateOf(name) ?? [])
    .filter((state) => looksLikeState(state) && (names.has(state) || appended.includes(state)));
  const starts = stepped.map((name) => leavesOf(scope.get(name) ?? changing).at(0));
  if (stepped.length > 0 || tracer.isInRates) {
    for (const name of [...names, ...counters]) scope.values.set(name, isTime(name) ? atom('t') : changing);
    for (const [k, name] of stepped.entries()) {
      const start = starts[k]?.kind === 'formula' ? (variableOf(starts[k])?.value ?? starts[k]) : undefined;
      if (start) tracer.bindings.variable(`initial(${name})`, start, variableOf(starts[k])?.range ?? head);
      tracer.bindings.stepped.add(name);
      scope.values.set(name, reference({ name, range: head, isStepped: true }));
    }
    if (stepped.length > 0) tracer.doubts.push({ range: head, problem: problems.stepped() });
  } else if (variable) {
    const first = passes.kind === 'list' ? passes.items.at(0) : values.kind === 'span' ? values.from : undefined;
    tracer.assign(variable, first ?? changing, scope, variable);
  }
  const outer = tracer.enclosingLoop;
  tracer.enclosingLoop = head;
  tracer.value(body, scope);
  tracer.enclosingLoop = outer;
  for (const name of [...names, ...counters]) scope.values.set(name, changing);
  if (scope.returned) scope.returned = changing;
  return changing;
}

function statementsIn(body: Code): Code[] {
  const all = [body];
  for (const code of all) {
    if (code.kind === 'block') for (const each of code.body) all.push(each);
    else if (code.kind === 'loop') all.push(code.body);
    else if (code.kind === 'branch') all.push(code.yes, ...(code.no && code.no !== code.yes ? [code.no] : []));
  }
  return all;
}

function namesSetBy(target: Code): string[] {
  let whole = target;
  while (whole.kind === 'index' || whole.kind === 'call') whole = whole.of;
  if (whole.kind === 'list') return whole.rows.flat().flatMap(({ value }) => namesSetBy(value));
  return whole.kind === 'name' ? [whole.text] : [];
}
