import { checkClaims } from '../../core/analysis/claims/check-claims';
import { modellingChecks } from '../../core/analysis/modelling-checks';
import { loadModel } from '../../core/model/load';
import { serve } from '../jobs/serve';
import type { CheckJob, CheckOutcome } from '../language/check-job';

serve<CheckJob, CheckOutcome>(({ kind, text }) => {
  const model = loadModel(text);
  if (kind === 'modelling') return { diagnostics: modellingChecks(model), verified: [] };
  const verdicts = checkClaims(model);
  return {
    diagnostics: verdicts.flatMap(({ diagnostic }) => diagnostic ?? []),
    verified: verdicts.flatMap(({ claim, holds }) => (holds ? claim.is.range : [])),
  };
});
