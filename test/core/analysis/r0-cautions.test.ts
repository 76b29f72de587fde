import { expect, test } from 'vitest';
import {
  bifurcation,
  check,
  exportModel,
  fit,
  loadModel,
  parameterSweep,
  r0,
  r0Map,
  simulate,
  thresholds,
  uncertainty,
} from '../../../core/index';
import { solveUncontrolled } from '../../../core/report/main/solve';
import { VIEWS } from '../../../core/report/views';
import { comparisonTable } from '../../../core/report/views/overview';

const load = (file) => loadModel(JSON.stringify({ time: { end: 20 }, ...file }));
const infected = (initial) => ({ initial, infected: true });
const fitOf = (name) => ({ data: 'd.csv', time: 't', observe: { y: { value: 'I' } }, estimate: [name] });

/** The latent class is not marked as infected. */
const unmarked = load({
  parameters: { b: 0.5, s: 0.3, g: 0.2 },
  compartments: { S: 990, E: 0, I: infected(10) },
  equations: { S: '-b*S*I/1000', E: 'b*S*I/1000 - s*E', I: 's*E - g*I' },
  fit: fitOf('b'),
  claims: [{ of: 'r0', is: 0 }],
});
/** Per whole cycle R0 is b·xi/(g·d), and per half cycle its root. */
const shedding = load({
  parameters: { b: 0.4, xi: 1, g: 0.2, d: 0.5 },
  compartments: { S: 990, I: infected(10), W: infected(0) },
  equations: { S: '10 - b*S*W/1000 - S/100', I: 'b*S*W/1000 - g*I', W: 'xi*I - d*W' },
  fit: fitOf('b'),
  claims: [{ of: 'r0', is: 2 }],
});

function dataFrom(model, set = {}) {
  const rows = [4, 8, 12, 16, 20].map((t, k) => {
    const { compartments } = simulate(model, { set: { ...set, 'time.end': t } });
    return `${t},${compartments.I.at(-1) * (1 + 1e-6 * (-1) ** k)}`;
  });
  return ['t,y', ...rows].join('\n');
}
const withCode = (diagnostics, code) => diagnostics.filter((each) => each.code === code);
const host = (model) => ({ readFile: async () => new TextEncoder().encode(dataFrom(model)), progress() {} });

const CASES = [
  ['r0-hidden-infected', unmarked],
  ['r0-split', shedding],
];

test.each(CASES)(
  'every result that holds an R0 has %s once',
  (code, model) => {
    const [data, range] = [dataFrom(model), { parameter: 'b', from: 0.1, to: 1 }];
    const diagram = bifurcation(model, range);
    const ensemble = { samples: 40, sobol: false, bands: false };
    const results = {
      r0: r0(model).warnings,
      thresholds: thresholds(model).warnings,
      map: r0Map(model, { points: 2 }).warnings,
      bifurcation: [...diagram.warnings, ...diagram.notes],
      sweep: parameterSweep(model, range).warnings,
      fit: fit(model, { data }).warnings,
      spread: uncertainty(model, { ...ensemble, from: 'spread' }).warnings,
      fitted: uncertainty(model, { ...ensemble, from: 'fit', data }).warnings,
      claims: check(model).diagnostics,
    };
    for (const [name, found] of Object.entries(results)) expect(withCode(found, code), name).toHaveLength(1);
    expect(withCode(uncertainty(model, { ...ensemble, from: 'spread', of: 'I' }).warnings, code)).toEqual([]);
  },
  60_000,
);

test('a caution has the values that were used', () => {
  const [fitted] = withCode(fit(shedding, { data: dataFrom(shedding, { b: 0.9 }) }).warnings, 'r0-split');
  expect(fitted.message).toContain('R0 is 9.');
  const [swept] = withCode(parameterSweep(shedding, { parameter: 'b', from: 0.2, to: 1 }).warnings, 'r0-split');
  expect(swept.message).toMatch(/^With b = 0.2, and likewise in 4 other runs: .*R0 is 2\./);
});

test.each(CASES)(
  'the tabs, and a report, show %s once',
  async (code, model) => {
    for (const view of VIEWS.filter(({ id }) =>
      ['thresholds', 'r0-map', 'bifurcation', 'parameter-sweep', 'fit'].includes(id),
    )) {
      const { diagnostics } = await view.render(model, { options: {}, choices: {}, host: host(model) });
      expect(withCode(diagnostics, code), view.id).toHaveLength(1);
    }
    const { files } = await exportModel(model, { to: 'html', readFile: host(model).readFile });
    const ending = code === 'r0-split' ? /As a transition, \S+ is 4\./g : /misses that route/g;
    // R0 is typeset there.
    expect(files[0].text.replaceAll(/<[^>]*>/g, '').match(ending)).toHaveLength(1);
  },
  120_000,
);

test('a pinned result keeps its cautions', () => {
  const [solution, pinned] = [shedding, unmarked].map((model) => solveUncontrolled(model, {}));
  const blocks = comparisonTable({ solution, comparisons: [{ label: 'Pin 1', solution: pinned }] });
  const [{ message }] = withCode(r0(unmarked).warnings, 'r0-hidden-infected');
  expect(blocks.map(({ text }) => text)).toContain(`Pin 1: ${message}`);
});
