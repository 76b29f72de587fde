import type { Mesh } from '../shooting/mesh';

/** However small a control stays, it is not resolved below this share of its range. */
const SMALLEST_SIZE = 1e-6;

/** How far each control lies from doing nothing. A bound of 1e6 that stands for "none" must not set its accuracy. */
export function controlSizes(mesh: Mesh, controls: Float64Array): number[] {
  const sizes: number[] = [];
  for (let j = 0; j < mesh.controls; j++) {
    let size = Number.MIN_VALUE;
    for (let i = j; i < mesh.size; i += mesh.controls) {
      const low = mesh.lower[i];
      const high = mesh.upper[i];
      const effort = Math.abs(controls[i] - (low > 0 ? low : high < 0 ? high : 0));
      const least = SMALLEST_SIZE * (high - low);
      if (effort > size) size = effort;
      if (least > size) size = least;
    }
    sizes.push(size);
  }
  return sizes;
}

/** The move within the bounds that minimises slope·move + curvature·move²/2. */
export function bestMove(slope: number, curvature: number, down: number, up: number): number {
  if (slope === 0) return 0;
  const move = -slope / curvature;
  return move < down ? down : move > up ? up : move;
}

export interface Optimality {
  /** The fall in J that minimising the Hamiltonian promises. Where J is convex in the controls, it can fall no more. */
  gap: number;
  /** The largest distance of a control from its law, relative to its size, where the law is continuous. */
  distance: number;
}

export function measureOptimality(
  mesh: Mesh,
  controls: Float64Array,
  gradient: Float64Array,
  curvature: Float64Array,
): Optimality {
  const { weights, lower, upper } = mesh;
  const sizes = controlSizes(mesh, controls);
  let [gap, distance] = [0, 0];
  for (let j = 0; j < mesh.controls; j++) {
    for (let k = 0, i = j; i < mesh.size; k++, i += mesh.controls) {
      const slope = gradient[i] / weights[k];
      const move = bestMove(slope, curvature[i], lower[i] - controls[i], upper[i] - controls[i]);
      gap -= weights[k] * move * (slope + 0.5 * curvature[i] * move);
      if (curvature[i] > 0 && Math.abs(move) > distance * sizes[j]) distance = Math.abs(move) / sizes[j];
    }
  }
  return { gap, distance };
}
