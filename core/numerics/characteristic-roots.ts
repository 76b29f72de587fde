/**
 * The rightmost roots of det Δ(λ) = 0, with Δ(λ) = λI − Σ Aₖ e^(−λτₖ). They are the eigenvalues of the operator that moves
 * a history forward in time, which is collocated at Chebyshev points (Breda, Maset and Vermiglio, 2005). Newton's method on
 * the determinant then refines each, and a bound on |λ| says how many points it takes to miss none further right.
 */
import { eigenvaluesOf, submatrix, type Complex } from './eigenvalues';
import { graphOfMatrix, stronglyConnectedComponents } from './graph';
import { blockRadii } from './spectral-radius';
import { largestOf } from './vector';

/** y′(t) = Σ Aₖ y(t − τₖ). */
export interface LinearDelaySystem {
  size: number;
  /** Ascending, from 0. */
  delays: readonly number[];
  /** Row-major, one for each delay. */
  matrices: readonly Float64Array[];
  /**
   * By row: a rate k, if the row may be the derivative of an integral ∫ e^(−ks) g(t − s) ds. Such a row of Δ has the
   * factor λ + k, which belongs to a constant of integration, and is divided out.
   */
  exitRates: readonly (number | undefined)[];
}

export interface CharacteristicRoots {
  /** Rightmost first: all with Re λ ≥ 0, and the next few. */
  roots: Complex[];
  /** Whether the discretisation was fine enough to show every root to the right of the first, or of 0. */
  isResolved: boolean;
}

/** Over the longest delay τ, this many points and so many more for each unit of |λ|τ give λ to six digits or better. */
export const FEWEST_POINTS = 10;
const POINTS_PER_RADIAN = 0.7;
/** The roots that are listed on the left of the imaginary axis. */
const LISTED = 6;
/** An eigenvalue that Newton's method moves by more than this fraction belongs to the discretisation alone. */
const SPURIOUS = 1e-3;
const NEWTON = { rounds: 40, difference: 1e-6, converged: 1e-14 };
const CANCELLED = 1e-9;
/** Beside the fastest rate. Rounding would swamp the collocation, and the roots without delay are close enough to refine. */
const NEGLIGIBLE_DELAY = 1e-7;

export const restricted = (system: LinearDelaySystem, members: readonly number[]): LinearDelaySystem => ({
  size: members.length,
  delays: system.delays,
  matrices: system.matrices.map((matrix) => submatrix(matrix, system.size, members)),
  exitRates: members.map((i) => system.exitRates[i]),
});

/** Σ |Aₖ|: which component depends on which. */
export const couplingOf = ({ matrices }: LinearDelaySystem): Float64Array =>
  matrices[0].map((_, at) => matrices.reduce((sum, matrix) => sum + Math.abs(matrix[at]), 0));

/** No matrix of more than `mostUnknowns` rows is solved. Undefined if even the coarsest would be larger. */
export function characteristicRoots(system: LinearDelaySystem, mostUnknowns: number): CharacteristicRoots | undefined {
  const blocks = stronglyConnectedComponents(graphOfMatrix(couplingOf(system), system.size)).map((members) =>
    withActiveDelays(restricted(system, members)),
  );
  if (blocks.some((block) => mostPoints(block, mostUnknowns) < FEWEST_POINTS)) return undefined;
  const found = blocks.map((block) => rootsOfBlock(block, mostPoints(block, mostUnknowns)));
  return {
    roots: found.flatMap(({ roots }) => roots).sort(rightmostFirst),
    isResolved: found.every(({ isResolved }) => isResolved),
  };
}

const rightmostFirst = (a: Complex, b: Complex): number => b[0] - a[0] || b[1] - a[1];
const distance = (a: Complex, b: Complex): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
const over = (z: Complex, [c, d]: Complex): Complex => times(z, [c / (c * c + d * d), -d / (c * c + d * d)]);
const exp = (re: number, im: number): Complex => [Math.exp(re) * Math.cos(im), Math.exp(re) * Math.sin(im)];

