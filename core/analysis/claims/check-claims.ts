/**
 * Checks the author's `claims` against the model. A number must agree to its written digits. A formula must agree at
 * many sampled points, since agreement at the file's values alone could be chance. threshold-claims.ts checks R0, its
 * indices and the disease-free state; endemic-claims.ts the endemic equilibria; optimality-claims.ts the adjoint
 * equations and the control laws.
 */
import { groupBy } from '../../collections';
import { claimProblems as problems, subjects } from '../../diagnostics/catalogue/claims';
import { toDiagnostics, type Diagnostic } from '../../diagnostics/diagnostic';
import { EpisweepError } from '../../diagnostics/errors';
import { elementOf } from '../../model/arrays';
import type { Claim, Model } from '../../model/model';
import { createScenario, type ScenarioOptions } from '../../model/scenario';
import { writtenName } from '../../model/selection';
import { EndemicSamples, objectionToEndemic } from './endemic-claims';
import { OptimalityClaims } from './optimality-claims';
import { objectionToThreshold } from './threshold-claims';
import { ThresholdSamples } from './threshold-samples';
import type { Objection } from './verdict';

export interface ClaimVerdict {
  claim: Claim;
  holds: boolean;
  /** For a claim that is false or cannot be checked. Its `fix`, if any, puts the right value or expression in the file. */
  diagnostic?: Diagnostic;
}

/** Verifies what the author derived by hand, in file order. `options` apply to R0, its indices and the equilibria. */
export function checkClaims(model: Model, options: ScenarioOptions = {}): ClaimVerdict[] {
  const scenario = createScenario(model, options);
  let samples: ThresholdSamples | undefined;
  let endemic: EndemicSamples | undefined;
  let optimality: OptimalityClaims | undefined;
  const objectionTo = (claim: Claim): Objection | undefined => {
    try {
      if (claim.subject === 'adjoint' || claim.subject === 'control') {
        return (optimality ??= new OptimalityClaims(createScenario(model))).objectionTo(claim);
      }
      if (claim.subject === 'endemic') return objectionToEndemic(claim, (endemic ??= new EndemicSamples(scenario)));
      return objectionToThreshold(claim, (samples ??= new ThresholdSamples(scenario)));
    } catch (error) {
      if (!(error instanceof EpisweepError)) throw error;
      return { problem: problems.unchecked(subjects[claim.subject](claim.name), error.message) };
    }
  };
  // A claim with an index has an entry for each element. The first that fails speaks for it.
  return Array.from(groupBy(model.claims, ({ of }) => [of.range.start]).values(), (elements) => {
    for (const claim of elements) {
      const objection = objectionTo(claim);
      if (!objection) continue;
      // One element's correction is not that of the others.
      const correction = elements.length === 1 ? objection.correction : undefined;
      const diagnostic = diagnosticOf(model, claim, { ...objection, correction });
      return { claim: asWritten(model, claim), holds: false, diagnostic };
    }
    return { claim: asWritten(model, elements[0]), holds: true };
  });
}

function asWritten(model: Model, claim: Claim): Claim {
  const { range } = claim.of;
  if (!elementOf(model, claim.name)) return claim;
  return { ...claim, of: { range, value: JSON.parse(`"${model.text.slice(range.start, range.end)}"`) as string } };
}

function diagnosticOf(model: Model, { is: { range } }: Claim, { problem, correction }: Objection): Diagnostic {
  const { text } = model;
  const needsQuotes = correction?.kind === 'expression' && text[range.start - 1] !== '"';
  const quoted = correction && JSON.stringify(withLabelsQuoted(model, correction.text));
  const fix = quoted === undefined ? undefined : { range, text: needsQuotes ? quoted : quoted.slice(1, -1) };
  return toDiagnostics(text, [{ problem, range, fix }])[0];
}

/** Results print `N[65+]`, and a formula has `N['65+']`. */
const withLabelsQuoted = (model: Model, formula: string): string =>
  model.arrays
    .flatMap(({ elements }) => elements.filter((name) => formula.includes(name)))
    .reduce((text, name) => text.replaceAll(name, () => writtenName(model, name)), formula);
