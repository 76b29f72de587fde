/** What the proofs about one model share: its rates as polynomials, its totals, and the assumptions made so far. */
import { factorOut, writtenLength } from '../../../algebra/factorise';
import { exactQuotient, nested } from '../../../algebra/polynomials';
import { allOf, type Assumed, type Signs } from '../../../algebra/signs';
import { Algebra, combine, constant, groupsOf, isNegative, over, times, type Term } from '../../../algebra/terms';
import { printDerived, rolesIn, Writer } from '../../../algebra/write';
import { cached } from '../../../collections';
import { divide, named, negate, operation, subtract, symbol, ZERO, type Expr } from '../../../expression/expression';
import { splitElement, splitSymbol } from '../../../expression/latex-names';
import { postOrder, substitute } from '../../../expression/traverse';
import { monomialsIn } from '../../equilibria/monomials';
import { namerOf } from '../../new-names';
import type { SymbolicModel } from '../../symbolic-model';
import { signsOf } from '../domain';

/** Larger models are not tried, so that giving up is quick. */
const LARGEST = { compartments: 100, nodes: 6000, terms: 3000 };
export const TOO_LARGE = 'The equations are too long for a proof in symbols.';

/** W = Σ wᵢ·xᵢ, by the index of the compartment. */
export type Weights = ReadonlyMap<number, Term>;

/** The hypothesis that could not be shown. Its `claim` stands in the `reason` as `printDerived` writes it. */
export interface Failure {
  proof?: undefined;
  reason: string;
  claim?: Expr;
}

export const atMost = (a: Expr, b: Expr): Expr => operation('<=', a, b);

/** In names and numbers. */
const LONGEST_CLAIM = 80;
export const isShort = (claim: Expr): boolean => writtenLength(claim) <= LONGEST_CLAIM;

/** `context` follows the claim. `subject` says the same in words alone, for a claim that is too long to read. */
export const unshown = (
  claim: Expr,
  context: string,
  subject = 'one inequality holds, which is too long to print',
): Failure =>
  isShort(claim)
    ? { reason: `It could not be shown that ${printDerived(claim)}${context}.`, claim }
    : { reason: `It could not be shown that ${subject}.` };

/** The first proof, or else the first failure. */
export function bestOf<Result extends object>(
  models: readonly SymbolicModel[],
  prove: (model: SymbolicModel) => Result,
) {
  let first: Result | undefined;
  for (const model of models) {
    const result = prove(model);
    if (!('reason' in result)) return result;
    first ??= result;
  }
  return first as Result;
}

export function isTooLarge({ states, rates }: SymbolicModel, signs: Signs): boolean {
  if (states.length > LARGEST.compartments || postOrder(rates).length > LARGEST.nodes) return true;
  return rates.reduce((total, rate) => total + signs.lengthOf(rate), 0) > LARGEST.terms;
}

export class Setting {
  readonly signs: Signs;
  readonly monomials;
  readonly newName;
  private readonly writer: Writer;
  private readonly totals = new Map<string, Expr>();

  constructor(readonly model: SymbolicModel) {
    this.signs = signsOf(model);
    this.monomials = monomialsIn(model.states);
    this.newName = namerOf(model.scenario.model);
    this.writer = new Writer(rolesIn(model.scenario.model));
  }

  termsOf(expr: Expr): Term[] {
    return this.monomials.expansion.termsOf(expr);
  }

  evenly(members: readonly number[]): Weights {
    return new Map(members.map((i) => [i, constant(1)]));
  }

  /** Σ wᵢ·partᵢ, multiplied out. */
  weighted(weights: Weights, parts: readonly Expr[]): Term[] {
    const terms = [...weights].flatMap(([i, weight]) => this.termsOf(parts[i]).map((term) => times(weight, term)));
    this.signs.charge(2 * terms.length);
    return this.monomials.expansion.sum(terms);
  }

  /** The terms of each monomial in the compartments, as that monomial and its coefficient. */
  collect(terms: readonly Term[]): { monomial: Term; key: string; coefficient: Term[] }[] {
    return groupsOf(combine(terms).map(this.monomials.split), ({ key }) => key).map((group) => ({
      ...group[0],
      coefficient: group.map(({ rest }) => rest),
    }));
  }

