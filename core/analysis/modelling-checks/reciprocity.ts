/**
 * A contact matrix that looks transposed. Each contact has two ends, so with C_ab contacts for one person of group a
 * with group b, N_a C_ab = N_b C_ba (Wallinga, Teunis and Kretzschmar, 2006, Am. J. Epidemiol. 164, 936).
 *
 * Whose contacts a row holds is read from the equations, however they are written. The infections that C_ab brings are
 * proportional to the size of the group that makes the contacts, and do not depend on that of the other: to N_a in
 * C[i,j]*S[i]*I[j]/N[j], and to N_b with C[j,i] or with /N[i] in its place.
 */
import { groupBy } from '../../collections';
import { modellingProblems as problems } from '../../diagnostics/catalogue/modelling';
import type { Finding } from '../../diagnostics/diagnostic';
import { evaluateAll, type Valuation } from '../../expression/evaluate';
import { TIME_NAME } from '../../expression/expression';
import type { FlowGraph } from '../../flows/flow-graph';
import { elementOf, positionsAt } from '../../model/arrays';
import type { Formula, IndexedArray, Model } from '../../model/model';
import { END_KEY, evaluateInputs, inputsOf, withStrategyParameters } from '../../model/values';

/** Rounding and sampling error leave less than this, as a fraction of the contacts between groups. */
const NOTICEABLE = 0.05;
/** How many times closer the transpose must be. Two groups give one equation, which chance meets more easily. */
const FAR_CLOSER = { twoGroups: 8, more: 3 };
/** Relative, between sizes or rates that stand for the same. */
const TOLERANCE = 0.05;
/** So few are infected that the force of infection is linear in them. */
const PREVALENCE = 1e-5;
/** Fractions of the run: a matrix may apply only for a while, as in a lockdown. */
const TIMES = [0, 0.25, 0.5, 0.75, 1];

/** A square matrix in an array: its two dimensions have one index, and any others are fixed. */
interface Matrix {
  readonly names: readonly (readonly string[])[];
  /** The size of each group. */
  readonly sizes: readonly number[];
  readonly root: string;
}

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);
const isNear = (a: number, b: number, tolerance = TOLERANCE): boolean => Math.abs(a - b) <= tolerance * Math.abs(b);

export function transposedMatrices(graph: FlowGraph): Finding[] {
  const { model } = graph;
  const arrays = model.arrays.filter((array) => array.kind === 'parameter' && squareIn(array));
  if (arrays.length === 0) return [];
  const groups = new Groups(graph);
  const parameters = new Map(model.parameters.map((parameter) => [parameter.name, parameter]));
  return arrays.flatMap((array) => {
    let owner: ReturnType<Groups['whoMakesContacts']> | null = null;
    return groups.matricesOf(array).flatMap((matrix) =>
      [undefined, ...model.strategies].flatMap((strategy): Finding[] => {
        const corner = matrix.names[0][1];
        const formula: Formula | undefined = strategy ? strategy.parameters.get(corner) : parameters.get(corner)?.value;
        // What is worked out from another matrix is checked there.
        if (formula?.dependence !== 'constant' || formula.template) return [];
        const changed = withStrategyParameters(model, new Map(), strategy);
        const values = matrix.names.map((row) => row.map((name) => changed.get(name) ?? groups.valueOf(name)));
        if (!mayBeContacts(values)) return [];
        const byRows = imbalanceOf((a, b) => matrix.sizes[a] * values[a][b], values.length);
        const byColumns = imbalanceOf((a, b) => matrix.sizes[b] * values[a][b], values.length);
        const [worse, better] = [Math.max(byRows, byColumns), Math.min(byRows, byColumns)];
        if (!(worse > NOTICEABLE && worse > better * FAR_CLOSER[values.length > 2 ? 'more' : 'twoGroups'])) return [];
        if (owner === null) owner = groups.whoMakesContacts(matrix);
        if (owner !== (byRows > byColumns ? 'row' : 'column')) return [];
        const range = (strategy ? undefined : parameters.get(corner)?.range) ?? formula.range;
        return [{ range, problem: problems.transposedMatrix(array.name, owner, worse, better) }];
      }),
    );
  });
}

/** The one pair of dimensions that run over the same groups. */
function squareIn({ indices }: IndexedArray): [number, number] | undefined {
  const alike = groupBy([...indices.keys()], (d) => (indices[d].labels.length > 1 ? [indices[d].root] : []));
  const pairs = [...alike.values()].filter(({ length }) => length > 1);
  return pairs.length === 1 && pairs[0].length === 2 ? [pairs[0][0], pairs[0][1]] : undefined;
}

/** Fractions that add up to 1, and a matrix without a diagonal, say where people go and not whom they meet. */
function mayBeContacts(values: readonly (readonly number[])[]): boolean {
  const columns = values.map((_, b) => values.map((row) => row[b]));
  const areFractions = [values, columns].some((lines) => lines.every((line) => isNear(total(line), 1, 0.02)));
  return values.flat().every((value) => value >= 0) && values.some((row, a) => row[a] > 0) && !areFractions;
}

