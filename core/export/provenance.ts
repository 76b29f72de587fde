import { version } from '../../package.json';
import type { Model } from '../model/model';
import type { ScenarioOptions } from '../model/scenario';
import { quotedList } from '../text/list';

/** What made an export, so that a reader can make it again. It holds no date: the same input gives the same file. */
export function provenanceOf({ files }: Model, { strategy, set = {} }: ScenarioOptions): string[] {
  const changes = Object.entries(set).map(([name, value]) => `${name} = ${value}`);
  return [
    `Made by Episweep ${version}.`,
    ...(files.length > 0 ? [`The model takes values from ${quotedList(files)}.`] : []),
    ...(strategy === undefined ? [] : [`Strategy: ${strategy}.`]),
    changes.length > 0 ? `Changed from the model file: ${changes.join(', ')}.` : "All values are the model file's own.",
  ];
}
