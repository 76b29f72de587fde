import { evaluate } from '../../expression/evaluate';
import type { Inequality } from '../problem/formulation';
import type { ControlProblem } from '../problem/problem';
import { Merit, type Prices } from './merit';
import type { Guess } from './solve-on-mesh';

/** At first, missing a constraint by its whole scale costs this many times J. */
const FIRST_PENALTY = 10;

/** No prices yet, a scale for each inequality, and a penalty in proportion to J. */
export function firstPrices(problem: ControlProblem, { mesh, controls, resolution }: Guess): Prices {
  const merit = new Merit(problem, mesh, resolution);
  const { pathInequalities, endInequalities } = problem.formulation;
  const middle = mesh.lower.map((low, i) => (low + mesh.upper[i]) / 2);
  // The same for every start, so that their violations compare.
  if (merit.evaluate(middle) === Infinity) merit.evaluate(controls);
  const largestOnPath = (index: number): number =>
    merit.pathExcess.reduce(
      (most, excess, at) => Math.max(most, at % pathInequalities.length === index ? Math.abs(excess) : 0),
      0,
    );
  const scales = [
    ...pathInequalities.map((inequality, i) => scaleOf(problem, inequality, largestOnPath(i))),
    ...endInequalities.map((inequality, i) => scaleOf(problem, inequality, Math.abs(merit.atEnd[i + 1]))),
  ];
  return { ...merit.prices, scales, penalty: FIRST_PENALTY * (Math.abs(merit.objective) || 1) };
}

/** The bound's size; for a bound of 0, that of the quantity at the start or under a first guess. */
function scaleOf({ scenario }: ControlProblem, { bound, constraint }: Inequality, typicalExcess: number): number {
  const sizeAtStart = (expr: Inequality['bound']): number => Math.abs(evaluate(expr, scenario.valueOf));
  const ownSize = constraint.kind === 'integral' ? 0 : sizeAtStart(constraint.value.expr);
  return sizeAtStart(bound) || ownSize || typicalExcess || 1;
}
