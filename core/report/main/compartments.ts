import { distinct, memoised } from '../../collections';
import { flowGraphOf } from '../../flows/flow-graph';
import { bareName } from '../../model/arrays';
import type { Model } from '../../model/model';
import { connectedComponents, graphOf } from '../../numerics/graph';
import type { Block, Section } from '../block';
import { timeAxis } from '../charts/axes';
import { GREY } from '../charts/palette';
import { smallChart, timeSeriesChart, type Line, type TimeSeriesOptions } from '../charts/time-series';
import { captionedSplit, chooseGrouping, groupLines, isCrowded, keysOfGroups } from '../groups/plots';
import { seriesOf, seriesOfKind, splitSeries, type Grouping, type Series } from '../groups/series';
import type { ViewInput } from '../view';
import { limitLines } from './constraints';
import { keyOf, linesOf, sumOf, type Picture } from './lines';
import { mainRun } from './solve';

const SECTION = 'compartments';
const LAYOUTS = ['separate', 'together'] as const;
const MAX_BY_DEFAULT = 12;

interface Plot extends Pick<TimeSeriesOptions, 'id' | 'caption' | 'subject'> {
  name: string;
  colour: string;
  lines: Line[];
  hasGroups?: boolean;
}

/** The plots of the chosen compartments and definitions, and the fields that choose them. */
export function compartmentsSection(
  picture: Picture,
  choices: Readonly<Partial<Record<string, string>>>,
): { section: Section; inputs: ViewInput[] } {
  const { model } = picture.solution.scenario;
  const varying = mainRun(picture.solution)?.definitions ?? {};
  const compartments = seriesOfKind(model, 'compartment');
  const definitions = seriesOfKind(model, 'definition').filter(({ elements }) =>
    elements.some((name) => Object.hasOwn(varying, name)),
  );
  const all = [...compartments, ...totalsOf(model), ...definitions];
  const wanted = new Set(choices.series?.split(','));
  const isChosen = choices.series === '' || all.some(({ name }) => wanted.has(name));
  const names = isChosen ? wanted : defaultNames(model);
  const shown = all.filter(({ name }) => names.has(name));
  const layout = LAYOUTS.find((each) => each === choices.layout) ?? LAYOUTS[0];
  const series = shown.filter((each) => 'elements' in each);
  const chosen = chooseGrouping(series, choices, SECTION);
  // In one plot the colours tell the compartments apart, and so cannot tell the groups.
  const { grouping, inputs } = layout === 'together' ? { grouping: { isTotal: true }, inputs: [] } : chosen;

  const plots = shown.flatMap((each) =>
    'elements' in each ? plotsOf(picture, each, grouping) : totalPlot(picture, each),
  );
  const joined = layout === 'together' ? plots.filter(({ hasGroups }) => !hasGroups) : [];
  const apart = plots.filter((plot) => !joined.includes(plot));
  const blocks = [
    ...keyOf(picture),
    ...keysOfGroups(series.map((each) => splitSeries(each, grouping))),
    ...(layout === 'together' ? [together(picture, joined)] : []),
    ...apart.map((plot) =>
      smallChart({ ...plot, ...timeAxis(model), lines: [...limitLines(picture, plot.name), ...plot.lines] }),
    ),
  ];
  const count = compartments.filter(({ name }) => names.has(name)).length;
  const title = `Compartments${count < compartments.length ? ` (${count} of ${compartments.length})` : ''}`;
  const value = shown.map(({ name }) => name).join(',');
  return {
    section: { kind: 'section', id: SECTION, title, layout: 'grid', blocks },
    inputs: [
      { id: 'series', label: 'Series', section: SECTION, kind: 'several', choices: all.map(({ name }) => name), value },
      ...inputs,
      { id: 'layout', label: 'Plots', section: SECTION, kind: 'choice', choices: LAYOUTS, value: layout },
    ],
  };
}

/** Crowded groups are drawn in one run only, so the runs are then compared in a plot of the total beside them. */
function plotsOf(picture: Picture, series: Series, grouping: Grouping): Plot[] {
  const { name, colour, isAdditive } = series;
  const plot = (id: string, how: Grouping): Plot => {
    const split = splitSeries(series, how);
    const lines = groupLines(picture, series, how);
    return { id, name, colour, ...captionedSplit(series, split), lines, hasGroups: split.across !== '' };
  };
  const needsTotal = isAdditive && isCrowded(splitSeries(series, grouping)) && keyOf(picture).length > 0;
  return [plot(`series-${name}`, grouping), ...(needsTotal ? [plot(`total-${name}`, { isTotal: true })] : [])];
}

