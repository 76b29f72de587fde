/** A posterior as blocks: R0 and the parameters, the forecast, the densities against the priors, and the pairs. */
import type { NoiseSummary, PosteriorResult, PosteriorSummary, PredictedSeries } from '../../analysis/posterior/result';
import { spacedRows } from '../../analysis/posterior/sample';
import { dateText } from '../../data/calendar';
import type { Model } from '../../model/model';
import { MAX_R_HAT, MIN_EFFECTIVE_SIZE } from '../../numerics/chain-diagnostics';
import { meanOf, ranksOf, varianceOf } from '../../numerics/statistics';
import { formatNumber, formatPercent } from '../../text/format-number';
import { counted } from '../../text/list';
import type { Block, Cell, ChartBlock, Headline, TableBlock } from '../block';
import { headline, paragraph, section, table } from '../builders';
import { timeAxis } from '../charts/axes';
import { bandChart } from '../charts/estimation';
import { densityChart, pairChart } from '../charts/posterior';
import { mathsName } from '../main/lines';
import { colourOf, intervalInWords, NOISE_WORDS, SMALL_CHART_HEIGHT } from './fit-blocks';

/** The most strongly correlated pairs are drawn, each with this many of the draws. */
const PAIRS = { most: 10, draws: 500 };
/** The rows of a forecast's table. */
const FORECAST_ROWS = 8;

export function posteriorBlocks(result: PosteriorResult, model: Model): Block[] {
  const grid = { layout: 'grid' } as const;
  return [
    verdict(result),
    ...summaryTable(result),
    ...result.series.flatMap((series, k) => forecastBlocks(series, k, model)),
    ...section('densities', 'Posteriors (bars) against priors (dashed)', densityCharts(result), grid),
    ...section('pairs', 'Pairs, the most strongly correlated first', pairCharts(result), grid),
    ...section('chains', 'Priors and convergence', chainBlocks(result), { collapsed: result.converged }),
  ];
}

function verdict({ converged, r0 }: PosteriorResult): Headline {
  if (!converged)
    return headline('posterior-r0', 'Posterior', 'not converged', 'Do not rely on the numbers that follow.', 'error');
  if (!r0) return headline('posterior-r0', 'Posterior', 'converged', 'The chains agree, and the draws are enough.');
  const { quantiles, probabilityAboveOne: chance } = r0;
  const interval = intervalInWords([quantiles['0.025'], quantiles['0.975']]);
  const draws = chance === 1 ? 'every draw' : chance === 0 ? 'no draw' : `${formatPercent(chance, 3)} of the draws`;
  const meaning = `The posterior median. Its 95% credible interval is ${interval}, and it exceeds 1 in ${draws}.`;
  return headline('posterior-r0', 'R0', formatNumber(quantiles['0.5']), meaning);
}

type Quantity = [name: Cell, summary: NoiseSummary & Partial<PosteriorSummary>];

/** The parameters, then R0 and the noise's parameters. */
function quantitiesOf({ parameters, r0, noiseParameters }: PosteriorResult): Quantity[] {
  return [
    ...Object.entries(parameters).map(([name, summary]): Quantity => [mathsName(name), summary]),
    ...Object.entries({ ...(r0 && { R0: r0 }), ...noiseParameters }),
  ];
}

function summaryTable(result: PosteriorResult): TableBlock[] {
  const rows = quantitiesOf(result).map(([name, { quantiles, mean = null, sd = null }]) => [
    name,
    ...['0.5', '0.025', '0.975'].map((level) => quantiles[level]),
    mean,
    sd,
  ]);
  return table('summary', 'Posteriors, with credible intervals', ['', 'median', '95% from', 'to', 'mean', 'sd'], rows);
}

