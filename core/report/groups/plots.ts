/** Plots with a line for each group, their key, and the fields that choose the groups. */
import { areEqual, distinct } from '../../collections';
import type { Model } from '../../model/model';
import type { Paragraph } from '../block';
import type { Curve } from '../charts/thin';
import type { Line } from '../charts/time-series';
import { captioned, linesOf, NO_CURVE, sumOf, type CurveOf, type Picture } from '../main/lines';
import type { ViewInput } from '../view';
import { Form } from '../views/form';
import { seriesOf, splitSeries, type Group, type Grouping, type Series, type Split } from './series';

const TOTAL = 'total';
/** With more groups, a second line for each would leave none of them legible. */
const MOST_COMPARED = 4;
const CROWDED_WIDTH = 1.4;

export const isCrowded = ({ groups }: Split): boolean => groups.length > MOST_COMPARED;

/** Reads the fields of one section. There is a field only where it would change one of these series. */
export function chooseGrouping(
  all: readonly Series[],
  choices: Readonly<Partial<Record<string, string>>>,
  section: string,
): { grouping: Grouping; inputs: ViewInput[] } {
  const form = new Form(choices);
  const arrays = all.filter(({ indices }) => indices.length > 0);
  const divisible = arrays.filter(
    (series) => series.indices.length > 1 && (series.isAdditive || splitSeries(series).held.length > 0),
  );
  const indices = distinct((divisible.length > 0 ? divisible : arrays.slice(0, 1)).flatMap((series) => series.indices));
  const byIndex = divisible.length > 0 ? indices.map(({ name }) => `by ${name}`) : ['by group'];
  const ways = [...byIndex, ...(arrays.some(({ isAdditive }) => isAdditive) ? [TOTAL] : [])];
  const way = ways.length > 1 ? form.choice(`${section} groups`, 'Groups', ways) : ways[0];
  const by = indices.find(({ name }) => way === `by ${name}`)?.name;
  const held = distinct(arrays.flatMap((series) => splitSeries(series, { by }).held));
  const at = new Map(
    held.map(({ name, labels }) => [name, labels.indexOf(form.choice(`${section} at ${name}`, `At ${name}`, labels))]),
  );
  return { grouping: { by, isTotal: way === TOTAL, at }, inputs: form.inputs.map((input) => ({ ...input, section })) };
}

export const captionedSplit = (series: Pick<Series, 'name' | 'description'>, { detail }: Split, more = '') =>
  captioned(series, more, detail && ` ${detail}`);

/** The members of the same group in a pinned or overlaid model, which may be divided otherwise. */
function membersIn(model: Model, own: Series, grouping: Grouping, { label }: Group): readonly string[] {
  const series = seriesOf(model).get(own.name);
  const isOneLine = splitSeries(own, grouping).across === '';
  const groups = series ? splitSeries(series, { ...grouping, isTotal: isOneLine }).groups : [];
  return groups.find((group) => group.label === label)?.members ?? [];
}

/** Each group in each run. Where they are crowded, only in the most important run that there is so far. */
export function groupLines(picture: Picture, series: Series, grouping: Grouping): Line[] {
  const { model } = picture.solution.scenario;
  const split = splitSeries(series, grouping);
  const curveOf =
    (group: Group): CurveOf =>
    (run, { scenario }) =>
      sumOf(run, scenario.model === model ? group.members : membersIn(scenario.model, series, grouping, group));
  if (split.across === '') return linesOf(picture, series.colour, curveOf(split.groups[0]));
  const crowded = isCrowded(split);
  const byGroup = split.groups.toReversed().map((group) => {
    const runs = linesOf(crowded ? { ...picture, comparisons: [] } : picture, group.colour, curveOf(group));
    const shown = runs.findLast(({ x }) => x.length > 0);
    return runs.map((line, k) => ({
      ...line,
      ...(crowded && { width: CROWDED_WIDTH, ...(line !== shown && NO_CURVE) }),
      label: k === runs.length - 1 ? group.label : `${group.label}, ${line.label}`,
    }));
  });
  // Run by run, so that the most important lies on top.
  return byGroup[0].flatMap((_, k) => byGroup.map((lines) => lines[k]));
}

/** A line for each group, in one run. */
export const plainLines = (split: Split, curveOf: (members: readonly string[]) => Curve | undefined): Line[] =>
  split.groups.toReversed().map(({ label, colour, members }) => ({
    label,
    colour,
    width: isCrowded(split) ? CROWDED_WIDTH : undefined,
    ...(curveOf(members) ?? NO_CURVE),
  }));

/** The first of each set of lines that coincide. */
export const distinctCurves = <Each extends Curve>(lines: readonly Each[]): Each[] =>
  lines.filter(({ y }, k) => lines.findIndex((other) => areEqual(other.y, y)) === k);

/** Says once for all the plots of a section which colour each group has. */
export function keysOfGroups(splits: readonly Split[]): Paragraph[] {
  const sets = new Map(splits.filter(({ across }) => across !== '').map(({ across, groups }) => [across, groups]));
  return Array.from(sets, ([across, groups]) => {
    const prefix = (label: string) => (sets.size > 1 && !label.includes(' = ') ? `${across} = ` : '');
    return {
      kind: 'paragraph',
      text: `From blue to yellow, by ${across}: ${groups.map(({ label }) => label).join('; ')}.`,
      key: groups.map(({ label, colour }) => ({ label: prefix(label) + label, colour })),
    };
  });
}
