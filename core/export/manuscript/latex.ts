/** A manuscript's files: main.tex, its bibliography and its figures. */
import { r0NameOf } from '../../analysis/new-names';
import type { Model } from '../../model/model';
import type { Equation, Paragraph } from '../../report/block';
import { bibtexOf } from '../../report/references';
import { headlineText } from '../../report/wording';
import { BLANK_CHECKSUM, withChecksum } from '../checksum';
import { MANUSCRIPT_FILE, type ExportResult } from '../formats';
import { article, tallRowsOf } from '../latex/article';
import { paragraphLatex, punctuated, theoremLatex, type Typography } from '../latex/passages';
import { tabulars } from '../latex/table';
import { escapeLatex } from '../latex/text';
import { pdfOf } from '../pdf';
import { proseOf } from '../prose';
import { loadVegaReaders } from '../shapes';
import { CopyEditor } from './copy-edit';
import { DRAWING_SCALE, figureOf } from './figures';
import { float, passage, ref, type Float, type Item } from './study';

export interface Part {
  title: string;
  items: Item[];
}

const PREAMBLE = String.raw`\usepackage[font=small, labelfont=bf]{caption}
\usepackage{float, xcolor}
\usepackage[round]{natbib}
\usepackage{url}
\renewcommand{\topfraction}{0.9}
\renewcommand{\bottomfraction}{0.7}
\renewcommand{\textfraction}{0.1}
\renewcommand{\floatpagefraction}{0.75}
% A display that leaves room for its number.
\newcommand{\fitmath}[1]{\fit[\dimexpr\linewidth-4em\relax]{$\displaystyle#1$}}
% What is left to the author: text to write, and cautions to settle before submitting.
\newcommand{\towrite}[1]{\textcolor{red!70!black}{[#1]}}
\newcommand{\caution}[1]{\begin{quote}\small\towrite{To check: #1}\end{quote}}`;

const STAMP = `${BLANK_CHECKSUM}. An export never replaces this file once it has been edited.`;
const NAMES = { theorem: 'Theorem', table: 'Table', figure: 'Figure' };

export async function latexFiles(model: Model, parts: readonly Part[]): Promise<ExportResult['files']> {
  const editor = new CopyEditor();
  const writer = new Writer(
    model,
    parts.map(({ title, items }) => ({ title, items: editor.edited(withSubsections(items.flatMap(flattened))) })),
  );
  // R_0 is the basic reproduction number in every sentence, while a model's own R0 is set as R_{0}.
  const body = writer.document().replaceAll('R_0', r0NameOf(model) === 'R0' ? 'R_0' : '\\mathcal{R}_0');
  const main = article(PREAMBLE, body);
  const files = [
    { name: MANUSCRIPT_FILE, text: `% ${STAMP}\n% Compile with pdflatex, bibtex, and pdflatex twice more.\n${main}` },
    { name: 'references.bib', text: `% ${STAMP}\n\n${bibtexOf(writer.cited)}\n` },
  ];
  const vega = await loadVegaReaders();
  for (const [name, { content, key = [] }] of writer.figures) {
    if (Array.isArray(content))
      files.push({ name, text: pdfOf(await figureOf(content, key, proseOf(model)), vega, BLANK_CHECKSUM) });
  }
  return files.map(({ name, text }) => ({ name, text: withChecksum(text) }));
}

type Flat = Exclude<Item, { kind: 'section' | 'headline' | 'table' | 'chart' | 'apply' }>;

/** Blocks that were made for any report take the forms that a paper has. */
function flattened(item: Item): Flat[] {
  switch (item.kind) {
    case 'section':
      return item.blocks.flatMap(flattened);
    case 'headline':
      return [passage(`${headlineText(item)}.`, item.meaning)];
    case 'table':
    case 'chart': {
      const pointer: Paragraph = { kind: 'paragraph', text: '', parts: ['See ', ref(item.id), '.'] };
      return [pointer, float(item.id, item.caption.replace(/(?<=[^.])$/, '.'), item.kind === 'table' ? item : [item])];
    }
    case 'apply':
      return [];
    default:
      return [item];
  }
}

/** A section is not divided into one subsection. */
const withSubsections = (items: Flat[]): Flat[] =>
  items.filter(({ kind }) => kind === 'subsection').length > 1
    ? items
    : items.filter(({ kind }) => kind !== 'subsection');

const isFigure = ({ content }: Float): boolean => Array.isArray(content);
/** `equationsOf` cuts a long system into "system", "system-2" and so on. */
const continues = (item: Flat | undefined, first: Equation): item is Equation =>
  item?.kind === 'equation' && item.id.replace(/-\d+$/, '') === first.id;

class Writer implements Typography {
  readonly cited = new Set<string>();
  readonly figures = new Map<string, Float>();
  /** By id. Ids may hold the user's names, so a label keeps only their plain characters. */
  private readonly labels = new Map<string, { kind: keyof typeof NAMES | 'eq'; label: string }>();
  private readonly labelled = new Set<string>();

  constructor(
    private readonly model: Model,
    private readonly parts: readonly { title: string; items: Flat[] }[],
  ) {
    const items = parts.flatMap(({ items }) => items);
    const referred = new Set(
      items
        .flatMap((item) => (item.kind === 'theorem' ? [...item.statement, ...item.proof] : item))
        .flatMap((item) => (item.kind === 'paragraph' ? (item.parts ?? []) : []))
        .flatMap((part) => (typeof part !== 'string' && 'ref' in part ? part.ref : [])),
    );
    for (const item of items) {
      if (item.kind === 'equation') this.declare(item.id, 'eq');
      if (item.kind === 'float') this.declare(item.id, isFigure(item) ? 'figure' : 'table');
      if (item.kind !== 'theorem') continue;
      this.declare(item.id, 'theorem');
      // The steps of a proof have numbers only where the text needs them.
      for (const block of [...item.statement, ...item.proof])
        if (block.kind === 'equation' && (item.statement.includes(block) || referred.has(block.id)))
          this.declare(block.id, 'eq');
    }
  }

