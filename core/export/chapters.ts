/** The contents of a report: each view that applies to the model, as blocks. */
import type { Host } from '../analysis/host';
import { exportProblems as problems } from '../diagnostics/catalogue/export';
import { diagnosticAt, type Diagnostic } from '../diagnostics/diagnostic';
import { EpisweepError } from '../diagnostics/errors';
import { LIMITS } from '../limits';
import type { Model } from '../model/model';
import type { ScenarioOptions } from '../model/scenario';
import { termsOf } from '../model/size';
import type { Block, ChartBlock, TableBlock } from '../report/block';
import { paragraph } from '../report/builders';
import type { View, ViewInput } from '../report/view';
import { VIEWS } from '../report/views';
import { derivationFor } from '../report/views/derivation';
import { diagramView } from '../report/views/diagram';
import { inputsView } from '../report/views/inputs';
import { optimalityView } from '../report/views/optimality';
import { overviewView } from '../report/views/overview';
import type { RowOptions } from '../simulation/rows';
import { drawFigure, FIGURE_WIDTH, type Figure } from './figures';
import { proseOf, type Prose } from './prose';
import { provenanceOf } from './provenance';

export interface Chapter {
  id: string;
  title: string;
  blocks: Block[];
  diagnostics: readonly Diagnostic[];
}

export interface ChapterRequest {
  options: ScenarioOptions;
  /** What was entered in each view's fields, by view id. */
  choices: Readonly<Partial<Record<string, Readonly<Record<string, string>>>>>;
  /** For the CSV of a run. */
  rows?: RowOptions;
  host: Host;
}

/** The panel's tab of theorems is no chapter: `inPaperOrder` puts each where it belongs. */
export function viewsFor(model: Model): View[] {
  const opening = [diagramView, inputsView, derivationFor('page'), overviewView, optimalityView];
  const others = VIEWS.filter(({ id }) => id !== 'theorems' && !opening.some((view) => view.id === id));
  return [...opening, ...others].filter((view) => view.appliesTo(model));
}

export const isLarge = (model: Model): boolean =>
  model.compartments.length > LIMITS.fullReportCompartments || termsOf(model) > LIMITS.fullReportTerms;

/** Every chapter that applies, or for a large model those that solve it only once. */
export async function allChaptersOf(model: Model, request: ChapterRequest): Promise<Chapter[]> {
  const isFilledIn = ({ id }: View) => Object.keys(request.choices[id] ?? {}).length > 0;
  const views = viewsFor(model).filter((view) => !view.isOnRequest || isFilledIn(view));
  const omitted = isLarge(model) ? views.filter((view) => VIEWS.includes(view)) : [];
  const kept = views.filter((view) => !omitted.includes(view));
  const chapters = await chaptersOf(model, kept, request);
  if (omitted.length === 0) return chapters;
  const note = diagnosticAt(model.text, model.range, problems.tooLargeForAll(omitted.map(({ title }) => title)));
  return [...chapters, { id: 'omitted', title: 'Left out', blocks: [paragraph(note.message)], diagnostics: [note] }];
}

export async function chaptersOf(model: Model, views: readonly View[], request: ChapterRequest): Promise<Chapter[]> {
  const chapters: Chapter[] = [];
  const said = new Set<string>();
  for (const [index, view] of views.entries()) {
    const progress = (fraction: number) => request.host.progress((index + fraction) / views.length, view.title);
    progress(0);
    chapters.push(await chapterOf(model, view, { ...request, host: { ...request.host, progress } }, said));
  }
  return chapters;
}

