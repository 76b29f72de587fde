/**
 * Finds parameters that are stated in another unit of time than the model's, and that nothing converts.
 *
 * This is dimensional analysis of time alone. Each node gets the factors by which its value may still have to be
 * multiplied to be in the model's unit: 365.25 for a rate per day in a model of years. A number near the ratio of two
 * units may or may not be a conversion, so it gives two. A parameter is converted once a product with it has the factor 1.
 */
import { modelProblems as problems } from '../diagnostics/catalogue/model';
import type { Finding } from '../diagnostics/diagnostic';
import { operation, symbol, TIME, TIME_NAME, type Expr } from '../expression/expression';
import { isComparison } from '../expression/operators';
import { isNamed, postOrder } from '../expression/traverse';
import { sumOf } from '../numerics/statistics';
import type { Model, Parameter } from './model';
import { LENGTHS, timeFactorsOf } from './read/unit';

interface UnitMismatch {
  parameter: Parameter;
  /** The model's unit of time. */
  unit: string;
  /** What the value must be multiplied by. */
  factor: number;
  /** Whether some other use of it is right as it stands. */
  isPartlyConverted: boolean;
}

export const checkUnits = (model: Model): Finding[] =>
  unitMismatches(model).map(({ parameter: { name, range, unit: stated = '' }, unit, factor }) => ({
    range,
    problem: problems.unconvertedUnit(name, stated, unit, factor, timeUnitOf(model) !== undefined),
  }));

/** Where `time` names no unit, the model's is the one that fits the most parameters. */
export function unitMismatches(model: Model): UnitMismatch[] {
  const written = new Set(model.parameters.flatMap(({ unit }) => unit ?? []));
  if (written.size === 0) return [];
  const stated = new Set([...written].flatMap((unit) => timeFactorsOf(unit).map((factor) => factor.unit)));
  const own = timeUnitOf(model);
  if (new Set([...stated, ...(own ? [own] : [])]).size < 2) return [];
  const candidates = own ? [own] : new Set([...stated, ...Object.keys(LENGTHS)]);
  return [...candidates]
    .map((unit) => mismatchesIn(model, unit))
    .reduce((best, each) => (each.length < best.length ? each : best));
}

/** "10 days" is a unit of its own. */
const timeUnitOf = ({ time: { unit = '' } }: Model): string | undefined =>
  /^\s*(?!1\s)\d/.test(unit) ? undefined : timeFactorsOf(unit).at(0)?.unit;

interface Scale {
  /** The logarithms of the possible factors. */
  logs: readonly number[];
  /** It holds t or a stated unit. Anything else takes the unit of what it is added to. */
  isStated: boolean;
  /** Parameters in it that are not yet converted. */
  pending: readonly string[];
  /** Those that no later factor can convert, since they met another unit. */
  wrong: readonly string[];
}

const PLAIN: Scale = { logs: [0], isStated: false, pending: [], wrong: [] };
/** 30 stands for 30.44 days, and 360 for 365.25. */
const RATIO_TOLERANCE = 0.02;
const ROUNDING = 1e-9;
/** These keep the work linear in the size of the model. */
const MOST_FACTORS = 24;
const MOST_NAMES = 64;
const UNIT_KEEPING = new Set(['negate', 'abs', 'floor', 'ceil', 'round']);
const OF_LIKE_UNITS = new Set(['+', '-', 'min', 'max', 'mod']);

const LOG_RATIOS = Object.values(LENGTHS).flatMap((a) => Object.values(LENGTHS).map((b) => Math.log(a / b)));

const has = (logs: readonly number[], log: number): boolean => logs.some((each) => Math.abs(each - log) < ROUNDING);
/** Each sum of one from `a` and one from `b`, once. */
function distinctSums(a: readonly number[], b: readonly number[]): number[] {
  const sums: number[] = [];
  for (const x of a) {
    for (const y of b) if (!has(sums, x + y) && sums.push(x + y) === MOST_FACTORS) return sums;
  }
  return sums;
}

