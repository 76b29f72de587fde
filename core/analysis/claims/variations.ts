/** Other values of the parameters, at which a claimed formula must hold too. */
import { distinct } from '../../collections';
import { EpisweepError } from '../../diagnostics/errors';
import { TIME_NAME } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { bareName } from '../../model/arrays';
import type { Model } from '../../model/model';
import { scenarioFor, type Scenario } from '../../model/scenario';
import { START_KEY } from '../../model/values';
import { isLeftOut } from '../../model/zeros';
import { Sampler } from '../derivation/sampler';
import { FEWEST_AGREEMENTS } from './verdict';

export type Variation = Map<string, number>;

/**
 * The largest factors by which values change. Near values keep the model's regime. Far ones reveal a strain or a branch
 * that does not dominate at the file's values.
 */
export const SPREAD = { near: 1.2, far: 30 };

/** The parameters that are plain numbers. The others follow their formulas, so `mu` stays equal to `1/life`. */
export function freeParameters(model: Model): string[] {
  return model.parameters
    .filter(({ name }) => !isLeftOut(model, name))
    .filter(({ value }) => value.dependence === 'constant' && symbolsOf([value.expr]).size === 0)
    .map(({ name }) => name);
}

export function vary(scenario: Scenario, names: readonly string[], sampler: Sampler, spread: number): Variation {
  const sizes = names.map((name) => Math.abs(scenario.valueOf(name))).filter((size) => size > 0 && size <= 1);
  const medianRate = sizes.toSorted((a, b) => a - b).at(sizes.length >> 1) ?? 0.1;
  return new Map(
    names.map((name) => {
      // A term that a parameter at 0 switches off still belongs in the formula.
      const value = scenario.valueOf(name) || medianRate / 10;
      // A value that may be a fraction stays at most 1.
      const highest = Math.abs(value) <= 1 ? Math.min(spread, 1 / Math.abs(value)) : spread;
      return [name, Number((value * sampler.logBetween(1 / spread, highest)).toPrecision(4))];
    }),
  );
}

export interface Setting {
  variation: Variation;
  scenario: Scenario;
}

const SAMPLES = { near: 8, far: 24 };
const FEW_SAMPLES = { near: 5, far: 3 };
const MAX_SHOWN_PARAMETERS = 4;
const MOST_RESTORED_ELEMENTS = 40;

/** What an analysis gives at the file's values, which are `nominal`, and at others. */
export abstract class Samples<Sample extends Setting> {
  private drawn?: Sample[];

  /** Where each sample `isCostly`, fewer are drawn, and a counterexample is left as it was found. */
  constructor(
    readonly nominal: Sample,
    private readonly isCostly = false,
  ) {}

  abstract variedNames(): string[];

  /** Undefined for values that no formula is meant for. */
  protected abstract sampleOf(scenario: Scenario, variation: Variation): Sample | undefined;

  get others(): Sample[] {
    return (this.drawn ??= this.draw());
  }

  at(variation: Variation): Sample | undefined {
    const { model, strategy, overrides } = this.nominal.scenario;
    const values = [...overrides, ...variation].map(
      ([name, value]) => [name === TIME_NAME ? START_KEY : name, value] as const,
    );
    const withoutParameters = strategy && { ...strategy, parameters: new Map() };
    return unlessRefused(() =>
      this.sampleOf(scenarioFor(model, withoutParameters, Object.fromEntries(values)), variation),
    );
  }

  /** Restores every parameter that a counterexample does not need, so that the message names the ones that matter. */
  simplest(failing: Sample, fails: (sample: Sample) => boolean): Sample {
    if (this.isCostly) return failing;
    const { model } = this.nominal.scenario;
    const restored = (start: Sample, groupOf: (name: string) => string) =>
      distinct([...start.variation.keys()].map(groupOf)).reduce((best, group) => {
        const fewer = this.at(new Map([...best.variation].filter(([name]) => groupOf(name) !== group)));
        return fewer && fails(fewer) ? fewer : best;
      }, start);
    const byArray = restored(failing, (name) => bareName(model, name));
    const hasFewElements = model.arrays.length > 0 && byArray.variation.size <= MOST_RESTORED_ELEMENTS;
    return hasFewElements ? restored(byArray, (name) => name) : byArray;
  }

  private draw(): Sample[] {
    const { scenario } = this.nominal;
    const sampler = new Sampler(scenario);
    const varied = (names: string[], spread: number) => this.at(vary(scenario, names, sampler, spread));
    const drawFor = (names: string[]) =>
      (['near', 'far'] as const).flatMap((reach) =>
        Array.from({ length: (this.isCostly ? FEW_SAMPLES : SAMPLES)[reach] }, () =>
          varied(names, SPREAD[reach]),
        ).filter((each) => each !== undefined),
      );
    const names = this.variedNames();
    const samples = drawFor(names);
    if (samples.length >= FEWEST_AGREEMENTS) return samples;
    // Births and deaths may balance only at the file's values: then the others are varied without them.
    const canVary = (name: string) =>
      varied([name], SPREAD.near) ??
      [SPREAD.near, 1 / SPREAD.near].some(
        (factor) => scenario.valueOf(name) !== 0 && this.at(new Map([[name, factor * scenario.valueOf(name)]])),
      );
    return drawFor(names.filter(canVary));
  }
}

export function unlessRefused<Result>(analyse: () => Result): Result | undefined {
  try {
    return analyse();
  } catch (error) {
    if (error instanceof EpisweepError) return undefined;
    throw error;
  }
}

export function settingOf({ variation }: Setting): string {
  const settings = [...variation].map(([name, value]) => `${name} = ${value}`);
  const rest = settings.length - MAX_SHOWN_PARAMETERS;
  return settings.slice(0, MAX_SHOWN_PARAMETERS).join(', ') + (rest > 0 ? ` and ${rest} more changes` : '');
}
