/** Gains whose loss was left out, or was given the wrong sign. */
import { groupBy } from '../../collections';
import { modellingProblems as problems } from '../../diagnostics/catalogue/modelling';
import type { Finding } from '../../diagnostics/diagnostic';
import { keyOf } from '../reproduction/terms';
import { withOppositeSign } from './edits';
import { constantsOf, driversOf, factorsBeyond, soleDriverOf } from './factors';
import type { Ledger } from './ledger';
import type { Posting } from './postings';

const leftoverGains = ({ balance }: Ledger): Posting[] => [...balance.leftovers].filter((each) => each.coefficient > 0);

/** One term with a plus in two equations, one of them that of the compartment which it should empty. */
export function gainedTwice(ledger: Ledger): Finding[] {
  const isLost = new Set(ledger.postings.filter(ledger.isLoss).flatMap(({ factors }) => keyOf(factors)));
  const alike = groupBy(leftoverGains(ledger), ({ coefficient, factors }) => [`${coefficient} ${keyOf(factors)}`]);
  return [...alike.values()].flatMap((gains) => {
    const own = gains.filter((gain) => driversOf(gain).includes(gain.compartment));
    const source = own.find(({ compartment }) => !ledger.isInfected(compartment)) ?? own.at(0);
    if (!source || isLost.has(keyOf(source.factors))) return [];
    const twin = gains.find(
      ({ compartment }) => compartment !== source.compartment && isDestination(ledger, compartment, source),
    );
    if (!twin) return [];
    const problem = problems.gainedTwice(ledger.quote(source), ledger.nameOf(twin.compartment));
    return { range: source.passage.range, problem, fix: withOppositeSign(source) };
  });
}

function isDestination(ledger: Ledger, receiver: number, source: Posting): boolean {
  // Mothers add equally to their own compartment and to that of their sons.
  const involvesInfection = driversOf(source).some((each) => ledger.isInfected(each) || ledger.isRemoved(each));
  const isBirth =
    soleDriverOf(source) !== undefined && ledger.postingsIn(receiver).some((other) => isOtherParent(other, source));
  return (involvesInfection || ledger.isRemoved(receiver)) && !isBirth && ledger.canReceive(receiver, source);
}

function isOtherParent(other: Posting, source: Posting): boolean {
  const isSameRate =
    keyOf(constantsOf(other)) === keyOf(constantsOf(source)) && other.coefficient === source.coefficient;
  return isSameRate && soleDriverOf(other) !== undefined && soleDriverOf(other) !== soleDriverOf(source);
}

/** A compartment that grows at the death rate of its population, and never dies at it. */
export function gainedDeaths(ledger: Ledger): Finding[] {
  return leftoverGains(ledger).flatMap((gain) => {
    if (soleDriverOf(gain) !== gain.compartment || ledger.isBirth(gain) || !ledger.isDeath(gain)) return [];
    const losers = constantsOf(gain).flatMap(ledger.losersAt);
    if (losers.includes(gain.compartment) || !losers.some((each) => ledger.areOnePopulation(each, gain.compartment)))
      return [];
    return {
      range: gain.passage.range,
      problem: problems.gainedDeaths(ledger.quote(gain)),
      fix: withOppositeSign(gain),
    };
  });
}

/** The infected recover, or the susceptible are infected, and yet stay where they were. */
export function neverLost(ledger: Ledger): Finding[] {
  return leftoverGains(ledger).flatMap((gain) => {
    const donor = gain.passage.flow || ledger.isBirth(gain) ? undefined : presumedDonor(ledger, gain);
    if (donor === undefined) return [];
    const couldSupply = (loss: Posting): boolean =>
      loss.coefficient < 0 &&
      (factorsBeyond(loss, gain).length === 0 ||
        (ledger.isLeftover(loss) && !ledger.isDeath(loss) && isAsWide(loss, gain)));
    if (ledger.postingsIn(donor).some(couldSupply)) return [];
    return { range: gain.passage.range, problem: problems.neverLost(ledger.quote(gain), ledger.nameOf(donor)) };
  });
}

const isAsWide = (loss: Posting, gain: Posting): boolean =>
  driversOf(gain).every((each) => driversOf(loss).includes(each));

function presumedDonor(ledger: Ledger, gain: Posting): number | undefined {
  const drivers = driversOf(gain);
  if (ledger.isRemoved(gain.compartment))
    return drivers.length === 1 && ledger.isInfected(drivers[0]) ? drivers[0] : undefined;
  const susceptible = drivers.filter((each) => !ledger.isInfected(each));
  const isTransmission = ledger.isInfected(gain.compartment) && drivers.length === 2 && susceptible.length === 1;
  if (!isTransmission || !ledger.holdsPeople(gain.compartment)) return undefined;
  // Hosts are infected by way of a density of vectors, which the bite does not use up.
  return ledger.areOnePopulation(susceptible[0], gain.compartment) ? susceptible[0] : undefined;
}
