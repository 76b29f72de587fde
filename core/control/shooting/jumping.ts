/** Steps across events. Each event has a step of its own, too short to matter, in which only the jump happens. */
import { distinct } from '../../collections';
import { zeros } from '../../numerics/zeros';
import type { BoundRecordKernel } from '../problem/hamiltonian';
import type { Jump } from '../problem/jumps';
import type { ControlProblem } from '../problem/problem';
import { jumpHalfWidth } from './mesh';
import type { Stepper } from './stepper';

type Jumps = readonly Jump<BoundRecordKernel>[];

/** The ends of the steps, with a short one up to each event after the start. */
export function withEventSteps(problem: ControlProblem, times: number[]): number[] {
  if (problem.jumps.size === 0) return times;
  const ends = [...problem.jumps.keys()].flatMap((time) => [time - jumpHalfWidth(problem) / 8, time]);
  return distinct([...times, ...ends.filter((time) => time > times[0])]).sort((a, b) => a - b);
}

/** The state from which the first step starts, after the events at the start. */
export function initialStateOf({ scenario, formulation, jumps, width, states }: ControlProblem): Float64Array {
  const record = zeros(width);
  record[0] = scenario.start;
  record.set(scenario.initial, 1);
  record.set(formulation.switched.map(scenario.valueOf), 1 + states - formulation.switched.length);
  for (const jump of jumps.get(scenario.start) ?? []) fire(jump, record, 0, zeros(states));
  return record.subarray(1, 1 + states);
}

function fire({ values, targets }: Jumps[number], data: Float64Array, at: number, scratch: Float64Array): void {
  values.run(data, at, scratch);
  targets.forEach((target, k) => (data[at + 1 + target] = scratch[k]));
}

/** The steps of `between`, except for those that end at an event. */
export class Jumping implements Stepper {
  readonly stride: number;
  readonly errorOrder: number;
  readonly error: Float64Array;
  readonly past: Stepper['past'];
  private readonly scratch: Float64Array;
  private readonly gradient: Float64Array;
  /** The record before each of the events at one time. */
  private readonly records: Float64Array;

  constructor(
    private readonly problem: ControlProblem,
    private readonly between: Stepper,
  ) {
    this.stride = between.stride;
    this.errorOrder = between.errorOrder;
    this.error = between.error;
    this.past = between.past;
    this.scratch = zeros(problem.states);
    this.gradient = zeros(problem.width - 1);
    this.records = zeros((problem.scenario.model.events.length + 1) * problem.width);
  }

  /** x⁺ = g(x⁻). */
  forward(data: Float64Array, at: number): void {
    const next = at + this.stride;
    const jumps = this.problem.jumps.get(data[next]);
    if (!jumps) {
      this.between.forward(data, at);
      return;
    }
    const { states, width, rates } = this.problem;
    data.copyWithin(next + 1, at + 1, at + 1 + states);
    this.past?.recall(data, next);
    for (const jump of jumps) fire(jump, data, next, this.scratch);
    rates.run(data, next, this.scratch);
    data.set(this.scratch, next + width);
    this.error.fill(0);
  }

  /** λ⁻ = g_xᵀ λ⁺, from the last event to the first. */
  backward(data: Float64Array, at: number, adjoint: Float64Array, byControls: Float64Array): number {
    const next = at + this.stride;
    const jumps = this.problem.jumps.get(data[next]);
    if (!jumps) return this.between.backward(data, at, adjoint, byControls);
    const { records, scratch, gradient } = this;
    const { states, width } = this.problem;
    records.set(data.subarray(next, next + width));
    records.set(data.subarray(at + 1, at + 1 + states), 1);
    jumps.forEach((jump, k) => {
      records.copyWithin((k + 1) * width, k * width, (k + 1) * width);
      fire(jump, records, (k + 1) * width, scratch);
    });
    for (let k = jumps.length - 1; k >= 0; k--) {
      jumps[k].targets.forEach((target, nth) => {
        scratch[nth] = adjoint[target];
        adjoint[target] = 0;
      });
      jumps[k].weightedGradient.run(records, k * width, gradient, scratch);
      for (let i = 0; i < states; i++) adjoint[i] += gradient[i];
      this.past?.credit(data, next, gradient, 1);
    }
    byControls.fill(0);
    return 1;
  }
}
