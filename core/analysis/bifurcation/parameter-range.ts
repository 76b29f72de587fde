/** Which parameter to vary and how far, where the user has not said. */
import { namesOf } from '../../collections';
import { UsageError } from '../../diagnostics/errors';
import { symbolsOf } from '../../expression/traverse';
import { arrayNamed } from '../../model/arrays';
import { inputDerivatives, type Scenario } from '../../model/scenario';
import { followersOf } from '../../model/vary';
import { infectionFreeOf } from '../reproduction/infection-free';
import { graphOf, type Inputs } from '../reproduction/inputs';
import { r0Value, reproductionIfAny, reproductionOf } from '../reproduction/r0-value';
import { sensitivityOf } from '../reproduction/sensitivity';
import { splitOf } from '../reproduction/split';
import { declaredVariables, variableOf } from '../variable';
import { inputsAlong } from './family';
import type { RangeOptions } from './result';

/** Of each kind of parameter, this many are tried for a value at which R0 = 1. */
const MOST_TRIED = 4;

/**
 * The parameters that move R0, the strongest first. `transmission` holds those that raise it through new infections,
 * with any that also set the size of a population last. `byArray` ranks each array as one, and not its elements.
 */
export function rankedParameters(scenario: Scenario, byArray = false): { transmission: string[]; others: string[] } {
  if (!(r0Value(scenario) > 0)) return { transmission: [], others: [] };
  const { indices, ofArrays } = sensitivityOf(scenario, reproductionOf(scenario));
  const inInfection = symbolsOf(splitOf(graphOf(scenario)).newInfections);
  const inDemography = new Set([...scenario.system.states, ...symbolsOf(infectionFreeOf(graphOf(scenario)).rates)]);
  // Rounded, so that a tie goes to the first in the file.
  const score = (name: string) => Math.fround(ofArrays.get(name) ?? indices.get(name) ?? 0);
  const moving = (byArray ? declaredVariables(scenario.model) : [...indices.keys()])
    .filter((name) => Math.abs(score(name)) > 1e-5 && (ofArrays.has(name) || scenario.valueOf(name) > 0))
    .sort((a, b) => score(b) - score(a));
  const raising = moving.filter((name) => score(name) > 0);
  const movedBy = (name: string): string[] => {
    const elements = arrayNamed(scenario.model, name)?.elements;
    return elements
      ? [...elements, ...namesOf(followersOf(scenario, elements))]
      : [...inputDerivatives(scenario, name).keys()];
  };
  const reached = new Map(raising.map((name) => [name, movedBy(name)]));
  const reaches = (name: string, names: Set<string>) => reached.get(name)?.some((each) => names.has(each));
  const transmission = raising.filter((name) => reaches(name, inInfection));
  const demographic = transmission.filter((name) => reaches(name, inDemography));
  const others = moving.filter((name) => !transmission.includes(name));
  return {
    transmission: [...transmission.filter((name) => !demographic.includes(name)), ...demographic].slice(0, MOST_TRIED),
    others: others.slice(0, MOST_TRIED),
  };
}

/** A transmission parameter that can bring R0 to 1, or failing that any other that can. */
function defaultParameter(scenario: Scenario): string | undefined {
  const { transmission, others } = rankedParameters(scenario, true);
  const candidates = [...transmission, ...others];
  return candidates.find((name) => thresholdOfStrain(scenario, name) !== undefined) ?? transmission.at(0);
}

/** A positive value of the parameter at which R0 = 1, by the secant method on logarithms. */
export function thresholdValue(scenario: Scenario, parameter: string, r0Of = r0Value): number | undefined {
  const inputsAt = inputsAlong(scenario, parameter);
  const sample = (x: number) => ({ x, y: Math.log(r0Of(inputsAt(Math.exp(x)))) });
  const start = Math.log(variableOf(scenario, parameter).value);
  if (!Number.isFinite(start)) return undefined;
  let [a, b] = [sample(start + 0.01), sample(start)];
  for (let round = 0; round < 30 && Number.isFinite(b.y); round++) {
    if (Math.abs(b.y) < 1e-13) return Math.exp(b.x);
    if (a.y === b.y) break;
    [a, b] = [b, sample(b.x - Math.max(-5, Math.min(5, (b.y * (b.x - a.x)) / (b.y - a.y))))];
  }
  return undefined;
}

/** Where R0 = 1 or, if another strain keeps R0 above 1, where the strain that now leads has its own threshold. */
function thresholdOfStrain(scenario: Scenario, parameter: string): number | undefined {
  const strainsAt = (inputs: Inputs) => {
    const { blocks = [], entries = [] } = reproductionIfAny(inputs)?.generation ?? {};
    return blocks.map(({ members, radius }) => ({ entries: members.map((k) => entries[k]).join(), radius }));
  };
  const leader = strainsAt(scenario).at(0)?.entries;
  const ownR0 = (inputs: Inputs) => strainsAt(inputs).find(({ entries }) => entries === leader)?.radius ?? NaN;
  return thresholdValue(scenario, parameter) ?? thresholdValue(scenario, parameter, ownR0);
}

export function chosenParameter(scenario: Scenario, name: string | undefined): string {
  const parameter = name ?? defaultParameter(scenario) ?? declaredVariables(scenario.model).at(0);
  if (parameter === undefined) throw new UsageError('The model has no parameter or control to vary.');
  return variableOf(scenario, parameter).name;
}

/** Ascending. By default within the declared bounds, around the present value and, if asked, R0 = 1. */
export function chosenRange(
  scenario: Scenario,
  parameter: string,
  given: RangeOptions,
  spansThreshold: boolean,
): [number, number] {
  const usual = () => defaultRange(scenario, parameter, spansThreshold);
  const [from, to] = [given.from ?? usual()[0], given.to ?? usual()[1]];
  if (!Number.isFinite(to - from) || from === to)
    throw new UsageError(`The range of "${parameter}" needs two different finite numbers.`);
  return [Math.min(from, to), Math.max(from, to)];
}

function defaultRange(scenario: Scenario, parameter: string, spansThreshold: boolean): [number, number] {
  const { min, max, value, kind } = variableOf(scenario, parameter);
  if (value === 0 || kind === 'control')
    return [min ?? (max !== undefined && max <= 0 ? max - 1 : 0), max ?? (min ?? 0) + 1];
  const marks = [value, (spansThreshold ? thresholdOfStrain(scenario, parameter) : undefined) ?? value];
  const ends = marks.flatMap((mark) => [0.5 * mark, 1.5 * mark]).map((end) => Number(end.toPrecision(2)));
  const [from, to] = [Math.min(...ends), Math.max(...ends)];
  const within: [number, number] = [Math.max(from, min ?? from), Math.min(to, max ?? to)];
  return within[0] < within[1] ? within : [from, to];
}
