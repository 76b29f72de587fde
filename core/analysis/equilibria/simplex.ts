/**
 * Models in fractions. With births b and deaths from disease α, the total n obeys n′ = (1 − n)(b − α·i): it stays at 1,
 * but no other total is conserved. The equations then have roots off the simplex n = 1, and an eigenvalue across it, that
 * mean nothing. So such a total is held like a conserved one.
 */
import { longRunProblems as problems } from '../../diagnostics/catalogue/long-run';
import type { Problem } from '../../diagnostics/diagnostic';
import type { FlowGraph } from '../../flows/flow-graph';
import { connectedComponents, graphOf as graphOfEdges } from '../../numerics/graph';
import { graphOf, type Inputs } from '../reproduction/inputs';
import type { Structure } from './structure';

export interface Simplex {
  /** Positions in a field's vectors. */
  members: number[];
  total: number;
}

/** What the search needs of a `VectorField`, which it helps to build. */
interface VectorField {
  readonly structure: Structure;
  readonly inputs: Inputs;
  readonly size: number;
  readonly initial: Float64Array;
  readonly simplices: readonly Simplex[];
  sample(level: number, seed: number): Float64Array;
  flows(x: Float64Array): Float64Array;
  indicator(members: readonly number[]): Float64Array;
  conserves(weights: Float64Array): boolean;
}

/** The totals of fractions and of percentages. */
const WHOLES = [1, 100];
/** Initial values such as s = 1, i = 0.001 miss their total by less than this relative tolerance. */
const NEARLY = 0.02;
/** A net rate below this fraction of the flows that make it is zero. */
const ROUNDING = 1e-12;
const SEEDS = [1, 2, 3, 4];

const totalOf = (x: Float64Array, members: readonly number[]) => members.reduce((sum, k) => sum + x[k], 0);

export const startsOn = ({ initial }: VectorField, { members, total }: Simplex): boolean =>
  Math.abs(totalOf(initial, members) - total) <= ROUNDING * total;

const positionsIn = ({ structure }: VectorField, groups: readonly (readonly number[])[]): number[][] =>
  groups.map((group) => group.map((i) => structure.members.indexOf(i)).filter((k) => k >= 0));

/** The populations, cut where people only travel to and fro: each patch may have fractions of its own. */
function patchesOf({ model, flows }: FlowGraph): number[][] {
  const links = flows.flatMap(({ from, to, isInfection }) =>
    from === undefined || to === undefined ? [] : [{ from, to, isInfection }],
  );
  const all = new Set(links.map(({ from, to }) => `${from} ${to}`));
  const local = links.filter(({ from, to, isInfection }) => isInfection || !all.has(`${to} ${from}`));
  return connectedComponents(
    graphOfEdges(
      model.compartments.length,
      local.map(({ from, to }) => [from, to] as const),
    ),
  );
}

/** The rate of change of the last simplex's total, at random states on all of them, some near a corner. */
function growthOn(field: VectorField, ...simplices: Simplex[]): number[] {
  return SEEDS.map((seed) => {
    const x = field.sample(1, seed);
    for (const { members, total } of simplices) {
      const mean = totalOf(x, members) / members.length;
      for (const k of members) x[k] = (x[k] / mean) ** (seed * seed);
      const factor = total / totalOf(x, members);
      for (const k of members) x[k] *= factor;
    }
    const flows = field.flows(x);
    const { members } = simplices[simplices.length - 1];
    const [gain, loss] = [totalOf(flows, members), totalOf(flows.subarray(field.size), members)];
    return Math.abs(gain - loss) <= ROUNDING * gain ? 0 : gain - loss;
  });
}

/** Those of the populations whose total stays at, or next to, its initial value. One may rely on another for that. */
export function invariantSimplices(field: VectorField, populations: readonly number[][]): Simplex[] {
  let kept = populations.map((members) => ({ members, total: totalOf(field.initial, members) }));
  for (let before = Infinity; kept.length < before;) {
    before = kept.length;
    kept = kept.flatMap(({ members, total }, _, all) =>
      [total, ...WHOLES, ...field.inputs.constants]
        .filter((level) => Math.abs(level - total) < NEARLY * total)
        .map((level) => ({ members, total: level }))
        .filter((simplex) => growthOn(field, ...all, simplex).every((rate) => rate === 0))
        .slice(0, 1),
    );
  }
  return kept;
}

export function simplicesOf(field: VectorField): Simplex[] {
  const graph = graphOf(field.inputs);
  const found = simplicesAmong(field, graph.populations);
  return found.length > 0 ? found : simplicesAmong(field, patchesOf(graph));
}

/** Leaves out a population that merely starts at its steady size, as with n′ = μ(K − n): its other states are real. */
function simplicesAmong(field: VectorField, groups: readonly (readonly number[])[]): Simplex[] {
  const kept = invariantSimplices(
    field,
    positionsIn(field, groups).filter((members) => members.length > 1 && !field.conserves(field.indicator(members))),
  );
  const isInFractions = ({ members, total }: Simplex) => {
    const [near, far] = [2, 1e6].map((factor) => growthOn(field, ...kept, { members, total: factor * total }));
    const variesWithMix = near.some((rate) => Math.abs(rate - near[0]) > 1e-6 * Math.abs(rate));
    return [...near, ...far].some((rate) => rate > 0) || (variesWithMix && WHOLES.includes(Math.fround(total)));
  };
  return kept.some(isInFractions) ? kept : [];
}

/**
 * For a start that misses its simplex, and for `states` beyond a total of 1 that runs cannot pass. The latter arise where
 * one fraction is left out, as r = 1 − s − i, and would be negative.
 */
export function simplexProblems(field: VectorField, states: readonly Float64Array[]): Problem[] {
  const namesOf = (members: number[]) => members.map((k) => field.structure.names[k]);
  const missed = field.simplices
    .filter((simplex) => !startsOn(field, simplex))
    .map(({ members, total }) => problems.startsOffTotal(namesOf(members), totalOf(field.initial, members), total));
  const exceeded = positionsIn(field, graphOf(field.inputs).populations).filter(
    (members) =>
      totalOf(field.initial, members) <= 1 + ROUNDING &&
      field.initial.every((level) => level < 1 || (level === 1 && members.length > 1)) &&
      states.some((x) => totalOf(x, members) > 1 + NEARLY) &&
      growthOn(field, { members, total: 1 }).every((rate) => rate <= 0),
  );
  return [...missed, ...exceeded.map((members) => problems.beyondOne(namesOf(members)))];
}
