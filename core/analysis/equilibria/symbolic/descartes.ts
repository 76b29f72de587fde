/** How many equilibria there are, from signs that are proved for all positive values of the parameters. */
import { allOf, type Assumed, type Signs } from '../../../algebra/signs';
import { termOf, type Base, type Term } from '../../../algebra/terms';
import { cached } from '../../../collections';
import { negate, ONE, operation } from '../../../expression/expression';
import { isNothing } from '../../reproduction/formula/fractions';
import type { Elimination } from './eliminate';
import { looksDefinite, type Polynomial, type Rational } from './rational';
import type { FormulaWriter, Threshold } from './write';

/** In names: what is tried at all, and what is tried again on one side of R = 1. A failing proof is the slow one. */
const LONGEST = { bracket: 90, conditional: 30 };

/** Undefined where it was not shown. */
export type Sign = -1 | 0 | 1 | undefined;

/** `above` and `below` are for a reproduction number above and below 1. Without a `threshold` they are the same. */
type Sides<Value> = Record<'above' | 'below', Value>;

export interface Count extends Sides<[fewest: number, most: number]> {
  assumptions: Assumed;
  threshold?: Threshold;
  /** Of the coefficients of a polynomial, or of the compartments in closed form. */
  signs: Sides<Sign>[];
  of: 'coefficients' | 'levels';
  /** Whether every positive root leaves all compartments positive. */
  isAdmissible: boolean;
}

/** Each method gives undefined unless the elimination is shown to have lost no equilibrium. */
export class Counter {
  private readonly proofs = new Map<Base, Assumed | undefined>();
  private readonly used: Assumed[] = [];

  constructor(
    private readonly writer: FormulaWriter,
    private readonly signs: Signs,
  ) {}

  /** Descartes' rule: the positive roots are as many as the changes of sign, or fewer by an even number. */
  byDescartes(elimination: Elimination, coefficients: readonly Term[], levels: readonly Rational[]): Count | undefined {
    if (!this.isComplete(elimination)) return undefined;
    const { signs, threshold } = this.signsOf(coefficients, 'coefficients');
    // Coefficients that may all vanish at once bound nothing.
    if (signs.every(({ above }) => !above)) return undefined;
    const isAdmissible = this.take(allOf(levels.map((level) => this.positive(level))));
    const bounds = (side: 'above' | 'below'): [number, number] => {
      const patterns = signs.reduce<number[][]>(
        (all, { [side]: sign }) =>
          all.flatMap((start) => (sign === undefined ? [1, -1] : [sign]).map((next) => [...start, next])),
        [[]],
      );
      const changes = patterns.map(
        (pattern) => pattern.filter(Boolean).filter((sign, k, all) => k > 0 && sign !== all[k - 1]).length,
      );
      return [Number(isAdmissible && changes.every((count) => count % 2 === 1)), Math.max(...changes)];
    };
    return {
      ...this.assumed(),
      threshold,
      signs,
      of: 'coefficients',
      isAdmissible,
      above: bounds('above'),
      below: bounds('below'),
    };
  }

  byLevels(elimination: Elimination, levels: readonly Term[]): Count | undefined {
    if (!this.isComplete(elimination)) return undefined;
    const { signs, threshold } = this.signsOf(levels, 'levels');
    const bounds = (side: 'above' | 'below'): [number, number] => [
      Number(signs.every((each) => each[side] === 1)),
      Number(signs.every((each) => (each[side] ?? 1) === 1)),
    ];
    return {
      ...this.assumed(),
      threshold,
      signs,
      of: 'levels',
      isAdmissible: false,
      above: bounds('above'),
      below: bounds('below'),
    };
  }

  private assumed() {
    return { assumptions: allOf(this.used) ?? [] };
  }

  /** Whether there is a proof. What it assumes becomes a hypothesis of the theorem. */
  private take(proof: Assumed | undefined): boolean {
    if (proof) this.used.push(proof);
    return proof !== undefined;
  }

  private isComplete({ pivots }: Elimination): boolean {
    const lengthOf = (polynomial: Polynomial) => polynomial.reduce((sum, { coefficient }) => sum + coefficient.size, 0);
    return pivots.every((each) =>
      each.toSorted((a, b) => lengthOf(a) - lengthOf(b)).some((pivot) => this.take(this.definite(pivot))),
    );
  }

  private signsOf(terms: readonly Term[], of: Count['of']): Pick<Count, 'signs' | 'threshold'> {
    const { translator } = this.writer;
    const factored = terms.map((term) => this.writer.factored(term));
    const threshold = factored.findLast((each) => each.threshold)?.threshold;
    const given = (side: '<' | '>') =>
      threshold && this.signs.given([operation(side, translator.write(threshold.value), ONE)]);
    const [subcritical, supercritical] = [given('<'), given('>')];
    const signs = terms.map((term, k): Sides<Sign> => {
      if (isNothing(term)) return { above: 0, below: 0 };
      const turns = threshold !== undefined && factored[k].threshold === threshold;
      const part = turns ? factored[k].cofactor : term;
      const [sign, opposite] = translator.fractions.valueOf(part) > 0 ? ([1, -1] as const) : ([-1, 1] as const);
      if (this.take(this.keepsSign(part))) return { above: sign, below: turns ? opposite : sign };
      if (translator.fractions.sizeOf(term) > LONGEST.conditional) return { above: undefined, below: undefined };
      // The middle coefficient of a quadratic is often positive for R < 1, which rules out a backward bifurcation.
      if (of === 'coefficients')
        return {
          above: undefined,
          below:
            terms.length === 3 && k === 1 && this.take(subcritical?.positive(translator.write(term))) ? 1 : undefined,
        };
      // A level may hold a difference that R > 1 makes positive. As a square it cannot make the level positive for R < 1.
      const odd = { ...part, factors: part.factors.filter(({ power }) => power % 2 !== 0) };
      return {
        above:
          supercritical && this.take(allOf(part.factors.map(({ base }) => this.proofFor(base, supercritical))))
            ? sign
            : undefined,
        below: turns && sign > 0 && this.take(this.keepsSign(odd)) ? -1 : undefined,
      };
    });
    return { signs, threshold };
  }

  /** That the term has, for all values, the sign that it has near the model's own. */
  private keepsSign({ factors }: Term): Assumed | undefined {
    return allOf(factors.map(({ base }) => cached(this.proofs, base, () => this.proofFor(base, this.signs))));
  }

  private proofFor(base: Base, signs: Signs): Assumed | undefined {
    const { translator } = this.writer;
    if (translator.fractions.sizeOf(termOf(base)) > LONGEST.bracket) return undefined;
    const expr = translator.write(termOf(base));
    return signs.positive(translator.fractions.valueOfBase(base) > 0 ? expr : negate(expr));
  }

  /** That all its coefficients have one sign. */
  private definite(polynomial: Polynomial): Assumed | undefined {
    if (!looksDefinite(polynomial)) return undefined;
    return allOf(polynomial.map(({ coefficient }) => this.keepsSign(this.writer.termOfCoefficient(coefficient))));
  }

  private positive({ top, factors }: Rational): Assumed | undefined {
    const sign = [...factors].reduce(
      (all, [[{ coefficient }], power]) => all * Math.sign(coefficient.present) ** power,
      top[0].coefficient.present,
    );
    return sign > 0 ? allOf([top, ...factors.keys()].map((polynomial) => this.definite(polynomial))) : undefined;
  }
}
