/** The elements whose terms are left out of the expansion. `model/zeros.ts` tells why that is safe. */
import type { FormulaReader } from './formulas';
import type { Part } from './shape';

/** A smaller matrix gains little, and keeps every element in the formulas that are shown. */
const FEWEST_ELEMENTS = 300;

/**
 * Records in `reader.names.zeros` each element of a large matrix that is the number 0, or that its indices or an earlier
 * matrix make 0, but for the `needed` ones.
 */
export function findZeros(
  reader: FormulaReader,
  entries: readonly { name: string; value?: unknown }[],
  needed: ReadonlySet<string>,
): void {
  const { arrays, zeros } = reader.names;
  for (const { name, value } of entries as readonly { name: string; value?: Part }[]) {
    const array = name.endsWith(']') ? arrays.get(name.slice(0, name.indexOf('['))) : undefined;
    if (!array || array.indices.length < 2 || array.elements.length < FEWEST_ELEMENTS || needed.has(name)) continue;
    const leaf = value?.kind !== 'object' ? value : value.fields.distribution ? undefined : value.fields.value;
    if (leaf?.kind !== 'leaf' || !reader.isZero(leaf, array.kind === 'parameter' ? 'time' : 'control')) continue;
    if (!zeros.get(array.name)?.add(name)) zeros.set(array.name, new Set([name]));
  }
}
