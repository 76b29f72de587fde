import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { evaluate, evaluateAll } from '../../../core/expression/evaluate';
import { loadModel } from '../../../core/model/load';
import { createScenario } from '../../../core/model/scenario';
import { createRandom } from '../../../core/numerics/sampling';
import { reactionsOf } from '../../../core/stochastic/reactions';
import { loadExample } from '../../fixtures/examples';
import { modelOf } from '../analysis/reproduction/models';

const P = { beta: 0.002, g: 0.2, s: 0.25, p: 0.3, u: 0.1, b: 0.5, d: 0.1, mu: 0.02, K: 500, D: 0.05, V: 4, n: 20 };
const SIR = { S: 95, 'I*': 5, R: 0 };
const SIR_EQUATIONS = { S: '-beta*S*I', I: 'beta*S*I - g*I', R: 'g*I' };
const SEIR_FLOWS = [
  ['S', 'E', '(1 - p)*beta*S*I'],
  ['S', 'I', 'p*beta*S*I'],
  ['E', 'I', 's*E'],
  ['I', '', '(g + d)*I'],
];
const withFlows = (compartments, flows, rest = {}) => modelOf(P, compartments, [], { flows, ...rest });

const valuesAt = ({ system, valueOf }, state) => {
  const levels = new Map(system.states.map((name, i) => [name, state[i]]));
  return (name) => levels.get(name) ?? valueOf(name);
};

/** At states that the reactions reach: changes × rates is the derivative, no rate is negative, and an empty source gives nothing. */
function expectSound(scenario, states = 20) {
  const { reactions, initial } = reactionsOf(scenario);
  const { compartments } = scenario.model;
  const exprs = reactions.map(({ rate }) => rate);
  const changes = reactions.map((each) => [...each.changes].map(([i, c]) => [i, evaluate(c, scenario.valueOf)]));
  const [state, random] = [initial.slice(), createRandom(1)];
  for (let k = 0; k < states; k++) {
    const at = valuesAt(scenario, state);
    const rates = evaluateAll(exprs, at);
    expect(Math.min(...rates)).toBeGreaterThanOrEqual(0);
    const [drift, size] = [0, 1].map(() => compartments.map(() => 0));
    changes.forEach((own, r) =>
      own.forEach(([i, c]) => ((drift[i] += c * rates[r]), (size[i] += Math.abs(c * rates[r])))),
    );
    const derivatives = evaluateAll(
      compartments.map(({ derivative }) => derivative),
      at,
    );
    expect(derivatives.filter((value, i) => !(Math.abs(value - drift[i]) <= 1e-10 * size[i] + 1e-12))).toEqual([]);
    const possible = changes.filter((_, r) => rates[r] > 0);
    for (const [i, c] of possible[Math.floor(random() * possible.length)] ?? []) state[i] += c;
  }
  const taking = changes.slice(0, 60).flatMap((own, r) => own.flatMap(([i, c]) => (c < 0 ? [[r, i]] : [])));
  const emptied = (i) =>
    valuesAt(
      scenario,
      initial.map((x, k) => (k === i ? 0 : x + 1)),
    );
  expect(taking.filter(([r, i]) => evaluate(exprs[r], emptied(i)) !== 0)).toEqual([]);
}

function read(model) {
  const scenario = createScenario(model);
  expectSound(scenario);
  const { reactions, initial, findings } = reactionsOf(scenario);
  return {
    names: reactions.map(({ name, isInfection }) => name + (isInfection ? '*' : '')).sort(),
    rateOf: (name, state = initial) =>
      evaluate(reactions.find((each) => each.name === name).rate, valuesAt(scenario, state)),
    codes: findings.map(({ problem }) => problem.code),
    messages: findings.map(({ problem }) => problem.message).join('\n'),
    places: findings.map(({ range }) => model.text.slice(range.start, range.end)),
    initial: [...initial],
  };
}

function refusalOf(model) {
  try {
    reactionsOf(createScenario(model));
  } catch (error) {
    return error.diagnostics[0].code;
  }
}

describe('the examples', () => {
  const names = fs.readdirSync('examples').flatMap((file) => /^(.*)\.epi\.json$/.exec(file)?.[1] ?? []);
  it.each(names.filter((name) => !name.startsWith('delayed')))('%s has sound reactions, or is in fractions', (name) => {
    const scenario = createScenario(loadExample(name));
    if (Math.max(...scenario.initial) <= 1) expect(() => reactionsOf(scenario)).toThrow(/fractions/);
    else expectSound(scenario, 3);
  });
});

