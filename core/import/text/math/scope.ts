/** What a formula is read within, and what its reading gathers. */
import type { Finding, Problem } from '../../../diagnostics/diagnostic';
import { symbol, type Expr } from '../../../expression/expression';
import type { Range } from '../../../text/range';
import type { Names } from '../relation';
import { declaredAs, piecesOf, spell } from './names';
import type { Token } from './tokens';

export interface Formula {
  readonly source: string;
  readonly tokens: readonly Token[];
  /** Of the whole statement. */
  readonly range: Range;
  /** The time at which it is taken, such as 0 or t_f: I(t_f) is then I. */
  readonly instant?: string;
}

/** What one reading gathers, over all the functions that it writes out. */
export interface Gathered {
  readonly uses: Map<string, { range: Range; ofTime: boolean; indices: readonly string[] }>;
  readonly findings: Finding[];
  depth: number;
  steps: number;
}

export interface Scope extends Formula {
  readonly names: Names;
  readonly gathered: Gathered;
  /** A function's arguments, and the counters of sums that are written out. */
  readonly bound: ReadonlyMap<string, Expr>;
}

export class Unreadable extends Error {
  constructor(readonly finding: Finding) {
    super(finding.problem.message);
  }
}

export function fail(range: Range, problem: Problem): never {
  throw new Unreadable({ range, problem });
}

/** The name as the model has it, with its indices in brackets. Its use is recorded. */
export function referenceTo(token: Token, ofTime: boolean, { names, bound, gathered }: Scope): Expr {
  const given = bound.get(token.text);
  if (given) return given;
  const pieces = token.parts ? piecesOf(token.parts) : { base: token.text, subscript: '', marks: '' };
  const places = /^(?:[a-z](?:[-+]\d+)?,?)+$/.test(pieces.subscript)
    ? (pieces.subscript.match(/[a-z][-+\d]*/g) ?? [])
    : [];
  const isElement = places.length > 0 && places.every((place) => names.indices.has(place[0]));
  const counted = places.map((place) => {
    const counter = bound.get(place[0]);
    return counter?.kind === 'number' ? counter.value + Number(place.slice(1)) : place;
  });
  const isCounted = counted.some((place) => typeof place === 'number');
  const flat = spell({ ...pieces, subscript: isCounted ? counted.join('') : pieces.subscript });
  const name = isElement ? pieces.base + pieces.marks : (declaredAs(flat, names) ?? flat);
  const isFree = !isElement && declaredAs(name, names) === undefined;
  if (name === 't' || (isFree && (name === 'pi' || names.indices.has(name)))) return symbol(name);
  const range = { start: token.start, end: token.end };
  const use = gathered.uses.get(name) ?? { range, ofTime, indices: isElement ? places.map((place) => place[0]) : [] };
  gathered.uses.set(name, { ...use, ofTime: use.ofTime || ofTime });
  return symbol(isElement ? `${name}[${places.join(',')}]` : name);
}
