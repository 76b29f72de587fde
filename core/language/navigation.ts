import { modelProblems } from '../diagnostics/catalogue/model';
import { TIME_NAME } from '../expression/expression';
import { isIdentifier, KEYWORDS } from '../expression/tokenize';
import { R0_NAME } from '../model/model';
import type { Reference } from '../model/source-index';
import type { Range, TextEdit } from '../text/range';
import { nameAt, readDocument, type ModelDocument } from './document';

interface Occurrence {
  range: Range;
  isDeclaration: boolean;
}

/** The key that declares the name at the cursor. */
export function definitionAt(text: string, offset: number): { origin: Range; target: Range } | undefined {
  const reading = readDocument(text);
  const use = nameAt(reading, offset);
  const declaration = use && reading.index.declarations.get(use.name);
  return declaration && { origin: use.range, target: declaration.range };
}

/** Every place where the name at the cursor stands, in file order. */
export function occurrencesAt(text: string, offset: number): Occurrence[] {
  const reading = readDocument(text);
  const name = nameAt(reading, offset)?.name;
  if (name === undefined) return [];
  const { declarations, references } = reading.index;
  const declaration = declarations.get(name);
  return [
    ...(declaration ? [{ range: declaration.range, isDeclaration: true }] : []),
    ...references.filter((each) => each.name === name).map(({ range }) => ({ range, isDeclaration: false })),
  ].sort((a, b) => a.range.start - b.range.start);
}

type Refusal = { refusal: string };

/** The name that a rename at the cursor would change. */
export function renameTargetAt(text: string, offset: number): Reference | Refusal {
  const reading = readDocument(text);
  const target = nameAt(reading, offset);
  if (target && reading.index.declarations.has(target.name)) return target;
  return { refusal: 'Only a declared parameter, compartment, definition or control can be renamed.' };
}

/** The edits that rename a name's key and all its uses. Descriptions and comments stay as they are. */
export function renameAt(text: string, offset: number, newName: string): { edits: TextEdit[] } | Refusal {
  const target = renameTargetAt(text, offset);
  if ('refusal' in target) return target;
  const name = newName.trim();
  if (name === target.name) return { edits: [] };
  const refusal = objectionTo(name, readDocument(text));
  return refusal ? { refusal } : { edits: occurrencesAt(text, offset).map(({ range }) => ({ range, text: name })) };
}

function objectionTo(name: string, { index }: ModelDocument): string | undefined {
  if (name === TIME_NAME || KEYWORDS.includes(name)) return `"${name}" is reserved. Choose another name.`;
  if (!isIdentifier(name)) return modelProblems.invalidName(name).message;
  const taken = index.declarations.get(name);
  if (taken) return `"${name}" is already a ${taken.kind}. Choose another name.`;
  const meaning = name === 'pi' ? '3.14159…' : name === R0_NAME && 'the basic reproduction number.';
  const isHidden = meaning && index.references.some((each) => each.name === name);
  return isHidden ? `This model uses "${name}" for ${meaning} Choose another name.` : undefined;
}
