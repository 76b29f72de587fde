import { areEqual, groupBy } from '../../collections';
import type { ConstraintResult, OptimizeResult } from '../../control/result';
import { bareName, elementOf } from '../../model/arrays';
import type { Constraint, Model } from '../../model/model';
import { formatNumber } from '../../text/format-number';
import type { Block, Section } from '../block';
import { paragraph, table } from '../builders';
import { timeAxis } from '../charts/axes';
import { colourAt, RED } from '../charts/palette';
import { smallChart, type Line } from '../charts/time-series';
import { distinctCurves, keysOfGroups, plainLines } from '../groups/plots';
import { splitSeries } from '../groups/series';
import { DOTTED, type Picture } from './lines';

const isOn = ({ kind, value: { expr } }: Constraint, name: string): boolean =>
  kind === 'always' && (expr.kind === 'symbol' || expr.kind === 'named') && expr.name === name;

function limitsOf({ name }: Constraint, optimal: OptimizeResult | undefined): Line[] {
  const series = optimal && Object.hasOwn(optimal.constraints, name) ? optimal.constraints[name].series : undefined;
  return (['min', 'max'] as const).flatMap((side) => {
    const y = series?.[side];
    const style = { label: `${name}: ${side}`, colour: RED, dash: DOTTED, width: 1.5 };
    return optimal && y ? [{ ...style, x: optimal.time, y }] : [];
  });
}

/** The limits of the `always` constraints on exactly this quantity. */
export function limitLines({ solution: { scenario, optimal } }: Picture, name: string): Line[] {
  return scenario.model.constraints.filter((each) => isOn(each, name)).flatMap((each) => limitsOf(each, optimal.value));
}

export function constraintsSection({ solution: { scenario, optimal } }: Picture): Section[] {
  const { model } = scenario;
  const result = optimal.value;
  const solved = model.constraints.filter(({ name }) => result && Object.hasOwn(result.constraints, name));
  if (!result || solved.length === 0) return [];
  // A limit on a plain compartment is drawn on that compartment's plot.
  const plain = model.compartments.filter(({ name }) => !elementOf(model, name));
  const apart = solved.filter((each) => each.kind === 'always' && !plain.some(({ name }) => isOn(each, name)));
  const blocks: Block[] = [
    ...constraintTable(solved, result),
    paragraph(
      `A shadow price is the ${model.objective.maximize ? 'increase' : 'decrease'} of J per unit by which the limit is relaxed.`,
    ),
    ...[...groupBy(apart, ({ name }) => [bareName(model, name)])].flatMap(([name, members]) =>
      constraintPlot(model, name, members, result),
    ),
  ];
  return [{ kind: 'section', id: 'constraints', title: 'Constraints', layout: 'grid', blocks }];
}

/** One constraint, or those of one array, with their limits. */
function constraintPlot(model: Model, name: string, members: readonly Constraint[], result: OptimizeResult): Block[] {
  const { text } = members[0].value;
  const { indices = [], elements = [name] } = elementOf(model, members[0].name)?.array ?? {};
  const split = splitSeries({ name: text, colour: colourAt(0), indices, elements, isAdditive: false });
  const drawn = members.filter((each) => split.groups.some((group) => group.members.includes(each.name)));
  const lines = plainLines(split, ([element]) => {
    const y = drawn.some((each) => each.name === element) ? result.constraints[element].series?.value : undefined;
    return y && { x: result.time, y };
  });
  const all = drawn.flatMap((each) => limitsOf(each, result));
  const limits = distinctCurves(all).map((limit) => {
    const isShared = all.filter(({ y }) => areEqual(y, limit.y)).length === drawn.length;
    return isShared ? { ...limit, label: name + limit.label.slice(limit.label.lastIndexOf(':')) } : limit;
  });
  if (lines.every(({ x }) => x.length === 0)) return [];
  return [
    ...keysOfGroups([split]),
    smallChart({
      id: `constraint-${name}`,
      caption: `${name}: ${text}${split.detail && ` (${split.detail})`}`,
      ...timeAxis(model),
      lines: [...limits, ...lines],
    }),
  ];
}

function constraintTable(constraints: readonly Constraint[], { constraints: results }: OptimizeResult): Block[] {
  const limit = ({ min, max }: ConstraintResult) =>
    [min === null ? '' : `≥ ${formatNumber(min)}`, max === null ? '' : `≤ ${formatNumber(max)}`].join(' ').trim();
  const state = ({ satisfied, active }: ConstraintResult) => (!satisfied ? 'violated' : active ? 'binding' : 'slack');
  const rows = constraints.map(({ name, kind }) => {
    const result = results[name];
    return [`${name} (${kind})`, result.value, limit(result), state(result), result.shadowPrice];
  });
  return table('constraint-table', '', ['constraint', 'value', 'limit', 'state', 'shadow price'], rows);
}
