import type { ConstraintResult, OptimizeResult } from '../../control/result';
import type { Constraint, Model } from '../../model/model';
import { formatNumber } from '../../text/format-number';
import type { Block, Paragraph, Section } from '../block';
import { paragraph, table } from '../builders';
import { timeTitle } from '../charts/axes';
import { colourAt, GREY, RED } from '../charts/palette';
import { smallMultiples, type Line, type TimeSeriesOptions } from '../charts/time-series';
import { captioned, DOTTED, linesOf, named, NO_CURVE, THIN, type Picture } from './lines';

/** If a control uses less than this fraction of its range, its upper bound is not drawn: it would flatten the curve. */
const MIN_FRACTION_FOR_BOUND = 0.04;
const CONSTANT_FRACTION = 1e-6;
/** Starts whose J differ by less than the solver's tolerance found the same optimum. */
const SAME_OPTIMUM = 1e-3;
const MAX_PLOTS = 24;
const MAX_SWITCHES = 12;

/** Controls take the colours after the compartments'. */
const controlColour = (model: Model, index: number): string => colourAt(model.compartments.length + index);

export function controlsSection(picture: Picture): Section[] {
  const { scenario, optimal, policy } = picture.solution;
  const { model } = scenario;
  if (model.controls.length === 0 || !(optimal.value ?? policy.value ?? picture.isSolving)) return [];
  const charts = model.controls.slice(0, MAX_PLOTS).map((control, i): TimeSeriesOptions => ({
    id: `control-${control.name}`,
    ...captioned(control, scenario.strategy?.controls.includes(control.name) === false ? ' (not optimised)' : ''),
    xTitle: timeTitle(model),
    linearOnly: true,
    lines: [
      ...boundLines(optimal.value, control.name),
      ...linesOf(picture, controlColour(model, i), named(control.name)),
    ],
  }));
  const section = smallMultiples('controls', 'Controls', charts);
  const unshown = model.controls.length - charts.length;
  const notes = [
    ...(optimal.value?.converged ? [...switchingNotes(optimal.value), ...localOptimaNote(optimal.value)] : []),
    ...(unshown > 0 ? [paragraph(`${unshown} more controls are not drawn. A CSV export has them all.`)] : []),
  ];
  return [{ ...section, blocks: [...section.blocks, ...notes] }];
}

function boundLines(optimal: OptimizeResult | undefined, name: string): Line[] {
  const style = { colour: GREY, dash: DOTTED, width: THIN };
  const lines = (lower = NO_CURVE, upper = NO_CURVE) => [
    { label: 'lower bound', ...style, ...lower },
    { label: 'upper bound', ...style, ...upper },
  ];
  if (!optimal || !Object.hasOwn(optimal.bounds, name)) return lines();
  const { min, max } = optimal.bounds[name];
  const usedFraction = optimal.controls[name].reduce(
    (largest, u, k) => Math.max(largest, (u - min[k]) / (max[k] - min[k]) || 0),
    0,
  );
  const curve = (y: number[]) => (y.length > 0 ? { x: optimal.time, y } : undefined);
  const isBoundTooFar = usedFraction > CONSTANT_FRACTION && usedFraction < MIN_FRACTION_FOR_BOUND;
  return lines(curve(min), isBoundTooFar ? undefined : curve(max));
}

function switchingNotes({ switchingTimes }: OptimizeResult): Paragraph[] {
  return Object.entries(switchingTimes)
    .filter(([, times]) => times.length > 0)
    .map(([name, times]) => {
      const listed = times.slice(0, MAX_SWITCHES).map((time) => formatTime(time, times));
      const more = times.length > MAX_SWITCHES ? ` and ${times.length - MAX_SWITCHES} more times` : '';
      return paragraph(`${name} switches at t = ${listed.join(', ')}${more}.`);
    });
}

/** Calendar years need more than four digits to say anything. */
export const formatTime = (time: number, among: readonly number[]): string =>
  formatNumber(time, among.every((each) => Math.abs(each) >= 1000) ? 6 : 4);

function localOptimaNote({ localOptima }: OptimizeResult): Paragraph[] {
  const distinct = localOptima.filter(
    (value, i) => i === 0 || Math.abs(value - localOptima[i - 1]) > SAME_OPTIMUM * Math.abs(value),
  );
  if (distinct.length < 2) return [];
  const values = distinct.map((value) => formatNumber(value)).join(', ');
  const text = `Different initial guesses lead to different local optima: J = ${values}. The best is shown; a better may exist.`;
  return [paragraph(text, 'warning')];
}

const isOn = ({ kind, value: { expr } }: Constraint, name: string): boolean =>
  kind === 'always' && (expr.kind === 'symbol' || expr.kind === 'named') && expr.name === name;

function limitsOf({ name }: Constraint, optimal: OptimizeResult | undefined): Line[] {
  const series = optimal && Object.hasOwn(optimal.constraints, name) ? optimal.constraints[name].series : undefined;
  return (['min', 'max'] as const).flatMap((side) => {
    const y = series?.[side];
    const style = { label: `${name}: ${side}`, colour: RED, dash: DOTTED, width: 1.5 };
    return optimal && y ? [{ ...style, x: optimal.time, y }] : [];
  });
}

/** The limits of the `always` constraints on exactly this quantity. */
export function limitLines({ solution: { scenario, optimal } }: Picture, name: string): Line[] {
  return scenario.model.constraints.filter((each) => isOn(each, name)).flatMap((each) => limitsOf(each, optimal.value));
}

export function constraintsSection({ solution: { scenario, optimal } }: Picture): Section[] {
  const { model } = scenario;
  const result = optimal.value;
  const solved = model.constraints.filter(({ name }) => result && Object.hasOwn(result.constraints, name));
  if (!result || solved.length === 0) return [];
  // A limit on a compartment is drawn on that compartment's plot.
  const apart = solved.filter((each) => !model.compartments.some(({ name }) => isOn(each, name)));
  const charts = apart.flatMap((constraint): TimeSeriesOptions[] => {
    const y = result.constraints[constraint.name].series?.value;
    if (!y) return [];
    const line = { label: constraint.value.text, colour: colourAt(0), x: result.time, y };
    const caption = `${constraint.name}: ${constraint.value.text}`;
    const lines = [...limitsOf(constraint, result), line];
    return [{ id: `constraint-${constraint.name}`, caption, xTitle: timeTitle(model), lines }];
  });
  const section = smallMultiples('constraints', 'Constraints', charts);
  const blocks: Block[] = [
    ...constraintTable(solved, result),
    paragraph(
      `A shadow price is the ${model.objective.maximize ? 'increase' : 'decrease'} of J per unit by which the limit is relaxed.`,
    ),
    ...section.blocks,
  ];
  return [{ ...section, blocks }];
}

function constraintTable(constraints: readonly Constraint[], { constraints: results }: OptimizeResult): Block[] {
  const limit = ({ min, max }: ConstraintResult) =>
    [min === null ? '' : `≥ ${formatNumber(min)}`, max === null ? '' : `≤ ${formatNumber(max)}`].join(' ').trim();
  const state = ({ satisfied, active }: ConstraintResult) => (!satisfied ? 'violated' : active ? 'binding' : 'slack');
  const rows = constraints.map(({ name, kind }) => {
    const result = results[name];
    return [`${name} (${kind})`, result.value, limit(result), state(result), result.shadowPrice];
  });
  return table('constraint-table', '', ['constraint', 'value', 'limit', 'state', 'shadow price'], rows);
}