/** Without the delays that have no entry, and the exit rates whose rows do not vanish at λ = −k. */
function withActiveDelays({ size, delays, matrices, exitRates }: LinearDelaySystem): LinearDelaySystem {
  const isActive = (_: unknown, k: number) => k === 0 || matrices[k].some((entry) => entry !== 0);
  const vanishes = (rate: number, row: number) =>
    exitRates.every((_, column) => {
      const parts = matrices.map((matrix, k) => matrix[row * size + column] * Math.exp(rate * delays[k]) || 0);
      const own = row === column ? rate : 0;
      const total = parts.reduce((sum, part) => sum + part, own);
      return Math.abs(total) <= CANCELLED * parts.reduce((sum, part) => sum + Math.abs(part), Math.abs(own));
    });
  return {
    size,
    delays: delays.filter(isActive),
    matrices: matrices.filter(isActive),
    exitRates: exitRates.map((rate, row) => (rate !== undefined && vanishes(rate, row) ? rate : undefined)),
  };
}

/** Only the components whose past is read need a history. The transposed system has the same roots, and may need fewer. */
function historiesOf({ size, matrices }: LinearDelaySystem) {
  const [straight, transposed] = [false, true].map((isTransposed) => {
    const entry = (k: number, i: number, j: number) => matrices[k][isTransposed ? j * size + i : i * size + j];
    const all = Array.from({ length: size }, (_, i) => i);
    return { entry, read: all.filter((j) => matrices.some((_, k) => k > 0 && all.some((i) => entry(k, i, j) !== 0))) };
  });
  return transposed.read.length < straight.read.length ? transposed : straight;
}

const mostPoints = (block: LinearDelaySystem, mostUnknowns: number): number =>
  block.delays.length === 1 ? Infinity : Math.floor((mostUnknowns - block.size) / historiesOf(block).read.length);

function rootsOfBlock(block: LinearDelaySystem, most: number): CharacteristicRoots {
  if (block.delays.length === 1)
    return { roots: withoutFactors(block, eigenvaluesOf(block.matrices[0], block.size)), isResolved: true };
  const longest = block.delays[block.delays.length - 1];
  const pointsFor = (re: number) => FEWEST_POINTS + Math.ceil(POINTS_PER_RADIAN * longest * radiusBeyond(block, re));
  const needed = pointsFor(0);
  const first = rootsWith(block, Math.min(needed, most));
  // The verdict stands now. The rate of decay needs the roots between the rightmost that was found and the axis.
  const finer = Math.min(pointsFor(Math.min(0, first.roots.at(0)?.[0] ?? -FEWEST_POINTS / longest)), most, 4 * needed);
  const { roots, isResolved } = finer > needed + FEWEST_POINTS / 2 ? rootsWith(block, finer) : first;
  return { roots, isResolved: isResolved && needed <= most };
}

/**
 * A bound on |λ| for the roots with Re λ ≥ `re`. With −dᵢ the negative diagonal of A₀, a root's vector has
 * |λ + dᵢ| |vᵢ| ≤ (B |v|)ᵢ, where B is the rest of Σ |Aₖ| e^(−re τₖ). So ρ(B / |λ + d|) ≥ 1, which fails for large |λ|.
 * Fast exits thus cost no points.
 */
function radiusBeyond({ size, delays, matrices }: LinearDelaySystem, re: number): number {
  const exits = Array.from({ length: size }, (_, i) => Math.max(0, -matrices[0][i * (size + 1)]));
  const B = matrices[0].map((_, at) =>
    matrices.reduce(
      (sum, matrix, k) => sum + Math.abs(matrix[at]) * Math.exp(-re * delays[k]),
      at % (size + 1) === 0 ? -exits[at / (size + 1)] : 0,
    ),
  );
  if (!B.every(Number.isFinite)) return Infinity;
  const mayHoldRoot = (radius: number) => {
    const least = exits.map((d) => Math.sqrt(Math.max(0, radius * radius + d * d + 2 * d * Math.max(re, -radius))));
    const scaled = B.map((entry, at) => entry / least[Math.floor(at / size)]);
    return !(scaled.every(Number.isFinite) && blockRadii(scaled, size)[0].radius < 1);
  };
  let radius = Math.max(-re, 1 / delays[delays.length - 1]);
  while (mayHoldRoot(radius) && Number.isFinite(radius)) radius *= 1.2;
  return radius;
}

