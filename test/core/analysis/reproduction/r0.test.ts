import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { r0Value } from '../../../../core/analysis/reproduction/r0-value';
import { loadModel, r0 } from '../../../../core/index';
import { createScenario } from '../../../../core/model/scenario';
import { CASES, DOUBTS, FAULTS, modelOf } from './models';

const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

function expectIndicesToMatchDifferences(model) {
  const result = r0(model);
  for (const [name, index] of Object.entries(result.sensitivity)) {
    const value = createScenario(model).valueOf(name);
    const at = (factor) => r0Value(createScenario(model, { set: { [name]: value * factor } }));
    expect(index, name).not.toBeNull();
    expect(index, name).toBeCloseTo((at(1 + 1e-5) - at(1 - 1e-5)) / (2e-5 * result.r0), 6);
  }
}

describe.each(Object.entries(CASES))('%s', (_, { model, r0: exact, diseaseFree = {}, codes = [], isFragile }) => {
  it('has the R0 derived by hand', () => {
    const result = r0(model);
    expect(result.r0 / exact).toBeCloseTo(1, 10);
    for (const [name, value] of Object.entries(diseaseFree)) expect(result.diseaseFree[name]).toBeCloseTo(value, 6);
    expect(codesOf(result)).toEqual(codes);
  });

  if (!isFragile) it('has the indices that differences give', () => expectIndicesToMatchDifferences(model));
});

describe('the examples', () => {
  const reference = JSON.parse(readFileSync('test/fixtures/reference.json', 'utf8'));
  const names = readdirSync('examples').map((file) => file.replace('.epi.json', ''));
  it.each(names.filter((name) => reference[name]?.r0))('%s matches its reference values', (name) => {
    const model = loadModel(readFileSync(`examples/${name}.epi.json`));
    expect(r0(model).r0 / reference[name].r0).toBeCloseTo(1, 7);
    expectIndicesToMatchDifferences(model);
  });
});

describe('what stands in the way of R0', () => {
  it.each(Object.entries(FAULTS))('is the error %s', (code, model) => {
    expect(() => r0(model)).toThrow(expect.objectContaining({ diagnostics: [expect.objectContaining({ code })] }));
    expect(r0Value(createScenario(model))).toBeNaN();
  });

  it.each(DOUBTS)('is the note %s (%#)', (code, model) => expect(codesOf(r0(model))).toContain(code));
});

describe('indices that do not exist', () => {
  const strains = modelOf(
    { a: 0.6, b: 0.6, gamma: 0.2 },
    { S: 1, 'I*': 0, 'J*': 0 },
    { S: '-S*(a*I + b*J)', I: 'a*S*I - gamma*I', J: 'b*S*J - gamma*J' },
  );

  it('are those that would break a tie', () => {
    const result = r0(strains);
    expect(result.sensitivity).toEqual({ a: null, b: null, gamma: expect.closeTo(-1, 12) });
    expect(codesOf(result)).toEqual(['r0-tied']);
    expect(r0(strains, { set: { a: 0.6000001 } }).sensitivity).toMatchObject({ a: expect.closeTo(1, 12), b: 0 });
  });

  it('are all of them when R0 is 0', () => {
    expect(r0(strains, { set: { a: 0, b: 0 } })).toMatchObject({ r0: 0, sensitivity: { gamma: null } });
  });

  it('include that of a power of I', () => {
    const model = modelOf({ q: 1, gamma: 0.5 }, { S: 1, 'I*': 0 }, { S: '-S*I^q', I: 'S*I^q - gamma*I' });
    expect(r0(model)).toMatchObject({ r0: 2, sensitivity: { q: null, gamma: expect.closeTo(-1, 12) } });
  });
});

it('is unchanged by splitting a population into 60 groups that mix', () => {
  const groups = Array.from({ length: 60 }, (_, k) => k);
  const model = modelOf(
    { beta: 0.6, sigma: 0.25, gamma: 0.2 },
    Object.fromEntries(
      groups.flatMap((k) => [
        [`S${k}`, k],
        [`E${k}*`, 0],
        [`I${k}*`, 1],
        [`R${k}`, 2],
      ]),
    ),
    Object.fromEntries(
      groups.flatMap((k) => [
        [`S${k}`, `-force*S${k}`],
        [`E${k}`, `force*S${k} - sigma*E${k}`],
        [`I${k}`, `sigma*E${k} - gamma*I${k}`],
        [`R${k}`, `gamma*I${k}`],
      ]),
    ),
    {
      definitions: {
        force: `beta*(${groups.map((k) => `I${k}`).join(' + ')})/${groups.reduce((sum, k) => sum + k + 3, 0)}`,
      },
    },
  );
  const result = r0(model);
  expect(result.r0).toBeCloseTo(3, 11);
  expect(result.diseaseFree.S7).toBe(10);
  expect(result.sensitivity).toEqual({ beta: expect.closeTo(1, 10), sigma: 0, gamma: expect.closeTo(-1, 10) });
});
