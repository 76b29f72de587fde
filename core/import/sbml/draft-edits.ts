/** Changes to the dynamics of a draft that keep their meaning: other names, and formulas in place of names. */
import { tokenize, type Token } from '../../expression/tokenize';
import { childrenOf, type Draft, type Entry, type Json, type Path } from '../draft';

const DECLARING = ['parameters', 'compartments', 'definitions', 'equations'];
/** The fields that hold plain text, and those whose keys are names. */
const TEXTS = ['description', 'unit', 'interpolation'];
const BY_NAME = ['changes', 'set'];

/** The entries that hold formulas, and those whose keys are names. */
function dynamicsOf(draft: Draft): { formulas: Entry[]; tables: Entry[] } {
  const tables = DECLARING.flatMap((key) => draft.at([key]) ?? []);
  const sections = [...tables, ...['flows', 'events'].flatMap((key) => draft.at([key]) ?? [])];
  const formulas: Entry[] = [];
  for (const item of sections.flatMap((section) => [...childrenOf(section).values()])) {
    formulas.push(item);
    for (const [key, field] of childrenOf(item)) {
      if (!TEXTS.includes(String(key))) formulas.push(field, ...childrenOf(field).values());
      if (BY_NAME.includes(String(key))) tables.push(field);
    }
  }
  return { formulas, tables };
}

/** A function may have the name of a variable. */
const variablesIn = ({ value }: Entry): Token[] =>
  typeof value === 'string'
    ? tokenize(value).filter(({ kind }, k, all) => kind === 'name' && all[k + 1].text !== '(')
    : [];

export const usedNames = (draft: Draft): Set<string> =>
  new Set(dynamicsOf(draft).formulas.flatMap((entry) => variablesIn(entry).map(({ text }) => text)));

export const declaredNames = (draft: Draft): Set<string> => new Set(DECLARING.flatMap((key) => draft.keysOf([key])));

/** All at once. */
export function replaceNames(draft: Draft, formulas: ReadonlyMap<string, string>): void {
  for (const entry of formulas.size > 0 ? dynamicsOf(draft).formulas : []) {
    const { value } = entry;
    if (typeof value !== 'string') continue;
    let [written, end] = ['', 0];
    for (const token of variablesIn(entry)) {
      const formula = formulas.get(token.text) ?? token.text;
      const needsBrackets = token.text !== value && tokenize(formula).length > 2;
      written += value.slice(end, token.start) + (needsBrackets ? `(${formula})` : formula);
      end = token.end;
    }
    entry.value = written + value.slice(end);
  }
}

export function renameKeys(table: Entry, names: ReadonlyMap<string, string>): void {
  table.value = new Map(Array.from(childrenOf(table), ([key, entry]) => [names.get(String(key)) ?? key, entry]));
}

export function rename(draft: Draft, names: ReadonlyMap<string, string>): void {
  replaceNames(draft, names);
  for (const table of dynamicsOf(draft).tables) renameKeys(table, names);
}

/** The path of a parameter or a definition. */
export const pathOf = (draft: Draft, name: string): Path | undefined =>
  ['parameters', 'definitions'].map((section) => [section, name]).find((path) => draft.at(path));

/** What stands at the path, or under its `field`. */
export function formulaAt(draft: Draft, path: Path, field = 'value'): string | number | undefined {
  const { value } = draft.at([...path, field]) ?? draft.at(path) ?? {};
  return typeof value === 'string' || typeof value === 'number' ? value : undefined;
}

/** Takes a parameter or a definition out of the draft, and gives its formula. */
export function remove(draft: Draft, name: string): string | number | undefined {
  const path = pathOf(draft, name);
  const formula = path && formulaAt(draft, path);
  if (path) draft.delete(path);
  return formula;
}

/** Adds fields to an entry that may be just a formula, which then goes under `field`. */
export function addDetails(draft: Draft, path: Path, field: string, details: [string, Json][]): void {
  const formula = formulaAt(draft, path, field);
  if (details.length > 0 && formula !== undefined && !draft.at([...path, field])) draft.set(path, { [field]: formula });
  for (const [key, value] of details) draft.set([...path, key], value);
}
