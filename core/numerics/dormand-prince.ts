/**
 * The explicit Runge-Kutta pair of order 5(4) of Dormand and Prince (1980), with the dense output of order 4 in
 * Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, sections II.5 and II.6.
 */
import { COEFFICIENTS } from './interpolant';
import type { OdeSystem, Stepper } from './ode';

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

    for (let i = 0; i < size; i++) stage[i] = x[i] + h * (1 / 5) * k1[i];
    system.derivative(t + h * (1 / 5), stage, k2);

    for (let i = 0; i < size; i++) stage[i] = x[i] + h * ((3 / 40) * k1[i] + (9 / 40) * k2[i]);
    system.derivative(t + h * (3 / 10), stage, k3);

    for (let i = 0; i < size; i++) stage[i] = x[i] + h * ((44 / 45) * k1[i] - (56 / 15) * k2[i] + (32 / 9) * k3[i]);
    system.derivative(t + h * (4 / 5), stage, k4);

    for (let i = 0; i < size; i++) {
      const slope = (19372 / 6561) * k1[i] - (25360 / 2187) * k2[i] + (64448 / 6561) * k3[i] - (212 / 729) * k4[i];
      stage[i] = x[i] + h * slope;
    }
    system.derivative(t + h * (8 / 9), stage, k5);

    for (let i = 0; i < size; i++) {
      const early = (9017 / 3168) * k1[i] - (355 / 33) * k2[i] + (46732 / 5247) * k3[i];
      stage[i] = x[i] + h * (early + (49 / 176) * k4[i] - (5103 / 18656) * k5[i]);
    }
    system.derivative(t + h, stage, k6);

    for (let i = 0; i < size; i++) {
      const early = (35 / 384) * k1[i] + (500 / 1113) * k3[i] + (125 / 192) * k4[i];
      next[i] = x[i] + h * (early - (2187 / 6784) * k5[i] + (11 / 84) * k6[i]);
    }
    system.derivative(t + h, next, k7);

    for (let i = 0; i < size; i++) {
      const early = (71 / 57600) * k1[i] - (71 / 16695) * k3[i] + (71 / 1920) * k4[i];
      error[i] = h * (early - (17253 / 339200) * k5[i] + (22 / 525) * k6[i] - (1 / 40) * k7[i]);
    }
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
  fastestRate(): number {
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
