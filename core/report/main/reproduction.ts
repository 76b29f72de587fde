import { graphOf } from '../../analysis/reproduction/inputs';
import { isPeriodic, type NumericR0 } from '../../analysis/reproduction/result';
import { distinct, memoised } from '../../collections';
import { printLatex } from '../../expression/print-latex';
import { printText } from '../../expression/print-text';
import type { FlowGraph } from '../../flows/flow-graph';
import { bareName, elementOf } from '../../model/arrays';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import type { Block, Section, TableBlock } from '../block';
import { matrixTable, paragraph, section } from '../builders';
import { timeAxis } from '../charts/axes';
import { barChart } from '../charts/bars';
import { colourAt, GREY } from '../charts/palette';
import { timeSeriesChart } from '../charts/time-series';
import { nextGenerationCharts } from '../groups/matrices';
import { arrayColumns, gridTables, namesByArray, totalIn, totalName } from '../tables/groups';
import { newInfectionRows } from '../tables/r0';
import type { ViewInput, ViewRequest } from '../view';
import { Form } from '../views/form';
import { DOTTED, linesOf, mathsName, THIN, type Picture } from './lines';
import { effectiveCurve, scenarioOf } from './solve';

const MOST_BARS = 16;
/** An index below this is what rounding leaves of 0. */
const NO_EFFECT = 1e-10;
/** Larger matrices are unreadable on a page. */
const LARGEST_MATRIX = 12;
const MOST_SAMPLES = 200;
/** An eigenvalue problem costs the cube of its size: this many units of that are quick enough for a slider. */
const SAMPLING_BUDGET = 2e6;
const FEWEST_SAMPLES = 20;

const SECTION = 'reproduction';
const BY_ARRAY = 'by array';

export function reproductionContent(
  picture: Picture,
  choices: ViewRequest['choices'],
): { blocks: Section[]; inputs: ViewInput[] } {
  const { scenario, r0 } = picture.solution;
  if (!r0.value) return { blocks: [], inputs: [] };
  const { model } = scenario;
  const { sensitivity, warnings, nextGeneration } = r0.value;
  const notes = warnings.filter(({ severity }) => severity === 'info');
  const generation = isPeriodic(r0.value)
    ? { blocks: [], inputs: [] }
    : nextGenerationCharts(model, nextGeneration, choices, SECTION);
  const moving = Object.keys(sensitivity).filter((name) => Math.abs(sensitivity[name] ?? 0) > NO_EFFECT);
  const arrays = distinct(moving.flatMap((name) => elementOf(model, name)?.array.name ?? []));
  const form = new Form(choices);
  const ways = [BY_ARRAY, ...arrays.map((name) => `within ${name}`)];
  const way = arrays.length > 0 ? form.choice('sensitivity', 'Sensitivity', ways) : BY_ARRAY;
  const blocks = section(SECTION, 'Reproduction number', [
    ...notes.map(({ message }) => paragraph(message)),
    ...tornado(
      model,
      r0.value,
      arrays.find((name) => way === `within ${name}`),
    ),
    ...generation.blocks,
    ...effectiveChart(picture, r0.value),
    ...diseaseFreeTables(model, r0.value),
    newInfectionsTable(scenario),
    ...(generation.blocks.length > 0 ? [] : matrixTables(r0.value)),
  ]);
  return { blocks, inputs: [...form.inputs.map((input) => ({ ...input, section: SECTION })), ...generation.inputs] };
}

