/** An uncertainty analysis as blocks. */
import { strategiesToCompare } from '../../analysis/cost-effectiveness/candidates';
import type { Acceptability, Bands, PrccOverTime, UncertaintyResult } from '../../analysis/uncertainty/result';
import { usesFit } from '../../analysis/uncertainty/settings';
import { namesOf } from '../../collections';
import { arrayNamed, byBareName } from '../../model/arrays';
import type { Model } from '../../model/model';
import { totalOf } from '../../model/selection';
import { formatNumber, formatPercent } from '../../text/format-number';
import { listInWords } from '../../text/list';
import type { Block, Headline, Section } from '../block';
import { headline, paragraph, section, sentences, table } from '../builders';
import { timeAxis } from '../charts/axes';
import { barChart, intervalBars } from '../charts/bars';
import { bandChart, correlationChart, histogramChart } from '../charts/estimation';
import { colourAt, GREY } from '../charts/palette';
import { timeSeriesChart } from '../charts/time-series';
import { captioned, mathsName } from '../main/lines';
import { leadingElements, omission } from '../tables/groups';
import { intervalInWords, SMALL_CHART_HEIGHT } from './fit-blocks';

/** Charts show this many of the parameters that matter most. The tables have all. */
const MAX_BARS = 15;
const MAX_LINES = 7;
const SMALLEST_P = 1e-4;

type Abridge = <Value>(ranked: [string, Value][]) => [string, Value][];

const percent = (fraction: number): string => formatPercent(fraction, 3);
export const pInWords = (p: number): string => (p < SMALLEST_P ? `< ${SMALLEST_P}` : formatNumber(p, 2));

export function uncertaintyBlocks(result: UncertaintyResult, model: Model, withElements = false): Block[] {
  const abridge: Abridge = (ranked) => (withElements ? ranked : leadingElements(model, ranked));
  const names = Object.keys(result.parameters);
  const factors = names.filter((name) => arrayNamed(model, name));
  const isCut = abridge(Object.entries(result.parameters)).length < names.length;
  const remarks = sentences(
    factors.length > 0 && `Each of ${listInWords(factors)} is varied as one, by a common factor on its elements.`,
    isCut && 'The tables have the strongest elements of each array.',
  );
  const { of, histogram, probabilityAboveOne, bands, acceptability } = result;
  const straddlesOne = probabilityAboveOne !== null && probabilityAboveOne > 0 && probabilityAboveOne < 1;
  const marks = straddlesOne ? [1] : [];
  return [
    ...headlines(result),
    paragraph(methodOf(result)),
    ...(remarks.text ? [omission(remarks.text)] : []),
    histogramChart({ id: 'histogram', caption: `The distribution of ${of}`, xTitle: of, ...histogram, marks }),
    ...section('influence', 'Which parameters matter', [
      ...correlationBlocks(result, abridge),
      ...(result.prccOverTime ? prccOverTimeBlocks(result.prccOverTime, model) : []),
      ...sobolBlocks(result, abridge),
    ]),
    ...(bands ? [bandSection(bands, model, withElements)] : []),
    ...(acceptability ? [acceptabilitySection(acceptability, model)] : []),
    parameterSection(result, abridge),
  ];
}

function headlines(result: UncertaintyResult): Headline[] {
  const { of, quantiles, mean, standardDeviation, probabilityAboveOne, samples, failed } = result;
  const middle = intervalInWords([quantiles['0.025'], quantiles['0.975']]);
  const label = result.atEnd ? `${of} at the end` : of;
  const meaning = `The median. 95% of the samples lie from ${middle}; the mean is ${formatNumber(mean)} and the standard deviation ${formatNumber(standardDeviation)}.`;
  const tone = failed > 0 || result.converged === false ? 'warning' : 'neutral';
  const summary = headline('median', label, formatNumber(quantiles['0.5']), meaning, tone);
  if (probabilityAboveOne === null) return [summary];
  const counted = samples - failed;
  const above = Math.round(probabilityAboveOne * counted);
  const evidence = `R0 exceeds 1 in ${above} of ${counted} samples.`;
  return [summary, headline('above-one', 'Chance that R0 > 1', chanceInWords(above, counted), evidence)];
}

