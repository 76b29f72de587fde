import { printDerived } from '../../algebra/write';
import type { Notation } from '../../analysis/derivation/notation';
import type { Expr } from '../../expression/expression';
import type { Block, Equation, Maths } from '../block';
import { paragraph } from '../builders';
import { aligned, brokenLatex, widthOf, type Setting } from './line-breaks';

/** Builds the rows of equation blocks, each in LaTeX and in plain text. */
export class Typesetter implements Setting {
  readonly nameOf: Setting['nameOf'];

  constructor(
    readonly notation: Notation,
    readonly room: number,
  ) {
    this.nameOf = notation.nameOf;
  }

  name(name: string): Maths {
    return { latex: this.nameOf(name), text: name };
  }

  rate(name: string): Maths {
    return { latex: `\\frac{d${this.spaced(name)}}{dt}`, text: `d ${name}/dt` };
  }

  slopeOfH(name: string): Maths {
    return {
      latex: `\\frac{\\partial ${this.notation.hamiltonian}}{\\partial ${this.nameOf(name)}}`,
      text: `∂H/∂${name}`,
    };
  }

  /** A name with a superscript or an argument of its own. */
  optimal(name: string): Maths {
    const latex = this.nameOf(name);
    return { latex: `${latex.includes('^') ? `{${latex}}` : latex}^{*}`, text: `${name}*` };
  }

  row(left: Maths, right: Expr, shown = right): Maths {
    return {
      latex: `${left.latex} &= ${brokenLatex(shown, this)}`,
      text: `${left.text} = ${printDerived(right)}`,
    };
  }

  private spaced(name: string): string {
    const latex = this.nameOf(name);
    return latex.startsWith('\\math') ? `\\,${latex}` : latex;
  }
}

export const equationOf = (id: string, rows: readonly Maths[]): Equation => ({
  kind: 'equation',
  id,
  latex: aligned(rows.map(({ latex }) => latex)),
  text: rows.map(({ text }) => text).join('\n'),
});

/** Short rows, two to a line. */
export function inPairs(rows: readonly Maths[]): Maths[] {
  return rows.flatMap((row, index) => {
    if (index % 2 === 1) return [];
    const next = rows.at(index + 1);
    return next ? { latex: `${row.latex}, & ${next.latex}`, text: `${row.text}, ${next.text}` } : row;
  });
}

/** The room that the left side of a second equation takes, with the gap before it. */
const SECOND_LEFT_SIDE = 10;

/** Two to a line, if their `rights` leave room for that. The plain text keeps a line for each. */
export function pairedIfShort(rows: readonly Maths[], rights: readonly Expr[], room: number): Maths[] {
  const widest = (side: number) => Math.max(0, ...rights.filter((_, k) => k % 2 === side).map(widthOf));
  if (widest(0) + widest(1) + SECOND_LEFT_SIDE > room) return [...rows];
  const linesOf = (k: number) => rows.slice(2 * k, 2 * k + 2).map(({ text }) => text);
  return inPairs(rows).map(({ latex }, k) => ({ latex, text: linesOf(k).join('\n') }));
}

/** A page cannot break inside a block, so a long system is cut into blocks of about this many lines. */
const MOST_LINES = 22;

export function equationsOf(id: string, rows: readonly Maths[]): Equation[] {
  const blocks: Maths[][] = [];
  let lines = Infinity;
  for (const row of rows) {
    const own = row.latex.split('\n').length;
    if (lines + own > MOST_LINES) lines = 0;
    if (lines === 0) blocks.push([]);
    blocks[blocks.length - 1].push(row);
    lines += own;
  }
  return blocks.map((block, index) => equationOf(index === 0 ? id : `${id}-${index + 1}`, block));
}

/** "where", and an equation for each name. */
export function whereBlocks(id: string, names: readonly { name: string; body: Expr }[], typeset: Typesetter): Block[] {
  const rows = names.map(({ name, body }) => typeset.row(typeset.name(name), body));
  return rows.length > 0 ? [paragraph('where'), ...equationsOf(id, rows)] : [];
}
