/**
 * Minimises −2 log L by local searches from many starts: the file's values, and the best points of a Latin hypercube
 * sample that spans many orders of magnitude. The best results are then refined at a finer integration tolerance.
 */
import { fitProblems as problems } from '../../diagnostics/catalogue/fit';
import { solverError } from '../../diagnostics/errors';
import { descend } from '../../numerics/gauss-newton';
import { createRandom, latinHypercube, type Random } from '../../numerics/sampling';
import { Information } from './information';
import type { Likelihood, NoiseModel } from './likelihood';
import type { Accuracy, Prediction } from './predictor';
import { objectiveOf, type FitProblem } from './problem';
import { Coordinates, typicalSize, type Unknown } from './unknowns';

export interface Optimum {
  readonly parameters: Float64Array;
  /** −2 log L. */
  readonly value: number;
  readonly converged: boolean;
}

/** Tolerances are in −2 log L. A change of 1e-10 there is a move of 1e-5 standard errors. */
const STAGES = {
  logScale: { tolerance: 1e-2, maxEvaluations: 40 },
  search: { tolerance: 1e-4, maxEvaluations: 150 },
  refine: { tolerance: 1e-10, maxEvaluations: 1000 },
};
/** Fits that differ by less than this in −2 log L count as the same. */
export const SAME_FIT_TOLERANCE = 0.02;
/** This many of the best fits are refined, since the rough tolerance may put them in the wrong order. */
const MAX_REFINED = 3;
/** The search goes on for more rounds until this many starts agree on the best fit. */
const ENOUGH_AGREEING = 3;
const MAX_ROUNDS = 4;
const POINTS_PER_START = 6;
/** The starts are sampled within each of these numbers of factors of ten from the file's values. */
const DECADES = [1, 3, 7];

function minimiseFrom(
  problem: FitProblem,
  start: Float64Array,
  noise: NoiseModel,
  accuracy: Accuracy,
  stage: typeof STAGES.logScale,
): Optimum | undefined {
  const coordinates = new Coordinates(problem.unknowns, start);
  const { lower, upper } = coordinates;
  const objective = objectiveOf(problem, coordinates, noise, accuracy);
  const found = descend(objective, coordinates.of(start), { lower, upper, ...stage });
  return found && { parameters: coordinates.valuesAt(found.x), value: found.value, converged: found.converged };
}

export const refine = (problem: FitProblem, start: Float64Array): Optimum | undefined =>
  minimiseFrom(problem, start, problem.noise, problem.fine, STAGES.refine);

