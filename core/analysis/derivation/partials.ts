import { factorOut, multiplyOut, sizeOf } from '../../algebra/factorise';
import {
  combine,
  constant,
  over,
  times,
  unbracketed,
  unitTerm,
  type Algebra,
  type Base,
  type Term,
} from '../../algebra/terms';
import type { Writer } from '../../algebra/write';
import { chainRule } from '../../expression/differentiate';
import { choose, named, ONE, type Expr } from '../../expression/expression';
import { dependentNodes, postOrder } from '../../expression/traverse';

/** A definition's derivative with more names than this keeps a name of its own, so nested definitions stay short. */
const LONGEST_INLINE = 24;

/** The name of such a derivative. It is no identifier, so it cannot clash with a user's name. */
const partialName = (of: string, by: string): string => `∂${of}/∂${by}`;

export function splitPartialName(name: string): { of: string; by: string } | undefined {
  const match = /^∂(.+)\/∂([^∂]+)$/u.exec(name);
  return match ? { of: match[1], by: match[2] } : undefined;
}

/** Differentiates terms by one name, keeping what a product's derivative has in common outside a bracket. */
export class Partials {
  private readonly ofNames = new Map<string, Term>();

  constructor(
    private readonly algebra: Algebra,
    private readonly writer: Writer,
    private readonly by: string,
  ) {}

  ofSum(terms: readonly Term[]): Term[] {
    const dependent = terms.filter(({ factors }) => factors.some(({ base }) => base.symbols.has(this.by)));
    return combine(dependent.map((term) => this.ofTerm(term)));
  }

  private ofTerm({ coefficient, factors }: Term): Term {
    const parts = factors.flatMap(({ base, power }) =>
      base.symbols.has(this.by)
        ? times(unitTerm([...factors, { base, power: -1 }]), constant(power), this.ofBase(base))
        : [],
    );
    return times(
      { coefficient, factors: [] },
      factorOut(this.algebra, parts, (rest) => this.shortestForm(rest)),
    );
  }

  /** (1 − N/K) − N/K is shorter as 1 − 2N/K, and 1 − aI/(1 + aI) as 1/(1 + aI). */
  private shortestForm(terms: Term[]): Term[] {
    const flat = combine(terms.flatMap(unbracketed));
    const divisors = new Set(
      flat.flatMap(({ factors }) => factors.flatMap(({ base, power }) => (power < 0 && base.terms ? base : []))),
    );
    const below = unitTerm([...divisors].map((base) => ({ base, power: 1 })));
    const open = (sum: Term[]) => multiplyOut(sum, (base) => base.terms);
    const above = divisors.size > 0 ? open(flat.map((term) => times(term, below))) : undefined;
    const forms = [flat, open(flat), above && [over(factorOut(this.algebra, above), below)]];
    return forms.reduce<Term[]>((best, form) => (form && sizeOf(form) < sizeOf(best) ? form : best), flat);
  }

  private ofBase({ terms, expr }: Base): Term {
    if (terms) return this.asProduct(terms);
    if (expr.kind === 'symbol') return constant(1);
    if (expr.kind === 'named') return this.ofNamed(expr, expr.name);
    return factorOut(this.algebra, this.ofCall(expr));
  }

  private asProduct(terms: readonly Term[]): Term {
    return factorOut(this.algebra, this.ofSum(terms).flatMap(unbracketed));
  }

  /** Inner definitions come first, so a chain of any length needs no deep recursion. */
  private ofNamed(root: Expr, name: string): Term {
    const isDone = (node: Expr): boolean => node.kind === 'named' && this.ofNames.has(node.name);
    const dependent = isDone(root) ? undefined : dependentNodes([root], (each) => each === this.by);
    for (const node of postOrder([root], isDone)) {
      if (node.kind !== 'named' || isDone(node) || !dependent?.has(node)) continue;
      const slope = this.asProduct(this.algebra.termsOf(node.args[0]));
      const byName = () => this.algebra.termsOf(named(partialName(node.name, this.by), this.writer.term(slope)))[0];
      this.ofNames.set(node.name, sizeOf([slope]) > LONGEST_INLINE ? byName() : slope);
    }
    return this.ofNames.get(name) ?? constant(0);
  }

  private ofCall(call: Expr): Term[] {
    const { algebra, writer } = this;
    const slopes = call.args.map((arg) => this.asProduct(algebra.termsOf(arg)));
    if (call.kind === 'if' || call.kind === 'min' || call.kind === 'max') {
      const condition = call.kind === 'if' ? call.args[0] : chainRule(call, 0, ONE).args[0];
      const [first, second] = slopes.slice(-2).map((slope) => writer.bracket(combine(unbracketed(slope))));
      return algebra.termsOf(choose(condition, first, second));
    }
    return slopes.flatMap((slope, index) =>
      slope.coefficient.numerator === 0
        ? []
        : times(algebra.bracket(algebra.termsOf(chainRule(call, index, ONE))), slope),
    );
  }
}
