import { factorise, solve } from './lu';

/** The function gradient·d + d·curvature·d / 2. The matrix is symmetric, and row-major. */
export interface Quadratic {
  readonly gradient: Float64Array;
  readonly curvature: Float64Array;
}

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** Added to the diagonal, relative to it, so that a singular matrix can still be factorised. */
const RELATIVE_RIDGE = 1e-13;

export function quadraticAt({ gradient, curvature }: Quadratic, d: Float64Array): number {
  let value = 0;
  for (let i = 0; i < d.length; i++) {
    let row = 0;
    for (let j = 0; j < d.length; j++) row += curvature[i * d.length + j] * d[j];
    value += d[i] * (gradient[i] + row / 2);
  }
  return value;
}

/**
 * Minimises a convex quadratic plus ridge·|d|²/2 over a box that holds 0, by the active-set method (Nocedal and Wright,
 * Numerical Optimization, 2006, section 16.5). A component that ends on a face equals it exactly.
 */
export function minimiseOverBox(quadratic: Quadratic, { lower, upper }: Box, ridge: number): Float64Array {
  const { gradient, curvature } = quadratic;
  const size = gradient.length;
  const d = new Float64Array(size);
  const slopeAt = (i: number): number => {
    let slope = gradient[i] + ridge * d[i];
    for (let j = 0; j < size; j++) slope += curvature[i * size + j] * d[j];
    return slope;
  };
  const canDescend = (i: number): boolean => (slopeAt(i) > 0 ? d[i] > lower[i] : d[i] < upper[i]);
  const all = Array.from(d, (_, i) => i);
  let free = all.filter(canDescend);

  for (let pass = 0; pass < 4 * size + 4; pass++) {
    const step = newtonStep(quadratic, free, free.map(slopeAt), ridge);
    if (!step) break;
    let [fraction, blocked] = [1, -1];
    const faceOf = (k: number): number => (step[k] > 0 ? upper[free[k]] : lower[free[k]]);
    for (let k = 0; k < free.length; k++) {
      const distanceToFace = (faceOf(k) - d[free[k]]) / step[k];
      if (step[k] !== 0 && distanceToFace < fraction) [fraction, blocked] = [distanceToFace, k];
    }
    free.forEach((i, k) => (d[i] = k === blocked ? faceOf(k) : d[i] + fraction * step[k]));
    if (blocked >= 0) {
      free = free.toSpliced(blocked, 1);
      continue;
    }
    const released = all.find((i) => !free.includes(i) && canDescend(i));
    if (released === undefined) break;
    free.push(released);
  }
  return d;
}

/** Scales the system to a unit diagonal, since the variables may differ by many orders of magnitude. */
function newtonStep(
  { gradient, curvature }: Quadratic,
  free: number[],
  slopes: number[],
  ridge: number,
): Float64Array | undefined {
  const [size, count] = [gradient.length, free.length];
  const scales = free.map((i) => 1 / Math.sqrt(curvature[i * size + i] + ridge));
  const matrix = new Float64Array(count * count);
  const step = new Float64Array(count);
  for (let a = 0; a < count; a++) {
    for (let b = 0; b < count; b++) matrix[a * count + b] = curvature[free[a] * size + free[b]] * scales[a] * scales[b];
    matrix[a * count + a] = 1 + RELATIVE_RIDGE;
    step[a] = -slopes[a] * scales[a];
  }
  const pivots = new Int32Array(count);
  if (!factorise(matrix, count, pivots)) return undefined;
  solve(matrix, count, pivots, step);
  for (let a = 0; a < count; a++) step[a] *= scales[a];
  return step.every(Number.isFinite) ? step : undefined;
}
