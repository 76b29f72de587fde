/** The sections on the run and the optimal control. */
import { notationOf } from '../../analysis/derivation/notation';
import { namesOf } from '../../collections';
import { simplePolicies } from '../../control/policies/simple-policies';
import { hasTradeOff, tradeOff } from '../../control/policies/trade-off';
import { isOptimised, type Arc, type OptimizeResult } from '../../control/result';
import { bareName } from '../../model/arrays';
import { sumOf } from '../../numerics/statistics';
import type { Block, Inline, Maths, Paragraph } from '../../report/block';
import { paragraph, prose } from '../../report/builders';
import { ROOM } from '../../report/derivation/line-breaks';
import { symbolOf, wholeArraysIn } from '../../report/derivation/names';
import { seriesOf } from '../../report/groups/series';
import { baselineCaveat } from '../../report/main/baseline-caveat';
import { compartmentsSection } from '../../report/main/compartments';
import { constraintsSection } from '../../report/main/constraints';
import { controlsSection, formatTime } from '../../report/main/controls';
import { firingsTable } from '../../report/main/firings';
import { keyOf } from '../../report/main/lines';
import { chosenTable, simplePolicyBlocks, tradeOffBlocks } from '../../report/main/policies';
import { controlledRun, hasControlProblem, mainRun } from '../../report/main/solve';
import { cite } from '../../report/references';
import { namesByArray } from '../../report/tables/groups';
import { ARC_WORDS, peakOf } from '../../report/tables/runs';
import { existenceBlocks } from '../../report/theorems';
import { derivationFor } from '../../report/views/derivation';
import { formatNumber, formatPercent } from '../../text/format-number';
import { counted } from '../../text/list';
import { isLarge, itemsOf } from '../chapters';
import {
  chartsIn,
  equality,
  float,
  keyIn,
  listOf,
  maths,
  numeral,
  partsOf,
  passage,
  ref,
  subsection,
  type Item,
  type Study,
} from './study';

const MOST_QUOTED = 4;
export const J_DIGITS = 6;

/** A compartment whose numbers the text quotes, or the total of an array. */
interface Outcome {
  symbol: Maths;
  members: string[];
}

function outcomesOf(study: Study): Outcome[] {
  const { model } = study;
  const infected = model.compartments.filter((each) => each.infected);
  const isAdditive = (elements: string[]) => seriesOf(model).get(bareName(model, elements[0]))?.isAdditive === true;
  return wholeArraysIn(model, namesOf(infected.length > 0 ? infected : model.compartments), isAdditive)
    .slice(0, MOST_QUOTED)
    .map(({ symbol, elements }) => ({
      symbol: elements.length > 1 ? study.total(bareName(model, elements[0])) : symbol,
      members: elements,
    }));
}

export function controlItems(study: Study): Item[] {
  const { model, scenario, request, solution } = study;
  const { optimal, baseline, policy } = solution;
  const notes = () =>
    [optimal, baseline, policy].flatMap(({ value, errors }) => study.notes(value?.warnings ?? errors));
  if (mainRun(solution)) {
    study.methods
      .unshift(prose`The equations were integrated to a relative tolerance of ${maths('10^{-9}')} by the adaptive Runge–Kutta pair of
      ${cite('dormand1980')}, which gives way to the Rosenbrock method RODAS of ${cite('hairer1996')} wherever they are stiff.`);
  }
  if (mainRun(solution) && model.events.length + model.delays.length > 0) {
    study.methods.push(
      passage(
        model.events.length > 0 && 'The integration was restarted at each event.',
        model.events.some(({ when }) => when) &&
          "The times at which conditions turn true were located on the solver's dense output.",
        model.delays.length > 0 && 'Delays were treated by the method of steps.',
      ),
    );
  }
  if (!hasControlProblem(scenario)) return [...runItems(study), ...notes()];

  const { blocks } = derivationFor('page').render(model, { ...request, choices: {} });
  const part = (id: string): Block[] =>
    blocks.flatMap((block) => (block.kind === 'section' && block.id === id ? block.blocks : []));
  const conditions = ['hamiltonian-section', 'adjoint-system', 'control-laws'].flatMap(part);
  const partial = blocks[0].kind === 'paragraph' ? [paragraph(blocks[0].text, 'warning')] : [];
  const { strategy } = scenario;
  return [
    ...subsection('The problem', [
      ...(strategy
        ? [
            prose`This section follows strategy ${strategy.name}${strategy.description ? ` (${strategy.description})` : ''}.`,
          ]
        : []),
      ...part('problem'),
      ...existenceBlocks(scenario, ROOM.page),
    ]),
    ...subsection('Necessary conditions', conditions.length > 0 ? [...partial, ...conditions] : []),
    ...subsection('Numerical solution', [
      ...(optimal.value ? optimumItems(study, optimal.value) : [paragraph('The problem could not be solved.')]),
      ...runItems(study),
      ...notes(),
    ]),
    ...subsection('Simpler policies', optimal.value ? policyItems(study, optimal.value) : []),
  ];
}

