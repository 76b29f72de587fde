/** A report as one file for pdflatex, using only packages of a basic TeX Live and TikZ. */
import { latexNumber } from '../../expression/print-latex';
import type { Block, Cell, ChartBlock, Equation, Paragraph, Section, TableBlock } from '../../report/block';
import { headlineText, isNumeric } from '../../report/wording';
import { formatNumber } from '../../text/format-number';
import { afterSubject, type Report } from '../chapters';
import { FIGURE_WIDTH } from '../figures';
import { writtenNumberLatex } from '../prose';
import { paragraphLatex, SELF_CONTAINED, theoremLatex } from './passages';
import { escapeLatex as escape, fallbacksFor, withSymbolCommands } from './text';
import { tikzKeyLine, tikzPicture, type VegaReaders } from './tikz';

const HEADINGS = ['section', 'subsection', 'subsubsection', 'paragraph'];
/** A taller display must be free to break across pages, and is then not scaled. */
const MAX_LINES_IN_A_BOX = 24;

const preamble = (fallbacks: readonly string[]): string => String.raw`\documentclass[11pt]{article}
\usepackage[a4paper, margin=25mm]{geometry}
\usepackage{iftex}
\ifPDFTeX
  \usepackage[T1]{fontenc}
  \usepackage{lmodern}
  % A character that pdflatex has no glyph for prints as its code point.
  \newcommand{\fallback}[2]{\ifcsname u8:\detokenize{#1}\endcsname\else\DeclareUnicodeCharacter{#2}{\mbox{\tiny[U+#2]}}\fi}
${[...fallbacks, '\\fi'].join('\n')}
\usepackage{amsmath, amssymb, amsthm, array, booktabs, graphicx, tikz}
\newtheorem{theorem}{Theorem}
\allowdisplaybreaks
\setcounter{MaxMatrixCols}{60}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\setlength{\emergencystretch}{3em}
\raggedbottom
\renewcommand{\arraystretch}{1.15}
\newcommand{\figurefont}[1]{\fontsize{#1}{#1}\sffamily}
% Scales its content down where that is wider than the line, or taller than the page.
\newsavebox{\fitted}
\newcommand{\fit}[1]{\sbox{\fitted}{#1}%
  \ifdim\wd\fitted>\linewidth\sbox{\fitted}{\resizebox{\linewidth}{!}{\usebox{\fitted}}}\fi
  \ifdim\dimexpr\ht\fitted+\dp\fitted>0.8\textheight\resizebox*{!}{0.8\textheight}{\usebox{\fitted}}\else\usebox{\fitted}\fi}
% A table or a figure with its caption: width, caption, content.
\newcommand{\exhibit}[3]{\begin{minipage}[b]{#1}\medskip{\small\sffamily\raggedright#2\par}\smallskip\fit{#3}\end{minipage}}`;

export async function latexDocument(report: Report): Promise<string> {
  const vega = (await import('vega')) as unknown as VegaReaders;
  const body = withSymbolCommands(new Body(report, vega).latex());
  return `${preamble(fallbacksFor(body))}\n\n${body}\n`;
}

class Body {
  constructor(
    private readonly report: Report,
    private readonly vega: VegaReaders,
  ) {}

  latex(): string {
    const { title, introduction, provenance, chapters } = this.report;
    return [
      `\\title{${escape(title)}}\n\\author{}\n\\date{}`,
      '\\begin{document}\n\\maketitle',
      ...introduction.map(escape),
      `{\\small ${escape(provenance)}\\par}`,
      ...chapters.map((chapter) => this.section(chapter, 0)),
      '\\end{document}',
    ].join('\n\n');
  }

  private section({ title, blocks }: Pick<Section, 'title' | 'blocks'>, level: number): string {
    const heading = title ? `\\${HEADINGS[Math.min(level, HEADINGS.length - 1)]}{${escape(title)}}` : '';
    const parts = blocks.map(
      (block, index) => this.gapBefore(block, index > 0 ? blocks[index - 1] : undefined) + this.block(block, level + 1),
    );
    return `${heading}${parts.join('')}`.trim();
  }

  /** An equation belongs to the sentence before it, a figure to its key, and small figures share a line. */
  private gapBefore(block: Block, previous?: Block): string {
    if (block.kind === 'equation') return '\n';
    const isKeyBelow = block.kind === 'paragraph' && block.key && previous?.kind === 'chart';
    if (isKeyBelow || (block.kind === 'chart' && previous?.kind === 'paragraph')) return '\\par\\nopagebreak\n';
    return this.isSmall(block) && previous && this.isSmall(previous) ? '\n' : '\n\n';
  }

