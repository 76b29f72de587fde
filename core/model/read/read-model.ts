import { distinct, namesOf } from '../../collections';
import { dataProblems } from '../../diagnostics/catalogue/data';
import { fileProblems } from '../../diagnostics/catalogue/file';
import { indexProblems } from '../../diagnostics/catalogue/indices';
import { modelProblems as problems } from '../../diagnostics/catalogue/model';
import type { Finding } from '../../diagnostics/diagnostic';
import { isZero, negate } from '../../expression/expression';
import { LIMITS } from '../../limits';
import type { Range } from '../../text/range';
import { beforeBrackets } from '../arrays';
import {
  R0_NAME,
  type Claim,
  type Constraint,
  type Control,
  type Dependence,
  type FitSettings,
  type Formula,
  type Located,
  type Model,
  type Objective,
  type Observation,
  type Parameter,
  type Strategy,
  type Zeros,
} from '../model';
import type { ModelFile } from '../schema';
import type { NameKind, ValueKind } from '../source-index';
import { readCalendar } from './dates';
import { readDynamics } from './dynamics';
import { namesSetIn, readEvents } from './events';
import { expandDeclarations, expandKeys, select, under } from './expand';
import { expandedSize } from './expanded-size';
import { FileReader, textsOf, type FileOptions } from './files';
import { findZeros } from './find-zeros';
import { defaultFormula, faultyFormula, FormulaReader, type ExprLeaf } from './formulas';
import { readIndices } from './indices';
import type { Names } from './names';
import { readParametersAndDefinitions } from './parameters';
import type { Entry, FileFields, Leaf } from './shape';

/** The zeros that keep their terms in this expansion, and the way to another in which more do. */
interface Revival extends Pick<Zeros, 'expandWith'> {
  needed: ReadonlySet<string>;
}

/** Resolves every name and expression. Faults go to `findings`, and what they spoil is `FAULTY` in the result. */
export function readModel(
  text: string,
  file: FileFields,
  names: Names,
  findings: Finding[],
  options: FileOptions,
  revival: Revival,
): Model | undefined {
  const range = file.compartments?.keyRange ?? { start: 0, end: 1 };
  checkCounts(file, findings);
  const before = findings.length;
  readIndices(file, names, findings);
  // Every array would echo the fault of an index.
  if (findings.length > before) return undefined;
  const exceeds = (limit: number): boolean => {
    const { terms = 0, largest = range } = names.indices.size > 0 ? expandedSize(file, names) : {};
    if (terms > limit) findings.push({ range: largest, problem: indexProblems.tooManyTerms(terms, limit) });
    return terms > limit;
  };
  if (exceeds(LIMITS.expandedTermsWithZeros)) return undefined;

  const calendar = readCalendar(file, findings);
  const fileReader = new FileReader(options, file.time, findings, calendar);
  const reader = new FormulaReader(text, names, findings, fileReader, calendar);
  const declare = <T>(written: readonly Entry<T>[] | undefined, kind: ValueKind) =>
    names.declare(expandDeclarations(reader, written, kind).entries, kind);
  const parameterEntries = declare(file.parameters?.entries, 'parameter');
  const compartmentEntries = declare(file.compartments?.entries, 'compartment');
  const definitionEntries = declare(file.definitions?.entries, 'definition');
  const controlEntries = declare(file.controls?.entries, 'control');
  const constraints = expandDeclarations(reader, file.constraints?.entries, 'constraint');
  const setByEvents = namesSetIn(file);
  const unswitched = parameterEntries.filter(({ name }) => !setByEvents.has(beforeBrackets(name)));
  findZeros(reader, [...unswitched, ...definitionEntries], revival.needed);
  if (exceeds(LIMITS.expandedTerms)) return undefined;

  const values = readParametersAndDefinitions(reader, parameterEntries, definitionEntries);
  const dynamics = readDynamics(reader, file, compartmentEntries);
  const objective = readObjective(reader, file, range);
  const { burden, discountRate } = file.costEffectiveness?.fields ?? {};
  const { start, end, period, unit } = file.time?.fields ?? {};
  const model: Omit<Model, 'files'> = {
    text,
    range,
    name: file.name?.value,
    description: file.description?.value,
    source: file.source?.value,
    time: {
      start: reader.read(start, 'constant') ?? defaultFormula(0, file.time?.keyRange ?? range),
      end: reader.read(end, 'constant') ?? faultyFormula(range),
      period: reader.read(period, 'constant'),
      unit: unit?.value,
      ...(calendar && { calendar }),
    },
    indices: [...names.indices.values()],
    arrays: [...names.arrays.values(), ...constraints.arrays],
    parameters: values.parameters,
    definitions: values.definitions,
    compartments: dynamics.compartments,
    flows: dynamics.flows,
    events: readEvents(reader, file, values.parameters),
    delays: reader.delays,
    controls: controlEntries.map((entry) => readControl(reader, entry)),
    objective,
    constraints: constraints.entries.map((entry) => readConstraint(reader, entry)),
    choose: readChosen(reader, file.choose?.items, values.parameters),
    strategies: (file.strategies?.entries ?? []).map((entry) => readStrategy(reader, entry, values.parameters)),
    costEffectiveness: {
      burden: reader.read(burden, 'control') ?? asBurden(objective.running, objective),
      ...(!burden && isFinalOnly(objective) && { finalBurden: asBurden(objective.terminal, objective) }),
      discountRate: reader.read(discountRate, 'constant') ?? defaultFormula(0, objective.range),
    },
    fit: readFit(reader, file),
    claims: readClaims(reader, file),
    evaluationOrder: { parameters: values.ordered, compartments: dynamics.ordered },
    ...(names.zeros.size > 0 && {
      zeros: {
        elements: new Set([...names.zeros.values()].flatMap((elements) => [...elements])),
        neighbours: reader.namesBesideZeros(),
        expandWith: revival.expandWith,
      },
    }),
    warnings: [],
  };
  const { readings } = reader.files;
  const files = distinct(Object.values(readings).map((reading) => reading.file));
  return { ...model, files, ...(files.length > 0 && { readings }) };
}

