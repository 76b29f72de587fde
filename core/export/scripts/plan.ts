/** The parameters, vectors and functions of an exported script, as expressions. A `Dialect` then prints them. */
import { findJump } from '../../analysis/derivation/jumps';
import { multiplierName, poseProblem, type Problem } from '../../analysis/derivation/problem';
import { exportProblems as problems } from '../../diagnostics/catalogue/export';
import { diagnosticAt } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import { findBreakpoints } from '../../expression/breakpoints';
import { adjointName, number, TIME_NAME, ZERO, type Expr } from '../../expression/expression';
import { printText } from '../../expression/print-text';
import type { Scenario } from '../../model/scenario';
import { END_KEY, policyOf } from '../../model/values';
import {
  constraintRoutines,
  controlRoutines,
  forwardRoutines,
  initialState,
  totalName,
  type Argument,
  type Assignment,
  type Routine,
} from './routines';

export interface Plan {
  problem: Problem;
  constants: Assignment[];
  start: Expr;
  end: Expr;
  breakpoints: number[];
  /** The names in each vector. An integral constraint adds a state, whose adjoint is its multiplier. */
  vectors: Record<Exclude<Argument, 't'>, string[]>;
  routines: Routine[];
}

/** Each is a step of the script's grid. */
const MOST_BREAKPOINTS = 5000;

/** Throws a `ModelError` that names what a script cannot express. */
export function planScript(scenario: Scenario): Plan {
  const problem = poseProblem(scenario);
  const { model, overrides } = scenario;
  const jump = problem.controls.length > 0 ? findJump(problem, scenario) : undefined;
  if (jump) throw new ModelError([diagnosticAt(model.text, model.range, problems.jumpingRate(printText(jump)))]);

  // With nothing to optimise, a constraint has nothing to act on.
  const posed = problem.controls.length > 0 ? problem : { ...problem, constraints: [] };
  const integrals = posed.constraints.flatMap(({ constraint }, index) => (constraint.kind === 'integral' ? index : []));
  const pinned = (name: string, expr: Expr) => (overrides.has(name) ? number(scenario.valueOf(name)) : expr);
  const compartments = model.compartments.map(({ name }) => name);
  return {
    problem: posed,
    constants: constantsOf(scenario, problem),
    start: pinned(TIME_NAME, model.time.start.expr),
    end: pinned(END_KEY, model.time.end.expr),
    breakpoints: breakpointsOf(scenario, posed),
    vectors: {
      state: [...compartments, ...integrals.map(totalName)],
      control: posed.controls.map(({ control }) => control.name),
      adjoint: [...compartments.map(adjointName), ...integrals.map(multiplierName)],
      multiplier: posed.constraints.map((_, index) => multiplierName(index)),
    },
    routines: [
      initialState(scenario, integrals),
      ...forwardRoutines(posed, integrals),
      ...(posed.controls.length > 0 ? controlRoutines(posed, integrals) : []),
      ...(posed.constraints.length > 0 ? constraintRoutines(posed, integrals) : []),
    ],
  };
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

function breakpointsOf({ model, system, valueOf, start, end }: Scenario, problem: Problem): number[] {
  const { derivatives, running, controls, constraints } = problem;
  const bounds = [...controls, ...constraints].flatMap(({ min, max }) => [min ?? ZERO, max ?? ZERO]);
  const exprs = [...derivatives, running, ...constraints.map(({ value }) => value), ...bounds];
  const free = controls.map(({ control }) => control.name);
  const { times, complete } = findBreakpoints(system.switchesOf(exprs, free), valueOf, start, end);
  if (complete && times.length <= MOST_BREAKPOINTS) return times;
  throw new ModelError([diagnosticAt(model.text, model.time.end.range, problems.tooManySwitches(MOST_BREAKPOINTS))]);
}
