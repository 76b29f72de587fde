import { describe, expect, it } from 'vitest';
import { equilibria, exportModel, fit, loadModel, r0, simulate, theorems } from '../../../core';
import { modellingChecks } from '../../../core/analysis/modelling-checks';
import { printText } from '../../../core/expression/print-text';
import { checkModel } from '../../../core/model/load';
import { arrowsOf } from '../../../core/report/diagram/arrows';

const infected = (initial: number) => ({ initial, infected: true });
const load = (file: object) => loadModel(JSON.stringify({ time: { end: 5 }, ...file }));
const last = (values: ArrayLike<number | null>) => values[values.length - 1];
const rounded = (result: object) =>
  JSON.stringify(result, (_, value: unknown) => (typeof value === 'number' ? Number(value.toFixed(8)) : value), 1);
function problemsOf(file: object): [code: string, marked: string][] {
  const text = JSON.stringify({ time: { end: 5 }, ...file });
  const { model, diagnostics } = checkModel(text);
  return [...diagnostics, ...(model ? modellingChecks(model) : [])].map(({ code, range }) => [
    code,
    text.slice(range.start, range.end),
  ]);
}

const pairs = (changes: object, more: object = {}) => ({
  parameters: { k: 0.01, n: 2 },
  compartments: { P: 60, D: 0 },
  flows: [{ changes, rate: 'k*P^2' }],
  ...more,
});
const PAIRING = { P: '-n', D: 1 };

describe('a flow with changes', () => {
  it('adds change × rate, with the values that are set', () => {
    for (const n of [2, 0.5]) {
      const { P, D } = simulate(load(pairs(PAIRING)), { set: { n } }).compartments;
      const left = 1 / (1 / 60 + n * 0.01 * 5);
      expect(last(P)).toBeCloseTo(left, 4);
      expect(last(D)).toBeCloseTo((60 - left) / n, 4);
    }
    expect(problemsOf(pairs(PAIRING))).toEqual([]);
  });

  it('follows an event that sets a parameter of a change', () => {
    const { P } = simulate(load(pairs(PAIRING, { events: { more: { at: 2, set: { n: 3 } } } }))).compartments;
    expect(last(P)).toBeCloseTo(1 / (1 / 60 + 0.01 * (2 * 2 + 3 * 3)), 4);
  });

  it('has a change that can be fitted', () => {
    const data = ['t,P', ...[1, 2, 3, 4, 5].map((t) => `${t},${1 / (1 / 60 + 0.03 * t) + (-1) ** t * 1e-4}`)].join(
      '\n',
    );
    const settings = { data: 'made-up.csv', time: 't', observe: { P: { value: 'P' } }, estimate: ['n'] };
    expect(fit(load(pairs(PAIRING, { fit: settings })), { data }).estimates.n.value).toBeCloseTo(3, 3);
  });

  it('has one total, the number of reactions, beside equations too', () => {
    for (const more of [{}, { compartments: { P: 60, D: 0, X: 1 }, equations: { X: '-X' } }]) {
      const { flowTotals, compartments } = simulate(load(pairs({ P: -2, D: 1 }, more)), { every: 5, flowTotals: true });
      expect(Object.keys(flowTotals ?? {})).toEqual([...('equations' in more ? ['out of X'] : []), '2*P to D']);
      expect(flowTotals?.['2*P to D'][1]).toBeCloseTo(last(compartments.D) ?? NaN, 4);
    }
  });

  it('is refused in its place where it is faulty', () => {
    const errorsOf = (flow: object) =>
      problemsOf({ ...pairs({}), equations: { P: 'n', D: 0 }, flows: [{ rate: 'k', ...flow }] });
    expect(errorsOf({ changes: {} })).toEqual([['invalid-flow', 'changes']]);
    expect(errorsOf({ from: 'P', changes: { D: 2 } })).toEqual([['invalid-flow', 'changes']]);
    expect(errorsOf({ from: 'P', changes: { P: -1, D: 2 } })).toEqual([['invalid-flow', 'changes']]);
    expect(errorsOf({ changes: { Q: 2 } })).toEqual([['unknown-name', 'Q']]);
    expect(errorsOf({ changes: { P: '-2*D' } })).toEqual([['not-allowed-here', 'D']]);
    expect(errorsOf({ changes: { P: 't' } })).toEqual([['not-allowed-here', 't']]);
    expect(errorsOf({ changes: { P: '1/(n - 2)' } })).toEqual([['not-finite', '1/(n - 2)']]);
    expect(() => simulate(load(pairs({ P: '-1/n', D: 1 })), { set: { n: 0 } })).toThrow(/change of "P"/);
  });
});