function searchFrom(problem: FitProblem, start: Float64Array, isLogScaleFirst: boolean): Optimum | undefined {
  const onLogScale = isLogScaleFirst
    ? minimiseFrom(problem, start, problem.logScaleNoise, problem.rough, STAGES.logScale)
    : undefined;
  return minimiseFrom(problem, onLogScale?.parameters ?? start, problem.noise, problem.rough, STAGES.search);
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
  for (let round = 0; round < (starts === undefined ? MAX_ROUNDS : 1); round++) {
    const fromGuess =
      round === 0 ? [false, true].slice(0, perRound).map((isLogScaleFirst) => ({ start: guess, isLogScaleFirst })) : [];
    const sampled = bestStarts(problem, perRound - fromGuess.length, random);
    for (const { start, isLogScaleFirst } of [...fromGuess, ...sampled]) {
      const optimum = searchFrom(problem, start, isLogScaleFirst);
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
  const candidates = optima
    .slice(0, MAX_REFINED)
    .filter((each, i) => i === 0 || each.value - optima[i - 1].value > STAGES.search.tolerance);
  const promising = candidates.filter(({ value }) => value < optima[0].value + 1);
  let best: Optimum | undefined;
  for (const { parameters } of new Set([...nearest, ...promising])) {
    const refined = refine(problem, parameters);
    if (refined && refined.value < (best?.value ?? Infinity) - STAGES.search.tolerance) best = refined;
  }
  return { best, optima, starts: { tried, agreeing: equals.length } };
}

const agreeing = (sorted: readonly Optimum[]): number =>
  sorted.filter(({ value }) => value < sorted[0].value + SAME_FIT_TOLERANCE).length;

function distanceFrom(unknowns: readonly Unknown[], guess: Float64Array): (optimum: Optimum) => number {
  const coordinates = new Coordinates(unknowns, guess);
  const centre = coordinates.of(guess);
  return ({ parameters }) => Math.hypot(...coordinates.of(parameters).map((position, j) => position - centre[j]));
}

/** Half of the starts are the best on the logarithmic scale, and are fitted on it first. The rest have the best L. */
function bestStarts(problem: FitProblem, count: number, random: Random) {
  const { predictor, readout, rough, noise, logScaleNoise } = problem;
  const scored = sampleStarts(problem.unknowns, count * POINTS_PER_START, random).flatMap((start) => {
    const values = predictor.values(start, readout, rough);
    return values ? [{ start, logScaleValue: logScaleNoise(values).value, value: noise(values).value }] : [];
  });
  const onLogScale = scored.sort((a, b) => a.logScaleValue - b.logScaleValue).splice(0, Math.ceil(count / 2));
  const direct = scored.sort((a, b) => a.value - b.value).slice(0, count - onLogScale.length);
  return [
    ...onLogScale.map(({ start }) => ({ start, isLogScaleFirst: true })),
    ...direct.map(({ start }) => ({ start, isLogScaleFirst: false })),
  ];
}

/** A guess is often good for most parameters and far off for one, so the farthest starts change only one. */
function sampleStarts(unknowns: readonly Unknown[], count: number, random: Random): Float64Array[] {
  const size = unknowns.length;
  const each = Math.ceil(count / DECADES.length);
  return DECADES.flatMap((decades, level) => {
    const cube = latinHypercube(each, size, random);
    const isFarthest = level === DECADES.length - 1;
    return Array.from({ length: each }, (_, row) =>
      Float64Array.from(unknowns, (unknown, j) => {
        const fraction = cube[row * size + j];
        if (isFarthest) return row % size === j ? logUniform(unknown, fraction, decades) : unknown.guess;
        const { min, max } = unknown;
        return level === 0 && Number.isFinite(max - min)
          ? min + fraction * (max - min)
          : logUniform(unknown, fraction, decades);
      }),
    );
  });
}

/** The quantile at `fraction` of a distribution that is uniform on a logarithmic scale, within the bounds. */
function logUniform(unknown: Unknown, fraction: number, decades: number): number {
  const { min, max } = unknown;
  const size = typicalSize(unknown);
  const scale = min < 0 && max > 0 ? size : size / 10 ** decades;
  const largest = size * 10 ** decades;
  const [low, high] = [Math.max(min, -largest), Math.min(max, largest)].map((value) => Math.asinh(value / scale));
  return Math.min(Math.max(scale * Math.sinh(low + fraction * (high - low)), min), max);
}

/** The maximum-likelihood estimate, with the model's sensitivities and the Fisher information there. */
export interface BestFit extends Optimum {
  readonly problem: FitProblem;
  readonly coordinates: Coordinates;
  readonly z: Float64Array;
  readonly prediction: Prediction;
  readonly likelihood: Likelihood;
  readonly information: Information;
  /** The information conditional on the parameters that are at a bound. */
  readonly conditional: Information;
  /** Accurate enough to compare other fits with this one. Noisier data allow a looser tolerance. */
  readonly accuracy: Accuracy;
}

/** If the search found no optimum, throws the reason why the model cannot be solved. */
export function describeOptimum(problem: FitProblem, optimum: Optimum | undefined): BestFit {
  const { unknowns, predictor, readout, scenario } = problem;
  const parameters = optimum?.parameters ?? Float64Array.from(unknowns, ({ guess }) => guess);
  const coordinates = new Coordinates(unknowns, parameters);
  const z = coordinates.of(parameters);
  const prediction = predictor.withSensitivities(parameters, coordinates.derivativesAt(z), readout, problem.fine);
  if (!optimum || !prediction) {
    predictor.observed.runner.run(scenario, { end: readout.end });
    throw solverError(scenario.model, problem.settings.range, problems.noStart());
  }
  const likelihood = problem.noise(prediction.values);
  const atBound = unknowns.flatMap(({ min, max }, j) => (parameters[j] === min || parameters[j] === max ? [j] : []));
  const information = new Information(problem, prediction, likelihood.weights);
  const conditional =
    atBound.length > 0 ? new Information(problem, prediction, likelihood.weights, atBound) : information;
  const accuracy = accuracyFor(problem, prediction.values, likelihood.weights);
  const { value } = likelihood;
  return { ...optimum, accuracy, value, problem, coordinates, z, prediction, likelihood, information, conditional };
}

/** The largest error in −2 log L, to first order, that the integration may cause. */
const LIKELIHOOD_ERROR = 2e-4;

function accuracyFor({ rough, fine }: FitProblem, values: Float64Array, weights: Float64Array): Accuracy {
  const signalToNoise = Math.sqrt(values.reduce((sum, value, i) => sum + weights[i] * value ** 2, 0));
  const tolerance = LIKELIHOOD_ERROR / (2 * Math.sqrt(values.length) * signalToNoise);
  return { ...fine, relativeTolerance: Math.min(Math.max(tolerance, fine.relativeTolerance), rough.relativeTolerance) };
}
