import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { UNARY_FUNCTIONS } from '../../core/expression/functions';
import { exportScript, loadModel, optimize, simulate } from '../../core/index';
import { runOn } from './run';

const TOLERANCE = 1e-3;
const REFERENCE = JSON.parse(fs.readFileSync('test/fixtures/reference.json', 'utf8'));
const RUNNERS = {
  // Debian's SciPy belongs to the system's Python.
  python: [process.env.PYTHON ?? '/usr/bin/python3', [], 'model.py'],
  matlab: ['octave', ['--no-gui', '--quiet'], 'model.m'],
  r: ['Rscript', [], 'model.R'],
};

const read = (stem) => loadModel(fs.readFileSync(`${stem}.epi.json`));
const inline = (file) => loadModel(JSON.stringify(file));
const run = (to, model, options) => runOn(...RUNNERS[to], exportScript(model, { ...options, to }));

async function expectObjective(to, model, expected, options = {}) {
  const { status, output } = await run(to, model, options);
  expect(status, output).toBe(0);
  expect(Math.abs(Number(/^J = (\S+)$/m.exec(output)?.[1]) / expected - 1), output).toBeLessThan(TOLERANCE);
}

describe.each(Object.keys(RUNNERS))('the %s script', (to) => {
  it('solves a strategy of the two-age model', () =>
    expectObjective(to, read('examples/tb-two-age'), REFERENCE['tb-two-age'].strategies['2'].objective, {
      strategy: '2',
    }));

  it('solves a bang-bang problem with a budget', () =>
    expectObjective(to, read('examples/sir-lockdown-budget'), REFERENCE['sir-lockdown-budget'].optimum.objective));

  it('follows a singular arc', () => expectObjective(to, read('test/fixtures/singular-arc'), 1 / 3));

  it("agrees with Episweep's own solver on awkward names, tables and switches", () => {
    const [model, options] = [read('test/fixtures/publishing/awkward'), { set: { c: 60, 'time.end': 30 } }];
    return expectObjective(to, model, optimize(model, options).objective, options);
  });

  // To get from 1 to 0 by t = 2 but stay above 1 - t/4 until t = 1, x falls at 1/4 and then at 3/4.
  it('keeps a constraint on the way and one at the end', () => {
    const constraints = { floor: { always: 'x', min: 'if(t <= 1, 1 - t/4, -1)' }, goal: { final: 'x', max: 0 } };
    const model = inline({
      time: { end: 2 },
      compartments: { x: 1 },
      equations: { x: '-u' },
      controls: { u: { cost: 'u^2' } },
      constraints,
    });
    return expectObjective(to, model, 1 / 16 + 9 / 16);
  });

  it('runs a stiff model that has no controls', async () => {
    const { status, output } = await run(to, read('test/fixtures/robertson'));
    expect(status, output).toBe(0);
    for (const [name, value] of Object.entries(REFERENCE.robertson.final)) {
      expect(Number(new RegExp(`^${name} at the end: (\\S+)$`, 'm').exec(output)?.[1]) / value).toBeCloseTo(1, 4);
    }
  });

  it('gives every function the value that it has in Episweep, beside names that are spelt like them', async () => {
    const calls = [
      ...Object.keys(UNARY_FUNCTIONS).map((name) => `${name}(${name === 'acosh' ? 1.7 : 0.3})`),
      ...['round(2.5)', 'round(-0.5)', 'factorial(-0.5)', 'polygamma(2, 1.5)', 'pow(2, 3)', 'erf', 'sign', 'round'],
    ];
    const model = inline({
      time: { end: 1 },
      parameters: { erf: 'erf(-1)', gamma: 2 },
      definitions: { sign: 'sign(-gamma)', round: 'round(gamma/4)' },
      compartments: Object.fromEntries(calls.map((_, i) => [`x${i}`, 0])),
      equations: Object.fromEntries(calls.map((call, i) => [`x${i}`, call])),
    });
    const { output } = await run(to, model);
    for (const [name, series] of Object.entries(simulate(model).compartments)) {
      expect(Number(new RegExp(`^${name} at the end: (\\S+)$`, 'm').exec(output)?.[1]), output).toBeCloseTo(
        series.at(-1),
        4,
      );
    }
  });

  // The best control is constant, so a scan of its levels finds J.
  it('optimises through erf and factorial', () => {
    const model = inline({
      time: { end: 1 },
      compartments: { x: 0 },
      equations: { x: 'u' },
      controls: { u: { cost: 'u^2' } },
      objective: { terminal: '-erf(x) - log(factorial(x))' },
    });
    const costs = Array.from({ length: 1001 }, (_, k) => k / 1000).map(
      (u) => u ** 2 - UNARY_FUNCTIONS.erf.value(u) - Math.log(UNARY_FUNCTIONS.factorial.value(u)),
    );
    return expectObjective(to, model, Math.min(...costs));
  });

  it('says so when the problem has no solution, and prints no J', async () => {
    const controls = { u: { max: 0.1, cost: 'u^2' } };
    const model = inline({
      time: { end: 1 },
      compartments: { x: 1 },
      equations: { x: '-u' },
      controls,
      constraints: { goal: { final: 'x', max: 0.5 } },
    });
    const { status, output } = await run(to, model);
    expect(status).toBe(1);
    expect(output).toContain('NOT CONVERGED');
    expect(output).not.toMatch(/^J = /m);
  });
});

it('keeps constraints of all three kinds in a population of a million', () => {
  const model = read('test/fixtures/publishing/limits');
  return expectObjective('python', model, optimize(model).objective);
});
