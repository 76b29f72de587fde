import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluate } from '../../../core/expression/evaluate';
import { add, multiply, number, sum, symbol } from '../../../core/expression/expression';
import { bindKernel, compileJacobian, compileKernel } from '../../../core/kernel/kernel';
import { anyExpression, anyPoint, read, valuesOf } from '../expression/expressions';

const layout = { states: ['x'], inputs: ['y'], constants: ['β', 'constructor'] };

function run(kernel, [x, y, ...constants], size) {
  const out = new Float64Array(size);
  bindKernel(kernel, Float64Array.from(constants))(0, Float64Array.of(x), out, Float64Array.of(y));
  return [...out];
}

test('a kernel agrees with the interpreter', () => {
  fc.assert(
    fc.property(
      fc.array(anyExpression(3, undefined, [0, 1, 5, -2, 0.5]), { maxLength: 3 }),
      anyPoint,
      (exprs, point) => {
        const expected = exprs.map((expr) => evaluate(expr, valuesOf(point)));
        expect(run(compileKernel(exprs, layout), point, exprs.length)).toEqual(expected);
      },
    ),
    { seed: 5, numRuns: 1000 },
  );
});

test('the code holds none of the names', () => {
  expect(compileKernel([read('β*x^2 + constructor*y')], layout).source).not.toMatch(/β|constructor|\by\b/);
});

test('one kernel serves any constants', () => {
  const kernel = compileKernel([read('exp(β)*x^3')], layout);
  expect([0, 1].map((β) => run(kernel, [2, 0, β, 0], 1)[0])).toEqual([8, 8 * Math.E]);
});

test('equal parts are computed once, and constant ones before the loop', () => {
  const { source } = compileKernel([read('sin(x*y) + cos(β)'), read('2*sin(y*x)')], layout);
  expect(source.match(/Math\.sin/g)).toHaveLength(1);
  expect(source.slice(source.indexOf('function run'))).not.toContain('Math.cos');
});

test('a long kernel is cut into parts that share their values', () => {
  const count = 900;
  const terms = Array.from({ length: count }, (_, k) => multiply(number(k + 1), symbol('x')));
  const total = sum(terms);
  const kernel = compileKernel(
    terms.map((term) => add(total, term)),
    layout,
  );
  expect(kernel.source).toContain('function run3(');
  expect(run(kernel, [2, 0, 0, 0], count)).toEqual(terms.map((_, k) => count * (count + 1) + 2 * (k + 1)));
});

test('a Jacobian is dense and row-major', () => {
  const kernel = compileJacobian([read('β*x*y'), read('y^2')], ['x', 'y'], layout);
  expect(run(kernel, [2, 3, 10, 0], 4)).toEqual([30, 20, 0, 6]);
});

test('a kernel too long for straight-line code agrees with the interpreter', () => {
  const exprs = fc.sample(anyExpression(3, undefined, [0, 1, 5, -2, 0.5]), { seed: 6, numRuns: 300 });
  exprs.push(sum(Array.from({ length: 3000 }, (_, k) => multiply(number(k + 2), symbol(k % 2 ? 'x' : 'β')))));
  const kernel = compileKernel(exprs, layout);
  expect(kernel.source).toBe('');
  for (const point of fc.sample(anyPoint, { seed: 7, numRuns: 5 }))
    expect(run(kernel, point, exprs.length)).toEqual(exprs.map((expr) => evaluate(expr, valuesOf(point))));
});

test('a long kernel gives the same values after so many calls that it has become code', () => {
  const terms = Array.from({ length: 2600 }, (_, k) => multiply(number(k + 2), symbol('β')));
  const kernel = compileKernel([add(multiply(sum(terms), symbol('x')), read('exp(y*constructor)'))], layout);
  const [bound, out] = [bindKernel(kernel, Float64Array.of(2, 3)), new Float64Array(1)];
  const values = new Set<number>();
  for (let call = 0; call < 40_000; call++) {
    bound(0, Float64Array.of(5), out, Float64Array.of(1));
    values.add(out[0]);
  }
  expect([...values]).toEqual([5 * 2 * ((2601 * 2602) / 2 - 1) + Math.exp(3)]);
});

test('log of one value is not taken for log2 or log10 of another', () => {
  const terms = Array.from({ length: 120 }, (_, k) => `${k + 2}*x`);
  const exprs = terms.flatMap((term) => ['log', 'log2', 'log10'].map((name) => read(`${name}(${term})`)));
  const point = [3, 0, 0, 0];
  expect(run(compileKernel(exprs, layout), point, exprs.length)).toEqual(
    exprs.map((expr) => evaluate(expr, valuesOf(point))),
  );
});
