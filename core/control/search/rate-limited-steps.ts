/** Quasi-Newton and Newton steps where some control has `hold` or `maxRate` (shooting/rate-limits.ts). */
import type { QuadraticModel } from '../../numerics/condense';
import type { Lbfgs } from '../../numerics/lbfgs';
import { zeros } from '../../numerics/zeros';
import type { Mesh } from '../shooting/mesh';
import { sumOver } from '../shooting/rate-limits';
import type { Merit } from './merit';
import { controlSizes } from './optimality';
import type { Preconditioner } from './preconditioner';

/**
 * A scaled gradient step within all the limits shows which of them bind. It leaves runs of nodes that move as one.
 * Each run that meets no bound is then one variable of the BFGS step.
 */
export function rateLimitedDirection(
  mesh: Mesh,
  controls: Float64Array,
  gradient: Float64Array,
  preconditioner: Preconditioner,
  memory: Lbfgs,
): Float64Array {
  const diagonal = controls.map(
    (_, i) => mesh.weights[Math.floor(i / mesh.controls)] * preconditioner.at(i, i % mesh.controls),
  );
  const target = controls.map((value, i) => mesh.clip(i, value - gradient[i] / diagonal[i]));
  const runs = [...controls.keys()].filter((i) => !mesh.rateLimitOf(i % mesh.controls)).map((i) => [i]);
  for (const limit of mesh.rateLimits) {
    const values = limit.minimum(controls, gradient, (i) => preconditioner.at(i, limit.control));
    limit.indices.forEach((i, k) => (target[i] = values[k]));
    for (const run of limit.runs(values)) runs.push(run.map((k) => limit.indices[k]));
  }
  const isInside = (i: number): boolean =>
    Math.min(target[i] - mesh.lower[i], mesh.upper[i] - target[i]) > 1e-12 * (mesh.upper[i] - mesh.lower[i]);
  const free = runs.filter((run) => run.every(isInside));
  const step = zeros(mesh.size);
  for (const i of free.flat()) step[i] = -gradient[i];
  memory.applyInverse(step, Int32Array.from(free.flat()), (vector) => {
    for (const run of free) {
      const move = sumOver(run, (i) => vector[i]) / sumOver(run, (i) => diagonal[i]);
      for (const i of run) vector[i] = move;
    }
  });
  const direction = target.map((value, i) => value - controls[i]);
  for (const run of free) {
    const shift = sumOver(run, (i) => diagonal[i] * (step[i] - direction[i])) / sumOver(run, (i) => diagonal[i]);
    for (const i of run) direction[i] += shift;
  }
  return direction;
}

/**
 * The cost, in units of J, of exceeding a limit by the control's size. The line search removes what excess is left.
 * Stiffer penalties would lose the other curvatures to rounding.
 */
const STIFFNESS = { held: 1e8, limited: 1e10 };

/** Adds the limits to Newton's subproblem, as stiff penalties on u[k+1] − u[k]. */
export function withRateLimits(model: QuadraticModel, merit: Merit, controls: Float64Array): QuadraticModel {
  const { mesh, problem } = merit;
  const { hessians, chain } = model;
  const { width } = chain;
  const hinges = [...model.hinges];
  for (const { control, indices, maxChange } of mesh.rateLimits) {
    const range = mesh.upper[control] - mesh.lower[control];
    const unit =
      (Math.abs(merit.objective) || 1) / (Math.max(controlSizes(mesh, controls)[control], 1e-4 * range) || 1) ** 2;
    const [from, to] = [problem.states + control, problem.states + problem.controls + control];
    maxChange.slice(1).forEach((limit, stage) => {
      if (limit === 0) {
        for (const i of [from, to]) {
          for (const j of [from, to])
            hessians[(stage * width + i) * width + j] += (i === j ? 1 : -1) * STIFFNESS.held * unit;
        }
      } else if (limit < Infinity) {
        const change = controls[indices[stage + 1]] - controls[indices[stage]];
        for (const sign of [1, -1]) {
          const row = zeros(width);
          [row[from], row[to]] = [-sign, sign];
          const offset = Math.min(0, sign * change - limit);
          hinges.push({ stage, row, offset, weight: STIFFNESS.limited * unit, barrierWeight: 1 / maxChange.length });
        }
      }
    });
  }
  return { ...model, hinges };
}
