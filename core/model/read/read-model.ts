import { fileProblems } from '../../diagnostics/catalogue/file';
import { modelProblems } from '../../diagnostics/catalogue/model';
import type { Finding } from '../../diagnostics/diagnostic';
import { LIMITS } from '../../limits';
import type { Model } from '../model';
import { readControlProblem } from './control-problem';
import { readDynamics } from './dynamics';
import { readClaims, readFit } from './fit-and-claims';
import { defaultFormula, faultyFormula, FormulaReader } from './formulas';
import type { Names } from './names';
import { readParametersAndDefinitions } from './parameters';
import type { FileFields } from './shape';

/** Resolves every name and expression. Faults go to `findings`, and what they spoil is `FAULTY` in the result. */
export function readModel(text: string, file: FileFields, names: Names, findings: Finding[]): Model {
  const range = file.compartments?.keyRange ?? { start: 0, end: 1 };
  checkCounts(file, findings);
  const parameterEntries = names.declare(file.parameters?.entries, 'parameter');
  const compartmentEntries = names.declare(file.compartments?.entries, 'compartment');
  const definitionEntries = names.declare(file.definitions?.entries, 'definition');
  const controlEntries = names.declare(file.controls?.entries, 'control');

  const reader = new FormulaReader(text, names, findings);
  const values = readParametersAndDefinitions(reader, parameterEntries, definitionEntries);
  const dynamics = readDynamics(reader, file, compartmentEntries);
  const { start, end, unit } = file.time?.fields ?? {};
  return {
    text,
    range,
    name: file.name?.value,
    description: file.description?.value,
    source: file.source?.value,
    time: {
      start: reader.optional(start, 'constant') ?? defaultFormula(0, file.time?.keyRange ?? range),
      end: reader.optional(end, 'constant') ?? faultyFormula(range),
      unit: unit?.value,
    },
    parameters: values.parameters,
    definitions: values.definitions,
    compartments: dynamics.compartments,
    flows: dynamics.flows,
    ...readControlProblem(reader, file, controlEntries, range),
    fit: readFit(reader, file),
    claims: readClaims(reader, file),
    evaluationOrder: { parameters: values.ordered, compartments: dynamics.ordered },
    warnings: [],
  };
}

function checkCounts(file: FileFields, findings: Finding[]): void {
  if (file.compartments?.entries.length === 0) {
    findings.push({ range: file.compartments.keyRange, problem: modelProblems.noCompartments() });
  }
  for (const key of ['compartments', 'controls', 'constraints', 'strategies', 'claims'] as const) {
    const section = file[key];
    if (section && (section.kind === 'list' ? section.items : section.entries).length > LIMITS[key]) {
      findings.push({ range: section.keyRange, problem: fileProblems.tooMany(key, LIMITS[key]) });
    }
  }
}
