import { factorise, solve, solveTransposed } from '../../numerics/lu';
import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import { BoundRecordKernel } from '../problem/record-kernels';
import { placeStage, type Stepper } from './stepper';

const NODES = [1 / 3, 1];
const COEFFICIENTS = [
  [5 / 12, -1 / 12],
  [3 / 4, 1 / 4],
];
const NEWTON_ITERATIONS = 12;
/** The optimiser compares nearby values of J, so the stages must be solved almost to rounding. */
const NEWTON_TOLERANCE = 1e-12;
/** While corrections are larger than this, the Jacobian is taken afresh. */
const FRESH_JACOBIAN_ABOVE = 1e-3;
/** Brings the second-order estimate down to the size of the fourth-order one of the explicit method. */
const ESTIMATE_SCALE = 0.1;

/**
 * Radau IIA with two stages: third order, L-stable, with positive weights (Hairer and Wanner, Solving Ordinary
 * Differential Equations II, IV.5 and IV.8). Unknowns are ordered by state and then by stage, which keeps bands narrow.
 */
export class Radau implements Stepper {
  readonly stride: number;
  readonly errorOrder = 3;
  readonly error: Float64Array;
  private readonly jacobianKernel: BoundRecordKernel;
  private readonly jacobian: Float64Array;
  private readonly matrix: Float64Array;
  private readonly pivots: Int32Array;
  private readonly vector: Float64Array;
  private readonly rates: Float64Array[];
  private readonly pulled: Float64Array;

  constructor(private readonly problem: ControlProblem) {
    const { states, controls, width, formulation, constants } = problem;
    this.stride = 2 * width + states;
    this.error = zeros(states);
    this.jacobianKernel = new BoundRecordKernel(formulation.jacobian, constants);
    this.jacobian = zeros(states * states);
    this.matrix = zeros(4 * states * states);
    this.pivots = new Int32Array(2 * states);
    this.vector = zeros(2 * states);
    this.rates = NODES.map(() => zeros(states));
    this.pulled = zeros(states + controls);
  }

  forward(tape: Float64Array, at: number): void {
    const { states, width, flow } = this.problem;
    const { vector, error } = this;
    const [first, last] = this.rates;
    const next = at + this.stride;
    placeStage(tape, at, next, this.stageAt(at, 0), NODES[0], 1 + states, width);
    for (let stage = 0; stage < 2; stage++) tape.copyWithin(this.stageAt(at, stage) + 1, at + 1, at + 1 + states);
    if (!this.solveStages(tape, at)) {
      error.fill(NaN);
      return;
    }
    flow.values.run(tape, next, last);
    tape.set(last, next + width);

    // The rates at the start, against those that the stages predict there; the solve damps the stiff parts.
    const weight = ESTIMATE_SCALE * (tape[next] - tape[at]);
    for (let i = 0; i < states; i++) {
      vector[2 * i] = vector[2 * i + 1] = weight * (tape[at + width + i] - 1.5 * first[i] + 0.5 * last[i]);
    }
    solve(this.matrix, 2 * states, this.pivots, vector);
    for (let i = 0; i < states; i++) error[i] = vector[2 * i + 1];
  }

  backward(tape: Float64Array, at: number, adjoint: Float64Array, byControls: Float64Array): number {
    const { states, controls, flow } = this.problem;
    const { vector, pulled } = this;
    const [seed] = this.rates;
    const h = tape[at + this.stride] - tape[at];
    if (!this.factorise(tape, at)) return 2;
    for (let i = 0; i < states; i++) {
      vector[2 * i] = 0;
      vector[2 * i + 1] = adjoint[i];
    }
    solveTransposed(this.matrix, 2 * states, this.pivots, vector);
    for (let i = 0; i < states; i++) adjoint[i] = vector[2 * i] + vector[2 * i + 1];

    byControls.fill(0);
    for (let stage = 0; stage < 2; stage++) {
      const [a, b] = [h * COEFFICIENTS[0][stage], h * COEFFICIENTS[1][stage]];
      for (let i = 0; i < states; i++) seed[i] = a * vector[2 * i] + b * vector[2 * i + 1];
      flow.pullback.run(tape, this.stageAt(at, stage), pulled, seed);
      for (let j = 0; j < controls; j++) {
        byControls[j] += (1 - NODES[stage]) * pulled[states + j];
        byControls[controls + j] += NODES[stage] * pulled[states + j];
      }
    }
    return 1;
  }

  /** The second stage is the end of the step. */
  private stageAt(at: number, stage: number): number {
    return stage === 0 ? at + this.problem.width + this.problem.states : at + this.stride;
  }

  private solveStages(tape: Float64Array, at: number): boolean {
    let correction = Infinity;
    for (let iteration = 0; iteration < NEWTON_ITERATIONS; iteration++) {
      if ((correction > FRESH_JACOBIAN_ABOVE || iteration > 4) && !this.factorise(tape, at)) return false;
      correction = this.correctStages(tape, at);
      if (!(correction > NEWTON_TOLERANCE)) return correction >= 0;
    }
    return false;
  }

  /** One step of Newton's method. Returns its size relative to the state's. */
  private correctStages(tape: Float64Array, at: number): number {
    const { states, compartments, flow } = this.problem;
    const { vector, rates } = this;
    const h = tape[at + this.stride] - tape[at];
    for (let stage = 0; stage < 2; stage++) flow.values.run(tape, this.stageAt(at, stage), rates[stage]);
    for (let stage = 0; stage < 2; stage++) {
      const [a, b] = COEFFICIENTS[stage];
      const record = this.stageAt(at, stage);
      for (let i = 0; i < states; i++) {
        vector[2 * i + stage] = tape[at + 1 + i] - tape[record + 1 + i] + h * (a * rates[0][i] + b * rates[1][i]);
      }
    }
    solve(this.matrix, 2 * states, this.pivots, vector);

    let largest = Number.MIN_VALUE;
    for (let i = 0; i < compartments; i++) largest = Math.max(largest, Math.abs(tape[at + 1 + i]));
    let correction = 0;
    for (let stage = 0; stage < 2; stage++) {
      const record = this.stageAt(at, stage);
      for (let i = 0; i < states; i++) {
        const change = vector[2 * i + stage];
        tape[record + 1 + i] += change;
        // Rounding in the largest compartment leaks into the others.
        const size = Math.abs(tape[record + 1 + i]) + 1e-3 * largest;
        if (i < compartments) correction = Math.max(correction, Math.abs(change) / size);
      }
    }
    return correction;
  }

  private factorise(tape: Float64Array, at: number): boolean {
    const { states } = this.problem;
    const { matrix, jacobian } = this;
    const size = 2 * states;
    const h = tape[at + this.stride] - tape[at];
    for (let stage = 0; stage < 2; stage++) {
      this.jacobianKernel.run(tape, this.stageAt(at, stage), jacobian);
      const [a, b] = [h * COEFFICIENTS[0][stage], h * COEFFICIENTS[1][stage]];
      for (let i = 0; i < states; i++) {
        for (let k = 0; k < states; k++) {
          matrix[2 * i * size + 2 * k + stage] = -a * jacobian[i * states + k];
          matrix[(2 * i + 1) * size + 2 * k + stage] = -b * jacobian[i * states + k];
        }
      }
    }
    for (let i = 0; i < size; i++) matrix[i * size + i] += 1;
    return factorise(matrix, size, this.pivots);
  }
}
