import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { UNARY_FUNCTIONS } from '../../core/expression/functions';
import { exportScript, loadModel, simulate } from '../../core/index';
import { printed, RUNNERS, runScript } from './run';

const TOLERANCE = 1e-3;
const REFERENCE = JSON.parse(fs.readFileSync('test/fixtures/reference.json', 'utf8'));

const read = (stem) => loadModel(fs.readFileSync(`${stem}.epi.json`));
const inline = (file) => loadModel(JSON.stringify(file));
const run = (to, model, options, edit = (script) => script) =>
  runScript(to, edit(exportScript(model, { ...options, to })));

/** Without an `expected` value, the two solvers must agree. */
async function expectObjective(to, model, expected, options = {}) {
  const { status, output } = await run(to, model, options);
  expect(status, output).toBe(0);
  const [own, ours] = [printed(output, 'J ='), printed(output, "Episweep's J =")];
  for (const each of [own, ours]) expect(Math.abs(each / (expected ?? ours) - 1), output).toBeLessThan(TOLERANCE);
  expect(output).not.toContain('DIFFERENT');
}

const LONG_SUM = Array.from({ length: 6000 }, (_, k) => `${k + 1}*two`).join(' + ');
/** Formulas that a language would get wrong, or refuse, as they stand. Each has its value. */
const HARD_FORMULAS = [
  ['steps^3/1e19', 2.7],
  ['log(million^4)/log(10)', 24],
  ['log(3000000*3000000*3000000*3000000)', 4 * Math.log(3e6)],
  ['log(100000000000000000000)', 20 * Math.LN10],
  ['floor(two)^-1 + 7/two', 4],
  ['if(none > 0, inverse, 5)', 5],
  ['min(3, 1/max(0, -two))', 3],
  ['exp(-10^400) + 1', 1],
  [Array.from({ length: 90 }, (_, k) => `if(two > ${90 - k}, ${k}, `).join('') + '0' + ')'.repeat(90), 89],
  [`${'(1 + two/'.repeat(90)}two${')'.repeat(90)}`, 2],
  ['longSum/6000', 6001],
];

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
    return expectObjective(to, model, undefined, options);
  });

  // To get from 1 to 0 by t = 2 but stay above 1 - t/4 until t = 1, x falls at 1/4 and then at 3/4.
  it('keeps a constraint on the way and one at the end, with a parameter for each word of the solver', () => {
    const words = fs
      .readFileSync(`core/export/scripts/script${path.extname(RUNNERS[to][2])}`, 'utf8')
      .match(/\b[A-Za-z]\w*/g);
    const names = words.filter((word) => !/^(t|x|u|pi|and|or|not|floor|goal)$/.test(word));
    const constraints = { floor: { always: 'x', min: 'if(t <= 1, 1 - t/4, -1)' }, goal: { final: 'x', max: 0 } };
    const model = inline({
      time: { end: 2 },
      parameters: Object.fromEntries(names.map((name) => [name, 7])),
      compartments: { x: 1 },
      equations: { x: '-u' },
      controls: { u: { cost: 'u^2' } },
      constraints,
    });
    return expectObjective(to, model, 1 / 16 + 9 / 16);
  });

  // J = ∫(6u − u²) dt over [0, 2] is greatest at u = 3.
  it('prints a maximised J with the sign that the file gives it', async () => {
    const model = inline({
      time: { end: 2 },
      compartments: { x: 0 },
      equations: { x: 'u' },
      controls: { u: { max: 5, cost: 'u^2' } },
      objective: { terminal: '6*x', maximize: true },
    });
    await expectObjective(to, model, 18);
    await expectObjective(to, model, 10, { set: { u: 1 } });
  });

  it('runs a stiff model that has no controls', async () => {
    const { status, output } = await run(to, read('test/fixtures/robertson'));
    expect(status, output).toBe(0);
    for (const [name, value] of Object.entries(REFERENCE.robertson.final)) {
      expect(printed(output, `${name} at the end:`) / value).toBeCloseTo(1, 4);
    }
  });

  it('gives every function and hard formula its value, beside names that are spelt like the functions', async () => {
    const calls = [
      ...Object.keys(UNARY_FUNCTIONS).map((name) => `${name}(${name === 'acosh' ? 1.7 : 0.3})`),
      ...['round(2.5)', 'round(-0.5)', 'factorial(-0.5)', 'polygamma(2, 1.5)', 'pow(2, 3)', 'erf', 'sign', 'round'],
    ];
    const formulas = [...HARD_FORMULAS.map(([formula]) => formula), ...calls];
    const steps = { table: [0, 5].map((time) => [time, 3000000 + time]), interpolation: 'step' };
    const model = inline({
      time: { end: 1 },
      parameters: { erf: 'erf(-1)', gamma: 2, steps, million: 1000000, two: 2, none: 0, longSum: LONG_SUM },
      definitions: { sign: 'sign(-gamma)', round: 'round(gamma/4)', inverse: 't/none + 1/none' },
      compartments: Object.fromEntries(formulas.map((_, i) => [`x${i}`, 0])),
      equations: Object.fromEntries(formulas.map((formula, i) => [`x${i}`, formula])),
    });
    // The rates are constant, so one step will do.
    const { output } = await run(to, model, {}, (script) => script.replace(/(FIRST_STEPS \S+) 200/, '$1 1'));
    const { compartments } = simulate(model);
    for (const i of formulas.keys()) {
      const expected = HARD_FORMULAS[i]?.[1] ?? compartments[`x${i}`].at(-1);
      expect(printed(output, `x${i} at the end:`), output).toBeCloseTo(expected, 4);
    }
  });

  // The best control is constant, so a scan of its levels finds J. After the edit Episweep's answer is a wrong one.
  it("optimises through erf and factorial by itself, and says that its J differs from Episweep's", async () => {
    const model = inline({
      time: { end: 1 },
      parameters: { price: 0.25 },
      compartments: { x: 0 },
      equations: { x: 'u' },
      controls: { u: { cost: 'price*u^2' } },
      objective: { terminal: '-erf(x) - log(factorial(x))' },
    });
    const costs = Array.from({ length: 1001 }, (_, k) => k / 1000).map(
      (u) => u ** 2 - UNARY_FUNCTIONS.erf.value(u) - Math.log(UNARY_FUNCTIONS.factorial.value(u)),
    );
    const { status, output } = await run(to, model, {}, (script) => script.replace(/(price \S+ \S*)0\.25/, '$11.0'));
    expect(status, output).toBe(0);
    expect(Math.abs(printed(output, 'J =') / Math.min(...costs) - 1), output).toBeLessThan(TOLERANCE);
    expect(output).toContain("DIFFERENT: this J is higher than Episweep's");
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
    expect(output).toContain('Episweep did not converge');
    expect(output).not.toMatch(/J = /);
  });
});

it('keeps constraints of all three kinds in a population of a million', () => {
  const model = read('test/fixtures/publishing/limits');
  return expectObjective('python', model);
});
