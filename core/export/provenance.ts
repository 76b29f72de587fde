import { version } from '../../package.json';
import { groupBy } from '../collections';
import { arrayNamed, bareName } from '../model/arrays';
import type { Model } from '../model/model';
import type { ScenarioOptions } from '../model/scenario';
import { evaluateInputs, inputsOf } from '../model/values';
import { quotedList } from '../text/list';

/** What made an export, so that a reader can make it again. It holds no date: the same input gives the same file. */
export function provenanceOf(model: Model, { strategy, set = {} }: ScenarioOptions): string[] {
  const { files } = model;
  const changes = changesOf(model, set);
  return [
    `Made by Episweep ${version}.`,
    ...(files.length > 0 ? [`The model takes values from ${quotedList(files)}.`] : []),
    ...(strategy === undefined ? [] : [`Strategy: ${strategy}.`]),
    changes.length > 0 ? `Changed from the model file: ${changes.join(', ')}.` : "All values are the model file's own.",
  ];
}

/** An array whose elements all changed by one factor, as by its slider, is named once. */
function changesOf(model: Model, set: Readonly<Record<string, number>>): string[] {
  const entries = Object.entries(set);
  return [...groupBy(entries, ([name]) => [bareName(model, name)])].flatMap(([bare, own]) => {
    const each = own.map(([name, value]) => `${name} = ${value}`);
    if (own.length < 2 || own.length !== arrayNamed(model, bare)?.elements.length) return each;
    const before = evaluateInputs(inputsOf(model), new Map(entries.filter(([name]) => bareName(model, name) !== bare)));
    const ratios = own
      .filter(([name, value]) => value !== 0 || before(name) !== 0)
      .map(([name, value]) => value / before(name));
    const factor = Number(ratios.at(0)?.toPrecision(12));
    const isCommon =
      Number.isFinite(factor) && ratios.every((ratio) => Math.abs(ratio - factor) <= 1e-11 * Math.abs(factor));
    return isCommon ? `${bare} times ${factor}` : each;
  });
}
