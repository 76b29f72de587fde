/** What the user adds in the preview: the values that the source lacks, and who is infected. */
import type { Draft, Path } from '../draft';
import { GUESS } from '../infected';

export interface Answers {
  /** The keys of the infected compartments, in place of those proposed. */
  infected?: readonly string[];
  /** By `idOf` an entry's path: a number or a formula, as typed. */
  values?: readonly (readonly [id: string, typed: string])[];
}

/** The codes of the doubts that the preview turns into questions. */
export const NO_VALUE = 'no-value';
export const PROPOSED = 'infected-proposed';
export const SEVERAL_SYSTEMS = 'several-systems';

/** With more compartments, the infected are marked in the file. */
export const MOST_TICKS = 200;

export const idOf = (path: Path): string => path.join('.');

/** The parameters and the compartments. */
export const valuedPaths = (draft: Draft): Path[] =>
  ['parameters', 'compartments'].flatMap((section) => draft.keysOf([section]).map((key) => [section, key]));

/** A value stands alone, or among its details. */
export const pathOfValue = (draft: Draft, path: Path): Path =>
  [
    [...path, 'value'],
    [...path, 'initial'],
  ].find((inner) => draft.at(inner)) ?? path;

export const isAssumed = (draft: Draft, path: Path): boolean =>
  [path, pathOfValue(draft, path)].some((each) => draft.at(each)?.isAssumed);

const MARKS = ['infected', 'reservoir'];

export const isInfected = (draft: Draft, key: string): boolean =>
  MARKS.some((mark) => draft.at(['compartments', key, mark])?.value === true);

export const assumedIn = (draft: Draft): string[] =>
  valuedPaths(draft).flatMap((path) => (isAssumed(draft, path) ? idOf(path) : []));

/** Puts them in place of the assumed values, and takes back the warnings about those. */
export function fillValues(draft: Draft, values: Answers['values'] = []): void {
  const typed = new Map(values.map(([id, text]) => [id, text.trim()]));
  for (const path of valuedPaths(draft)) {
    const text = typed.get(idOf(path));
    if (!text || !isAssumed(draft, path)) continue;
    const own = pathOfValue(draft, path);
    draft.set(own, Number.isFinite(Number(text)) ? Number(text) : text);
    const { start, end } = draft.originOf(own) ?? { start: 0, end: 0 };
    // The origin of a missing value may be a whole equation. An empty one tells the value's faults from the equation's.
    const notes = { isAssumed: false, comment: undefined, origin: { start, end: start } };
    for (const each of [path, own]) draft.annotate(each, notes);
    const others = draft.findings.filter(
      ({ problem, range }) => problem.code !== NO_VALUE || range.start !== start || range.end !== end,
    );
    draft.findings.splice(0, Infinity, ...others);
  }
}

/** A reservoir that stays ticked stays a reservoir. */
export function markInfected(draft: Draft, keys: readonly string[]): void {
  const infected = new Set(keys);
  const compartments = draft.at(['compartments']);
  if (compartments) compartments.comment = compartments.comment?.replace(GUESS, '');
  for (const key of draft.keysOf(['compartments'])) {
    const path = ['compartments', key];
    const value = draft.at(path)?.value;
    if (!infected.has(key)) {
      for (const mark of MARKS) draft.delete([...path, mark]);
      draft.delete(['newInfections', key]);
    } else if (!isInfected(draft, key)) {
      if (typeof value === 'string' || typeof value === 'number') draft.set(path, { initial: value });
      draft.set([...path, 'infected'], true);
    }
  }
}
