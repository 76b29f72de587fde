/** What the runs show at each time: pointwise bands on the trajectories, and the PRCC of one series. */
import { datesOf } from '../../data/calendar';
import { uncertaintyProblems as problems } from '../../diagnostics/catalogue/uncertainty';
import { TIME_NAME } from '../../expression/expression';
import { arrayNamed, byBareName } from '../../model/arrays';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { summandsOf, totalOf, writtenName } from '../../model/selection';
import { END_KEY } from '../../model/values';
import { followersOf, movedBy } from '../../model/vary';
import { PartialRankCorrelation } from '../../numerics/global-sensitivity';
import { quantileOfSorted, sortedOf } from '../../numerics/statistics';
import { evenTimes } from '../../simulation/plot-times';
import { CONFIDENCE } from '../fit/result';
import { changesInTime, readQuantity } from '../quantity';
import { varies } from '../spread';
import { columnOf, emptyPlan, ensembleOf, successfulRows, type Context, type Plan } from './ensemble';
import { ENSEMBLE_TOLERANCE } from './measures';
import type { Bands, PrccOverTime, UncertaintyResult } from './result';

type OverTime = Pick<UncertaintyResult, 'bands' | 'prccOverTime'>;
export const NOTHING_OVER_TIME: OverTime = { bands: null, prccOverTime: null };

/** More samples would not change a band visibly. These limits keep the runs' memory near 32 MB. */
const BAND_LIMITS = { samples: 1000, compartments: 40, intervals: 100 };

export function planOverTime(context: Context, of: string | undefined): Plan<OverTime> {
  const { scenario, inputs, samples, findings } = context;
  const { model, start, end } = scenario;
  if (
    followersOf(scenario, movedBy(scenario, inputs.names)).some(({ name }) => name === TIME_NAME || name === END_KEY)
  ) {
    findings.push({ range: model.time.end.range, problem: problems.noBands() });
    return emptyPlan(NOTHING_OVER_TIME);
  }
  const times = evenTimes(start, end, BAND_LIMITS.intervals);
  const isInfected = (i: number): number => Number(model.compartments[i].infected);
  const infectedFirst = model.compartments.map((_, i) => i).sort((a, b) => isInfected(b) - isInfected(a));
  const singles = infectedFirst.slice(0, BAND_LIMITS.compartments).sort((a, b) => a - b);
  const arrays = model.arrays.filter(({ kind }) => kind === 'compartment');
  const names = [...singles.map((i) => model.compartments[i].name), ...arrays.map(({ name }) => totalOf(model, name))];
  const compartments = names.map((name) => summandsOf(model, name).map((each) => scenario.system.states.indexOf(each)));
  const count = Math.min(samples, BAND_LIMITS.samples);
  const series = seriesBehind(scenario, of);
  const ensemble = ensembleOf(context, { kind: 'trajectories', times, compartments, of: series }, count);

  const summarise = (): OverTime => {
    const rows = successfulRows(context, ensemble, 'the bands');
    if (rows.length < 2) return NOTHING_OVER_TIME;
    const valuesOf = (c: number) =>
      times.map((_, k) => columnOf(ensemble.rows, ensemble.width, c * times.length + k, rows));
    const shared = { samples: rows.length, time: times, ...datesOf(model.time.calendar, times) };
    const bands = names.map((name, c) => [name, bandOf(valuesOf(c))] as const);
    const correlations = series !== undefined && correlationsOf(context, rows, valuesOf(compartments.length));
    return {
      bands: { ...shared, compartments: Object.fromEntries(bands) },
      prccOverTime: correlations ? { of: series, ...shared, ...correlations } : null,
    };
  };
  return { ensembles: [ensemble], summarise };
}

function bandOf(valuesByTime: readonly Float64Array[]): Bands['compartments'][string] {
  const sorted = valuesByTime.map(sortedOf);
  const [low, median, high] = [0.025, 0.5, 0.975].map((level) =>
    sorted.map((values) => quantileOfSorted(values, level)),
  );
  return { median, low, high };
}

/** As a formula. Undefined if no compartment holds infected people. */
export function infectedTotal(model: Model): string | undefined {
  const infected = model.compartments.filter((each) => each.infected && !each.reservoir);
  const totals = [...byBareName(model, infected)].flatMap(([bare, members]) =>
    members.length === arrayNamed(model, bare)?.elements.length
      ? totalOf(model, bare)
      : members.map(({ name }) => writtenName(model, name)),
  );
  return totals.join(' + ') || undefined;
}

/** The expression to follow in time: the quantity, or the argument of its first peak or total. For R0, the infected. */
function seriesBehind({ model, system }: Scenario, of: string | undefined): string | undefined {
  const quantity = readQuantity(model, of);
  if (!quantity) return infectedTotal(model);
  const { expr, functionals } = quantity;
  if (functionals.length === 0) return changesInTime(system, expr) ? of?.trim() : undefined;
  return functionals.find(
    ({ level, isOfGroup, argument }) => level === 0 && !isOfGroup && changesInTime(system, argument),
  )?.text;
}

/** Marino, Hogue, Ray and Kirschner (2008). Differences within the solver's error have no ranks that mean anything. */
function correlationsOf(
  { inputs: { names, first } }: Context,
  rows: readonly number[],
  valuesByTime: readonly Float64Array[],
): Pick<PrccOverTime, 'prcc' | 'criticalValue'> | undefined {
  const correlation = PartialRankCorrelation.of(names.map((_, j) => columnOf(first, names.length, j, rows)));
  const byTime = valuesByTime.map((values) =>
    varies(values, ENSEMBLE_TOLERANCE) ? correlation?.coefficients(values) : undefined,
  );
  if (!correlation || !byTime.some(Boolean)) return undefined;
  return {
    prcc: Object.fromEntries(names.map((name, j) => [name, byTime.map((coefficients) => coefficients?.[j] ?? null)])),
    criticalValue: correlation.criticalValue(1 - CONFIDENCE),
  };
}
