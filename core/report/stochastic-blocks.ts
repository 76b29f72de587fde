/** Stochastic runs as blocks: the chances in words, then the runs over time, their outcomes, and the reactions. */
import type { RunDistribution, StochasticResult } from '../analysis/stochastic/result';
import { distinct } from '../collections';
import { isError } from '../diagnostics/diagnostic';
import { bareName } from '../model/arrays';
import type { Model } from '../model/model';
import { totalOf } from '../model/selection';
import { formatChance, formatCount, formatNumber } from '../text/format-number';
import { listInWords } from '../text/list';
import type { Block, ChartBlock, Headline, TableBlock } from './block';
import { headline, paragraph, section, sentences, table } from './builders';
import { timeAxis } from './charts/axes';
import { histogramChart } from './charts/estimation';
import { GREY } from './charts/palette';
import { runsChart } from './charts/runs';
import { evenlyPicked, seriesOf } from './groups/series';
import { captioned, mathsName } from './main/lines';

export const RUNS_SECTION = 'runs-over-time';
/** More than these would bury the rest. The result has all. */
const MOST_SERIES = 12;
const MOST_REACTIONS = 40;
/** About one for each pixel of a large plot, and fewer for a small one. */
const MOST_ROWS = { large: 400, small: 120 };
const SMALL_HEIGHT = 110;

/** `shown` is the series of the large plot, by default the first of `plottedNames`. */
export function stochasticBlocks(model: Model, result: StochasticResult, shown?: string): Block[] {
  const { runs, seed, methodNote, branchingNote, extinct, chosen = {} } = result;
  const constants = Object.entries(chosen).map(([name, value]) => `${name} = ${formatNumber(value)}`);
  return [
    ...(isDoubtful(result) ? [paragraph(ONE_READING, 'warning')] : []),
    ...(isUnapplied(result) ? [paragraph(NOT_APPLIED, 'warning')] : []),
    ...(extinct === null ? [paragraph(NO_INFECTED)] : [eliminationOf(model, result, extinct), minorOutbreakOf(result)]),
    ...(extinct !== null && result.branching !== null && branchingNote ? [paragraph(branchingNote)] : []),
    sentences(
      `${formatCount(runs)} ${runs === 1 ? 'run' : 'runs'} with seed ${seed}.`,
      extinct !== null && 'Brackets hold 95% intervals.',
      constants.length > 0 && `The optimum has ${listInWords(constants)}.`,
      methodNote,
    ),
    ...section(RUNS_SECTION, 'Over time', overTime(model, result, shown)),
    ...section('run-outcomes', 'Outcomes', outcomes(model, result), { layout: 'grid' }),
    ...section('reactions', 'Reactions', reactionBlocks(result), { collapsed: !isDoubtful(result) }),
  ];
}

const NO_INFECTED =
  'No compartment is marked "infected": true, so there is no chance of extinction, final size or peak to give.';

const ONE_READING =
  'The file does not settle the reactions, so these figures hold for one reading of it. The warnings say which, and how to write it.';
const NOT_APPLIED =
  'What the strategy leaves to be optimised is at its baseline in these runs. Ask for the "optimal" controls to apply it.';
const NO_DIVIDE = 'The runs do not divide clearly into minor and major outbreaks, so they give no share to compare.';

const OF_READING = ['net-rate', 'unsettled-reaction', 'empty-source', 'not-a-count'];
const isDoubtful = ({ warnings }: StochasticResult): boolean => warnings.some(({ code }) => OF_READING.includes(code));
const isUnapplied = ({ warnings }: StochasticResult): boolean =>
  warnings.some(({ code }) => code === 'strategy-not-optimised');

/** "83%" and "80 to 85%", with a decimal where whole numbers would blur the interval. */
function shareInWords(fraction: number, [low, high]: [number, number]): [string, string] {
  const decimals = high - low < 0.03 ? 1 : 0;
  const ends = [low, high].map((end) => formatChance(end, decimals));
  return [formatChance(fraction, decimals), `${ends[0].replace('%', '')} to ${ends[1]}`];
}

