/** Text that can be written into a model file. Results name an element `S[65+]` or `V[2]`, where a formula needs quotes. */
import { symbol, type Expr } from '../expression/expression';
import { printText } from '../expression/print-text';
import { namesIn, substitute } from '../expression/traverse';
import { elementName, elementOf } from './arrays';
import type { Index, Model } from './model';
import { quotedLabel, writtenLabel } from './template';

/** A label in brackets. Without quotes, a number would be a position and an index's name that index. */
export const labelInBrackets = (label: string, { isNumbered }: Index, indices: readonly Index[]): string =>
  isNumbered ? label : indices.some(({ name }) => name === label) ? quotedLabel(label) : writtenLabel(label);

/** Any name of the model, as a formula or a key writes it. */
export function writtenName(model: Model, name: string): string {
  const element = elementOf(model, name);
  if (!element) return name;
  const { array, labels } = element;
  return elementName(
    array.name,
    labels.map((label, d) => labelInBrackets(label, array.indices[d], model.indices)),
  );
}

export function printFormula(model: Model, expr: Expr): string {
  const elements = model.arrays.length > 0 ? namesIn([expr]).filter((name) => elementOf(model, name)) : [];
  // A plain definition keeps its name, though its elements are renamed inside it.
  return printText(substitute([expr], new Map(elements.map((name) => [name, symbol(writtenName(model, name))])))[0]);
}