  private isSmall(block: Block): boolean {
    return block.kind === 'chart' && (this.report.figures.get(block)?.width ?? 0) <= FIGURE_WIDTH.small;
  }

  private block(block: Block, level: number): string {
    switch (block.kind) {
      case 'headline':
        return `\\textbf{\\boldmath ${this.prose(headlineText(block))}.} ${this.prose(block.meaning)}`;
      case 'paragraph':
        return this.paragraph(block);
      case 'equation':
        return display(block);
      case 'theorem':
        return theoremLatex(block, this.typography);
      case 'table':
        return latexTable(block, this.prose);
      case 'chart':
        return this.figure(block);
      case 'section':
        return this.section(block, level);
      case 'apply':
        return '';
    }
  }

  private paragraph(block: Paragraph): string {
    const { tone, key } = block;
    const latex = paragraphLatex(block, this.typography);
    if (!key) return tone === 'warning' || tone === 'error' ? `\\emph{${latex}}` : latex;
    const entries = key.map((style) => `${tikzKeyLine(style, this.vega)}\\nobreak{}${this.prose(style.label)}`);
    return `{\\small\\sffamily\\raggedright ${entries.join('\\quad\n')}\\par}`;
  }

  private readonly prose = (text: string): string => {
    const parts = this.report.prose(text);
    return parts.map((part) => (typeof part === 'string' ? escape(part) : `$${part.latex}$`)).join('');
  };

  private readonly typography = { ...SELF_CONTAINED, words: this.prose, display };

  private figure(block: ChartBlock): string {
    const figure = this.report.figures.get(block);
    const caption = `${block.subject ? `$${block.subject.latex}$` : ''}${this.prose(afterSubject(block))}`;
    const width = this.isSmall(block) ? '0.49\\linewidth' : '\\linewidth';
    return figure ? `\\exhibit{${width}}{${caption}}{%\n${tikzPicture(figure, this.vega)}}` : '';
  }
}

function display({ latex }: Equation): string {
  const rows = /^\\begin\{aligned\}([^]*)\\end\{aligned\}$/.exec(latex)?.[1];
  const isTall = rows !== undefined && !rows.includes('{aligned}') && rows.split('\\\\').length > MAX_LINES_IN_A_BOX;
  return isTall ? `\\begin{align*}${rows}\\end{align*}` : `\\[\\fit{$\\displaystyle\n${latex}$}\\]`;
}

/** A column with longer text than this wraps, at about this many characters. */
const WRAPPED = { characters: 42, width: '7cm' };
/** A table is scaled to the page's width as a whole, so a long one is cut into parts that each fit a page. */
const MAX_LINES = 36;
/** Makes a row tall enough for a fraction. */
const STRUT = '\\rule[-6pt]{0pt}{18pt}';

type ProseToLatex = (text: string) => string;

function cellLatex(cell: Cell, prose: ProseToLatex): string {
  if (cell === null || typeof cell === 'string') return prose(cell ?? '');
  if (typeof cell !== 'number') return `$${cell.latex}$${cell.latex.includes('\\frac') ? STRUT : ''}`;
  return `$${Number.isFinite(cell) ? writtenNumberLatex(formatNumber(cell)) : latexNumber(cell)}$`;
}

const linesIn = (cell: Cell): number => (typeof cell === 'string' ? Math.ceil(cell.length / WRAPPED.characters) : 1);

function latexTable(table: TableBlock, prose: ProseToLatex): string {
  const { caption, columns, rows } = table;
  const layout = columns.map((_, column) => {
    if (rows.some((row) => linesIn(row[column]) > 1)) return `>{\\raggedright\\arraybackslash}p{${WRAPPED.width}}`;
    return isNumeric(table, column) ? 'r' : 'l';
  });
  const line = (cells: readonly Cell[]) => `${cells.map((cell) => cellLatex(cell, prose)).join(' & ')} \\\\`;
  const parts = partsOf(rows).map((part, index) => {
    const body = ['\\toprule', line(columns), '\\midrule', ...part.map(line), '\\bottomrule'].join('\n');
    const title = index === 0 ? prose(caption) : `${prose(caption)} (continued)`;
    return `\\exhibit{\\linewidth}{${title}}{\\small\\begin{tabular}{${layout.join('')}}\n${body}\n\\end{tabular}}`;
  });
  return parts.join('\n\n');
}

function partsOf(rows: readonly Cell[][]): Cell[][][] {
  const parts: Cell[][][] = [[]];
  let lines = 0;
  for (const row of rows) {
    if (lines >= MAX_LINES) {
      parts.push([]);
      lines = 0;
    }
    parts[parts.length - 1].push(row);
    lines += Math.max(1, ...row.map(linesIn));
  }
  return parts;
}
