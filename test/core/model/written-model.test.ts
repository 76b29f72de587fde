import { describe, expect, it } from 'vitest';
import { cached, namesOf } from '../../../core/collections';
import { gradient } from '../../../core/expression/differentiate';
import { evaluate, type Valuation } from '../../../core/expression/evaluate';
import { multiply, sum, symbol } from '../../../core/expression/expression';
import { adjointName } from '../../../core/expression/latex-names';
import { printText } from '../../../core/expression/print-text';
import { loadModel } from '../../../core/model/load';
import type { Model } from '../../../core/model/model';
import { adjointSymbol } from '../../../core/model/template';
import { agrees } from '../../../core/model/written/check';
import { derivativeOfTerms } from '../../../core/model/written/derivative';
import { NoTemplate } from '../../../core/model/written/scope';
import { templateOfTerms } from '../../../core/model/written/terms';
import { writtenModel } from '../../../core/model/written/written-model';
import { createRandom } from '../../../core/numerics/sampling';

const modelOf = (file: object): Model => loadModel(JSON.stringify({ time: { end: 1 }, ...file }));

function rightSides(model: Model) {
  const written = writtenModel(model);
  return written
    .shapesOf(model.compartments)
    .map((shape) => ({ shape, template: templateOfTerms(written.scope, written.rightSide(shape)) }));
}

const printed = (model: Model) => rightSides(model).map(({ template }) => printText(template));

/** Random values for all names but the definitions, which have their own. */
function pointOf({ definitions }: Model, random: () => number): Valuation {
  const values = new Map<string, number>();
  const valueOf = (name: string) => cached(values, name, () => 0.1 + random());
  for (const { name, value } of definitions) values.set(name, evaluate(value.expr, valueOf));
  return valueOf;
}

/** ∂H/∂X for each array X, with H = Σ λ·x′. */
function slopesOfHamiltonian(model: Model) {
  const written = writtenModel(model);
  const shapes = written.shapesOf(model.compartments);
  const terms = shapes.flatMap((shape) =>
    written.rightSide(shape).map(({ over, guards, value }) => ({
      over: [...shape.indices, ...over],
      guards,
      value: multiply(adjointSymbol(shape.symbol), value),
    })),
  );
  return shapes.map((shape) => ({
    shape,
    template: templateOfTerms(written.scope, derivativeOfTerms(written, terms, shape.symbol, shape.indices)),
  }));
}

