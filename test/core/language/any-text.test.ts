import fc from 'fast-check';
import { expect, it } from 'vitest';
import { completionsAt } from '../../../core/language/completion';
import { readDocument } from '../../../core/language/document';
import { hoverAt } from '../../../core/language/hover';
import { occurrencesAt } from '../../../core/language/navigation';
import { outline } from '../../../core/language/outline';
import { quickFixes } from '../../../core/language/quick-fixes';
import { semanticTokens } from '../../../core/language/semantic-tokens';
import { SIR } from './cursor';

it('every feature answers with places inside the text, however it is mangled', () => {
  const typed = fc.string({ unit: fc.constantFrom(...'{}[]",:\\\n /*(β1a'), maxLength: 4 });
  const property = fc.property(fc.nat(SIR.length), fc.nat(40), typed, (at, cut, inserted) => {
    const text = SIR.slice(0, at) + inserted + SIR.slice(at + cut);
    const reading = readDocument(text);
    const places = [
      completionsAt(reading, at),
      hoverAt(reading, at) ?? [],
      occurrencesAt(reading, at),
      semanticTokens(reading),
      outline(reading).flatMap((section) => [section, ...section.children]),
      reading.diagnostics.flatMap((each) => quickFixes(reading, each).flatMap(({ edits }) => edits)),
    ].flat();
    expect(places.filter(({ range: { start, end } }) => !(0 <= start && start <= end && end <= text.length))).toEqual(
      [],
    );
  });
  fc.assert(property, { numRuns: 1000, seed: 1 });
});
