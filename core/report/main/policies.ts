/** Chosen constants, simple policies and the trade-off, for the terminal, the panel and the reports. */
import { isOnCurve, type TradeOffPoint, type TradeOffResult } from '../../control/policies/trade-off';
import type { OptimizeResult, SimplePolicies, SimplePolicy } from '../../control/result';
import type { Calendar } from '../../data/calendar';
import { evaluate } from '../../expression/evaluate';
import type { Model } from '../../model/model';
import { loneDate } from '../../model/read/dates';
import type { Scenario } from '../../model/scenario';
import { formatNumber, formatPercent } from '../../text/format-number';
import { quotedList } from '../../text/list';
import type { Block, Paragraph, TableBlock } from '../block';
import { paragraph, table } from '../builders';
import { colourAt } from '../charts/palette';
import { planeChart, type PlaneMark } from '../charts/plane';
import { formatTime } from './controls';
import { mathsName } from './lines';

const J_DIGITS = 6;

/** `scenario` is the one that was optimised, with the file's values. */
export function chosenTable({ chosen, converged }: OptimizeResult, scenario: Scenario, caption: string): TableBlock[] {
  const valueOf = (name: string) => (Object.hasOwn(chosen, name) ? chosen[name] : scenario.valueOf(name));
  const rows = scenario.model.parameters
    .filter(({ name }) => Object.hasOwn(chosen, name))
    .map(({ name, value: written, min, max }) => {
      const bounds = [min, max].map((bound) => (bound ? evaluate(bound.expr, valueOf) : NaN));
      const isDate = [written, min, max].some((formula) => formula && loneDate(formula.text));
      const calendar = isDate ? scenario.model.time.calendar : undefined;
      const timeText = (time: number) => formatTime(time, [time], calendar);
      const others = [scenario.valueOf(name), ...bounds];
      return [mathsName(name), timeText(chosen[name]), ...(calendar ? others.map(timeText) : others)];
    });
  return table('chosen', caption, ['constant', converged ? 'best' : 'last tried', 'baseline', 'min', 'max'], rows);
}

/** With a button that writes them into the file. */
export function chosenBlocks(result: OptimizeResult | undefined, scenario: Scenario): Block[] {
  const tables = result ? chosenTable(result, scenario, 'Chosen constants') : [];
  if (!result?.converged || tables.length === 0) return tables;
  return [...tables, { kind: 'apply', label: 'Write the chosen values into the file', values: result.chosen }];
}

function levelsOf({ levels }: SimplePolicy): string {
  return Object.entries(levels)
    .map(([name, level]) => `${name} = ${formatNumber(level, 3)}`)
    .join(', ');
}

/** Never rounded up to all of it. */
function percentOf(benefit: number): string {
  const digits = benefit > 0.99 ? 3 : 2;
  return formatPercent(benefit, digits).replace(/^100(?=%)/, benefit < 1 ? 'over 99.9' : '100');
}

function verdictOn(subject: string, policy: SimplePolicy): Paragraph {
  const { objective, loss, benefit, broken, beatsOptimum, converged } = policy;
  const J = `J = ${formatNumber(objective, J_DIGITS)}`;
  const doubt = converged ? '' : ' Its search did not converge, so a better one may exist.';
  if (loss === null) {
    return paragraph(`${subject} comes nearest to the constraints, but breaks ${quotedList(broken)}.${doubt}`);
  }
  if (beatsOptimum) return paragraph(`${subject} gives ${J}, which beats the optimum that was found.`, 'warning');
  if (loss <= 0) return paragraph(`${subject} is as good as the optimum, within the solver's accuracy.`);
  if (benefit === null || benefit < 0) {
    return paragraph(`${subject} gives ${J}, which loses ${formatNumber(loss)} against the optimum.${doubt}`);
  }
  return paragraph(`${subject} gets ${percentOf(benefit)} of the benefit.${doubt}`);
}

