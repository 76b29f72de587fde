/** Names as a paper sets them, in LaTeX and in plain text. The page uses this file, so it imports nothing. */

const LOWER_GREEK =
  'alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ varsigma ς tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ omega ω';
const UPPER_GREEK = 'Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω';

/** Greek letters by their LaTeX names. */
export const GREEK_LETTERS: ReadonlyMap<string, string> = new Map(
  Array.from(`${LOWER_GREEK} ${UPPER_GREEK}`.matchAll(/(\S+) (\S+)/g), ([, name, letter]) => [name, letter]),
);
const GREEK_NAMES = new Map([...GREEK_LETTERS].map(([name, letter]) => [letter, name])).set('µ', 'mu');

/** The symbol for a compartment's adjoint. It is no identifier, so it cannot clash with a user's name. */
export const adjointName = (compartment: string): string => `adjoint(${compartment})`;
export const compartmentOfAdjoint = (name: string): string | undefined => /^adjoint\((.+)\)$/u.exec(name)?.[1];

/** A name as a paper sets it: `beta_A` is β with the subscript A, and `u1` is u with the subscript 1. */
export function splitName(name: string): { base: string; subscripts: string[] } {
  const plain = name.replace(/[₀-₉]/g, (digit) => digit.normalize('NFKC'));
  const [head, ...rest] = plain.split('_');
  if (head === '' || rest.includes('')) return { base: plain, subscripts: [] };
  const [, base, digits] = /^(.+?)(\d*)$/u.exec(head) ?? [head, head, ''];
  return { base, subscripts: digits ? [digits, ...rest] : rest };
}

/** A subscript with no underscore: `Sh`, `dI`, `muh`, `betahv`. A short Greek name takes less, or "mute" would have one. */
function joinedSubscript(word: string): [letter: string, subscript: string] | undefined {
  const letter = [...GREEK_LETTERS.keys()].find((greek) => word.startsWith(greek)) ?? word.charAt(0);
  const rest = word.slice(letter.length);
  const isGreek = GREEK_LETTERS.has(letter) || GREEK_NAMES.has(letter);
  const isShortName = letter.length === 2 || letter.length === 3;
  const ofGreek = isShortName ? /^([a-z]|[A-Z]{1,2})$/ : /^[A-Za-z]{1,2}$/;
  const isJoined = isGreek ? ofGreek.test(rest) : /^([A-Z][a-z]|[a-z][A-Z]{1,2})$/.test(word);
  return isJoined ? [letter, rest] : undefined;
}

/** Like `splitName`, with the guesses that only typesetting may make. */
export function splitSymbol(name: string): ReturnType<typeof splitName> {
  const { base, subscripts } = splitName(name);
  const parts = GREEK_LETTERS.has(base) ? undefined : joinedSubscript(base);
  return parts ? { base: parts[0], subscripts: [parts[1], ...subscripts] } : { base, subscripts };
}

/** Endings that a paper sets as a mark on the letter: `beta_star` is β*. */
const MARKS = new Map<string, (letter: string, subscript: string) => string>([
  ['star', (letter, subscript) => `${letter}${subscript}^{*}`],
  ['prime', (letter, subscript) => `${letter}${subscript}^{\\prime}`],
  ['bar', (letter, subscript) => `\\bar{${letter}}${subscript}`],
  ['hat', (letter, subscript) => `\\hat{${letter}}${subscript}`],
  ['tilde', (letter, subscript) => `\\tilde{${letter}}${subscript}`],
]);

/** `C[child,65+]` is the array C, and what its brackets hold. */
export function splitElement(name: string): [array: string, labels?: string] {
  const opening = name.indexOf('[');
  return opening > 0 && name.endsWith(']') ? [name.slice(0, opening), name.slice(opening + 1, -1)] : [name];
}

/** An ending belongs to the array, before an element's brackets: `beta_star[adult]`. */
export function withEnding(name: string, ending: string): string {
  const [array] = splitElement(name);
  return `${array}_${ending}${name.slice(array.length)}`;
}