describe('ordinary models, without a warning', () => {
  it.each([
    ['a loss and its gain', SIR, SIR_EQUATIONS, ['I → R', 'S → I*']],
    ['a factored equation', SIR, { ...SIR_EQUATIONS, I: 'I*(beta*S - g)' }, ['I → R', 'S → I*']],
    [
      'fractions of a flow',
      { S: 95, 'E*': 0, 'I*': 5, 'A*': 0 },
      { S: '-(1 - u)*beta*S*I', E: '(1 - u)*beta*S*I - s*E', I: 'p*s*E - g*I', A: '(1 - p)*s*E - g*A' },
      ['A →', 'E → A', 'E → I', 'I →', 'S → E*'],
    ],
    ['susceptibles without a name', { 'I*': 5 }, { I: 'beta*(K - I)*I - g*I' }, ['I →', '→ I*']],
    [
      'the recovered without a name',
      { S: 400, 'I*': 5 },
      { S: '-beta*S*I + d*(K - S - I)', I: 'beta*S*I - g*I' },
      ['I →', 'S → I*', '→ S'],
    ],
    [
      'infected newborns',
      { S: 500, 'I*': 5 },
      { S: 'mu*K - p*mu*I - beta*S*I - mu*S', I: 'p*mu*I + beta*S*I - (g + mu)*I' },
      ['I →', 'S →', 'S → I*', '→ I*', '→ S'],
    ],
    ['pairs whose singles have no name', { X: 0 }, [['', 'X', 'u*(100 - 2*X)*(99 - 2*X)']], ['→ X']],
    ['births and deaths', { X: 10 }, { X: 'b*X - d*X' }, ['X →', '→ X']],
    [
      'a remainder that dies',
      { X: 10, Y: 0 },
      [
        ['X', 'Y', 'd*X'],
        ['X', '', '(b - d)*X'],
      ],
      ['X →', 'X → Y'],
    ],
    [
      'a limit on beds',
      { 'I*': 50, H: 0 },
      [
        ['I', 'H', 'g*I*(1 - H/n)'],
        ['H', '', 'g*H'],
      ],
      ['H →', 'I → H'],
    ],
  ])('%s', (_, compartments, dynamics, names) => {
    expect(read(modelOf(P, compartments, dynamics))).toMatchObject({ names, codes: [] });
  });

  it('takes changes as written, and knows their infections', () => {
    const flows = [
      { changes: { S: -1, I: 1 }, rate: 'beta*S*W' },
      { changes: { I: -1, W: 'n' }, rate: 'd*I' },
      { changes: { S: -2, R: 1 }, rate: 'u*S*(S - 1)/2' },
    ];
    const model = withFlows({ ...SIR, W: { initial: 3, reservoir: true } }, flows);
    expect(read(model)).toMatchObject({ names: ['2 S → R', 'I → 20 W', 'S → I*'], codes: [] });
  });

  it('follows newInfections', () => {
    const model = modelOf(P, { S: 95, 'E*': 0, 'I*': 5 }, SEIR_FLOWS, { newInfections: { I: 's*E' } });
    expect(read(model).names).toEqual(['E → I*', 'I →', 'S → E', 'S → I']);
  });

  it('keeps the name of a derived parameter that an event sets', () => {
    const events = { faster: { at: 5, set: { k: 1 } } };
    const model = modelOf(
      { ...P, k: '2*g' },
      SIR,
      { ...SIR_EQUATIONS, I: 'beta*S*I - (k + d)*I', R: 'k*I' },
      { events },
    );
    const scenario = createScenario(model);
    const rates = reactionsOf(scenario).reactions.filter(({ name }) => name.startsWith('I'));
    const after = (name) => (name === 'k' ? 1 : scenario.valueOf(name));
    expect(rates.map(({ rate }) => evaluate(rate, after))).toEqual([5, 0.5]);
  });
});