const union = (a: readonly string[], b: readonly string[]): readonly string[] =>
  b.every((name) => a.includes(name)) ? a : [...new Set([...a, ...b])].slice(0, MOST_NAMES);
const raised = (scale: Scale, power: number): Scale => ({ ...scale, logs: scale.logs.map((log) => power * log) });
const faultsOf = ({ wrong }: Scale): Scale => ({ ...PLAIN, wrong });

function ofNumber(value: number): Scale {
  const log = Math.log(Math.abs(value));
  const ratios = LOG_RATIOS.filter((ratio) => Math.abs(log - ratio) < RATIO_TOLERANCE);
  return { ...PLAIN, logs: distinctSums([0], [0, ...ratios.map((ratio) => -ratio)]) };
}

/** The terms of a sum, or the sides of a comparison, have one unit. */
function alike(a: Scale, b: Scale): Scale {
  const wrong = union(a.wrong, b.wrong);
  if (a.isStated !== b.isStated) return { ...(a.isStated ? a : b), wrong };
  const logs = a.logs.filter((log) => has(b.logs, log));
  const pending = union(a.pending, b.pending);
  if (logs.length === 0) return { ...PLAIN, wrong: union(wrong, pending) };
  // In 365*t - t0, it is t that is converted.
  return { logs, isStated: a.isStated, pending: a.pending.length > 0 && b.pending.length > 0 ? pending : [], wrong };
}

const powerOf = ({ unit }: Parameter): number => sumOf(timeFactorsOf(unit).map(({ power }) => power));

