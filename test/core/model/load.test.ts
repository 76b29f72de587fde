import fc from 'fast-check';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ModelError, UsageError } from '../../../core/diagnostics/errors';
import { evaluate } from '../../../core/expression/evaluate';
import { checkModel, loadModel } from '../../../core/model/load';
import { createScenario } from '../../../core/model/scenario';

const SIR = {
  time: { end: 10 },
  parameters: { beta: 0.5, gamma: 0.25 },
  compartments: { S: 8, I: { initial: 2, infected: true } },
  equations: { S: '-beta*S*I', I: 'beta*S*I - gamma*I' },
};
const CLEAN = JSON.stringify(SIR, null, 2);
const changed = (changes) => JSON.stringify({ ...SIR, ...changes });
const withParameters = (more) => changed({ parameters: { ...SIR.parameters, ...more } });
const faultsOf = (text) =>
  checkModel(text).diagnostics.map(({ code, range }) => [code, text.slice(range.start, range.end)]);

function initialRates(content) {
  const { system, valueOf } = createScenario(loadModel(content));
  return system.derivatives.map((expr) => evaluate(expr, valueOf));
}

describe('what is read', () => {
  test('flows add to equations', () => {
    const flows = [
      { from: 'S', to: 'I', rate: 'beta*S*I' },
      { to: 'S', rate: 3 },
    ];
    expect(initialRates(changed({ equations: { I: '-gamma*I' }, flows }))).toEqual([-5, 7.5]);
  });

  test('names come in any order, and any name is free', () => {
    const text = `{"time": {"end": "2*pi"}, "definitions": {"if": "exp*2", "exp": "__proto__ + e"},
      "parameters": {"pi": "constructor", "constructor": 3, "e": 1}, "compartments": {"__proto__": "pi - β", "β": 1},
      "equations": {"__proto__": "if(if > 0, if, 0)", "β": "exp(0)"}}`;
    expect(initialRates(text)).toEqual([6, 1]);
  });

  test('strategies keep the order of the file', () => {
    const text = CLEAN.replace('{', '{"strategies": {"b": {}, "2": {}, "1": {}},');
    expect(loadModel(text).strategies.map(({ name }) => name)).toEqual(['b', '2', '1']);
  });

  const utf16 = Buffer.from(CLEAN, 'utf16le');
  test.each([
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['the same in bytes', Buffer.from(`\ufeff${CLEAN}`)],
    ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['UTF-16 with no mark', utf16],
    ['UTF-16, big-endian', Buffer.from(utf16).swap16()],
    ['Windows-1252', Buffer.from(CLEAN.replace('beta*S*I -', 'beta\xd7S\xb7I \x96'), 'latin1')],
    ['a stray byte', Buffer.concat([Buffer.from(`${CLEAN.replaceAll('beta', 'β')} //`), Buffer.of(0xe9)])],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['comments', CLEAN.replace('"beta"', '/* “a”: 1,5 */ // "\n"beta"')],
    ['trailing commas', CLEAN.replace('0.25', '0.25,')],
    ['pasted minus signs', CLEAN.replace('0.25', '25e−2').replaceAll('-', '−')],
    ['no-break spaces', CLEAN.replaceAll(' ', '\u00a0')],
  ])('a file with %s is the same model', (_, content) => expect(initialRates(content)).toEqual([-8, 7.5]));
});

