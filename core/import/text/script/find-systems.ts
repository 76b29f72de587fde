/**
 * Finds the differential equations in a script. A call of a solver settles everything. Without one, a function of time
 * and state that returns a vector is taken, and without that, the lines whose names are those of derivatives.
 */
import { scriptProblems as problems } from '../../../diagnostics/catalogue/import-script';
import type { Finding } from '../../../diagnostics/diagnostic';
import { LIMITS } from '../../../limits';
import type { Bindings } from './bindings';
import { apply } from './calls';
import type { Code } from './code';
import { matched, type Call } from './library';
import { isInitialVector, isTimeSpan, looksLikeState, stateOf } from './names';
import { isRead, placesOf, ratesIn, statesIn, systemOfFunction, systemOfNames, type System } from './rates';
import type { Language } from './tokens';
import { Tracer } from './trace';
import { variableOf, type Closure, type Scope, type Value } from './values';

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

const MOST_TRIED = 100;

/** `systems` is absent where the script was too long to follow as far as its model. */
export function findSystems(script: Code, language: Language): { systems?: System[]; bindings: Bindings } {
  const finder = new Finder(language);
  return { systems: finder.systemsOf(script), bindings: finder.tracer.bindings };
}

class Finder {
  readonly tracer: Tracer;
  private readonly solved = new Map<Code, System>();
  /** Where an initial vector or a time span may be set. */
  private readonly scopes: Scope[];
  private hasSolver = false;

  constructor(private readonly language: Language) {
    this.tracer = new Tracer(language, (name, call, scope) => {
      this.noteSolver(name, call, scope);
    });
    this.scopes = [this.tracer.bindings.root];
  }

  systemsOf(script: Code): System[] | undefined {
    const { tracer } = this;
    const { root, assigned } = tracer.bindings;
    tracer.value(script, root);
    const loose = [{ variables: [...assigned], scope: root, doubts: tracer.doubts }];
    // A main function is called from outside the script.
    for (const [code, closure] of tracer.functions) {
      if (tracer.work > LIMITS.scriptWork) break;
      const isInitial = isInitialVector(nameOf(closure));
      if (!isInitial && (tracer.called.has(code) || this.solved.size > 0)) continue;
      const count = assigned.length;
      const doubts = (tracer.doubts = []);
      const { scope, result } = apply(tracer, closure, { args: [], names: [] });
      // It may be the function of the rates, whose own names mean nothing outside it.
      if (!isInitial && this.solved.size === 0 && placesOf(closure)) {
        assigned.length = count;
        continue;
      }
      if (isInitial) scope.values.set('init', result);
      this.scopes.push(scope);
      loose.push({ variables: assigned.slice(count), scope, doubts });
    }
    const solved = [...this.solved.values()];
    if (solved.some(isRead)) return solved;

    let ofFunctions = this.ofFunctions();
    if (tracer.work > LIMITS.scriptWork) return undefined;
    // The solver may be given a wrapper that cannot be followed, around a function that can.
    if (solved.length > 0) {
      ofFunctions = ofFunctions.filter((system) => isRead(system) && system.equations.length > 1).slice(0, 1);
      if (ofFunctions.length === 0) return solved;
    }
    if (this.hasSolver)
      for (const { doubts, range } of ofFunctions) doubts.push({ range, problem: problems.readAlone() });
    const ofLines = () =>
      loose.flatMap(
        ({ variables, scope, doubts }) =>
          this.ofVector(scope, doubts) ?? systemOfNames(variables, script, doubts) ?? [],
      );
    const systems = ofFunctions.length > 0 ? ofFunctions : ofLines();
    const span = this.named(isTimeSpan).find(({ kind }) => kind === 'span' || kind === 'list');
    return systems.map((system) => ({ ...this.withInitial(system), span }));
  }

  private noteSolver(name: string, call: Call, scope: Scope): void {
    const parameters = SOLVERS[this.language].find(([pattern]) => pattern.test(name))?.[1];
    if (!parameters || this.tracer.isInRates) return;
    this.hasSolver = true;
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
    const isStateFirst = parameters[0] === 'func' && !passed('tfirst');
    const places =
      this.language === 'julia' ? placesOf(closure) : { state: isStateFirst ? 0 : 1, time: isStateFirst ? 1 : 0 };
    const system = places && systemOfFunction(this.tracer, closure, { ...places, initial: passed('y0', 'y'), extras });
    if (!system) return;
    const { enclosingLoop } = this.tracer;
    if (enclosingLoop) system.doubts.push({ range: enclosingLoop, problem: problems.firstPass() });
    if (passed('events', 'callback', 'forcings')) system.doubts.push({ range, problem: problems.events() });
    this.solved.set(closure.code, { ...system, span: passed('t', 't_span', 'times') });
  }

  /** Those that another of them calls are its helpers. */
  private ofFunctions(): System[] {
    const { functions, called } = this.tracer;
    const helpers = new Set<Code>();
    const candidates = [...functions.values()].filter((each) => !this.solved.has(each.code) && placesOf(each));
    const found = candidates.slice(0, MOST_TRIED).flatMap((closure) => {
      called.clear();
      const system = this.ofFunction(closure);
      if (!system) return [];
      if (isRead(system)) for (const code of called) if (code !== closure.code) helpers.add(code);
      return [{ code: closure.code, system }];
    });
    return found.filter(({ code }) => !helpers.has(code)).map(({ system }) => system);
  }

  private ofFunction(closure: Closure): System | undefined {
    const places = placesOf(closure);
    if (!places || isInitialVector(nameOf(closure))) return undefined;
    const stateName = closure.code.parameters[places.state].name;
    for (const initial of this.named((name) => name === stateName || isInitialVector(name))) {
      const system =
        initial.kind === 'list' ? systemOfFunction(this.tracer, closure, { ...places, initial }) : undefined;
      if (system?.equations.every(({ rate }) => rate.kind === 'formula')) return system;
    }
    return systemOfFunction(this.tracer, closure, places);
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

  private named(isWanted: (name: string) => boolean): Value[] {
    return this.scopes
      .flatMap(({ values }) => [...values].filter(([name]) => isWanted(name)).map(([, value]) => value))
      .slice(0, 10);
  }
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

const nameOf = ({ code, name }: Closure): string => code.name ?? name ?? '';
