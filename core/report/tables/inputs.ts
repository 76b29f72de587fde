/** The tables of compartments, parameters and controls. An array has one row; values that differ are in a table by group. */
import { notationOf } from '../../analysis/derivation/notation';
import { derivedName } from '../../analysis/derivation/problem';
import { distinct, groupBy } from '../../collections';
import { number, type Expr } from '../../expression/expression';
import { splitElement } from '../../expression/latex-names';
import { printLatex } from '../../expression/print-latex';
import { printText } from '../../expression/print-text';
import { byBareName } from '../../model/arrays';
import type { Declared, Formula, Model, Parameter } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { declaredForm } from '../../model/template';
import { unlessNoTemplate } from '../../model/written/check';
import { writtenModel } from '../../model/written/written-model';
import type { Cell, Maths, TableBlock } from '../block';
import { symbolOf } from '../derivation/names';
import { arrayTables, isPrinted, type ArrayCells } from './arrays';

/** Significant digits. A derived value is shown beside its formula, so it needs fewer. */
const DIGITS = { given: 10, derived: 6, range: 4 };
/** The series of an array's elements share a table if there are no more, and otherwise are for a CSV file. */
const MOST_SERIES = 8;

const mathsIn = (model: Model, expr: Expr): Maths => ({
  latex: printLatex(expr, notationOf(model).nameOf),
  text: printText(expr),
});

const exact = (value: number, digits = DIGITS.given): Maths => {
  const rounded = number(Number(value.toPrecision(digits)));
  return { latex: printLatex(rounded), text: printText(rounded) };
};

const keyOf = (cell: Cell): string => JSON.stringify(cell);

/** A name without indices, or an array, with its entries in the model. */
class Row<Entry extends Declared> {
  readonly symbol: Maths;
  /** What its cells leave to the tables by group. */
  readonly byGroup: ArrayCells[] = [];

  constructor(
    readonly model: Model,
    readonly name: string,
    readonly entries: readonly Entry[],
  ) {
    this.symbol = symbolOf(model, name);
  }

  private get indices() {
    return this.model.arrays.find(({ elements }) => elements[0] === this.entries[0].name)?.indices ?? [];
  }

  /** What the elements have in common, or else `otherwise`. */
  common(cellOf: (entry: Entry) => Cell, otherwise?: Cell): Cell {
    const cells = this.entries.map(cellOf);
    if (distinct(cells.map(keyOf)).length === 1) return cells[0];
    return otherwise === undefined ? distinct(cells.filter((cell) => typeof cell === 'string')).join('; ') : otherwise;
  }

  /** One value, or the range of those that a table by group has. */
  values(symbol: Maths, cellOf: (entry: Entry) => Cell, valueOf?: (entry: Entry) => number): Cell {
    const cells = this.entries.map(cellOf);
    if (distinct(cells.map(keyOf)).length === 1) return cells[0];
    const areNumbers = valueOf && cells.every((cell) => typeof cell !== 'string');
    const values = areNumbers ? this.entries.map(valueOf) : undefined;
    const array = { symbol, indices: this.indices, cells, values };
    this.byGroup.push(array);
    if (!values) return isPrinted(array) ? 'by group' : 'varies by group';
    const [low, high] = [Math.min, Math.max].map((pick) =>
      exact(
        values.reduce((a, b) => pick(a, b)),
        DIGITS.range,
      ),
    );
    const nonZero = values.filter((value) => value !== 0).length;
    const count = isPrinted(array)
      ? ''
      : ` (${values.length} values${nonZero < values.length ? `, ${nonZero} not 0` : ''})`;
    return {
      latex: `${low.latex} \\text{ to } ${high.latex}${count && `\\text{${count}}`}`,
      text: `${low.text} to ${high.text}${count}`,
    };
  }

  /** The formula that all its elements have, with its indices. */
  template(formulaOf: (entry: Entry) => Formula | undefined): Expr | undefined {
    const formulas = new Map(this.entries.map((entry) => [entry.name, formulaOf(entry)]));
    if (this.indices.length === 0) return formulas.get(this.name)?.expr;
    if ([...formulas.values()].every((formula) => !formula?.template && formula?.expr.kind === 'number'))
      return undefined;
    const written = writtenModel(this.model);
    const cases = unlessNoTemplate(() => written.casesOf(written.shapeOf(this.name), (name) => formulas.get(name)));
    return cases?.length === 1 && cases[0].elements.length === formulas.size ? cases[0].template : undefined;
  }

