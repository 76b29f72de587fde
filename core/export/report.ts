import type { Model } from '../model/model';
import type { ScenarioOptions } from '../model/scenario';
import type { Block, ChartBlock } from '../report/block';
import type { Chapter } from './chapters';
import { drawFigure, FIGURE_WIDTH, type Figure } from './figures';
import { proseOf, type Prose } from './prose';
import { provenanceOf } from './provenance';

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
    provenance: provenanceOf(options).join(' '),
    chapters,
    figures,
    prose,
  };
}

/** What follows the name with which a chart's caption starts. */
export const afterSubject = ({ caption, subject }: ChartBlock): string => caption.slice(subject?.text.length ?? 0);
