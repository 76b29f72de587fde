/** LaTeX, Unicode and plain notation, brought to one set of tokens. */
import { matchAt } from '../../../text/match';
import type { Range } from '../../../text/range';
import { runAt, tableOf, type Part } from './letters';

export interface Token extends Range {
  /** `words` are prose, as in \text{for all}. A `sign` is anything else, an unknown command too. */
  readonly kind: 'number' | 'name' | 'function' | 'open' | 'close' | 'words' | 'sign';
  readonly text: string;
  /** What stands before it. A `wide` gap is a \quad, a tab or a new line. */
  readonly gap: 'none' | 'space' | 'wide';
  readonly parts?: readonly Part[];
  /** For a number that can be read in two ways, the reading that was not taken. */
  readonly other?: string;
}

/** No more than one token beyond this is read. */
export const MOST_TOKENS = 5000;

const SIGNS = tableOf(String.raw`− -  – -  — -  ‐ -  ‑ -  -- -  × *  · *  ⋅ *  ∗ *  ∙ *  \cdot *  \times *  \ast *  .* *
  ÷ /  ∕ /  ⁄ /  \div /  ./ /  ** ^  .^ ^  ′ '  ’ '  ″ ''  \prime '  := =  ≔ =  \coloneqq =  \equiv =  ≡ =  \approx =  ≈ =
  \simeq =  \triangleq =  \doteq =  ≤ <=  ⩽ <=  \le <=  \leq <=  \leqslant <=  ≥ >=  ⩾ >=  \ge >=  \geq >=  \geqslant >=
  \lt <  \gt >  ≠ !=  \ne !=  \neq !=  ∈ \in  … ...  ⋯ ...  \dots ...  \ldots ...  \cdots ...  \dotsc ...  ∑ \sum  ∫ \int
  \dfrac \frac  \tfrac \frac  \cfrac \frac  \nicefrac \frac  \odv \dv  \diff \dv  \pdv \dv  √ \sqrt  \vert |  \lvert |
  \rvert |  \mid |  ± \pm  ∞ \infty  \% %  \lbrace \{  \rbrace \}  \lbrack [  \rbrack ]`);
const FUNCTION_NAMES = tableOf(`exp exp  ln log  log log  log10 log10  log2 log2  sqrt sqrt  abs abs  min min  max max
  sin sin  cos cos  tan tan  sinh sinh  cosh cosh  tanh tanh  arctan atan  atan atan  arcsin asin  arccos acos  erf erf
  floor floor  ceil ceil  sgn sign`);

const SPACE = /[\s~\u200b\u2061-\u2063]|\\[,;:! ]|\\[hv]space\*?\{[^{}]{0,20}\}|\{\}|\\(?:left|right) ?\./y;
const LAYOUT =
  /\\(?:q?quad|left|right|[bB]igg?[lrm]?|(?:display|text|script)style|(?:no)?limits|hfill|enspace|thinspace|allowbreak|math(?:rm|it|bf)|rm|bm|boldsymbol)(?![A-Za-z])/y;
const UNSEEN = /\\(?:(?:text)?color|[hv]?phantom)\{(?:[^{}]|\{\}){0,60}\}/y;
const inBraces = (depth: number): string =>
  String.raw`\{(?:[^{}]${depth > 1 ? `|${inBraces(depth - 1)}` : ''}){0,400}\}`;
const ANNOTATED = new RegExp(
  String.raw`(\\(?:under|over)brace ?)(${inBraces(4)})(?: ?[_^] ?(?:\\text)?(?:${inBraces(3)}|\w))?`,
  'y',
);
const TEXT = /\\(?:text(?:rm|it|bf|normal)?|mbox) ?\{((?:[^{}]|\{[^{}]{0,40}\}){0,200})\}/y;
const ROWS = /\\(begin|end)\{[dpb]?(cases|matrix)\*?\}/y;
const SIGN = /\\[A-Za-z]+|\\\\(?:\[\w{1,6}\])?|\\.|\.\.\.|:=|[<>!]=|\*\*|\.[*/^]|(?<=\d)--|[^]/uy;
const RAISED = /[⁺⁻]?[⁰¹²³⁴-⁹]+/y;

