/** Elements as options name them, outside the file: `gamma`, `C[child,65+]`, `C[1,'65+']` or `C[child,j]`. */
import { distinct, memoised } from '../collections';
import { isError } from '../diagnostics/diagnostic';
import { UsageError } from '../diagnostics/errors';
import { PI, symbol, TIME, TIME_NAME, type Expr } from '../expression/expression';
import { parse } from '../expression/parse';
import { printText } from '../expression/print-text';
import { namesIn, substitute } from '../expression/traverse';
import { arrayNamed, beforeBrackets, bindingsOf, elementName, elementOf } from './arrays';
import type { Index, IndexedArray, Model } from './model';
import { declaredForm, quotedLabel, readSubscripts, selected, writtenLabel, type Indexing } from './template';

export const indexingOf = memoised(({ indices, arrays }: Model): Indexing => ({
  indices: new Map(indices.map((index) => [index.name, index])),
  arrays: new Map(arrays.flatMap((array) => (array.kind === 'constraint' ? [] : [[array.name, array]]))),
}));

/** What each name and element stands for in a formula. */
export const meaningsOf = memoised(
  (model: Model): ReadonlyMap<string, Expr> =>
    new Map<string, Expr>([
      ['pi', PI],
      [TIME_NAME, TIME],
      ...[...model.compartments, ...model.controls].map(({ name }) => [name, symbol(name)] as const),
      ...model.parameters.map(
        ({ name, value }) => [name, value.dependence === 'constant' ? symbol(name) : value.expr] as const,
      ),
      ...model.definitions.map(({ name, value }) => [name, value.expr] as const),
    ]),
);

/** The elements that a text picks. An element's name in results comes first. Any text that names no array is itself. */
export function elementsNamed(model: Model, text: string): readonly string[] {
  if (elementOf(model, text)) return [text];
  const bare = beforeBrackets(text);
  const array = arrayNamed(model, bare);
  if (bare === text || !(array ?? meaningsOf(model).has(bare))) return array?.elements ?? [text];
  const refuse = (reason: string): never => {
    throw new UsageError(`"${text}" cannot be read. ${reason}`);
  };
  if (!array) return refuse(`"${bare}" has no indices.`);
  const { syntax, findings } = parse(text);
  if (syntax?.kind !== 'name' || findings.length > 0)
    return refuse(`Name an element as in ${writtenName(model, array.elements[0])}, or all of them as ${bare}.`);
  const indexing = indexingOf(model);
  const subscripts =
    readSubscripts(array, syntax, {
      ...indexing,
      isKnown: (name) => meaningsOf(model).has(name),
      report: ({ problem }) => isError(problem) && refuse(problem.message),
    }) ?? [];
  const free = distinct(
    subscripts.flatMap((each) => ('index' in each ? (indexing.indices.get(each.index) ?? []) : [])),
  );
  const picked = bindingsOf(free).flatMap((binding) => selected({ array, subscripts }, binding, indexing) ?? []);
  return picked.length > 0 ? picked : refuse('It lies beyond the range of its indices.');
}

/** A value for each element. A name that picks fewer is an exception to one that picks more, in whichever order. */
export function byElement(model: Model, values: Readonly<Record<string, number>>): Map<string, number> {
  const picks = Object.entries(values).map(([text, value]) => ({ names: elementsNamed(model, text), value }));
  picks.sort((a, b) => b.names.length - a.names.length);
  return new Map(picks.flatMap(({ names, value }) => names.map((name) => [name, value] as const)));
}

/** A label in brackets. Without quotes, a number would be a position and an index's name that index. */
export const labelInBrackets = (label: string, { isNumbered }: Index, indices: readonly Index[]): string =>
  isNumbered ? label : indices.some(({ name }) => name === label) ? quotedLabel(label) : writtenLabel(label);

/** A name as a formula must write it: `I['65+']`. */
export function writtenName(model: Model, name: string): string {
  const element = elementOf(model, name);
  if (!element) return name;
  const { array, labels } = element;
  const written = (label: string, d: number) => labelInBrackets(label, array.indices[d], model.indices);
  return elementName(array.name, labels.map(written));
}

/** An expression as text that can be written into the model's file. */
export function printFormula(model: Model, expr: Expr): string {
  const elements = model.arrays.length > 0 ? namesIn([expr]).filter((name) => elementOf(model, name)) : [];
  return printText(substitute([expr], new Map(elements.map((name) => [name, symbol(writtenName(model, name))])))[0]);
}

/** The formula for the total of an array, as in `sum(i, I[i])`. Any other name stays. */
export function totalOf(model: Model, name: string): string {
  const array = arrayNamed(model, name);
  if (!array) return name;
  const over = array.indices.map((index) => index.name);
  if (distinct(over).length === over.length) return `sum(${over.join(', ')}, ${declaredForm(array)})`;
  return array.elements.map((element) => writtenName(model, element)).join(' + ');
}

/** The array of which this is the bare name or the `totalOf`. */
export const totalledArray = (model: Model, text: string): IndexedArray | undefined =>
  arrayNamed(model, model.arrays.find(({ name }) => totalOf(model, name) === text)?.name ?? text);

/** What a series adds up: the elements of a total, or else the one name. */
export const summandsOf = (model: Model, series: string): readonly string[] =>
  totalledArray(model, series)?.elements ?? [series];