function mismatchesIn(model: Model, unit: string): UnitMismatch[] {
  const parameters = new Map(model.parameters.map((parameter) => [parameter.name, parameter]));
  const logFactorOf = (parameter: Parameter) =>
    sumOf(timeFactorsOf(parameter.unit).map((each) => each.power * Math.log(LENGTHS[each.unit] / LENGTHS[unit])));
  const converted = new Set<string>();
  const symbols = new Map<string, Scale>([[TIME_NAME, { ...PLAIN, isStated: true }]]);
  const scales = new Map<Expr, Scale>();
  const timed = new Set<Expr>();

  const times = (a: Scale, b: Scale): Scale => {
    const logs = distinctSums(a.logs, b.logs);
    const isStated = a.isStated || b.isStated;
    const [pending, wrong] = [union(a.pending, b.pending), union(a.wrong, b.wrong)];
    if (pending.length === 0 || !has(logs, 0)) return { logs, isStated, pending, wrong };
    for (const name of pending) converted.add(name);
    return { logs: [0], isStated, pending: [], wrong };
  };

  const ofParameter = (parameter: Parameter, value: Scale): Scale => {
    if (powerOf(parameter) === 0) return value;
    const log = logFactorOf(parameter);
    const wrong = union(value.wrong, has(value.logs, log) ? [] : value.pending);
    if (has([0], log)) return { logs: value.isStated ? [0] : value.logs, isStated: true, pending: [], wrong };
    // "0.05*365" is converted where it stands, and its unit is that of the 0.05.
    const operands = postOrder([parameter.value.expr], isNamed).filter((node) =>
      node.kind === 'number' ? node.value !== 1 : node.kind === 'symbol',
    );
    if (operands.length > 1 && !value.isStated && has(value.logs, -log)) return { ...PLAIN, isStated: true };
    return { logs: [log], isStated: true, pending: [parameter.name], wrong };
  };

  const ofNode = (node: Expr, args: Scale[]): Scale => {
    const [a, b, c] = args;
    if (UNIT_KEEPING.has(node.kind)) return a;
    if (OF_LIKE_UNITS.has(node.kind)) return alike(a, b);
    switch (node.kind) {
      case 'number':
        return ofNumber(node.value);
      case 'symbol':
        return symbols.get(node.name) ?? PLAIN;
      case 'named': {
        const parameter = parameters.get(node.name);
        return parameter ? ofParameter(parameter, a) : a;
      }
      case 'delay':
        return { ...a, wrong: union(a.wrong, alike(scaleOf(TIME), b).wrong) };
      case 'if':
        return times(faultsOf(a), alike(b, c));
      case '*':
        return times(a, b);
      case '/':
        return times(a, raised(b, -1));
      case 'sqrt':
        return raised(a, 0.5);
    }
    if (isComparison(node.kind)) return faultsOf(alike(a, b));
    if (node.kind === '^') {
      const [, exponent] = node.args;
      const [sign, size] = exponent.kind === 'negate' ? [-1, exponent.args[0]] : [1, exponent];
      if (size.kind === 'number' && b.logs.length === 1) return raised(a, sign * size.value);
    }
    // A probability per year becomes a rate per day as -log(1 - p)/365, or through (1 - p)^(1/365).
    const inner = args.reduce(times);
    if (inner.pending.length === 0) return faultsOf(inner);
    return timed.has(node) ? { ...PLAIN, wrong: union(inner.wrong, inner.pending) } : inner;
  };

  const scaleOf = (root: Expr): Scale => {
    for (const node of postOrder([root], (each) => scales.has(each))) {
      if (scales.has(node)) continue;
      if (node.kind === 'symbol' ? node.name === TIME_NAME : node.args.some((arg) => timed.has(arg))) timed.add(node);
      const args = node.args.map((arg) => scales.get(arg) ?? PLAIN);
      scales.set(node, ofNode(node, args));
    }
    return scales.get(root) ?? PLAIN;
  };

  for (const parameter of model.evaluationOrder.parameters)
    symbols.set(parameter.name, ofParameter(parameter, scaleOf(parameter.value.expr)));
  // A control has the unit of its bound.
  for (const { name, max } of model.controls) if (scaleOf(max.expr).isStated) symbols.set(name, scaleOf(max.expr));

  const { inModelUnits, costs } = quantitiesOf(model);
  const unconverted = inModelUnits.map(scaleOf).flatMap(({ pending, wrong }) => [...pending, ...wrong]);
  const inCosts = costs.map(scaleOf);
  const found = new Set([...unconverted, ...inCosts.flatMap(({ wrong }) => wrong)]);
  // A cost may be counted in years of life, whatever the model's unit.
  const costRates = new Set(inCosts.flatMap(({ pending }) => pending));
  return model.parameters
    .filter((parameter) => found.has(parameter.name) || (costRates.has(parameter.name) && powerOf(parameter) < 0))
    .map((parameter) => ({
      parameter,
      unit,
      factor: Math.exp(logFactorOf(parameter)),
      isPartlyConverted: converted.has(parameter.name),
    }));
}

/** What the run depends on. A definition that is only plotted may have any unit. */
function quantitiesOf(model: Model): { inModelUnits: Expr[]; costs: Expr[] } {
  const { time, compartments, controls, constraints, strategies, objective, costEffectiveness } = model;
  const compared = (a: Expr, b: Expr) => operation('<', a, b);
  return {
    inModelUnits: [
      ...[time.start, time.end, costEffectiveness.discountRate].map(({ expr }) => expr),
      ...compartments.flatMap(({ derivative, initial }) => [derivative, initial.expr]),
      ...[time.period, ...compartments.map(({ history }) => history)].flatMap((formula) => formula?.expr ?? []),
      ...model.events.flatMap(({ at, every, until, when, set }) => [
        ...[...at, every, until, when].flatMap((formula) => formula?.expr ?? []),
        ...Array.from(set, ([name, { expr }]) => compared(symbol(name), expr)),
      ]),
      ...constraints.flatMap(({ value, min, max }) =>
        [min, max].flatMap((bound) => (bound ? compared(value.expr, bound.expr) : [])),
      ),
      ...strategies.flatMap(({ fixed, parameters }) =>
        [...fixed, ...parameters].map(([name, { expr }]) => compared(symbol(name), expr)),
      ),
    ],
    costs: [objective.running, costEffectiveness.burden, ...controls.map(({ cost }) => cost)].map(({ expr }) => expr),
  };
}
