import { strategiesToCompare } from '../../analysis/cost-effectiveness/candidates';
import { compare } from '../../analysis/cost-effectiveness/compare';
import type { CompareResult } from '../../analysis/cost-effectiveness/result';
import type { Model } from '../../model/model';
import type { Block } from '../block';
import { paragraph, section } from '../builders';
import { costEffectivenessPlane, overlays, willingnessBands } from '../comparison/charts';
import {
  columnDefinitions,
  comparisonHeadline,
  narrowTables,
  rankingSections,
  willingnessTable,
} from '../comparison/tables';
import type { View, ViewContent, ViewInput, ViewRequest } from '../view';

/** More curves than this cannot be told apart in a small plot. The user can tick the others. */
const MAX_DRAWN_BY_DEFAULT = 7;
/** A longer table of words starts folded, or it would bury the plots below it. */
const MAX_OPEN_ROWS = 10;
const DRAWN_INPUT = 'drawn';

const NOTHING_TO_COMPARE =
  'There is nothing to compare yet. Add "controls", each with a "cost", and an "objective": every combination is then solved and ranked. Or name your own under "strategies".';

export const compareView: View = {
  id: 'compare',
  title: 'Compare',
  appliesTo: (model) => model.strategies.length > 0 || model.controls.length > 0,
  render,
};

/** The strategy that is picked for the other tabs does not narrow this one. */
function render(model: Model, { options: { set }, choices, host }: ViewRequest): ViewContent {
  if (strategiesToCompare(model, { set }).length === 0) {
    return { inputs: [], blocks: [paragraph(NOTHING_TO_COMPARE)] };
  }
  const result = compare(model, {
    set,
    onStrategy: ({ name, index, count }) => host.progress(index / count, `Solving ${name}`),
  });
  const { drawn, inputs } = chooseDrawn(result, choices[DRAWN_INPUT]);
  const figures = { result, model, drawn };
  const worth = [costEffectivenessPlane(figures), ...willingnessBands(figures), willingnessTable(result)];
  const { numbers, words } = narrowTables(result);
  const blocks: Block[] = [
    comparisonHeadline(result),
    ...section('worth', 'What is worth its cost', worth),
    ...section('numbers', 'Costs and effects', [numbers, columnDefinitions(result, model)]),
    ...section('standing', 'Dominance', [words], { collapsed: words.rows.length > MAX_OPEN_ROWS }),
    ...overlays(figures),
    ...rankingSections(result),
  ];
  return { inputs, blocks, diagnostics: result.warnings };
}

/** The field joins its choices with commas, so they must hold none. */
const choiceOf = (name: string): string => name.replaceAll(',', ';').trim();

/** The frontier, then the best of the rest. If not all fit, only one of each set of tied strategies is kept. */
function leadingStrategies({ strategies, ranking, frontier, baseline }: CompareResult): string[] {
  if (ranking.length <= MAX_DRAWN_BY_DEFAULT) return ranking;
  const skipped = new Set([baseline.name]);
  for (const { name, tiedWith } of strategies) {
    if (name === baseline.name || !skipped.has(name)) for (const tied of tiedWith) skipped.add(tied);
  }
  return [...new Set([...frontier, ...ranking])].filter((name) => !skipped.has(name)).slice(0, MAX_DRAWN_BY_DEFAULT);
}

/** Those that the user ticked, or else the leading ones. */
function chooseDrawn(result: CompareResult, ticked = ''): { drawn: string[]; inputs: ViewInput[] } {
  const { strategies, ranking } = result;
  const solved = strategies.map(({ name }) => name).filter((name) => ranking.includes(name));
  const chosen = solved.filter((name) => ticked.split(',').includes(choiceOf(name)));
  const first = leadingStrategies(result);
  const drawn = chosen.length > 0 ? chosen : solved.filter((name) => first.includes(name));
  const input: ViewInput = {
    kind: 'several',
    id: DRAWN_INPUT,
    label: 'Strategies drawn',
    section: 'outcomes',
    choices: solved.map(choiceOf),
    value: drawn.map(choiceOf).join(),
  };
  return { drawn, inputs: solved.length > 1 ? [input] : [] };
}
