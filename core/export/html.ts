/** A report as one page that needs no script, font or network: figures are SVG and mathematics is MathML. */
import type { Block, Cell, ChartBlock, Inline, Maths, Paragraph, Section, TableBlock, Theorem } from '../report/block';
import { cellText, headlineText, isNumeric } from '../report/wording';
import { afterSubject, type Report } from './chapters';
import { escapeMarkup as escape, keyLine } from './figures';

/** Fonts are the reader's own: each system has one for mathematics among those named. */
const STYLE = `
body { font: 16px/1.5 Georgia, 'Times New Roman', serif; color: #111; background: #fff; max-width: 56rem; margin: 0 auto; padding: 2rem 1rem; overflow-wrap: anywhere; }
h1, h2, h3, h4, nav, caption, figcaption, table, .headline, footer, .made { font-family: Helvetica, Arial, sans-serif; }
h1 { line-height: 1.2; }
h2 { margin-top: 2.2em; border-bottom: 1px solid #ccc; }
h2, h3, h4 { break-after: avoid; }
nav a { margin-right: 1em; color: #0b5c8c; white-space: nowrap; }
sup { line-height: 0; font-size: 0.75em; }
.key > span { display: inline-block; margin-right: 1em; font: 0.85rem Helvetica, Arial, sans-serif; }
.made { color: #555; font-size: 0.85rem; }
.headline strong { display: block; font-size: 1.3rem; }
.good, .warning, .error { border-left: 4px solid #009e73; padding-left: 0.7em; }
.warning { border-color: #e69f00; }
.error { border-color: #c22; }
.theorem, .proof { margin: 1em 0; }
.theorem { border-left: 3px solid #0b5c8c; padding-left: 0.8em; }
:is(.theorem, .proof) > p:first-of-type { display: inline; }
.proof::after { content: '∎'; display: block; text-align: right; }
.wide { overflow-x: auto; overflow-y: hidden; margin: 1em 0; padding: 2px 0; }
table { border-collapse: collapse; font-size: 0.9rem; border-bottom: 1.5px solid #111; overflow-wrap: normal; }
caption, figcaption { text-align: left; font-size: 0.9rem; font-weight: bold; padding-bottom: 0.3em; }
caption { min-width: 20rem; }
th, td { padding: 0.2em 0.7em; text-align: left; }
thead { border-top: 1.5px solid #111; border-bottom: 1px solid #111; }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
figure { margin: 1em 0; break-inside: avoid; }
figure svg { max-width: 100%; height: auto; }
.grid figure { display: inline-block; vertical-align: bottom; margin: 0.4em 0.6em 0.4em 0; }
.grid figcaption { width: 0; min-width: 100%; font-weight: normal; }
math { font-family: 'Latin Modern Math', 'STIX Two Math', 'Cambria Math', 'DejaVu Math TeX Gyre', math; font-size: 1.1em; }
math[display='block'] { width: max-content; margin-left: 1.5em; }
mtd { padding: 0.2em 0.4em; }
mtable[columnalign^='right left'] > mtr > mtd:nth-child(odd) { text-align: right; text-align: -webkit-right; padding-right: 0; }
mtable[columnalign^='right left'] > mtr > mtd:nth-child(even) { text-align: left; text-align: -webkit-left; padding-left: 0; }
mtable[columnalign^='left'] > mtr > mtd { text-align: left; text-align: -webkit-left; }
@media print { nav { display: none; } body { padding: 0; } .wide { overflow: visible; } }
`;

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
        return `<p class="headline ${block.tone ?? 'neutral'}"><strong>${this.prose(headlineText(block))}</strong> ${this.prose(block.meaning)}</p>`;
      case 'paragraph':
        return this.paragraph(block);
      case 'equation':
        return `<div class="wide">${this.typeset(block, true)}</div>`;
      case 'theorem':
        return this.theorem(block);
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

  private paragraph({ text, parts = [text], tone, key }: Paragraph): string {
    const html = (part: Inline) =>
      typeof part === 'string' ? this.prose(part) : 'latex' in part ? this.typeset(part) : escape(part.text);
    if (!key) return `<p${tone ? ` class="${tone}"` : ''}>${parts.map(html).join('')}</p>`;
    const entries = key.map(
      (style) =>
        `<span><svg width="24" height="10" aria-hidden="true">${keyLine(style).svg}</svg> ${this.prose(style.label)}</span>`,
    );
    return `<p class="key">${entries.join(' ')}</p>`;
  }

  private theorem({ title, statement, proof }: Theorem): string {
    const passage = (blocks: Theorem['proof']) => this.blocks(blocks, DEEPEST_HEADING);
    return `<div class="theorem"><strong>Theorem (${this.prose(title)}).</strong>\n${passage(statement)}</div>
<div class="proof"><em>Proof.</em>\n${passage(proof)}</div>`;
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
