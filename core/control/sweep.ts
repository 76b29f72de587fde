/**
 * The forward-backward sweep as papers run it (Lenhart and Workman, Optimal Control Applied to Biological Models, 2007,
 * chapter 4). It uses equal Runge-Kutta steps and has no safeguard. Each sweep does this:
 *
 *   1. forward:   x′ = f(t, x, u)   from x(start)
 *   2. backward:  λ′ = −∂H/∂x       from the transversality condition λ(end) = ∂J/∂x(end)
 *   3. update:    u ← (u + argmin H) / 2
 *
 * Only the final check of the result is added.
 */
import { controlProblems as problems } from '../diagnostics/catalogue/control';
import { modelError, solverError } from '../diagnostics/errors';
import type { ControlProblem } from './problem/problem';
import type { Iteration, OptimizeOptions } from './result';
import { estimateMeshError } from './search/mesh-error';
import { ControlLaw, controlSizes } from './search/optimality';
import { initialNodes, Mesh } from './shooting/mesh';
import { RungeKutta } from './shooting/runge-kutta';
import type { ControlSolution } from './solution';
import { verify } from './verify';

const DEFAULT_STEPS = 1000;
const MAX_SWEEPS = 500;
/** The weight of argmin H in the new controls. The old controls have the rest. */
const RELAXATION = 0.5;
/** The sweep has converged when every control is this close to argmin H, relative to its size. */
const CONVERGENCE_TOLERANCE = 1e-4;
/** A converged sweep is still rejected if the estimated relative error of J is larger than this. */
const MAX_ERROR = 1e-3;

export function solveBySweep(
  problem: ControlProblem,
  { steps = DEFAULT_STEPS, onIteration }: OptimizeOptions,
): ControlSolution {
  const { model } = problem.scenario;
  const { range } = model.objective;
  const { controls: posed, hasPeak } = problem.formulation;
  const paced = (['hold', 'maxRate'] as const).find((key) => posed.some((control) => control[key]));
  const key = hasPeak ? 'peak' : problem.delays.length > 0 ? 'delay' : paced;
  if (key) throw modelError(model, range, problems.sweepWithKey(key));
  if (problem.isConstrained) throw modelError(model, range, problems.sweepWithConstraints());

  const sweep = new Sweep(problem, new Mesh(problem, initialNodes(problem, steps, 0)));
  const history: Iteration[] = [];
  let hasConverged = false;
  while (!hasConverged && history.length < MAX_SWEEPS) {
    const objective = sweep.forward();
    sweep.backward();
    const { gap, distance } = sweep.updateControls();
    if (!Number.isFinite(objective + gap)) throw solverError(model, range, problems.sweepFailed('unstable'));
    history.push({ iteration: history.length + 1, objective, residual: gap / (Math.abs(objective) || 1) });
    onIteration?.(history[history.length - 1]);
    hasConverged = distance <= CONVERGENCE_TOLERANCE;
  }

  const { mesh, controls } = sweep;
  const verified = verify(problem, mesh.nodes, controls);
  const scale = Math.abs(verified.objective) || 1;
  const resolution = { tolerance: 1e-6, minSizeFraction: 1e-2, steps: 1 };
  const residual = (estimateMeshError({ problem, mesh, controls, resolution, history })?.decrease ?? Infinity) / scale;
  const errorEstimate = residual + Math.abs(sweep.forward() - verified.objective) / scale;
  const isAccurate = hasConverged && errorEstimate <= MAX_ERROR;
  sweep.backward();
  return {
    mesh,
    controls,
    verified,
    adjoints: sweep.adjointPath,
    residual,
    errorEstimate,
    iterations: history.length,
    starts: 1,
    history,
    violations: [],
    shadowPrices: [],
    localOptima: [],
    findings: isAccurate ? [] : [{ range, problem: problems.sweepFailed(hasConverged ? 'coarse' : 'unsettled') }],
  };
}

