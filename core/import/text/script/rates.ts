/** The states and their rates, from what a function returns or from the names of lines. */
import { scriptProblems as problems } from '../../../diagnostics/catalogue/import-script';
import type { Finding } from '../../../diagnostics/diagnostic';
import { LIMITS } from '../../../limits';
import type { Range } from '../../../text/range';
import { apply } from './calls';
import { rangeOf } from './code';
import { isTime, looksLikeState, stateOf, sureStateOf } from './names';
import { partOf } from './parts';
import type { Language } from './tokens';
import type { Tracing } from './tracing';
import {
  atom,
  leavesOf,
  listOf,
  numberOf,
  reference,
  unread,
  variableOf,
  variablesIn,
  type Closure,
  type Value,
  type Variable,
} from './values';

export interface System {
  equations: { state: Variable; rate: Value; initial?: Value }[];
  range: Range;
  /** The states are known by their names alone, and not by their places in a vector. */
  isByName?: boolean;
  span?: Value;
  doubts: Finding[];
}

export function isRead({ equations }: System): boolean {
  const values = new Set<Value | undefined>(equations.map(({ rate }) => rate));
  for (const value of values) for (const variable of variablesIn(value)) values.add(variable.value);
  return [...values].every((value) => !value || value.kind === 'formula');
}

interface Places {
  time: number;
  state: number;
}

/** Where a function takes the time and the state, to judge by its parameters: (t, y), (y, t) or Julia's (du, u, p, t). */
export function placesOf({ code: { parameters } }: Closure): Places | undefined {
  const time = parameters.findIndex(({ name }) => isTime(name));
  if (time < 0 || parameters.length < 2) return undefined;
  return { time, state: time === 0 || (time === 3 && stateOf(parameters[0].name) === parameters[1].name) ? 1 : 0 };
}

/** How a function is called. Without `extras`, no solver calls it, and it may be no model at all. */
interface Use extends Places {
  initial?: Value;
  extras?: (Value | undefined)[];
}

/** What the function returns for a state like the initial one. `length` is that of the state, where it has none. */
export function systemOfFunction(tracer: Tracing, closure: Closure, use: Use, length?: number): System | undefined {
  const { code } = closure;
  const { initial, extras } = use;
  const range = { start: code.start, end: code.body.start };
  const vector: Variable = { name: code.parameters.at(use.state)?.name ?? 'y', range };
  const isGiven =
    initial?.kind === 'list' ||
    (initial?.kind === 'formula' && (!variableOf(initial) || variableOf(initial)?.value !== undefined));
  const starts = isGiven ? leavesOf(initial) : undefined;
  const names = initial?.kind === 'list' ? initial.names : [];
  const count = starts?.length ?? length;
  const passed =
    count === undefined
      ? undefined
      : Array.from({ length: count }, (_, k): Variable => ({
          name: names[k] ?? `${vector.name}${k + 1}`,
          isNameless: !names[k],
          range,
        }));
  const state = passed ? listOf(passed.map(reference), range, names) : reference(vector);
  const { rates, locals, doubts } = follow(tracer, closure, use, state);

  const used = [...(vector.parts?.keys() ?? [])].filter((key) => typeof key === 'number');
  const fault = rates.find(({ kind }) => kind === 'unread');
  // sum(y) needs the length of the state, which the number of rates has now told.
  if (
    !passed &&
    used.length > 0 &&
    rates.length > 1 &&
    !isRead({ equations: rates.map((rate) => ({ state: vector, rate })), range, doubts })
  )
    return systemOfFunction(tracer, closure, use, rates.length);
  const states =
    passed ?? (used.length > 0 ? statesIn(vector, Math.max(rates.length, ...used.map((key) => key + 1))) : undefined);
  const fits = states?.length === rates.length;
  if (!states || (!fits && !extras)) {
    const byName = passed ? undefined : systemOfNames(locals, range, doubts, rates.length > 1 ? rates : []);
    // A vector of one is what a helper returns. A longer one was meant for the rates, and its fault is reported.
    if (byName || (!extras && (passed !== undefined || !states || (!fault && rates.length === 1)))) return byName;
  }
  const misfit = fault ?? unread(range, problems.count(rates.length, states?.length));
  const equations = (states ?? [vector]).map((each, k) => ({
    state: each,
    rate: fits ? rates[k] : misfit,
    initial: starts?.[k],
  }));
  if (initial?.kind === 'unread') doubts.push({ range: initial.finding.range, problem: problems.byName() });
  return { equations, range, doubts };
}

