import { describe, expect, it } from 'vitest';
import { completionsAt } from '../../../core/language/completion';
import { definitionAt, renameAt } from '../../../core/language/navigation';
import { checkModel, loadModel } from '../../../core/model/load';
import { cursor, edited } from '../language/cursor';

const file = (more) =>
  JSON.stringify({
    time: { end: 10 },
    parameters: { s: { value: 1, min: 0, max: 5 }, k: 2, wave: { value: 'sin(t)', min: -1, max: 1 } },
    compartments: { X: 1 },
    equations: { X: '-s*k*wave*X' },
    ...more,
  });
/** Each diagnostic's code, and the text that it marks. */
function faults(more) {
  const text = file(more);
  return checkModel(text).diagnostics.map(({ code, column, endColumn }) => [
    code,
    text.slice(column - 1, endColumn - 1),
  ]);
}

describe('the keys of a policy', () => {
  it('read null as no bound, and equals as both bounds', () => {
    const { controls, constraints } = loadModel(
      file({ controls: { u: { min: null, max: null } }, constraints: { c: { final: 'X', equals: 'k' } } }),
    );
    expect([controls[0].min.expr.value, controls[0].max.expr.value]).toEqual([-Infinity, Infinity]);
    expect([constraints[0].min.text, constraints[0].max.text]).toEqual(['k', 'k']);
  });

  it.each([
    [{ controls: { u: { hold: 0 } } }, 'invalid-pace', '0'],
    [{ controls: { u: { hold: 0.001 } } }, 'invalid-pace', '0.001'],
    [{ controls: { u: { maxRate: '-k' } } }, 'invalid-pace', '-k'],
    [{ controls: { u: { maxRate: '1/0' } } }, 'not-finite', '1/0'],
    [{ controls: { u: { max: '1/0' } } }, 'not-finite', '1/0'],
    [{ controls: { u: { baseline: null } } }, 'wrong-type', 'null'],
    [{ constraints: { c: { final: 'X', equals: 1, max: 2 } } }, 'conflicting-keys', 'equals'],
    [{ objective: { peak: 'X', maximize: true } }, 'conflicting-keys', 'peak'],
  ])('refuse %j', (more, code, marked) => {
    expect(faults(more)).toEqual([[code, marked]]);
  });
});

describe('choose', () => {
  it('is read at the top level and in a strategy', () => {
    const model = loadModel(file({ choose: ['s'], strategies: { a: { choose: ['s'] }, b: {} } }));
    expect([model.choose, ...model.strategies.map(({ choose }) => choose)]).toEqual([['s'], ['s'], []]);
  });

  it.each([
    [{ choose: ['k'] }, 'cannot-choose', 'k'],
    [{ choose: ['wave'] }, 'cannot-choose', 'wave'],
    [{ choose: ['s', 's'] }, 'duplicate-name', 's'],
    [{ strategies: { a: { choose: ['k'] } } }, 'cannot-choose', 'k'],
    [{ strategies: { a: { choose: ['s'], parameters: { s: 2 } } } }, 'duplicate-name', 's'],
  ])('refuses %j', (more, code, marked) => {
    expect(faults(more)).toEqual([[code, marked]]);
  });

  it('completes, renames and finds its names', () => {
    expect(completionsAt(...cursor(file({ choose: ['|'] }))).items.map(({ label }) => label)).toContain('s');
    const [text, offset] = cursor(file({ choose: ['|s'], strategies: { a: { choose: ['s'] } } }));
    expect(definitionAt(text, offset).target.start).toBe(text.indexOf('"s"') + 1);
    const model = loadModel(edited(text, renameAt(text, offset, 'start').edits));
    expect([model.choose, model.strategies[0].choose]).toEqual([['start'], ['start']]);
  });
});
