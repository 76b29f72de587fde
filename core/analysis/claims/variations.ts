/** Other values of the parameters, at which a claimed formula must hold too. */
import { symbolsOf } from '../../expression/traverse';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import type { Sampler } from '../derivation/sampler';

export type Variation = Map<string, number>;

/**
 * The largest factors by which values change. Near values keep the model's regime. Far ones reveal a strain or a branch
 * that does not dominate at the file's values.
 */
export const SPREAD = { near: 1.2, far: 30 };

/** The parameters that are plain numbers. The others follow their formulas, so `mu` stays equal to `1/life`. */
export function freeParameters({ parameters }: Model): string[] {
  return parameters
    .filter(({ value }) => value.dependence === 'constant' && symbolsOf([value.expr]).size === 0)
    .map(({ name }) => name);
}

export function vary(scenario: Scenario, names: readonly string[], sampler: Sampler, spread: number): Variation {
  const sizes = names.map((name) => Math.abs(scenario.valueOf(name))).filter((size) => size > 0 && size <= 1);
  const medianRate = sizes.toSorted((a, b) => a - b).at(sizes.length >> 1) ?? 0.1;
  return new Map(
    names.map((name) => {
      // A term that a parameter at 0 switches off still belongs in the formula.
      const value = scenario.valueOf(name) || medianRate / 10;
      // A value that may be a fraction stays at most 1.
      const highest = Math.abs(value) <= 1 ? Math.min(spread, 1 / Math.abs(value)) : spread;
      return [name, Number((value * sampler.logBetween(1 / spread, highest)).toPrecision(4))];
    }),
  );
}
