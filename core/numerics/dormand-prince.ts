/**
 * The explicit Runge-Kutta pair of order 5(4) of Dormand and Prince (1980), with the dense output of order 4 in
 * Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, sections II.5 and II.6.
 */
import { COEFFICIENTS } from './dense-output';
import type { OdeSystem, Stepper } from './ode';

/** The last row gives the next state, and the slope there is the first of the next step. */
export const STAGES = [
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
];
/** The difference of the two orders. */
export const ERROR_WEIGHTS = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];

const [[A21], [A31, A32], [A41, A42, A43], [A51, A52, A53, A54], [A61, A62, A63, A64, A65]] = STAGES;
const [B1, , B3, B4, B5, B6] = STAGES[5];
const [E1, , E3, E4, E5, E6, E7] = ERROR_WEIGHTS;

export class DormandPrince implements Stepper {
  readonly errorOrder = 5;
  readonly next: Float64Array;
  readonly error: Float64Array;
  readonly nextSlope: Float64Array;
  private readonly stage: Float64Array;
  private readonly k2: Float64Array;
  private readonly k3: Float64Array;
  private readonly k4: Float64Array;
  private readonly k5: Float64Array;
  private readonly k6: Float64Array;

  constructor(private readonly system: OdeSystem) {
    const vector = () => new Float64Array(system.size);
    this.next = vector();
    this.error = vector();
    this.nextSlope = vector();
    this.stage = vector();
    this.k2 = vector();
    this.k3 = vector();
    this.k4 = vector();
    this.k5 = vector();
    this.k6 = vector();
  }

  // The tableau is written out, not looped over: this is the innermost loop of every ensemble and fit.
  attempt(t: number, h: number, x: Float64Array, k1: Float64Array): void {
    const { system, stage, next, error, k2, k3, k4, k5, k6, nextSlope: k7 } = this;
    const size = stage.length;

    for (let i = 0; i < size; i++) stage[i] = x[i] + h * A21 * k1[i];
    system.derivative(t + h * (1 / 5), stage, k2);
    for (let i = 0; i < size; i++) stage[i] = x[i] + h * (A31 * k1[i] + A32 * k2[i]);
    system.derivative(t + h * (3 / 10), stage, k3);
    for (let i = 0; i < size; i++) stage[i] = x[i] + h * (A41 * k1[i] + A42 * k2[i] + A43 * k3[i]);
    system.derivative(t + h * (4 / 5), stage, k4);
    for (let i = 0; i < size; i++) stage[i] = x[i] + h * (A51 * k1[i] + A52 * k2[i] + A53 * k3[i] + A54 * k4[i]);
    system.derivative(t + h * (8 / 9), stage, k5);
    for (let i = 0; i < size; i++)
      stage[i] = x[i] + h * (A61 * k1[i] + A62 * k2[i] + A63 * k3[i] + A64 * k4[i] + A65 * k5[i]);
    system.derivative(t + h, stage, k6);
    for (let i = 0; i < size; i++)
      next[i] = x[i] + h * (B1 * k1[i] + B3 * k3[i] + B4 * k4[i] + B5 * k5[i] + B6 * k6[i]);
    system.derivative(t + h, next, k7);
    for (let i = 0; i < size; i++)
      error[i] = h * (E1 * k1[i] + E3 * k3[i] + E4 * k4[i] + E5 * k5[i] + E6 * k6[i] + E7 * k7[i]);
  }

  writeInterpolant(h: number, x: Float64Array, k1: Float64Array, out: Float64Array): void {
    const { next, k3, k4, k5, k6, nextSlope: k7 } = this;
    for (let i = 0, at = 0; i < next.length; i++, at += COEFFICIENTS) {
      const change = next[i] - x[i];
      const bend = h * k1[i] - change;
      out[at] = x[i];
      out[at + 1] = change;
      out[at + 2] = bend;
      out[at + 3] = change - h * k7[i] - bend;
      out[at + 4] =
        h *
        ((-12715105075 / 11282082432) * k1[i] +
          (87487479700 / 32700410799) * k3[i] -
          (10690763975 / 1880347072) * k4[i] +
          (701980252875 / 199316789632) * k5[i] -
          (1453857185 / 822651844) * k6[i] +
          (69997945 / 29380423) * k7[i]);
    }
  }

  /**
   * The last two stages are at the same time, so their difference quotient estimates the dominant eigenvalue (Hairer
   * and Wanner II, section IV.2). Components are taken relative to their size, as the step control takes them.
   */
  spectralRadius(): number {
    const { stage, next, k6, nextSlope: k7 } = this;
    let slopeChange = 0;
    let stateChange = 0;
    for (let i = 0; i < next.length; i++) {
      if (next[i] === stage[i]) continue;
      const weight = 1 / (Math.abs(next[i]) + Math.abs(stage[i]));
      slopeChange += Math.abs(k7[i] - k6[i]) * weight;
      stateChange += Math.abs(next[i] - stage[i]) * weight;
    }
    return stateChange > 0 ? slopeChange / stateChange : 0;
  }
}
