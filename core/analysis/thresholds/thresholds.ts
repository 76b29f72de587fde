/** For each parameter and each control held constant, the value at which R0 crosses 1 while all else stays. */
import { distinct } from '../../collections';
import { elementOf } from '../../model/arrays';
import { heldScenario, type HeldOptions } from '../../model/held';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { isLeftOut } from '../../model/zeros';
import { r0OfScenario } from '../reproduction/r0';
import { reproductionOf, type Reproduction } from '../reproduction/r0-value';
import { declaredVariables, howVaried, variableOf, type Variable } from '../variable';
import { firstCrossing, isAbove } from './crossing';
import { constantsOfR0, costOf, isArtefact, r0Function, type R0At } from './r0-function';
import type { CriticalValue, Crossing, ThresholdsResult } from './result';

/** The factors, as powers of ten, by which a value is moved: closely near it, and by leaps further off. */
const DECADES = [0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 9, 12];
/** For a value that is 0, and so has no scale. */
const FROM_ZERO = [1e-12, 1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 1, 3, 10, 100, 1e4, 1e6, 1e9];
/** A search that ends further than this from 1 has found a jump. */
const AT_ONE = 1e-6;
/** The searches that may be made, times the cost of one R0. */
const BUDGET = 3000;
/** An R0 this close to 1 is at its threshold already. */
const ROUNDING = 1e-12;
/** The periodic R0 is less exact, and costs more the faster the rates are. */
const PERIODIC = { error: 1e-8, decades: 3 };
/** The elements of an array up to this size are searched without being asked for. */
const FEW_ELEMENTS = 12;

export interface ThresholdsOptions extends HeldOptions {
  /** Searches each element of a large array too, and not only the array as one. */
  elements?: boolean;
}

/** R0 with all that `r0` gives, and the values that bring it to 1. */
export function thresholds(model: Model, options: ThresholdsOptions = {}): ThresholdsResult {
  return thresholdsOfScenario(heldScenario(model, options), options.elements);
}

export function thresholdsOfScenario(scenario: Scenario, withElements = false): ThresholdsResult {
  const { model, system } = scenario;
  const result = r0OfScenario(scenario);
  const reproduction = reproductionOf(scenario);
  const r0At = r0Function(scenario, reproduction);
  const used = new Set(constantsOfR0(scenario, reproduction));
  const variables = distinct([...declaredVariables(model), ...system.constants]).map((name) =>
    variableOf(scenario, name),
  );
  const isRelevant = ({ elements }: Variable) => elements.some((name) => used.has(name));
  const arraySize = ({ name }: Variable) => elementOf(model, name)?.array.elements.length ?? 0;
  const weightOf = ({ name, kind }: Variable) =>
    kind === 'control' ? Number.MAX_VALUE : Math.abs(result.sensitivity[name] ?? 1);
  const wanted = variables
    .filter((each) => isRelevant(each) && (withElements || arraySize(each) <= FEW_ELEMENTS))
    .sort((a, b) => Math.sign(arraySize(a)) - Math.sign(arraySize(b)) || weightOf(b) - weightOf(a));
  const searched = new Set(wanted.slice(0, Math.floor(BUDGET / costOf(reproduction))));
  const criticalValueOf = (variable: Variable): CriticalValue => {
    const base = { kind: variable.kind, ...howVaried(variable), value: variable.value };
    if (searched.has(variable)) return { ...base, ...search(scenario, r0At, variable, reproduction) };
    const mayMatter = isRelevant(variable) || variable.elements.some((name) => isLeftOut(model, name));
    return { ...base, status: mayMatter ? 'not-searched' : 'no-effect', crossings: [] };
  };
  return { ...result, criticalValues: Object.fromEntries(variables.map((each) => [each.name, criticalValueOf(each)])) };
}

function search(
  scenario: Scenario,
  r0At: R0At,
  variable: Variable,
  { r0, periodic }: Reproduction,
): Pick<CriticalValue, 'status' | 'crossings'> {
  const start = { value: variable.value, r0 };
  const { min = -Infinity, max = Infinity } = variable;
  const seen: number[] = [];
  const curve = (value: number) => seen[seen.push(r0At(variable.settingsAt(value))) - 1];
  const found = pathsFrom(start.value, min, periodic ? PERIODIC.decades : Infinity).flatMap((path): Crossing[] => {
    const crossing = firstCrossing(curve, start, path);
    if (!crossing || Number.isNaN(crossing.r0)) return [];
    const { value } = crossing;
    const isJump = Math.abs(crossing.r0 - 1) > AT_ONE;
    const belowOne = path[0] > start.value === isAbove(start) ? 'above' : 'below';
    // R0 < 1 at exactly 0 alone, as where nobody leaves the latent stage, is a degenerate model and no threshold.
    if (isJump && (value === 0 ? belowOne === 'below' && start.value > 0 : isArtefact(scenario, variable, value)))
      return [];
    return [{ value, belowOne, withinBounds: value >= min && value <= max, isJump }];
  });
  // Where every other value breaks the period, nothing is known of the effect.
  const isFlat = seen.every((each) => !(Math.abs(each - r0) > (periodic ? PERIODIC.error : ROUNDING) * r0));
  if (isFlat && !(periodic && Number.isNaN(curve(0.999 * start.value)))) return { status: 'no-effect', crossings: [] };
  return { status: found.length > 0 ? 'crosses' : 'never', crossings: found.sort((a, b) => a.value - b.value) };
}

/** Outward in both directions. A value keeps its sign, unless its `min` is negative. */
function pathsFrom(value: number, min: number, decades: number): number[][] {
  const fromZero = FROM_ZERO.filter((each) => each <= 10 ** decades);
  const negative = min < 0 && Number.isFinite(min) ? fromZero.map((each) => -each) : [];
  if (value === 0) return negative.length > 0 ? [fromZero, negative] : [fromZero];
  const scaled = (sign: number) =>
    DECADES.filter((decade) => decade <= decades).map((decade) => value * 10 ** (sign * decade));
  return [scaled(1), [...scaled(-1), 0, ...(value > 0 ? negative : fromZero)]];
}
