/** A run of letters with its subscripts and marks, such as βS_hI^*. Which names it holds is settled in names.ts. */
import { GREEK_LETTERS, greekName } from '../../../expression/latex-names';
import { matchAt } from '../../../text/match';
import type { Range } from '../../../text/range';

/** A `symbol` is a letter that cannot be divided, as \beta or \mathrm{CFR}. An `open` subscript may go on, as in S_hv. */
export interface Part extends Range {
  readonly kind: 'letter' | 'symbol' | 'digit' | 'subscript' | 'open' | 'mark';
  readonly text: string;
}

/** From words in pairs: a key, then its value. */
export const tableOf = (pairs: string): ReadonlyMap<string, string> =>
  new Map(Array.from(pairs.matchAll(/(\S+)\s+(\S+)/g), ([, key, value]) => [key, value]));

const ACCENTS = tableOf(`hat hat  widehat hat  bar bar  overline bar  tilde tilde  widetilde tilde  dot dot  ddot ddot
  \u0302 hat  \u0304 bar  \u0305 bar  \u0303 tilde  \u0307 dot  ˙ dot  \u0308 ddot`);
const OTHER_LETTERS = tableOf(
  'ell l  Re Rcal  varrho varrho  varpi varpi  varkappa varkappa  partial ∂  imath i  d d  dd d  ud d  rmd d  dif d',
);
const UNICODE_LETTERS = tableOf('ε epsilon  φ phi  ϑ vartheta  ϱ varrho  ℛ Rcal  ℜ Rcal  ∂ ∂  ∆ Delta');

const COMMAND = /\\([A-Za-z]+)/y;
const FONT = String.raw`\\(?:math(?:rm|it|bf|sf|tt)|text(?:rm|it|bf|normal|up)?|operatorname|mbox|boldsymbol|bm)`;
const IN_FONT = new RegExp(
  String.raw`${FONT} ?\{(\\?[A-Za-z]+)\}|\{\\(?:rm|it|bf)(?: ([A-Za-z]+)|\{([A-Za-z]+)\})\}|\\mathrm (d)`,
  'y',
);
const CALLIGRAPHIC = /\\math(?:cal|scr|frak) ?(?:\{ ?([A-Z]) ?\}|([A-Z]))|\{\\cal ([A-Z])\}/y;
const DOT_BEFORE = /\\(?:overset|stackrel)\{(?:\.|\\cdot|\\bullet)\}|˙/y;
const MEAN = /(?:\\langle|⟨) ?([a-z])(\^2|²)? ?(?:\\rangle|⟩)/y;
const BRACED = String.raw`\{(?:[^{}]|\{[^{}]{0,40}\}){0,60}\}`;
const SCRIPT = String.raw`(?:${BRACED}|${FONT}${BRACED}|\\[A-Za-z]+|[\p{L}\d*])`;
const SUBSCRIPT = new RegExp(
  String.raw` ?_ ?(${SCRIPT})|([₀-₉ₐ-ₜᵢ-ᵥⱼ]+)|\[(\d\d?|[i-n](?:[-+]\d)?(?:, ?[i-n])?)\]`,
  'uy',
);
const POWER_BEFORE_SUBSCRIPT = new RegExp(String.raw`\^${SCRIPT}(?=_)`, 'uy');
const STAR = /\^ ?(?:[*∗]|\\ast|\\star|\{ ?(?:[*∗]|\\ast|\\star) ?\})|[*∗](?= {0,3}(?:[=,)+/\t]|$))/y;
const NOT_IN_SUBSCRIPT = new RegExp(String.raw`${FONT}|\\(?:rm|it)\b|\\[,;! ]|[\\{}\s]`, 'g');

function letterOf(character: string): string {
  const plain = character.normalize('NFKC');
  return UNICODE_LETTERS.get(character) ?? UNICODE_LETTERS.get(plain) ?? greekName(plain) ?? plain;
}

const commandLetter = (name: string) => (GREEK_LETTERS.has(name) ? name : OTHER_LETTERS.get(name));

