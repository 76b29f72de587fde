import type { BackwardBifurcation } from '../../analysis/bifurcation/backward';
import type { BifurcationResult, Branch, SpecialPoint } from '../../analysis/bifurcation/result';
import { seriesOfStates } from '../../analysis/phase-portrait';
import { variedLabel } from '../../analysis/variable';
import { namesOf } from '../../collections';
import type { Model } from '../../model/model';
import { summandsOf } from '../../model/selection';
import { formatNumber } from '../../text/format-number';
import type { Block } from '../block';
import { paragraph, table } from '../builders';
import { BASELINE_DASH, colourAt } from '../charts/palette';
import { planeChart, type PlaneMark, type PlanePath } from '../charts/plane';
import { mathsName } from '../main/lines';
import { totalIn } from '../tables/groups';

const ALL_INFECTED = 'all infected';
const POINT_NAMES = { transcritical: 'transcritical', fold: 'fold', hopf: 'Hopf', branch: 'branch point' } as const;
/** A range that spans more than this factor is drawn on a logarithmic axis. */
const WIDE_RANGE = 200;

export interface DiagramOptions {
  /** A compartment, an array's total, or `ALL_INFECTED`. */
  quantity: string;
  againstR0?: boolean;
  /** The parameter's present value. */
  current?: number;
}

/** What can be drawn upward, the default first. */
export function quantitiesOf(model: Model, { branches }: BifurcationResult): string[] {
  const shown = model.compartments.filter(({ name }) => branches.every(({ state }) => Object.hasOwn(state, name)));
  const infected = shown.filter((each) => each.infected).map(({ name }) => name);
  return [...new Set([...(infected.length > 1 ? [ALL_INFECTED] : infected), ...seriesOfStates(model, namesOf(shown))])];
}

/** Whether R0 can stand in for the parameter: it must exist all along the range, and change. */
export function canDrawAgainstR0({ branches }: BifurcationResult): boolean {
  const all = branches.flatMap(({ r0 }) => r0);
  return all.every((r0) => r0 !== null) && all.some((r0) => Math.abs(r0 - all[0]) > 1e-9 * r0);
}

export function bifurcationBlocks(model: Model, result: BifurcationResult, options: DiagramOptions): Block[] {
  const { range, points, branches, thresholds } = result;
  const parameter = variedLabel(result.parameter, result);
  const span = `${parameter} from ${formatNumber(range[0])} to ${formatNumber(range[1])}`;
  if (branches.length === 0) return [paragraph(`No isolated equilibrium was found for ${span}.`)];
  const key = [
    { label: 'stable', colour: 'currentColor' },
    { label: 'unstable', colour: 'currentColor', dash: BASELINE_DASH },
  ];
  const line =
    'The equilibria form a continuum. The disease-free state is drawn, solid where infection cannot invade it.';
  return [
    ...findingsOf(result),
    diagramOf(model, result, options),
    { kind: 'paragraph', text: 'In the diagram, solid is stable and dashed is not.', key },
    ...(branches.some(({ continuum }) => continuum) ? [paragraph(line)] : []),
    ...thresholds.map((value) =>
      paragraph(`R0 = 1 at ${parameter} = ${formatNumber(value)}. No endemic branch starts there.`),
    ),
    ...(points.length + thresholds.length === 0 ? [paragraph(`There is no special point for ${span}.`)] : []),
    ...table(
      'special-points',
      `Special points, ${span}`,
      ['kind', result.varies ? parameter : mathsName(parameter), mathsName('R0'), ''],
      points.map((point) => [POINT_NAMES[point.kind], point.value, point.r0, remarkOn(point)]),
    ),
    ...table(
      'branches',
      'Branches',
      ['kind', 'from', 'to', 'stability'],
      branches.flatMap((branch) =>
        stretchesOf(branch).map(({ first, last, stable }) => [
          branch.kind,
          branch.values[first],
          branch.values[last],
          stable ? 'stable' : 'not stable',
        ]),
      ),
    ),
  ];
}

const remarkOn = ({ direction, period }: SpecialPoint): string | null =>
  direction ?? (period === undefined ? null : `period ${formatNumber(period)}`);

/** Such an equilibrium need not be stable, so the disease need not persist there. */
const SUBCRITICAL = 'R0 < 1 is not enough to rule out an endemic equilibrium: there is one down to R0 =';

