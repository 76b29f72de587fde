import { distance } from 'fastest-levenshtein';

/** Folds case and look-alikes, such as the micro sign and the Greek mu. */
const folded = (name: string): string => name.normalize('NFKC').toLowerCase();
const sortedLetters = (name: string): string => Array.from(name).sort().join('');

/** Nobody types a longer name, and the cost of comparing grows with the square of the length. */
const LONGEST_NAME = 100;

/** The candidate that `name` is most likely a slip for, if any is near. */
export function closestName(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  const wanted = folded(name);
  // One edit turns any single letter into any other, which is no evidence.
  let bound = Math.min(3, Math.floor((wanted.length + 1) / 3)) + 0.5;
  let best: string | undefined;
  for (const candidate of candidates) {
    const other = folded(candidate);
    if (Math.abs(other.length - wanted.length) > bound) continue;
    const edits = distance(wanted, other);
    const swapped = edits === 2 && sortedLetters(other) === sortedLetters(wanted);
    const caseTieBreak = distance(name, candidate) > edits ? 0.25 : 0;
    const score = (swapped ? 1 : edits) + caseTieBreak;
    if (score < bound) [best, bound] = [candidate, score];
  }
  return best;
}

/** `betaSI`, as a paper sets it, as `beta*S*I`. */
export function asProduct(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  const longestFirst = [...candidates].filter((each) => name.includes(each)).sort((a, b) => b.length - a.length);
  const factorsFrom = new Map<number, string[]>([[name.length, []]]);
  for (let at = name.length - 1; at >= 0; at--) {
    const first = longestFirst.find((each) => name.startsWith(each, at) && factorsFrom.has(at + each.length));
    if (first !== undefined) factorsFrom.set(at, [first, ...(factorsFrom.get(at + first.length) ?? [])]);
  }
  const factors = factorsFrom.get(0) ?? [];
  // No paper writes k² as kk.
  return new Set(factors).size > 1 ? factors.join('*') : undefined;
}

/** The closing sentence of a message about an unknown name. */
export const didYouMean = (guess: string | undefined): string =>
  guess === undefined ? '' : ` Did you mean "${guess}"?`;
