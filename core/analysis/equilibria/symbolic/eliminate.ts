/**
 * Elimination as authors do it: take an equation A·x + B = 0 that is linear in an unknown, put x = −B/A into the others,
 * and go on until one polynomial in one unknown is left. All unknowns are positive, so if A or B cannot vanish then
 * neither can the other: no equilibrium is lost, and both may be divided out wherever they turn up as spurious factors.
 * The order decides how long the result is, so the best few orders are followed side by side.
 */
import { distinct } from '../../../collections';
import { MINUS } from './coefficient';
import {
  byPowers,
  degreeIn,
  isConstant,
  looksDefinite,
  type Polynomial,
  type Rational,
  type RationalFunctions,
} from './rational';

export interface Elimination {
  functions: RationalFunctions;
  /** Each is 0, and has no known factor left. A constant is a contradiction. */
  equations: readonly Polynomial[];
  /** The unknown whose balance or definition each equation is. */
  owners: readonly number[];
  /** Each unknown, in terms of those that are left. */
  values: readonly Rational[];
  left: readonly number[];
  /** No equilibrium was lost if, in each list, some polynomial has coefficients of one sign. */
  pivots: readonly (readonly Polynomial[])[];
}

/** The orders that are kept, and the steps that are tried from each. */
const BEAM = { orders: 3, steps: 4 };
/** In monomials: what it is worth to keep the signs plain. */
const DOUBT = 12;
/** A system with more monomials leads to no formula that anyone would read. */
const MOST_MONOMIALS = 250;

export const withoutIdentities = (equations: readonly Polynomial[], owners: readonly number[]) => ({
  equations: equations.filter(({ length }) => length > 0),
  owners: owners.filter((_, k) => equations[k].length > 0),
});

export const isContradiction = ({ equations }: Elimination): boolean => equations.some(isConstant);

/** Eliminates all but `last`, or gives undefined. `byOwner` solves each equation for its own unknown where it can. */
export function eliminate(start: Elimination, last: number, byOwner: boolean): Elimination | undefined {
  let orders = [start];
  for (;;) {
    const contradiction = orders.find((each) => isContradiction(each) && doubtsOf(each) === 0);
    orders = orders.filter((each) => !isContradiction(each) && sizeOf(each.equations) <= MOST_MONOMIALS);
    if (contradiction || orders.length === 0 || orders[0].left.length === 1) return contradiction ?? orders.at(0);
    const next = orders.flatMap((order) =>
      stepsFrom(order, last, byOwner).map(({ equation, unknown }) => solveFor(order, equation, unknown)),
    );
    // Orders that cost the same with the same unknowns left are the same steps in another sequence.
    const different = new Map(next.toReversed().map((each) => [`${each.left.join()} ${costOf(each)}`, each]));
    orders = [...different.values()]
      .reverse()
      .sort((a, b) => costOf(a) - costOf(b))
      .slice(0, BEAM.orders);
  }
}

const sizeOf = (polynomials: readonly Polynomial[]): number => polynomials.reduce((sum, { length }) => sum + length, 0);
const doubtsOf = ({ pivots }: Elimination): number => pivots.filter((each) => !each.some(looksDefinite)).length;

const factorsOf = ({ values }: Elimination): Polynomial[] =>
  distinct(values.flatMap(({ factors }) => [...factors.keys()]));

/** The pivots that may vanish, and for a quarter each the factors of the levels that may change sign. */
export const unclearSignsOf = (elimination: Elimination): number =>
  doubtsOf(elimination) + factorsOf(elimination).filter((factor) => !looksDefinite(factor)).length / 4;

function costOf(elimination: Elimination): number {
  const { equations, left } = elimination;
  const degrees = equations.flatMap((equation) => left.map((unknown) => degreeIn(equation, unknown) ** 2));
  return degrees.reduce(
    (a, b) => a + b,
    sizeOf(equations) + sizeOf(factorsOf(elimination)) / 4 + DOUBT * unclearSignsOf(elimination),
  );
}

/** Markowitz's rule: a short equation, and an unknown that few others hold. */
function stepsFrom({ equations, owners, left }: Elimination, last: number, byOwner: boolean) {
  const all = left.flatMap((unknown) => {
    const holders = unknown === last ? [] : equations.filter((equation) => degreeIn(equation, unknown) > 0);
    return holders.flatMap((equation) => {
      const [B, A, ...higher] = byPowers(equation, unknown);
      const fill = (equation.length - 2 + A.length - 1) * sizeOf(holders);
      return higher.length > 0
        ? []
        : { equation, unknown, cost: fill * (looksDefinite(A) && looksDefinite(B) ? 1 : 3) };
    });
  });
  const own = all.filter(({ equation, unknown }) => byOwner && owners[equations.indexOf(equation)] === unknown);
  const steps = (own.length > 0 ? own : all).sort((a, b) => a.cost - b.cost);
  // An equation of two terms makes no other longer, so nothing is gained by trying others first.
  return steps.slice(0, steps.at(0)?.cost === 0 ? 1 : BEAM.steps);
}

export function solveFor(before: Elimination, equation: Polynomial, unknown: number): Elimination {
  const [functions, dropped] = before.functions.without(unknown);
  const [B, A] = byPowers(equation, unknown).map((part) => functions.factorised(part));
  const value = functions.negated(functions.product(functions.asNonzero(B), functions.power(A, -1)));
  const images = new Map(
    dropped.map((factor) => [factor, functions.asNonzero(functions.substitute(factor, unknown, value))]),
  );
  for (const own of functions.unknown(unknown).factors.keys()) images.set(own, value);
  const pivots = [...before.pivots, [A.top, B.top]];
  // What cannot vanish does.
  if ([...images.values()].some(({ top }) => top.length === 0))
    return { ...before, pivots, equations: [functions.constant(MINUS).top] };

  const replaced = ({ top, factors }: Rational): Rational =>
    functions.product(
      { top, factors: new Map([...factors].filter(([factor]) => !images.has(factor))) },
      ...[...images].flatMap(([factor, image]) =>
        factors.has(factor) ? functions.power(image, factors.get(factor) ?? 0) : [],
      ),
    );
  const equations = before.equations.map((other) =>
    other === equation ? [] : functions.substitute(other, unknown, value).top,
  );
  return {
    functions,
    ...withoutIdentities(equations, before.owners),
    values: before.values.map(replaced),
    left: before.left.filter((other) => other !== unknown),
    pivots,
  };
}
