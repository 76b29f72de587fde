/** The next-generation matrix in closed form, made as small as its rank allows, and its spectral radius. */
import { constant, negated, type Term } from '../../../algebra/terms';
import { reachable, stronglyConnectedComponents, type Graph } from '../../../numerics/graph';
import { inverse, isNothing, NOTHING, productOf, type Fractions } from './fractions';
import { NoFormula, REASONS } from './no-formula';

export type Matrix = readonly (readonly Term[])[];

/** Values at the witness that agree to this share are the same formula. */
const SAME = 1e-10;

/** The spectral radius of an irreducible block. */
export type Radius =
  /** Where one kind of case makes all others. `routes` holds what each column of F adds to it. */
  | { kind: 'single'; value: Term; routes?: ReadonlyMap<number, Term> }
  /** Infection passes round `degree` classes, as from hosts to vectors. */
  | { kind: 'root'; degree: number; of: Radius }
  /** The larger eigenvalue of [a b; c d], where `cross` is b c. */
  | { kind: 'pair'; a: Term; d: Term; cross: Term };

export interface Strain {
  /** The rows of F that its new infections enter. */
  entries: number[];
  radius: Radius;
}

export const graphOfTerms = (matrix: Matrix): Graph =>
  matrix.map((row) => row.flatMap((entry, j) => (isNothing(entry) ? [] : j)));

export const transposed = (matrix: Matrix): Matrix => matrix[0].map((_, j) => matrix.map((row) => row[j]));
export const part = (matrix: Matrix, rows: readonly number[], columns = rows): Matrix =>
  rows.map((i) => columns.map((j) => matrix[i][j]));

/** Gaussian elimination, which needs no pivoting on an M-matrix. The pivots are ratios of leading principal minors. */
export function eliminate(fractions: Fractions, matrix: Matrix, rightSides: Matrix = []) {
  const size = matrix.length;
  const rows = matrix.map((row, i) => [...row, ...rightSides.map((side) => side[i])]);
  for (let k = 0; k < size; k++) {
    for (let i = k + 1; i < size; i++) {
      if (isNothing(rows[i][k])) continue;
      const multiplier = negated(productOf(rows[i][k], inverse(rows[k][k])));
      rows[i] = rows[i].map((entry, j) =>
        j <= k ? NOTHING : fractions.add([entry, productOf(multiplier, rows[k][j])]),
      );
    }
  }
  const solutions = rightSides.map((_, side) => {
    const x = matrix.map(() => NOTHING);
    for (let i = size - 1; i >= 0; i--) {
      const others = x.map((value, j) => negated(productOf(rows[i][j], value)));
      x[i] = productOf(fractions.add([rows[i][size + side], ...others]), inverse(rows[i][i]));
    }
    return x;
  });
  return { solutions, pivots: rows.map((row, k) => row[k]) };
}

export class Generations {
  constructor(private readonly fractions: Fractions) {}

  /** With F = C G for G of few rows, G V⁻¹ C has the nonzero eigenvalues of F V⁻¹ (Diekmann et al., 2010). */
  strainsOf(F: Matrix, V: Matrix): Strain[] {
    const { rows, weights } = this.distinctRows(F);
    const graph = graphOfTerms(V);
    const infectious = reachable(graph, graphOfTerms(F).flat());
    const order = stronglyConnectedComponents(graph)
      .flat()
      .filter((i) => infectious.has(i));
    const rightSides = weights.map((column) => order.map((i) => column[i]));
    const sojourns = eliminate(this.fractions, part(V, order), rightSides).solutions;
    const routesOf = (row: number, column: number) => order.map((j, k) => productOf(rows[row][j], sojourns[column][k]));
    const K = rows.map((_, row) => rows.map((_, column) => this.fractions.add(routesOf(row, column))));
    return stronglyConnectedComponents(graphOfTerms(K))
      .filter(([first, ...others]) => others.length > 0 || !isNothing(K[first][first]))
      .sort((a, b) => a[0] - b[0])
      .map((members) => {
        const entries = F.flatMap((_, i) => (members.some((member) => !isNothing(weights[member][i])) ? [i] : []));
        if (members.length > 1) return { entries, radius: this.radiusOf(part(K, members)) };
        const [only] = members;
        const routes = new Map(routesOf(only, only).flatMap((term, k) => (isNothing(term) ? [] : [[order[k], term]])));
        return { entries, radius: { kind: 'single', value: this.fractions.addShortest([...routes.values()]), routes } };
      });
  }

