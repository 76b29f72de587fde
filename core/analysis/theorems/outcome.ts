import { printText } from '../../expression/print-text';
import type { Expr } from '../../expression/expression';
import type { Scenario } from '../../model/scenario';
import { unsupported } from '../../model/support';

/** A theorem with what its proof needs, or the hypothesis that could not be shown. */
export type Outcome<Proof> = { proof: Proof; assumptions: readonly Expr[] } | { proof?: undefined; reason: string };

/** `proved` is for all positive values of the parameters. What needs more, such as p ≤ 1, is only `provedIf` that holds. */
export type TheoremResult<Details> =
  | ({ proved: true } & Details)
  | ({ proved: false; reason: string; provedIf: string[] } & Details)
  | { proved: false; reason: string };

/** Why no theorem is tried, if the model has what none of them covers. */
export function beyondTheorems({ model }: Scenario): { reason: string } | undefined {
  const feature = unsupported(model, 'theorems')?.feature;
  return feature && { reason: `The theorem is for ordinary differential equations, and this model has ${feature}.` };
}

/** The assumptions are comparisons of parameters, and hold at the present values. */
export function resultOf<Proof, Details>(
  outcome: Outcome<Proof>,
  details: (proof: Proof) => Details,
): TheoremResult<Details> {
  if ('reason' in outcome) return { proved: false, reason: outcome.reason };
  if (outcome.assumptions.length === 0) return { proved: true, ...details(outcome.proof) };
  const provedIf = outcome.assumptions.map(printText);
  const reason = `It was proved only for ${provedIf.join(' and ')}.`;
  return { proved: false, reason, provedIf, ...details(outcome.proof) };
}
