import type { Node } from 'jsonc-parser';
import { timeProblems } from '../diagnostics/catalogue/data-times';
import type { Diagnostic, Statement } from '../diagnostics/diagnostic';
import { splitElement } from '../expression/latex-names';
import { FUNCTIONS } from '../expression/operators';
import { isIdentifier } from '../expression/tokenize';
import { bareName, byBareName } from '../model/arrays';
import { unitMismatches } from '../model/check-units';
import { writtenName } from '../model/selection';
import { readingsOf } from '../model/read/misreadings';
import { nearestName } from '../model/read/names';
import { timeFactorsOf } from '../model/read/unit';
import type { ValueKind } from '../model/source-index';
import { asProduct } from '../text/closest-name';
import { formatNumber } from '../text/format-number';
import { shortened } from '../text/list';
import type { Range, TextEdit } from '../text/range';
import { readDocument, siteAt, touches, type ModelDocument, type Source } from './document';
import { writeEvent } from './event-fix';
import { describeRemedy, setKeys } from './fit-edits';
import { addSubscripts, declareIndex, isSummedOver, keyFor, transpose, wrapInSum } from './index-fixes';
import { addMembers, addToSection, extentOf, propertiesOfName, propertyOf, removeMembers, valueOf } from './json-tree';
import { inJson } from './subscripts';
import type { Fault, QuickFix } from './offers';

const REMEDIES = new Map<string, (fault: Fault) => QuickFix[]>([
  ['unknown-name', explainName],
  ['decimal-comma', joinNumber],
  ['unconverted-unit', convertUnit],
  ['missing-operator', multiplyThroughout],
  ['no-equation', addEquation],
  ['unused-parameter', removeParameter],
  ['infection-without-transmission', markInfected],
  ['instant-condition', writeEvent],
  ['default-history', emptyHistory],
  ['data-time', giveUnit],
  ['unknown-index', declareIndex],
  ['unknown-label', declareIndex],
  ['unbound-index', wrapInSum],
  ['wrong-subscript', addSubscripts],
  ['transposed-matrix', transpose],
]);
const NEW_VALUE: Record<ValueKind, string> = {
  parameter: '1',
  compartment: '0',
  definition: '"0"',
  control: '{ "min": 0, "max": 1 }',
};
const LONGEST_QUOTATION = 60;

/** The ways to mend a diagnostic of this very text, the likeliest first. */
export function quickFixes(source: Source, diagnostic: Diagnostic): QuickFix[] {
  const { code, message, range, fix, severity, statements = [], remedy = [] } = diagnostic;
  const reading = readDocument(source);
  const { text, tree: root } = reading;
  const remedies =
    root && REMEDIES.get(code)?.({ reading, root, range, message, marked: text.slice(range.start, range.end) });
  // A label may hold what JSON must escape.
  const edit = fix && code === 'unknown-label' ? { ...fix, text: inJson(fix.text) } : fix;
  const own = edit ? [{ title: describe(text, edit), edits: [edit], isPreferred: severity === 'error' }] : [];
  const stated = root ? statements.map((each) => ({ title: each.title, edits: state(reading, root, each) })) : [];
  const fit = valueOf(propertyOf(root, 'fit'));
  const settings = remedy.map((keys) => ({ title: describeRemedy(keys), edits: setKeys(text, fit, keys) }));
  const fixes =
    code === 'missing-operator' && remedies?.length ? remedies : [...own, ...(remedies ?? []), ...stated, ...settings];
  return fixes.filter(({ edits }) => edits.length > 0);
}

function describe(text: string, { range, text: inserted }: TextEdit): string {
  const quoted = (part: string): string => shortened(part, LONGEST_QUOTATION);
  const removed = text.slice(range.start, range.end).trim();
  if (removed === '') return `Insert ${quoted(inserted)}`;
  return inserted === '' ? `Remove ${quoted(removed)}` : `Change ${quoted(removed)} to ${quoted(inserted)}`;
}

