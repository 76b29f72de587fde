import { describe, expect, it } from 'vitest';
import { completionsAt } from '../../../core/language/completion';
import { hoverAt } from '../../../core/language/hover';
import { renameAt } from '../../../core/language/navigation';
import { quickFixes } from '../../../core/language/quick-fixes';
import { checkModel } from '../../../core/model/load';
import { cursor, edited } from './cursor';

const withFlow = (changes: string, rate = 'k*P[i]^2') => `{
  "time": { "end": 9 },
  "indices": { "i": 2 },
  "parameters": { "k": 0.01, "n[i]": 2 },
  "compartments": { "P[i]": 60, "D": 0 },
  "flows": [{ "changes": { ${changes} }, "rate": "${rate}" }]
}`;
const offered = (marked: string) => completionsAt(...cursor(marked)).items.map(({ label }) => label);
const shown = (marked: string) =>
  hoverAt(...cursor(marked))
    ?.paragraphs.join('\n')
    .replace(/<[^>]*>|\s/g, '');

describe('the changes of a flow', () => {
  it('complete to the other compartments, and to constants with the indices of the flow', () => {
    expect(offered(withFlow('"D": 1, "|": 2'))).toEqual(['P[i]']);
    const names = offered(withFlow('"P[i]": -2, "D": "|"'));
    expect(names).toEqual(expect.arrayContaining(['k', 'n[i]', 'i']));
    expect(names).not.toContain('D');
  });

  it('are renamed in keys and in formulas', () => {
    const renamed = (changes: string, name: string) => {
      const [text, offset] = cursor(withFlow(changes));
      const result = renameAt(text, offset, name);
      return 'edits' in result ? edited(text, result.edits) : result;
    };
    expect(renamed('"P[i]": -2, "|D": 0', 'Q')).toBe(withFlow('"P[i]": -2, "D": 0').replaceAll('"D"', '"Q"'));
    expect(renamed('"P[i]": "-|n[i]", "D": 1', 'm')).toBe(
      withFlow('"P[i]": "-n[i]", "D": 1').replaceAll('n[i]', 'm[i]'),
    );
  });

  it('show the reaction, and their part of a derivative', () => {
    expect(shown(withFlow('"P[i]": "-|n[i]", "D": 1'))).toContain('flowni·Pi→D');
    expect(shown(withFlow('"P[1]": -2, "|D": 3', 'k'))).toContain('dD/dt=3·k');
  });

  it('turn a pulse into an event', () => {
    const text = withFlow('"P[i]": -2, "D": "k"', 'if(t == 5, 10, 0)').replace('"P[i]": -2', '"P[1]": -2');
    const pulse = checkModel(text).diagnostics.find(({ range }) => text.startsWith('if(', range.start));
    expect(pulse && edited(text, quickFixes(text, pulse)[0].edits)).toContain('"P[1]": "P[1] - 20", "D": "D + k*10"');
  });
});
