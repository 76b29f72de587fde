import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import { jumpHalfWidth, subdivide, type Mesh } from './mesh';
import { Radau } from './radau';
import { RungeKutta } from './runge-kutta';
import { Tape, type CheckTerms } from './tape';
import { UnrolledRungeKutta } from './unrolled-runge-kutta';

/** Steps are cut again for later controls only past this many tolerances, since each cut disturbs the search. */
const SLACK = 30;
const MOST_PARTS = 8;
/** An explicit pass may take this many steps, and four more for each interval, before the implicit method is tried. */
const EXPLICIT_STEPS = 1000;
/** A wave grows from whatever a trough leaves, so the first infections are followed this much deeper. */
const TROUGH_DEPTH = 1e-12;
/** The most numbers on a tape, which is 160 MB. */
const LONGEST_TAPE = 2e7;

/** How finely the equations are integrated within a mesh. */
export interface Resolution {
  /** The relative error of one step. */
  readonly tolerance: number;
  /** Compartments are followed to that error down to this share of the smallest initial value. */
  readonly depth: number;
  /** The fewest steps between two checks. */
  readonly steps: number;
}

type Pass = 'done' | 'failed' | 'too-many-steps';

/** One method's steps along the mesh. */
interface Route {
  readonly tape: Tape;
  /** Every check, and the ends of the steps between them. */
  stops: number[];
  mostSteps: number;
}

/**
 * The state for given controls, and the exact gradient of anything computed from it. Steps are cut where they are too
 * coarse and then stay cut, so that results are smooth functions of the controls for as long as `revision` stands.
 */
export class Shooting {
  revision = 0;
  /** The `work` of the passes since it was last cleared. */
  spent = 0;
  private route: Route;
  private readonly firstStops: number[];
  private isCalibrated = false;
  private readonly initial: Float64Array;
  private readonly floors: Float64Array;
  private readonly shortestStep: number;

  constructor(
    readonly problem: ControlProblem,
    readonly mesh: Mesh,
    private readonly resolution: Resolution,
  ) {
    const { checks } = mesh;
    const { start, end, initial, model } = problem.scenario;
    const margin = jumpHalfWidth(problem);
    const stops = subdivide(checks, (k) => (checks[k + 1] - checks[k] > 100 * margin ? resolution.steps : 1));
    // A condition such as t > 0 holds at every time but the first.
    const { jumpsInTime } = problem.formulation;
    this.firstStops = jumpsInTime ? [start, start + margin / 8, ...stops.slice(1, -1), end - margin / 8, end] : stops;
    const Explicit = problem.formulation.isSmall ? UnrolledRungeKutta : RungeKutta;
    this.route = this.newRoute(new Explicit(problem), EXPLICIT_STEPS + 4 * stops.length);
    this.shortestStep = 4 * margin;
    this.initial = zeros(problem.states);
    this.initial.set(initial);
    const smallest = initial.reduce((least, value) => Math.min(least, Math.abs(value) || Infinity), Infinity);
    const floor = resolution.depth * (Number.isFinite(smallest) ? smallest : 1);
    this.floors = initial.map((value, i) => (value > 0 && model.compartments[i].infected ? TROUGH_DEPTH : 1) * floor);
  }

  get tape(): Tape {
    return this.route.tape;
  }

  get isStiff(): boolean {
    return this.tape.stepper instanceof Radau;
  }

  /** The cost of a pass, in explicit steps of one equation. */
  get work(): number {
    return this.tape.steps * this.problem.states * (this.isStiff ? this.implicitPrice : 1);
  }

  /** False where the solution does not reach the end. */
  forward(controls: Float64Array): boolean {
    let pass = this.pass(this.route, controls, this.isCalibrated ? SLACK : 1);
    if (pass === 'failed' && !this.isCalibrated && this.turnsImplicit(controls, this.route.mostSteps)) pass = 'done';
    while (pass === 'too-many-steps') {
      const { route } = this;
      if (this.turnsImplicit(controls, this.firstStops.length + route.mostSteps / this.implicitPrice)) pass = 'done';
      else if (route.mostSteps * route.tape.stepper.stride > LONGEST_TAPE / 4) return false;
      else {
        route.mostSteps *= 4;
        pass = this.pass(route, controls, this.isCalibrated ? SLACK : 1);
      }
    }
    this.spent += this.work;
    this.isCalibrated ||= pass === 'done';
    return pass === 'done';
  }

