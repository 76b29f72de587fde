import Ajv from 'ajv';
import { parse } from 'jsonc-parser';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { checkModel } from '../../core/model/load';
import { modelSchema } from '../../core/model/schema';
import { BESIDE_EXAMPLES } from '../fixtures/examples';

const folder = new URL('../../examples/', import.meta.url);
const files = fs.readdirSync(folder).filter((file) => file.endsWith('.epi.json'));
const read = (file) => fs.readFileSync(new URL(file, folder), 'utf8');

// Through JSON, as the editor gets the schema. Not strict, since VS Code has keywords of its own.
const validate = new Ajv({ strict: false, allErrors: true }).compile(JSON.parse(JSON.stringify(modelSchema)));

describe.each(files)('%s', (file) => {
  const json = parse(read(file));

  test('loads without a diagnostic', () => {
    const { model, diagnostics } = checkModel(read(file), BESIDE_EXAMPLES);
    expect(diagnostics).toEqual([]);
    expect(model).toBeDefined();
  });

  test('is valid against the JSON Schema, which refuses it with a misspelt key', () => {
    validate(json);
    expect(validate.errors).toBeNull();
    expect(validate({ ...json, paramters: {} })).toBe(false);
  });

  test('describes itself and each parameter, compartment and control', () => {
    const parts = { [file]: json, ...json.parameters, ...json.compartments, ...json.controls };
    expect(Object.keys(parts).filter((name) => !parts[name].description)).toEqual([]);
  });
});

test('the data that examples are fitted to lie beside them', () => {
  const data = files.flatMap((file) => parse(read(file)).fit?.data ?? []);
  expect(data).not.toEqual([]);
  expect(fs.readdirSync(folder)).toEqual(expect.arrayContaining(data));
});
