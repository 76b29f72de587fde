import type { OptimizeResult } from '../../control/result';
import { withDate, type Calendar } from '../../data/calendar';
import { bareName } from '../../model/arrays';
import type { Model } from '../../model/model';
import { formatNumber } from '../../text/format-number';
import type { Block, Paragraph, Section } from '../block';
import { paragraph, section, table } from '../builders';
import { timeAxis } from '../charts/axes';
import { heatMapOverTime } from '../charts/heat-map';
import { GREY } from '../charts/palette';
import { smallChart, type Line } from '../charts/time-series';
import {
  captionedSplit,
  chooseGrouping,
  distinctCurves,
  groupLines,
  isCrowded,
  keysOfGroups,
  plainLines,
} from '../groups/plots';
import { seriesOfKind, splitSeries, type Grouping, type Series, type Split } from '../groups/series';
import type { ViewInput } from '../view';
import { DOTTED, mathsName, NO_CURVE, sumOf, THIN, type Picture } from './lines';
import { controlledRun } from './solve';

/** If a control uses less than this fraction of its range, its upper bound is not drawn: it would flatten the curve. */
const MIN_FRACTION_FOR_BOUND = 0.04;
const CONSTANT_FRACTION = 1e-6;
/** Starts whose J differ by less than the solver's tolerance found the same optimum. */
const SAME_OPTIMUM = 1e-3;
const MAX_PLOTS = 24;
const MAX_SWITCHES = 12;

const SECTION = 'controls';
const STYLES = ['lines', 'heat map'] as const;
const CROWDED_HEIGHT = 150;

type Choices = Readonly<Partial<Record<string, string>>>;

/** The plots of the controls, and the fields that choose how arrays are drawn. */
export function controlsContent(picture: Picture, choices: Choices): { blocks: Section[]; inputs: ViewInput[] } {
  const { scenario, optimal, policy } = picture.solution;
  const { model } = scenario;
  const all = seriesOfKind(model, 'control');
  if (all.length === 0 || !(optimal.value ?? policy.value ?? picture.isSolving)) return { blocks: [], inputs: [] };
  const shown = all.slice(0, MAX_PLOTS);
  const { grouping, inputs } = chooseGrouping(shown, choices, SECTION);
  const splits = shown.map((series) => splitSeries(series, grouping));
  const style = STYLES.find((each) => each === choices.controls) ?? STYLES[0];
  if (splits.some(isCrowded))
    inputs.push({ id: 'controls', label: 'Show', section: SECTION, kind: 'choice', choices: STYLES, value: style });
  const isMap = (split: Split) => style === 'heat map' && isCrowded(split);
  const unshown = all.length - shown.length;
  const blocks = [
    ...keysOfGroups(splits.filter((split) => !isMap(split))),
    ...shown.map((series, k) => controlChart(picture, series, grouping, isMap(splits[k]))),
    ...(optimal.value?.converged ? [...switchingNotes(model, optimal.value), ...localOptimaNote(optimal.value)] : []),
    ...(unshown > 0 ? [paragraph(`${unshown} more controls are not drawn. A CSV export has them all.`)] : []),
  ];
  return { blocks: section(SECTION, 'Controls', blocks, { layout: 'grid' }), inputs };
}

export const controlsSection = (picture: Picture, choices: Choices = {}): Section[] =>
  controlsContent(picture, choices).blocks;

function controlChart(picture: Picture, series: Series, grouping: Grouping, isMap: boolean): Block {
  const { solution } = picture;
  const { model, strategy } = solution.scenario;
  const split = splitSeries(series, grouping);
  const isIdle = strategy !== undefined && !series.elements.some((name) => strategy.controls.includes(name));
  const isIterate = split.across !== '' && solution.optimal.value?.converged === false;
  const remark = isIdle ? ' (not optimised)' : isIterate ? ' (last iterate, not optimal)' : '';
  const common = { id: `control-${series.name}`, ...captionedSplit(series, split, remark), ...timeAxis(model) };
  if (isMap) {
    const run = picture.isSolving ? undefined : controlledRun(solution);
    const lines = plainLines(split, (members) => run && sumOf(run, members)).reverse();
    return heatMapOverTime({ ...common, yTitle: split.across, lines });
  }
  const bounds = split.groups.flatMap(({ label, members: [name] }) =>
    boundLines(solution.optimal.value, name).map((line) => ({ ...line, of: label })),
  );
  const kept = split.across === '' ? bounds : sharedBounds(bounds, isCrowded(split));
  const lines = [...kept, ...groupLines(picture, series, grouping)];
  return smallChart({ ...common, linearOnly: true, lines, ...(isCrowded(split) && { height: CROWDED_HEIGHT }) });
}

