import { atBaseline } from '../control/objective';
import { optimumInRows } from '../control/rows';
import { exportProblems as problems } from '../diagnostics/catalogue/export';
import { diagnosticAt, type Diagnostic } from '../diagnostics/diagnostic';
import { UsageError } from '../diagnostics/errors';
import type { Model } from '../model/model';
import { createScenario, type ScenarioOptions } from '../model/scenario';
import { requireCompartments } from '../model/support';
import type { Block } from '../report/block';
import { standingAlone } from '../report/charts/theme';
import { diagnosticsOf, mainRun } from '../report/main/solve';
import { overviewContent, solveForView } from '../report/views/overview';
import type { Trajectory } from '../simulation/result';
import { inRows, timesOfRows, type RowOptions } from '../simulation/rows';
import { allChaptersOf, chaptersOf, itemsOf, reportOf, viewsFor, type Chapter, type ChapterRequest } from './chapters';
import { chartCsv, runCsv, tableCsv } from './csv';
import { drawFigure, FIGURE_WIDTH, sheetOf } from './figures';
import {
  ALL_ITEMS,
  EXPORT_FORMATS,
  fileNameFor,
  hasItems,
  isScriptFormat,
  type ExportFormat,
  type ExportResult,
} from './formats';
import { htmlPage } from './html';
import { latexDocument } from './latex/document';
import { undrawableIn } from './latex/text';
import { manuscriptOf } from './manuscript/manuscript';
import { inPaperOrder } from './paper-order';
import { proseOf, type Prose } from './prose';
import { exportSbml } from './sbml/export-sbml';
import { exportScript } from './scripts/export-script';

export interface ExportOptions extends ScenarioOptions, RowOptions {
  to: ExportFormat;
  /** For `csv` and `svg`: one table or figure by name, or `all`. By default it is `results`, the main run. */
  item?: string;
  /** Reads the data of a `fit`, given its path as the model writes it. */
  readFile?: (path: string) => Promise<Uint8Array>;
}

const MAX_LISTED_CHARACTERS = 20;

/** The model as a report, a manuscript, a script, SBML, tables or figures. It writes no file. Charts are drawn asynchronously. */
export function exportModel(model: Model, options: ExportOptions): Promise<ExportResult> {
  const { to, item, strategy, set, every, flowTotals, readFile = refuseToRead } = options;
  const host = { readFile, progress: () => undefined };
  return exportWith(model, to, item, { options: { strategy, set }, choices: {}, rows: { every, flowTotals }, host });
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
  const scenario = createScenario(model, request.options);
  const { warnings } = scenario;
  const hasRun = to === 'csv' && [MAIN_ITEM, BASELINE_ITEM, ALL_ITEMS].includes(item ?? MAIN_ITEM);
  if (timesOfRows(scenario, request.rows ?? {}) && !hasRun)
    throw new UsageError(`"every" applies only to the csv of a run: "${MAIN_ITEM}" and "${BASELINE_ITEM}".`);
  const { files, diagnostics } = await filesOf(model, to, item ?? MAIN_ITEM, request);
  const distinct = new Map([...warnings, ...diagnostics].map((each) => [`${each.range.start} ${each.message}`, each]));
  return { files, diagnostics: [...distinct.values()].filter(({ severity }) => severity !== 'info') };
}

async function filesOf(model: Model, to: ExportFormat, item: string, request: ChapterRequest): Promise<ExportResult> {
  const { options } = request;
  if (to === 'manuscript') requireCompartments(model);
  if (to === 'sbml' || isScriptFormat(to)) {
    const text = to === 'sbml' ? exportSbml(model, options) : exportScript(model, { ...options, to });
    return { files: [{ name: fileNameFor('model', to), text }], diagnostics: [] };
  }
  if (to === 'csv' || to === 'svg') {
    const { items, diagnostics } = await itemsFor(model, to, item, request);
    const files = [];
    for (const { name, text } of items) files.push({ name: fileNameFor(name, to), text: await text() });
    return { files, diagnostics: [...diagnostics] };
  }
  const { files, diagnostics } = await (to === 'manuscript'
    ? manuscriptOf(model, request)
    : reportFile(model, to, request));
  const undrawable = to === 'html' ? [] : undrawableIn(files[0].text).slice(0, MAX_LISTED_CHARACTERS);
  if (undrawable.length > 0) diagnostics.push(diagnosticAt(model.text, model.range, problems.undrawable(undrawable)));
  return { files, diagnostics };
}

const printed = (blocks: readonly Block[]): Block[] =>
  blocks.flatMap((block) => {
    if (block.kind === 'section') return { ...block, blocks: printed(block.blocks) };
    return block.kind === 'table' && block.fileOnly ? [] : block;
  });

