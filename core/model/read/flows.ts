/** The "flows" block: each entry has "from" and "to", or "changes". */
import { distinct } from '../../collections';
import { modelProblems as problems } from '../../diagnostics/catalogue/model';
import { add, symbol } from '../../expression/expression';
import type { Range } from '../../text/range';
import { bindingsOf, type Binding } from '../arrays';
import type { Flow, Formula } from '../model';
import type { ModelFile } from '../schema';
import { elementSymbol, selected } from '../template';
import { select, under } from './expand';
import { faultyFormula, type ExprLeaf, type FormulaReader } from './formulas';
import type { Shaped } from './shape';

type WrittenFlow = Shaped<NonNullable<ModelFile['flows']>[number]>;

/** A compartment as a flow names it. */
interface WrittenEnd {
  readonly value: string;
  readonly range: Range;
  /** Changes of -1 and 1 are a `from` and a `to` too. */
  readonly role: 'from' | 'to' | 'none' | 'other';
  readonly change?: ExprLeaf;
}

const ROLES = new Map<string, WrittenEnd['role']>([
  ['-1', 'from'],
  ['1', 'to'],
  ['+1', 'to'],
  ['0', 'none'],
]);

export const endsWrittenIn = ({ fields }: WrittenFlow): WrittenEnd[] => [
  ...(['from', 'to'] as const).flatMap((role) => (fields[role] && !fields.changes ? { ...fields[role], role } : [])),
  ...(fields.changes?.entries ?? []).map(({ name, keyRange, value: change }): WrittenEnd => {
    const role = ROLES.get(String(change?.value).trim()) ?? 'other';
    return { value: name, range: keyRange, role, change };
  }),
];

/** A flow stands once for each value of its free indices, unless an end is then beyond the range or `from` is `to`. */
export function readFlows(reader: FormulaReader, written: WrittenFlow): Flow[] {
  const { fields, range } = written;
  const { rate, description } = fields;
  const { names } = reader;
  checkKeys(reader, written);
  const named = endsWrittenIn(written).map((end) => {
    const key = select(reader, end.value, end.range, 'compartment', false);
    if (key === null) names.expect(end.value, end.range, 'compartment');
    return { ...end, key, template: key ? elementSymbol(key.array.name, key.subscripts) : symbol(end.value) };
  });
  const ends = named.filter(({ role }) => role !== 'none');
  const [from, to] = ['from', 'to'].map((role) => ends.find((end) => end.role === role));
  // A lone change is no birth or death by declaration: another reaction may hold the other end of a transfer.
  const isMove = ends.length > (fields.changes ? 1 : 0) && ends.every((end) => end === from || end === to);

  const free = [
    ...ends.flatMap(({ change }) => (change ? reader.freeIndices(change, 'constant') : [])),
    ...(rate ? reader.freeIndices(rate, 'control') : []),
  ].flatMap((name) => names.indices.get(name) ?? []);
  const indices = distinct([...named.flatMap(({ key }) => key?.indices ?? []), ...free]);
  const isZero = rate && reader.zeroTest(rate, 'control');
  const bindings = bindingsOf(indices, isZero && ((binding) => !isZero(binding)));
  const read = (leaf: ExprLeaf | undefined, allowed: Formula['dependence'], binding: Binding) =>
    reader.read(leaf && under(leaf, { binding }), allowed) ?? faultyFormula(range);

  if (bindings.length === 0) return [];
  const isIndexed = indices.length > 0 || ends.some(({ key }) => key);
  const templates = isMove
    ? { from: from?.template, to: to?.template }
    : { changes: ends.map(({ template, change }) => [template, read(change, 'constant', bindings[0])] as const) };
  const shared = {
    range,
    description: description?.value,
    ...(isIndexed && { template: { ...templates, indices } }),
  };
  return bindings.flatMap((binding): Flow | [] => {
    const elements = ends.flatMap(({ value, key }) => (key ? (selected(key, binding, names) ?? []) : value));
    if (elements.length < ends.length) return [];
    if (isMove) {
      const [source, target] = [from, to].map((end) => end && elements[ends.indexOf(end)]);
      if (isIndexed && source === target) return [];
      return { from: source, to: target, rate: read(rate, 'control', binding), ...shared };
    }
    const changes = new Map<string, Formula>();
    for (const [k, element] of elements.entries()) {
      const [change, earlier] = [read(ends[k].change, 'constant', binding), changes.get(element)];
      changes.set(
        element,
        earlier ? { ...earlier, expr: add(earlier.expr, change.expr), template: undefined } : change,
      );
    }
    return { changes, rate: read(rate, 'control', binding), ...shared, ...(isIndexed && { binding }) };
  });
}

function checkKeys(reader: FormulaReader, { fields, range }: WrittenFlow): void {
  const { from, to, changes } = fields;
  const hasEnds = 'from' in fields || 'to' in fields;
  if (!hasEnds && !('changes' in fields)) reader.report(range, problems.flowWithoutEnds());
  if (to && from?.value === to.value) reader.report(to.range, problems.flowToItself(to.value));
  if (changes && hasEnds) reader.report(changes.keyRange, problems.changesWithEnds());
  else if (changes?.entries.length === 0) reader.report(changes.keyRange, problems.noChanges());
}
