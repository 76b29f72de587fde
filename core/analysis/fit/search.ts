/** Finds the best fit: from the file's values, and from the most promising of many points over many orders of size. */
import { descend } from '../../numerics/gauss-newton';
import { createRandom, latinHypercube, type Random } from '../../numerics/sampling';
import type { Noise } from './noise';
import { objectiveOf, type FitProblem } from './problem';
import type { Accuracy } from './sensitivities';
import { Coordinates, typicalSize, type Unknown } from './unknowns';

export interface Optimum {
  readonly parameters: Float64Array;
  /** -2 log L. */
  readonly value: number;
  readonly converged: boolean;
}

/** Tolerances are in -2 log L, of which a change of 1e-10 is a move of 1e-5 standard errors. */
const EFFORT = {
  guide: { tolerance: 1e-2, maxEvaluations: 40 },
  search: { tolerance: 1e-4, maxEvaluations: 150 },
  polish: { tolerance: 1e-10, maxEvaluations: 1000 },
};
/** Fits this close in -2 log L are equally good for every purpose. */
export const SAME_FIT = 0.02;
/** Up to this many of the best rough fits are polished, since the rough tolerance may put them in the wrong order. */
const POLISHED = 3;
/** The search goes on for more rounds until this many starts agree on the best fit. */
const ENOUGH_AGREEING = 3;
const MOST_ROUNDS = 4;
const POINTS_PER_START = 6;
/** How many factors of ten from the file's values the points lie: near, middling and far. */
const DECADES = [1, 3, 7];

function improve(
  problem: FitProblem,
  start: Float64Array,
  noise: Noise,
  accuracy: Accuracy,
  effort: typeof EFFORT.guide,
): Optimum | undefined {
  const coordinates = new Coordinates(problem.unknowns, start);
  const { lower, upper } = coordinates;
  const found = descend(objectiveOf(problem, coordinates, noise, accuracy), coordinates.of(start), {
    lower,
    upper,
    ...effort,
  });
  return found && { parameters: coordinates.valuesAt(found.x), value: found.value, converged: found.converged };
}

export const polish = (problem: FitProblem, start: Float64Array): Optimum | undefined =>
  improve(problem, start, problem.noise, problem.fine, EFFORT.polish);

function searchFrom(problem: FitProblem, start: Float64Array, isGuided: boolean): Optimum | undefined {
  const guided = isGuided ? improve(problem, start, problem.guide, problem.rough, EFFORT.guide) : undefined;
  return improve(problem, guided?.parameters ?? start, problem.noise, problem.rough, EFFORT.search);
}

/** Every optimum found, the best first, and how many starts were made. With `starts` given, there is one round. */
export function search(
  problem: FitProblem,
  seed: number,
  starts: number | undefined,
  progress: (fraction: number) => void,
) {
  const guess = Float64Array.from(problem.unknowns, (unknown) => unknown.guess);
  const random = createRandom(seed);
  const perRound = starts ?? Math.min(4 + 2 * guess.length, 24);
  const optima: Optimum[] = [];
  let tried = 0;
  for (let round = 0; round < (starts === undefined ? MOST_ROUNDS : 1); round++) {
    const own = round === 0 ? [false, true].slice(0, perRound).map((isGuided) => ({ start: guess, isGuided })) : [];
    for (const { start, isGuided } of [...own, ...promisingStarts(problem, perRound - own.length, random)]) {
      const optimum = searchFrom(problem, start, isGuided);
      if (optimum) optima.push(optimum);
      progress(Math.min(1, ++tried / perRound));
    }
    optima.sort((a, b) => a.value - b.value);
    if (agreeing(optima) >= ENOUGH_AGREEING) break;
  }
  // Of equally good fits the nearest to the file's values is reported, so that fitting again changes nothing.
  const equals = optima.slice(0, agreeing(optima));
  const distanceOf = distanceFrom(problem.unknowns, guess);
  const nearest = equals.toSorted((a, b) => distanceOf(a) - distanceOf(b)).slice(0, 1);
  const rivals = optima
    .slice(0, POLISHED)
    .filter((each, i) => i === 0 || each.value - optima[i - 1].value > EFFORT.search.tolerance);
  let best: Optimum | undefined;
  for (const { parameters } of new Set([...nearest, ...rivals.filter(({ value }) => value < optima[0].value + 1)])) {
    const polished = polish(problem, parameters);
    if (polished && polished.value < (best?.value ?? Infinity) - EFFORT.search.tolerance) best = polished;
  }
  return { best, optima, starts: { tried, agreeing: equals.length } };
}

const agreeing = (sorted: readonly Optimum[]): number =>
  sorted.filter(({ value }) => value < sorted[0].value + SAME_FIT).length;

function distanceFrom(unknowns: readonly Unknown[], guess: Float64Array): (optimum: Optimum) => number {
  const coordinates = new Coordinates(unknowns, guess);
  const centre = coordinates.of(guess);
  return ({ parameters }) => Math.hypot(...coordinates.of(parameters).map((position, j) => position - centre[j]));
}

/** Half are the best points by the guide and follow it first. The rest are the best by the likelihood itself. */
function promisingStarts(problem: FitProblem, count: number, random: Random) {
  const { predictor, readout, rough, noise, guide } = problem;
  const scored = scatter(problem.unknowns, count * POINTS_PER_START, random).flatMap((start) => {
    const values = predictor.values(start, readout, rough);
    return values ? [{ start, byGuide: guide(values).value, byNoise: noise(values).value }] : [];
  });
  const guided = scored.sort((a, b) => a.byGuide - b.byGuide).splice(0, Math.ceil(count / 2));
  const direct = scored.sort((a, b) => a.byNoise - b.byNoise).slice(0, count - guided.length);
  return [
    ...guided.map(({ start }) => ({ start, isGuided: true })),
    ...direct.map(({ start }) => ({ start, isGuided: false })),
  ];
}

/** A guess is often right for most parameters and far out for one, so the farthest points move only one. */
function scatter(unknowns: readonly Unknown[], count: number, random: Random): Float64Array[] {
  const size = unknowns.length;
  const each = Math.ceil(count / DECADES.length);
  return DECADES.flatMap((decades, ring) => {
    const cube = latinHypercube(each, size, random);
    const isFarthest = ring === DECADES.length - 1;
    return Array.from({ length: each }, (_, row) =>
      Float64Array.from(unknowns, (unknown, j) => {
        const share = cube[row * size + j];
        if (isFarthest) return row % size === j ? byFactors(unknown, share, decades) : unknown.guess;
        const { min, max } = unknown;
        return ring === 0 && Number.isFinite(max - min)
          ? min + share * (max - min)
          : byFactors(unknown, share, decades);
      }),
    );
  });
}

/** Even on a logarithmic scale, as far as the bounds allow. */
function byFactors(unknown: Unknown, share: number, decades: number): number {
  const { min, max } = unknown;
  const size = typicalSize(unknown);
  const scale = min < 0 && max > 0 ? size : size / 10 ** decades;
  const reach = size * 10 ** decades;
  const [low, high] = [Math.max(min, -reach), Math.min(max, reach)].map((value) => Math.asinh(value / scale));
  return Math.min(Math.max(scale * Math.sinh(low + share * (high - low)), min), max);
}
