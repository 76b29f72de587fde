/** What events and delays add to the script of a run. */
import { distinct, namesOf } from '../../collections';
import { exportProblems as problems } from '../../diagnostics/catalogue/export';
import { modelError } from '../../diagnostics/errors';
import { withLags } from '../../expression/delays';
import { evaluate } from '../../expression/evaluate';
import { number, symbol, ZERO, type Expr } from '../../expression/expression';
import { isComparison } from '../../expression/operators';
import { postOrder, substitute } from '../../expression/traverse';
import { switchedParameters } from '../../model/events';
import type { Scenario } from '../../model/scenario';
import { featuresOf } from '../../model/support';
import { policyOf } from '../../model/values';
import type { ScriptFormat } from '../formats';
import { firingsIn } from './answer';
import { scheduleOf, type Plan, type Routine } from './plan';
import { signatureOf } from './signatures';

/** A script runs such a model, and does not optimise it. Only deSolve has a solver for delays. */
export function refuseFeatures({ model, strategy, overrides, valueOf }: Scenario, to: ScriptFormat): void {
  const features = featuresOf(model);
  if (features.length === 0) return;
  const isOptimised = (name: string) => !overrides.has(name) && (strategy?.controls.includes(name) ?? true);
  const controls = namesOf(model.controls);
  const delay = model.delays.at(0);
  if (delay && to !== 'r') throw modelError(model, delay.range, problems.noDelaySolver());
  if (controls.some(isOptimised))
    throw modelError(model, features[0].range, problems.optimisesWith(features.map(({ feature }) => feature)));
  if (!delay) return;
  const rates = [...model.compartments.map(({ derivative }) => derivative), model.objective.running.expr];
  const costs = model.controls.map(({ cost }) => cost.expr);
  // Before the start a control has its baseline. One that stays there is just a constant.
  const moved = model.controls.filter((control) => {
    const isHeld = overrides.has(control.name) || policyOf(control, strategy).dependence === 'constant';
    const { expr, dependence } = control.baseline;
    return !(isHeld && dependence === 'constant' && evaluate(expr, valueOf) === valueOf(control.name));
  });
  const beyond = [
    ...(model.events.length > 0 ? ['events together with delays'] : []),
    ...(withLags([...rates, ...costs], (name) => namesOf(moved).includes(name)).lags.length > 0
      ? ['a delayed control away from its baseline']
      : []),
  ];
  if (beyond.length > 0) throw modelError(model, delay.range, problems.keysBeyondScript(beyond));
}

/** The same routine for other formulas. They are changed in one go, so that a definition stays one node. */
function rewritten(routine: Routine, change: (exprs: Expr[]) => Expr[]): Routine {
  const { assignments = [], outputs } = routine;
  const before = [
    ...assignments.map(({ expr }) => expr),
    ...outputs.flatMap((output) => ('scalar' in output ? output.scalar : output.vector)),
  ];
  const after = new Map(change(before).map((expr, k) => [before[k], expr]));
  const changed = (expr: Expr) => after.get(expr) ?? expr;
  return {
    ...routine,
    assignments: assignments.map((each) => ({ ...each, expr: changed(each.expr) })),
    outputs: outputs.map((output) =>
      'scalar' in output
        ? { ...output, scalar: changed(output.scalar) }
        : { ...output, vector: output.vector.map(changed) },
    ),
  };
}

/** A parameter that events set keeps its name for its first value, and joins the state under this one. */
const nowOf = (name: string): string => `${name} now`;

