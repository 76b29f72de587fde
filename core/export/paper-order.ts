/** The panel's views put the answers first. A report follows a paper, which builds up to them. */
import type { Model } from '../model/model';
import type { Scenario } from '../model/scenario';
import { unsupported } from '../model/support';
import type { Block } from '../report/block';
import { paragraph } from '../report/builders';
import { ROOM } from '../report/derivation/line-breaks';
import {
  diseaseFreeStabilityBlocks,
  existenceBlocks,
  regionBlocks,
  thresholdBehaviourBlocks,
} from '../report/theorems';
import type { Chapter } from './chapters';

const atTheseValues = (section: Block): Block => ({
  ...section,
  ...(section.kind === 'section' && { title: 'At these values' }),
});

/** Says why a document has no equilibria, if the model's events are the reason. */
export function withoutEquilibria(model: Model): Block[] {
  const refused = unsupported(model, 'equilibria, bifurcation');
  return refused ? [paragraph(`The model has ${refused.feature}, so its equilibria are not studied.`)] : [];
}

export function inPaperOrder(chapters: readonly Chapter[], scenario: Scenario): Chapter[] {
  const left = new Map(chapters.map((chapter) => [chapter.id, chapter]));
  /** Takes the blocks with these ids out of a chapter, from any depth. */
  const take = (from: string, ...ids: string[]): Block[] => {
    const taken: Block[] = [];
    const without = (blocks: readonly Block[]): Block[] =>
      blocks.flatMap((block) => {
        if (!('id' in block && ids.includes(block.id)))
          return block.kind === 'section' ? { ...block, blocks: without(block.blocks) } : block;
        taken.push(block);
        return [];
      });
    const chapter = left.get(from);
    if (chapter) left.set(from, { ...chapter, blocks: without(chapter.blocks) });
    return taken;
  };
  const opened = (blocks: Block[]) => blocks.flatMap((block) => (block.kind === 'section' ? block.blocks : block));
  const made = (id: string, title: string, blocks: Block[]): Chapter[] =>
    blocks.length > 0 ? [{ id, title, blocks, diagnostics: [] }] : [];
  const whole = (...ids: string[]): Chapter[] => ids.flatMap((id) => left.get(id) ?? []);
  const blocksOf = (id: string): Block[] => left.get(id)?.blocks ?? [];

  // What stands before the model's equations qualifies them, as where only some are shown.
  const start = blocksOf('derivation').findIndex(({ kind }) => kind === 'section');
  const equations = [
    ...blocksOf('derivation').slice(0, start < 0 ? undefined : start),
    ...opened(take('derivation', 'model')),
  ];
  const problem = take('derivation', 'problem');
  const conditions = blocksOf('derivation');
  const sensitivity = take('overview', 'sensitivity');
  const effective = take('overview', 'effective-reproduction');
  const headline = take('overview', 'r0');
  const formula = blocksOf('thresholds');
  const hasHeadline = formula.some(({ kind }) => kind === 'headline');
  const inNumbers = take('overview', 'reproduction').map(atTheseValues);
  const [results, r0] = [
    [...blocksOf('overview'), ...effective],
    [...(hasHeadline ? [] : headline), ...formula, ...inNumbers],
  ];
  const ordered = [
    ...whole('diagram'),
    ...made('equations', 'Equations', equations),
    ...whole('inputs'),
    ...made('region', 'Positivity and boundedness', [
      ...regionBlocks(scenario, ROOM.page),
      ...take('equilibria', 'population').map(atTheseValues),
    ]),
    ...made('thresholds', 'The basic reproduction number', r0),
    ...made('disease-free', 'Stability of the disease-free state', diseaseFreeStabilityBlocks(scenario, ROOM.page)),
    ...whole('equilibria'),
    ...made('no-equilibria', 'Equilibria and bifurcations', withoutEquilibria(scenario.model)),
    ...made('bifurcation', 'Bifurcation', [
      ...thresholdBehaviourBlocks(scenario, ROOM.page),
      ...blocksOf('bifurcation'),
    ]),
    ...whole('phase-portrait', 'fit', 'posterior'),
    ...made('sensitivity', 'Sensitivity of R₀', sensitivity),
    ...whole('r0-map', 'parameter-sweep', 'uncertainty'),
    ...made(
      'derivation',
      'Optimal control',
      problem.length > 0 ? [...problem, ...existenceBlocks(scenario, ROOM.page), ...conditions] : [],
    ),
    ...made('overview', 'Results', results),
    ...whole('optimality', 'policies', 'compare', 'stochastic'),
  ];
  const placed = new Set(['derivation', ...ordered.map(({ id }) => id)]);
  return [...ordered, ...chapters.filter(({ id }) => !placed.has(id))];
}