  /**
   * Writes the gradient of the terms by the controls of the last forward pass. False where that needs finer steps:
   * they are then cut, and the forward pass must be repeated.
   */
  backward(gradient: Float64Array, terms: CheckTerms): boolean {
    const { tape, stops } = this.route;
    const { controls, states } = this.problem;
    const adjoint = zeros(states);
    gradient.fill(0);
    tape.unstable.clear();
    for (let k = this.mesh.nodes.length - 2; k >= 0; k--) tape.pull(k, adjoint, gradient, k * controls, terms);
    if (tape.unstable.size === 0) return true;
    this.route.stops = subdivide(stops, (step) =>
      stops[step + 1] - stops[step] > this.shortestStep ? Math.min(tape.unstable.get(step) ?? 1, MOST_PARTS) : 1,
    );
    if (this.route.stops.length === stops.length) return true;
    this.revision++;
    return false;
  }

  /** An implicit step costs about this many explicit ones. */
  private get implicitPrice(): number {
    return Math.max(5, this.problem.states / 8);
  }

  private newRoute(stepper: Tape['stepper'], mostSteps: number): Route {
    const stops = this.firstStops;
    return { tape: new Tape(this.problem, this.mesh, stepper, Math.ceil(1.5 * stops.length)), stops, mostSteps };
  }

  private turnsImplicit(controls: Float64Array, mostSteps: number): boolean {
    if (this.isStiff) return false;
    const route = this.newRoute(new Radau(this.problem), mostSteps);
    if (this.pass(route, controls, 1) !== 'done') return false;
    route.mostSteps *= 4;
    this.route = route;
    this.revision++;
    return true;
  }

  private pass(route: Route, controls: Float64Array, slack: number): Pass {
    const { tape, stops, mostSteps } = route;
    const { checks, checksPerInterval } = this.mesh;
    const pending: number[] = [];
    let step = 0;
    tape.begin(0, this.initial, controls, 0);
    for (let check = 1, nextStop = 1; check < checks.length;) {
      if (step >= mostSteps) return 'too-many-steps';
      const interval = Math.floor((check - 1) / checksPerInterval);
      const isCut = pending.length > 0;
      const from = tape.timeOf(step);
      const to = pending.pop() ?? stops[nextStop++];
      tape.advance(step, to, interval, controls, interval * this.problem.controls);
      const error = this.errorOf(tape, step);
      const isShortest = to - from <= this.shortestStep;
      if (error <= (isCut ? 1 : slack) || (isShortest && error < Infinity && this.staysInScale(tape, step))) {
        step++;
        if (to === checks[check]) tape.checkSteps[check++] = step;
      } else if (isShortest) {
        return 'failed';
      } else {
        const parts = error < Infinity ? Math.min(Math.ceil(error ** (1 / tape.stepper.errorOrder)), MOST_PARTS) : 4;
        pending.push(to);
        for (let part = parts - 1; part > 0; part--) pending.push(from + ((to - from) * part) / parts);
      }
    }
    if (step + 1 > stops.length) {
      route.stops = [];
      for (let each = 0; each <= step; each++) route.stops.push(tape.timeOf(each));
      this.revision++;
    }
    return 'done';
  }

  /** The step's error in tolerances. NaN where anything is undefined. */
  private errorOf({ data, stepper }: Tape, step: number): number {
    const { floors } = this;
    const { error, stride } = stepper;
    const { compartments, states } = this.problem;
    const before = step * stride + 1;
    const after = (step + 1) * stride + 1;
    let worst = 0;
    // Comparisons, since Math.max and a division for each compartment would cost half as much as the step.
    for (let i = 0; i < compartments; i++) {
      const from = Math.abs(data[before + i]);
      const to = Math.abs(data[after + i]);
      const size = (from > to ? from : to) + floors[i];
      const excess = Math.abs(error[i]);
      if (excess > worst * size) worst = excess / size;
    }
    let total = 0;
    for (let i = 0; i < states; i++) total += data[after + i] + error[i];
    return Number.isFinite(total) ? worst / this.resolution.tolerance : NaN;
  }

  /** A compartment that leaves zero at a jump has a large relative error however short the step, unlike a blow-up. */
  private staysInScale({ data, stepper }: Tape, step: number): boolean {
    let size = 0;
    let error = 0;
    for (let i = 0; i < this.problem.compartments; i++) {
      size = Math.max(size, this.floors[i], Math.abs(data[step * stepper.stride + 1 + i]));
      error = Math.max(error, Math.abs(stepper.error[i]));
    }
    return error <= this.resolution.tolerance * size;
  }
}
