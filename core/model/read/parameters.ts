import { modelProblems as problems } from '../../diagnostics/catalogue/model';
import { named, symbol } from '../../expression/expression';
import {
  DISTRIBUTION_ARGUMENTS,
  DISTRIBUTION_FORMS,
  type Definition,
  type Dependence,
  type Distribution,
  type DistributionKind,
  type Formula,
  type Parameter,
  type Series,
} from '../model';
import type { ModelFile } from '../schema';
import { dependencyOrder } from './dependency-order';
import { faultyFormula, type ExprLeaf, type FormulaReader } from './formulas';
import { readSeries, resolveSeries, seriesExpression, type WrittenSeries } from './series';
import type { Entry, Fields, Keyed, Leaf } from './shape';

type WrittenParameter = NonNullable<ModelFile['parameters']>[string];
type Details = Fields<Exclude<WrittenParameter, string | number>>;

/** A parameter or a definition whose value is still to be resolved. */
interface Pending {
  entry: Keyed;
  isParameter: boolean;
  leaf?: ExprLeaf;
  written?: WrittenSeries;
  series?: Series;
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
    const { value, table, interpolation } = detailsOf(entry);
    if (interpolation && value) reader.report(interpolation.keyRange, problems.interpolationWithoutTable());
    pending.set(entry.name, {
      entry,
      isParameter: true,
      leaf: value,
      written: readSeries(reader, table, interpolation?.value),
    });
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
    // Spreading an object into this one would take as long as all the rest of reading a large matrix.
    const { name, range, value } = declared(entry);
    return {
      name,
      range,
      value,
      table: pending.get(entry.name)?.series,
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
    const inCells = each.written?.cells.flatMap((cell) => reader.namesIn(cell, 'constant')) ?? [];
    uses.set(name, each.leaf ? [...reader.namesIn(each.leaf, allowedIn(each)), ...inCells] : inCells);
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
  const { entry, leaf, written } = pending;
  if (!written) return reader.read(leaf, allowedIn(pending)) ?? faultyFormula(entry.range);
  const { series, ...indexed } = resolveSeries(reader, written);
  pending.series = series;
  const [{ file }] = written.cells;
  const formula = { expr: seriesExpression(series), range: entry.range, text: '', ...indexed, ...(file && { file }) };
  return { ...formula, dependence: 'time' };
}

function readDistribution(reader: FormulaReader, leaf: Leaf<string>): Distribution | undefined {
  const site = reader.site(leaf, 'constant');
  const syntax = site?.syntax;
  if (site && !syntax) return undefined;
  const forms = Object.entries(DISTRIBUTION_ARGUMENTS);
  if (
    site &&
    syntax?.kind === 'call' &&
    forms.some(([kind, args]) => kind === syntax.name && args.length === syntax.args.length)
  ) {
    const args = syntax.args.map((arg) => reader.resolve(site, arg, leaf.instance).expr);
    return { kind: syntax.name as DistributionKind, args, range: leaf.range };
  }
  reader.report(leaf.range, problems.invalidDistribution(DISTRIBUTION_FORMS));
  return undefined;
}