/** Takes out the eigenvalue nearest to each −k. */
function withoutFactors({ exitRates }: LinearDelaySystem, eigenvalues: readonly Complex[]): Complex[] {
  const left = [...eigenvalues];
  for (const rate of exitRates.filter((each) => each !== undefined)) {
    const gaps = left.map((value) => distance(value, [-rate, 0]));
    const [[, im]] = left.splice(gaps.indexOf(Math.min(...gaps)), 1);
    // Rounding may have split a double root into a complex pair.
    const twin = im === 0 ? -1 : left.findIndex((value) => value[1] === -im);
    if (twin >= 0) left[twin] = [left[twin][0], 0];
  }
  return left;
}

function rootsWith(block: LinearDelaySystem, points: number): CharacteristicRoots {
  const longest = block.delays[block.delays.length - 1];
  const fastest = largestOf(couplingOf(block));
  const { matrix, size } =
    longest * fastest < NEGLIGIBLE_DELAY
      ? { matrix: block.matrices.reduce((sum, each) => sum.map((entry, at) => entry + each[at])), size: block.size }
      : generatorOf(block, points);
  const roots: Complex[] = [];
  let isResolved = true;
  for (const guess of withoutFactors(block, eigenvaluesOf(matrix, size)).filter(([, im]) => im >= 0)) {
    if (roots.filter(([re]) => re < 0).length >= LISTED) break;
    // Beyond this, eigenvalues are the discretisation's own.
    if (Math.abs(guess[1]) * longest > 2 * points) continue;
    const root = refined(block, guess, Math.hypot(...guess) + SPURIOUS * Math.min(fastest, 1 / longest));
    if (!root) {
      isResolved &&= guess[0] < 0;
      continue;
    }
    const im = Math.abs(root[1]) > CANCELLED * Math.abs(root[0]) ? root[1] : 0;
    roots.push([root[0], im]);
    if (guess[1] > 0) roots.push([root[0], 0 - im]);
  }
  return { roots: roots.sort(rightmostFirst), isResolved };
}

/** Its unknowns are y(0), and then the histories at θⱼ = τ (cos(jπ/N) − 1)/2 for j = 1 … N. */
function generatorOf(block: LinearDelaySystem, N: number): { matrix: Float64Array; size: number } {
  const { delays } = block;
  const { entry, read } = historiesOf(block);
  const nodes = Array.from(
    { length: N + 1 },
    (_, j) => (delays[delays.length - 1] * (Math.cos((j * Math.PI) / N) - 1)) / 2,
  );
  const weights = nodes.map((_, j) => (j % 2 === 0 ? 1 : -1) * (j === 0 || j === N ? 0.5 : 1));
  // Barycentric interpolation and differentiation (Berrut and Trefethen, 2004).
  const basisAt = (theta: number) => {
    if (nodes.includes(theta)) return nodes.map((node) => Number(node === theta));
    const terms = nodes.map((node, j) => weights[j] / (theta - node));
    const total = terms.reduce((sum, term) => sum + term);
    return terms.map((term) => term / total);
  };
  const size = block.size + read.length * N;
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < block.size; i++) for (let j = 0; j < block.size; j++) matrix[i * size + j] = entry(0, i, j);
  read.forEach((component, r) => {
    const place = (j: number) => (j === 0 ? component : block.size + r * N + j - 1);
    for (let k = 1; k < delays.length; k++) {
      basisAt(-delays[k]).forEach((weight, j) => {
        for (let i = 0; i < block.size; i++) matrix[i * size + place(j)] += weight * entry(k, i, component);
      });
    }
    for (let i = 1; i <= N; i++) {
      for (let j = 0; j <= N; j++) {
        const slope = i === j ? 0 : weights[j] / weights[i] / (nodes[i] - nodes[j]);
        matrix[place(i) * size + place(j)] += slope;
        matrix[place(i) * size + place(i)] -= slope;
      }
    }
  });
  return { matrix, size };
}

