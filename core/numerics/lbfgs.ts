import { zeros } from './zeros';

/** A pair is skipped if the fixed variables contribute more than this to its curvature, relative to the free ones. */
const MAX_FIXED_CURVATURE = 0.5;

interface Pair {
  step: Float64Array;
  change: Float64Array;
  /** step · change, over all variables. */
  curvature: number;
}

/**
 * Limited-memory BFGS on a subset of the variables, by the two-loop recursion (Nocedal and Wright, Numerical
 * Optimization, 2006, algorithm 7.4). The caller's preconditioner is the initial inverse Hessian.
 */
export class Lbfgs {
  private pairs: Pair[] = [];

  constructor(private readonly capacity: number) {}

  get isEmpty(): boolean {
    return this.pairs.length === 0;
  }

  reset(): void {
    this.pairs = [];
  }

  /** Stores the step between two points and the change of the gradient, and returns them. */
  update(from: Float64Array, to: Float64Array, gradientFrom: Float64Array, gradientTo: Float64Array): Pair {
    const size = from.length;
    const oldest = this.pairs.length === this.capacity ? this.pairs.shift() : undefined;
    const pair = oldest ?? { step: zeros(size), change: zeros(size), curvature: 0 };
    const { step, change } = pair;
    let curvature = 0;
    for (let i = 0; i < size; i++) {
      step[i] = to[i] - from[i];
      change[i] = gradientTo[i] - gradientFrom[i];
      curvature += step[i] * change[i];
    }
    pair.curvature = curvature;
    this.pairs.push(pair);
    return pair;
  }

  /** Overwrites the `free` entries of `vector` with their product by the estimated inverse Hessian. */
  applyInverse(vector: Float64Array, free: Int32Array, precondition: (vector: Float64Array) => void): void {
    const used: { pair: Pair; curvature: number; weight: number }[] = [];
    for (let index = this.pairs.length - 1; index >= 0; index--) {
      const pair = this.pairs[index];
      const curvature = dot(pair.step, pair.change, free);
      if (!(Math.abs(pair.curvature - curvature) < MAX_FIXED_CURVATURE * curvature)) continue;
      const weight = dot(pair.step, vector, free) / curvature;
      addMultiple(vector, -weight, pair.change, free);
      used.push({ pair, curvature, weight });
    }
    precondition(vector);
    for (const { pair, curvature, weight } of used.reverse()) {
      addMultiple(vector, weight - dot(pair.change, vector, free) / curvature, pair.step, free);
    }
  }
}

function dot(a: Float64Array, b: Float64Array, indices: Int32Array): number {
  let total = 0;
  for (let k = 0; k < indices.length; k++) total += a[indices[k]] * b[indices[k]];
  return total;
}

function addMultiple(target: Float64Array, factor: number, source: Float64Array, indices: Int32Array): void {
  for (let k = 0; k < indices.length; k++) target[indices[k]] += factor * source[indices[k]];
}
