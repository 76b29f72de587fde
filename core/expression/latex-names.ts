import { compartmentOfAdjoint } from './expression';

const LOWER_GREEK =
  'alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ varsigma ς tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ omega ω';
const UPPER_GREEK = 'Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω';

/** Greek letters by their LaTeX names. */
export const GREEK_LETTERS: ReadonlyMap<string, string> = new Map(
  Array.from(`${LOWER_GREEK} ${UPPER_GREEK}`.matchAll(/(\S+) (\S+)/g), ([, name, letter]) => [name, letter]),
);
const GREEK_NAMES = new Map([...GREEK_LETTERS].map(([name, letter]) => [letter, name])).set('µ', 'mu');

/** A name as a paper sets it: `beta_A` is β with the subscript A, and `u1` is u with the subscript 1. */
export function splitName(name: string): { base: string; subscripts: string[] } {
  const plain = name.replace(/[₀-₉]/g, (digit) => digit.normalize('NFKC'));
  const [head, ...rest] = plain.split('_');
  if (head === '' || rest.includes('')) return { base: plain, subscripts: [] };
  const [, base, digits] = /^(.+?)(\d*)$/u.exec(head) ?? [head, head, ''];
  return { base, subscripts: digits ? [digits, ...rest] : rest };
}

export function latexName(name: string): string {
  const compartment = compartmentOfAdjoint(name);
  if (compartment !== undefined) return `\\lambda_{${latexName(compartment)}}`;
  const { base, subscripts } = splitName(name);
  return subscripts.length > 0 ? `${latexWord(base)}_{${subscripts.map(latexWord).join(',')}}` : latexWord(base);
}

function latexWord(word: string): string {
  const greek = GREEK_LETTERS.has(word) ? word : GREEK_NAMES.get(word);
  if (greek) return `\\${greek}`;
  if (/^([A-Za-z]|\d+)$/.test(word)) return word;
  return `\\mathit{${word.replace(/[^A-Za-z\d]/gu, latexCharacter)}}`;
}

/** Names are identifiers, so the underscore is the only character that LaTeX would act on. */
function latexCharacter(character: string): string {
  if (character === '_') return '\\_';
  const greek = GREEK_NAMES.get(character);
  return greek ? `{\\${greek}}` : `\\text{${character}}`;
}
