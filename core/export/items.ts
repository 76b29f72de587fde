/** The tables and figures of a model, each as a CSV or an SVG file of its own. */
import type { Diagnostic } from '../diagnostics/diagnostic';
import { UsageError } from '../diagnostics/errors';
import type { Model } from '../model/model';
import { standingAlone } from '../report/charts/standing-alone';
import { diagnosticsOf, mainRun } from '../report/main/solve';
import { overviewContent, solveForView } from '../report/views/overview';
import { allChaptersOf, chaptersOf, itemsOf, viewsFor, type Chapter, type ChapterRequest } from './chapters';
import { chartCsv, runCsv, tableCsv } from './csv';
import { drawFigure, FIGURE_WIDTH, sheetOf } from './figures';
import { ALL_ITEMS } from './formats';
import { proseOf, type Prose } from './prose';

export const MAIN_ITEM = 'results';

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
export async function itemsFor(
  model: Model,
  format: 'csv' | 'svg',
  wanted: string,
  request: ChapterRequest,
): Promise<Items> {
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
  const names = (await all()).items.map(({ name }) => name);
  throw new UsageError(
    `The model has no ${format === 'csv' ? 'table' : 'figure'} "${wanted}". It has: ${names.join(', ')}.`,
  );
}

function mainItems(model: Model, format: 'csv' | 'svg', { options, choices, host }: ChapterRequest): Items {
  const solution = solveForView(model, { options, choices: {}, host });
  const diagnostics = diagnosticsOf(solution);
  if (format === 'csv') {
    const runs = [
      [MAIN_ITEM, mainRun(solution)],
      ['baseline', solution.baseline.value],
    ] as const;
    return { items: runs.flatMap(([name, run]) => (run ? { name, text: () => runCsv(run) } : [])), diagnostics };
  }
  const text = async () => {
    const { blocks } = overviewContent({ solution, comparisons: [] }, choices.overview ?? {});
    const charts = itemsOf(blocks).flatMap((block) => (block.kind === 'chart' && block.series ? block : []));
    const figures = await Promise.all(
      charts.map((chart) => drawFigure(standingAlone(chart, SHEET.height), 1.2 * FIGURE_WIDTH.small, proseOf(model))),
    );
    return `${sheetOf(figures, SHEET.columns)}\n`;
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
