/**
 * R0 with indices. Where nobody changes group while infected, V falls into one block for each group, and one entry of
 * K = F V⁻¹ stands for all. R0 is then the largest over the groups that do not infect each other: of the trace, where
 * mixing is separable and K has rank one, and otherwise of the spectral radius. Every result is checked against numbers.
 */
import { writtenLength } from '../../../algebra/factorise';
import { groupBy } from '../../../collections';
import { evaluateAll } from '../../../expression/evaluate';
import { operation, symbol, type Expr } from '../../../expression/expression';
import { inlineNames, postOrder } from '../../../expression/traverse';
import { bindingsOf, elementOf, positionsAt } from '../../../model/arrays';
import type { Index, IndexedArray } from '../../../model/model';
import { sumOf } from '../../../numerics/statistics';
import { Reindexer } from '../../reindex';
import { graphOf, valuationAt } from '../inputs';
import { splitOf } from '../split';
import { deriveEntry } from './derive';
import { AGREEMENT, formulaOf, replacementsOf, trialPoints, type FormulaRequest, type Point } from './formula';
import { NoFormula } from './no-formula';
import { overStages } from './stages';

/** Checking K takes the square of this many evaluations. */
const MOST_GROUPS = 64;
const LONGEST_ENTRY = 80;

export interface IndexedForm {
  /** R0, or else the entry of K in `rows` and `columns`. A compartment stands for its disease-free level. */
  expr: Expr;
  /** R0 is the largest over these indices. */
  maxOver: string[];
  /** Empty unless R0 is the spectral radius of a matrix. */
  rows: string[];
  columns: string[];
}

export function indexedFormulaOf(request: FormulaRequest): IndexedForm | undefined {
  const { scenario, reproduction } = request;
  if (reproduction.periodic) return undefined;
  if (scenario.model.arrays.length === 0 || reproduction.matrices.isLimit || reproduction.diseaseFree.isSliding)
    return undefined;
  const points = reproduction.generation.entries.length > MOST_GROUPS ? undefined : trialPoints(request);
  if (!points) return undefined;
  // Levels that come from a list of initial values have no formula with indices, and then stay as symbols.
  const attempts = [
    () => byGroups(request, points, true),
    () => fromElements(request, points),
    () => byGroups(request, points, false),
  ];
  for (const attempt of attempts) {
    try {
      const form = attempt();
      if (form && writtenLength(form.expr) <= LONGEST_ENTRY) return form;
    } catch (error) {
      if (!(error instanceof NoFormula)) throw error;
    }
  }
  return undefined;
}

const isClose = (value: number, expected: number, scale = expected) => Math.abs(value - expected) <= AGREEMENT * scale;

const valuesAt = (exprs: readonly Expr[], { inputs, reproduction }: Point): number[] =>
  evaluateAll(exprs, valuationAt(inputs, reproduction.diseaseFree.state));

/** The closed form in elements, where its sums over stages or groups leave none of them named. */
function fromElements(request: FormulaRequest, points: readonly Point[]): IndexedForm | undefined {
  const { scenario, reproduction } = request;
  const { form } = formulaOf(request);
  if (!form) return undefined;
  const reindexer = new Reindexer(scenario.model);
  const candidates = [
    reindexer.template(inlineNames([form.r0])[0], new Map()),
    overStages(scenario.model, form.routes, reindexer),
  ];
  const expr = candidates.find((each) => {
    const nodes = postOrder(each ? [each] : []);
    const hasLabels = nodes.some(
      (node) => node.kind === 'symbol' && node.element?.subscripts.some((part) => 'label' in part),
    );
    if (!each || hasLabels || !nodes.some(({ kind }) => kind === 'sum')) return false;
    const instance = reindexer.instance(each, new Map());
    return [{ inputs: scenario, reproduction }, ...points].every((point) =>
      isClose(valuesAt([instance], point)[0], point.reproduction.r0),
    );
  });
  return expr && { expr, maxOver: [], rows: [], columns: [] };
}

/** The array whose elements, and no others, new infections enter, with the infected compartments of each one's group. */
function groupsAt({ inputs, reproduction }: Point): { array: IndexedArray; blocks: number[][] } | undefined {
  const { model } = inputs;
  const { size, V } = reproduction.matrices;
  const { entries } = reproduction.generation;
  const elements = splitOf(graphOf(inputs)).infected.map((i) => elementOf(model, model.compartments[i].name));
  const array = elements[entries[0]]?.array;
  if (!array || entries.length !== array.elements.length || entries.length > MOST_GROUPS) return undefined;
  if (entries.length < 2 || entries.some((k) => elements[k]?.array !== array)) return undefined;
  // Those infected in a group stay in compartments that no other group reaches, such as its own stages.
  const blocks = entries.map((entry) => {
    const block = new Set([entry]);
    for (const j of block) for (let i = 0; i < size; i++) if (V[i * size + j] !== 0) block.add(i);
    return [...block];
  });
  return new Set(blocks.flat()).size === blocks.flat().length ? { array, blocks } : undefined;
}

