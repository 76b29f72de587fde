/** What an assignment does: it makes a variable, names one that had only a position, or changes a part of a list. */
import { cached } from '../../../collections';
import type { Range } from '../../../text/range';
import {
  atom,
  numeral,
  reference,
  Scope,
  variableOf,
  type Formula,
  type Unread,
  type Value,
  type Variable,
} from './values';

const CONSTANTS = new Map(Object.entries({ TRUE: 1, True: 1, true: 1, FALSE: 0, False: 0, false: 0 }));

export class Bindings {
  readonly root = new Scope();
  /** Every variable that was given a value, in order. */
  readonly assigned: Variable[] = [];
  /** The names that were used before they were set. */
  readonly open = new Map<string, Variable>();

  /** The names that a loop steps through time. Before the loop they were constants. */
  readonly stepped = new Set<string>();

  isGlobal(variable: Variable): boolean {
    return variableOf(this.root.get(variable.name)) === variable;
  }

  valueOf(name: string, scope: Scope, range: Range): Value {
    const value = scope.get(name);
    const variable = variableOf(value);
    if (value) return variable?.value?.kind === 'unread' && !variable.isStepped ? variable.value : value;
    const constant = CONSTANTS.get(name);
    if (constant !== undefined) return numeral(constant);
    return name === 't' ? atom('t') : reference(cached(this.open, name, () => ({ name, range })));
  }

  variable(name: string, value: Formula | Unread, range: Range): Formula {
    const variable = { name, value, range };
    this.assigned.push(variable);
    return reference(variable);
  }

  /** The value under that name. `isCopy` is for a = b, which makes a second parameter, as unpacking and passing do not. */
  named(name: string, value: Value, range: Range, isCopy = false): Value {
    if (value.kind === 'list')
      return { ...value, items: value.items.map((item, k) => this.element(name, k, value.names[k], item, range)) };
    if (value.kind === 'function') value.name ??= name;
    if (value.kind !== 'formula' && value.kind !== 'unread') return value;
    const variable = variableOf(value);
    if (value.kind === 'formula' && value.pieces.length === 1 && value.pieces[0] === 't') return value;
    if (!variable || (isCopy && !variable.isNameless && variable.name !== name))
      return this.variable(name, value, range);
    if (variable.isNameless && name !== '_')
      Object.assign(variable, { name, isNameless: false }, !variable.value && { range });
    return value;
  }

  private element(list: string, position: number, field: string | undefined, item: Value, range: Range): Value {
    const place = (item.kind === 'formula' && item.range) || range;
    if (field) return this.named(field, item, place);
    const name = `${list}${/\d$/.test(list) ? '_' : ''}${position + 1}`;
    if (item.kind !== 'formula') return item.kind === 'list' ? this.named(name, item, range) : item;
    const variable = variableOf(item);
    if (variable?.isNameless && !variable.value) variable.name = name;
    return variable ? item : reference({ name, isNameless: true, value: item, range: place });
  }

  set(name: string, value: Value, scope: Scope, isGlobal = false): void {
    scope.values.set(name, value);
    if (isGlobal || scope.globals.has(name)) this.root.values.set(name, value);
  }
}
