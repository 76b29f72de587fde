/** What the layout of a paper leaves in doubt: its macros, its tables, and what a PDF has made of its fractions. */
import { error, warning } from '../diagnostic';

export const paperProblems = {
  endlessMacro: (name: string) =>
    error('limit', `The macro "\\${name}" calls itself, or grows too long when it is written out.`),
  flattened: () =>
    error(
      'unreadable',
      'This line follows the last with no operator, as when a PDF loses the bar of a fraction or breaks off a subscript. Write the equation on one line, with each fraction as (a)/(b).',
    ),
  barsLost: () =>
    warning(
      'ambiguous',
      'The derivative has lost its fraction bar, so the right side may have lost some too. Factors that stand side by side are read as a product. Write any fraction as (a)/(b).',
    ),
  severalValues: (name: string, taken: string, others: readonly string[]) =>
    warning(
      'ambiguous',
      `The table gives "${name}" more than one number. It takes ${taken}, not ${others.join(' or ')}.`,
    ),
  scaledColumn: (heading: string) =>
    warning(
      'ambiguous',
      `The number is taken as it stands, though its column is headed "${heading}". Scale it if need be.`,
    ),
};
