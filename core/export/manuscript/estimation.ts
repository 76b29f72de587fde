/** The sections on the fit to data and on sensitivity. */
import { runFit } from '../../analysis/fit/fit';
import { readDataFile } from '../../analysis/fit/problem';
import type { Interval } from '../../analysis/fit/result';
import { thresholdsOfScenario } from '../../analysis/thresholds/thresholds';
import { sourcesOf, usesFit } from '../../analysis/uncertainty/settings';
import { uncertaintyOn } from '../../analysis/uncertainty/uncertainty';
import { arrayNamed, elementOf } from '../../model/arrays';
import type { Observation } from '../../model/model';
import type { ChartBlock, Paragraph } from '../../report/block';
import { paragraph, prose } from '../../report/builders';
import { subjectsOf } from '../../report/derivation/names';
import {
  borrowedInWords,
  fitBlocks,
  FORECAST_WORDS,
  forecastInWords,
  NOISE_WORDS,
  remarkOn,
} from '../../report/estimation/fit-blocks';
import { pInWords, uncertaintyBlocks } from '../../report/estimation/uncertainty-blocks';
import { tornado } from '../../report/main/reproduction';
import { cite } from '../../report/references';
import { leadingElements } from '../../report/tables/groups';
import { r0MapView, uncertaintyOptions } from '../../report/views';
import { formatPercent } from '../../text/format-number';
import { counted } from '../../text/list';
import { isLarge } from '../chapters';
import {
  chartsIn,
  equality,
  float,
  listOf,
  maths,
  numeral,
  passage,
  R0,
  ref,
  subsection,
  tableOf,
  type Item,
  type Study,
} from './study';

const NOT_APPLIED =
  'The model file does not hold these estimates. Every result that is not said to come from the fit uses its own values, and may contradict this section. Write the estimates into the file, and export again.';

const span = ([low, high]: Interval) => [numeral(low ?? -Infinity), ' to ', numeral(high ?? Infinity)];
const OBSERVED = {
  value: '',
  incidence: 'the integral over each interval of ',
  cumulative: 'the running integral of ',
};
/** Values that agree with the estimates to this fraction are the estimates, rounded. */
const SAME_VALUE = 1e-3;

