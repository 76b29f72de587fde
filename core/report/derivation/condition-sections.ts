/** The Hamiltonian and the adjoint system. */
import { sumInOrder } from '../../algebra/write';
import type { Hamiltonian } from '../../analysis/derivation/hamiltonian';
import { splitPartialName } from '../../analysis/derivation/partials';
import { constraintTerms, multiplierName, namesUsedBy, type Problem } from '../../analysis/derivation/problem';
import { adjointName, isZero, multiply, symbol, type Expr } from '../../expression/expression';
import type { Block, Section } from '../block';
import { paragraph } from '../builders';
import { adjointsInFront } from './line-breaks';
import { equationOf, equationsOf, inPairs, type Typesetter } from './typesetter';

const MULTIPLIERS = {
  always: 'varies in time',
  integral: 'is constant',
  final: 'is constant and enters the final conditions',
};

export function hamiltonianSection(problem: Problem, typeset: Typesetter, shown: readonly number[]): Section {
  const { model, running, derivatives, constraints } = problem;
  const products = shown.map((index) =>
    multiply(symbol(adjointName(model.compartments[index].name)), derivatives[index]),
  );
  const parts = [running, ...products, ...constraintTerms(problem, ['always', 'integral'])].filter(
    (part) => !isZero(part),
  );
  const row = typeset.row({ latex: typeset.notation.hamiltonian, text: 'H' }, sumInOrder(parts));
  const isPart = shown.length < model.compartments.length;
  const blocks: Block[] = [
    paragraph("By Pontryagin's principle, an optimal control minimises, at each time, the Hamiltonian"),
    equationOf('hamiltonian', [isPart ? { latex: `${row.latex} + \\cdots`, text: `${row.text} + ...` } : row]),
  ];
  if (constraints.length > 0) {
    blocks.push(
      {
        kind: 'table',
        id: 'multipliers',
        caption: 'Multipliers of the constraints',
        columns: ['Multiplier', 'Constraint', 'Kind'],
        rows: constraints.map(({ constraint }, index) => [
          typeset.name(multiplierName(index)),
          constraint.name,
          MULTIPLIERS[constraint.kind],
        ]),
      },
      paragraph('A multiplier is at least 0 on an upper bound, at most 0 on a lower bound, and 0 where neither binds.'),
    );
  }
  if (constraints.some(({ constraint }) => constraint.kind === 'always')) {
    blocks.push(paragraph('Where a constraint on the state alone starts or stops binding, the adjoints may jump.'));
  }
  return { kind: 'section', id: 'hamiltonian-section', title: 'Hamiltonian', blocks };
}

export function adjointSection(hamiltonian: Hamiltonian, typeset: Typesetter, shown: readonly number[]): Section {
  const names = shown.map((index) => hamiltonian.problem.model.compartments[index].name);
  const rates = names.map((name) => hamiltonian.adjointEquation(name));
  const finals = names.map((name) => hamiltonian.transversality(name));
  const finalRows = names.map((name, index) => {
    const { latex, text } = typeset.name(adjointName(name));
    return typeset.row({ latex: `${latex}(${typeset.notation.endTime})`, text: `${text} at the end` }, finals[index]);
  });
  const blocks = [
    paragraph("Each adjoint changes at minus the Hamiltonian's derivative by its compartment:"),
    ...equationsOf(
      'adjoints',
      names.map((name, index) =>
        typeset.row(typeset.rate(adjointName(name)), rates[index], adjointsInFront(rates[index])),
      ),
    ),
    paragraph('with the transversality conditions'),
    ...equationsOf('transversality', finals.every(({ kind }) => kind === 'number') ? inPairs(finalRows) : finalRows),
    ...namedDerivatives('adjoint-derivatives', [...rates, ...finals], typeset),
  ];
  return { kind: 'section', id: 'adjoint-system', title: 'Adjoint system', blocks };
}

/** The derivatives of definitions that were too long to write in place. */
export function namedDerivatives(id: string, exprs: readonly Expr[], typeset: Typesetter): Block[] {
  const partials = namesUsedBy(exprs).filter(({ name }) => splitPartialName(name));
  if (partials.length === 0) return [];
  return [
    paragraph('where'),
    ...equationsOf(
      id,
      partials.map(({ name, body }) => typeset.row(typeset.name(name), body)),
    ),
  ];
}
