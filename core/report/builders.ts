/** Short ways to make the commonest blocks. Those that return a list leave it empty where there is nothing to show. */
import type { Block, Cell, ChartBlock, Headline, Inline, Paragraph, Section, TableBlock, Tone } from './block';

export const paragraph = (text: string, tone?: Tone): Paragraph => ({ kind: 'paragraph', text, ...(tone && { tone }) });

/** A paragraph of the sentences that apply. */
export const sentences = (...all: (string | false)[]): Paragraph => paragraph(all.filter(Boolean).join(' '));

/** A paragraph from a template, as in prose`By ${cite('hale1969')}, ${maths} holds.` A line break is a space. */
export function prose(words: TemplateStringsArray, ...inserted: (Inline | readonly Inline[])[]): Paragraph {
  const parts = words.flatMap((word, k) => [word.replace(/\s*\n\s*/g, ' '), inserted.at(k) ?? []].flat());
  const text = parts.map((part) => (typeof part === 'string' ? part : part.text)).join('');
  return { kind: 'paragraph', text, parts: parts.filter((part) => part !== '') };
}

/** The parts of a paragraph, to set within another. */
export const phrase = (words: TemplateStringsArray, ...inserted: (Inline | readonly Inline[])[]): Inline[] =>
  prose(words, ...inserted).parts ?? [];

/** "a, b and c", for a template of `prose`. */
export const inlineList = (items: readonly Inline[]): Inline[] =>
  items.flatMap((item, k) => (k === 0 ? [item] : [k < items.length - 1 ? ', ' : ' and ', item]));

export const headline = (id: string, label: string, value: string, meaning: string, tone?: Tone): Headline => ({
  kind: 'headline',
  id,
  label,
  value,
  meaning,
  ...(tone && { tone }),
});

export const table = (id: string, caption: string, columns: TableBlock['columns'], rows: Cell[][]): TableBlock[] =>
  rows.length > 0 ? [{ kind: 'table', id, caption, columns, rows }] : [];

export const chart = (id: string, caption: string, data: ChartBlock['data'], spec: ChartBlock['spec']): ChartBlock => ({
  kind: 'chart',
  id,
  caption,
  data,
  spec,
});

export const section = (
  id: string,
  title: string,
  blocks: Block[],
  look: Pick<Section, 'layout' | 'collapsed'> = {},
): Section[] => (blocks.length > 0 ? [{ kind: 'section', id, title, blocks, ...look }] : []);

/** A square matrix whose rows and columns have the same `names`. */
export function matrixTable(
  id: string,
  caption: string,
  names: TableBlock['columns'],
  matrix: number[][],
): TableBlock[] {
  const rows = matrix.map((row, k) => [names[k], ...row]);
  return table(id, caption, ['', ...names], rows);
}
