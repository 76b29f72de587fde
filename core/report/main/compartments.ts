import { memoised } from '../../collections';
import { flowGraphOf } from '../../flows/flow-graph';
import type { Model } from '../../model/model';
import type { Trajectory } from '../../simulation/result';
import type { Block, Section } from '../block';
import { timeTitle } from '../charts/axes';
import { colourAt, GREY } from '../charts/palette';
import { smallMultiples, timeSeriesChart, type TimeSeriesOptions } from '../charts/time-series';
import type { ViewInput } from '../view';
import { limitLines } from './controls';
import { captioned, keyOf, linesOf, named, sumOf, type CurveOf, type Picture } from './lines';
import { mainRun, type Solution } from './solve';

const SECTION = 'compartments';
const LAYOUTS = ['separate', 'together'] as const;
const MAX_BY_DEFAULT = 12;

interface Quantity {
  name: string;
  colour: string;
  title: Pick<TimeSeriesOptions, 'caption' | 'subject'>;
  curveOf: CurveOf;
}

/** The plots of the chosen compartments and definitions, and the fields that choose them. */
export function compartmentsSection(
  picture: Picture,
  choices: Readonly<Partial<Record<string, string>>>,
): { section: Section; inputs: ViewInput[] } {
  const { model } = picture.solution.scenario;
  const all = quantitiesOf(picture);
  const wanted = new Set(choices.series?.split(','));
  const isChosen = choices.series === '' || all.some(({ name }) => wanted.has(name));
  const names = isChosen ? wanted : defaultNames(model);
  const shown = all.filter(({ name }) => names.has(name));
  const layout = LAYOUTS.find((each) => each === choices.layout) ?? LAYOUTS[0];

  const charts = layout === 'together' ? [together(picture, shown)] : separately(picture, shown);
  const count = model.compartments.filter(({ name }) => names.has(name)).length;
  const title = `Compartments${count < model.compartments.length ? ` (${count} of ${model.compartments.length})` : ''}`;
  const value = shown.map(({ name }) => name).join(',');
  return {
    section: { kind: 'section', id: SECTION, title, layout: 'grid', blocks: [...keyOf(picture), ...charts] },
    inputs: [
      { id: 'series', label: 'Series', section: SECTION, kind: 'several', choices: all.map(({ name }) => name), value },
      { id: 'layout', label: 'Plots', section: SECTION, kind: 'choice', choices: LAYOUTS, value: layout },
    ],
  };
}

function quantitiesOf({ solution }: Picture): Quantity[] {
  const { model } = solution.scenario;
  const { compartments, controls, definitions } = model;
  const varying = mainRun(solution)?.definitions ?? {};
  const declared = [...compartments, ...controls, ...definitions].map((each, i) => ({
    name: each.name,
    colour: colourAt(i),
    title: captioned(each),
    curveOf: named(each.name),
  }));
  const totals = totalsOf(model).map(({ name, members }) => ({
    name,
    colour: GREY,
    title: {
      caption: members.length < compartments.length ? `Total: ${members.join(' + ')}` : 'Total of all compartments',
    },
    // A pinned or overlaid model has its own members.
    curveOf: (run: Trajectory, { scenario }: Solution) =>
      sumOf(run, totalsOf(scenario.model).find((total) => total.name === name)?.members ?? []),
  }));
  const ofDefinitions = declared.slice(compartments.length + controls.length);
  return [
    ...declared.slice(0, compartments.length),
    ...totals,
    ...ofDefinitions.filter(({ name }) => Object.hasOwn(varying, name)),
  ];
}

/** In a large model, the first few of the uninfected and of the infected. */
function defaultNames(model: Model): Set<string> {
  const { compartments } = model;
  const infected = compartments.filter((each) => each.infected).slice(0, MAX_BY_DEFAULT / 2);
  const names = [...new Set([...infected, ...compartments])].slice(0, MAX_BY_DEFAULT).map(({ name }) => name);
  return new Set([...names, ...totalsOf(model).flatMap(({ name, isShownAtFirst }) => (isShownAtFirst ? name : []))]);
}

function separately(picture: Picture, quantities: readonly Quantity[]): Block[] {
  const xTitle = timeTitle(picture.solution.scenario.model);
  const charts = quantities.map(({ name, colour, title, curveOf }) => ({
    id: `series-${name}`,
    ...title,
    xTitle,
    lines: [...limitLines(picture, name), ...linesOf(picture, colour, curveOf)],
  }));
  return smallMultiples(SECTION, '', charts).blocks;
}

function together(picture: Picture, quantities: readonly Quantity[]): Block {
  const lines = quantities.flatMap(({ name, colour, curveOf }) => [
    ...limitLines(picture, name),
    ...linesOf(picture, colour, curveOf).map((line, i, { length }) => ({
      ...line,
      colour,
      label: i === length - 1 ? name : `${name}, ${line.label}`,
    })),
  ]);
  return timeSeriesChart({
    id: 'series-together',
    caption: '',
    xTitle: timeTitle(picture.solution.scenario.model),
    lines,
    legend: quantities.map(({ name }) => name),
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
  const names = model.compartments.map(({ name }) => name);
  const populations = flowGraphOf(model)
    .populations.filter((group) => group.length > 1)
    .map((group) => group.map((i) => names[i]));
  if (populations.length === 1) return [{ name: WHOLE, members: populations[0], isShownAtFirst: true }];
  if (populations.length === 0 || populations.length > MOST_POPULATIONS) {
    return [{ name: WHOLE, members: names, isShownAtFirst: populations.length > 0 }];
  }
  return [
    ...populations.map((members) => ({ name: `total with ${members[0]}`, members, isShownAtFirst: true })),
    { name: WHOLE, members: populations.flat(), isShownAtFirst: false },
  ];
});
