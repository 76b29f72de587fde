import { memoised, namesOf } from '../collections';
import { isError, toDiagnostics, type Diagnostic } from '../diagnostics/diagnostic';
import { ModelError, UsageError } from '../diagnostics/errors';
import { directionalDerivatives } from '../expression/differentiate';
import { evaluate, type Valuation } from '../expression/evaluate';
import { isZero, number, ONE, TIME_NAME, type Expr } from '../expression/expression';
import { substitute, symbolsOf } from '../expression/traverse';
import { closestName, didYouMean } from '../text/closest-name';
import { quotedList } from '../text/list';
import { bareName, beforeBrackets } from './arrays';
import { checkValues } from './check-values';
import type { Model, Strategy } from './model';
import { byElement } from './selection';
import { systemOf, type System } from './system';
import { END_KEY, evaluateInputs, START_KEY, withStrategyParameters, type Input } from './values';
import { requireTermsOf } from './zeros';

export interface ScenarioOptions {
  /** The name of one of the file's strategies. Its parameters apply after `set`. */
  strategy?: string;
  /** New values for parameters, initial values, controls to hold, `time.start` and `time.end`. */
  set?: Readonly<Record<string, number>>;
}

/** A system with its numbers: what every analysis starts from. Making one compiles nothing. */
export interface Scenario {
  readonly model: Model;
  readonly system: System;
  readonly strategy?: Strategy;
  /** In the order of `system.constants`. */
  readonly constants: Float64Array;
  readonly initial: Float64Array;
  readonly start: number;
  readonly end: number;
  /** Any symbol's value at the start. */
  readonly valueOf: Valuation;
  /** The same for the scenario that this one is a variation of. */
  readonly baseValueOf?: Valuation;
  /** The values that `set` and the strategy gave, which no longer follow their formulas in the file. */
  readonly overrides: ReadonlyMap<string, number>;
  /** How the strategy's values follow the other parameters. */
  readonly byStrategy: readonly Input[];
  readonly warnings: readonly Diagnostic[];
}

/** The file's other warnings hold whatever is set, and so qualify every result. */
const ABOUT_VALUES = ['event-never-due', 'long-hold', 'negative-initial', 'outside-range'];

export function createScenario(model: Model, options: ScenarioOptions = {}): Scenario {
  return scenarioFor(model, findStrategy(model, options.strategy), options.set);
}

/** Like `createScenario`, for a strategy that need not be in the file. */
export function scenarioFor(model: Model, strategy: Strategy | undefined, set: ScenarioOptions['set'] = {}): Scenario {
  const settings = readSettings(model, set);
  const overrides = withStrategyParameters(model, settings, strategy);
  if (model.zeros) requireTermsOf(model, namesOffZero(model, strategy, overrides));
  const system = systemOf(model, strategy, overrides);
  const valueOf = evaluateInputs(system.initialisation, overrides);
  const warnings = toDiagnostics(model.text, checkValues(model, system.initialisation, valueOf));
  if (warnings.some(isError)) throw new ModelError(warnings);
  return {
    model,
    system,
    strategy,
    constants: new Float64Array(system.constants.map(valueOf)),
    initial: new Float64Array(system.states.map(valueOf)),
    start: valueOf(TIME_NAME),
    end: valueOf(END_KEY),
    valueOf,
    overrides,
    byStrategy: strategy ? strategyInputs(model, strategy, settings) : [],
    warnings: [...model.warnings.filter(({ code }) => !ABOUT_VALUES.includes(code)), ...warnings],
  };
}

/** The names that are set to something other than 0, that follow other parameters under the strategy, or are chosen. */
const namesOffZero = (model: Model, strategy: Strategy | undefined, overrides: ReadonlyMap<string, number>) => [
  ...[...overrides].flatMap(([name, value]) => (value === 0 ? [] : name)),
  ...[...(strategy?.parameters ?? [])].flatMap(([name, { expr }]) => (isZero(expr) ? [] : name)),
  ...model.choose,
  ...(strategy?.choose ?? []),
];

