/** R0 over a rectangle of two parameters or controls, with the curve on which it is 1. */
import { UsageError } from '../../diagnostics/errors';
import { distinct } from '../../collections';
import { arrayNamed, bareName } from '../../model/arrays';
import { heldScenario, type HeldOptions } from '../../model/held';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { rankedParameters } from '../bifurcation/parameter-range';
import { cautionsOfR0 } from '../reproduction/r0';
import { reproductionOf, type Reproduction } from '../reproduction/r0-value';
import { sensitivityOf } from '../reproduction/sensitivity';
import { howVaried, variableNames, variableOf, type Variable } from '../variable';
import { contourOf, firstCrossing } from './crossing';
import { constantsOfR0, costOf, r0Function, type R0At } from './r0-function';
import type { MapAxis, R0MapResult } from './result';

export interface R0MapOptions extends HeldOptions {
  /** By default the control or parameter that matters most, and for `y` the next. An array's bare name varies it as one. */
  x?: string;
  y?: string;
  xFrom?: number;
  xTo?: number;
  yFrom?: number;
  yTo?: number;
  /** Along each side. */
  points?: number;
}

const POINTS = { usual: 41, fewest: 5, most: 401 };
/** The points of a map by default, times the cost of one R0. */
const BUDGET = 4000;
/** A default range grows, by these factors of its value, until it holds the threshold. */
const WIDENINGS = [2, 4, 10, 30, 100];
/** A threshold within this fraction of the bounds would be lost at the edge of the map, which then closes in on it. */
const SQUEEZED = 0.1;
const SLIGHT = 1e-6;

export function r0Map(model: Model, options: R0MapOptions = {}): R0MapResult {
  const scenario = heldScenario(model, options);
  const reproduction = reproductionOf(scenario);
  const r0At = r0Function(scenario, reproduction);
  const affordable = Math.floor(Math.sqrt(BUDGET / costOf(reproduction)));
  const { points = Math.max(POINTS.fewest, Math.min(POINTS.usual, affordable)) } = options;
  if (!Number.isInteger(points) || points < 2 || points > POINTS.most)
    throw new UsageError(`A map needs from 2 to ${POINTS.most} points along each side.`);

  const axisOf = (variable: Variable, from?: number, to?: number): MapAxis => {
    const { name, value } = variable;
    const range = defaultRange(variable, r0At, reproduction.r0);
    const [low, high] = [from ?? range[0], to ?? range[1]];
    if (!(low < high) || !Number.isFinite(high - low))
      throw new UsageError(`The range of "${name}" must run from a smaller number to a larger one.`);
    const values = Array.from({ length: points }, (_, k) => low + ((high - low) * k) / (points - 1));
    return { name, ...howVaried(variable), value, values: values.with(-1, high) };
  };
  const [across, up] = axisNames(scenario, reproduction, options).map((name) => variableOf(scenario, name));
  if (overlap(across, up)) throw new UsageError('Choose two different parameters for the map.');
  const [x, y] = [axisOf(across, options.xFrom, options.xTo), axisOf(up, options.yFrom, options.yTo)];
  const at = (xValue: number, yValue: number) => r0At([...across.settingsAt(xValue), ...up.settingsAt(yValue)]);
  const grid = y.values.map((yValue) => x.values.map((xValue) => at(xValue, yValue)));
  return {
    r0: reproduction.r0,
    x,
    y,
    values: grid.map((row) => row.map((value) => (Number.isFinite(value) ? value : null))),
    contour: contourOf(at, x.values, y.values, grid),
    warnings: [...scenario.warnings, ...cautionsOfR0(scenario)],
  };
}

const overlap = (a: Variable, b: Variable): boolean =>
  distinct([...a.elements, ...b.elements]).length < a.elements.length + b.elements.length;

function axisNames(scenario: Scenario, reproduction: Reproduction, { x, y }: R0MapOptions): [string, string] {
  if (x !== undefined && y !== undefined) return [x, y];
  const ranked = rankedNames(scenario, reproduction);
  const beside = (other: string | undefined) =>
    ranked.find((name) => other === undefined || !overlap(variableOf(scenario, name), variableOf(scenario, other)));
  const first = x ?? beside(y);
  const second = y ?? beside(first);
  if (first === undefined || second === undefined) throw new UsageError('A map needs two parameters or controls.');
  return [first, second];
}

/** The transmission parameter that most raises R0, then the one that most lowers it, then the rest. */
function rankedNames(scenario: Scenario, reproduction: Reproduction): string[] {
  const { model } = scenario;
  const { indices, ofArrays } = sensitivityOf(scenario, reproduction);
  const relevant = distinct(constantsOfR0(scenario, reproduction).map((name) => bareName(model, name)));
  const indexOf = (name: string) => Math.fround(ofArrays.get(name) ?? indices.get(name) ?? 0);
  // A transmission rate comes before recruitment, which is often as strong.
  const transmission = rankedParameters(scenario, true).transmission.slice(0, 1);
  const byIndex = [...new Set([...transmission, ...relevant.toSorted((a, b) => indexOf(b) - indexOf(a))])];
  const lowering = byIndex.slice(1).sort((a, b) => indexOf(a) - indexOf(b));
  // Controls are there to lower R0, so from below 1 they would show no threshold.
  const useful = reproduction.r0 > 1 ? model.controls : [];
  // Without births, any vaccination of all groups leaves no susceptibles in the end, and the map would be blank.
  const endsInfection = (name: string) =>
    arrayNamed(model, name) !== undefined &&
    r0Function(scenario, reproduction)(variableOf(scenario, name).settingsAt(SLIGHT)) < SLIGHT;
  const controls = distinct(useful.map(({ name }) => bareName(model, name))).filter(
    (name) => relevant.includes(name) && !endsInfection(name),
  );
  return [
    ...new Set([
      ...(controls.length > 1 ? controls : []),
      ...byIndex.slice(0, 1),
      ...controls,
      ...lowering,
      ...variableNames(model),
    ]),
  ];
}

function defaultRange(variable: Variable, r0At: R0At, r0: number): [number, number] {
  const { min, max, value } = variable;
  const low = Math.min(min ?? Math.min(0, 2 * value), value);
  const curve = (each: number) => r0At(variable.settingsAt(each));
  if (max !== undefined && Number.isFinite(max) && max > low) {
    const edge = low + SQUEEZED * (max - low);
    const squeezed = (value < edge ? firstCrossing(curve, { value, r0 }, [edge]) : undefined)?.value ?? low;
    return [low, squeezed > low ? low + Number((3 * (squeezed - low)).toPrecision(1)) : Math.max(max, value)];
  }
  if (value <= 0) return [low, value === 0 ? 1 : 0];
  const wider = WIDENINGS.map((factor) => factor * value);
  const crossing = firstCrossing(curve, { value, r0 }, wider)?.value ?? 0;
  const high = Number(Math.max(2 * value, 1.5 * crossing).toPrecision(2));
  // A proportion ends at 1.
  return [low, variable.varies !== 'factor' && value <= 1 && high > 1 && Number.isNaN(curve(high)) ? 1 : high];
}
