/** Where no control is optimised, as with events on conditions, a problem's solution is one run. It has no adjoints. */
import { controlProblems as problems } from '../diagnostics/catalogue/control';
import { solverError } from '../diagnostics/errors';
import { largestOf } from '../numerics/vector';
import type { ControlProblem } from './problem/problem';
import { scaleOf } from './search/solve-on-mesh';
import { Mesh } from './shooting/mesh';
import type { ControlSolution } from './solution';
import { verify, violationsOf } from './verify';

/** That of the search over constants too, so that the same events fire. */
export const RUN_TOLERANCE = 1e-10;

export function solveBySingleRun(problem: ControlProblem): ControlSolution {
  const { model, start, end } = problem.scenario;
  const { pathInequalities, endInequalities } = problem.formulation;
  const mesh = new Mesh(problem, [start, end]);
  const controls = new Float64Array(mesh.size);
  const verified = verify(problem, mesh.nodes, controls, RUN_TOLERANCE);
  if (!Number.isFinite(verified.objective))
    throw solverError(model, model.objective.range, problems.undefinedObjective());
  const scales = [
    ...pathInequalities.map((each, i) =>
      scaleOf(problem, each, largestOf(Float64Array.from(verified.pathExcesses[i]))),
    ),
    ...endInequalities.map((each, i) => scaleOf(problem, each, Math.abs(verified.endExcesses[i]))),
  ];
  return {
    ...{ mesh, controls, verified, residual: 0, errorEstimate: 100 * RUN_TOLERANCE, iterations: 0, starts: 1 },
    ...{ history: [], localOptima: [], findings: [] },
    violations: violationsOf(verified, scales),
    shadowPrices: scales.map(() => 0),
  };
}