export async function fitItems(study: Study): Promise<Item[]> {
  const { model, scenario, request } = study;
  if (!model.fit || isLarge(model)) return [];
  const data = await readDataFile(request.host, model);
  const { result } = runFit(model, { ...request.options, data }, request.host.progress);
  const { converged, estimates, r0, unidentifiable, starts } = result;
  const hasForecast = result.series.some(({ forecast }) => forecast);
  study.methods
    .push(prose`The likelihood was maximised by Gauss–Newton steps in a trust region, from ${counted(starts.tried, 'starting point')},
    of which ${String(starts.agreeing)} reached the reported fit. Confidence intervals are by profile likelihood, as in
    ${cite('venzon1988')}, and the bands around fitted curves by the delta method.${hasForecast ? ' Those of the forecast are widened to hold the curves along each profile, within its interval.' : ''}`);
  const blocks = fitBlocks(result, model);
  const observed = ({ column, kind, quantity }: Observation) =>
    prose`${OBSERVED[kind]}${study.formula(quantity)} to the series "${column.value}"`;
  const isApplied = Object.entries(estimates).every(
    ([name, { value }]) => Math.abs(scenario.valueOf(name) - value) <= SAME_VALUE * Math.abs(value),
  );
  const rows = Object.entries(estimates).map(([name, { value, standardError, interval }]) => [
    study.symbol(name),
    value,
    standardError,
    interval[0] ?? -Infinity,
    interval[1] ?? Infinity,
    (converged && remarkOn(estimates[name])) || null,
  ]);
  const atBounds = Object.keys(estimates).filter((name) => estimates[name].atBound);
  const unconverged = !converged && 'The search did not converge, and this is only its last attempt.';
  return [
    passage(
      prose`We estimate ${listOf(subjectsOf(model, Object.keys(estimates)))} by maximum likelihood, fitting ${listOf(model.fit.observe.map(observed))}
        (${counted(result.observations, 'observation')}, with ${NOISE_WORDS[result.noise]} errors).`,
      result.noise === 'lognormal' &&
        'The logarithms of the observations are taken as normal about those of the model, so the fitted curve is their median. The likelihood is that of the observations themselves.',
      !converged && 'The search did not converge: what follows is its last attempt, and not an estimate.',
      prose`${ref('estimates')} gives the estimates, and ${ref('fit')} compares the model with the data.`,
      Number.isFinite(result.logLikelihood)
        ? prose`The log-likelihood is ${maths(result.logLikelihood.toFixed(2))} and the AIC is ${maths(result.aic.toFixed(2))}.`
        : 'The model rules out some of the observations, so the likelihood is zero and there is no AIC.',
      ...result.series.flatMap(forecastInWords),
      converged &&
        r0 &&
        prose`At the estimates, ${equality(R0, r0.value)} (95% confidence interval ${span(r0.interval)}${r0.borrowedLimits.length > 0 ? `; ${borrowedInWords(r0.borrowedLimits)}` : ''}).`,
      prose`${ref('profiles')} shows the profile likelihoods.`,
      unidentifiable.length > 0 && prose`The data do not identify ${listOf(unidentifiable.map(study.symbol))}.`,
      atBounds.length > 0 && prose`The estimate lies on a bound for ${listOf(atBounds.map(study.symbol))}.`,
    ),
    ...(isApplied ? [] : [paragraph(NOT_APPLIED, 'warning')]),
    ...study.notes(result.warnings),
    float(
      'estimates',
      passage('The estimates, with their 95% profile-likelihood intervals.', unconverged),
      tableOf(['Parameter', 'Estimate', 'Standard error', 'Lower limit', 'Upper limit', 'Remark'], rows),
    ),
    float(
      'fit',
      passage(
        'The data (points) and the fitted model (line), with 95% bands for the curve (inner) and for new observations (outer).',
        hasForecast && `${FORECAST_WORDS}.`,
        unconverged,
      ),
      chartsIn(blocks, /^fitted-/).map((chart, k) => ({ ...chart, caption: result.series[k].column })),
    ),
    float(
      'profiles',
      'Profile likelihoods. Each interval ends where its profile crosses the dashed line, or else at a bound.',
      chartsIn(blocks, /^profile-/),
    ),
  ];
}

export async function sensitivityItems(study: Study): Promise<Item[]> {
  const { model } = study;
  const local = localSensitivity(study);
  if (isLarge(model)) return local;
  const thresholds = study.solution.r0.value
    ? [...(await study.attempt('Critical values', () => criticalValues(study))), ...(await map(study))]
    : [];
  const global = sourcesOf(model).length > 1 ? await study.attempt('Uncertainty', () => uncertainty(study)) : [];
  return [
    ...subsection('Local sensitivity', local),
    ...subsection('Critical values', inOneParagraph(thresholds)),
    ...subsection('Uncertainty', global),
  ];
}

function inOneParagraph(items: readonly Item[]): Item[] {
  const isText = (item: Item): item is Paragraph => item.kind === 'paragraph' && !item.tone;
  return items.some(isText) ? [passage(...items.filter(isText)), ...items.filter((item) => !isText(item))] : [...items];
}

const MOST_NAMED = 3;

