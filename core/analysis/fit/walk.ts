/** Follows a profile likelihood away from the best fit until it has risen to a threshold (Venzon and Moolgavkar, 1988). */

export interface ProfilePoint {
  /** How far the profiled quantity was asked to move. */
  readonly distance: number;
  readonly z: Float64Array;
  /** -2 log L above that of the best fit. */
  readonly rise: number;
}

export interface Route {
  readonly origin: Float64Array;
  /** How the coordinates are expected to move with the distance at first. */
  readonly heading: readonly number[];
  readonly firstStep: number;
  readonly longest: number;
  readonly threshold: number;
  /** The best fit at this distance, searched for from `start`. Undefined where the model cannot be solved. */
  refit(distance: number, start: Float64Array): ProfilePoint | undefined;
}

export interface Walk {
  /** Where it ended. */
  readonly distance: number;
  /** Whether the likelihood ended it, rather than a bound or the model's own limits. */
  readonly isLimited: boolean;
  readonly points: readonly ProfilePoint[];
}

/** The ends of an interval are found to this share of their distance. */
const END_TOLERANCE = 2e-3;
/** Longer steps than this, or than the distance already covered, may jump out of the valley. */
const LONGEST_FIRST_STEP = 0.5;
const MOST_STEPS = 60;
/** A point beyond the threshold may only be badly fitted. It is fitted again after this many fall short of it. */
const PATIENCE = 3;

export function walk(route: Route): Walk {
  const { origin, longest, threshold } = route;
  // The root of the rise is nearly linear in the distance, and is 1 at the end.
  const heightOf = ({ rise }: ProfilePoint): number => Math.sqrt(Math.max(rise, 0) / threshold);
  const inside: ProfilePoint[] = [{ distance: 0, z: origin, rise: 0 }];
  let outside: ProfilePoint | undefined;
  let shortfalls = 0;
  const finish = (distance: number, isLimited: boolean, last?: ProfilePoint): Walk => ({
    distance,
    isLimited,
    points: last && Number.isFinite(last.rise) ? [...inside, last] : inside,
  });

  for (let step = 0; step < MOST_STEPS; step++) {
    const last = inside[inside.length - 1];
    if (last.distance >= longest) return finish(longest, false);
    if (outside && shortfalls === 0 && outside.distance - last.distance < END_TOLERANCE * outside.distance) break;
    const isRecheck = shortfalls >= PATIENCE;
    const aim = outside ? between(last, outside, heightOf, shortfalls) : beyond(route, inside, heightOf);
    const distance = outside && isRecheck ? outside.distance : Math.min(aim, longest);
    const point = pointAt(route, inside, distance);
    const height = heightOf(point);
    if (Math.abs(height - 1) < END_TOLERANCE && distance / height < longest)
      return finish(distance / height, true, point);
    if (height < 1) {
      inside.push(point);
      if (isRecheck) outside = undefined;
      shortfalls = outside ? shortfalls + 1 : 0;
    } else {
      [outside, shortfalls] = [point, 0];
    }
  }
  return outside ? finish(outside.distance, Number.isFinite(outside.rise), outside) : finish(longest, false);
}

type Height = (point: ProfilePoint) => number;

function beyond({ firstStep }: Route, inside: readonly ProfilePoint[], heightOf: Height): number {
  if (inside.length === 1) return Math.min(firstStep || LONGEST_FIRST_STEP, LONGEST_FIRST_STEP);
  const [previous, last] = inside.slice(-2);
  const slope = (heightOf(last) - heightOf(previous)) / (last.distance - previous.distance);
  const stride = Math.min(4 * last.distance, Math.max(LONGEST_FIRST_STEP, last.distance));
  return last.distance + Math.min(slope > 0 ? (1 - heightOf(last)) / slope : Infinity, stride);
}

/** Interpolates while that works, and halves when the profile is far from straight. */
function between(inner: ProfilePoint, outer: ProfilePoint, heightOf: Height, shortfalls: number): number {
  const share = (1 - heightOf(inner)) / (heightOf(outer) - heightOf(inner));
  const least = shortfalls > 1 || heightOf(outer) > 2 ? 0.4 : 0;
  return inner.distance + Math.max(share, least) * (outer.distance - inner.distance);
}

/** Starts where the valley is heading and, if that leads far uphill, from the last point too. */
function pointAt(route: Route, inside: readonly ProfilePoint[], distance: number): ProfilePoint {
  const last = inside[inside.length - 1];
  const previous = inside.at(-2);
  const ahead = last.z.map((position, j) => {
    const heading = previous ? (position - previous.z[j]) / (last.distance - previous.distance) : route.heading[j];
    return position + heading * (distance - last.distance);
  });
  const failed = { distance, z: last.z, rise: Infinity };
  const first = route.refit(distance, ahead) ?? failed;
  if (first.rise < 2 * route.threshold) return first;
  const second = route.refit(distance, last.z) ?? failed;
  return second.rise < first.rise ? second : first;
}
