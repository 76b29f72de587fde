import { summandsOf } from '../expression/traverse';
import { isNegative, negated, type Base, type Factor, type Term } from './terms';
import { memoised } from '../collections';
/** From terms back to expressions, with factors and signs where a paper puts them. */
import {
  isNumber,
  multiply,
  negate,
  number,
  ONE,
  operation,
  power,
  product,
  ZERO,
  type Expr,
} from '../expression/expression';
import { compartmentOfAdjoint } from '../expression/latex-names';
import { printText } from '../expression/print-text';
import { fold } from '../expression/traverse';

/** What a factor is to a reader, in the order in which a product lists them: (λ_S − λ_I)·β·(1 − u)·S·(I + q·T). */
const ROLES = ['adjoints', 'constant', 'control', 'state', 'stateSum', 'adjoint'] as const;
type Role = (typeof ROLES)[number];
export type RoleOf = (base: Base) => Role;

/** `bare` gives the variable that a symbol stands for. */
export function rolesIn(
  { compartments, controls }: Record<'compartments' | 'controls', readonly { name: string }[]>,
  bare = (name: string) => name,
): RoleOf {
  const isState = new Set(compartments.map(({ name }) => name));
  const isControl = new Set(controls.map(({ name }) => name));
  return rolesBy(
    (name) => isState.has(bare(name)),
    (name) => isControl.has(bare(name)),
  );
}

export function rolesBy(isState: (name: string) => boolean, isControl: (name: string) => boolean): RoleOf {
  return memoised(({ symbols, terms }: Base): Role => {
    const names = [...symbols];
    if (names.some((name) => compartmentOfAdjoint(name))) return terms ? 'adjoints' : 'adjoint';
    if (names.some(isState)) return terms ? 'stateSum' : 'state';
    return names.some(isControl) ? 'control' : 'constant';
  });
}

const isFraction = ({ factors }: Term): boolean => factors.some((factor) => factor.power < 0);
const isSigma = ({ base }: Factor): boolean => base.expr.kind === 'sum';
const hasMinus = (expr: Expr): boolean => expr.kind === 'negate' || (expr.kind === 'number' && expr.value < 0);

/** A sum in the order given, with no `+ -`. */
export function sumInOrder(parts: readonly Expr[]): Expr {
  if (parts.length === 0) return ZERO;
  return parts.reduce((sum, part) => (hasMinus(part) ? operation('-', sum, negate(part)) : operation('+', sum, part)));
}

/** Minus a sum, with each of its signs turned. */
export const withSignsTurned = (expr: Expr): Expr =>
  sumInOrder(summandsOf(expr).map(({ sign, expr: part }) => (sign > 0 ? negate(part) : part)));

export class Writer {
  private readonly base = memoised(({ terms, expr }: Base) => (terms && expr === ONE ? this.bracket(terms) : expr));

  constructor(private readonly roleOf: RoleOf = () => 'constant') {}

  sum(terms: readonly Term[]): Expr {
    return sumInOrder(terms.map((term) => this.term(term)));
  }

  /** A sum with its positive terms first. */
  bracket(terms: readonly Term[]): Expr {
    const parts = terms.map((term) => this.term(term));
    return sumInOrder(
      hasMinus(parts.at(0) ?? ZERO) ? parts.sort((a, b) => Number(hasMinus(a)) - Number(hasMinus(b))) : parts,
    );
  }

  term(term: Term): Expr {
    const place = ({ base }: Factor) => ROLES.indexOf(this.roleOf(base));
    const factors = term.factors.toSorted((a, b) => place(a) - place(b));
    const turned = isNegative(term) ? this.bracketToTurn(factors) : undefined;
    const write = (factor: Factor): Expr =>
      factor === turned
        ? this.bracket(factor.base.terms?.map(negated) ?? [])
        : power(this.base(factor.base), number(Math.abs(factor.power)));

    const divisors = factors.filter((factor) => factor.power < 0);
    const multipliers = factors.filter((factor) => factor.power > 0);
    // A bracket with fractions of its own follows the fraction, which so stays two storeys high. So does a Σ,
    // unless it is divided by another.
    const after = [
      ...multipliers.filter(({ base }) => divisors.length > 0 && base.terms?.some(isFraction)),
      ...multipliers.filter(
        (factor) => isSigma(factor) && (!divisors.some(isSigma) || this.roleOf(factor.base) === 'adjoint'),
      ),
    ];
    const above = multipliers.filter((factor) => !after.includes(factor));
    const top = product([number(Math.abs(term.coefficient.numerator)), ...above.map(write)]);
    const bottom = product([number(term.coefficient.denominator), ...divisors.map(write)]);
    const size = after.map(write).reduce(multiply, isNumber(bottom, 1) ? top : operation('/', top, bottom));
    return isNegative(term) && !turned ? negate(size) : size;
  }

  /** −(λ_I − λ_S) reads better as (λ_S − λ_I), and −(u − μ)·λ_S as (μ − u)·λ_S. A share such as 1 − u stays. */
  private bracketToTurn(factors: readonly Factor[]): Factor | undefined {
    const isDifference = ({ base: { terms = [] }, power }: Factor) =>
      power === 1 && terms.some(isNegative) && terms.every((term) => term.factors.length > 0);
    const isNetRate = factors.length === 2 && this.roleOf(factors[1].base) === 'adjoint';
    return factors.find((factor) => this.canTurn(factor)) ?? (isNetRate ? factors.find(isDifference) : undefined);
  }

  private canTurn({ base, power }: Factor): boolean {
    if (power !== 1 || this.roleOf(base) !== 'adjoints') return false;
    return (base.terms ?? []).some((term) => isNegative(term) || term.factors.some((factor) => this.canTurn(factor)));
  }
}

/** On one line, -(a*b/c) is written -a*b/c. */
export function withSignsInFront(expr: Expr): Expr {
  const signed = (node: Expr): Expr =>
    node.kind === '*' || node.kind === '/'
      ? operation(node.kind, signed(node.args[0]), node.args[1])
      : operation('negate', node);
  const rebuild = (node: Expr, args: Expr[]): Expr => {
    if (args.length === 0) return node;
    return node.kind === 'negate' ? signed(args[0]) : { ...node, args };
  };
  return fold<Expr>([expr], rebuild, ({ kind }) => kind === 'named')[0];
}

export const printDerived = (expr: Expr): string => printText(withSignsInFront(expr));