function byGroups(request: FormulaRequest, points: readonly Point[], withLevels: boolean): IndexedForm | undefined {
  const { scenario, reproduction } = request;
  const here = { inputs: scenario, reproduction };
  const found = groupsAt(points[0]);
  if (!found) return undefined;
  const [witness] = points;
  const { indices } = found.array;
  const { matrix: K, entries } = witness.reproduction.generation;
  const size = entries.length;
  const positions = entries.map((_, nth) => positionsAt(indices, nth));
  const differ = (at: number, d: number) => positions[Math.floor(at / size)][d] !== positions[at % size][d];
  const filled = [...K.keys()].filter((at) => K[at] !== 0);
  const coupled = indices.filter((_, d) => filled.some((at) => differ(at, d)));
  const apart = indices.filter((index) => !coupled.includes(index));
  const maxOver = apart.map(({ name }) => name);

  const reindexer = new Reindexer(scenario.model);
  const labelsOf = (nth: number, named: readonly Index[]) =>
    named.map((index, d) => [index, index.labels[positions[nth][d]]] as const);
  const entryAt = (row: number, column: number, labels: Iterable<readonly [Index, string]>): Expr => {
    const setting = { witness: witness.inputs, reproduction: witness.reproduction, ...replacementsOf(request) };
    return reindexer.template(deriveEntry(setting, entries[row], found.blocks[column], withLevels), new Map(labels));
  };

  const sets = groupBy([...entries.keys()], (nth) => [
    String(positions[nth].filter((_, d) => apart.includes(indices[d]))),
  ]);
  const largestTrace = Math.max(...Array.from(sets.values(), (set) => sumOf(set.map((nth) => K[nth * (size + 1)]))));
  if (isClose(largestTrace, witness.reproduction.r0)) {
    const own = entryAt(0, 0, labelsOf(0, indices));
    const expr = coupled.reduceRight((inner, { name }) => operation('sum', symbol(name), inner), own);
    const instances = bindingsOf(apart).map((binding) => reindexer.instance(expr, binding));
    const holds = [here, ...points].every((point) =>
      isClose(Math.max(...valuesAt(instances, point)), point.reproduction.r0),
    );
    return holds ? { expr, maxOver, rows: [], columns: [] } : undefined;
  }

  const taken = indices.map(({ name }) => name);
  const across = indices.map((index) => {
    const alias = apart.includes(index) ? index : reindexer.aliasOf(index, taken);
    taken.push(alias.name);
    return alias;
  });
  const general = filled.find((at) => indices.every((index, d) => apart.includes(index) || differ(at, d)));
  if (general === undefined) return undefined;
  const [row, column] = [Math.floor(general / size), general % size];
  const expr = entryAt(row, column, [...labelsOf(row, indices), ...labelsOf(column, across)]);
  const places = [...sets.values()].flatMap((set) => set.flatMap((i) => set.map((j) => [i, j])));
  const bound = (nth: number, named: readonly Index[]) =>
    named.map(({ name }, d) => [name, positions[nth][d]] as const);
  const instances = places.map(([i, j]) =>
    reindexer.instance(expr, new Map([...bound(i, indices), ...bound(j, across)])),
  );
  const holdsAt = (point: Point): boolean => {
    const { matrix, entries: own, radius } = point.reproduction.generation;
    // A group in which nobody is infected at these values has no row and no column.
    const rank = entries.map((entry) => own.indexOf(entry));
    return valuesAt(instances, point).every((value, k) => {
      const [i, j] = places[k].map((nth) => rank[nth]);
      const expected = i < 0 ? 0 : matrix[i * own.length + j];
      return j < 0 || isClose(value, expected, Math.abs(expected) + Number.EPSILON * radius);
    });
  };
  if (![here, ...points].every(holdsAt)) return undefined;
  const namesOf = (named: readonly Index[]) => named.flatMap((index) => (apart.includes(index) ? [] : index.name));
  return { expr, maxOver, rows: namesOf(indices), columns: namesOf(across) };
}
