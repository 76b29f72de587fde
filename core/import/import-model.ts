/** From a paper's equations, a script or SBML to a model file: read, propose the infected, write, and check. */
import { getLocation } from 'jsonc-parser';
import { modellingChecks } from '../analysis/modelling-checks';
import { importProblems as problems } from '../diagnostics/catalogue/import';
import { isError, toDiagnostics, type Finding } from '../diagnostics/diagnostic';
import { UsageError } from '../diagnostics/errors';
import { LIMITS } from '../limits';
import { checkModel } from '../model/load';
import { modelText } from '../text/decode';
import { Draft } from './draft';
import { proposeInfected } from './infected';
import { IMPORT_FORMATS, type ImportFormat, type ImportOptions, type ImportResult } from './result';
import { readSbml } from './sbml/read-sbml';
import { readText } from './text/read-text';
import { writeDraft } from './write-draft';

const DEFAULT_END = 100;
const START = { start: 0, end: 0 };

/** Nothing in the source is run. Bad input gives diagnostics, and only a wrong call throws. */
export function importModel(content: string | Uint8Array, options: ImportOptions = {}): ImportResult {
  return importDraft(content, options).result;
}

interface Editing {
  /** The names of the model that the text is pasted into. They settle whether SI is one name or two. */
  known?: readonly string[];
  /** Called after reading, and before the file is checked. */
  amend?: (draft: Draft) => void;
}

/** With the draft, from which the editor learns where each part of the file came from. */
export function importDraft(
  content: string | Uint8Array,
  options: ImportOptions,
  { known, amend }: Editing = {},
): { result: ImportResult; draft: Draft } {
  if (typeof content !== 'string' && !ArrayBuffer.isView(content))
    throw new UsageError('Pass the text or the bytes of the file to import.');
  const source = modelText(content);
  const { from = formatOf(source), system } = options;
  if (!IMPORT_FORMATS.includes(from)) throw new UsageError('"from" must be "latex", "text" or "sbml".');
  if (system !== undefined && !(Number.isInteger(system) && system >= 1))
    throw new UsageError('"system" must be a whole number, 1 or more.');

  const draft = new Draft();
  const most = from === 'sbml' ? LIMITS.sbmlCharacters : LIMITS.paperCharacters;
  let choice;
  if (source.length > most) draft.report(START, problems.tooLong(most));
  else if (from === 'sbml') readSbml(source, draft);
  else choice = readText(source, draft, system, known);
  amend?.(draft);
  const { text, findings } = finished(draft, from);
  const diagnostics = toDiagnostics(source, fewest([...draft.findings, ...findings]));
  return { result: { text, diagnostics, renamed: Object.fromEntries(draft.renamed), from, ...choice }, draft };
}

/** LaTeX and text have one reader, since Markdown and pasted PDFs mix them. */
function formatOf(source: string): ImportFormat {
  if (/^\s*<\?xml\b|^\s*<[^]*?<(\w+:)?sbml\b|^\s*<(\w+:)?sbml\b/.test(source.slice(0, 100_000))) return 'sbml';
  return /\\[a-zA-Z]{2}/.test(source) ? 'latex' : 'text';
}

/** The file, and what checking it finds, at the places in the source that its entries came from. */
function finished(draft: Draft, from: ImportFormat): { text: string; findings: Finding[] } {
  if (!draft.at(['compartments'])) return { text: '', findings: [] };
  if (!draft.at(['time', 'end'])) {
    draft.set(['time', 'end'], DEFAULT_END);
    draft.annotate(['time'], { comment: 'The source gives no end time.' });
  }
  let text = writeDraft(draft);
  let checked = checkModel(text);
  const isRead = !draft.findings.some(({ problem }) => isError(problem));
  if (isRead && checked.model && proposeInfected(draft, checked.model)) {
    text = writeDraft(draft);
    checked = checkModel(text);
  }
  // Equations that were typed by hand have slips, such as a term that leaves with I_1 and arrives with I_2.
  const slips = isRead && from !== 'sbml' && checked.model ? modellingChecks(checked.model) : [];
  // After a fault in the source, those of the file would be its echoes.
  const findings = (isRead ? [...checked.diagnostics, ...slips] : []).map(({ severity, code, message, range }) => ({
    problem: { severity, code, message },
    range: draft.originOf(getLocation(text, range.start).path) ?? START,
  }));
  return { text, findings };
}

/** The errors come first, so that none is hidden. */
const fewest = (findings: readonly Finding[]): Finding[] =>
  findings.toSorted((a, b) => Number(isError(b.problem)) - Number(isError(a.problem))).slice(0, LIMITS.diagnostics);
