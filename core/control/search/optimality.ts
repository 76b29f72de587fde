import type { Mesh } from '../shooting/mesh';

/** However small a control stays, it is not resolved below this share of its range. */
const SMALLEST_SIZE = 1e-6;

/** How far each control lies from doing nothing. A bound of 1e6 that stands for "none" must not set its accuracy. */
export function controlSizes(mesh: Mesh, controls: Float64Array): number[] {
  const sizes = new Array<number>(mesh.controls).fill(Number.MIN_VALUE);
  for (let j = 0; j < mesh.controls; j++) {
    for (let i = j; i < mesh.size; i += mesh.controls) {
      const range = mesh.upper[i] - mesh.lower[i];
      sizes[j] = Math.max(sizes[j], Math.abs(controls[i] - mesh.clip(i, 0)), SMALLEST_SIZE * range);
    }
  }
  return sizes;
}

/** The move within the bounds that minimises slope·move + curvature·move²/2. */
export function bestMove(slope: number, curvature: number, down: number, up: number): number {
  if (slope === 0) return 0;
  return Math.min(up, Math.max(down, -slope / curvature));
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
      if (curvature[i] > 0) distance = Math.max(distance, Math.abs(move) / sizes[j]);
    }
  }
  return { gap, distance };
}
