/** Warnings about a fit: on identifiability, on the search, and on whether the residuals match the noise model. */
import normalCdf from '@stdlib/stats-base-dists-normal-cdf';
import { fitProblems as problems } from '../../diagnostics/catalogue/fit';
import type { Finding, Problem } from '../../diagnostics/diagnostic';
import { meanOf, sumOf } from '../../numerics/statistics';
import { isConfounded } from './estimates';
import { isCount } from './likelihood';
import type { BestFit, Optimum } from './optimum';
import { isStranded } from './plateau';
import type { Profile } from './profile-likelihood';
import type { BorrowedLimit, Estimate, FittedSeries } from './result';
import { isSamePoint } from './search';

/** The level of the tests on the residuals. It is low, so that good fits seldom get a warning. */
const SIGNIFICANCE = 0.01;
/** A count above 0 is improbable if its chance, times the number of rows, is below this. */
const IMPROBABLE = 1e-3;
/** A shorter column may rise in every row by chance, without being cumulative. */
const MIN_CUMULATIVE_ROWS = 8;
/** Residuals below this, relative to the data, are rounding errors and are not tested. */
const EXACT_FIT_TOLERANCE = 1e-5;

/** A 95% interval normally ends 2 or 3 standard errors from the estimate. Beyond this, the standard error misleads. */
const MAX_STANDARD_ERRORS = 6;

const isSignificant = (zScore: number): boolean => 1 - normalCdf(zScore, 0, 1) < SIGNIFICANCE;

export function cautionsOnParameters(
  best: BestFit,
  profiles: readonly Profile[],
  estimates: readonly Estimate[],
  limitsOfR0: readonly BorrowedLimit[] = [],
): Finding[] {
  const { unknowns, settings } = best.problem;
  const all = unknowns.map((_, j) => j);
  const jointFinding = (indices: number[], problemOf: (names: string[]) => Problem): Finding[] =>
    indices.length > 0
      ? [{ range: unknowns[indices[0]].range, problem: problemOf(indices.map((j) => unknowns[j].name)) }]
      : [];
  const isBorrowed = (j: number) => estimates[j].borrowedLimits.length > 0;
  const unlimited = all.filter((j) => estimates[j].limits === 'none' && !isBorrowed(j));
  const confounded = unlimited.filter((j) => isConfounded(best, profiles[j], j));
  const withoutEffect = unlimited.filter((j) => best.information.withoutEffect.includes(j));
  const flat = unlimited.filter((j) => !confounded.includes(j) && !withoutEffect.includes(j));

  const individual = all.flatMap((j): Finding[] => {
    const { name, range, hasMin } = unknowns[j];
    const { value, limits, atBound, interval } = estimates[j];
    if (limits === 'none') return [];
    if (atBound) return [{ range, problem: problems.atBound(name, atBound, value, atBound === 'min' && !hasMin) }];
    if (limits === 'both' || isBorrowed(j)) return [];
    return [{ range, problem: problems.oneSided(name, limits, interval[limits === 'lower' ? 0 : 1] ?? value) }];
  });
  const understated = all.filter((j) => {
    const { value, standardError, interval } = estimates[j];
    return (
      !isBorrowed(j) &&
      interval.some((end) => Math.abs((end ?? Infinity) - value) > MAX_STANDARD_ERRORS * (standardError ?? Infinity))
    );
  });
  return [
    ...jointFinding(understated, problems.understated),
    ...jointFinding(withoutEffect, problems.noEffect),
    ...jointFinding(confounded, problems.confounded),
    ...jointFinding(flat, problems.unlimited),
    ...individual,
    ...all.filter(isBorrowed).map((j) => ({
      range: unknowns[j].range,
      problem: problems.borrowedLimits(`"${unknowns[j].name}"`, estimates[j].borrowedLimits),
    })),
    ...(limitsOfR0.length > 0 ? [{ range: settings.range, problem: problems.borrowedLimits('R0', limitsOfR0) }] : []),
  ];
}

/** `optima` are those of the search, best first. */
export function cautionsOnSearch(
  best: BestFit,
  optima: readonly Optimum[],
  estimates: readonly Estimate[],
  starts: { tried: number; agreeing: number },
): Finding[] {
  const { settings, unknowns } = best.problem;
  const found: Problem[] = [];
  if (!best.converged) {
    const flat = best.flat.map((j) => unknowns[j].name);
    return [
      {
        range: settings.range,
        problem: isStranded(best.problem, best.flat, best.prediction.values)
          ? problems.onPlateau(flat)
          : problems.notConverged(),
      },
    ];
  }
  if (starts.tried > 1 && starts.agreeing === 1) found.push(problems.foundOnce(starts.tried));
  const isOutsideIntervals = ({ parameters, value }: Optimum) =>
    estimates.some(({ interval: [low, high], profile, value: estimate }, j) => {
      const [from, to] = [low ?? -Infinity, high ?? Infinity];
      // Each side is widened by half, so that a search that stopped just outside the interval does not count.
      const isOutside = parameters[j] < from - (estimate - from) / 2 || parameters[j] > to + (to - estimate) / 2;
      return isOutside && value - optima[0].value < profile.threshold && value - best.value < profile.threshold;
    });
  const rival = optima.find((each) => isOutsideIntervals(each) && !isSamePoint(optima[0], each));
  if (rival) found.push(problems.rival(unknowns.map(({ name }, j) => [name, rival.parameters[j]])));
  return found.map((problem) => ({ range: settings.range, problem }));
}

