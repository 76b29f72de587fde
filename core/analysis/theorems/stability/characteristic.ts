/**
 * The characteristic polynomial det(λI − J) in factors, with the Routh-Hurwitz conditions of each. J is block
 * triangular, with a block for each group of compartments that all depend on each other, and a block may have a root
 * such as −μ besides.
 */
import { combine, constant, isNegative, negated, type Term } from '../../../algebra/terms';
import { cached } from '../../../collections';
import { evaluateAll, type Valuation } from '../../../expression/evaluate';
import { multiply, named, number, ONE, operation, power, subtract, type Expr } from '../../../expression/expression';
import { isNamed, postOrder } from '../../../expression/traverse';
import { eigenvaluesOf, polynomialWithRoots } from '../../../numerics/eigenvalues';
import { stronglyConnectedComponents } from '../../../numerics/graph';
import { isNothing, NOTHING, productOf } from '../../reproduction/formula/fractions';
import { graphOfTerms, part, transposed, type Matrix } from '../../reproduction/formula/generations';
import { NoFormula, REASONS } from '../../reproduction/formula/no-formula';
import { agree, attempted, Unshown, type Workspace } from './workspace';

const HIGHEST_DEGREE = 6;
const MOST_TERMS = 120;
export const HIGHEST_ROUTH_HURWITZ = 4;
/** It is no identifier, so it cannot clash with a user's name. */
export const R0_NAME = 'R(0)';

/** λⁿ + a₁λⁿ⁻¹ + ⋯ + aₙ, from the block of the Jacobian with these rows. */
export interface Factor<Coefficient = Expr> {
  members: number[];
  /** From a₁. Absent where they would be too long to read. */
  coefficients?: Coefficient[];
}

export const blocksOf = (matrix: Matrix): number[][] =>
  stronglyConnectedComponents(graphOfTerms(matrix)).sort((a, b) => a.length - b.length || a[0] - b[0]);

export const opposite = (matrix: Matrix): Matrix =>
  matrix.map((row) => row.map((entry) => productOf(constant(-1), entry)));

/** The coefficients of det(λI + M) from a₁: aₖ is the sum of the principal minors of order k. */
export function coefficientsOf(M: Matrix, space: Workspace): Term[] {
  if (M.length > HIGHEST_DEGREE) throw new NoFormula(REASONS.tooLarge);
  const minors = new Map<string, Term[]>();
  const minor = (rows: number[], columns: number[]): Term[] =>
    cached(minors, `${String(rows)};${String(columns)}`, () => {
      if (rows.length === 0) return [constant(1)];
      const terms = columns.flatMap((j, k) => {
        const entry = productOf(constant((-1) ** k), M[rows[0]][j]);
        return isNothing(entry) ? [] : minor(rows.slice(1), columns.toSpliced(k, 1)).map((t) => productOf(entry, t));
      });
      if (terms.length > MOST_TERMS) throw new NoFormula(REASONS.tooLarge);
      return combine(terms);
    });
  // An entry such as βS − k is opened. A sum of plain rates reads better as it is.
  const isPlainRate = (term: Term) => !isNegative(term) && term.factors.length <= 1;
  const differences = new Set(
    M.flatMap((row, i) => (row[i].factors.length === 1 ? row[i].factors[0].base : [])).filter(
      (base) => base.terms && !base.terms.every(isPlainRate) && !space.fractions.isExit(base),
    ),
  );
  const subsets = M.reduce<number[][]>((all, _, i) => [...all, ...all.map((subset) => [...subset, i])], [[]]);
  return M.map((_, k) => {
    const terms = subsets.filter(({ length }) => length === k + 1).flatMap((subset) => minor(subset, subset));
    const { fractions } = space;
    const opened = fractions.expand(terms, (base) => differences.has(base)) ?? terms;
    const isGain = (term: Term) => fractions.valueOf(term) >= 0;
    const sides = [opened.filter(isGain), opened.filter((term) => !isGain(term))];
    const asDifference = fractions.algebra.bracket(sides.map((side) => fractions.addShortest(side)));
    const together = fractions.addShortest(terms);
    // Gains less losses read best, unless much cancels between them.
    return space.lengthOf(together) < 0.75 * space.lengthOf(asDifference) ? together : asDifference;
  });
}

/** The factors that one block gives. A root is sought among the sums of its rows and columns, as N′ = −μN gives one. */
export function factorsOfBlock(J: Matrix, members: number[], space: Workspace): Factor<Term>[] {
  const { fractions } = space;
  const M = opposite(part(J, members));
  const factors = attempted(() => {
    let rest = coefficientsOf(M, space);
    const linear: Term[][] = [];
    for (const line of [...transposed(M), ...M]) {
      // Dividing by λ + c leaves the remainder that stands last.
      const c = line.reduce((total, entry) => total + fractions.valueOf(entry), 0);
      const values = rest.map((each) => fractions.valueOf(each));
      const size = values.reduce((total, a) => Math.abs(a) + Math.abs(c) * total, 1);
      const remainder = values.reduce((total, a) => a - c * total, 1);
      if (rest.length < 2 || !agree(remainder, 0, size)) continue;
      const root = fractions.addShortest(line);
      const quotient = [constant(1)];
      for (const a of rest) quotient.push(fractions.addShortest([a, negated(productOf(root, ...quotient.slice(-1)))]));
      if (!space.vanishes(quotient[rest.length])) continue;
      linear.push([root]);
      rest = quotient.slice(1, -1);
    }
    return [...linear, rest].map((coefficients) => ({ members, coefficients }));
  });
  return 'reason' in factors ? [{ members }] : factors;
}

