/** The sections on the strategies and their cost-effectiveness. */
import { strategiesToCompare } from '../../analysis/cost-effectiveness/candidates';
import { compare } from '../../analysis/cost-effectiveness/compare';
import type { ComparedStrategy, CompareResult } from '../../analysis/cost-effectiveness/result';
import { hasBurden, hasCosts } from '../../analysis/cost-effectiveness/totals';
import { notationOf } from '../../analysis/derivation/notation';
import { byArray } from '../../analysis/reindex';
import { asDefined, hasObjective } from '../../control/objective';
import { printLatex } from '../../expression/print-latex';
import type { Block, Inline, Paragraph } from '../../report/block';
import { prose } from '../../report/builders';
import { subjectsOf } from '../../report/derivation/names';
import { hasControlProblem, knownOptimum } from '../../report/main/solve';
import { cite } from '../../report/references';
import { byEffect, statusOf } from '../../report/tables/comparison';
import { comparisonContent } from '../../report/views/comparison';
import { formatNumber, formatPercent } from '../../text/format-number';
import { isLarge } from '../chapters';
import { J_DIGITS } from './control';
import {
  chartsIn,
  equality,
  float,
  keyIn,
  listOf,
  maths,
  numeral,
  passage,
  ref,
  tableOf,
  type Item,
  type Study,
} from './study';

/** The solver's best relative tolerance in J. */
const SAME_J = 1e-4;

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
