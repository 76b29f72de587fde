/** Values and factors as edits of the model's text. */
import { groupBy } from '../../core/collections';
import { evaluate } from '../../core/expression/evaluate';
import { PRECEDENCE, precedenceOf } from '../../core/expression/print-text';
import { arrayNamed, bareName, elementOf } from '../../core/model/arrays';
import type { Formula, IndexedArray, Model } from '../../core/model/model';
import { writtenName } from '../../core/model/selection';
import { declaredForm } from '../../core/model/template';
import { evaluateInputs, inputsOf } from '../../core/model/values';
import type { TextEdit } from '../../core/text/range';
import { elementValues, settableFormulas, writtenAs, type Changes } from './settable';

export type WritePlan = { edits: TextEdit[] } | { conflicts: string[] };

/** Drops the rounding error of a product, as in 0.1 × 3. */
const tidy = (value: number): number => Number(value.toPrecision(12));
const isSame = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-12 * Math.abs(b);

/**
 * The edits that put `values` and `factors` into `current`, touching nothing else. They were chosen while looking at
 * `seen`: where the file has said something else since, that is a conflict, and there are no edits.
 */
export function planWrite(
  seen: Model,
  current: Model,
  values: Changes['values'],
  factors: Changes['factors'] = new Map(),
): WritePlan {
  const due = new Map([...values].filter(([name, value]) => writtenAs(current, name) !== String(value)));
  const conflicts = [...due.keys(), ...factors.keys()].filter((name) => {
    const written = writtenAs(current, name);
    return written === undefined || written !== writtenAs(seen, name);
  });
  if (conflicts.length > 0) return { conflicts };

  const targets = elementValues(current, { values: due, factors });
  const after = evaluateInputs(inputsOf(current), targets);
  // The elements that one number, formula or file stands for.
  const sharing = groupBy([...settableFormulas(current)], ([name, { range }]) => [
    `${range.start} ${bareName(current, name)}`,
  ]);
  const edits = [...sharing.values()].flatMap((members): TextEdit[] => {
    const changed = members.map(([name]) => name).filter((name) => targets.has(name));
    if (changed.length === 0) return [];
    const [[first, formula]] = members;
    const array = arrayNamed(current, bareName(current, first));
    const factor = array && factors.get(array.name);
    const isFile = formula.file !== undefined;
    const exceptions = () =>
      changed.map((name) => exception(current, name, factor === undefined ? after(name) : tidy(after(name))));
    if (!array || factor === undefined) {
      const isOne =
        !isFile && changed.length === members.length && changed.every((name) => after(name) === after(first));
      return isOne ? [replacing(current, formula, String(after(first)))] : exceptions();
    }
    // A formula that reads its own array may already follow the factor.
    const isMetBy = (times: number) =>
      members.every(([name, { expr }]) => isSame(times * evaluate(expr, after), after(name)));
    if (isMetBy(1)) return [];
    if (!isMetBy(factor))
      return members.length > 1 ? exceptions() : [replacing(current, formula, String(tidy(after(first))))];
    if (isFile)
      return array.kind === 'parameter' && members.length === array.elements.length
        ? [scalingFile(current, array, factor)]
        : exceptions();
    return [replacing(current, formula, scaled(formula, factor))];
  });
  return { edits };
}

function replacing({ text: source }: Model, { range: { start, end } }: Formula, text: string): TextEdit {
  const quotes = source[start - 1] === '"' ? 1 : 0;
  return { range: { start: start - quotes, end: end + quotes }, text };
}

/** A number times the factor, or a formula with the factor in front. A factor that already stands there takes it in. */
function scaled({ text, expr, template }: Formula, factor: number): string {
  if (!Number.isNaN(Number(text))) return String(tidy(factor * Number(text)));
  const isProduct =
    precedenceOf(template?.expr ?? expr) >= PRECEDENCE.product &&
    !/[-+−]/.test(text.replace(/\([^()]*\)|\[[^\]]*\]/g, ''));
  const leading = isProduct ? /^\s*(\d+\.?\d*)\s*\*(?!\*)(.*)$/su.exec(text) : null;
  if (leading) return JSON.stringify(`${tidy(factor * Number(leading[1]))}*${leading[2]}`);
  return JSON.stringify(`${factor}*${isProduct ? text : `(${text})`}`);
}

const declarationOf = ({ parameters, compartments }: Model, name: string) =>
  parameters.find((each) => each.name === name) ?? compartments.find((each) => each.name === name);

/** What parts two entries at a key: a new line if it starts one. */
function separatorAt({ text }: Model, keyStart: number): string {
  return `,${/\r?\n[ \t]*$/.exec(text.slice(0, keyStart - 1))?.[0] ?? ' '}`;
}

const inserting = (at: number, text: string): TextEdit => ({ range: { start: at, end: at }, text });

/** A key of its own for an element that shares its value with others. */
function exception(model: Model, name: string, value: number): TextEdit {
  const element = elementOf(model, name);
  const { start = 0, end = 0 } = declarationOf(model, name)?.range ?? {};
  if (!element) throw new Error(`"${name}" is read from a file, so its value must be changed there.`);
  const { array } = element;
  const hasOwnKey =
    array.elements.length > 1 &&
    array.elements.every((other) => other === name || declarationOf(model, other)?.range.start !== start);
  const opening = hasOwnKey ? /^"\s*:\s*\{/.exec(model.text.slice(end))?.[0] : undefined;
  if (opening)
    return inserting(end + opening.length, ` "${array.kind === 'parameter' ? 'value' : 'initial'}": ${value},`);
  return inserting(start - 1, `${JSON.stringify(writtenName(model, name))}: ${value}${separatorAt(model, start)}`);
}

/** A data file is never changed. Its array gets a new name, and the old name becomes the factor times that. */
function scalingFile(model: Model, array: IndexedArray, factor: number): TextEdit {
  const names = [...model.parameters, ...model.compartments, ...model.definitions, ...model.controls, ...model.indices];
  const taken = new Set(names.map(({ name }) => bareName(model, name)));
  let name = `${array.name}_file`;
  for (let copy = 2; taken.has(name); copy++) name = `${array.name}_file${copy}`;
  const value = `${factor}*${declaredForm({ ...array, name })}`;
  const { description } = declarationOf(model, array.elements[0]) ?? {};
  const entry = description ? `{ "value": "${value}", "description": ${JSON.stringify(description)} }` : `"${value}"`;
  return {
    range: array.range,
    text: `${declaredForm(array)}": ${entry}${separatorAt(model, array.range.start)}"${name}`,
  };
}
