import type { ControlProblem } from '../problem/problem';
import type { Iteration } from '../result';
import type { Mesh } from '../shooting/mesh';
import type { Resolution } from '../shooting/shooting';
import { Descent, type DescentOutcome, type Goal } from './descent';
import { Merit, type Prices } from './merit';
import { NewtonDirections } from './newton';
import { firstPrices } from './prices';
import { irregularControls, jumpToLaw } from './pontryagin-moves';
import type { Search } from './search';

const MOST_PRICE_UPDATES = 40;
const MOST_JUMPS = 30;
/** The penalty grows by this factor after an update that does not cut the error by `EXPECTED_PROGRESS`. */
const PENALTY_GROWTH = 4;
const EXPECTED_PROGRESS = 0.4;
/** A violation has come to stay when this many updates leave 99 % of it, although it outweighs J. */
const FUTILE_UPDATES = 4;
const OUTWEIGHS = 100;

export interface Guess {
  problem: ControlProblem;
  mesh: Mesh;
  controls: Float64Array;
  resolution: Resolution;
  history: Iteration[];
  prices?: Prices;
  shifts?: Float64Array;
}

export interface Accuracy extends Pick<Goal, 'gap' | 'distance' | 'stall' | 'iterations'> {
  /** The largest excess of a constraint, in its scale, and the largest relative error of J that excesses may cause. */
  violation: number;
  drift: number;
  usesNewton?: boolean;
  /** The first `Descent.reach`. */
  reach?: number;
}

/** The best controls on one mesh. The merit's last evaluation is at them. */
export interface MeshSolution extends Required<Guess> {
  descent: Descent;
  objective: number;
  outcome: DescentOutcome | 'infeasible';
  violation: number;
  /** In units of J: what excesses may be worth, and what may be left to gain on this mesh. */
  drift: number;
  shortfall: number;
}

/** Undefined where the equations cannot be solved for the guess. `isKnown` ends the search early. */
export function solveOnMesh(
  search: Search,
  guess: Guess,
  accuracy: Accuracy,
  isKnown?: (descent: Descent) => boolean,
): MeshSolution | undefined {
  const { problem, mesh, controls, resolution, history } = guess;
  const prices = guess.prices ?? (problem.isConstrained ? firstPrices(problem, guess) : undefined);
  const merit = new Merit(problem, mesh, resolution, prices);
  const descent = new Descent(merit, controls, guess.shifts);
  if (!descent.refresh()) return undefined;
  descent.reach = accuracy.reach ?? Infinity;
  if (accuracy.usesNewton) descent.directions = new NewtonDirections(search.scaleOf);
  if (history.length === 0) search.noteFirstObjective(merit.objective);

  const spendPasses = (): void => {
    search.spend(merit.shooting.spent);
    merit.shooting.spent = 0;
  };
  const goal: Goal = {
    ...accuracy,
    scaleOf: search.scaleOf,
    observe: () => {
      search.record(history, merit.objective, descent.optimality.gap);
      spendPasses();
      search.spend(descent.directions.work);
      return search.isExhausted || (isKnown?.(descent) ?? false);
    },
  };
  const ending = problem.isConstrained
    ? minimiseWithinConstraints(descent, goal, accuracy)
    : { outcome: minimise(descent, goal), violation: 0, drift: 0 };
  spendPasses();
  const { objective } = merit;
  const { shifts } = descent.metric;
  const shortfall = Math.min(descent.optimality.gap, descent.directions.promise);
  return {
    ...guess,
    ...ending,
    descent,
    objective,
    shortfall,
    shifts,
    controls: descent.controls,
    prices: merit.prices,
  };
}

function minimise(descent: Descent, goal: Goal): DescentOutcome {
  let outcome = descent.run(goal);
  const irregular = irregularControls(descent);
  for (let jumps = 0; jumps < MOST_JUMPS && irregular.length > 0 && outcome !== 'stopped'; jumps++) {
    if (!jumpToLaw(descent, irregular, goal.gap * goal.scaleOf(descent.merit.objective))) break;
    outcome = descent.run(goal);
  }
  return outcome;
}

/** The method of multipliers. Early minimisations are rough, since their prices are wrong anyway. */
function minimiseWithinConstraints(
  descent: Descent,
  goal: Goal,
  accuracy: Accuracy,
): Pick<MeshSolution, 'outcome' | 'violation' | 'drift'> {
  const { merit } = descent;
  const violations: number[] = [];
  let previousError = Infinity;
  for (;;) {
    const outcome = minimise(descent, goal);
    const { violation, drift } = merit.updatePrices();
    const scale = goal.scaleOf(merit.objective);
    const error = Math.max(violation / accuracy.violation, drift / (accuracy.drift * scale));
    if (error <= 1 || outcome === 'stopped') return { outcome, violation, drift };

    const isStuck = violation > Math.max(0.99 * (violations.at(-FUTILE_UPDATES) ?? Infinity), accuracy.violation);
    if (isStuck && drift > OUTWEIGHS * scale) return { outcome: 'infeasible', violation, drift };
    if (violations.push(violation) === MOST_PRICE_UPDATES) return { outcome: 'unfinished', violation, drift };
    if (error > EXPECTED_PROGRESS * previousError) {
      merit.penalty *= PENALTY_GROWTH;
    }
    if (error > EXPECTED_PROGRESS * previousError || descent.directions instanceof NewtonDirections)
      descent.directions.forget();
    previousError = error;
    descent.refresh();
  }
}
