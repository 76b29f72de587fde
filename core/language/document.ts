/** What every language feature starts from: one reading of a text, shared while that text is being looked at. */
import type { Node } from 'jsonc-parser';
import { checkModel, type CheckedModel } from '../model/load';
import type { Formula, Model } from '../model/model';
import type { FileOptions } from '../model/read/files';
import { readJson } from '../model/read/json';
import type { ExpressionSite, NameKind, Reference } from '../model/source-index';
import { evaluateInputs, inputsOf } from '../model/values';
import { formatNumber } from '../text/format-number';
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
  /** Such as "infected compartment". */
  role: string;
  description?: string;
  /** Such as "= 0.3 1/day" or "starts at 990"; empty where the file does not yet say. */
  value: string;
  dependence: Formula['dependence'];
}

export function summariesOf(model: Model): Map<string, Summary> {
  const valueOf = evaluateInputs(inputsOf(model), new Map());
  const shown = (name: string, phrase: (value: string) => string): string =>
    Number.isFinite(valueOf(name)) ? phrase(formatNumber(valueOf(name))) : '';
  const bound = ({ text, expr }: Formula): string => (expr.kind === 'number' ? formatNumber(expr.value) : text);

  const summaries: Summary[] = [
    ...model.parameters.map(({ name, description, unit, value: { dependence } }): Summary => {
      const lead = dependence === 'constant' ? '=' : 'changes in time, from';
      const value = shown(name, (number) => `${lead} ${number} ${unit ?? ''}`.trim());
      return { name, kind: 'parameter', role: 'parameter', description, value, dependence };
    }),
    ...model.compartments.map(({ name, description, infected, reservoir }): Summary => {
      const role = reservoir ? 'reservoir' : infected ? 'infected compartment' : 'compartment';
      const value = shown(name, (number) => `starts at ${number}`);
      return { name, kind: 'compartment', role, description, value, dependence: 'state' };
    }),
    ...model.definitions.map(({ name, value: { text, dependence } }): Summary => {
      return { name, kind: 'definition', role: 'definition', value: text && `= ${text}`, dependence };
    }),
    ...model.controls.map(({ name, description, min, max, hold, maxRate }): Summary => {
      const steps = hold ? `, held for ${bound(hold)}` : '';
      const value = `from ${bound(min)} to ${bound(max)}${steps}${maxRate ? `, at a rate of at most ${bound(maxRate)}` : ''}`;
      return { name, kind: 'control', role: 'control', description, value, dependence: 'control' };
    }),
  ];
  return new Map(summaries.map((summary) => [summary.name, summary]));
}

/** Whether the expression is that of a claim on the endemic equilibria, where R0 needs no declaration. */
export const knowsR0 = ({ draft }: ModelDocument, { range }: ExpressionSite): boolean =>
  draft?.claims.some(({ subject, is }) => subject === 'endemic' && is.range.start === range.start) ?? false;