  formula(field: string, formulaOf: (entry: Entry) => Formula | undefined): Cell {
    const template = this.template(formulaOf);
    if (template) return mathsIn(this.model, template);
    return this.values(derivedSymbol(this.model, field, this.symbol.text), (entry) =>
      cellOfFormula(this.model, formulaOf(entry)),
    );
  }
}

const rowsOf = <Entry extends Declared>(model: Model, entries: readonly Entry[]): Row<Entry>[] =>
  [...byBareName(model, entries)].map(([name, own]) => new Row(model, name, own));

const cellOfFormula = (model: Model, formula?: Formula): Cell => (formula ? mathsIn(model, formula.expr) : null);

const derivedSymbol = (model: Model, field: string, of: string): Maths => ({
  latex: notationOf(model).nameOf(derivedName(field, of)),
  text: derivedName(field, of),
});

const byGroupOf = (rows: readonly { byGroup: ArrayCells[] }[]): ArrayCells[] => rows.flatMap(({ byGroup }) => byGroup);

function initialCell({ start, valueOf }: Scenario, row: Row<Declared>): Cell {
  const symbol = { latex: `${row.symbol.latex}(${exact(start).latex})`, text: `${row.symbol.text}(${start})` };
  return row.values(
    symbol,
    ({ name }) => exact(valueOf(name)),
    ({ name }) => valueOf(name),
  );
}

/** The initial values of the arrays that `isWanted`, by group. */
export function initialTables(scenario: Scenario, isWanted: (array: string) => boolean): TableBlock[] {
  const rows = rowsOf(scenario.model, scenario.model.compartments).filter(({ name }) => isWanted(name));
  const cells = rows.map((row) => [row.symbol, initialCell(scenario, row)]);
  const unprinted = cells.filter((_, k) => !rows[k].byGroup.some(isPrinted));
  return [
    ...(unprinted.length > 0
      ? [tableOf('initial-ranges', 'Initial values', ['Symbol', 'Initial value'], unprinted)]
      : []),
    ...arrayTables('initial', 'Initial values', byGroupOf(rows).filter(isPrinted)),
  ];
}

/** The values of limits such as `max of v[i]`, which differ among an array's elements. */
export function limitTables({ model }: Scenario, limits: readonly { field: string; of: string }[]): TableBlock[] {
  type Limited = Declared & Partial<Record<'min' | 'max' | 'hold' | 'maxRate', Formula>>;
  const entries = new Map<string, Limited>(
    [...model.parameters, ...model.controls, ...model.constraints].map((each) => [each.name, each]),
  );
  const wanted = new Set(limits.map(({ field, of }) => `${field} ${splitElement(of)[0]}`));
  const arrays = model.arrays.flatMap((array) =>
    (['min', 'max', 'hold', 'maxRate'] as const)
      .filter((field) => wanted.has(`${field} ${array.name}`))
      .map((field) => ({
        symbol: derivedSymbol(model, field, declaredForm(array)),
        indices: array.indices,
        cells: array.elements.map((name) => cellOfFormula(model, entries.get(name)?.[field])),
      })),
  );
  return arrayTables('limits', 'Limits', arrays);
}

function compartmentTables(scenario: Scenario): TableBlock[] {
  const rows = rowsOf(scenario.model, scenario.model.compartments);
  const cells = rows.map((row) => [
    row.symbol,
    initialCell(scenario, row),
    row.common(({ infected, reservoir }) => (reservoir ? 'reservoir' : infected ? 'yes' : null), 'in some groups'),
    row.common(({ description }) => description ?? null),
  ]);
  return [
    tableOf('compartments', 'Compartments', ['Symbol', 'Initial value', 'Infected', 'Meaning'], cells),
    ...arrayTables('compartments', 'Initial values', byGroupOf(rows)),
  ];
}

