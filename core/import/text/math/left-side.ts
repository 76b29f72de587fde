/** What the left side of an equation names: a derivative, an initial value, a quantity or a function. */
import type { Relation } from '../relation';
import { canBeOneName, labelAt, piecesOf, spell } from './names';
import { isWords } from './prose';
import { groupAt, splitAt, textOf, type Token } from './tokens';

export interface LeftSide extends Pick<Relation, 'kind' | 'name' | 'args'> {
  /** What kind of equation it is, if a model cannot hold it. */
  readonly refused?: string;
}

const PARTIAL = 'A partial derivative in space or age';
const HIGHER = 'A derivative of second or fractional order';
const AT_START = /^(?:0|t_?0|t=0|t=t_?0)$/;

/** A name with its label, primes and arguments, and nothing else. */
function termOf(all: readonly Token[]) {
  const [braced, afterBraces] = groupAt(all, 0);
  const tokens = all[0]?.text === '{' ? [...braced, ...all.slice(afterBraces)] : all;
  const first = tokens.at(0);
  if (first?.kind !== 'name' || !first.parts || isWords(first)) return undefined;
  const parts = first.parts.filter(({ kind, text }) => kind !== 'mark' || !text.endsWith('dot'));
  if (!canBeOneName(parts)) return undefined;
  let order = parts.length === first.parts.length ? 0 : first.parts.some(({ text }) => text === 'ddot') ? 2 : 1;
  let at = 1;
  let isPower = false;
  for (let token; (token = tokens.at(at));) {
    const [script, next] = groupAt(tokens, at + 1);
    const label = labelAt(tokens, at)?.[0];
    const primes = token.text === '^' ? textOf(script) : token.text;
    if (/^'+$/.test(primes)) order += primes.length;
    else if (label) parts.push(label);
    else if (token.text === '_' && script.length > 0) parts.push({ ...token, kind: 'subscript', text: textOf(script) });
    else break;
    isPower ||= /^\d+$/.test(primes);
    at = token.text.startsWith("'") ? at + 1 : next;
  }
  const isAt = textOf(tokens.slice(at, at + 2)) === '|_';
  const [inside, end] = isAt
    ? groupAt(tokens, at + 2)
    : tokens[at]?.text === '('
      ? groupAt(tokens, at)
      : [undefined, at];
  if (end !== tokens.length) return undefined;
  const pieces = piecesOf(parts);
  // A PDF loses the lowering in βh.
  const lost = parts[0].kind === 'symbol' && parts[1]?.kind === 'letter' && !pieces.subscript;
  const name = lost ? `${parts[0].text}_${spell(piecesOf(parts.slice(1)))}` : spell(pieces);
  return name.includes('∂') ? undefined : { name, order, isPower, args: inside && splitAt(inside, ',', ';') };
}

/** The name, if the tokens are just that, or that at the time t. */
export function nameOf(tokens: readonly Token[]): string | undefined {
  const side = leftSideOf(tokens);
  return side?.kind === 'value' ? side.name : undefined;
}

/** The γ of 1/γ or γ^{-1}. */
export function reciprocalNameOf(tokens: readonly Token[]): string | undefined {
  const isReciprocal = /^(?:1\/\w+|\\frac\{?1\}?\{?\w+\}?|\w+\^[{(]?-1[})]?)$/.test(textOf(tokens));
  return isReciprocal ? nameOf(tokens.filter(({ kind }) => kind === 'name')) : undefined;
}

/** What follows the d of dS, if the tokens start with one. */
export function afterD(tokens: readonly Token[]): Token[] | undefined {
  const [first, ...rest] = tokens;
  const d = tokens.at(0)?.parts?.[0].text;
  if (d !== 'd' && d !== '∂') return undefined;
  const parts = first.parts?.slice(1) ?? [];
  return parts.length > 0 ? [{ ...first, parts, text: first.text.slice(1) }, ...rest] : rest;
}

function derivativeOf(operand: readonly Token[], refused?: string): LeftSide | undefined {
  const [inside, next] = groupAt(operand, 0);
  const term = termOf(next === operand.length ? inside : operand);
  if (!term) return undefined;
  const isField = (term.args?.length ?? 0) > 1;
  if (!isField && term.args && !/^(?:t|tau)$/.test(textOf(term.args[0]))) return undefined;
  return { kind: 'derivative', name: term.name, refused: refused ?? (isField ? PARTIAL : undefined) };
}

/** dS/dt in its forms, as what stands above the line, below it, and after it. */
function quotientOf(tokens: readonly Token[]): LeftSide | undefined {
  let above: Token[] | undefined, below: Token[] | undefined, after: Token[];
  const command = tokens[0]?.text;
  if (command === '\\frac' || command === '\\dv') {
    const [first, middle] = groupAt(tokens, 1);
    const [second, end] = groupAt(tokens, middle);
    if (command === '\\dv') return textOf(second) === 't' && end === tokens.length ? derivativeOf(first) : undefined;
    [above, below, after] = [afterD(first), afterD(second), tokens.slice(end)];
  } else {
    // The brackets of (d/dt)S or {dS \over dt}.
    const [inside, next] = groupAt(tokens, 0);
    const bare = [...inside, ...tokens.slice(next)];
    const slash = bare.findIndex(({ text }) => text === '/' || text === '\\over');
    const rest = slash < 0 ? undefined : afterD(bare.slice(slash + 1));
    const end = rest?.[1]?.text === '^' ? groupAt(rest, 2)[1] : 1;
    [above, below, after] = [afterD(bare.slice(0, slash)), rest?.slice(0, end), rest?.slice(end) ?? []];
  }
  if (!above || !below || !/^(?:t|tau)(?:\^|$)/.test(textOf(below))) return undefined;
  if (above[0]?.text === '^') return derivativeOf([...above.slice(groupAt(above, 1)[1]), ...after], HIGHER);
  return textOf(after).includes('∂') ? derivativeOf(above, PARTIAL) : derivativeOf([...above, ...after]);
}

/** A PDF loses the line of dS/dt, and code writes dSdt or dS_dt. */
function linelessOf(tokens: readonly Token[]): LeftSide | undefined {
  const operand = afterD(tokens) ?? [];
  if (operand.length === 0) return undefined;
  const [name, ...rest] = operand;
  if (rest.at(-1)?.text === 'dt') return derivativeOf([name, ...rest.slice(0, -1)]);
  const parts = rest.length === 0 && /.dt$/.test(name.text) && name.parts?.slice(0, -2);
  return parts && parts.length > 0 ? derivativeOf([{ ...name, parts }]) : undefined;
}

/** D^α S, with whatever else is set around the D. */
function operatorOf(tokens: readonly Token[]): LeftSide | undefined {
  const at = tokens.findIndex(({ text }) => /^(?:[A-Z]{0,3}D|Dcal)(?:_|$)|^∂_t$/.test(text));
  if (at < 0 || (at > 0 && !/^[_^]$/.test(tokens[0].text))) return undefined;
  if (tokens[at].text === '∂_t')
    return derivativeOf(tokens.slice(at + 1)) ?? derivativeOf(splitAt(tokens.slice(at + 1), '+')[0], PARTIAL);
  return tokens[at + 1]?.text === '^' ? derivativeOf(tokens.slice(groupAt(tokens, at + 2)[1]), HIGHER) : undefined;
}

export function leftSideOf(tokens: readonly Token[]): LeftSide | undefined {
  const derivative = quotientOf(tokens) ?? linelessOf(tokens) ?? operatorOf(tokens);
  const term = derivative ? undefined : termOf(tokens);
  if (!term) return derivative;
  const { name, order, isPower } = term;
  const args = term.args?.map(textOf);
  if (order > 0) {
    const isOfTime = !args || args.includes('t');
    return isOfTime ? { kind: 'derivative', name, refused: order > 1 ? HIGHER : undefined } : undefined;
  }
  if (args?.length === 1 && AT_START.test(args[0])) return { kind: 'initial', name };
  if (!term.args) return isPower ? undefined : { kind: 'value', name };
  const names = term.args.map((arg) =>
    arg.length <= 4 ? termOf(arg.filter(({ text }) => text !== '*'))?.name : undefined,
  );
  // λ(t_f) = 0 is a value at one time.
  const isAtEnd = names.length === 1 && /^(?:[tT]_?(?:f|\d|end|final|max)|tf)$/.test(names[0] ?? '');
  return !isAtEnd && names.every((each) => each !== undefined) ? { kind: 'value', name, args: names } : undefined;
}