class Sweep {
  readonly controls: Float64Array;
  private readonly stepper: RungeKutta;
  private readonly data: Float64Array;
  private readonly adjoints: Float64Array[];

  constructor(
    private readonly problem: ControlProblem,
    readonly mesh: Mesh,
  ) {
    this.controls = mesh.interpolate(mesh.nodes, new Float64Array(mesh.size));
    this.stepper = new RungeKutta(problem);
    this.data = new Float64Array(mesh.nodes.length * this.stepper.stride);
    this.adjoints = mesh.nodes.map(() => new Float64Array(problem.states));
  }

  get adjointPath(): ControlSolution['adjoints'] {
    const { data, adjoints, stepper } = this;
    return {
      data,
      stride: stepper.stride,
      steps: adjoints.length - 1,
      read: (step, out) => out.set(adjoints[step]),
      isSmooth: true,
    };
  }

  /** Returns J. */
  forward(): number {
    const { data, stepper, mesh } = this;
    const { scenario, states, controls, width, rates, end } = this.problem;
    const last = mesh.nodes.length - 1;
    mesh.nodes.forEach((time, k) => {
      data[k * stepper.stride] = time;
      data.set(this.controls.subarray(k * controls, (k + 1) * controls), k * stepper.stride + 1 + states);
    });
    data.set(scenario.initial, 1);
    rates.run(data, 0, data.subarray(width));
    for (let k = 0; k < last; k++) stepper.forward(data, k * stepper.stride);
    const objective = new Float64Array(1);
    end.values.run(data, last * stepper.stride, objective);
    return objective[0];
  }

  /** Integrates λ′ = −∂H/∂x backwards in time. At the middle of a step, x and u are the averages of its two ends. */
  backward(): void {
    const { data, adjoints, mesh } = this;
    const { states, controls, width, hamiltonianGradient, end } = this.problem;
    const { stride } = this.stepper;
    const last = mesh.nodes.length - 1;
    const [k1, k2, k3, k4] = [1, 2, 3, 4].map(() => new Float64Array(states + controls));
    const [middle, stage] = [new Float64Array(width), new Float64Array(states)];
    end.weightedGradient.run(data, last * stride, k1, Float64Array.of(1));
    adjoints[last].set(k1.subarray(0, states));
    for (let k = last; k > 0; k--) {
      const h = mesh.nodes[k] - mesh.nodes[k - 1];
      const later = adjoints[k];
      const advanced = (slope: Float64Array, by: number): Float64Array => {
        for (let i = 0; i < states; i++) stage[i] = later[i] + by * slope[i];
        return stage;
      };
      for (let i = 0; i < width; i++) middle[i] = (data[k * stride + i] + data[(k - 1) * stride + i]) / 2;
      hamiltonianGradient.run(data, k * stride, k1, later);
      hamiltonianGradient.run(middle, 0, k2, advanced(k1, h / 2));
      hamiltonianGradient.run(middle, 0, k3, advanced(k2, h / 2));
      hamiltonianGradient.run(data, (k - 1) * stride, k4, advanced(k3, h));
      for (let i = 0; i < states; i++) adjoints[k - 1][i] = later[i] + (h / 6) * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]);
    }
  }

  /** Moves the controls towards argmin H, and returns how far from it they were. */
  updateControls(): { gap: number; distance: number } {
    const { problem, mesh, controls, data } = this;
    const law = new ControlLaw(problem, mesh);
    const sizes = controlSizes(mesh, controls);
    let [gap, distance] = [0, 0];
    this.adjoints.forEach((adjoint, k) => {
      const at = k * this.stepper.stride;
      law.record.set(data.subarray(at, at + problem.width));
      law.adjoint.set(adjoint);
      for (let j = 0, i = k * mesh.controls; j < mesh.controls; j++, i++) {
        gap += mesh.weights[k] * law.minimise(k, j);
        const move = law.control(j) - controls[i];
        distance = Math.max(distance, Math.abs(move) / sizes[j]);
        controls[i] += RELAXATION * move;
      }
    });
    return { gap, distance };
  }
}
