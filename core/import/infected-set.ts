/**
 * Which compartments are infected, from the structure of the equations.
 *
 * A contact is a gain such as β·S·I that one of its factors loses, the susceptible S, and that another drives. Draw an arrow
 * to each gain from what drives it, and so none from a contact's susceptible. The infected are a cycle of arrows through a
 * contact: they beget themselves, at the cost of others. That takes in the latent, the vectors and those who relapse. It
 * leaves out counters, and the recovered, who return only by a new contact. Once empty, the cycle stays so: it is a siphon.
 *
 * Predators, enzymes and logistic growth have such cycles too. Where only the meaning tells them apart, a name does.
 */
import { isNegative } from '../algebra/terms';
import { distinct } from '../collections';
import { bareName } from '../model/arrays';
import type { Model } from '../model/model';
import { graphOf, reachable, stronglyConnectedComponents, type Graph } from '../numerics/graph';
import { areOpposite, Gains, type Gain } from './gains';

type Compartments = ReadonlySet<number>;

/** I, I2, I_h, Ih, "Infectives" and "virus", but not IL6, Insulin or "uninfected". */
const INFECTIOUS_NAMES = [/^I(_.*|[a-z]?\d*)$/, /^i(_.*|[hv]?\d*)$/, /(^|[^a-z])(infect|vir[ui])/i];
/** The stages of an infection, which need not pass it on. */
const STAGE_NAMES = [/^[EIHQ](_.*|[a-z]?\d*)$/, /(^|[^a-z])(infect|exposed|hospital|isolated|icu)/i];

/** Indices of compartments. Empty for a model that is no epidemic. */
export function infectedSet(model: Model): Compartments {
  const gains = new Gains(model);
  const names = model.compartments.map(({ name }) => bareName(model, name));
  const isNamed = (i: number, patterns: RegExp[]) => patterns.some((pattern) => pattern.test(names[i]));
  const hasName = (cycle: Compartments) => [...cycle].some((i) => isNamed(i, INFECTIOUS_NAMES));

  const arrows = arrowsOf(
    gains,
    gains.all.filter((gain) => !isFromOutside(gains, gain)),
  );
  const cycles = stronglyConnectedComponents(arrows)
    .map((cycle) => new Set(cycle))
    .filter((cycle) => gains.into(cycle).some((gain) => begets(gains, cycle, gain)));
  const withContacts = cycles.filter((cycle) => contactsOf(gains, cycle).length > 0);
  // Two signs of the three will do: infected immigrants spoil the first, and a death during latency the second.
  const signs = [staysEmptyAmong(gains, withContacts), (cycle: Compartments) => actsAsInfection(gains, cycle), hasName];
  let found = withContacts.filter((cycle) => signs.filter((sign) => sign(cycle)).length >= 2);
  // Where the susceptibles are written as N - I, or are constant, no contact shows.
  if (found.length === 0)
    found = cycles
      .filter(staysEmptyAmong(gains, cycles))
      .filter((cycle) => hasName(cycle) || saturates(gains, cycle, arrows));
  const infected = found.flatMap((cycle) => [...cycle]);

  // Later stages that infect nobody leave R0 as it is, and look just like the recovered.
  const susceptibles = new Set(gains.all.flatMap((gain) => gain.susceptibles));
  const left = new Set(gains.losses.map(({ compartment }) => compartment));
  const onward = gains.all.filter(
    ({ compartment: i }) => isNamed(i, STAGE_NAMES) && left.has(i) && !susceptibles.has(i),
  );
  return siphonIn(gains, reachable(arrowsOf(gains, onward), infected), new Set(infected));
}

const arrowsOf = ({ terms }: Gains, gains: readonly Gain[]): Graph =>
  graphOf(
    terms.length,
    gains.flatMap(({ drivers, compartment }) => drivers.map((from) => [from, compartment] as const)),
  );

