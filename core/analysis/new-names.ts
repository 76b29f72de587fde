/** Symbols for what a formula or a proof introduces. */
import { namesOf } from '../collections';
import { latexName, splitSymbol, withEnding } from '../expression/latex-names';
import type { Model } from '../model/model';

const declaredIn = (model: Model): string[] =>
  namesOf(model.compartments, model.parameters, model.controls, model.definitions, model.arrays, model.indices);

/** Names that no reader will take for the model's own. Each is given out once. */
export function namerOf(model: Model, used: Iterable<string> = []) {
  const taken = new Set([...declaredIn(model), ...used].map(latexName));
  return (...wishes: string[]): string => {
    let name = wishes.find((wish) => !taken.has(latexName(wish)));
    for (let k = 1; name === undefined; k++) {
      const numbered = withEnding(wishes[0], String(k));
      if (!taken.has(latexName(numbered))) name = numbered;
    }
    taken.add(latexName(name));
    return name;
  };
}

/** Letters that look like none of the model's names, nor like each other, under any subscript. */
export function lettersFor(model: Model): (...candidates: string[]) => string {
  const taken = new Set(declaredIn(model).map((name) => latexName(splitSymbol(name).base)));
  return (...candidates) => {
    let letter = candidates.find((each) => !taken.has(latexName(each))) ?? candidates[0];
    while (taken.has(latexName(letter))) letter += letter.slice(-1);
    taken.add(latexName(letter));
    return letter;
  };
}

/** A model's own R0 may be an initial value, or differ from its basic reproduction number. */
export const r0NameOf = (model: Model): string => namerOf(model)('R0', 'R_b', 'R_basic');
