/**
 * The posterior predictive distribution: the model's values under each draw, and new data around them with that draw's
 * noise. A draw keeps one level of the noise at all times. That leaves each time's quantiles as they are, and makes the
 * bands smooth.
 */
import normalQuantile from '@stdlib/stats-base-dists-normal-quantile';
import { datesOf } from '../../data/calendar';
import { posteriorProblems as problems } from '../../diagnostics/catalogue/posterior';
import type { Finding } from '../../diagnostics/diagnostic';
import type { FitSettings } from '../../model/model';
import { gammaQuantile, poissonQuantile } from '../../numerics/quantiles';
import { latinHypercube, type Random } from '../../numerics/sampling';
import { timesOfCurve } from '../fit/curves';
import { isCount } from '../fit/likelihood';
import { Readout } from '../fit/observation-model';
import type { Datum } from '../fit/observations';
import { CONFIDENCE } from '../fit/result';
import type { Progress } from '../host';
import type { PredictedSeries } from './result';
import { drawAt, spacedRows, type Sample } from './sample';
import { traceOf, type Trace } from './traces';

/** An end of a band is then placed to within 0.5% in probability. */
const MAX_DRAWS = 1000;
const LEVELS = [(1 - CONFIDENCE) / 2, 0.5, (1 + CONFIDENCE) / 2];

/** For each group of the data, its σ or k in every draw. Given a draw's n residuals r, σ² = Σ r² / χ²ₙ. */
export function noiseTraces(sample: Sample, random: Random): readonly Trace[] {
  const { problem, accuracy } = sample.density;
  const { settings, groups, predictor, readout, noise, fine } = problem;
  if (isCount(settings.noise)) return sample.dispersions;
  const meanSquares = Array.from({ length: sample.count }, (_, row) => {
    const values = predictor.values(drawAt(sample, row), readout, { ...accuracy, maxSteps: fine.maxSteps });
    return values ? noise(values).dispersions : groups.map(() => NaN);
  });
  return groups.map(({ start, end }, g) => {
    const half = (end - start) / 2;
    const draws = Float64Array.from(meanSquares, (each) => Math.sqrt((half * each[g]) / gammaQuantile(random(), half)));
    const columns = groups.length > 1 ? [settings.observe[g]] : settings.observe;
    const names = columns.map(({ column }) => column.value).join(', ');
    return traceOf(`sd of ${settings.noise === 'lognormal' ? 'log ' : ''}${names}`, draws);
  });
}

/** A new datum as a function of the model's value, at two uniform levels. */
function noisy(noise: FitSettings['noise'], size: number, level: number, other: number): (value: number) => number {
  const normal = normalQuantile(level, 0, 1);
  if (noise === 'normal') return (value) => value + size * normal;
  if (noise === 'lognormal') return (value) => value * Math.exp(size * normal);
  // A negative-binomial count is Poisson with a gamma-distributed mean.
  const factor = noise === 'poisson' ? 1 : gammaQuantile(other, size) / size;
  return (value) => poissonQuantile(level, Math.max(value * factor, 0));
}

export function predictSeries(
  sample: Sample,
  noise: readonly Trace[],
  random: Random,
  findings: Finding[],
  progress: Progress,
): PredictedSeries[] {
  const { problem, accuracy } = sample.density;
  const { settings, scenario, predictor, fine } = problem;
  const inColumn = (data: readonly Datum[], c: number) => data.filter(({ column }) => column === c);
  const heldOut = settings.observe.map((_, c) => inColumn(problem.later, c).filter(({ time }) => time <= scenario.end));
  // Each column is predicted along its curve, and then at each of its later rows.
  const curves = heldOut.map((later, c) =>
    timesOfCurve(problem, [...inColumn(problem.data, c), ...later], scenario.end),
  );
  const grids = curves.map((curve, c) => [...curve, ...heldOut[c]]);
  const readout = new Readout(grids.flat(), settings.observe);
  const rows = spacedRows(sample.count, Math.min(sample.count, MAX_DRAWS));
  const runs = rows.flatMap((row, k) => {
    progress(k / rows.length, 'Forecasting');
    const values = predictor.values(drawAt(sample, row), readout, { ...accuracy, maxSteps: fine.maxSteps });
    return values ? [{ row, values }] : [];
  });
  if (runs.length < rows.length)
    findings.push({ range: settings.range, problem: problems.forecastsFailed(rows.length - runs.length, rows.length) });
  if (runs.length === 0) return [];

  const levels = latinHypercube(runs.length, 2, random);
  return settings.observe.map(({ column, kind }, c) => {
    const sizes = noise.at(noise.length > 1 ? c : 0)?.draws;
    const observers = runs.map(({ row }, k) =>
      noisy(settings.noise, sizes?.[row] ?? 0, levels[2 * k], levels[2 * k + 1]),
    );
    const offset = grids.slice(0, c).flat().length;
    // As in a fit, a column that is never negative gets no negative band.
    const hasNegative =
      inColumn(problem.data, c).some(({ observed }) => observed < 0) ||
      runs.some(({ values }) => values.subarray(offset, offset + grids[c].length).some((value) => value < 0));
    const lowest = hasNegative ? -Infinity : 0;
    const bands = grids[c].map((_, i) => {
      const values = Float64Array.from(runs, (run) => run.values[offset + i]);
      const data = values.map((value, k) => Math.max(observers[k](value), lowest)).sort();
      // Not interpolated, so that the band of a count ends at a count.
      return [values.sort(), data].flatMap((sorted) =>
        LEVELS.map((level) => sorted[Math.floor(level * sorted.length)]),
      );
    });
    const [alongCurve, atLater] = [bands.slice(0, curves[c].length), bands.slice(curves[c].length)];
    const [low, median, high, predictionLow, , predictionHigh] = bands[0].map((_, k) => alongCurve.map((at) => at[k]));
    const [fitted, later] = [inColumn(problem.data, c), heldOut[c]].map((data) => ({
      time: data.map(({ time }) => time),
      observed: data.map(({ observed }) => observed),
    }));
    const covered = atLater.filter(
      ([, , , from, , to], i) => later.observed[i] >= from && later.observed[i] <= to,
    ).length;
    const curve = { time: curves[c].map(({ time }) => time), median, low, high, predictionLow, predictionHigh };
    return {
      column: column.value,
      kind,
      fitted,
      later: { ...later, covered },
      ...curve,
      ...datesOf(scenario.model.time.calendar, curve.time),
    };
  });
}