function eliminationOf(model: Model, result: StochasticResult, extinct: number): Headline {
  const { strategy, optimal, minor, time, dates, extinctInterval } = result;
  const [share, interval] = shareInWords(extinct, extinctInterval ?? [0, 1]);
  const end = dates?.at(-1) ?? `t = ${formatNumber(time[time.length - 1], 6)}`;
  const named = isUnapplied(result) ? undefined : model.strategies.find(({ name }) => name === strategy);
  const solved = result.warnings.some(isError) ? 'The last iterate, not optimal,' : 'The optimal control';
  const isFixed = named?.controls.length === 0 && named.choose.length === 0;
  const policy =
    optimal && !isFixed ? `${solved}${named ? ` of "${named.name}"` : ''}` : named && `The strategy "${named.name}"`;
  const meaning = [
    policy
      ? `${policy} eliminates in ${share} of runs (${interval}): the share with nobody infected at the end, ${end}.`
      : `Nobody is infected at the end, ${end}, in ${share} of runs (${interval}).`,
    extinct > (minor?.fraction ?? 0) && 'This counts any outbreak that has run its course.',
  ];
  const tone = isDoubtful(result) ? 'warning' : 'neutral';
  return headline('extinct', 'Elimination', share, meaning.filter(Boolean).join(' '), tone);
}

function minorOutbreakOf(result: StochasticResult): Headline {
  const { branching, branchingNote = '', minor } = result;
  const tone = isDoubtful(result) ? 'warning' : 'neutral';
  const said = (value: string, ...meaning: string[]) =>
    headline('minor', 'Minor outbreak', value, meaning.join(' ').trim(), tone);
  const [share, interval] = minor ? shareInWords(minor.fraction, minor.interval) : [];
  const infections = `${formatCount(minor?.mostInfections ?? 0)} new infection${minor?.mostInfections === 1 ? '' : 's'}`;
  const simulated = minor
    ? `In ${share} of runs (${interval}) the infection died out after at most ${infections}.`
    : NO_DIVIDE;
  if (branching === null) return said(share ?? 'not known', simulated, branchingNote);
  // A power such as (1/R0)^1000 underflows to 0.
  return said(
    formatChance(Math.max(branching, Number.MIN_VALUE), 1),
    'The chance by the branching process.',
    simulated,
  );
}

/** What can be plotted, the infected first. An array's own name stands for its total, and comes before its elements. */
export function plottedNames(model: Model, { quantiles }: StochasticResult): string[] {
  const infected = model.compartments.flatMap(({ name, infected }) => (infected ? bareName(model, name) : []));
  const all = seriesOf(model);
  return distinct([...infected, ...all.keys()])
    .flatMap((name) => distinct([...(all.get(name)?.isAdditive ? [name] : []), ...(all.get(name)?.elements ?? [])]))
    .filter((name) => Object.hasOwn(quantiles, totalOf(model, name)));
}

