/** Solves the discretised problem on one mesh: by descent, inside the method of multipliers if it is constrained. */
import { evaluate } from '../../expression/evaluate';
import type { Inequality } from '../problem/formulation';
import type { ControlProblem } from '../problem/problem';
import type { Iteration } from '../result';
import type { Mesh } from '../shooting/mesh';
import type { Resolution } from '../shooting/shooting';
import { Descent, type DescentOutcome, type StoppingRule } from './descent';
import { Merit, peakScaleOf, type Multipliers } from './merit';
import { nonConvexControls, tryStrongVariation } from './strong-variations';

const MAX_MULTIPLIER_UPDATES = 40;
const MAX_STRONG_VARIATIONS = 30;
/** The penalty grows by this factor after an update that does not cut the error by `EXPECTED_PROGRESS`. */
const PENALTY_GROWTH = 4;
const EXPECTED_PROGRESS = 0.4;
/** A start ends as infeasible if this many updates leave 99% of the violation, while Σ μ g is this many times J. */
const INFEASIBLE_UPDATES = 4;
const INFEASIBLE_FACTOR = 100;
/** A start may be trapped if an update leaves this fraction of a violation that is at least this large. */
const TRAP = { progress: 0.9, violation: 0.02 };

/** Where the optimal J is near 0, its errors are relative to this fraction of J at an initial guess. */
const MIN_SCALE = 1e-7;
/** The limit on integration steps × equations for one optimisation: about half a minute. */
const MAX_WORK = 6e8;
const COSTLY_FRACTION = 0.15;

/** An iterate is feasible if no constraint is exceeded by more than this fraction of its scale. */
export const FEASIBLE_TOLERANCE = 1e-3;

export type FeasiblePoint = Guess & { objective: number };

/** The state that is common to all starts and meshes: the work done so far, the scale of J, and feasible points. */
export class Search {
  iterations = 0;
  starts = 0;
  /** For a constrained problem, the feasible iterate with the lowest J on each mesh. */
  readonly bestFeasible = new Map<Mesh, FeasiblePoint>();
  private work = 0;
  private smallestFirstObjective = Infinity;

  constructor(
    readonly problem: ControlProblem,
    private readonly onIteration?: (progress: Iteration) => void,
  ) {}

  get isExhausted(): boolean {
    return this.work > MAX_WORK;
  }

  get fractionSpent(): number {
    return this.work / MAX_WORK;
  }

  get isCostly(): boolean {
    return this.work > COSTLY_FRACTION * MAX_WORK;
  }

  noteFirstObjective(objective: number): void {
    if (objective !== 0) this.smallestFirstObjective = Math.min(this.smallestFirstObjective, Math.abs(objective));
  }

  readonly scaleOf = (objective: number): number => {
    const minScale = this.smallestFirstObjective < Infinity ? MIN_SCALE * this.smallestFirstObjective : 0;
    return Math.max(Math.abs(objective), minScale, Number.MIN_VALUE);
  };

  keepIfBestFeasible(guess: Guess, { merit, controls }: Descent): void {
    const { objective } = merit;
    const isLower = objective < (this.bestFeasible.get(guess.mesh)?.objective ?? Infinity);
    if (!guess.problem.isConstrained || !isLower || violationOf(merit) > FEASIBLE_TOLERANCE) return;
    this.bestFeasible.set(guess.mesh, { ...guess, controls: controls.slice(), objective });
  }

  spend(work: number): void {
    this.work += work;
  }

  /** Counts one step of the search, and adds it to a start's history. */
  record(history: Iteration[], objective: number, gap: number): void {
    this.iterations++;
    const progress = { iteration: history.length + 1, objective, residual: gap / this.scaleOf(objective) };
    history.push(progress);
    this.onIteration?.(progress);
  }
}

export interface Guess {
  problem: ControlProblem;
  mesh: Mesh;
  controls: Float64Array;
  resolution: Resolution;
  history: Iteration[];
  multipliers?: Multipliers;
  shifts?: Float64Array;
}

