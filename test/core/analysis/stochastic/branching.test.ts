import { describe, expect, it } from 'vitest';
import { branchingOf } from '../../../../core/analysis/stochastic/branching';
import { createScenario } from '../../../../core/model/scenario';
import { extinctionChances } from '../../../../core/numerics/extinction';
import { reactionsOf } from '../../../../core/stochastic/reactions';
import { modelOf } from '../reproduction/models';

const P = { beta: 0.5, g: 0.2, s: 0.25, mu: 0.05, m: 0.125, c: 0.15, N: 100, L: 20 };
const { beta, g, s, mu, m, c } = P;
const SIR = { S: 'N - 3', 'I*': 3, R: 0 };
const sir = (incidence = 'beta*S*I/N', rest = {}) =>
  modelOf(
    P,
    SIR,
    [
      ['S', 'I', incidence],
      ['I', 'R', 'g*I'],
    ],
    rest,
  );
const near = (value) => expect.closeTo(value, 12);

function branching(model, options = {}) {
  const scenario = createScenario(model, options);
  return branchingOf(scenario, reactionsOf(scenario));
}

describe('the branching process', () => {
  it.each([0.5, 0.999999, 1, 1 + 1e-9, 1.000001, 2.5, 1e6])("gives Whittle's (1/R0)^n at R0 = %d", (r0) => {
    expect(branching(sir(), { set: { beta: r0 * g } }).branching).toEqual(near(Math.min(1, 1 / r0) ** 3));
  });

  it.each(['beta*S*I/(S + I + R)', 'S*(1 - exp(-beta*I/N))', 'if(I > 0, beta*S*I/N, 0)', 'beta*(N - I - R)*I/N'])(
    'takes the slope of %s',
    (incidence) => expect(branching(sir(incidence)).branching).toEqual(near((g / beta) ** 3)),
  );

  it('lets the latent die, and starts from the disease-free state', () => {
    const equations = { S: 'L - beta*S*I/N - mu*S', E: 'beta*S*I/N - (s + mu)*E', I: 's*E - (g + mu)*I' };
    const found = branching(modelOf(P, { S: 50, 'E*': 2, 'I*': 1 }, equations));
    const I = ((s + mu) * (g + mu)) / (4 * beta * s);
    const E = (mu + s * I) / (s + mu);
    expect(found).toMatchObject({ branching: near(E * E * I), branchingByCompartment: { E: near(E), I: near(I) } });
    expect(found.branchingNote).toContain('"S" is 400');
  });

  it("gives Bartlett's chances for hosts and vectors", () => {
    const equations = { I: 'beta*Z*(N - I)/N - g*I', Z: 'c*I*(3*N - Z)/N - m*Z' };
    const [a, b] = [3 * c, beta];
    expect(branching(modelOf(P, { 'I*': 1, 'Z*': 0 }, equations)).branchingByCompartment).toEqual({
      I: near((g * (b + m)) / (b * (a + g))),
      Z: near((m * (a + g)) / (a * (b + m))),
    });
  });

  it('takes a reservoir as a type, and tells shedding from a burst', () => {
    const cholera = (...flows) =>
      modelOf(P, { S: 99, 'I*': 1, W: { initial: 0, reservoir: true } }, [], {
        flows: [{ from: 'S', to: 'I', rate: 'beta*S*W/N' }, { from: 'W', rate: 'm*W' }, ...flows],
      });
    const shed = cholera({ to: 'W', rate: '2*g*I' }, { from: 'I', rate: 'g*I' });
    expect(branching(shed).branching).toEqual(near((beta + m) / (3 * beta)));
    // q = w², and (β + m)·w = m + β·w³ without its root at 1 is w² + w = m/β.
    const w = (Math.sqrt(1 + (4 * m) / beta) - 1) / 2;
    expect(branching(cholera({ changes: { I: -1, W: 2 }, rate: 'g*I' })).branching).toEqual(near(w * w));
  });

  it('lets a patch below its threshold seed one above it', () => {
    const flows = [
      ['', 'A', 'mu*A'],
      ['A', '', 'g*A'],
      ['A', 'B', 'm*A'],
      ['', 'B', 'beta*B'],
      ['B', '', 'g*B'],
    ];
    const total = mu + g + m;
    const A = (total - Math.sqrt(total ** 2 - 4 * mu * (g + (m * g) / beta))) / (2 * mu);
    expect(branching(modelOf(P, { 'A*': 1, 'B*': 0 }, flows)).branching).toEqual(near(A));
  });

  it('counts a carrier for life as no extinction', () => {
    const flows = [
      ['I', 'C', 'm*I'],
      ['I', '', 'g*I'],
    ];
    const { branchingByCompartment } = branching(modelOf(P, { 'I*': 1, 'C*': 0 }, flows));
    expect(branchingByCompartment).toEqual({ I: near(g / (g + m)), C: 0 });
  });

  it('is exact for a chain of critical types, and for two that only pass into each other', () => {
    const fate = (chance, ...offspring) => ({ chance, offspring: new Map(offspring) });
    const chain = [0, 1, 2].map((i) => [fate(0.5), fate(0.5, [i, 2], ...(i < 2 ? [[i + 1, 1]] : []))]);
    expect(extinctionChances(chain)).toEqual([1, 1, 1]);
    expect(extinctionChances([[fate(1, [1, 1])], [fate(1, [0, 1])]])).toEqual([0, 0]);
  });

  it("holds controls at their baseline or the strategy's level", () => {
    const model = sir('(1 - u)*beta*S*I/N', {
      controls: { u: { max: 1 } },
      strategies: { half: { fixed: { u: 0.5 } } },
    });
    expect(branching(model).branching).toEqual(near(0.4 ** 3));
    expect(branching(model, { strategy: 'half' }).branching).toEqual(near(0.8 ** 3));
  });

  it.each([
    ['No compartment', modelOf(P, { X: 3 }, { X: '-g*X' })],
    ['vary in time', sir('beta*exp(-t)*S*I/N')],
    ['outside', sir('beta*S*(I + 0.01)/N')],
    ['independently', sir('beta*S*sqrt(I)/N')],
    ['"lockdown"', sir(undefined, { events: { lockdown: { at: 5, set: { beta: 0.1 } } } })],
    ['"E"', modelOf(P, { S: 99, E: 0, 'I*': 1 }, { S: '-beta*S*I/N', E: 'beta*S*I/N - s*E', I: 's*E - g*I' })],
    ['no disease-free', modelOf(P, { S: 99, 'I*': 1 }, { S: 'L - beta*S*I', I: 'beta*S*I - g*I' })],
    ['whole', modelOf(P, { 'I*': 1 }, [], { flows: [{ changes: { I: -0.5 }, rate: 'g*I' }] })],
  ])('is null with a note that says %s', (words, model) => {
    expect(branching(model)).toEqual({ branching: null, branchingNote: expect.stringContaining(words) });
  });

  const lockdown = (when, others = {}) =>
    sir(undefined, { events: { lockdown: { when, set: { beta: 0.1 } }, ...others } });

  it.each(['I > 50', 'I/(S + I + R) > 0.4', 'R >= 30', 'S < N/2'])('is that before a trigger at %s', (when) => {
    const reopen = { when: 'I < 40', atStart: false, set: { beta: 0.5 } };
    expect(branching(lockdown(when, { reopen }))).toMatchObject({
      branching: near(0.4 ** 3),
      branchingNote: expect.stringMatching(/before any trigger.*"lockdown" and "reopen"/),
    });
  });

  it.each(['I > 5', 'I < 50', 'I < 1', 'R >= 2', 'S < 90', 't > 5', 'I > 50 - t'])('is null under %s', (when) => {
    expect(branching(lockdown(when))).toEqual({
      branching: null,
      branchingNote: expect.stringContaining('"lockdown"'),
    });
  });

  it("is null where another event moves a trigger's threshold", () => {
    const model = lockdown('I > 3*L', { alert: { at: 1, set: { L: 1 } } });
    expect(branching(model)).toEqual({ branching: null, branchingNote: expect.stringContaining('"alert"') });
  });

  it('ignores an event that is not due in the run', () => {
    const model = sir(undefined, { events: { late: { at: 500, set: { beta: 0.1 } } } });
    expect(branching(model).branching).toEqual(near(0.4 ** 3));
  });
});

it('says so where nobody is infected at the start', () => {
  const scenario = createScenario(sir(), { set: { I: 0 } });
  expect(branchingOf(scenario, reactionsOf(scenario)).branchingNote).toContain('Nobody is infected at the start');
});
