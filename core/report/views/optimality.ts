import { notationOf } from '../../analysis/derivation/notation';
import { timeTitle } from '../../charts/axes';
import { convergenceCharts } from '../../charts/convergence';
import { colourAt } from '../../charts/palette';
import { smallMultiples } from '../../charts/time-series';
import type { Arc, OptimizeResult } from '../../control/result';
import { adjointName } from '../../expression/expression';
import type { Model } from '../../model/model';
import { formatNumber } from '../../text/format-number';
import type { Block, Section, TableBlock } from '../block';
import { formatTime } from '../main/controls';
import { captioned, mathsName, type Picture } from '../main/lines';
import { hasControlProblem } from '../main/solve';
import type { View, ViewContent } from '../view';
import { solveForView } from './overview';

const MOST_ADJOINTS = 24;
const ARC_NAMES: Record<Arc['kind'], string> = {
  min: 'at its minimum',
  max: 'at its maximum',
  interior: 'between its bounds',
  singular: 'on a singular arc',
};

/** The evidence that a control is optimal: how the solver ended, the arcs and the adjoints. */
export function optimalityContent({ solution: { scenario, optimal }, isSolving }: Picture): ViewContent {
  const result = optimal.value;
  if (!result) {
    const say = (text: string): ViewContent => ({
      inputs: [],
      blocks: [{ kind: 'paragraph', text }],
      diagnostics: optimal.errors,
    });
    if (!hasControlProblem(scenario)) return say('Adjoints need "controls" and an "objective".');
    if (isSolving) return say('Solving the optimal control.');
    return say(optimal.errors ? 'The optimal control could not be solved.' : 'Tick "Optimise" to see the adjoints.');
  }
  const convergence = convergenceCharts(result.history);
  const blocks: Block[] = [
    ...verdict(result),
    adjointsSection(scenario.model, result),
    {
      kind: 'section',
      id: 'convergence',
      title: 'Convergence',
      layout: 'grid',
      blocks: [...convergence, ...starts(result)],
    },
    { kind: 'section', id: 'arcs', title: 'Arcs of the controls', blocks: [arcTable(result)] },
  ];
  return { inputs: [], blocks, diagnostics: result.warnings };
}

function verdict({ converged, iterations, residual, errorEstimate }: OptimizeResult): Block[] {
  const steps = `${iterations} iteration${iterations === 1 ? '' : 's'}`;
  return [
    {
      kind: 'headline',
      id: 'residual',
      label: 'Residual',
      value: formatNumber(residual, 2),
      meaning: converged ? `Converged in ${steps}.` : `Not converged after ${steps}: this is no optimum.`,
      tone: converged ? 'good' : 'error',
    },
    {
      kind: 'headline',
      id: 'error',
      label: 'Error in J',
      value: formatNumber(errorEstimate, 2),
      meaning: 'Estimated, relative to J.',
    },
  ];
}

function adjointsSection(model: Model, { time, adjoints }: OptimizeResult): Section {
  const charts = model.compartments.slice(0, MOST_ADJOINTS).map(({ name, description }, i) => ({
    id: `adjoint-${name}`,
    ...captioned({ name: adjointName(name), description }),
    subject: { latex: notationOf(model).nameOf(adjointName(name)), text: adjointName(name) },
    xTitle: timeTitle(model),
    linearOnly: true,
    lines: [{ label: adjointName(name), colour: colourAt(i), x: time, y: adjoints[name] }],
  }));
  const count = model.compartments.length;
  const section = smallMultiples(
    'adjoints',
    `Adjoints${count > MOST_ADJOINTS ? ` (${MOST_ADJOINTS} of ${count})` : ''}`,
    charts,
  );
  const text = 'An adjoint is the rise in J that one more unit in its compartment would cause at that time.';
  return { ...section, blocks: [{ kind: 'paragraph', text }, ...section.blocks] };
}

function starts({ localOptima }: OptimizeResult): TableBlock[] {
  if (localOptima.length < 2) return [];
  const rows = localOptima.map((objective, k) => [k + 1, objective]);
  return [{ kind: 'table', id: 'starts', caption: 'Optima from several first guesses', columns: ['rank', 'J'], rows }];
}

function arcTable({ arcs, time }: OptimizeResult): TableBlock {
  const span = [time[0], time[time.length - 1]];
  return {
    kind: 'table',
    id: 'arc-table',
    caption: '',
    columns: ['control', 'from', 'to', 'is'],
    rows: Object.entries(arcs).flatMap(([name, list]) =>
      list.map(({ kind, from, to }) => [
        mathsName(name),
        formatTime(from, span),
        formatTime(to, span),
        ARC_NAMES[kind],
      ]),
    ),
  };
}

export const optimalityView: View = {
  id: 'optimality',
  title: 'Adjoints',
  appliesTo: ({ controls }) => controls.length > 0,
  render: (model, request) => optimalityContent({ solution: solveForView(model, request), comparisons: [] }),
};
