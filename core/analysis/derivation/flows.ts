import { multiplyOut } from '../../algebra/factorise';
import { isNegative, keyOf, type Base, type Term } from '../../algebra/terms';
import type { RoleOf } from '../../algebra/write';

/** Such as 1 − u, 1 + a·I or N − I. */
const isShare = ({ terms = [] }: Base): boolean => terms.some((term) => isNegative(term) || term.factors.length === 0);

const opened = (term: Term, opens: (base: Base) => boolean): Term[] =>
  multiplyOut([term], (base) => (opens(base) ? base.terms : undefined)) ?? [term];

/**
 * Opens the brackets that hide a flow from its match in another equation, as (γ + μ)·I hides γ·I. A sum of
 * compartments that several equations share, such as I + q·T, is part of one flow and stays closed.
 */
export function openedIntoFlows(equations: readonly Term[][], roleOf: RoleOf): Term[][] {
  const statesOf = ({ factors }: Term) =>
    keyOf(factors.filter(({ base }) => ['state', 'stateSum'].includes(roleOf(base))));
  const written = new Set(equations.flat().map(statesOf));
  const homes = new Map<Base, Set<number>>();
  const hasMatch = new Set<Base>();
  for (const [index, terms] of equations.entries()) {
    for (const term of terms) {
      for (const { base, power } of term.factors) {
        if (roleOf(base) !== 'stateSum' || power < 0) continue;
        homes.set(base, (homes.get(base) ?? new Set<number>()).add(index));
        if (opened(term, (other) => other === base).some((part) => written.has(statesOf(part)))) hasMatch.add(base);
      }
    }
  }
  const opens = (base: Base) => !isShare(base) && (hasMatch.has(base) || (homes.get(base)?.size ?? 1) === 1);
  return equations.map((terms) => terms.flatMap((term) => opened(term, opens)));
}
