/** From a paper or a script to a draft: its relations, the systems among them, and what the one that is taken needs. */
import { groupBy } from '../../collections';
import { systemProblems as problems } from '../../diagnostics/catalogue/import-systems';
import { isError } from '../../diagnostics/diagnostic';
import { UsageError } from '../../diagnostics/errors';
import { counted } from '../../text/list';
import type { Draft } from '../draft';
import type { ImportResult } from '../result';
import { draftSystem } from './draft-system';
import { Needs } from './needs';
import { relationsOfPaper } from './paper';
import type { Relation } from './relation';
import { isScript, proseAround, relationsOfScript } from './script';
import { Statements } from './statements';
import { rangeOf, systemsOf } from './systems';

export function readText(
  source: string,
  draft: Draft,
  system?: number,
  known: readonly string[] = [],
): Pick<ImportResult, 'systems' | 'system'> {
  const isCode = isScript(source);
  const { relations, findings, title } = isCode ? relationsOfScript(source) : relationsOfPaper(source);
  for (const { range, problem } of findings) draft.report(range, problem);
  // A script's reader has followed its scopes, so each block is one system with its own values.
  const around = isCode ? relationsOfPaper(proseAround(source)).relations : [];
  const parts = isCode
    ? Array.from(groupBy(relations, ({ block }) => [block]).values(), (part) => completed(part, around))
    : [relations];
  const mentions = known.map((name) => ({ kind: 'mention' as const, name, range: { start: 0, end: 0 }, block: -1 }));
  const found = parts
    .map((part) => new Statements(source, [...part, ...mentions], isCode))
    .flatMap((text) => systemsOf(text, draft.findings).map((each) => new Needs(text, each)))
    .sort((a, b) => Number(b.system.isComplete) - Number(a.system.isComplete));
  if (found.length === 0) {
    if (!findings.some(({ problem }) => isError(problem))) draft.report({ start: 0, end: 0 }, problems.noSystem());
    return { systems: [] };
  }
  if (system !== undefined && system > found.length)
    throw new UsageError(`There is no system ${system}: the text holds ${counted(found.length, 'system')}.`);

  const systems = found.map(({ text, system: { equations }, controls }) => ({
    compartments: equations.map(({ name }) => name),
    controls: [...controls.keys()],
    line: text.lineOf(equations[0]),
    range: rangeOf(equations),
  }));
  const taken = system === undefined ? defaultOf(found) : system - 1;
  if (system === undefined && found.length > 1)
    draft.report(found[taken].system.equations[0].range, problems.severalSystems(systems, taken));
  if (title) draft.set(['name'], title);
  draftSystem(found[taken], draft);
  return { systems, system: taken + 1 };
}

/** With the values that the code lacks and the prose around it gives. */
function completed(code: readonly Relation[], prose: readonly Relation[]): Relation[] {
  const keyOf = ({ kind, name }: Relation) => `${kind} ${name}`;
  const given = new Set(code.map(keyOf));
  return [...code, ...prose.filter((each) => ['value', 'initial'].includes(each.kind) && !given.has(keyOf(each)))];
}

/** A controlled system that extends an earlier one is that one too, with its controls at 0. Else the first is the model. */
function defaultOf(found: readonly Needs[]): number {
  const extendsEarlier = ({ scope }: Needs, k: number) =>
    k === 0 ||
    found.slice(0, k).some((other) => [...other.scope.compartments].every((name) => scope.compartments.has(name)));
  return Math.max(
    0,
    found.findIndex((each, k) => each.hasObjective && each.system.isComplete && extendsEarlier(each, k)),
  );
}
