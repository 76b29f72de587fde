/**
 * Undoes what the export had to spell out: schedules, tables, histories, equations beside flows, and a start other than
 * 0. The annotation says which parts these are, so this is only for a file whose checksum holds.
 */
import type { Forms } from '../../export/sbml/format';
import { TIME_NAME } from '../../expression/expression';
import { childrenOf, type Draft } from '../draft';
import { addDetails, formulaAt, remove, renameKeys, replaceNames } from './draft-edits';
import { childOf, listOf, requiredAt, type Element } from './xml';

export function restoreForms(draft: Draft, forms: Forms, model: Element): void {
  const replacements = new Map<string, string>();
  const replace = (id: string | undefined, by?: string): void => {
    const formula = id === undefined ? undefined : remove(draft, id);
    if (id !== undefined && formula !== undefined) replacements.set(id, by ?? String(formula));
  };
  replace(forms.clock, TIME_NAME);
  for (const id of forms.stoichiometries ?? []) replace(id);
  for (const [name, { id, history }] of Object.entries(forms.histories ?? {})) {
    if (history === undefined || !draft.at(['compartments', name])) continue;
    replace(id, name);
    addDetails(draft, ['compartments', name], 'initial', [['history', history]]);
  }
  replaceNames(draft, replacements);
  for (const [name, table] of Object.entries(forms.tables ?? {}))
    if (remove(draft, name) !== undefined) draft.set(['parameters', name], table);
  restoreFlows(draft, forms, model);
  restoreEvents(draft, forms);
}

function restoreFlows(draft: Draft, { equations = {}, descriptions = {} }: Forms, model: Element): void {
  const flows = draft.at(['flows']);
  if (!flows) return;
  // A flow's origin is its reaction's kinetic law.
  const reactions = listOf(model, 'listOfReactions');
  const ids = new Map(reactions.map((each) => [childOf(each, 'kineticLaw')?.range.start, requiredAt(each, 'id')]));
  const compartments = new Map(Object.entries(equations).map(([name, id]) => [id, name]));
  const kept = [...childrenOf(flows)].filter(([position, { origin }]) => {
    const id = ids.get(origin?.start) ?? '';
    if (Object.hasOwn(descriptions, id)) draft.set(['flows', position, 'description'], descriptions[id]);
    const name = compartments.get(id);
    const rate = formulaAt(draft, ['flows', position], 'rate');
    if (name === undefined || rate === undefined) return true;
    draft.set(['equations', name], rate, { origin });
    return false;
  });
  flows.value = new Map(kept.map(([, flow], position) => [position, flow]));
}

function restoreEvents(draft: Draft, { events = [] }: Forms): void {
  const names = new Map<string, string>();
  for (const { name, ids, counters = [], at, every, until, description } of events) {
    const [first, ...others] = ids;
    const path = ['events', first];
    const entry = draft.at(path);
    if (!entry) continue;
    names.set(first, name);
    draft.delete([...path, 'description']);
    if (description !== undefined) draft.set([...path, 'description'], description);
    if (!at) continue;
    for (const other of others) draft.delete(['events', other]);
    for (const counter of counters) {
      draft.delete([...path, 'set', counter]);
      remove(draft, counter);
    }
    const rest = [...childrenOf(entry)].filter(([key]) => key === 'set' || key === 'description');
    draft.set(path, { at: at.length === 1 ? at[0] : at, every, until });
    entry.value = new Map([...childrenOf(entry), ...rest]);
  }
  const table = draft.at(['events']);
  if (table) renameKeys(table, names);
}
