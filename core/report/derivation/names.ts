/** Lists of names in which a whole array stands once, as `v[i]`. */
import { notationOf } from '../../analysis/derivation/notation';
import { distinct } from '../../collections';
import { writtenNumberLatex } from '../../expression/print-latex';
import { arrayNamed } from '../../model/arrays';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { declaredForm } from '../../model/template';
import { formatNumber } from '../../text/format-number';
import type { Maths } from '../block';
import { abridged, namesByArray } from '../tables/groups';

/** `S[i]` for the array S, and any other name as it is. */
export function symbolOf(model: Model, name: string): Maths {
  const array = arrayNamed(model, name);
  const text = array ? declaredForm(array) : name;
  return { latex: notationOf(model).nameOf(text), text };
}

/** Each symbol with the names that it stands for. An array stands for its elements if they are all there and `areAlike`. */
export function wholeArraysIn(
  model: Model,
  names: readonly string[],
  areAlike: (elements: string[]) => boolean = () => true,
) {
  return [...namesByArray(model, names)].flatMap(([bare, elements]) => {
    const isWhole = arrayNamed(model, bare)?.elements.length === elements.length && areAlike(elements);
    return isWhole
      ? [{ symbol: symbolOf(model, bare), elements }]
      : elements.map((name) => ({ symbol: symbolOf(model, name), elements: [name] }));
  });
}

export const subjectsOf = (model: Model, names: readonly string[]): Maths[] =>
  abridged(model, names).map((name) => symbolOf(model, name));

/** "u = 0.2" for each name, and once for an array whose elements have one value. */
export function levelsOf({ model, valueOf }: Pick<Scenario, 'model' | 'valueOf'>, names: readonly string[]): Maths[] {
  return wholeArraysIn(model, names, (elements) => distinct(elements.map(valueOf)).length === 1).map(
    ({ symbol, elements }) => {
      const text = formatNumber(valueOf(elements[0]));
      return { latex: `${symbol.latex} = ${writtenNumberLatex(text)}`, text: `${symbol.text} = ${text}` };
    },
  );
}
