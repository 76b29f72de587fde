import { describe, expect, it } from 'vitest';
import { flowGraphOf } from '../../../core/flows/flow-graph';
import { loadModel, r0 } from '../../../core/index';
import { quickFixes } from '../../../core/language/quick-fixes';
import { modelOf } from '../analysis/reproduction/models';

const P = { L: 20, mu: 0.02, b: 0.0006, g: 0.2, s: 0.25, p: 0.3, h: 0.05, d: 0.1, K: 500, r: 0.8 };
const { L, mu, b, g, s, p, h, d, K, r } = P;
const S0 = L / mu;
/** To eleven significant digits. */
const near = (value) => expect.closeTo(value, 10 - Math.floor(Math.log10(value)));
const S = 'L - b*S*I - mu*S';
const larger = (x, y, cross) => (x + y + Math.sqrt((x - y) ** 2 + 4 * cross)) / 2;
/** Two towns with transmission b1 and b2, recovery g, and travel at m1 and m2 per head. */
function twoTowns(b1, b2, m1, m2) {
  const determinant = (g + m1) * (g + m2) - m1 * m2;
  return larger(b1 * (g + m2), b2 * (g + m1), b1 * b2 * m1 * m2) / determinant;
}
const sis = (k, j, travel) => ({
  [`s${k}`]: `-b${k}*s${k}*i${k} + g*i${k} + ${travel}*(s${j} - s${k})`,
  [`i${k}`]: `b${k}*s${k}*i${k} - g*i${k} + ${travel}*(i${j} - i${k})`,
});
const TOWNS = { b1: 0.5, b2: 0.15, m1: 0.1, m2: 0.01, N1: 1e5, N2: 1e6 };
const FRACTIONS = { s1: 0.99, 'i1*': 0.01, s2: 1, 'i2*': 0 };