/**
 * All roots of a polynomial of degree up to four have negative real parts if and only if these hold (Routh and
 * Hurwitz). None are given for a higher degree.
 */
export function routhHurwitz(coefficients: readonly Expr[]): Expr[] {
  const [a1, a2, a3, a4] = coefficients;
  const positive = (...all: Expr[]) => all.map((each) => operation('>', each, number(0)));
  const squared = (a: Expr) => power(a, number(2));
  if (coefficients.length > HIGHEST_ROUTH_HURWITZ) return [];
  if (coefficients.length <= 2) return positive(...coefficients);
  if (coefficients.length === 3) return [...positive(a1, a3), operation('>', multiply(a1, a2), a3)];
  const right = operation('+', squared(a3), multiply(squared(a1), a4));
  return [...positive(a1, a3, a4), operation('>', multiply(multiply(a1, a2), a3), right)];
}

/** det(I − K) for the next-generation matrix K of a strain, in its reproduction numbers. */
export interface Threshold {
  gap: Expr;
  value: Term;
  /** The gap is positive exactly when this is below 1. */
  number?: Expr;
}

/** Those of R0 or, where it is the largest of several, of the strains. They follow the forms that `Namer` writes. */
export function thresholdsOf(r0: Expr, space: Workspace): Threshold[] {
  const strainsOf = (e: Expr): Expr[] => (e.kind === 'max' ? e.args.flatMap(strainsOf) : [e]);
  const strains = r0.kind === 'max' && strainsOf(r0).every(isNamed) ? strainsOf(r0) : [named(R0_NAME, r0)];
  return strains.map((strain) => {
    const [body] = strain.args;
    const exponent = body.kind === '^' ? body.args[1] : ONE;
    const degree = body.kind === 'sqrt' ? number(2) : exponent.kind === '/' ? exponent.args[1] : ONE;
    const inner = degree === ONE ? body : body.args[0];
    // The larger eigenvalue of [a b; c d] is written in a, d and b·c, less any that is 0.
    const parts = postOrder([inner], isNamed).filter((node) => node.kind === 'named' && /^R\w*_[1-9]/.test(node.name));
    const [a, d, cross] = parts;
    if (parts.length === 3) {
      const gap = subtract(multiply(subtract(ONE, a), subtract(ONE, d)), cross);
      return { gap, value: space.read([gap])[0] };
    }
    const gap = parts.length === 2 ? subtract(subtract(ONE, a), d) : subtract(ONE, power(strain, degree));
    return { gap, value: space.read([parts.length === 2 ? gap : subtract(ONE, inner)])[0], number: strain };
  });
}

/** The last coefficient det(V − F) as det V·(1 − R0) or the like, by the first threshold that makes it an identity. */
export function inTermsOfThreshold(last: Term, V: Matrix, thresholds: readonly Threshold[], space: Workspace) {
  const { fractions } = space;
  const determinant = productOf(...blocksOf(V).map((block) => coefficientsOf(part(V, block), space).at(-1) ?? NOTHING));
  const threshold = thresholds.find(({ value }) => {
    const candidate = productOf(determinant, value);
    const isClose = agree(fractions.valueOf(last), fractions.valueOf(candidate), fractions.valueOf(determinant));
    return isClose && space.vanishes(last, negated(candidate));
  });
  if (!threshold) return undefined;
  const { gap } = threshold;
  const scale = space.write(determinant);
  const expr = scale.kind === '/' ? operation('/', multiply(scale.args[0], gap), scale.args[1]) : multiply(scale, gap);
  return { expr, threshold: threshold.number, determinant };
}

/** Throws unless each block's factors multiply to the polynomial whose roots are its computed eigenvalues. */
export function checkFactors(factors: readonly Factor[], J: readonly Expr[][], valueOf: Valuation): void {
  for (const members of new Set(factors.flatMap((each) => (each.coefficients ? [each.members] : [])))) {
    const entries = members.flatMap((i) => members.map((j) => J[i][j]));
    const eigenvalues = eigenvaluesOf(Float64Array.from(evaluateAll(entries, valueOf)), members.length);
    const radius = Math.max(...eigenvalues.map((each) => Math.hypot(...each)));
    let product = [1];
    for (const { coefficients = [] } of factors.filter((each) => each.members === members)) {
      const [earlier, own] = [product, [1, ...evaluateAll(coefficients, valueOf)]];
      product = Array.from({ length: earlier.length + coefficients.length }, (_, k) =>
        own.reduce((total, a, i) => total + a * (earlier[k - i] ?? 0), 0),
      );
    }
    // An entry such as βS − γ may be all rounding at R0 = 1, so its parts set the scale too.
    const parts = evaluateAll(
      entries.flatMap((entry) => (entry.kind === '-' ? entry.args : [])),
      valueOf,
    );
    const scale = Math.max(radius, ...parts.map(Math.abs));
    if (!polynomialWithRoots(eigenvalues).every((a, k) => agree(a, product[k], 1e-5 * scale ** k)))
      throw new Unshown('No characteristic polynomial was found that agrees with the computed eigenvalues.');
  }
}