/** Σ |T_ab − T_ba| / Σ (T_ab + T_ba) over the pairs of groups, for the total contacts T. */
function imbalanceOf(contacts: (a: number, b: number) => number, count: number): number {
  let [difference, sum] = [0, 0];
  for (let a = 0; a < count; a++) {
    for (let b = 0; b < a; b++) {
      difference += Math.abs(contacts(a, b) - contacts(b, a));
      sum += contacts(a, b) + contacts(b, a);
    }
  }
  return difference / sum;
}

/** The people of a model, by their labels. */
class Groups {
  readonly valueOf: Valuation;
  private readonly model: Model;
  private readonly people: Model['compartments'];

  constructor({ model, populations }: FlowGraph) {
    const { compartments } = model;
    const hosts = populations.filter((members) => members.some((k) => compartments[k].infected));
    this.model = model;
    this.people = hosts.flatMap((members) => members.map((k) => compartments[k])).filter((each) => !each.reservoir);
    this.valueOf = evaluateInputs(inputsOf(model), new Map());
  }

  matricesOf(array: IndexedArray): Matrix[] {
    const { indices, elements } = array;
    const [row, column] = squareIn(array) ?? [0, 0];
    const { root, labels } = indices[row];
    const others = [...indices.keys()].filter((d) => d !== row && d !== column);
    const slices = groupBy([...elements.keys()], (nth) => [others.map((d) => positionsAt(indices, nth)[d]).join()]);
    return Array.from(slices.values(), (slice) => {
      const fixed = positionsAt(indices, slice[0]);
      // A region's own matrix goes with that region's people, and a setting's with all.
      const members = this.people.filter(({ name }) =>
        others.every((d) => (this.positionOf(name, indices[d].root) ?? fixed[d]) === fixed[d]),
      );
      const names = labels.map((_, a) => labels.map((_, b) => elements[slice[a * labels.length + b]]));
      return {
        names,
        root,
        sizes: this.sumsAlong(
          root,
          labels.length,
          members.map(({ name }) => name),
        ),
      };
    }).filter(({ sizes }) => sizes.every((size) => size > 0));
  }

  /** Undefined unless the infections are linear in the matrix, need the uninfected, and grow with just one group. */
  whoMakesContacts({ names, root, sizes }: Matrix): 'row' | 'column' | undefined {
    const { model, people, valueOf } = this;
    const [element, inputs] = [names[0][1], inputsOf(model)];
    const step = Math.max(...names.flat().map(valueOf)) || 1;
    const scaled = [...people.map(({ name }) => name), ...this.sizeParameters(root, sizes.length)];
    const infected = people.filter((each) => each.infected);
    const derivatives = infected.map(({ derivative }) => derivative);

    const infectionsBy = (time: number, { doubled = -1, steps = 1, isEmptied = false }): number => {
      const values = new Map(scaled.map((name) => [name, valueOf(name)]));
      for (const { name, infected: isInfected } of people) {
        const few = PREVALENCE * sizes[this.positionOf(name, root) ?? 0];
        values.set(name, isInfected ? few : isEmptied ? 0 : valueOf(name) + few);
      }
      for (const [name, value] of values) if (this.positionOf(name, root) === doubled) values.set(name, 2 * value);
      values.set(TIME_NAME, time);
      const [before, after] = [0, steps].map((k) =>
        evaluateAll(derivatives, evaluateInputs(inputs, values.set(element, valueOf(element) + k * step))),
      );
      return total(after.map((rate, k) => rate - before[k]));
    };

    for (const fraction of TIMES) {
      const time = valueOf(TIME_NAME) + fraction * (valueOf(END_KEY) - valueOf(TIME_NAME));
      const base = infectionsBy(time, {});
      if (!(base > 0)) continue;
      const [byRow, byColumn] = [0, 1].map((doubled) => infectionsBy(time, { doubled }) / base);
      const owner =
        isNear(byRow, 2) && isNear(byColumn, 1) ? 'row' : isNear(byRow, 1) && isNear(byColumn, 2) && 'column';
      const isLinear = owner && isNear(infectionsBy(time, { steps: 2 }), 2 * base);
      return isLinear && !(infectionsBy(time, { isEmptied: true }) > TOLERANCE * base) ? owner : undefined;
    }
    return undefined;
  }

  /** The elements of N[i], or of whatever else is proportional to the groups' sizes. */
  private sizeParameters(root: string, count: number): string[] {
    const fractions = (names: readonly string[]) => {
      const sums = this.sumsAlong(root, count, names);
      return sums.map((sum) => sum / total(sums));
    };
    const ofPeople = fractions(this.people.map(({ name }) => name));
    const isSize = ({ kind, elements }: IndexedArray) =>
      kind === 'parameter' && fractions(elements).every((fraction, a) => isNear(fraction, ofPeople[a]));
    return this.model.arrays.filter(isSize).flatMap(({ elements }) => elements);
  }

  private sumsAlong(root: string, count: number, names: readonly string[]): number[] {
    const sums = new Array<number>(count).fill(0);
    for (const name of names) {
      const position = this.positionOf(name, root);
      if (position !== undefined) sums[position] += this.valueOf(name);
    }
    return sums;
  }

  /** Undefined unless the name has that index just once. */
  private positionOf(name: string, root: string): number | undefined {
    const element = elementOf(this.model, name);
    const positions = element?.positions.filter((_, d) => element.array.indices[d].root === root);
    return positions?.length === 1 ? positions[0] : undefined;
  }
}
