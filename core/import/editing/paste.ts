/** Pasted equations as edits to a model. What the model says already stays, and the paste's version becomes a comment. */
import { getNodeValue, parseTree, type Node, type ParseError } from 'jsonc-parser';
import { isError } from '../../diagnostics/diagnostic';
import { addMembers, indentOf, keyOf, lineBreakOf, propertyOf, valueOf } from '../../language/json-tree';
import { beforeBrackets } from '../../model/arrays';
import { quotedList } from '../../text/list';
import type { TextEdit } from '../../text/range';
import { childrenOf, type Draft, type Entry } from '../draft';
import { importDraft } from '../import-model';
import { commentLines, inOneLine } from '../write-draft';
import { isAssumed, markInfected, NO_VALUE, PROPOSED, pathOfValue, SEVERAL_SYSTEMS } from './answers';
import { compartmentsOf } from './rows';

/** They share one space of names. */
const DECLARING = ['indices', 'parameters', 'compartments', 'definitions', 'controls'];
const ABOUT_THE_SOURCE = ['name', 'description', 'source'];

export type Paste =
  /** For a file that holds no model yet. */
  | { kind: 'whole'; text: string; notes: number }
  | { kind: 'merged'; edits: TextEdit[]; added: number; notes: number }
  | { kind: 'refused'; reason: string };

/** Undefined where the source holds no equations. The notes are comments at the top of the file. */
export function pasteInto(target: string, source: string): Paste | undefined {
  const faults: ParseError[] = [];
  const root = parseTree(target, faults, { allowTrailingComma: true, allowEmptyContent: true });
  const model = new Existing(root);
  const { result, draft } = importDraft(source, {}, { known: [...model.declared] });
  if (!result.text && result.from !== 'sbml') return undefined;
  const fault = result.diagnostics.find(isError);
  if (fault) return { kind: 'refused', reason: fault.message };
  if (faults.length > 0 || (root && root.type !== 'object'))
    return { kind: 'refused', reason: 'The model is not valid JSON, so its blocks cannot be found.' };

  const line = lineBreakOf(target);
  const asComments = (notes: string[]) =>
    notes.flatMap((note) => commentLines(note, '').map((each) => each + line)).join('');
  // The first two have their comments beside the entries, and the third speaks of the command line.
  const doubts = result.diagnostics
    .filter(({ code }) => ![NO_VALUE, PROPOSED, SEVERAL_SYSTEMS].includes(code))
    .map(({ line: number, message }) => `Line ${number} of the paste: ${message}`);
  const { systems = [], system } = result;
  if (systems.length > 1)
    doubts.unshift(
      `The paste holds ${systems.length} systems, and this is number ${system}. "New Model from Equations..." lets you pick another.`,
    );
  if (!root) return { kind: 'whole', text: asComments(doubts) + result.text, notes: doubts.length };

  // A guess from a part of a model is worth little.
  const isUnmarked =
    model.keysOf('compartments').length > 0 && result.diagnostics.some(({ code }) => code === PROPOSED);
  if (isUnmarked) markInfected(draft, []);
  const joining = draft.keysOf(['compartments']).filter((key) => !model.declared.has(beforeBrackets(key)));
  if (isUnmarked && joining.length > 0) doubts.push(`Check whether to mark ${quotedList(joining)} as infected.`);
  const { edits, added, unused } = merge(target, root, model, draft);
  const notes = [...doubts, ...unused];
  const lines = [...doubts, ...(unused.length > 0 ? ['Not pasted, since the model has its own:', ...unused] : [])];
  const top = { range: { start: 0, end: 0 }, text: asComments(lines) };
  return { kind: 'merged', edits: notes.length > 0 ? [top, ...edits] : edits, added, notes: notes.length };
}

