/**
 * V(p) = min over u of J(u, p), with its gradient from the same solve. By the envelope theorem (Fiacco, Introduction to
 * Sensitivity and Stability Analysis in Nonlinear Programming, 1983, section 3.4),
 *
 *   dV/dp = ∂L/∂p,   L = J + Σ μ g,   at the optimal controls u and multipliers μ.
 *
 * L is taken on a mesh that moves with the end time T and with each switching time τ, and each control keeps its place
 * between its bounds. So ∂L/∂p includes H(T) dT/dp, the jumps (H⁻ − H⁺) dτ/dp and the prices of the bounds, and a
 * central difference of two forward passes gives it.
 *
 * Where no controls meet the constraints, μ diverges, and Σ μ g / Σ μ gives the gradient of the least violation.
 */
import { areEqual } from '../../collections';
import type { Scenario } from '../../model/scenario';
import { dot } from '../../numerics/vector';
import { refinedFromStarts } from '../default-method';
import { ControlProblem } from '../problem/problem';
import type { OptimizeOptions } from '../result';
import { Merit } from '../search/merit';
import { Search, type MeshSolution } from '../search/solve-on-mesh';
import { jumpHalfWidth, Mesh, resample } from '../shooting/mesh';
import { CONSTRAINT_TOLERANCE } from '../solution';
import { solveInGrowingBox } from '../unbounded';

/** Relative to a constraint's scale. A fine solve gets below this if it can. */
const MET_ON_MESH = 4e-5;

export interface Envelope {
  readonly value: number;
  /** The least violation that the controls reach, on the scale of assess.ts. It is 0 if they meet every constraint. */
  readonly excess: number;
  readonly warmStart: NonNullable<OptimizeOptions['warmStart']>;
  /** Two functions with the gradients of the value and of the excess. Undefined where the controls cannot follow. */
  readonly tangentAt: (nearby: Scenario) => [number, number] | undefined;
}

export function envelopeAt(scenario: Scenario, free: readonly string[], options: OptimizeOptions): Envelope {
  const { solution, objective, violations } = solveInGrowingBox(new ControlProblem(scenario, free), (box) =>
    solveBestStart(box, options),
  );
  const { mesh, controls, descent } = solution;
  const worst = Math.max(0, ...violations);
  // Just beyond the controls' reach, a constraint is met within its tolerance, but not on the mesh: μ diverges there.
  const isMet = worst <= (solution.violation <= MET_ON_MESH ? CONSTRAINT_TOLERANCE : MET_ON_MESH);
  const multipliers = descent.merit.totalMultipliers;
  const total = descent.merit.inequalities.reduce((sum, { scale }, r) => sum + multipliers[r] * scale, 0);
  const seriesOf = (j: number) => mesh.nodes.map((_, k) => controls[k * mesh.controls + j]);
  return {
    value: objective,
    excess: isMet ? 0 : Math.asinh(worst),
    warmStart: { time: [...mesh.nodes], controls: Object.fromEntries(free.map((name, j) => [name, seriesOf(j)])) },
    tangentAt: (nearby) => {
      const merit = carriedTo(nearby, solution);
      if (!merit) return undefined;
      const priced = dot(multipliers, merit.excesses);
      return isMet ? [merit.objective + priced, 0] : [merit.objective, priced / total / Math.hypot(1, worst)];
    },
  };
}

function solveBestStart(problem: ControlProblem, options: OptimizeOptions) {
  const [best] = refinedFromStarts(new Search(problem, options.onIteration), options, 1);
  return { ...best, mesh: best.solution.mesh, controls: best.solution.controls };
}

/**
 * A solution's controls, evaluated in a nearby scenario. Undefined if that changes what they are free to do: where a
 * switch or an event appears, equal bounds part, or a `maxRate` allows another change.
 */
function carriedTo(scenario: Scenario, solution: MeshSolution): Merit | undefined {
  const { problem: from, mesh: old, resolution, multipliers } = solution;
  const problem = new ControlProblem(scenario, from.formulation.optimised, from.smoothing, from.reaches);
  const [before, after] = [from, problem].map(knotsOf);
  if (before.length !== after.length || from.jumps.size !== problem.jumps.size) return undefined;
  // A stage in the middle of the step across a switch would fall on either side of it by rounding, so that step is offset.
  const isMovedSwitch = (k: number) => k > 0 && k < after.length - 1 && after[k] !== before[k];
  const moves = after.map((t, k) => t - before[k] + (isMovedSwitch(k) ? jumpHalfWidth(from) / 4 : 0));
  const nodes = Array.from(resample(before, moves, old.nodes), (move, k) => old.nodes[k] + move);
  const mesh = new Mesh(problem, nodes);
  const controls = solution.controls.map((u, i) => {
    const [down, up] = [mesh.lower[i] - old.lower[i], mesh.upper[i] - old.upper[i]];
    return u + down + (up === down ? 0 : ((up - down) * (u - old.lower[i])) / (old.upper[i] - old.lower[i]));
  });
  const hasSameLimits = mesh.rateLimits.every(({ maxChange }, j) => areEqual(maxChange, old.rateLimits[j].maxChange));
  if (!hasSameLimits || mesh.checks.length !== old.checks.length || !controls.every(Number.isFinite)) return undefined;
  const merit = new Merit(problem, mesh, resolution, { ...multipliers, penalty: 0 });
  const limited = controls.slice();
  mesh.limitRates(limited);
  return areEqual(limited, controls) && merit.evaluate(controls) < Infinity ? merit : undefined;
}

/** The start, the switching times and the end. Those that the mesh does not tell apart count once. */
function knotsOf(problem: ControlProblem): number[] {
  const times = [problem.scenario.start, ...problem.breakpoints, problem.scenario.end];
  return times.filter((t, k) => k === 0 || t - times[k - 1] > 4 * jumpHalfWidth(problem));
}
