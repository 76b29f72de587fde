/** R0 in closed form, with the disease-free state, F and V that it comes from. */
import { printDerived } from '../../algebra/write';
import { notationOf } from '../../analysis/derivation/notation';
import { noteOn, subtermsOf } from '../../analysis/reproduction/formula/describe';
import {
  formulaOf,
  type ClosedForm,
  type FormulaOutcome,
  type FormulaRequest,
} from '../../analysis/reproduction/formula/formula';
import { isZero, type Expr } from '../../expression/expression';
import { splitElement } from '../../expression/latex-names';
import { printLatex } from '../../expression/print-latex';
import { printText } from '../../expression/print-text';
import type { Model } from '../../model/model';
import type { Block, Equation, Maths, Section } from '../block';
import { paragraph, prose } from '../builders';
import { brokenLatex, widthOf, type Setting } from '../derivation/line-breaks';
import { equationsOf, pairedIfShort } from '../derivation/typesetter';
import { indexedFormulaBlocks, matrixInWords } from './indexed-formula';

/** A matrix with more rows, or wider than its room, is listed entry by entry. */
const LARGEST_MATRIX = 8;
const COLUMN_GAP = 2;

export class FormulaSetter {
  readonly nameOf: (name: string) => string;

  constructor(
    model: Model,
    readonly room: number,
    mark = '*',
  ) {
    const { nameOf } = notationOf(model);
    const compartments = new Set(model.compartments.map(({ name }) => splitElement(name)[0]));
    this.nameOf = (name) => (compartments.has(splitElement(name)[0]) ? `{${nameOf(name)}}^{${mark}}` : nameOf(name));
  }

  maths(expr: Expr): Maths {
    return { latex: `\\displaystyle ${printLatex(expr, this.nameOf)}`, text: printText(expr) };
  }

  /** With indices if it can be, and else in elements. */
  reproduction(id: string, left: Maths, request: FormulaRequest): Block[] {
    const indexed = indexedFormulaBlocks(id, left, request);
    if (indexed.length > 0) return indexed;
    const outcome = formulaOf(request);
    const { model } = request.scenario;
    const infected = model.compartments.filter((each) => each.infected);
    const entered = request.reproduction.generation.entries.map((k) => infected[k].name);
    return [
      ...this.formula(id, left, outcome),
      ...(outcome.form || request.reproduction.periodic ? [] : matrixInWords(model, entered)),
    ];
  }

  /** The formula with its subterms, or the reason that there is none. */
  formula(id: string, left: Maths, outcome: FormulaOutcome): Block[] {
    const note = noteOn(outcome);
    const notes: Block[] = note === null ? [] : [paragraph(note)];
    const { form } = outcome;
    if (!form) return notes;
    return [...equationsOf(id, [this.row(left, form.r0)]), ...this.where(id, form, [form.r0]), ...notes];
  }

  matrices(form: ClosedForm, infected: readonly string[]): Section {
    const levels = [...form.diseaseFree].filter(([name, level]) => !isZero(level) && printText(level) !== name);
    const empty = [...form.diseaseFree].flatMap(([name, level]) => (isZero(level) ? [name] : []));
    const rows = levels.map(([name, level]) => this.row({ latex: this.nameOf(name), text: `${name}*` }, level));
    const text = `Without infection ${empty.join(', ')} ${empty.length > 1 ? 'are' : 'is'} 0. The rows and columns of F and V are ${infected.join(', ')}.`;
    const blocks: Block[] = [
      ...equationsOf('disease-free-formula', rows),
      paragraph(text),
      ...this.matrix('F', form.F),
      ...this.matrix('V', form.V),
      ...this.where('matrices', form, [...form.F.flat(), ...form.V.flat()]),
    ];
    return { kind: 'section', id: 'next-generation', title: 'Disease-free state, F and V', blocks };
  }

  row(left: Maths, right: Expr): Maths {
    return { latex: `${left.latex} &= ${brokenLatex(right, this)}`, text: `${left.text} = ${printText(right)}` };
  }

  where(id: string, form: ClosedForm, exprs: readonly Expr[]): Block[] {
    const subterms = subtermsOf(form, exprs);
    if (subterms.length === 0) return [];
    const rows = subterms.map(({ name, args }) => this.row({ latex: this.nameOf(name), text: name }, args[0]));
    const explained = subterms.flatMap(({ name }) =>
      name.startsWith('R')
        ? [' ', { latex: this.nameOf(name), text: name }, ` is ${form.meanings.get(name) ?? ''}.`]
        : [],
    );
    return [
      paragraph('where'),
      ...equationsOf(`${id}-subterms`, rows),
      ...(explained.length > 0 ? [prose`${explained.slice(1)}`] : []),
    ];
  }

  matrix(name: string, rows: readonly Expr[][]): Block[] {
    return matrixEquations(`${name}-formula`, { latex: name, text: name }, rows, this);
  }
}

/** A matrix called `left`, whose entries are called `letter` with their row and column. */
export function matrixEquations(
  id: string,
  left: Maths,
  rows: readonly Expr[][],
  setting: Setting,
  letter = left,
): Equation[] {
  const entries = rows.flatMap((row, i) =>
    row.flatMap((entry, j) => {
      if (isZero(entry)) return [];
      const latex = `${letter.latex}_{${i + 1},${j + 1}} &= ${brokenLatex(entry, setting)}`;
      return { latex, text: `${letter.text}[${i + 1},${j + 1}] = ${printDerived(entry)}` };
    }),
  );
  const width = rows.reduce((total, _, j) => total + COLUMN_GAP + Math.max(...rows.map((row) => widthOf(row[j]))), 0);
  if (rows.length > LARGEST_MATRIX || width > setting.room)
    return equationsOf(
      id,
      pairedIfShort(
        entries,
        rows.flat().filter((entry) => !isZero(entry)),
        setting.room,
      ),
    );
  const body = rows.map((row) => row.map((entry) => printLatex(entry, setting.nameOf)).join(' & ')).join(' \\\\[3pt] ');
  const text = entries.map((entry) => entry.text).join('\n') || `${left.text} = 0`;
  return [{ kind: 'equation', id, latex: `${left.latex} = \\begin{pmatrix} ${body} \\end{pmatrix}`, text }];
}
