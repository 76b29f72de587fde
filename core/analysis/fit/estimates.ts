import { axis } from '../../numerics/vector';
import type { BestFit } from './best-fit';
import type { Profile } from './profiles';
import type { Estimate } from './result';

const axisOf = ({ z }: BestFit, j: number): Float64Array => axis(z.length, j);

export function estimateOf(best: BestFit, profile: Profile, j: number): Estimate {
  const { coordinates, parameters } = best;
  const { min, max } = best.problem.unknowns[j];
  const value = parameters[j];
  const atBound = value === min ? 'min' : value === max ? 'max' : null;
  const limits = limitsOf(best, profile, j);
  const standardError = best.conditional.spreadOf(axisOf(best, j)).standardError * coordinates.slopesAt(best.z)[j];
  const [down, up] = profile.walks;
  const points = [...down.points.slice(1).reverse(), ...up.points];
  return {
    value,
    standardError:
      atBound || limits === 'none' || best.conditional.confounded.includes(j) || standardError === 0
        ? null
        : standardError,
    interval: profile.interval,
    limits,
    atBound,
    profile: {
      values: points.map(({ z }) => profile.coordinates.valueAt(z[j], j)),
      rise: points.map(({ rise }) => Math.max(rise, 0)),
      threshold: profile.threshold,
    },
  };
}

/** A profile that stays this far below its threshold is flat. */
const FLAT = 1e-3;

/** Where only a product such as beta·c shows in the data, the bounds of c put limits on beta that the data do not. */
export function isConfounded({ information }: BestFit, { walks, threshold }: Profile, j: number): boolean {
  const staysFlat = walks.some(({ points }) => points.length > 1 && points[1].rise < FLAT * threshold);
  return information.confounded.includes(j) && staysFlat;
}

function limitsOf(best: BestFit, profile: Profile, j: number): Estimate['limits'] {
  if (isConfounded(best, profile, j)) return 'none';
  const [down, up] = profile.walks;
  if (down.isLimited) return up.isLimited ? 'both' : 'lower';
  return up.isLimited ? 'upper' : 'none';
}

export function correlationsOf(best: BestFit, estimates: readonly Estimate[]): (number | null)[][] {
  const covariance = (a: number, b: number): number => best.conditional.covariance(axisOf(best, a), axisOf(best, b));
  const deviations = estimates.map(({ standardError }, j) =>
    standardError === null ? NaN : Math.sqrt(covariance(j, j)),
  );
  return deviations.map((own, a) =>
    deviations.map((other, b) => {
      if (Number.isNaN(own * other)) return null;
      return a === b ? 1 : Math.max(-1, Math.min(1, covariance(a, b) / (own * other)));
    }),
  );
}
