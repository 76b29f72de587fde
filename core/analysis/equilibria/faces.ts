/** The invariant faces of the orthant x ≥ 0: the sets of compartments that can be positive while all others stay 0. */
import { groupBy } from '../../collections';
import { bareName } from '../../model/arrays';
import { SAMPLE_LEVELS, type VectorField } from './vector-field';

/** Ascending positions in a field's vectors. */
export type Face = readonly number[];

/** Enough for eight strains that each may be present or not. */
const MOST_FACES = 300;

export const supportOf = (x: Float64Array): number[] => [...x.keys()].filter((k) => x[k] > 0);

function flowsOn(field: VectorField, sample: Float64Array, occupied: ReadonlySet<number>): Float64Array {
  return field.flows(sample.map((value, k) => (occupied.has(k) ? value : 0)));
}

/** The face on which runs from `start` end: with the compartments that gain, and without those that only lose. */
export function invariantFace(field: VectorField, sample: Float64Array, start: Iterable<number>): Face {
  const occupied = new Set(start);
  const repeat = (change: (k: number, gain: number, loss: number) => void) => {
    for (let before = -1; before !== occupied.size;) {
      before = occupied.size;
      const flows = flowsOn(field, sample, occupied);
      for (let k = 0; k < field.size; k++) change(k, flows[k], flows[field.size + k]);
    }
  };
  repeat((k, gain) => gain > 0 && occupied.add(k));
  repeat((k, gain, loss) => gain === 0 && loss > 0 && occupied.delete(k));
  return [...occupied].sort((a, b) => a - b);
}

/** Whether `flows` at most move the members among themselves, as travel does. Fractions need the conserved weights. */
export function onlyMoveAmong(field: VectorField, flows: Float64Array, members: readonly number[]): boolean {
  const balanced = [field.indicator(members), ...field.weights].filter((weights) => {
    const total = (side: number) => members.reduce((sum, k) => sum + weights[k] * flows[side * field.size + k], 0);
    return members.every((k) => weights[k] >= 0) && Math.abs(total(0) - total(1)) <= 1e-12 * total(0);
  });
  return members.every((k) => balanced.some((weights) => weights[k] > 0));
}

/**
 * Adds the compartments that can be positive without starting any flow, as S can in a closed SIR, and the sets of
 * uninfected ones that start only moves among themselves, as the S of regions with travel do.
 */
function withIdle(field: VectorField, sample: Float64Array, face: Face, possible: Face): Face {
  const { compartments } = field.inputs.model;
  const isUninfected = (k: number) => !compartments[field.structure.members[k]].infected;
  const occupied = new Set(face);
  let before = flowsOn(field, sample, occupied);
  for (const k of possible) {
    if (occupied.has(k)) continue;
    const added = new Set<number>();
    let changed = [k];
    let after: Float64Array;
    do {
      for (const each of changed) added.add(each);
      after = flowsOn(field, sample, new Set([...occupied, ...added]));
      changed = [];
      for (let i = 0; i < after.length; i++) if (after[i] > 0 !== before[i] > 0) changed.push(i % field.size);
    } while (changed.some((i) => !added.has(i)) && changed.every((i) => !occupied.has(i) && isUninfected(i)));
    const isApart = changed.every((i) => added.has(i) && isUninfected(i));
    if (changed.length > 0 && !(isApart && added.size > 1 && onlyMoveAmong(field, after, [...added]))) continue;
    for (const each of added) occupied.add(each);
    before = after;
  }
  return [...occupied].sort((a, b) => a - b);
}

/**
 * Smallest first. `likely` faces are never left out. Where n groups have 2ⁿ faces, too many to search, an arbitrary
 * few hundred would tell nothing more than those on which each array is filled or empty as a whole.
 */
export function facesOf(field: VectorField, likely: readonly Face[]): { faces: Face[]; isComplete: boolean } {
  const { names } = field.structure;
  const singly = explore(field, likely, (k) => names[k]);
  const arrayOf = (k: number) => bareName(field.inputs.model, names[k]);
  if (singly.isComplete || names.every((name, k) => name === arrayOf(k))) return singly;
  return { faces: explore(field, likely, arrayOf).faces, isComplete: false };
}

/** Fills or empties one unit at a time: the compartments that share a key. */
function explore(field: VectorField, likely: readonly Face[], keyOf: (k: number) => string) {
  const { hasJumps, hasKinks } = field.structure;
  const nobody = field.laws.filter(({ weights, total }) => total === 0 && weights.every((weight) => weight >= 0));
  const possible = [...field.initial.keys()].filter((k) => nobody.every(({ weights }) => weights[k] === 0));
  const units = [...groupBy(possible, (k) => [keyOf(k)]).values()];
  const found = new Map<string, Face>();
  let isComplete = true;
  for (const level of hasJumps || hasKinks ? SAMPLE_LEVELS : [1]) {
    const sample = field.sample(level);
    const [seen, reached] = [new Set<string>(), new Set<string>()];
    const queue: Face[] = [];
    const visit = (start: Face) => {
      const core = invariantFace(field, sample, start);
      if (seen.has(core.join())) return;
      seen.add(core.join());
      const face = withIdle(field, sample, core, possible);
      if (reached.has(face.join())) return;
      reached.add(face.join());
      found.set(face.join(), face);
      queue.push(face, ...(core.length < face.length ? [core] : []));
    };
    [possible, ...likely, []].forEach(visit);
    for (const face of queue) {
      if (reached.size > MOST_FACES) isComplete = false;
      else
        for (const unit of units)
          visit(unit.every((k) => face.includes(k)) ? face.filter((k) => !unit.includes(k)) : [...face, ...unit]);
    }
  }
  return { faces: [...found.values()].sort((a, b) => a.length - b.length), isComplete };
}