/** `beta S I` has two faults, and one remedy. */
function multiplyThroughout({ reading, range }: Fault): QuickFix[] {
  const site = siteAt(reading, range.start);
  const edits = reading.diagnostics.flatMap(({ code, fix }) =>
    code === 'missing-operator' && fix && site && touches(site.range, fix.range.start) ? fix : [],
  );
  return edits.length > 1 ? [{ title: `Insert * in all ${edits.length} places`, edits, isPreferred: true }] : [];
}

const changeTo = ({ range, marked }: Fault, text: string): QuickFix => ({
  title: `Change ${marked} to ${text}`,
  edits: [{ range, text }],
});

/** An unknown name may be a product, a name still to be declared, or a slip for its neighbour. */
function explainName(fault: Fault): QuickFix[] {
  const { reading, range, marked } = fault;
  if (isSummedOver(fault)) return declareIndex(fault);
  const declared = [...reading.index.declarations.keys()];
  const others = declared.filter((name) => name !== marked);
  const product = siteAt(reading, range.start) && asProduct(marked, declared);
  const { neighbour } = nearestName(marked, others);
  const change = (text?: string) => (text ? [changeTo(fault, text)] : []);
  return [...change(product), ...declare(fault), ...change(neighbour)];
}

function joinNumber(fault: Fault): QuickFix[] {
  const hasOwnFix = fault.reading.diagnostics.some(({ fix }) => fix?.range.start === fault.range.start);
  return hasOwnFix ? [] : readingsOf(fault.marked).map((text) => changeTo(fault, text));
}

/** Converts the value, its bounds and its unit, unless something else relies on the old unit. */
function convertUnit({ reading: { draft, text }, root, marked }: Fault): QuickFix[] {
  const [name] = splitElement(marked);
  const mismatch = draft && unitMismatches(draft).find(({ parameter }) => bareName(draft, parameter.name) === name);
  const [entry, ...exceptions] = propertiesOfName(root, 'parameters', name).map(valueOf);
  if (!mismatch || !entry || exceptions.length > 0 || mismatch.parameter.value.file !== undefined) return [];
  const { parameter, unit, factor, isPartlyConverted } = mismatch;
  const [{ word, isAdverb }, ...others] = timeFactorsOf(parameter.unit);
  const isSetElsewhere = draft.strategies.some(({ parameters }) =>
    [...parameters.keys()].some((each) => bareName(draft, each) === name),
  );
  if (isPartlyConverted || isSetElsewhere || others.length > 0 || parameter.distribution || parameter.table) return [];
  const conversion = factor > 1 ? `*${formatNumber(factor, 7)}` : `/${formatNumber(1 / factor, 7)}`;
  const renamed = isAdverb ? `per ${unit}` : `${unit}${word.length > 2 && word.endsWith('s') ? 's' : ''}`;
  const newUnit = (parameter.unit ?? '').replace(new RegExp(`(?<!\\p{L})${word}(?!\\p{L})`, 'u'), renamed);
  const cellsOf = (node?: Node): Node[] =>
    node?.type === 'array' ? (node.children ?? []).flatMap(cellsOf) : node ? [node] : [];
  const cells = ['value', 'min', 'max', 'unit'].flatMap((key) =>
    cellsOf(valueOf(propertyOf(entry, key))).map((node) => ({ key, node })),
  );
  if (cells.some(({ node }) => node.type === 'object')) return [];
  const edits = cells.map(({ key, node }) => {
    const range = extentOf(node);
    const old = node.type === 'string' ? String(node.value) : text.slice(range.start, range.end);
    const operand = /^[\w.]+$/.test(old) || node.type === 'number' ? old : `(${old})`;
    return { range, text: JSON.stringify(key === 'unit' ? newUnit : operand + conversion) };
  });
  return [{ title: `Convert ${name} to ${newUnit}`, edits }];
}

function declare(fault: Fault): QuickFix[] {
  const { reading, root, range, marked: name } = fault;
  const key = keyFor(fault);
  if (key === undefined || !isIdentifier(name) || reading.index.declarations.has(name)) return [];
  return declarableKinds(reading, root, range, name).map((kind) => ({
    title: `Declare ${key} as a ${kind}`,
    edits: addToSection(reading.text, root, `${kind}s`, `"${key}": ${NEW_VALUE[kind]}`),
  }));
}

