/** A report as one page that needs no script, font or network: figures are SVG and mathematics is MathML. */
import type { Block, Cell, ChartBlock, Maths, Paragraph, Section, SeriesStyle, TableBlock } from '../../report/block';
import { answerOf, cellText, isNumeric } from '../../report/wording';
import { KEY_LINE_WIDTH } from '../figures';
import { escapeMarkup as escape } from '../markup';
import { afterSubject, type Report } from '../report';
import { STYLE } from './style';

type Typeset = (maths: Maths, display?: boolean) => string;

const DEEPEST_HEADING = 6;

export async function htmlPage(report: Report): Promise<string> {
  const { default: katex } = await import('katex');
  const typeset: Typeset = ({ latex, text }, displayMode = false) => {
    try {
      return katex.renderToString(latex, { output: 'mathml', displayMode, strict: false, maxExpand: Infinity });
    } catch {
      return `<code>${escape(text)}</code>`;
    }
  };
  return new Page(report, typeset).html();
}

function keyLine({ colour, dash = [], width = KEY_LINE_WIDTH }: SeriesStyle): string {
  const line = `<path d="M0,5H24" stroke="${escape(colour)}" stroke-width="${width}" stroke-dasharray="${dash.join() || 'none'}"/>`;
  return `<svg width="24" height="10" aria-hidden="true">${line}</svg>`;
}

class Page {
  constructor(
    private readonly report: Report,
    private readonly typeset: Typeset,
  ) {}

  html(): string {
    const { title, introduction, provenance, chapters } = this.report;
    const links = chapters.map(({ id, title }) => `<a href="#${escape(id)}">${escape(title)}</a>`);
    const bodies = chapters.map(
      ({ id, title, blocks }) =>
        `<section id="${escape(id)}">\n<h2>${escape(title)}</h2>\n${this.blocks(blocks, 3)}\n</section>`,
    );
    return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escape(title)}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${escape(title)}</h1>
${introduction.map((text) => `<p>${escape(text)}</p>`).join('\n')}
<p class="made">${escape(provenance)}</p>
<nav>${links.join(' ')}</nav>
${bodies.join('\n')}
</body>
</html>
`;
  }

  private blocks(blocks: readonly Block[], level: number): string {
    return blocks.map((block) => this.block(block, level)).join('\n');
  }

  private block(block: Block, level: number): string {
    switch (block.kind) {
      case 'headline':
        return `<p class="headline ${block.tone ?? 'neutral'}"><strong>${this.prose(answerOf(block))}</strong> ${this.prose(block.meaning)}</p>`;
      case 'paragraph':
        return this.paragraph(block);
      case 'equation':
        return `<div class="wide">${this.typeset(block, true)}</div>`;
      case 'table':
        return this.table(block);
      case 'chart':
        return this.figure(block);
      case 'section':
        return this.section(block, level);
      case 'apply':
        return '';
    }
  }

  private paragraph({ text, tone, key }: Paragraph): string {
    if (!key) return `<p${tone ? ` class="${tone}"` : ''}>${this.prose(text)}</p>`;
    const entries = key.map((style) => `<span>${keyLine(style)} ${this.prose(style.label)}</span>`);
    return `<p class="key">${entries.join(' ')}</p>`;
  }

  private section({ title, blocks, layout }: Section, level: number): string {
    const heading = title ? `<h${level}>${escape(title)}</h${level}>\n` : '';
    const body = this.blocks(blocks, Math.min(level + 1, DEEPEST_HEADING));
    return `<section${layout === 'grid' ? ' class="grid"' : ''}>\n${heading}${body}\n</section>`;
  }

  private figure(block: ChartBlock): string {
    const caption = `${block.subject ? this.typeset(block.subject) : ''}${this.prose(afterSubject(block))}`;
    return `<figure><figcaption>${caption}</figcaption>${this.report.figures.get(block)?.svg ?? ''}</figure>`;
  }

  private table(table: TableBlock): string {
    const { caption, columns, rows } = table;
    const classes = columns.map((_, column) => (isNumeric(table, column) ? ' class="number"' : ''));
    const line = (cells: readonly Cell[], tag: string) =>
      `<tr>${cells.map((cell, column) => `<${tag}${classes[column]}>${this.cell(cell)}</${tag}>`).join('')}</tr>`;
    const body = rows.map((row) => line(row, 'td')).join('\n');
    return `<div class="wide"><table><caption>${this.prose(caption)}</caption>\n<thead>${line(columns, 'th')}</thead>\n<tbody>\n${body}\n</tbody></table></div>`;
  }

  private cell(cell: Cell): string {
    return cell !== null && typeof cell === 'object' ? this.typeset(cell) : this.prose(cellText(cell));
  }

  private prose(text: string): string {
    const html = (part: string | Maths): string => {
      if (typeof part === 'string') return escape(part);
      // A number keeps the font of those around it.
      return /^\d/.test(part.text) ? part.text.replace(/e(.+)/, '×10<sup>$1</sup>') : this.typeset(part);
    };
    return this.report.prose(text).map(html).join('');
  }
}