  private declare(id: string, kind: keyof typeof NAMES | 'eq'): void {
    if (this.labels.has(id)) return;
    const plain = `${kind}:${id.replace(/[^A-Za-z\d]+/g, '-')}`;
    const isTaken = [...this.labels.values()].some(({ label }) => label === plain);
    this.labels.set(id, { kind, label: isTaken ? `${plain}:${this.labels.size}` : plain });
  }

  private label(id: string): string {
    const label = this.labelled.has(id) ? undefined : this.labels.get(id)?.label;
    this.labelled.add(id);
    return label ? `\\label{${label}}` : '';
  }

  readonly words = (text: string): string =>
    proseOf(this.model)(text.replaceAll('R₀', 'R0'))
      .map((part) => (typeof part === 'string' ? escapeLatex(part) : `$${part.latex}$`))
      .join('');

  readonly pointer: Typography['pointer'] = (to) => {
    if ('cite' in to) {
      this.cited.add(to.cite);
      return `\\citet{${to.cite}}`;
    }
    const target = this.labels.get(to.ref);
    if (!target) return this.words(to.text);
    return target.kind === 'eq' ? `\\eqref{${target.label}}` : `${NAMES[target.kind]}~\\ref{${target.label}}`;
  };

  readonly display = ({ id, latex }: Equation): string => {
    const rows = tallRowsOf(latex);
    if (!this.labels.has(id)) return rows ? `\\begin{align*}${rows}\\end{align*}` : `\\[\\fitmath{\n${latex}}\\]`;
    return rows
      ? `\\begin{align*}${rows}\\stepcounter{equation}\\tag{\\theequation}${this.label(id)}\n\\end{align*}`
      : `\\begin{equation}${this.label(id)}\\fitmath{\n${latex}}\n\\end{equation}`;
  };

  document(): string {
    const { name, description, source } = this.model;
    const known = [description && `The model file says: ${description}`, source && `It gives its source as: ${source}`];
    const sections = this.parts.map(({ title, items }) => `\\section{${title}}${this.items(items)}`);
    const text = [
      `\\title{\\towrite{Title to be written by the author}${name ? `\\\\[1ex]\\large ${escapeLatex(name)}` : ''}}`,
      '\\author{\\towrite{Authors and affiliations to be added}}\n\\date{}',
      '\\begin{document}\n\\maketitle',
      '\\begin{abstract}\n\\towrite{To be written by the author.}\n\\end{abstract}',
      `\\section{Introduction}\n\n\\towrite{To be written by the author.}`,
      ...known.flatMap((each) => (each ? `\\towrite{${escapeLatex(each)}}` : [])),
      ...sections,
      '\\section{Discussion}\n\n\\towrite{To be written by the author.}',
      ...(this.cited.size > 0 ? ['\\clearpage\n\\bibliographystyle{plainnat}\n\\bibliography{references}'] : []),
      '\\end{document}',
    ].join('\n\n');
    return text.replace(/\\textquotedbl\{\}(.*?)\\textquotedbl\{\}/g, '“$1”');
  }

  private items(all: readonly Flat[]): string {
    const items = punctuated(all);
    let latex = '';
    for (let k = 0; k < items.length; k++) {
      const item = items[k];
      // A display belongs to the sentences around it.
      const isAfterDisplay = k > 0 && items[k - 1].kind === 'equation' && item.kind === 'paragraph';
      latex += item.kind === 'equation' || isAfterDisplay ? '\n' : '\n\n';
      if (item.kind === 'equation' && continues(items.at(k + 1), item)) {
        const lines = [`\\begin{subequations}${this.label(item.id)}`, this.display(item)];
        for (let next = items.at(k + 1); continues(next, item); next = items.at(++k + 1))
          lines.push(this.display(next));
        latex += `${lines.join('\n')}\n\\end{subequations}`;
      } else latex += this.item(item);
    }
    return latex;
  }

  private item(item: Flat): string {
    switch (item.kind) {
      case 'subsection':
        return `\\subsection{${item.title}}`;
      case 'paragraph': {
        const latex = paragraphLatex(item, this);
        return item.tone === 'warning' || item.tone === 'error' ? `\\caution{${latex}}` : latex;
      }
      case 'equation':
        return this.display(item);
      case 'theorem':
        return theoremLatex(item, this, this.label(item.id));
      case 'float':
        return this.float(item);
    }
  }

  private float(item: Float): string {
    const { id, content } = item;
    const caption = `\\caption{${paragraphLatex(item.caption, this)}}${this.label(id)}`;
    if (Array.isArray(content)) {
      const name = `figures/${id.replace(/[^A-Za-z\d]+/g, '-')}.pdf`;
      this.figures.set(name, item);
      return `\\begin{figure}[htbp]\n\\centering\n\\fit{\\includegraphics${content[0].drawing ? `[scale=${DRAWING_SCALE}]` : ''}{${name}}}\n${caption}\n\\end{figure}`;
    }
    const pages = tabulars(content, this.words);
    // LaTeX holds only a few dozen floats at a time, so the pages of a long table do not float.
    const [place, continued] = [pages.length > 1 ? 'H' : 'htbp', '\\ContinuedFloat\\caption{Continued.}'];
    return pages
      .map(
        (page, k) =>
          `\\begin{table}[${place}]\n\\centering\n${k === 0 ? caption : continued}\n\\fit{${page}}\n\\end{table}`,
      )
      .join('\n');
  }
}
