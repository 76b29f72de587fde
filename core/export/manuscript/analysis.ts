/** The sections on the model and its mathematics: the equations and the equilibria. */
import { bifurcation } from '../../analysis/bifurcation/bifurcation';
import type { SpecialPoint } from '../../analysis/bifurcation/result';
import { deriveWithIndices } from '../../analysis/derivation/derivation';
import { notationOf } from '../../analysis/derivation/notation';
import { formulasIn, listedStatement } from '../../analysis/derivation/statement';
import { equilibriaOfScenario } from '../../analysis/equilibria/equilibria';
import type { Equilibrium } from '../../analysis/equilibria/result';
import { variableNames } from '../../analysis/variable';
import { namesOf } from '../../collections';
import { LIMITS } from '../../limits';
import { arrayNamed } from '../../model/arrays';
import type { Model } from '../../model/model';
import type { ChartBlock, Inline } from '../../report/block';
import { paragraph, phrase, prose } from '../../report/builders';
import { DIAGRAM_KEY, diagramChart } from '../../report/charts/diagram';
import { historyBlocks } from '../../report/derivation/delay-blocks';
import { eventBlocks, periodBlocks } from '../../report/derivation/event-blocks';
import { indexSets } from '../../report/derivation/indices';
import { ROOM } from '../../report/derivation/line-breaks';
import { levelsOf, subjectsOf } from '../../report/derivation/names';
import { systemBlocks } from '../../report/derivation/problem-sections';
import { Typesetter } from '../../report/derivation/typesetter';
import { arrowsOf } from '../../report/diagram/arrows';
import { drawnCompartments } from '../../report/diagram/parts';
import { layOut } from '../../report/diagram/layout';
import { matrixCharts } from '../../report/groups/matrices';
import { bifurcationBlocks, canDrawAgainstR0, quantitiesOf } from '../../report/long-run/bifurcation-blocks';
import { cite } from '../../report/references';
import { arrayColumns, gridTables, namesByArray, totalIn } from '../../report/tables/groups';
import { tablesOf } from '../../report/tables/inputs';
import { diseaseFreeStabilityBlocks, endemicBlocks, thresholdBehaviourBlocks } from '../../report/theorems';
import { invasionBlocks } from '../../report/theorems/invasion';
import { isAutonomous, rangeFrom } from '../../report/views';
import { LISTED } from '../../report/views/derivation';
import { counted } from '../../text/list';
import { isLarge } from '../chapters';
import { withoutEquilibria } from '../paper-order';
import { DRAWING_SCALE, TEXT_BLOCK } from './figures';
import {
  chartsIn,
  equality,
  float,
  floatsOf,
  keyIn,
  listOf,
  maths,
  numeral,
  passage,
  R0,
  ref,
  refsTo,
  subsection,
  tableOf,
  type Float,
  type Item,
  type Study,
} from './study';

const EXACT_DIGITS = 10;
/** A longer table of a parameter over time is data, and stays in the model file. */
const MOST_TIMES = 30;
const MOST_CELLS = 36;

