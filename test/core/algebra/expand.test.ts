import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Expansion } from '../../../core/algebra/expand';
import { sumKey } from '../../../core/algebra/terms';
import { Writer } from '../../../core/algebra/write';
import { evaluate } from '../../../core/expression/evaluate';
import { symbol } from '../../../core/expression/expression';
import { lower } from '../../../core/expression/lower';
import { parse } from '../../../core/expression/parse';

const read = (text) => lower(parse(text).syntax, { name: ({ name }) => symbol(name), report: () => expect.fail(text) });
const valueOf = (name) => 0.3 + ((name.charCodeAt(0) * 0.618) % 1);

it.each([
  ['P/D', 'D^(-1)*P', '1/(D/P)', 'P*D/D^2'],
  ['I*I', 'I^2', 'I^3/I', 'sqrt(I)*I^1.5'],
  ['B/(K + B)', '1 - K/(B + K)', '(B/K)/(1 + B/K)', '1/(1 + K/B)', '2*B/(2*K + 2*B)'],
  ['B/(1000 + B)', '0.001*B/(1 + B/1000)'],
  ['b*S*I/(S + I + R) - g*I', '(b*S*I - g*I*(S + I + R))/(R + I + S)', 'b*I*(1 - (I + R)/(S + I + R)) - g*I'],
  ['0.5*S*I/(S + I + R) - 0.2*I', '(0.3*S*I - 0.2*I^2 - 0.2*I*R)/(S + I + R)'],
  ['S/((1 + a*S)*(1 + b*I))', 'S/(1 + a*S + b*I + a*b*S*I)', 'S/(1 + b*I)/(a*S + 1)'],
  ['a/(S + I) + b/(K + I) - c', '(a*(K + I) + b*(S + I) - c*(S + I)*(K + I))/(S*K + S*I + I*K + I^2)'],
  ['1 - exp(-q*I)', '(exp(q*I) - 1)/exp(I*q)', '1 - 1/exp(q*I)'],
  ['exp(-a*(S + I))', 'exp(-a*S)*exp(-I*a)', '1/exp(S + I)^a'],
  ['(1 + W/b)^(-a)', '1/(W/b + 1)^a'],
  ['x^(a + 1)', 'x*x^a'],
  ['if(t < 5, a, b)*S', 'if(5 > t, a*S, b*S)', 'if(t >= 5, b, a)*S', '(t < 5)*a*S + if(t < 5, 0, b*S)'],
  ['min(a*S, b)', 'min(b, S*a)'],
  ['g*I/(1 - f) - f*g*I/(1 - f)', 'g*I', '-g*I*(1 - f)/(f - 1)'],
  ['b*S*I', 'b*S*I*(S + I)/(I + S)'],
])('every spelling of %s has the same terms, and they have its value', (...spellings) => {
  const expansion = new Expansion();
  const forms = spellings.map((text) => expansion.termsOf(read(text)));
  expect(forms.map(sumKey)).toEqual(forms.map(() => sumKey(forms[0])));
  expect(evaluate(new Writer().sum(forms[0]), valueOf)).toBeCloseTo(evaluate(read(spellings[0]), valueOf), 12);
});

it('keeps the value of any expression', () => {
  const { expr } = fc.letrec((tie) => ({
    expr: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom('a', 'b', 'S', 'I', '1', '2', '0.3'),
      fc.tuple(tie('expr'), fc.constantFrom('+', '-', '*', '/'), tie('expr')).map((parts) => `(${parts.join(' ')})`),
      fc.tuple(tie('expr'), fc.constantFrom('2', '(-1)', '(-2)', '0.5', 'a', '(1 - a)')).map((p) => `(${p.join('^')})`),
      fc.tuple(fc.constantFrom('exp', 'sqrt', 'abs', '-'), tie('expr')).map(([name, x]) => `(${name}(${x}))`),
      fc.tuple(tie('expr'), tie('expr'), tie('expr')).map(([x, y, z]) => `if(${x} < 0.77, ${y}, ${z})`),
    ),
  }));
  const property = fc.property(expr, (text) => {
    const exact = evaluate(read(text), valueOf);
    // A branch that is not taken must have a value too, since it is multiplied by 0.
    fc.pre(Math.abs(exact) < 1e6 && !(text.includes('if') && /sqrt|\^|\//.test(text)));
    const expanded = evaluate(new Writer().sum(new Expansion().termsOf(read(text))), valueOf);
    expect(Math.abs(expanded - exact)).toBeLessThan(1e-7 * (1 + Math.abs(exact)));
  });
  fc.assert(property, { numRuns: 3000, seed: 11 });
});