function parameterTables(scenario: Scenario): TableBlock[] {
  const { model, valueOf, overrides } = scenario;
  const rows = rowsOf(model, model.parameters);
  const valueCell = ({ name, value }: Parameter): Cell => {
    const isGiven = value.expr.kind === 'number' || overrides.has(name);
    const isConstant = value.dependence === 'constant' || overrides.has(name);
    return isConstant ? exact(valueOf(name), isGiven ? DIGITS.given : DIGITS.derived) : 'varies in time';
  };
  const cells = rows.map((row) => [
    row.symbol,
    row.values(row.symbol, valueCell, ({ name }) => valueOf(name)),
    originOf(row, scenario),
    row.common(({ unit }) => unit ?? null),
    row.common(({ description }) => description ?? null),
  ]);
  return [
    tableOf('parameters', 'Parameters', ['Symbol', 'Value', 'Given as', 'Unit', 'Meaning'], cells),
    ...arrayTables('parameters', 'Parameters', byGroupOf(rows)),
    ...rows.flatMap((row) => seriesTables(row, scenario)),
  ];
}

function originOf(row: Row<Parameter>, { model, overrides }: Scenario): Cell {
  const { entries } = row;
  const changed = entries.filter(({ name }) => overrides.has(name)).length;
  if (changed > 0) return `${changed < entries.length ? 'partly ' : ''}changed for this run`;
  if (entries.every(({ table }) => table)) return 'a table';
  const template = row.template(({ value }) => value);
  if (template) return template.kind === 'number' ? null : mathsIn(model, template);
  if (entries.every(({ value }) => value.expr.kind === 'number')) return null;
  const cellOf = ({ table, value }: Parameter) => (table ? 'a table' : mathsIn(model, value.expr));
  return row.values({ latex: `${row.symbol.latex}\\text{ given as}`, text: `${row.symbol.text} given as` }, cellOf);
}

/** One for each set of times. */
function seriesTables({ name: bare, entries, symbol }: Row<Parameter>, { model, overrides }: Scenario): TableBlock[] {
  const series = entries.flatMap(({ name, table }) => (table && !overrides.has(name) ? { name, table } : []));
  const groups = [...groupBy(series, ({ table }) => [`${table.interpolation} ${table.times.join()}`]).values()];
  const shown = (value: Expr) => (value.kind === 'number' ? exact(value.value) : mathsIn(model, value));
  return groups.map((group) => {
    const [{ name, table }] = group;
    const rows = table.times.map((time, row) => [exact(time), ...group.map((each) => shown(each.table.values[row]))]);
    const columns = ['Time', ...group.map((each) => symbolOf(model, each.name))];
    const [id, subject] = groups.length > 1 ? [name, group.length > 1 ? symbol.text : name] : [bare, symbol.text];
    return {
      ...tableOf(`table-${id}`, `${subject} over time (${table.interpolation})`, columns, rows),
      ...(series.length > MOST_SERIES && { fileOnly: true }),
    };
  });
}

function controlTables({ model }: Scenario): TableBlock[] {
  const rows = rowsOf(model, model.controls);
  const cells = rows.map((row) => [
    row.symbol,
    ...(['min', 'max', 'baseline', 'cost'] as const).map((field) => row.formula(field, (control) => control[field])),
    row.common(({ description }) => description ?? null),
  ]);
  const paced = rows
    .filter(({ entries }) => entries.some(({ hold, maxRate }) => hold ?? maxRate))
    .map((row) => [
      row.symbol,
      ...(['hold', 'maxRate'] as const).map((field) => row.formula(field, (control) => control[field])),
    ]);
  return [
    tableOf('controls', 'Controls', ['Symbol', 'Minimum', 'Maximum', 'Baseline', 'Cost', 'Meaning'], cells),
    tableOf('control-pace', 'How the controls may change', ['Symbol', 'Held for', 'Greatest rate'], paced),
    ...arrayTables('controls', 'Controls', byGroupOf(rows)),
  ];
}

export const tablesOf = (scenario: Scenario): TableBlock[] =>
  [compartmentTables, parameterTables, controlTables]
    .flatMap((tables) => tables(scenario))
    .filter(({ rows }) => rows.length > 0);

/** Without the columns that no row fills. */
export function tableOf(id: string, caption: string, columns: TableBlock['columns'], rows: Cell[][]): TableBlock {
  const filled = columns.map((_, column) => rows.some((row) => row[column] !== null));
  const kept = <Item>(items: Item[]) => items.filter((_, column) => filled[column]);
  return { kind: 'table', id, caption, columns: kept(columns), rows: rows.map(kept) };
}
