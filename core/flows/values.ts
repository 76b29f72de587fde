/**
 * Values enter the flow graph through yes-or-no questions alone, such as whether a fraction is at most 1. The questions
 * are kept, so that one graph serves every set of values that answers them alike.
 */
import { isCondition } from '../algebra/expand';
import { numberOf, type Base, type Term } from '../algebra/terms';
import { evaluate, type Valuation } from '../expression/evaluate';
import type { Model } from '../model/model';

/** Every compartment is given this fraction of the largest on top of its initial value, so that none is empty. */
const OCCUPIED = 0.01;
/** Stands for a constant that is 0, such as a control that is off, so that its terms keep their signs and ratios. */
const BARELY_ON = 1e-6;
/** Far above rounding error, and far below any difference that a slip makes. */
const SAME_AMOUNT = 1e-9;

export const isSame = (a: number, b: number): boolean => Math.abs(a - b) <= SAME_AMOUNT * Math.abs(a);

/** A point near the initial state at which no term vanishes. */
export class TypicalPoint {
  readonly valueOf: Valuation;
  private readonly values = new Map<Base, number>();

  constructor(
    { compartments }: Model,
    readonly given: Valuation,
  ) {
    const levels = new Map(compartments.map(({ name }) => [name, Math.abs(given(name))]));
    const extra = OCCUPIED * (Math.max(...levels.values()) || 1);
    for (const [name, level] of levels) levels.set(name, level + extra);
    this.valueOf = (name) => levels.get(name) ?? given(name);
  }

  sum(terms: readonly Term[]): number {
    let total = 0;
    for (const term of terms) {
      total += term.factors.reduce((value, { base, power }) => value * this.base(base) ** power, numberOf(term));
    }
    return total;
  }

  /** The absolute value of their sum. */
  size(terms: readonly Term[]): number {
    return Math.abs(this.sum(terms));
  }

  /** Whether a factor of the term is 0, or is a condition and so may be. */
  mayVanish({ factors }: Term): boolean {
    return factors.some(({ base }) => isCondition(base) || this.base(base) === BARELY_ON);
  }

  base(base: Base): number {
    let value = this.values.get(base);
    if (value === undefined) {
      const { terms, expr } = base;
      // A named factor is a parameter that varies in time, and may have been set.
      const atom = () => (expr.kind === 'named' ? this.valueOf(expr.name) : evaluate(expr, this.valueOf));
      value = isCondition(base) ? 1 : (terms ? this.sum(terms) : atom()) || BARELY_ON;
      this.values.set(base, value);
    }
    return value;
  }
}

type Question = (at: TypicalPoint) => boolean;

export class Questions {
  private readonly answers: [Question, boolean][] = [];
  private readonly negatives = new Map<Base, boolean>();

  constructor(readonly point: TypicalPoint) {}

  ask(question: Question): boolean {
    const answer = question(this.point);
    this.answers.push([question, answer]);
    return answer;
  }

  /** Whether the term adds to its compartment. A parameter that is negative turns a gain into a loss. */
  isPositive(term: Term): boolean {
    const turns = term.factors.filter(({ base, power }) => power % 2 !== 0 && this.isNegative(base));
    return numberOf(term) > 0 === (turns.length % 2 === 0);
  }

  areAnsweredAlikeAt(point: TypicalPoint): boolean {
    return this.answers.every(([question, answer]) => question(point) === answer);
  }

  private isNegative(base: Base): boolean {
    const isNegative = this.negatives.get(base) ?? this.ask((at) => at.base(base) < 0);
    this.negatives.set(base, isNegative);
    return isNegative;
  }
}
