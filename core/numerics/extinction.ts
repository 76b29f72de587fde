/**
 * The chance of extinction of a multitype branching process: the least solution in [0, 1] of q = f(q), where
 * fᵢ(q) = Σ chance · Π qⱼ^nⱼ over the fates of type i. Newton's method from q = 0 rises to it monotonely (Esparza, Kiefer
 * and Luttenberger, 2010). It works on p = 1 − q, which keeps its digits near the threshold.
 */
import { graphOf, stronglyConnectedComponents } from './graph';
import { solved } from './lu';
import { blockRadii } from './spectral-radius';

/** What may become of an individual: it is replaced by `offspring`, a number for each type. */
export interface Fate {
  readonly chance: number;
  readonly offspring: ReadonlyMap<number, number>;
}

/** A mean number of offspring up to this is 1, but for rounding. */
const CRITICAL = 1 + 1e-13;
const TOLERANCE = 1e-14;
/** At worst each step halves the error. */
const MOST_STEPS = 200;

/** By type. One with no fates lives for ever. Undefined if Newton's method fails. */
export function extinctionChances(fates: readonly (readonly Fate[])[]): number[] | undefined {
  const mortal = mortalTypes(fates);
  const canEnd = ({ offspring }: Fate) => [...offspring.keys()].every((j) => mortal.has(j));
  const links = fates.flatMap((own, i) =>
    own.filter(canEnd).flatMap(({ offspring }) => Array.from(offspring.keys(), (j) => [i, j] as const)),
  );
  const survival = fates.map(() => 1);
  // Each class comes after those that it gives birth to.
  for (const members of stronglyConnectedComponents(graphOf(fates.length, links))) {
    if (mortal.has(members[0]) && !solveClass(fates, members, survival)) return undefined;
  }
  return survival.map((p) => 1 - p);
}

/** The types whose line can end. */
function mortalTypes(fates: readonly (readonly Fate[])[]): Set<number> {
  const mortal = new Set<number>();
  for (let known = -1; known < mortal.size;) {
    known = mortal.size;
    fates.forEach((own, i) => {
      if (own.some(({ offspring }) => [...offspring.keys()].every((j) => mortal.has(j)))) mortal.add(i);
    });
  }
  return mortal;
}

/** Overwrites the members' chances of survival. Returns whether they converged. */
function solveClass(fates: readonly (readonly Fate[])[], members: readonly number[], survival: number[]): boolean {
  const size = members.length;
  for (const i of members) survival[i] = 0;
  const means = linearised(fates, members, survival);
  if (means.values.every((p) => p === 0) && blockRadii(means.slopes, size)[0].radius <= CRITICAL) return true;

  for (const i of members) survival[i] = 1;
  for (let count = 0; count < MOST_STEPS; count++) {
    const { values, slopes } = linearised(fates, members, survival);
    const step = solved(
      slopes.map((slope, at) => Number(at % (size + 1) === 0) - slope),
      values.map((value, k) => survival[members[k]] - value),
    );
    if (!step) return false;
    members.forEach((i, k) => (survival[i] = Math.min(1, Math.max(0, survival[i] - step[k]))));
    if (step.every((change) => change <= TOLERANCE)) return true;
  }
  return false;
}

/** 1 − f and ∂f/∂q over the members, at q = 1 − survival. */
function linearised(fates: readonly (readonly Fate[])[], members: readonly number[], survival: readonly number[]) {
  const places = new Map(members.map((i, k) => [i, k]));
  const [values, slopes] = [new Float64Array(members.length), new Float64Array(members.length ** 2)];
  members.forEach((i, row) => {
    for (const { chance, offspring } of fates[i]) {
      let logExtinction = 0;
      for (const [j, count] of offspring) {
        logExtinction += count * Math.log1p(-survival[j]);
        const column = places.get(j);
        if (column === undefined) continue;
        let slope = chance * count;
        for (const [k, power] of offspring) slope *= (1 - survival[k]) ** (k === j ? power - 1 : power);
        slopes[row * members.length + column] += slope;
      }
      values[row] -= chance * Math.expm1(logExtinction);
    }
  });
  return { values, slopes };
}