export function modelItems(study: Study): Item[] {
  const { model, scenario } = study;
  const { compartments, controls, time } = model;
  const { problem, templates, statement: indexed, conditions } = deriveWithIndices(scenario);
  const shown = [...compartments.keys()].slice(0, indexed ? undefined : LIMITS.fullReportCompartments);
  const statement = indexed ?? listedStatement(problem, scenario, shown);
  const scope = indexed && templates?.scope;
  const typeset = new Typesetter(notationOf(model), ROOM.page, scope);
  const tables = tablesOf(scenario).filter(({ fileOnly }) => !fileOnly);
  const has = (id: string) => tables.some((table) => table.id === id);
  /** The table of that id, and those that give its arrays by group. */
  const tabled = (id: string, caption: string): Float[] =>
    tables.flatMap((table) => {
      if (table.id === id) return float(id, caption, table);
      return table.id.startsWith(`${id}-`) ? floatsOf([table]) : [];
    });
  const [states, parameters, bounds] = [
    tabled('compartments', 'The compartments and their initial values.'),
    tabled('parameters', 'The parameters and their values.'),
    tabled('controls', 'The controls, their bounds, their baseline values and their costs per unit of time.'),
  ];
  // A small matrix is read from its table.
  const heatMaps = chartsIn(matrixCharts(scenario))
    .filter(({ data }) => data.cells.length > MOST_CELLS)
    .map((chart) => float(chart.id, `The matrix ${chart.caption}.`, [chart]));
  const overTime = tables.flatMap((content) => {
    if (!content.id.startsWith('table-') || content.rows.length > MOST_TIMES) return [];
    const names = content.columns.slice(1).map((column) => (typeof column === 'string' ? column : column.text));
    const { table } = model.parameters.find(({ name }) => name === names[0]) ?? {};
    const between = table?.interpolation === 'step' ? 'Each holds until the next time.' : 'They are joined linearly.';
    return float(content.id, prose`The values of ${listOf(subjectsOf(model, names))} over time. ${between}`, content);
  });
  const diagram = diagramOf(model);
  const [start, end] = [scenario.start, scenario.end].map((each) => numeral(each, EXACT_DIGITS));
  return [
    passage(
      prose`The model has ${counted(compartments.length, 'compartment')}, listed with the initial state in ${refsTo(states)}.`,
      ...(scope
        ? indexSets(
            scope,
            formulasIn(statement, problem.controls.length > 0 ? conditions() : undefined),
            typeset.notation,
          )
        : []),
      diagram && prose`${ref('diagram')} shows the flows.`,
      'The dynamics are given by',
    ),
    ...systemBlocks(statement, typeset),
    ...(templates && !indexed ? [paragraph(LISTED.model, 'warning')] : []),
    ...(shown.length < compartments.length
      ? [paragraph(`Only the first ${shown.length} equations are given.`, 'warning')]
      : []),
    ...historyBlocks(problem, scenario, typeset),
    ...eventBlocks(problem, typeset, scope && templates),
    ...periodBlocks(problem, typeset),
    passage(
      has('parameters') &&
        prose`${refsTo(parameters)} ${parameters.length > 1 ? 'give' : 'gives'} the parameters and their values.`,
      heatMaps.length > 0 &&
        prose`${heatMaps.length > 1 ? 'Matrices are' : 'The matrix is'} drawn in ${refsTo(heatMaps)}.`,
      overTime.length > 0 && prose`Those that change over time are in ${refsTo(overTime)}.`,
      prose`Time runs from ${start} to ${end}${time.unit ? `, and its unit is the ${time.unit}` : ''}.`,
      time.calendar && `It is 0 on ${time.calendar.origin}.`,
      controls.length > 0 &&
        prose`The model is controlled through ${listOf(study.described(controls))}, within the bounds of ${refsTo(bounds)}.
          The analysis of thresholds and equilibria takes ${listOf(levelsOf(scenario, namesOf(controls)))}.`,
    ),
    ...study.notes(scenario.warnings),
    ...(diagram
      ? [
          float(
            'diagram',
            `The flows of the model.${compartments.some(({ infected }) => infected) ? ' Infected compartments have a thick border.' : ''}`,
            [diagram],
            keyOfDiagram(model),
          ),
        ]
      : []),
    ...states,
    ...parameters,
    ...heatMaps,
    ...overTime,
    ...bounds,
  ];
}

/** Beyond these, a diagram is a tangle or its labels are too small to read. */
const [MOST_ARROWS, LEAST_SCALE] = [120, 0.5];

/** Laid out in the direction in which it is reduced less to fit the page. */
function diagramOf(model: Model): ChartBlock | undefined {
  const arrows = arrowsOf(model);
  if (Math.max(arrows.length, drawnCompartments(model).length) > MOST_ARROWS) return undefined;
  const scaleOf = ({ width, height }: typeof TEXT_BLOCK) =>
    Math.min(DRAWING_SCALE, TEXT_BLOCK.width / width, TEXT_BLOCK.height / height);
  const [across, down] = [layOut(model, arrows, 'across'), layOut(model, arrows, 'down')];
  const layout = scaleOf(across) >= 0.85 * scaleOf(down) ? across : down;
  return scaleOf(layout) < LEAST_SCALE ? undefined : diagramChart(model, layout);
}