/** What each policy achieves in words, then in a table. */
export function simplePolicyBlocks(
  simple: SimplePolicies,
  optimum: OptimizeResult,
  caption = '',
  calendar?: Calendar,
): Block[] {
  const { baseline, notes } = simple;
  // A gain over a baseline that is not an option is no benefit.
  const [constant, window] = [simple.constant, simple.window].map((policy) =>
    policy && baseline.broken.length > 0 ? { ...policy, benefit: null } : policy,
  );
  const remarks = notes.map((note) => paragraph(note));
  if (!constant && !window) return remarks;
  const during = ({ from, to }: SimplePolicy) =>
    `from ${calendar ? '' : 't = '}${formatTime(from, optimum.time, calendar)} to ${formatTime(to, optimum.time, calendar)}`;
  const onWindow = (policy: SimplePolicy) =>
    policy.from === constant?.from && policy.to === constant.to
      ? paragraph('No shorter window was found to do better.')
      : verdictOn(`One window of ${levelsOf(policy)} ${during(policy)}`, policy);
  const J = (value: number | null) => (value === null ? null : formatNumber(value, J_DIGITS));
  const rowOf = (label: string, policy: SimplePolicy | null) => {
    if (!policy) return [];
    const { objective, loss, benefit, broken } = policy;
    return [[label, J(objective), loss, benefit === null ? null : percentOf(benefit), broken.join(', ')]];
  };
  // With chosen constants, the last row is not the baseline that the other results quote.
  const hasChosen = Object.keys(optimum.chosen).length > 0;
  const rows = [
    ['optimum', J(optimum.objective), null, null, ''],
    ...rowOf('best window', window),
    ...rowOf('best constant', constant),
    [hasChosen ? 'controls at baseline' : 'baseline', J(baseline.objective), null, null, baseline.broken.join(', ')],
  ];
  const verdicts = [
    ...(constant ? [verdictOn(`A constant ${levelsOf(constant)}`, constant)] : []),
    ...(window ? [onWindow(window)] : []),
  ];
  if (hasChosen && rows.every((row) => row[1] === rows[0][1])) {
    return [...verdicts, paragraph('At the chosen constants, these policies all have the same J.'), ...remarks];
  }
  const width = rows.some((row) => row[4] !== '') ? 5 : 4;
  const hasBenefit = [constant, window].some((policy) => typeof policy?.benefit === 'number');
  const explanation = [
    hasBenefit && `The benefit is the optimum's gain in J over ${hasChosen ? 'the last row' : 'the baseline'}.`,
    baseline.broken.length > 0 &&
      `${hasChosen ? 'The last row' : 'The baseline'} breaks ${quotedList(baseline.broken)}, so it is not itself an option.`,
    window && 'Outside its window, a control is at its baseline. Bounds hold throughout.',
    hasChosen &&
      "Every row keeps the constants that were chosen for the optimum, while the baseline has the file's values.",
  ].filter(Boolean);
  return [
    ...verdicts,
    ...table(
      'simple-policies',
      caption,
      ['policy', 'J', 'loses', 'benefit', 'breaks'].slice(0, width),
      rows.map((row) => row.slice(0, width)),
    ),
    ...(explanation.length > 0 ? [paragraph(explanation.join(' '))] : []),
    ...remarks,
  ];
}

export function tradeOffBlocks({ points, own, gaps }: TradeOffResult, { objective }: Model): Block[] {
  const burden = objective.maximize ? 'benefit' : 'burden';
  const kindOf = (point: TradeOffPoint): PlaneMark['kind'] => {
    if (!point.converged) return 'not converged';
    if (point.dominated) return 'dominated';
    return point === points[own] ? 'this file' : 'optimum';
  };
  const marks = points.flatMap((point) =>
    point.cost === null || point.burden === null ? [] : { x: point.cost, y: point.burden, kind: kindOf(point) },
  );
  const curve = points.filter(isOnCurve);
  const paths = curve.slice(1).map((to, k) => ({
    x: [curve[k].cost, to.cost],
    y: [curve[k].burden, to.burden],
    colour: colourAt(0),
    isDashed: gaps.some((gap) => gap.to === to.factor),
  }));
  const names = Object.keys(points[own].chosen);
  const rows = points.map((point) => [
    point.factor,
    point.cost,
    point.burden,
    ...names.map((name) => (Object.hasOwn(point.chosen, name) ? point.chosen[name] : null)),
    kindOf(point) === 'optimum' ? '' : kindOf(point),
  ]);
  return [
    planeChart({
      id: 'trade-off-curve',
      caption: `The ${burden} against the controls' cost`,
      xTitle: "the controls' cost",
      yTitle: burden,
      paths,
      marks,
    }),
    paragraph(
      `Each point is the optimum with the controls' costs multiplied by a factor. The cost is shown without that factor, and the ${burden} is the rest of J. Neither is discounted.`,
    ),
    ...gaps.map(({ from, to }) =>
      paragraph(
        `Between the factors ${formatNumber(from)} and ${formatNumber(to)} the optimum jumps, and no factor gives the costs that it passes over. A dashed line marks this gap in the plot, and its points may not be attainable. To fill it, limit the cost by an "integral" constraint.`,
      ),
    ),
    ...table('trade-off-points', '', ['factor', 'cost', burden, ...names.map(mathsName), ''], rows),
  ];
}
