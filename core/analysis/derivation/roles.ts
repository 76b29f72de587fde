import type { Base } from '../../algebra/terms';
import { memoised } from '../../collections';
import { compartmentOfAdjoint } from '../../expression/expression';
import type { Model } from '../../model/model';

/** What a factor is to a reader, in the order in which a product lists them: (λ_S − λ_I)·β·(1 − u)·S·(I + q·T). */
export const ROLES = ['adjoints', 'constant', 'control', 'state', 'stateSum', 'adjoint'] as const;
export type Role = (typeof ROLES)[number];
export type RoleOf = (base: Base) => Role;

export function rolesIn({ compartments, controls }: Model): RoleOf {
  const isState = new Set(compartments.map(({ name }) => name));
  const isControl = new Set(controls.map(({ name }) => name));
  return memoised(({ symbols, terms }: Base): Role => {
    const names = [...symbols];
    if (names.some((name) => compartmentOfAdjoint(name))) return terms ? 'adjoints' : 'adjoint';
    if (names.some((name) => isState.has(name))) return terms ? 'stateSum' : 'state';
    return names.some((name) => isControl.has(name)) ? 'control' : 'constant';
  });
}
