import { Algebra, negated, times, unbracketed, type Term } from '../../algebra/terms';
import { rolesIn, Writer } from '../../algebra/write';
import { adjointName, symbol, type Expr } from '../../expression/expression';
import type { Constraint } from '../../model/model';
import { Collector } from './collect';
import { Partials } from './partials';
import { constraintTerms, type Problem } from './problem';

/** Pontryagin's conditions for a minimum, collected as an author would (Lenhart and Workman, 2007, chapter 12). */
export class Hamiltonian {
  readonly algebra = new Algebra();
  readonly writer: Writer;
  readonly collector: Collector;
  private readonly terms: Term[];
  private readonly partials = new Map<string, Partials>();

  /** Constraints of the `adjoined` kinds enter with their multipliers. */
  constructor(
    readonly problem: Problem,
    private readonly adjoined: readonly Constraint['kind'][] = [],
  ) {
    const roleOf = rolesIn(problem.model);
    this.writer = new Writer(roleOf);
    this.collector = new Collector(this.algebra, roleOf);
    const alongTheWay = adjoined.filter((kind) => kind !== 'final');
    const costs = [problem.running, ...constraintTerms(problem, alongTheWay)];
    this.terms = [...costs.flatMap((cost) => this.algebra.termsOf(cost)), ...this.flowTerms()];
  }

  /** ∂H/∂name. */
  slope(name: string): Term[] {
    return this.collector.collect(this.derivative(this.terms, name));
  }

  /** The right side of a compartment's adjoint equation, −∂H/∂X. */
  adjointEquation(compartment: string): Expr {
    return this.writer.sum(this.slope(compartment).map(negated));
  }

  /** The adjoint's value at the end. */
  transversality(compartment: string): Expr {
    const atTheEnd = this.adjoined.filter((kind) => kind === 'final');
    return this.partial([this.problem.terminal, ...constraintTerms(this.problem, atTheEnd)], compartment);
  }

  /** The derivative of any sum of the model's expressions. */
  partial(summands: readonly Expr[], name: string): Expr {
    const terms = summands.flatMap((expr) => this.algebra.termsOf(expr));
    return this.writer.bracket(this.derivative(terms, name));
  }

  derivative(terms: readonly Term[], name: string): Term[] {
    const partials = this.partials.get(name) ?? new Partials(this.algebra, this.writer, name);
    this.partials.set(name, partials);
    return partials.ofSum(terms).flatMap((term) => (term.coefficient.numerator ** 2 === 1 ? unbracketed(term) : term));
  }

  /** Σ λᵢ·xᵢ′ taken flow by flow, so that a rate stands in one form at both its ends: (λ_I − λ_S)·β·S·I. */
  private flowTerms(): Term[] {
    const { algebra, problem } = this;
    return problem.flows().flatMap((rates, i) => {
      const [adjoint] = algebra.termsOf(symbol(adjointName(problem.model.compartments[i].name)));
      return rates.flatMap((rate) => algebra.termsOf(rate)).map((term) => times(term, adjoint));
    });
  }
}
