/**
 * Summaries of the samples: the distribution of the quantity, its partial rank correlation (PRCC) with each parameter,
 * its Sobol indices, and pointwise bands on the trajectories.
 */
import { uncertaintyProblems as problems } from '../../diagnostics/catalogue/uncertainty';
import { solverError } from '../../diagnostics/errors';
import { TIME_NAME } from '../../expression/expression';
import { END_KEY } from '../../model/values';
import { followersOf } from '../../model/vary';
import { partialRankCorrelations, sobolIndex, type SobolIndex } from '../../numerics/global-sensitivity';
import { meanOf, quantileOfSorted, sortedOf, varianceOf } from '../../numerics/statistics';
import { evenTimes } from '../../simulation/plot-times';
import { CONFIDENCE } from '../fit/result';
import { columnOf, emptyPlan, Ensemble, ensembleOf, successfulRows, type Context, type Plan } from './ensemble';
import type { Bands } from './result';

const LEVELS = [0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975];
/** A smaller coefficient of variation, as that of a conserved total, is rounding error. */
const ROUNDING_TOLERANCE = 1e-9;
const MAX_BINS = 40;
/** The histogram extends beyond the central 95% interval by at most this multiple of its width. */
const HISTOGRAM_MARGIN = 1;

function varies(values: Float64Array): boolean {
  return Math.sqrt(varianceOf(values)) > ROUNDING_TOLERANCE * Math.abs(meanOf(values));
}

export function describeQuantity(context: Context, ensemble: Ensemble, label: string, isR0: boolean) {
  const { names, descriptions, first } = context.inputs;
  const { model } = context.scenario;
  const rows = successfulRows(context, ensemble, label);
  if (rows.length < 2) throw solverError(model, model.range, problems.allFailed(ensemble.failures));
  const values = columnOf(ensemble.rows, 1, 0, rows);
  const sorted = sortedOf(values);
  const columns = names.map((_, j) => columnOf(first, names.length, j, rows));
  const partials = (varies(values) ? partialRankCorrelations(columns, values) : undefined) ?? [];
  const centralIntervalOf = (ordered: Float64Array): [number, number] => [
    quantileOfSorted(ordered, 0.025),
    quantileOfSorted(ordered, 0.975),
  ];
  return {
    failed: ensemble.count - rows.length,
    failures: ensemble.failures,
    parameters: Object.fromEntries(
      names.map((name, j) => [
        name,
        { distribution: descriptions[j], interval: centralIntervalOf(sortedOf(columns[j])) },
      ]),
    ),
    mean: meanOf(values),
    standardDeviation: Math.sqrt(varianceOf(values)),
    quantiles: Object.fromEntries(LEVELS.map((level) => [String(level), quantileOfSorted(sorted, level)])),
    probabilityAboveOne: isR0 ? values.filter((value) => value > 1).length / values.length : null,
    histogram: histogramOf(sorted, centralIntervalOf(sorted)),
    prcc: Object.fromEntries(partials.map(({ coefficient }, j) => [names[j], coefficient])),
    prccPValues: Object.fromEntries(partials.map(({ pValue }, j) => [names[j], pValue])),
  };
}

/** Far outliers are not counted in it, since they would squeeze the rest into one bar. */
function histogramOf(sorted: Float64Array, [low, high]: [number, number]): { edges: number[]; counts: number[] } {
  const margin = HISTOGRAM_MARGIN * (high - low);
  const shown = sorted.subarray(
    sorted.findIndex((value) => value >= low - margin),
    sorted.findLastIndex((value) => value <= high + margin) + 1,
  );
  const [from, to] = [shown[0], shown[shown.length - 1]];
  const bins = to > from ? Math.min(MAX_BINS, Math.ceil(Math.sqrt(shown.length))) : 1;
  const counts = new Array<number>(bins).fill(0);
  for (const value of shown) counts[Math.min(bins - 1, Math.floor((bins * (value - from)) / (to - from)) || 0)]++;
  return { edges: Array.from({ length: bins + 1 }, (_, k) => from + ((to - from) * k) / bins), counts };
}

/** Each row of sample A (`main`) needs a run with column j from sample B, for each j, and a run of B. */
export function planSobol(context: Context, main: Ensemble): Plan<Record<string, SobolIndex>> {
  const { names, first, second } = context.inputs;
  if (!second) return emptyPlan({});
  const size = names.length;
  const ensemble = new Ensemble(main.study, main.count * (size + 1), (from, to) => {
    const points = new Float64Array((to - from) * size);
    for (let run = from, at = 0; run < to; run++) {
      const [row, swapped] = [Math.floor(run / (size + 1)), run % (size + 1)];
      for (let j = 0; j < size; j++)
        points[at++] = (swapped === j || swapped === size ? second : first)[row * size + j];
    }
    return points;
  });
  const summarise = () => {
    successfulRows(context, ensemble, 'the Sobol indices');
    const rows = main.succeeded.filter((row) =>
      ensemble.rows.subarray(row * (size + 1), (row + 1) * (size + 1)).every(Number.isFinite),
    );
    const [a, b] = [columnOf(main.rows, 1, 0, rows), columnOf(ensemble.rows, size + 1, size, rows)];
    if (!varies(a)) return {};
    return Object.fromEntries(
      names.map((name, j) => [name, sobolIndex(a, b, columnOf(ensemble.rows, size + 1, j, rows), CONFIDENCE)]),
    );
  };
  return { ensembles: [ensemble], summarise };
}

/** More samples would not change a band visibly. These limits keep the bands' memory below 32 MB. */
const BAND_LIMITS = { samples: 1000, compartments: 40, intervals: 100 };

export function planBands(context: Context): Plan<Bands | null> {
  const { scenario, inputs, samples, findings } = context;
  const { model, start, end } = scenario;
  if (followersOf(scenario, inputs.names).some(({ name }) => name === TIME_NAME || name === END_KEY)) {
    findings.push({ range: model.time.end.range, problem: problems.noBands() });
    return emptyPlan(null);
  }
  const times = evenTimes(start, end, BAND_LIMITS.intervals);
  const isInfected = (i: number): number => Number(model.compartments[i].infected);
  const infectedFirst = model.compartments.map((_, i) => i).sort((a, b) => isInfected(b) - isInfected(a));
  const compartments = infectedFirst.slice(0, BAND_LIMITS.compartments).sort((a, b) => a - b);
  const count = Math.min(samples, BAND_LIMITS.samples);
  const ensemble = ensembleOf(context, { kind: 'trajectories', times, compartments }, count);
  const summarise = (): Bands | null => {
    const rows = successfulRows(context, ensemble, 'the bands');
    if (rows.length < 2) return null;
    const bands = compartments.map((index, c) => {
      const sorted = times.map((_, k) => sortedOf(columnOf(ensemble.rows, ensemble.width, c * times.length + k, rows)));
      const [low, median, high] = [0.025, 0.5, 0.975].map((level) =>
        sorted.map((values) => quantileOfSorted(values, level)),
      );
      return [model.compartments[index].name, { median, low, high }] as const;
    });
    return { samples: rows.length, time: times, compartments: Object.fromEntries(bands) };
  };
  return { ensembles: [ensemble], summarise };
}