const DECIMAL = /(?:\d+(?:\.\d+|\.(?=[eE][-+]?\d))?|\.\d+)/y;
const GROUPED = /[1-9]\d{0,2}(?:(?:\{,\}|\\[, ]|,\\!|[ ~\u00a0\u2009\u202f])\d{3}(?!\d))+(?:\.\d+)?/y;
const WITH_POINTS = /[1-9]\d{0,2}(?:\.\d{3}(?!\d)){2,}/y;
const WITH_ONE_POINT = /[1-9]\d{0,2}\.\d{3}(?![\deE])/y;
const HAS_POINTS = new RegExp(String.raw`(?<![\d./])${WITH_POINTS.source}`);
/** In characters: about a paragraph, or a table. */
const NEARBY = 400;
const WITH_COMMAS = /[1-9]\d{0,2}(?:,\d{3}(?!\d))+(?:\.\d+)?/y;
const DECIMAL_COMMA = /(?<![\d,])\d+(?:,|\{,\})\d+(?!\d|,\d|, ?(?:\.\.|…|\\[lc]?dots))/y;
const EXPONENT = /[eE]([-+−]?\d+)/y;
const TIMES_TEN = String.raw`\s{0,3}(?:\\times|\\cdot|[×·⋅*x])\s{0,3}10`;
const POWER_OF_TEN = new RegExp(
  String.raw`${TIMES_TEN}(?:\^ ?(?:[{(] ?([-+−–]? ?\d+) ?[})]|([-−]?\d+)(?!\.\d))|(${RAISED.source}))`,
  'y',
);
/** A PDF loses the raising: 2 × 10−3. */
const FLAT_POWER_OF_TEN = / ?[×·] ?10([-−–]\d\d?|[1-9])(?!\.?\d)/y;
const MULTIPLE = / ?(?:\\, ?)?(\\?%|million|billion|thousand)/y;
const MULTIPLES = tableOf(String.raw`% -2  \% -2  thousand 3  million 6  billion 9`);

const plainInteger = (text: string) => Number(text.normalize('NFKC').replace(/[−–]/, '-').replace(' ', ''));

/** In brackets a comma divides arguments. After / or ^, a power of ten is a factor of its own. */
function numberAt(source: string, { start, end: limit }: Range, isInBrackets: boolean, isOperand: boolean) {
  const text = source.slice(0, limit);
  // Beside 1.234.567, the point of 56.789 divides thousands too.
  const likely = matchAt(WITH_ONE_POINT, text, start);
  const isLikely = likely && HAS_POINTS.test(source.slice(Math.max(0, start - NEARBY), start + NEARBY));
  const certain = matchAt(WITH_POINTS, text, start);
  const pointed = certain ?? (isLikely ? likely : null);
  const grouped = pointed ?? matchAt(GROUPED, text, start) ?? (isInBrackets ? null : matchAt(WITH_COMMAS, text, start));
  const comma = grouped || isInBrackets ? null : matchAt(DECIMAL_COMMA, text, start);
  const [written] = grouped ?? comma ?? matchAt(DECIMAL, text, start) ?? [];
  if (!written) return undefined;
  const digits = comma ? written.replace(/\D+/, '.') : written.replace(pointed ? /\D/g : /[^\d.]/g, '');
  let end = start + written.length;
  const take = (pattern: RegExp) => {
    const match = matchAt(pattern, text, end);
    end += match?.[0].length ?? 0;
    return match?.slice(1).join('');
  };
  const power = take(EXPONENT) ?? (isOperand ? undefined : take(POWER_OF_TEN));
  const flat = power || isOperand ? undefined : take(FLAT_POWER_OF_TEN);
  const exponent = plainInteger(power ?? flat ?? '0') + Number(MULTIPLES.get(take(MULTIPLE) ?? '') ?? 0);
  const other = flat ? 'a formula without a power' : comma ? 'two numbers' : pointed && !certain ? written : undefined;
  return { text: String(Number(`${digits}e${exponent}`)), end, other };
}

