import { expressionProblems } from '../../diagnostics/catalogue/expression';
import { modelProblems as problems } from '../../diagnostics/catalogue/model';
import { lookup, named, symbol, TIME } from '../../expression/expression';
import type { Table } from '../../expression/table';
import {
  DISTRIBUTION_ARGUMENTS,
  DISTRIBUTION_FORMS,
  type Definition,
  type Dependence,
  type Distribution,
  type DistributionKind,
  type Formula,
  type Parameter,
} from '../model';
import type { ModelFile } from '../schema';
import { dependencyOrder } from './dependency-order';
import { faultyFormula, nameTokens, type ExprLeaf, type FormulaReader } from './formulas';
import type { Entry, Fields, Keyed, Leaf } from './shape';

type WrittenParameter = NonNullable<ModelFile['parameters']>[string];
type Details = Fields<Exclude<WrittenParameter, string | number>>;

/** A parameter or a definition whose value is still to be resolved. */
interface Pending {
  entry: Keyed;
  isParameter: boolean;
  leaf?: ExprLeaf;
  table?: Table;
}

const detailsOf = ({ value }: Entry<WrittenParameter>): Details =>
  value?.kind === 'leaf' ? { value } : (value?.fields ?? {});
const allowedIn = ({ isParameter }: Pending): Dependence => (isParameter ? 'time' : 'control');

/** Parameters and definitions are read together because they may use one another, in any order. */
export function readParametersAndDefinitions(
  reader: FormulaReader,
  parameterEntries: readonly Entry<WrittenParameter>[],
  definitionEntries: readonly Entry<string | number>[],
): { parameters: Parameter[]; ordered: Parameter[]; definitions: Definition[] } {
  const pending = new Map<string, Pending>();
  for (const entry of parameterEntries) {
    const details = detailsOf(entry);
    pending.set(entry.name, { entry, isParameter: true, leaf: details.value, table: readTable(reader, details) });
  }
  for (const entry of definitionEntries) pending.set(entry.name, { entry, isParameter: false, leaf: entry.value });

  const values = resolveInOrder(reader, pending);
  const declared = ({ name, keyRange: range }: Keyed): Definition => ({
    name,
    range,
    value: values.get(name) ?? faultyFormula(range),
  });
  const parameters = parameterEntries.map((entry): Parameter => {
    const { min, max, distribution, unit, description } = detailsOf(entry);
    return {
      ...declared(entry),
      table: pending.get(entry.name)?.table,
      min: reader.read(min, 'constant'),
      max: reader.read(max, 'constant'),
      distribution: distribution && readDistribution(reader, distribution),
      unit: unit?.value,
      description: description?.value,
    };
  });
  const byName = new Map(parameters.map((parameter) => [parameter.name, parameter]));
  const ordered = [...values.keys()].flatMap((name) => byName.get(name) ?? []);
  return { parameters, ordered, definitions: definitionEntries.map(declared) };
}

function resolveInOrder(reader: FormulaReader, pending: Map<string, Pending>): Map<string, Formula> {
  const uses = new Map<string, string[]>();
  for (const [name, each] of pending) {
    const tokens = (each.leaf && reader.site(each.leaf, allowedIn(each))?.tokens) ?? [];
    const names = nameTokens(tokens).map(({ text }) => text);
    uses.set(name, names);
  }
  const { order, cycles } = dependencyOrder(uses);
  for (const cycle of cycles) {
    const first = pending.get(cycle[0]);
    if (first) reader.report(first.entry.keyRange, problems.cycle(cycle));
  }
  const values = new Map<string, Formula>();
  for (const each of order.flatMap((name) => pending.get(name) ?? [])) {
    const { name } = each.entry;
    const value = valueOf(reader, each);
    const isConstantParameter = each.isParameter && value.dependence === 'constant';
    const expr = isConstantParameter ? symbol(name) : named(name, value.expr);
    reader.names.define(name, { expr, dependence: value.dependence });
    values.set(name, value);
  }
  return values;
}

function valueOf(reader: FormulaReader, pending: Pending): Formula {
  const { entry, leaf, table } = pending;
  if (table) return { expr: lookup(table, TIME), dependence: 'time', range: entry.range, text: '' };
  return reader.read(leaf, allowedIn(pending)) ?? faultyFormula(entry.range);
}

function readTable(reader: FormulaReader, { table, interpolation, value }: Details): Table | undefined {
  if (interpolation && value) reader.report(interpolation.keyRange, problems.interpolationWithoutTable());
  const rows = table?.items.filter((row) => row.items.length === 2).map((row) => row.items) ?? [];
  if (rows.length === 0) return undefined;
  rows.forEach(([time], i) => {
    if (i > 0 && time.value <= rows[i - 1][0].value) reader.report(time.range, problems.tableOrder());
  });
  for (const { value: cell, range } of rows.flat()) {
    if (!Number.isFinite(cell)) reader.report(range, expressionProblems.numberTooLarge());
  }
  return {
    times: rows.map((row) => row[0].value),
    values: rows.map((row) => row[1].value),
    interpolation: interpolation?.value ?? 'linear',
  };
}

function readDistribution(reader: FormulaReader, leaf: Leaf<string>): Distribution | undefined {
  const site = reader.site(leaf, 'constant');
  const syntax = site?.syntax;
  if (!syntax) return undefined;
  const forms = Object.entries(DISTRIBUTION_ARGUMENTS);
  if (
    syntax.kind === 'call' &&
    forms.some(([kind, args]) => kind === syntax.name && args.length === syntax.args.length)
  ) {
    const args = syntax.args.map((arg) => reader.resolve(site, arg).expr);
    return { kind: syntax.name as DistributionKind, args, range: leaf.range };
  }
  reader.report(leaf.range, problems.invalidDistribution(DISTRIBUTION_FORMS));
  return undefined;
}