/** Undefined if there is no root near the guess. At a multiple root the steps shrink until rounding stops them. */
function refined(block: LinearDelaySystem, guess: Complex, scale: number): Complex | undefined {
  let root = guess;
  for (let round = 0, last = Infinity; round < NEWTON.rounds; round++) {
    const h = NEWTON.difference * scale;
    const [here, ahead, behind] = [0, h, -h].map((shift) => pivotsOf(block, [root[0] + shift, root[1]]));
    if (here.some(([re, im]) => re === 0 && im === 0)) return root;
    // As ratios to the determinant here, which itself may overflow.
    const [up, down] = [ahead, behind].map((pivots) => pivots.map((pivot, i) => over(pivot, here[i])).reduce(times));
    const step = over([2 * h, 0], [up[0] - down[0], up[1] - down[1]]);
    const length = Math.hypot(...step);
    if (!(length < last)) return last <= SPURIOUS * scale ? root : undefined;
    root = [root[0] - step[0], guess[1] === 0 ? 0 : root[1] - step[1]];
    if (distance(root, guess) > SPURIOUS * scale) return round === 0 && isMultiple(up, down) ? guess : undefined;
    if (length <= NEWTON.converged * scale) break;
    last = length;
  }
  return root;
}

/** A determinant that is far larger a difference step away on both sides has a root here, though its slope is 0. */
const isMultiple = (...ratios: Complex[]): boolean => ratios.every((ratio) => Math.hypot(...ratio) > 2);

/** (1 − e^(−z))/z */
function meanDecay(z: Complex): Complex {
  if (z[0] === 0 && z[1] === 0) return [1, 0];
  const re = 2 * Math.sin(z[1] / 2) ** 2 - Math.expm1(-z[0]) * Math.cos(z[1]);
  return over([re, Math.exp(-z[0]) * Math.sin(z[1])], z);
}

/** Numbers whose product is det Δ(λ), with the factors λ + k divided out of their rows. */
function pivotsOf({ size, delays, matrices, exitRates }: LinearDelaySystem, lambda: Complex): Complex[] {
  const rows = exitRates.map((rate, i) => {
    const factors = delays.map((tau): Complex => {
      if (rate === undefined) return times([-1, 0], exp(-lambda[0] * tau, -lambda[1] * tau));
      return times([tau * Math.exp(rate * tau), 0], meanDecay([(lambda[0] + rate) * tau, lambda[1] * tau]));
    });
    return exitRates.map((_, j) =>
      factors.reduce<Complex>(
        (sum, [re, im], k) => [sum[0] + re * matrices[k][i * size + j], sum[1] + im * matrices[k][i * size + j]],
        i !== j ? [0, 0] : rate === undefined ? lambda : [1, 0],
      ),
    );
  });
  return rows.map((_, k): Complex => {
    let best = k;
    for (let i = k + 1; i < size; i++) if (Math.hypot(...rows[i][k]) > Math.hypot(...rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    for (const row of rows.slice(k + 1).filter((each) => each[k][0] !== 0 || each[k][1] !== 0)) {
      const multiplier = over(row[k], rows[k][k]);
      for (let j = k + 1; j < size; j++) {
        const [re, im] = times(multiplier, rows[k][j]);
        row[j] = [row[j][0] - re, row[j][1] - im];
      }
    }
    return best === k ? rows[k][k] : times([-1, 0], rows[k][k]);
  });
}
