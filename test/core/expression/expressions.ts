import fc from 'fast-check';
import { number, operation, symbol } from '../../../core/expression/expression';
import { lower } from '../../../core/expression/lower';
import { OPERATIONS } from '../../../core/expression/operators';
import { parse } from '../../../core/expression/parse';

export const NAMES = ['x', 'y', 'β', 'constructor'];

/** Every name is a symbol. Throws on any fault. */
export function read(source) {
  const report = ({ problem }) => {
    throw new Error(problem.message);
  };
  const { syntax, findings } = parse(source);
  findings.forEach(report);
  return lower(syntax, { name: ({ name }) => symbol(name), report });
}

export const valuesOf = (point) => (name) => point[NAMES.indexOf(name)];

/** A sum over an index and a delay are taken out before anything is computed. */
const COMPUTED = Object.keys(OPERATIONS).filter((operator) => !['sum', 'delay'].includes(operator));

/** Random expressions over the given operators. */
export function anyExpression(depth, operators = COMPUTED, literals = [0, 1, 2, 3, 0.5, 1e-7, 2.5e21]) {
  const leaf = fc.oneof(fc.constantFrom(...NAMES).map(symbol), fc.constantFrom(...literals).map(number));
  if (depth === 0) return leaf;
  const argument = anyExpression(depth - 1, operators, literals);
  const compound = fc
    .tuple(fc.constantFrom(...operators), argument, argument, argument)
    .map(([kind, ...args]) => operation(kind, ...args.slice(0, OPERATIONS[kind].length)));
  return fc.oneof({ arbitrary: leaf, weight: 1 }, { arbitrary: compound, weight: 4 });
}

export const anyPoint = fc.array(
  fc.integer({ min: -3000, max: 3000 }).map((n) => n / 1000 + 0.0003),
  { minLength: NAMES.length, maxLength: NAMES.length },
);