/** How many parts of a run make the next token. */
function lengthOfName(text: string, parts: readonly Part[], tokens: readonly Token[]): number {
  const [operator, sign] = [tokens.at(-2)?.text ?? '', tokens.at(-1)?.text];
  const written = text.slice(parts[0].start, parts.at(-1)?.end);
  // A script is one letter in I^pS and in \int^T_0, but a whole word in the plain I^eta.
  if (sign === '^' && /^\\(?:sum|int)$/.test(operator)) return 1;
  if ((sign === '^' || sign === '_') && /^(?:letter|symbol)$/.test(parts[1]?.kind) && !/^[a-z_\d]+$/.test(written))
    return 1;
  // A PDF joins the function to its factor: βexp(−mI).
  const joined = /(?<![_a-z])(?:sin|cos|log|ln)$|(?<!_)exp$/.exec(written);
  return joined?.index && text[parts[parts.length - 1].end] === '(' ? parts.length - joined[0].length : parts.length;
}

/** It never fails: what is unknown becomes a sign, which the parser then refuses at its place. */
export function tokenize(source: string, range: Range): Token[] {
  const text = source.slice(0, range.end);
  const tokens: Token[] = [];
  let at = range.start;
  let gap: Token['gap'] = 'none';
  let depth = 0;
  const push = (kind: Token['kind'], written: string, end: number, more?: Partial<Token>) => {
    tokens.push({ kind, text: written, start: at, end, gap, ...more });
    at = end;
    gap = 'none';
  };

  const pushRun = (): boolean => {
    const run = runAt(text, at);
    if (run.parts.length === 0) return false;
    const parts = run.parts.slice(0, lengthOfName(text, run.parts, tokens));
    const word = parts.map(({ kind, text }) => (kind === 'open' || kind === 'subscript' ? `_${text}` : text)).join('');
    const end = parts.reduce((last, part) => Math.max(last, part.end), at);
    const known = FUNCTION_NAMES.get(word);
    push(known ? 'function' : 'name', known ?? word, end, { parts });
    if (run.power && parts.length === run.parts.length) tokens.push(...tokenize(text, run.power));
    return true;
  };

  const pushNumber = (): boolean => {
    const before = tokens.at(-1)?.text;
    // \frac12 is a half.
    const isDigit = before === '\\frac' && /\d/.test(text[at]);
    const isOperand = before === '/' || before === '^' || before === '_';
    const number = isDigit
      ? { text: text[at], end: at + 1 }
      : numberAt(source, { start: at, end: range.end }, depth > 0, isOperand);
    if (number) push('number', number.text, number.end, number);
    return number !== undefined;
  };

  const pushSign = (): void => {
    const [written] = matchAt(SIGN, text, at) ?? [text[at]];
    const sign = written.startsWith('\\\\') ? '\\\\' : (SIGNS.get(written) ?? written);
    const known = written.startsWith('\\') && sign !== '\\sqrt' ? FUNCTION_NAMES.get(written.slice(1)) : undefined;
    const kind = /^\\?[([{]$/.test(sign) ? 'open' : /^\\?[)\]}]$/.test(sign) ? 'close' : known ? 'function' : 'sign';
    if (sign !== '{' && sign !== '}') depth += kind === 'open' ? 1 : kind === 'close' ? -1 : 0;
    push(kind, known ?? sign, at + written.length);
  };

  while (at < text.length && tokens.length <= MOST_TOKENS) {
    let match;
    if ((match = matchAt(RAISED, text, at))) {
      push('sign', '^', at);
      push('number', String(plainInteger(match[0])), at + match[0].length);
    } else if ((match = matchAt(ROWS, text, at))) {
      push(match[1] === 'begin' ? 'open' : 'close', match[2], at + match[0].length);
    } else if ((match = matchAt(ANNOTATED, text, at))) {
      const start = at + match[1].length;
      tokens.push(...tokenize(text, { start, end: start + match[2].length }));
      at += match[0].length;
    } else if (pushRun() || pushNumber()) {
      continue;
    } else if ((match = matchAt(SPACE, text, at) ?? matchAt(LAYOUT, text, at) ?? matchAt(UNSEEN, text, at))) {
      if (/quad|[\t\n]/.test(match[0])) gap = 'wide';
      else if (gap === 'none' && !/left|big/i.test(match[0])) gap = 'space';
      at += match[0].length;
    } else if ((match = matchAt(TEXT, text, at))) {
      const words = match[1].trim();
      if (words) push(/^[,;.]$/.test(words) ? 'sign' : 'words', words, at + match[0].length);
      else at += match[0].length;
    } else pushSign();
  }
  return tokens;
}