/**
 * The derivative by one parameter of every constant and initial value that follows it, itself included.
 * With `mu = 1/life`, that of `life` is {life: 1, mu: -1/life²}.
 */
export function inputDerivatives(scenario: Scenario, parameter: string): Map<string, number> {
  requireTermsOf(scenario.model, [parameter]);
  const direction = new Map<string, Expr>([[parameter, ONE]]);
  const slopes = new Map([[parameter, 1]]);
  for (const { name, formula } of formulasInForce(scenario)) {
    if (formula.expr.kind === 'number' || name === parameter) continue;
    const slope = evaluate(directionalDerivatives([formula.expr], direction)[0], scenario.valueOf);
    if (slope === 0) continue;
    direction.set(name, number(slope));
    slopes.set(name, slope);
  }
  return slopes;
}

export function findStrategy({ strategies }: Model, name: string | undefined): Strategy | undefined {
  if (name === undefined) return undefined;
  const strategy = strategies.find((each) => each.name === name);
  if (strategy) return strategy;
  const names = strategies.map((each) => each.name);
  const choices = names.length > 0 ? `It has ${quotedList(names)}.` : 'It has none.';
  throw new UsageError(`The model has no strategy "${name}". ${choices}`);
}

const settableNames = memoised(
  ({ parameters, compartments, controls }: Model) =>
    new Set([...namesOf(parameters, compartments, controls), START_KEY, END_KEY]),
);

function readSettings(model: Model, set: Readonly<Record<string, number>>): Map<string, number> {
  const settings = new Map<string, number>();
  for (const [name, value] of byElement(model, set)) {
    const known = settableNames(model);
    if (!known.has(name)) {
      const hint = didYouMean(
        closestName(
          beforeBrackets(name),
          [...known].map((each) => bareName(model, each)),
        ),
      );
      throw new UsageError(`"${name}" cannot be set: it is not a parameter, a compartment or a control.${hint}`);
    }
    if (!Number.isFinite(value)) throw new UsageError(`"${name}" must be set to a finite number.`);
    settings.set(name === START_KEY ? TIME_NAME : name, value);
  }
  return settings;
}

/** The `inputs` that depend on any of the names, directly or not, in their order. */
export function dependentsOf(inputs: readonly Input[], names: Iterable<string>): Input[] {
  const changed = new Set(names);
  return inputs.filter(({ name, formula }) => {
    const follows = !changed.has(name) && [...symbolsOf([formula.expr])].some((used) => changed.has(used));
    if (follows) changed.add(name);
    return follows;
  });
}

/**
 * A strategy's parameters, in terms of the parameters that it does not change. Names in its formulas mean the values
 * before the strategy: with `beta: 0.3` in the file, `"beta": "beta*(1 - e)"` becomes 0.3*(1 - e).
 */
function strategyInputs(
  { evaluationOrder }: Model,
  { parameters: given }: Strategy,
  set: ReadonlyMap<string, number>,
): Input[] {
  if (given.size === 0) return [];
  const before = new Map<string, Expr>();
  for (const { name, value } of evaluationOrder.parameters) {
    const setTo = set.get(name);
    const moves =
      given.has(name) || (setTo === undefined && [...symbolsOf([value.expr])].some((used) => before.has(used)));
    if (moves) before.set(name, setTo === undefined ? substitute([value.expr], before)[0] : number(setTo));
  }
  return Array.from(given, ([name, formula]) => ({
    name,
    formula: { ...formula, expr: substitute([formula.expr], before)[0] },
  }));
}

/**
 * The inputs that still follow a formula after `set` and the strategy, each after those that it uses. The others are
 * held at their values. Every analysis that varies a parameter uses this to find what changes with it.
 */
export function formulasInForce(
  { system, overrides, byStrategy }: Pick<Scenario, 'system' | 'overrides' | 'byStrategy'>,
  inputs = system.initialisation,
): readonly Input[] {
  const free = inputs.filter(({ name }) => !overrides.has(name));
  if (byStrategy.length === 0) return free;
  const later = new Set(dependentsOf(free, namesOf(byStrategy)));
  return [...free.filter((input) => !later.has(input)), ...byStrategy, ...later];
}