/** The best constant levels and window, and the trade-off. */
function policyItems(study: Study, optimum: OptimizeResult): Item[] {
  const { model, request } = study;
  const { options, host } = request;
  if (!optimum.converged || optimum.optimised.length === 0 || isLarge(model)) return [];
  const simple = simplePolicies(model, optimum, { ...options, onRun: () => host.progress(0, 'Simple policies') });
  const blocks = simplePolicyBlocks(simple, optimum, '', model.time.calendar);
  const table = blocks.find((block) => block.kind === 'table');
  const curve =
    hasTradeOff(model, optimum.optimised) && tradeOff(model, { ...options, optimum, onProgress: host.progress });
  const rest = model.objective.maximize ? 'benefit' : 'burden';
  return [
    ...(table
      ? [
          passage(
            prose`${ref('simple-policies')} compares the optimum with the best constant levels, and with the best single window at constant levels.`,
            ...blocks.filter((block) => block.kind === 'paragraph'),
          ),
          float('simple-policies', 'Simple policies beside the optimum.', table),
        ]
      : []),
    ...(curve
      ? [
          prose`${ref('trade-off')} shows the optima for the controls' costs multiplied by factors from ${numeral(curve.points[0].factor)} to
            ${numeral(curve.points[curve.points.length - 1].factor)}. The cost is drawn without its factor, and the ${rest} is the rest of the objective.`,
          float('trade-off', `The ${rest} against the controls' cost.`, chartsIn(tradeOffBlocks(curve, model))),
        ]
      : []),
    ...study.notes([...simple.warnings, ...(curve ? curve.warnings : [])]),
  ];
}

/** The chosen constants, and how they were found. */
function chosenItems(study: Study, result: OptimizeResult): Item[] {
  const table = chosenTable(result, study.scenario, '').at(0);
  if (!table) return [];
  study.methods.push(
    prose`The constants of ${ref('chosen')} were optimised from several starts by a trust-region method on interpolating
      quadratics; see ${cite('nocedal2006')}.${result.optimised.length > 0 ? ' The controls were optimised anew for each set of values.' : ''}`,
  );
  const values = listOf(Object.entries(result.chosen).map(([name, value]) => study.equals(name, value)));
  return [
    result.converged
      ? prose`Within the ranges of ${ref('chosen')}, the best constants are ${values}.`
      : prose`The constants last tried, within the ranges of ${ref('chosen')}, are ${values}.`,
    float('chosen', 'The optimised constants, their values at baseline, and their ranges.', table),
  ];
}

