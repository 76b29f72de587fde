import { modelProblems as problems } from '../../diagnostics/catalogue/model';
import type { Range } from '../../text/range';
import type { Constraint, Control, Dependence, Formula, Located, Model, Objective, Strategy } from '../model';
import type { ModelFile } from '../schema';
import type { NameKind } from '../source-index';
import { defaultFormula, faultyFormula, type FormulaReader } from './formulas';
import type { Entry, FileFields } from './shape';

type EntryOf<Key extends 'controls' | 'constraints' | 'strategies'> = Entry<NonNullable<ModelFile[Key]>[string]>;

export function readControlProblem(
  reader: FormulaReader,
  file: FileFields,
  controls: readonly EntryOf<'controls'>[],
  fallback: Range,
): Pick<Model, 'controls' | 'objective' | 'constraints' | 'strategies' | 'costEffectiveness'> {
  const objective = readObjective(reader, file, fallback);
  const { burden, discountRate } = file.costEffectiveness?.fields ?? {};
  return {
    controls: controls.map((entry) => readControl(reader, entry)),
    objective,
    constraints: (file.constraints?.entries ?? []).map((entry) => readConstraint(reader, entry)),
    strategies: (file.strategies?.entries ?? []).map((entry) => readStrategy(reader, entry)),
    costEffectiveness: {
      burden: reader.optional(burden, 'control') ?? objective.running,
      discountRate: reader.optional(discountRate, 'constant') ?? defaultFormula(0, objective.range),
    },
  };
}

function readControl(reader: FormulaReader, { name, keyRange: range, value }: EntryOf<'controls'>): Control {
  const { min, max, baseline, cost, description } = value?.fields ?? {};
  return {
    name,
    range,
    description: description?.value,
    min: reader.optional(min, 'time') ?? defaultFormula(0, range),
    max: reader.optional(max, 'time') ?? defaultFormula(1, range),
    baseline: reader.optional(baseline, 'time') ?? defaultFormula(0, range),
    cost: reader.optional(cost, 'control') ?? defaultFormula(0, range),
  };
}

function readObjective(reader: FormulaReader, { objective, controls }: FileFields, fallback: Range): Objective {
  const range = (objective ?? controls)?.keyRange ?? fallback;
  return {
    range,
    running: reader.optional(objective?.fields.running, 'control') ?? defaultFormula(0, range),
    terminal: reader.optional(objective?.fields.terminal, 'state') ?? defaultFormula(0, range),
  };
}

function readConstraint(reader: FormulaReader, { name, keyRange: range, value }: EntryOf<'constraints'>): Constraint {
  const fields = value?.fields ?? {};
  const kind = (['always', 'integral', 'final'] as const).find((key) => fields[key]) ?? 'always';
  if (value && !('min' in fields || 'max' in fields))
    reader.findings.push({ range, problem: problems.unbounded(name) });
  const bounds = kind === 'always' ? 'time' : 'constant';
  return {
    name,
    range,
    description: fields.description?.value,
    kind,
    value: reader.optional(fields[kind], kind === 'final' ? 'state' : 'control') ?? faultyFormula(range),
    min: reader.optional(fields.min, bounds),
    max: reader.optional(fields.max, bounds),
  };
}

function readStrategy(reader: FormulaReader, { name, keyRange: range, value }: EntryOf<'strategies'>): Strategy {
  const { controls, fixed, parameters, description } = value?.fields ?? {};
  const optimised = readNameList(reader, controls?.items ?? [], 'control').map((item) => item.value);
  for (const entry of fixed?.entries ?? []) {
    if (optimised.includes(entry.name)) {
      reader.findings.push({ range: entry.keyRange, problem: problems.optimisedAndFixed(entry.name) });
    }
  }
  return {
    name,
    range,
    description: description?.value,
    controls: optimised,
    fixed: readOverrides(reader, fixed?.entries ?? [], 'control', 'state'),
    parameters: readOverrides(reader, parameters?.entries ?? [], 'parameter', 'constant'),
  };
}

export function readNameList(
  reader: FormulaReader,
  items: readonly Located<string>[],
  kind: NameKind,
): Located<string>[] {
  const listed = new Map<string, Located<string>>();
  for (const { value, range } of items) {
    if (!reader.names.expect(value, range, kind)) continue;
    if (listed.has(value)) reader.findings.push({ range, problem: problems.listedTwice(value) });
    else listed.set(value, { value, range });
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
    const formula = reader.optional(value, allowed);
    if (reader.names.expect(name, keyRange, kind) && formula) overrides.set(name, formula);
  }
  return overrides;
}
