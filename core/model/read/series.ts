/** A parameter's "table": a series in time, whose values are numbers or expressions of constants. */
import { expressionProblems } from '../../diagnostics/catalogue/expression';
import { modelProblems as problems } from '../../diagnostics/catalogue/model';
import {
  add,
  divide,
  lookup,
  multiply,
  number,
  operation,
  subtract,
  TIME,
  type Expr,
} from '../../expression/expression';
import { FAULTY } from '../../expression/lower';
import type { Table } from '../../expression/table';
import type { Formula, Series } from '../model';
import { loneDate, timeOfText } from './dates';
import type { ExprLeaf, FormulaReader } from './formulas';
import type { Shaped } from './shape';

/** Its values are resolved later, since they may use parameters that stand after it. */
export interface WrittenSeries extends Omit<Series, 'values'> {
  readonly cells: readonly ExprLeaf[];
}

export function readSeries(
  reader: FormulaReader,
  table: Shaped<(string | number)[][]> | undefined,
  interpolation: Table['interpolation'] = 'linear',
): WrittenSeries | undefined {
  const [times, cells]: [number[], ExprLeaf[]] = [[], []];
  for (const { items } of table?.items.filter((row) => row.items.length === 2) ?? []) {
    const [{ value, range }, cell] = items;
    const time = typeof value === 'string' ? reader.calendar && timeOfText(reader.calendar, value) : value;
    if (time === undefined) {
      const impossible = reader.calendar && loneDate(String(value));
      reader.report(range, impossible ? expressionProblems.noSuchDate(impossible.text) : problems.tableTime());
      continue;
    }
    if (time <= (times.at(-1) ?? NaN)) reader.report(range, problems.tableOrder());
    if (!Number.isFinite(time)) reader.report(range, expressionProblems.numberTooLarge());
    times.push(time);
    cells.push(cell);
  }
  return times.length > 0 ? { times, cells, interpolation } : undefined;
}

/** By the template of a table's first cell that has one. The elements of an array share it. */
const templates = new WeakMap<Expr, Expr>();

/** With a template if any of its cells uses indices. */
export function resolveSeries(
  reader: FormulaReader,
  { cells, ...written }: WrittenSeries,
): { series: Series; template?: Formula['template'] } {
  const formulas = cells.map((cell) => reader.read(cell, 'constant'));
  const series = { ...written, values: formulas.map((formula) => formula?.expr ?? FAULTY) };
  const first = formulas.find((formula) => formula?.template)?.template;
  if (!first) return { series };
  const values = formulas.map((formula, k) => formula?.template?.expr ?? series.values[k]);
  const expr = templates.get(first.expr) ?? seriesExpression({ ...written, values });
  templates.set(first.expr, expr);
  return { series, template: { expr, binding: first.binding } };
}

/**
 * Numbers are looked up. With other values the series is written out piece by piece, if(t < t₁, ..., if(t < t₂, ...)),
 * so that whatever differentiates, prints or exports an expression sees the parameters in it.
 */
export function seriesExpression({ times, values, interpolation }: Series): Expr {
  const numbers = values.flatMap((value) => (value.kind === 'number' ? value.value : []));
  if (numbers.length === values.length) return lookup({ times, values: numbers, interpolation }, TIME);
  const until = (k: number, before: Expr, after: Expr) =>
    operation('if', operation('<', TIME, number(times[k])), before, after);
  const pieceFrom = (k: number): Expr => {
    if (interpolation === 'step') return values[k];
    const elapsed = times[k] < 0 ? add(TIME, number(-times[k])) : subtract(TIME, number(times[k]));
    const weighted = add(multiply(values[k], subtract(number(times[k + 1]), TIME)), multiply(values[k + 1], elapsed));
    return divide(weighted, number(times[k + 1] - times[k]));
  };
  let expr = values[values.length - 1];
  for (let k = times.length - 2; k >= 0; k--) expr = until(k + 1, pieceFrom(k), expr);
  return interpolation === 'step' ? expr : until(0, values[0], expr);
}
