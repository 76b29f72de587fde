/**
 * Direct single shooting: the state is integrated forwards for given controls, and the adjoints backwards for the exact
 * gradient. The method is the classical Runge-Kutta one, or Radau IIA where stiffness makes that cheaper.
 *
 * An adaptive integrator would make J a noisy function of the controls. So steps are only ever subdivided, never
 * merged, and J is smooth in the controls as long as `revision` does not change.
 */
import { memoised } from '../../collections';
import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import { DiscreteTrajectory, type CheckTerms } from './discrete-trajectory';
import { initialStateOf, Jumping, withEventSteps } from './jumping';
import { jumpHalfWidth, subdivide, withDelayedNodes, type Mesh } from './mesh';
import { Radau } from './radau';
import { RungeKutta } from './runge-kutta';
import { UnrolledRungeKutta } from './unrolled-runge-kutta';

/** After the first pass, a step is cut only if its error exceeds this many tolerances, since each cut changes J. */
const RECUT_FACTOR = 30;
const MAX_PARTS = 8;
/** An explicit pass may take this many steps, and four more for each interval, before the implicit method is tried. */
const EXPLICIT_STEPS = 1000;
/** A new wave grows from what is left in a trough, so initially infected compartments get a smaller minimum size. */
const INFECTED_MIN_SIZE_FACTOR = 1e-12;
/** Reading the past, and its adjoint, make a step about this many times as costly. */
const COST_OF_DELAYS = 6;
/** The limit on the stored trajectory, which is 160 MB. */
const MAX_STORED_VALUES = 2e7;

/** How finely the equations are integrated within a mesh. */
export interface Resolution {
  /** The relative error of one step. */
  readonly tolerance: number;
  /** The error is relative down to this fraction of the smallest initial value, and absolute below it. */
  readonly minSizeFraction: number;
  /** The fewest steps between two checks. */
  readonly steps: number;
}

type Pass = 'done' | 'failed' | 'too-many-steps';

/** The steps of one Runge-Kutta method along the mesh. */
interface StepSequence {
  readonly trajectory: DiscreteTrajectory;
  /** The ends of the steps, which include every check. */
  times: number[];
  maxSteps: number;
  readonly isImplicit: boolean;
}

/** It keeps nothing from one step to the next, so all of a problem's meshes share it. */
const explicitStepperOf = memoised((problem: ControlProblem) =>
  problem.formulation.isSmall ? new UnrolledRungeKutta(problem) : new RungeKutta(problem),
);

export class Shooting {
  revision = 0;
  /** The `work` of the passes since it was last cleared. */
  spent = 0;
  private sequence: StepSequence;
  private readonly initialTimes: number[];
  private hasFirstPass = false;
  private readonly initial: Float64Array;
  private readonly minSizes: Float64Array;
  private readonly shortestStep: number;

  constructor(
    readonly problem: ControlProblem,
    readonly mesh: Mesh,
    private readonly resolution: Resolution,
  ) {
    const { checks } = mesh;
    const { start, end, model } = problem.scenario;
    const margin = jumpHalfWidth(problem);
    const even = subdivide(checks, (k) => {
      const length = checks[k + 1] - checks[k];
      return length > 100 * margin ? Math.max(resolution.steps, Math.ceil(length / problem.longestStep)) : 1;
    });
    const times = problem.delays.length > 0 ? withDelayedNodes(problem, problem.delays, mesh.nodes, even) : even;
    // A condition such as t > 0 holds at every time but the first.
    const { jumpsInTime } = problem.formulation;
    const guarded = jumpsInTime ? [start, start + margin / 8, ...times.slice(1, -1), end - margin / 8, end] : times;
    this.initialTimes = withEventSteps(problem, guarded);
    this.sequence = this.newSequence(explicitStepperOf(problem), EXPLICIT_STEPS + 4 * times.length);
    this.shortestStep = 4 * margin;
    this.initial = initialStateOf(problem);
    const initial = this.initial.subarray(0, problem.compartments);
    const smallest = initial.reduce((least, value) => Math.min(least, Math.abs(value) || Infinity), Infinity);
    const minSize = resolution.minSizeFraction * (Number.isFinite(smallest) ? smallest : 1);
    this.minSizes = initial.map(
      (value, i) => (value > 0 && model.compartments[i].infected ? INFECTED_MIN_SIZE_FACTOR : 1) * minSize,
    );
  }

  get trajectory(): DiscreteTrajectory {
    return this.sequence.trajectory;
  }

  get isStiff(): boolean {
    return this.sequence.isImplicit;
  }

  /** The cost of a pass, in explicit steps of one equation. */
  get work(): number {
    const { states, delays } = this.problem;
    return (
      this.trajectory.steps *
      states *
      Math.max(this.isStiff ? this.implicitCost : 1, delays.length > 0 ? COST_OF_DELAYS : 1)
    );
  }

  /** False where the solution does not reach the end. */
  forward(controls: Float64Array): boolean {
    let pass = this.pass(this.sequence, controls, this.hasFirstPass ? RECUT_FACTOR : 1);
    if (pass === 'failed' && !this.hasFirstPass && this.tryImplicit(controls, this.sequence.maxSteps)) pass = 'done';
    while (pass === 'too-many-steps') {
      const { sequence } = this;
      if (this.tryImplicit(controls, this.initialTimes.length + sequence.maxSteps / this.implicitCost)) pass = 'done';
      else if (sequence.maxSteps * sequence.trajectory.stepper.stride > MAX_STORED_VALUES / 4) return false;
      else {
        sequence.maxSteps *= 4;
        pass = this.pass(sequence, controls, this.hasFirstPass ? RECUT_FACTOR : 1);
      }
    }
    this.spent += this.work;
    this.hasFirstPass ||= pass === 'done';
    return pass === 'done';
  }