/** A bound that all groups have is one line. Where they differ, crowded groups have none. */
function sharedBounds(bounds: readonly (Line & { of: string })[], crowded: boolean): Line[] {
  return bounds.slice(0, 2).flatMap((first) => {
    const own = distinctCurves(bounds.filter(({ label, x }) => label === first.label && x.length > 0));
    if (own.length === 1) return own;
    if (own.length === 0 || crowded) return { ...first, ...NO_CURVE };
    return own.map((line) => ({ ...line, label: `${line.of}, ${line.label}` }));
  });
}

function boundLines(optimal: OptimizeResult | undefined, name: string): Line[] {
  const style = { colour: GREY, dash: DOTTED, width: THIN };
  const lines = (lower = NO_CURVE, upper = NO_CURVE) => [
    { label: 'lower bound', ...style, ...lower },
    { label: 'upper bound', ...style, ...upper },
  ];
  if (!optimal || !Object.hasOwn(optimal.bounds, name)) return lines();
  const { min, max } = optimal.bounds[name];
  const usedFraction = optimal.controls[name].reduce(
    (largest, u, k) => Math.max(largest, (u - min[k]) / (max[k] - min[k]) || 0),
    0,
  );
  const curve = (y: number[]) => (y.length > 0 ? { x: optimal.time, y } : undefined);
  const isBoundTooFar = usedFraction > CONSTANT_FRACTION && usedFraction < MIN_FRACTION_FOR_BOUND;
  return lines(curve(min), isBoundTooFar ? undefined : curve(max));
}

/** A sentence for each plain control, and one folded table for the elements of arrays. */
function switchingNotes(model: Model, { switchingTimes }: OptimizeResult): Block[] {
  const all = Object.entries(switchingTimes)
    .filter(([, times]) => times.length > 0)
    .map(([name, times]) => {
      const listed = times.slice(0, MAX_SWITCHES).map((time) => formatTime(time, times, model.time.calendar));
      const more = times.length > MAX_SWITCHES ? ` and ${times.length - MAX_SWITCHES} more times` : '';
      return { name, when: `${listed.join(', ')}${more}`, isPlain: bareName(model, name) === name };
    });
  const rows = all.filter(({ isPlain }) => !isPlain).map(({ name, when }) => [mathsName(name), when]);
  return [
    ...all.filter(({ isPlain }) => isPlain).map(({ name, when }) => paragraph(`${name} switches at t = ${when}.`)),
    ...section('switches', 'Switching times', table('switch-table', '', ['control', 'switches at t'], rows), {
      collapsed: true,
    }),
  ];
}

/** Calendar years need more than four digits to say anything. */
export const formatTime = (time: number, among: readonly number[], calendar?: Calendar): string =>
  withDate(calendar, time, formatNumber(time, among.every((each) => Math.abs(each) >= 1000) ? 6 : 4));

function localOptimaNote({ localOptima }: OptimizeResult): Paragraph[] {
  const distinct = localOptima.filter(
    (value, i) => i === 0 || Math.abs(value - localOptima[i - 1]) > SAME_OPTIMUM * Math.abs(value),
  );
  if (distinct.length < 2) return [];
  const values = distinct.map((value) => formatNumber(value)).join(', ');
  const text = `Different initial guesses lead to different local optima: J = ${values}. The best is shown; a better may exist.`;
  return [paragraph(text, 'warning')];
}