/** The letter that starts at `at`, with the accents that are set on it. */
function letterAt(text: string, at: number, depth: number): Part[] {
  const part = (letter: string, length: number): Part => ({
    kind: /^[A-Za-z∂]$/.test(letter) ? 'letter' : 'symbol',
    text: letter,
    start: at,
    end: at + length,
  });
  const [character] = matchAt(/(?![\p{Lm}])[\p{L}∂∆𝜕]/uy, text, at) ?? [];
  if (character) {
    const [base, accent] = character.normalize('NFD');
    const mark = ACCENTS.get(accent);
    // Where a text has both forms of phi, they are two names.
    const name = character === 'ϕ' && text.includes('φ') ? 'varphi' : letterOf(mark ? base : character);
    const letter = part(name, character.length);
    return mark ? [letter, { ...letter, kind: 'mark', text: mark }] : [letter];
  }
  const script = matchAt(CALLIGRAPHIC, text, at);
  if (script) return [part(`${script.slice(1).join('')}cal`, script[0].length)];
  const font = matchAt(IN_FONT, text, at);
  const word = font?.slice(1).join('');
  // In \mathrm{dt} the d is a letter of its own.
  if (word && /^d[A-Zt]$/.test(word)) return [];
  const mean = matchAt(MEAN, text, at);
  if (mean) return [part(`mean_${mean[1]}${mean[2] ? '2' : ''}`, mean[0].length)];
  const [dot] = matchAt(DOT_BEFORE, text, at) ?? [];
  if (dot && depth < 3) return accented(text, { ...part('dot', dot.length), kind: 'mark' }, depth + 1);
  const [command = '', name = ''] = matchAt(COMMAND, text, at) ?? [];
  const letter = word?.startsWith('\\') ? commandLetter(word.slice(1)) : (word ?? commandLetter(name));
  if (letter) return [part(letter, (font?.[0] ?? command).length)];
  const mark = ACCENTS.get(name);
  return mark && depth < 3 ? accented(text, { ...part(mark, command.length), kind: 'mark' }, depth + 1) : [];
}

function accented(text: string, mark: Part, depth: number): Part[] {
  const [opening] = matchAt(/ *(?:\{ *)?/y, text, mark.end) ?? [''];
  const from = mark.end + opening.length;
  const isBraced = opening.includes('{');
  const parts = isBraced ? runAt(text, from, depth).parts : letterAt(text, from, depth);
  if (parts.length === 0) return [];
  const [first, ...rest] = parts;
  const { end } = rest.at(-1) ?? first;
  const closing = isBraced ? matchAt(/ *\}/y, text, end)?.[0] : '';
  if (closing === undefined) return [];
  return [{ ...first, start: mark.start }, ...rest, { ...mark, end: end + closing.length }];
}

function suffixAt(text: string, start: number): Part | undefined {
  const subscript = matchAt(SUBSCRIPT, text, start);
  if (subscript) {
    const written = subscript.slice(1).join('');
    const plain = Array.from(written.replace(NOT_IN_SUBSCRIPT, '').replace('−', '-'), letterOf).join('');
    const kind = subscript.at(1)?.length === 1 ? 'open' : 'subscript';
    return { kind, text: plain === '*' ? 'star' : plain, start, end: start + subscript[0].length };
  }
  const star = matchAt(STAR, text, start);
  if (star) return { kind: 'mark', text: 'star', start, end: start + star[0].length };
  const mark = ACCENTS.get(text[start]);
  if (mark) return { kind: 'mark', text: mark, start, end: start + 1 };
  return /\d/.test(text.charAt(start)) ? { kind: 'digit', text: text[start], start, end: start + 1 } : undefined;
}

/** A name in braces of its own, which its subscript or argument follows: {\beta}_1, {S_h}(t). */
function bracedAt(text: string, start: number, depth: number): Part[] {
  const opening = depth < 3 && matchAt(/\{ ?/y, text, start);
  const inside = opening ? runAt(text, start + opening[0].length, depth + 1).parts : [];
  const [first, ...rest] = inside;
  if (inside.length === 0 || rest.some(({ kind }) => kind === 'letter' || kind === 'symbol')) return [];
  const { end } = rest.at(-1) ?? first;
  const closing = matchAt(/ ?\}(?= ?(?:[_^'(]|\\left ?\())/y, text, end);
  const parts = closing ? [{ ...first, start }, ...rest] : [];
  return parts.map((part, at) => (at === rest.length ? { ...part, end: end + (closing?.[0].length ?? 0) } : part));
}

const LONGEST_RUN = 80;

/** In u^2_1 the subscript belongs to the run. The power that stands before it is given as `power`. */
export function runAt(text: string, start: number, depth = 0): { parts: Part[]; power?: Range } {
  const parts = letterAt(text, start, depth);
  if (parts.length === 0) parts.push(...bracedAt(text, start, depth));
  for (let last; (last = parts.at(-1)) && parts.length < LONGEST_RUN;) {
    const suffix = suffixAt(text, last.end);
    const next = suffix ? [suffix] : letterAt(text, last.end, depth);
    if (next.length > 0) {
      parts.push(...next);
      continue;
    }
    const end = last.end + (matchAt(POWER_BEFORE_SUBSCRIPT, text, last.end)?.[0].length ?? 0);
    const late = end > last.end && suffixAt(text, end);
    return late ? { parts: [...parts, late], power: { start: last.end, end } } : { parts };
  }
  return { parts };
}
