/** R0 and the disease-free state at the file's values and at others. */
import type { Scenario } from '../../model/scenario';
import { checkConditions } from '../reproduction/conditions';
import { graphOf } from '../reproduction/inputs';
import { reproductionOf, type Reproduction } from '../reproduction/r0-value';
import { freeParameters, Samples, type Setting, type Variation } from './variations';

/** R0 and the disease-free state are right to about 1e-10, and an index by differences to 1e-9. */
export const TOLERANCE = 1e-7;
/** A population that drifts has the R0 that a formula for a steady one gives. */
const HARMLESS_WARNING = 'population-drifts';

export const isClose = (a: number, b: number, floor = 0): boolean =>
  Math.abs(a - b) <= TOLERANCE * Math.max(Math.abs(b), floor);

export interface Sample extends Setting {
  reproduction: Reproduction;
  /** The codes of the conditions of the next-generation theorem that fail. */
  warnings: string[];
}

function sampleOf(scenario: Scenario, variation: Variation): Sample {
  const reproduction = reproductionOf(scenario);
  const failures = checkConditions(scenario, reproduction).filter(({ problem }) => problem.severity !== 'info');
  return { variation, scenario, reproduction, warnings: failures.map(({ problem }) => problem.code) };
}

/** All claims of a model share these. Throws where the model has no R0. */
export class ThresholdSamples extends Samples<Sample> {
  constructor(scenario: Scenario) {
    super(sampleOf(scenario, new Map()));
  }

  variedNames(): string[] {
    return freeParameters(this.nominal.scenario.model).filter((name) => !this.isHeadCount(name));
  }

  /** Undefined where the values leave the model's regime, as when a population dies out: no formula is meant for that. */
  protected sampleOf(scenario: Scenario, variation: Variation): Sample | undefined {
    const sample = sampleOf(scenario, variation);
    const isKnown = (code: string) => code === HARMLESS_WARNING || this.nominal.warnings.includes(code);
    const isFilled = (level: number, index: number) => level <= 0 || sample.reproduction.diseaseFree.state[index] > 0;
    return sample.warnings.every(isKnown) && this.nominal.reproduction.diseaseFree.state.every(isFilled)
      ? sample
      : undefined;
  }

  /** In a closed population, N = 1000 beside initial values that add up to 1000 is that total, not a free number. */
  private isHeadCount(name: string): boolean {
    const { valueOf, initial, system } = this.nominal.scenario;
    const value = valueOf(name);
    const levels = this.nominal.reproduction.diseaseFree.state;
    const total = initial.reduce((sum, level) => sum + level, 0);
    // Where the compartments are fractions of 1, a rate may be 1 by chance.
    const dividesIncidence = graphOf(this.nominal.scenario).flows.some(
      ({ isInfection, terms }) =>
        isInfection &&
        terms.some(({ factors }) => factors.some(({ base, power }) => power < 0 && base.symbols.has(name))),
    );
    const couldCount = value > 1 || (value === 1 && dividesIncidence);
    if (!couldCount || ![total, ...levels].some((level) => isClose(level, value))) return false;
    const moves = (variation: Variation) =>
      this.at(variation)?.reproduction.diseaseFree.state.some((level, index) => !isClose(level, levels[index]));
    const doubled = new Map(system.states.map((state, index) => [state, 2 * initial[index]]));
    return moves(doubled) === true && !moves(new Map([[name, 2 * value]]));
  }
}
