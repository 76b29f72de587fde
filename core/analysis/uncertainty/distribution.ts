/** The distribution of the quantity, and its partial rank correlation with each parameter. */
import { uncertaintyProblems as problems } from '../../diagnostics/catalogue/uncertainty';
import { diagnosticAt } from '../../diagnostics/diagnostic';
import { SolverError } from '../../diagnostics/errors';
import { partialRankCorrelations } from '../../numerics/global-sensitivity';
import { meanOf, quantileOfSorted, sortedOf, varianceOf } from '../../numerics/statistics';
import type { Ensemble } from './ensemble';
import { columnOf, soundRows, type Context } from './part';

const LEVELS = [0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975];
/** Values that agree to this share, as a conserved total does, differ by rounding alone. */
const ROUNDING = 1e-9;
const MOST_BINS = 40;
/** A histogram's range is that of the samples, less any beyond this many times the middle 95%. */
const HISTOGRAM_REACH = 1;

export function varies(values: Float64Array): boolean {
  return Math.sqrt(varianceOf(values)) > ROUNDING * Math.abs(meanOf(values));
}

export function describeQuantity(context: Context, ensemble: Ensemble, label: string, isR0: boolean) {
  const { names, descriptions, first } = context.inputs;
  const { text, range } = context.scenario.model;
  const rows = soundRows(context, ensemble, label);
  if (rows.length < 2) throw new SolverError([diagnosticAt(text, range, problems.allFailed(ensemble.failures))]);
  const values = columnOf(ensemble.rows, 1, 0, rows);
  const sorted = sortedOf(values);
  const columns = names.map((_, j) => columnOf(first, names.length, j, rows));
  const partials = (varies(values) ? partialRankCorrelations(columns, values) : undefined) ?? [];
  const middleOf = (ordered: Float64Array): [number, number] => [
    quantileOfSorted(ordered, 0.025),
    quantileOfSorted(ordered, 0.975),
  ];
  return {
    failed: ensemble.count - rows.length,
    failures: ensemble.failures,
    parameters: Object.fromEntries(
      names.map((name, j) => [name, { distribution: descriptions[j], interval: middleOf(sortedOf(columns[j])) }]),
    ),
    mean: meanOf(values),
    standardDeviation: Math.sqrt(varianceOf(values)),
    quantiles: Object.fromEntries(LEVELS.map((level) => [String(level), quantileOfSorted(sorted, level)])),
    probabilityAboveOne: isR0 ? values.filter((value) => value > 1).length / values.length : null,
    histogram: histogramOf(sorted, middleOf(sorted)),
    prcc: Object.fromEntries(partials.map(({ coefficient }, j) => [names[j], coefficient])),
    prccPValues: Object.fromEntries(partials.map(({ pValue }, j) => [names[j], pValue])),
  };
}

/** Far outliers are not counted in it, since they would squeeze the rest into one bar. */
function histogramOf(sorted: Float64Array, [low, high]: [number, number]): { edges: number[]; counts: number[] } {
  const reach = HISTOGRAM_REACH * (high - low);
  const shown = sorted.subarray(
    sorted.findIndex((value) => value >= low - reach),
    sorted.findLastIndex((value) => value <= high + reach) + 1,
  );
  const [from, to] = [shown[0], shown[shown.length - 1]];
  const bins = to > from ? Math.min(MOST_BINS, Math.ceil(Math.sqrt(shown.length))) : 1;
  const counts = new Array<number>(bins).fill(0);
  for (const value of shown) counts[Math.min(bins - 1, Math.floor((bins * (value - from)) / (to - from)) || 0)]++;
  return { edges: Array.from({ length: bins + 1 }, (_, k) => from + ((to - from) * k) / bins), counts };
}
