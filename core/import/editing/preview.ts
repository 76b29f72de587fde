/** What the editor shows before it writes a model: each entry as it was understood, with the doubts about it. */
import { groupBy } from '../../collections';
import { isError, type Diagnostic, type Severity } from '../../diagnostics/diagnostic';
import { checkModel } from '../../model/load';
import { shortened } from '../../text/list';
import type { Range } from '../../text/range';
import type { Draft } from '../draft';
import { importDraft } from '../import-model';
import type { ImportOptions, ImportResult } from '../result';
import { writeDraft } from '../write-draft';
import {
  assumedIn,
  MOST_TICKS,
  fillValues,
  idOf,
  isInfected,
  markInfected,
  NO_VALUE,
  PROPOSED,
  SEVERAL_SYSTEMS,
  type Answers,
} from './answers';
import { RowSetter, type Candidate, type EquationContent, type ValueContent } from './rows';

/** Typesetting more would stall the page. A row with a doubt is shown even so. */
const MOST_ROWS = 80;
const LONGEST_QUOTE = 160;

export interface Doubt {
  severity: Severity;
  code: string;
  message: string;
  /** In the source. A fault of the whole text has none. */
  place?: { range: Range; line: number; words: string };
}

export type Row<Content> = Content & { id: string; origin?: Range; doubts: Doubt[] };

export interface Rows<Content> {
  shown: Row<Content>[];
  leftOut: number;
}

export interface ImportPreview extends Pick<ImportResult, 'text' | 'from' | 'systems' | 'system'> {
  name?: string;
  equations: Rows<EquationContent>;
  values: Rows<ValueContent>;
  /** Empty where they are too many to tick. */
  compartments: { key: string; isInfected: boolean }[];
  /** Whether the infected are a guess that the user has not yet changed. */
  isProposed: boolean;
  /** Those that belong to no row. */
  doubts: Doubt[];
  /** Why the file cannot be written. */
  errors: string[];
  /** How many, wherever they stand. */
  warnings: number;
  /** The entries that are still without a value, by their ids. */
  missing: string[];
}

export function previewImport(source: string, choices: ImportOptions & Answers): ImportPreview {
  let asked = new Set<string>();
  const amend = (read: Draft) => {
    asked = new Set(assumedIn(read));
    fillValues(read, choices.values);
  };
  const { result, draft } = importDraft(source, choices, { amend });
  if (choices.infected) markInfected(draft, choices.infected);
  const text = result.text && writeDraft(draft);
  const checked = text ? checkModel(text) : undefined;

  const setter = checked?.draft && new RowSetter(draft, checked.draft);
  const equations = setter ? [...setter.equations(), ...(checked.model ? setter.statements() : [])] : [];
  const values = setter?.values(asked) ?? [];
  // A value that is not given has no words of its own, only those of the equation that needs it.
  const rows = [...equations, ...values.filter(({ id }) => !asked.has(id))];
  const open = values.filter(({ id }) => asked.has(id));
  const ids = new Set(values.map(({ id }) => id));
  const rowOf = ({ code, message, place }: Doubt) => {
    const isAboutOpen = place && (code === NO_VALUE || place.range.start === place.range.end);
    const own = isAboutOpen && open.find(({ origins }) => origins.some((each) => isSame(each, place.range)));
    if (own) return own.id;
    // A second value for a name stands outside every row.
    const named = ['parameters', 'compartments'].map((section) => idOf([section, message.split('"')[1]]));
    return (place && rowAround(rows, place.range)) ?? named.find((id) => ids.has(id));
  };
  const stated = result.diagnostics.filter(({ code }) => code !== PROPOSED && code !== SEVERAL_SYSTEMS);
  const doubts = groupBy(
    stated.map((each) => doubtOf(source, each)),
    (doubt) => [rowOf(doubt)],
  );

  const keys = draft.keysOf(['compartments']);
  return {
    ...{ text, from: result.from, systems: result.systems, system: result.system, name: checked?.draft?.name },
    equations: shownOf(equations, doubts),
    values: shownOf(values, doubts),
    compartments: (keys.length > MOST_TICKS ? [] : keys).map((key) => ({ key, isInfected: isInfected(draft, key) })),
    isProposed: !choices.infected && result.diagnostics.some(({ code }) => code === PROPOSED),
    doubts: doubts.get(undefined) ?? [],
    errors: stated.filter(isError).map(({ message }) => message),
    warnings: stated.filter(({ severity }) => severity === 'warning').length,
    missing: assumedIn(draft),
  };
}

const isSame = (a: Range, b: Range): boolean => a.start === b.start && a.end === b.end;

function doubtOf(source: string, { severity, code, message, range, line }: Diagnostic): Doubt {
  const words = shortened(source.slice(range.start, range.end).replace(/\s+/g, ' ').trim(), LONGEST_QUOTE);
  return { severity, code, message, ...(range.end > 0 && { place: { range, line, words } }) };
}

/** The id of the row with the narrowest origin around a range. */
function rowAround(rows: readonly Candidate<unknown>[], range: Range): string | undefined {
  let found: { id?: string; length: number } = { length: Infinity };
  for (const { id, origins } of rows) {
    for (const { start, end } of origins)
      if (start <= range.start && range.end <= end && end - start < found.length) found = { id, length: end - start };
  }
  return found.id;
}

function shownOf<Content>(all: readonly Candidate<Content>[], byRow: Map<string | undefined, Doubt[]>): Rows<Content> {
  const shown = all
    .filter(({ id }, k) => k < MOST_ROWS || byRow.has(id))
    .map(({ id, origins, typeset }) => {
      const doubts = byRow.get(id) ?? [];
      return { ...typeset(doubts.some(isError)), id, origin: origins.at(0), doubts };
    });
  return { shown, leftOut: all.length - shown.length };
}
