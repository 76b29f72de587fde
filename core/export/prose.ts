/** Finds the mathematics in a sentence or a label, so that beta_A reads there as it does in the equations. */
import { notationOf } from '../analysis/derivation/notation';
import { memoised } from '../collections';
import { plainName, splitName } from '../expression/latex-names';
import { writtenNumberLatex } from '../expression/print-latex';
import { bareName } from '../model/arrays';
import type { Model } from '../model/model';
import { totalOf } from '../model/selection';
import { declaredForm } from '../model/template';
import type { Maths } from '../report/block';

export type Prose = (text: string) => (string | Maths)[];

/** Matches a quotation from the file, which is kept as it is; a number with an exponent; or a word. */
const PART = /("[^"]*"|\d[\d.]*e-?\d+|[\p{L}\p{N}\p{M}_]+\(?)/u;
/** Where an element or a total may start. */
const OPENING = /(?<![\p{L}\p{N}\p{M}_])(?:[\p{L}\p{N}\p{M}_]+\[|sum\()/gu;
const SCIENTIFIC = /^([\d.]+)e(-?\d+)$/;

/** The LaTeX of each element, of each array as it is declared, and of each array's total. */
function indexedNamesOf(model: Model): Map<string, () => string> {
  const { nameOf } = notationOf(model);
  const arrays = model.arrays.filter(({ kind }) => kind !== 'constraint');
  return new Map(
    arrays.flatMap((array) => {
      const form = declaredForm(array);
      const total = () => `\\sum_{${array.indices.map(({ name }) => nameOf(name)).join(',')}} ${nameOf(form)}`;
      const names = [form, ...array.elements].map((name) => [name, () => nameOf(name)] as const);
      return [...names, [totalOf(model, array.name), total] as const];
    }),
  );
}

export const proseOf = memoised((model: Model): Prose => {
  const declared = [...model.parameters, ...model.compartments, ...model.definitions, ...model.controls];
  // Any other name may be an ordinary word, such as "a" or "rain".
  const isSymbolic = (name: string) => splitName(name).subscripts.length > 0 || plainName(name) !== name;
  const names = new Set(['R0', ...declared.map(({ name }) => bareName(model, name)).filter(isSymbolic)]);
  const { nameOf } = notationOf(model);
  const withIndices = indexedNamesOf(model);
  const split: Prose = (text) => {
    for (const { index: start } of withIndices.size > 0 ? text.matchAll(OPENING) : []) {
      // A label may hold brackets of its own, so each closing one is tried.
      const ends = Array.from(text.slice(start).matchAll(/[\])]/g), ({ index }) => start + index + 1);
      const end = ends.findLast((each) => withIndices.has(text.slice(start, each)));
      const isQuoted = text.slice(0, start).split('"').length % 2 === 0;
      if (end === undefined || isQuoted) continue;
      const part = { text: text.slice(start, end), latex: withIndices.get(text.slice(start, end))?.() ?? '' };
      return [...words(text.slice(0, start)), part, ...split(text.slice(end))];
    }
    return words(text);
  };
  const words: Prose = (text) =>
    text.split(PART).map((part) => {
      if (names.has(part)) return { text: part, latex: nameOf(part) };
      return SCIENTIFIC.test(part) ? { text: part, latex: writtenNumberLatex(part) } : part;
    });
  // The author's own words stay: "the delta variant" is not about the parameter delta.
  const descriptions = [...declared, ...model.strategies]
    .flatMap(({ description }) => description ?? [])
    .filter((text) => split(text).some((part) => typeof part !== 'string'));
  const prose: Prose = (text) => {
    const own = descriptions.find((description) => text.includes(description));
    if (own === undefined) return joinedText(split(text));
    const at = text.indexOf(own);
    return [...prose(text.slice(0, at)), own, ...prose(text.slice(at + own.length))];
  };
  return prose;
});

/** Escaping looks at neighbouring characters, so text must not be cut where no mathematics stands. */
function joinedText(parts: ReturnType<Prose>): ReturnType<Prose> {
  const joined: ReturnType<Prose> = [];
  for (const part of parts) {
    const last = joined.at(-1);
    if (typeof part === 'string' && typeof last === 'string') joined[joined.length - 1] = last + part;
    else joined.push(part);
  }
  return joined;
}
