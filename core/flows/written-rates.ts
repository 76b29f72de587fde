/** From some of a compartment's terms back to an expression, in the form that the user gave it wherever one fits. */
import { Expansion } from '../algebra/expand';
import { multiplyOut } from '../algebra/factorise';
import { nested } from '../algebra/polynomials';
import { Algebra, combine, isNegative, keyOf, negated, numberOf, type Base, type Term } from '../algebra/terms';
import { rolesIn, sumInOrder, Writer } from '../algebra/write';
import { memoised } from '../collections';
import { isZero, subtract, type Expr } from '../expression/expression';
import { dependentNodes, symbolsOf } from '../expression/traverse';
import type { Model } from '../model/model';
import { compartmentIndices, definitionsOf, delaysOf, type RateTerm, type RateTerms, type Summand } from './rate-terms';

/** A longer sum is written term by term. */
const MOST_TERMS_TO_NEST = 40;
/** A coefficient may exceed another by this factor and still be the same, but for rounding. */
const ROUNDING = 1 + 1e-12;

const toolsOf = memoised((model: Model) => ({
  algebra: new Algebra(),
  expansion: new Expansion(definitionsOf(model), delaysOf(model)),
  writer: new Writer(rolesIn(model)),
}));

/** Such as 1 - u, which is opened last. */
const isFraction = ({ terms = [] }: Base): boolean =>
  terms.some((term) => isNegative(term) || term.factors.length === 0);

/** A compartment's derivative as the sum of the `chosen` terms and the rest. */
export function partition(
  equations: RateTerms,
  compartment: number,
  chosen: readonly RateTerm[],
): { chosen: Expr; rest: Expr } {
  const { algebra, expansion, writer } = toolsOf(equations.model);
  const isChosen = new Set(chosen);
  const summands = equations.summands[compartment];
  const whole = summands.filter(({ terms }) => terms.length > 0 && terms.every((term) => isChosen.has(term)));
  if (whole.reduce((count, { terms }) => count + terms.length, 0) === chosen.length) {
    const sumOf = (some: readonly Summand[]) => sumInOrder(some.map(({ expr }) => expr));
    const isWhole = new Set(whole);
    return { chosen: sumOf(whole), rest: sumOf(summands.filter((summand) => !isWhole.has(summand))) };
  }

  const wanted = new Map(combine(chosen).map((term) => [keyOf(term.factors), term]));
  const [taken, rest]: Expr[][] = [[], []];

  /** Takes an expression whose terms are all wanted. Tries the parts of one that has only some of them. */
  const take = (expr: Expr, partsOf?: () => void): void => {
    const terms = equations.expansion.termsOf(expr);
    const sizes = terms.map((term) => numberOf(term) / numberOf(wanted.get(keyOf(term.factors)) ?? negated(term)));
    if (terms.length > 0 && sizes.every((size) => size > 0 && size <= ROUNDING)) {
      taken.push(expr);
      for (const term of terms) {
        const key = keyOf(term.factors);
        const left = combine([wanted.get(key) ?? term, negated(term)]).at(0);
        if (left) wanted.set(key, left);
        else wanted.delete(key);
      }
    } else if (partsOf && sizes.some((size) => size > 0)) partsOf();
    else rest.push(expr);
  };
  const takeTerm = (term: Term): void =>
    take(writer.term(term), () => {
      const brackets = term.factors.flatMap(({ base, power }) => (base.terms && power > 0 ? base : []));
      const opened = brackets.find((base) => !isFraction(base)) ?? brackets.at(0);
      const parts = opened && multiplyOut([term], (base) => (base === opened ? base.terms : undefined));
      if (parts) parts.forEach(takeTerm);
      else for (const part of expansion.termsOf(writer.term(term))) take(writer.term(part));
    });

  const sources = new Set(chosen.map(({ declared }) => declared));
  for (const { expr, declared } of summands) {
    if (sources.has(declared)) take(expr, () => algebra.termsOf(expr).forEach(takeTerm));
    else rest.push(expr);
  }
  const missing = write(equations, [...wanted.values()]);
  if (isZero(missing)) return { chosen: sumInOrder(taken), rest: sumInOrder(rest) };

  // Only a subtraction keeps the name of a parameter such as r = β - γ, of which a part was chosen.
  const hasFormulas = [...symbolsOf(rest)].some((name) => equations.formulas.has(name));
  const others = () => equations.expansion.sum([...equations.terms[compartment], ...chosen.map(negated)]);
  return {
    chosen: sumInOrder([...taken, missing]),
    rest: hasFormulas ? subtract(sumInOrder(rest), missing) : write(equations, others()),
  };
}

/** Terms in canonical form, with common factors taken out. */
export function write({ model, expansion }: RateTerms, terms: readonly Term[]): Expr {
  const { writer } = toolsOf(model);
  return writer.sum(terms.length > 1 && terms.length <= MOST_TERMS_TO_NEST ? [nested(expansion, terms)] : terms);
}

/** The expression with the divisors that depend on the state cancelled, if they all go: S·N/N leaves rounding errors. */
export function inLowestTerms(equations: RateTerms, expr: Expr): Expr {
  const { expansion, writer } = toolsOf(equations.model);
  const varying = dependentNodes([expr], (name) => compartmentIndices(equations.model).has(name));
  if (![...varying].some(({ kind, args }) => kind === '/' && varying.has(args[1]))) return expr;
  const terms = expansion.termsOf(expr);
  const isPolynomial = terms.every((term) => {
    const state = term.factors.filter(({ base }) => equations.compartmentsIn(base).length > 0);
    return state.every(({ base, power }) => base.expr.kind === 'symbol' && power > 0);
  });
  return isPolynomial ? writer.sum(terms) : expr;
}
