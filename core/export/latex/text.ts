/** Text that LaTeX prints as it is, and the characters that pdflatex does not know. */
import { greekName } from '../../expression/latex-names';

const SPECIAL = new Map(
  Object.entries({
    '\\': '\\textbackslash{}',
    '~': '\\textasciitilde{}',
    '^': '\\textasciicircum{}',
    '`': '\\textasciigrave{}',
    '"': '\\textquotedbl{}',
    // After a line break in a table, these would be read as its options.
    '[': '{[}',
    ']': '{]}',
    '*': '{*}',
  }),
);

export function escapeLatex(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Z}]+/gu, ' ')
    .replace(/[\\~^`"[\]*{}$&#_%]/g, (character) => SPECIAL.get(character) ?? `\\${character}`)
    .replace(/([-,<>'])(?=\1)/g, '$1{}');
}

const SYMBOLS = new Map(
  Array.from(
    String.raw`− - ≤ \le ≥ \ge ≠ \ne ≈ \approx ∞ \infty ∂ \partial → \to ← \leftarrow ↔ \leftrightarrow ⇒ \Rightarrow ↑ \uparrow ↓ \downarrow × \times · \cdot ⋅ \cdot ∗ * ± \pm √ \surd ∈ \in ∑ \Sigma ∫ \int ′ {}' ✓ \checkmark ✗ \times ∼ \sim ∆ \Delta ⋯ \cdots ℓ \ell ℏ \hbar ℘ \wp ℜ \Re ℑ \Im ℵ \aleph ϱ \varrho ϖ \varpi ϰ \varkappa ϝ \digamma ϴ \Theta ∇ \nabla ∝ \propto ≡ \equiv ≃ \simeq ≅ \cong ≪ \ll ≫ \gg ⩽ \leqslant ⩾ \geqslant ≲ \lesssim ≳ \gtrsim ∓ \mp ∏ \Pi ∉ \notin ⊂ \subset ⊆ \subseteq ∪ \cup ∩ \cap ∅ \emptyset ∀ \forall ∃ \exists ⇐ \Leftarrow ⇔ \Leftrightarrow ↦ \mapsto ⟶ \longrightarrow ⇌ \rightleftharpoons ⟨ \langle ⟩ \rangle ∘ \circ ∙ \bullet ⋆ \star ″ {}'' ⁄ / ∕ / ‐ \mbox{-} ‑ \mbox{-} ∎ \blacksquare ● \bullet ○ \circ`.matchAll(
      /(\S+) (\S+)/g,
    ),
    ([, character, latex]) => [character, latex],
  ),
);
/** Greek letters that LaTeX has no command for, because they look like Latin ones. */
const LOOKALIKES = new Map(Array.from('ΑΒΕΖΗΙΚΜΝΟΡΤΧο', (letter, index) => [letter, 'ABEZHIKMNOPTXo'[index]]));
const ALPHABETS: [letters: RegExp, font: string][] = [
  [/[ℬℰℱℋℐℒℳℛ\u{1d49c}-\u{1d503}]/u, 'mathcal'],
  [/[ℂℍℕℙℚℝℤ\u{1d538}-\u{1d56b}]/u, 'mathbb'],
  [/[ℭℌℨ\u{1d504}-\u{1d537}]/u, 'mathfrak'],
  [/[\u{1d400}-\u{1d433}]/u, 'mathbf'],
];
/** The commands for each combining accent. */
const ACCENTS = new Map(
  [
    ['\u0300', '`', 'grave'],
    ['\u0301', "'", 'acute'],
    ['\u0302', '^', 'hat'],
    ['\u0303', '~', 'tilde'],
    ['\u0304', '=', 'bar'],
    ['\u0305', '=', 'bar'],
    ['\u0306', 'u', 'breve'],
    ['\u0307', '.', 'dot'],
    ['\u0308', '"', 'ddot'],
    ['\u030c', 'v', 'check'],
    ['\u0323', 'd', 'underset{.}'],
  ].map(([mark, text, maths]) => [mark, { text, maths }]),
);
const SUBSCRIPTS = /[₀-₎ₐ-ₓₕ-ₜᵢ-ᵪⱼ]+/gu;
const SUPERSCRIPTS = /[⁰¹²³ⁱ⁴-ⁿʰʲʳʷʸˡˢˣᴬᴮᴰᴱᴳ-ᴺᴼᴾ-ᵃᵇ-ᵉᵍᵏᵐᵒᵖ-ᵘᵛᶜᶠᶻ]+/gu;
/** What the T1 and TS1 fonts have, near enough to decide on a warning. LaTeX itself decides what it prints. */
const KNOWN_TO_PDFLATEX = /[\p{ASCII}\u00a0-\u017f\u0218-\u021b–—‘’‚“”„†‡•…‰‹›€™]/u;

