/**
 * A Runge-Kutta method and its exact transpose (Hager, Numerische Mathematik 87, 2000). Each step takes `stride`
 * numbers of the tape, starting with the record at its start and the rates there. Controls are linear within a step.
 */
export interface Stepper {
  readonly stride: number;
  /** The error estimate shrinks as the step to this power. */
  readonly errorOrder: number;
  /** The local error estimate of the last forward step. NaN where the step failed. */
  readonly error: Float64Array;
  /** The next step's record must hold its time and controls. This adds its state and rates. */
  forward(tape: Float64Array, at: number): void;
  /**
   * Carries `adjoint` from the end of the step to its start, and writes the gradient by the controls at the start,
   * then by those at the end. Returns into how many parts the step must be cut for this to be stable.
   */
  backward(tape: Float64Array, at: number, adjoint: Float64Array, byControls: Float64Array): number;
}

/** Writes the time and the controls of a stage that lies `share` of the way between two records. */
export function placeStage(
  tape: Float64Array,
  from: number,
  to: number,
  stage: number,
  share: number,
  firstControl: number,
  width: number,
): void {
  tape[stage] = tape[from] + share * (tape[to] - tape[from]);
  for (let i = firstControl; i < width; i++) tape[stage + i] = tape[from + i] + share * (tape[to + i] - tape[from + i]);
}
