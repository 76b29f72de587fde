import { backwardBifurcation } from '../../analysis/bifurcation/backward';
import { distinct } from '../../collections';
import { hasUnknowns } from '../../control/optimize';
import { isOptimised, type OptimizeResult } from '../../control/result';
import { splitElement, splitName } from '../../expression/latex-names';
import { bareName } from '../../model/arrays';
import type { Compartment, Model } from '../../model/model';
import { formatNumber } from '../../text/format-number';
import type { Block, Cell, Headline, Section } from '../block';
import { paragraph, section } from '../builders';
import { timeAxis } from '../charts/axes';
import { GREY } from '../charts/palette';
import { smallMultiples, type TimeSeriesOptions } from '../charts/time-series';
import { matrixCharts } from '../groups/matrices';
import { seriesOf } from '../groups/series';
import { backwardBifurcationBlocks } from '../long-run/bifurcation-blocks';
import { baselineCaveat } from '../main/baseline-caveat';
import { compartmentsSection } from '../main/compartments';
import { constraintsSection } from '../main/constraints';
import { controlsContent } from '../main/controls';
import { firingsSection } from '../main/firings';
import { keyOf, linesOf, sumOf, type Picture } from '../main/lines';
import { chosenBlocks } from '../main/policies';
import { R0_TONES, readR0 } from '../main/r0-reading';
import { reproductionContent } from '../main/reproduction';
import {
  diagnosticsOf,
  hasControlProblem,
  requireRun,
  solveUncontrolled,
  sharedOptimum,
  withOptimalControl,
  type Solution,
} from '../main/solve';
import type { View, ViewContent, ViewRequest } from '../view';

/** The answers first, then the plots, then what R0 rests on. */
export function overviewContent(picture: Picture, choices: ViewRequest['choices']): ViewContent {
  const { scenario, optimal } = picture.solution;
  const controls = controlsContent(picture, choices);
  const compartments = compartmentsSection(picture, choices);
  const reproduction = reproductionContent(picture, choices);
  return {
    inputs: [...controls.inputs, ...compartments.inputs, ...reproduction.inputs],
    blocks: [
      ...headlines(picture),
      ...chosenBlocks(optimal.value, scenario),
      ...backwardBlocks(picture),
      ...comparisonTable(picture),
      ...controls.blocks,
      ...constraintsSection(picture),
      ...sumsSection(picture),
      compartments.section,
      ...firingsSection(picture.solution),
      ...reproduction.blocks,
      ...section('matrices', 'Matrices', matrixCharts(scenario)),
    ],
    // The blocks say the rest in its place.
    diagnostics: diagnosticsOf(picture.solution).filter(({ severity }) => severity !== 'info'),
  };
}

/** The models in which the last search found no backward bifurcation. */
const seemForward = new WeakSet<Model>();

/** For those the search waits until the optimum is there, since it takes as long as all the rest of a preview. */
function backwardBlocks({ solution: { scenario, r0 }, isSolving }: Picture): Block[] {
  if (!r0.value || (isSolving && seemForward.has(scenario.model))) return [];
  const found = backwardBifurcation(scenario);
  if (found) seemForward.delete(scenario.model);
  else seemForward.add(scenario.model);
  return backwardBifurcationBlocks(found);
}

export function solveForView(model: Model, { options, host }: ViewRequest): Solution {
  const onIteration = () => host.progress(0, 'Solving the optimal control');
  return requireRun(withOptimalControl(solveUncontrolled(model, options), { onIteration }, sharedOptimum));
}

export const overviewView: View = {
  id: 'overview',
  title: 'Results',
  appliesTo: () => true,
  render: (model, request) =>
    overviewContent({ solution: solveForView(model, request), comparisons: [] }, request.choices),
};

type Answer = Pick<Headline, 'value' | 'meaning' | 'tone'>;

const NONE = '–';

function headlines(picture: Picture): Headline[] {
  return [
    { kind: 'headline', id: 'r0', label: 'R₀', ...r0Answer(picture.solution) },
    { kind: 'headline', id: 'objective', label: 'J', ...objectiveAnswer(picture) },
  ];
}

function r0Answer({ r0: { value: result, errors } }: Solution): Answer {
  if (errors) return { value: NONE, meaning: 'This model has no R₀. The warning says why.', tone: 'warning' };
  if (!result) return { value: NONE, meaning: 'Mark the compartments that carry infection with "infected": true.' };
  const { value, verdict, sentence } = readR0(result);
  return { value, meaning: sentence, tone: R0_TONES[verdict] };
}

function objectiveAnswer({ solution: { scenario, optimal }, isSolving }: Picture): Answer {
  if (isSolving) return { value: '…', meaning: 'Solving the optimal control.' };
  if (!hasUnknowns(scenario)) {
    return { value: NONE, meaning: 'Add "controls" and an "objective" to find the best intervention.' };
  }
  if (!hasControlProblem(scenario)) return { value: NONE, meaning: 'Add an "objective" for the controls to minimise.' };
  if (optimal.errors) return { value: 'not solved', meaning: 'The error says why.', tone: 'error' };
  if (!optimal.value) return { value: NONE, meaning: 'Simulation only: the controls are not optimised.' };
  const { converged, objective } = optimal.value;
  if (!isOptimised(optimal.value)) {
    const baseline = formatNumber(optimal.value.baselineObjective ?? NaN);
    return {
      value: formatNumber(objective),
      meaning: `This strategy optimises nothing. The baseline has ${baseline}${baselineCaveat(optimal.value)}.`,
    };
  }
  if (converged) return { value: formatNumber(objective), ...againstBaseline(optimal.value, scenario.model) };
  const meaning = `The plots show the last iterate, with J = ${formatNumber(objective)}. It is not the optimum.`;
  return { value: 'not converged', meaning, tone: 'error' };
}