/** Writes symbols as commands, which serve in text and in mathematics under every engine. */
export function withSymbolCommands(latex: string): string {
  const scripted = (command: string) => (run: string) => `\\text{\\${command}{${run.normalize('NFKC')}}}`;
  return latex
    .normalize('NFC')
    .replace(SUBSCRIPTS, scripted('textsubscript'))
    .replace(SUPERSCRIPTS, scripted('textsuperscript'))
    .replace(/\P{M}\p{M}+|[^\p{ASCII}]/gu, (character) => commandFor(character) ?? character);
}

/** For a character with any accents on it. Undefined if pdflatex needs no command, or has none. */
function commandFor(character: string): string | undefined {
  const maths = mathsFor(character);
  if (maths) return `\\ensuremath{${maths}}`;
  if (LOOKALIKES.has(character)) return LOOKALIKES.get(character);
  if (Array.from(character).every((each) => KNOWN_TO_PDFLATEX.test(each))) return undefined;
  const [letter, ...marks] = character.normalize('NFKD');
  if (marks.length === 0 || !marks.every((mark) => ACCENTS.has(mark))) {
    // Ligatures, full-width forms and the like.
    const plain = character.normalize('NFKC');
    return /^[A-Za-z\d]+$/.test(plain) ? plain : undefined;
  }
  const accented = (base: string, mode: 'text' | 'maths') =>
    marks.reduce((inner, mark) => `\\${ACCENTS.get(mark)?.[mode] ?? ''}{${inner}}`, base);
  const greek = mathsFor(letter);
  if (greek) return `\\ensuremath{${accented(greek, 'maths')}}`;
  if (!/[A-Za-z]/.test(letter)) return undefined;
  // Accents of text do not stack.
  return marks.length > 1 ? `\\ensuremath{${accented(`\\text{${letter}}`, 'maths')}}` : accented(letter, 'text');
}

function mathsFor(character: string): string | undefined {
  // A letter copied from a typeset formula is one of Unicode's mathematical alphabets.
  const plain = /^[\u{1d400}-\u{1d7ff}ℂ-ℿ]$/u.test(character) ? character.normalize('NFKC') : character;
  const greek = greekName(plain);
  const symbol = SYMBOLS.get(character) ?? (greek && `\\${greek}`);
  if (symbol || plain === character || !/^[A-Za-z]$/.test(plain)) return symbol;
  const font = /[A-Z]/.test(plain) && ALPHABETS.find(([letters]) => letters.test(character))?.[1];
  return font ? `\\${font}{${plain}}` : plain;
}

const foreignCharacters = (latex: string): string[] => [...new Set(latex.match(/[^\p{ASCII}]/gu))];

export const undrawableIn = (latex: string): string[] =>
  foreignCharacters(latex).filter((each) => !KNOWN_TO_PDFLATEX.test(each));

/** So that a character without a glyph prints as its code point, and does not stop the run. */
export function fallbacksFor(latex: string): string[] {
  return foreignCharacters(latex).map((character) => {
    const code = (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
    return `  \\fallback{${character}}{${code}}`;
  });
}
