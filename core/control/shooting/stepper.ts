import type { Past } from './past';

/**
 * A Runge-Kutta method for x′ = f, with its discrete adjoint (Hager, Numerische Mathematik 87, 2000). The backward step
 * is the transpose of the linearised forward step. It is a Runge-Kutta step for λ′ = −∂H/∂x, and gives the exact
 * gradient of the discretised J.
 *
 * Each step takes `stride` numbers of `data`: the record (t, x, u) at its start, f there, and the records of its
 * stages. Controls are linear within a step.
 */
export interface Stepper {
  readonly stride: number;
  /** The error estimate shrinks as the step to this power. */
  readonly errorOrder: number;
  /** The local error estimate of the last forward step. NaN where the step failed. */
  readonly error: Float64Array;
  /** Where the problem has delays. */
  readonly past?: Past;
  /** The next step's record must hold its time and controls. This adds its state and rates. */
  forward(data: Float64Array, at: number): void;
  /**
   * Moves λ (`adjoint`) from the end of the step to its start. Writes the gradient by the controls at the start, then
   * by those at the end. Returns the number of parts into which the step must be cut for this to be stable.
   */
  backward(data: Float64Array, at: number, adjoint: Float64Array, byControls: Float64Array): number;
}

/** Writes the time and the controls of a stage that lies `fraction` of the way between two records. */
export function placeStage(
  data: Float64Array,
  from: number,
  to: number,
  stage: number,
  fraction: number,
  firstControl: number,
  width: number,
): void {
  data[stage] = data[from] + fraction * (data[to] - data[from]);
  for (let i = firstControl; i < width; i++)
    data[stage + i] = data[from + i] + fraction * (data[to + i] - data[from + i]);
}
