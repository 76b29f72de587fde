/** What the editor shows before it writes a model: each entry as it was understood, with the doubts about it. */
import { getLocation } from 'jsonc-parser';
import { isError, type Diagnostic, type Severity } from '../../diagnostics/diagnostic';
import { checkModel } from '../../model/load';
import { shortened } from '../../text/list';
import type { Range } from '../../text/range';
import { importDraft } from '../import-model';
import type { ImportOptions, ImportResult } from '../result';
import { writeDraft } from '../write-draft';
import { applyAnswers, idOf, isAssumed, isInfected, valuedPaths, type Answers } from './answers';
import { RowSetter, type Candidate, type EquationContent, type ValueContent } from './rows';

/** Typesetting more would stall the page. A row with a doubt is shown even so. */
const MOST_ROWS = 80;
const MOST_TICKS = 200;
const LONGEST_QUOTE = 160;

export interface Doubt {
  severity: Severity;
  code: string;
  message: string;
  /** In the source. A fault of the whole text, or of a value that the user typed, has none. */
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
  /** The entries that are still without a value, by their ids. */
  missing: string[];
}

export function previewImport(source: string, choices: ImportOptions & Answers): ImportPreview {
  const { result, draft } = importDraft(source, choices);
  const assumed = () => valuedPaths(draft).flatMap((path) => (isAssumed(draft, path) ? idOf(path) : []));
  const asked = new Set(assumed());
  const isSettled = applyAnswers(draft, choices);
  const text = result.text && writeDraft(draft);
  const checked = text ? checkModel(text) : undefined;
  const open = result.diagnostics.filter((each) => !isSettled(each));
  const isRead = !open.some(isError);

  const setter = checked?.draft && new RowSetter(draft, checked.draft);
  const equations = setter ? [...setter.equations(), ...(checked.model ? setter.statements() : [])] : [];
  const values = setter?.values(asked) ?? [];
  const rows = [...values, ...equations];
  const doubts = new Map<string | undefined, Doubt[]>();
  const add = (id: string | undefined, doubt: Doubt) => doubts.set(id, [...(doubts.get(id) ?? []), doubt]);
  const isProposal = ({ code }: Diagnostic) => code === 'infected-proposed';
  for (const each of open) if (!isProposal(each)) add(rowAround(rows, each), doubtOf(source, each));
  // The import has checked the file, so these come from the answers.
  const ofAnswers = isRead && checked ? checked.diagnostics.filter(isError) : [];
  for (const { severity, code, message, range } of ofAnswers) {
    const id = idOf(getLocation(text, range.start).path.slice(0, 2));
    add(asked.has(id) ? id : undefined, { severity, code, message });
  }

  const keys = draft.keysOf(['compartments']);
  return {
    ...{ text, from: result.from, systems: result.systems, system: result.system, name: checked?.draft?.name },
    equations: shownOf(equations, doubts),
    values: shownOf(values, doubts),
    compartments: (keys.length > MOST_TICKS ? [] : keys).map((key) => ({ key, isInfected: isInfected(draft, key) })),
    isProposed: open.some(isProposal),
    doubts: doubts.get(undefined) ?? [],
    errors: [...open.filter(isError), ...ofAnswers].map(({ message }) => message),
    missing: assumed(),
  };
}

function doubtOf(source: string, { severity, code, message, range, line }: Diagnostic): Doubt {
  const words = shortened(source.slice(range.start, range.end).replace(/\s+/g, ' ').trim(), LONGEST_QUOTE);
  return { severity, code, message, ...(range.end > 0 && { place: { range, line, words } }) };
}

/** The id of the row with the narrowest origin around a diagnostic. */
function rowAround(rows: readonly Candidate<unknown>[], { range }: Diagnostic): string | undefined {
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
