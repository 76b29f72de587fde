import { controlProblems as problems } from '../diagnostics/catalogue/control';
import { isError, type Finding } from '../diagnostics/diagnostic';
import { evaluate } from '../expression/evaluate';
import { TIME_NAME } from '../expression/expression';
import type { Answer } from './answer';
import type { Inequality } from './problem/formulation';
import type { ControlProblem } from './problem/problem';
import type { ConstraintResult } from './result';

/** A constraint is met when it is missed by less than this share of its scale, and active when it is that near. */
export const CONSTRAINT_TOLERANCE = 1e-3;

/** One side of a constraint along the times at which it applies. */
interface Side {
  inequality: Inequality;
  violation: number;
  shadowPrice: number;
  bounds: number[];
  values: number[];
  /** Where the excess is largest. */
  worst: number;
}

/** How each constraint fares when the controls are integrated again, and an error for each that is missed. */
export function assessConstraints(
  problem: ControlProblem,
  answer: Answer,
): { constraints: Record<string, ConstraintResult>; findings: Finding[] } {
  const sides = sidesOf(problem, answer);
  const findings = sides
    .filter(({ violation }) => !(violation <= CONSTRAINT_TOLERANCE))
    .map(({ inequality: { constraint, side }, bounds, values, worst }) => ({
      range: constraint.range,
      problem: problems.infeasible(constraint.name, side, bounds[worst], values[worst]),
    }));
  const isOptimum = ![...findings, ...answer.findings].some(({ problem }) => isError(problem));
  const entries = problem.scenario.model.constraints.map((constraint) => {
    const own = sides.filter(({ inequality }) => inequality.constraint === constraint);
    const summary = summarise(own);
    return [constraint.name, isOptimum ? summary : { ...summary, shadowPrice: null }] as const;
  });
  return { constraints: Object.fromEntries(entries), findings };
}

function sidesOf({ formulation, scenario }: ControlProblem, { verified, violations, shadowPrices }: Answer): Side[] {
  const allExcesses = [...verified.pathExcesses, ...verified.endExcesses.map((excess) => [excess])];
  return [...formulation.pathInequalities, ...formulation.endInequalities].map((inequality, index) => {
    const excesses = allExcesses[index];
    const boundAt = (t: number): number =>
      evaluate(inequality.bound, (name) => (name === TIME_NAME ? t : scenario.valueOf(name)));
    const bounds = excesses.map((_, k) => boundAt(verified.times[k]));
    const sign = inequality.side === 'max' ? 1 : -1;
    return {
      inequality,
      violation: violations[index],
      shadowPrice: shadowPrices[index],
      bounds,
      values: excesses.map((excess, k) => bounds[k] + sign * excess),
      worst: excesses.reduce((worst, excess, k) => (excess > excesses[worst] ? k : worst), 0),
    };
  });
}

function summarise(sides: Side[]): ConstraintResult {
  const nearest = sides.reduce((a, b) => (b.violation > a.violation ? b : a));
  const [min, max] = ['min', 'max'].map((side) => sides.find(({ inequality }) => inequality.side === side)?.bounds);
  const { kind } = nearest.inequality.constraint;
  const [first, second = 0] = sides.map(({ shadowPrice }) => shadowPrice);
  const isEquality = min?.every((bound, k) => bound === max?.[k]) ?? false;
  return {
    kind,
    value: nearest.values[nearest.worst],
    min: min?.[nearest.worst] ?? null,
    max: max?.[nearest.worst] ?? null,
    satisfied: nearest.violation <= CONSTRAINT_TOLERANCE,
    active: nearest.violation >= -CONSTRAINT_TOLERANCE,
    // The two sides of an equality pull against each other, and only their difference is determined.
    shadowPrice: isEquality ? Math.abs(first - second) : first + second,
    ...(kind === 'always' && { series: { value: nearest.values, min, max } }),
  };
}
