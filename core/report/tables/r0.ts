/** R0 as tables, for where no chart can be drawn. */
import { withIndices, type Statement } from '../../analysis/reindex';
import { graphOf } from '../../analysis/reproduction/inputs';
import { isPeriodic, type R0Result, type Route } from '../../analysis/reproduction/result';
import { splitOf } from '../../analysis/reproduction/split';
import { requestOf } from '../../analysis/theorems/stability/linearisation';
import { distinct, groupBy } from '../../collections';
import { isZero } from '../../expression/expression';
import { printText } from '../../expression/print-text';
import { tokenize } from '../../expression/tokenize';
import type { FlowGraph } from '../../flows/flow-graph';
import { bareName, byBareName, elementOf } from '../../model/arrays';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { sumOf } from '../../numerics/statistics';
import { formatNumber } from '../../text/format-number';
import type { Block, Cell } from '../block';
import { headline, matrixTable, paragraph, table } from '../builders';
import { readR0 } from '../main/r0-reading';
import { indexedFormulaBlocks, matrixInWords } from '../thresholds/indexed-formula';
import { contributionBlocks } from './contributions';
import { arrayColumns, gridTables, namesByArray, omission, totalIn, totalName } from './groups';

/** A larger matrix is too wide for a terminal. */
const MOST_COLUMNS = 12;
const R0_DIGITS = 6;
const FEW_ROWS = 4;

export function r0Tables(result: R0Result, scenario: Scenario, withElements = false): Block[] {
  const { model } = scenario;
  const { infected, F, V } = result;
  const isIndexed = infected.some((name) => elementOf(model, name));
  const matrix = (id: string, caption: string, names: string[], rows: number[][]): Block[] =>
    names.length > MOST_COLUMNS ? [] : matrixTable(id, caption, names, rows);
  const routes = routesByArray(model, result, withElements);
  const shares = routes.map(({ from, contribution, share }) => [from, contribution, 100 * share]);
  const { compartments, K } = result.nextGeneration;
  return [
    r0Headline(result, 'R0', R0_DIGITS),
    ...formulaBlocks(result, scenario),
    ...contributionBlocks(model, result, withElements),
    ...table('routes', 'Routes of infection', ['from', 'adds', 'share in %'], routes.length > 1 ? shares : []),
    ...diseaseFreeTables(model, result, withElements),
    ...table(
      'new-infections',
      'Counted as new infections',
      ['into', 'rate'],
      newInfectionRows(graphOf(scenario), withElements),
    ),
    ...(isIndexed && compartments.length > 1
      ? matrix('K', 'K: new infections in a row, by one in a column', compartments, K)
      : []),
    ...(isIndexed && !withElements
      ? []
      : [...matrix('F', 'F: new infections', infected, F), ...matrix('V', 'V: transitions', infected, V)]),
    ...sensitivityTables(model, result, withElements),
  ];
}

/** The routes from the elements of an array are added up, unless they are asked for. */
export function routesByArray(
  model: Model,
  { routes }: Pick<R0Result, 'routes'>,
  withElements: boolean,
): Omit<Route, 'into'>[] {
  const alike = groupBy(routes, ({ from }) => [withElements ? from : bareName(model, from)]);
  return Array.from(alike, ([from, own]) => ({
    from,
    contribution: sumOf(own.map((each) => each.contribution)),
    share: sumOf(own.map((each) => each.share)),
  })).sort((a, b) => Math.fround(b.share) - Math.fround(a.share));
}

function diseaseFreeTables(model: Model, { diseaseFree }: R0Result, withElements: boolean): Block[] {
  const [names, total] = [Object.keys(diseaseFree), totalIn(diseaseFree)];
  const rows = Array.from(namesByArray(model, names), ([bare, members]) => [totalName(model, bare), total(members)]);
  const filled = names.filter((name) => diseaseFree[name] !== 0);
  return [
    ...table('disease-free', 'Disease-free state', ['compartment', 'value'], rows),
    ...gridTables('disease-free', 'Disease-free state by group', arrayColumns(model, filled, total), withElements),
  ];
}