describe('faults', () => {
  test.each([
    ['empty-file', '', ''],
    ['curly-quotes', '“beta”', CLEAN.replace('"beta"', '“beta”')],
    ['decimal-comma', '0,5', CLEAN.replace('0.5', '0,5')],
    ['json-syntax', '1/4', CLEAN.replace('0.25', '1/4')],
    ['json-syntax', '.5', CLEAN.replace('0.5', '.5')],
    ['json-syntax', '"gamma"', CLEAN.replace('0.5,', '0.5')],
    ['duplicate-key', 'beta', CLEAN.replace('"gamma": 0.25', '"gamma": 0.25, "beta": 1')],
    ['unknown-key', 'Equations', CLEAN.replace('equations', 'Equations')],
    ['missing-key', 'time', changed({ time: {} })],
    ['missing-key', 'k', withParameters({ k: { min: 0 } })],
    ['wrong-type', 'true', withParameters({ beta: true })],
    ['wrong-type', 'steps', withParameters({ k: { table: [[0, 1]], interpolation: 'steps' } })],
    ['invalid-name', 'a b', withParameters({ 'a b': 1 })],
    ['reserved-name', 't', withParameters({ t: 1 })],
    ['duplicate-name', 'S', changed({ definitions: { S: 1 } })],
    ['unknown-name', 'gama', CLEAN.replace('gamma*I', 'gama*I')],
    ['unknown-name', 'x', CLEAN.replace('gamma*I', '\\u0067amma*\\n x*I')],
    ['unknown-name', 'u', changed({ strategies: { a: { controls: ['u'] } } })],
    ['unknown-function', 'epx', withParameters({ k: 'epx(1)' })],
    ['argument-count', 'mod(1)', withParameters({ k: '2*mod(1)' })],
    ['missing-operator', 'beta', withParameters({ k: 'beta(1 + 2)' })],
    ['not-allowed-here', 'S', withParameters({ k: '2*S' })],
    ['not-allowed-here', 'u', changed({ controls: { u: {} }, objective: { terminal: 'u' } })],
    ['cycle', 'a', changed({ definitions: { a: 'b', b: 'c + a', c: 1 } })],
    ['cycle', 'N', changed({ definitions: { N: 'S + I' }, compartments: { S: 'N', I: 1 } })],
    ['no-equation', 'R', changed({ compartments: { ...SIR.compartments, R: 0 } })],
    ['invalid-flow', '{"rate":1}', changed({ flows: [{ rate: 1 }] })],
    ['not-infected', 'I', changed({ newInfections: { S: 'I' } })],
    [
      'invalid-table',
      '1',
      withParameters({
        k: {
          table: [
            [2, 0],
            [1, 0],
          ],
        },
      }),
    ],
    ['invalid-distribution', 'normal(1)', withParameters({ k: { value: 1, distribution: 'normal(1)' } })],
    ['invalid-claim', 'r1', changed({ claims: [{ of: 'r1', is: 1 }] })],
    ['not-finite', '1/0', withParameters({ k: '1/0', m: '2*k' })],
    ['not-finite', '1e999', CLEAN.replace('0.5', '1e999')],
    ['empty-time-span', '0', changed({ time: { end: 0 } })],
    ['min-above-max', '2', changed({ controls: { u: { min: 2 } } })],
    ['negative-initial', '-8', CLEAN.replace('8', '-8')],
    ['outside-range', '3', withParameters({ k: { value: 3, max: 1 } })],
    ['limit', '[', '['.repeat(100_000)],
    ['limit', ' ', ' '.repeat(3_000_000)],
  ])('%s at %s', (code, marked, text) => expect(faultsOf(text)).toEqual([[code, marked]]));

  test.each([
    ['"S": "-', '"dS/dt": "-', 'dS/dt', 'write "S"'],
    ['"S": "-', `"S'": "-`, "S'", 'write "S"'],
    ['"-beta', '"dS/dt = -beta', '=', 'only the right side'],
    ['"-beta', String.raw`"-\beta`, '\\', 'no LaTeX'],
    ['"-beta', '"-β', 'β', 'Did you mean "beta"?'],
    ['"-beta*S*I', '"-betaSI', 'betaSI', '"beta*S*I"'],
    ['"-beta', '"-e^t*beta', 'e', 'exp(x)'],
    ['"-beta*S*I', '"-beta*S*I(t - 5)', 'I(t - 5)', 'delay'],
    ['"-beta', '"-heaviside(beta)', 'heaviside', 'if('],
    ['"parameters"', '"params"', 'params', 'Did you mean "parameters"?'],
    ['"end"', '"T"', 'T', 'Did you mean "end"?'],
    ['"initial"', '"value"', 'value', 'Did you mean "initial"?'],
    [/{\s*"end": 10\s*}/, '10', '10', '"start", "end"'],
    ['0.5,', '0.5, # rate', '#', '//'],
    ['true', 'True', 'True', 'lower case'],
    ['0.5', '40%', '40%', 'write 0.4.'],
    ['0.5', '+1 000.', '+1 000.', 'write 1000.'],
  ])('a habit from elsewhere gets one message with its remedy: %s as %s', (right, wrong, marked, remedy) => {
    const text = CLEAN.replace(right, wrong);
    expect(faultsOf(text)).toEqual([[expect.any(String), marked]]);
    expect(checkModel(text).diagnostics[0].message).toContain(remedy);
  });

  test('a missing bracket is blamed where it opens, not at the end', () => {
    const lineOf = (text, part) => text.split('\n').findIndex((line) => line.includes(part)) + 1;
    const text = CLEAN.replace(/0\.25\s*}/, '0.25');
    expect(checkModel(text).diagnostics).toMatchObject([{ line: lineOf(text, '"parameters"'), code: 'json-syntax' }]);
  });

  test('an object in place of text is a wrong call', () => expect(() => loadModel(SIR)).toThrow(UsageError));

  test('all come at once, with lines, columns and remedies', () => {
    const text = CLEAN.replace('"end"', '"End"').replace('gamma*I', 'gama I');
    expect(() => loadModel(text)).toThrow(ModelError);
    expect(checkModel(text).diagnostics).toMatchObject([
      { line: 3, column: 6, message: expect.stringContaining('Did you mean "end"?') },
      { line: 18, column: 22, code: 'missing-operator', fix: { text: '*' } },
      { line: 18, column: 22, endColumn: 26, fix: { text: 'gamma' } },
    ]);
  });

  test('a damaged file gives a model or diagnostics, and never throws', () => {
    const examples = ['tb-two-strain', 'boarding-school', 'sir-bed-cap'].map((name) =>
      fs.readFileSync(`examples/${name}.epi.json`, 'utf8'),
    );
    const scrap = fc.constantFrom(
      '',
      '"',
      '{',
      '}',
      '[',
      ']',
      ',',
      ':',
      'null',
      '\\',
      '/*',
      '-',
      '“',
      '(',
      '"t"',
      '[[]]',
      '\0',
    );
    const damage = fc.array(fc.tuple(fc.nat(), fc.nat(30), scrap), { minLength: 1, maxLength: 4 });
    fc.assert(
      fc.property(fc.constantFrom(...examples), damage, (example, edits) => {
        const text = edits.reduce((whole, [place, length, insert]) => {
          const at = place % whole.length;
          return whole.slice(0, at) + insert + whole.slice(at + length);
        }, example);
        const { model, diagnostics } = checkModel(text);
        expect(model === undefined).toBe(diagnostics.some(({ severity }) => severity === 'error'));
        for (const { range } of diagnostics) expect(range.start <= range.end && range.end <= text.length).toBe(true);
      }),
      { seed: 6, numRuns: 2000 },
    );
  });
});

describe('size', () => {
  const chain = (length, next) =>
    Object.fromEntries(Array.from({ length }, (_, k) => [`d${k}`, k === length - 1 ? 'I' : next(`d${k + 1}`)]));

  test('forty definitions that each use the next twice', () => {
    const definitions = chain(41, (name) => `${name} + ${name}`);
    expect(initialRates(changed({ definitions, equations: { S: 0, I: 'd0' } }))).toEqual([0, 2 ** 41]);
  });

  test('a chain of twenty thousand definitions', () => {
    const definitions = chain(20_001, (name) => `${name} + 1`);
    expect(initialRates(changed({ definitions, equations: { S: 0, I: 'd0' } }))).toEqual([0, 20_002]);
  });
});
