import { memoised } from '../../core/collections';
import type { Formula, Model } from '../../core/model/model';
import { END_KEY } from '../../core/model/values';
import type { TextEdit } from '../../core/text/range';

/** What a slider can change, by its name in `ScenarioOptions.set`. One number cannot stand for a table in time. */
export const settableFormulas = memoised(
  ({ parameters, compartments, time }: Model): ReadonlyMap<string, Formula> =>
    new Map([
      ...parameters
        .filter(({ value }) => value.dependence === 'constant')
        .map(({ name, value }) => [name, value] as const),
      ...compartments.map(({ name, initial }) => [name, initial] as const),
      [END_KEY, time.end],
    ]),
);

export type WritePlan = { edits: TextEdit[] } | { conflicts: string[] };

/**
 * The edits that put `values` into `current`, touching nothing else. The values were chosen while looking at `seen`:
 * where the file has said something else since, that is a conflict, and there are no edits.
 */
export function planWrite(seen: Model, current: Model, values: ReadonlyMap<string, number>): WritePlan {
  const edits: TextEdit[] = [];
  const conflicts: string[] = [];
  for (const [name, value] of values) {
    const formula = settableFormulas(current).get(name);
    const isWritten = formula?.text === String(value);
    if (isWritten) continue;
    if (!formula || formula.text !== settableFormulas(seen).get(name)?.text) {
      conflicts.push(name);
      continue;
    }
    const { start, end } = formula.range;
    const quotes = current.text[start - 1] === '"' ? 1 : 0;
    edits.push({ range: { start: start - quotes, end: end + quotes }, text: String(value) });
  }
  return conflicts.length > 0 ? { conflicts } : { edits };
}
