/** A run or an optimal control as tables, for where no chart can be drawn. */
import { namesOf } from '../../collections';
import { meetsConstraints, type Arc, type OptimizeResult } from '../../control/result';
import { withDate, type Calendar } from '../../data/calendar';
import { elementOf } from '../../model/arrays';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { sumOf } from '../../numerics/statistics';
import type { Series, Trajectory } from '../../simulation/result';
import { formatNumber } from '../../text/format-number';
import { counted, listInWords } from '../../text/list';
import type { Block, TableBlock } from '../block';
import { headline, paragraph, table } from '../builders';
import { baselineCaveat } from '../main/baseline-caveat';
import { formatTime } from '../main/controls';
import { firingsOfRun } from '../main/firings';
import { mathsName } from '../main/lines';
import { chosenTable, simplePolicyBlocks } from '../main/policies';
import { cellText } from '../wording';
import { abridged, arrayColumns, gridTables, namesByArray, totalName } from './groups';

const COURSE_INTERVALS = 10;
/** More series than this make a table of the course too wide for a terminal. */
const MAX_COLUMNS = 12;
/** Rows that were asked for may be wider, and closer together. */
export const [MAX_ROW_COLUMNS, ROW_DIGITS] = [40, 10];
const TIME_DIGITS = 6;

/** The index of the first maximum. */
export const peakOf = (values: readonly number[]): number =>
  values.reduce((best, value, k) => (value > values[best] ? k : best), 0);

export function simulationTables(run: Trajectory, model: Model, withElements = false): Block[] {
  const { time, compartments, controls } = run;
  const timeLabel = model.time.unit ? `t (${model.time.unit})` : 't';
  const { calendar } = model.time;
  const names = Object.keys(compartments);
  const totalOf = (members: readonly string[]) =>
    time.map((_, k) => sumOf(members.map((name) => compartments[name][k])));
  const series = Array.from(namesByArray(model, names), ([bare, members]) => {
    const total = [cellText(totalName(model, bare)), totalOf(members)] as const;
    return withElements && members[0] !== bare
      ? [total, ...members.map((name) => [name, compartments[name]] as const)]
      : [total];
  });
  const summary = series.flat().map(([name, values]) => {
    const peak = peakOf(values);
    return [name, values[0], values[values.length - 1], values[peak], formatTime(time[peak], time, calendar)];
  });
  const atEnd = arrayColumns(model, names, (members) =>
    sumOf(members.map((name) => compartments[name][time.length - 1])),
  );
  const infected = namesOf(model.compartments.filter((each) => each.infected));
  const peaks = arrayColumns(model, infected, (members) => totalOf(members).reduce((a, b) => Math.max(a, b)));
  const grid = [...atEnd, ...peaks.map((each) => ({ ...each, title: `peak of ${each.array.name}` }))];
  const totals = Object.fromEntries(series.map(([total]) => total));
  // The elements of a control do not add up to anything, so they are shown only where they fit.
  const fits = series.length + Object.keys(controls).length <= MAX_COLUMNS;
  const shown = Object.entries(controls).filter(([name]) => fits || !elementOf(model, name));
  return [
    ...table('simulation-summary', 'Compartments', ['', 'start', 'end', 'peak', `peak at ${timeLabel}`], summary),
    ...(withElements ? [] : gridTables('simulation-groups', 'At the end, by group', grid, withElements)),
    ...firingsOfRun(model, run),
    ...courseTable(time, { ...totals, ...standIns(model, run), ...Object.fromEntries(shown) }, timeLabel, calendar),
  ];
}

/** Without compartments, the definitions are all that there is to show. */
const standIns = ({ compartments }: Model, run: Trajectory): Series => (compartments.length > 0 ? {} : run.definitions);

function courseTable(time: readonly number[], series: Series, timeLabel: string, calendar?: Calendar): TableBlock[] {
  if (Object.keys(series).length > MAX_COLUMNS) return [];
  const [start, end] = [time[0], time[time.length - 1]];
  const rows = Array.from({ length: COURSE_INTERVALS + 1 }, (_, k) => {
    const wanted = start + ((end - start) * k) / COURSE_INTERVALS;
    const nearest = peakOf(time.map((t) => -Math.abs(t - wanted)));
    return [
      withDate(calendar, time[nearest], formatNumber(time[nearest], TIME_DIGITS)),
      ...Object.values(series).map((values) => values[nearest]),
    ];
  });
  return table('simulation-course', 'Over time', [timeLabel, ...Object.keys(series)], rows);
}

/** Puts every row that was asked for in place of the short table of the `run`'s course. */
export function withRows(blocks: Block[], run: Trajectory, rows: Trajectory, model: Model): Block[] {
  if (rows === run) return blocks;
  const { time, dates, compartments, controls, flowTotals } = rows;
  const totals = Array.from(namesByArray(model, Object.keys(compartments)), ([bare, members]) => {
    const values = time.map((_, k) => sumOf(members.map((name) => compartments[name][k])));
    return [cellText(totalName(model, bare)), values] as const;
  });
  const series = [
    ...totals,
    ...[standIns(model, rows), controls, flowTotals ?? {}].flatMap((each) => Object.entries(each)),
  ];
  const others = blocks.filter((block) => !(block.kind === 'table' && block.id === 'simulation-course'));
  if (series.length > MAX_ROW_COLUMNS)
    return [...others, paragraph('The rows are too wide to print. Use --json, or "export --to csv".')];
  const columns = ['t', ...(dates ? ['date'] : []), ...series.map(([name]) => name)];
  const cells = time.map((t, k) => [
    formatNumber(t, ROW_DIGITS),
    ...(dates ? [dates[k]] : []),
    ...series.map(([, values]) => values[k]),
  ]);
  return [...others, ...table('simulation-course', 'Over time', columns, cells)];
}