function forecastBlocks(series: PredictedSeries, k: number, model: Model): Block[] {
  const { column, time, median, fitted, later, predictionLow, predictionHigh } = series;
  const lastFitted = fitted.time[fitted.time.length - 1];
  const ahead = time.flatMap((t, i) => (t > lastFitted ? [i] : []));
  const rings = later.time.length > 0 ? '. Rings are rows that were not fitted' : '';
  const chart = bandChart({
    id: `predicted-${k}`,
    caption: `${column}${ahead.length > 0 ? ' and its forecast' : ''}, with 95% bands for the model (inner) and for new data (outer)${rings}`,
    ...timeAxis(model),
    yTitle: column,
    colour: colourOf(model, k),
    line: { x: time, y: median },
    bands: [{ low: predictionLow, high: predictionHigh }, series],
    points: { x: fitted.time, y: fitted.observed },
    forecast: ahead.length > 0 ? { from: lastFitted, x: later.time, y: later.observed } : undefined,
  });
  const whole = ahead.filter((i) => Number.isInteger(time[i]));
  const listed = (whole.length > 1 ? whole : ahead).toReversed();
  const shown = spacedRows(listed.length, Math.min(listed.length, FORECAST_ROWS)).map((k) => listed[k]);
  const { calendar } = model.time;
  const when = (t: number) => (calendar ? dateText(calendar, t) : t);
  const rows = shown.toReversed().map((i) => [when(time[i]), median[i], predictionLow[i], predictionHigh[i]]);
  const columns = [timeAxis(model).xTitle, 'median', 'new data, 95% from', 'to'];
  const check = `The band for new data holds ${later.covered} of the ${counted(later.time.length, 'later row')} of ${column}.`;
  return [
    chart,
    ...(later.time.length > 0 ? [paragraph(check)] : []),
    ...section(`forecast-section-${k}`, `Forecast of ${column}`, table(`forecast-${k}`, '', columns, rows), {
      collapsed: true,
    }),
  ];
}

function densityCharts({ parameters, r0 }: PosteriorResult): ChartBlock[] {
  const height = SMALL_CHART_HEIGHT;
  const charts = Object.entries(parameters).map(([name, { density, prior }]) => ({
    ...densityChart({ id: `density-${name}`, caption: name, xTitle: name, height, ...density, prior }),
    subject: mathsName(name),
  }));
  if (!r0 || r0.density.heights.length < 2) return charts;
  return [...charts, densityChart({ id: 'r0-density', caption: 'R0', xTitle: 'R0', height, ...r0.density })];
}

function pairCharts({ parameters, draws }: PosteriorResult): ChartBlock[] {
  const columns = Object.keys(parameters).map((name) => {
    const ranks = ranksOf(Float64Array.from(draws[name]));
    const [mean, sd] = [meanOf(ranks), Math.sqrt(varianceOf(ranks))];
    const shown = spacedRows(ranks.length, Math.min(ranks.length, PAIRS.draws)).map((row) => draws[name][row]);
    return { name, shown, scores: ranks.map((rank) => (rank - mean) / sd) };
  });
  const pairs = columns.flatMap((x, j) =>
    columns.slice(j + 1).map((y) => ({ x, y, correlation: meanOf(x.scores.map((score, i) => score * y.scores[i])) })),
  );
  pairs.sort((a, b) => Math.abs(b.correlation) - Math.abs(a.correlation));
  return pairs.slice(0, PAIRS.most).map(({ x, y, correlation }) =>
    pairChart({
      id: `pair-${x.name}-${y.name}`,
      caption: `Rank correlation ${correlation.toFixed(2)}`,
      xTitle: x.name,
      yTitle: y.name,
      height: SMALL_CHART_HEIGHT,
      x: x.shown,
      y: y.shown,
    }),
  );
}

const countOf = ({ draws }: PosteriorResult): number => Object.values(draws)[0].length;

function chainBlocks(result: PosteriorResult): Block[] {
  const { parameters, chains, seed, divergences, noise } = result;
  const priors = Object.entries(parameters).map(([name, { prior }]) => [mathsName(name), prior.description]);
  const rows = quantitiesOf(result).map(([name, { rHat, effectiveSize, tailEffectiveSize }]) => [
    name,
    rHat.toFixed(3),
    Math.round(effectiveSize),
    Math.round(tailEffectiveSize),
  ]);
  const caption = `R-hat should be below ${MAX_R_HAT}, and effective sizes at least ${MIN_EFFECTIVE_SIZE}`;
  return [
    paragraph(
      `${countOf(result)} draws from ${chains} chains of the No-U-Turn sampler (seed ${seed}), with ${NOISE_WORDS[noise]} noise and ${counted(divergences, 'divergent transition')}.`,
    ),
    ...table('priors', '', ['parameter', 'prior'], priors),
    ...table('convergence', caption, ['', 'R-hat', 'effective size', 'in the tails'], rows),
  ];
}

/** The names of the first two columns are those of R's package posterior, and can be no model's. */
export function drawsTable(result: PosteriorResult): TableBlock {
  const [count, columns] = [countOf(result), Object.values(result.draws)];
  const length = count / result.chains;
  const rows = Array.from({ length: count }, (_, row) => [
    Math.floor(row / length) + 1,
    (row % length) + 1,
    ...columns.map((column) => column[row]),
  ]);
  const names = ['.chain', '.iteration', ...Object.keys(result.draws)];
  return { kind: 'table', id: 'draws', caption: `All ${count} draws`, columns: names, rows, fileOnly: true };
}