function findingsOf({ branches, points }: BifurcationResult): Block[] {
  const endemic = branches
    .filter(({ kind }) => kind === 'endemic')
    .flatMap(({ r0 }) => r0.map((each) => each ?? Infinity));
  const lowest = endemic.reduce((least, r0) => Math.min(least, r0), Infinity);
  const hasFold = points.some(({ kind, r0 }) => kind === 'fold' && r0 !== null && r0 <= lowest * (1 + 1e-9));
  const lowestStable = branches
    .filter(({ kind }) => kind === 'endemic')
    .flatMap(({ r0, stable }) => r0.filter((_, k) => stable[k] || stable[k - 1]))
    .reduce<number>((least, r0) => Math.min(least, r0 ?? Infinity), Infinity);
  const stability =
    lowestStable >= 1
      ? ' None below R0 = 1 is stable.'
      : lowestStable > lowest * (1 + 1e-4)
        ? ` None below R0 = ${formatNumber(lowestStable)} is stable.`
        : '';
  const isBackward = points.some(({ direction }) => direction === 'backward');
  const text = `${SUBCRITICAL} ${formatNumber(lowest)}${hasFold ? '' : ', where this range ends'}.${stability}`;
  return lowest < 1 - 1e-6 && (hasFold || isBackward) ? [paragraph(text, 'warning')] : [];
}

function stretchesOf({ stable }: Branch): { first: number; last: number; stable: boolean }[] {
  const firsts = [...stable.keys()].filter((k) => k === 0 || (k < stable.length - 1 && stable[k] !== stable[k - 1]));
  return firsts.map((first, k) => ({ first, last: firsts.at(k + 1) ?? stable.length - 1, stable: stable[first] }));
}

function diagramOf(model: Model, result: BifurcationResult, { quantity, againstR0, current }: DiagramOptions): Block {
  const { range, branches, points } = result;
  const parameter = variedLabel(result.parameter, result);
  const summands = new Set(summandsOf(model, quantity));
  // A reservoir's pathogens are not added to the people who carry it.
  const hasCarriers = model.compartments.some(({ infected, reservoir }) => infected && !reservoir);
  const names = model.compartments.flatMap(({ name, infected, reservoir }) =>
    (quantity === ALL_INFECTED ? infected && !(reservoir && hasCarriers) : summands.has(name)) ? [name] : [],
  );
  const place = model.compartments.findIndex(({ name }) => summands.has(name));
  const colour = colourAt(Math.max(0, place));
  // A population that has died out would hide the disease-free line.
  const drawn = branches.filter(
    ({ kind }) =>
      kind !== 'extinction' ||
      branches.length === 1 ||
      !model.compartments.some(({ name, infected }) => infected && names.includes(name)),
  );
  const paths = drawn.flatMap((branch): PlanePath[] => {
    const x = againstR0 ? branch.r0.map((r0) => r0 ?? NaN) : branch.values;
    const columns = names.filter((name) => Object.hasOwn(branch.state, name)).map((name) => branch.state[name]);
    const y = x.map((_, k) => columns.reduce((sum, column) => sum + column[k], 0));
    return stretchesOf(branch).map(({ first, last, stable }) => ({
      x: x.slice(first, last + 1),
      y: y.slice(first, last + 1),
      colour,
      isDashed: !stable,
    }));
  });
  const marks = points.map(({ kind, value, r0, state }): PlaneMark => ({
    kind: POINT_NAMES[kind],
    x: againstR0 ? (r0 ?? NaN) : value,
    y: totalIn(state)(names) ?? 0,
  }));
  const across = paths.flatMap(({ x }) => x);
  const [left, right] = [Math.min(...across), Math.max(...across)];
  const guide = againstR0 ? { x: 1, label: 'R0 = 1' } : { x: current ?? NaN, label: 'now' };
  return planeChart({
    id: 'bifurcation-diagram',
    caption: `Equilibria as ${parameter} changes`,
    xTitle: againstR0 ? 'R0' : parameter,
    yTitle: quantity,
    paths,
    marks,
    guide: guide.x >= left && guide.x <= right ? guide : undefined,
    logX: left > 0 && range[0] > 0 && right > WIDE_RANGE * left,
  });
}

/** The warning that belongs beside R0; nothing where there is no cause. */
export function backwardBifurcationBlocks(found: BackwardBifurcation | undefined): Block[] {
  if (!found) return [];
  const { criticalR0, criticalValue, isUpperBound, direction, r0 } = found;
  const parameter = variedLabel(found.parameter, found);
  const cause = direction === 'backward' ? 'a backward bifurcation' : 'the endemic branch turns back';
  const parts = [
    `${SUBCRITICAL} ${formatNumber(criticalR0)}${isUpperBound ? ' or less' : ''}`,
    `(${cause}; found by varying ${found.parameter}, at ${parameter} = ${formatNumber(criticalValue)}).`,
    ...(r0 < 1 && r0 > criticalR0 ? ['The model is in that range now: a few cases die out, but many may not.'] : []),
  ];
  return [paragraph(parts.join(' '), 'warning')];
}