export function newInfectionRows(
  graph: FlowGraph,
  withElements: boolean,
  rowOf = ({ name, expr }: Statement): Cell[] => [name, printText(expr)],
): Cell[][] {
  const { model } = graph;
  const { infected, newInfections } = splitOf(graph);
  const rates = infected.flatMap((i, k) =>
    isZero(newInfections[k]) ? [] : { name: model.compartments[i].name, expr: newInfections[k] },
  );
  return [...byBareName(model, rates).values()].flatMap((own) => {
    if (withElements) return own.map(rowOf);
    const general = withIndices(model, own);
    if (general) return [rowOf(general)];
    return own.length > FEW_ROWS ? [rowOf(own[0]), ['…', `and ${own.length - 1} more elements`]] : own.map(rowOf);
  });
}

function sensitivityTables(model: Model, { r0, sensitivity }: R0Result, withElements: boolean): Block[] {
  const ranked = Object.entries(sensitivity)
    .filter(([, index]) => index !== 0 && r0 !== 0)
    .sort(([, a], [, b]) => Math.abs(b ?? 0) - Math.abs(a ?? 0));
  const elements = groupBy(ranked, ([name]) => (elementOf(model, name) ? [bareName(model, name)] : []));
  // An array whose elements cancel, as the sizes of groups may, still has its row.
  const wholes = distinct([...ranked.flatMap(([name]) => (elementOf(model, name) ? [] : name)), ...elements.keys()]);
  const rows = wholes.map((name): Cell[] => {
    const [strongest = null, index = null] = elements.get(name)?.[0] ?? [];
    const detail = elements.size > 0 ? [strongest, strongest && (index ?? 'none')] : [];
    return [name, sensitivity[name] ?? 'none', ...detail];
  });
  const columns = ['parameter', 'index', ...(elements.size > 0 ? ['strongest element', 'its index'] : [])];
  const each = [...elements.values()].flat().map(([name, index]) => [name, index ?? 'none']);
  return [
    ...table('sensitivity', 'Sensitivity: the % change in R0 for a 1% rise', columns, rows),
    ...(elements.size > 0 && !withElements ? [omission("An array's index is for a 1% rise in all its elements.")] : []),
    ...table('sensitivity-elements', 'Sensitivity by element', ['element', 'index'], withElements ? each : []),
  ];
}

/** `digits` are shown unless more are needed to tell R0 from 1. */
export function r0Headline(result: R0Result, label = 'R₀', digits?: number): Block {
  const { value, sentence } = readR0(result);
  const rounded = formatNumber(result.r0, digits);
  return headline('r0', label, rounded === '1' ? value : rounded, sentence);
}

function formulaBlocks(
  { symbolic, formulaNote, indexedFormula, nextGeneration, warnings }: R0Result,
  scenario: Scenario,
): Block[] {
  const request = indexedFormula && requestOf(scenario);
  if (request) return indexedFormulaBlocks('r0-formula', { latex: 'R_0', text: 'R0' }, request);
  const subterms = symbolic ? subtermLines(symbolic) : [];
  const lines = [symbolic && `R0 = ${symbolic.r0}`, ...subterms, formulaNote];
  return [
    paragraph(lines.filter(Boolean).join('\n')),
    ...(symbolic || isPeriodic({ warnings }) ? [] : matrixInWords(scenario.model, nextGeneration.compartments)),
  ];
}

/** Only those that R0 rests on: the others belong to F and V. */
function subtermLines({ r0, subterms }: NonNullable<R0Result['symbolic']>): string[] {
  // A subterm may be named after an element, as k_I[child] is.
  const ofElements = Object.keys(subterms).filter((name) => name.includes('['));
  const wordsOf = (formula: string) => [
    ...tokenize(formula).map(({ text }) => text),
    ...ofElements.filter((name) => formula.includes(name)),
  ];
  const used = new Set(wordsOf(r0));
  for (const name of used)
    if (Object.hasOwn(subterms, name)) for (const word of wordsOf(subterms[name])) used.add(word);
  return Object.entries(subterms).flatMap(([name, formula]) => (used.has(name) ? `  ${name} = ${formula}` : []));
}