export interface Accuracy extends Pick<StoppingRule, 'gap' | 'distance' | 'stall' | 'iterations'> {
  /** The limits on a constraint's excess, relative to its scale, and on |Σ μ g|, relative to J. */
  violation: number;
  slackness: number;
  /** The initial `Descent.maxStep`. */
  maxStep?: number;
  /** The initial penalty weight ρ, in units of J. */
  penalty?: number;
}

/** The best controls on one mesh. The merit's last evaluation is at them. */
export interface MeshSolution extends Required<Guess> {
  descent: Descent;
  objective: number;
  outcome: DescentOutcome | 'infeasible';
  violation: number;
  /** In units of J: |Σ μ g|, and the decrease that is still possible on this mesh. */
  slackness: number;
  remainingDecrease: number;
}

/** Undefined where the equations cannot be solved for the guess. `isKnown` ends the search early. */
export function solveOnMesh(
  search: Search,
  guess: Guess,
  accuracy: Accuracy,
  isKnown?: (descent: Descent) => boolean,
): MeshSolution | undefined {
  const { problem, mesh, controls, resolution, history } = guess;
  const multipliers = problem.isConstrained ? (guess.multipliers ?? initialMultipliers(problem, guess)) : undefined;
  const merit = new Merit(problem, mesh, resolution, multipliers);
  merit.penalty = accuracy.penalty ?? merit.penalty;
  const descent = new Descent(merit, controls, guess.shifts);
  if (!descent.refresh()) return undefined;
  descent.maxStep = accuracy.maxStep ?? Infinity;
  if (history.length === 0) search.noteFirstObjective(merit.objective);
  search.keepIfBestFeasible(guess, descent);

  const spendPasses = (): void => {
    search.spend(merit.shooting.spent);
    merit.shooting.spent = 0;
  };
  const rule: StoppingRule = {
    ...accuracy,
    scaleOf: search.scaleOf,
    afterStep: () => {
      search.record(history, merit.objective, descent.optimality.gap);
      search.keepIfBestFeasible(guess, descent);
      spendPasses();
      return search.isExhausted || (isKnown?.(descent) ?? false);
    },
  };
  const end = problem.isConstrained
    ? minimiseWithinConstraints(descent, rule, accuracy, () => search.bestFeasible.get(mesh)?.objective)
    : { outcome: minimise(descent, rule), violation: 0, slackness: 0 };
  spendPasses();
  const { objective } = merit;
  const { shifts } = descent.preconditioner;
  return {
    ...guess,
    ...end,
    descent,
    objective,
    remainingDecrease: descent.optimality.gap,
    shifts,
    controls: descent.controls,
    multipliers: merit.multipliers,
  };
}

/** Stops at once, and after one minimisation of the merit. */
const NO_STEPS = { gap: Infinity, distance: Infinity, stall: Infinity, iterations: 0 };
export const ANY_VIOLATION = { violation: Infinity, slackness: Infinity };

/** A guess as it stands, with its J, adjoints and violation. */
export const evaluateOnMesh = (search: Search, guess: Guess): MeshSolution | undefined =>
  solveOnMesh(search, { ...guess, multipliers: undefined }, { ...NO_STEPS, ...ANY_VIOLATION });

/** The largest excess at the merit's last evaluation, relative to its scale. */
export function violationOf({ pathExcess, atEnd, scales, problem }: Merit): number {
  const { count } = problem.path;
  let largest = 0;
  for (let at = 0; at < pathExcess.length; at++) largest = Math.max(largest, pathExcess[at] / scales[at % count]);
  for (let i = 1; i < atEnd.length; i++) largest = Math.max(largest, atEnd[i] / scales[count + i - 1]);
  return largest;
}

