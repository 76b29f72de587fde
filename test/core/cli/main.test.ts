import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { afterAll, expect, test } from 'vitest';

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'episweep ü '));
afterAll(() => fs.rmSync(folder, { recursive: true }));

function saved(name, model) {
  const file = path.join(folder, name);
  fs.writeFileSync(file, JSON.stringify(model, null, 1));
  return file;
}
const episweep = (...args) => spawnSync(process.execPath, ['dist/cli.js', ...args], { encoding: 'utf8' });

const DECAY = {
  time: { end: 1 },
  parameters: { k: 1 },
  compartments: { x: 1 },
  equations: { x: '-k*x - u*x' },
  controls: { u: { cost: 'u^2' } },
};
const decay = saved('décroissance.epi.json', DECAY);

test('--set reaches the solver', () => {
  const { status, stdout } = episweep('simulate', decay, '--json', '--set', 'k=2', '--set', 'time.end=3');
  expect(status).toBe(0);
  expect(JSON.parse(stdout).compartments.x.at(-1)).toBeCloseTo(Math.exp(-6), 8);
});

test('a file is read beside its model, named in the provenance, and never overwritten', () => {
  const rates = path.join(folder, 'rates.csv');
  fs.writeFileSync(rates, 'b,2\na,1\n');
  const file = saved('rates.epi.json', {
    time: { end: 1 },
    indices: { i: ['a', 'b'] },
    parameters: { 'k[i]': { file: 'rates.csv' } },
    compartments: { 'x[i]': 1 },
    equations: { 'x[i]': '-k[i]*x[i]' },
  });
  expect(JSON.parse(episweep('simulate', file, '--json').stdout).compartments['x[b]'].at(-1)).toBeCloseTo(
    Math.exp(-2),
    8,
  );
  expect(episweep('export', file, '--to', 'python').stdout).toContain('takes values from "rates.csv"');
  expect(episweep('export', file, '--to', 'csv', '--out', rates).stderr).toContain("the model's data");
  fs.rmSync(rates);
  expect(episweep('check', file).stderr).toMatch(/:12:4: .*rates\.csv" cannot be read: there is no such file/);
});

test('the special functions, which the bundle loads late, give their values', () => {
  const model = { time: { end: 1 }, compartments: { x: 0 }, equations: { x: 'erf(1) + factorial(4)' } };
  const { stdout } = episweep('simulate', saved('special.epi.json', model), '--json');
  expect(JSON.parse(stdout).compartments.x.at(-1)).toBeCloseTo(24.8427007929, 8);
  const fitted = episweep('uncertainty', 'examples/boarding-school-forecast.epi.json', '--samples', '20', '--json');
  expect(JSON.parse(fitted.stdout).mean).toBeGreaterThan(0);
});

test('stochastic writes its statistics as CSV, and prints the rows that were asked for', () => {
  const file = saved('deaths.epi.json', {
    time: { end: 1 },
    compartments: { x: 9 },
    flows: [{ from: 'x', rate: 'x' }],
  });
  const out = path.join(folder, 'runs.csv');
  const { status, stdout } = episweep('stochastic', file, '--runs', '400', '--every', '0.5', '--out', out);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/t +x mean +x sd\n +0 +9 +0\n/)]);
  const [header, first, , last] = fs.readFileSync(out, 'utf8').trim().split(/\r?\n/);
  expect([header, first]).toEqual(['t,x mean,x sd,x 2.5%,x 25%,x median,x 75%,x 97.5%', '0,9,0,9,9,9,9,9']);
  expect(Number(last.split(',')[1])).toBeCloseTo(9 / Math.E, 0);
});

test('a faulty model exits 1 with its place, and check still prints its object', () => {
  const file = saved('faulty.epi.json', { ...DECAY, equations: { x: '-kk*x' } });
  const { status, stdout, stderr } = episweep('check', file, '--json');
  expect(status).toBe(1);
  expect(stderr).toBe(`${file}:12:10: "kk" is not declared. Did you mean "k"? [unknown-name]\n`);
  expect(JSON.parse(stdout)).toMatchObject({ claims: [], diagnostics: [{ severity: 'error', line: 12, column: 10 }] });
});

test('an infeasible problem exits 1 and names its constraint', () => {
  const file = saved('hopeless.epi.json', { ...DECAY, constraints: { gone: { final: 'x', max: 0.01 } } });
  const { status, stdout, stderr } = episweep('optimize', file);
  expect(status).toBe(1);
  expect(stdout).toContain('NOT CONVERGED');
  expect(stderr).toMatch(/:\d+:\d+: The constraint "gone" could not be met/);
});

test.each([
  [[]],
  [['solve', decay]],
  [['simulate']],
  [['simulate', decay, '--fast']],
  [['simulate', decay, '--set', 'k']],
  [['simulate', decay, '--set', 'k=0,5']],
  [['simulate', decay, '--set', 'q=1']],
  [['optimize', decay, '--strategy', 'none']],
  [['optimize', decay, '--method', 'guess']],
])('wrong usage exits 2, with no stack trace: %j', (args) => {
  const { status, stderr } = episweep(...args);
  expect(status).toBe(2);
  expect(stderr).toMatch(/\w/);
  expect(stderr).not.toMatch(/\n\s+at /);
});

test('r0 calls out a backward bifurcation', () => {
  // The reference has the fold at beta = 7.85844518 and R0 = 1 at 8.8872.
  expect(episweep('r0', 'examples/tb-reinfection.epi.json').stdout).toContain('there is one down to R0 = 0.8842');
});

test('a file that is not there is named', () => {
  expect(episweep('check', 'absent.epi.json')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no such file'),
  });
});

test('a closed pipe ends the run quietly', async () => {
  const child = spawn(process.execPath, ['dist/cli.js', 'simulate', 'examples/tb-two-age.epi.json', '--json']);
  child.stdout.destroy();
  const errors = [];
  child.stderr.on('data', (text) => errors.push(String(text)));
  expect([(await once(child, 'close'))[0], errors]).toEqual([0, []]);
});

test('a file that is too large is refused unread', () => {
  const file = saved('huge.epi.json', {});
  fs.truncateSync(file, 100e6);
  expect(episweep('check', file)).toMatchObject({ status: 2, stderr: expect.stringContaining('larger than 64 MB') });
});
