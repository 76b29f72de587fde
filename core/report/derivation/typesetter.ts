import { printDerived } from '../../algebra/write';
import { withSuperscript, type Notation } from '../../analysis/derivation/notation';
import type { Stated, Subject } from '../../analysis/derivation/statement';
import { negate, type Expr } from '../../expression/expression';
import { printLatex } from '../../expression/print-latex';
import { printText } from '../../expression/print-text';
import type { IndexScope } from '../../model/written/scope';
import type { Block, Equation, Maths } from '../block';
import { paragraph } from '../builders';
import { rangeOf, withIndicators } from './indices';
import { aligned, brokenLatex, widthOf, type Setting } from './line-breaks';

/** The room for a range such as (i = 2, …, 16), in widths of a letter. */
const RANGE_WIDTH = 16;

/** Builds the rows of equation blocks, each in LaTeX and in plain text. */
export class Typesetter implements Setting {
  readonly nameOf: Setting['nameOf'];

  constructor(
    readonly notation: Notation,
    readonly room: number,
    /** For templates. */
    readonly scope?: IndexScope,
  ) {
    this.nameOf = notation.nameOf;
  }

  name(name: string): Maths {
    return { latex: this.nameOf(name), text: name };
  }

  /** The expression as it is set in LaTeX. */
  shown(expr: Expr): Expr {
    return this.notation.shifts.opened([this.scope ? withIndicators(this.scope, expr) : expr])[0];
  }

  of(expr: Expr): Maths {
    return { latex: printLatex(this.shown(expr), this.nameOf), text: printText(expr) };
  }

  /** The range of its indices after a row or a name, unless that is all of them. */
  ranged(maths: Maths, { where = [] }: Pick<Subject, 'where'>, gap = '\\qquad'): Maths {
    if (!this.scope || where.length === 0) return maths;
    const { latex, text } = rangeOf(this.scope, where, this.notation);
    return { latex: `${maths.latex} ${gap} (${latex})`, text: `${maths.text}, for ${text}` };
  }

  /** A row for each, with `left` of its name on the left. */
  rows(all: readonly Stated[], left = (name: string) => this.name(name), arranged = (body: Expr) => body): Maths[] {
    return all.map((each) => {
      const row = this.row(left(each.name), each.body, arranged(each.body));
      const isLong = widthOf(this.shown(each.body)) + RANGE_WIDTH > this.room;
      return this.ranged(row, each, isLong ? '\\\\\n  &\\qquad' : undefined);
    });
  }

  rate(name: string): Maths {
    return { latex: `\\frac{d${this.spaced(name)}}{dt}`, text: `d ${name}/dt` };
  }

  /** With an advanced term for each of the `offsets` −τ. Several are summed over τ, to leave room for the right side. */
  atEnd(name: string): Maths {
    return { latex: `${this.nameOf(name)}(${this.notation.endTime})`, text: `${name} at the end` };
  }

  slopeOfH(name: string, offsets: readonly Expr[] = []): Maths {
    const { hamiltonian, window, switchTime } = this.notation;
    const by = (latex: string) => `\\frac{\\partial ${hamiltonian}}{\\partial ${latex}}`;
    const own = { latex: by(this.nameOf(name)), text: `∂H/∂${name}` };
    if (offsets.length === 0) return own;
    const tau = offsets.length > 1 ? { latex: switchTime, text: 'τ' } : this.of(negate(offsets[0]));
    const sum = offsets.length > 1 ? { latex: `\\sum_{${switchTime}} `, text: 'Σ ' } : { latex: '', text: '' };
    return {
      latex: `${own.latex} + ${sum.latex}${window}\\,${by(`{${this.nameOf(name)}}_{${tau.latex}}`)}(t + ${tau.latex})`,
      text: `${own.text} + ${sum.text}χ ∂H/∂${name}_τ(t + ${tau.text})`,
    };
  }

  /** A name with a superscript or an argument of its own. */
  optimal(name: string): Maths {
    return { latex: withSuperscript(this.nameOf(name), '*'), text: `${name}*` };
  }

  row(left: Maths, right: Expr, shown = right): Maths {
    return {
      latex: `${left.latex} &= ${brokenLatex(this.shown(shown), this)}`,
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
export function whereBlocks(id: string, names: readonly Stated[], typeset: Typesetter): Block[] {
  return names.length > 0 ? [paragraph('where'), ...equationsOf(id, typeset.rows(names))] : [];
}
