import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { exportScript, loadModel, simulate } from '../../core/index';
import { printed, RUNNERS, runScript } from './run';

const TOLERANCE = 1e-3;
const LABELS = ['0-4', "d'Ivoire", '"[5, 9)" $%', 'a\u2028b\\n'];

/** Three indices, travel, ageing, parts of an index, exceptions, recursion, series, 0/0 and names that are taken. */
const AWKWARD = {
  time: { start: 0.4, end: 0.5 },
  indices: { a: LABELS, b: 'a', p: ['x', 'y', 'z'], q: 'p', lambda: 2, one: 1, ends: ['z', 'x'] },
  parameters: {
    i: 0.5,
    'gamma[a]': [0.1, 0.2, 0.3, 0.4],
    'sum[a]': 'sum[a-1] + gamma[a]',
    'C[a,b]': '1/(a + 2*b)',
    'C[a,a]': 'gamma[a]',
    'C[2,3]': 0.7,
    'travel[p,q]': [
      [9, 0.1, 0.2],
      [0.3, 9, 0.4],
      [0.5, 0.6, 9],
    ],
    'distance[p,q]': 'abs(p - q)',
    'N[p]': [0, 2, 3],
    'beta[p]': { file: 'beta.csv', time: 'day', by: 'place', column: 'rate' },
    'births[a]': {
      table: [
        [0, 'gamma[a]'],
        [1, 'gamma[a+1]'],
      ],
    },
  },
  compartments: { 'S[a,p,lambda]': 'a + p/lambda', 'I[p,a]': 'S[a,p,2]/10', 'zeros[one]': 1, R: 0 },
  definitions: { 'force[a,p]': 'beta[p]*sum(b, C[a,b]*I[p,b])*if(N[p] > 0, I[p,1]/N[p], i)' },
  equations: { 'zeros[one]': 'sum(p, q, (p != q)*I[q,4]/(distance[p,q]*R + distance[p,q])) - zeros[one]' },
  flows: [
    { to: 'S[a,x,1]', rate: 'if(a == 1, 2, births[a])*(1 + S[a+1,y,2] - S[a-1,y,2]/2)' },
    { from: 'S[a,p,lambda]', to: 'I[p,a]', rate: 'force[a,p]*S[a,p,lambda]' },
    { from: 'S[a,p,lambda]', to: 'S[a,q,lambda]', rate: 'travel[p,q]*S[a,p,lambda]' },
    { from: 'I[p,a]', to: 'I[p,a+1]', rate: 'sum[a]*I[p,a]' },
    { from: 'I[ends,a]', to: 'R', rate: 'ends*min(gamma[a], I[ends,a])' },
  ],
};
const BETA = 'day,place,rate\n0,x,0.1\n0,y,0.2\n0,z,0.3\n1,x,0.4\n1,y,0.1\n1,z,0.2\n';

describe.each(Object.keys(RUNNERS))('the %s script of a model with indices', (to) => {
  it('runs as the flat model does, and names each element', async () => {
    const model = loadModel(JSON.stringify(AWKWARD), { files: { 'beta.csv': BETA } });
    const options = { set: { 'gamma[0-4]': 0.15 } };
    const script = exportScript(model, { ...options, to });
    expect(script).toContain('_labels');
    const { status, output } = await runScript(to, script.replace(/(FIRST_STEPS \S+) 200/, '$1 1'));
    expect(status, output).toBe(0);
    const lines = output.split('\n').map((line) => line.split(' at the end: '));
    const found = new Map(lines.map(([name, value]) => [name, Number(value)]));
    for (const [name, values] of Object.entries(simulate(model, options).compartments))
      expect(found.get(name), `${name}\n${output}`).toBeCloseTo(values.at(-1), 4);
  });

  // x[i,k] = k·∫u[i,k] dt is worth w = 3, 2, 1, since c adds x up over i. A free control is then constant: u = w·k/2.
  // The budget holds u[1,2] to 2, the cap holds u[1,1] to 1, and the strategy fixes u[3,1] at 0.
  it('optimises through a recursion, with arrays of constraints and a parameter for each word of the solver', async () => {
    const words = fs
      .readFileSync(`core/export/scripts/script${path.extname(RUNNERS[to][2])}`, 'utf8')
      .match(/\b[A-Za-z]\w*/g);
    const names = words.filter((word) => !/^(t|x|u|c|i|k|pi|and|or|not)$/.test(word));
    const model = loadModel(
      JSON.stringify({
        time: { end: 1 },
        indices: { i: 3, k: 2 },
        parameters: Object.fromEntries(names.map((name) => [name, 7])),
        compartments: { 'x[i,k]': 0 },
        definitions: { 'c[i,k]': 'c[i-1,k] + x[i,k]' },
        equations: { 'x[i,k]': 'k*u[i,k]' },
        controls: { 'u[i,k]': { max: 5, cost: 'u[i,k]^2' } },
        objective: { terminal: '-sum(i, k, c[i,k])' },
        constraints: {
          'cap[i]': { always: 'u[i,1]', max: [1, 4, 4] },
          'budget[i]': { integral: 'u[i,2]', max: 'i + 1' },
        },
        strategies: { most: { controls: ['u[1,k]', 'u[2,k]', 'u[3,2]'] } },
      }),
    );
    const cost = (gain, u) => u ** 2 - gain * u;
    const expected = cost(3, 1) + cost(6, 2) + cost(2, 1) + cost(4, 2) + cost(2, 1);
    // Without Episweep's controls, the script must find them by its own gradient.
    const script = exportScript(model, { to, strategy: 'most' }).replace('rows_lookup(t, times, levels)', '0*$&');
    const { status, output } = await runScript(to, script.replace(/(FIRST_STEPS \S+) 50/, '$1 2'));
    expect(status, output).toBe(0);
    expect(Math.abs(printed(output, 'J =') / expected - 1), output).toBeLessThan(TOLERANCE);
  });
});
