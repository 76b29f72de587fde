import { isNumber, multiply, negate, number, operation, power, product, ZERO, type Expr } from '../../expression/expression';
import { memoised } from '../../model/system';
import { isNegative, negated, type Base, type Factor, type Term } from './algebra';
import { ROLES, type RoleOf } from './roles';

const isFraction = ({ factors }: Term): boolean => factors.some((factor) => factor.power < 0);
const hasMinus = (expr: Expr): boolean => expr.kind === 'negate' || (expr.kind === 'number' && expr.value < 0);

/** A sum in the order given, with no `+ -`. */
export function sumInOrder(parts: readonly Expr[]): Expr {
  if (parts.length === 0) return ZERO;
  return parts.reduce((sum, part) => (hasMinus(part) ? operation('-', sum, negate(part)) : operation('+', sum, part)));
}

/** Turns terms back into expressions, with factors and signs where a paper puts them. */
export class Writer {
  private readonly base = memoised(({ terms, expr }: Base) => (terms ? this.bracket(terms) : expr));

  constructor(private readonly roleOf: RoleOf) {}

  sum(terms: readonly Term[]): Expr {
    return sumInOrder(terms.map((term) => this.term(term)));
  }

  /** A sum that opens with a positive term if it has one. */
  bracket(terms: readonly Term[]): Expr {
    const parts = terms.map((term) => this.term(term));
    const first = parts.findIndex((part) => !hasMinus(part));
    return sumInOrder(first > 0 ? [parts[first], ...parts.toSpliced(first, 1)] : parts);
  }

  term(term: Term): Expr {
    const place = ({ base }: Factor) => ROLES.indexOf(this.roleOf(base));
    const factors = term.factors.toSorted((a, b) => place(a) - place(b));
    const turned = isNegative(term) ? factors.find((factor) => this.canTurn(factor)) : undefined;
    const write = (factor: Factor): Expr =>
      factor === turned
        ? this.bracket(factor.base.terms?.map(negated) ?? [])
        : power(this.base(factor.base), number(Math.abs(factor.power)));

    const divisors = factors.filter((factor) => factor.power < 0);
    const multipliers = factors.filter((factor) => factor.power > 0);
    // A bracket with fractions of its own follows the fraction, which so stays two storeys high.
    const after = multipliers.filter(({ base }) => divisors.length > 0 && base.terms?.some(isFraction));
    const above = multipliers.filter((factor) => !after.includes(factor));
    const top = product([number(Math.abs(term.coefficient.numerator)), ...above.map(write)]);
    const bottom = product([number(term.coefficient.denominator), ...divisors.map(write)]);
    const size = after.map(write).reduce(multiply, isNumber(bottom, 1) ? top : operation('/', top, bottom));
    return isNegative(term) && !turned ? negate(size) : size;
  }

  /** −(λ_I − λ_S) reads better as (λ_S − λ_I). */
  private canTurn({ base, power }: Factor): boolean {
    if (power !== 1 || this.roleOf(base) !== 'adjoints') return false;
    return (base.terms ?? []).some((term) => isNegative(term) || term.factors.some((factor) => this.canTurn(factor)));
  }
}