/** Further parameters, compartments, equations, R0 by hand, and the other values that the equations allow. */
const MODELS = {
  'a remainder that recovers, beside deaths': [
    {},
    { S: 1, 'I*': 1, 'H*': 0, R: 0 },
    { S: 'L - b*S*(I + H) - mu*S', I: 'b*S*(I + H) - (g + mu)*I', H: 'h*I - s*H', R: '(g - h - d)*I + s*H - mu*R' },
    (b * S0 * (1 + h / s)) / (g + mu),
  ],
  'admissions up to a capacity, where the rest recover': [
    {},
    { S: 1, 'I*': 1, 'H*': 0, R: 0 },
    {
      S: 'L - b*S*(I + H) - mu*S',
      I: 'b*S*(I + H) - g*I',
      H: 'min(h*I, K) - s*H',
      R: 'g*I - min(h*I, K) + s*H - mu*R',
    },
    (b * S0 * (1 + h / s)) / g,
  ],
  'admissions up to a capacity, with an overflow ward': [
    {},
    { S: 1, 'I*': 1, 'H*': 0, 'U*': 0 },
    {
      S: 'L - b*S*(I + H + U) - mu*S',
      I: 'b*S*(I + H + U) - (g + h)*I',
      H: 'min(h*I, K) - s*H',
      U: 'max(h*I - K, 0) - s*U',
    },
    (b * S0 * (1 + h / s)) / (g + h),
  ],
  ...Object.fromEntries(
    ['exp(I/K) - 1', '2/(1 + exp(-2*I/K)) - 1'].map((response) => [
      `the dose response ${response}`,
      [{}, { S: 1, 'I*': 1 }, { S: `L - p*(${response})*S - mu*S`, I: `p*(${response})*S - g*I` }, (p * S0) / (K * g)],
    ]),
  ),
  'susceptibles in heads and the infected in fractions, in a closed population': [
    {},
    { S: 400, 'i*': 0.2, z: 0 },
    { S: '-r*S*i', i: 'r*S*i/K - g*i', z: 'g*i' },
    r / g,
  ],
  'one in n of the infected falls ill, in a closed population': [
    { n: 4 },
    { S: 990, 'I*': 10, R: 0 },
    { S: '-b*S*I', I: 'b*S*I/n - g*I', R: 'g*I' },
    (b * 1000) / (4 * g),
  ],
  'a remainder that goes to hospital': [
    {},
    { S: 1, 'I*': 1, 'H*': 0, R: 0 },
    { S: 'L - b*S*(I + H) - mu*S', I: 'b*S*(I + H) - g*I', H: '(g - h)*I - s*H', R: 'h*I + s*H - mu*R' },
    (b * S0 * (1 + (g - h) / s)) / g,
  ],
  'a remainder of a period': [
    { D: 5 },
    { S: 1, 'I*': 1, 'H*': 0 },
    { S: 'L - b*S*(I + H) - mu*S + (1/D - h)*I', I: 'b*S*(I + H) - I/D', H: 'h*I - s*H' },
    b * S0 * 5 * (1 + h / s),
  ],
  'exits as lump sums, with mass action': [
    { k1: 0.27, k2: 0.3 },
    { S: 1, 'E*': 0, 'I*': 1, R: 0 },
    { S, E: 'b*S*I - k1*E', I: 's*E - k2*I', R: 'g*I - mu*R' },
    (b * S0 * s) / (0.27 * 0.3),
  ],
  'exits as lump sums, in a closed population': [
    { k1: 0.27, k2: 0.3 },
    { S: 999, 'E*': 0, 'I*': 1, R: 0 },
    { S: '-b*S*I', E: 'b*S*I - k1*E', I: 's*E - k2*I', R: 'g*I' },
    (b * 1000 * s) / (0.27 * 0.3),
  ],
  'a lump sum of progression and death, with no R': [
    { k1: s + mu, k2: 0.3 },
    { S: 1, 'E*': 0, 'I*': 1 },
    { S, E: 'b*S*I - k1*E', I: 's*E - k2*I' },
    (b * S0 * s) / ((s + mu) * 0.3),
  ],
  'branches that add up in value alone': [
    { n1: 0.15, n2: 0.05 },
    { S: 990, 'I*': 10, 'Q*': 0, 'U*': 0 },
    { S: '-b*S*(I + U)', I: 'b*S*(I + U) - g*I', Q: 'n1*I - d*Q', U: 'n2*I - d*U' },
    (b * 1000 * (1 + 0.05 / d)) / g,
  ],
  'patients per 100,000 beside fractions': [
    {},
    { x: 1, 'y*': 0, 'H*': 0 },
    { x: '-r*x*(y + p*H/1e5)', y: 'r*x*(y + p*H/1e5) - (g + h)*y', H: '1e5*h*y - g*H' },
    (r * (1 + (p * h) / g)) / (g + h),
  ],
  'two groups that infect each other, with no travel': [
    {},
    { 'x*': 0.1, 'y*': 0 },
    { x: 'p*x*(1 - x) + h*y - d*x', y: 'p*y*(1 - y) + h*x - d*y' },
    (p + h) / d,
  ],
  'treatment that begins with the first case': [
    {},
    { S: 1, 'I*': 1 },
    { S, I: 'b*S*I - g*I - if(I > 0, r*I, 0)' },
    (b * S0) / (g + r),
  ],
  'incidence that is guarded against no cases': [
    {},
    { S: 1, 'I*': 1 },
    { S: 'L - sign(I)*b*S*I - mu*S', I: 'sign(I)*b*S*I - g*I' },
    (b * S0) / g,
  ],
  'lump sums of stages that infect by the same contacts': [
    { k1: 0.4, k2: 0.3 },
    { S: 1, 'I*': 1, 'A*': 0 },
    { S: 'L - b*S*(I + p*A) - mu*S', I: 'b*S*(I + p*A) - k1*I', A: 's*I - k2*A' },
    (b * S0 * (1 + (p * s) / 0.3)) / 0.4,
  ],
  'lump sums with relapse from treatment': [
    { k1: 0.4, k2: 0.3 },
    { S: 1, 'I*': 1, 'T*': 0 },
    { S, I: 'b*S*I - k1*I + h*T', T: 's*I - k2*T' },
    (b * S0) / (0.4 - (s * h) / 0.3),
  ],
  percentages: [
    { pc: 30 },
    { S: 1, 'E*': 0, 'A*': 0, 'I*': 1 },
    { S, E: 'b*S*I - s*E', I: 'pc*s*E/100 - (g + mu)*I', A: '(100 - pc)*0.01*s*E - g*A' },
    (b * S0 * 0.3) / (g + mu),
  ],
  'cases per thousand beside head counts': [
    {},
    { S: 990, 'E*': 0.004, 'I*': 6, R: 0 },
    { S: '-b*S*I', E: 'b*S*I/1000 - s*E', I: '1000*s*E - g*I', R: 'g*I' },
    (b * 1000) / g,
  ],
  'travel in fractions, by a ratio of sizes': [
    TOWNS,
    FRACTIONS,
    { ...sis(1, 2, 'm1'), ...sis(2, 1, 'm1*N1/N2') },
    twoTowns(0.5, 0.15, 0.1, 0.01),
  ],
  'travel in fractions, at a rate for each town': [
    TOWNS,
    FRACTIONS,
    { ...sis(1, 2, 'm1'), ...sis(2, 1, 'm2') },
    twoTowns(0.5, 0.15, 0.1, 0.01),
  ],
  'ageing in fractions, at a rate for each end': [
    { ...TOWNS, a: 0.04, c: 0.01 },
    { s1: 1, 'i1*': 0.01, s2: 1, 'i2*': 0 },
    {
      ...{ s1: 'a - b1*s1*i2 + g*i1 - a*s1', i1: 'b1*s1*i2 - (g + a)*i1' },
      ...{ s2: 'c*s1 - b2*s2*i2 + g*i2 - c*s2', i2: 'c*i1 + b2*s2*i2 - (g + c)*i2' },
    },
    (0.15 + (0.5 * 0.01) / (g + 0.04)) / (g + 0.01),
  ],
  'travel without the susceptibles': [
    TOWNS,
    { 'i1*': 0.01, 'i2*': 0 },
    { i1: 'b1*(1 - i1)*i1 - g*i1 + m1*(i2 - i1)', i2: 'b2*(1 - i2)*i2 - g*i2 + m2*(i1 - i2)' },
    twoTowns(0.5, 0.15, 0.1, 0.01),
  ],
  'travel in bare numbers': [
    TOWNS,
    FRACTIONS,
    Object.fromEntries(
      Object.entries({ ...sis(1, 2, '0.1'), ...sis(2, 1, '0.01') }).map(([name, rate]) => [
        name,
        rate.replace('g*', '0.2*'),
      ]),
    ),
    twoTowns(0.5, 0.15, 0.1, 0.01),
  ],
  'susceptibles as what is left, with mass action': [
    { N: 1000 },
    { 'E*': 0, 'I*': 1, V: 0 },
    { E: 'b*(N - E - I - V)*I - s*E', I: 's*E - g*I', V: 'h*(N - E - I - V) - d*V' },
    (b * 1000 * d) / ((h + d) * g),
  ],
  'the same in numbers': [
    {},
    { 'I*': 1, V: 0 },
    { I: '0.0006*(1000 - I - V)*I - 0.2*I', V: '0.05*(1000 - I - V) - 0.1*V' },
    (b * 1000 * d) / ((h + d) * g),
  ],
  'transmission as a multiple of recovery': [
    { R0: 0.7, beta: 'R0*g' },
    { 'I*': 0.1 },
    { I: 'beta*I*(1 - I) - g*I' },
    0.7,
  ],
  'a death rate that treatment lowers': [
    {},
    { S: 1, 'I*': 1 },
    { S, I: 'b*S*I - mu*I - (1 - p)*d*I' },
    (b * S0) / (mu + (1 - p) * d),
  ],
  'transmission lowered by lasting awareness': [
    { c: 0.0002 },
    { S: 1, 'I*': 1, M: 0 },
    { S: 'L - (b - c*M/(1 + M))*S*I - mu*S', I: '(b - c*M/(1 + M))*S*I - g*I', M: 'h + p*I - d*M' },
    ((b - 0.0002 / 3) * S0) / g,
  ],
  'crowding in bare numbers': [
    {},
    { X: 2, 'H*': 0, 'Y*': 0.01 },
    {
      X: '0.5*X - 0.25*X*(X + H + Y) - 80*X*Y',
      H: '80*X*Y - (13.5 + 0.25*(X + H + Y))*H',
      Y: '13*H - (73.5 + 0.25*(X + H + Y))*Y',
    },
    (80 * 2 * 13) / (14 * 74),
  ],
  'a predator that eats the sick too': [
    { a: 0.01, e: 0.5 },
    { S: 100, 'I*': 1, Q: 10 },
    { S: 'r*S*(1 - (S + I)/K) - b*S*I - a*S*Q', I: 'b*S*I - a*I*Q - g*I', Q: 'e*a*(S + I)*Q - d*Q' },
    (b * 20) / (g + r * (1 - 20 / K)),
  ],
  'one that turns all it eats into young': [
    { a: 0.005 },
    { S: 100, 'I*': 1, Q: 10 },
    { S: 'r*S*(1 - (S + I)/K) - b*S*I - a*S*Q', I: 'b*S*I - a*I*Q - g*I', Q: 'a*(S + I)*Q - d*Q' },
    (b * 20) / (g + r * (1 - 20 / K)),
  ],
  'one with a juvenile stage': [
    { a: 0.001 },
    { S: 100, 'I*': 1, J: 3, Q: 10 },
    { S: `${S} - a*S*Q`, I: 'b*S*I - a*I*Q - g*I', J: 'a*(S + I)*Q - s*J', Q: 's*J - d*Q' },
    (b * 100) / (g + L / 100 - mu),
  ],
  'a rival species': [
    { a: 0.5 },
    { S: 100, 'I*': 1, Y: 10 },
    { S: 'r*S*(1 - (S + I + a*Y)/K) - b*S*I', I: 'b*S*I - g*I', Y: 'h*Y*(1 - (Y + a*(S + I))/K)' },
    (b * K) / (1.5 * g),
  ],
  'immune cells with a threshold of their own': [
    { a: 0.001 },
    { S: 100, 'I*': 1, Z: 200 },
    { S, I: 'b*S*I - g*I - a*I*Z', Z: 'h*Z*(Z/50 - 1)*(1 - Z/K) + p*I' },
    (b * S0) / (g + 0.001 * K),
  ],
  'awareness that spreads by word of mouth': [
    { a: 0.0005 },
    { S: 900, A: 10, 'I*': 1 },
    { S: `${S} - a*S*A + d*A - h*S*I`, A: 'a*S*A + h*S*I - (d + mu)*A', I: 'b*S*I - g*I' },
    (b * (d + mu)) / (0.0005 * g),
  ],
  'a campaign that only cases can start, and that then runs by itself': [
    {},
    { S: 900, 'I*': 1, M: 0 },
    { S: 'L - b*S*I/(1 + M) - mu*S', I: 'b*S*I/(1 + M) - g*I', M: 'h*M*(1 - M/4) + p*I' },
    (b * S0) / (5 * g),
  ],
  'a predator whose cycles die away slowly': [
    { a: 0.005 },
    { S: 100, 'I*': 1, Q: 10 },
    { S: 'r*S*(1 - S/20000) - b*S*I - a*S*Q', I: 'b*S*I - a*I*Q - g*I', Q: 'a*S*Q - d*Q' },
    (b * 20) / (g + r * (1 - 20 / 20000)),
  ],
  'an opinion that fades far more slowly than people are replaced': [
    {},
    { S: 0.05, 'I*': 1e-4, x: 0.95 },
    { S: '0.5*(1 - x) - S*I - 0.5*S', I: 'S*I - (g + 0.5)*I', x: '0.001*x*(1 - x)*(5000*I - 1)' },
    1 / (g + 0.5),
  ],
  'incidence that is 0 without infection only by cancellation': [
    {},
    { S: 900, 'I*': 100 },
    {
      S: 'g*I - r*(S + I + K - sqrt((S + I + K)^2 - 4*S*I))/2',
      I: 'r*(S + I + K - sqrt((S + I + K)^2 - 4*S*I))/2 - g*I',
    },
    (r * 1000) / ((1000 + K) * g),
  ],
  'people vaccinated beforehand, with waning and the campaign off': [
    { v: 0 },
    { S: 300, V: 200, 'I*': 0, R: 0 },
    { S: 'h*R - b*S*I - v*S', V: 'v*S - p*b*V*I', I: 'b*(S + p*V)*I - g*I', R: 'g*I - h*R' },
    (b * (300 + p * 200)) / g,
  ],
};

