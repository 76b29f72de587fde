import { notationOf } from '../../analysis/derivation/notation';
import { meetsConstraints, type Iteration, type OptimizeResult } from '../../control/result';
import { adjointName } from '../../expression/latex-names';
import type { Model } from '../../model/model';
import { formatNumber } from '../../text/format-number';
import type { Block, ChartBlock, TableBlock } from '../block';
import { chart, headline, paragraph, section, table } from '../builders';
import { NUMBER_AXIS, quantity, timeAxis } from '../charts/axes';
import { colourAt } from '../charts/palette';
import { smallMultiples } from '../charts/time-series';
import { captionedSplit, chooseGrouping, keysOfGroups, plainLines } from '../groups/plots';
import { seriesOfKind, splitSeries } from '../groups/series';
import type { Picture } from '../main/lines';
import { hasControlProblem } from '../main/solve';
import { arcTable, effortOf } from '../tables/runs';
import type { View, ViewContent, ViewRequest } from '../view';
import { solveForView } from './overview';

const MAX_ADJOINTS = 24;
/** The arcs of more controls than this start folded. */
const MAX_OPEN_ARCS = 8;

/** The evidence that a control is optimal: how the solver ended, the arcs and the adjoints. */
export function optimalityContent(
  { solution: { scenario, optimal }, isSolving }: Picture,
  choices: ViewRequest['choices'] = {},
): ViewContent {
  const result = optimal.value;
  if (!result) {
    const say = (text: string): ViewContent => ({ inputs: [], blocks: [paragraph(text)], diagnostics: optimal.errors });
    if (!hasControlProblem(scenario)) return say('Adjoints need "controls" and an "objective".');
    if (isSolving) return say('Solving the optimal control.');
    return say(optimal.errors ? 'The optimal control could not be solved.' : 'Tick "Optimise" to see the adjoints.');
  }
  const convergence = convergenceCharts(result.history);
  const adjoints = adjointsSection(scenario.model, result, choices);
  const blocks: Block[] = [
    ...convergenceHeadlines(result),
    adjoints.block,
    ...section('convergence', 'Convergence', [...convergence, ...starts(result)], { layout: 'grid' }),
    ...section('arcs', 'Arcs of the controls', arcTable(result, '', scenario.model), {
      collapsed: result.optimised.length > MAX_OPEN_ARCS,
    }),
  ];
  return { inputs: adjoints.inputs, blocks, diagnostics: result.warnings };
}

function convergenceHeadlines(result: OptimizeResult): Block[] {
  const { converged, residual, errorEstimate } = result;
  const steps = effortOf(result);
  const ending = converged ? `Converged in ${steps}.` : `Not converged after ${steps}: this is not an optimum.`;
  return [
    headline('residual', 'Residual', formatNumber(residual, 2), ending, converged ? 'good' : 'error'),
    meetsConstraints(result)
      ? headline('error', 'Error in J', formatNumber(errorEstimate, 2), 'Estimated, relative to J.')
      : headline('error', 'Error in J', 'unknown', 'The constraints are not met.'),
  ];
}

function adjointsSection(model: Model, { time, adjoints }: OptimizeResult, choices: ViewRequest['choices']) {
  if (Object.keys(adjoints).length === 0)
    return { block: paragraph('No adjoints are found across events on conditions.'), inputs: [] };
  const all = seriesOfKind(model, 'compartment');
  // An adjoint is a value for each person, so those of groups do not add up.
  const shown = all.slice(0, MAX_ADJOINTS).map((series) => ({ ...series, isAdditive: false }));
  const { grouping, inputs } = chooseGrouping(shown, choices, 'adjoints');
  const splits = shown.map((series) => splitSeries({ ...series, name: adjointName(series.name) }, grouping));
  const charts = shown.map(({ name, description }, i) => ({
    id: `adjoint-${name}`,
    ...captionedSplit({ name: adjointName(name), description }, splits[i]),
    subject: { latex: notationOf(model).nameOf(adjointName(name)), text: adjointName(name) },
    ...timeAxis(model),
    linearOnly: true,
    lines: plainLines(splits[i], ([element]) => ({ x: time, y: adjoints[element] })),
  }));
  const title = `Adjoints${all.length > MAX_ADJOINTS ? ` (${MAX_ADJOINTS} of ${all.length})` : ''}`;
  const grid = smallMultiples('adjoints', title, charts);
  const text = 'An adjoint λ(t) is ∂J/∂x(t): the increase of J per unit added to its compartment at time t.';
  return { block: { ...grid, blocks: [paragraph(text), ...keysOfGroups(splits), ...grid.blocks] }, inputs };
}

function starts({ localOptima }: OptimizeResult): TableBlock[] {
  if (localOptima.length < 2) return [];
  const rows = localOptima.map((objective, k) => [k + 1, objective]);
  return table('starts', 'Optima from several initial guesses', ['rank', 'J'], rows);
}

export const optimalityView: View = {
  id: 'optimality',
  title: 'Adjoints',
  appliesTo: ({ controls }) => controls.length > 0,
  render: (model, request) =>
    optimalityContent({ solution: solveForView(model, request), comparisons: [] }, request.choices),
};

const MAX_POINTS = 200;

/** J, and the residual on a logarithmic scale, against the iteration. */
function convergenceCharts(history: readonly Iteration[]): ChartBlock[] {
  const stride = Math.ceil(history.length / MAX_POINTS);
  const kept = history.filter((_, k) => k % stride === 0 || k === history.length - 1);
  const chartOf = (field: 'objective' | 'residual', caption: string, isLogarithmic: boolean): ChartBlock => {
    const shown = kept.filter((step) => Number.isFinite(step[field]) && (!isLogarithmic || step[field] > 0));
    const data = { history: shown.map((step) => ({ iteration: step.iteration, value: step[field] })) };
    const scale = isLogarithmic ? { type: 'log' as const } : { zero: false };
    return chart(`convergence-${field}`, caption, data, {
      height: 110,
      data: { name: 'history' },
      mark: { type: 'line', color: colourAt(0), point: { color: colourAt(0), size: 18 } },
      encoding: {
        x: { ...quantity('iteration'), axis: { grid: false, tickMinStep: 1, tickCount: 5, format: 'd' } },
        y: { ...quantity('value'), title: null, scale, axis: { ...NUMBER_AXIS, tickCount: 4 } },
        tooltip: [{ field: 'iteration' }, { ...quantity('value'), title: caption, format: '.6~g' }],
      },
    });
  };
  return [chartOf('objective', 'J', false), chartOf('residual', 'Optimality residual', true)];
}
