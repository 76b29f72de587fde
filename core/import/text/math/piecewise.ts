/** The rows of a `cases` environment, as nested ifs. */
import { mathProblems } from '../../../diagnostics/catalogue/import-math';
import { operation, type Expr } from '../../../expression/expression';
import { isComparison, type Operator } from '../../../expression/operators';
import { isWords } from './prose';
import { fail } from './scope';
import { chain } from './tidy';
import { groupAt, outermost, rangeOf, splitAt, textOf, type Token } from './tokens';

type Read = (tokens: readonly Token[]) => Expr;

/** The last row holds wherever no other does. */
export function piecewise(tokens: readonly Token[], read: Read): Expr {
  const rows = splitAt(tokens, '\\\\').filter((row) => row.length > 0);
  const pieces = rows.map((row) => {
    const [end = row.length] = outermost(row, (token) => token.text === '&' || token.text === ',' || isWords(token));
    return { value: read(row.slice(0, end)), condition: row.slice(end) };
  });
  const last = pieces.pop()?.value ?? read([]);
  return pieces.reduceRight(
    (rest, { value, condition }) => operation('if', conditionOf(condition, read), value, rest),
    last,
  );
}

function conditionOf(tokens: readonly Token[], read: Read): Expr {
  const either = splitAt(tokens, 'or').map((option) => {
    const clauses = splitAt(option, 'and', ',', '&', '.', ';').map((clause) =>
      clause.filter((token) => !isWords(token)),
    );
    const tests = clauses.filter((clause) => clause.length > 0).flatMap((clause) => comparisonsOf(clause, read));
    return tests.length > 0 ? chain('and', tests) : read(option);
  });
  return chain('or', either);
}

function comparisonsOf(tokens: readonly Token[], read: Read): Expr[] {
  const [member, interval = []] = splitAt(tokens, '\\in');
  const ends = splitAt(groupAt(interval, 0)[0], ',');
  if (ends.length === 2) {
    const [low, value, high] = [ends[0], member, ends[1]].map((side) => read(side));
    return [
      operation(interval[0].text === '[' ? '<=' : '<', low, value),
      operation(interval.at(-1)?.text === ']' ? '<=' : '<', value, high),
    ];
  }
  const signs = outermost(tokens, ({ text }) => isComparison(text)).map((at) => tokens[at].text);
  if (signs.length === 0) fail(rangeOf(tokens), mathProblems.unexpected(textOf(tokens)));
  const sides = splitAt(tokens, ...signs).map((side) => read(side));
  return signs.map((sign, at) => operation(sign as Operator, sides[at], sides[at + 1]));
}
