export const SCRIPT_FORMATS = ['python', 'matlab', 'r'] as const;
export const EXPORT_FORMATS = ['html', 'latex', 'manuscript', ...SCRIPT_FORMATS, 'csv', 'svg'] as const;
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
};

export const isScriptFormat = (format: string): format is ScriptFormat =>
  SCRIPT_FORMATS.some((each) => each === format);

export const ALL_ITEMS = 'all';
export const MANUSCRIPT_FILE = 'main.tex';

/** Whether a model has several files of this format: one for each table or figure. */
export const hasItems = (format: ExportFormat): boolean => format === 'csv' || format === 'svg';

/** MATLAB runs a file only if its name is an identifier. */
export function fileNameFor(stem: string, format: ExportFormat): string {
  const name = format === 'matlab' ? stem.replace(/\W/g, '_').replace(/^(?![A-Za-z])/, 'model_') : stem;
  return `${name}.${ENDINGS[format]}`;
}
