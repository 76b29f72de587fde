import { describe, expect, it } from 'vitest';
import { endOfFormula, nameIn, relationsIn, valueIn } from '../../../core/import/text/math/relations';
import type { Names, Relation } from '../../../core/import/text/relation';

const tex = String.raw;
const all = (text: string) => ({ start: 0, end: text.length });
const relationsOf = (text: string) => relationsIn(text, all(text), 0);

function namesOf(declared: string, indices = '', definitions: string[] = []): Names {
  const functions = definitions.flatMap(relationsOf).map((relation): [string, Relation] => [relation.name, relation]);
  return {
    declared: new Set(declared.split(' ')),
    compartments: new Set(declared.split(' ').filter((name) => /^[SEIR]/.test(name))),
    indices: new Set(indices),
    functions: new Map(functions),
    numberOf: () => undefined,
  };
}

const NAMES = namesOf('S E I R N S_h I_v beta mu mu_h gamma_1 tau a c m r u');

function read(text: string, names = NAMES) {
  const { formula, findings } = valueIn(text, all(text))(names);
  return {
    formula,
    found: findings.map(({ problem, range }) => `${problem.code} ${text.slice(range.start, range.end)}`),
  };
}

const stated = (text: string) =>
  relationsOf(text).map(({ kind, name, right }) => `${kind} ${name}: ${right?.(NAMES).formula}`);

describe('left sides', () => {
  it.each([
    tex`\frac{dS_h}{dt}`,
    tex`\dfrac{\mathrm{d}S_{h}(t)}{\mathrm{d}t}`,
    tex`\frac{{d{S_h}}}{{dt}}`,
    tex`\frac{d}{dt}S_h(t)`,
    tex`\frac{\partial S_h}{\partial t}`,
    tex`\dot{S}_h`,
    tex`\dot{S_h}`,
    tex`\dv{S_h}{t}`,
    tex`S_h^{\prime}(t)`,
    tex`\frac{dS^h}{dt}`,
    'dS_h/dt',
    'Ṡₕ',
    '𝑆_h′',
  ])('%s is a derivative', (left) => expect(stated(`${left} = a`)).toEqual(['derivative S_h: a']));

  it.each([
    tex`\frac{d^2S}{dt^2} = a`,
    tex`{}^C D_t^\alpha S(t) = a`,
    tex`\frac{\partial S}{\partial t} + \frac{\partial S}{\partial a} = a`,
    tex`\frac{\partial S}{\partial t} = c \Delta S`,
    tex`dS = a\,dt + c S\,dW(t)`,
  ])('%s is refused', (text) => {
    const [{ name, right }] = relationsOf(text);
    expect([name, right?.(NAMES).findings[0].problem.code]).toEqual(['S', 'not-expressible']);
  });

  it.each<[string, string[]]>([
    ['E(0) = R(0) = 0', ['initial E: 0', 'initial R: 0']],
    [tex`S(0) = S_0 \geq 0, \quad I|_{t=0} = 1,000`, ['initial S: S_0', 'initial I: 1000']],
    ['(S(0), I(0)) = (95, 5)', ['initial S: 95', 'initial I: 5']],
    ['S + I = N = 100', ['value N: S + I', 'value N: 100']],
    [tex`1/\mu = 70 \text{ years}`, ['value mu: 1/70']],
    [tex`\varepsilon \dot{S} = a - S`, ['derivative S: (a - S)/varepsilon']],
    [tex`0 \le u(t), v(t) \le 0.9`, ['min u: 0', 'max u: 0.9', 'min v: 0', 'max v: 0.9']],
    [tex`i = 1, \dots, n`, ['index i: n']],
    ['i = 1,2', ['index i: 2']],
    [
      tex`J(u) = aI(T) + \frac12\int_0^T I + cu^2(t)\,dt`,
      ['running J: 1/2*(I + c*u^2)', 'terminal J: a*I', 'start J: 0', 'end J: T'],
    ],
    [tex`\mu > 0`, []],
  ])('%s', (text, relations) => expect(stated(text)).toEqual(relations));

  it('gives a name one spelling', () => {
    const spelt = (...texts: string[]) => texts.map((text) => nameIn(text, all(text)));
    expect(new Set(spelt(tex`\gamma_1`, tex`{\gamma}_{1}`, 'γ₁', '𝛾_1', 'gamma_1(t)'))).toEqual(new Set(['gamma_1']));
    expect(spelt(tex`\mu_{\text{TB}}`, tex`\beta^*`, tex`\mathcal{R}_0`, 'a + b')).toEqual([
      'mu_TB',
      'beta_star',
      'Rcal_0',
      undefined,
    ]);
  });
});

