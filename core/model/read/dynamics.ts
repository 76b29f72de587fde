import { distinct } from '../../collections';
import { modelProblems as problems } from '../../diagnostics/catalogue/model';
import { add, subtract, symbol, ZERO, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import type { Range } from '../../text/range';
import { beforeBrackets, bindingsOf } from '../arrays';
import type { Compartment, Flow, Formula } from '../model';
import type { ModelFile } from '../schema';
import { DROPPED, elementSymbol, selected } from '../template';
import { dependencyOrder } from './dependency-order';
import { namesSetIn } from './events';
import { expandKeys, select, under } from './expand';
import { faultyFormula, type FormulaReader } from './formulas';
import type { Entry, Fields, FileFields, Shaped } from './shape';

type WrittenCompartment = ModelFile['compartments'][string];
type WrittenFlow = NonNullable<ModelFile['flows']>[number];

/** dS/dt, dSdt, dS, S', S'(t) and Sdot. */
const DERIVATIVE_KEYS = [/^d(.+?)(?:\(t\))?[/_]?dt$/, /^d(.+)$/, /^(.+?)(?:['′’](?:\(t\))?|_?dot)$/];

export function readDynamics(
  reader: FormulaReader,
  file: FileFields,
  entries: readonly Entry<WrittenCompartment>[],
): { compartments: Compartment[]; ordered: Compartment[]; flows: Flow[] } {
  const equations = readByCompartment(reader, file.equations?.entries);
  const newInfections = readByCompartment(reader, file.newInfections?.entries);
  const flows = (file.flows?.items ?? []).flatMap((flow) => readFlows(reader, flow));
  const derivatives = assembleDerivatives(equations, flows);
  const mayBeMeant = elementsPerhapsMeant(reader, file);
  const setByEvents = namesSetIn(file);

  const compartments = entries.map(({ name, keyRange: range, value }): Compartment => {
    const details: Fields<Exclude<WrittenCompartment, string | number>> =
      value?.kind === 'leaf' ? { initial: value } : (value?.fields ?? {});
    const reservoir = details.reservoir?.value ?? false;
    const infected = reservoir || (details.infected?.value ?? false);
    if (reservoir && details.infected?.value === false)
      reader.report(details.infected.range, problems.uninfectedReservoir(name));
    const override = newInfections.get(name);
    if (override && !infected) reader.report(override.range, problems.notInfected(name));
    if (!derivatives.has(name) && !mayBeMeant.has(name) && !setByEvents.has(beforeBrackets(name)))
      reader.report(range, problems.noEquation(name));
    return {
      name,
      range,
      description: details.description?.value,
      initial: reader.read(details.initial, 'state') ?? faultyFormula(range),
      infected,
      reservoir,
      derivative: derivatives.get(name) ?? ZERO,
      equation: equations.get(name),
      diseaseFree: reader.read(details.diseaseFree, 'time'),
      history: reader.read(details.history, 'time'),
      newInfections: override,
    };
  });
  return {
    compartments,
    ordered: orderByInitialValue(reader, compartments),
    flows: flows.filter(({ rate }) => rate.expr !== DROPPED),
  };
}

function readByCompartment(
  reader: FormulaReader,
  entries: readonly Entry<string | number>[] = [],
): Map<string, Formula> {
  return new Map(
    expandKeys(reader, entries, 'compartment', false).map(({ name: key, keyRange, value }) => {
      const name = compartmentUnder(reader, key, keyRange);
      return [name, reader.read(value, 'control') ?? faultyFormula(keyRange)];
    }),
  );
}

/** A key such as dS/dt is read as S, so that it causes one error and not two. */
function compartmentUnder(reader: FormulaReader, key: string, range: Range): string {
  const isCompartment = (name: string) => reader.names.kindOf(name) === 'compartment';
  const meant = DERIVATIVE_KEYS.flatMap((form) => form.exec(key)?.[1] ?? []).find(isCompartment);
  if (meant === undefined || isCompartment(key)) {
    reader.names.expect(key, range, 'compartment');
    return key;
  }
  reader.report(range, problems.derivativeAsKey(key, meant), meant);
  return meant;
}

/** A flow stands once for each value of its free indices, unless an end is then beyond the range or its ends coincide. */
function readFlows(reader: FormulaReader, { fields, range }: Shaped<WrittenFlow>): Flow[] {
  const { from, to, rate, description } = fields;
  const { names } = reader;
  const ends = [from, to].map((end) => {
    const key = end ? select(reader, end.value, end.range, 'compartment', false) : null;
    if (end && key === null) names.expect(end.value, end.range, 'compartment');
    return {
      name: end?.value,
      key,
      template: key ? elementSymbol(key.array.name, key.subscripts) : end && symbol(end.value),
    };
  });
  if (!('from' in fields || 'to' in fields)) reader.report(range, problems.flowWithoutEnds());
  if (to && from?.value === to.value) reader.report(to.range, problems.flowToItself(to.value));

  const inRate = (rate ? reader.freeIndices(rate, 'control') : []).flatMap((name) => names.indices.get(name) ?? []);
  const indices = distinct([...ends.flatMap(({ key }) => key?.indices ?? []), ...inRate]);
  const isIndexed = indices.length > 0 || ends.some(({ key }) => key);
  const template = isIndexed && { template: { from: ends[0].template, to: ends[1].template, indices } };
  const isZero = rate && reader.zeroTest(rate, 'control');
  return bindingsOf(indices, isZero && ((binding) => !isZero(binding))).flatMap((binding) => {
    const [source, target] = ends.map(({ name, key }) => (key ? selected(key, binding, names) : name));
    const isDropped =
      (from && source === undefined) || (to && target === undefined) || (isIndexed && source === target);
    if (isDropped) return [];
    const formula = reader.read(rate && under(rate, { binding }), 'control') ?? faultyFormula(range);
    return { from: source, to: target, rate: formula, range, description: description?.value, ...template };
  });
}

/**
 * A key or an end with a fault may have meant any element of its array, so none of them is said to lack an equation. Nor
 * is one that a flow may reach at a rate of 0.
 */
function elementsPerhapsMeant(reader: FormulaReader, { equations, flows }: FileFields): Set<string> {
  const written = [
    ...(equations?.entries ?? []).map(({ name, keyRange }) => ({ value: name, range: keyRange })),
    ...(flows?.items ?? []).flatMap(({ fields: { from, to } }) => [from ?? [], to ?? []].flat()),
  ];
  const { arrays } = reader.names;
  const faulty = arrays.size > 0 ? written.filter(({ range }) => reader.hasErrorIn(range)) : [];
  const thinned = (flows?.items ?? []).flatMap(({ fields: { from, to, rate } }) =>
    rate && reader.zeroTest(rate, 'control') ? [from ?? [], to ?? []].flat() : [],
  );
  return new Set([
    ...[...faulty, ...thinned].flatMap(({ value }) => arrays.get(beforeBrackets(value))?.elements ?? []),
    ...thinned.map(({ value }) => value),
  ]);
}

function assembleDerivatives(equations: ReadonlyMap<string, Formula>, flows: readonly Flow[]): Map<string, Expr> {
  const derivatives = new Map([...equations].map(([name, { expr }]) => [name, expr]));
  for (const { to, rate } of flows)
    if (to !== undefined) derivatives.set(to, add(derivatives.get(to) ?? ZERO, rate.expr));
  for (const { from, rate } of flows) {
    if (from !== undefined) derivatives.set(from, subtract(derivatives.get(from) ?? ZERO, rate.expr));
  }
  return derivatives;
}

function orderByInitialValue(reader: FormulaReader, compartments: readonly Compartment[]): Compartment[] {
  const byName = new Map(compartments.map((compartment) => [compartment.name, compartment]));
  const { order, cycles } = dependencyOrder(
    new Map(compartments.map(({ name, initial }) => [name, [...symbolsOf([initial.expr])]])),
  );
  for (const cycle of cycles) {
    const first = byName.get(cycle[0]);
    if (first) reader.report(first.initial.range, problems.cycle(cycle));
  }
  return order.flatMap((name) => byName.get(name) ?? []);
}
