/** Losses that go on when their compartment is empty. */
import { modellingProblems as problems } from '../../diagnostics/catalogue/modelling';
import type { Finding } from '../../diagnostics/diagnostic';
import { TIME_NAME } from '../../expression/expression';
import { isCompartment, isVariable, keyOf } from '../reproduction/terms';
import { rewritten, withOppositeSign } from './edits';
import { constantsOf, driversOf, factorsBeyond, soleDriverOf } from './factors';
import type { Ledger } from './ledger';
import type { Posting } from './postings';

/** The moments tried, as fractions of the run, for a loss that is switched on for a while. */
const MOMENTS = Array.from({ length: 17 }, (_, i) => i / 16);

export function emptyOutflows(ledger: Ledger): Finding[] {
  return ledger.postings
    .filter((posting) => posting.coefficient < 0 && !isProportional(posting))
    .filter((loss) => cannotBeNegative(ledger, loss) && !correctsGain(ledger, loss) && persists(ledger, loss))
    .filter((loss) => !(ledger.isHeadCount(loss.compartment) && isLostTwice(ledger, loss)))
    .map((loss) => ({
      range: loss.passage.range,
      problem: problems.outflowWhenEmpty(ledger.quote(loss)),
      fix: remedy(ledger, loss),
    }));
}

const isProportional = ({ factors, compartment }: Posting): boolean =>
  factors.some((factor) => isCompartment(factor) && factor.compartments.has(compartment));

/** A model may also have a budget, a temperature or an oscillator, for which below zero is no fault. */
function cannotBeNegative(ledger: Ledger, { compartment, passage }: Posting): boolean {
  if (ledger.isInfected(compartment) || ledger.isRemoved(compartment) || passage.flow?.to !== undefined) return true;
  if (!ledger.hasInfection) return ledger.postings.some((each) => isTransferAmong(ledger, each, compartment));
  const feedsInfection = ledger.postings.some(
    (gain) =>
      ledger.isInfected(gain.compartment) &&
      gain.passage.postings.every((each) => each.coefficient > 0 && isProportional({ ...each, compartment })),
  );
  return ledger.holdsPeople(compartment) || feedsInfection;
}

function isTransferAmong(ledger: Ledger, loss: Posting, compartment: number): boolean {
  return (
    ledger.areOnePopulation(loss.compartment, compartment) &&
    ledger.hasOutflow(loss.compartment) &&
    ledger.isLoss(loss) &&
    !ledger.isLeftover(loss)
  );
}

/** Crowding, or the newborns who go elsewhere, are taken off the births and not out of the compartment. */
function correctsGain(ledger: Ledger, loss: Posting): boolean {
  const gains = ledger.postingsIn(loss.compartment).filter(({ coefficient }) => coefficient > 0);
  const parents = driversOf(loss);
  const scalesDown = (gain: Posting): boolean => {
    const hasItsRate = constantsOf(gain).length > 0 && factorsBeyond(gain, loss).every(isVariable);
    if (driversOf(gain).length === 0) return hasItsRate && constantsOf(loss).length > constantsOf(gain).length;
    return driversOf(gain).every((each) => parents.includes(each)) && (hasItsRate || soleDriverOf(loss) === undefined);
  };
  if (driversOf(loss).length > 1 && isLostTwice(ledger, loss)) return false;
  if (gains.some((gain) => gain.passage === loss.passage || scalesDown(gain))) return true;
  const hasBirths = gains.some((gain) => driversOf(gain).length === 0 || ledger.isBirth(gain));
  return hasBirths && (isCrowding(ledger, loss) || isInfectedAtBirth(ledger, loss));
}

/** A part of -a*N*N that does not name this compartment. */
function isCrowding(ledger: Ledger, loss: Posting): boolean {
  return loss.factors.filter(isVariable).length > 1 && loss.passage.postings.some(ledger.isLoss);
}

/** S' = Lambda - p*I - beta*S*I, where p*I are born infected. Without the last term, it would be one that lacks S. */
function isInfectedAtBirth(ledger: Ledger, loss: Posting): boolean {
  const parent = soleDriverOf(loss);
  if (parent === undefined || (ledger.hasInfection && !ledger.isInfected(parent)) || ledger.isLeftover(loss))
    return false;
  return ledger.postingsIn(loss.compartment).some((other) => ledger.isLoss(other) && driversOf(other).length > 1);
}

function persists(ledger: Ledger, loss: Posting): boolean {
  const { generic, span } = ledger.probes;
  const emptied = ledger.nameOf(loss.compartment);
  return MOMENTS.some((fraction) => {
    const time = span[0] + fraction * (span[1] - span[0]);
    return generic.with((name) => (name === emptied ? 0 : name === TIME_NAME ? time : undefined)).term(loss) < 0;
  });
}

function remedy(ledger: Ledger, loss: Posting): Finding['fix'] {
  if (loss.passage.flow && driversOf(loss).length === 0) {
    return rewritten(loss, `${loss.passage.text}*${ledger.nameOf(loss.compartment)}`);
  }
  return isLostTwice(ledger, loss) ? withOppositeSign(loss) : undefined;
}

/** Nothing gains the term, and the compartment that it does depend on loses it too. */
function isLostTwice(ledger: Ledger, loss: Posting): boolean {
  const isTwin = (other: Posting) =>
    other !== loss && ledger.isLoss(other) && keyOf(other.factors) === keyOf(loss.factors);
  return ledger.isLeftover(loss) && driversOf(loss).flatMap(ledger.postingsIn).some(isTwin);
}
