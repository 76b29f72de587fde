import { groupBy } from '../collections';
import type { Expr } from '../expression/expression';
import { fold } from '../expression/traverse';
import { commonDivisor, ratio } from './ratio';
import { combine, over, powerOf, times, unitTerm, type Algebra, type Base, type Factor, type Term } from './terms';

/** Multiplying out stops here: no reader wants more terms, and their number can double with each bracket. */
const MOST_TERMS = 400;

const sizes = new WeakMap<Base, number>();

/** The number of names and numbers that a reader sees. */
export function sizeOf(terms: readonly Term[]): number {
  let size = 0;
  for (const { coefficient, factors } of terms) {
    if (factors.length === 0 || Math.abs(coefficient.numerator) !== coefficient.denominator) size += 1;
    for (const { base } of factors) size += sizeOfBase(base);
  }
  return size;
}

function sizeOfBase(base: Base): number {
  const size = sizes.get(base) ?? (base.terms ? sizeOf(base.terms) : writtenLength(base.expr));
  sizes.set(base, size);
  return size;
}

/** The same count for an expression. It takes no longer for one whose shared parts would print without end. */
export const writtenLength = (expr: Expr): number =>
  fold<number>(
    [expr],
    (_, args) =>
      Math.max(
        1,
        args.reduce((total, length) => total + length, 0),
      ),
    ({ kind }) => kind === 'named',
  )[0];

/** The greatest term that divides them all. */
export function commonFactor(terms: readonly Term[]): Term {
  const shared = terms.map(({ factors }) => factors).reduce(sharedFactors);
  const numerator = terms.map(({ coefficient }) => Math.abs(coefficient.numerator)).reduce(commonDivisor);
  const denominator = terms.map(({ coefficient }) => coefficient.denominator).reduce(commonDivisor);
  return { coefficient: ratio(numerator, denominator), factors: shared };
}

export function sharedFactors(first: readonly Factor[], second: readonly Factor[]): Factor[] {
  return first.flatMap(({ base, power }) => {
    const other = second.find((factor) => factor.base === base)?.power ?? 0;
    if (other * power <= 0) return [];
    return [{ base, power: Math.abs(other) < Math.abs(power) ? other : power }];
  });
}

/** Whether the term has all these factors: a·b divides a·b²/c, and 1/c does too. */
export const divides = (factors: readonly Factor[], term: Term): boolean =>
  factors.every(({ base, power }) => powerOf(term, base) / power >= 1);

/** A search for the items whose factors divide a term. Each is filed under its rarest factor, so few are tried. */
export function divisorsAmong<Item>(
  items: readonly Item[],
  factorsOf: (item: Item) => readonly Factor[],
): (term: Term) => Item[] {
  const holders = groupBy(items, (item) => factorsOf(item).map(({ base }) => base));
  const count = ({ base }: Factor) => holders.get(base)?.length ?? 0;
  const filed = groupBy(items, (item) => [
    factorsOf(item)
      .toSorted((a, b) => count(a) - count(b))
      .at(0)?.base,
  ]);
  return (term) =>
    [undefined, ...term.factors.map(({ base }) => base)]
      .flatMap((base) => filed.get(base) ?? [])
      .filter((item) => divides(factorsOf(item), term));
}

/** A sum as its common factor times a bracket, whose terms `arrange` may regroup. */
export function factorOut(algebra: Algebra, sum: readonly Term[], arrange = (terms: Term[]) => terms): Term {
  const terms = combine(sum);
  if (terms.length <= 1) return algebra.bracket(terms);
  const common = commonFactor(terms);
  return times(common, algebra.bracket(arrange(terms.map((term) => over(term, common)))));
}

/** Multiplies out the bases for which `contentOf` has terms. Undefined where that would give too many. */
export function multiplyOut(
  terms: readonly Term[],
  contentOf: (base: Base) => readonly Term[] | undefined,
  most = MOST_TERMS,
): Term[] | undefined {
  const done: Term[] = [];
  const pending = terms.toReversed();
  let steps = most + terms.length;
  for (let term; (term = pending.pop());) {
    const opened = open(term, contentOf);
    if (!opened) done.push(term);
    else if ((steps -= opened.length) < 0) return undefined;
    else pending.push(...opened.toReversed());
  }
  return combine(done);
}

function open(term: Term, contentOf: (base: Base) => readonly Term[] | undefined): Term[] | undefined {
  for (const [index, { base, power }] of term.factors.entries()) {
    const content = power > 0 ? contentOf(base) : undefined;
    if (!content) continue;
    const before = { ...term, factors: term.factors.slice(0, index) };
    const after = unitTerm([{ base, power: power - 1 }, ...term.factors.slice(index + 1)]);
    return content.map((inner) => times(before, inner, after));
  }
  return undefined;
}