function totalPlot(picture: Picture, { name, members }: Total): Plot {
  const { model } = picture.solution.scenario;
  const parts = distinct(members.map((member) => bareName(model, member)));
  return {
    id: `series-${name}`,
    name,
    colour: GREY,
    caption: members.length < model.compartments.length ? `Total: ${parts.join(' + ')}` : 'Total of all compartments',
    // A pinned or overlaid model has its own members.
    lines: linesOf(picture, GREY, (run, { scenario }) =>
      sumOf(run, totalsOf(scenario.model).find((total) => total.name === name)?.members ?? []),
    ),
  };
}

/** In a large model, the first few of the uninfected and of the infected. */
function defaultNames(model: Model): Set<string> {
  const namesOf = (list: readonly { name: string }[]) => distinct(list.map(({ name }) => bareName(model, name)));
  const infected = namesOf(model.compartments.filter((each) => each.infected)).slice(0, MAX_BY_DEFAULT / 2);
  const names = distinct([
    ...infected,
    ...namesOf(model.compartments.length > 0 ? model.compartments : model.definitions),
  ]).slice(0, MAX_BY_DEFAULT);
  const set = model.events.flatMap((event) => [...event.set.keys()].map((name) => bareName(model, name)));
  const switched = distinct(set).filter((name) => seriesOf(model).get(name)?.kind === 'definition');
  return new Set([
    ...names,
    ...switched.slice(0, MAX_BY_DEFAULT / 2),
    ...totalsOf(model).flatMap(({ name, isShownAtFirst }) => (isShownAtFirst ? name : [])),
  ]);
}

function together(picture: Picture, plots: readonly Plot[]): Block {
  const lines = plots.flatMap(({ name, colour, lines: own }) => [
    ...limitLines(picture, name),
    ...own.map((line, i) => ({ ...line, colour, label: i === own.length - 1 ? name : `${name}, ${line.label}` })),
  ]);
  return timeSeriesChart({
    id: 'series-together',
    caption: '',
    ...timeAxis(picture.solution.scenario.model),
    lines,
    legend: plots.map(({ name }) => name),
    height: 260,
  });
}

interface Total {
  /** No identifier has a space, so no user's name is this. */
  name: string;
  members: string[];
  isShownAtFirst: boolean;
}

const WHOLE = 'total population';
/** More groups than this are the strata of one population. */
const MOST_POPULATIONS = 4;

/** Hosts and their vectors, or people and the pathogen that they shed, must not be added up. */
const totalsOf = memoised((model: Model): Total[] => {
  const series = seriesOfKind(model, 'compartment');
  const isCounted = ({ indices, isAdditive }: Series) => isAdditive || indices.length === 0;
  const names = series.filter(isCounted).flatMap(({ elements }) => elements);
  if (names.length === 0) return [];
  // The groups of an array are one population, even if nobody moves between them.
  const places = new Map(series.flatMap(({ elements }, place) => elements.map((name) => [name, place])));
  const placeOf = (i: number) => places.get(model.compartments[i].name) ?? 0;
  const links = flowGraphOf(model).populations.flatMap((group) =>
    group.map((i) => [placeOf(group[0]), placeOf(i)] as const),
  );
  const populations = connectedComponents(graphOf(series.length, links))
    .sort(([a], [b]) => a - b)
    .filter((group) => group.length > 1 && group.every((place) => isCounted(series[place])))
    .map((group) => group.flatMap((place) => series[place].elements));
  if (populations.length === 1) return [{ name: WHOLE, members: populations[0], isShownAtFirst: true }];
  if (populations.length === 0 || populations.length > MOST_POPULATIONS) {
    return [{ name: WHOLE, members: names, isShownAtFirst: populations.length > 0 }];
  }
  return [
    ...populations.map((members) => ({
      name: `total with ${bareName(model, members[0])}`,
      members,
      isShownAtFirst: true,
    })),
    { name: WHOLE, members: populations.flat(), isShownAtFirst: false },
  ];
});