/** A bar for each name as the file declares it, or for each element of one `array`. */
export function tornado(model: Model, { sensitivity }: NumericR0, array?: string): Block[] {
  const notes = new Map(
    model.parameters.map(({ name, description }) => [array ? name : bareName(model, name), description]),
  );
  const bars = Object.entries(sensitivity)
    .filter(([name]) => elementOf(model, name)?.array.name === array)
    .flatMap(([label, value]) =>
      Math.abs(value ?? 0) > NO_EFFECT ? [{ label, value: value ?? 0, note: notes.get(label) }] : [],
    )
    // Rounded, so that equal indices do not swap places as a slider moves.
    .sort((a, b) => Math.fround(Math.abs(b.value)) - Math.fround(Math.abs(a.value)));
  if (bars.length === 0) return [];
  const caption = `Sensitivity indices${bars.length > MOST_BARS ? `: the largest ${MOST_BARS} of ${bars.length}` : ''}`;
  const valueTitle = '% change in R₀ for a 1% rise';
  return [barChart({ id: 'sensitivity', caption, valueTitle, bars: bars.slice(0, MOST_BARS) })];
}

function effectiveChart(picture: Picture, { infected }: NumericR0): Block[] {
  const { scenario } = picture.solution;
  // Seasons and pulses repeat faster than an epidemic changes, and need every time of the run.
  const wanted = scenario.model.time.period || scenario.model.events.length > 0 ? Infinity : MOST_SAMPLES;
  const samples = Math.min(wanted, Math.floor(SAMPLING_BUDGET / infected.length ** 3));
  if (samples < FEWEST_SAMPLES) return [];
  const affordable = picture.isSolving ? FEWEST_SAMPLES : samples;
  const lines = linesOf(picture, colourAt(0), (run, solution) =>
    solution.r0.value ? effectiveCurve(scenarioOf(solution, run), run, affordable) : undefined,
  );
  const threshold = { label: 'threshold', colour: GREY, dash: DOTTED, width: THIN };
  return [
    timeSeriesChart({
      id: 'effective-reproduction',
      caption: 'Effective reproduction number',
      ...timeAxis(scenario.model),
      height: 130,
      legend: lines.length > 1 && lines.map(({ label }) => label).reverse(),
      lines: [{ ...threshold, x: [scenario.start, scenario.end], y: [1, 1] }, ...lines],
    }),
  ];
}

function diseaseFreeTables(model: Model, { diseaseFree }: NumericR0): Block[] {
  const filled = Object.keys(diseaseFree).filter((name) => diseaseFree[name] !== 0);
  const rest = filled.length < Object.keys(diseaseFree).length ? ' (all others are 0)' : '';
  const total = totalIn(diseaseFree);
  const rows = Array.from(namesByArray(model, filled), ([name, members]) => [totalName(model, name), total(members)]);
  const caption = `Disease-free state${rest}`;
  const grids = gridTables('disease-free', 'Disease-free state', arrayColumns(model, filled, total));
  return [
    { kind: 'table', id: 'disease-free', caption, columns: ['compartment', 'value'], rows },
    ...section('disease-free-groups', 'By group', grids, { collapsed: true }),
  ];
}

function newInfectionsTable(scenario: Scenario): TableBlock {
  const rows = typesetNewInfections(graphOf(scenario));
  return { kind: 'table', id: 'new-infections', caption: 'Counted as new infections', columns: ['into', 'rate'], rows };
}

/** Kept for each graph, since putting the indices back takes longer than a slider can wait. */
const typesetNewInfections = memoised((graph: FlowGraph) =>
  newInfectionRows(graph, false, ({ name, expr }) => [
    mathsName(name),
    { latex: printLatex(expr), text: printText(expr) },
  ]),
);

function matrixTables({ infected, F, V, averaged }: NumericR0): Block[] {
  if (infected.length > LARGEST_MATRIX) {
    return [paragraph(`F and V have ${infected.length} rows, too many to show. "episweep r0 --json" prints them.`)];
  }
  const names = infected.map(mathsName);
  return [
    ...matrixTable('F', 'F: new infections', names, F),
    ...matrixTable(
      'V',
      `V: transitions. ${averaged === undefined ? 'R₀' : 'The averaged R₀'} is the spectral radius of F V⁻¹`,
      names,
      V,
    ),
  ];
}
