/** What the report and the manuscript have in common as LaTeX documents. */
import { fallbacksFor, withSymbolCommands } from './text';

const common = (fallbacks: readonly string[]): string => String.raw`\documentclass[11pt]{article}
\usepackage[a4paper, margin=25mm]{geometry}
\usepackage{iftex}
\ifPDFTeX
  \usepackage[T1]{fontenc}
  \usepackage{lmodern}
  % A character that pdflatex has no glyph for prints as its code point.
  \newcommand{\fallback}[2]{\ifcsname u8:\detokenize{#1}\endcsname\else\DeclareUnicodeCharacter{#2}{\mbox{\tiny[U+#2]}}\fi}
${[...fallbacks, '\\fi'].join('\n')}
\usepackage{amsmath, amssymb, amsthm, array, booktabs, graphicx}
\newtheorem{theorem}{Theorem}
\allowdisplaybreaks
\setcounter{MaxMatrixCols}{60}
\setlength{\emergencystretch}{3em}
\raggedbottom
\renewcommand{\arraystretch}{1.15}
% Scales its content down where that is wider than the line, or taller than the page.
\newsavebox{\fitted}
\newcommand{\fit}[2][\linewidth]{\sbox{\fitted}{#2}%
  \ifdim\wd\fitted>#1\sbox{\fitted}{\resizebox{#1}{!}{\usebox{\fitted}}}\fi
  \ifdim\dimexpr\ht\fitted+\dp\fitted>0.8\textheight\resizebox*{!}{0.8\textheight}{\usebox{\fitted}}\else\usebox{\fitted}\fi}`;

export function article(preamble: string, text: string): string {
  const body = withSymbolCommands(text);
  return `${common(fallbacksFor(body))}\n${preamble}\n\n${body}\n`;
}

const MAX_LINES_IN_A_BOX = 24;

/** The rows of a display that is so tall that it must be free to break across pages. It is then not scaled. */
export function tallRowsOf(latex: string): string | undefined {
  const rows = /^\\begin\{aligned\}([^]*)\\end\{aligned\}$/.exec(latex)?.[1] ?? '';
  return !rows.includes('{aligned}') && rows.split('\\\\').length > MAX_LINES_IN_A_BOX ? rows : undefined;
}
