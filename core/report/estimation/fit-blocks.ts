/** A fit as blocks: R0 and the estimates, then the fitted curves, the residuals and the profile likelihoods. */
import type { BorrowedLimit, Estimate, FitResult, FittedSeries, Interval } from '../../analysis/fit/result';
import { symbolsOf } from '../../expression/traverse';
import { elementOf } from '../../model/arrays';
import type { Model } from '../../model/model';
import { formatNumber } from '../../text/format-number';
import { counted, listInWords } from '../../text/list';
import type { Block, ChartBlock, Headline, TableBlock } from '../block';
import { headline, paragraph, section, table } from '../builders';
import { timeAxis } from '../charts/axes';
import { bandChart } from '../charts/estimation';
import { colourAt } from '../charts/palette';
import { mathsName } from '../main/lines';

/** Enough digits that the applied values give the same fit, as far as it is shown. */
const APPLIED_DIGITS = 6;
/** The correlations of more estimates than this, where an array is among them, are too wide for a matrix. */
const MOST_CORRELATED = 8;
export const SMALL_CHART_HEIGHT = 110;

export const NOISE_WORDS = {
  normal: 'normal',
  lognormal: 'log-normal',
  poisson: 'Poisson',
  'negative-binomial': 'negative-binomial',
};

export function intervalInWords([low, high]: Interval): string {
  return `${formatNumber(low ?? -Infinity)} to ${formatNumber(high ?? Infinity)}`;
}

export function fitBlocks(result: FitResult, model: Model): Block[] {
  const residuals = result.series.map((series, k) => residualChart(series, k, model));
  const profiles = Object.entries(result.estimates).map(profileChart);
  return [
    ...fitHeadline(result),
    ...estimateTable(result),
    ...(result.converged ? [applyButton(result)] : []),
    ...result.series.flatMap((series, k) => [
      curveChart(series, k, model),
      ...forecastInWords(series).map((text) => paragraph(text)),
    ]),
    ...qualityTable(result),
    ...section('residuals', 'Residuals, in standard deviations', residuals, { layout: 'grid' }),
    ...section('profiles', 'Profile likelihoods: each interval ends at the dashed line', profiles, { layout: 'grid' }),
    ...correlationTable(result, model),
  ];
}

function fitHeadline({ r0, converged, unidentifiable }: FitResult): Headline[] {
  if (!converged) {
    return [headline('fitted-r0', 'Fit', 'not converged', 'What follows is only the last attempt.', 'error')];
  }
  if (!r0) return [];
  const caution = unidentifiable.length > 0 ? ` The data cannot identify ${listInWords(unidentifiable)}.` : '';
  const borrowed = r0.borrowedLimits.length > 0 ? ` (${borrowedInWords(r0.borrowedLimits)})` : '';
  const meaning = `At the best fit. Its 95% interval is ${intervalInWords(r0.interval)}${borrowed}.${caution}`;
  return [headline('fitted-r0', 'R0', formatNumber(r0.value), meaning, caution || borrowed ? 'warning' : 'neutral')];
}

export const borrowedInWords = (limits: readonly BorrowedLimit[]): string =>
  limits.map(({ end, parameter, bound }) => `${end} limit set by the ${bound} of ${parameter}`).join('; ');

/** One sentence, or none without later rows. */
export function forecastInWords({ column, forecast }: FittedSeries): string[] {
  if (!forecast?.time.length) return [];
  const { observed, predictionHigh, inside } = forecast;
  const above = observed.filter((value, i) => value > predictionHigh[i]).length;
  const below = observed.length - inside - above;
  const misses = [...(above > 0 ? [`${above} above it`] : []), ...(below > 0 ? [`${below} below it`] : [])];
  return [
    `Of ${counted(observed.length, 'later value')} of "${column}", not used in the fit, ${inside} ${inside === 1 ? 'falls' : 'fall'} in the 95% prediction band${misses.length > 0 ? `, with ${listInWords(misses)}` : ''}.`,
  ];
}

export function remarkOn({ limits, atBound, borrowedLimits }: Estimate): string {
  if (borrowedLimits.length > 0) return `${atBound ? `at its ${atBound}; ` : ''}${borrowedInWords(borrowedLimits)}`;
  if (limits === 'none') return 'not identifiable';
  if (atBound) return `at its ${atBound}`;
  return limits === 'both' ? '' : `${limits} limit only`;
}

function estimateTable({ estimates, converged }: FitResult): TableBlock[] {
  const hasRemarks = converged && Object.values(estimates).some(remarkOn);
  const finite = (cell: number | null) => (cell === null || Number.isFinite(cell) ? cell : formatNumber(cell));
  const rows = Object.entries(estimates).map(([name, estimate]) => {
    const { value, standardError, interval } = estimate;
    const numbers = [value, standardError, interval[0] ?? -Infinity, interval[1] ?? Infinity].map(finite);
    return [mathsName(name), ...numbers, ...(hasRemarks ? [remarkOn(estimate)] : [])];
  });
  const columns = ['', 'estimate', 'std. error', '95% from', 'to', ...(hasRemarks ? ['note'] : [])];
  return table('estimates', 'Estimates, with profile-likelihood intervals', columns, rows);
}

