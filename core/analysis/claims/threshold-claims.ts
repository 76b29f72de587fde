/** Claims on R0, its sensitivity indices and the disease-free state. */
import { factorOut, sizeOf } from '../../algebra/factorise';
import { Algebra, over, times } from '../../algebra/terms';
import { printDerived, rolesIn, Writer } from '../../algebra/write';
import { memoised } from '../../collections';
import { claimProblems as problems, subjects, uncheckedReasons } from '../../diagnostics/catalogue/claims';
import { evaluate } from '../../expression/evaluate';
import { symbol, type Expr } from '../../expression/expression';
import { printText } from '../../expression/print-text';
import { inlineNames, postOrder, substitute, symbolsOf } from '../../expression/traverse';
import type { Claim, Model } from '../../model/model';
import { Partials } from '../derivation/partials';
import { formulaOf } from '../reproduction/formula/formula';
import { indexedFormulaOf } from '../reproduction/formula/indexed';
import { sensitivityOf } from '../reproduction/sensitivity';
import { isClose, TOLERANCE, type Sample, type ThresholdSamples } from './threshold-samples';
import { settingOf } from './variations';
import { FEWEST_AGREEMENTS, type Objection, type Outcome } from './verdict';
import { agrees, rewritten, shownApart, writtenNumber } from './written-numbers';

const LONGEST_SHOWN_FORMULA = 400;
/** An index is a sum of terms of about this size, so the error of an index near 0 is relative to this. */
const TYPICAL_INDEX = 0.1;
const PERIODIC_INDEX_ERROR = 1e-5;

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
  const sample = samples.simplest(failing, (each) => verdictAt(claim, each) === 'differs');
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
    return {
      kind: 'expression',
      text: (claim.subject === 'r0' && r0WithIndices(samples.nominal)) || printDerived(expr),
    };
  return { kind: 'number', text: rewritten(rightValue(claim, samples.nominal) ?? NaN) };
}

/** Where it is one expression, in the model's own indices. */
function r0WithIndices({ scenario, reproduction }: Sample): string | undefined {
  const form = indexedFormulaOf({ scenario, reproduction, balanced: sensitivityOf(scenario, reproduction).balanced });
  if (!form || form.maxOver.length + form.rows.length > 0) return undefined;
  const summed = postOrder([form.expr]).flatMap(({ kind, args }) => (kind === 'sum' ? printText(args[0]) : []));
  return summed.every((index) => scenario.model.indices.some(({ name }) => name === index))
    ? printText(form.expr)
    : undefined;
}

const indicesAt = memoised(({ scenario, reproduction }: Sample) => {
  const { indices, ofArrays } = sensitivityOf(scenario, reproduction);
  return new Map([...ofArrays, ...indices]);
});

const levelsAt = memoised(
  ({ scenario, reproduction }: Sample) =>
    new Map(scenario.system.states.map((name, index) => [name, reproduction.diseaseFree.state[index]])),
);

function rightValue({ subject, name }: Claim, sample: Sample): number | null {
  if (subject === 'r0') return sample.reproduction.r0;
  return (subject === 'sensitivity' ? indicesAt(sample) : levelsAt(sample)).get(name) ?? null;
}

/** Compartments in the formula stand for their disease-free values. */
const claimedValue = ({ is }: Claim, sample: Sample): number =>
  evaluate(is.expr, (name) => levelsAt(sample).get(name) ?? sample.scenario.valueOf(name));

function verdictAt(claim: Claim, sample: Sample): Outcome {
  const [claimed, right] = [claimedValue(claim, sample), rightValue(claim, sample)];
  if (right === null || !Number.isFinite(claimed)) return 'undefined';
  const largest = sample.reproduction.diseaseFree.state.reduce((max, level) => Math.max(max, level), 0);
  const minScale = claim.subject === 'r0' ? 0 : claim.subject === 'sensitivity' ? TYPICAL_INDEX : TOLERANCE * largest;
  // An index of the periodic R0 comes from differences.
  const isRough = claim.subject === 'sensitivity' && sample.reproduction.periodic;
  return isClose(claimed, right, isRough ? PERIODIC_INDEX_ERROR / TOLERANCE : minScale) ? 'agrees' : 'differs';
}

const shownValues = (claim: Claim, sample: Sample) =>
  shownApart(claimedValue(claim, sample), rightValue(claim, sample) ?? NaN);

/** In names and numbers. A longer index tells less than its value. */
const LONGEST_INDEX = 60;

/** What the claim should say, where there is a closed form. */
function rightFormula({ subject, name }: Claim, { scenario, reproduction }: Sample): Expr | undefined {
  const { form } = formulaOf({ scenario, reproduction, balanced: sensitivityOf(scenario, reproduction).balanced });
  const found = subject === 'diseaseFree' ? form?.diseaseFree.get(name) : form?.r0;
  if (!found) return undefined;
  const [expr] = inlineNames([found]);
  // A level without a closed form stands for itself, which would make the claim say nothing.
  if (subject === 'diseaseFree') return symbolsOf([expr]).has(name) ? undefined : expr;
  return subject === 'r0' ? expr : indexOf(expr, name, scenario.model);
}

/** (P/R0)·∂R0/∂P, through the parameters that are defined from P. */
function indexOf(r0: Expr, parameter: string, model: Model): Expr | undefined {
  const followers = new Map<string, Expr>();
  for (const { name, value } of model.evaluationOrder.parameters) {
    const [expr] = substitute(inlineNames([value.expr]), followers);
    if (symbolsOf([expr]).has(parameter)) followers.set(name, expr);
  }
  const [algebra, writer] = [new Algebra(), new Writer(rolesIn(model))];
  const terms = algebra.termsOf(substitute([r0], followers)[0]);
  const slope = factorOut(algebra, new Partials(algebra, writer, parameter).ofSum(terms));
  const index = over(times(algebra.termsOf(symbol(parameter))[0], slope), factorOut(algebra, terms));
  return sizeOf([index]) <= LONGEST_INDEX ? writer.term(index) : undefined;
}
