/** The functions of a script that come from the model. `integrals` are the places of the integral constraints. */
import { controlLaw } from '../../analysis/derivation/control-law';
import { Hamiltonian } from '../../analysis/derivation/hamiltonian';
import { constraintTerms, multiplierName, type Problem } from '../../analysis/derivation/problem';
import { adjointName, number, symbol, ZERO, type Expr } from '../../expression/expression';
import { substitute, symbolsOf } from '../../expression/traverse';
import type { Scenario } from '../../model/scenario';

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

export type Argument = 't' | 'state' | 'control' | 'adjoint' | 'multiplier';

export interface Routine {
  name: string;
  summary: string;
  args: Argument[];
  assignments: Assignment[];
  outputs: Output[];
}

export const totalName = (index: number): string => `total(${index + 1})`;

const resultsOf = (assignments: readonly Assignment[]): Expr[] => assignments.map(({ name }) => symbol(name));

const rateOf = (name: string, expr: Expr): Assignment => ({
  name: `d(${name})`,
  label: (nameOf) => `d${nameOf(name)}`,
  expr,
});

export function initialState({ model, overrides, valueOf }: Scenario, integrals: readonly number[]): Routine {
  const { compartments } = model.evaluationOrder;
  const exprs = substitute(
    compartments.map(({ initial }) => initial.expr),
    new Map([...overrides.keys()].map((name) => [name, symbol(name)])),
  );
  return {
    name: 'initial_state',
    summary: 'The state at the start.',
    args: ['t'],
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

export function forwardRoutines(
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
      name: 'model_equations',
      summary: 'The rates of change of the state, and the integrand of J.',
      args: ['t', 'state', 'control'],
      assignments: [...rates, cost],
      outputs: [
        { title: 'rates', vector: resultsOf(rates) },
        { title: 'cost', scalar: symbol(cost.name) },
      ],
    },
    {
      name: 'terminal_cost',
      summary: 'The part of J that is paid at the end.',
      args: ['t', 'state'],
      assignments: [],
      outputs: [{ title: 'cost', scalar: terminal }],
    },
  ];
}

export function controlRoutines(problem: Problem, integrals: readonly number[]): Routine[] {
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
      name: 'adjoint_equations',
      summary: 'With H = running cost + sum of adjoint*rate: the rates -dH/dx of the adjoints, and the gradient dH/du.',
      args: ['t', 'state', 'control', 'adjoint'],
      assignments: [...rates, ...slopes],
      outputs: [
        { title: 'rates', vector: [...resultsOf(rates), ...constant] },
        { title: 'slopes', vector: resultsOf(slopes) },
      ],
    },
    {
      name: 'final_adjoints',
      summary: 'The transversality conditions.',
      args: ['t', 'state'],
      assignments: [],
      outputs: [{ title: 'adjoint', vector: [...finals, ...constant] }],
    },
    {
      name: 'control_levels',
      summary: 'The bounds of each control, and its value when it is not used.',
      args: ['t'],
      assignments: [],
      outputs: [
        { title: 'lowest', vector: controls.map(({ min }) => min) },
        { title: 'highest', vector: controls.map(({ max }) => max) },
        { title: 'baseline', vector: controls.map(({ baseline }) => baseline) },
      ],
    },
  ];
}

export function constraintRoutines(problem: Problem, integrals: readonly number[]): Routine[] {
  const { model, constraints, controls } = problem;
  const hamiltonian = new Hamiltonian(problem);
  const weighted = constraintTerms(problem, ['always', 'final']);
  const used = symbolsOf(weighted);
  const slope = ({ name }: { name: string }) => (used.has(name) ? hamiltonian.partial(weighted, name) : ZERO);
  const values = constraints.map(({ value }, index) => (integrals.includes(index) ? symbol(totalName(index)) : value));
  return [
    {
      name: 'constraint_values',
      summary: 'What each constraint limits. An integral is kept as a further state, and limited at the end.',
      args: ['t', 'state', 'control'],
      assignments: [],
      outputs: [{ title: 'values', vector: values }],
    },
    {
      name: 'constraint_bounds',
      summary: 'The bounds of each constraint.',
      args: ['t'],
      assignments: [],
      outputs: [
        { title: 'lowest', vector: constraints.map(({ min }) => min ?? number(-Infinity)) },
        { title: 'highest', vector: constraints.map(({ max }) => max ?? number(Infinity)) },
      ],
    },
    {
      name: 'constraint_gradient',
      summary: 'The derivatives of the sum of multiplier*constraint.',
      args: ['t', 'state', 'control', 'multiplier'],
      assignments: [],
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
