import { checkClaims } from '../../core/analysis/claims/check-claims';
import { readObservations } from '../../core/analysis/fit/observations';
import { fitSettingsOf, readDataFile } from '../../core/analysis/fit/problem';
import { modellingChecks } from '../../core/analysis/modelling-checks';
import { toDiagnostics } from '../../core/diagnostics/diagnostic';
import { reloadModel } from '../../core/model/load';
import { createScenario } from '../../core/model/scenario';
import { asJob } from '../../core/model/zeros';
import { serve } from '../jobs/serve';
import type { CheckJob, CheckOutcome } from '../language/check-job';

serve<CheckJob, CheckOutcome>(async ({ kind, ...source }, { readFile }) => {
  const model = reloadModel(source);
  if (kind === 'modelling') return { diagnostics: modellingChecks(model), verified: [] };
  if (kind === 'data') {
    const content = await readDataFile({ readFile }, model);
    const { findings } = readObservations(asJob(createScenario)(model), fitSettingsOf(model), content);
    return { diagnostics: toDiagnostics(model.text, findings), verified: [] };
  }
  const verdicts = asJob(checkClaims)(model);
  return {
    diagnostics: verdicts.flatMap(({ diagnostic }) => diagnostic ?? []),
    verified: verdicts.flatMap(({ claim, holds }) => (holds ? claim.is.range : [])),
  };
});
