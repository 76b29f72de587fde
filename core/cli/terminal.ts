import { once } from 'node:events';
import type { Block, TableBlock, Theorem } from '../report/block';
import { cellText, headlineText, isNumeric } from '../report/wording';
import { fill } from '../text/list';

/** Blocks as plain text, with sentences broken at `width`. Charts and buttons have no form here. */
export function renderBlocks(blocks: readonly Block[], width = Infinity): string {
  const rendered = blocks.map((block) => renderBlock(block, width));
  return rendered.filter(Boolean).join('\n\n');
}

/** A model's text must not move the cursor or recolour the terminal. */
export const printable = (text: string): string => text.replace(/(?!\n)\p{Cc}/gu, ' ');

const wrapped = (text: string, width: number): string =>
  printable(text).replace(/.+/g, (line) => fill(line.split(' '), width).join('\n'));

function renderBlock(block: Block, width: number): string {
  switch (block.kind) {
    case 'headline':
      return wrapped(`${headlineText(block)}\n${block.meaning}`.trimEnd(), width);
    case 'paragraph':
      return wrapped(block.omitsElements ? `${block.text} Add --elements to see each one.` : block.text, width);
    case 'equation':
      return wrapped(block.text, width);
    case 'theorem': {
      const passage = (blocks: Theorem['proof']) =>
        blocks.map(({ kind, text }) =>
          kind === 'equation' ? wrapped(text, width - 2).replace(/^/gm, '  ') : wrapped(text, width),
        );
      const title = wrapped(`Theorem (${block.title}).`, width);
      return [title, ...passage(block.statement), '', 'Proof.', ...passage(block.proof), '∎'].join('\n');
    }
    case 'table':
      return renderTable(block);
    case 'section': {
      const body = renderBlocks(block.blocks, width);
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

/** Writes a piece at a time: the runs of a large model would not fit in memory, or in one string, as text. */
const CHARACTERS_PER_WRITE = 65_536;

const isNested = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** What `JSON.stringify` gives for plain data. */
export function* jsonPieces(value: unknown): Generator<string> {
  const isList = Array.isArray(value);
  if (!isNested(value) || !(isList ? value : Object.values(value)).some(isNested)) {
    yield JSON.stringify(value ?? null);
    return;
  }
  const members = Object.entries(value).filter(([, member]) => isList || member !== undefined);
  yield isList ? '[' : '{';
  for (const [index, [key, member]] of members.entries()) {
    yield `${index > 0 ? ',' : ''}${isList ? '' : `${JSON.stringify(key)}:`}`;
    yield* jsonPieces(member);
  }
  yield isList ? ']' : '}';
}

/** Prints the pieces and ends their line, unless all are empty. */
export async function print(pieces: Iterable<string>): Promise<void> {
  let pending = '';
  for (const piece of pieces) {
    if (pending.length > CHARACTERS_PER_WRITE && piece) {
      if (!process.stdout.write(pending)) await once(process.stdout, 'drain');
      pending = '';
    }
    pending += piece;
  }
  if (pending) process.stdout.write(`${pending}\n`);
}
