import { LIMITS } from '../../limits';
import { didYouMean } from '../../text/closest-name';
import { counted } from '../../text/list';
import { error } from '../diagnostic';

const REMEDIES: [RegExp, string][] = [
  [/^=$/, 'Write only the right side of an equation; to compare, write "==".'],
  [/^&/, 'Write "and".'],
  [/^\|/, 'Write "or", or abs(x) for an absolute value.'],
  [/^[!~]$/, 'Write "not", or "!=" for unequal.'],
  [/^%$/, 'Write a percentage as a fraction, and a remainder as mod(a, b).'],
  [/^[[\]{}]$/, 'Use round brackets.'],
  [/^[⁰¹²³⁴-⁹⁻]$/, 'Write powers with "^".'],
  [/^[¼-¾⅐-⅞]$/, 'Write a fraction as 1/2.'],
  [/^√$/, 'Write sqrt(x).'],
  [/^[?:]$/, 'Write if(condition, a, b).'],
  [/^\\$/, 'Write no LaTeX: beta for \\beta, and a/b for \\frac{a}{b}.'],
  [/^\.$/, 'Write *, / and ^ without a dot, and numbers with at most one.'],
];

const INSTEAD_OF_FUNCTION: [RegExp, string][] = [
  [/^pow(er)?$/i, 'Write x^y.'],
  [/^(ifelse|where|heaviside|step|piecewise)$/i, 'Write if(condition, a, b).'],
  [
    /^(int|integral|integrate)$/i,
    'Write the integrand alone in "running", or give an integral a compartment of its own.',
  ],
  [/^sum$/i, 'Write out the terms, joined by +.'],
];

export const expressionProblems = {
  invalidCharacter: (character: string) => {
    const remedy = REMEDIES.find(([pattern]) => pattern.test(character))?.[1] ?? 'Remove it.';
    return error('invalid-character', `"${character}" cannot stand in an expression. ${remedy}`);
  },
  empty: () => error('expression-syntax', 'The expression is empty. Write a number or a formula.'),
  missingOperand: (after: string) => error('expression-syntax', `A number or a name must follow "${after}".`),
  unexpectedToken: (text: string) => error('expression-syntax', `"${text}" is not expected here.`),
  unclosedBracket: () => error('unbalanced-bracket', 'This bracket is never closed. Add ")".'),
  unopenedBracket: () => error('unbalanced-bracket', 'This bracket closes nothing. Remove it, or add "(".'),
  missingOperator: (left: string, right: string) =>
    error('missing-operator', `An operator is missing between "${left}" and "${right}". To multiply, write "*".`),
  decimalComma: (written: string) =>
    error(
      'decimal-comma',
      `"${written}" has a comma in a number. Use a point for decimals, and nothing between thousands.`,
    ),
  numberTooLarge: () => error('not-finite', 'This number is too large: the limit is about 1e308.'),
  nestedTooDeeply: () =>
    error('limit', `The expression is nested more than ${LIMITS.expressionNesting} deep. Split it into definitions.`),
  unknownFunction: (name: string, guess?: string) => {
    const remedy = INSTEAD_OF_FUNCTION.find(([pattern]) => pattern.test(name))?.[1];
    return error('unknown-function', `There is no function "${name}".${remedy ? ` ${remedy}` : didYouMean(guess)}`);
  },
  argumentCount: (name: string, parameters: readonly string[], given: number) =>
    error('argument-count', `Write ${name}(${parameters.join(', ')}); it has ${counted(given, 'argument')} here.`),
};