function localSensitivity(study: Study): Item[] {
  const result = study.solution.r0.value;
  const charts = result ? chartsIn(tornado(study.model, result)) : [];
  if (charts.length === 0) return [];
  const bars = charts[0].data.bars.map(({ label, value }) => ({
    symbol: study.symbol(String(label)),
    value: Number(value),
  }));
  const strongest = (sign: number) =>
    bars
      .filter(({ value }) => sign * value > 0)
      .slice(0, MOST_NAMED)
      .map(({ symbol, value }) => prose`${symbol} (${numeral(value, 3)})`);
  const [raising, lowering] = [strongest(1), strongest(-1)];
  const p = ['p', 'z'].find((letter) => !study.names.includes(letter)) ?? '\\mathsf{p}';
  const latex = `\\Upsilon_{${p}} = \\frac{${p}}{R_0}\\,\\frac{\\partial R_0}{\\partial ${p}}`;
  return [
    prose`Following ${cite('chitnis2008')}, the normalised sensitivity index of ${R0} to any parameter ${maths(p)} is`,
    { kind: 'equation', id: 'sensitivity-index', ...maths(latex) },
    passage(
      prose`It is the percentage by which ${R0} changes, to first order, when ${maths(p)} rises by 1%. ${ref('sensitivity')} ranks the indices.`,
      charts[0].data.bars.some(({ label }) => arrayNamed(study.model, String(label))) &&
        'The index of an array is that of a factor on all its elements.',
      raising.length > 0 && prose`The strongest positive influence is that of ${listOf(raising)}.`,
      lowering.length > 0 && prose`The strongest negative influence is that of ${listOf(lowering)}.`,
    ),
    float(
      'sensitivity',
      prose`The sensitivity indices of ${R0} that are largest in size, as defined in ${ref('sensitivity-index')}.`,
      charts,
    ),
  ];
}

function criticalValues(study: Study): Item[] {
  const { criticalValues: all, warnings } = thresholdsOfScenario(study.scenario);
  const wholes = Object.entries(all).filter(([name]) => !elementOf(study.model, name));
  const rows = wholes.flatMap(([name, each]) =>
    each.crossings.flatMap(({ withinBounds, value, belowOne }) =>
      withinBounds ? [[study.varied(name, each), each.value, value, `${belowOne} it`]] : [],
    ),
  );
  if (rows.length === 0) return study.notes(warnings);
  const isPartial = wholes.some(([, { status }]) => status === 'not-searched');
  return [
    prose`${ref('critical-values')} gives the values at which one quantity alone takes ${R0} across 1.${isPartial ? ' Only the most influential were searched.' : ''}`,
    ...study.notes(warnings),
    float(
      'critical-values',
      prose`Critical values within the allowed ranges, each with all else unchanged.`,
      tableOf(['Symbol', 'Given value', 'Critical value', maths('R_0 < 1')], rows),
    ),
  ];
}

async function map(study: Study): Promise<Item[]> {
  const { model, request } = study;
  if (!r0MapView.appliesTo(model)) return [];
  const { blocks, inputs, diagnostics, failure } = await r0MapView.render(model, {
    ...request,
    choices: request.choices[r0MapView.id] ?? {},
  });
  if (failure !== undefined) return study.failed(r0MapView.title, failure, diagnostics);
  // Without the line R0 = 1 a map says little, unless the author has chosen it.
  if (chartsIn(blocks)[0].data.contour.length === 0 && !request.choices[r0MapView.id]) return study.notes(diagnostics);
  const axes = listOf(inputs.flatMap(({ id, value }) => (id === 'x' || id === 'y' ? study.symbol(value) : [])));
  const summary = blocks.find((block) => block.kind === 'paragraph')?.text.replace('present', 'given');
  return [
    prose`${ref('r0-map')} shows how ${R0} depends on ${axes} together.`,
    ...study.notes(diagnostics),
    float('r0-map', passage(prose`${R0} as a function of ${axes}.`, summary), chartsIn(blocks)),
  ];
}

const SAMPLES = {
  'latin-hypercube': 'Latin hypercube samples',
  sobol: 'points of a scrambled Sobol sequence',
  nuts: 'draws from the posterior',
};

/** With more, the table has only a few elements of each array. */
const MOST_SAMPLED = 36;

