import fc from 'fast-check';
import { expect, it } from 'vitest';
import { allOf, Signs } from '../../../core/algebra/signs';
import { evaluate, evaluateAll } from '../../../core/expression/evaluate';
import { add, number, operation, symbol } from '../../../core/expression/expression';
import { OPERATIONS } from '../../../core/expression/operators';
import { printText } from '../../../core/expression/print-text';
import { postOrder } from '../../../core/expression/traverse';
import { createRandom } from '../../../core/numerics/sampling';
import { read } from '../expression/expressions';

/** Capitals are not negative, z has any sign, and all else is positive. */
const signOf = (name) => (name === 'z' ? undefined : /^[A-Z]/.test(name) ? 'nonNegative' : 'positive');
const CANDIDATES = ['p < 1', 'q < 1', 'p + q < 1', 'e*c < 1', 'mu < b', '1 < m'];
const signs = () => new Signs({ signOf, candidates: CANDIDATES.map(read) });
const texts = (assumed) => assumed?.map(printText);

it.each([
  ['b*S*I/(S + I + R)', []],
  ['1 - S/(S + I + R)', []],
  ['b*I - b*S*I/(S + I)', []],
  ['I - I/(1 + a*I)', []],
  ['(a - z)^2*I', []],
  ['mu + k - k*p', ['p <= 1']],
  ['p - p^2', ['p <= 1']],
  ['a/p - a', ['p <= 1']],
  ['1 - p*q', ['p <= 1', 'q <= 1']],
  ['k - k*p - k*q', ['p + q <= 1']],
  ['S - e*c*S', ['e*c <= 1']],
  ['b*a/mu - a', ['mu <= b']],
  ['m*I - I', ['1 <= m']],
  ['I/(mu + k*(1 - p))', ['p <= 1']],
  ['1 - exp(-a*I)', []],
  ['a*I - (1 - exp(-a*I))', []],
  ['a*I - log(1 + a*I)', []],
  ['1 - (1 + I/b)^(-a)', []],
  ['a*I/b - 1 + (1 + I/b)^(-a)', []],
  ['sqrt(I)*S^a', []],
  ['a*I - min(a*I, k)', []],
  ['-min(0, k)', []],
  ['-(0^a)', []],
  ['max(0, z)', []],
  ['if(S > k, S - k, 0)', []],
  ['-if(0 > k, a, 0)', []],
  ['b*(1 + p*cos(z))', ['p <= 1']],
  ['b - b*p*sin(z)', ['p <= 1']],
  ['1 + tanh(z)', []],
])('shows %s >= 0', (text, assumed) => expect(texts(signs().atLeastZero(read(text)))).toEqual(assumed));

it.each([
  ['1 + S/(S + I)', []],
  ['mu + k - k*p', ['p <= 1']],
  ['k*(1 - p)', ['p < 1']],
  ['a*p + k*(1 - p)', ['p <= 1']],
  ['b - mu', ['mu < b']],
  ['1 - exp(-a)', []],
  ['(a + mu)*(k + mu) - a*k', []],
  ['S', undefined],
  ['1 - exp(-a*I)', undefined],
  ['min(S, a)', undefined],
])('judges %s > 0', (text, assumed) => expect(texts(signs().positive(read(text)))).toEqual(assumed));

it.each([
  'a - k',
  'z',
  '1/z',
  'z - sqrt(z^2)',
  'z^a',
  '1 - e',
  'p - 1',
  '1 - 2*p',
  'log(S)',
  'cos(S)',
  '1/(a - k)',
  '1/0',
])('does not show %s >= 0', (text) => expect(signs().atLeastZero(read(text))).toBeUndefined());

it('uses facts without naming them', () => {
  const below = signs().given([read('S + I <= a/(mu + k)')]);
  expect(below.atLeastZero(read('b*I*a/(mu + k) - b*S*I/(1 + I)'))).toEqual([]);
  expect(below.atLeastZero(read('a/(mu + k) - S - I - R'))).toBeUndefined();
});

it('joins assumptions, and keeps the strict one', () => {
  const prover = signs();
  const proofs = [prover.atLeastZero(read('1 - p')), prover.positive(read('1 - p'))];
  expect(texts(allOf(proofs))).toEqual(['p < 1']);
  expect(allOf([...proofs, undefined])).toBeUndefined();
});

it('gives up on a product too long to multiply out', () => {
  const factors = Array.from({ length: 60 }, (_, k) => `(a${k} + b${k})`).join('*');
  expect(signs().atLeastZero(read(`${factors} - a0`))).toBeUndefined();
});

const NAMES = ['S', 'I', 'z', 'p', 'q', 'b', 'mu', 'm', 'e', 'c'];
const PIECES = ['1 - p', '1 - q', '1 - p - q', 'b - mu', '1 - e*c', 'm - 1', 'S - I', '0', '1', '2', '0.5'];

function expressions(depth, operators) {
  const leaf = fc.constantFrom(...NAMES.map(symbol), ...PIECES.map(read));
  if (depth === 0) return leaf;
  const argument = expressions(depth - 1, operators);
  const compound = fc
    .tuple(fc.constantFrom(...operators), argument, argument, argument)
    .map(([kind, ...args]) => operation(kind, ...args.slice(0, OPERATIONS[kind].length)));
  return fc.oneof({ arbitrary: leaf, weight: 1 }, { arbitrary: compound, weight: 4 });
}

/** Eighths are exact, and land on the edges of the domain. */
const POINTS = Array.from({ length: 200 }, (_, seed) => {
  const random = createRandom(seed);
  const draw = (name) =>
    (Math.floor(random() * (seed % 2 ? 9 : 24)) + { positive: 1, nonNegative: 0, any: -6 }[signOf(name) ?? 'any']) / 8;
  const values = new Map(NAMES.map((name) => [name, draw(name)]));
  return (name) => values.get(name);
});

it.each([
  ['rational functions', ['+', '+', '-', '*', '*', '/', 'negate']],
  ['switches', ['+', '-', '*', '/', 'min', 'max', 'abs', 'if', '<', '>=', '^', 'exp', 'log', 'sqrt', 'sin', 'negate']],
  ['all operators', [...Object.keys(OPERATIONS), '+', '-', '*', '/']],
])('never shows a false sign of %s', (_, operators) => {
  let shown = 0;
  const check = (expr, isStrict, fact) => {
    const prover = signs().given([read(fact)]);
    const assumed = isStrict ? prover.positive(expr) : prover.atLeastZero(expr);
    if (!assumed) return;
    shown++;
    const nodes = postOrder([expr]);
    for (const point of POINTS) {
      if (![...assumed, ...prover.domain.facts].every((each) => evaluate(each, point))) continue;
      const values = evaluateAll(nodes, point);
      // Overflow, underflow and division by a rounding error say nothing of the exact value.
      if (!values.every((value) => Math.abs(value) < 1e2 && (value === 0 || Math.abs(value) > 1e-9))) continue;
      const value = values.at(-1);
      if (isStrict ? !(value > 0) : !(value >= 0))
        expect.fail(`${printText(expr)} is ${value} given ${texts(assumed)}`);
    }
  };
  const sums = fc.tuple(expressions(3, operators), fc.constantFrom(0, 0, 1)).map(([e, c]) => add(e, number(c)));
  const facts = fc.constantFrom('0 <= 1', 'S + I <= b/mu', 'I < S', 'z*p <= S');
  fc.assert(fc.property(sums, fc.boolean(), facts, check), { numRuns: 400, seed: 1 });
  expect(shown).toBeGreaterThan(40);
});