/** What is maximised is a benefit, so a gain in it is a burden averted. */
const asBurden = (term: Formula, { maximize }: Objective): Formula =>
  maximize
    ? {
        ...term,
        expr: negate(term.expr),
        text: term.text && `-(${term.text})`,
        ...(term.template && { template: { ...term.template, expr: negate(term.template.expr) } }),
      }
    : term;

const isFinalOnly = ({ running, terminal }: Objective): boolean =>
  isZero(running.expr) && terminal.dependence === 'state';

function checkCounts(file: FileFields, findings: Finding[]): void {
  for (const key of ['compartments', 'events', 'controls', 'constraints', 'strategies', 'claims'] as const) {
    const section = file[key];
    if (section && (section.kind === 'list' ? section.items : section.entries).length > LIMITS[key]) {
      findings.push({ range: section.keyRange, problem: fileProblems.tooMany(key, LIMITS[key]) });
    }
  }
}

type EntryOf<Key extends 'controls' | 'constraints' | 'strategies'> = Entry<NonNullable<ModelFile[Key]>[string]>;

function readControl(reader: FormulaReader, { name, keyRange: range, value }: EntryOf<'controls'>): Control {
  const { min, max, baseline, cost, hold, maxRate, description } = value?.fields ?? {};
  const bound = (leaf: ExprLeaf | Leaf<null> | undefined, none: number): Formula | undefined =>
    leaf?.value === null ? { ...defaultFormula(none, leaf.range), text: 'null' } : reader.read(leaf, 'time');
  return {
    name,
    range,
    description: description?.value,
    min: bound(min, -Infinity) ?? defaultFormula(0, range),
    max: bound(max, Infinity) ?? defaultFormula(1, range),
    baseline: reader.read(baseline, 'time') ?? defaultFormula(0, range),
    cost: reader.read(cost, 'control') ?? defaultFormula(0, range),
    hold: reader.read(hold, 'constant'),
    maxRate: reader.read(maxRate, 'constant'),
  };
}

