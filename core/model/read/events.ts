/** The "events" block: when each is due, and what it sets. */
import { eventProblems as problems } from '../../diagnostics/catalogue/events';
import type { Expr } from '../../expression/expression';
import { FAULTY } from '../../expression/lower';
import { isComparison } from '../../expression/operators';
import type { Formula, ModelEvent, Parameter } from '../model';
import type { ModelFile } from '../schema';
import { expandKeys } from './expand';
import type { FormulaReader } from './formulas';
import type { Entry, FileFields } from './shape';

type WrittenEvent = Entry<NonNullable<ModelFile['events']>[string]>;

export function readEvents(
  reader: FormulaReader,
  { events }: FileFields,
  parameters: readonly Parameter[],
): ModelEvent[] {
  const varying = new Set(parameters.flatMap(({ name, value }) => (value.dependence === 'constant' ? [] : name)));
  return (events?.entries ?? []).map((entry) => readEvent(reader, entry, varying));
}

const isCondition = (expr: Expr): boolean =>
  expr.kind === 'named'
    ? isCondition(expr.args[0])
    : isComparison(expr.kind) || ['and', 'or', 'not'].includes(expr.kind);

function readEvent(
  reader: FormulaReader,
  { name, keyRange: range, value }: WrittenEvent,
  varying: Set<string>,
): ModelEvent {
  const { at, every, until, when, atStart, set, description } = value?.fields ?? {};
  const misplaced = when ? [every, until] : [atStart, every ? undefined : until];
  for (const field of misplaced) {
    const key = String(field?.path.at(-1));
    if (field)
      reader.report(field.keyRange, problems.misplacedKey(key, key === 'atStart' ? 'when' : when ? 'at' : 'every'));
  }
  const condition = reader.read(when, 'control');
  if (condition && !isCondition(condition.expr) && condition.expr !== FAULTY && condition.expr.kind !== 'number')
    reader.report(condition.range, problems.noCondition());
  return {
    name,
    range,
    description: description?.value,
    at: (at?.kind === 'list' ? at.items : [at]).flatMap((time) => reader.read(time, 'constant') ?? []),
    every: reader.read(every, 'constant'),
    until: reader.read(until, 'constant'),
    when: condition,
    atStart: atStart?.value ?? true,
    set: readAssignments(reader, set?.entries ?? [], varying),
  };
}

function readAssignments(reader: FormulaReader, entries: readonly Entry<string | number>[], varying: Set<string>) {
  const { names } = reader;
  const kindOf = ({ name }: Entry<string | number>) =>
    names.kindOf(name.split('[')[0]) === 'parameter' ? 'parameter' : 'compartment';
  const assignments = new Map<string, Formula>();
  for (const kind of ['compartment', 'parameter'] as const) {
    const own = entries.filter((entry) => kindOf(entry) === kind);
    for (const { name, keyRange, value } of expandKeys(reader, own, kind, true)) {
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