function keyOfDiagram(model: Model): typeof DIAGRAM_KEY {
  const arrows = arrowsOf(model);
  const isUsed = [arrows.some(({ isInfection }) => isInfection), arrows.some(({ isControlled }) => isControlled)];
  return isUsed.includes(true) ? DIAGRAM_KEY.filter((_, k) => isUsed.at(k) ?? true) : [];
}

export async function equilibriumItems(study: Study): Promise<Item[]> {
  const { model, scenario } = study;
  const refusal = withoutEquilibria(model);
  if (refusal.length > 0) return refusal;
  if (!isAutonomous(model))
    return [prose`The rates of ${ref('system')} depend on time, so its equilibria are not studied.`];
  const isSolved = !isLarge(model);
  return [
    ...subsection('The disease-free state', diseaseFreeStabilityBlocks(scenario, ROOM.page)),
    ...subsection('Endemic equilibria', endemicBlocks(scenario, ROOM.page)),
    ...subsection(
      'Numerical equilibria',
      isSolved ? await study.attempt('Equilibria', () => numericalEquilibria(study)) : [],
    ),
    ...subsection('Bifurcations', [
      ...thresholdBehaviourBlocks(scenario, ROOM.page),
      ...(isSolved && variableNames(model).length > 0 ? await study.attempt('Bifurcation', () => branches(study)) : []),
    ]),
  ];
}

const MOST_EQUILIBRIA = 8;
const STABILITY = {
  stable: 'is locally asymptotically stable',
  unstable: 'is unstable',
  neutral: 'has a stability that its eigenvalues do not decide',
  undetermined: 'has a stability that could not be judged from its linearisation',
};

function numericalEquilibria(study: Study): Item[] {
  const { model } = study;
  const { equilibria: all, conserved, counters, warnings } = equilibriaOfScenario(study.scenario);
  const evidence =
    model.delays.length > 0
      ? "the rightmost roots of the characteristic equation, found by Chebyshev collocation and refined by Newton's method"
      : 'the eigenvalues of the Jacobian';
  study.methods
    .push(prose`Equilibria were sought by Newton's method from many starting points, which does not prove that
    there are no others, and their local stability was read from ${evidence}.`);
  if (all.length === 0)
    return [paragraph('A numerical search found no non-negative equilibrium.'), ...study.notes(warnings)];
  const invasion = invasionBlocks(study.scenario, all, ROOM.page);
  const shown = all.slice(0, MOST_EQUILIBRIA);
  // The theorems call the disease-free state ℰ₀, and the invasion numbers count the equilibria as E₀, E₁ and so on.
  const letter = invasion.length > 0 ? 'E' : '\\mathcal{E}';
  const label = (k: number) => maths(`${letter}_{${k}}`);
  const verdict = ({ kind, stability, continuum }: Equilibrium, k: number) =>
    prose`The ${kind} state ${label(k)}${continuum > 0 ? ', one of a continuum,' : ''} ${STABILITY[stability]}.`;
  const rows = [
    ...Array.from(namesByArray(model, namesOf(model.compartments)), ([name, members]) => [
      arrayNamed(model, name) ? study.total(name) : study.symbol(name),
      ...shown.map(({ state }) => totalIn(state)(members)),
    ]),
    [
      `Largest real part of ${model.delays.length > 0 ? 'a characteristic root' : 'an eigenvalue'}`,
      ...shown.map(({ eigenvalues }) => eigenvalues.at(0)?.[0] ?? null),
    ],
  ];
  const byGroup = shown.flatMap(({ kind, state }, k) => {
    // The section on R0 has the disease-free state.
    const filled = kind === 'disease-free' ? [] : Object.keys(state).filter((name) => state[name] > 0);
    const grids = floatsOf(gridTables(`equilibrium-${k}`, 'by group', arrayColumns(model, filled, totalIn(state))));
    return grids.map((grid) => ({ ...grid, caption: prose`The state ${label(k)} ${grid.caption.text}` }));
  });
  const caption = passage(
    'The equilibria that were found numerically.',
    conserved.length > 0 && 'The zero eigenvalues of conserved totals are left out.',
    counters.length > 0 &&
      prose`No rate depends on ${listOf(subjectsOf(model, counters))}, so stability refers to the other compartments.`,
  );
  return [
    passage(
      prose`At the given values a numerical search found ${all.length === 1 ? 'one equilibrium' : `${all.length} equilibria`}${shown.length < all.length ? `, of which we give the first ${shown.length}` : ''} (${ref('equilibria')}).`,
      ...shown.map(verdict),
      byGroup.length > 0 && prose`The levels in each group are in ${refsTo(byGroup)}.`,
      all.filter(({ stable }) => stable).length > 1 &&
        'Since several are stable, the outcome depends on the initial state.',
    ),
    ...study.notes(warnings),
    float(
      'equilibria',
      caption,
      tableOf(
        ['', ...shown.map((_, k) => label(k))],
        rows.filter((row) => row.slice(1).some((cell) => cell !== null)),
      ),
    ),
    ...byGroup,
    ...subsection('Invasion numbers', invasion),
  ];
}