function overTime(model: Model, result: StochasticResult, shown?: string): Block[] {
  const { time, quantiles, samples, deterministic, mean, sd } = result;
  const names = plottedNames(model, result);
  if (names.length === 0) return [];
  const plot = (name: string, isLarge: boolean): ChartBlock => {
    const key = totalOf(model, name);
    const { colour, description } = seriesOf(model).get(bareName(model, name)) ?? {};
    const detail = isLarge ? ' (50% and 95% bands)' : '';
    const { subject, caption } = captioned({ name, description }, detail, key === name ? '' : ', in all');
    const chart = runsChart({
      id: isLarge ? 'runs' : `runs-${name}`,
      caption,
      ...timeAxis(model),
      colour,
      height: isLarge ? undefined : SMALL_HEIGHT,
      time,
      rows: evenlyPicked([...time.keys()], isLarge ? MOST_ROWS.large : MOST_ROWS.small),
      quantiles: quantiles[key],
      samples: samples.flatMap((sample) => (Object.hasOwn(sample, key) ? [sample[key]] : [])),
      deterministic: deterministic && Object.hasOwn(deterministic, key) ? deterministic[key] : undefined,
      hasLegend: isLarge,
    });
    return { ...chart, subject };
  };
  const large = shown ?? names[0];
  const whole = names.filter((name) => name === bareName(model, name) && name !== large);
  const others = whole.slice(0, MOST_SERIES - 1);
  const last = time.length - 1;
  const rows = [large, ...others].map((name) => {
    const key = totalOf(model, name);
    const solved = deterministic && Object.hasOwn(deterministic, key) ? deterministic[key][last] : null;
    return [
      mathsName(name),
      mean[key][last],
      sd[key][last],
      quantiles[key].low[last],
      quantiles[key].high[last],
      solved,
    ];
  });
  const caption = `At the end${others.length < whole.length ? `: ${rows.length} of ${whole.length + 1} series` : ''}`;
  const small = others.map((name) => plot(name, false));
  return [
    plot(large, true),
    ...section('other-runs', 'The other series', small, { layout: 'grid' }),
    ...table('at-end', caption, ['', 'mean', 'sd', '2.5%', '97.5%', 'deterministic'], rows),
  ];
}

function outcomes({ time }: Model, { finalSize, peak, timeToExtinction }: StochasticResult): Block[] {
  const all: [id: string, title: string, axis: string, RunDistribution | null][] = [
    ['final-size', 'Final size', 'new infections', finalSize],
    ['peak', 'Peak', 'most infected at one time', peak],
    [
      'time-to-extinction',
      'Time to extinction',
      `time from the start${time.unit ? ` (${time.unit})` : ''}`,
      timeToExtinction,
    ],
  ];
  const known = all.flatMap(([id, caption, xTitle, spread]) => (spread ? { id, caption, xTitle, ...spread } : []));
  const charts = known.map(({ id, caption, xTitle, histogram }) =>
    histogramChart({ id, caption, xTitle, yTitle: 'runs', colour: GREY, height: SMALL_HEIGHT, ...histogram }),
  );
  const rows = known.map(({ caption, runs, mean, low, median, high }) => [
    caption,
    String(runs),
    mean,
    low,
    median,
    high,
  ]);
  const isCensored = finalSize && (timeToExtinction?.runs ?? 0) < finalSize.runs;
  const caveat =
    'A run that ends with infected people has no time to extinction, and its final size and peak are those so far.';
  return [
    ...charts,
    ...table('outcomes', '', ['', 'runs', 'mean', '2.5%', 'median', '97.5%'], rows),
    ...(isCensored ? [paragraph(caveat)] : []),
  ];
}

function reactionTable(id: string, caption: string, reactions: StochasticResult['reactions']): TableBlock[] {
  const signed = ([name, change]: [string, number]) => `${name} ${change > 0 ? '+' : ''}${formatNumber(change)}`;
  const rows = reactions.map(({ name, rate, changes }) => [name, rate, Object.entries(changes).map(signed).join(', ')]);
  return table(id, caption, ['reaction', 'rate', 'changes'], rows);
}

function reactionBlocks({ reactions, reactionsPerRun, branchingByCompartment = {} }: StochasticResult): Block[] {
  const listed = reactions.slice(0, MOST_REACTIONS);
  const cut = listed.length < reactions.length ? ` The first ${listed.length} of ${reactions.length} kinds:` : '';
  const chances = Object.entries(branchingByCompartment).map(([name, chance]) => [mathsName(name), chance]);
  const columns = ['one individual in', 'chance that the line dies out'];
  return [
    ...reactionTable('reactions', `A run has ${formatNumber(reactionsPerRun)} reactions on average.${cut}`, listed),
    ...table('branching', 'By the branching process', columns, chances.length > MOST_REACTIONS ? [] : chances),
  ];
}
