import { exportProblems } from '../diagnostics/catalogue/export';
import { diagnosticAt, type Diagnostic } from '../diagnostics/diagnostic';
import type { Model } from '../model/model';
import { matlabStem } from './scripts/matlab';

export const SCRIPT_FORMATS = ['python', 'matlab', 'r'] as const;
export const EXPORT_FORMATS = ['html', 'latex', 'manuscript', ...SCRIPT_FORMATS, 'csv', 'svg', 'sbml'] as const;
export type ScriptFormat = (typeof SCRIPT_FORMATS)[number];
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

const ENDINGS: Record<ExportFormat, string> = {
  html: 'html',
  latex: 'tex',
  manuscript: 'tex',
  python: 'py',
  matlab: 'm',
  r: 'R',
  csv: 'csv',
  svg: 'svg',
  sbml: 'xml',
};

export const isScriptFormat = (format: string): format is ScriptFormat =>
  SCRIPT_FORMATS.some((each) => each === format);

export const ALL_ITEMS = 'all';
export const MANUSCRIPT_FILE = 'main.tex';

/** Whether a model has several files of this format: one for each table or figure. */
export const hasItems = (format: ExportFormat): boolean => format === 'csv' || format === 'svg';

export const fileNameFor = (stem: string, format: ExportFormat): string =>
  `${format === 'matlab' ? matlabStem(stem) : stem}.${ENDINGS[format]}`;

/** For a file whose name the user chose. */
export function fileNameWarnings(model: Model, name: string, format: ExportFormat): Diagnostic[] {
  if (format !== 'matlab') return [];
  const better = fileNameFor(name.replace(/\.[^.]*$/, ''), format);
  return better === name ? [] : [diagnosticAt(model.text, model.range, exportProblems.matlabFileName(name, better))];
}

export interface ExportResult {
  /** One, unless `item` is `all`, and its name is a suggestion. A manuscript's files, `main.tex` first, need their paths. */
  files: { name: string; text: string }[];
  /** An error among them, such as a problem that did not converge, is stated in a report too. */
  diagnostics: Diagnostic[];
}
