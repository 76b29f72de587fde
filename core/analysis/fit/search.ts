/**
 * Minimises −2 log L by local searches from many starts, in rounds. The first round starts around the file's values, and
 * the others at the scales of the data, whatever the file says.
 *
 * The rounds end when enough starts agree on a fit that gives no cause for doubt. But on a plateau, where the output does
 * not depend on a parameter, any starts agree. There, agreement counts only once further rounds, and a scan of the flat
 * parameters over orders of magnitude, have found nothing better.
 */
import { createRandom } from '../../numerics/sampling';
import { refine, searchFrom, STAGES, type Optimum } from './optimum';
import { isStranded, leavesPattern } from './plateau';
import type { FitProblem } from './problem';
import { amountsOf, rateScaleOf } from './rate-scales';
import { scanned, startsAtScalesOfData, startsNearGuess, type Start } from './starts';
import { Coordinates, type Unknown } from './unknowns';

/** Fits that differ by less than this in −2 log L count as the same. */
export const SAME_FIT_TOLERANCE = 0.02;
/** So do those with relatively this close parameters: on nearly exact data, the integration error moves −2 log L more. */
const SAME_POINT_TOLERANCE = 1e-4;
/** This many of the best fits are refined, since the rough tolerance may put them in the wrong order. */
const MAX_REFINED = 3;
/** The search goes on for more rounds until this many starts agree on the best fit. */
const ENOUGH_AGREEING = 3;
const MAX_ROUNDS = 5;
/** In each round after the first. A start from a blind sample costs several times as much. */
const MAX_LATER_STARTS = 10;
/** A fit with a rate further than this factor from the time scale of the data is doubted, as one on a plateau is. */
const MAX_SCALE_RATIO = 1000;

/** Every optimum found, the best first, and how many starts were made. With `starts` given, half are of each kind. */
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
  const searchFromEach = (points: readonly Start[]): void => {
    for (const { start, isLogScaleFirst } of points) {
      const optimum = searchFrom(problem, start, isLogScaleFirst);
      if (optimum) optima.push(optimum);
      progress(Math.min(1, ++tried / perRound));
    }
    optima.sort((a, b) => a.value - b.value);
  };
  const searchAtScalesOfData = (count: number) =>
    searchFromEach(startsAtScalesOfData(problem, optima.at(0)?.parameters ?? guess, count, random));

  const first = starts === undefined ? perRound : Math.max(Math.ceil(starts / 2), Math.min(starts, 2));
  const fromGuess = bothWays(guess).slice(0, first);
  searchFromEach([...fromGuess, ...startsNearGuess(problem, first - fromGuess.length, random)]);
  if (starts !== undefined && tried < starts) searchAtScalesOfData(starts - tried);
  // The rounds in a row that have found nothing better.
  let fruitless = 0;
  for (let round = 1; starts === undefined && round < MAX_ROUNDS; round++) {
    if (agreeing(optima) >= ENOUGH_AGREEING && fruitless >= roundsToConfirm(problem, optima[0])) break;
    const before = optima.at(0)?.value ?? Infinity;
    searchAtScalesOfData(Math.min(perRound, MAX_LATER_STARTS));
    const best = optima.at(0);
    if (best?.flat.length) searchFromEach(bothWays(scanned(problem, best.parameters, best.flat)));
    fruitless = (optima.at(0)?.value ?? Infinity) < before - SAME_FIT_TOLERANCE ? 0 : fruitless + 1;
  }
  return { best: refineBest(problem, optima, guess), optima, starts: { tried, agreeing: agreeing(optima) } };
}

const bothWays = (start: Float64Array): Start[] => [false, true].map((isLogScaleFirst) => ({ start, isLogScaleFirst }));

/** On nearly exact data, searches end at points that differ by more than the intervals, and yet only in their last digits. */
export const isSamePoint = (a: Pick<Optimum, 'parameters'>, b: Pick<Optimum, 'parameters'>): boolean =>
  a.parameters.every((value, j) => Math.abs(b.parameters[j] - value) <= SAME_POINT_TOLERANCE * Math.abs(value));

const agreeing = (sorted: readonly Optimum[]): number =>
  sorted.filter((each) => each.value < sorted[0].value + SAME_FIT_TOLERANCE || isSamePoint(sorted[0], each)).length;

/** How many further rounds must find nothing better before the starts that agree on this fit are believed. */
function roundsToConfirm(problem: FitProblem, { parameters, flat }: Optimum): number {
  const values = problem.predictor.values(parameters, problem.readout, problem.rough);
  if (!values || isStranded(problem, flat, values)) return MAX_ROUNDS;
  const isAmount = amountsOf(problem);
  const isOffScale = (value: number, j: number): boolean => {
    const scale = isAmount[j] ? undefined : rateScaleOf(problem, parameters, j);
    return scale?.isInverse === false && Math.abs(Math.log(value / scale.value)) > Math.log(MAX_SCALE_RATIO);
  };
  return Number(flat.length > 0 || parameters.some(isOffScale)) + Number(leavesPattern(problem, values));
}

function refineBest(problem: FitProblem, optima: readonly Optimum[], guess: Float64Array): Optimum | undefined {
  // Of equally good fits the nearest to the file's values is reported, so that fitting again changes nothing.
  const equals = optima.slice(0, agreeing(optima));
  const distanceOf = distanceFrom(problem.unknowns, guess);
  const nearest = equals.toSorted((a, b) => distanceOf(a) - distanceOf(b)).slice(0, 1);
  const candidates = optima
    .slice(0, MAX_REFINED)
    .filter((each, i) => i === 0 || each.value - optima[i - 1].value > STAGES.search.tolerance);
  const promising = candidates.filter(({ value }) => value < optima[0].value + 1);
  let best: Optimum | undefined;
  for (const { parameters } of new Set([...nearest, ...promising])) {
    const refined = refine(problem, parameters);
    if (refined && refined.value < (best?.value ?? Infinity) - STAGES.search.tolerance) best = refined;
  }
  return best;
}

function distanceFrom(unknowns: readonly Unknown[], guess: Float64Array): (optimum: Optimum) => number {
  const coordinates = new Coordinates(unknowns, guess);
  const centre = coordinates.of(guess);
  return ({ parameters }) => Math.hypot(...coordinates.of(parameters).map((position, j) => position - centre[j]));
}