  /** The rows that are no multiple of an earlier one, and for each the multiple of it that every row is. */
  private distinctRows(matrix: Matrix): { rows: Matrix; weights: Term[][] } {
    const rows: (readonly Term[])[] = [];
    const weights: Term[][] = [];
    matrix.forEach((row, i) => {
      const lead = row.findIndex((entry) => !isNothing(entry));
      if (lead < 0) return;
      let k = rows.findIndex((other) => this.isMultiple(row, other, lead));
      if (k < 0) {
        k = rows.push(row) - 1;
        weights.push(matrix.map(() => NOTHING));
      }
      weights[k][i] = productOf(row[lead], inverse(rows[k][lead]));
    });
    return { rows, weights };
  }

  private isMultiple(row: readonly Term[], other: readonly Term[], lead: number): boolean {
    if (row.some((entry, j) => isNothing(entry) !== isNothing(other[j]))) return false;
    const ratioAt = (j: number) => this.fractions.valueOf(row[j]) / this.fractions.valueOf(other[j]);
    return row.every((entry, j) => isNothing(entry) || Math.abs(ratioAt(j) / ratioAt(lead) - 1) < SAME);
  }

  private dot(row: readonly Term[], column: readonly Term[]): Term {
    return this.fractions.add(row.map((entry, j) => productOf(entry, column[j])));
  }

  private radiusOf(K: Matrix): Radius {
    if (K.length === 1) return { kind: 'single', value: K[0][0] };
    const classes = cyclicClasses(graphOfTerms(K));
    if (classes.length > 1) return { kind: 'root', degree: classes.length, of: this.radiusOf(this.round(K, classes)) };
    for (const matrix of [K, transposed(K)]) {
      const { rows, weights } = this.distinctRows(matrix);
      if (rows.length < K.length) return this.radiusOf(rows.map((row) => weights.map((each) => this.dot(row, each))));
    }
    if (K.length === 2) return { kind: 'pair', a: K[0][0], d: K[1][1], cross: productOf(K[0][1], K[1][0]) };
    throw new NoFormula(REASONS.highDegree(K.length));
  }

  /** The matrix of one whole round, from the smallest class back to it. */
  private round(K: Matrix, classes: readonly number[][]): Matrix {
    const first = classes.reduce((best, each, k) => (each.length < classes[best].length ? k : best), 0);
    const at = (step: number) => classes[(first + step) % classes.length];
    let total: Matrix = at(0).map((i) => at(0).map((j) => constant(Number(i === j))));
    for (let step = 0; step < classes.length; step++) {
      const columns = transposed(part(K, at(step), at(step + 1)));
      total = total.map((row) => columns.map((column) => this.dot(row, column)));
    }
    return total;
  }
}

/** The most classes into which a strongly connected graph falls, such that every edge leads to the next class. */
function cyclicClasses(graph: Graph): number[][] {
  const depths = new Map([[0, 0]]);
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  let period = 0;
  for (const [vertex, depth] of depths) {
    for (const next of graph[vertex]) {
      if (!depths.has(next)) depths.set(next, depth + 1);
      period = divisor(Math.abs(depth + 1 - (depths.get(next) ?? 0)), period);
    }
  }
  return Array.from({ length: period }, (_, k) =>
    [...depths].flatMap(([vertex, depth]) => (depth % period === k ? [vertex] : [])),
  );
}
