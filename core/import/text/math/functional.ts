/** A cost functional, J(u) = ∫ L dt + Φ, taken apart into its running cost, its terminal cost and its limits. */
import type { RelationKind } from '../relation';
import { bracketed, groupAt, limitsAt, outermost, textOf, type Token } from './tokens';

export interface FunctionalPart {
  readonly kind: RelationKind;
  readonly tokens: readonly Token[];
  readonly instant?: string;
}

/** The integrand from `from`, and the position after its dt. */
function integrandAt(tokens: readonly Token[], from: number): [Token[], number] | undefined {
  const rest = tokens.slice(from);
  const end = outermost(rest, ({ text }, at) => text.endsWith('dt') || (text === 't' && rest[at - 1]?.text === 'd')).at(
    0,
  );
  if (end === undefined) return undefined;
  const last = rest[end];
  const parts = last.parts?.slice(0, -2) ?? [];
  const integrand = rest.slice(0, last.text === 't' ? end - 1 : end);
  if (parts.length > 0) integrand.push({ ...last, parts, text: last.text.slice(0, -2) });
  return [integrand, from + end + 1];
}

/** Undefined unless the side has an integral over t with a fixed end. */
export function functionalOf(side: readonly Token[]): FunctionalPart[] | undefined {
  const [inside, afterBrackets] = groupAt(side, 0);
  const tokens = afterBrackets === side.length ? inside : side;
  const at = outermost(tokens, ({ text }) => text === '\\int').at(0);
  if (at === undefined) return undefined;
  const { lower, upper, next } = limitsAt(tokens, at + 1);
  const [integrand, end] = integrandAt(tokens, next) ?? [];
  if (!integrand || textOf(upper) === 't') return undefined;

  const start = outermost(tokens.slice(0, at), ({ text }) => text === '+' || text === '-').at(-1) ?? 0;

  const after = tokens.slice(end);
  const hasTerms = /^[-+]$/.test(after[0]?.text ?? '');
  const terminal = [...tokens.slice(0, start), ...(hasTerms ? after : [])];
  const running = [...tokens.slice(start, at), ...bracketed(integrand, tokens[at]), ...(hasTerms ? [] : after)];
  const parts: FunctionalPart[] = [
    { kind: 'running', tokens: running },
    { kind: 'terminal', tokens: terminal, instant: textOf(upper) },
    { kind: 'start', tokens: lower },
    { kind: 'end', tokens: upper },
  ];
  return parts.filter((part) => part.tokens.length > 0);
}
