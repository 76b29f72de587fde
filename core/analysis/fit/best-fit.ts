import { fitProblems as problems } from '../../diagnostics/catalogue/fit';
import { diagnosticAt } from '../../diagnostics/diagnostic';
import { SolverError } from '../../diagnostics/errors';
import { Information } from './information';
import type { Misfit } from './noise';
import type { Prediction } from './predictor';
import type { FitProblem } from './problem';
import type { Optimum } from './search';
import type { Accuracy } from './sensitivities';
import { Coordinates } from './unknowns';

/** An optimum, with what is known near it. */
export interface BestFit extends Optimum {
  readonly problem: FitProblem;
  readonly coordinates: Coordinates;
  readonly z: Float64Array;
  readonly prediction: Prediction;
  readonly misfit: Misfit;
  readonly information: Information;
  /** The same with the parameters that sit at a bound held there. */
  readonly conditional: Information;
  /** Enough to compare other fits with this one: the noisier the data, the less is needed. */
  readonly accuracy: Accuracy;
}

/** Without an optimum, throws the reason why the model cannot be solved. */
export function describeOptimum(problem: FitProblem, optimum: Optimum | undefined): BestFit {
  const { unknowns, predictor, readout, scenario } = problem;
  const parameters = optimum?.parameters ?? Float64Array.from(unknowns, ({ guess }) => guess);
  const coordinates = new Coordinates(unknowns, parameters);
  const z = coordinates.of(parameters);
  const prediction = predictor.withSlopes(parameters, coordinates.slopesAt(z), readout, problem.fine);
  if (!optimum || !prediction) {
    predictor.observed.runner.run(scenario, { end: readout.end });
    throw new SolverError([diagnosticAt(scenario.model.text, problem.settings.range, problems.noStart())]);
  }
  const misfit = problem.noise(prediction.values);
  const atBound = unknowns.flatMap(({ min, max }, j) => (parameters[j] === min || parameters[j] === max ? [j] : []));
  const information = new Information(problem, prediction, misfit.weights);
  const conditional = atBound.length > 0 ? new Information(problem, prediction, misfit.weights, atBound) : information;
  const accuracy = accuracyFor(problem, prediction.values, misfit.weights);
  return {
    ...optimum,
    accuracy,
    value: misfit.value,
    problem,
    coordinates,
    z,
    prediction,
    misfit,
    information,
    conditional,
  };
}

/** The most that a relative error of one tolerance in every value may change -2 log L, to first order. */
const LIKELIHOOD_ERROR = 2e-4;

function accuracyFor({ rough, fine }: FitProblem, values: Float64Array, weights: Float64Array): Accuracy {
  const signalToNoise = Math.sqrt(values.reduce((sum, value, i) => sum + weights[i] * value ** 2, 0));
  const enough = LIKELIHOOD_ERROR / (2 * Math.sqrt(values.length) * signalToNoise);
  return { ...fine, relativeTolerance: Math.min(Math.max(enough, fine.relativeTolerance), rough.relativeTolerance) };
}
