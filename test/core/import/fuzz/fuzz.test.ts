/** FUZZ_TRIALS=20000 tries more sources, and FUZZ_SIZE=20000 larger ones. */
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { isError } from '../../../../core/diagnostics/diagnostic';
import { exportModel } from '../../../../core/export/export-model';
import { importModel } from '../../../../core/import/import-model';
import type { ImportFormat } from '../../../../core/import/result';
import { loadModel } from '../../../../core/model/load';
import { Dice, mutated } from './dice';
import { grownDocument, reshaped, strainingDocuments, XML_TOKENS } from './documents';
import { grownText, strainingTexts, TEXT_TOKENS, TEXTS } from './texts';

const TRIALS = Number(process.env.FUZZ_TRIALS ?? 60);
const SIZE = Number(process.env.FUZZ_SIZE ?? 150);

/** Throws unless the source gives a model that loads, or an error. Every diagnostic lies inside the source. */
function givesModel(source: string, from: ImportFormat): boolean {
  try {
    const { text, diagnostics } = importModel(source, { from });
    const isOutside = ({ range: { start, end } }: (typeof diagnostics)[number]) =>
      !(0 <= start && start <= end && end <= source.length);
    expect(diagnostics.filter(isOutside)).toEqual([]);
    if (diagnostics.some(isError)) return false;
    loadModel(text);
    return true;
  } catch (cause) {
    throw new Error(`Importing ${JSON.stringify(source.slice(0, 5000))} failed.`, { cause });
  }
}

/** With annotations, indices, controls, events and delays. */
const EXPORTS = await Promise.all(
  ['sir-bed-cap', 'lockdown-triggers', 'delayed-diagnosis-tb', 'pulse-vaccination', 'tb-two-age-indexed'].map(
    async (name) => {
      const { files } = await exportModel(loadModel(readFileSync(`examples/${name}.epi.json`)), { to: 'sbml' });
      return files[0].text;
    },
  ),
);

const SOURCES: [string, ImportFormat, (dice: Dice) => string][] = [
  ['texts with slips', 'text', (dice) => mutated(dice.pick(TEXTS), TEXT_TOKENS, dice)],
  ['texts from a grammar', 'text', grownText],
  ['SBML from a grammar', 'sbml', grownDocument],
  [
    'SBML with slips',
    'sbml',
    (dice) => (dice.chance(0.5) ? mutated(grownDocument(dice), XML_TOKENS, dice) : reshaped(grownDocument(dice), dice)),
  ],
  ['exports with parts exchanged', 'sbml', (dice) => reshaped(dice.pick(EXPORTS), dice)],
];

describe('an import gives a model or an error', { timeout: 400 * (TRIALS + SIZE) }, () => {
  it.each(SOURCES)('for %s', (_, from, make) => {
    const outcomes = Array.from({ length: TRIALS }, (_, seed) => givesModel(make(new Dice(seed)), from));
    // Sources that all fail at the first step would test little.
    expect(new Set(outcomes)).toEqual(new Set([true, false]));
  });

  it.each([
    ['text', strainingTexts],
    ['sbml', strainingDocuments],
  ] as const)('for deep, long and repetitive %s', (from, make) => {
    expect(Object.values(make(SIZE)).map((source) => givesModel(source, from))).toContain(true);
  });
});
