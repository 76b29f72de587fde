/** The phase portrait and the parameter sweep: many runs in one picture. */
import type { ParameterSweepResult } from '../../analysis/parameter-sweep';
import { byInfectiousness, seriesOfStates, type PhasePortraitResult } from '../../analysis/phase-portrait';
import { variedLabel } from '../../analysis/variable';
import { distinct, namesOf } from '../../collections';
import { UsageError } from '../../diagnostics/errors';
import type { Model } from '../../model/model';
import { createScenario } from '../../model/scenario';
import { summandsOf, totalledArray } from '../../model/selection';
import { sumOf } from '../../numerics/statistics';
import { formatNumber } from '../../text/format-number';
import type { Block } from '../block';
import { paragraph, table } from '../builders';
import { timeAxis } from '../charts/axes';
import { bandChart } from '../charts/estimation';
import { colourAt, GREY, orderedColour } from '../charts/palette';
import { planeChart, type PlaneMark } from '../charts/plane';
import { timeSeriesChart } from '../charts/time-series';
import { formatTime } from '../main/controls';
import { mathsName } from '../main/lines';
import { totalIn } from '../tables/groups';
import { peakOf } from '../tables/runs';

export function phasePortraitBlocks(model: Model, { x, y, paths, equilibria }: PhasePortraitResult): Block[] {
  const marks = equilibria.flatMap(({ state, stability }): PlaneMark[] => {
    const [across, up] = [x, y].map((name) => totalIn(state)(summandsOf(model, name)));
    const kind = stability === 'stable' || stability === 'unstable' ? stability : 'undecided';
    return across === null || up === null ? [] : [{ x: across, y: up, kind }];
  });
  const notes = [
    "The run in colour starts from the model's own initial state.",
    ...(model.compartments.length > 2 ? ['Paths may cross, since the other compartments are not shown.'] : []),
    ...(equilibria.some(({ continuum }) => continuum > 0) ? ['One state of a continuum of equilibria is marked.'] : []),
  ];
  const ends = (values: number[]) => [values[0], values[values.length - 1]];
  return [
    planeChart({
      id: 'phase-portrait',
      caption: `${y} against ${x}`,
      xTitle: x,
      yTitle: y,
      paths: paths.map((path, k) => ({ ...path, colour: k === 0 ? colourAt(0) : GREY })).reverse(),
      marks: [...paths.map((path): PlaneMark => ({ x: path.x[0], y: path.y[0], kind: 'start' })), ...marks],
    }),
    paragraph(notes.join(' ')),
    ...table(
      'portrait-equilibria',
      'Equilibria',
      ['', ...[x, y].map((name) => (totalledArray(model, name) ? name : mathsName(name)))],
      marks.map((mark) => [mark.kind, mark.x, mark.y]),
    ),
    ...table(
      'portrait-runs',
      'Runs',
      [`first ${x}`, `last ${x}`, `first ${y}`, `last ${y}`],
      paths.map((path) => [...ends(path.x), ...ends(path.y)]),
    ),
  ];
}

/** What a sweep can show, the default first. */
export function sweptQuantities(model: Model): string[] {
  const { compartments, definitions } = model;
  const varying = definitions.filter(({ value }) => value.dependence !== 'constant');
  const isHost = (name: string) => compartments.some((each) => each.name === name && !each.reservoir);
  const first = byInfectiousness(createScenario(model)).filter(isHost).slice(0, 1);
  // A definition, such as a force of infection, need not add up over groups.
  return distinct([
    ...seriesOfStates(model, first).slice(0, 1),
    ...seriesOfStates(model, namesOf(compartments)),
    ...namesOf(varying),
  ]);
}

export function parameterSweepBlocks(model: Model, result: ParameterSweepResult, quantity: string): Block[] {
  const { runs } = result;
  const parameter = variedLabel(result.parameter, result);
  const members = summandsOf(model, quantity);
  const curves = runs.map(({ time, compartments, definitions }) => {
    const series = [compartments, definitions].find((each) => Object.hasOwn(each, members[0]));
    if (!series) throw new UsageError(`"${quantity}" is neither a compartment nor a definition that changes.`);
    return { x: time, y: time.map((_, k) => sumOf(members.map((name) => series[name][k]))) };
  });
  const digits =
    [4, 8].find((each) => new Set(runs.map(({ value }) => formatNumber(value, each))).size === runs.length) ?? 15;
  const lines = runs.map(({ value }, k) => ({
    label: `${parameter} = ${formatNumber(value, digits)}`,
    colour: orderedColour(k, runs.length),
    ...curves[k],
  }));
  const legend = lines.filter((_, k) => k % Math.ceil(lines.length / 9) === 0).map(({ label }) => label);
  return [
    timeSeriesChart({
      id: 'parameter-sweep',
      caption: `${quantity} as ${parameter} changes`,
      ...timeAxis(model),
      yTitle: quantity,
      lines,
      legend,
      height: 240,
    }),
    ...table(
      'sweep-runs',
      quantity,
      [columnOf(result), mathsName('R0'), 'peak', 'peak at', 'at the end'],
      curves.map(({ x, y }, k) => {
        const peak = peakOf(y);
        return [runs[k].value, runs[k].r0, y[peak], formatTime(x[peak], x, model.time.calendar), y[y.length - 1]];
      }),
    ),
    ...(result.of === quantity ? [] : sweptNumberBlocks(result)),
  ];
}

const columnOf = (result: ParameterSweepResult) =>
  result.varies ? variedLabel(result.parameter, result) : mathsName(result.parameter);

function sweptNumberBlocks(result: ParameterSweepResult): Block[] {
  const { of, runs } = result;
  const parameter = variedLabel(result.parameter, result);
  if (of === undefined) return [];
  const caption = `${of} against ${parameter}`;
  const defined = runs.flatMap(({ value, quantity }) => (typeof quantity === 'number' ? { value, quantity } : []));
  const points = { x: defined.map(({ value }) => value), y: defined.map(({ quantity }) => quantity) };
  const rows = runs.map(({ value, quantity }) => [value, quantity ?? 'undefined']);
  return [
    bandChart({ id: 'sweep-quantity', caption, xTitle: parameter, yTitle: of, line: points, points }),
    ...table('sweep-quantity-table', caption, [columnOf(result), of], rows),
  ];
}