  /**
   * Writes the gradient of the terms by the controls of the last forward pass. False where that needs finer steps:
   * they are then cut, and the forward pass must be repeated.
   */
  backward(gradient: Float64Array, terms: CheckTerms): boolean {
    const { trajectory, times } = this.sequence;
    const { controls, states } = this.problem;
    const adjoint = zeros(states);
    gradient.fill(0);
    trajectory.unstable.clear();
    trajectory.stepper.past?.beginBackward(trajectory.steps, gradient);
    for (let k = this.mesh.nodes.length - 2; k >= 0; k--)
      trajectory.backward(k, adjoint, gradient, k * controls, terms);
    if (trajectory.unstable.size === 0) return true;
    this.sequence.times = subdivide(times, (step) =>
      times[step + 1] - times[step] > this.shortestStep ? Math.min(trajectory.unstable.get(step) ?? 1, MAX_PARTS) : 1,
    );
    if (this.sequence.times.length === times.length) return true;
    this.revision++;
    return false;
  }

  /** An implicit step costs about this many explicit ones. */
  private get implicitCost(): number {
    return Math.max(5, this.problem.states / 8);
  }

  private newSequence(method: DiscreteTrajectory['stepper'], maxSteps: number): StepSequence {
    const stepper = this.problem.jumps.size > 0 ? new Jumping(this.problem, method) : method;
    const times = this.initialTimes;
    return {
      trajectory: new DiscreteTrajectory(this.problem, this.mesh, stepper, Math.ceil(1.5 * times.length)),
      times,
      maxSteps,
      isImplicit: method instanceof Radau,
    };
  }

  private tryImplicit(controls: Float64Array, maxSteps: number): boolean {
    if (this.isStiff) return false;
    const sequence = this.newSequence(new Radau(this.problem), maxSteps);
    if (this.pass(sequence, controls, 1) !== 'done') return false;
    sequence.maxSteps *= 4;
    this.sequence = sequence;
    this.revision++;
    return true;
  }

  private pass(sequence: StepSequence, controls: Float64Array, allowedError: number): Pass {
    const { trajectory, times, maxSteps } = sequence;
    const { checks } = this.mesh;
    const pending: number[] = [];
    let step = 0;
    trajectory.begin(0, this.initial, controls, 0);
    for (let check = 1, nextTime = 1; check < checks.length;) {
      if (step >= maxSteps) return 'too-many-steps';
      const interval = this.mesh.intervalAfter(check - 1);
      const isCut = pending.length > 0;
      const from = trajectory.timeOf(step);
      const to = (isCut ? pending.pop() : undefined) ?? times[nextTime++];
      trajectory.advance(step, to, interval, controls, interval * this.problem.controls);
      const error = this.errorOf(trajectory, step);
      const isShortest = to - from <= this.shortestStep;
      if (
        error <= (isCut ? 1 : allowedError) ||
        (isShortest && error < Infinity && this.staysInScale(trajectory, step))
      ) {
        step++;
        if (to === checks[check]) trajectory.checkSteps[check++] = step;
      } else if (isShortest) {
        return 'failed';
      } else {
        const parts =
          error < Infinity ? Math.min(Math.ceil(error ** (1 / trajectory.stepper.errorOrder)), MAX_PARTS) : 4;
        pending.push(to);
        for (let part = parts - 1; part > 0; part--) pending.push(from + ((to - from) * part) / parts);
      }
    }
    if (step + 1 > times.length) {
      sequence.times = [];
      for (let each = 0; each <= step; each++) sequence.times.push(trajectory.timeOf(each));
      this.revision++;
    }
    return 'done';
  }

  /** The step's error divided by the tolerance. NaN if any value is undefined. */
  private errorOf({ data, stepper }: DiscreteTrajectory, step: number): number {
    const { minSizes } = this;
    const { error, stride } = stepper;
    const { compartments, states } = this.problem;
    const before = step * stride + 1;
    const after = (step + 1) * stride + 1;
    let worst = 0;
    let total = 0;
    // Comparisons, since Math.max and a division for each compartment would cost half as much as the step.
    for (let i = 0; i < compartments; i++) {
      const from = Math.abs(data[before + i]);
      const to = Math.abs(data[after + i]);
      const size = (from > to ? from : to) + minSizes[i];
      const excess = Math.abs(error[i]);
      if (excess > worst * size) worst = excess / size;
      total += to + excess;
    }
    for (let i = compartments; i < states; i++) total += data[after + i] + error[i];
    return Number.isFinite(total) ? worst / this.resolution.tolerance : NaN;
  }

  /** A compartment that leaves zero at a jump has a large relative error however short the step, unlike a blow-up. */
  private staysInScale({ data, stepper }: DiscreteTrajectory, step: number): boolean {
    let size = 0;
    let error = 0;
    for (let i = 0; i < this.problem.compartments; i++) {
      size = Math.max(size, this.minSizes[i], Math.abs(data[step * stepper.stride + 1 + i]));
      error = Math.max(error, Math.abs(stepper.error[i]));
    }
    return error <= this.resolution.tolerance * size;
  }
}