function optimumItems(study: Study, result: OptimizeResult): Item[] {
  const { objective, baselineObjective, converged, optimised, iterations, errorEstimate, localOptima } = result;
  const symbol = maths(notationOf(study.model).objective);
  const J = (value: number) => equality(symbol, value, J_DIGITS);
  const { maximize } = study.model.objective;
  const caveat = baselineCaveat(result, ', which');
  const isLower = !caveat && !maximize && baselineObjective !== null && objective > 0 && objective < baselineObjective;
  const saving = isLower ? formatPercent(1 - objective / baselineObjective, 3).replace(/^100/, 'over 99.9') : '';
  const against =
    baselineObjective === null
      ? []
      : partsOf(
          prose`, against ${numeral(baselineObjective, J_DIGITS)} ${Object.keys(result.chosen).length > 0 ? 'at baseline' : 'with every control at its baseline'}${caveat}${saving && `: a reduction of ${saving}`}`,
        );
  const isOptimum = converged && isOptimised(result);
  if (optimised.length > 0) {
    study.methods.push(
      passage(
        prose`Optimal controls were computed by a direct method. They are piecewise linear${study.model.controls.some(({ hold }) => hold) ? ', or constant on their given steps,' : ''} on a mesh that is refined as needed, the
          discrete adjoint of the Runge–Kutta steps gives the gradient of ${symbol}, as in ${cite('hager2000')}, and projected
          quasi-Newton or Newton steps descend from several initial guesses${study.model.constraints.length > 0 ? ', with an augmented Lagrangian for the constraints' : ''}; see ${cite('nocedal2006')}.
          The reported ${symbol} comes from integrating the controls again with the adaptive solver.`,
        converged
          ? prose`The search for the controls of ${ref('optimal-controls')} converged in ${counted(iterations, 'iteration')}, with an estimated relative error in ${symbol} of ${numeral(errorEstimate, 1)}.
              Such an optimum is local: several starts make a better one unlikely, but do not exclude it.`
          : `The search did not converge in ${counted(iterations, 'iteration')}.`,
      ),
    );
  }
  const constraints = constraintsSection(study.picture);
  const limits = itemsOf(constraints).find((block) => block.kind === 'table');
  const binding = Object.entries(result.constraints).flatMap(([name, { active }]) => (active ? `"${name}"` : []));
  const hasChosen = Object.keys(result.chosen).length > 0;
  const drawn = controlsSection(study.picture, study.request.choices.overview).flatMap(({ blocks }) => blocks);
  const controls = chartsIn(drawn);
  return [
    ...chosenItems(study, result),
    passage(
      hasChosen && optimised.length === 0
        ? prose`They give ${J(objective)}${against}${converged ? '' : ', but the search did not converge, so this is not an optimum'}.`
        : optimised.length === 0
          ? prose`Nothing is left to optimise: the controls of ${ref('optimal-controls')} give ${J(objective)}${against}.`
          : converged
            ? prose`${ref('optimal-controls')} shows the controls that ${maximize ? 'maximise' : 'minimise'} ${ref('objective')}. They give ${J(objective)}${against}.`
            : prose`The search did not converge. ${ref('optimal-controls')} shows its last iterate, which has ${J(objective)} and is not an optimum.`,
      ...(isOptimum ? coursesOf(study, result) : []),
      localOptima.length > 1 &&
        prose`Other initial guesses led to other local optima, with ${listOf(localOptima.slice(1).map(J))}.`,
      optimised.length === 0 &&
        hasChosen &&
        controls.length > 0 &&
        prose`${ref('optimal-controls')} shows the controls.`,
      limits && prose`${ref('constraints')} gives the state of each constraint.`,
      isOptimum && binding.length > 0 && prose`The optimum is limited by ${listOf(binding)}.`,
    ),
    ...(controls.length > 0
      ? [
          float(
            'optimal-controls',
            `${isOptimum ? 'The optimal controls' : converged ? 'The controls' : 'The last iterate of the controls, which is not optimal'}. Dotted lines are bounds.`,
            controls,
            keyIn([...keyOf(study.picture), ...drawn]),
          ),
        ]
      : []),
    ...(limits
      ? [
          float(
            'constraints',
            prose`The constraints. A shadow price is the ${maximize ? 'increase' : 'decrease'} of ${symbol} per unit by which the limit is relaxed.`,
            limits,
          ),
        ]
      : []),
  ];
}

/** A control with more arcs is left to its plot. */
const MOST_ARCS = 7;

