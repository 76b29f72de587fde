/** A model and its data as a function to minimise. */
import { fitProblems as problems } from '../../diagnostics/catalogue/fit';
import { diagnosticAt, type Finding, type Problem } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import { LIMITS } from '../../limits';
import type { FitSettings, Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import type { Objective } from '../../numerics/gauss-newton';
import { guideOf, noiseOf, type Group, type Noise } from './noise';
import { readObservations, type Datum } from './observations';
import { Predictor } from './predictor';
import { Readout } from './readout';
import type { Accuracy } from './sensitivities';
import { unknownsOf, type Coordinates, type Unknown } from './unknowns';

export interface FitProblem {
  readonly scenario: Scenario;
  readonly settings: FitSettings;
  readonly unknowns: readonly Unknown[];
  readonly data: readonly Datum[];
  /** The data of each column. */
  readonly columns: readonly Group[];
  readonly groups: readonly Group[];
  readonly noise: Noise;
  readonly guide: Noise;
  readonly predictor: Predictor;
  readonly readout: Readout;
  /** Enough to find the right valley, and enough to report. */
  readonly rough: Accuracy;
  readonly fine: Accuracy;
  readonly findings: readonly Finding[];
}

const ROUGH_TOLERANCE = 1e-6;
const FINE_TOLERANCE = 1e-9;
/** A trial that takes this many times the steps of the first guess is far from any good fit, and is given up. */
const STEP_ALLOWANCE = { factor: 20, least: 5000 };

export function fitSettingsOf(model: Model): FitSettings {
  if (!model.fit) throw new ModelError([diagnosticAt(model.text, model.range, problems.noFit())]);
  return model.fit;
}

export function createFitProblem(scenario: Scenario, content: string | Uint8Array): FitProblem {
  const settings = fitSettingsOf(scenario.model);
  const refuse = (problem: Problem) => new ModelError([diagnosticAt(scenario.model.text, settings.range, problem)]);
  if (settings.observe.length === 0) throw refuse(problems.nothingObserved());
  if (settings.estimate.length > LIMITS.fitParameters) throw refuse(problems.tooManyParameters(LIMITS.fitParameters));
  const unknowns = unknownsOf(scenario, settings);
  const { data, findings } = readObservations(scenario, settings, content);
  if (data.length <= unknowns.length) throw refuse(problems.tooFewData(data.length, unknowns.length));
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
  const maxSteps = Math.max(STEP_ALLOWANCE.least, outcome === 'done' ? STEP_ALLOWANCE.factor * statistics.accepted : 0);
  return {
    scenario,
    settings,
    unknowns,
    data,
    columns,
    groups,
    noise: noiseOf(settings.noise, observed, groups),
    guide: guideOf(observed, columns),
    predictor,
    readout,
    rough: { relativeTolerance: ROUGH_TOLERANCE, maxSteps },
    fine: { relativeTolerance: FINE_TOLERANCE, maxSteps: STEP_ALLOWANCE.factor * maxSteps },
    findings,
  };
}

/** A column that the model could match exactly would get a variance of 0, and all the weight. */
function groupsOf(
  settings: FitSettings,
  columns: Group[],
  observed: Float64Array,
  unknowns: number,
  findings: Finding[],
): Group[] {
  if (settings.noise !== 'normal' || columns.length === 1) return columns;
  const whole = [{ start: 0, end: observed.length }];
  if (settings.variance === 'shared') return whole;
  const thin = columns.findIndex(
    ({ start, end }) =>
      end - start <= unknowns + 1 || observed.subarray(start, end).every((value) => value === observed[start]),
  );
  if (thin < 0) return columns;
  const { value: name, range } = settings.observe[thin].column;
  findings.push({ range, problem: problems.sharedVariance(name) });
  return whole;
}

/** -2 log L, with its expected Hessian: Gauss and Newton's for least squares, Fisher's scoring for counts. */
export function objectiveOf(
  { predictor, readout }: FitProblem,
  coordinates: Coordinates,
  noise: Noise,
  accuracy: Accuracy,
): Objective {
  return (z) => {
    const prediction = predictor.withSlopes(coordinates.valuesAt(z), coordinates.slopesAt(z), readout, accuracy);
    if (!prediction) return undefined;
    const { value, slopes, weights } = noise(prediction.values);
    const size = z.length;
    const [gradient, curvature] = [new Float64Array(size), new Float64Array(size * size)];
    prediction.slopes.forEach((own, a) => {
      for (let i = 0; i < own.length; i++) gradient[a] += slopes[i] * own[i];
      for (let b = 0; b <= a; b++) {
        const other = prediction.slopes[b];
        let sum = 0;
        for (let i = 0; i < own.length; i++) sum += weights[i] * own[i] * other[i];
        curvature[a * size + b] = curvature[b * size + a] = 2 * sum;
      }
    });
    return Number.isFinite(value) && curvature.every(Number.isFinite) ? { value, gradient, curvature } : undefined;
  };
}
