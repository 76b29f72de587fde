import type { Claim } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { r0OfScenario } from '../reproduction/r0';

/** What the claim should say, in the model's language, where there is a closed form. */
export function rightFormula(claim: Claim, scenario: Scenario): string | undefined {
  return claim.subject === 'r0' ? (r0OfScenario(scenario).formula ?? undefined) : undefined;
}
