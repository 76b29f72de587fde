/** Profile-likelihood intervals of the parameters and of R0. */
import { descend, type Objective } from '../../numerics/gauss-newton';
import { axis } from '../../numerics/vector';
import { r0Value } from '../reproduction/threshold';
import type { BestFit } from './best-fit';
import { objectiveOf } from './problem';
import type { Interval } from './result';
import { Coordinates, typicalSize } from './unknowns';
import { walk, type Walk } from './walk';

export interface Profile {
  /** Downwards, then upwards. */
  readonly walks: readonly Walk[];
  /** Those of the walks' points. */
  readonly coordinates: Coordinates;
  readonly interval: Interval;
  readonly threshold: number;
}

const EFFORT = { tolerance: 1e-4, maxEvaluations: 100 };
/** With no bound, a quantity that can grow by this factor and still fit has no limit. */
const BOUNDLESS = 1e4;
const SIDES = [-1, 1];
/** R0 is pulled to its target by a spring that gives this share of its standard error for a rise of 1... */
const SPRING_SHARE = 0.5;
/** ...but no more than this share of R0. */
const LOOSEST_SPRING = 0.05;
/** Below this share of its estimate, R0 is followed on a linear scale, so that it can reach 0. */
const R0_LINEAR_SHARE = 0.01;
const DIFFERENCE_STEP = 1e-6;
/** The last point of a walk may lie this little above the threshold. */
const OVERSHOOT = 1.01;
/** The steepest first heading that is followed. A steeper one comes from a nearly singular information. */
const STEEPEST_HEADING = 10;

function headingOf(best: BestFit, gradient: Float64Array, side: number): number[] {
  const response = best.conditional.responseTo(gradient);
  const variance = response.reduce((sum, value, j) => sum + value * gradient[j], 0);
  const isUsable =
    variance > 0 && response.every((value) => Math.abs(value) * Math.hypot(...gradient) < STEEPEST_HEADING * variance);
  return response.map((value) => (isUsable ? (side * value) / variance : 0));
}

export function profileOfParameter(best: BestFit, j: number): Profile {
  const { problem } = best;
  const coordinates = new Coordinates(problem.unknowns, best.parameters, j);
  const origin = coordinates.of(best.parameters);
  const objective = objectiveOf(problem, coordinates, problem.noise, best.accuracy);
  const own = axis(origin.length, j);
  const { standardError, quantile, threshold } = best.conditional.spreadOf(own);
  const far = BOUNDLESS * Math.max(typicalSize(problem.unknowns[j]), Math.abs(best.parameters[j]));
  const bounds = [coordinates.lower[j], coordinates.upper[j]];

  const walks = SIDES.map((side, k) => {
    const end = Number.isFinite(bounds[k]) ? bounds[k] : coordinates.of(best.parameters.with(j, side * far))[j];
    const longest = Math.abs(end - origin[j]);
    const refit = (distance: number, start: Float64Array) => {
      const held = distance >= longest ? end : origin[j] + side * distance;
      const box = { lower: coordinates.lower.with(j, held), upper: coordinates.upper.with(j, held) };
      const found = descend(objective, start, { ...box, ...EFFORT });
      return found && { distance, z: found.x, rise: found.value - best.value };
    };
    return walk({
      origin,
      heading: headingOf(best, own, side),
      firstStep: quantile * standardError,
      longest,
      threshold,
      refit,
    });
  });
  const [low, high] = walks.map(({ distance, isLimited, points }, k) => {
    if (isLimited || distance > points[points.length - 1].distance)
      return coordinates.valueAt(origin[j] + SIDES[k] * distance, j);
    return Number.isFinite(bounds[k]) ? coordinates.valueAt(bounds[k], j) : null;
  });
  return { walks, coordinates, interval: [low, high], threshold };
}

/** Whatever the spring's stiffness, the fit that it settles on is the best one with that R0. */
export function profileOfR0(best: BestFit): (Profile & { value: number }) | undefined {
  const { problem, coordinates, z: origin } = best;
  const r0At = (z: Float64Array): number => r0Value(problem.predictor.scenarioAt(coordinates.valuesAt(z)));
  const value = r0At(origin);
  if (!Number.isFinite(value)) return undefined;
  const scale = R0_LINEAR_SHARE * (value || 1);
  const levelAt = (z: Float64Array): number => Math.asinh(r0At(z) / scale);
  const gradientAt = (z: Float64Array, level: number): Float64Array =>
    z.map((position, j) => {
      const step = position + DIFFERENCE_STEP > coordinates.upper[j] ? -DIFFERENCE_STEP : DIFFERENCE_STEP;
      return (levelAt(z.with(j, position + step)) - level) / step;
    });
  const centre = levelAt(origin);
  const slopes = gradientAt(origin, centre).map((slope) => slope || 0);
  const { standardError, quantile, threshold } = best.conditional.spreadOf(slopes);
  const give = Math.min(SPRING_SHARE * standardError || LOOSEST_SPRING, LOOSEST_SPRING);
  const objective = objectiveOf(problem, coordinates, problem.noise, best.accuracy);
  const { lower, upper } = coordinates;

  const walks = SIDES.map((side) => {
    const refit = (distance: number, start: Float64Array) => {
      const target = centre + side * distance;
      const found = descend(withSpring(objective, levelAt, gradientAt, target, give), start, {
        lower,
        upper,
        ...EFFORT,
      });
      return (
        found && { distance, z: found.x, rise: found.value - ((levelAt(found.x) - target) / give) ** 2 - best.value }
      );
    };
    const firstStep = quantile * standardError * (1 + (give / standardError) ** 2) || 0;
    const longest = side < 0 ? centre + 1 : Math.log(BOUNDLESS);
    return walk({ origin, heading: headingOf(best, slopes, side), firstStep, longest, threshold, refit });
  });
  const reached = walks.map(({ points }) =>
    points.filter(({ rise }) => rise < OVERSHOOT * threshold).map(({ z }) => r0At(z)),
  );
  const [low, high] = [Math.min(...reached.flat()), Math.max(...reached.flat())];
  const isBoundless = !walks[1].isLimited && high > Math.sqrt(BOUNDLESS) * value;
  return { value, walks, coordinates, interval: [low, isBoundless ? null : high], threshold };
}

function withSpring(
  objective: Objective,
  levelAt: (z: Float64Array) => number,
  gradientAt: (z: Float64Array, level: number) => Float64Array,
  target: number,
  give: number,
): Objective {
  return (z) => {
    const plain = objective(z);
    const level = levelAt(z);
    const slopes = gradientAt(z, level).map((slope) => slope / give);
    if (!plain || !slopes.every(Number.isFinite)) return undefined;
    const stretch = (level - target) / give;
    return {
      value: plain.value + stretch ** 2,
      gradient: plain.gradient.map((slope, j) => slope + 2 * stretch * slopes[j]),
      curvature: plain.curvature.map(
        (entry, at) => entry + 2 * slopes[Math.floor(at / z.length)] * slopes[at % z.length],
      ),
    };
  };
}
