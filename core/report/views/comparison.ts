import { strategiesToCompare } from '../../analysis/cost-effectiveness/candidates';
import { compare } from '../../analysis/cost-effectiveness/compare';
import type { ComparedStrategy, CompareResult } from '../../analysis/cost-effectiveness/result';
import { bareName } from '../../model/arrays';
import type { Model } from '../../model/model';
import type { Block, ChartBlock, Paragraph, Section, SeriesStyle } from '../block';
import { paragraph, section } from '../builders';
import { timeAxis } from '../charts/axes';
import { costPlaneChart, willingnessChart } from '../charts/cost-effectiveness';
import { BASELINE_DASH, colourAt, GREY } from '../charts/palette';
import { smallMultiples, type TimeSeriesOptions } from '../charts/time-series';
import { captionedSplit, keysOfGroups, plainLines } from '../groups/plots';
import { seriesOfKind, splitSeries, type Series } from '../groups/series';
import { NO_CURVE, sumOf } from '../main/lines';
import { knownOptimum } from '../main/solve';
import {
  chosenByStrategy,
  columnDefinitions,
  comparisonHeadline,
  narrowTables,
  rankingSections,
  statusOf,
  willingnessTable,
} from '../tables/comparison';
import type { View, ViewContent, ViewInput, ViewRequest } from '../view';

/** More curves than this cannot be told apart in a small plot. The user can tick the others. */
const MAX_DRAWN_BY_DEFAULT = 7;
/** A longer table of words starts folded, or it would bury the plots below it. */
const MAX_OPEN_ROWS = 10;
const DRAWN_INPUT = 'drawn';

const NOTHING_TO_COMPARE =
  'There is nothing to compare yet. Add "controls", each with a "cost", and an "objective": every combination is then solved and ranked. Or name your own under "strategies".';

export const compareView: View = {
  id: 'compare',
  title: 'Compare',
  appliesTo: (model) => model.strategies.length > 0 || model.controls.length + model.choose.length > 0,
  render,
};

/** The strategy that is picked for the other tabs does not narrow this one. */
function render(model: Model, { options: { set }, choices, host }: ViewRequest): ViewContent {
  if (strategiesToCompare(model, { set }).length === 0) {
    return { inputs: [], blocks: [paragraph(NOTHING_TO_COMPARE)] };
  }
  const result = compare(model, {
    set,
    knownOptimum,
    onStrategy: ({ name, index, count }) => host.progress(index / count, `Solving ${name}`),
  });
  return comparisonContent(result, model, choices);
}

export function comparisonContent(result: CompareResult, model: Model, choices: ViewRequest['choices']): ViewContent {
  const { drawn, inputs } = chooseDrawn(result, choices[DRAWN_INPUT]);
  const figures = { result, model, drawn };
  const worth = [costEffectivenessPlane(figures), ...willingnessBands(figures), willingnessTable(result)];
  const { numbers, words } = narrowTables(result);
  const blocks: Block[] = [
    comparisonHeadline(result),
    ...section('worth', 'What is worth its cost', worth),
    ...section('numbers', 'Costs and effects', [
      numbers,
      columnDefinitions(result, model),
      ...chosenByStrategy(result),
    ]),
    ...section('standing', 'Dominance', [words], { collapsed: words.rows.length > MAX_OPEN_ROWS }),
    ...overlays(figures),
    ...rankingSections(result),
  ];
  return { inputs, blocks, diagnostics: result.warnings };
}

/** The field joins its choices with commas, so they must hold none. */
const choiceOf = (name: string): string => name.replaceAll(',', ';').trim();

/** The frontier, then the best of the rest. If not all fit, only one of each set of tied strategies is kept. */
function leadingStrategies({ strategies, ranking, frontier, baseline }: CompareResult): string[] {
  if (ranking.length <= MAX_DRAWN_BY_DEFAULT) return ranking;
  const skipped = new Set([baseline.name]);
  for (const { name, tiedWith } of strategies) {
    if (name === baseline.name || !skipped.has(name)) for (const tied of tiedWith) skipped.add(tied);
  }
  return [...new Set([...frontier, ...ranking])].filter((name) => !skipped.has(name)).slice(0, MAX_DRAWN_BY_DEFAULT);
}

/** Those that the user ticked, or else the leading ones. */
function chooseDrawn(result: CompareResult, ticked = ''): { drawn: string[]; inputs: ViewInput[] } {
  const { strategies, ranking } = result;
  const solved = strategies.map(({ name }) => name).filter((name) => ranking.includes(name));
  const chosen = solved.filter((name) => ticked.split(',').includes(choiceOf(name)));
  const first = leadingStrategies(result);
  const drawn = chosen.length > 0 ? chosen : solved.filter((name) => first.includes(name));
  const input: ViewInput = {
    kind: 'several',
    id: DRAWN_INPUT,
    label: 'Strategies drawn',
    section: 'outcomes',
    choices: solved.map(choiceOf),
    value: drawn.map(choiceOf).join(),
  };
  return { drawn, inputs: solved.length > 1 ? [input] : [] };
}

/** The palette has this many colours. */
const COLOUR_COUNT = 10;
/** More small plots than this in a section are slow to draw and no longer read. */
const MAX_PLOTS = 24;
const MAX_NAMED_POINTS = 16;
/** In pixels. Curves often coincide, so each is a little wider than those on top of it. */
const [THINNEST, WIDTH_STEP, WIDTH_RANGE] = [1.3, 0.9, 3.2];

