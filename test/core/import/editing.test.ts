import { describe, expect, test } from 'vitest';
import { pasteInto } from '../../../core/import/editing/paste';
import { previewImport } from '../../../core/import/editing/preview';
import { r0Blocks } from '../../../core/import/editing/r0-blocks';
import { loadModel } from '../../../core/model/load';
import { applyEdits } from '../../../core/text/range';

const SIR = `dS/dt = -beta*S*I/N
dI/dt = beta*S*I/N - gamma*I
dR/dt = gamma*I
N = S + I + R
beta = 0.6
S(0) = 990
I(0) = 10
R(0) = 0
`;
const WHOLE = `${SIR}gamma = 0.2\n`;

const headlineOf = ({ text, missing }: { text: string; missing: string[] }) => r0Blocks(loadModel(text), missing)[0];

describe('the preview', () => {
  test('typesets each equation, and leads to its source', () => {
    const { equations, errors } = previewImport(WHOLE, {});
    expect(errors).toEqual([]);
    expect(equations.shown.map(({ id }) => id)).toEqual(['equations.S', 'equations.I', 'equations.R', 'definitions.N']);
    const { blocks, origin } = equations.shown[2];
    expect(blocks[0]).toMatchObject({ latex: expect.stringMatching(/\\frac\{dR\}\{dt\} &= \\gamma\W+I/) });
    expect(WHOLE.slice(origin?.start, origin?.end)).toContain('gamma*I');
  });

  test('puts a doubt at its equation, with the words of the source', () => {
    const { equations } = previewImport(WHOLE.replace('dR/dt = gamma*I', 'dR/dt = gamma I/beta N'), {});
    const doubted = equations.shown.filter(({ doubts }) => doubts.length > 0);
    expect(doubted.map(({ id }) => id)).toEqual(['equations.R']);
    expect(doubted[0].doubts[0]).toMatchObject({
      code: 'ambiguous',
      place: { line: 3, words: expect.stringContaining('beta N') },
    });
  });

  test('shows an equation that cannot be read as unknown, and not as 0', () => {
    const { equations, errors } = previewImport(WHOLE.replace('dR/dt = gamma*I', 'dR/dt = gamma*(I'), {});
    expect(errors).toHaveLength(1);
    expect(equations.shown.find(({ id }) => id === 'equations.R')?.blocks[0].text).toBe('d R/dt = ?');
  });

  test('gives R0 no number until a missing rate is typed', () => {
    const open = previewImport(SIR, {});
    expect(open.missing).toEqual(['parameters.gamma']);
    expect(headlineOf(open)).toMatchObject({ value: '–', meaning: expect.stringContaining('gamma') });
    const filled = previewImport(SIR, { values: [['parameters.gamma', '1/5']] });
    expect(filled.values.shown.flatMap(({ doubts }) => doubts)).toEqual([]);
    expect(headlineOf(filled)).toMatchObject({ value: '3' });
    const mistyped = previewImport(SIR, { values: [['parameters.gamma', '1/']] });
    expect(mistyped.values.shown.find(({ id }) => id === 'parameters.gamma')?.doubts).toMatchObject([
      { severity: 'error' },
    ]);
  });

  test("writes the user's ticks in place of the proposal", () => {
    const infected = (keys?: string[]) =>
      loadModel(previewImport(WHOLE, { infected: keys }).text).compartments.flatMap((each) =>
        each.infected ? each.name : [],
      );
    expect([infected(), infected(['I', 'R']), infected([])]).toEqual([['I'], ['I', 'R'], []]);
  });

  test('leaves out most rows of a large system', () => {
    const source = Array.from({ length: 200 }, (_, k) => `dX${k}/dt = -0.1*X${k}\nX${k}(0) = 1`).join('\n');
    const { shown, leftOut } = previewImport(source, {}).equations;
    expect([shown.length, leftOut]).toEqual([80, 120]);
  });
});

describe('a paste', () => {
  const MODEL = `{
  "time": { "end": 30 },
  "parameters": { "beta": 0.5, "gamma": 0.2 },
  "compartments": {
    "S": 990,
    "I": { "initial": 10, "infected": true } // ours
  },
  "flows": [{ "from": "S", "to": "I", "rate": "beta*S*I/1000" }],
}`;

  function pasted(target: string, source: string): string {
    const paste = pasteInto(target, source);
    if (paste?.kind === 'whole') return paste.text;
    if (paste?.kind === 'merged') return applyEdits(target, paste.edits);
    throw new Error(JSON.stringify(paste));
  }

  test.each(['', '// mine\n', '{}'])('into %j is the whole model', (target) => {
    expect(headlineOf({ text: pasted(target, WHOLE), missing: [] })).toMatchObject({ value: '3' });
  });

  test('of two systems says how the editor picks the other', () => {
    const text = pasted('', `${WHOLE}\nA second model is\n\ndS/dt = -beta*S*X\ndX/dt = beta*S*X - gamma*X\n`);
    expect(text).toContain('// The paste holds 2 systems, and this is number 1. "New Model from');
    expect(text).not.toContain('--system');
  });

  test('of SBML in which nothing has a derivative is a model', () => {
    const parameters = '<listOfParameters><parameter id="k" value="2"/></listOfParameters>';
    const text = pasted('{}', `<sbml level="3" version="2"><model>${parameters}</model></sbml>`);
    expect(loadModel(text).parameters.map(({ name }) => name)).toEqual(['k']);
  });

  test('adds what is new, and keeps what differs as a comment', () => {
    const text = pasted(MODEL, WHOLE);
    const { parameters, compartments, definitions, time } = loadModel(text);
    expect(parameters.map(({ value }) => value.text)).toEqual(['0.5', '0.2']);
    expect(compartments.map(({ name, equation }) => [name, equation?.text])).toEqual([
      ['S', undefined],
      ['I', undefined],
      ['R', 'gamma*I'],
    ]);
    expect([definitions[0].name, time.end.text]).toEqual(['N', '30']);
    const notes = text.slice(0, text.indexOf('\n{')).replaceAll('\n// ', ' ');
    expect(notes).toMatch(/"beta": 0\.6.*"S": "-beta\*S\*I\/N"/);
    expect(notes).not.toContain('"gamma"');
    expect(text).toContain('// ours');
  });

  test("uses the model's names where the paste gives them no value", () => {
    const text = pasted(MODEL.replaceAll('\n', '\r\n'), '$\\dot D = \\gamma SI$ and $D(0) = 0$');
    expect(loadModel(text).parameters.map(({ name }) => name)).toEqual(['beta', 'gamma']);
    expect(text).not.toMatch(/Not pasted|[^\r]\n/);
  });

  test('is not offered for other text, and is refused with a reason after an error', () => {
    expect(pasteInto(MODEL, 'x = 3')).toBeUndefined();
    expect(pasteInto(MODEL, 'dD/dt = gamma*(I')?.kind).toBe('refused');
    expect(pasteInto('{ "time": ', WHOLE)?.kind).toBe('refused');
  });
});