const POINTS = {
  transcritical: 'transcritical bifurcation',
  fold: 'fold',
  hopf: 'Hopf bifurcation',
  branch: 'branch point',
};

function branches(study: Study): Item[] {
  const { model, request } = study;
  const form = study.formOf('bifurcation');
  const range = rangeFrom(model, { ...request, choices: {} }, form, true);
  const result = bifurcation(model, range);
  const notes = study.notes([...result.warnings, ...result.notes]);
  // A diagram of nothing but the disease-free line shows nothing.
  if (result.points.length === 0 && result.branches.every(({ kind }) => kind === 'disease-free')) return notes;
  const quantity = form.choice('quantity', '', quantitiesOf(model, result));
  const againstR0 = canDrawAgainstR0(result) && form.choice('against', '', ['parameter', 'R0']) === 'R0';
  const blocks = bifurcationBlocks(model, result, { quantity, againstR0 });
  study.methods.push(
    prose`Branches of equilibria were followed by the pseudo-arclength continuation of ${cite('keller1977')}.`,
  );
  const parameter = study.varied(result.parameter, result);
  const infected = model.compartments.filter((each) => each.infected).map(({ name }) => name);
  const pointOf = ({ kind, direction, value, r0, state }: SpecialPoint): Inline[] => {
    const present = infected.filter((name) => state[name] > 0);
    const isOwnThreshold = kind !== 'transcritical' || r0 === null || Math.abs(r0 - 1) < 1e-6;
    // With several strains, a branch may leave where R0 is not 1.
    const origin =
      present.length > 0
        ? phrase`the state with ${listOf(subjectsOf(model, present))} present`
        : 'the disease-free state, for a strain that does not lead';
    return [
      `a ${direction && isOwnThreshold ? `${direction} ` : ''}${POINTS[kind]} at `,
      equality(parameter, value),
      ...(isOwnThreshold ? (r0 === null ? [] : [' (', equality(R0, r0), ')']) : phrase` (from ${origin})`),
    ];
  };
  const findings = blocks.flatMap((block) =>
    block.kind === 'paragraph' && block.tone === 'warning' ? block.text : [],
  );
  return [
    passage(
      prose`${ref('bifurcation')} follows the equilibria as ${parameter} varies from ${numeral(result.range[0])} to ${numeral(result.range[1])}.`,
      result.points.length > 0
        ? prose`Numerical continuation finds ${listOf(result.points.map(pointOf))}.`
        : 'No bifurcation was found in this range.',
      ...findings.map((text) => `Thus ${text}`),
    ),
    ...notes,
    float(
      'bifurcation',
      prose`Bifurcation diagram: the equilibria as ${parameter} varies.`,
      chartsIn(blocks),
      keyIn(blocks),
    ),
  ];
}
