import katex from 'katex';
import { describe, expect, it } from 'vitest';
import { loadModel } from '../../../core/model/load';
import { derivationFor, LISTED } from '../../../core/report/views/derivation';

const flat = (blocks) => blocks.flatMap((block) => (block.kind === 'section' ? flat(block.blocks) : block));

function derivationOf(file, options = {}) {
  const model = loadModel(JSON.stringify({ time: { end: 1 }, ...file }));
  const blocks = flat(derivationFor('panel').render(model, { options, choices: {} }).blocks);
  const equations = blocks.filter(({ kind }) => kind === 'equation');
  for (const { latex } of equations) katex.renderToString(latex, { displayMode: true, strict: false });
  expect(new Set(equations.map(({ id }) => id)).size).toBe(equations.length);
  const byId = (id) => blocks.find((block) => block.id === id);
  return { byId, lines: (id) => byId(id).text.split('\n'), text: blocks.map(({ text }) => text).join('\n') };
}

const SIS = {
  indices: { i: ['child', 'adult', '65+'], j: 'i' },
  parameters: {
    'C[i,j]': [
      [3, 1, 0],
      [2, 4, 1],
      [1, 1, 2],
    ],
    gamma: 1,
    'c[i]': [1, 2, 3],
  },
  compartments: { 'S[i]': 1, 'I[i]': 0.1 },
  definitions: { 'force[i]': 'sum(j, C[i,j]*I[j])' },
  flows: [
    { from: 'S[i]', to: 'I[i]', rate: 'force[i]*S[i]' },
    { from: 'I[i]', to: 'S[i]', rate: '(gamma + u[i])*I[i]' },
  ],
  controls: { 'u[i]': { cost: 'c[i]*u[i]^2' } },
  objective: { running: 'sum(i, I[i])' },
};
const withInfection = (rate) => ({ ...SIS, flows: [{ ...SIS.flows[0], rate }, SIS.flows[1]] });

describe('the derivation of a model with indices', () => {
  it('has the transposed sum in the adjoint equation, and one law for an array of controls', () => {
    const { lines, byId } = derivationOf(SIS);
    expect(lines('adjoints')).toEqual([
      'd adjoint(S[i])/dt = (adjoint(S[i]) - adjoint(I[i]))*force[i]',
      'd adjoint(I[i])/dt = -1 + (adjoint(I[i]) - adjoint(S[i]))*(gamma + u[i]) + sum(j, (adjoint(S[j]) - adjoint(I[j]))*C[j,i]*S[j])',
    ]);
    expect(byId('adjoints').latex).toContain(String.raw`\sum_{j} (\lambda_{S_{j}} - \lambda_{I_{j}}) C_{j,i} S_{j}`);
    expect(lines('control-u[i]')[1]).toBe('u[i]* = min(1, max(0, (adjoint(I[i]) - adjoint(S[i]))*I[i]/(2*c[i])))');
  });

  it('writes a chain of stages by cases, and joins those that one formula serves', () => {
    const flows = [
      { to: 'E[1]', rate: 'b' },
      { from: 'E[k]', to: 'E[k+1]', rate: 'a*E[k]' },
      { from: 'E[9]', rate: 'a*E[9]' },
    ];
    const { lines } = derivationOf({
      indices: { k: 9 },
      parameters: { a: 1, b: 2 },
      compartments: { 'E[k]': 1 },
      flows,
    });
    expect(lines('system')).toEqual(['d E[1]/dt = b - a*E[1]', 'd E[k]/dt = a*E[k-1] - a*E[k], for k = 2, ..., 9']);
  });

  it('brackets a sum that a factor or a power follows, and sets its limits under the Σ', () => {
    const { byId } = derivationOf({
      indices: SIS.indices,
      compartments: { 'x[i]': 1 },
      equations: { 'x[i]': 'sum(j, x[j])*x[i] - sum(j, x[j])^2' },
      flows: [{ from: 'x[i]', to: 'x[j]', rate: 'x[i]' }],
    });
    const { latex } = byId('system');
    expect(latex).toContain(String.raw`\left(\sum_{j} x_{j}\right) x_{i}`);
    expect(latex).toContain(String.raw`\left(\sum_{j} x_{j}\right)^{2}`);
    expect(latex).toContain(String.raw`\sum_{j \ne i} (x_{j} - x_{i})`);
  });

  it('gives an array of constraints its multipliers, and tabulates limits that differ', () => {
    const constraints = { total: { integral: 'sum(i, u[i])', max: 1 }, 'end[i]': { final: 'I[i]^2', max: [1, 2, 3] } };
    const { text, byId } = derivationOf({ ...SIS, constraints });
    expect(text).toContain('adjoint(I[i]) at the end = 2*multiplier(2)[i]*I[i]');
    expect(byId('transversality').latex).toContain(String.raw`\nu_{2,i}`);
    expect(byId('limits-by-i').rows.map(([label, { text: limit }]) => `${label} ${limit}`)).toEqual([
      'child 1',
      'adult 2',
      '65+ 3',
    ]);
  });

  it('leaves out an element that is held, and follows a policy through the chain rule', () => {
    expect(derivationOf(SIS, { set: { 'u[child]': 0.5 } }).text).toContain('0 <= u[i] <= 1, for i = adult, 65+');
    const controls = { ...SIS.controls, 'w[i]': { baseline: 0 } };
    const strategies = { feedback: { controls: ['w'], fixed: { 'u[i]': 'I[i]/2' } } };
    const { text } = derivationOf(
      { ...withInfection('(1 - w[i])*force[i]*S[i]'), controls, strategies },
      { strategy: 'feedback' },
    );
    expect(text).toContain('u[i] = I[i]/2');
    expect(text).not.toContain(LISTED.conditions);
  });

  it('gives no closed form where a sum holds the control itself', () => {
    const { text } = derivationOf(withInfection('(1 - u[i])*S[i]*sum(j, (1 - u[j])*C[i,j]*I[j])'));
    expect(text).toContain('We give no closed form');
    expect(text).toContain('holds other elements of u too');
    expect(text).not.toContain('u[i]* =');
  });

  it('has one condition for an array of constants to choose', () => {
    const parameters = { ...SIS.parameters, 'p[i]': { value: 0.1, min: 0, max: 1 } };
    const compartments = { ...SIS.compartments, 'S[i]': '1 - p[i]' };
    const { lines } = derivationOf({ ...SIS, parameters, compartments, choose: ['p'] });
    expect(lines('chosen-p[i]')).toEqual(['dJ/dp[i] = (-adjoint(S[i])) at the start']);
  });

  it('lists the elements, and says so, where an array is defined from itself', () => {
    const { text, lines } = derivationOf({ ...SIS, definitions: { 'force[i]': 'force[i-1] + I[i]' } });
    expect(text).toContain(LISTED.conditions);
    expect(lines('system')).toHaveLength(2);
    expect(lines('adjoints')).toHaveLength(6);
  });
});