describe('an epidemic in reactions', () => {
  const base = {
    parameters: { beta: 0.6, sigma: 0.25, gamma: 0.2, mu: 0.01, p: 0.3, V: 2 },
    compartments: { S: 0.99, E: infected(0), I: infected(0.01), R: 0 },
  };
  const equations = {
    S: 'mu - beta*S*I - mu*S',
    E: '(1 - p)*beta*S*I - sigma*E - mu*E',
    I: 'p*beta*S*I + sigma*E - gamma*I - mu*I',
    R: 'gamma*I - mu*R',
  };
  const reactions = (one: string | number, minusOne: string | number, volume: string, over: string, p = 'p') => [
    { changes: { S: one }, rate: `${volume}mu` },
    { changes: { S: minusOne, E: `(1 - ${p})${over}`, I: `p${over}` }, rate: `${volume}beta*S*I` },
    { changes: { E: minusOne, I: one, R: 0 }, rate: `${volume}sigma*E` },
    { changes: { I: minusOne, R: one }, rate: `${volume}gamma*I` },
    ...['S', 'E', 'I', 'R'].map((name) => ({ changes: { [name]: minusOne }, rate: `${volume}mu*${name}` })),
  ];
  const reference = load({ ...base, equations });
  const arrows = (model: typeof reference) =>
    arrowsOf(model)
      .map(({ ends, isInfection }) => String([...ends, isInfection]))
      .sort();

  it.each([
    ['amounts', reactions(1, -1, '', '')],
    ['concentrations', reactions('1/V', '-1/V', 'V*', '/V')],
  ])('is the model of its equations: %s', (_, flows) => {
    const model = load({ ...base, flows });
    const result = r0(model);
    expect(result.r0).toBeCloseTo((0.6 * (0.3 + (0.7 * 0.25) / 0.26)) / 0.21, 9);
    expect(result.sensitivity.p).toBeCloseTo(r0(reference).sensitivity.p ?? NaN, 9);
    expect(rounded(theorems(model))).toEqual(rounded(theorems(reference)));
    expect(arrows(model)).toEqual(arrows(reference));
    const [own, expected] = [model, reference].map((each) => equilibria(each).equilibria);
    expect(own.map(({ stable }) => stable)).toEqual(expected.map(({ stable }) => stable));
    own.forEach(({ state }, k) => expect(state.I).toBeCloseTo(expected[k].state.I, 9));
    expect(problemsOf({ ...base, flows }).filter(([code]) => code !== 'unused-parameter')).toEqual([]);
  });

  it('pairs lone changes into transfers, as it pairs the terms of equations', () => {
    const terms = {
      S: ['mu', '-beta*S*I', '-mu*S'],
      E: ['beta*S*I', '-(sigma + mu)*E'],
      I: ['sigma*E', '-(gamma + mu)*I'],
    };
    const flows = Object.entries({ ...terms, R: ['gamma*I', '-mu*R'] }).flatMap(([name, rates]) =>
      rates.map((rate) => ({ changes: { [name]: rate.startsWith('-') ? -1 : 1 }, rate: rate.replace(/^-/, '') })),
    );
    expect(r0(load({ ...base, flows })).r0).toBeCloseTo((0.6 * 0.25) / 0.26 / 0.21, 9);
  });

  it('is warned of fractions that do not add up', () => {
    const parameters = { ...base.parameters, q: 0.1, V: undefined };
    expect(problemsOf({ ...base, parameters, flows: reactions(1, -1, '', '', 'q') })).toEqual([
      ['mismatched-transfer', 'beta*S*I'],
    ]);
  });

  it('has the R0 of a held time, and of a delay', () => {
    const sir = (change: string, rate: string, more = {}) =>
      load({
        parameters: { beta: 0.6, p: 0.5 },
        compartments: { S: 0.99, I: infected(0.01), R: 0 },
        flows: [
          { changes: { S: -1, I: change, R: `1 - ${change}` }, rate },
          { changes: { I: -1, R: 1 }, rate: '0.1*I' },
        ],
        ...more,
      });
    const switched = sir('p', 'beta*S*I', { events: { variant: { at: 2, set: { p: 0.75 } } } });
    expect(r0(switched, { at: 3 }).r0).toBeCloseTo(4.5, 9);
    expect(r0(sir('p', 'beta*S*delay(I, 1)')).r0).toBeCloseTo(3, 9);
  });
});

describe('changes with indices', () => {
  const base = {
    indices: { i: 3, j: 'i' },
    parameters: { 'p[i]': [0.2, 0.5, 0.7], beta: 0.4, g: 0.1, c: 2 },
    compartments: { 'S[i]': 0.3, 'I[i]': infected(0.01), 'A[i]': infected(0) },
    controls: { u: { cost: 'u^2' } },
    objective: { running: 'sum(i, I[i])' },
  };
  const force = '(1 - u)*beta*S[i]*sum(j, I[j] + A[j])';
  const flows = [
    { changes: { 'S[i]': -1, 'I[i]': 'p[i]', 'A[i]': '1 - p[i]' }, rate: force },
    { changes: { 'I[i]': '-c', 'I[i+1]': 'c' }, rate: 'g*I[i]' },
    { changes: { 'I[i]': -1 }, rate: 'g*I[i]' },
    { changes: { 'A[i]': -2, 'A[j]': 1 }, rate: 'g*A[i]' },
  ];
  const equations = {
    'S[i]': `-${force}`,
    'I[i]': `p[i]*${force} + c*g*I[i-1] - (i < 3)*c*g*I[i] - g*I[i]`,
    'A[i]': `(1 - p[i])*${force} - 6*g*A[i] + g*sum(j, A[j])`,
  };

  it('stand once for each free index, drop ends beyond the range, and add up on one element', () => {
    const [own, expected] = [{ flows }, { equations }].map((each) => simulate(load({ ...base, ...each })).compartments);
    for (const name of Object.keys(expected)) expect(last(own[name])).toBeCloseTo(last(expected[name]) ?? NaN, 7);
  });

  it('are exported as arrays', async () => {
    const { files } = await exportModel(load({ ...base, flows }), { to: 'python' });
    expect(files[0]).toHaveProperty('text', expect.stringContaining('dI[1:3] += c*g*I[0:2]'));
  });

  it('are drawn with their indices', () => {
    const drawn = arrowsOf(load({ ...base, flows: flows.slice(0, 1) }));
    expect(drawn.map(({ ends }) => ends)).toEqual([
      ['S[i]', 'I[i]'],
      ['S[i]', 'A[i]'],
    ]);
    expect(printText(drawn[0].rate)).toContain('p[i]');
  });
});