describe('counters', () => {
  const SEIC = { S: 95, 'E*': 2, 'I*': 5, C: 0 };
  const counting = (rate) => read(modelOf(P, SEIC, SEIR_FLOWS, { equations: { C: rate } }));

  it('move with the flow that they copy', () => {
    const model = modelOf(P, { ...SIR, C: 0 }, { ...SIR_EQUATIONS, C: 'beta*S*I' });
    expect(read(model)).toMatchObject({ names: ['I → R', 'S → I + C*'], codes: [] });
  });

  it.each([
    ['beta*S*I', ['E → I', 'I →', 'S → E + C*', 'S → I + C*']],
    ['s*E + p*beta*S*I', ['E → I + C', 'I →', 'S → E*', 'S → I + C*']],
    ['(1 - p)*beta*S*I', ['E → I', 'I →', 'S → E + C*', 'S → I*']],
    ['d*I', ['E → I', 'I →', 'I → C', 'S → E*', 'S → I*']],
  ])('at %s do so as an equation or as a flow', (rate, names) => {
    expect(counting(rate)).toMatchObject({ names, codes: [] });
    expect(read(modelOf(P, SEIC, [...SEIR_FLOWS, ['', 'C', rate]]))).toMatchObject({ names, codes: [] });
  });

  it('stay apart where their changes are given', () => {
    const flows = [
      { from: 'X', rate: 'g*X' },
      { changes: { C: 1 }, rate: 'g*X' },
    ];
    expect(read(withFlows({ X: 10, C: 0 }, flows))).toMatchObject({ names: ['X →', '→ C'], codes: [] });
  });

  it('count a fraction by chance, and a multiple by weight', () => {
    const reported = counting('u*s*E');
    expect(reported.codes).toEqual(['unsettled-reaction']);
    expect(reported.rateOf('E → I + C')).toBeCloseTo(P.u * P.s * 2, 14);
    expect(counting('n*s*E').names).toContain('E → I + 20 C');
  });

  it('say where it is not certain what they copy', () => {
    const declared = read(modelOf(P, SEIC, [...SEIR_FLOWS, ['', 'C', 'u*s*E']]));
    expect(declared.names).toContain('→ C');
    expect(declared.messages).toContain('may count the flow E → I');
    expect(read(modelOf(P, SEIC, [...SEIR_FLOWS, ['E', 'S', 's*E'], ['', 'C', 's*E']])).codes).toEqual([
      'unsettled-reaction',
    ]);
    expect(counting('I').codes).toEqual(['not-a-count']);
  });
});

