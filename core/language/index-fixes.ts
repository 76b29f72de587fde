/** Quick fixes for what goes wrong with indices. */
import type { Node } from 'jsonc-parser';
import { distinct } from '../collections';
import type { Syntax } from '../expression/parse';
import { isIdentifier } from '../expression/tokenize';
import { arrayNamed, elementName } from '../model/arrays';
import { asShiftedIndex } from '../model/template';
import type { Range, TextEdit } from '../text/range';
import { siteAt, touches } from './document';
import { setKeys } from './fit-edits';
import { addToSection, extentOf, propertyOf, valueOf } from './json-tree';
import type { Fault, QuickFix } from './offers';
import { arrayUseAt, indicesInScope, inJson, likelySubscripts } from './subscripts';

/** The key that would declare the name at the fault: `x[i]` for `x[i+1]` or `x[child]`. */
export function keyFor({ reading, range, marked: name }: Fault): string | undefined {
  const use = arrayUseAt(reading, range.start);
  if (use?.start !== range.start) return name;
  const all = reading.draft?.indices ?? [];
  const chosen: string[] = [];
  for (const subscript of use.subscripts) {
    const named = all.find((index) => index.name === asShiftedIndex(subscript)?.index);
    // x[i,i] as a key would give only the diagonal.
    const fitting = all.filter(({ root, labels }) => (named ? root === named.root : labels.includes(subscript.text)));
    const free = [named ?? [], fitting].flat().find((index) => !chosen.includes(index.name));
    if (!free) return undefined;
    chosen.push(free.name);
  }
  return elementName(name, chosen);
}

/** Whether the name is one that a sum adds over, as j is in sum(j, x). */
export const isSummedOver = ({ reading: { text }, range }: Fault): boolean =>
  /\bsum\((?:\s*[\p{ID_Continue}]+\s*,)*\s*$/u.test(text.slice(Math.max(0, range.start - 100), range.start)) &&
  /^\s*,/.test(text.slice(range.end));

/** An unknown name in brackets or in a sum is likely a second index over the same groups. */
export function declareIndex({ reading, root, range, marked }: Fault): QuickFix[] {
  const name = asShiftedIndex({ ...range, text: marked, isQuoted: false })?.index ?? '';
  if (!isIdentifier(name) || reading.index.declarations.has(name)) return [];
  const use = arrayUseAt(reading, range.start);
  const dimension = use?.array?.indices.at(use.subscripts.findIndex(({ start }) => start === range.start));
  const roots = distinct((dimension ? [dimension] : (reading.draft?.indices ?? [])).map((index) => index.root));
  const values = [...roots.map((each) => `"${each}"`), ...(dimension ? [] : ['["a", "b"]'])];
  return values.map((value) => ({
    title: `Add "${name}": ${value} to "indices"`,
    edits: addToSection(reading.text, root, 'indices', `"${name}": ${value}`),
  }));
}

/** Each summand that has the index gets its own sum, so that the others are not repeated. */
export function wrapInSum({ reading, range, marked }: Fault): QuickFix[] {
  const site = siteAt(reading, range.start);
  const index = asShiftedIndex({ ...range, text: marked, isQuoted: false })?.index;
  if (!site?.syntax || index === undefined) return [];
  const has = (part: Syntax): boolean => {
    if (part.kind === 'name')
      return part.name === index || (part.subscripts ?? []).some((each) => asShiftedIndex(each)?.index === index);
    const isBound = part.kind === 'call' && part.name === 'sum' && part.args.slice(0, -1).some(has);
    return !isBound && partsOf(part).some(has);
  };
  const summandsIn = (part: Syntax): Syntax[] => {
    const isSum = part.kind === 'chain' && ['+', '-'].includes(part.operators[0]);
    const having = partsOf(part).filter(has);
    if (isSum) return having.length === part.operands.length ? [part] : having.flatMap(summandsIn);
    // In a/(N[j] + b) or exp(x[j]), the sum belongs inside.
    const isAround = having.length === 1 && !['name', 'chain'].includes(having[0].kind);
    return part.kind === 'group' || part.kind === 'prefix' || isAround ? having.flatMap(summandsIn) : [part];
  };
  const edits = summandsIn(site.syntax).map((part): TextEdit => {
    const { start, end } = site.inFile(part);
    return { range: { start, end }, text: `sum(${index}, ${reading.text.slice(start, end)})` };
  });
  return [{ title: edits.length > 1 ? `Add over ${index} in each term` : `Change to ${edits[0].text}`, edits }];
}

function partsOf(syntax: Syntax): Syntax[] {
  if (syntax.kind === 'call') return syntax.args;
  if (syntax.kind === 'chain') return syntax.operands;
  return syntax.kind === 'group' ? [syntax.inner] : syntax.kind === 'prefix' ? [syntax.operand] : [];
}

/** An array's bare name in a formula: the element in scope, or the sum over all. */
export function addSubscripts({ reading, range, marked }: Fault): QuickFix[] {
  const { draft, text } = reading;
  const array = draft && arrayNamed(draft, marked);
  if (!array || !siteAt(reading, range.start) || text[range.end] === '(') return [];
  const scope = indicesInScope(reading, range.start);
  const subscripts = likelySubscripts(array, scope, draft);
  const free = subscripts.filter((name) => !scope.some((index) => index.name === name));
  const summed = (over: string[], all: string[]) => {
    const element = elementName(array.name, all);
    return over.length > 0 ? `sum(${distinct(over).join(', ')}, ${element})` : element;
  };
  const whole = likelySubscripts(array, [], draft);
  return distinct([summed(free, subscripts), summed(whole, whole)]).map((each) => ({
    title: `Change ${marked} to ${each}`,
    edits: [{ range, text: inJson(each) }],
  }));
}

/** Turns the rows of a list into its columns, or has a file read that way. */
export function transpose({ reading: { text }, root, range }: Fault): QuickFix[] {
  const entry = valueOf(entryAt(root, range));
  const value = valueOf(propertyOf(entry, 'value')) ?? entry;
  const edits = propertyOf(value, 'file')
    ? setKeys(text, value, { transpose: valueOf(propertyOf(value, 'transpose'))?.value === true ? null : true })
    : transposedList(text, value);
  return [{ title: 'Transpose the matrix', edits }];
}

/** The innermost member whose key has brackets or is a strategy's parameter. */
function entryAt(node: Node, range: Range): Node | undefined {
  const child = node.children?.find((each) => touches(extentOf(each), range.start));
  const isEntry = node.type === 'property' && node.parent?.parent?.children?.at(0)?.value === 'parameters';
  return isEntry ? node : child && entryAt(child, range);
}

/** Cell by cell, so that the layout and the comments stay. */
function transposedList(text: string, list: Node | undefined): TextEdit[] {
  const rows = list?.type === 'array' ? (list.children ?? []).map((row) => row.children ?? []) : [];
  if (rows.some((row) => row.length !== rows.length || row.some(({ children }) => children))) return [];
  const written = (cell: Node) => text.slice(cell.offset, cell.offset + cell.length);
  return rows.flatMap((row, a) =>
    row.flatMap((cell, b) => (a === b ? [] : { range: extentOf(cell), text: written(rows[b][a]) })),
  );
}
