/** Rational functions of the unknown levels, kept in factors that are known not to vanish at an equilibrium. */
import { groupBy } from '../../../collections';
import { NoFormula, REASONS } from '../../reproduction/formula/no-formula';
import { added, MINUS, multiplied, reciprocal, UNIT, type Coefficient } from './coefficient';

export interface Monomial {
  /** One character for each unknown, whose code is its power. So strings compare as the lexicographic order does. */
  powers: string;
  coefficient: Coefficient;
}

/** Highest first. Empty for 0. */
export type Polynomial = readonly Monomial[];

/** top · Π factor^power. */
export interface Rational {
  top: Polynomial;
  factors: ReadonlyMap<Polynomial, number>;
}

export const degreeIn = (polynomial: Polynomial, unknown: number): number =>
  polynomial.reduce((most, { powers }) => Math.max(most, powers.charCodeAt(unknown)), 0);

export const isConstant = (polynomial: Polynomial): boolean => polynomial.every(({ powers }) => !/[^\0]/.test(powers));

/** Whether all its coefficients have one sign near the model's values, so that it has no positive root. */
export const looksDefinite = (polynomial: Polynomial): boolean =>
  polynomial.every(({ coefficient }) => coefficient.present * polynomial[0].coefficient.present > 0);

/** The coefficients of 1, x, x², … */
export function byPowers(polynomial: Polynomial, unknown: number): Polynomial[] {
  const groups = Array.from({ length: degreeIn(polynomial, unknown) + 1 }, (): Monomial[] => []);
  for (const { powers, coefficient } of polynomial)
    groups[powers.charCodeAt(unknown)].push({
      powers: `${powers.slice(0, unknown)}\0${powers.slice(unknown + 1)}`,
      coefficient,
    });
  return groups;
}

/** Undefined if a power would be negative. */
function shifted(powers: string, by: string, sign: 1 | -1): string | undefined {
  const codes = new Array<number>(powers.length);
  for (let k = 0; k < powers.length; k++)
    if ((codes[k] = powers.charCodeAt(k) + sign * by.charCodeAt(k)) < 0) return undefined;
  return String.fromCharCode(...codes);
}

const highestFirst = (a: Monomial, b: Monomial) => (a.powers < b.powers ? 1 : -1);

function collected(monomials: readonly Monomial[], isAuthors = false): Polynomial {
  const sums = [...groupBy(monomials, ({ powers }) => [powers])].flatMap(([powers, like]) => {
    const coefficient = added(
      like.map((each) => each.coefficient),
      isAuthors,
    );
    return coefficient ? { powers, coefficient } : [];
  });
  return sums.sort(highestFirst);
}

/** The operations on monomials that are left. All attempts on a model share them. */
export interface Budget {
  left: number;
}

export class RationalFunctions {
  /** Known factors that a later one divided. */
  private readonly splits = new Map<Polynomial, Rational>();
  private readonly none: string;

  /** `nonzero` starts with the unknowns themselves. */
  private constructor(
    readonly count: number,
    private nonzero: Polynomial[],
    private readonly budget: Budget,
  ) {
    this.none = '\0'.repeat(count);
  }

  static of(count: number, budget: Budget): RationalFunctions {
    const unknown = (k: number) => [{ powers: `${'\0'.repeat(k)}\x01`.padEnd(count, '\0'), coefficient: UNIT }];
    return new RationalFunctions(
      count,
      Array.from({ length: count }, (_, k) => unknown(k)),
      budget,
    );
  }

  /** A copy, and the known factors that it lacks because they hold this unknown. */
  without(unknown: number): [RationalFunctions, Polynomial[]] {
    const dropped = this.nonzero.slice(this.count).filter((factor) => degreeIn(factor, unknown) > 0);
    const kept = this.nonzero.filter((factor) => !dropped.includes(factor));
    return [new RationalFunctions(this.count, kept, this.budget), dropped];
  }

  constant(coefficient: Coefficient): Rational {
    return { top: [{ powers: this.none, coefficient }], factors: new Map() };
  }

  unknown(k: number): Rational {
    return { ...this.constant(UNIT), factors: new Map([[this.nonzero[k], 1]]) };
  }

  negated(value: Rational): Rational {
    return this.product(this.constant(MINUS), value);
  }

  product(...parts: Rational[]): Rational {
    const factors = new Map<Polynomial, number>();
    let { top } = this.constant(UNIT);
    for (const part of parts) {
      top = this.times(top, part.top);
      for (const [factor, power] of part.factors) {
        const split = this.splits.get(factor);
        if (split) parts.push(this.power(split, power));
        else factors.set(factor, (factors.get(factor) ?? 0) + power);
      }
    }
    return { top, factors: new Map([...factors].filter(([, power]) => power !== 0)) };
  }

  power(base: Rational, exponent: number): Rational {
    if (exponent >= 0) return this.product(...new Array<Rational>(exponent).fill(base));
    const { top, factors } = this.asNonzero(base);
    if (top.length === 0) throw new NoFormula(REASONS.notSmooth);
    const turned = new Map([...factors].map(([factor, power]) => [factor, -power]));
    return this.power({ ...this.constant(reciprocal(top[0].coefficient)), factors: turned }, -exponent);
  }

