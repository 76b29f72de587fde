import { GREEK_LETTERS, splitName, splitSymbol } from '../expression/latex-names';

/** Finds the subscripts in plain names, for a drawing to lower. */
export const PLAIN_SUBSCRIPT = /(?<=[\p{L}\p{N}])_([\p{L}\p{N}]+(?:,[\p{L}\p{N}]+)*)/gu;

/** `beta_A` as β_A and `u1` as u₁. Plain text has no subscripts but digits. */
export function plainName(name: string): string {
  return plain(splitName(name));
}

/** The same for a drawing, which also sets `muh` as μ_h. */
export const plainSymbol = (name: string): string => plain(splitSymbol(name));

function plain({ base, subscripts }: ReturnType<typeof splitName>): string {
  const greek = (word: string) => GREEK_LETTERS.get(word) ?? word;
  const subscript = subscripts.map(greek).join(',');
  const lowered = /^\d*$/.test(subscript)
    ? subscript.replace(/\d/g, (digit) => '₀₁₂₃₄₅₆₇₈₉'[Number(digit)])
    : `_${subscript}`;
  return greek(base) + lowered;
}
