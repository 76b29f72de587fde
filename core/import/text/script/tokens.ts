/** The words of a script, in whichever of the four languages it seems to be. */
import type { Range } from '../../../text/range';

export type Language = 'python' | 'r' | 'matlab' | 'julia';

export interface Token extends Range {
  kind: 'number' | 'name' | 'text' | 'symbol' | 'newline' | 'end';
  text: string;
  /** Space before it separates the elements of a MATLAB vector. */
  isSpaced: boolean;
  column: number;
  /** For an opening bracket, the position of the token that closes it. */
  closer?: number;
}

/** The language with the most signs is taken, and the first of equals. */
const SIGNS: Record<Language, RegExp[]> = {
  python: [/^[ \t]*def \w/m, /^[ \t]*(import|from) \w/m, /\b(np|numpy|math)\.\w/, /\blambda \w+,/, /\[0\]/, /\):\s/],
  r: [/[\w)] ?<- /, /\w<-/, /\bfunction ?\(/, /[ (=-]c\([^)]{1,40}[,=]/, /\blibrary\(/, /\w\$\w/, /\blist\(/],
  matlab: [/^[ \t]*%/m, /;[ \t]*(%|$)/m, /[a-z)] ?\.[*/^]/i, /^[ \t]*function [^(\n]{1,80}=/m, /@\(|\(@/, /\(1\) ?=/],
  julia: [/^using \w/m, /\w!\(/, /\bODEProblem\(/, /^[ \t]*function \w+!?\(\w+, ?\w+, ?\w+, ?t\)/m],
};

export function languageOf(source: string): Language {
  const code = source.replace(/#.*/g, '').replace(/(^|\s)%[ %].*/g, '$1%');
  const countsFromOne = code.includes('[1]') && !code.includes('[0]');
  const hints = {
    python: 0,
    r: countsFromOne ? 0.5 : 0,
    matlab: /\.\.\.\s|\bode\d\d|\w\(1\)/.test(code) ? 1 : 0,
    julia: 0,
  };
  const score = (language: Language) => hints[language] + SIGNS[language].filter((sign) => sign.test(code)).length;
  return (Object.keys(SIGNS) as Language[]).reduce((best, each) => (score(each) > score(best) ? each : best));
}

const NUMBER = /(?:\d[\d_]*(?:\.(?!\.\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?L?/y;
const NAME = /[\p{L}_][\p{L}\p{N}_]*(?:!(?!=))?/uy;
const R_NAME = /[\p{L}_][\p{L}\p{N}_.]*/uy;
const SYMBOL = /<<-|\.?\*\*|\.[*/^]|[-+*/<>=!~]=|&&|\|\||\/\/|->|[^]/y;
const R_SYMBOL = /<-|\|>|%[^%\s]{0,8}%/y;
/** Space, the marks that continue a line, a prompt, and what only qualifies a name or a string. */
const SPACE = /[^\S\n]+|\\[ \t\r]*\n|^>>+|^> |\w{1,40}::(?=[a-z])|[rfb]{1,2}(?=")/my;
const MATLAB_CONTINUATION = /\.\.\..*\r?\n?(?:[ \t]*%.*\r?\n)*/y;
const LONG_COMMENT = /"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)|%\{\s*?\n[^]*?(?:%\}|$)|#=\s[^]*?(?:=#|$)/y;
const TEXT = /"(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?/y;
const MATLAB_TEXT = /"[^"\n]*"?|'(?:[^'\n]|'')*'?/y;
const LINE = /.*/y;
const CLOSERS = new Map(Object.entries({ '(': ')', '[': ']', '{': '}' }));
const PLAIN_SPELLING = new Map(Object.entries({ '**': '^', '.**': '.^', '~=': '!=', '−': '-', '%%': '%' }));

/** `comments` are by where they start. */
export function tokenize(source: string, language: Language): { tokens: Token[]; comments: Map<number, string> } {
  const tokens: Token[] = [];
  const comments = new Map<number, string>();
  const open: Token[] = [];
  const [isMatlab, isR] = [language === 'matlab', language === 'r'];
  let [at, lineStart] = [0, 0];
  const take = (pattern: RegExp) => {
    pattern.lastIndex = at;
    const text = pattern.exec(source)?.[0];
    at += text?.length ?? 0;
    return text;
  };
  const kindOfNext = (isTranspose: boolean): Token['kind'] => {
    if (take(NUMBER)) return 'number';
    if (take(isR ? R_NAME : NAME)) return 'name';
    if (!isTranspose && take(isMatlab ? MATLAB_TEXT : TEXT)) return 'text';
    return ((isR ? take(R_SYMBOL) : undefined) ?? take(SYMBOL)) === '\n' ? 'newline' : 'symbol';
  };

  while (at < source.length) {
    const start = at;
    const last = tokens.at(-1);
    if (take(SPACE) ?? take(LONG_COMMENT) ?? (isMatlab && take(MATLAB_CONTINUATION))) continue;
    if (source[at] === '#' || (source[at] === '%' && (isMatlab || !last || last.kind === 'newline'))) {
      comments.set(start, (take(LINE) ?? '').replace(/^[#%'\s]+/, '').trim());
      continue;
    }
    const isSpaced = last?.end !== start;
    const followsValue = !isSpaced && (last.kind === 'name' || last.kind === 'number' || /^[)\]}.]$/.test(last.text));
    const kind = kindOfNext(followsValue && (isMatlab || language === 'julia'));
    const written = source.slice(start, at);
    const text = PLAIN_SPELLING.get(written) ?? written;
    const token: Token = { kind, text, start, end: at, isSpaced, column: start - lineStart };
    if (kind === 'newline') lineStart = at;
    else if (CLOSERS.has(text)) open.push(token);
    else if (text === CLOSERS.get(open.at(-1)?.text ?? '')) Object.assign(open.pop() ?? {}, { closer: tokens.length });
    tokens.push(token);
  }
  tokens.push({ kind: 'end', text: '', start: at, end: at, isSpaced: true, column: -1 });
  return { tokens, comments };
}
