// What a script's text shows. test/exported/scripts.test.ts runs them.
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { fileNameFor, fileNameWarnings } from '../../../core/export/formats';
import { fillTemplate } from '../../../core/export/scripts/template';
import { exportScript, loadModel, ModelError } from '../../../core/index';

const awkward = loadModel(fs.readFileSync('test/fixtures/publishing/awkward.epi.json'));
/** x = exp(-k t). */
const DECAY = { time: { end: 2 }, parameters: { k: 1 }, compartments: { x: 1 }, equations: { x: '-k*x' } };
const modelOf = (changes = {}) => loadModel(JSON.stringify({ ...DECAY, ...changes }));
const renamedIn = (script) =>
  Array.from(script.replace(/\n[#%]/g, '').matchAll(/\b(\w+) as \1_[,.]/g), ([, name]) => name);
const numbersOf = (script, name) =>
  new RegExp(`\\b${name} (?:=|<-) ([^]*?)(?<![,.])\\n`)
    .exec(script)[1]
    .match(/NaN|nan|-?\d[\d.]*(e-?\d+)?/g)
    .map(Number);

describe.each([
  ['python', '#'],
  ['matlab', '%'],
  ['r', '#'],
])('a %s script', (to, mark) => {
  it("keeps the model's text inside comments", () => {
    const lines = exportScript(awkward, { to }).split(/\r|\n|\u2028/);
    const holding = lines.filter((line) => /quit\(|SystemExit|calc|[^ -~]/.test(line));
    expect(holding.length).toBeGreaterThan(3);
    for (const line of holding)
      expect(line.slice(0, line.indexOf(`${mark} `))).not.toMatch(/quit\(|SystemExit|calc|[^ -~]/);
    expect(lines.slice(0, 2).join()).not.toContain('coding');
  });

  it('refuses a jump on the state by name', () => {
    const model = modelOf({ equations: { x: '-u*if(x > 0.5, 2, k)' }, controls: { u: { cost: 'u^2' } } });
    expect(() => exportScript(model, { to })).toThrow(ModelError);
    expect(() => exportScript(model, { to })).toThrow('x > 0.5');
  });

  it("keeps nested ifs, and their adjoints, within MATLAB's 32 levels of brackets", () => {
    const monthly =
      Array.from({ length: 90 }, (_, k) => `if(t < ${k / 45}, ${k}*x^2, `).join('') + 'x' + ')'.repeat(90);
    const script = exportScript(modelOf({ equations: { x: `-u*${monthly}` }, controls: { u: { cost: 'u^2' } } }), {
      to,
    });
    let depth = 0;
    const depths = script
      .replaceAll(new RegExp(`${mark} .*`, 'g'), '')
      .match(/[()[\]{}]/g)
      .map((bracket) => (depth += '([{'.includes(bracket) ? 1 : -1));
    expect(Math.max(...depths)).toBeLessThanOrEqual(32);
  });

  // With x' = u and J = ∫ u^2/2 - x dt, the best control is u = 2 - t up to its bound of 1, and J = -7/6.
  it("holds Episweep's J, and its controls in few numbers", () => {
    const problem = { equations: { x: 'u' }, controls: { u: { cost: 'u^2/2' } }, objective: { running: '-x' } };
    const script = exportScript(modelOf({ ...problem, compartments: { x: 0 } }), { to });
    expect(numbersOf(script, 'EPISWEEP_J')[0]).toBeCloseTo(-7 / 6, 3);
    const [times, values] = ['times', 'values'].map((column) => numbersOf(script, `episweep_u_${column}`));
    expect([times[0], times.at(-1)]).toEqual([0, 2]);
    expect(times.length).toBeLessThan(40);
    for (const [row, time] of times.entries()) expect(values[row]).toBeCloseTo(Math.min(1, 2 - time), 1);
  });

  it.each([{}, { controls: { u: { cost: 'u^2' } } }])('is written without a J where Episweep fails', (changes) => {
    const model = modelOf({ equations: { x: 'x^2' }, objective: { running: 'x' }, ...changes });
    expect(numbersOf(exportScript(model, { to }), 'EPISWEEP_J')).toEqual([NaN]);
  });

  it("leaves no mark of the template, and keeps names that are only the solver's local variables", () => {
    const parameters = { k: 1, a: 1, b: 1, c: 1, h: 1, J: 1, size: 1, total: 1, beta: 1, gamma: 1 };
    const script = exportScript(modelOf({ parameters, controls: { u: { cost: 'u^2' } } }), { to });
    expect(script).not.toMatch(/[#%] @|Renamed/);
  });
});

it.each([
  ['python', ['int', 'len', 'range', 'zip', 'print', 'MARGIN']],
  ['r', ['cbind', 'forward', 'MARGIN']],
  ['matlab', ['choose', 'sqrt', 'MARGIN']],
])('renames what would hide a name that the %s script needs', (to, names) => {
  const parameters = Object.fromEntries(['k', ...names].map((name) => [name, 1]));
  expect(renamedIn(exportScript(modelOf({ parameters }), { to }))).toEqual(names);
});

it('reads a template with Windows line endings', () => {
  const template = ['a  # @one', 'b  # @!one', '# @if two', 'c', '# @end', '# @model', 'd', ''].join('\r\n');
  expect(fillTemplate(template, 'model', (need) => need === 'one')).toBe('a\nmodel\nd\n');
});

describe('the name of a MATLAB script', () => {
  it.each([
    ['main', 'main.m'],
    ['sir', 'sir.m'],
    ['tb-two age', 'tb_two_age.m'],
    ['2025', 'model_2025.m'],
    ['plot', 'plot_script.m'],
    ['end', 'end_script.m'],
    ['x'.repeat(70), `${'x'.repeat(63)}.m`],
  ])('for the model %s is %s', (stem, name) => {
    expect(fileNameFor(stem, 'matlab')).toBe(name);
    expect(fileNameWarnings(awkward, name, 'matlab')).toEqual([]);
  });

  it('is that of none of its functions', () => {
    const template = fs.readFileSync('core/export/scripts/script.m', 'utf8');
    const problem = { controls: { u: { cost: 'u^2' } }, constraints: { budget: { integral: 'u', max: 1 } } };
    const code = template + exportScript(modelOf(problem), { to: 'matlab' });
    const functions = Array.from(code.matchAll(/^function (?:.* = )?(\w+)\(/gm), ([, name]) => name);
    expect(functions).toContain('constraint_values');
    expect(functions.filter((name) => fileNameFor(name, 'matlab') === `${name}.m`)).toEqual([]);
  });

  it('gets a warning where the user chose one that MATLAB refuses', () => {
    expect(fileNameWarnings(awkward, 'tb-model.m', 'matlab')[0].message).toContain('"tb_model.m"');
    expect(fileNameWarnings(awkward, 'tb-model.py', 'python')).toEqual([]);
  });
});

describe('a script of a model with indices', () => {
  const groups = (count, changes = {}) =>
    modelOf({
      indices: { i: count, j: 'i' },
      parameters: { 'C[i,j]': '1/(i + j)', 'N[i]': 2, 'price[i]': '5*N[i]', 'price[2]': 7 },
      compartments: { 'S[i]': 1, 'I[i]': 0.1 },
      definitions: { 'force[i]': 'sum(j, C[i,j]*I[j]/N[j])' },
      equations: { 'S[i]': '-(force[i] + v[i])*S[i]', 'I[i]': 'force[i]*S[i]' },
      controls: { 'v[i]': { cost: 'price[i]*v[i]^2' } },
      objective: { running: 'sum(i, I[i])' },
      ...changes,
    });

  it.each([
    ['python', 'force = (C @ (I/N))', 'price = 5*N\nprice[1] = 7'],
    ['matlab', 'force = (par.C*(I./par.N));', 'par.price = 5.*par.N;\n  par.price(2) = 7;'],
    ['r', 'force <- drop(C %*% (I/N))', 'price <- 5*N\nprice[2] <- 7'],
  ])('has in %s a matrix product, an exception, and no more lines for more groups', (to, force, price) => {
    const [few, many] = [3, 9].map((count) => exportScript(groups(count), { to, set: { v: 0.1 } }));
    expect(many).toContain(force);
    expect(many).toContain(price);
    expect(many.split('\n')).toHaveLength(few.split('\n').length);
  });

  it('gives the law of a control by array, unless its elements are coupled', () => {
    expect(exportScript(groups(3), { to: 'python' })).toContain('#   v = S*lambda_S/(2*price)');
    const coupled = groups(3, { objective: { running: 'sum(i, I[i]) + sum(i, v[i])^2' } });
    expect(exportScript(coupled, { to: 'python' })).not.toContain('Zero where');
  });

  it('tells an element with a label from one at an index of the same name', () => {
    const model = modelOf({
      indices: { a: ['a', 'b'] },
      parameters: { 'w[a]': [2, 3] },
      compartments: { 'x[a]': 1 },
      equations: { 'x[a]': "(w[a] - w['a'])*x[a] - u" },
      controls: { u: { cost: 'u^2' } },
    });
    expect(exportScript(model, { to: 'python' })).toContain('dlambda_x = (w[0] - w)*lambda_x');
  });
});
