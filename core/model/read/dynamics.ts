import { modelProblems as problems } from '../../diagnostics/catalogue/model';
import { add, subtract, ZERO, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import type { Range } from '../../text/range';
import { beforeBrackets } from '../arrays';
import { partsOf } from '../flow-parts';
import type { Compartment, Flow, Formula } from '../model';
import type { ModelFile } from '../schema';
import { DROPPED } from '../template';
import { dependencyOrder } from './dependency-order';
import { namesSetIn } from './events';
import { expandKeys } from './expand';
import { endsWrittenIn, readFlows } from './flows';
import { faultyFormula, type FormulaReader } from './formulas';
import type { Entry, Fields, FileFields } from './shape';

type WrittenCompartment = ModelFile['compartments'][string];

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

/**
 * A key or an end with a fault may have meant any element of its array, so none of them is said to lack an equation. Nor
 * is one that a flow may reach at a rate of 0, or changes by 0.
 */
function elementsPerhapsMeant(reader: FormulaReader, { equations, flows }: FileFields): Set<string> {
  const written = [
    ...(equations?.entries ?? []).map(({ name, keyRange }) => ({ value: name, range: keyRange })),
    ...(flows?.items ?? []).flatMap(endsWrittenIn),
  ];
  const { arrays } = reader.names;
  const faulty = arrays.size > 0 ? written.filter(({ range }) => reader.hasErrorIn(range)) : [];
  const thinned = (flows?.items ?? []).flatMap((flow) => {
    const { rate } = flow.fields;
    const ends = endsWrittenIn(flow);
    return rate && reader.zeroTest(rate, 'control') ? ends : ends.filter(({ role }) => role === 'none');
  });
  return new Set([
    ...[...faulty, ...thinned].flatMap(({ value }) => arrays.get(beforeBrackets(value))?.elements ?? []),
    ...thinned.map(({ value }) => value),
  ]);
}

function assembleDerivatives(equations: ReadonlyMap<string, Formula>, flows: readonly Flow[]): Map<string, Expr> {
  const derivatives = new Map([...equations].map(([name, { expr }]) => [name, expr]));
  const parts = flows.flatMap(partsOf);
  for (const { compartment, sign, size } of [
    ...parts.filter(({ sign }) => sign > 0),
    ...parts.filter(({ sign }) => sign < 0),
  ])
    derivatives.set(compartment, (sign > 0 ? add : subtract)(derivatives.get(compartment) ?? ZERO, size));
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
