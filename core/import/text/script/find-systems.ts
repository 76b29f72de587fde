/**
 * Finds the differential equations in a script. A call of a solver settles everything. Without one, a function of time
 * and state that returns a vector is taken, and without that, the lines whose names are those of derivatives.
 */
import { scriptProblems as problems } from '../../../diagnostics/catalogue/import-script';
import type { Finding } from '../../../diagnostics/diagnostic';
import type { Range } from '../../../text/range';
import type { Bindings } from './bindings';
import type { Code } from './expressions';
import { matched, type Call } from './library';
import { isInitialVector, isTime, isTimeSpan, looksLikeState, stateOf, sureStateOf } from './names';
import { partOf } from './parts';
import type { Language } from './tokens';
import { Tracer } from './trace';
import {
  atom,
  leavesOf,
  listOf,
  reference,
  unread,
  variableOf,
  variablesIn,
  type Closure,
  type Scope,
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

/** The arguments of a solver that hold the function, the initial state, the times and the parameters, in its order. */
const SOLVERS: Record<Language, [name: RegExp, parameters: string[]][]> = {
  python: [
    [/^odeint$/, ['func', 'y0', 't', 'args']],
    [/^solve_ivp$/, ['fun', 't_span', 'y0']],
  ],
  r: [[/^(ode|dede|lsod[ae][rs]?|vode|radau|rk4?|euler)$/, ['y', 'times', 'func', 'parms']]],
  matlab: [
    [/^ode\d+[a-z]*$/, ['fun', 't_span', 'y0', 'options']],
    [/^lsode$/, ['func', 'y0', 't']],
  ],
  julia: [[/^ODEProblem$/, ['f', 'y0', 't_span', 'parms']]],
};

export function findSystems(script: Code, language: Language): { systems: System[]; bindings: Bindings } {
  const finder = new Finder(language);
  return { systems: finder.systemsOf(script), bindings: finder.tracer.bindings };
}

class Finder {
  readonly tracer: Tracer;
  private readonly solved = new Map<Code, System>();
  /** Where an initial vector or a time span may be set. */
  private readonly scopes: Scope[];

  constructor(private readonly language: Language) {
    this.tracer = new Tracer(language, (name, call, scope) => {
      this.noteSolver(name, call, scope);
    });
    this.scopes = [this.tracer.bindings.root];
  }

  systemsOf(script: Code): System[] {
    const { tracer } = this;
    const { root, assigned } = tracer.bindings;
    tracer.value(script, root);
    const loose = [{ variables: [...assigned], scope: root, doubts: tracer.doubts }];
    // A main function is called from outside the script.
    for (const [code, closure] of tracer.functions) {
      const isInitial = isInitialVector(this.nameOf(closure));
      if (!isInitial && (tracer.called.has(code) || this.solved.size > 0 || placesOf(closure))) continue;
      const count = assigned.length;
      const doubts = (tracer.doubts = []);
      const { scope, result } = tracer.apply(closure, { args: [], names: [] });
      if (isInitial) scope.values.set('init', result);
      this.scopes.push(scope);
      loose.push({ variables: assigned.slice(count), scope, doubts });
    }
    const solved = [...this.solved.values()];
    if (solved.some(isRead)) return solved;

    const others = [...tracer.functions.values()].filter(({ code }) => !this.solved.has(code));
    let ofFunctions = others.flatMap((closure) => this.ofFunction(closure) ?? []);
    if (solved.length > 0) {
      // The solver may be given a wrapper that cannot be followed, around a function that can.
      ofFunctions = ofFunctions.filter((system) => isRead(system) && system.equations.length > 1);
      if (ofFunctions.length === 0) return solved;
      for (const { doubts, range } of ofFunctions) doubts.push({ range, problem: problems.readAlone() });
    }
    const ofLines = () =>
      loose.flatMap(
        ({ variables, scope, doubts }) => this.ofVector(scope, doubts) ?? ofNames(variables, script, doubts) ?? [],
      );
    const systems = ofFunctions.length > 0 ? ofFunctions : ofLines();
    const span = this.named(isTimeSpan).find(({ kind }) => kind === 'span' || kind === 'list');
    return systems.map((system) => ({ ...this.withInitial(system), span }));
  }

  private noteSolver(name: string, call: Call, scope: Scope): void {
    const parameters = SOLVERS[this.language].find(([pattern]) => pattern.test(name))?.[1];
    if (!parameters || this.tracer.isInRates) return;
    const values = matched(call, parameters);
    const passed = (...names: string[]) =>
      names
        .map((each) => values[parameters.indexOf(each)] ?? (call.args[call.names.indexOf(each)] as Value | undefined))
        .find(Boolean);
    const written = passed('func', 'fun', 'f');
    const closure = written?.kind === 'text' ? scope.get(written.text) : written;
    if (closure?.kind !== 'function') return;
    const { range } = call;
    const earlier = [...this.solved].find(([code]) => calleeOf(code) === calleeOf(closure.code))?.[1];
    if (earlier) {
      if (earlier.doubts.length < 10) earlier.doubts.push({ range, problem: problems.solvedAgain() });
      return;
    }
    const args = passed('args');
    const extras =
      this.language === 'matlab' ? call.args.slice(4) : args?.kind === 'list' ? args.items : [args ?? passed('parms')];
    const isStateFirst = (parameters[0] === 'func' && !passed('tfirst')) || this.language === 'julia';
    const places =
      this.language === 'julia' ? placesOf(closure) : { state: isStateFirst ? 0 : 1, time: isStateFirst ? 1 : 0 };
    const system = places && this.ratesOf(closure, places, passed('y0', 'y'), extras);
    if (!system) return;
    const { enclosingLoop } = this.tracer;
    if (enclosingLoop) system.doubts.push({ range: enclosingLoop, problem: problems.firstPass() });
    if (passed('events', 'callback', 'forcings')) system.doubts.push({ range, problem: problems.events() });
    this.solved.set(closure.code, { ...system, span: passed('t', 't_span', 'times') });
  }

  private ofFunction(closure: Closure): System | undefined {
    const places = placesOf(closure);
    if (!places) return undefined;
    const stateName = closure.code.parameters[places.state].name;
    for (const initial of this.named((name) => name === stateName || isInitialVector(name))) {
      const system = initial.kind === 'list' ? this.ratesOf(closure, places, initial, [], true) : undefined;
      if (system?.equations.every(({ rate }) => rate.kind === 'formula')) return system;
    }
    return this.ratesOf(closure, places, undefined, [], true);
  }

  /** What the function returns for a state like `initial`. */
  private ratesOf(
    closure: Closure,
    places: Places,
    initial: Value | undefined,
    extras: (Value | undefined)[],
    isGuess = false,
  ): System | undefined {
    const { tracer, language } = this;
    const { code } = closure;
    const range = { start: code.start, end: code.body.start };
    const vector: Variable = { name: code.parameters.at(places.state)?.name ?? 'y', range };
    const starts =
      initial?.kind === 'list'
        ? leavesOf(initial)
        : variableOf(initial)?.value || (initial?.kind === 'formula' && !variableOf(initial))
          ? [initial as Value]
          : undefined;
    const names = initial?.kind === 'list' ? initial.names : [];
    const states = starts?.map((_, k): Variable => ({
      name: names[k] ?? `${vector.name}${k + 1}`,
      isNameless: !names[k],
      range,
    }));
    const state = states ? listOf(states.map(reference), range, names) : reference(vector);
    const rest = [...extras];
    const args = code.parameters.map((_, k) =>
      k === places.time ? atom('t') : k === places.state ? state : k < places.state ? listOf([], range) : rest.shift(),
    );

    const { assigned } = tracer.bindings;
    const [count, outer] = [assigned.length, tracer.doubts];
    const doubts: Finding[] = [];
    Object.assign(tracer, { isInRates: true, doubts });
    const { result, scope } = tracer.apply(closure, { args: [...args, ...rest], names: [] });
    Object.assign(tracer, { isInRates: false, doubts: outer });
    const locals = assigned.splice(count);

    const filled = language === 'julia' && places.state === 1 ? scope.get(code.parameters[0].name) : undefined;
    const rates = ratesIn(filled ?? result, language);
    const used = [...(vector.parts?.keys() ?? [])].filter((key) => typeof key === 'number');
    const known =
      states ?? (used.length > 0 ? statesIn(vector, Math.max(rates.length, ...used.map((key) => key + 1))) : undefined);
    if (!known) {
      const byName = ofNames(locals, range, doubts, rates);
      if (byName || isGuess) return byName;
    }
    const fault =
      rates.find(({ kind }) => kind === 'unread') ?? (initial?.kind === 'unread' && !known ? initial : undefined);
    const fits = known?.length === rates.length;
    if (!fits && isGuess && (!fault || states)) return states ? undefined : ofNames(locals, range, doubts);
    const misfit = fault ?? unread(range, problems.count(rates.length, known?.length));
    const equations = (known ?? [vector]).map((each, k) => ({
      state: each,
      rate: fits ? rates[k] : misfit,
      initial: starts?.[k] ?? (initial?.kind === 'unread' ? initial : undefined),
    }));
    return { equations, range, doubts };
  }

  /** Lines such as dy(1) = ... and dydt = [...], with no function around them. */
  private ofVector(scope: Scope, doubts: Finding[]): System | undefined {
    const vectors = [...this.tracer.bindings.open.values()].filter(({ parts }) => parts?.has(0));
    for (const [name, value] of scope.values) {
      const stem = stateOf(name);
      if (!stem || value.kind !== 'list' || !looksLikeState(stem)) continue;
      const rates = ratesIn(value, this.language);
      const vector =
        vectors.find((each) => each.name === stem) ?? vectors.find(({ parts }) => parts?.size === rates.length);
      if (!vector) continue;
      const equations = statesIn(vector, rates.length).map((state, k) => ({ state, rate: rates[k] }));
      return { equations, range: vector.range, doubts };
    }
    return undefined;
  }

  private withInitial(system: System): System {
    const { equations } = system;
    if (equations.some(({ initial }) => initial)) return system;
    const vector = this.named(isInitialVector).find(
      (each) => each.kind === 'list' && each.items.length === equations.length,
    );
    if (vector?.kind !== 'list' || vector.names.some(Boolean)) return system;
    // Among lines in any order, [S0, I0] says more than its own order does.
    const isSelfNamed = system.isByName && vector.items.some((item) => variableOf(item)?.isNameless !== true);
    return isSelfNamed
      ? system
      : { ...system, equations: equations.map((each, k) => ({ ...each, initial: vector.items[k] })) };
  }

  private nameOf(closure: Closure): string {
    return closure.code.name ?? [...closure.scope.values].find(([, value]) => value === closure)?.[0] ?? '';
  }

  private named(isWanted: (name: string) => boolean): Value[] {
    return this.scopes
      .flatMap(({ values }) => [...values].filter(([name]) => isWanted(name)).map(([, value]) => value))
      .slice(0, 10);
  }
}

function isRead({ equations }: System): boolean {
  const values = new Set<Value | undefined>(equations.map(({ rate }) => rate));
  for (const value of values) for (const variable of variablesIn(value)) values.add(variable.value);
  return [...values].every((value) => !value || value.kind === 'formula');
}

interface Places {
  time: number;
  state: number;
}

/** Where a function takes the time and the state, to judge by its parameters: (t, y), (y, t) or Julia's (du, u, p, t). */
function placesOf({ code: { parameters } }: Closure): Places | undefined {
  const time = parameters.findIndex(({ name }) => isTime(name));
  if (time < 0 || parameters.length < 2) return undefined;
  return { time, state: time === 0 || (time === 3 && stateOf(parameters[0].name) === parameters[1].name) ? 1 : 0 };
}

/** Two calls solve one model if they pass the same function, or wrap the same one, as @(t, y) sir(t, y, p) does. */
function calleeOf(code: Code): unknown {
  if (code.kind !== 'function') return code;
  return (
    code.name ??
    (code.body.kind === 'call' && code.body.of.kind === 'name' && !['c', 'list', 'with'].includes(code.body.of.text)
      ? code.body.of.text
      : code)
  );
}

const statesIn = (vector: Variable, length: number): Variable[] =>
  Array.from(
    { length: Math.min(length, 1000) },
    (_, k) => variableOf(partOf(reference(vector), [k], vector.range)) ?? vector,
  );

/** A vector may be followed by other results, as in deSolve's list(c(dS, dI), N = N). */
function ratesIn(result: Value, language: Language): Value[] {
  if (result.kind !== 'list' || result.items.length === 0) return [result];
  const [first, ...others] = result.items;
  const isFollowed =
    language === 'r'
      ? first.kind !== 'formula' || (result.names.slice(1).some(Boolean) && !result.names[0])
      : first.kind === 'list' && !others.some(({ kind }) => kind === 'list');
  return leavesOf(isFollowed ? first : result);
}

/** The variables whose names make them derivatives. `returned` settles which they are, where it holds only such. */
function ofNames(variables: Variable[], range: Range, doubts: Finding[], returned: Value[] = []): System | undefined {
  const listed = returned.flatMap((rate) => variableOf(rate) ?? []).filter(({ name, value }) => value && stateOf(name));
  const sure = variables.filter(({ name }) => sureStateOf(name));
  const candidates = variables.filter(({ name }) => stateOf(name));
  const used = new Set(variables.flatMap(({ value }) => variablesIn(value)));
  const usedNames = new Set([...used].map(({ name }) => name));
  const usedInRates = new Set(candidates.flatMap(({ value }) => variablesIn(value)));
  const likely = candidates.filter((each) => {
    const state = stateOf(each.name) ?? '';
    const isConstant =
      each.value?.kind === 'formula' && each.value.number !== undefined && variablesIn(each.value).length === 0;
    if (isConstant && (used.has(each) || each.value?.kind !== 'formula' || each.value.number !== 0)) return false;
    // A death rate stands in the equation of its own state, which then has a later line.
    if (
      usedInRates.has(each) &&
      candidates.some(
        (other) =>
          other !== each &&
          stateOf(other.name) === state &&
          variablesIn(other.value).includes(each) &&
          other.name !== each.name,
      )
    )
      return false;
    return looksLikeState(state) || usedNames.has(state);
  });
  const isListed = listed.length > 0 && listed.length === returned.length;
  const rates = isListed
    ? listed
    : [...sure, ...likely.filter((each) => !sure.includes(each) && (sure.length === 0 || !used.has(each)))].sort(
        (a, b) => a.range.start - b.range.start,
      );
  const last = new Map<string, Variable>();
  for (const rate of rates) {
    const state = stateOf(rate.name) ?? '';
    const earlier = last.get(state);
    if (earlier && !variablesIn(rate.value).includes(earlier))
      doubts.push({ range: rate.range, problem: problems.setTwice(rate.name) });
    last.set(state, rate);
  }
  const equations = [...last].map(([name, rate]) => ({ state: { name, range: rate.range }, rate: reference(rate) }));
  return equations.length > 0
    ? { equations, range: { start: range.start, end: range.end }, isByName: true, doubts }
    : undefined;
}
