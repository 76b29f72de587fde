/** What every language feature starts from: one reading of a text, shared while that text is being looked at. */
import type { Node } from 'jsonc-parser';
import { distinct, memoised } from '../collections';
import { LIMITS } from '../limits';
import { arrayNamed, bareName } from '../model/arrays';
import { checkModel, type CheckedModel } from '../model/load';
import type { Declared, Formula, Index, IndexedArray, Model } from '../model/model';
import type { FileOptions } from '../model/read/files';
import { readJson } from '../model/read/json';
import type { ExpressionSite, NameKind, Reference } from '../model/source-index';
import { evaluateInputs, inputsOf } from '../model/values';
import { formatNumber } from '../text/format-number';
import { listInWords } from '../text/list';
import type { Range } from '../text/range';

export interface ModelDocument extends CheckedModel {
  readonly text: string;
  readonly options: FileOptions;
  /** The JSON, as far as it could be read. */
  readonly tree: Node | undefined;
}

/** A text, or a reading of it that has the model's files too. */
export type Source = string | ModelDocument;

export function readDocument(source: Source, options: FileOptions = {}): ModelDocument {
  if (typeof source !== 'string') return source;
  const text = source;
  let tree: Node | undefined;
  return {
    ...checkModel(text, options),
    options,
    text,
    get tree() {
      return (tree ??= readJson(text).root);
    },
  };
}

/** A cursor at either end of a range is in it. */
export const touches = ({ start, end }: Range, offset: number): boolean => start <= offset && offset <= end;

/** The declaration or use of a name at the cursor. */
export function nameAt({ index }: ModelDocument, offset: number): Reference | undefined {
  return [...index.declarations.values(), ...index.references].find(({ range }) => touches(range, offset));
}

export function siteAt({ index }: ModelDocument, offset: number): ExpressionSite | undefined {
  // A string that is not yet closed ends one character later than its range says.
  return index.sites.find(({ range: { start, end }, source }) =>
    touches({ start, end: Math.max(end, start + source.length) }, offset),
  );
}

/** What there is to say about a declared name without solving anything. */
export interface Summary {
  name: string;
  kind: NameKind;
  /** Where the name stands for a whole array. */
  array?: IndexedArray;
  /** Such as "infected compartment". */
  role: string;
  description?: string;
  /** Such as "= 0.3 1/day" or "starts at 990"; empty where the file does not yet say. */
  value: string;
  dependence: Formula['dependence'];
}

/** Every value at the start of the run. */
export const valuesOf = memoised((model: Model) => evaluateInputs(inputsOf(model), new Map()));

const LABELS_SHOWN = 8;

export const describeIndex = ({ labels, isNumbered }: Index, most = LABELS_SHOWN): string =>
  isNumbered ? `1 to ${labels.length}` : listInWords(labels, most);

/** Each name and each element, with its declaration. A large model has very many, so the words are made on demand. */
const entriesOf = memoised((model: Model) => {
  const shown = (name: string, phrase: (value: string) => string): string => {
    const value = valuesOf(model)(name);
    return Number.isFinite(value) ? phrase(formatNumber(value)) : '';
  };
  const bound = ({ text, expr }: Formula): string => (expr.kind === 'number' ? formatNumber(expr.value) : text);
  const listed = <Item extends Declared>(items: readonly Item[], words: (item: Item) => Omit<Summary, 'name'>) =>
    items.map((item) => [item.name, { range: item.range, words: () => words(item) }] as const);

  return new Map([
    ...listed(model.parameters, ({ name, description, unit, value: { dependence } }) => {
      const lead = dependence === 'constant' ? '=' : 'changes in time, from';
      const value = shown(name, (number) => `${lead} ${number} ${unit ?? ''}`.trim());
      return { kind: 'parameter', role: 'parameter', description, value, dependence };
    }),
    ...listed(model.compartments, ({ name, description, infected, reservoir }) => {
      const role = reservoir ? 'reservoir' : infected ? 'infected compartment' : 'compartment';
      const value = shown(name, (number) => `starts at ${number}`);
      return { kind: 'compartment', role, description, value, dependence: 'state' };
    }),
    ...listed(model.definitions, ({ value: { text, dependence } }) => {
      return { kind: 'definition', role: 'definition', value: text && `= ${text}`, dependence };
    }),
    ...listed(model.controls, ({ description, min, max, hold, maxRate }) => {
      const steps = hold ? `, held for ${bound(hold)}` : '';
      const value = `from ${bound(min)} to ${bound(max)}${steps}${maxRate ? `, at a rate of at most ${bound(maxRate)}` : ''}`;
      return { kind: 'control', role: 'control', description, value, dependence: 'control' };
    }),
    ...listed(model.indices, (index) => {
      const role = index.root === index.name ? 'index' : `index, another name for ${index.root}`;
      return { kind: 'index', role, value: describeIndex(index, LIMITS.labels), dependence: 'constant' };
    }),
  ]);
});

/** The narrowest key that gives an element. */
export const keyOfElement = (model: Model, element: string): Range | undefined => entriesOf(model).get(element)?.range;

/** Of a name, an element or a whole array, which has a value only if all its elements have that one. */
export function summaryOf(model: Model, name: string): Summary | undefined {
  const array = arrayNamed(model, name);
  const entries = (array?.elements ?? [name]).flatMap((each) => entriesOf(model).get(each) ?? []);
  const words = entries.at(0)?.words();
  const isShared = entries.every((entry) => entry.words().value === words?.value);
  return words && { ...words, name, array, value: isShared ? words.value : '' };
}

/** Of the names as the file declares them. */
export function summariesOf(model: Model): Summary[] {
  const names = distinct(Array.from(entriesOf(model).keys(), (name) => bareName(model, name)));
  return names.flatMap((name) => summaryOf(model, name) ?? []);
}

/** Whether the expression is that of a claim on the endemic equilibria, where R0 needs no declaration. */
export const knowsR0 = ({ draft }: ModelDocument, { range }: ExpressionSite): boolean =>
  draft?.claims.some(({ subject, is }) => subject === 'endemic' && is.range.start === range.start) ?? false;
