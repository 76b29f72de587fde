/**
 * Restores what Episweep's export kept in its annotation (`export/sbml/annotation.ts`). Another tool may have changed
 * the model since, so the dynamics are always those of the SBML, and a part that no longer fits is left out.
 */
import { Check } from '@sinclair/typebox/value';
import { getLocation } from 'jsonc-parser';
import { annotationProblems as problems } from '../../diagnostics/catalogue/import-annotation';
import { isError } from '../../diagnostics/diagnostic';
import { ANNOTATION_NAMESPACE, checksumOf, formsSchema } from '../../export/sbml/format';
import { TIME_NAME } from '../../expression/expression';
import { isIdentifier, KEYWORDS } from '../../expression/tokenize';
import { checkModel } from '../../model/load';
import { loneDate } from '../../model/read/dates';
import { readJson } from '../../model/read/json';
import { Draft, type Json, type Path } from '../draft';
import { writeDraft } from '../write-draft';
import { addDetails, declaredNames, formulaAt, pathOf, remove, rename, replaceNames, usedNames } from './draft-edits';
import { restoreForms } from './forms';
import { childOf, textOf, type Element } from './xml';

/** It is restored whole or not at all. `restore` says whether the model still has what it is about. */
interface Part {
  path: Path;
  restore: (draft: Draft) => boolean;
}

type Content = Readonly<Record<string, Json | undefined>>;

const WHOLE = ['name', 'description', 'source', 'objective', 'choose', 'costEffectiveness', 'fit', 'claims'];
const BY_NAME = ['newInfections', 'constraints', 'strategies'];
/** Only these fields are taken, and none of them changes a run. */
const FIELDS = {
  time: ['end', 'period', 'unit'],
  parameters: ['min', 'max', 'distribution', 'unit', 'description'],
  compartments: ['infected', 'reservoir', 'diseaseFree', 'description'],
  definitions: [] as string[],
  controls: ['min', 'max', 'cost', 'hold', 'maxRate', 'description'],
};
/** Leaving out a part may spoil others, as a control does the objective. Each round checks the whole model. */
const ROUNDS = 6;

const contentOf = (value: Json | undefined): Content =>
  typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as Content) : {};
const entriesOf = (value: Json | undefined) => Object.entries(contentOf(value)) as [string, Json][];
const fieldsOf = (value: Json | undefined, section: keyof typeof FIELDS) =>
  entriesOf(value).filter(([key]) => FIELDS[section].includes(key));

export function restoreAnnotation(draft: Draft, model: Element, source: string): void {
  const annotation = childOf(model, 'annotation')?.children.find(({ namespace }) => namespace === ANNOTATION_NAMESPACE);
  if (!annotation || draft.findings.some(({ problem }) => isError(problem))) return;
  const { range } = annotation;
  const { checksum, ...content } = contentOf(parsed(textOf(annotation)));
  const { forms } = content;
  if (!Check(formsSchema(), forms)) {
    draft.report(range, problems.unreadable());
    return;
  }
  const isCurrent = checksum === checksumOf(source, content);
  if (!isCurrent) draft.report(range, problems.changed());

  if (!usedNames(draft).has(forms.container)) remove(draft, forms.container);
  // The reader has taken these from the model's id and notes.
  if (isCurrent) for (const key of ['name', 'description']) draft.delete([key]);
  restoreNames(draft, content);
  const undoForms = (into: Draft): boolean => {
    // Their times count from the annotation's start.
    if (!into.at(['time', 'end'])) return false;
    restoreForms(into, forms, model);
    return true;
  };
  const parts = [
    timePart(content, isCurrent),
    ...(isCurrent ? [{ path: ['forms'], restore: undoForms }] : []),
    ...partsOf(content),
  ];
  const left = restoreParts(draft, parts).map(({ path }) => path.join('.'));
  if (left.length > 0) draft.report(range, problems.leftOut(left));
}

function parsed(text: string): Json | undefined {
  try {
    // That limits its size and its depth.
    return readJson(text).reliable ? (JSON.parse(text) as Json) : undefined;
  } catch {
    return undefined;
  }
}

function restoreNames(draft: Draft, content: Content): void {
  const declared = declaredNames(draft);
  const taken = new Set([...declared, ...usedNames(draft), ...KEYWORDS, TIME_NAME]);
  const names = new Map<string, string>();
  for (const [id, name] of entriesOf(content.names)) {
    if (typeof name !== 'string' || !isIdentifier(name) || taken.has(name) || !declared.has(id)) continue;
    names.set(id, name);
    taken.add(name);
    draft.renamed.set(id, name);
    // The reader has taken the name for a description.
    const path = pathOf(draft, id) ?? ['compartments', id];
    if (draft.at(path)?.comment === name) draft.annotate(path, { comment: undefined });
    if (draft.at([...path, 'description'])?.value === name) draft.delete([...path, 'description']);
  }
  if (names.size > 0) rename(draft, names);
}

