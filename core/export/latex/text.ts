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
    String.raw`− - ≤ \le ≥ \ge ≠ \ne ≈ \approx ∞ \infty ∂ \partial → \to ← \leftarrow ↔ \leftrightarrow ⇒ \Rightarrow ↑ \uparrow ↓ \downarrow × \times · \cdot ⋅ \cdot ∗ * ± \pm √ \surd ∈ \in ∑ \Sigma ∫ \int ′ {}' ✓ \checkmark ✗ \times ∼ \sim ∆ \Delta ⋯ \cdots ℛ \mathcal{R} ● \bullet ○ \circ`.matchAll(
      /(\S+) (\S+)/g,
    ),
    ([, character, latex]) => [character, latex],
  ),
);
/** Greek letters that LaTeX has no command for, because they look like Latin ones. */
const LOOKALIKES = new Map(Array.from('ΑΒΕΖΗΙΚΜΝΟΡΤΧο', (letter, index) => [letter, 'ABEZHIKMNOPTXo'[index]]));
const SUBSCRIPTS = /[₀-₎ₐ-ₓₕ-ₜᵢ-ᵪⱼ]+/gu;
const SUPERSCRIPTS = /[⁰¹²³⁴-ⁿ]+/gu;
/** What the T1 and TS1 fonts have, near enough to decide on a warning. LaTeX itself decides what it prints. */
const KNOWN_TO_PDFLATEX = /[\p{ASCII}\u00a0-\u017f\u0218-\u021b–—‘’‚“”„†‡•…‰‹›€™]/u;

/** Writes symbols as commands, which serve in text and in mathematics under every engine. */
export function withSymbolCommands(latex: string): string {
  const scripted = (command: string) => (run: string) => `\\text{\\${command}{${run.normalize('NFKC')}}}`;
  return latex
    .normalize('NFC')
    .replace(SUBSCRIPTS, scripted('textsubscript'))
    .replace(SUPERSCRIPTS, scripted('textsuperscript'))
    .replace(/[^\p{ASCII}]/gu, (character) => {
      const greek = greekName(character);
      const command = greek ? `\\${greek}` : SYMBOLS.get(character);
      return command ? `\\ensuremath{${command}}` : (LOOKALIKES.get(character) ?? character);
    });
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