function readObjective(reader: FormulaReader, { objective, controls }: FileFields, fallback: Range): Objective {
  const range = (objective ?? controls)?.keyRange ?? fallback;
  const { peak, maximize } = objective?.fields ?? {};
  if (peak && maximize?.value) reader.report(peak.keyRange, problems.peakMaximised());
  return {
    range,
    running: reader.read(objective?.fields.running, 'control') ?? defaultFormula(0, range),
    terminal: reader.read(objective?.fields.terminal, 'state') ?? defaultFormula(0, range),
    peak: reader.read(peak, 'control'),
    maximize: maximize?.value ?? false,
  };
}

function readConstraint(reader: FormulaReader, { name, keyRange: range, value }: EntryOf<'constraints'>): Constraint {
  const fields = value?.fields ?? {};
  const kind = (['always', 'integral', 'final'] as const).find((key) => fields[key]) ?? 'always';
  const isBounded = 'min' in fields || 'max' in fields;
  if (value && !isBounded && !('equals' in fields)) reader.report(range, problems.unbounded(name));
  if (isBounded && fields.equals) reader.report(fields.equals.keyRange, problems.equalsWithBound(name));
  const bounds = kind === 'always' ? 'time' : 'constant';
  const equals = reader.read(fields.equals, bounds);
  return {
    name,
    range,
    description: fields.description?.value,
    kind,
    value: reader.read(fields[kind], kind === 'final' ? 'state' : 'control') ?? faultyFormula(range),
    min: reader.read(fields.min, bounds) ?? equals,
    max: reader.read(fields.max, bounds) ?? equals,
  };
}

function readStrategy(
  reader: FormulaReader,
  { name, keyRange: range, value }: EntryOf<'strategies'>,
  declared: readonly Parameter[],
): Strategy {
  const { controls, choose, fixed, parameters, description } = value?.fields ?? {};
  const optimised = readNameList(reader, controls?.items ?? [], 'control').map((item) => item.value);
  const policies = expandKeys(reader, fixed?.entries, 'control', true);
  for (const { name: control, keyRange } of policies) {
    if (optimised.includes(control)) reader.report(keyRange, problems.optimisedAndFixed(control));
  }
  const chosen = readChosen(reader, choose?.items, declared);
  const changes = expandKeys(reader, parameters?.entries, 'parameter', true);
  for (const { name: parameter, keyRange } of changes) {
    if (chosen.includes(parameter)) reader.report(keyRange, problems.optimisedAndFixed(parameter));
  }
  return {
    name,
    range,
    description: description?.value,
    controls: optimised,
    choose: chosen,
    fixed: readOverrides(reader, policies, 'control', 'state'),
    parameters: readOverrides(reader, changes, 'parameter', 'constant'),
  };
}

function readChosen(
  reader: FormulaReader,
  items: readonly Located<string>[] = [],
  parameters: readonly Parameter[],
): string[] {
  const controls = items.filter(({ value }) => reader.names.index.declarations.get(value)?.kind === 'control');
  for (const { value, range } of controls) {
    reader.names.use(value, range);
    reader.report(range, problems.chosenControl(value));
  }
  const others = items.filter((item) => !controls.includes(item));
  return readNameList(reader, others, 'parameter').flatMap(({ value: name, range }) => {
    const { value, min, max } = parameters.find((each) => each.name === name) ?? {};
    if (value?.dependence !== 'constant') reader.report(range, problems.chosenVaries(name));
    else if (!min || !max) reader.report(range, problems.chosenWithoutRange(name));
    else return [name];
    return [];
  });
}

function readNameList(reader: FormulaReader, items: readonly Located<string>[], kind: NameKind): Located<string>[] {
  const listed = new Map<string, Located<string>>();
  for (const { value: written, range } of items) {
    const key = select(reader, written, range, kind);
    const isPlain = key === null && reader.names.expect(written, range, kind);
    for (const value of isPlain ? [written] : namesOf(key?.matches ?? [])) {
      if (listed.has(value)) reader.report(range, problems.listedTwice(value));
      else listed.set(value, { value, range });
    }
  }
  return [...listed.values()];
}

function readOverrides(
  reader: FormulaReader,
  entries: readonly Entry<string | number>[],
  kind: NameKind,
  allowed: Dependence,
): Map<string, Formula> {
  const overrides = new Map<string, Formula>();
  for (const { name, keyRange, value } of entries) {
    const formula = reader.read(value, allowed);
    if (reader.names.expect(name, keyRange, kind) && formula) overrides.set(name, formula);
  }
  return overrides;
}

