import { LIMITS } from '../../limits';
import { didYouMean } from '../../text/closest-name';
import { formatCount } from '../../text/format-number';
import { quoted } from '../../text/list';
import { error } from '../diagnostic';

const SYNTAX_ERRORS: Partial<Record<string, string>> = {
  InvalidSymbol: 'This is not JSON. Put names and expressions in straight double quotes.',
  InvalidNumberFormat: 'This is not a JSON number. Write it as in 0.5 or 1e-3.',
  UnexpectedEndOfNumber: 'This number is cut short. Write it as in 0.5 or 1e-3.',
  PropertyNameExpected: 'A name in double quotes is expected here.',
  ValueExpected: 'A value is expected here.',
  ColonExpected: 'A colon is missing before this.',
  CommaExpected: 'A comma is missing before this.',
  CloseBraceExpected: 'A closing "}" is missing.',
  CloseBracketExpected: 'A closing "]" is missing.',
  EndOfFileExpected: 'The model has ended before this. Look for a "}" too many above.',
  UnexpectedEndOfComment: 'This comment is never closed. Add "*/".',
  UnexpectedEndOfString: 'This string has no closing quote on its line. A string cannot go on to the next.',
  InvalidEscapeCharacter: 'A backslash in a string must be doubled, or left out.',
  InvalidCharacter: 'This string holds a tab or another control character. Use a space.',
};

/** Habits from other languages, by what stands where JSON cannot go on. */
const FOREIGN_SYNTAX: [RegExp, string][] = [
  [/^[#%]/, 'A comment starts with //.'],
  [/^(true|false)$/i, 'Write true and false in lower case.'],
  [/^=/, 'Write ":" between a name and its value.'],
  [/^;/, 'Write "," between entries.'],
  [/^```/, 'Remove the lines of ``` around the model.'],
  [/^(nan|na|none|inf|infinity)$/i, 'Write a finite number here. For no bound, leave out its key.'],
];

export const fileProblems = {
  empty: () =>
    error('empty-file', 'The file holds no model. One needs "time", "compartments" and "equations" or "flows".'),
  nestedTooDeeply: () => error('limit', `Brackets are nested more than ${LIMITS.jsonNesting} deep.`),
  tooMany: (what: string, limit: number) => error('limit', `A model may have at most ${formatCount(limit)} ${what}.`),
  moreProblems: (count: number) =>
    error('limit', `${formatCount(count)} more problems are not listed. Mend these first.`),
  syntax(kind: string, written: string) {
    const remedy = kind === 'InvalidSymbol' ? FOREIGN_SYNTAX.find(([habit]) => habit.test(written))?.[1] : undefined;
    return error('json-syntax', remedy ?? SYNTAX_ERRORS[kind] ?? 'This is not valid JSON.');
  },
  neverClosed: (closer: string) => error('json-syntax', `A closing "${closer}" is missing, probably for this bracket.`),
  unquoted: (written: string) => error('json-syntax', `Put the expression ${written} in double quotes.`),
  notJsonNumber: (written: string, plain: string) =>
    error('json-syntax', `JSON cannot read ${written}: write ${plain}.`),
  curlyQuotes: () => error('curly-quotes', 'These are curly quotes, as word processors make. Use straight ones: "'),
  duplicateKey: (key: string) => error('duplicate-key', `"${key}" is given twice here. Remove or rename one.`),
  unknownKey: (key: string, known: readonly string[], guess?: string) =>
    error('unknown-key', `"${key}" is not a key here.${didYouMean(guess) || ` The keys are ${known.join(', ')}.`}`),
  missingKey: (owner: string, key: string) => error('missing-key', `${owner} needs "${key}".`),
  exactlyOneKey: (owner: string, keys: readonly string[]) =>
    error('missing-key', `${owner} needs exactly one of ${keys.map(quoted).join(', ')}.`),
  wrongType: (owner: string, expected: string) => error('wrong-type', `${owner} must be ${expected}.`),
  wrongChoice: (value: string, choices: readonly string[], guess?: string) =>
    error('wrong-type', `"${value}" is not one of ${choices.map(quoted).join(', ')}.${didYouMean(guess)}`),
};
