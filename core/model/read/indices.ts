/** The "indices" block: labels, a length, or another name for an index. */
import { indexProblems as problems } from '../../diagnostics/catalogue/indices';
import { fileProblems } from '../../diagnostics/catalogue/file';
import { finding, type Finding } from '../../diagnostics/diagnostic';
import { LIMITS } from '../../limits';
import type { Range } from '../../text/range';
import type { Index, Located } from '../model';
import type { Names } from './names';
import type { FileFields, Leaf } from './shape';

/** An index whose value has the wrong type gets one label, so that the keys that use it can still be read. */
export function readIndices({ indices }: FileFields, names: Names, findings: Finding[]): void {
  const entries = new Map(names.declare(indices?.entries, 'index').map((entry) => [entry.name, entry]));
  const aliases: [name: string, of: Located<string>][] = [];
  for (const { name, keyRange: range, value } of entries.values()) {
    if (value?.kind === 'leaf' && typeof value.value === 'string')
      aliases.push([name, { ...value, value: value.value }]);
    const labels =
      value?.kind === 'list'
        ? readLabels(value.items, findings)
        : typeof value?.value === 'number'
          ? countTo(value.value, value.range, findings)
          : [];
    const isNumbered = value?.kind !== 'list';
    names.indices.set(name, { name, range, root: name, isNumbered, labels: labels.length > 0 ? labels : ['1'] });
  }

  const written = new Map(aliases);
  for (const [name, of] of aliases) {
    if (!names.expect(of.value, of.range, 'index')) continue;
    let root = of.value;
    for (let steps = 0; steps < written.size; steps++) root = written.get(root)?.value ?? root;
    const [own, original] = [name, root].map((each) => names.indices.get(each));
    if (written.has(root)) findings.push(finding(of.range, problems.circularIndex(name)));
    else if (own && original) names.indices.set(name, { ...original, name, range: own.range } satisfies Index);
  }
}

function countTo(value: number, range: Range, findings: Finding[]): string[] {
  if (!Number.isInteger(value) || value < 1) findings.push(finding(range, problems.invalidLength(value)));
  else if (value > LIMITS.labels)
    findings.push(finding(range, fileProblems.tooMany('values of an index', LIMITS.labels)));
  else return Array.from({ length: value }, (_, position) => String(position + 1));
  return [];
}

export const isValidLabel = (label: string): boolean => label === label.trim() && /^[^\p{Cc}]+$/u.test(label);

function readLabels(items: readonly (Leaf<string> | Leaf<number>)[], findings: Finding[]): string[] {
  const labels = new Set<string>();
  for (const { value, range } of items) {
    const label = String(value);
    if (!isValidLabel(label)) findings.push(finding(range, problems.invalidLabel(label)));
    else if (labels.has(label)) findings.push(finding(range, problems.duplicateLabel(label)));
    else labels.add(label);
  }
  return [...labels];
}
