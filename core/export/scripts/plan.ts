/** The parameters, vectors and functions of an exported script, as expressions. A `Dialect` then prints them. */
import { controlLaw, Hamiltonian } from '../../analysis/derivation/hamiltonian';
import { findJump } from '../../analysis/derivation/jumps';
import { constraintTerms, multiplierName, poseProblem, type Problem } from '../../analysis/derivation/problem';
import { distinct } from '../../collections';
import { exportProblems as problems } from '../../diagnostics/catalogue/export';
import { modelError } from '../../diagnostics/errors';
import { findBreakpoints } from '../../expression/breakpoints';
import { withLags } from '../../expression/delays';
import { lookup, negate, number, symbol, TIME, TIME_NAME, ZERO, type Expr } from '../../expression/expression';
import { adjointName } from '../../expression/latex-names';
import { printText } from '../../expression/print-text';
import { substitute, symbolsOf } from '../../expression/traverse';
import { switchedParameters, timesOf } from '../../model/events';
import { isOpenBound } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { END_KEY, policyOf } from '../../model/values';
import type { Range } from '../../text/range';
import { answerTo, type Answer } from './answer';
import { signatureOf, type Argument, type Signature } from './signatures';

/** What a script is to solve, whether it is written with arrays or without. */
export interface Task {
  scenario: Scenario;
  problem: Problem;
  breakpoints: number[];
  answer: Answer;
}

export interface Plan extends Task {
  constants: Assignment[];
  start: Expr;
  end: Expr;
  /** The names in each vector. An integral constraint adds a state, whose adjoint is its multiplier. */
  vectors: Record<Exclude<Argument, 't'>, string[]>;
  routines: Routine[];
  /** Further vectors among the settings. */
  lists?: { name: string; values: Expr[]; comment?: string }[];
}

/** Each is a step of the script's grid. */
const MOST_BREAKPOINTS = 5000;
const TIME_DIGITS = 13;

/** Throws a `ModelError` that names what a script cannot express. */
export function taskOf(scenario: Scenario): Task {
  const problem = minimised(poseProblem(scenario));
  const { model } = scenario;
  refusePolicyKeys(problem);
  const jump = problem.controls.length > 0 ? findJump(problem, scenario) : undefined;
  if (jump) throw modelError(model, model.range, problems.jumpingRate(printText(jump)));

  // With nothing to optimise, a constraint has nothing to act on.
  const posed = problem.controls.length > 0 ? problem : { ...problem, constraints: [] };
  const breakpoints = breakpointsOf(scenario, posed);
  return { scenario, problem: posed, breakpoints, answer: answerTo(scenario, posed) };
}

export function planScript(task: Task): Plan {
  const { scenario, problem: posed, answer } = task;
  const { model, overrides } = scenario;
  const integrals = posed.constraints.flatMap(({ constraint }, index) => (constraint.kind === 'integral' ? index : []));
  const pinned = (name: string, expr: Expr) => (overrides.has(name) ? number(scenario.valueOf(name)) : expr);
  const compartments = model.compartments.map(({ name }) => name);
  return {
    ...task,
    constants: constantsOf(scenario, posed),
    start: pinned(TIME_NAME, model.time.start.expr),
    end: pinned(END_KEY, model.time.end.expr),
    vectors: {
      state: [...compartments, ...integrals.map(totalName)],
      control: posed.controls.map(({ control }) => control.name),
      adjoint: [...compartments.map(adjointName), ...integrals.map(multiplierName)],
      multiplier: posed.constraints.map((_, index) => multiplierName(index)),
      past: [],
    },
    routines: [
      initialState(scenario, integrals),
      ...forwardRoutines(posed, integrals),
      ...(posed.controls.length > 0 ? controlRoutines(posed, integrals, answer) : []),
      ...(posed.constraints.length > 0 ? constraintRoutines(posed, integrals) : []),
    ],
  };
}

/** A script minimises, so under `maximize` its cost is −J. */
const minimised = (problem: Problem): Problem =>
  problem.model.objective.maximize
    ? { ...problem, running: negate(problem.running), terminal: negate(problem.terminal) }
    : problem;

