import { describe, expect, it } from 'vitest';
import { exportSbml } from '../../../core/export/sbml/export-sbml';
import { exportModel, importModel, loadModel, optimize, r0, simulate } from '../../../core/index';
import { loadExample } from '../../fixtures/examples';
import { modelOf } from '../control/problems';
import { EXAMPLES, SBML_MODELS } from './sbml-models';

const withoutAnnotation = (xml: string) => xml.replace(/<annotation>[^]*<\/annotation>/, '');
const sbmlOf = (file: object, options = {}) => exportSbml(modelOf(file), options);

function imported(xml: string) {
  const { text, diagnostics, renamed } = importModel(xml, { from: 'sbml' });
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  const warnings = diagnostics.filter(({ code }) => code === 'stale-annotation').map(({ message }) => message);
  return { model: loadModel(text), text, warnings, renamed };
}

/** Every name of the model has the same values, at 9 times, in what the XML imports to. */
function expectSameRun(model, xml: string, options = {}) {
  const { time } = simulate(model, options);
  const span = time.at(-1) - time[0];
  const want = simulate(model, { ...options, every: span / 8 });
  const back = imported(xml);
  const got = simulate(back.model, { every: span / 8, set: xml.includes('<annotation') ? {} : { 'time.end': span } });
  const ids = new Map(
    Array.from(xml.matchAll(/<(?:species|parameter) id="(\w+)" name="([^"]*)"/g), ([, id, name]) => [name, id]),
  );
  const all = new Map(Object.entries({ ...got.parameters, ...got.compartments, ...got.definitions, ...got.controls }));
  for (const [name, values] of Object.entries<number[]>({ ...want.compartments, ...want.definitions })) {
    const id = ids.get(name);
    const series = all.get(back.renamed[id] ?? id);
    const size = Math.max(...values.map(Math.abs).filter(Number.isFinite));
    values.forEach((value, k) => {
      const found = typeof series === 'number' ? series : series?.[k];
      if (found !== value)
        expect(Math.abs(found - value), `${name} at ${want.time[k]}`).toBeLessThan(1e-5 * size + 1e-9);
    });
  }
  return back;
}

describe.each(Object.entries(SBML_MODELS))('the export of the model "%s"', (_, file) => {
  it('has all the dynamics in the core', () => {
    expectSameRun(modelOf(file), withoutAnnotation(sbmlOf(file)));
  });

  it('comes back whole, with the same run', () => {
    const model = modelOf(file);
    const back = expectSameRun(model, sbmlOf(file));
    expect(back.warnings).toEqual([]);
    const sizes = ({ parameters, definitions, flows, events, controls, constraints, strategies, compartments }) =>
      [
        parameters,
        definitions,
        flows,
        events,
        controls,
        constraints,
        strategies,
        compartments.filter((c) => c.infected),
      ].map(({ length }) => length);
    // gamma is set by one event, and starts from what another sets. That needs the first value by a name of its own.
    const parameters = back.model.parameters.filter(({ name }) => name !== 'period_0');
    expect(sizes({ ...back.model, parameters })).toEqual(sizes(model));
  });
});

describe('an example', () => {
  it.each(EXAMPLES.filter((name) => name !== 'national'))('%s comes back with its run and its R0', (name) => {
    const model = loadExample(name);
    const back = expectSameRun(model, exportSbml(model, {}));
    expect(back.warnings).toEqual([]);
    expect(r0(back.model).r0).toBeCloseTo(r0(model).r0, 6);
  });

  it.each(['sir-weekly-plan', 'tb-two-age-indexed', 'sir-lockdown-budget'])(
    '%s comes back with its optimal J',
    (name) => {
      const model = loadExample(name);
      expect(optimize(imported(exportSbml(model, {})).model).objective / optimize(model).objective).toBeCloseTo(1, 6);
    },
  );
});