/** A comparison, and the names of the strategies whose curves are drawn beside the baseline's. */
interface Figures {
  result: CompareResult;
  model: Model;
  drawn: readonly string[];
}

/** The baseline is grey. So are the strategies that are not drawn, if there are too few colours for all. */
function colourOf({ result, drawn }: Figures, name: string): string {
  const all = result.strategies.slice(1).map((each) => each.name);
  const position = (all.length <= COLOUR_COUNT ? all : drawn).indexOf(name);
  return position < 0 ? GREY : colourAt(position);
}

/** Tied strategies are one point. With many points, only the frontier and the baseline are labelled. */
function costEffectivenessPlane(figures: Figures): ChartBlock {
  const { result } = figures;
  const names = result.strategies.map(({ name }) => name);
  const points = result.strategies.flatMap((strategy, position) => {
    const { name, cost, averted, status, tiedWith } = strategy;
    if (cost === null || averted === null || tiedWith.some((tied) => names.indexOf(tied) < position)) return [];
    const [label, onFrontier] = [[name, ...tiedWith].join(' = '), status === 'frontier'];
    const isNamed = onFrontier || position === 0 || names.length <= MAX_NAMED_POINTS;
    const colour = colourOf(figures, name);
    return [{ label, cost, averted, colour, onFrontier, isNamed, note: statusOf(strategy, result) }];
  });
  const caption = 'Cost-effectiveness plane: the line is the efficient frontier; hollow points are dominated';
  return costPlaneChart('plane', caption, points);
}

/** None where one option is best at any willingness to pay. */
function willingnessBands(figures: Figures): ChartBlock[] {
  const bands = figures.result.best.map(({ from, to, strategies }) => ({
    label: strategies.join(' or '),
    colour: colourOf(figures, strategies[0]),
    from,
    to,
  }));
  return bands.length > 1
    ? [willingnessChart('willingness-bands', 'The option with the highest net benefit', bands)]
    : [];
}

/** The infected compartments and the controls, then the other compartments, folded away. */
function overlays(figures: Figures): Section[] {
  const { model } = figures;
  const compartments = seriesOfKind(model, 'compartment');
  const infected = new Set(model.compartments.filter((each) => each.infected).map(({ name }) => bareName(model, name)));
  const isOutcome = ({ name }: Series) => infected.size === 0 || infected.has(name);
  const others = compartments.filter((each) => !isOutcome(each));
  return [
    ...overlay(figures, { id: 'outcomes', title: 'Outcomes' }, 'compartments', compartments.filter(isOutcome)),
    ...overlay(figures, { id: 'controls', title: 'Controls' }, 'controls', seriesOfKind(model, 'control')),
    ...overlay(figures, { id: 'others', title: 'Other compartments', collapsed: true }, 'compartments', others),
  ];
}

/** A line for each strategy. An array that has no total gets a plot for each strategy, with a line for each group. */
function overlay(
  figures: Figures,
  heading: Pick<Section, 'id' | 'title' | 'collapsed'>,
  prefix: string,
  all: readonly Series[],
): Section[] {
  if (all.length === 0) return [];
  const { result, model, drawn } = figures;
  const shown = result.strategies.filter(({ name }, index) => index === 0 || drawn.includes(name));
  const splits = all.map((series) => splitSeries(series, { isTotal: true }));
  const curveIn = ({ trajectory }: ComparedStrategy, members: readonly string[]) =>
    (trajectory ? sumOf(trajectory, members) : undefined) ?? NO_CURVE;
  const charts = all.flatMap((series, k): TimeSeriesOptions | TimeSeriesOptions[] => {
    const [id, split, axis] = [`${prefix}-${series.name}`, splits[k], timeAxis(model)];
    if (split.across === '') {
      const lines = shown.map((each) => ({ ...styleOf(figures, each), ...curveIn(each, split.groups[0].members) }));
      return { id, ...captionedSplit(series, split), ...axis, lines };
    }
    return shown
      .filter(({ name }) => drawn.includes(name))
      .map((each) => ({
        id: `${id}-${each.name}`,
        ...captionedSplit({ name: series.name, description: `strategy ${each.name}` }, split),
        ...axis,
        lines: plainLines(split, (members) => curveIn(each, members)),
      }));
  });
  const key: Paragraph = {
    kind: 'paragraph',
    text: `Dashed: ${result.baseline.name}. Solid: ${drawn.join(', ') || 'none'}.`,
    key: shown.map((each) => styleOf(figures, each)),
  };
  const keys = [...(splits.some(({ across }) => across === '') ? [key] : []), ...keysOfGroups(splits)];
  const cut = charts.length > MAX_PLOTS ? [paragraph(`The first ${MAX_PLOTS} of ${charts.length} are drawn.`)] : [];
  const grid = smallMultiples(heading.id, heading.title, charts.slice(0, MAX_PLOTS));
  return [{ ...grid, ...heading, blocks: [...keys, ...grid.blocks, ...cut] }];
}

function styleOf(figures: Figures, { name }: ComparedStrategy): SeriesStyle {
  const { drawn } = figures;
  const style = { label: name, colour: colourOf(figures, name) };
  const above = drawn.length - 1 - drawn.indexOf(name);
  if (!drawn.includes(name)) return { ...style, dash: BASELINE_DASH, width: THINNEST };
  return { ...style, width: THINNEST + above * Math.min(WIDTH_STEP, WIDTH_RANGE / drawn.length) };
}
