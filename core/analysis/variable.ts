/** What an analysis varies: a parameter, a control held constant, or the elements of an array as one. */
import { distinct, memoised, namesOf } from '../collections';
import { UsageError } from '../diagnostics/errors';
import { evaluate } from '../expression/evaluate';
import { arrayNamed, bareName } from '../model/arrays';
import { isOpenBound, type Formula, type Model } from '../model/model';
import type { Scenario } from '../model/scenario';
import { elementsNamed } from '../model/selection';
import { closestName, didYouMean } from '../text/closest-name';

export interface Varied {
  /**
   * Only for an array. `factor`: the values are those of a common factor on its elements, which is now 1. `level`: all
   * its elements take each value. That is for controls that now have one level, and for parameters that are all 0.
   */
  varies?: 'factor' | 'level';
}

export interface Variable extends Varied {
  readonly name: string;
  readonly kind: 'parameter' | 'control';
  readonly elements: readonly string[];
  /** The present one. */
  readonly value: number;
  /** Between these, every element is within the `min` and `max` that the file gives it. */
  readonly min?: number;
  readonly max?: number;
  settingsAt(value: number): [name: string, value: number][];
}

/** A longer list of elements is of no use to choose from. They can still be named. */
const MOST_OFFERED = 400;

const constantsOf = memoised(
  ({ parameters, controls }: Model) => new Map([...parameters, ...controls].map((each) => [each.name, each])),
);

/** The parameters and controls in the order of the file, with each array once. */
export const declaredVariables = memoised((model: Model): string[] =>
  distinct(namesOf(model.parameters, model.controls).map((name) => bareName(model, name))),
);

/** To choose from: those, and then the elements. */
export function variableNames(model: Model): string[] {
  const elements = declaredVariables(model).map((name) => arrayNamed(model, name)?.elements ?? []);
  return [...declaredVariables(model), ...elements.filter(({ length }) => length <= MOST_OFFERED).flat()];
}

export function variableOf({ model, valueOf }: Scenario, text: string): Variable {
  const elements = elementsNamed(model, text);
  const declared = elements.flatMap((name) => constantsOf(model).get(name) ?? []);
  if (declared.length === 0) {
    const hint = didYouMean(closestName(text, variableNames(model)));
    throw new UsageError(`"${text}" is not a parameter or a control.${hint}`);
  }
  const kind = 'baseline' in declared[0] ? 'control' : 'parameter';
  const values = elements.map(valueOf);
  const isSingle = elements.length === 1 && !arrayNamed(model, text);
  const isFactor = !isSingle && values.some((value) => value !== (kind === 'control' ? values[0] : 0));
  const weights = values.map((value) => (isFactor ? value : 1));

  const boundOf = (bound: Formula | undefined, none: number) =>
    bound && !isOpenBound(bound.expr) ? evaluate(bound.expr, valueOf) : none;
  let [min, max] = [-Infinity, Infinity];
  for (const [k, each] of declared.entries()) {
    if (weights[k] === 0) continue;
    const ends = [boundOf(each.min, -Infinity) / weights[k], boundOf(each.max, Infinity) / weights[k]];
    const [low, high] = weights[k] > 0 ? ends : ends.reverse();
    [min, max] = [Math.max(min, low), Math.min(max, high)];
  }
  return {
    name: isSingle ? elements[0] : text,
    kind,
    ...(!isSingle && { varies: isFactor ? 'factor' : 'level' }),
    elements,
    value: isFactor ? 1 : values[0],
    min: min === -Infinity ? undefined : min,
    max: max === Infinity ? undefined : max,
    settingsAt: (value) => elements.map((name, k) => [name, value * weights[k]]),
  };
}

/** The key `varies` for a result, which a single name does without. */
export const howVaried = ({ varies }: Varied): Varied => (varies ? { varies } : {});

/** What the values are of, for an axis or a column: "beta", "factor on gamma" or "v in every group". */
export const variedLabel = (name: string, { varies }: Varied): string =>
  varies === 'factor' ? `factor on ${name}` : varies === 'level' ? `${name} in every group` : name;
