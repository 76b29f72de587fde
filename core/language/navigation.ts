import { distinct } from '../collections';
import { indexProblems } from '../diagnostics/catalogue/indices';
import { modelProblems } from '../diagnostics/catalogue/model';
import { TIME_NAME } from '../expression/expression';
import { isIdentifier, KEYWORDS } from '../expression/tokenize';
import { R0_NAME } from '../model/model';
import { labelInBrackets } from '../model/selection';
import { isValidLabel } from '../model/read/indices';
import type { Reference } from '../model/source-index';
import { asShiftedIndex } from '../model/template';
import { quotedList } from '../text/list';
import { applyEdits, type Range, type TextEdit } from '../text/range';
import { keyOfElement, nameAt, readDocument, type ModelDocument, type Source } from './document';
import { arrayUseAt, arrayUsesIn, elementIn, inJson, labelAt, usesOfLabel, type LabelUse } from './subscripts';

interface Occurrence {
  range: Range;
  isDeclaration: boolean;
}

/** The key that declares the name at the cursor: for an element its exception, and for a label its place in `indices`. */
export function definitionAt(source: Source, offset: number): { origin: Range; target: Range } | undefined {
  const reading = readDocument(source);
  const label = labelAt(reading, offset);
  if (label) {
    const { root } = label.index;
    const listed = usesOfLabel(reading, label).find(({ form, index }) => form === 'declaration' && index.name === root);
    const target = listed?.range ?? reading.index.declarations.get(root)?.range;
    return target && { origin: label.range, target };
  }
  const use = nameAt(reading, offset);
  const declaration = use && reading.index.declarations.get(use.name);
  if (!declaration) return undefined;
  const brackets = arrayUseAt(reading, offset);
  const element = brackets?.start === use.range.start ? elementIn(brackets) : undefined;
  const key = element !== undefined && reading.draft ? keyOfElement(reading.draft, element) : undefined;
  return { origin: use.range, target: key && key.start !== use.range.start ? key : declaration.range };
}

/** Every place where the name or the label at the cursor stands, in file order. */
export function occurrencesAt(source: Source, offset: number): Occurrence[] {
  const reading = readDocument(source);
  const label = labelAt(reading, offset);
  const all = label
    ? usesOfLabel(reading, label).map(({ range, form }) => ({ range, isDeclaration: form === 'declaration' }))
    : occurrencesOf(reading, nameAt(reading, offset)?.name);
  return all
    .sort((a, b) => a.range.start - b.range.start)
    .filter(({ range }, k) => range.start !== all[k - 1]?.range.start);
}

function occurrencesOf({ index: { declarations, references } }: ModelDocument, name?: string): Occurrence[] {
  const declaration = name === undefined ? undefined : declarations.get(name);
  return [
    ...(declaration ? [{ range: declaration.range, isDeclaration: true }] : []),
    ...references.filter((each) => each.name === name).map(({ range }) => ({ range, isDeclaration: false })),
  ];
}

type Refusal = { refusal: string };

export interface Renaming {
  edits: TextEdit[];
  /** What the user must still do by hand. */
  notice?: string;
}

/** The name or the label that a rename at the cursor would change. */
export function renameTargetAt(source: Source, offset: number): Reference | Refusal {
  const reading = readDocument(source);
  const label = labelAt(reading, offset);
  if (label && !label.index.isNumbered) return { name: label.label, range: label.range };
  const target = label ? undefined : nameAt(reading, offset);
  if (target && reading.index.declarations.has(target.name)) return target;
  return { refusal: 'Only a declared parameter, compartment, definition, control, index or label can be renamed.' };
}

/** The edits that rename a declaration and all its uses. Descriptions, comments and data files stay as they are. */
export function renameAt(source: Source, offset: number, newName: string): Renaming | Refusal {
  const reading = readDocument(source);
  const target = renameTargetAt(reading, offset);
  if ('refusal' in target) return target;
  const name = newName.trim();
  if (name === target.name) return { edits: [] };
  const label = labelAt(reading, offset);
  const isIndex = reading.index.declarations.get(target.name)?.kind === 'index';
  const refusal = label
    ? objectionToLabel(name, usesOfLabel(reading, label))
    : (objectionTo(name, reading) ?? (isIndex ? objectionToIndex(name, reading) : undefined));
  if (refusal) return { refusal };
  const edits = label
    ? labelEdits(reading, label, name)
    : occurrencesAt(reading, offset).map(({ range }) => ({ range, text: name }));
  const files = label || isIndex ? filesThatChange(reading, edits) : [];
  const notice = `"${target.name}" also stands in ${quotedList(files)}. Rename it there too.`;
  return files.length > 0 ? { edits, notice } : { edits };
}

function labelEdits(reading: ModelDocument, label: LabelUse, name: string): TextEdit[] {
  const inFormula = inJson(labelInBrackets(name, label.index, reading.draft?.indices ?? []));
  const texts = { declaration: JSON.stringify(name), formula: inFormula, result: inJson(name) };
  return usesOfLabel(reading, label).flatMap(({ range, form }) =>
    form === 'position' ? [] : { range, text: texts[form] },
  );
}

/** The files that would be read otherwise after the edits, or not at all. */
function filesThatChange({ text, draft, options }: ModelDocument, edits: TextEdit[]): string[] {
  if (!draft?.readings) return [];
  const [before, after] = [draft, readDocument(applyEdits(text, edits), options).draft].map((model) =>
    Object.values(model?.readings ?? {}).map(({ file, values }) => ({ file, values: JSON.stringify(values) })),
  );
  const isKept = ({ file, values }: (typeof before)[number]) =>
    after.some((each) => each.file === file && each.values === values);
  return distinct(before.filter((each) => !isKept(each)).map(({ file }) => file));
}

function objectionToLabel(name: string, uses: readonly LabelUse[]): string | undefined {
  if (!isValidLabel(name)) return indexProblems.invalidLabel(name).message;
  const taken = uses.find(({ index }) => index.labels.includes(name));
  return taken && `"${name}" is already a label of "${taken.index.name}". Choose another.`;
}

/** In brackets, an index would be read in place of a label that has no quotes. */
function objectionToIndex(name: string, reading: ModelDocument): string | undefined {
  const isWritten = arrayUsesIn(reading).some(({ subscripts }) =>
    subscripts.some((each) => asShiftedIndex(each)?.index === name),
  );
  return isWritten ? `"${name}" stands in brackets as a label. Choose another name.` : undefined;
}

function objectionTo(name: string, { index }: ModelDocument): string | undefined {
  if (name === TIME_NAME || KEYWORDS.includes(name)) return `"${name}" is reserved. Choose another name.`;
  if (!isIdentifier(name)) return modelProblems.invalidName(name).message;
  const taken = index.declarations.get(name);
  if (taken) return `"${name}" is already ${taken.kind === 'index' ? 'an' : 'a'} ${taken.kind}. Choose another name.`;
  const meaning = name === 'pi' ? '3.14159…' : name === R0_NAME && 'the basic reproduction number.';
  const isHidden = meaning && index.references.some((each) => each.name === name);
  return isHidden ? `This model uses "${name}" for ${meaning} Choose another name.` : undefined;
}
