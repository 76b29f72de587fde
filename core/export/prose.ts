/** Finds the mathematics in a sentence or a label, so that beta_A reads there as it does in the equations. */
import { notationOf } from '../analysis/derivation/notation';
import { memoised } from '../collections';
import { plainName, splitName } from '../expression/latex-names';
import { writtenNumberLatex } from '../expression/print-latex';
import type { Model } from '../model/model';
import type { Maths } from '../report/block';

export type Prose = (text: string) => (string | Maths)[];

/** Matches a quotation from the file, which is kept as it is; a number with an exponent; or a word. */
const PART = /("[^"]*"|\d[\d.]*e-?\d+|[\p{L}\p{N}\p{M}_]+\(?)/u;
const SCIENTIFIC = /^([\d.]+)e(-?\d+)$/;

export const proseOf = memoised((model: Model): Prose => {
  const declared = [...model.parameters, ...model.compartments, ...model.definitions, ...model.controls];
  // Any other name may be an ordinary word, such as "a" or "rain".
  const isSymbolic = (name: string) => splitName(name).subscripts.length > 0 || plainName(name) !== name;
  const names = new Set(['R0', ...declared.map(({ name }) => name).filter(isSymbolic)]);
  const split: Prose = (text) =>
    text.split(PART).map((part) => {
      if (names.has(part)) return { text: part, latex: notationOf(model).nameOf(part) };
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
