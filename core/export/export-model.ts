import { exportProblems as problems } from '../diagnostics/catalogue/export';
import { diagnosticAt, type Diagnostic } from '../diagnostics/diagnostic';
import { UsageError } from '../diagnostics/errors';
import type { Model } from '../model/model';
import { createScenario, type ScenarioOptions } from '../model/scenario';
import { allChaptersOf, type ChapterRequest } from './chapters';
import { EXPORT_FORMATS, fileNameFor, hasItems, isScriptFormat, type ExportFormat } from './formats';
import { htmlPage } from './html/page';
import { itemsFor, MAIN_ITEM } from './items';
import { latexDocument } from './latex/document';
import { undrawableIn } from './latex/text';
import { reportOf } from './report';
import { exportScript } from './scripts/export-script';

export interface ExportOptions extends ScenarioOptions {
  to: ExportFormat;
  /** For `csv` and `svg`: one table or figure by name, or `all`. By default it is `results`, the main run. */
  item?: string;
  /** Reads the data of a `fit`, given its path as the model writes it. */
  readFile?: (path: string) => Promise<Uint8Array>;
}

export interface ExportResult {
  /** One, unless `item` is `all`. A name is a suggestion, without a folder. */
  files: { name: string; text: string }[];
  /** An error among them, such as a problem that did not converge, is stated in a report too. */
  diagnostics: Diagnostic[];
}

const MAX_LISTED_CHARACTERS = 20;

/** The model as a report, a script, tables or figures. It writes no file. Charts are drawn asynchronously. */
export function exportModel(model: Model, options: ExportOptions): Promise<ExportResult> {
  const { to, item, strategy, set, readFile = refuseToRead } = options;
  const host = { readFile, progress: () => undefined };
  return exportWith(model, to, item, { options: { strategy, set }, choices: {}, host });
}

const refuseToRead = (path: string): Promise<never> =>
  Promise.reject(new Error(`"${path}" was not read: no readFile was given.`));

/** Like `exportModel`, for a caller that has a host and the settings of the panel's tabs. */
export async function exportWith(
  model: Model,
  to: ExportFormat,
  item: string | undefined,
  request: ChapterRequest,
): Promise<ExportResult> {
  if (!EXPORT_FORMATS.includes(to)) throw new UsageError(`The format is one of ${EXPORT_FORMATS.join(', ')}.`);
  if (item !== undefined && !hasItems(to)) throw new UsageError('Only csv and svg have items to choose from.');
  // A wrong strategy or value is the caller's fault, not that of each chapter.
  const { warnings } = createScenario(model, request.options);
  const { files, diagnostics } = await filesOf(model, to, item ?? MAIN_ITEM, request);
  const distinct = new Map([...warnings, ...diagnostics].map((each) => [`${each.range.start} ${each.message}`, each]));
  return { files, diagnostics: [...distinct.values()].filter(({ severity }) => severity !== 'info') };
}

async function filesOf(model: Model, to: ExportFormat, item: string, request: ChapterRequest): Promise<ExportResult> {
  const { options } = request;
  if (isScriptFormat(to)) {
    return {
      files: [{ name: fileNameFor('model', to), text: exportScript(model, { ...options, to }) }],
      diagnostics: [],
    };
  }
  if (to === 'csv' || to === 'svg') {
    const { items, diagnostics } = await itemsFor(model, to, item, request);
    const files = [];
    for (const { name, text } of items) files.push({ name: fileNameFor(name, to), text: await text() });
    return { files, diagnostics: [...diagnostics] };
  }
  const chapters = await allChaptersOf(model, request);
  const report = await reportOf(model, chapters, options);
  const text = to === 'html' ? await htmlPage(report) : await latexDocument(report);
  const diagnostics = chapters.flatMap((chapter) => chapter.diagnostics);
  const undrawable = to === 'latex' ? undrawableIn(text).slice(0, MAX_LISTED_CHARACTERS) : [];
  if (undrawable.length > 0) diagnostics.push(diagnosticAt(model.text, model.range, problems.undrawable(undrawable)));
  return { files: [{ name: fileNameFor('report', to), text }], diagnostics };
}
