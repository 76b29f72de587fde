import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import { placeStage, type Stepper } from './stepper';

/** The method is stable while the step times the fastest rate of decay is below 2.78. */
export const STABLE_STEP = 2.5;
/** Stages that agree this well say nothing about the fastest rate, and show no instability either. */
export const AGREEING_STAGES = 1e-2;

/** The classical fourth-order method. The rates at the end of a step give a third-order estimate for free. */
export class RungeKutta implements Stepper {
  readonly stride: number;
  readonly errorOrder = 4;
  readonly error: Float64Array;
  private readonly rates: Float64Array;
  private readonly total: Float64Array;
  private readonly seed: Float64Array;
  private readonly earlierSeed: Float64Array;
  private readonly pulled: Float64Array;
  private readonly earlierPulled: Float64Array;

  constructor(private readonly problem: ControlProblem) {
    const { states, controls, width } = problem;
    this.stride = 4 * width + states;
    this.error = zeros(states);
    this.rates = zeros(states);
    this.total = zeros(states);
    this.seed = zeros(states);
    this.earlierSeed = zeros(states);
    this.pulled = zeros(states + controls);
    this.earlierPulled = zeros(states + controls);
  }

  forward(tape: Float64Array, at: number): void {
    const { states, width, flow } = this.problem;
    const { rates, total, error } = this;
    const next = at + this.stride;
    const second = at + width + states;
    const third = second + width;
    const fourth = third + width;
    const h = tape[next] - tape[at];
    placeStage(tape, at, next, second, 0.5, 1 + states, width);
    placeStage(tape, at, next, third, 0.5, 1 + states, width);
    placeStage(tape, next, next, fourth, 0, 1 + states, width);

    for (let i = 0; i < states; i++) tape[second + 1 + i] = tape[at + 1 + i] + 0.5 * h * tape[at + width + i];
    flow.values.run(tape, second, total);
    for (let i = 0; i < states; i++) tape[third + 1 + i] = tape[at + 1 + i] + 0.5 * h * total[i];
    flow.values.run(tape, third, rates);
    for (let i = 0; i < states; i++) tape[fourth + 1 + i] = tape[at + 1 + i] + h * rates[i];
    flow.values.run(tape, fourth, error);
    const sixth = h / 6;
    for (let i = 0; i < states; i++) {
      tape[next + 1 + i] = tape[at + 1 + i] + sixth * (tape[at + width + i] + 2 * (total[i] + rates[i]) + error[i]);
    }
    flow.values.run(tape, next, rates);
    for (let i = 0; i < states; i++) {
      tape[next + width + i] = rates[i];
      error[i] = sixth * (error[i] - rates[i]);
    }
  }

  backward(tape: Float64Array, at: number, adjoint: Float64Array, byControls: Float64Array): number {
    const { states, controls, width, flow } = this.problem;
    const { seed, earlierSeed, pulled, earlierPulled, total } = this;
    const second = at + width + states;
    const h = tape[at + this.stride] - tape[at];
    const sixth = h / 6;

    flow.pullback.run(tape, second + 2 * width, pulled, adjoint);
    for (let j = 0; j < controls; j++) byControls[controls + j] = pulled[states + j];
    for (let i = 0; i < states; i++) {
      total[i] = pulled[i];
      earlierSeed[i] = adjoint[i] + 0.5 * h * pulled[i];
    }
    flow.pullback.run(tape, second + width, earlierPulled, earlierSeed);
    for (let i = 0; i < states; i++) seed[i] = adjoint[i] + 0.5 * h * earlierPulled[i];
    flow.pullback.run(tape, second, pulled, seed);
    for (let j = 0; j < controls; j++) byControls[j] = earlierPulled[states + j] + pulled[states + j];

    // The two middle stages share a time, so their difference measures the Jacobian (Hairer and Wanner, IV.2).
    let size = 0;
    let seedGap = 0;
    let rateGap = 0;
    for (let i = 0; i < states; i++) {
      size += Math.abs(seed[i]);
      seedGap += Math.abs(seed[i] - earlierSeed[i]);
      rateGap += Math.abs(pulled[i] - earlierPulled[i]);
      total[i] += 2 * (earlierPulled[i] + pulled[i]);
      seed[i] = adjoint[i] + h * pulled[i];
    }
    flow.pullback.run(tape, at, pulled, seed);
    for (let i = 0; i < states; i++) adjoint[i] += sixth * (total[i] + pulled[i]);
    for (let j = 0; j < controls; j++) {
      byControls[controls + j] = sixth * (byControls[controls + j] + byControls[j]);
      byControls[j] = sixth * (byControls[j] + pulled[states + j]);
    }
    return seedGap > AGREEING_STAGES * size ? Math.ceil((h * rateGap) / (STABLE_STEP * seedGap)) : 1;
  }
}
