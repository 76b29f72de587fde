/** Exact division and factoring of sums of products. */
import { factorOut } from './factorise';
import { addRatios } from './ratio';
import { keyOf, negated, over, powerOf, times, unitTerm, type Algebra, type Base, type Term } from './terms';

export const basesOf = (terms: readonly Term[]): Set<Base> =>
  new Set(terms.flatMap(({ factors }) => factors.map(({ base }) => base)));

/** The least term that clears the divisors of all, among the bases that `isCleared` accepts. */
export function commonDenominator(terms: readonly Term[], isCleared: (base: Base) => boolean): Term {
  const powers = new Map<Base, number>();
  for (const { base, power } of terms.flatMap(({ factors }) => factors)) {
    if (power < 0 && isCleared(base)) powers.set(base, Math.max(powers.get(base) ?? 0, -power));
  }
  return unitTerm([...powers].map(([base, power]) => ({ base, power })));
}

/** Long division in lexicographic order. Undefined if it leaves a remainder. */
export function exactQuotient(dividend: readonly Term[], divisor: readonly Term[]): Term[] | undefined {
  const present = basesOf(dividend);
  const order = [...basesOf(divisor)];
  if (divisor.length < 2 || divisor.length > dividend.length || !order.every((base) => present.has(base)))
    return undefined;
  const placed = (term: Term) => ({ term, powers: order.map((base) => powerOf(term, base)) });
  type Placed = ReturnType<typeof placed>;
  const isHigher = (a: Placed, b: Placed): boolean => {
    const deciding = a.powers.findIndex((power, k) => power !== b.powers[k]);
    return deciding >= 0 && a.powers[deciding] > b.powers[deciding];
  };
  const leadOf = (terms: Placed[]) => terms.reduce((lead, term) => (isHigher(term, lead) ? term : lead)).term;
  const lead = leadOf(divisor.map(placed));
  const quotient: Term[] = [];
  const rest = new Map<string, Placed>();
  const addToRest = (term: Term) => {
    const key = keyOf(term.factors);
    const earlier = rest.get(key);
    const total = earlier
      ? { ...earlier.term, coefficient: addRatios(earlier.term.coefficient, term.coefficient) }
      : term;
    if (total.coefficient.numerator === 0) rest.delete(key);
    else rest.set(key, placed(total));
  };
  dividend.forEach(addToRest);
  while (rest.size > 0) {
    const next = over(leadOf([...rest.values()]), lead);
    if (quotient.length >= dividend.length || order.some((base) => powerOf(next, base) < 0)) return undefined;
    quotient.push(next);
    for (const term of divisor) addToRest(negated(times(term, next)));
  }
  return quotient;
}

/** Horner's scheme, greedily: whatever stands in the most terms is taken out of them first. */
export function nested(algebra: Algebra, terms: readonly Term[]): Term {
  return factorOut(algebra, terms, (rest) => {
    for (let base; (base = mostShared(rest));) {
      const shared = base;
      const holders = rest.filter((term) => powerOf(term, shared) > 0);
      const first = rest.indexOf(holders[0]);
      if (holders.length === rest.length) return [nested(algebra, rest)];
      rest = rest.filter((term) => !holders.includes(term)).toSpliced(first, 0, nested(algebra, holders));
    }
    return rest;
  });
}

function mostShared(terms: readonly Term[]): Base | undefined {
  const counts = new Map<Base, number>();
  for (const { base, power } of terms.flatMap(({ factors }) => factors)) {
    if (power > 0) counts.set(base, (counts.get(base) ?? 0) + 1);
  }
  const [base, count] = [...counts].reduce<[Base | undefined, number]>(
    (best, each) => (each[1] > best[1] ? each : best),
    [undefined, 1],
  );
  return count > 1 ? base : undefined;
}