/** Moving the start moves every time in the dynamics with it, so the run stays the same. */
function timePart({ time, origin }: Content, isCurrent: boolean): Part {
  const shift = typeof origin === 'number' ? origin : 0;
  const { start: written } = contentOf(time);
  const isDate = typeof written === 'string' && shift === 0 && loneDate(written) !== undefined;
  const start = isCurrent || isDate ? written : shift || undefined;
  const restore = (draft: Draft): boolean => {
    draft.set(['time'], { start, ...Object.fromEntries(fieldsOf(time, 'time')) });
    if (shift !== 0) replaceNames(draft, new Map([[TIME_NAME, `t ${shift < 0 ? '+' : '-'} ${Math.abs(shift)}`]]));
    return true;
  };
  return { path: ['time'], restore };
}

function partsOf(content: Content): Part[] {
  const asGiven = (path: Path, value: Json): Part => ({ path, restore: (draft) => (draft.set(path, value), true) });
  const ofNames = (section: keyof typeof FIELDS, restore: typeof restoreControl) =>
    entriesOf(content[section]).map(([name, fields]): Part => ({
      path: [section, name],
      restore: (draft) => restore(draft, name, fieldsOf(fields, section)),
    }));
  return [
    ...ofNames('compartments', restoreCompartment),
    ...ofNames('parameters', restoreParameter),
    ...ofNames('definitions', restoreDefinition),
    ...ofNames('controls', restoreControl),
    ...entriesOf(content).flatMap(([key, value]) => {
      if (BY_NAME.includes(key)) return entriesOf(value).map(([name, each]) => asGiven([key, name], each));
      return WHOLE.includes(key) ? asGiven([key], value) : [];
    }),
  ];
}

function restoreCompartment(draft: Draft, name: string, fields: [string, Json][]): boolean {
  const path = ['compartments', name];
  if (draft.at(path)) addDetails(draft, path, 'initial', fields);
  return draft.at(path) !== undefined;
}

/** SBML does not tell parameters from definitions, so the reader goes by whether they vary. */
function moveTo(draft: Draft, section: 'parameters' | 'definitions', name: string): boolean {
  const path = pathOf(draft, name);
  if (path && path[0] !== section) {
    const { origin } = draft.at(path) ?? {};
    draft.set([section, name], remove(draft, name) ?? null, { origin });
  }
  return path !== undefined;
}

const restoreDefinition = (draft: Draft, name: string): boolean => moveTo(draft, 'definitions', name);

function restoreParameter(draft: Draft, name: string, fields: [string, Json][]): boolean {
  if (!moveTo(draft, 'parameters', name)) return false;
  addDetails(draft, ['parameters', name], 'value', fields);
  return true;
}

/** Its baseline is its value in the SBML. */
function restoreControl(draft: Draft, name: string, fields: [string, Json][]): boolean {
  const path = pathOf(draft, name);
  const baseline = path && formulaAt(draft, path);
  if (!path || baseline === undefined) return false;
  const origin = draft.originOf(path);
  draft.delete(path);
  draft.set(['controls', name], { baseline: baseline || undefined, ...Object.fromEntries(fields) }, { origin });
  return true;
}

/** Restores as many as give a model without errors, and returns the others. */
function restoreParts(draft: Draft, parts: readonly Part[]): Part[] {
  const copyWith = (some: readonly Part[]) => {
    const copy = new Draft();
    Object.assign(copy.root, structuredClone(draft.root));
    for (const [id, name] of draft.renamed) copy.renamed.set(id, name);
    return { copy, restored: some.filter((part) => part.restore(copy)) };
  };
  let candidates = parts;
  for (let round = 0; round < ROUNDS && candidates.length > 0; round++) {
    const { copy, restored } = copyWith(candidates);
    const faults = faultsOf(copy);
    if (faults.size === 0) {
      draft.root.value = copy.root.value;
      const kept = new Set(restored);
      return parts.filter((part) => !kept.has(part));
    }
    candidates = restored.filter(({ path }) => !faults.has(path.join('\n')));
    // A fault elsewhere is in the dynamics, which may use a parameter where they may not use a control.
    const suspect = ['controls', 'forms'].find((key) => restored.some(({ path }) => path[0] === key));
    if (candidates.length === restored.length)
      candidates = suspect ? restored.filter(({ path }) => path[0] !== suspect) : [];
  }
  return [...parts];
}

/** The sections and the entries that have errors. */
function faultsOf(draft: Draft): Set<string> {
  // The import adds an end time later, with a comment.
  const isOpen = !draft.at(['time', 'end']);
  if (isOpen) draft.set(['time', 'end'], Number.MAX_SAFE_INTEGER);
  const text = writeDraft(draft);
  if (isOpen) draft.delete(['time', 'end']);
  const paths = checkModel(text)
    .diagnostics.filter(isError)
    .map(({ range }) => getLocation(text, range.start).path);
  return new Set(paths.flatMap((path) => [path.slice(0, 1).join(), path.slice(0, 2).join('\n')]));
}
