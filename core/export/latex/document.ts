/** A report as one file for pdflatex, using only packages of a basic TeX Live and TikZ. */
import type { Block, ChartBlock, Equation, Paragraph, Section, TableBlock } from '../../report/block';
import { headlineText } from '../../report/wording';
import { afterSubject, type Report } from '../chapters';
import { FIGURE_WIDTH, keyLine } from '../figures';
import { loadVegaReaders, type VegaReaders } from '../shapes';
import { article, tallRowsOf } from './article';
import { paragraphLatex, SELF_CONTAINED, theoremLatex } from './passages';
import { tabulars } from './table';
import { escapeLatex as escape } from './text';
import { tikzPicture } from './tikz';

const HEADINGS = ['section', 'subsection', 'subsubsection', 'paragraph'];

const PREAMBLE = String.raw`\usepackage{tikz}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\newcommand{\figurefont}[1]{\fontsize{#1}{#1}\sffamily}
% A table or a figure with its caption: width, caption, content.
\newcommand{\exhibit}[3]{\begin{minipage}[b]{#1}\medskip{\small\sffamily\raggedright#2\par}\smallskip\fit{#3}\end{minipage}}`;

export async function latexDocument(report: Report): Promise<string> {
  return article(PREAMBLE, new Body(report, await loadVegaReaders()).latex());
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
        return this.table(block);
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
    const entries = key.map(
      (style) => `${tikzPicture(keyLine(style), this.vega)}\\nobreak{}${this.prose(style.label)}`,
    );
    return `{\\small\\sffamily\\raggedright ${entries.join('\\quad\n')}\\par}`;
  }

  private readonly prose = (text: string): string => {
    const parts = this.report.prose(text);
    return parts.map((part) => (typeof part === 'string' ? escape(part) : `$${part.latex}$`)).join('');
  };

  private readonly typography = { ...SELF_CONTAINED, words: this.prose, display };

  private table(table: TableBlock): string {
    const caption = (part: number) => `${this.prose(table.caption)}${part > 0 ? ' (continued)' : ''}`;
    const parts = tabulars(table, this.prose).map((part, k) => `\\exhibit{\\linewidth}{${caption(k)}}{${part}}`);
    return parts.join('\n\n');
  }

  private figure(block: ChartBlock): string {
    const figure = this.report.figures.get(block);
    const caption = `${block.subject ? `$${block.subject.latex}$` : ''}${this.prose(afterSubject(block))}`;
    const width = this.isSmall(block) ? '0.49\\linewidth' : '\\linewidth';
    return figure ? `\\exhibit{${width}}{${caption}}{%\n${tikzPicture(figure, this.vega)}}` : '';
  }
}

function display({ latex }: Equation): string {
  const rows = tallRowsOf(latex);
  return rows ? `\\begin{align*}${rows}\\end{align*}` : `\\[\\fit{$\\displaystyle\n${latex}$}\\]`;
}
