import { evaluate } from '../expression/evaluate';
import { multiply, number, symbol, TIME_NAME, type Expr } from '../expression/expression';
import { substitute, symbolsOf } from '../expression/traverse';
import { compileKernel } from '../kernel/kernel';
import { arrayNamed, bareName } from './arrays';
import type { Parameter } from './model';
import { dependentsOf, formulasInForce, type Scenario } from './scenario';
import { END_KEY, type Input } from './values';
import { requireTermsOf } from './zeros';

/** The scenario with new values for some constant parameters. Its values are not checked. */
export type Variation = (values: ArrayLike<number>) => Scenario;

/** The inputs whose formulas follow these parameters, in order of evaluation. */
export const followersOf = (scenario: Scenario, names: readonly string[]): Input[] =>
  dependentsOf(formulasInForce(scenario), names);

/** The parameters that these names vary. An array's bare name stands for those of its elements that follow no others. */
export function movedBy({ model, overrides }: Scenario, names: readonly string[]): string[] {
  return names.flatMap((name) => {
    if (!arrayNamed(model, name)) return name;
    return model.parameters.flatMap((each) =>
      bareName(model, each.name) === name && isPlainNumber(each, overrides) ? each.name : [],
    );
  });
}

export const isPlainNumber = ({ name, value }: Parameter, overrides: Scenario['overrides']): boolean =>
  value.dependence === 'constant' && (overrides.has(name) || symbolsOf([value.expr]).size === 0);

/**
 * For fits and ensembles, which make thousands of scenarios: what follows the parameters is compiled once. The value
 * for an array's bare name is a factor.
 */
export function variationOf(base: Scenario, names: readonly string[]): Variation {
  const { system } = base;
  requireTermsOf(base.model, names);
  // A scenario's constants and initial state are then two slices of one array.
  const inputs = [...system.constants, ...system.states, TIME_NAME, END_KEY];
  const slots = new Map(inputs.map((name, slot) => [name, slot]));
  const slotOf = (name: string): number => slots.get(name) ?? -1;
  const numbers = Float64Array.from(inputs, base.valueOf);

  const changed = new Map<string, Expr>(
    names.flatMap((name) =>
      movedBy(base, [name]).map((each) => [
        each,
        each === name ? symbol(name) : multiply(number(base.valueOf(each)), symbol(name)),
      ]),
    ),
  );
  const moved = [...changed.keys()];
  for (const { name, formula } of followersOf(base, moved)) changed.set(name, substitute([formula.expr], changed)[0]);
  const kernel = compileKernel(
    [...changed.values()],
    { constants: inputs, states: names },
    [...changed.keys()].map(slotOf),
  );
  const prepared = kernel.prepare(numbers);
  const given = new Float64Array(names.length);
  const family = {
    base,
    names: moved,
    slotOf,
    byStrategy: base.byStrategy.filter(({ name }) => !moved.includes(name)),
  };
  let [pool, used] = [new Float64Array(), 0];

  return (values) => {
    if (used === pool.length) [pool, used] = [new Float64Array(SCENARIOS_PER_ALLOCATION * numbers.length), 0];
    const own = pool.subarray(used, (used += numbers.length));
    own.set(numbers);
    given.set(values);
    kernel.run(prepared, base.start, given, own);
    return new VariedScenario(family, own);
  };
}

/** Allocating a typed array costs as much as a tenth of a small model's run. */
const SCENARIOS_PER_ALLOCATION = 32;

interface Family extends Pick<Scenario, 'byStrategy'> {
  base: Scenario;
  names: readonly string[];
  slotOf: (name: string) => number;
}

class VariedScenario implements Scenario {
  readonly model;
  readonly system;
  readonly strategy;
  readonly byStrategy;
  readonly warnings;
  readonly constants;
  readonly initial;
  readonly start;
  readonly end;
  readonly valueOf;
  readonly baseValueOf;

  constructor(
    private readonly family: Family,
    numbers: Float64Array,
  ) {
    const { base, slotOf } = family;
    this.model = base.model;
    this.baseValueOf = base.baseValueOf ?? base.valueOf;
    this.system = base.system;
    this.strategy = base.strategy;
    this.byStrategy = family.byStrategy;
    this.warnings = base.warnings;
    this.constants = numbers.subarray(0, base.constants.length);
    this.initial = numbers.subarray(base.constants.length, -2);
    this.start = numbers[numbers.length - 2];
    this.end = numbers[numbers.length - 1];
    this.valueOf = (name: string): number => numbers[slotOf(name)] ?? NaN;
    // Every run with events reads it, also from a copy made by spreading, which keeps only own properties.
    if (this.model.events.length > 0)
      Object.defineProperty(this, 'overrides', { value: this.overrides, enumerable: true });
  }

  /** Seldom needed without events, so made on demand. */
  get overrides(): ReadonlyMap<string, number> {
    const { base, names } = this.family;
    return new Map([...base.overrides.keys(), ...names].map((name) => [name, this.valueOf(name)]));
  }
}

/** Whether varied values make the model meaningless: an empty time span, a newly negative initial value, or a delay or an interval below 0. */
export function isImpossible(varied: Scenario, base: Scenario): boolean {
  for (let i = 0; i < base.initial.length; i++) if (!(varied.initial[i] >= 0) && base.initial[i] >= 0) return true;
  const { events, delays } = base.model;
  for (const { tau } of delays) if (!(evaluate(tau, varied.valueOf) >= 0)) return true;
  for (const { every } of events) if (every && !(evaluate(every.expr, varied.valueOf) > 0)) return true;
  return !(varied.end > varied.start);
}
