/** What a derivation shows, before it is typeset. Here it is listed element by element; `indexed/` keeps the indices. */
import { sumInOrder } from '../../algebra/write';
import { isZero, multiply, number, PI, symbol, type Expr } from '../../expression/expression';
import { adjointName } from '../../expression/latex-names';
import { symbolsOf } from '../../expression/traverse';
import type { Constraint } from '../../model/model';
import { dependentsOf, formulasInForce, type Scenario } from '../../model/scenario';
import type { Guard } from '../../model/written/guards';
import { stationarityIn, type Stationarity } from './chosen';
import { hamiltonianFor, lagsIn } from './delays';
import { controlLaw, type ControlLaw } from './hamiltonian';
import { constraintTerms, multiplierName, namesUsedBy, type PosedControl, type Problem } from './problem';

/** A name, such as `S` or `S[i]`. It stands for each value of its indices that `where` allows. */
export interface Subject {
  name: string;
  where?: readonly Guard[];
}

export interface Stated extends Subject {
  body: Expr;
}

export interface Bounded extends Subject {
  min?: Expr;
  max?: Expr;
}

export interface StatedControl extends Subject {
  description?: string;
  min: Expr;
  max: Expr;
  hold?: Expr;
  maxRate?: Expr;
  /** −τ for each delay with which it acts. */
  offsets?: Expr[];
}

export interface StatedConstraint extends Bounded {
  kind: Constraint['kind'];
  value: Expr;
}

/** The model and the control problem. */
export interface Statement {
  equations: Stated[];
  definitions: Stated[];
  /** The parameters that a table gives over time. */
  tabulated: string[];
  /** An array that is missing here has its initial values in a table. */
  initial: Stated[];
  running: Expr;
  terminal: Expr;
  controls: StatedControl[];
  chosen: Bounded[];
  constraints: StatedConstraint[];
}

export interface StatedLaw {
  control: StatedControl;
  law: ControlLaw;
  /** The other controls in ∂H/∂u. */
  coupled: string[];
  /** The lower bound of each element. */
  minima: Expr[];
  /** A part of the law at each element, in the terms of the flat model. */
  instancesOf: (expr: Expr) => Expr[];
}

/** Pontryagin's conditions. The adjoint equations and their final values go by the compartment's name. */
export interface Conditions {
  hamiltonian: Expr;
  multipliers: { name: string; constraint: string; kind: Constraint['kind'] }[];
  adjoints: Stated[];
  transversality: Stated[];
  laws: StatedLaw[];
  chosen: (Subject & Stationarity)[];
}

/** The formulas that a derivation sets out. */
export const formulasIn = (statement: Statement, conditions?: Conditions): Expr[] => [
  ...[
    statement.equations,
    statement.definitions,
    statement.initial,
    conditions?.adjoints,
    conditions?.transversality,
  ].flatMap((all = []) => all.map(({ body }) => body)),
  ...[statement.running, statement.terminal, ...statement.constraints.map(({ value }) => value)],
  ...(conditions ? [conditions.hamiltonian, ...conditions.laws.map(({ law }) => law.slope)] : []),
];

/** An initial value that is worked out is shown to this many digits. */
export const DIGITS = 10;

export const followersOfChosen = ({ chosen }: Problem, scenario: Scenario): string[] =>
  dependentsOf(formulasInForce(scenario), chosen).map(({ name }) => name);

export const statedControl = ({
  control: { name, description, hold, maxRate },
  min,
  max,
}: PosedControl): StatedControl => ({
  ...{ name, description, min, max },
  hold: hold?.expr,
  maxRate: maxRate?.expr,
});

/** `shown` are the places of the compartments whose equations are wanted. */
export function listedStatement(problem: Problem, scenario: Scenario, shown: readonly number[]): Statement {
  const { model, derivatives, running, terminal, constraints, controls } = problem;
  const bounds = [...controls, ...constraints].flatMap(({ min, max }) => [min ?? [], max ?? []].flat());
  const equations = shown.map((index) => ({ name: model.compartments[index].name, body: derivatives[index] }));
  const used = namesUsedBy([
    ...equations.map(({ body }) => body),
    running,
    terminal,
    ...constraints.map(({ value }) => value),
    ...bounds,
  ]);
  const moving = followersOfChosen(problem, scenario);
  return {
    ...{ equations, running, terminal },
    definitions: used.filter(({ body }) => body !== PI.args[0] && body.kind !== 'table'),
    tabulated: used.filter(({ body }) => body.kind === 'table').map(({ name }) => name),
    initial: shown.map((index) => {
      const { name, initial } = model.compartments[index];
      const value = number(Number(scenario.initial[index].toPrecision(DIGITS)));
      return { name, body: moving.includes(name) ? initial.expr : value };
    }),
    controls: controls.map(statedControl),
    chosen: model.parameters
      .filter(({ name }) => problem.chosen.includes(name))
      .map(({ name, min, max }) => ({ name, min: min?.expr, max: max?.expr })),
    constraints: constraints.map(({ constraint: { name, kind }, ...sides }) => ({ name, kind, ...sides })),
  };
}

export function listedConditions(problem: Problem, scenario: Scenario, shown: readonly number[]): Conditions {
  const { model, running, derivatives, constraints, controls } = problem;
  const hamiltonian = hamiltonianFor(problem, ['always', 'integral', 'final']);
  const lags = lagsIn(problem);
  const names = shown.map((index) => model.compartments[index].name);
  const products = shown.map((index, k) => multiply(symbol(adjointName(names[k])), derivatives[index]));
  const parts = [running, ...products, ...constraintTerms(problem, ['always', 'integral'])];
  return {
    hamiltonian: sumInOrder(parts.filter((part) => !isZero(part))),
    multipliers: constraints.map(({ constraint: { name, kind } }, k) => ({
      name: multiplierName(k),
      constraint: name,
      kind,
    })),
    adjoints: names.map((name) => ({ name, body: hamiltonian.adjointEquation(name) })),
    transversality: names.map((name) => ({ name, body: hamiltonian.transversality(name) })),
    laws: controls.map((posed) => {
      const control = { ...statedControl(posed), offsets: lags.get(posed.control.name)?.map(({ offset }) => offset) };
      const law = controlLaw(hamiltonian, control.name);
      const used = symbolsOf([law.slope]);
      const coupled = controls
        .map((each) => each.control.name)
        .filter((name) => name !== control.name && used.has(name));
      return { control, law, coupled, minima: [posed.min], instancesOf: (expr) => [expr] };
    }),
    chosen: problem.chosen.map((name) => ({ name, ...stationarityIn(hamiltonian, scenario, name) })),
  };
}
