/** What a reader must know before quoting a fit. */
import normalCdf from '@stdlib/stats-base-dists-normal-cdf';
import { fitProblems as problems } from '../../diagnostics/catalogue/fit';
import type { Finding, Problem } from '../../diagnostics/diagnostic';
import { meanOf, sumOf } from '../../numerics/statistics';
import type { BestFit } from './best-fit';
import { isConfounded } from './estimates';
import type { Profile } from './profiles';
import type { Estimate, FittedSeries } from './result';
import type { Optimum } from './search';

/** A check of the noise must fail at this level, so that sound fits seldom get a warning. */
const SIGNIFICANCE = 0.01;
/** Fewer rows than this may rise by chance. */
const SHORTEST_RUNNING_TOTAL = 8;
/** Residuals below this share of the data are rounding, and have no pattern worth a word. */
const EXACT_FIT = 1e-5;

/** An interval normally reaches 2 or 3 standard errors either way. */
const MOST_STANDARD_ERRORS = 6;

const isSignificant = (deviations: number): boolean => 1 - normalCdf(deviations, 0, 1) < SIGNIFICANCE;

export function cautionsOnParameters(
  best: BestFit,
  profiles: readonly Profile[],
  estimates: readonly Estimate[],
): Finding[] {
  const { unknowns } = best.problem;
  const all = unknowns.map((_, j) => j);
  const together = (indices: number[], problemOf: (names: string[]) => Problem): Finding[] =>
    indices.length > 0
      ? [{ range: unknowns[indices[0]].range, problem: problemOf(indices.map((j) => unknowns[j].name)) }]
      : [];
  const unlimited = all.filter((j) => estimates[j].limits === 'none');
  const confounded = unlimited.filter((j) => isConfounded(best, profiles[j], j));
  const idle = unlimited.filter((j) => best.information.withoutEffect.includes(j));
  const vague = unlimited.filter((j) => !confounded.includes(j) && !idle.includes(j));

  const singly = all.flatMap((j): Finding[] => {
    const { name, range, hasMin } = unknowns[j];
    const { value, limits, atBound, interval } = estimates[j];
    if (limits === 'none') return [];
    if (atBound) return [{ range, problem: problems.atBound(name, atBound, value, atBound === 'min' && !hasMin) }];
    if (limits === 'both') return [];
    return [{ range, problem: problems.oneSided(name, limits, interval[limits === 'lower' ? 0 : 1] ?? value) }];
  });
  const understated = all.filter((j) => {
    const { value, standardError, interval } = estimates[j];
    return interval.some(
      (end) => Math.abs((end ?? Infinity) - value) > MOST_STANDARD_ERRORS * (standardError ?? Infinity),
    );
  });
  return [
    ...together(understated, problems.understated),
    ...together(idle, problems.noEffect),
    ...together(confounded, problems.confounded),
    ...together(vague, problems.unlimited),
    ...singly,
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
  if (!best.converged) found.push(problems.notConverged());
  if (starts.tried > 1 && starts.agreeing === 1) found.push(problems.foundOnce(starts.tried));
  const isBeyond = ({ parameters, value }: Optimum) =>
    estimates.some(({ interval: [low, high], profile, value: estimate }, j) => {
      const [from, to] = [low ?? -Infinity, high ?? Infinity];
      // Half a side's length again, so that a search that stopped just short of the end does not count.
      const isOutside = parameters[j] < from - (estimate - from) / 2 || parameters[j] > to + (to - estimate) / 2;
      return isOutside && value - optima[0].value < profile.threshold && value - best.value < profile.threshold;
    });
  const rival = optima.find(isBeyond);
  if (rival) found.push(problems.rival(unknowns.map(({ name }, j) => [name, rival.parameters[j]])));
  return found.map((problem) => ({ range: settings.range, problem }));
}

export function cautionsOnNoise(best: BestFit, series: readonly FittedSeries[]): Finding[] {
  const { observe, noise } = best.problem.settings;
  return series.flatMap((each, k) => {
    const found = [
      dependenceIn(each),
      noise === 'poisson' ? overdispersionIn(each, best.information.groups[k].freedom) : undefined,
    ];
    if (noise === 'normal' && !found[0]) found.push(unevenNoiseIn(each));
    return found.flatMap((problem) => (problem ? [{ range: observe[k].column.range, problem }] : []));
  });
}

const isExact = ({ observed, fitted }: FittedSeries): boolean =>
  sumOf(observed.map((value, i) => (value - fitted[i]) ** 2)) <=
  EXACT_FIT ** 2 * sumOf(observed.map((value) => value ** 2));

function dependenceIn(series: FittedSeries): Problem | undefined {
  const { column, kind, observed, residuals } = series;
  if (kind === 'cumulative') return problems.cumulative(column);
  const neverFalls = observed.every((value, i) => i === 0 || value >= observed[i - 1]);
  if (neverFalls && observed.length >= SHORTEST_RUNNING_TOTAL && observed.at(-1) !== observed[0])
    return problems.neverFalls(column);
  const lagged =
    sumOf(residuals.slice(1).map((value, i) => value * residuals[i])) / sumOf(residuals.map((value) => value ** 2));
  return !isExact(series) && isSignificant(lagged * Math.sqrt(residuals.length))
    ? problems.autocorrelated(column, lagged)
    : undefined;
}

/** Pearson's statistic, by Wilson and Hilferty's normal approximation. It does not hold where less than 1 is expected. */
function overdispersionIn({ column, residuals, fitted }: FittedSeries, freedom: number): Problem | undefined {
  const counted = residuals.filter((_, i) => fitted[i] >= 1);
  const left = freedom - (residuals.length - counted.length);
  const ratio = sumOf(counted.map((value) => value ** 2)) / left;
  const spread = 2 / (9 * left);
  return left >= 1 && isSignificant((Math.cbrt(ratio) - 1 + spread) / Math.sqrt(spread))
    ? problems.overdispersed(column, ratio)
    : undefined;
}

/** Koenker's test (1981): the correlation of the squared residuals with the fitted values. */
function unevenNoiseIn(series: FittedSeries): Problem | undefined {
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