/** A view that fails keeps its place, and says why. A remark that an earlier chapter has `said` is not repeated. */
async function chapterOf(
  model: Model,
  view: View,
  { options, choices, host }: ChapterRequest,
  said: Set<string>,
): Promise<Chapter> {
  const { id, title } = view;
  const failed = (reason: string, errors: readonly Diagnostic[]): Chapter => {
    const warning = diagnosticAt(model.text, errors.at(0)?.range ?? model.range, problems.chapterFailed(title, reason));
    const blocks = [paragraph(`This could not be computed. ${reason}`, 'error')];
    // Without its main results an export has failed; without a side analysis it is only incomplete.
    return { id, title, blocks, diagnostics: view === overviewView ? errors : [warning] };
  };
  try {
    const content = await view.render(model, { options, choices: choices[id] ?? {}, host });
    const { blocks, inputs, diagnostics = [], failure } = content;
    if (failure !== undefined) return failed(failure, diagnostics);
    // The diagram's only field sets its direction.
    const settings = view === diagramView ? [] : settingsOf(inputs);
    for (const text of paragraphsOf(blocks)) said.add(text);
    const notes = diagnostics.flatMap(({ severity, message }) => {
      if (said.has(message)) return [];
      said.add(message);
      return paragraph(message, severity === 'info' ? undefined : severity);
    });
    const shown = blocks.filter((block) => !isPlaceholder(block));
    return { id, title, blocks: [...notes, ...settings, ...shown], diagnostics };
  } catch (error) {
    if (!(error instanceof EpisweepError)) throw error;
    return failed(error.message, error.diagnostics);
  }
}

const paragraphsOf = (blocks: readonly Block[]): string[] =>
  blocks.flatMap((block) =>
    block.kind === 'section' ? paragraphsOf(block.blocks) : block.kind === 'paragraph' ? block.text : [],
  );

/** A headline without a value tells the user what to add to the model. A report leaves it out. */
const isPlaceholder = (block: Block): boolean => block.kind === 'headline' && block.value === '–';

/** The fields above a view decide its numbers, so a report states them. Those of one section only pick its plots. */
function settingsOf(inputs: readonly ViewInput[]): Block[] {
  const settings = inputs.filter(({ value, section }) => value !== '' && section === undefined);
  if (settings.length === 0) return [];
  return [paragraph(`Settings. ${settings.map(({ label, value }) => `${label}: ${value}`).join('; ')}.`)];
}

/** Every table and figure, those inside sections too. */
export function itemsOf(blocks: readonly Block[]): (TableBlock | ChartBlock)[] {
  return blocks.flatMap((block) => {
    if (block.kind === 'section') return itemsOf(block.blocks);
    return block.kind === 'table' || block.kind === 'chart' ? block : [];
  });
}

/** All that the HTML page and the LaTeX document show, with the charts already drawn. */
export interface Report {
  title: string;
  /** The model's description and source. */
  introduction: string[];
  provenance: string;
  chapters: readonly Chapter[];
  figures: ReadonlyMap<ChartBlock, Figure>;
  prose: Prose;
}

export async function reportOf(model: Model, chapters: readonly Chapter[], options: ScenarioOptions): Promise<Report> {
  const prose = proseOf(model);
  const figures = new Map<ChartBlock, Figure>();
  const draw = async (blocks: readonly Block[], isGrid: boolean): Promise<void> => {
    const isSmall = isGrid && blocks.filter(({ kind }) => kind === 'chart').length > 1;
    for (const block of blocks) {
      if (block.kind === 'section') await draw(block.blocks, block.layout === 'grid');
      if (block.kind === 'chart')
        figures.set(block, await drawFigure(block, isSmall ? FIGURE_WIDTH.small : FIGURE_WIDTH.full, prose));
    }
  };
  for (const { blocks } of chapters) await draw(blocks, false);
  return {
    title: model.name ?? 'A compartmental model',
    introduction: [model.description ?? [], model.source ? `Source: ${model.source}` : []].flat(),
    provenance: provenanceOf(model, options).join(' '),
    chapters,
    figures,
    prose,
  };
}

/** What follows the name with which a chart's caption starts. */
export const afterSubject = ({ caption, subject }: ChartBlock): string => caption.slice(subject?.text.length ?? 0);
