import type { DistributionKind } from './model';

export const DISTRIBUTION_ARGUMENTS: Record<DistributionKind, string[]> = {
  uniform: ['a', 'b'],
  normal: ['mean', 'sd'],
  lognormal: ['meanlog', 'sdlog'],
  triangular: ['a', 'mode', 'b'],
  gamma: ['shape', 'scale'],
  beta: ['a', 'b'],
};

/** Such as "uniform(a, b)". */
export const DISTRIBUTION_FORMS = Object.entries(DISTRIBUTION_ARGUMENTS).map(
  ([kind, args]) => `${kind}(${args.join(', ')})`,
);