  /** As a paper would: gains first, and each monomial once. */
  write(terms: readonly Term[]): Expr {
    this.signs.charge(10 * terms.length);
    const brackets = new Algebra();
    const parts = this.collect(terms).map(({ monomial, coefficient }) => {
      const own = brackets.termsOf(this.writer.sum(coefficient));
      const [size] = own.length > 1 ? [nested(brackets, own)] : own;
      return times(size, ...brackets.termsOf(this.writer.term(monomial)));
    });
    return this.writer.bracket(parts.toSorted((a, b) => Number(isNegative(a)) - Number(isNegative(b))));
  }

  /** With definitions multiplied out, like terms added and common factors cancelled. */
  tidy(expr: Expr): Expr {
    return this.write(this.termsOf(expr));
  }

  /** Multiplied out, and then with shared factors and differences such as 1 − p taken out again. */
  factored(expr: Expr): Expr {
    const brackets = new Algebra();
    let terms = this.termsOf(expr);
    const outside: Expr[] = [];
    for (const { args } of this.signs.domain.candidates) {
      const difference = subtract(args[1], args[0]);
      const quotient = exactQuotient(terms, this.termsOf(difference));
      if (quotient) outside.push(difference);
      terms = quotient ?? terms;
    }
    if (terms.length === 0) return ZERO;
    const inside = nested(brackets, brackets.termsOf(this.writer.sum(terms)));
    return this.writer.term(times(...outside.map((each) => brackets.bracket(brackets.termsOf(each))), inside));
  }

  /** For display: with the total's name in place of its first compartment where that is shorter, as in Λ − μ·N − α·I. */
  inTermsOf(weights: Weights, expr: Expr): Expr {
    const total = this.totalOf(weights);
    if (total.kind !== 'named') return expr;
    const shorter = this.tidy(substitute([expr], this.solvedFor(weights, symbol(total.name)))[0]);
    return writtenLength(shorter) < writtenLength(expr) ? shorter : expr;
  }

  /** a/b in one storey, with its names and brackets kept. */
  fraction(a: Expr, b: Expr): Expr {
    const brackets = new Algebra();
    const [top, bottom] = [a, b].map((side) => factorOut(brackets, brackets.termsOf(side)));
    return this.writer.term(over(top, bottom));
  }

  sumOf(weights: Weights): Expr {
    const { states } = this.monomials;
    return this.writer.sum([...weights].sort(([a], [b]) => a - b).map(([i, weight]) => times(weight, states[i])));
  }

  /** A compartment, or a named sum: by the author's name for it, if there is one. */
  totalOf(weights: Weights): Expr {
    const sum = this.sumOf(weights);
    if (sum.kind === 'symbol') return sum;
    return cached(this.totals, printDerived(sum), () => {
      const { definitions } = this.model.scenario.model;
      const isSame = (expr: Expr) => expr.kind === '+' && this.signs.isZero(subtract(expr, sum));
      const own = definitions.find(({ value }) => isSame(value.expr));
      // S_h + I_h is N_h.
      const [ending, ...endings] = [...weights.keys()].map((i) =>
        splitSymbol(splitElement(this.model.states[i])[0]).subscripts.at(-1),
      );
      const wishes = ending !== undefined && endings.every((each) => each === ending) ? [`N_${ending}`] : [];
      return named(own?.name ?? this.newName(...wishes, 'N', 'W', 'P', 'M', 'Z'), sum);
    });
  }

  /** `Signs` speaks of an expression where it is defined. This shows that one of our own making always is. */
  isDefined(exprs: readonly Expr[]): Assumed | undefined {
    const divisors = postOrder(exprs).flatMap(({ kind, args }) => (kind === '/' ? [args[1]] : []));
    return allOf(divisors.map((each) => this.signs.positive(each) ?? this.signs.positive(negate(each))));
  }

  /** Shows e ≥ 0 where W = `level` and the `facts` hold. */
  atLeastZeroOn(weights: Weights, level: Expr, e: Expr, facts: readonly Expr[]): Assumed | undefined {
    const solved = this.solvedFor(weights, level);
    const [here, ...known] = substitute([e, ...facts], solved);
    return this.signs.given([...known, ...[...solved.values()].map((x) => atMost(ZERO, x))]).atLeastZero(here);
  }

  /** The first compartment in W, where W = `level`. */
  private solvedFor([[i, weight], ...others]: Weights, level: Expr): Map<string, Expr> {
    const value = divide(subtract(level, this.sumOf(new Map(others))), this.writer.term(weight));
    return new Map([[this.model.states[i], value]]);
  }
}
