/** R0 with indices, or what its matrix means where there is no such formula. */
import type { FormulaRequest } from '../../analysis/reproduction/formula/formula';
import { indexedFormulaOf, type IndexedForm } from '../../analysis/reproduction/formula/indexed';
import { printLatex } from '../../expression/print-latex';
import { printText } from '../../expression/print-text';
import { symbolsOf } from '../../expression/traverse';
import { beforeBrackets, elementOf } from '../../model/arrays';
import type { Model } from '../../model/model';
import { listInWords } from '../../text/list';
import type { Block, Maths } from '../block';
import { paragraph, sentences } from '../builders';
import { mathsName } from '../main/lines';
import { abridged } from '../tables/groups';

const MOST_NAMED = 6;

/** Nothing where no formula with indices was found. */
export function indexedFormulaBlocks(id: string, left: Maths, request: FormulaRequest): Block[] {
  const form = indexedFormulaOf(request);
  return form ? [equationOf(id, left, form), ...explanationOf(request.scenario.model, form)] : [];
}

function equationOf(id: string, left: Maths, { expr, maxOver, rows, columns }: IndexedForm): Block {
  const body = { latex: printLatex(expr), text: printText(expr) };
  const over = maxOver.map((name) => mathsName(name).latex).join(',');
  const max =
    maxOver.length > 0
      ? { latex: `\\max_{${over}} `, text: `the largest over ${maxOver.join(' and ')} of ` }
      : undefined;
  const [latex, text] = [`${left.latex} = ${max?.latex ?? ''}`, `${left.text} = ${max?.text ?? ''}`];
  if (rows.length === 0) return { kind: 'equation', id, latex: latex + body.latex, text: text + body.text };
  const entry = mathsName(`K[${[...rows, ...columns].join(',')}]`);
  return {
    kind: 'equation',
    id,
    latex: `${latex}\\rho(K), \\quad ${entry.latex} = ${body.latex}`,
    text: `${text}the spectral radius of K, where\n  ${entry.text} = ${body.text}`,
  };
}

function explanationOf(model: Model, { expr, maxOver, rows, columns }: IndexedForm): Block[] {
  const states = new Set(model.compartments.map(({ name }) => beforeBrackets(name)));
  const hasLevels = [...symbolsOf([expr])].some((name) => states.has(beforeBrackets(name)));
  const words = sentences(
    rows.length > 0 &&
      `That is the number of new infections in group ${rows.join(',')} that one new infection in group ${columns.join(',')} causes.`,
    maxOver.length > 0 && `Groups that differ in ${maxOver.join(' or ')} do not infect each other.`,
    hasLevels && 'A compartment stands for its disease-free level.',
  );
  return words.text ? [words] : [];
}

/** For a model with groups that has no formula at all. New infections enter the `names`. */
export function matrixInWords(model: Model, names: readonly string[]): Block[] {
  if (names.length < 2 || !names.some((name) => elementOf(model, name))) return [];
  const over = listInWords(abridged(model, names), MOST_NAMED);
  return [
    paragraph(
      `R0 is the spectral radius of K = F V⁻¹, whose rows and columns are ${over}. An entry is the number of new infections in its row that one new infection in its column causes, wherever that person goes while infected.`,
    ),
  ];
}