/** ε·S beside β·S·I is infection from outside, if S is recruited or is alone in being infected so. Else it is relapse. */
function isFromOutside(gains: Gains, { compartment, kinetics: { linearIn: from } }: Gain): boolean {
  const susceptibles = distinct(gains.into([compartment]).flatMap((gain) => gain.susceptibles));
  if (from === undefined || !susceptibles.includes(from)) return false;
  const own = gains.into([from]);
  if (own.some((gain) => gain.susceptibles.length > 0)) return false;
  return susceptibles.length === 1 || own.some(({ drivers }) => drivers.length === 0);
}

const isDrivenBy = (set: Compartments, { drivers }: Gain) => drivers.some((i) => set.has(i));

/** Whether the set gains by itself, where an enzyme only goes from one form to another. */
const begets = (gains: Gains, set: Compartments, gain: Gain) =>
  isDrivenBy(set, gain) && !gains.isPaidBy(gain, (i) => set.has(i));

const contactsOf = (gains: Gains, set: Compartments): Gain[] =>
  gains.into(set).filter((gain) => isDrivenBy(set, gain) && gain.susceptibles.some((i) => !set.has(i)));

/**
 * Each susceptible who is lost arrives, as no prey does, and what drives the contact is not used up, as a reagent is. Or
 * one of these holds, and a member is shed by another, as a virus is.
 */
function actsAsInfection(gains: Gains, cycle: Compartments): boolean {
  const isShed = (gain: Gain) =>
    gain.kinetics.linearIn !== undefined && !gain.drivers.includes(gain.compartment) && begets(gains, cycle, gain);
  const sheds = gains.into(cycle).some(isShed);
  return contactsOf(gains, cycle).some((gain) => {
    const arrives = gains.isPaidBy(gain, () => true);
    const isKept = !gain.susceptibles.some((i) => gain.drivers.includes(i));
    return sheds ? arrives || isKept : arrives && isKept;
  });
}

/** One strain may feed another, so all are emptied together. */
function staysEmptyAmong(gains: Gains, cycles: readonly Compartments[]): (cycle: Compartments) => boolean {
  const siphon = siphonIn(
    gains,
    cycles.flatMap((cycle) => [...cycle]),
  );
  return (cycle) => [...cycle].every((i) => siphon.has(i));
}

/** The largest part of the candidates that gains nothing while it is empty. Those who are `sure` stay in it. */
function siphonIn(gains: Gains, candidates: Iterable<number>, sure: Compartments = new Set()): Compartments {
  const set = new Set(candidates);
  const isFed = (i: number) => !sure.has(i) && gains.into([i]).some((gain) => !isDrivenBy(set, gain));
  for (let size = Infinity; set.size < size;) {
    size = set.size;
    for (const i of set) if (isFed(i)) set.delete(i);
  }
  return set;
}

/**
 * Whether the cycle's gains are lessened by all its members, as in x' = a·y·(1 - x) with y' = b·x·(1 - y), or by those who
 * come of them too, as in β·(1 - x - r)·x. One compartment alone may as well be growing logistically.
 */
function saturates(gains: Gains, cycle: Compartments, arrows: Graph): boolean {
  const crowding = gains.into(cycle).flatMap(({ compartment, kinetics: { reactants }, terms: [gain] }) => {
    if (reactants.length !== 1 || !cycle.has(reactants[0])) return [];
    const lessening = gains.terms[compartment].filter(
      (term) => isNegative(term) && areOpposite(term, gain) && term.kinetics.reactants.includes(reactants[0]),
    );
    return lessening.flatMap(({ kinetics }) =>
      kinetics.reactants.length > 1 ? kinetics.reactants.filter((i) => i !== reactants[0]) : kinetics.reactants,
    );
  });
  if (![...cycle].every((i) => crowding.includes(i))) return false;
  const reached = reachable(arrows, cycle);
  return distinct(crowding.filter((i) => reached.has(i))).length > 1;
}