describe('rates that do not settle the reactions', () => {
  it.each([
    ['(b - d)*X', { '→ X': 5, 'X →': 1 }],
    ['r*X', { '→ X': 5, 'X →': 1 }],
    ['b*X*(1 - X/K)', { '→ X': 5, 'X →': 0.1 }],
    ['b*X - b*X', { '→ X': 5, 'X →': 5 }],
  ])('%s is births and deaths, and the warning has flows that load without it', (rate, rates) => {
    const parameters = { ...P, r: 'b - d' };
    const found = read(modelOf(parameters, { X: 10 }, { X: rate }));
    expect(found).toMatchObject({ codes: ['net-rate'], places: [rate] });
    const flows = JSON.parse(`[${/\{.*\}/.exec(found.messages)[0]}]`);
    const settled = read(loadModel(JSON.stringify({ time: { end: 1 }, parameters, compartments: { X: 10 }, flows })));
    expect(settled.codes).toEqual([]);
    for (const [name, value] of Object.entries(rates))
      for (const { rateOf } of [found, settled]) expect(rateOf(name)).toBeCloseTo(value, 12);
  });

  it.each([
    ['mu*N - beta*S*I - mu*S', '→ S'],
    ['mu*(N - S) - beta*S*I', 'R → S'],
  ])('births that replace deaths in %s', (S, name) => {
    const equations = { S, I: 'beta*S*I - (g + mu)*I', R: 'g*I - mu*R' };
    const found = read(modelOf(P, SIR, equations, { definitions: { N: 'S + I + R' } }));
    expect(found.codes).toEqual(['net-rate']);
    expect(found.names).toContain(name);
  });

  it.each([
    ['b*(1 + 0.1*sin(t)) - d', {}, ['net-rate']],
    ['b - d', { cull: { at: 2, set: { r: 0.1 } } }, ['net-rate']],
    ['b - d*cos(t)', {}, []],
    ['b - b*u*exp(-t)', {}, []],
    ['1 - u*exp(-t)', {}, []],
  ])('growth at r = %s, which keeps its name', (r, events, codes) => {
    for (const rates of [{ X: 'r*X' }, [['', 'X', 'r*X']]]) {
      const found = read(modelOf({ ...P, r }, { X: 10 }, rates, { events }));
      expect(found.codes).toEqual(codes);
      expect(found.messages.includes('{"from": "X", "rate": "d*X"}')).toBe(codes.length > 0);
    }
  });

  it.each([
    ['n*d*I - g*W', true],
    ['n*I - g*W', false],
    ['p*d*I - g*W', false],
  ])('a reservoir at %s may be filled by bursts: %s', (W, isOpen) => {
    const equations = { S: '-beta*S*W', I: 'beta*S*W - (d + mu)*I', W };
    const found = read(modelOf(P, { S: 95, 'I*': 5, W: { initial: 3, reservoir: true } }, equations));
    expect(found.messages.includes('{"changes": {"I": -1, "W": "n"}, "rate": "d*I"}')).toBe(isOpen);
    expect(found.codes.includes('unsettled-reaction')).toBe(isOpen);
  });

  it('net migration is travel both ways in equations, and one reaction as a flow', () => {
    const towns = { X: 30, Y: 10 };
    const split = read(modelOf(P, towns, { X: 'D*(Y - X)', Y: 'D*(X - Y)' }));
    const net = read(modelOf(P, towns, [['X', 'Y', 'D*(X - Y)']]));
    expect([split.rateOf('X → Y'), split.rateOf('Y → X')]).toEqual([1.5, 0.5]);
    expect([net.rateOf('X → Y'), net.rateOf('Y → X'), net.rateOf('Y → X', [10, 30])]).toEqual([1, 0, 1]);
    expect([...split.codes, ...net.codes]).toEqual(['net-rate', 'net-rate', 'net-rate']);
  });

  it.each(['(b - d)*X', '(d - b)*X', 'b*X*(1 - X/K)', 'b*cos(t)*X'])('a flow at %s', (rate) => {
    expect(read(modelOf(P, { X: 10 }, [['', 'X', rate]]))).toMatchObject({ codes: ['net-rate'] });
  });

  it('an inferred transfer, and a change of units', () => {
    const lump = modelOf({ ...P, k: 0.3 }, SIR, { ...SIR_EQUATIONS, I: 'beta*S*I - k*I' });
    expect(read(lump)).toMatchObject({ names: ['I →', 'I → R', 'S → I*'], codes: ['unsettled-reaction'] });
    const tanks = modelOf(P, { X: 30, Y: 10 }, { X: 'D*Y/V - D*X/V', Y: 'D*X/n - D*Y/n' });
    expect(read(tanks).messages).toContain('units differed');
  });

  it('a fixed number of doses stops when nobody is left', () => {
    const { codes, rateOf } = read(modelOf(P, { S: 100, R: 0 }, [['S', 'R', 'n']]));
    expect([codes, rateOf('S → R', [1, 0]), rateOf('S → R', [0, 1])]).toEqual([['empty-source'], 20, 0]);
    const pairs = read(withFlows({ X: 100 }, [{ changes: { X: -2 }, rate: 'u*X^2' }]));
    expect([pairs.rateOf('2 X →', [1]), pairs.rateOf('2 X →', [2])]).toEqual([0, 0.4]);
  });
});

describe('initial values', () => {
  const sir = (S, I, R) => modelOf({ ...P, N: 100 }, { S, 'I*': I, R }, SIR_EQUATIONS);

  it.each([
    [0.99, 0.01, 0],
    [1, 1e-6, 0],
    [99.9, 0.1, 0],
    [97.5, 2.5, 0],
    [5.2, 0.01, 0],
  ])('refuses %d, %d and %d', (...values) => expect(refusalOf(sir(...values))).toBe('fractions'));

  it('rounds, and keeps the total', () => {
    expect(read(sir(333.4, 333.3, 333.3)).initial).toEqual([334, 333, 333]);
    expect(read(sir('0.975*N', '0.025*N', 0))).toMatchObject({
      initial: [97, 3, 0],
      codes: ['rounded-initial', 'rounded-initial'],
    });
    expect(read(sir('0.93*N', '0.07*N', 0))).toMatchObject({ initial: [93, 7, 0], codes: [] });
  });

  it('leaves concentrations alone, and what nothing changes', () => {
    const model = withFlows({ X: 0.75, Y: 0.3 }, [{ changes: { X: '-1/V' }, rate: 'd*X*V*Y' }], {
      equations: { Y: '0' },
    });
    expect(read(model)).toMatchObject({ initial: [0.75, 0.3], codes: [] });
  });

  it('warns of a level, and refuses one that is below 1', () => {
    const aware = (M) => modelOf(P, { ...SIR, M }, { ...SIR_EQUATIONS, M: 'u*I - d*M' });
    expect(read(aware(0)).codes).toEqual(['not-a-count']);
    expect(refusalOf(aware(0.4))).toBe('not-a-count');
  });
});
