/** The marginal distributions of independent parameters, each given by its quantile function. */
import normalQuantile from '@stdlib/stats-base-dists-normal-quantile';
import { uncertaintyProblems as problems } from '../../diagnostics/catalogue/uncertainty';
import type { Finding, Problem } from '../../diagnostics/diagnostic';
import { modelError } from '../../diagnostics/errors';
import { evaluate, evaluateAll } from '../../expression/evaluate';
import { TIME_NAME, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { byBareName } from '../../model/arrays';
import { formulasBesideRates } from '../../model/events';
import type { Distribution, DistributionKind, Parameter } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { END_KEY } from '../../model/values';
import { isPlainNumber } from '../../model/vary';
import { bisect } from '../../numerics/false-position';
import { betaQuantile, gammaQuantile } from '../../numerics/quantiles';
import { formatNumber } from '../../text/format-number';

type Quantile = (level: number) => number;

export interface Marginal {
  readonly name: string;
  readonly description: string;
  readonly quantile: Quantile;
}

/** A declared distribution, with what its density needs: its arguments, and its probability within the bounds. */
export interface DeclaredMarginal extends Marginal {
  readonly kind: DistributionKind;
  readonly args: readonly number[];
  readonly probability: number;
}

interface Family {
  rule: string;
  holds(args: number[]): boolean;
  quantile(level: number, args: number[]): number;
}

const FAMILIES: Record<DistributionKind, Family> = {
  uniform: {
    rule: 'a below b',
    holds: ([a, b]) => a < b,
    quantile: (level, [a, b]) => a + level * (b - a),
  },
  normal: {
    rule: 'an sd above 0',
    holds: ([, sd]) => sd > 0,
    quantile: (level, [mean, sd]) => normalQuantile(level, mean, sd),
  },
  lognormal: {
    rule: 'an sdlog above 0',
    holds: ([, sd]) => sd > 0,
    quantile: (level, [mean, sd]) => Math.exp(normalQuantile(level, mean, sd)),
  },
  triangular: {
    rule: 'a below b, and the mode between them',
    holds: ([a, mode, b]) => a < b && a <= mode && mode <= b,
    quantile: (level, [a, mode, b]) =>
      level < (mode - a) / (b - a)
        ? a + Math.sqrt(level * (b - a) * (mode - a))
        : b - Math.sqrt((1 - level) * (b - a) * (b - mode)),
  },
  gamma: {
    rule: 'a shape and a scale above 0',
    holds: ([shape, scale]) => shape > 0 && scale > 0,
    quantile: (level, [shape, scale]) => scale * gammaQuantile(level, shape),
  },
  beta: {
    rule: 'a and b above 0',
    holds: ([a, b]) => a > 0 && b > 0,
    quantile: (level, [a, b]) => betaQuantile(level, a, b),
  },
};

/** A smaller probability outside the bounds, or below zero, changes no result and gets no warning. */
const NEGLIGIBLE_PROBABILITY = 1e-3;
/** With less probability between the bounds, the distribution and the bounds contradict each other. */
const MIN_PROBABILITY_IN_BOUNDS = 1e-6;
const BISECTIONS = 40;

const boundsOf = ({ min, max }: Parameter, { valueOf }: Scenario): [number, number] => [
  min ? evaluate(min.expr, valueOf) : -Infinity,
  max ? evaluate(max.expr, valueOf) : Infinity,
];

/** P(X < value), by bisection on the quantile function. `orEqual` counts what rounds to the value, as to 1 in beta(1, 0.01). */
function cdfOf(quantile: Quantile, value: number, orEqual = false): number {
  if (!Number.isFinite(value)) return value > 0 ? 1 : 0;
  const [low, high] = bisect((level) => (orEqual ? quantile(level) <= value : quantile(level) < value), BISECTIONS);
  return (low + high) / 2;
}

/** A parameter that is set, or that the strategy gives, is no longer uncertain. Those `estimated` have a posterior. */
export function declaredMarginals(scenario: Scenario, findings: Finding[], estimated: readonly string[]): Marginal[] {
  const parameters = scenario.model.parameters.filter(({ name }) => !estimated.includes(name));
  for (const { name, distribution } of parameters) {
    if (distribution && scenario.strategy?.parameters.has(name))
      findings.push({ range: distribution.range, problem: problems.givenByStrategy(name) });
  }
  return parameters.flatMap((parameter) =>
    parameter.distribution && !scenario.overrides.has(parameter.name)
      ? [marginalOf(parameter, parameter.distribution, scenario, findings)]
      : [],
  );
}

export function marginalOf(
  parameter: Parameter,
  { kind, args, range }: Distribution,
  scenario: Scenario,
  findings: Finding[],
  [min, max] = boundsOf(parameter, scenario),
): DeclaredMarginal {
  const { name } = parameter;
  const refuse = (problem: Problem) => modelError(scenario.model, range, problem);
  const [family, values] = [FAMILIES[kind], evaluateAll(args, scenario.valueOf)];
  if (parameter.value.dependence !== 'constant') throw refuse(problems.variesInTime(name));
  if (!values.every(Number.isFinite)) throw refuse(problems.invalidArguments(name, 'finite numbers'));
  if (!family.holds(values)) throw refuse(problems.invalidArguments(name, family.rule));

  const untruncated = (level: number) => family.quantile(level, values);
  const [from, to] = [cdfOf(untruncated, min), cdfOf(untruncated, max, true)];
  if (to - from < MIN_PROBABILITY_IN_BOUNDS) throw refuse(problems.outsideBounds(name));
  const cut = 1 - (to - from);
  if (cut > NEGLIGIBLE_PROBABILITY) findings.push({ range, problem: problems.truncated(name, cut, [min, max]) });
  const isMeantPositive = kind === 'normal' && min === -Infinity && scenario.valueOf(name) > 0;
  if (isMeantPositive && cdfOf(untruncated, 0) > NEGLIGIBLE_PROBABILITY)
    findings.push({ range, problem: problems.negative(name, cdfOf(untruncated, 0)) });
  return {
    name,
    kind,
    args: values,
    probability: to - from,
    description: `${kind}(${values.map((value) => formatNumber(value)).join(', ')})${cut > NEGLIGIBLE_PROBABILITY ? ', cut' : ''}`,
    quantile: (level) => Math.min(Math.max(untruncated(from + level * (to - from)), min), max),
  };
}

/**
 * Uniform distributions within ± `percent`. They are given to each parameter that is a non-zero number, on which the
 * equations, the events, the initial state or `outputs` depend, and on which the time span does not. An array gets one
 * common factor, unless it is sampled `byElement`.
 */
export function spreadMarginals(
  scenario: Scenario,
  percent: number,
  outputs: readonly Expr[],
  byElement = false,
): Marginal[] {
  const { system, model, valueOf } = scenario;
  const used = dependenciesOf(scenario, [
    ...system.states,
    ...symbolsOf([
      ...system.derivatives,
      ...system.specialise([...outputs, ...formulasBesideRates(model).map(({ expr }) => expr)]),
    ]),
  ]);
  const timing = dependenciesOf(scenario, [TIME_NAME, END_KEY]);
  const uniform = (name: string, ends: number[], prefix = ''): Marginal[] => {
    const description = `${prefix}uniform(${ends.map((end) => formatNumber(end)).join(', ')})`;
    return ends[0] < ends[1]
      ? [{ name, description, quantile: (level) => FAMILIES.uniform.quantile(level, ends) }]
      : [];
  };
  const endsOf = (parameter: Parameter): number[] => {
    const [[min, max], value] = [boundsOf(parameter, scenario), valueOf(parameter.name)];
    const halfWidth = (Math.abs(value) * percent) / 100;
    return [Math.max(min, value - halfWidth), Math.min(max, value + halfWidth)];
  };
  const plain = model.parameters.filter((each) => isPlainNumber(each, scenario.overrides) && valueOf(each.name) !== 0);
  return [...byBareName(model, plain)].flatMap(([bare, members]) => {
    const felt = members.filter(({ name }) => used.has(name) && !timing.has(name));
    const singly = () => felt.flatMap((each) => uniform(each.name, endsOf(each)));
    if (byElement || felt.length === 0 || members.some(({ name }) => name === bare || timing.has(name)))
      return singly();
    const factors = members.map((each) => endsOf(each).map((end) => end / valueOf(each.name)));
    const low = factors.reduce((most, ends) => Math.max(most, Math.min(...ends)), 0);
    const high = factors.reduce((least, ends) => Math.min(least, Math.max(...ends)), Infinity);
    // With one element at its min and another at its max, no factor but 1 is allowed.
    return low < high ? uniform(bare, [low, high], 'a common factor, ') : singly();
  });
}

/** These inputs, and all that their formulas use. */
function dependenciesOf({ system, overrides }: Scenario, names: readonly string[]): Set<string> {
  const dependencies = new Set(names);
  for (const { name, formula } of system.initialisation.toReversed()) {
    if (dependencies.has(name) && !overrides.has(name))
      for (const used of symbolsOf([formula.expr])) dependencies.add(used);
  }
  return dependencies;
}