function refusePolicyKeys({ model, controls, chosen }: Problem): void {
  const refused = new Map<string, Range>();
  const refuse = (what: string, { range }: { range: Range }) => refused.set(what, refused.get(what) ?? range);
  if (chosen.length > 0) refuse('"choose"', model.parameters.find(({ name }) => name === chosen[0]) ?? model);
  if (model.objective.peak) refuse('"peak"', model.objective.peak);
  for (const { control } of controls) {
    for (const key of ['hold', 'maxRate'] as const) if (control[key]) refuse(`"${key}"`, control[key]);
    for (const key of ['min', 'max'] as const)
      if (isOpenBound(control[key].expr)) refuse(`a "${key}" of null`, control[key]);
  }
  const [first] = refused.values();
  if (refused.size > 0) throw modelError(model, first, problems.keysBeyondScript([...refused.keys()]));
}

function constantsOf({ model, overrides, strategy, valueOf }: Scenario, { controls }: Problem): Assignment[] {
  const held = model.controls.filter((control) => !controls.some((posed) => posed.control === control));
  const inputs = [
    ...model.evaluationOrder.parameters.map((parameter) => {
      const { name, value, description, unit } = parameter;
      return { name, value, comment: [description, unit && `(${unit})`].filter(Boolean).join(' ') };
    }),
    ...held.map((control) => ({
      name: control.name,
      value: policyOf(control, strategy),
      comment: 'a control held constant',
    })),
  ];
  return inputs.flatMap(({ name, value, comment }) => {
    if (overrides.has(name)) return { name, expr: number(valueOf(name)), comment };
    return value.dependence === 'constant' ? { name, expr: value.expr, comment } : [];
  });
}

/** Each time at which an event with `at` is due, with the event's place in the file. */
export function scheduleOf({ model, valueOf, start, end }: Scenario): { time: number; place: number }[] {
  const due = model.events.flatMap((event, place) =>
    (timesOf(event, valueOf, start, end) ?? []).map((time) => ({ time, place })),
  );
  // 3 × 0.1 and 0.3 are one time, at which the file's order counts.
  const rounded = (time: number) => (time === start || time === end ? time : Number(time.toPrecision(TIME_DIGITS)));
  return due.map(({ time, place }) => ({ time: rounded(time), place }));
}

function breakpointsOf(scenario: Scenario, problem: Problem): number[] {
  const { model, system, valueOf, start, end } = scenario;
  const { derivatives, running, controls, constraints } = problem;
  const bounds = [...controls, ...constraints].flatMap(({ min, max }) => [min ?? ZERO, max ?? ZERO]);
  const exprs = [...derivatives, running, ...constraints.map(({ value }) => value), ...bounds];
  const free = [...controls.map(({ control }) => control.name), ...switchedParameters(model)];
  // A delay shifts the times at which what is under it switches.
  const shifted = model.delays.length > 0 ? withLags(exprs, (name) => system.states.includes(name)).exprs : exprs;
  const { times: switches, complete } = findBreakpoints(system.switchesOf(shifted, free), valueOf, start, end);
  const due = scheduleOf(scenario).flatMap(({ time }) => (time > start && time < end ? time : []));
  const times = distinct([...switches, ...due]).sort((a, b) => a - b);
  if (complete && times.length <= MOST_BREAKPOINTS) return times;
  throw modelError(model, model.time.end.range, problems.tooManySwitches(MOST_BREAKPOINTS));
}

/** The functions of a script that come from the model. `integrals` are the places of the integral constraints. */
export interface Assignment {
  /** A name of the model, or one made up that is no identifier. */
  name: string;
  /** What to call a made-up name, given what the script calls the others. */
  label?: (nameOf: (name: string) => string) => string;
  expr: Expr;
  comment?: string;
  /** Noted beside a control's gradient. */
  law?: Expr;
}

/** A value to return: one number or a vector, of expressions or of what assignments give. */
export type Output = { title: string } & ({ scalar: Expr } | { vector: Expr[] });

export interface Routine extends Signature {
  assignments?: Assignment[];
  outputs: Output[];
}

export const totalName = (index: number): string => `total(${index + 1})`;

const resultsOf = (assignments: readonly Assignment[]): Expr[] => assignments.map(({ name }) => symbol(name));

const rateOf = (name: string, expr: Expr): Assignment => ({
  name: `d(${name})`,
  label: (nameOf) => `d${nameOf(name)}`,
  expr,
});

