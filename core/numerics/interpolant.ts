/**
 * The polynomial that stands for the solution within one step, in the form that both steppers share (Hairer, Nørsett
 * and Wanner, Solving Ordinary Differential Equations I, section II.6). With θ the fraction of the step,
 *
 *   x(θ) = r0 + θ (r1 + (1 - θ) (r2 + θ (r3 + (1 - θ) r4))).
 *
 * Each component's five coefficients lie side by side.
 */
export const COEFFICIENTS = 5;

export function interpolate(coefficients: Float64Array, offset: number, theta: number): number {
  const rest = 1 - theta;
  const inner = coefficients[offset + 2] + theta * (coefficients[offset + 3] + rest * coefficients[offset + 4]);
  return coefficients[offset] + theta * (coefficients[offset + 1] + rest * inner);
}