describe('right sides', () => {
  it.each([
    [tex`-\beta SI/N + rN\left(1 - \frac{N}{K}\right)`, '-beta*S*I/N + r*N*(1 - N/K)'],
    ['βS_hI_v − μ_hS_h − γ₁I,  (3)', 'beta*S_h*I_v - mu_h*S_h - gamma_1*I'],
    ['beta S I - birth_rate*N', 'beta*S*I - birth_rate*N'],
    [tex`\beta.S.I`, 'beta*S*I'],
    [tex`\beta(1-u)e^{-mI}S(t)I^2(t-\tau)`, 'beta*(1 - u)*exp(-m*I)*S*delay(I, tau)^2'],
    [tex`\sqrt[3]{I} + \min\{I, c\} + |I - S|`, 'I^(1/3) + min(I, c) + abs(I - S)'],
    [tex`\underbrace{aI}_{\text{care}} + \sum_{i=1}^2 c_i u_i^2`, 'a*I + (c_1*u_1^2 + c_2*u_2^2)'],
    [tex`\begin{cases} a & \text{if } 1 \le t < 9 \\ 0 & \text{otherwise} \end{cases}`, 'if(1 <= t and t < 9, a, 0)'],
    [tex`7 \cdot 10^{-4}\ \text{day}^{-1}`, '0.0007'],
    [tex`20{,}000`, '20000'],
    [tex`30\%`, '0.3'],
    ['1/(70 years)', '1/70'],
  ])('%s', (text, formula) => expect(read(text)).toEqual({ formula, found: [] }));

  it.each([
    ['a/mc', 'a/(m*c)', 'ambiguous a/mc'],
    ['a/m c', 'a/m*c', 'ambiguous a/m c'],
    ['g(I)', 'g*I', 'ambiguous g(I)'],
    ['0.1–0.5', '0.1', 'ambiguous 0.1–0.5'],
    ['20 per 1000', '20', 'ambiguous per 1000'],
    [tex`a\int_0^t I`, undefined, tex`not-expressible \int`],
    [tex`a + \unknown S`, undefined, tex`unreadable \unknown`],
    ['a(S + I', undefined, 'unreadable ('],
  ])('%s is reported', (text, formula, found) => expect(read(text)).toEqual({ formula, found: [found] }));

  it('reads a point as thousands only beside a number that has two', () => {
    expect(stated('S(0) = 1.200.500, I(0) = 4.250')).toEqual(['initial S: 1200500', 'initial I: 4250']);
    expect(relationsOf('S(0) = 1.200.500, I(0) = 4.250')[1].right?.(NAMES).findings).toHaveLength(1);
    expect(stated('I(0) = 4.250')).toEqual(['initial I: 4.25']);
  });

  it('divides a run by the declared names', () => {
    expect(read('aIA', namesOf('a I A IA'))).toEqual({ formula: 'a*IA', found: ['ambiguous aIA'] });
    expect(read('IA', namesOf('I A IA'))).toEqual({ formula: 'IA', found: [] });
    expect(read(tex`\beta is`, namesOf('beta s i')).formula).toBe('beta*i*s');
  });

  it('puts indices in brackets', () => {
    const { formula } = read(tex`S_i\sum_{j=1}^n \beta_{ij}I_j - I_{i-1}`, namesOf('S_i I_i', 'ij'));
    expect(formula).toBe('S[i]*sum(j, beta[i,j]*I[j]) - I[i-1]');
  });

  it('writes a call out, within limits', () => {
    const names = namesOf('S I a', '', ['f(x) = x/(1 + ax)', 'g(x) = 2g(x)', 'h(x) = x + x + x']);
    expect(read('f(S + I)', names).formula).toBe('(S + I)/(1 + a*(S + I))');
    for (const text of ['g(I)', `${'h('.repeat(30)}I${')'.repeat(30)}`, `${'('.repeat(500)}I${')'.repeat(500)}`]) {
      expect(read(text, names).found[0]).toMatch(/^limit/);
    }
  });
});

it.each([
  ['0.3', ' per day'],
  ['1/14', ' (see Section 2)'],
  ['S + I', ', and more'],
  ['beta S I / N', ' denotes the incidence'],
  ['0.25', '. The rest'],
])('%s ends before "%s"', (formula, rest) => {
  expect(endOfFormula(formula + rest, 0, formula.length + rest.length)).toBe(formula.length);
});

it('gives a formula or an error for any sequence of tokens', () => {
  const pieces =
    tex`S I d t dt e 1 0 , . = = < ( ) { } [ ] ^ _ ' - + / | & \\ \frac \sum \int \sqrt \dot \min \beta \in \dots
    \text{if} day \begin{cases} \end{cases} ² ₁ * \quad`.split(/\s+/);
  let seed = 18;
  const pick = () => pieces[(seed = (seed * 48271) % 2147483647) % pieces.length];
  for (let trial = 0; trial < 1500; trial++) {
    const text =
      ["S' = ", 'J(u) = ', ''][trial % 3] + Array.from({ length: 1 + (trial % 11) }, pick).join(trial % 2 ? ' ' : '');
    expect(endOfFormula(text, 0, text.length)).toBeLessThanOrEqual(text.length);
    for (const { right } of relationsOf(text)) {
      const { formula, findings } = right?.(NAMES) ?? { formula: '', findings: [] };
      expect(formula === undefined, text).toBe(findings.some(({ problem }) => problem.severity === 'error'));
    }
  }
});