function follow(tracer: Tracing, closure: Closure, use: Use, state: Value) {
  const { parameters } = closure.code;
  const rest = [...(use.extras ?? [])];
  const args = parameters.map((_, k) => {
    if (k === use.time) return atom('t');
    return k === use.state ? state : k < use.state ? listOf([], closure.code) : rest.shift();
  });
  const { assigned } = tracer.bindings;
  const [count, outer] = [assigned.length, tracer.doubts];
  const doubts: Finding[] = [];
  Object.assign(tracer, { isInRates: true, doubts });
  const { result, scope } = apply(tracer, closure, { args: [...args, ...rest], names: [] });
  Object.assign(tracer, { isInRates: false, doubts: outer });
  // Julia's f!(du, u, p, t) fills its first argument.
  const filled = use.state === 1 && use.time > 1 ? scope.get(parameters[0].name) : undefined;
  return { rates: ratesIn(filled ?? result, tracer.language), locals: assigned.splice(count), doubts };
}

export const statesIn = (vector: Variable, length: number): Variable[] =>
  Array.from(
    { length: Math.min(length, LIMITS.scriptVector) },
    (_, k) => variableOf(partOf(reference(vector), [k], vector.range)) ?? vector,
  );

/** A vector may be followed by other results, as in deSolve's list(c(dS, dI), N = N). */
export function ratesIn(result: Value, language: Language): Value[] {
  if (result.kind !== 'list' || result.items.length === 0) return [result];
  const [first, ...others] = result.items;
  const isFollowed =
    language === 'r'
      ? first.kind !== 'formula' || (result.names.slice(1).some(Boolean) && !result.names[0])
      : first.kind === 'list' && !others.some(({ kind }) => kind === 'list');
  return leavesOf(isFollowed ? first : result);
}

/** The variables whose names make them derivatives. `returned` settles which they are, where it holds only such. */
export function systemOfNames(
  variables: Variable[],
  range: Range,
  doubts: Finding[],
  returned: Value[] = [],
): System | undefined {
  const listed = returned.flatMap((rate) => variableOf(rate) ?? []).filter(({ name, value }) => value && stateOf(name));
  const last = new Map<string, Variable>();
  for (const rate of listed.length > 0 && listed.length === returned.length ? listed : derivativesAmong(variables)) {
    const state = stateOf(rate.name) ?? '';
    const earlier = last.get(state);
    if (earlier && !variablesIn(rate.value).includes(earlier))
      doubts.push({ range: rate.range, problem: problems.setTwice(rate.name) });
    last.set(state, rate);
  }
  const equations = [...last].map(([name, rate]) => ({ state: { name, range: rate.range }, rate: reference(rate) }));
  return equations.length > 0 ? { equations, range: rangeOf(range), isByName: true, doubts } : undefined;
}

/** dSdt always is one. dI may be a death rate, and beta_prime a parameter: such have no state in them, and are used. */
function derivativesAmong(variables: Variable[]): Variable[] {
  const used = new Set(variables.flatMap(({ value }) => variablesIn(value)));
  const usedNames = new Set([...used].map(({ name }) => name));
  const candidates = variables.filter(({ name }) => {
    const state = stateOf(name);
    return state && (sureStateOf(name) !== undefined || looksLikeState(state) || usedNames.has(state));
  });
  const states = new Set(candidates.map(({ name }) => stateOf(name)));
  const rates = candidates.filter((each) => {
    const names = variablesIn(each.value).map(({ name }) => name);
    const number = numberOf(each.value);
    if (/dt$|\)$/.test(each.name) || names.some((name) => states.has(name))) return true;
    return number === undefined || (!usedNames.has(each.name) && (names.length > 0 || number === 0));
  });
  const hasSure = rates.some(({ name }) => sureStateOf(name));
  return rates.filter((each) => !hasSure || sureStateOf(each.name) !== undefined || !usedNames.has(each.name));
}