export function cautionsOnNoise(best: BestFit, series: readonly FittedSeries[]): Finding[] {
  const { settings, data, columns, scenario } = best.problem;
  const { observe, noise, to } = settings;
  return series.flatMap((each, k) => {
    const { column, residuals, observed, fitted } = each;
    const rowsWhere = (holds: (i: number) => boolean) =>
      data.slice(columns[k].start, columns[k].end).flatMap(({ place }, i) => (holds(i) ? [place] : []));
    const impossible = rowsWhere((i) => residuals[i] === Infinity);
    const improbable = rowsWhere(
      (i) => isCount(noise) && residuals[i] < Infinity && observed[i] >= 1 && fitted[i] * fitted.length < IMPROBABLE,
    );
    const inRuns = serialDependenceIn(each, observe[k].totals === undefined && settings.layout !== 'cases');
    const found = [
      impossible.length > 0 && problems.impossibleData(column, impossible),
      improbable.length > 0 && problems.improbableCounts(column, improbable),
      inRuns,
      noise === 'poisson' && overdispersionIn(each, best.information.groups[k].freedom),
      noise === 'normal' && !inRuns && heteroscedasticityIn(each),
      to !== undefined &&
        !each.forecast &&
        each.time[each.time.length - 1] < scenario.end &&
        problems.noForecast(column),
    ];
    return found.flatMap((problem) => (problem ? [{ range: observe[k].column.range, problem }] : []));
  });
}

const isExact = ({ observed, fitted }: FittedSeries): boolean =>
  sumOf(observed.map((value, i) => (value - fitted[i]) ** 2)) <=
  EXACT_FIT_TOLERANCE ** 2 * sumOf(observed.map((value) => value ** 2));

function serialDependenceIn(series: FittedSeries, mayBeTotals: boolean): Problem | undefined {
  const { column, kind, observed } = series;
  const residuals = series.residuals.filter(Number.isFinite);
  if (kind === 'cumulative') return problems.cumulative(column);
  const neverFalls = observed.every((value, i) => i === 0 || value >= observed[i - 1]);
  if (mayBeTotals && neverFalls && observed.length >= MIN_CUMULATIVE_ROWS && observed.at(-1) !== observed[0])
    return problems.neverFalls(column);
  const autocorrelation =
    sumOf(residuals.slice(1).map((value, i) => value * residuals[i])) / sumOf(residuals.map((value) => value ** 2));
  return !isExact(series) && isSignificant(autocorrelation * Math.sqrt(residuals.length))
    ? problems.autocorrelated(column, autocorrelation)
    : undefined;
}

/** Pearson's χ² test, by Wilson and Hilferty's approximation. It does not hold for expected counts below 1. */
function overdispersionIn({ column, residuals, fitted }: FittedSeries, degreesOfFreedom: number): Problem | undefined {
  const counted = residuals.filter((_, i) => fitted[i] >= 1);
  const residualFreedom = degreesOfFreedom - (residuals.length - counted.length);
  const ratio = sumOf(counted.map((value) => value ** 2)) / residualFreedom;
  const variance = 2 / (9 * residualFreedom);
  return residualFreedom >= 1 && isSignificant((Math.cbrt(ratio) - 1 + variance) / Math.sqrt(variance))
    ? problems.overdispersed(column, ratio)
    : undefined;
}

/** Koenker's test (1981): the correlation of the squared residuals with the fitted values. */
function heteroscedasticityIn(series: FittedSeries): Problem | undefined {
  const centred = (values: number[]): number[] => {
    const mean = meanOf(values);
    return values.map((value) => value - mean);
  };
  const [squares, levels] = [centred(series.residuals.map((value) => value ** 2)), centred(series.fitted)];
  const dot = (a: number[], b: number[]): number => sumOf(a.map((value, i) => value * b[i]));
  const correlation = dot(squares, levels) / Math.sqrt(dot(squares, squares) * dot(levels, levels));
  return !isExact(series) && isSignificant(correlation * Math.sqrt(levels.length))
    ? problems.unevenNoise(series.column)
    : undefined;
}