it.each(Object.entries(MODELS))('%s', (_, [parameters, compartments, equations, exact]) => {
  const result = r0(modelOf({ ...P, ...parameters }, compartments, equations));
  expect(result.r0 / exact).toBeCloseTo(1, 8);
  expect(result.warnings.filter(({ severity }) => severity !== 'info')).toEqual([]);
});

it('a predator that is absent stays absent, with a warning that it could invade', () => {
  const [parameters, compartments, equations] = MODELS['a predator that eats the sick too'];
  const result = r0(modelOf({ ...P, ...parameters }, { ...compartments, Q: 0 }, equations));
  expect(result).toMatchObject({ r0: expect.closeTo((b * K) / g, 9), warnings: [{ code: 'r0-conditions' }] });
});

it('a dose response that jumps at no dose has no R0', () => {
  const equations = { S: 'L - b*S*W/(K + W) - mu*S', I: 'b*S*W/(K + W) - g*I', W: 'I - d*W' };
  expect(() => r0(modelOf({ ...P, K: 0 }, { S: 1, 'I*': 0, 'W*': 1 }, equations))).toThrow('no finite slope');
});

it('each flow says how it is known', () => {
  const model = modelOf(
    { ...P, k: 0.3 },
    { S: 1, 'E*': 0, 'I*': 1, R: 0, C: 0 },
    { S, E: 'b*S*I - k*E', I: 's*E - mu*I', R: '-mu*R', C: 'b*S*I' },
    { flows: [{ from: 'I', to: 'R', rate: 'g*I' }] },
  );
  const { flows, populations, counters } = flowGraphOf(model);
  const transfers = flows.filter(({ from, to }) => from !== undefined && to !== undefined);
  expect(transfers.map(({ from, to, evidence }) => `${from} ${to} ${evidence}`).sort()).toEqual([
    '0 1 exact',
    '1 2 inferred',
    '2 3 declared',
  ]);
  expect(populations).toEqual([[0, 1, 2, 3], [4]]);
  expect([...counters]).toEqual([4]);
});