async function uncertainty(study: Study): Promise<Item[]> {
  const { model, request } = study;
  const options = { ...uncertaintyOptions(model, study.formOf('uncertainty')), ...request.options };
  const result = await uncertaintyOn(request.host, model, options);
  const { from, samples, failed, quantiles, probabilityAboveOne, prcc, prccPValues, sobol, acceptability } = result;
  const blocks = uncertaintyBlocks(result, model);
  const hasSobol = Object.keys(sobol).length > 0;
  const ranked = Object.keys(prcc).sort((a, b) => Math.abs(prcc[b]) - Math.abs(prcc[a]));
  study.methods.push(
    passage(
      `Uncertainty was propagated through ${samples} ${SAMPLES[result.sampling]} (seed ${result.seed})${from === 'fit-and-distributions' ? ', each with a draw from the posterior' : ''}.`,
      ranked.length > 0 && prose`Partial rank correlation coefficients follow ${cite('marino2008')}.`,
      hasSobol && prose`Sobol indices use the estimators of ${cite('saltelli2010')}.`,
    ),
  );
  if (acceptability) {
    const curves = chartsIn(blocks, /^acceptability$/);
    study.acceptability = [
      prose`${ref('acceptability')} gives the acceptability curves of ${cite('fenwick2001')} over ${String(acceptability.samples)} samples of
        the parameters. Each policy was optimised once, at the given values, and then followed in every sample.`,
      float('acceptability', 'The probability that each option is the most cost-effective.', curves),
    ];
  }
  const quantity = probabilityAboveOne === null ? [result.atEnd ? `the final value of ${result.of}` : result.of] : [R0];
  const source = {
    distributions: 'their stated distributions',
    fit: 'their posterior, with the other parameters taken as known',
    'fit-and-distributions': 'their posterior where they were estimated, and otherwise from their stated distributions',
    spread: 'an assumed range around each value',
  }[from];
  const symbolOf = (name: string) => study.varied(name, arrayNamed(model, name) ? { varies: 'factor' } : {});
  const sampled = Object.entries(result.parameters);
  const strongest = sampled.toSorted(([a], [b]) => ranked.indexOf(a) - ranked.indexOf(b));
  const kept = new Set(sampled.length > MOST_SAMPLED ? leadingElements(model, strongest) : sampled);
  const rows = sampled
    .filter((entry) => kept.has(entry))
    .map(([name, { distribution, interval }]) => [
      symbolOf(name),
      from === 'fit' ? null : distribution,
      ...interval,
      ...(ranked.includes(name) ? [prcc[name], pInWords(prccPValues[name])] : [null, null]),
      ...(Object.hasOwn(sobol, name) ? [sobol[name].first, sobol[name].total] : [null, null]),
    ]);
  const columns = ['Parameter', 'Distribution', '2.5%', '97.5%', 'PRCC', 'p-value', 'First order', 'Total'];
  return [
    passage(
      prose`We sample the parameters of ${ref('sampled')} from ${source}. The median of ${quantity} is ${numeral(quantiles['0.5'])}, and 95% of
        the samples lie from ${span([quantiles['0.025'], quantiles['0.975']])} (${ref('histogram')}).`,
      probabilityAboveOne !== null && prose`${R0} exceeds 1 in ${formatPercent(probabilityAboveOne, 4)} of them.`,
      failed > 0 && `Of the ${samples} samples, ${failed} gave no value and are left out.`,
      ranked.length > 0 &&
        prose`The partial rank correlation (PRCC) is strongest with ${listOf(ranked.slice(0, MOST_NAMED).map((name) => prose`${symbolOf(name)} (${numeral(prcc[name], 3)})`))}.`,
      ranked.length > 0 && usesFit(from) && 'Successive draws are correlated, so the p-values are rough.',
    ),
    ...study.notes(result.warnings),
    float(
      'sampled',
      prose`The sampled parameters and their influence on ${quantity}.${kept.size < sampled.length ? ' Of each array, only the leading elements are listed.' : ''}${hasSobol ? ' The last two columns are Sobol indices.' : ''}`,
      tableOf(columns, rows),
    ),
    float('histogram', prose`The distribution of ${quantity} over the samples.`, chartsIn(blocks, /^histogram$/)),
    ...(result.prccOverTime ? prccOverTimeItems(result.prccOverTime.of, chartsIn(blocks, /^prcc-over-time$/)) : []),
  ];
}

const prccOverTimeItems = (series: string, charts: ChartBlock[]): Item[] => [
  prose`${ref('prcc-over-time')} shows how the influence of the parameters on ${series} changes in time.`,
  float(
    'prcc-over-time',
    prose`The PRCC of ${series} with the most influential parameters. Values in the grey band are not significant at 5%.`,
    charts,
  ),
];