describe('the export', () => {
  const { control, names, events } = SBML_MODELS;

  it('is a file of exportModel', async () => {
    const { files } = await exportModel(modelOf(control), { to: 'sbml' });
    expect(files).toEqual([{ name: 'model.xml', text: sbmlOf(control) }]);
  });

  it.each([
    [control, { strategy: 'half', set: { gamma: 0.1 } }],
    [control, { set: { u: 0.3, v: 0.01, I: 50, 'time.start': 5 } }],
    [events, { set: { beta: 0.5, first: 3.3 } }],
    [SBML_MODELS.tables, { set: { beta: 0.5 } }],
    [SBML_MODELS.delays, { set: { u: 0.5 } }],
    [SBML_MODELS.delays, { set: { 'time.start': -3, open: 0 } }],
    [SBML_MODELS.dates, { set: { 'time.start': 3 } }],
  ])('applies a strategy and set values (%#)', (file, options) => {
    expectSameRun(modelOf(file), withoutAnnotation(sbmlOf(file, options)), options);
    expect(expectSameRun(modelOf(file), sbmlOf(file, options), options).warnings).toEqual([]);
  });

  it('keeps the cost of a control that a strategy holds', () => {
    const file = { ...control, constraints: undefined };
    const back = imported(sbmlOf(file, { strategy: 'half' })).model;
    expect(optimize(back).objective / optimize(modelOf(file), { strategy: 'half' }).objective).toBeCloseTo(1, 4);
  });

  it('gives erf and factorial to 13 digits', () => {
    const values = {
      'erf(x/20)': 0.05637197779701663,
      'erf(-x)': -0.8427007929497149,
      'erf(x/10)': 0.1124629160182849,
    };
    Object.assign(values, { 'factorial(x/2)': Math.sqrt(Math.PI) / 2, 'factorial(-1.5*x)': -2 * Math.sqrt(Math.PI) });
    const definitions = Object.fromEntries(Object.keys(values).map((formula, k) => [`f${k}`, formula]));
    const xml = sbmlOf({ ...SBML_MODELS.functions, parameters: { x: 1 }, definitions });
    const { parameters } = simulate(imported(withoutAnnotation(xml)).model);
    Object.values(values).forEach((value, k) => expect(parameters[`f${k}`] / value).toBeCloseTo(1, 13));
  });

  it("keeps valid names as ids, and brings back the others with users' text", () => {
    const xml = sbmlOf(names);
    expect(xml).toContain('id="beta" name="beta"');
    expect(xml).toContain('id="beta_2" name="β"');
    const { model } = imported(xml);
    expect([model.name, model.description]).toEqual([names.name, names.description]);
    expect(model.compartments.map(({ name }) => name)).toEqual(['Ş', '感染']);
    expect(model.parameters[0]).toMatchObject({ name: 'β', unit: '1/day', description: '<i>', max: { text: 'beta' } });
    expect(model.flows[0].description).toBe(names.flows[0].description);
  });

  it('refuses polygamma by name', () => {
    expect(() => sbmlOf({ ...SBML_MODELS.sir, definitions: { x: 'polygamma(0, S)' } })).toThrow(/SBML.*polygamma/);
  });
});

describe('a stale annotation', () => {
  const { control, years } = SBML_MODELS;

  it('is not stale for other line ends, notes or spellings of a number', () => {
    const xml = sbmlOf(SBML_MODELS.names)
      .replaceAll('\n', '\r\n')
      .replace('<p>a &amp; b', '<p>c')
      .replace('"0.01"', '"1e-02"');
    expect(imported(xml).warnings).toEqual([]);
  });

  it('yields to the values of the SBML, and keeps the control problem', () => {
    const xml = sbmlOf(control).replace('name="beta" value="0.6"', 'name="beta" value="0.9"');
    const { model, warnings } = expectSameRun(modelOf(control), xml, { set: { beta: 0.9 } });
    expect(warnings).toEqual([expect.stringContaining('has changed')]);
    expect(model.controls).toHaveLength(2);
  });

  it("yields to the SBML's times, from the same start", () => {
    const changed = { ...years, events: { campaign: { ...years.events.campaign, at: 1991.1 } } };
    const [annotation] = /<annotation>[^]*<\/annotation>/.exec(sbmlOf(years));
    expectSameRun(modelOf(changed), sbmlOf(changed).replace(/<annotation>[^]*<\/annotation>/, annotation));
  });

  it('loses only the parts about a name that is gone', () => {
    const xml = sbmlOf(control)
      .replace('id="v"', 'id="w"')
      .replace('variable="v"', 'variable="w"')
      .replaceAll('<ci>v<', '<ci>w<');
    const { model, warnings } = imported(xml);
    expect(warnings[1]).toMatch(/"controls.v" and "strategies.half"/);
    expect([model.controls.length, model.constraints.length, model.compartments[1].infected]).toEqual([1, 2, true]);
  });

  it('cannot bring dynamics of its own', () => {
    const xml = sbmlOf(control)
      .replace('"share":{', '"share":{"value":0.4,')
      .replace('"u":{', '"u":{"baseline":1,')
      .replace('"time": {', '"equations": {"S": "-S"}, "time": {"start":7,');
    expect(expectSameRun(modelOf(control), xml).warnings).toHaveLength(1);
  });

  it.each(['', '[', '{"forms": 1}', '['.repeat(50_000)])('that cannot be read is a warning (%#)', (text) => {
    const xml = sbmlOf(control).replace(/(<episweep:model[^>]*>)[^<]*/, `$1${text}`);
    expect(imported(xml).warnings).toEqual([expect.stringContaining('cannot be read')]);
  });
});