const J_DIGITS = 6;
export const ARC_WORDS: Record<Arc['kind'], string> = {
  min: 'at its minimum',
  max: 'at its maximum',
  interior: 'between its bounds',
  singular: 'on a singular arc',
};

const SHORT_ARC_WORDS: Record<Arc['kind'], string> = {
  min: 'min',
  max: 'max',
  interior: 'between',
  singular: 'singular',
};
const FEW_CONSTRAINTS = 6;

/** An optimal control for the terminal. */
export function optimumTables(result: OptimizeResult, scenario: Scenario, withElements = false): Block[] {
  const { model } = scenario;
  const simple = result.simplePolicies;
  return [
    objectiveHeadline(result),
    ...chosenTable(result, scenario, 'Chosen constants'),
    ...(withElements ? arcTable(result, 'Controls', model) : controlTables(result, model)),
    ...constraintTable(result, model, withElements),
    ...(simple && result.optimised.length > 0
      ? simplePolicyBlocks(simple, result, 'Simple policies', model.time.calendar)
      : []),
    ...simulationTables(result, model, withElements),
  ];
}

function objectiveHeadline(result: OptimizeResult): Block {
  const { objective, baselineObjective, converged, residual, errorEstimate } = result;
  const against =
    baselineObjective === null
      ? ''
      : `The baseline gives ${formatNumber(baselineObjective, J_DIGITS)}${baselineCaveat(result)}. `;
  const ending = `${converged ? 'Converged in' : 'Gave up after'} ${effortOf(result)}`;
  const accuracy = meetsConstraints(result)
    ? `residual ${formatNumber(residual, 2)}, estimated relative error ${formatNumber(errorEstimate, 2)}`
    : 'the constraints are not met';
  const label = converged ? 'J' : 'NOT CONVERGED: the last J';
  return headline('objective', label, formatNumber(objective, J_DIGITS), `${against}${ending}; ${accuracy}.`);
}

export function arcTable({ arcs, time }: OptimizeResult, caption: string, model: Model): Block[] {
  const timeText = (t: number) => formatTime(t, time, model.time.calendar);
  const rows = Object.entries(arcs).flatMap(([name, own]) =>
    own.map(({ kind, from, to }) => [mathsName(name), timeText(from), timeText(to), ARC_WORDS[kind]]),
  );
  return table('arc-table', caption, ['control', 'from', 'to', 'is'], rows);
}

/** An array of controls has a row for each group, or for many groups their means along each index. */
function controlTables(result: OptimizeResult, model: Model): Block[] {
  const { arcs, time, controls } = result;
  const span = time[time.length - 1] - time[0];
  const meanOver = (cellOf: (name: string) => number) => (names: string[]) => sumOf(names.map(cellOf)) / names.length;
  const mean = meanOver((name) => {
    const levels = controls[name];
    return sumOf(time.slice(1).map((t, k) => ((t - time[k]) * (levels[k] + levels[k + 1])) / 2)) / span;
  });
  const course = ([name, ...others]: string[]) =>
    others.length > 0
      ? null
      : Object.hasOwn(arcs, name)
        ? arcs[name]
            .map(({ kind, to }) => `${SHORT_ARC_WORDS[kind]} to ${formatTime(to, time, model.time.calendar)}`)
            .join(', ')
        : 'not optimised';
  const plain = Object.entries(arcs).filter(([name]) => !elementOf(model, name));
  return [
    ...arcTable({ ...result, arcs: Object.fromEntries(plain) }, 'Controls', model),
    ...arrayColumns(model, Object.keys(arcs), mean).flatMap((column) =>
      gridTables(`arcs-${column.array.name}`, `The control ${column.array.name} by group`, [
        { ...column, title: 'mean' },
        { ...column, title: 'course', cellOf: course },
      ]),
    ),
  ];
}

/** Of a large array of constraints, only the elements that bind or are not met. */
function constraintTable({ constraints }: OptimizeResult, model: Model, withElements: boolean): Block[] {
  const isOfMany = (name: string) => (elementOf(model, name)?.array.elements.length ?? 0) > FEW_CONSTRAINTS;
  const all = Object.entries(constraints);
  const shown = all.filter(([name, { satisfied, active }]) => withElements || active || !satisfied || !isOfMany(name));
  const slack = abridged(
    model,
    all.flatMap((entry) => (shown.includes(entry) ? [] : entry[0])),
  );
  const rows = shown.map(([name, { kind, value, min, max, satisfied, active, shadowPrice }]) => {
    const status = active ? 'binding' : 'slack';
    return [name, kind, value, min, max, satisfied ? status : 'NOT MET', shadowPrice];
  });
  const columns = ['constraint', 'kind', 'value', 'min', 'max', 'status', 'shadow price'];
  return [
    ...table('constraints', 'Constraints', columns, rows),
    ...(slack.length > 0 ? [paragraph(`Met and not binding: ${listInWords(slack)}.`)] : []),
  ];
}

/** A better optimum may lie where no start led, so the reader is told how many there were. */
export function effortOf({ iterations, starts, chosen }: OptimizeResult): string {
  const steps = counted(iterations, 'iteration');
  return Object.keys(chosen).length > 0 ? steps : `${steps} from ${counted(starts, 'start')}`;
}
