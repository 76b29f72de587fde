import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import { Past } from './past';
import { placeStage, type Stepper } from './stepper';

/** The method is stable while the step times the fastest rate of decay is below 2.78. */
export const STABLE_STEP = 2.5;
/** Stages that differ by less than this, relatively, give no estimate of the fastest rate and show no instability. */
export const MIN_STAGE_DIFFERENCE = 1e-2;

/** The classical fourth-order method. The rates at the end of a step give a third-order estimate for free. */
export class RungeKutta implements Stepper {
  readonly stride: number;
  readonly errorOrder = 4;
  readonly error: Float64Array;
  readonly past?: Past;
  private readonly stageRates: Float64Array;
  private readonly total: Float64Array;
  private readonly stageAdjoint: Float64Array;
  private readonly thirdAdjoint: Float64Array;
  private readonly gradient: Float64Array;
  private readonly thirdGradient: Float64Array;

  constructor(private readonly problem: ControlProblem) {
    const { states, width, delays } = problem;
    this.stride = 4 * width + states;
    this.past = delays.length > 0 ? new Past(problem, this.stride, false) : undefined;
    this.error = zeros(states);
    this.stageRates = zeros(states);
    this.total = zeros(states);
    this.stageAdjoint = zeros(states);
    this.thirdAdjoint = zeros(states);
    this.gradient = zeros(width - 1);
    this.thirdGradient = zeros(width - 1);
  }

  forward(data: Float64Array, at: number): void {
    const { states, width } = this.problem;
    const rates = this.past ?? this.problem.rates;
    const { stageRates, total, error } = this;
    const next = at + this.stride;
    const second = at + width + states;
    const third = second + width;
    const fourth = third + width;
    const h = data[next] - data[at];
    placeStage(data, at, next, second, 0.5, 1 + states, width);
    placeStage(data, at, next, third, 0.5, 1 + states, width);
    placeStage(data, next, next, fourth, 0, 1 + states, width);

    for (let i = 0; i < states; i++) data[second + 1 + i] = data[at + 1 + i] + 0.5 * h * data[at + width + i];
    rates.run(data, second, total);
    for (let i = 0; i < states; i++) data[third + 1 + i] = data[at + 1 + i] + 0.5 * h * total[i];
    rates.run(data, third, stageRates);
    for (let i = 0; i < states; i++) data[fourth + 1 + i] = data[at + 1 + i] + h * stageRates[i];
    rates.run(data, fourth, error);
    const sixth = h / 6;
    for (let i = 0; i < states; i++) {
      data[next + 1 + i] =
        data[at + 1 + i] + sixth * (data[at + width + i] + 2 * (total[i] + stageRates[i]) + error[i]);
    }
    rates.run(data, next, stageRates);
    for (let i = 0; i < states; i++) {
      data[next + width + i] = stageRates[i];
      error[i] = sixth * (error[i] - stageRates[i]);
    }
  }

  /** One step of λ′ = −∂H/∂x backwards in time: λ ← λ + h/6 (k₁ + 2k₂ + 2k₃ + k₄), with k = ∂H/∂x at each stage. */
  backward(data: Float64Array, at: number, adjoint: Float64Array, byControls: Float64Array): number {
    const { states, controls, width, hamiltonianGradient } = this.problem;
    const { stageAdjoint, thirdAdjoint, gradient, thirdGradient, total, past } = this;
    const second = at + width + states;
    const h = data[at + this.stride] - data[at];
    const sixth = h / 6;

    hamiltonianGradient.run(data, second + 2 * width, gradient, adjoint);
    past?.credit(data, second + 2 * width, gradient, sixth);
    for (let j = 0; j < controls; j++) byControls[controls + j] = gradient[states + j];
    for (let i = 0; i < states; i++) {
      total[i] = gradient[i];
      thirdAdjoint[i] = adjoint[i] + 0.5 * h * gradient[i];
    }
    hamiltonianGradient.run(data, second + width, thirdGradient, thirdAdjoint);
    past?.credit(data, second + width, thirdGradient, 2 * sixth);
    for (let i = 0; i < states; i++) stageAdjoint[i] = adjoint[i] + 0.5 * h * thirdGradient[i];
    hamiltonianGradient.run(data, second, gradient, stageAdjoint);
    past?.credit(data, second, gradient, 2 * sixth);
    for (let j = 0; j < controls; j++) byControls[j] = thirdGradient[states + j] + gradient[states + j];

    // The two middle stages share a time, so their difference measures the Jacobian (Hairer and Wanner, IV.2).
    let size = 0;
    let adjointGap = 0;
    let gradientGap = 0;
    for (let i = 0; i < states; i++) {
      size += Math.abs(stageAdjoint[i]);
      adjointGap += Math.abs(stageAdjoint[i] - thirdAdjoint[i]);
      gradientGap += Math.abs(gradient[i] - thirdGradient[i]);
      total[i] += 2 * (thirdGradient[i] + gradient[i]);
      stageAdjoint[i] = adjoint[i] + h * gradient[i];
    }
    hamiltonianGradient.run(data, at, gradient, stageAdjoint);
    past?.credit(data, at, gradient, sixth);
    for (let i = 0; i < states; i++) adjoint[i] += sixth * (total[i] + gradient[i]);
    for (let j = 0; j < controls; j++) {
      byControls[controls + j] = sixth * (byControls[controls + j] + byControls[j]);
      byControls[j] = sixth * (byControls[j] + gradient[states + j]);
    }
    return adjointGap > MIN_STAGE_DIFFERENCE * size ? Math.ceil((h * gradientGap) / (STABLE_STEP * adjointGap)) : 1;
  }
}