/** A value that is large beside its interval, such as a year, keeps more digits. One at a bound stays exactly there. */
function applyButton({ estimates }: FitResult): Block {
  const rounded = ({ value, atBound, interval: [low, high] }: Estimate): number => {
    const needed = Math.ceil(Math.log10(Math.abs(value) / ((high ?? Infinity) - (low ?? -Infinity)))) + 3;
    return atBound ? value : Number(value.toPrecision(Math.min(Math.max(APPLIED_DIGITS, needed || 0), 15)));
  };
  const values = Object.fromEntries(Object.entries(estimates).map(([name, estimate]) => [name, rounded(estimate)]));
  return { kind: 'apply', label: 'Apply estimates', values };
}

/** The compartment's colour, if the column observes exactly one compartment. */
export function colourOf({ fit, compartments }: Model, column: number): string {
  const observation = fit?.observe[column];
  const [only, ...others] = observation?.kind === 'value' ? symbolsOf([observation.quantity.expr]) : [];
  const index = others.length === 0 ? compartments.findIndex(({ name }) => name === only) : -1;
  return colourAt(index >= 0 ? index : compartments.length + column);
}

/** What the chart of a forecast adds. */
export const FORECAST_WORDS = 'After the dashed line the curve is a forecast, and open points were not fitted';

function curveChart({ column, time, observed, curve, forecast }: FittedSeries, k: number, model: Model): ChartBlock {
  return bandChart({
    id: `fitted-${k}`,
    caption: `${column} and the fit, with 95% bands for the curve (inner) and for new data (outer)${forecast ? `. ${FORECAST_WORDS}` : ''}`,
    ...timeAxis(model),
    yTitle: column,
    colour: colourOf(model, k),
    line: { x: curve.time, y: curve.value },
    bands: [{ low: curve.predictionLow, high: curve.predictionHigh }, curve],
    points: { x: time, y: observed },
    ...(forecast && { forecast: { from: forecast.from, x: forecast.time, y: forecast.observed } }),
  });
}

function residualChart({ column, time, residuals }: FittedSeries, k: number, model: Model): ChartBlock {
  const points = { x: time.filter((_, i) => Number.isFinite(residuals[i])), y: residuals.filter(Number.isFinite) };
  return bandChart({
    id: `residuals-${k}`,
    caption: column,
    ...timeAxis(model),
    colour: colourOf(model, k),
    height: SMALL_CHART_HEIGHT,
    points,
    levels: [0],
  });
}

/** √deviance is linear on each side where the likelihood is normal, so a few points draw it well. */
function profileChart([name, { profile }]: [string, Estimate]): ChartBlock {
  const line = { x: profile.values, y: profile.rise.map(Math.sqrt) };
  const chart = bandChart({
    id: `profile-${name}`,
    caption: name,
    xTitle: name,
    yTitle: '√deviance',
    height: SMALL_CHART_HEIGHT,
    line,
    points: line,
    levels: [Math.sqrt(profile.threshold)],
  });
  return { ...chart, subject: mathsName(name) };
}

const DISPERSION_WORDS = {
  normal: 'standard deviation',
  lognormal: 'standard deviation of the logarithm',
  'negative-binomial': 'dispersion k',
};

function qualityTable(result: FitResult): TableBlock[] {
  const { noise, observations, sumOfSquares, logLikelihood, aic, series, starts } = result;
  const dispersions = series.flatMap(({ column, dispersion }) => {
    if (noise === 'poisson') return [];
    return [[`${DISPERSION_WORDS[noise]} of ${column}`, dispersion ?? 'as Poisson']];
  });
  const rows = [
    ['sum of squares', sumOfSquares],
    // Models are compared by differences of a few units, which four digits could hide.
    ['log-likelihood', Number.isFinite(logLikelihood) ? logLikelihood.toFixed(2) : formatNumber(logLikelihood)],
    ['AIC', Number.isFinite(aic) ? aic.toFixed(2) : 'none'],
    ...dispersions,
    ['starts that found it', `${starts.agreeing} of ${starts.tried}`],
  ];
  return table('quality', `Fit to ${observations} values with ${NOISE_WORDS[noise]} noise`, ['measure', 'value'], rows);
}

function correlationTable({ estimates, correlations }: FitResult, model: Model): TableBlock[] {
  const known = Object.keys(estimates).flatMap((name, j) =>
    correlations[j][j] === null ? [] : [{ name: mathsName(name), j }],
  );
  if (known.length < 2) return [];
  if (known.length > MOST_CORRELATED && known.some(({ name }) => elementOf(model, name.text))) {
    const pairs = known.flatMap((a, k) =>
      known.slice(k + 1).map((b) => ({ a, b, value: correlations[b.j][a.j] ?? 0 })),
    );
    const strongest = pairs.sort((p, q) => Math.abs(q.value) - Math.abs(p.value)).slice(0, MOST_CORRELATED);
    const caption = `Correlations of the estimates: the strongest ${strongest.length} of ${pairs.length}`;
    return table(
      'correlations',
      caption,
      ['of', 'with', 'correlation'],
      strongest.map(({ a, b, value }) => [a.name, b.name, value]),
    );
  }
  const columns = known.slice(0, -1);
  const rows = known
    .slice(1)
    .map((row) => [row.name, ...columns.map(({ j }) => (j < row.j ? correlations[row.j][j] : null))]);
  return table('correlations', 'Correlations of the estimates', ['', ...columns.map(({ name }) => name)], rows);
}