describe('the model as written', () => {
  const indices = { i: ['a', 'b', '65+', 'd'], j: 'i' };

  it('gives an ageing flow a gain from the group before, and a loss in all but the last', () => {
    const flows = [{ from: 'S[i]', to: 'S[i+1]', rate: 'g[i]*S[i]' }];
    const model = modelOf({ indices, parameters: { 'g[i]': 1 }, compartments: { 'S[i]': 1 }, flows });
    expect(printed(model)).toEqual(['if(i > 1, g[i-1]*S[i-1], 0) - if(i < 4, g[i]*S[i], 0)']);
  });

  it('adds travel over the other groups', () => {
    const flows = [{ from: 'S[i]', to: 'S[j]', rate: 'm[i,j]*S[i]' }];
    const model = modelOf({ indices, parameters: { 'm[i,j]': 1 }, compartments: { 'S[i]': 1 }, flows });
    expect(printed(model)).toEqual(['sum(j, if(j != i, m[j,i]*S[j] - m[i,j]*S[i], 0))']);
  });

  it('multiplies a rate by each change, where every end is in range', () => {
    const flows = [{ changes: { 'S[i]': -2, 'S[i+1]': 'y[i]', D: '1/V' }, rate: 'S[i]' }];
    const model = modelOf({ indices, parameters: { 'y[i]': 1, V: 2 }, compartments: { 'S[i]': 1, D: 0 }, flows });
    expect(printed(model)).toEqual([
      'if(i > 1, y[i-1]*S[i-1], 0) - if(i < 4, 2*S[i], 0)',
      'sum(i, if(i < 4, S[i]/V, 0))',
    ]);
  });

  it('transposes a contact matrix in the derivative', () => {
    const model = modelOf({
      indices,
      parameters: { 'C[i,j]': 1 },
      compartments: { 'I[i]': 1 },
      definitions: { 'force[i]': 'sum(j, C[i,j]*I[j])' },
      equations: { 'I[i]': 'force[i]' },
    });
    expect(printText(slopesOfHamiltonian(model)[0].template)).toBe('sum(j, adjoint(I[j])*C[j,i])');
  });

  it('refuses the derivative of an array that is defined from its own elements', () => {
    const definitions = { 'below[i]': 'below[i-1] + S[i]' };
    const model = modelOf({ indices, compartments: { 'S[i]': 1 }, definitions, equations: { 'S[i]': 'below[i]' } });
    expect(() => slopesOfHamiltonian(model)).toThrow(NoTemplate);
  });

  it.each(Array.from({ length: 25 }, (_, seed) => seed + 1))('agrees with the flat model: seed %i', (seed) => {
    const random = createRandom(seed);
    const pick = (...items: string[]) => items[Math.floor(random() * items.length)];
    const values = (n: number) => Array.from({ length: n }, () => 0.2 + random());
    const at = (index: string) => pick(index, index, `${index}+1`, `${index}-1`, `${index}-2`, 'b', '4');
    const factor = (index: string, names: string[]): string =>
      pick(
        `${pick(...names)}[${at(index)}]`,
        `Y[${at(index)},${pick('1', '2')}]`,
        `sum(j, C[${at(index)},j]*${pick(...names)}[${at('j')}])`,
        `sum(i, k, Y[i,k]*k)`,
        `sum(old, w[old]*old*${pick(...names)}[old])`,
        `(1 + g[${at(index)}]*S[${at(index)}])`,
        `if(${index} ${pick('==', '>', '!=')} 2, Z, S[${at(index)}])`,
        `sum(j, if(j ${pick('==', '!=', '<')} ${index}, S[j]^2, Z))`,
        `exp(-S[${at(index)}]*Z)`,
      );
    const rate = (index: string, names = ['S', 'f', 'h']) => `${factor(index, names)}*${factor(index, names)}`;
    const swapped = (text: string) => text.replace(/\b[ij]\b/g, (index) => (index === 'i' ? 'j' : 'i'));
    const model = modelOf({
      indices: { ...indices, k: 2, l: 'k', old: [pick('65+', 'a'), 'd'] },
      parameters: { 'g[i]': values(4), 'w[old]': values(2), 'C[i,j]': values(4).map(() => values(4)) },
      compartments: { 'S[i]': 1, 'Y[i,k]': 1, Z: 1 },
      definitions: {
        'f[i]': rate('i', ['S']),
        [`f[${pick('a', 'old', "'65+'")}]`]: 'Z*S[2]',
        'h[j]': `${swapped(rate('i', ['S', 'f']))}/(1 + Z)`,
      },
      equations: { 'S[i]': `${rate('i')} - ${rate('i')}`, 'Y[i,k]': rate('i'), 'Y[b,2]': 'Z', Z: 'sum(i, h[i])' },
      flows: [
        { from: 'S[i]', to: `S[${pick('i+1', 'i-2', 'j', 'b')}]`, rate: rate('i') },
        { from: 'Y[i,k]', to: `Y[${pick('j,l', 'i,l', 'i+1,k', 'j,1')}]`, rate: `Y[i,k]*${rate('i')}` },
        { from: pick('Z', 'S[1]', 'S[old]'), to: pick('S[j]', 'Y[j,2]'), rate: rate('i') },
      ],
    });
    const states = namesOf(model.compartments);
    const flat = sum(model.compartments.map(({ name, derivative }) => multiply(symbol(adjointName(name)), derivative)));
    const slopes = gradient(flat, states);
    const point = pointOf(model, random);
    const derivatives = model.compartments.map(({ derivative }) => derivative);
    for (const [derived, all] of [
      [rightSides(model), derivatives],
      [slopesOfHamiltonian(model), slopes],
    ] as const) {
      expect(derived).toHaveLength(3);
      for (const { shape, template } of derived) {
        const expected = shape.elements.map((element) => all[states.indexOf(element)]);
        expect(agrees(writtenModel(model), shape, template, expected, point), shape.name).toBe(true);
      }
    }
  });
});