export function withEvents(plan: Plan): Plan {
  const { scenario, vectors } = plan;
  const { model } = scenario;
  if (model.events.length === 0) return plan;
  const switched = switchedParameters(model);
  const present = new Map(switched.map((name) => [name, symbol(nowOf(name))]));
  const inRun = (routine: Routine) => rewritten(routine, (exprs) => substitute(exprs, present));
  const extended = ({ outputs: [first, ...others], ...routine }: Routine, entries: Expr[]): Routine => ({
    ...routine,
    outputs: ['vector' in first ? { ...first, vector: [...first.vector, ...entries] } : first, ...others],
  });

  const conditions = plan.problem.events.map(({ when }) => when ?? ZERO);
  // Each comparison is watched by itself, or a narrow band such as 100 < I < 101 could be stepped over.
  const comparisons = postOrder(conditions).filter(({ kind }) => isComparison(kind));
  const watching: Routine = {
    ...signatureOf('event_conditions'),
    outputs: [
      { title: 'holds', vector: conditions },
      { title: 'comparisons', vector: distinct([...comparisons, ZERO]) },
    ],
  };
  const jumps = plan.problem.events.map(({ jump }, place): Routine => {
    const after = (name: string) => `${name} after`;
    const state = [...vectors.state, ...switched].map((name) => symbol(jump.has(name) ? after(name) : name));
    return {
      name: `event_${place + 1}`,
      summary: `The state after event ${place + 1} of EVENT_NAMES.`,
      args: ['t', 'state'],
      assignments: Array.from(jump, ([name, expr]) => ({ name: after(name), expr })),
      outputs: [{ title: 'after', vector: state }],
    };
  });
  const [initial, equations, ...others] = plan.routines;
  const schedule = scheduleOf(scenario);
  const [firsts, rates] = [switched.map((name) => symbol(name)), switched.map(() => ZERO)];
  return {
    ...plan,
    vectors: { ...vectors, state: [...vectors.state, ...switched.map(nowOf)] },
    routines: [extended(initial, firsts), ...[extended(equations, rates), ...others, watching, ...jumps].map(inRun)],
    lists: [
      {
        name: 'EVENT_TIMES',
        values: schedule.map(({ time }) => number(time)),
        comment: 'When events are due, and which, counted from 1. Each time within the run must be a breakpoint too.',
      },
      { name: 'EVENT_NUMBERS', values: schedule.map(({ place }) => number(place + 1)) },
      {
        name: 'FIRES_AT_START',
        values: model.events.map(({ atStart }) => number(Number(atStart))),
        comment: 'For each event: 1 if it fires at the start when its condition holds there.',
      },
      {
        name: 'EPISWEEP_FIRINGS',
        values: firingsIn(scenario).map((count) => number(count)),
        comment: "How often each event fires in Episweep's run. NaN if that failed.",
      },
    ],
  };
}

export function withDelays(plan: Plan): Plan {
  const { scenario, vectors } = plan;
  const { model } = scenario;
  if (model.delays.length === 0) return plan;
  const [initial, equations, ...others] = plan.routines;
  const lagged = (exprs: readonly Expr[]) => withLags(exprs, (name) => vectors.state.includes(name));
  const { lags } = lagged((equations.assignments ?? []).map(({ expr }) => expr));
  const pastOf = ({ of }: { of: string }, k: number) => `${of} past ${k + 1}`;
  const past = new Map(lags.map((lag, k) => [lag.name, symbol(pastOf(lag, k))]));
  const pins = new Map(Array.from(scenario.overrides.keys(), (name) => [name, symbol(name)]));
  const histories = model.compartments.map(({ name, history }) => history?.expr ?? symbol(name));
  return {
    ...plan,
    vectors: { ...vectors, past: lags.map(pastOf) },
    routines: [
      initial,
      { ...signatureOf('state_before'), outputs: [{ title: 'state', vector: substitute(histories, pins) }] },
      { ...rewritten(equations, (exprs) => substitute(lagged(exprs).exprs, past)), args: ['t', 'state', 'past'] },
      ...others,
    ],
    lists: [
      {
        name: 'LAGS',
        values: lags.map(({ tau }) => tau),
        comment: 'For each entry of past: how far it looks back, and at which entry of the state.',
      },
      { name: 'LAGGED', values: lags.map(({ of }) => number(vectors.state.indexOf(of) + 1)) },
    ],
  };
}
