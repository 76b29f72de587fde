/** Paragraphs and theorems in LaTeX, for the documents and for the panel's "Copy LaTeX". */
import type { Citation, CrossReference, Equation, Inline, Paragraph, Theorem } from '../../report/block';
import { escapeLatex, withSymbolCommands } from './text';

/** What a document decides for itself. */
export interface Typography {
  words: (text: string) => string;
  pointer: (to: Citation | CrossReference) => string;
  display: (equation: Equation) => string;
}

/** Needs no label, bibliography or macro from the document around it. */
export const SELF_CONTAINED: Typography = {
  words: escapeLatex,
  pointer: ({ text }) => escapeLatex(text),
  display: ({ latex }) => `\\[\n${latex}\n\\]`,
};

export function paragraphLatex({ text, parts = [text] }: Paragraph, { words, pointer }: Typography): string {
  const latex = (part: Inline) =>
    typeof part === 'string' ? words(part) : 'latex' in part ? `$${part.latex}$` : pointer(part);
  return parts.map(latex).join('');
}

type Passage<Other> = readonly (Other | Paragraph | Equation)[];

/** A display is part of its sentence, and takes the comma or the full stop that the words after it call for. */
export function punctuated<Other extends { kind: string }>(items: Passage<Other>): Passage<Other> {
  return items.map((item, k) => {
    if (!('latex' in item)) return item;
    const at = item.latex.search(/\s*(\\end\{(aligned|gathered)\})?$/);
    const [body, end] = [item.latex.slice(0, at), item.latex.slice(at)];
    return /(?<!\\right)[.,;]$/.test(body) ? item : { ...item, latex: body + markBefore(items.at(k + 1)) + end };
  });
}

export function markBefore(next: Passage<{ kind: string }>[number] | undefined): string {
  if (!next || !('text' in next)) return '.';
  if (next.kind === 'equation') return ',';
  const opening = next.parts?.at(0) ?? next.text;
  if (typeof opening !== 'string') return 'latex' in opening ? '' : '.';
  if (/^(where|with|which|so|and|subject)\b/.test(opening)) return ',';
  return /^\p{Ll}/u.test(opening) ? '' : '.';
}

/** A display belongs to the sentences around it, so only two paragraphs in a row have a blank line between them. */
function passageLatex(blocks: Theorem['proof'], typography: Typography): string {
  const lines = punctuated(blocks).map((block, k) => {
    if (block.kind === 'equation') return typography.display(block);
    return `${k > 0 && blocks[k - 1].kind === 'paragraph' ? '\n' : ''}${paragraphLatex(block, typography)}`;
  });
  return lines.join('\n');
}

export function theoremLatex({ title, statement, proof }: Theorem, typography: Typography, label = ''): string {
  return [
    `\\begin{theorem}[{${typography.words(title)}}]${label}`,
    passageLatex(statement, typography),
    '\\end{theorem}',
    '\\begin{proof}',
    passageLatex(proof, typography),
    '\\end{proof}',
  ].join('\n');
}

/** For a document with amsmath, amssymb, amsthm and a `theorem` environment. */
export const theoremToPaste = (theorem: Theorem): string => withSymbolCommands(theoremLatex(theorem, SELF_CONTAINED));