/** The rule of three: an event that is absent from n samples has a probability below 3/n, with 95% confidence. */
function chanceInWords(hits: number, samples: number): string {
  const upperBound = Math.min(1, 3 / samples);
  if (hits === samples) return `over ${formatNumber(Math.floor(1000 * (1 - upperBound)) / 10)}%`;
  return hits === 0 ? `under ${percent(upperBound)}` : percent(hits / samples);
}

function methodOf({ from, sampling, samples, seed, failed }: UncertaintyResult): string {
  const kind = { 'latin-hypercube': 'Latin hypercube samples', sobol: 'Sobol samples', nuts: 'draws' }[sampling];
  const source = {
    distributions: "the parameters' distributions",
    fit: "the fit's posterior, with the other parameters taken as known",
    'fit-and-distributions':
      "the distributions of the parameters that are not estimated, each with a draw from the fit's posterior",
    spread:
      'a fixed percentage around each value. That range is an assumption: give parameters a "distribution" to use what you know',
  }[from];
  return `${samples} ${kind} (seed ${seed}, ${failed === 0 ? 'none' : failed} failed) from ${source}.`;
}

function correlationBlocks(
  { of, prcc, prccPValues, from, standardDeviation }: UncertaintyResult,
  abridge: Abridge,
): Block[] {
  const ranked = Object.entries(prcc).sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
  if (ranked.length === 0) {
    const doubt = standardDeviation > 0 ? ', or there are too few samples' : '';
    return [paragraph(`There are no correlations: ${of} does not vary with these parameters${doubt}.`)];
  }
  const caption = `Partial rank correlation (PRCC) with ${of}`;
  const bars = ranked
    .slice(0, MAX_BARS)
    .map(([label, value]) => ({ label, value, note: `p ${pInWords(prccPValues[label])}` }));
  const rows = abridge(ranked).map(([name, value]) => [mathsName(name), value, pInWords(prccPValues[name])]);
  const caution =
    'Draws from a fit are correlated. Their p-values are rough, and Sobol indices, which need independent parameters, are not given.';
  return [
    barChart({ id: 'prcc', caption, valueTitle: 'PRCC', bars }),
    ...table('prcc-table', caption, ['parameter', 'PRCC', 'p-value'], rows),
    ...(usesFit(from) ? [paragraph(caution)] : []),
  ];
}

function prccOverTimeBlocks({ of, time, prcc, criticalValue, samples }: PrccOverTime, model: Model): Block[] {
  const strength = (name: string) => Math.max(...prcc[name].map((value) => Math.abs(value ?? 0)));
  const names = Object.keys(prcc);
  const strongest = names.toSorted((a, b) => strength(b) - strength(a)).slice(0, MAX_LINES);
  const lines = names.filter((name) => strongest.includes(name)).map((label) => ({ label, y: prcc[label] }));
  const shown =
    lines.length < names.length ? ` Of ${names.length} parameters, the ${lines.length} strongest are drawn.` : '';
  return [
    correlationChart({
      id: 'prcc-over-time',
      caption: `PRCC with ${of} over time`,
      ...timeAxis(model),
      yTitle: 'PRCC',
      lines,
      x: time,
      criticalValue,
    }),
    paragraph(
      `Within the grey band, ±${formatNumber(criticalValue, 2)}, a correlation in ${samples} runs is not significant at 5%.${shown}`,
    ),
  ];
}

function sobolBlocks({ of, sobol }: UncertaintyResult, abridge: Abridge): Block[] {
  const ranked = Object.entries(sobol).sort(([, a], [, b]) => b.total - a.total);
  if (ranked.length === 0) return [];
  const caption = `Sobol indices: fractions of the variance of ${of}, with 95% intervals`;
  const bars = ranked.slice(0, MAX_BARS).flatMap(([label, { first, firstInterval, total, totalInterval }]) => [
    { label, series: 'first order (alone)', value: first, interval: firstInterval },
    { label, series: 'total (with interactions)', value: total, interval: totalInterval },
  ]);
  const rows = abridge(ranked).map(([name, { first, firstInterval, total, totalInterval }]) => [
    mathsName(name),
    first,
    firstInterval[1] - first,
    total,
    totalInterval[1] - total,
  ]);
  return [
    intervalBars({ id: 'sobol', caption, valueTitle: 'fraction of the variance', bars }),
    { kind: 'table', id: 'sobol-table', caption, columns: ['parameter', 'first order', '±', 'total', '±'], rows },
  ];
}

