/** Claims on R0, its sensitivity indices and the disease-free state. */
import { printDerived } from '../../algebra/write';
import { memoised } from '../../collections';
import { claimProblems as problems, subjects, uncheckedReasons } from '../../diagnostics/catalogue/claims';
import { evaluate } from '../../expression/evaluate';
import type { Claim } from '../../model/model';
import { formatNumber } from '../../text/format-number';
import { sensitivityOf } from '../reproduction/sensitivity';
import { rightFormula } from './right-formula';
import { isClose, TOLERANCE, type Sample, type ThresholdSamples } from './threshold-samples';
import { FEWEST_AGREEMENTS, type Objection } from './verdict';
import { agrees, rewritten, writtenNumber } from './written-number';

/** Enough to show a difference just above the tolerance. */
const MOST_SHOWN_DIGITS = 9;
const MOST_SHOWN_PARAMETERS = 4;
const LONGEST_SHOWN_FORMULA = 400;
/** An index is a sum of parts of about this size, so one near 0 has their error and not its own. */
const TYPICAL_INDEX = 0.1;

export function objectionToThreshold(claim: Claim, samples: ThresholdSamples): Objection | undefined {
  const subject = subjects[claim.subject](claim.name);
  const right = rightValue(claim, samples.nominal);
  if (right === null) return { problem: problems.unchecked(subject, uncheckedReasons.noIndex) };
  const written = writtenNumber(claim.is);
  if (!written) return objectionToFormula(claim, subject, samples);
  if (agrees(written, right)) return undefined;
  const text = rewritten(right, written.digits);
  return { problem: problems.wrongNumber(subject, claim.is.text.trim(), text), correction: { kind: 'number', text } };
}

function objectionToFormula(claim: Claim, subject: string, samples: ThresholdSamples): Objection | undefined {
  const failing = counterexampleTo(claim, samples);
  if (!failing) {
    const agreeing = samples.others.filter((sample) => verdictAt(claim, sample) === 'agrees');
    return agreeing.length >= FEWEST_AGREEMENTS
      ? undefined
      : { problem: problems.unchecked(subject, uncheckedReasons.undefinedAtSamples) };
  }
  const correction = correctionOf(claim, samples);
  const shown =
    correction.kind === 'expression' && correction.text.length <= LONGEST_SHOWN_FORMULA ? correction.text : undefined;
  if (failing === samples.nominal)
    return { problem: problems.wrongValue(subject, ...shownValues(claim, failing), shown), correction };
  const sample = simplest(claim, failing, samples);
  return {
    problem: problems.wrongElsewhere(subject, settingOf(sample), ...shownValues(claim, sample), shown),
    correction,
  };
}

function counterexampleTo(claim: Claim, samples: ThresholdSamples): Sample | undefined {
  if (verdictAt(claim, samples.nominal) !== 'agrees') return samples.nominal;
  return samples.others.find((sample) => verdictAt(claim, sample) === 'differs');
}

/** A formula is offered only if it would itself pass as a claim. */
function correctionOf(claim: Claim, samples: ThresholdSamples): NonNullable<Objection['correction']> {
  const expr = rightFormula(claim, samples.nominal);
  if (expr && !counterexampleTo({ ...claim, is: { ...claim.is, expr } }, samples))
    return { kind: 'expression', text: printDerived(expr) };
  return { kind: 'number', text: rewritten(rightValue(claim, samples.nominal) ?? NaN) };
}

/** Puts back every parameter that the failure does not need, so that the message names the culprit. */
function simplest(claim: Claim, failing: Sample, samples: ThresholdSamples): Sample {
  return [...failing.variation.keys()].reduce((best, name) => {
    const fewer = samples.at(new Map([...best.variation].filter(([other]) => other !== name)));
    return fewer && verdictAt(claim, fewer) === 'differs' ? fewer : best;
  }, failing);
}

const indicesAt = memoised(({ scenario, threshold }: Sample) => sensitivityOf(scenario, threshold).indices);

const levelsAt = memoised(
  ({ scenario, threshold }: Sample) =>
    new Map(scenario.system.states.map((name, index) => [name, threshold.diseaseFree.state[index]])),
);

function rightValue({ subject, name }: Claim, sample: Sample): number | null {
  if (subject === 'r0') return sample.threshold.r0;
  return (subject === 'sensitivity' ? indicesAt(sample) : levelsAt(sample)).get(name) ?? null;
}

/** Compartments in the formula stand for their disease-free values. */
const claimedValue = ({ is }: Claim, sample: Sample): number =>
  evaluate(is.expr, (name) => levelsAt(sample).get(name) ?? sample.scenario.valueOf(name));

function verdictAt(claim: Claim, sample: Sample): 'agrees' | 'differs' | 'undefined' {
  const [claimed, right] = [claimedValue(claim, sample), rightValue(claim, sample)];
  if (right === null || !Number.isFinite(claimed)) return 'undefined';
  const largest = sample.threshold.diseaseFree.state.reduce((most, level) => Math.max(most, level), 0);
  const floor = claim.subject === 'r0' ? 0 : claim.subject === 'sensitivity' ? TYPICAL_INDEX : TOLERANCE * largest;
  return isClose(claimed, right, floor) ? 'agrees' : 'differs';
}

/** The claimed and the right value, with enough digits to tell them apart. */
function shownValues(claim: Claim, sample: Sample): [string, string] {
  const values = [claimedValue(claim, sample), rightValue(claim, sample) ?? NaN];
  let digits = 6;
  while (digits < MOST_SHOWN_DIGITS && formatNumber(values[0], digits) === formatNumber(values[1], digits)) digits++;
  return [formatNumber(values[0], digits), formatNumber(values[1], digits)];
}

function settingOf({ variation }: Sample): string {
  const settings = [...variation].map(([name, value]) => `${name} = ${value}`);
  const rest = settings.length - MOST_SHOWN_PARAMETERS;
  return settings.slice(0, MOST_SHOWN_PARAMETERS).join(', ') + (rest > 0 ? ` and ${rest} more changes` : '');
}
