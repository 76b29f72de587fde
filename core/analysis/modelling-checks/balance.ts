/** Double-entry bookkeeping: which gains and losses cancel, however each was factored. */
import { groupBy } from '../../collections';
import type { Expr } from '../../expression/expression';
import { sumOf } from '../../numerics/statistics';
import type { TermExpander } from '../reproduction/expander';
import { isSame, keyOf, type Factor, type Term } from '../reproduction/terms';
import { driversOf, nameOf } from './factors';
import type { Posting } from './postings';
import type { Probe } from './probe';

export interface Balance {
  /** Terms of which some part has no counterpart in another compartment. */
  readonly leftovers: Set<Posting>;
  /** Gains that take the whole of one loss, together with the other compartments that do so too. */
  readonly copies: Map<Posting, number[]>;
  readonly transfers: [from: number, to: number][];
}

/** What one compartment gains of one product of plain factors. */
interface Entry {
  compartment: number;
  amount: number;
  postings: Posting[];
}

/** Bounds on multiplying out the shares of one term. */
const MOST_MONOMIALS = 512;
const DEEPEST_NESTING = 20;
/** Values that agree in this many digits at a generic point belong to one formula written in two ways. */
const DIGITS_OF_IDENTITY = 11;

export function balanceOf(
  postings: readonly Posting[],
  open: (term: Term) => Term[],
  isSink: (compartment: number) => boolean,
  probe: Probe,
): Balance {
  const balance: Balance = { leftovers: new Set(), copies: new Map(), transfers: [] };
  const monomials = postings.flatMap((posting) => open(posting).map((term) => ({ posting, term })));
  for (const alike of groupBy(monomials, ({ term }) => [keyOf(term.factors)]).values()) {
    const entries = [...groupBy(alike, ({ posting }) => [posting.compartment])].flatMap(([compartment, own]) => {
      const amounts = own.map(({ term }) => term.coefficient);
      return cancels(amounts) ? [] : { compartment, amount: sumOf(amounts), postings: own.map((each) => each.posting) };
    });
    settle(entries, isSink, balance);
  }
  settleByValue(balance, probe);
  return balance;
}

/** Multiplies out what the expander keeps whole: shares such as 1 - p, net rates, and parameters that are formulas. */
export function monomialsBy(expander: TermExpander, formulas: ReadonlyMap<string, Expr>): (term: Term) => Term[] {
  const opened = new Map<string, Term[]>();
  const openFactor = (factor: Factor, depth: number): Term[] => {
    const { role, key, expr } = factor;
    const body =
      role === 'share' || role === 'net' ? expr : role === 'plain' ? formulas.get(nameOf(factor) ?? '') : undefined;
    if (!body || depth > DEEPEST_NESTING) return [{ coefficient: 1, factors: [factor] }];
    const terms = opened.get(`${role}${key}`) ?? expander.expand(body).flatMap((term) => openTerm(term, depth + 1));
    opened.set(`${role}${key}`, terms);
    return terms;
  };
  const openTerm = ({ coefficient, factors }: Term, depth: number): Term[] =>
    factors.reduce<Term[]>(
      (terms, factor) => {
        const parts = openFactor(factor, depth);
        const kept = terms.length * parts.length > MOST_MONOMIALS ? [{ coefficient: 1, factors: [factor] }] : parts;
        return terms.flatMap((a) =>
          kept.map((b) => ({ coefficient: a.coefficient * b.coefficient, factors: [...a.factors, ...b.factors] })),
        );
      },
      [{ coefficient, factors: [] }],
    );
  return (term) => openTerm(term, 0);
}

function cancels(amounts: readonly number[]): boolean {
  return isSame(sumOf(amounts.filter((each) => each > 0)), -sumOf(amounts.filter((each) => each < 0)));
}

function settle(entries: Entry[], isSink: (compartment: number) => boolean, balance: Balance): void {
  // A counter takes a copy of a flow, so the books may balance only without it.
  const balanced = [entries, entries.filter(({ compartment }) => !isSink(compartment))].find(
    (group) => group.length > 1 && cancels(group.map(({ amount }) => amount)),
  );
  if (balanced) recordTransfers(balanced, balance);
  for (const entry of entries) {
    if (balanced?.includes(entry)) continue;
    if (!entries.some(({ amount }) => isSame(amount, -entry.amount))) {
      for (const posting of entry.postings) balance.leftovers.add(posting);
      continue;
    }
    const rivals = entries.filter((other) => other !== entry && isSame(other.amount, entry.amount));
    if (rivals.length === 0) {
      const partners = entries.filter(({ amount }) => isSame(amount, -entry.amount));
      if (partners.length === 1 && entry.amount < 0) recordTransfers([entry, ...partners], balance);
    } else if (entry.amount > 0) {
      const others = rivals.map(({ compartment }) => compartment);
      for (const posting of entry.postings) balance.copies.set(posting, others);
    }
  }
}

function recordTransfers(entries: readonly Entry[], { transfers }: Balance): void {
  const loses = ({ compartment, postings }: Entry): boolean =>
    postings.some((posting) => posting.coefficient < 0 && driversOf(posting).includes(compartment));
  const negative = entries.filter(({ amount }) => amount < 0);
  // What depends on no compartment may as well be money.
  if (entries.every(({ postings }) => postings.every((posting) => driversOf(posting).length === 0))) return;
  const donor = entries.find(loses) ?? negative[0];
  for (const { compartment } of entries) {
    if (compartment !== donor.compartment) transfers.push([donor.compartment, compartment]);
  }
}

/** Finds pairs such as I*I and I^2. */
function settleByValue({ leftovers, transfers }: Balance, probe: Probe): void {
  const sized = [...leftovers].filter((posting) => Math.abs(probe.term(posting)) > 0);
  for (const group of groupBy(sized, (each) => [Math.abs(probe.term(each)).toPrecision(DIGITS_OF_IDENTITY)]).values()) {
    const loss = group.find((each) => probe.term(each) < 0);
    const gain = group.find((each) => probe.term(each) > 0);
    if (!loss || !gain) continue;
    for (const posting of group) leftovers.delete(posting);
    transfers.push([loss.compartment, gain.compartment]);
  }
}
