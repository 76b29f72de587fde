/**
 * Checks the author's `claims` against the model. A number must agree to its written digits. A formula must agree at
 * many sampled points, since agreement at the file's values alone could be chance. threshold-claims.ts checks R0, its
 * indices and the disease-free state; endemic-claims.ts the endemic equilibria; optimality-claims.ts the adjoint
 * equations and the control laws.
 */
import { claimProblems as problems, subjects } from '../../diagnostics/catalogue/claims';
import { toDiagnostics, type Diagnostic } from '../../diagnostics/diagnostic';
import { EpisweepError } from '../../diagnostics/errors';
import type { Claim, Model } from '../../model/model';
import { createScenario, type ScenarioOptions } from '../../model/scenario';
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
  return model.claims.map((claim) => {
    const objection = objectionTo(claim);
    return objection
      ? { claim, holds: false, diagnostic: diagnosticOf(model, claim, objection) }
      : { claim, holds: true };
  });
}

function diagnosticOf({ text }: Model, { is: { range } }: Claim, { problem, correction }: Objection): Diagnostic {
  const needsQuotes = correction?.kind === 'expression' && text[range.start - 1] !== '"';
  const fix = correction && { range, text: needsQuotes ? `"${correction.text}"` : correction.text };
  return toDiagnostics(text, [{ problem, range, fix }])[0];
}
