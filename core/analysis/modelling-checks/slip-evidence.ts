/**
 * Sound models are full of terms that nearly match: deaths d*I beside shedding x*I, or prey eaten a*x*y beside predators
 * born b*x*y. A difference counts as a slip only where no such reading fits.
 */
import { splitName } from '../../expression/latex-names';
import { symbolsOf } from '../../expression/traverse';
import { closestName } from '../../text/closest-name';
import { isCompartment, isVariable, type Factor } from '../reproduction/terms';
import { constantsOf, driversOf, nameOf, rateKeyOf } from './factors';
import type { Ledger } from './ledger';
import type { Posting } from './postings';

export interface Difference {
  loss: Posting;
  gain: Posting;
  /** The factor that only the loss has. */
  lost?: Factor;
  /** The factor that only the gain has. */
  gained?: Factor;
}

/** A constant this near the sum of the initial values is the population's size. */
const POPULATION_TOLERANCE = 0.05;
/** Among shorter names, one letter's difference is no likeness. */
const SHORTEST_TELLING_NAME = 4;

export function isSlip(ledger: Ledger, difference: Difference): boolean {
  const { loss, gain, lost, gained } = difference;
  if (!(lost ?? gained) || ledger.isBirth(gain) || isRescaling(ledger, difference)) return false;
  if (lost && gained && isCompartment(lost) && isCompartment(gained)) return isWrongCompartment(ledger, difference);
  if (!ledger.isLoss(loss)) return !lost && gained !== undefined && isOwnCompartment(gained, loss) && hasRate(loss);
  if (ledger.isDeath(loss)) return false;
  const differing = [lost, gained].filter((factor) => factor !== undefined);
  if (driversOf(loss).length > 1 && differing.every((factor) => dividesByPopulation(ledger, factor))) return true;
  if (differing.every((factor) => isControlled(ledger, factor))) return isWrongControl(ledger, difference);
  if (lost && gained) return isWrongRate(ledger, difference, lost, gained);
  if (isPredation(ledger, gain) || !ledger.canReceive(gain.compartment, loss)) return false;
  // With a case fatality f, g*I/(1 - f) leave and g*I of them recover.
  if (lost?.role === 'divisor' && !isVariable(lost) && lost.expr.kind === '-') return false;
  // A further constant factor is a share, which is for `unevenShares` to judge.
  if (gained) return isCompartment(gained) && ledger.isInfected(gain.compartment) && hasRate(loss);
  return hasRate(gain) || !isFertile(ledger, gain);
}

const hasRate = (posting: Posting): boolean => constantsOf(posting).length > 0 || Math.abs(posting.coefficient) !== 1;
const isOwnCompartment = (factor: Factor, { compartment }: Posting): boolean =>
  isCompartment(factor) && factor.compartments.has(compartment);

/** In a model of proportions, deaths d*i shrink the whole, so that each share x gains d*i*x. */
function isRescaling(ledger: Ledger, { loss, gain, lost, gained }: Difference): boolean {
  if (lost || !gained || !isOwnCompartment(gained, gain)) return false;
  return ledger.postingsIn(loss.compartment).some((own) => {
    const isSquare = ({ expr, compartments }: Factor) => expr.kind === '^' && compartments.has(loss.compartment);
    const isQuadratic = own.factors.filter(isVariable).length > 1 || own.factors.some(isSquare);
    return own.coefficient > 0 && isQuadratic && driversOf(own).length === 1 && rateKeyOf(own) === rateKeyOf(gain);
  });
}

/** The uninfected grow on what they meet, and need not gain as much as it loses. */
function isPredation(ledger: Ledger, gain: Posting): boolean {
  return !ledger.isInfected(gain.compartment) && driversOf(gain).includes(gain.compartment);
}

/** Whether the receiver has other gains that look like births. */
function isFertile(ledger: Ledger, gain: Posting): boolean {
  const isOffspring = (other: Posting) =>
    other.coefficient > 0 && ledger.isLeftover(other) && driversOf(other).length > 0;
  return ledger.postingsIn(gain.compartment).some((other) => other.passage !== gain.passage && isOffspring(other));
}

function dividesByPopulation(ledger: Ledger, factor: Factor): boolean {
  if (factor.role !== 'divisor') return false;
  if (isVariable(factor)) return ledger.isTotal(factor.expr);
  const { written, population } = ledger.probes;
  const isNamedSo = splitName(nameOf(factor) ?? '').base === 'N';
  return isNamedSo || Math.abs(population * written.factor(factor) - 1) < POPULATION_TOLERANCE;
}

function isControlled({ model }: Ledger, { expr }: Factor): boolean {
  const names = symbolsOf([expr]);
  return model.controls.some(({ name }) => names.has(name));
}

function isWrongCompartment(ledger: Ledger, { loss, gain }: Difference): boolean {
  if (!hasRate(loss)) return false;
  const canReceive = ledger.canReceive(gain.compartment, loss);
  // Unrelated terms share a round number more easily than a name, and every compartment has the death rate.
  if (constantsOf(loss).length === 0) return canReceive && !ledger.isDeath(loss);
  if (ledger.isDeath(loss)) return canReceive && ledger.holdsPeople(gain.compartment);
  return canReceive || ledger.isSink(gain.compartment) || ledger.holdsPeople(gain.compartment);
}

function isWrongControl(ledger: Ledger, { loss, gain, lost, gained }: Difference): boolean {
  if (ledger.canReceive(gain.compartment, loss) && !isPredation(ledger, gain))
    return Boolean(lost && gained) || (hasRate(gain) && hasRate(loss));
  return driversOf(loss).length > 1 && hasRate(loss) && hasRate(gain) && !ledger.isSink(gain.compartment);
}

function isWrongRate(ledger: Ledger, { loss, gain }: Difference, lost: Factor, gained: Factor): boolean {
  if (isVariable(lost) !== isVariable(gained)) return false;
  const [donor, receiver] = [loss.compartment, gain.compartment];
  const areAlike = haveLikeNames(lost, gained);
  if (isPredation(ledger, gain)) return areAlike && !ledger.hasInfection && ledger.hasOutflow(receiver);

  // A rate that belongs to another loss was probably copied from there.
  const losers = ledger.losersAt(gained);
  if (!ledger.canReceive(receiver, loss)) {
    const isBorrowed = losers.length > 0 && !losers.includes(receiver) && !losers.includes(donor);
    return ledger.holdsPeople(receiver) ? !ledger.hasInfection && (areAlike || losers.length > 0) : isBorrowed;
  }
  if (ledger.isInfection(loss) || losers.length > 0) return true;
  // Deaths and births do not both follow one control.
  if (constantsOf(gain).some((factor) => factor !== gained && isControlled(ledger, factor))) return true;
  if (isFertile(ledger, gain)) return false;
  if (areAlike) return true;

  const isSupplied = ledger.donorsOf(receiver).length > 0;
  // The infected who add to an earlier stage are giving birth; a loss beside another exit is a death.
  if (isSupplied && (ledger.hasOutflow(donor) || ledger.isInfected(receiver))) return false;
  return ledger.isInfected(donor) || ledger.isRemoved(receiver) || ledger.donorsOf(donor).some(ledger.isInfected);
}

function haveLikeNames(a: Factor, b: Factor): boolean {
  const [first, second] = [nameOf(a), nameOf(b)];
  if (first === undefined || second === undefined) return false;
  if (splitName(first).base === splitName(second).base) return true;
  return (
    first.length >= SHORTEST_TELLING_NAME && second.startsWith(first[0]) && closestName(first, [second]) === second
  );
}