function againstBaseline(result: OptimizeResult, model: Model): Omit<Answer, 'value'> {
  const { objective, baselineObjective } = result;
  if (baselineObjective === null) return { meaning: 'Optimal. The baseline run fails, so it has no J.' };
  const baseline = formatNumber(baselineObjective);
  const caveat = baselineCaveat(result);
  if (caveat) return { meaning: `Optimal. The baseline has ${baseline}${caveat}.` };
  if (formatNumber(objective) === baseline) return { meaning: 'Optimal, and the same as the baseline to four digits.' };
  const { maximize } = model.objective;
  if (maximize ? objective < baselineObjective : objective > baselineObjective) {
    return {
      meaning: `The ${maximize ? 'most' : 'least'} that the bounds and fixed policies allow. The baseline has ${baseline}.`,
    };
  }
  if (maximize || objective < 0 || baselineObjective <= 0)
    return { meaning: `Optimal, against ${baseline} at baseline.`, tone: 'good' };
  const saving = 100 * (1 - objective / baselineObjective);
  const percent = formatNumber(saving, 3) === '100' && objective > 0 ? 'over 99.9' : formatNumber(saving, 3);
  return { meaning: `Optimal: ${percent}% below the baseline's ${baseline}.`, tone: 'good' };
}

const MAX_GROUPS = 12;

/** R0 and J beside those of the pinned results and overlaid files. */
export function comparisonTable({ solution, comparisons }: Picture): Block[] {
  if (comparisons.length === 0) return [];
  const objective = ({ optimal: { value } }: Solution): Cell =>
    value ? (value.converged ? value.objective : 'not converged') : null;
  const all = [{ label: 'Now', solution }, ...comparisons];
  const rows = all.map((each) => [each.label, each.solution.r0.value?.r0 ?? null, objective(each.solution)]);
  const columns = ['', { latex: 'R_0', text: 'R0' }, { latex: 'J', text: 'J' }];
  const { unit, calendar } = solution.scenario.model.time;
  const warnings = comparisons.flatMap(({ label, solution: { scenario } }): Block[] => {
    const { unit: other, calendar: own } = scenario.model.time;
    if (calendar && own && own.origin !== calendar.origin)
      return [paragraph(`${label} starts on ${own.origin}. The plots draw it from ${calendar.origin}.`, 'warning')];
    const text = `Time in ${label} is counted by the ${other ?? ''}, not the ${unit ?? ''}. The plots do not convert it.`;
    return unit && other && other !== unit ? [paragraph(text, 'warning')] : [];
  });
  const shown = new Set(solution.r0.value?.warnings.map(({ message }) => message));
  const cautions = comparisons.flatMap(({ label, solution: { r0 } }) =>
    (r0.value?.warnings ?? [])
      .filter(({ message }) => !shown.has(message))
      .map(({ message, severity }) => paragraph(`${label}: ${message}`, severity === 'info' ? undefined : severity)),
  );
  return [{ kind: 'table', id: 'comparisons', caption: '', columns, rows }, ...warnings, ...cautions];
}

/** If an overlaid model has other compartments, plots sums that both have, such as S against S_C + S_A. */
function sumsSection(picture: Picture): Section[] {
  const { model } = picture.solution.scenario;
  const others = picture.comparisons.map(({ solution }) => solution.scenario.model);
  const members = ({ compartments }: Model, belongs: (compartment: Compartment) => boolean) =>
    compartments.filter(belongs).map(({ name }) => name);
  const isDividedOtherwise = (belongs: (compartment: Compartment) => boolean) =>
    others.some((other) => {
      const [ours, theirs] = [members(model, belongs), members(other, belongs)];
      return ours.length > 0 && theirs.length > 0 && ours.toSorted().join() !== theirs.toSorted().join();
    });
  const baseOf = ({ name }: Compartment) => splitName(splitElement(name)[0]).base;
  const bases = new Set(model.compartments.map(baseOf));
  const groups = [
    ...Array.from(bases, (base) => ({
      title: `All ${base}`,
      belongs: (compartment: Compartment) => baseOf(compartment) === base,
    })),
    { title: 'All infected', belongs: ({ infected }: Compartment) => infected },
  ].filter(({ belongs }) => isDividedOtherwise(belongs));
  if (groups.length === 0) return [];

  const partsOf = (belongs: (compartment: Compartment) => boolean) =>
    distinct(members(model, belongs).map((name) => bareName(model, name)));
  const charts = groups.slice(-MAX_GROUPS).map(({ title, belongs }): TimeSeriesOptions => ({
    id: `sum-${title}`,
    caption: `${title}: ${partsOf(belongs).join(' + ')}`,
    ...timeAxis(model),
    lines: linesOf(picture, seriesOf(model).get(partsOf(belongs)[0])?.colour ?? GREY, (run, { scenario }) =>
      sumOf(run, members(scenario.model, belongs)),
    ),
  }));
  const grid = smallMultiples('sums', 'Sums that the models share', charts);
  return [{ ...grid, blocks: [...keyOf(picture), ...grid.blocks] }];
}