function minimise(descent: Descent, rule: StoppingRule): DescentOutcome {
  let outcome = descent.run(rule);
  const nonConvex = nonConvexControls(descent);
  for (let count = 0; count < MAX_STRONG_VARIATIONS && nonConvex.length > 0 && outcome !== 'stopped'; count++) {
    if (!tryStrongVariation(descent, nonConvex, rule.gap * rule.scaleOf(descent.merit.objective))) break;
    outcome = descent.run(rule);
  }
  return outcome;
}

/** The method of multipliers: minimise, update μ, and raise ρ if the violation falls too slowly. */
function minimiseWithinConstraints(
  descent: Descent,
  rule: StoppingRule,
  accuracy: Accuracy,
  feasibleObjective: () => number | undefined,
): Pick<MeshSolution, 'outcome' | 'violation' | 'slackness'> {
  const { merit } = descent;
  const violations: number[] = [];
  let previousError = Infinity;
  for (;;) {
    const outcome = minimise(descent, rule);
    const { violation, slackness } = merit.updateMultipliers();
    const scale = rule.scaleOf(merit.objective);
    const error = Math.max(violation / accuracy.violation, slackness / (accuracy.slackness * scale));
    if (error <= 1 || outcome === 'stopped') return { outcome, violation, slackness };

    const isStuck = violation > Math.max(0.99 * (violations.at(-INFEASIBLE_UPDATES) ?? Infinity), accuracy.violation);
    if (isStuck && slackness > INFEASIBLE_FACTOR * scale) return { outcome: 'infeasible', violation, slackness };
    // Near an optimum the merit is at most its J. Above a feasible point's J, a lasting violation can only be a trap.
    const isBeaten = merit.value > (feasibleObjective() ?? Infinity);
    if (isBeaten && violation > Math.max(TRAP.progress * (violations.at(-1) ?? Infinity), TRAP.violation))
      return { outcome: 'infeasible', violation, slackness };
    if (violations.push(violation) === MAX_MULTIPLIER_UPDATES) return { outcome: 'unfinished', violation, slackness };
    if (error > EXPECTED_PROGRESS * previousError) {
      merit.penalty *= PENALTY_GROWTH;
      descent.directions.reset();
    }
    previousError = error;
    descent.refresh();
  }
}

/** The initial penalty weight ρ, as a multiple of J. */
const INITIAL_PENALTY = 10;

/** Multipliers of 0, a scale for each inequality, and a penalty proportional to J. */
function initialMultipliers(problem: ControlProblem, { mesh, controls, resolution }: Guess): Multipliers {
  const merit = new Merit(problem, mesh, resolution);
  const { pathInequalities, endInequalities } = problem.formulation;
  const middle = mesh.lower.map((low, i) => (low + mesh.upper[i]) / 2);
  // The scales come from the same controls for every start, so that their violations are comparable.
  if (merit.evaluate(middle) === Infinity) merit.evaluate(controls);
  const largestOnPath = (index: number): number =>
    merit.pathExcess.reduce(
      (largest, excess, at) => Math.max(largest, at % pathInequalities.length === index ? Math.abs(excess) : 0),
      0,
    );
  const scales = [
    ...pathInequalities.map((inequality, i) => scaleOf(problem, inequality, largestOnPath(i))),
    ...endInequalities.map((inequality, i) => scaleOf(problem, inequality, Math.abs(merit.atEnd[i + 1]))),
  ];
  if (problem.formulation.hasPeak) scales[pathInequalities.length - 1] = peakScaleOf(problem, merit.objective);
  return { ...merit.multipliers, scales, penalty: INITIAL_PENALTY * (Math.abs(merit.objective) || 1) };
}

/** The size of the bound. For a bound of 0: the size of the quantity at the start, or under an initial guess. */
export function scaleOf(
  { scenario }: ControlProblem,
  { bound, constraint }: Inequality,
  typicalExcess: number,
): number {
  const sizeAtStart = (expr: Inequality['bound']): number => Math.abs(evaluate(expr, scenario.valueOf));
  const ownSize = constraint.kind === 'integral' ? 0 : sizeAtStart(constraint.value.expr);
  return sizeAtStart(bound) || ownSize || typicalExcess || 1;
}
