/**
 * The transfers that are beyond doubt: those that the file declares, and those whose loss and gains cancel in symbols,
 * so that they conserve the number of people whatever the parameters are.
 */
import { keyOf, negated, type Term } from '../algebra/terms';
import { groupBy } from '../collections';
import { connectedComponents, graphOf, reachable, type Graph } from '../numerics/graph';
import { compartmentIndices, type RateTerm } from './rate-terms';
import { isSaturating, leadingOf, needsOwn, termsOf, type Rate, type Rates } from './rates';

/** `declared` in the file, `exact` by cancellation, or `inferred` as the likeliest reading. */
export type Evidence = 'declared' | 'exact' | 'inferred';

export interface Transfer {
  readonly from: number;
  readonly to: number;
  readonly evidence: Evidence;
  /** What arrives, as terms of the derivative of `to`. */
  readonly terms: readonly RateTerm[];
  /** Where the two ends are in different units: how much arrives for each that leaves, and the losses so used up. */
  readonly conversion?: { readonly ratio: Term; readonly losses: readonly RateTerm[] };
  /** Where people arrive after a delay that they spend in no compartment: the losses by which they left. */
  readonly departures?: readonly RateTerm[];
  /** The gain could as well be a birth. */
  readonly isDoubtful?: boolean;
}

export interface CertainTransfers {
  readonly transfers: readonly Transfer[];
  /** The gains and losses that they leave unexplained. */
  readonly unpaired: readonly Rate[];
  /** Rates are in one cluster if a term of one stands in the other with the opposite sign. */
  readonly clusters: ReadonlyMap<Rate, readonly Rate[]>;
}

export function findCertainTransfers(rates: Rates): CertainTransfers {
  const clusters = clustersOf(rates);
  const unpaired = new Set(rates.all);
  const exact = clusters.flatMap((cluster) => (cluster.length > 1 ? pairExactly(rates, cluster, unpaired) : []));
  const all = [...declaredTransfers(rates), ...exact];
  const newborns = newbornsAmong(rates, all);
  return {
    transfers: all.filter((transfer) => !newborns.has(transfer)),
    unpaired: [...unpaired, ...Array.from(newborns, ({ terms }) => rates.rateOf(terms, terms))],
    clusters: new Map(clusters.flatMap((cluster) => cluster.map((rate) => [rate, cluster] as const))),
  };
}

export const graphOfTransfers = ({ equations }: Rates, ends: readonly { from: number; to: number }[]): Graph =>
  graphOf(
    equations.terms.length,
    ends.map(({ from, to }) => [from, to]),
  );

/** Where more is gained than lost, the infected are served first (0) and counters last (2): those take only a copy. */
export const priorityOf = ({ isInfected, counters }: Rates, { compartment }: Rate): number =>
  isInfected(compartment) ? 0 : counters.has(compartment) ? 2 : 1;

/** The sets of gains that might together take the whole of a loss, the likeliest first. */
export function likelyReceivers(rates: Rates, gains: readonly Rate[]): Rate[][] {
  const sorted = gains.toSorted((a, b) => priorityOf(rates, a) - priorityOf(rates, b));
  const sets = [0, 1, 2].map((last) => sorted.filter((gain) => priorityOf(rates, gain) <= last));
  return [...sets, ...sorted.map((gain) => [gain])].filter(({ length }) => length > 0);
}

function declaredTransfers({ equations: { model, summands } }: Rates): Transfer[] {
  return summands.flatMap((own, to) =>
    own.flatMap(({ declared, terms }): Transfer[] => {
      const from = compartmentIndices(model).get(declared?.from ?? '') ?? to;
      return from !== to && terms.length > 0 ? [{ from, to, terms, evidence: 'declared' }] : [];
    }),
  );
}

