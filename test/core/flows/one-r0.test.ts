import fc from 'fast-check';
import { expect, it } from 'vitest';
import { numericR0 } from '../../../core/analysis/reproduction/r0';
import { loadModel } from '../../../core/model/load';
import { createScenario } from '../../../core/model/scenario';
import { designs, exactR0, styles, written } from './random-models';

/** In a closed population whose compartments each have their own unit, the number of people is not known. */
const cases = fc.tuple(designs, styles).filter(([{ isOpen }, { units }]) => isOpen || units !== 'own units');
const resultOf = (text, set?) => numericR0(createScenario(loadModel(text), { set }));

it('a model has one R0, however it is spelt, ordered, named and scaled', () => {
  const property = fc.property(cases, ([design, style]) => {
    const { r0, otherSplits } = resultOf(written(design, { ...style, hasNumbers: false }));
    expect(r0 / exactR0(design)).toBeCloseTo(1, 6);
    expect(otherSplits).toEqual([]);
  });
  fc.assert(property, { numRuns: 200, seed: 11 });
}, 240_000);

it('with bare numbers for rates it has that R0 too, or says that the split is open', () => {
  const outcomes = fc.sample(cases, { numRuns: 100, seed: 12 }).map(([design, style]) => {
    const { r0, otherSplits } = resultOf(written(design, { ...style, hasNumbers: true }));
    return Math.abs(r0 / exactR0(design) - 1) < 1e-6 ? 'right' : otherSplits.length > 0 ? 'open' : 'wrong';
  });
  expect(outcomes).not.toContain('wrong');
  expect(outcomes.filter((each) => each === 'open').length).toBeLessThan(20);
}, 240_000);

it('and whether a value stands in the file or is set', () => {
  const property = fc.property(cases, fc.constantFrom(0, 0.01, -1, 300), fc.nat(), ([design, style], factor, pick) => {
    const file = JSON.parse(written(design, { ...style, hasNumbers: false }));
    const given = Object.keys(file.parameters).filter((name) => Number(file.parameters[name]) < 1);
    const name = given[pick % given.length];
    const value = Number(file.parameters[name]);
    const text = JSON.stringify({ ...file, parameters: { ...file.parameters, [name]: factor * value || 1e-9 } });
    expect(resultOf(text, { [name]: value }).r0 / exactR0(design)).toBeCloseTo(1, 6);
  });
  fc.assert(property, { numRuns: 40, seed: 13 });
}, 240_000);
