/** The spelling of names, and the division of a run such as βSI into the names that the text declares. */
import { mathProblems } from '../../../diagnostics/catalogue/import-math';
import type { Finding } from '../../../diagnostics/diagnostic';
import { GREEK_LETTERS } from '../../../expression/latex-names';
import type { Names } from '../relation';
import type { Part } from './letters';
import { groupAt, textOf, type Token } from './tokens';

const isSubscript = ({ kind }: Part) => kind === 'subscript' || kind === 'open';
const isLetter = ({ kind }: Part) => kind === 'letter' || kind === 'symbol';

/** The subscript is as written, with its commas and signs: "i,j" or "k-1". */
export function piecesOf(parts: readonly Part[]): { base: string; subscript: string; marks: string } {
  const pieces = { base: '', subscript: '', marks: '' };
  for (const part of parts) {
    if (part.kind === 'mark') pieces.marks += `_${part.text}`;
    else if (pieces.subscript) pieces.subscript += (isSubscript(part) ? '_' : '') + part.text;
    else pieces[isSubscript(part) ? 'subscript' : 'base'] += part.text;
  }
  return pieces;
}

export function spell({ base, subscript, marks }: ReturnType<typeof piecesOf>): string {
  const flat = subscript.replace(/-(?=\d)/g, 'minus').replace(/\+/g, 'plus');
  return base + (flat && `_${flat.replace(/[^\p{L}\d_]/gu, '')}`) + marks;
}

/** Whether the parts can be one name: a symbol only starts one, and a closed subscript ends it. */
export const canBeOneName = (parts: readonly Part[]): boolean =>
  isLetter(parts[0]) &&
  parts.every(
    (part, at) => at === 0 || !isLetter(part) || (part.kind === 'letter' && !/subscript|mark/.test(parts[at - 1].kind)),
  );

/** A superscript that may be a label, as in S^h or S^{(1)}, and the position after it. */
export function labelAt(tokens: readonly Token[], at: number): [label: Part, next: number] | undefined {
  if (tokens[at]?.text !== '^') return undefined;
  const [inside, next] = groupAt(tokens, at + 1);
  const text = /^\(?([\p{L}\d]+)\)?$/u.exec(textOf(inside))?.[1];
  return text ? [{ kind: 'subscript', text, start: tokens[at].start, end: tokens[next - 1].end }, next] : undefined;
}

const looseKey = (name: string) => name.replaceAll('_', '').replace(/^var(?=epsilon|phi)/, '');
const looseTables = new WeakMap<ReadonlySet<string>, { size: number; byKey: Map<string, string> }>();

/** The declared name that is meant, where u1 stands for u_1, or one form of epsilon for the other. */
export function declaredAs(name: string, { declared, compartments }: Names): string | undefined {
  if (declared.has(name) || compartments.has(name)) return name;
  let table = looseTables.get(declared);
  if (table?.size !== declared.size) {
    table = { size: declared.size, byKey: new Map(Array.from(declared, (each) => [looseKey(each), each])) };
    looseTables.set(declared, table);
  }
  return table.byKey.get(looseKey(name));
}

/** `code` has a * for its products, so a word in it is likelier to be one name. */
export type Notation = 'latex' | 'plain' | 'code';

/** A division costs the sum over its names, and the cheapest is taken. */
const COST = { declared: 1, loose: 3, builtIn: 20, undeclared: 100 };
/** In a run of several. A name that stands alone may be longer. */
const LONGEST_NAME = 16;

function costOf(parts: readonly Part[], names: Names, notation: Notation): number {
  if (!canBeOneName(parts)) return Infinity;
  const pieces = piecesOf(parts);
  const name = spell(pieces);
  const letters = pieces.base.replace(/\d+$/, '');
  const isOneLetter = letters === parts[0].text;
  const meant = declaredAs(name, names);
  if (meant === name) return COST.declared;
  if (meant && (isOneLetter || notation !== 'latex')) return COST.loose;
  if (name === 't' || name === 'e') return COST.builtIn * (notation === 'latex' ? 1 : 4);
  const open = parts.findIndex(({ kind }) => kind === 'open');
  const rest = open < 0 ? [] : parts.slice(open + 1).filter(({ kind }) => kind !== 'mark');
  const goesOn = rest.every(({ text }) => (notation === 'latex' ? /^\d$/ : /^[a-z\d]$/).test(text));
  if (!goesOn) return Infinity;
  if (isOneLetter) return COST.undeclared;
  return GREEK_LETTERS.has(letters) ? COST.builtIn : Infinity;
}

interface Division {
  cost: number;
  names: Part[][];
}

/** The two cheapest divisions. */
function divisionsOf(parts: readonly Part[], names: Names, notation: Notation): Division[] {
  const upTo: Division[][] = [[{ cost: 0, names: [] }]];
  for (let end = 1; end <= parts.length; end++) {
    const found: Division[] = [];
    for (let start = Math.max(0, end - LONGEST_NAME); start < end; start++) {
      if (!isLetter(parts[start])) continue;
      const name = parts.slice(start, end);
      const cost = upTo[start].length > 0 ? costOf(name, names, notation) : Infinity;
      if (cost < Infinity)
        found.push(...upTo[start].map((it) => ({ cost: it.cost + cost, names: [...it.names, name] })));
    }
    upTo.push(found.sort((a, b) => a.cost - b.cost).slice(0, 2));
  }
  return upTo[parts.length];
}