function clustersOf({ all, isGain }: Rates): Rate[][] {
  const placed = all.flatMap((rate, place) => rate.terms.map((term) => ({ term, place })));
  const links = [...groupBy(placed, ({ term }) => [term.key]).values()]
    .filter((alike) => alike.some(({ term }) => isGain(term) !== isGain(alike[0].term)))
    .flatMap((alike) => alike.map(({ place }) => [alike[0].place, place] as const));
  return connectedComponents(graphOf(all.length, links)).map((members) => members.map((k) => all[k]));
}

/** Takes the rates that it pairs out of `unpaired`. */
function pairExactly(rates: Rates, cluster: readonly Rate[], unpaired: Set<Rate>): Transfer[] {
  const { equations, counters, isInfected } = rates;
  const transfers: Transfer[] = [];
  const cancel = (...some: Rate[]) => equations.expansion.sum(termsOf(some)).length === 0;
  const openGains = () => cluster.filter((rate) => rate.isGain && unpaired.has(rate));
  // A total with its own equation loses what its parts lose, and virus is lost with the cell that it infects.
  const rank = ({ leading, compartment }: Rate) =>
    2 * Number(!leading.some(needsOwn)) + Number(isInfected(compartment));
  const losses = cluster
    .filter((rate) => !rate.isGain && !counters.has(rate.compartment))
    .sort((a, b) => rank(a) - rank(b));

  for (const [from, lost] of groupBy(losses, ({ compartment }) => [compartment])) {
    const others = openGains().filter(({ compartment }) => compartment !== from);
    const staying = openGains().filter((gain) => gain.compartment === from && mayStay(rates, gain, lost));
    for (const net of staying.length > 0 ? [lost, [...lost, ...staying]] : [lost]) {
      const gains = likelyReceivers(rates, others).find((some) => cancel(...net, ...some));
      if (!gains) continue;
      for (const { compartment: to, terms } of gains) transfers.push({ from, to, terms, evidence: 'exact' });
      for (const rate of [...net, ...gains]) unpaired.delete(rate);
      break;
    }
  }
  // Two who meet may both go to one place, as in co-infection.
  const left = losses.filter((loss) => unpaired.has(loss) && loss.leading.some(needsOwn));
  const gain = openGains().find((each) => left.length > 1 && cancel(each, ...left));
  if (!gain) return transfers;
  for (const loss of left) {
    const terms = loss.terms.map((term) => equations.placed(gain.compartment, negated(term)));
    transfers.push({ from: loss.compartment, to: gain.compartment, terms, evidence: 'exact' });
  }
  for (const rate of [gain, ...left]) unpaired.delete(rate);
  return transfers;
}

/** Whether a compartment's own gain may be the part of its loss that stays, as where treatment fails. */
function mayStay(rates: Rates, gain: Rate, lost: readonly Rate[]): boolean {
  if (!rates.isInfected(gain.compartment)) return true;
  const isRecruited = ({ compartment }: RateTerm) =>
    rates.equations.terms[compartment].some((term) => rates.isGain(term) && term.kinetics.factors.length === 0);
  return !rates.counterparts(gain).some(isRecruited) && !isSaturating(gain) && !leadingOf(lost).some(rates.isDeath);
}

/** The dead do not return to an earlier stage: p·μ·I in E' is newborns, whose birth rate equals the death rate. */
function newbornsAmong(rates: Rates, transfers: readonly Transfer[]): Set<Transfer> {
  const isAtDeathRate = ({ from, terms, evidence }: Transfer) =>
    evidence === 'exact' &&
    terms.every(
      ({ kinetics, constants }) =>
        kinetics.linearIn === from && constants.some((factor) => rates.mortality.get(keyOf([factor]))?.includes(from)),
    );
  const amongInfected = transfers.filter(({ to }) => rates.isInfected(to));
  const onward = graphOfTransfers(
    rates,
    amongInfected.filter((each) => !isAtDeathRate(each)),
  );
  return new Set(amongInfected.filter((each) => isAtDeathRate(each) && reachable(onward, [each.to]).has(each.from)));
}
