/** What events do, for whoever runs or differentiates a model: when they are due, and what they change. */
import { distinct, memoised, namesOf } from '../collections';
import { evaluate, type Valuation } from '../expression/evaluate';
import type { Expr } from '../expression/expression';
import { substitute, symbolsOf } from '../expression/traverse';
import { LIMITS } from '../limits';
import type { Formula, Model, ModelEvent } from './model';
import type { System } from './system';
import type { Input } from './values';

/** at + k·every is rounded, and may so just miss `until` or the end. */
export const TIME_ROUNDING = 1e-12;

/** When an event with `at` is due from `start` to `end`, both included, in order. Undefined if that is too often. */
export function timesOf({ at, every, until }: ModelEvent, valueOf: Valuation, start: number, end: number) {
  const slack = TIME_ROUNDING * Math.max(Math.abs(start), Math.abs(end));
  const last = Math.min(end, until ? evaluate(until.expr, valueOf) : Infinity);
  const step = every && evaluate(every.expr, valueOf);
  const times: number[] = [];
  for (const first of at.map(({ expr }) => evaluate(expr, valueOf))) {
    const from = step ? Math.max(0, Math.ceil((start - slack - first) / step)) : 0;
    const to = step ? Math.floor((last + slack - first) / step) : 0;
    if (times.length + to - from >= LIMITS.firings) return undefined;
    for (let k = from; k <= to; k++) times.push(first + k * (step ?? 0));
  }
  const due = times.filter((t) => t >= start - slack && t <= last + slack);
  const snapped = due.map((t) => (t - start <= slack ? start : end - t <= slack ? end : t));
  return distinct(snapped).sort((a, b) => a - b);
}

/** The constant parameters that events set, then those that are defined from them. In a run they are variables. */
export const switchedParameters = memoised(({ events, evaluationOrder }: Model): string[] => {
  const targets = new Set(events.flatMap(({ set }) => [...set.keys()]));
  const switched = new Set<string>();
  for (const { name, value } of targets.size > 0 ? evaluationOrder.parameters : []) {
    const follows = () =>
      value.dependence === 'constant' && [...symbolsOf([value.expr])].some((of) => switched.has(of));
    if (targets.has(name) || follows()) switched.add(name);
  }
  return [...switched];
});

/** The switched parameters, then the controls that are held at a level defined from them. */
export const switchedConstants = memoised(({ model, initialisation }: System): string[] => {
  const switched = new Set(switchedParameters(model));
  const controls = new Set(namesOf(model.controls));
  const follows = ({ name, formula: { dependence, expr } }: Input) =>
    controls.has(name) && dependence === 'constant' && [...symbolsOf([expr])].some((of) => switched.has(of));
  return [...switched, ...namesOf(initialisation.filter(follows))];
});

/**
 * The new values that an event gives, all in terms of the values before it. A parameter that is defined from one that
 * it sets follows that, if its formula is among those `inForce`: see `formulasInForce`.
 */
export function jumpOf(
  model: Model,
  { set }: ModelEvent,
  inForce: readonly Input[],
  variables: readonly string[] = switchedParameters(model),
): Map<string, Expr> {
  const jump = new Map(Array.from(set, ([name, { expr }]) => [name, expr]));
  const switched = new Set(variables);
  const states = new Set(namesOf(model.compartments));
  const changed = new Map([...jump].filter(([name]) => !states.has(name)));
  for (const { name, formula } of inForce) {
    if (!switched.has(name) || jump.has(name) || ![...symbolsOf([formula.expr])].some((of) => changed.has(of)))
      continue;
    const [value] = substitute([formula.expr], changed);
    changed.set(name, value);
    jump.set(name, value);
  }
  return jump;
}

/** What a run reads beside its rates and initial values: the events' formulas and the histories. */
export const formulasBesideRates = ({ events, compartments }: Model): Formula[] =>
  [
    ...events.flatMap(({ at, every, until, when, set }) => [...at, every, until, when, ...set.values()]),
    ...compartments.map(({ history }) => history),
  ].filter((formula) => formula !== undefined);