  sum(summands: readonly Rational[], isAuthors = false): Rational {
    const parts = summands.filter(({ top }) => top.length > 0).map((part) => this.product(part));
    if (parts.length === 1) return parts[0];
    const least = (factor: Polynomial) => Math.min(...parts.map(({ factors }) => factors.get(factor) ?? 0));
    const shared = new Map(
      parts.flatMap(({ factors }) => [...factors.keys()].map((factor) => [factor, least(factor)])),
    );
    const monomials = parts.flatMap(({ top, factors }) => {
      for (const [factor, power] of shared)
        for (let k = power; k < (factors.get(factor) ?? 0); k++) top = this.times(top, factor);
      return top;
    });
    return this.product(this.factorised(collected(monomials, isAuthors)), { ...this.constant(UNIT), factors: shared });
  }

  substitute(polynomial: Polynomial, unknown: number, value: Rational): Rational {
    const parts = byPowers(polynomial, unknown);
    return this.sum(parts.map((part, k) => this.product(this.factorised(part), this.power(value, k))));
  }

  divides(divisor: Polynomial, dividend: Polynomial): boolean {
    return this.quotient(dividend, divisor) !== undefined;
  }

  /** Takes out the known factors. */
  factorised(top: Polynomial): Rational {
    const factors = new Map<Polynomial, number>();
    for (const factor of top.length > 0 ? this.nonzero : [])
      for (let rest; (rest = this.quotient(top, factor)); top = rest)
        factors.set(factor, (factors.get(factor) ?? 0) + 1);
    return { top, factors };
  }

  /** The same function, with its `top` from now on a known factor. */
  asNonzero(value: Rational): Rational {
    const { top, factors } = this.product(this.factorised(value.top), { ...value, top: this.constant(UNIT).top });
    if (isConstant(top)) return { top, factors };
    const multiples = this.nonzero.filter((factor) => this.quotient(factor, top));
    this.nonzero = [...this.nonzero.filter((factor) => !multiples.includes(factor)), top];
    for (const factor of multiples) this.splits.set(factor, this.asNonzero({ top: factor, factors: new Map() }));
    return this.product({ ...this.constant(UNIT), factors: new Map([...factors, [top, 1]]) });
  }

  private times(a: Polynomial, b: Polynomial): Polynomial {
    this.spend(a.length * b.length);
    const monomials = a.flatMap((left) =>
      b.map((right) => ({
        powers: shifted(left.powers, right.powers, 1) ?? '',
        coefficient: multiplied(left.coefficient, right.coefficient),
      })),
    );
    return a.length > 1 && b.length > 1 ? collected(monomials) : monomials;
  }

  /** Division from the top and from the bottom give the same quotient, each with short formulas at its own end. */
  private quotient(dividend: Polynomial, divisor: Polynomial): Polynomial | undefined {
    const highest = shifted(dividend[0].powers, divisor[0].powers, -1);
    const lowest = highest && shifted(dividend[dividend.length - 1].powers, divisor[divisor.length - 1].powers, -1);
    if (!highest || !lowest || highest < lowest) return undefined;
    // Only an unknown itself is a factor of one term.
    if (divisor.length === 1) {
      const parts = dividend.map(({ powers, coefficient }) => ({
        powers: shifted(powers, divisor[0].powers, -1) ?? '',
        coefficient,
      }));
      return parts.every(({ powers }) => powers) ? parts : undefined;
    }

    const down = this.divide(dividend, divisor, (powers) => powers >= lowest, -1);
    if (!down) return undefined;
    const up = this.divide(dividend, divisor.toReversed(), (powers) => powers <= highest, 1)?.reverse();
    return up?.length === down.length
      ? down.map((each, k) => (up[k].coefficient.size < each.coefficient.size ? up[k] : each))
      : down;
  }

  private divide(
    dividend: Polynomial,
    [lead, ...others]: Polynomial,
    isWithin: (powers: string) => boolean,
    direction: 1 | -1,
  ) {
    const pending = new Map(dividend.map(({ powers, coefficient }) => [powers, [coefficient]]));
    const scale = lead.coefficient === UNIT ? UNIT : reciprocal(lead.coefficient);
    const quotient: Monomial[] = [];
    while (pending.size > 0) {
      this.spend(others.length + pending.size / 8);
      const next = [...pending.keys()].reduce((a, b) => (a < b === direction > 0 ? a : b));
      const total = added(pending.get(next) ?? []);
      pending.delete(next);
      if (!total) continue;
      const powers = shifted(next, lead.powers, -1);
      if (!powers || !isWithin(powers) || quotient.length > 2 * dividend.length) return undefined;
      const coefficient = multiplied(total, scale);
      quotient.push({ powers, coefficient });
      for (const other of others) {
        const key = shifted(powers, other.powers, 1) ?? '';
        pending.set(key, [...(pending.get(key) ?? []), multiplied(multiplied(MINUS, coefficient), other.coefficient)]);
      }
    }
    return quotient;
  }

  private spend(amount: number): void {
    if ((this.budget.left -= amount) < 0) throw new NoFormula(REASONS.tooLarge);
  }
}
