/**
 * Bounds on a finite interval that hold for all controls at once, by Gronwall's inequality. A total W is bounded if
 * W′ ≤ c·(1 + W), and a divisor N stays away from 0 if N′ ≥ −c·N. Time and the controls range over compact sets, so any
 * continuous function of them counts as a constant, and so does a compartment that is bounded already.
 */
import { divides } from '../../../algebra/factorise';
import { groupsOf, keyOf, negated, over, unitTerm, constant, type Factor, type Term } from '../../../algebra/terms';
import { printDerived } from '../../../algebra/write';
import { negate, ONE, subtract, type Expr } from '../../../expression/expression';
import { dependentNodes, postOrder } from '../../../expression/traverse';
import { graphOf } from '../../reproduction/inputs';
import type { Weights } from '../region/setting';
import { unmet, type Hypotheses } from './hypotheses';

/** total′ ≤ rate, or total′ ≥ rate for a divisor. */
export interface Estimate {
  total: Expr;
  rate: Expr;
}

/** A chain of more populations, each fed by the one before and listed before it, is not followed. */
const MOST_PASSES = 6;
const MOST_DIVISORS = 4;

export class UniformBounds {
  private readonly unbounded: Set<string>;
  private readonly states: readonly string[];

  constructor(private readonly hypotheses: Hypotheses) {
    this.states = hypotheses.model.states;
    this.unbounded = new Set(this.states);
  }

  /** In an order in which each may use those before it. */
  fromAbove(nameOf: (weights: Weights) => Expr): Estimate[] {
    const { setting, model } = this.hypotheses;
    const { populations, counters } = graphOf(model.scenario);
    const all = [...this.states.keys()];
    const groups = [...populations, all.filter((i) => !counters.has(i)), all, ...all.map((i) => [i])];
    const isOpen = (i: number) => this.unbounded.has(this.states[i]);
    const estimates: Estimate[] = [];
    for (let pass = 0, count = -1; pass < MOST_PASSES && count < estimates.length; pass++) {
      count = estimates.length;
      for (const members of groups) {
        if (!members.some(isOpen)) continue;
        const weights = setting.evenly(members);
        const whole = [constant(1), ...members.map((i) => setting.monomials.states[i])];
        const kept = this.leadingTerms(setting.weighted(weights, model.rates), whole);
        if (!kept) continue;
        estimates.push({ total: nameOf(weights), rate: setting.write(kept) });
        for (const i of members) this.unbounded.delete(this.states[i]);
      }
    }
    const rest = populations.find((members) => members.some(isOpen));
    if (!rest) return estimates;
    const weights = setting.evenly(rest);
    const before = `It could not be shown that ${printDerived(setting.sumOf(weights))} stays finite under every control. Its rate of change is `;
    throw unmet(before, setting.write(setting.weighted(weights, model.rates)));
  }

  /** Once all compartments are bounded. */
  fromBelow(total: Expr): Estimate {
    const { setting, model } = this.hypotheses;
    const rate = setting.weighted(this.hypotheses.weightsOf(total) ?? new Map(), model.rates);
    const losses = this.leadingTerms(rate.map(negated), setting.termsOf(total));
    if (!losses)
      throw unmet('It could not be shown that the divisor ', total, ' stays away from 0 under every control.');
    return { total, rate: setting.write(losses.map(negated)) };
  }

  private readonly hasState = ({ base }: Factor): boolean => this.states.some((name) => base.symbols.has(name));

  /** The terms that may be positive, if each is at most a constant times the sum of `whole`. */
  private leadingTerms(terms: readonly Term[], whole: readonly Term[]): Term[] | undefined {
    const { setting, signs, assumed } = this.hypotheses;
    const isLoss = (some: readonly Term[]) => signs.atLeastZero(negate(setting.write(some)));
    const count = assumed.length;
    const kept: Term[] = [];
    for (const like of groupsOf(terms, ({ factors }) => keyOf(factors.filter(this.hasState)))) {
      const proof = isLoss(like);
      if (proof?.length === 0) continue;
      if (this.isBounded(like[0], [whole])) kept.push(...like.filter((term) => isLoss([term])?.length !== 0));
      else if (!this.hypotheses.accepts(proof)) {
        assumed.length = count;
        return undefined;
      }
    }
    return kept;
  }

  /** Whether the term over these sums is bounded. A sum of terms ≥ 0 is at least any one of them, as N is at least I. */
  private isBounded(term: Term, sums: readonly (readonly Term[])[]): boolean {
    const factors = term.factors.filter(this.hasState);
    const isName = ({ base }: Factor) => !base.terms && base.expr.kind === 'symbol';
    const divisors = [...sums];
    for (const factor of factors.filter((each) => !isName(each))) {
      const { base, power } = factor;
      if (!base.terms) {
        if (!this.isBoundedCall(factor)) return false;
      } else if (
        power > 0 ||
        !Number.isInteger(power) ||
        !base.terms.every((part) => this.hasSign(part, 'atLeastZero'))
      )
        return false;
      else divisors.push(...new Array<readonly Term[]>(Math.min(-power, MOST_DIVISORS + 1)).fill(base.terms));
    }
    const cancels = (left: Term, k: number): boolean => {
      if (k === divisors.length)
        return left.factors.every(
          ({ base, power }) => power > 0 && ![...base.symbols].some((name) => this.unbounded.has(name)),
        );
      return divisors[k].some((part) => {
        const monomial = unitTerm(part.factors.filter(this.hasState));
        const fits =
          monomial.factors.every((each) => isName(each) && each.power > 0) && divides(monomial.factors, left);
        return fits && this.hasSign(over(part, monomial), 'positive') && cancels(over(left, monomial), k + 1);
      });
    };
    return divisors.length <= MOST_DIVISORS && cancels(unitTerm(factors.filter(isName)), 0);
  }

  private hasSign(term: Term, sign: 'positive' | 'atLeastZero'): boolean {
    const { signs, setting } = this.hypotheses;
    return signs[sign](setting.write([term]))?.length === 0;
  }

  /** A continuous function of bounded compartments, or one between 0 and 1, as exp(−I) is. */
  private isBoundedCall({ base: { expr, symbols }, power }: Factor): boolean {
    if (power < 0 && expr.kind !== 'exp') return false;
    const moving = dependentNodes([expr], (name) => this.states.includes(name));
    const hasDivisor = postOrder([expr]).some(
      ({ kind, args: [a, b] }) =>
        (kind === '/' && moving.has(b)) || (kind === '^' && moving.has(a) && !(b.kind === 'number' && b.value > 0)),
    );
    if (!hasDivisor && ![...symbols].some((name) => this.unbounded.has(name))) return true;
    return (
      power > 0 && [expr, subtract(ONE, expr)].every((each) => this.hypotheses.signs.atLeastZero(each)?.length === 0)
    );
  }
}