function merge(
  target: string,
  root: Node,
  model: Existing,
  draft: Draft,
): { edits: TextEdit[]; added: number; unused: string[] } {
  const [line, step] = [lineBreakOf(target), (root.children?.at(0) && indentOf(target, root.children[0])) || '  '];
  const [edits, blocks, unused]: [TextEdit[], string[], string[]] = [[], [], []];
  let added = 0;

  for (const [name, block] of childrenOf(draft.root)) {
    const section = String(name);
    const present = model.block(section);
    if (ABOUT_THE_SOURCE.includes(section) || (present && block.comment !== undefined && section === 'time')) continue;
    const members: string[] = [];
    for (const [key, entry] of childrenOf(block)) {
      const written = (block.isList ? '' : `${JSON.stringify(key)}: `) + inOneLine(entry);
      const isFree = !present || present.type === (block.isList ? 'array' : 'object');
      if (isFree && model.hasRoomFor(section, String(key), entry))
        members.push(
          [...commentsIn(entry).flatMap((each) => commentLines(each, '')), written].join(line + step + step),
        );
      else if (!isAssumed(draft, [section, key]) && !model.agreesWith(draft, section, key))
        unused.push(`- ${section}: ${written}`);
    }
    added += members.length;
    // A model needs this block even if nothing in it has a derivative.
    if (members.length === 0 && (present || section !== 'compartments')) continue;
    const [open, close] = block.isList ? '[]' : '{}';
    const body = members.map((member) => line + step + step + member).join(',') + line + step;
    if (present) edits.push(...addMembers(target, present, members));
    else blocks.push(`"${section}": ${open}${body}${close}`);
  }
  const isEmpty = root.children?.length === 0;
  const whole = {
    range: { start: root.offset + 1, end: root.offset + 1 },
    text: blocks.map((each) => line + step + each).join(',') + line,
  };
  if (blocks.length > 0) edits.push(...(isEmpty ? [whole] : addMembers(target, root, blocks)));
  return { edits, added, unused };
}

const commentsIn = (entry: Entry): string[] =>
  [entry.comment ?? [], ...Array.from(childrenOf(entry).values(), commentsIn)].flat();

/** What the model says before the paste. */
class Existing {
  readonly declared: Set<string>;
  /** The names that can take no equation or flow: an equation and flows would add up. */
  private readonly settled: Set<string>;

  constructor(private readonly root: Node | undefined) {
    const namesIn = (sections: string[]) => sections.flatMap((section) => this.keysOf(section)).map(beforeBrackets);
    const ends = (this.block('flows')?.children ?? []).flatMap((flow) => [
      ...['from', 'to'].map((end) => valueOf(propertyOf(flow, end))?.value as unknown),
      ...(valueOf(propertyOf(flow, 'changes'))?.children?.map(keyOf) ?? []),
    ]);
    this.declared = new Set(namesIn(DECLARING));
    this.settled = new Set([
      ...namesIn(['equations', ...DECLARING.filter((section) => section !== 'compartments')]),
      ...ends.filter((end) => typeof end === 'string').map(beforeBrackets),
    ]);
  }

  block(section: string): Node | undefined {
    return valueOf(propertyOf(this.root, section));
  }

  keysOf(section: string): string[] {
    const block = this.block(section);
    return block?.type === 'object' ? (block.children ?? []).map(keyOf) : [];
  }

  hasRoomFor(section: string, key: string, entry: Entry): boolean {
    if (DECLARING.includes(section)) return !this.declared.has(beforeBrackets(key));
    if (section === 'equations') return !this.settled.has(beforeBrackets(key));
    if (section === 'flows') return !compartmentsOf(entry).some((name) => this.settled.has(beforeBrackets(name)));
    // A term or a time that is added to these would change what the others mean.
    if (section === 'objective' || section === 'time') return !this.block(section);
    return !propertyOf(this.block(section), key);
  }

  /** Whether both give the entry the same value, but for spaces. */
  agreesWith(draft: Draft, section: string, key: string | number): boolean {
    const node = valueOf(propertyOf(this.block(section), String(key)));
    const own = valueOf(propertyOf(node, 'value') ?? propertyOf(node, 'initial')) ?? node;
    const pasted = draft.at(pathOfValue(draft, [section, key]));
    const bare = (json: string) => json.replace(/[\s"]/g, '');
    return (
      own !== undefined && pasted !== undefined && bare(JSON.stringify(getNodeValue(own))) === bare(inOneLine(pasted))
    );
  }
}
