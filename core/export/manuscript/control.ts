/** The sections on the run, the optimal control, the strategies and their cost-effectiveness. */
import { strategiesToCompare } from '../../analysis/cost-effectiveness/candidates';
import { compare } from '../../analysis/cost-effectiveness/compare';
import type { ComparedStrategy, CompareResult } from '../../analysis/cost-effectiveness/result';
import { hasBurden, hasCosts } from '../../analysis/cost-effectiveness/totals';
import { notationOf } from '../../analysis/derivation/notation';
import { byArray } from '../../analysis/reindex';
import { namesOf } from '../../collections';
import { asDefined, hasObjective } from '../../control/objective';
import { simplePolicies } from '../../control/policies/simple-policies';
import { hasTradeOff, tradeOff } from '../../control/policies/trade-off';
import { isOptimised, type Arc, type OptimizeResult } from '../../control/result';
import { printLatex } from '../../expression/print-latex';
import { bareName } from '../../model/arrays';
import { sumOf } from '../../numerics/statistics';
import type { Block, Inline, Maths, Paragraph } from '../../report/block';
import { paragraph, prose } from '../../report/builders';
import { ROOM } from '../../report/derivation/line-breaks';
import { subjectsOf, symbolOf, wholeArraysIn } from '../../report/derivation/names';
import { seriesOf } from '../../report/groups/series';
import { baselineCaveat } from '../../report/main/baseline-caveat';
import { compartmentsSection } from '../../report/main/compartments';
import { constraintsSection } from '../../report/main/constraints';
import { controlsSection, formatTime } from '../../report/main/controls';
import { keyOf } from '../../report/main/lines';
import { chosenTable, simplePolicyBlocks, tradeOffBlocks } from '../../report/main/policies';
import { controlledRun, hasControlProblem, knownOptimum, mainRun } from '../../report/main/solve';
import { cite } from '../../report/references';
import { byEffect, statusOf } from '../../report/tables/comparison';
import { namesByArray } from '../../report/tables/groups';
import { ARC_WORDS, peakOf } from '../../report/tables/runs';
import { existenceBlocks } from '../../report/theorems';
import { comparisonContent } from '../../report/views/comparison';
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
  tableOf,
  type Item,
  type Study,
} from './study';

const MOST_QUOTED = 4;
const J_DIGITS = 6;
/** The solver's best relative tolerance in J. */
const SAME_J = 1e-4;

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
  const blocks = simplePolicyBlocks(simple, optimum);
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
  ];
}

/** The two sections that rest on one comparison. */
export function comparisonItems(study: Study): { strategies: Item[]; costEffectiveness: Item[] } {
  const { model, scenario, request } = study;
  const { set } = request.options;
  const isCompared = (model.strategies.length > 0 || hasControlProblem(scenario)) && !isLarge(model);
  if (!isCompared || strategiesToCompare(model, { set }).length === 0) return { strategies: [], costEffectiveness: [] };
  const result = compare(model, {
    set,
    knownOptimum,
    onStrategy: ({ name, index, count }) => request.host.progress(index / count, `Solving ${name}`),
  });
  const { blocks } = comparisonContent(result, model, request.choices.compare ?? {});
  // The only strategy is the optimal control, which the section before has shown.
  const isShown = model.strategies.length === 0 && result.strategies.length === 2;
  // Where there is nothing to weigh, the paper has no such section, and so no warning about it.
  const isWeighed = hasBurden(model) && (hasCosts(model) || !isShown);
  return {
    strategies: isShown ? [] : strategyItems(study, result, blocks),
    costEffectiveness: [
      ...(isWeighed ? costEffectivenessItems(study, result, blocks) : []),
      ...study.notes(result.warnings.filter(({ code }) => isWeighed || !['no-burden', 'no-costs'].includes(code))),
    ],
  };
}

const strategiesCalled = (names: readonly string[]): Inline[] => [
  names.length > 1 ? 'strategies ' : 'strategy ',
  ...listOf(names),
];

