/** The estimation problem: a model and its data, as a function −2 log L to minimise. */
import { dataProblems } from '../../diagnostics/catalogue/data';
import { fitProblems as problems } from '../../diagnostics/catalogue/fit';
import type { Finding, Problem } from '../../diagnostics/diagnostic';
import { modelError } from '../../diagnostics/errors';
import { LIMITS } from '../../limits';
import { portablePath } from '../../model/files';
import type { FitSettings, Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import type { Objective } from '../../numerics/gauss-newton';
import type { Host } from '../host';
import { isCount, logScaleModelOf, noiseModelOf, type Group, type NoiseModel } from './likelihood';
import { Readout } from './observation-model';
import { readObservations, type Datum } from './observations';
import { Predictor, type Accuracy } from './predictor';
import { unknownsOf, type Coordinates, type Unknown } from './unknowns';

export interface FitProblem {
  readonly scenario: Scenario;
  readonly settings: FitSettings;
  readonly unknowns: readonly Unknown[];
  readonly data: readonly Datum[];
  /** The rows after `fit.to`, which are not fitted. */
  readonly later: readonly Datum[];
  /** The indices in `data` of each column, and of each group that has one variance. */
  readonly columns: readonly Group[];
  readonly groups: readonly Group[];
  readonly noise: NoiseModel;
  readonly logScaleNoise: NoiseModel;
  readonly predictor: Predictor;
  readonly readout: Readout;
  /** `rough` is for the search from many starts, and `fine` for the reported fit. */
  readonly rough: Accuracy;
  readonly fine: Accuracy;
  readonly findings: readonly Finding[];
}

const ROUGH_TOLERANCE = 1e-6;
const FINE_TOLERANCE = 1e-9;
/** A trial is abandoned after this many times the integration steps of the initial guess: it is far from a good fit. */
const STEP_LIMIT = { factor: 20, least: 5000 };

export function fitSettingsOf(model: Model): FitSettings {
  if (!model.fit) throw modelError(model, model.range, problems.noFit());
  return model.fit;
}

/** With priors, any number of counts will do. Other noises need spare values to tell their size. */
export function createFitProblem(scenario: Scenario, content: string | Uint8Array, hasPriors = false): FitProblem {
  const settings = fitSettingsOf(scenario.model);
  const refuse = (problem: Problem) => modelError(scenario.model, settings.range, problem);
  if (settings.observe.length === 0) throw refuse(problems.nothingObserved());
  if (settings.estimate.length > LIMITS.fitParameters) throw refuse(problems.tooManyParameters(LIMITS.fitParameters));
  const unknowns = unknownsOf(scenario, settings);
  const { data, later, findings } = readObservations(scenario, settings, content);
  const nonPositive = settings.noise === 'lognormal' ? data.find(({ observed }) => observed <= 0) : undefined;
  if (nonPositive) {
    const { value: column, range } = settings.observe[nonPositive.column].column;
    throw modelError(scenario.model, range, problems.noLogarithm(column, nonPositive.place, nonPositive.observed));
  }
  const needed = hasPriors && isCount(settings.noise) ? 1 : unknowns.length + 1;
  if (data.length < needed) throw refuse(problems.tooFewData(data.length, unknowns.length));
  const predictor = new Predictor(scenario, unknowns);
  const readout = new Readout(data, settings.observe);
  const width = (predictor.observed.states.length + settings.observe.length) * (unknowns.length + 1);
  if (readout.times.length * width > LIMITS.fitSolutionCells)
    throw refuse(problems.tooLarge(Math.floor(LIMITS.fitSolutionCells / width)));

  const observed = Float64Array.from(data, (datum) => datum.observed);
  const columns = settings.observe.map((_, k) => ({
    start: data.findIndex(({ column }) => column === k),
    end: data.findLastIndex(({ column }) => column === k) + 1,
  }));
  const groups = groupsOf(settings, columns, observed, unknowns.length, findings);
  const { outcome, statistics } = predictor.observed.runner.attempt(scenario, { end: readout.end });
  const maxSteps = Math.max(STEP_LIMIT.least, outcome === 'done' ? STEP_LIMIT.factor * statistics.accepted : 0);
  return {
    scenario,
    settings,
    unknowns,
    data,
    later,
    columns,
    groups,
    noise: noiseModelOf(settings.noise, observed, groups),
    logScaleNoise: logScaleModelOf(observed, columns),
    predictor,
    readout,
    rough: { relativeTolerance: ROUGH_TOLERANCE, maxSteps },
    fine: { relativeTolerance: FINE_TOLERANCE, maxSteps: STEP_LIMIT.factor * maxSteps },
    findings,
  };
}

/** Each column has its own variance, unless the model could match one exactly: that one would get infinite weight. */
function groupsOf(
  settings: FitSettings,
  columns: Group[],
  observed: Float64Array,
  unknowns: number,
  findings: Finding[],
): Group[] {
  if (isCount(settings.noise) || columns.length === 1) return columns;
  const whole = [{ start: 0, end: observed.length }];
  if (settings.variance === 'shared') return whole;
  const tooShort = columns.findIndex(
    ({ start, end }) =>
      end - start <= unknowns + 1 || observed.subarray(start, end).every((value) => value === observed[start]),
  );
  if (tooShort < 0) return columns;
  const { value: name, range } = settings.observe[tooShort].column;
  findings.push({ range, problem: problems.sharedVariance(name) });
  return whole;
}

/** −2 log L, its gradient and its expected Hessian: Gauss-Newton for normal noise, Fisher scoring for counts. */
export function objectiveOf(
  { predictor, readout }: FitProblem,
  coordinates: Coordinates,
  noise: NoiseModel,
  accuracy: Accuracy,
): Objective {
  return (z) => {
    const [parameters, scales] = [coordinates.valuesAt(z), coordinates.derivativesAt(z)];
    const prediction = predictor.withSensitivities(parameters, scales, readout, accuracy);
    if (!prediction) return undefined;
    const { value, gradient: slopes, weights } = noise(prediction.values);
    const size = z.length;
    const [gradient, curvature] = [new Float64Array(size), new Float64Array(size * size)];
    prediction.sensitivities.forEach((sensitivity, a) => {
      for (let i = 0; i < sensitivity.length; i++) gradient[a] += slopes[i] * sensitivity[i];
      for (let b = 0; b <= a; b++) {
        const other = prediction.sensitivities[b];
        let sum = 0;
        for (let i = 0; i < sensitivity.length; i++) sum += weights[i] * sensitivity[i] * other[i];
        curvature[a * size + b] = curvature[b * size + a] = 2 * sum;
      }
    });
    return Number.isFinite(value) && curvature.every(Number.isFinite) ? { value, gradient, curvature } : undefined;
  };
}

/** Reads the file that `fit.data` names. An error is located at that path in the model's text. */
export async function readDataFile(host: Pick<Host, 'readFile'>, model: Model): Promise<Uint8Array> {
  const { value, range } = fitSettingsOf(model).data;
  try {
    return await host.readFile(portablePath(value));
  } catch (error) {
    throw modelError(model, range, dataProblems.unreadable((error as Error).message));
  }
}