function bandSection({ time, compartments, samples }: Bands, model: Model, withElements: boolean): Section {
  const all = withElements
    ? model.compartments
    : Array.from(byBareName(model, model.compartments), ([name, [first]]) => ({ ...first, name }));
  const blocks = all.flatMap((compartment, index): Block[] => {
    const series = totalOf(model, compartment.name);
    if (!Object.hasOwn(compartments, series)) return [];
    const band = compartments[series];
    const chart = bandChart({
      id: `band-${compartment.name}`,
      caption: compartment.name,
      ...timeAxis(model),
      colour: colourAt(index),
      height: SMALL_CHART_HEIGHT,
      line: { x: time, y: band.median },
      bands: [band],
    });
    return [{ ...chart, ...captioned(compartment, series === compartment.name ? '' : ', in all') }];
  });
  const shown = blocks.length < all.length ? `, for ${blocks.length} of the compartments` : '';
  const title = `Median and 95% band of ${samples} runs${shown}`;
  return { kind: 'section', id: 'bands', title, layout: 'grid', blocks };
}

function acceptabilitySection({ willingnessToPay, probability, best, samples }: Acceptability, model: Model): Section {
  const names = Object.keys(probability);
  const xTitle = 'willingness to pay for a unit averted';
  // As in the comparison, where the baseline is grey.
  const strategies = namesOf(strategiesToCompare(model)).filter((name) => names.includes(name));
  const colourOf = (name: string) => (strategies.includes(name) ? colourAt(strategies.indexOf(name)) : GREY);
  const lines = names.map((label) => ({ label, x: willingnessToPay, y: probability[label], colour: colourOf(label) }));
  const firsts = best.flatMap((name, k) => (name === best[k - 1] ? [] : [k]));
  const rows = firsts.map((first, i) => {
    const next = firsts.at(i + 1) ?? best.length;
    const chances = probability[best[first]].slice(first, next);
    const chance = [...new Set([Math.min(...chances), Math.max(...chances)].map(percent))].join(' to ');
    return [willingnessToPay[first], willingnessToPay[next - 1], best[first], chance];
  });
  const chart = timeSeriesChart({
    id: 'acceptability',
    caption: 'The chance that each option is the most cost-effective',
    xTitle,
    yTitle: 'probability',
    lines,
  });
  const columns = ['from', 'to', 'option', 'chance that it is best'];
  // Without its series the panel does not take the horizontal axis for time, and leaves it out of the zoom.
  const blocks: Block[] = [
    { ...chart, series: undefined },
    ...table('acceptable', `The best option on average, by ${xTitle}`, columns, rows),
    paragraph(
      `Each policy is optimised once and then followed in all ${samples} samples. It is not optimised again for each, since it must be chosen before the parameters are known.`,
    ),
  ];
  return { kind: 'section', id: 'acceptability-section', title: 'Cost-effectiveness acceptability', blocks };
}

function parameterSection({ parameters, prcc }: UncertaintyResult, abridge: Abridge): Section {
  const all = Object.entries(parameters);
  const kept = new Set(abridge(all.toSorted(([a], [b]) => Math.abs(prcc[b]) - Math.abs(prcc[a]) || 0)));
  const rows = all
    .filter((entry) => kept.has(entry))
    .map(([name, { distribution, interval }]) => [mathsName(name), distribution, ...interval]);
  const blocks = table('sampled', '', ['parameter', 'distribution', '95% from', 'to'], rows);
  return { kind: 'section', id: 'inputs', title: 'What was sampled', collapsed: true, blocks };
}