function strategyItems(study: Study, result: CompareResult, blocks: readonly Block[]): Item[] {
  const { model } = study;
  const [, ...options] = result.strategies;
  const J = maths(notationOf(model).objective);
  const solved = options.flatMap(({ name, objective }) => (objective === null ? [] : { name, objective }));
  const [lowestOrHighest, lowerOrHigher] = model.objective.maximize ? ['highest', 'higher'] : ['lowest', 'lower'];
  const best = solved.toSorted((a, b) => asDefined(model)(a.objective - b.objective)).at(0);
  const asGood = solved.filter(
    ({ objective }) => best && Math.abs(objective - best.objective) <= SAME_J * Math.abs(objective),
  );
  const failed = options.filter(({ failure }) => failure !== null).map(({ name }) => name);
  const hasJ = hasObjective(model);
  const { nameOf } = notationOf(model);
  const inOneCell = (list: string[]) => (list.length > 0 ? maths(list.join(',\\ ')) : null);
  const fixedBy = (strategy: string) => {
    const { fixed = [], parameters = [] } = model.strategies.find(({ name }) => name === strategy) ?? {};
    const given = [...fixed, ...parameters].map(([name, { expr }]) => ({ name, expr }));
    return byArray(model, given).map(({ name, expr }) => `${nameOf(name)} = ${printLatex(expr, nameOf)}`);
  };
  const rows = result.strategies.map((each) => [
    each.name,
    each.description,
    inOneCell([
      ...subjectsOf(model, each.optimised).map(({ latex }) => latex),
      ...Object.entries(each.chosen).map(([name, value]) => study.equals(name, value).latex),
    ]),
    inOneCell(fixedBy(each.name)),
    ...(hasJ
      ? [each.objective === null ? statusOf(each, result).toLowerCase() : formatNumber(each.objective, J_DIGITS)]
      : []),
  ]);
  const overlay = (id: string, caption: string): Item[] =>
    blocks.flatMap((block) =>
      block.kind === 'section' && block.id === id
        ? float(`strategy-${id}`, caption, chartsIn(block.blocks), keyIn(block.blocks))
        : [],
    );
  const controls = overlay('controls', 'The controls under each strategy that the key names.');
  const hasOwnValues = model.strategies.some(({ parameters }) => parameters.size > 0);
  return [
    passage(
      prose`We compare the baseline with the ${options.length > 1 ? `${options.length} strategies` : 'strategy'} of ${ref('strategies')}.`,
      options.some(({ optimised }) => optimised.length > 0) &&
        'In each, the listed controls are optimised, and the others keep their baselines or follow a fixed policy.',
      hasJ &&
        best &&
        solved.length > 1 &&
        !hasOwnValues &&
        prose`The ${lowestOrHighest} objective, ${equality(J, best.objective, J_DIGITS)}, is that of ${strategiesCalled(asGood.map(({ name }) => name))}${asGood.length > 1 ? `, which agree to within ${formatPercent(SAME_J)}` : ''}.`,
      hasJ &&
        hasOwnValues &&
        prose`Strategies set parameters of their own, so a ${lowerOrHigher} ${J} need not mean a better strategy.`,
      failed.length > 0 &&
        prose`No solution was found for ${strategiesCalled(failed)}, which the comparison leaves out.`,
      prose`${ref('strategy-outcomes')} shows the outcomes${controls.length > 0 ? [', and ', ref('strategy-controls'), ' the controls'] : []}.`,
    ),
    float(
      'strategies',
      'The strategies.',
      tableOf(['Strategy', 'Description', 'Optimised', 'Fixed', ...(hasJ ? [J] : [])], rows),
    ),
    ...overlay(
      'outcomes',
      'The outcomes under each strategy that the key names. Curves that coincide are drawn one on top of the other.',
    ),
    ...controls,
  ];
}

function costEffectivenessItems(study: Study, result: CompareResult, blocks: readonly Block[]): Item[] {
  const { model } = study;
  const { baseline, discountRate, ranking, best, strategies } = result;
  const { burden, finalBurden } = model.costEffectiveness;
  const term = study.formula(finalBurden ?? burden);
  const total = finalBurden ? [term, ' at the final time'] : ['the integral of ', term, ' over the run'];
  const rows = byEffect(result).map((each) => [
    each.name,
    each.averted,
    each.cost,
    each.averageRatio,
    each.icer,
    statusOf(each, result),
  ]);
  const winner = strategies.find(({ name }) => name === ranking.at(0));
  const called = (names: readonly string[]) =>
    names.includes(baseline.name) ? ['the baseline'] : strategiesCalled(names);
  const choices = best.map(({ from, to, strategies: names }, k) => [
    ...called(names),
    ...(to === null
      ? [' above ', numeral(from)]
      : k === 0
        ? [' below ', numeral(to)]
        : [' from ', numeral(from), ' to ', numeral(to)]),
  ]);
  const hasPlane = ranking.length > 1;
  return [
    passage(
      prose`The burden is ${total}, which is ${numeral(baseline.burden)} at baseline. A strategy's effect is the
        burden that it averts, and its cost is the increase in the integral of the controls' costs.`,
      discountRate !== 0 &&
        prose`Both are discounted at a rate of ${numeral(discountRate)} per ${model.time.unit ?? 'unit of time'}.`,
      prose`The average cost-effectiveness ratio (ACER) is cost divided by effect. The incremental ratio (ICER) compares an option with
        the one before it on the efficient frontier, once dominated options are removed; see ${cite('drummond2015')}.`,
    ),
    passage(
      prose`${ref('cost-effectiveness')} gives the results${hasPlane ? [', and ', ref('plane'), ' the frontier'] : []}.`,
      verdictOn(winner, ranking.length),
      ranking.length > 2 &&
        prose`Repeatedly eliminating the option with the higher ICER, as ${cite('fatmawati2020')} do, ranks the strategies in the order ${listOf(ranking)}.`,
      choices.length > 1 &&
        prose`The highest net benefit depends on the willingness to pay for a unit averted: it is that of ${listOf(choices)}.`,
      !baseline.feasible &&
        'The baseline itself breaks a constraint, so it is only the point of reference, and not an option.',
    ),
    float(
      'cost-effectiveness',
      'Effects and costs against the baseline, in order of effect.',
      tableOf(['Strategy', 'Averted', 'Cost', 'ACER', 'ICER', 'Status'], rows),
    ),
    ...(hasPlane
      ? [
          float(
            'plane',
            'The cost-effectiveness plane. The line is the efficient frontier, and hollow points are dominated.',
            chartsIn(blocks, /^plane$/),
          ),
        ]
      : []),
    ...study.acceptability,
  ];
}

function verdictOn(winner: ComparedStrategy | undefined, solved: number): Paragraph | string {
  if (!winner) return 'No strategy could be solved.';
  const { name, description, averted, cost, averageRatio, tiedWith, status } = winner;
  if (averted === null || cost === null || averageRatio === null) return 'No strategy lowers the burden.';
  return passage(
    prose`Strategy ${name}${description && description !== name ? ` (${description})` : ''} ${solved > 1 ? 'has the lowest cost per unit averted: it ' : ''}averts
      ${numeral(averted)} units at a cost of ${numeral(cost)}, an ACER of ${numeral(averageRatio)}.`,
    tiedWith.length > 0 && prose`Within the solver's accuracy it is tied with ${listOf(tiedWith)}.`,
    status !== 'frontier' && 'Yet at any willingness to pay, another option has a higher net benefit.',
  );
}
