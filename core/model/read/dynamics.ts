import { modelProblems as problems } from '../../diagnostics/catalogue/model';
import { add, subtract, ZERO, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import type { Range } from '../../text/range';
import type { Compartment, Flow, Formula } from '../model';
import type { ModelFile } from '../schema';
import { dependencyOrder } from './dependency-order';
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
  const flows = (file.flows?.items ?? []).map((flow) => readFlow(reader, flow));
  const derivatives = assembleDerivatives(equations, flows);

  const compartments = entries.map(({ name, keyRange: range, value }): Compartment => {
    const details: Fields<Exclude<WrittenCompartment, string | number>> =
      value?.kind === 'leaf' ? { initial: value } : (value?.fields ?? {});
    const reservoir = details.reservoir?.value ?? false;
    const infected = reservoir || (details.infected?.value ?? false);
    if (reservoir && details.infected?.value === false)
      reader.report(details.infected.range, problems.uninfectedReservoir(name));
    const override = newInfections.get(name);
    if (override && !infected) reader.report(override.range, problems.notInfected(name));
    if (!derivatives.has(name)) reader.report(range, problems.noEquation(name));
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
      newInfections: override,
    };
  });
  return { compartments, ordered: orderByInitialValue(reader, compartments), flows };
}

function readByCompartment(
  reader: FormulaReader,
  entries: readonly Entry<string | number>[] = [],
): Map<string, Formula> {
  return new Map(
    entries.map(({ name: key, keyRange, value }) => {
      const name = compartmentUnder(reader, key, keyRange);
      return [name, reader.read(value, 'control') ?? faultyFormula(keyRange)];
    }),
  );
}

/** A key such as dS/dt is read as S, so that it causes one error and not two. */
function compartmentUnder(reader: FormulaReader, key: string, range: Range): string {
  const isCompartment = (name: string) => reader.names.index.declarations.get(name)?.kind === 'compartment';
  const meant = DERIVATIVE_KEYS.flatMap((form) => form.exec(key)?.[1] ?? []).find(isCompartment);
  if (meant === undefined || isCompartment(key)) {
    reader.names.expect(key, range, 'compartment');
    return key;
  }
  reader.report(range, problems.derivativeAsKey(key, meant), meant);
  return meant;
}

function readFlow(reader: FormulaReader, { fields, range }: Shaped<WrittenFlow>): Flow {
  const { from, to, rate, description } = fields;
  for (const end of [from, to]) if (end) reader.names.expect(end.value, end.range, 'compartment');
  if (!('from' in fields || 'to' in fields)) reader.report(range, problems.flowWithoutEnds());
  if (to && from?.value === to.value) reader.report(to.range, problems.flowToItself(to.value));
  return {
    from: from?.value,
    to: to?.value,
    rate: reader.read(rate, 'control') ?? faultyFormula(range),
    range,
    description: description?.value,
  };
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
