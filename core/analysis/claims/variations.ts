/** Other values of the parameters, at which a claimed formula must hold too. */
import { symbolsOf } from '../../expression/traverse';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import type { Sampler } from '../derivation/sampler';

export type Variation = Map<string, number>;

/** Near values stay in the model's regime. Far ones find the strain or the branch that the file's values hide. */
export const SPREAD = { near: 1.2, far: 30 };

/** The parameters that are numbers. Those defined from them follow, so `mu` and `1/life` stay the same thing. */
export function freeParameters({ parameters }: Model): string[] {
  return parameters
    .filter(({ value }) => value.dependence === 'constant' && symbolsOf([value.expr]).size === 0)
    .map(({ name }) => name);
}

export function vary(scenario: Scenario, names: readonly string[], sampler: Sampler, spread: number): Variation {
  const sizes = names.map((name) => Math.abs(scenario.valueOf(name))).filter((size) => size > 0 && size <= 1);
  const smallRate = sizes.toSorted((a, b) => a - b).at(sizes.length >> 1) ?? 0.1;
  return new Map(
    names.map((name) => {
      // A term that a parameter at 0 switches off still belongs in the formula.
      const value = scenario.valueOf(name) || smallRate / 10;
      // What may be a share stays one.
      const highest = Math.abs(value) <= 1 ? Math.min(spread, 1 / Math.abs(value)) : spread;
      return [name, Number((value * sampler.logBetween(1 / spread, highest)).toPrecision(4))];
    }),
  );
}
