import type { Range } from '../text/range';

export interface Token extends Range {
  /** `symbol` covers operators, the words `and`, `or` and `not`, round brackets and the comma. `subscripts` is all of `[i,j]`. */
  kind: 'number' | 'name' | 'symbol' | 'subscripts' | 'invalid' | 'end';
  /** In plain spelling: `−` reads as `-`, and `**` as `^`. */
  text: string;
}

export const KEYWORDS: readonly string[] = ['and', 'or', 'not'];

// Unicode counts the middle dot as part of an identifier; here it multiplies. Subscript digits are let in.
const NAME = String.raw`[\p{ID_Start}_](?:(?!·)[\p{ID_Continue}₀-₉])*`;
const MODULE = String.raw`(?:(?:np|numpy|[mM]ath|sp|scipy|special|torch|jnp)\.|(?:base|stats|dplyr|std)::)+(?=[A-Za-z])`;
const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][-+−–]?\d+)?`;
const SYMBOL = String.raw`\*\*|[<>=!]=|[-+*/^<>(),−–×·⋅∗÷≤≥≠]`;
/** A label in single quotes, where a quote of its own is doubled. */
export const QUOTED_LABEL = String.raw`'(?:[^']|'')*'(?!')`;
const SUBSCRIPT = String.raw`(?:\s*${QUOTED_LABEL}\s*|(?!\s*')[^[\],]*)`;
const SUBSCRIPTS = String.raw`(?<=[\p{ID_Continue}₀-₉])\[${SUBSCRIPT}(?:,${SUBSCRIPT})*\]`;
const TOKEN = new RegExp(
  String.raw`(${NUMBER})|((?:${MODULE})?${NAME})|(${SYMBOL})|(${SUBSCRIPTS})|&&|\|\||[^\s\u200b]`,
  'gu',
);
const WHOLE_NAME = new RegExp(`^${NAME}$`, 'u');
/** As in np.exp. It is read as a part of the name, so that the whole can be corrected. */
export const MODULE_PREFIX = new RegExp(`^${MODULE}`);

const PLAIN_SPELLING = new Map(
  Object.entries({
    '**': '^',
    '−': '-',
    '–': '-',
    '×': '*',
    '·': '*',
    '⋅': '*',
    '∗': '*',
    '÷': '/',
    '≤': '<=',
    '≥': '>=',
    '≠': '!=',
  }),
);

export const isIdentifier = (text: string): boolean => WHOLE_NAME.test(text);

/** Never fails: what it cannot read becomes an `invalid` token. The last token is `end`. */
export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (const match of source.matchAll(TOKEN)) {
    const [written] = match;
    const kind = kindOf(match);
    const text = kind === 'number' ? written.replace(/[−–]/, '-') : (PLAIN_SPELLING.get(written) ?? written);
    tokens.push({ kind, text, start: match.index, end: match.index + written.length });
  }
  tokens.push({ kind: 'end', text: '', start: source.length, end: source.length });
  return tokens;
}

function kindOf([, numeral, name, symbol, subscripts]: RegExpExecArray): Token['kind'] {
  if (numeral) return 'number';
  if (name) return KEYWORDS.includes(name) ? 'symbol' : 'name';
  if (subscripts) return 'subscripts';
  return symbol ? 'symbol' : 'invalid';
}