describe('a split that the equations leave open', () => {
  const cycle = (b * S0 * 50) / (g * d);
  const OPEN = {
    shedding: [
      { S: 1, 'I*': 1, 'W*': 0 },
      { S: 'L - b*S*W - mu*S', I: 'b*S*W - g*I', W: '50*r/0.8*I - d*W' },
      Math.sqrt(cycle),
      cycle,
    ],
    'a burst': [
      { S: 1, 'I*': 1, 'W*': 0 },
      { S: 'L - b*S*W - mu*S', I: 'b*S*W - g*I', W: '250*g*I - d*W' },
      Math.sqrt(cycle),
      cycle,
    ],
    'a stage with no sign of being people': [
      { S: 1, 'E*': 1, 'I*': 0 },
      { S, E: 'b*S*I - s*E', I: 'p*s*E - g*I' },
      (b * S0 * p) / g,
      Math.sqrt((b * S0 * p) / g),
    ],
    'a phage that is lost as it infects': [
      { S: 1, 'Q*': 1 },
      { S: 'L - b*S*Q - mu*S', Q: 'K*b*S*Q - b*S*Q - d*Q' },
      ((K - 1) * b * S0) / d,
      (K * b * S0) / (b * S0 + d),
    ],
    'infected newborns': [
      { S: 1, 'I*': 1 },
      { S: `${S} - h*I`, I: 'b*S*I + h*I - g*I' },
      (b * S0 + h) / g,
      (b * S0) / (g - h),
    ],
    'infected newborns where births replace deaths': [
      { S: 999, 'E*': 0, 'I*': 1 },
      { S: 'mu*E + (1 - p)*mu*I - b*S*I', E: 'b*S*I + p*mu*I - (s + mu)*E', I: 's*E - mu*I' },
      ((b * 1000 + p * mu) * s) / ((s + mu) * mu),
      (b * 1000 * s) / ((s + mu) * mu - p * mu * s),
    ],
  };

  it.each(Object.entries(OPEN))(
    'is reported with both values and a fix for each: %s',
    (_, [compartments, equations, assumed, other]) => {
      const model = modelOf(P, compartments, equations);
      const result = r0(model);
      expect(result).toMatchObject({ r0: expect.closeTo(assumed, 9), otherSplits: [{ r0: expect.closeTo(other, 9) }] });
      const [note] = result.warnings;
      expect(note.message).toContain(String(Number(other.toPrecision(4))));
      const stated = quickFixes(model.text, note).map(({ edits }) => {
        const inOrder = edits.toSorted((x, y) => y.range.start - x.range.start);
        return r0(
          loadModel(
            inOrder.reduce(
              (text, { range, text: put }) => text.slice(0, range.start) + put + text.slice(range.end),
              model.text,
            ),
          ),
        );
      });
      const marked = result.otherSplits[0].reservoirs ? [other] : [];
      expect(stated).toMatchObject([...marked, other, assumed].map((value) => ({ r0: near(value), warnings: [] })));
    },
  );
});

