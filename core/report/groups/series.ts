/** What is plotted, by the names that the file declares: an array is one series, with a group for each label. */
import { distinct, groupBy, memoised } from '../../collections';
import type { Expr } from '../../expression/expression';
import { printText } from '../../expression/print-text';
import { summandsOf } from '../../expression/traverse';
import { arrayNamed, bareName, byBareName, labelsAt } from '../../model/arrays';
import { switchedParameters } from '../../model/events';
import type { Compartment, Declared, Index, Model } from '../../model/model';
import { evaluateInputs, inputsOf } from '../../model/values';
import { colourAt, orderedColour } from '../charts/palette';

export interface Series extends Pick<Declared, 'name' | 'description' | 'range'> {
  kind: 'compartment' | 'control' | 'definition';
  colour: string;
  /** None for a plain name, which is its own only element. */
  indices: readonly Index[];
  elements: readonly string[];
  /** Whether the sum of its elements means anything. */
  isAdditive: boolean;
}

/** One line of a plot: the sum of its members. */
export interface Group {
  label: string;
  colour: string;
  members: readonly string[];
}

/** By bare name. The order, which sets the colours, is compartments, controls, definitions. */
export const seriesOf = memoised((model: Model): ReadonlyMap<string, Series> => {
  const amounts = amountsOf(model);
  // A parameter that events set is plotted like a definition.
  const switched = new Set(switchedParameters(model).map((name) => bareName(model, name)));
  const varying = [...model.definitions, ...model.parameters.filter(({ name }) => switched.has(bareName(model, name)))];
  const lists = { compartment: model.compartments, control: model.controls, definition: varying };
  const all = new Map<string, Series>();
  for (const kind of ['compartment', 'control', 'definition'] as const) {
    for (const [name, members] of byBareName<Declared>(model, lists[kind])) {
      const { indices = [], elements = [name], range = members[0].range } = arrayNamed(model, name) ?? {};
      const isAdditive = elements.every((element) => amounts.has(element));
      const [{ description }] = members;
      all.set(name, { name, description, range, kind, colour: colourAt(all.size), indices, elements, isAdditive });
    }
  }
  return all;
});

export const seriesOfKind = (model: Model, kind: Series['kind']): Series[] =>
  [...seriesOf(model).values()].filter((series) => series.kind === kind);

/**
 * The elements that count people, or people in a unit of time: compartments, the rates of flows, and definitions that
 * add those up. A force of infection, a control, a pathogen's concentration and a fraction of one's own group do not.
 */
function amountsOf(model: Model): Set<string> {
  if (model.arrays.length === 0) return new Set();
  const hosts = model.compartments.filter(({ reservoir }) => !reservoir);
  const fractions = fractionsOfGroups(model, hosts);
  const counted = hosts.filter(({ name }) => !fractions.has(name));
  const amounts = new Set(counted.map(({ name }) => name));
  const arrays = model.definitions.filter(({ name }) => bareName(model, name) !== name);
  const terms = arrays.length > 0 ? counted.flatMap(({ derivative }) => summandsOf(derivative)) : [];
  const rates = new Set(terms.map(({ expr }) => printText(expr)));
  const isAmount = (whole: Expr): boolean =>
    summandsOf(whole).every(
      ({ expr }) =>
        (expr.kind === 'symbol' && amounts.has(expr.name)) ||
        rates.has(printText(expr)) ||
        (expr.kind === 'named' && isAmount(expr.args[0])),
    );
  for (const { name, value } of arrays) if (rates.has(name) || isAmount(value.expr)) amounts.add(name);
  return amounts;
}

const ROUNDING = 1e-3;

/** The compartments of arrays in which every group starts with a total of 1. */
function fractionsOfGroups(model: Model, hosts: readonly Compartment[]): Set<string> {
  const valueOf = evaluateInputs(inputsOf(model), new Map());
  const arrays = distinct(hosts.flatMap(({ name }) => arrayNamed(model, bareName(model, name)) ?? []));
  const alike = [...groupBy(arrays, ({ indices }) => [indices.map(({ root }) => root).join()]).values()];
  const isOne = (total: number) => Math.abs(total - 1) < ROUNDING;
  const ofFractions = alike.filter((set) =>
    set[0].elements.every((_, nth) => isOne(set.reduce((total, { elements }) => total + valueOf(elements[nth]), 0))),
  );
  return new Set(ofFractions.flat().flatMap(({ elements }) => elements));
}

/** How the user has asked to see arrays. */
export interface Grouping {
  /** The index whose labels are the lines, where an array has several; by default its first. */
  by?: string;
  isTotal?: boolean;
  /** By index: the position at which an array is shown that can be neither added up nor drawn whole. */
  at?: ReadonlyMap<string, number>;
}

export interface Split {
  groups: Group[];
  /** Such as "by a, summed over p"; empty for a plain name. */
  detail: string;
  /** The indices that the groups run over, as in "i" or "a, p". Empty for one line. */
  across: string;
  /** Those that are held at one label. */
  held: readonly Index[];
}

/** An array with several indices is drawn whole up to this many elements. */
const MOST_UNSLICED = 10;
/** More lines than this only fill the plot. */
const MOST_GROUPS = 32;

export type Divisible = Omit<Series, 'kind' | 'range'>;

export function splitSeries(series: Divisible, { by, isTotal, at }: Grouping = {}): Split {
  const { name, colour, indices, elements, isAdditive } = series;
  if (indices.length === 0 || (isTotal && isAdditive)) {
    const detail = indices.length > 0 ? 'in total' : '';
    return { groups: [{ label: name, colour, members: elements }], detail, across: '', held: [] };
  }
  const chosen = indices.findIndex((index) => index.name === by);
  const d = Math.max(0, chosen < 0 ? indices.findIndex(({ root }) => root === by) : chosen);
  const isWhole = !isAdditive && elements.length <= MOST_UNSLICED;
  const others = isWhole ? [] : indices.filter((_, k) => k !== d);
  const held = isAdditive ? [] : others;
  const labelHeld = ({ name: index, labels }: Index) => labels[at?.get(index) ?? 0];
  const labelOf = (index: Index, label: string) => (index.isNumbered ? `${index.name} = ${label}` : label);
  const members = groupBy([...elements.keys()], (nth) => {
    const labels = labelsAt(indices, nth);
    if (held.length > 0 && indices.some((index, k) => k !== d && labels[k] !== labelHeld(index))) return [];
    return [indices.flatMap((index, k) => (isWhole || k === d ? labelOf(index, labels[k]) : [])).join(', ')];
  });
  const all = [...members];
  const kept = evenlyPicked(all, MOST_GROUPS);
  const groups = kept.map(([label, places], k) => ({
    label,
    colour: orderedColour(k, kept.length),
    members: places.map((nth) => elements[nth]),
  }));
  const names = (list: readonly Index[]) => list.map((index) => index.name).join(', ');
  const across = names(isWhole ? indices : [indices[d]]);
  const detail = [
    `by ${across}`,
    ...(isAdditive && others.length > 0 ? [`summed over ${names(others)}`] : []),
    ...held.map((index) => `${index.name} = ${labelHeld(index)}`),
    ...(kept.length < all.length ? [`${kept.length} of ${all.length} groups`] : []),
  ];
  return { groups, detail: detail.join(', '), across, held };
}

/** At most `most` items at equal steps, with the first and the last. */
export function evenlyPicked<Item>(items: readonly Item[], most: number): Item[] {
  if (items.length <= most) return [...items];
  return Array.from({ length: most }, (_, k) => items[Math.round((k * (items.length - 1)) / (most - 1))]);
}