const CLAIM = /^(?:r0|R0|(sensitivity|diseaseFree|endemic|adjoint|control)\.(.+))$/u;
/** What the name after the dot must be. */
export const KINDS_OF_SUBJECT: Record<Exclude<Claim['subject'], 'r0'>, NameKind[]> = {
  sensitivity: ['parameter'],
  diseaseFree: ['compartment'],
  endemic: ['compartment', 'definition'],
  adjoint: ['compartment'],
  control: ['control'],
};

function readFit(reader: FormulaReader, { fit }: FileFields): FitSettings | undefined {
  if (!fit) return undefined;
  const { fields } = fit;
  const estimate = readNameList(reader, fields.estimate?.items ?? [], 'parameter');
  const observe = (fields.observe?.entries ?? []).flatMap(({ name, keyRange, value }): Observation[] => {
    const kind = (['value', 'incidence', 'cumulative'] as const).find((key) => value?.fields[key]);
    const quantity = kind && reader.read(value?.fields[kind], 'control');
    if (!quantity) return [];
    const totals = value?.fields.totals;
    if (totals?.value && kind !== 'incidence') reader.report(totals.keyRange, dataProblems.totalsOfNoIncidence());
    return [{ column: { value: name, range: keyRange }, kind, quantity, totals: totals?.value }];
  });
  const layout = fields.layout?.value ?? 'long';
  if (layout !== 'wide' && !('time' in fields)) reader.report(fit.keyRange, fileProblems.missingKey('"fit"', 'time'));
  if (!fields.data || (layout !== 'wide' && !fields.time)) return undefined;
  return {
    range: fit.keyRange,
    data: fields.data,
    sheet: fields.sheet?.value,
    layout,
    time: textsOf(fields.time),
    weeks: fields.weeks?.value,
    where: new Map(fields.where?.entries.map(({ name, value }) => [name, textsOf(value)])),
    add: fields.add?.value ?? false,
    from: fields.from?.value,
    to: fields.to?.value,
    origin: fields.origin,
    observe,
    noise: fields.noise?.value ?? 'normal',
    estimate,
    decimal: fields.decimal?.value,
    dateOrder: fields.dateOrder?.value,
    timeUnit: fields.timeUnit?.value,
    rowTime: fields.rowTime?.value,
    variance: fields.variance?.value ?? 'per-column',
  };
}

function readClaims(reader: FormulaReader, { claims }: FileFields): Claim[] {
  return (claims?.items ?? []).flatMap(({ fields: { of, is: written } }): Claim[] => {
    const match = CLAIM.exec(of?.value ?? '');
    const read = (leaf = written) => {
      const formula = () => reader.read(leaf, 'control');
      return match?.[1] === 'endemic' ? reader.names.withConstant(R0_NAME, formula) : formula();
    };
    if (!of || !match?.[1]) {
      const is = read();
      if (of && is && !match) reader.report(of.range, problems.invalidClaim(of.value));
      return of && is && match ? [{ of, subject: 'r0', name: '', is }] : [];
    }
    const [subject, name] = [match[1] as keyof typeof KINDS_OF_SUBJECT, match[2]];
    const range = { start: of.range.start + subject.length + 1, end: of.range.end };
    const kinds = KINDS_OF_SUBJECT[subject];
    const kind = kinds.find((each) => each === reader.names.kindOf(beforeBrackets(name))) ?? kinds[0];
    const key = select(reader, name, range, kind);
    // An array has a sensitivity index of its own, the sum over its elements.
    const isWhole = key === null || (subject === 'sensitivity' && key?.array.name === name);
    if (isWhole) {
      const is = read();
      return is && (key ?? reader.names.expect(name, range, kind)) ? [{ of, subject, name, is }] : [];
    }
    return (key?.matches ?? []).flatMap(({ name: element, binding }) => {
      const is = written && read(under(written, { binding, key }));
      return is ? { of: { value: `${subject}.${element}`, range: of.range }, subject, name: element, is } : [];
    });
  });
}
