import { isError, toDiagnostics } from '../diagnostics/diagnostic';
import { negativeCompartments } from '../simulation/simulate';
import { trajectoryOf } from '../simulation/trajectory';
import { adjointsAt } from './adjoints';
import type { Answer } from './answer';
import { arcsOf, withSharpSwitches } from './arcs';
import { assessConstraints } from './constraints';
import type { ControlProblem } from './problem/problem';
import type { OptimizeResult } from './result';

type Description = Omit<OptimizeResult, 'method' | 'baselineObjective'>;

/** An answer as plain series and numbers, by the model's names. */
export function describeAnswer(problem: ControlProblem, answer: Answer): Description {
  const { scenario, formulation } = problem;
  const { model, system } = scenario;
  const { times, solution, signal, objective } = answer.verified;
  const free = formulation.layout.controls;
  const state = new Float64Array(problem.states);
  const path = { times, isSampled: true, at: (t: number) => solution.at(t, state) };
  const trajectory = trajectoryOf(scenario, path, { free, signal });
  const adjoints = adjointsAt(problem, answer.adjoints, times);
  const { constraints, findings } = assessConstraints(problem, answer);
  const warnings = [
    ...toDiagnostics(model.text, [...findings, ...answer.findings]),
    ...scenario.warnings,
    ...negativeCompartments(model, trajectory),
  ];
  const { residual, errorEstimate, iterations, localOptima, history } = answer;
  return {
    objective,
    converged: !warnings.some(isError),
    iterations,
    residual,
    errorEstimate,
    strategy: scenario.strategy?.name ?? null,
    optimised: [...free],
    ...trajectory,
    adjoints: Object.fromEntries(system.states.map((name, i) => [name, adjoints[i]])),
    bounds: boundsAlong(problem, times),
    ...describeArcs(problem, answer),
    constraints,
    localOptima,
    history,
    warnings,
  };
}

function boundsAlong(
  { formulation, bounds, controls }: ControlProblem,
  times: readonly number[],
): Description['bounds'] {
  const row = new Float64Array(2 * controls);
  const columns = Array.from(row, (): number[] => []);
  for (const t of times) {
    bounds(t, row, row);
    for (let i = 0; i < row.length; i++) columns[i].push(row[i]);
  }
  return Object.fromEntries(
    formulation.controls.map(({ name }, j) => [name, { min: columns[j], max: columns[controls + j] }]),
  );
}

function describeArcs({ formulation }: ControlProblem, answer: Answer): Pick<Description, 'arcs' | 'switchingTimes'> {
  const { mesh, controls, shadowPrices } = answer;
  // Between its bounds, a control may be holding the state on a constraint, which is no singular arc.
  const isHeld = formulation.pathInequalities.some((_, index) => shadowPrices[index] > 0);
  const described = formulation.controls.map(({ name }, j) => {
    const isLinear = formulation.shapes[j] === 'linear';
    const arcs = arcsOf(mesh, controls, j, isLinear && !isHeld ? 'singular' : 'interior');
    return { name, isLinear, arcs: isLinear ? withSharpSwitches(mesh, controls, j, arcs) : arcs };
  });
  const linear = described.filter(({ isLinear }) => isLinear);
  return {
    arcs: Object.fromEntries(described.map(({ name, arcs }) => [name, arcs])),
    switchingTimes: Object.fromEntries(linear.map(({ name, arcs }) => [name, arcs.slice(1).map(({ from }) => from)])),
  };
}