async function reportFile(model: Model, to: 'html' | 'latex', request: ChapterRequest): Promise<ExportResult> {
  const chapters = (await allChaptersOf(model, request)).map((chapter) => ({
    ...chapter,
    blocks: printed(chapter.blocks),
  }));
  const report = await reportOf(model, inPaperOrder(chapters, createScenario(model, request.options)), request.options);
  const text = to === 'html' ? await htmlPage(report) : await latexDocument(report);
  const diagnostics = chapters.flatMap((chapter) => chapter.diagnostics);
  return { files: [{ name: fileNameFor('report', to), text }], diagnostics };
}

/** The tables and figures of a model, each as a CSV or an SVG file of its own. */
const MAIN_ITEM = 'results';
const BASELINE_ITEM = 'baseline';

interface Item {
  name: string;
  text: () => string | Promise<string>;
}

interface Items {
  items: Item[];
  diagnostics: readonly Diagnostic[];
}

const SHEET = { columns: 3, height: 130 };

/** Only the analyses that `wanted` needs are run. */
async function itemsFor(model: Model, format: 'csv' | 'svg', wanted: string, request: ChapterRequest): Promise<Items> {
  const main = (): Items => mainItems(model, format, request);
  const ofChapters = (chapters: readonly Chapter[]): Items => ({
    items: chapters.flatMap((chapter) => itemsIn(chapter, format, proseOf(model))),
    diagnostics: chapters.flatMap(({ diagnostics }) => diagnostics),
  });
  const all = async (): Promise<Items> => {
    const [first, others] = [main(), ofChapters(await allChaptersOf(model, request))];
    return { items: [...first.items, ...others.items], diagnostics: [...first.diagnostics, ...others.diagnostics] };
  };
  if (wanted === ALL_ITEMS) return all();

  const owners = viewsFor(model).filter(({ id }) => wanted.startsWith(`${id}.`));
  const found = owners.length > 0 ? ofChapters(await chaptersOf(model, owners, request)) : main();
  const items = found.items.filter(({ name }) => name === wanted);
  if (items.length > 0) return { ...found, items };
  const names = (owners.some(({ isOnRequest }) => isOnRequest) ? found : await all()).items.map(({ name }) => name);
  throw new UsageError(
    `The model has no ${format === 'csv' ? 'table' : 'figure'} "${wanted}". It has: ${names.join(', ')}.`,
  );
}

function mainItems(model: Model, format: 'csv' | 'svg', { options, choices, rows = {}, host }: ChapterRequest): Items {
  const solution = solveForView(model, { options, choices: {}, host });
  const diagnostics = diagnosticsOf(solution);
  if (format === 'csv') {
    const runs = [
      [MAIN_ITEM, mainRun(solution)],
      [BASELINE_ITEM, solution.baseline.value],
    ] as const;
    const { scenario, optimal, baseline } = solution;
    const textOf = (run: Trajectory): string => {
      if (run === optimal.value) return runCsv(optimumInRows(scenario, optimal.value, rows));
      return runCsv(inRows(run === baseline.value ? atBaseline(scenario, options.set) : scenario, run, rows));
    };
    return { items: runs.flatMap(([name, run]) => (run ? { name, text: () => textOf(run) } : [])), diagnostics };
  }
  const text = async () => {
    const { blocks } = overviewContent({ solution, comparisons: [] }, choices.overview ?? {});
    const charts = itemsOf(blocks).flatMap((block) => (block.kind === 'chart' && block.series ? block : []));
    const figures = await Promise.all(
      charts.map((chart) => drawFigure(standingAlone(chart, SHEET.height), 1.2 * FIGURE_WIDTH.small, proseOf(model))),
    );
    return `${sheetOf(figures, SHEET.columns).svg}\n`;
  };
  return { items: [{ name: MAIN_ITEM, text }], diagnostics };
}

function itemsIn({ id, blocks }: Chapter, format: 'csv' | 'svg', prose: Prose): Item[] {
  const taken = new Set<string>();
  return itemsOf(blocks).flatMap((block): Item | [] => {
    const name = `${id}.${freeName(block.id, taken)}`;
    if (block.kind === 'table') return format === 'csv' ? { name, text: () => tableCsv(block) } : [];
    if (format === 'csv') return block.drawing ? [] : { name, text: () => chartCsv(block) };
    return { name, text: async () => `${(await drawFigure(standingAlone(block), FIGURE_WIDTH.full, prose)).svg}\n` };
  });
}

/** A name that is safe in a file name, and unique even on file systems that ignore case. */
function freeName(id: string, taken: Set<string>): string {
  const plain = Array.from(id.replace(/[^\p{L}\p{N}_-]+/gu, '-'))
    .slice(0, 50)
    .join('');
  let name = plain;
  for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${plain}-${count}`;
  taken.add(name.toLowerCase());
  return name;
}
