/** A model held as it is at one time: its rates no longer vary, and its events at times have become formulas. */
import { memoised, namesOf } from '../collections';
import { seasonProblems as problems } from '../diagnostics/catalogue/seasons';
import { eventProblems } from '../diagnostics/catalogue/events';
import { diagnosticAt } from '../diagnostics/diagnostic';
import { ModelError } from '../diagnostics/errors';
import { number, symbol, TIME_NAME, type Expr } from '../expression/expression';
import { substitute, symbolsOf } from '../expression/traverse';
import { LIMITS } from '../limits';
import { jumpOf, timesOf } from './events';
import type { Formula, Model, ModelEvent, Parameter } from './model';
import { createScenario, formulasInForce, type Scenario, type ScenarioOptions } from './scenario';
import { readTime } from './time';

export interface HeldOptions extends ScenarioOptions {
  /** Holds the rates at their values at this time, with the parameters that events have set by then. */
  at?: number | string;
}

export const heldScenario = (model: Model, options: HeldOptions): Scenario =>
  createScenario(heldAt(model, options), options);

export const variesWithTime = memoised(
  ({ compartments, controls, strategies, events }: Model): boolean =>
    events.some(({ when }) => !when) ||
    symbolsOf([
      ...compartments.map(({ derivative }) => derivative),
      ...controls.map(({ baseline }) => baseline.expr),
      ...strategies.flatMap(({ fixed }) => Array.from(fixed.values(), ({ expr }) => expr)),
    ]).has(TIME_NAME),
);

/** A slider asks for the same one again, and its kernels are kept with it. */
const lastHeld = new WeakMap<Model, { key: string; held: Model }>();

/** The model itself without `at`. Events on conditions stay in it, for each analysis to answer for. */
export function heldAt(model: Model, options: HeldOptions): Model {
  if (options.at === undefined) return model;
  const time = readTime(model, options.at, '"at"');
  const scenario = createScenario(model, options);
  const firings = firingsUntil(scenario, time);
  const due = firings.map((each) => [each.event.name, each.time]);
  const key = JSON.stringify([time, due, options.strategy, [...scenario.overrides.keys()]]);
  const last = lastHeld.get(model);
  const held = last?.key === key ? last.held : hold(model, time, valuesAfter(scenario, firings));
  lastHeld.set(model, { key, held });
  return held;
}

interface Firing {
  event: ModelEvent;
  time: number;
}

/** Of the events that set parameters, in order. */
function firingsUntil({ model, valueOf, start }: Scenario, end: number): Firing[] {
  const parameters = new Set(namesOf(model.parameters));
  return model.events
    .filter(({ when, set }) => !when && end >= start && [...set.keys()].some((name) => parameters.has(name)))
    .flatMap((event) => {
      const times = timesOf(event, valueOf, start, end);
      if (times) return times.map((time) => ({ event, time }));
      const problem = eventProblems.tooManyFirings(event.name, LIMITS.firings);
      throw new ModelError([diagnosticAt(model.text, event.range, problem)]);
    })
    .sort((a, b) => a.time - b.time);
}

/** What the firings make of the parameters that the rates use, in terms of the values at the start. */
function valuesAfter(scenario: Scenario, firings: readonly Firing[]): Map<string, Expr> {
  const { model, system } = scenario;
  const states = new Set(system.states);
  const jumps = memoised((event: ModelEvent) =>
    [...jumpOf(model, event, formulasInForce(scenario))].filter(([name]) => !states.has(name)),
  );
  const values = new Map<string, Expr>();
  for (const { event, time } of firings) {
    const formulas = system.specialise(jumps(event).map(([, expr]) => expr));
    const after = substitute(formulas, new Map([...values, [TIME_NAME, number(time)]]));
    jumps(event).forEach(([name], k) => values.set(name, after[k]));
  }
  const policies = system.initialisation.slice(system.initialisation.length - model.controls.length);
  const used = symbolsOf([...system.derivatives, ...policies.map(({ formula }) => formula.expr)]);
  for (const [name, expr] of values) {
    const state = [...symbolsOf([expr])].find((each) => states.has(each));
    if (state === undefined) continue;
    if (used.has(name)) throw new ModelError([diagnosticAt(model.text, model.range, problems.setByRun(name, state))]);
    values.delete(name);
  }
  return values;
}

function hold(model: Model, time: number, switched: ReadonlyMap<string, Expr>): Model {
  const varying = namesOf(model.parameters.filter(({ value }) => value.dependence !== 'constant'));
  const replacements = new Map([
    ...switched,
    ...varying.map((name) => [name, symbol(name)] as const),
    [TIME_NAME, number(time)],
  ]);
  // All are replaced in one walk, so that what they share stays shared.
  const before: Expr[] = [];
  withRates(model, (expr) => before[before.push(expr) - 1]);
  const after = new Map(substitute(before, replacements).map((expr, k) => [before[k], expr]));
  const held = withRates(model, (expr) => after.get(expr) ?? expr);

  const states = new Set(namesOf(model.compartments));
  const jumping = model.events.filter(({ when, set }) => !when && [...set.keys()].some((name) => states.has(name)));
  const note = problems.held(time, varying, [...switched.keys()], namesOf(jumping));
  return {
    ...held,
    time: { ...model.time, period: undefined },
    events: model.events.filter(({ when }) => when),
    overwritten: [...switched.keys()],
    warnings: [...model.warnings, ...(variesWithTime(model) ? [diagnosticAt(model.text, model.range, note)] : [])],
  };
}

/** With every expression of its dynamics rewritten to be free of t. Initial values stay those of the start. */
function withRates(model: Model, rewrite: (expr: Expr) => Expr): Model {
  const formula = (old: Formula): Formula => {
    const [expr, dependence] = [rewrite(old.expr), old.dependence === 'time' ? 'constant' : old.dependence];
    return { ...old, expr, dependence, template: expr === old.expr ? old.template : undefined };
  };
  const isConstant = ({ value }: Parameter) => value.dependence === 'constant';
  const parameter = memoised((old: Parameter) =>
    isConstant(old) ? old : { ...old, value: formula(old.value), table: undefined },
  );
  const compartment = memoised((old: Model['compartments'][number]) => ({
    ...old,
    derivative: rewrite(old.derivative),
    equation: old.equation && formula(old.equation),
    diseaseFree: old.diseaseFree && formula(old.diseaseFree),
    newInfections: old.newInfections && formula(old.newInfections),
  }));
  const order = model.evaluationOrder;
  return {
    ...model,
    parameters: model.parameters.map(parameter),
    compartments: model.compartments.map(compartment),
    definitions: model.definitions.map((old) => ({ ...old, value: formula(old.value) })),
    flows: model.flows.map((old) => ({
      ...old,
      rate: formula(old.rate),
      changes: old.changes && new Map(Array.from(old.changes, ([name, change]) => [name, formula(change)])),
    })),
    controls: model.controls.map((old) => ({ ...old, baseline: formula(old.baseline) })),
    strategies: model.strategies.map((old) => ({
      ...old,
      fixed: new Map(Array.from(old.fixed, ([name, level]) => [name, formula(level)])),
    })),
    evaluationOrder: {
      parameters: order.parameters.toSorted((a, b) => Number(isConstant(b)) - Number(isConstant(a))).map(parameter),
      compartments: order.compartments.map(compartment),
    },
  };
}
