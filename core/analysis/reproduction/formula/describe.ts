/** A formula as plain text, for the result of `r0`. */
import type { Expr, NamedNode } from '../../../expression/expression';
import { printText } from '../../../expression/print-text';
import { inlineNames, postOrder } from '../../../expression/traverse';
import type { R0Result } from '../result';
import type { ClosedForm, FormulaOutcome } from './formula';
import type { IndexedForm } from './indexed';
import { REASONS } from './no-formula';

/** The named parts of the expressions: reproduction numbers, then exit rates in the order of their compartments. */
export function subtermsOf({ meanings }: ClosedForm, exprs: readonly Expr[]): NamedNode[] {
  const nodes = new Map(
    postOrder(exprs).flatMap((node) => (node.kind === 'named' ? [[node.name, node] as const] : [])),
  );
  const isNumber = ({ name }: NamedNode) => Number(/^R\w*_[1-9]/.test(name));
  return [...meanings.keys()].flatMap((name) => nodes.get(name) ?? []).sort((a, b) => isNumber(b) - isNumber(a));
}

/** Why there is no formula, or what it assumes. */
export function noteOn(outcome: FormulaOutcome): string | null {
  if (!outcome.form) return outcome.reason;
  const { held, implicit, branches } = outcome.form;
  const notes = [
    implicit.length > 0 && REASONS.implicitState(implicit),
    held.length > 0 &&
      `The formula holds for the present ${held.length > 1 ? 'values' : 'value'} of ${held.join(', ')}, and need not for others.`,
    branches.isConditional &&
      'The formula takes each switch (if, min, max) as it now stands at the disease-free state.',
  ];
  return notes.filter(Boolean).join(' ') || null;
}

export const describeIndexed = (form: IndexedForm | undefined): R0Result['indexedFormula'] =>
  form ? { expression: printText(form.expr), maxOver: form.maxOver, rows: form.rows, columns: form.columns } : null;

export function describeFormula(outcome: FormulaOutcome): Pick<R0Result, 'formula' | 'formulaNote' | 'symbolic'> {
  const { form } = outcome;
  const formulaNote = noteOn(outcome);
  if (!form) return { formula: null, formulaNote, symbolic: null };
  const printed = (entries: Iterable<readonly [string, Expr]>) =>
    Object.fromEntries([...entries].map(([name, expr]) => [name, printText(expr)]));
  const subterms = subtermsOf(form, [form.r0, ...form.F.flat(), ...form.V.flat(), ...form.routes.values()]);
  return {
    formula: form.implicit.length > 0 ? null : printText(inlineNames([form.r0])[0]),
    formulaNote,
    symbolic: {
      r0: printText(form.r0),
      subterms: printed(subterms.map(({ name, args }) => [name, args[0]])),
      diseaseFree: printed(form.diseaseFree),
      F: form.F.map((row) => row.map(printText)),
      V: form.V.map((row) => row.map(printText)),
      routes: printed(form.routes),
    },
  };
}