describe('a reservoir', () => {
  const virus = (dynamics) => modelOf(P, { S: 1, 'I*': 0, V: { initial: 1, reservoir: true } }, dynamics);

  it.each([
    [{ S: 'L - b*S*V - mu*S', I: 'b*S*V - g*I', V: '40*I - d*V' }, (b * S0 * 40) / (g * d)],
    [{ S: 'L - b*S*V - mu*S', I: 'b*S*V - g*I', V: '200*g*I - d*V - b*S*V' }, (b * S0 * 200) / (d + b * S0)],
    [{ S: 'L - b*S*V - mu*S', I: 'b*S*V - g*I', V: '40*I + h*V*(1 - V/K) - d*V' }, (b * S0 * 40) / (g * (d - h))],
    [{ S: 'L - b*S*(I + V) - mu*S', I: 'b*S*(I + V) - g*I', V: 'g*I - d*V' }, b * S0 * (1 / g + 1 / d)],
    [{ S: '0', I: 'r*V - g*I', V: '40*I - (r + d)*V' }, (r * 40) / (g * (r + d))],
  ])('gives R0 per whole cycle (%#)', (equations, exact) => {
    expect(r0(virus(equations))).toMatchObject({ r0: expect.closeTo(exact, 9), warnings: [] });
  });

  it('holds no people, so what is in it at the start does not return to the susceptibles', () => {
    const flows = [
      ['S', 'I', 'b*S*V'],
      ['I', 'V', 'g*I'],
      ['V', '', 'd*V'],
    ];
    expect(r0(virus(flows)).diseaseFree).toEqual({ S: 1, I: 0, V: 0 });
  });

  it('cannot be uninfected', () => {
    const compartments = { V: { initial: 1, reservoir: true, infected: false } };
    expect(() => modelOf({}, compartments, { V: '-V' })).toThrow('is a reservoir');
  });
});