/** The arcs of each control. For an array of many, the groups in which it is used most and least. */
function coursesOf(study: Study, result: OptimizeResult): (Paragraph | false)[] {
  const { time, controls, optimised } = result;
  const meanOf = (name: string) =>
    sumOf(time.slice(1).map((t, k) => ((t - time[k]) * (controls[name][k] + controls[name][k + 1])) / 2)) /
    (time[time.length - 1] - time[0]);
  return [...namesByArray(study.model, optimised).values()].slice(0, MOST_QUOTED).flatMap((members) => {
    if (members.length <= MOST_QUOTED) return members.map((name) => courseOf(study, name, result));
    const ranked = members.map((name) => ({ name, mean: meanOf(name) })).sort((a, b) => b.mean - a.mean);
    const [most, least] = [ranked[0], ranked[ranked.length - 1]];
    const whole = symbolOf(study.model, bareName(study.model, most.name));
    return [
      formatNumber(most.mean) === formatNumber(least.mean)
        ? prose`The mean of ${whole} over the run is ${numeral(most.mean)} in every group.`
        : prose`The mean of ${whole} over the run ranges from ${numeral(least.mean)}, for ${study.symbol(least.name)}, to ${numeral(most.mean)}, for ${study.symbol(most.name)}.`,
      courseOf(study, most.name, result),
    ];
  });
}

function courseOf(study: Study, name: string, { arcs, time }: OptimizeResult): Paragraph | false {
  const ends = (arc: Arc) => formatTime(arc.to, time);
  // An arc too short to show in the rounded times is passed over.
  const own = arcs[name].filter((arc) => formatTime(arc.from, time) !== ends(arc));
  const phrase = (arc: Arc, k: number): Inline[] =>
    k < own.length - 1
      ? [`${ARC_WORDS[arc.kind]} until `, maths(`t = ${ends(arc)}`)]
      : [`${ARC_WORDS[arc.kind]} ${k > 0 ? 'thereafter' : 'throughout'}`];
  return (
    own.length > 0 && own.length <= MOST_ARCS && prose`The control ${study.symbol(name)} is ${listOf(own.map(phrase))}.`
  );
}

function runItems(study: Study): Item[] {
  const { model, solution, picture, request } = study;
  const run = mainRun(solution);
  if (!run) return [paragraph('The equations could not be integrated.')];
  const baseline = controlledRun(solution) && solution.baseline.value;
  const { section } = compartmentsSection(picture, { ...request.choices.overview, layout: 'separate' });
  const charts = chartsIn(section.blocks);
  if (charts.length === 0) return [];
  const last = (values: number[]) => numeral(values[values.length - 1]);
  const valuesIn = ({ time, compartments }: typeof run, { members }: Outcome) =>
    time.map((_, k) => sumOf(members.map((name) => compartments[name][k])));
  const change = (outcome: Outcome, from: typeof run) =>
    prose`${outcome.symbol} is ${last(valuesIn(run, outcome))} instead of ${last(valuesIn(from, outcome))}`;
  const course = (outcome: Outcome) => {
    const values = valuesIn(run, outcome);
    const peak = peakOf(values);
    const hasPeak = ![0, values.length - 1].some((end) => formatNumber(values[end]) === formatNumber(values[peak]));
    const middle = hasPeak
      ? partsOf(
          prose`peaks at ${numeral(values[peak])} near ${maths(`t = ${formatTime(run.time[peak], run.time)}`)} and ends at`,
        )
      : ['goes from ', numeral(values[0]), ' to'];
    return prose`The ${outcome.members.length > 1 ? 'total' : 'compartment'} ${outcome.symbol} ${middle} ${last(values)}.`;
  };
  const isPartial = model.compartments.some(
    ({ name }) => !charts.some(({ id }) => id === `series-${bareName(model, name)}`),
  );
  const subject = isPartial ? 'Selected compartments' : 'The compartments';
  return [
    baseline
      ? prose`${ref('solution')} compares the solution under ${model.controls.length > 0 ? 'these controls' : 'these values'} with the baseline. At the final time, ${listOf(outcomesOf(study).map((outcome) => change(outcome, baseline)))}.`
      : passage(prose`${ref('solution')} shows the solution of ${ref('system')}.`, ...outcomesOf(study).map(course)),
    float('solution', `${subject} over time. Each panel has its own vertical scale.`, charts, keyIn(section.blocks)),
    ...firingsTable(solution).flatMap((firings) => [
      prose`Vertical lines mark the events, which ${ref('firings')} lists.`,
      float('firings', 'The events that fired.', firings),
    ]),
  ];
}
