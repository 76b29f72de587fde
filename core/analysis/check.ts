import type { Diagnostic } from '../diagnostics/diagnostic';
import type { Model } from '../model/model';
import { createScenario, type ScenarioOptions } from '../model/scenario';
import { checkClaims } from './claims/check-claims';
import { modellingChecks } from './modelling-checks';
import { cautionsOfR0 } from './reproduction/r0';

export interface CheckResult {
  /** In file order. A false claim is an error. */
  diagnostics: Diagnostic[];
  /** In file order. A claim that cannot be checked does not hold. */
  claims: { of: string; holds: boolean }[];
}

/** The model's warnings and likely modelling slips, and the verdict on each of its claims. */
export function check(model: Model, options: ScenarioOptions = {}): CheckResult {
  const verdicts = checkClaims(model, options);
  const claimsR0 = model.claims.some(({ subject }) => subject === 'r0' || subject === 'sensitivity');
  const diagnostics = [
    ...model.warnings,
    ...modellingChecks(model),
    ...verdicts.flatMap(({ diagnostic }) => diagnostic ?? []),
    ...(claimsR0 ? cautionsOfR0(createScenario(model, options)) : []),
  ];
  return {
    diagnostics: diagnostics.sort((a, b) => a.range.start - b.range.start),
    claims: verdicts.map(({ claim, holds }) => ({ of: claim.of.value, holds })),
  };
}
