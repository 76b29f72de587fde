/** The "events" block: when each is due, and what it sets. */
import { distinct } from '../../collections';
import { eventProblems as problems } from '../../diagnostics/catalogue/events';
import { fileProblems } from '../../diagnostics/catalogue/file';
import { indexProblems } from '../../diagnostics/catalogue/indices';
import type { Expr } from '../../expression/expression';
import { FAULTY } from '../../expression/lower';
import { isTruthValued } from '../../expression/operators';
import { LIMITS } from '../../limits';
import { beforeBrackets, bindingsOf, elementName, labelsAt, sizeOf, type Binding } from '../arrays';
import type { Formula, Index, ModelEvent, Parameter } from '../model';
import type { ModelFile } from '../schema';
import { expandKeys, under } from './expand';
import type { ExprLeaf, FormulaReader } from './formulas';
import type { Entry, FileFields } from './shape';

type WrittenEvent = Entry<NonNullable<ModelFile['events']>[string]>;

/** The bare names under "set", which are needed before any formula is read. */
export const namesSetIn = ({ events }: FileFields): Set<string> =>
  new Set(
    events?.entries.flatMap(({ value }) => value?.fields.set?.entries.map(({ name }) => beforeBrackets(name)) ?? []),
  );

/** An event with indices in its name stands once for each of their values. */
export function readEvents(
  reader: FormulaReader,
  { events }: FileFields,
  parameters: readonly Parameter[],
): ModelEvent[] {
  const varying = new Set(parameters.flatMap(({ name, value }) => (value.dependence === 'constant' ? [] : name)));
  let count = 0;
  return (events?.entries ?? []).flatMap((entry) => {
    const indices = indicesIn(reader, entry);
    if (!indices) return [];
    if (indices.length === 0) return readEvent(reader, entry, varying);
    if ((count += sizeOf(indices)) > LIMITS.events) {
      reader.report(entry.keyRange, fileProblems.tooMany('events', LIMITS.events));
      return [];
    }
    const at = entry.value?.fields.at;
    if (at?.kind === 'list' && at.items.length > 1 && at.items.length === sizeOf(indices))
      reader.report(at.range, problems.sharedTimes(entry.name));
    return bindingsOf(indices).map((binding, nth) => {
      const name = elementName(beforeBrackets(entry.name), labelsAt(indices, nth));
      return readEvent(reader, { ...entry, name }, varying, binding);
    });
  });
}

/** An event's name is any text, so brackets that hold no index are part of it. Undefined if only some subscripts are. */
function indicesIn(reader: FormulaReader, { name, keyRange }: WrittenEvent): Index[] | undefined {
  const { names } = reader;
  const subscripts = (names.indices.size > 0 && reader.subscripted(name, keyRange)?.subscripts) || [];
  const indices = subscripts.flatMap(({ text }) => names.indices.get(text) ?? []);
  if (indices.length === 0) return [];
  const stray = subscripts.find(({ text }) => !names.indices.has(text));
  if (stray) reader.report(stray, indexProblems.unknownIndex(stray.text, [...names.indices.keys()]));
  else for (const { text, start, end } of subscripts) names.use(text, { start, end });
  return stray ? undefined : distinct(indices);
}

const isCondition = (expr: Expr): boolean =>
  expr.kind === 'named' ? isCondition(expr.args[0]) : isTruthValued(expr.kind);

function readEvent(
  reader: FormulaReader,
  { name, keyRange: range, value }: WrittenEvent,
  varying: Set<string>,
  binding?: Binding,
): ModelEvent {
  const read = (leaf: ExprLeaf | undefined, allowed: Formula['dependence']) =>
    reader.read(leaf && binding ? under(leaf, { binding }) : leaf, allowed);
  const { at, every, until, when, atStart, set, description } = value?.fields ?? {};
  const misplaced = when ? [every, until] : [atStart, every ? undefined : until];
  for (const field of misplaced) {
    const key = String(field?.path.at(-1));
    if (field)
      reader.report(field.keyRange, problems.misplacedKey(key, key === 'atStart' ? 'when' : when ? 'at' : 'every'));
  }
  const condition = read(when, 'control');
  if (condition && !isCondition(condition.expr) && condition.expr !== FAULTY && condition.expr.kind !== 'number')
    reader.report(condition.range, problems.noCondition());
  return {
    name,
    range,
    description: description?.value,
    at: (at?.kind === 'list' ? at.items : [at]).flatMap((time) => read(time, 'constant') ?? []),
    every: read(every, 'constant'),
    until: read(until, 'constant'),
    when: condition,
    atStart: atStart?.value ?? true,
    set: readAssignments(reader, set?.entries ?? [], varying, binding),
  };
}

function readAssignments(
  reader: FormulaReader,
  entries: readonly Entry<string | number>[],
  varying: Set<string>,
  binding?: Binding,
) {
  const { names } = reader;
  const kindOf = ({ name }: Entry<string | number>) =>
    names.kindOf(beforeBrackets(name)) === 'parameter' ? 'parameter' : 'compartment';
  const assignments = new Map<string, Formula>();
  for (const kind of ['compartment', 'parameter'] as const) {
    const own = entries.filter((entry) => kindOf(entry) === kind);
    // In an event for one group, a bare name could mean that group or all of them.
    for (const { name, keyRange, value } of expandKeys(reader, own, kind, !binding, binding)) {
      const formula = reader.read(value, 'control');
      const declared = names.kindOf(name);
      if (declared === 'definition' || declared === 'control' || varying.has(name)) {
        names.index.references.push({ name, range: keyRange });
        reader.report(keyRange, problems.cannotBeSet(name, varying.has(name) ? 'series' : (declared ?? kind)));
      } else if (names.expect(name, keyRange, kind) && formula) assignments.set(name, formula);
    }
  }
  return assignments;
}