export const rangeOf = (tokens: readonly Token[]): Range => ({
  start: tokens[0]?.start ?? 0,
  end: tokens.reduce((end, token) => Math.max(end, token.end), 0),
});

export const textOf = (tokens: readonly Token[]): string => tokens.map(({ text }) => text).join('');

/** In brackets that the source does not have. They take their place from another token. */
export const bracketed = (tokens: readonly Token[], { start, end }: Range): Token[] => [
  { kind: 'open', text: '{', gap: 'none', start, end },
  ...tokens,
  { kind: 'close', text: '}', gap: 'none', start, end },
];

export const isOperandEnd = (token?: Token): boolean =>
  token?.kind === 'number' || token?.kind === 'name' || token?.kind === 'close';

/** The positions of the tokens that stand in no bracket and pass the test. */
export function outermost(tokens: readonly Token[], test: (token: Token, at: number) => boolean): number[] {
  let depth = 0;
  return tokens.flatMap((token, at) => {
    if (token.kind === 'close') depth = Math.max(0, depth - 1);
    const isFound = depth === 0 && test(token, at);
    if (token.kind === 'open') depth++;
    return isFound ? [at] : [];
  });
}

/** The stretches between the signs that stand in no bracket. */
export function splitAt(tokens: readonly Token[], ...signs: string[]): Token[][] {
  const cuts = outermost(tokens, ({ text }) => signs.includes(text));
  return [-1, ...cuts].map((cut, index) => tokens.slice(cut + 1, cuts[index]));
}

/** The position of the bracket that closes the one at `opening`, or -1. */
export function closingOf(tokens: readonly Token[], opening: number): number {
  for (let at = opening, depth = 0; at < tokens.length; at++) {
    depth += tokens[at].kind === 'open' ? 1 : tokens[at].kind === 'close' ? -1 : 0;
    if (depth === 0) return at;
  }
  return -1;
}

/** What the brackets at `at` hold, or the one token there, and the position after it. */
export function groupAt(tokens: readonly Token[], at: number): [inside: Token[], next: number] {
  const closing = tokens[at]?.kind === 'open' ? closingOf(tokens, at) : -1;
  if (closing < 0) return [tokens.slice(at, at + 1), at + 1];
  // Equation editors double the braces: \frac{{dS}}{{dt}}.
  const isDoubled = tokens[at + 1].text === '{' && closingOf(tokens, at + 1) === closing - 1;
  return [isDoubled ? tokens.slice(at + 2, closing - 1) : tokens.slice(at + 1, closing), closing + 1];
}

/** The limits of a sum or an integral that start at `at`, in either order. */
export function limitsAt(tokens: readonly Token[], at: number): { lower: Token[]; upper: Token[]; next: number } {
  const limits = { lower: [] as Token[], upper: [] as Token[], next: at };
  for (let sign; (sign = tokens[limits.next]?.text) === '_' || sign === '^';) {
    [limits[sign === '_' ? 'lower' : 'upper'], limits.next] = groupAt(tokens, limits.next + 1);
  }
  return limits;
}