function declarableKinds(reading: ModelDocument, root: Node, range: Range, name: string): ValueKind[] {
  const site = siteAt(reading, range.start);
  if (site) {
    if (site.allowed !== 'control' || FUNCTIONS.has(name)) return ['parameter'];
    return ['parameter', 'compartment', 'control', 'definition'];
  }
  const isIn = (section: string): boolean => {
    const property = propertyOf(root, section);
    return property !== undefined && touches(extentOf(property), range.start);
  };
  return isIn('equations') || isIn('flows') ? ['compartment'] : [];
}

function addEquation({ reading, root, marked: name }: Fault): QuickFix[] {
  return [
    { title: `Add an equation for ${name}`, edits: addToSection(reading.text, root, 'equations', `"${name}": "0"`) },
  ];
}

/** An array goes with all its keys, unless a formula names it. */
function removeParameter({ reading: { text, index }, root, marked }: Fault): QuickFix[] {
  const [name] = splitElement(marked);
  const properties = propertiesOfName(root, 'parameters', name);
  const isOwn = ({ start }: Range) => properties.some((property) => touches(extentOf(property), start));
  if (index.references.some((use) => use.name === name && !isOwn(use.range))) return [];
  return [{ title: `Remove the parameter ${name}`, edits: removeMembers(text, properties) }];
}

function markInfected({ reading, root, range }: Fault): QuickFix[] {
  const { text, draft, index } = reading;
  const used = new Set(index.references.filter((each) => touches(range, each.range.start)).map(({ name }) => name));
  return [...(draft ? byBareName(draft, draft.compartments) : [])]
    .filter(([name, elements]) => used.has(name) && !elements.some(({ infected }) => infected))
    .map(([name]) => ({ title: `Mark ${name} as infected`, edits: withField(text, root, name, 'infected') }));
}

function emptyHistory({ reading: { text }, root, marked }: Fault): QuickFix[] {
  const [name] = splitElement(marked);
  return [{ title: `Give ${name} a history of 0`, edits: withField(text, root, name, 'history', '0') }];
}

/** The one key that data can need outside `fit`. */
function giveUnit({ reading: { text, draft }, root, message }: Fault): QuickFix[] {
  if (!message.endsWith(timeProblems.noUnit(draft?.time.unit).message)) return [];
  return ['day', 'week', 'month', 'year'].map((unit) => ({
    title: `Count the model's time in ${unit}s`,
    edits: setKeys(text, valueOf(propertyOf(root, 'time')), { unit }),
  }));
}

function state({ text, draft }: ModelDocument, root: Node, { reservoirs = [], newInfections }: Statement): TextEdit[] {
  if (!draft) return [];
  const marked = [...byBareName(draft, draft.compartments)].filter(([, elements]) =>
    elements.some(({ name }) => reservoirs.includes(name)),
  );
  // A flag on an array's keys would mark its other elements too.
  if (marked.some(([, elements]) => elements.some(({ name }) => !reservoirs.includes(name)))) return [];
  const rates = Object.entries(newInfections ?? {}).map(
    ([name, rate]) => `${JSON.stringify(writtenName(draft, name))}: ${JSON.stringify(rate)}`,
  );
  return [
    ...marked.flatMap(([name]) => withField(text, root, name, 'reservoir')),
    ...(rates.length > 0 ? addToSection(text, root, 'newInfections', rates.join(', ')) : []),
  ];
}

type Field = 'infected' | 'reservoir' | 'history';

const withField = (text: string, root: Node, name: string, key: Field, value = 'true'): TextEdit[] =>
  propertiesOfName(root, 'compartments', name)
    .flatMap((property) => valueOf(property) ?? [])
    .flatMap((entry) => setField(text, entry, key, value));

function setField(text: string, compartment: Node, key: Field, value: string): TextEdit[] {
  const range = extentOf(compartment);
  if (compartment.type !== 'object')
    return [{ range, text: `{ "initial": ${text.slice(range.start, range.end)}, "${key}": ${value} }` }];
  const given = valueOf(propertyOf(compartment, key));
  return given
    ? [{ range: extentOf(given), text: value }]
    : addMembers(text, compartment, [`"${key}": ${value}`], propertyOf(compartment, 'initial'));
}
