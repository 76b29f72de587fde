/** A loss that is split among compartments in shares which do not add up to it. */
import { distinct, groupBy } from '../../collections';
import { modellingProblems as problems } from '../../diagnostics/catalogue/modelling';
import type { Finding } from '../../diagnostics/diagnostic';
import { postOrder } from '../../expression/traverse';
import { sumOf } from '../../numerics/statistics';
import { isSame, isVariable, keyOf, type Factor } from '../reproduction/terms';
import { complementedName, constantsOf, factorsBeyond, nameOf } from './factors';
import type { Ledger } from './ledger';
import type { Posting } from './postings';

/** Shares written as decimals, such as three of 0.333, miss the whole by less than this. */
const ROUNDED_SHARES = 0.011;

const stateKeyOf = ({ factors }: Posting): string => keyOf(factors.filter(isVariable));

export function unevenShares(ledger: Ledger): Finding[] {
  return [...groupBy(ledger.postings, (posting) => [stateKeyOf(posting)]).values()].flatMap((alike) => {
    const losses = alike.filter(ledger.isLoss).toSorted((a, b) => b.factors.length - a.factors.length);
    const arrivals = groupBy(
      alike.filter((posting) => !ledger.isLoss(posting) && !ledger.isBirth(posting)),
      (gain) => [losses.find((loss) => isShareOf(ledger, gain, loss)) ?? []].flat(),
    );
    return [...arrivals].flatMap(([loss, gains]) => {
      const same = losses.filter(
        (each) => each.compartment === loss.compartment && keyOf(each.factors) === keyOf(loss.factors),
      );
      return judge(ledger, { ...loss, coefficient: sumOf(same.map(({ coefficient }) => coefficient)) }, gains);
    });
  });
}

function isShareOf(ledger: Ledger, gain: Posting, loss: Posting): boolean {
  if (gain.compartment === loss.compartment || factorsBeyond(loss, gain).length > 0) return false;
  // Any gain from I has all the factors of a loss such as 0.2*I.
  if (constantsOf(loss).length === 0 && constantsOf(gain).length > 0) return false;
  return ledger.canReceive(gain.compartment, loss);
}

function judge(ledger: Ledger, loss: Posting, gains: Posting[]): Finding[] {
  const culprit = gains.findLast((gain) => ledger.isLeftover(gain) && gain.coefficient > 0);
  const receivers = distinct(gains.map(({ compartment }) => compartment));
  const extras = gains.map((gain) => factorsBeyond(gain, loss));
  if (!culprit || ledger.isDeath(loss) || extras.flat().some((factor) => isScaling(ledger, factor))) return [];
  if (![loss.compartment, ...receivers].some((each) => ledger.isInfected(each) || ledger.isRemoved(each))) return [];

  const probe = ledger.probes.written;
  const share = -sumOf(gains.map((gain) => probe.term(gain))) / probe.term(loss);
  const isWhole = areMeantAsComplements(extras) ? isSame(1, share) : Math.abs(share - 1) < ROUNDED_SHARES;
  if (isWhole || !Number.isFinite(share)) return [];
  const isBare = extras.flat().length === 0;
  // Less may arrive than left where the rest die or leave the model; more may where one compartment has other units.
  const isFault =
    ledger.isInfection(loss) ||
    (share > 1
      ? receivers.length > 1 || isBare
      : areMeantAsComplements(extras) || (isBare && isSlippedPoint(ledger, loss, share)));
  if (!isFault) return [];
  const problem = problems.unevenShares(ledger.quote(loss), receivers.map(ledger.nameOf), share);
  return [{ range: culprit.passage.range, problem }];
}

/** A ratio of patch sizes, or the chance exp(-mu*tau) of surviving a delay. */
function isScaling({ model }: Ledger, factor: Factor): boolean {
  const formula = model.parameters.find(({ name }) => name === nameOf(factor))?.value.expr ?? factor.expr;
  return factor.role === 'divisor' || postOrder([formula]).some(({ kind }) => kind === 'exp');
}

/** Two shares, p and 1 - q, or twice the same. */
function areMeantAsComplements(extras: readonly Factor[][]): boolean {
  if (extras.length !== 2 || extras.some((factors) => factors.length !== 1)) return false;
  const [[a], [b]] = extras;
  return a.key === b.key || (complementedName(a) === undefined) !== (complementedName(b) === undefined);
}

/** 0.01*I for 0.1*I, where the donor has no other way out. */
function isSlippedPoint(ledger: Ledger, loss: Posting, share: number): boolean {
  return !ledger.hasOutflow(loss.compartment) && isSame(share, 10 ** Math.round(Math.log10(share)));
}