const spelt = (parts: readonly Part[]) => spell(piecesOf(parts));
const productOf = (names: readonly (readonly Part[])[]) => names.map(spelt).join('*');

function divide(token: Token, parts: readonly Part[], names: Names, notation: Notation, findings: Finding[]) {
  const whole = canBeOneName(parts) ? spelt(parts) : undefined;
  if (whole && declaredAs(whole, names) === whole) return [parts];
  const divisions = divisionsOf(parts, names, notation);
  const [best, second] = [divisions.at(0), divisions.at(1)];
  if (!best || best.names.length === 1) return [parts];
  const doubt = (taken: string, other: string) =>
    findings.push({ range: token, problem: mathProblems.twoReadings(token.text, taken, other) });
  const isDeclared = (name: Part[]) => names.declared.has(spelt(name));
  if (second?.names.every(isDeclared)) doubt(productOf(best.names), productOf(second.names));

  const unknown = best.names.filter((name) => costOf(name, names, notation) >= COST.undeclared);
  if (!whole || unknown.length === 0 || parts[0].kind === 'symbol') return best.names;
  if (notation === 'code' || (notation === 'plain' && /^[A-Za-z][a-z]{3}/.test(whole))) return [parts];
  // A coefficient stands first, as in rN. A letter that follows, as in Nh, may be a subscript.
  const isJoined = unknown.some((name) => name !== best.names[0] && !name.some(isSubscript));
  if (isJoined && !best.names[0].some(isSubscript)) doubt(productOf(best.names), 'one name');
  return best.names;
}

const isUprightWord = ({ kind, text, parts }: Token) =>
  kind === 'words' || (parts?.length === 1 && /^[a-z]{2,}$/.test(text) && !GREEK_LETTERS.has(text));

/** Whether S^h is the name S_h, and not a power. */
function isLabelled(parts: readonly Part[], label: Part, isBracketed: boolean, names: Names): boolean {
  const isDeclared = (name: string) => declaredAs(name, names) !== undefined;
  const tails = parts.map((_, start) => parts.slice(start)).filter(canBeOneName);
  const isNumber = /^\d+$/.test(label.text);
  const isExponent = isNumber || isDeclared(label.text);
  const labelled = tails.find((tail) => isDeclared(spelt([...tail, label])));
  // A bare 2 is a square, unless an equation is written for S^2.
  const isPower = /^[2-9]$/.test(label.text) && !isBracketed;
  if (labelled && isPower && !names.compartments.has(spelt([...labelled, label]))) return false;
  if (labelled) return !isExponent || !isDeclared(spelt(labelled));
  const isOfCompartment = [...names.compartments].some((name) => name.endsWith(`_${label.text}`));
  return !isExponent && isOfCompartment && parts[parts.length - 1].text !== 'e';
}

/** A PDF lowers the star of β*, so that it looks like a product. */
function starAt(
  tokens: readonly Token[],
  at: number,
  names: Names,
  notation: Notation,
  findings: Finding[],
): Part | undefined {
  const [{ parts = [] }, sign] = [tokens[at], tokens.at(at + 1)];
  if (sign?.text !== '*' || sign.gap !== 'none' || sign.end - sign.start > 1 || notation === 'code') return undefined;
  const name = parts.map((_, start) => spelt(parts.slice(start))).find((tail) => names.declared.has(`${tail}_star`));
  if (!name) return undefined;
  if (names.declared.has(name))
    findings.push({ range: sign, problem: mathProblems.twoReadings(`${name}*`, `${name}_star`, 'a product') });
  return { kind: 'mark', text: 'star', start: sign.start, end: sign.end };
}

/** The tokens, with one for each name. */
export function withSingleNames(
  tokens: readonly Token[],
  names: Names,
  notation: Notation,
  findings: Finding[],
): Token[] {
  const result: Token[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    let { parts } = token;
    const isName = token.kind === 'name' || (parts && token.kind === 'function' && names.declared.has(token.text));
    if (!parts || !isName) {
      result.push(token);
      continue;
    }
    const label = labelAt(tokens, at + 1);
    const raised = label ? tokens.slice(at + 2, label[1]) : [];
    if (label && (raised.some(isUprightWord) || isLabelled(parts, label[0], textOf(raised).includes('('), names)))
      [parts, at] = [[...parts, label[0]], label[1] - 1];
    const star = starAt(tokens, at, names, notation, findings);
    if (star) [parts, at] = [[...parts, star], at + 1];
    for (const [index, name] of divide(token, parts, names, notation, findings).entries()) {
      const range = { start: name[0].start, end: name[name.length - 1].end };
      result.push({ kind: 'name', text: spelt(name), parts: name, gap: index === 0 ? token.gap : 'none', ...range });
    }
  }
  return result;
}
