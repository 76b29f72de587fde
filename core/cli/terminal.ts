import type { Block, TableBlock } from '../report/block';
import { cellText, isNumeric } from '../report/cells';

/** Blocks as plain text. Charts and buttons have no form here. */
export function renderBlocks(blocks: readonly Block[]): string {
  return blocks.map(renderBlock).filter(Boolean).join('\n\n');
}

/** A model's text must not move the cursor or recolour the terminal. */
export const printable = (text: string): string => text.replace(/(?!\n)\p{Cc}/gu, ' ');

function renderBlock(block: Block): string {
  switch (block.kind) {
    case 'headline':
      return printable(`${block.label} = ${block.value}\n${block.meaning}`.trimEnd());
    case 'paragraph':
    case 'equation':
      return printable(block.text);
    case 'table':
      return renderTable(block);
    case 'section': {
      const body = renderBlocks(block.blocks);
      return body && `${printable(block.title)}\n${'-'.repeat(block.title.length)}\n${body}`;
    }
    default:
      return '';
  }
}

function renderTable(table: TableBlock): string {
  const { caption, columns, rows } = table;
  const lines = [columns, ...rows].map((row) => row.map((cell) => printable(cellText(cell))));
  const aligners = columns.map((_, column) => {
    const width = lines.reduce((widest, line) => Math.max(widest, line.at(column)?.length ?? 0), 0);
    const numeric = isNumeric(table, column);
    return (text: string) => (numeric ? text.padStart(width) : text.padEnd(width));
  });
  const body = lines.map((line) => `  ${line.map((text, column) => aligners[column](text)).join('  ')}`.trimEnd());
  return [printable(caption), ...body].filter(Boolean).join('\n');
}
