import { controlProblems as problems } from '../diagnostics/catalogue/control';
import { diagnosticAt, type Problem } from '../diagnostics/diagnostic';
import { ModelError, SolverError } from '../diagnostics/errors';
import type { Answer } from './answer';
import { ControlLaw } from './problem/control-law';
import type { ControlProblem } from './problem/problem';
import type { Iteration, OptimizeOptions } from './result';
import { controlSizes } from './search/optimality';
import { probeFinerMesh } from './search/probe';
import { initialNodes, Mesh } from './shooting/mesh';
import { RungeKutta } from './shooting/runge-kutta';
import { verify } from './verify';

const DEFAULT_STEPS = 1000;
const MOST_SWEEPS = 500;
/** The new controls are this share of the law's and the rest of the old. */
const RELAXATION = 0.5;
/** The sweep has settled when no control is further from its law than this share of its size. */
const SETTLED = 1e-4;
/** A settled sweep whose J is less certain than this is no answer. */
const LARGEST_ERROR = 1e-3;

/**
 * The forward-backward sweep as the papers run it (Lenhart and Workman, Optimal Control Applied to Biological Models,
 * 2007, chapter 4): equal steps and no safeguard. Only the final check of its answer is added.
 */
export function solveBySweep(problem: ControlProblem, { steps = DEFAULT_STEPS, onIteration }: OptimizeOptions): Answer {
  const { model } = problem.scenario;
  const { range } = model.objective;
  const located = (fault: Problem) => [diagnosticAt(model.text, range, fault)];
  if (problem.isConstrained) throw new ModelError(located(problems.sweepWithConstraints()));

  const sweep = new Sweep(problem, new Mesh(problem, initialNodes(problem, steps, 0)));
  const history: Iteration[] = [];
  let isSettled = false;
  while (!isSettled && history.length < MOST_SWEEPS) {
    const objective = sweep.forward();
    sweep.backward();
    const { gap, distance } = sweep.applyLaw();
    if (!Number.isFinite(objective + gap)) throw new SolverError(located(problems.sweepFailed('unstable')));
    history.push({ iteration: history.length + 1, objective, residual: gap / (Math.abs(objective) || 1) });
    onIteration?.(history[history.length - 1]);
    isSettled = distance <= SETTLED;
  }

  const { mesh, controls } = sweep;
  const verified = verify(problem, mesh.nodes, controls);
  const scale = Math.abs(verified.objective) || 1;
  const resolution = { tolerance: 1e-6, depth: 1e-2, steps: 1 };
  const residual = (probeFinerMesh({ problem, mesh, controls, resolution, history })?.gain ?? Infinity) / scale;
  const errorEstimate = residual + Math.abs(sweep.forward() - verified.objective) / scale;
  const isAnswer = isSettled && errorEstimate <= LARGEST_ERROR;
  sweep.backward();
  return {
    mesh,
    controls,
    verified,
    adjoints: sweep.adjointPath,
    residual,
    errorEstimate,
    iterations: history.length,
    history,
    violations: [],
    shadowPrices: [],
    localOptima: [],
    findings: isAnswer ? [] : [{ range, problem: problems.sweepFailed(isSettled ? 'coarse' : 'unsettled') }],
  };
}

class Sweep {
  readonly controls: Float64Array;
  private readonly stepper: RungeKutta;
  private readonly tape: Float64Array;
  private readonly adjoints: Float64Array[];

  constructor(
    private readonly problem: ControlProblem,
    readonly mesh: Mesh,
  ) {
    this.controls = mesh.adopt(mesh.nodes, new Float64Array(mesh.size));
    this.stepper = new RungeKutta(problem);
    this.tape = new Float64Array(mesh.nodes.length * this.stepper.stride);
    this.adjoints = mesh.nodes.map(() => new Float64Array(problem.states));
  }

  get adjointPath(): Answer['adjoints'] {
    const { tape, adjoints, stepper } = this;
    return {
      tape,
      stride: stepper.stride,
      steps: adjoints.length - 1,
      read: (step, out) => out.set(adjoints[step]),
      isSmooth: true,
    };
  }

  /** Returns J. */
  forward(): number {
    const { tape, stepper, mesh } = this;
    const { scenario, states, controls, width, flow, end } = this.problem;
    const last = mesh.nodes.length - 1;
    mesh.nodes.forEach((time, k) => {
      tape[k * stepper.stride] = time;
      tape.set(this.controls.subarray(k * controls, (k + 1) * controls), k * stepper.stride + 1 + states);
    });
    tape.set(scenario.initial, 1);
    flow.values.run(tape, 0, tape.subarray(width));
    for (let k = 0; k < last; k++) stepper.forward(tape, k * stepper.stride);
    const objective = new Float64Array(1);
    end.values.run(tape, last * stepper.stride, objective);
    return objective[0];
  }

  /** Runge-Kutta on the adjoint equations, with the state and the controls averaged at the middle of each step. */
  backward(): void {
    const { tape, adjoints, mesh } = this;
    const { states, controls, width, flow, end } = this.problem;
    const { stride } = this.stepper;
    const last = mesh.nodes.length - 1;
    const [k1, k2, k3, k4] = [1, 2, 3, 4].map(() => new Float64Array(states + controls));
    const [middle, stage] = [new Float64Array(width), new Float64Array(states)];
    end.pullback.run(tape, last * stride, k1, Float64Array.of(1));
    adjoints[last].set(k1.subarray(0, states));
    for (let k = last; k > 0; k--) {
      const h = mesh.nodes[k] - mesh.nodes[k - 1];
      const later = adjoints[k];
      const advanced = (slope: Float64Array, by: number): Float64Array => {
        for (let i = 0; i < states; i++) stage[i] = later[i] + by * slope[i];
        return stage;
      };
      for (let i = 0; i < width; i++) middle[i] = (tape[k * stride + i] + tape[(k - 1) * stride + i]) / 2;
      flow.pullback.run(tape, k * stride, k1, later);
      flow.pullback.run(middle, 0, k2, advanced(k1, h / 2));
      flow.pullback.run(middle, 0, k3, advanced(k2, h / 2));
      flow.pullback.run(tape, (k - 1) * stride, k4, advanced(k3, h));
      for (let i = 0; i < states; i++) adjoints[k - 1][i] = later[i] + (h / 6) * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]);
    }
  }

  /** Moves the controls toward the law, and tells how far from it they were. */
  applyLaw(): { gap: number; distance: number } {
    const { problem, mesh, controls, tape } = this;
    const law = new ControlLaw(problem, mesh);
    const sizes = controlSizes(mesh, controls);
    let [gap, distance] = [0, 0];
    this.adjoints.forEach((adjoint, k) => {
      const at = k * this.stepper.stride;
      law.record.set(tape.subarray(at, at + problem.width));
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
