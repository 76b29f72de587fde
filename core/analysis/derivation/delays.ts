/**
 * Pontryagin's conditions with delays (Göllmann, Kern and Maurer, Optim. Control Appl. Meth. 30, 2009). What x and u
 * are at t also acts at t + τ, unless that is past the end. So each derivative of H gains an advanced term,
 *
 *   ∂H/∂x(t) + χ(t) ∂H/∂x_τ(t + τ),   with χ = 1 on [start, end − τ] and 0 after it,
 *
 * for each delay τ of x, where x_τ is the delayed x.
 */
import { negated, times, type Term } from '../../algebra/terms';
import { rolesIn, sumInOrder } from '../../algebra/write';
import { groupBy } from '../../collections';
import { multiply, negate, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import type { Constraint } from '../../model/model';
import { Hamiltonian } from './hamiltonian';
import type { Problem } from './problem';
import { shiftsOf, type Shifted, type Shifts } from './shifts';

const readAlongRun = ({ derivatives, running, constraints }: Problem): Expr[] => [
  ...derivatives,
  running,
  ...constraints.map(({ value }) => value),
];

/** By variable, its symbols at the earlier times that the problem reads. */
export function lagsIn(problem: Problem): Map<string, (Shifted & { name: string })[]> {
  const shifts = shiftsOf(problem.model);
  const names = problem.model.delays.length > 0 ? symbolsOf(shifts.opened(readAlongRun(problem))) : [];
  const lags = [...names].flatMap((name) => {
    const meaning = shifts.meaningOf(name);
    return meaning ? { name, ...meaning } : [];
  });
  return groupBy(lags, ({ of }) => [of]);
}

function withOpenedDelays(problem: Problem): Problem {
  const opened = shiftsOf(problem.model).opened(readAlongRun(problem));
  const derivatives = opened.splice(0, problem.derivatives.length);
  const [running, ...values] = opened;
  const constraints = problem.constraints.map((constraint, k) => ({ ...constraint, value: values[k] }));
  return { ...problem, derivatives, flows: () => derivatives.map((rate) => [rate]), running, constraints };
}

class DelayedHamiltonian extends Hamiltonian {
  private readonly shifts: Shifts;
  private readonly lags: ReturnType<typeof lagsIn>;

  constructor(problem: Problem, adjoined?: readonly Constraint['kind'][]) {
    const shifts = shiftsOf(problem.model);
    super(withOpenedDelays(problem), adjoined, rolesIn(problem.model, shifts.bare));
    this.shifts = shifts;
    this.lags = lagsIn(problem);
  }

  override slope(name: string): Term[] {
    const { algebra } = this;
    const advanced = this.advanced(name, (term) => term).map((factors) =>
      times(...factors.map((factor) => algebra.bracket(algebra.termsOf(factor)))),
    );
    return [...super.slope(name), ...advanced];
  }

  /** The same, with each χ in front of its term. */
  override adjointEquation(compartment: string): Expr {
    const present = super.slope(compartment).map((term) => this.writer.term(negated(term)));
    return sumInOrder([...present, ...this.advanced(compartment, negated).map(([chi, term]) => multiply(chi, term))]);
  }

  /** χ and ±∂H/∂x_τ(t + τ), for each delay of x. */
  private advanced(name: string, signed: (term: Term) => Term): Expr[][] {
    const { shifts, writer } = this;
    return (this.lags.get(name) ?? []).flatMap(({ name: lag, offset }) => {
      const terms = super.slope(lag).map(signed);
      return terms.length > 0 ? [[shifts.window(offset), shifts.later(writer.bracket(terms), negate(offset))]] : [];
    });
  }
}

/** With delays, its derivatives have their advanced terms, and its problem has the names of `Shifts`. */
export const hamiltonianFor = (problem: Problem, adjoined?: readonly Constraint['kind'][]): Hamiltonian =>
  new (problem.model.delays.length > 0 ? DelayedHamiltonian : Hamiltonian)(problem, adjoined);