/** A label is any text. An index, shifted or not, is set as mathematics. */
export function latexLabel(label: string): string {
  if (/^([A-Za-z]([-+]\d+)?|\d+)$/.test(label)) return label;
  const escaped = label.replace(/[#$%&_{}]|[\\^~<>|]/g, (sign) => TEXT_COMMANDS[sign] ?? `\\${sign}`);
  // Two hyphens would become a dash.
  return `\\text{${escaped.replace(/([-'`])(?=\1)/g, '$1{}')}}`;
}

const TEXT_COMMANDS: Partial<Record<string, string>> = {
  '\\': '\\textbackslash{}',
  '^': '\\textasciicircum{}',
  '~': '\\textasciitilde{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
};

export function latexName(name: string): string {
  const compartment = compartmentOfAdjoint(name);
  if (compartment !== undefined) return `\\lambda_{${latexName(compartment)}}`;
  const [array, labels] = splitElement(name);
  const { base, subscripts } = splitSymbol(array);
  const mark = MARKS.get(subscripts.at(-1) ?? '');
  const lowered = (mark ? subscripts.slice(0, -1) : subscripts).map((word) => latexWord(word, 'mathrm'));
  if (labels !== undefined) lowered.push(...labels.split(',').map(latexLabel));
  const subscript = lowered.length > 0 ? `_{${lowered.join(',')}}` : '';
  return mark ? mark(latexWord(base), subscript) : `${latexWord(base)}${subscript}`;
}

/** The name letter for letter, for one that `latexName` would make look like another. */
export function verbatimLatexName(name: string): string {
  const [array, labels] = splitElement(name);
  return `\\mathtt{${spelledOut(array)}}${labels === undefined ? '' : `_{${labels.split(',').map(latexLabel).join(',')}}`}`;
}

/** The Greek letter's command, without its backslash. */
export const greekName = (letter: string): string | undefined => GREEK_NAMES.get(letter);

function latexWord(word: string, font = 'mathit'): string {
  const greek = GREEK_LETTERS.has(word) ? word : GREEK_NAMES.get(word);
  if (greek) return `\\${greek}`;
  return /^([A-Za-z]|\d+)$/.test(word) ? word : `\\${font}{${spelledOut(word)}}`;
}

/** Names are identifiers, so the underscore is the only character that LaTeX would act on. */
function spelledOut(word: string): string {
  // A run stays together, so that a combining mark keeps its letter.
  return word.replace(/_|\p{L}?\p{M}+|[\u0370-\u03ffµ]|[^\w\u0370-\u03ffµ]+/gu, (run) => {
    if (run === '_') return '\\_';
    const greek = GREEK_NAMES.get(run);
    return greek ? `{\\${greek}}` : `\\text{${run}}`;
  });
}

/** Finds the subscripts in plain names, for a drawing to lower. One in braces may hold any sign. */
export const PLAIN_SUBSCRIPT = /(?<=[\p{L}\p{N}])_\{?((?<=\{)[^{}]*(?=\})|[\p{L}\p{N}]+(?:,[\p{L}\p{N}]+)*)\}?/gu;

/** `beta_A` as β_A and `u1` as u₁. Plain text has no subscripts but digits. */
export const plainName = (name: string): string => plain(name, splitName);

/** The same for a drawing, which also sets `muh` as μ_h. */
export const plainSymbol = (name: string): string => plain(name, splitSymbol);

function plain(name: string, split: typeof splitName): string {
  const [array] = splitElement(name);
  const { base, subscripts } = split(array);
  const greek = (word: string) => GREEK_LETTERS.get(word) ?? word;
  const subscript = subscripts.map(greek).join(',');
  const lowered = /^\d*$/.test(subscript)
    ? subscript.replace(/\d/g, (digit) => '₀₁₂₃₄₅₆₇₈₉'[Number(digit)])
    : `_${subscript}`;
  return greek(base) + lowered + name.slice(array.length);
}
