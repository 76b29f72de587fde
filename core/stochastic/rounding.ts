/** Keeps individuals whole where an event gives a count a value such as 0.7·S. */
import type { Expr } from '../expression/expression';
import { symbolsOf } from '../expression/traverse';
import { connectedComponents, graphOf } from '../numerics/graph';
import { onLattice, type JumpProcess } from './process';

/**
 * The counts among the variables that an event sets to `values`, in groups between which it moves nobody: two are linked if
 * the value of one reads the other. A compartment that no reaction changes is a count if it starts whole and has a link.
 * Those come last, so that a tally of doses does not stand between S and V.
 */
export function movingTogether(process: JumpProcess, places: readonly number[], values: readonly Expr[]): number[][] {
  const { variables, units, initial } = process;
  const mayCount = (i: number) => i < units.length && (units[i] > 0 || Number.isInteger(initial[i]));
  const positions = new Map(places.flatMap((i, j) => (mayCount(i) ? [[variables[i], j]] : [])));
  const links = [...positions.values()].flatMap((j) =>
    [...symbolsOf([values[j]])].map((name) => [j, positions.get(name) ?? j] as const),
  );
  return connectedComponents(graphOf(places.length, links))
    .map((group) => group.map((j) => places[j]).sort((a, b) => Number(units[a] === 0) - Number(units[b] === 0)))
    .filter((group) => group.length > 1 || units[group[0]] > 0);
}

/**
 * Systematic rounding (Madow, 1949): the fractional parts are laid end to end, and those that cover one of u, u + 1, ...
 * round up. So each value keeps its mean, and a whole total stays as it is.
 */
export function roundTogether(x: Float64Array, group: readonly number[], units: readonly number[], u: number): void {
  let covered = u;
  for (const i of group) {
    const unit = units[i] || 1;
    const count = onLattice(x[i] / unit, 1);
    covered += count - Math.floor(count);
    const isUp = covered >= 1;
    if (isUp) covered--;
    x[i] = onLattice((Math.floor(count) + Number(isUp)) * unit, unit);
  }
}