function initialState({ model, overrides, valueOf }: Scenario, integrals: readonly number[]): Routine {
  const { compartments } = model.evaluationOrder;
  const exprs = substitute(
    compartments.map(({ initial }) => initial.expr),
    new Map([...overrides.keys()].map((name) => [name, symbol(name)])),
  );
  return {
    ...signatureOf('initial_state'),
    assignments: compartments.map(({ name, description }, index) => ({
      name,
      expr: overrides.has(name) ? number(valueOf(name)) : exprs[index],
      comment: description,
    })),
    outputs: [
      { title: 'state', vector: [...model.compartments.map(({ name }) => symbol(name)), ...integrals.map(() => ZERO)] },
    ],
  };
}

function forwardRoutines(
  { model, derivatives, running, terminal, constraints }: Problem,
  integrals: readonly number[],
): Routine[] {
  const rates = [
    ...model.compartments.map(({ name }, index) => rateOf(name, derivatives[index])),
    ...integrals.map((index) => rateOf(totalName(index), constraints[index].value)),
  ];
  const cost = { name: 'cost()', label: () => 'running_cost', expr: running };
  return [
    {
      ...signatureOf('model_equations'),
      assignments: [...rates, cost],
      outputs: [
        { title: 'rates', vector: resultsOf(rates) },
        { title: 'cost', scalar: symbol(cost.name) },
      ],
    },
    {
      ...signatureOf('terminal_cost'),
      outputs: [{ title: 'cost', scalar: terminal }],
    },
  ];
}

function controlRoutines(problem: Problem, integrals: readonly number[], answer: Answer): Routine[] {
  const hamiltonian = new Hamiltonian(problem, ['integral']);
  const { model, controls } = problem;
  const rates = model.compartments.map(({ name }) => rateOf(adjointName(name), hamiltonian.adjointEquation(name)));
  const slopes = controls.map(({ control: { name } }): Assignment => {
    const law = controlLaw(hamiltonian, name);
    return {
      name: `dH(${name})`,
      label: (nameOf) => `dH_d${nameOf(name)}`,
      expr: law.slope,
      law: law.kind === 'explicit' ? law.law : undefined,
    };
  });
  const constant = integrals.map(() => ZERO);
  const finals = model.compartments.map(({ name }) => hamiltonian.transversality(name));
  return [
    {
      ...signatureOf('adjoint_equations'),
      assignments: [...rates, ...slopes],
      outputs: [
        { title: 'rates', vector: [...resultsOf(rates), ...constant] },
        { title: 'slopes', vector: resultsOf(slopes) },
      ],
    },
    {
      ...signatureOf('final_adjoints'),
      outputs: [{ title: 'adjoint', vector: [...finals, ...constant] }],
    },
    {
      ...signatureOf('control_levels'),
      outputs: [
        { title: 'lowest', vector: controls.map(({ min }) => min) },
        { title: 'highest', vector: controls.map(({ max }) => max) },
        { title: 'baseline', vector: controls.map(({ baseline }) => baseline) },
      ],
    },
    {
      ...signatureOf('episweep_controls'),
      outputs: [{ title: 'control', vector: Array.from(answer.controls.values(), (table) => lookup(table, TIME)) }],
    },
  ];
}

function constraintRoutines(problem: Problem, integrals: readonly number[]): Routine[] {
  const { model, constraints, controls } = problem;
  const hamiltonian = new Hamiltonian(problem);
  const weighted = constraintTerms(problem, ['always', 'final']);
  const used = symbolsOf(weighted);
  const slope = ({ name }: { name: string }) => (used.has(name) ? hamiltonian.partial(weighted, name) : ZERO);
  const values = constraints.map(({ value }, index) => (integrals.includes(index) ? symbol(totalName(index)) : value));
  return [
    {
      ...signatureOf('constraint_values'),
      outputs: [{ title: 'values', vector: values }],
    },
    {
      ...signatureOf('constraint_bounds'),
      outputs: [
        { title: 'lowest', vector: constraints.map(({ min }) => min ?? number(-Infinity)) },
        { title: 'highest', vector: constraints.map(({ max }) => max ?? number(Infinity)) },
      ],
    },
    {
      ...signatureOf('constraint_gradient'),
      outputs: [
        {
          title: 'by_state',
          vector: [...model.compartments.map(slope), ...integrals.map((index) => symbol(multiplierName(index)))],
        },
        { title: 'by_control', vector: controls.map(({ control }) => slope(control)) },
      ],
    },
  ];
}
