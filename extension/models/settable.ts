import { cached, memoised } from '../../core/collections';
import { arrayNamed, bareName } from '../../core/model/arrays';
import type { Formula, Model } from '../../core/model/model';
import { dependentsOf } from '../../core/model/scenario';
import { END_KEY, evaluateInputs, inputsOf } from '../../core/model/values';

/** What a slider can change, by its name in `ScenarioOptions.set`. One number cannot stand for a table in time. */
export const settableFormulas = memoised(
  ({ parameters, compartments, time }: Model): ReadonlyMap<string, Formula> =>
    new Map([
      ...parameters
        .filter(({ value }) => value.dependence === 'constant')
        .map(({ name, value }) => [name, value] as const),
      ...compartments.map(({ name, initial }) => [name, initial] as const),
      [END_KEY, time.end],
    ]),
);

export const elementsOf = (model: Model, name: string): readonly string[] =>
  arrayNamed(model, name)?.elements ?? [name];

/** What the file says of a name or of a whole array, to tell when that changes. Undefined where it has no slider. */
export function writtenAs(model: Model, name: string): string | undefined {
  const texts = elementsOf(model, name).map((element) => settableFormulas(model).get(element)?.text);
  return texts.includes(undefined) ? undefined : texts.join(';');
}

/** An array's slider is a factor on all its elements. No factor would move an array of zeros, so there it is their value. */
export const isScaled = (model: Model, name: string): boolean =>
  arrayNamed(model, name)?.elements.some((element) => Number(settableFormulas(model).get(element)?.text) !== 0) ??
  false;

/** Changes by name: new values, and factors on arrays. */
export interface Changes {
  values: ReadonlyMap<string, number>;
  factors: ReadonlyMap<string, number>;
}

export function changesOf(model: Model, sliders: readonly { name: string; value: number }[]): Changes {
  const those = (scaled: boolean) =>
    new Map(sliders.filter(({ name }) => isScaled(model, name) === scaled).map(({ name, value }) => [name, value]));
  return { values: those(false), factors: those(true) };
}

/**
 * The value of each element that the changes set. A factor multiplies what the element would be without that factor,
 * so one that is defined from another of its array is scaled once, and one that follows other sliders still does.
 */
export function elementValues(model: Model, { values, factors }: Changes): Map<string, number> {
  const set = new Map(
    [...values].flatMap(([name, value]) => elementsOf(model, name).map((element) => [element, value] as const)),
  );
  if (factors.size === 0) return set;
  const inputs = inputsOf(model);
  const known = new Map<string, Map<string, number>>();
  const under = (arrays: readonly string[]): Map<string, number> =>
    cached(known, arrays.join(), () => {
      const scaled = arrays.flatMap((array) => {
        const before = evaluateInputs(
          inputs,
          under(arrays.filter((other) => other !== array && follows(model, array, other))),
        );
        return elementsOf(model, array).map((name) => [name, (factors.get(array) ?? 1) * before(name)] as const);
      });
      return new Map([...scaled, ...set]);
    });
  return under([...factors.keys()]);
}

function follows(model: Model, array: string, other: string): boolean {
  const dependents = dependentsOf(inputsOf(model), elementsOf(model, other));
  return dependents.some(({ name }) => bareName(model, name) === array);
}
