/** Taking elements and fields out of values, and putting them in. */
import { scriptProblems as problems } from '../../../diagnostics/catalogue/import-script';
import { cached } from '../../../collections';
import { LIMITS } from '../../../limits';
import type { Range } from '../../../text/range';
import type { Language } from './tokens';
import {
  expanded,
  isMatrix,
  listOf,
  numberOf,
  numeral,
  reference,
  unread,
  variableOf,
  type Value,
  type Variable,
} from './values';

/** A field, a position counted from 0, several of those, or all. Undefined where the script computes it as it runs. */
export type Key = string | number | (string | number)[] | typeof ALL | undefined;
export const ALL = Symbol('all');

export function keyOf(written: Value, language: Language, range: Range): Key {
  const value = expanded(written, range);
  if (value.kind === 'text') return value.text;
  if (value.kind === 'list') {
    const keys = value.items.map((item) => keyOf(item, language, range));
    return keys.every((key) => typeof key === 'string' || typeof key === 'number') ? keys : undefined;
  }
  const position = (numberOf(value) ?? NaN) - (language === 'python' ? 0 : 1);
  // Python counts a negative index from the end, where R leaves that element out.
  return Number.isInteger(position) && (position >= 0 || language === 'python') ? position : undefined;
}

/** MATLAB's y(2,1), y(1,2) and y(2,:) are all the second element of a vector. */
function forVector(keys: Key[]): Key[] {
  const telling = keys.filter((key) => key !== 0 && key !== ALL);
  return telling.length > 0 ? telling : [keys.includes(0) ? 0 : ALL];
}

export function partOf(whole: Value, keys: Key[], range: Range): Value {
  const value = expanded(whole, range);
  const variable = variableOf(value);
  if (value.kind === 'unread' || variable?.isStepped) return value;
  const isNested = isMatrix(value);
  const [key, ...others] = isNested ? keys : forVector(keys);
  if (key === undefined || (others.length > 0 && !isNested)) return unread(range, problems.index());
  if (key === ALL && others.length === 0) return value;
  if (key === ALL || Array.isArray(key)) {
    const chosen = key !== ALL ? key : value.kind === 'list' ? value.items.map((_, k) => k) : [];
    const names = chosen.map((each) =>
      typeof each === 'string' ? each : value.kind === 'list' ? value.names.at(each) : undefined,
    );
    return listOf(
      chosen.map((each) => partOf(value, [each, ...others], range)),
      range,
      names,
    );
  }
  if (variable && !variable.value) {
    const isNameless = typeof key === 'number';
    if (isNameless && key < 0) return unread(range, problems.index());
    const name = isNameless ? `${variable.name}${key + 1}` : key;
    return reference(
      cached((variable.parts ??= new Map<string | number, Variable>()), key, () => ({ name, isNameless, range })),
    );
  }
  if (value.kind !== 'list') return key === 0 ? value : unread(range, problems.index());
  if (typeof key === 'string' && !value.names.includes(key)) return reference({ name: key, range });
  const item = value.items.at(typeof key === 'string' ? value.names.lastIndexOf(key) : key);
  if (!item) return unread(range, problems.index());
  return others.length > 0 ? partOf(item, others, range) : item;
}

/** A copy of `whole` with that part replaced. What is no list yet becomes one. */
export function withPart(whole: Value | undefined, keys: Key[], part: Value, range: Range): Value {
  const [key, ...others] = whole && isMatrix(whole) ? keys : forVector(keys);
  if (key === ALL && others.length === 0 && part.kind === 'list') return part;
  if (key === undefined || key === ALL || keys.length === 0) return unread(range, problems.index());
  const { items, names } =
    whole?.kind === 'list'
      ? { items: [...whole.items], names: [...whole.names] }
      : { items: [] as Value[], names: [] as string[] };
  const chosen = Array.isArray(key) ? key : [key];
  const isSpread = Array.isArray(key) && part.kind === 'list';
  if (isSpread && part.items.length !== chosen.length) return unread(range, problems.shapes());
  for (const [k, each] of chosen.entries()) {
    if (typeof each === 'string' && !names.includes(each)) names[items.length] = each;
    const position = typeof each === 'string' ? names.indexOf(each) : each < 0 ? items.length + each : each;
    if (position < 0 || position > LIMITS.scriptVector) return unread(range, problems.index());
    while (items.length < position)
      items.push(whole && whole.kind !== 'list' ? unread(range, problems.index()) : numeral(0));
    const item = isSpread ? part.items[k] : part;
    items[position] = others.length > 0 ? withPart(items.at(position), others, item, range) : item;
  }
  return listOf(items, range, names);
}
