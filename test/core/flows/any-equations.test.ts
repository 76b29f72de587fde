import fc from 'fast-check';
import { expect, it } from 'vitest';
import { modellingChecks } from '../../../core/analysis/modelling-checks';
import { importationOf, splitOf } from '../../../core/analysis/reproduction/split';
import { evaluate } from '../../../core/expression/evaluate';
import { sum } from '../../../core/expression/expression';
import { derivativesByFlow, flowGraphOf } from '../../../core/flows/flow-graph';
import { write } from '../../../core/flows/written-rates';
import { modelOf } from '../analysis/reproduction/models';

const NAMES = ['S', 'E', 'I', 'R', 'W'];
const PARAMETERS = { a: 0.3, b: 0.7, p: 0.2, n: 40, m: -0.1, z: 0, k: 'a + b', D: '1/a' };
const STATE = { S: 3.1, E: 0.7, I: 1.3, R: 0.4, W: 2.3, t: 1 };
const VALUES = { ...PARAMETERS, k: 1, D: 1 / 0.3, ...STATE };

const constant = fc.constantFrom(
  'a',
  'b',
  'k',
  'm',
  'z',
  '1/D',
  '0.5',
  '2',
  '(1 - p)*a',
  'p*a',
  'n*b',
  '(a - b)',
  'a/n',
);
const kinetics = fc.constantFrom(
  ...[...NAMES, ...NAMES, '1', 'S*I', 'S*I/N', 'S*W/(n + W)', 'E*I', 'I^2', 'N', 'I*(1 - I)', '(n - E - I)*I'],
  ...['S*(1 - exp(-a*I))', 'min(I, 1)', 'if(t > 2, I, E)', 'sqrt(S + I)', '(S + p*R)*(I + z)'],
);
const end = fc.constantFrom('', ...NAMES);
/** A rate, where it is lost and gained, and what the gain is multiplied by. Most of these are no epidemic at all. */
const term = fc.tuple(constant, kinetics, end, end, fc.constantFrom('', '', '', '*p', '*n', '/n'));

function modelFrom(terms, isReservoir, declaredCount) {
  const equations = Object.fromEntries(NAMES.map((name) => [name, '0']));
  const flows = [];
  terms.forEach(([rate, factor, from, to, scale], k) => {
    if (k < declaredCount && from !== to)
      return flows.push({ from: from || undefined, to: to || undefined, rate: `${rate}*${factor}` });
    if (from) equations[from] += ` - ${rate}*${factor}`;
    if (to) equations[to] += ` + ${rate}*${factor}${scale}`;
  });
  const W = { initial: 0, [isReservoir ? 'reservoir' : 'infected']: true };
  const rest = { flows, definitions: { N: 'S + E + I + R' } };
  return modelOf(PARAMETERS, { S: 9, 'E*': 0, 'I*': 1, R: 0, W }, equations, rest);
}

it('whatever the equations, the flows add up to them, and so does the split', () => {
  const valueOf = (expr) => evaluate(expr, (name) => VALUES[name]);
  const property = fc.property(
    fc.array(term, { minLength: 1, maxLength: 12 }),
    fc.boolean(),
    fc.nat(3),
    (...design) => {
      const model = modelFrom(...design);
      const graph = flowGraphOf(model);
      const derivatives = model.compartments.map(({ derivative }) => valueOf(derivative));
      derivativesByFlow(graph).forEach((rates, i) => expect(valueOf(sum(rates))).toBeCloseTo(derivatives[i], 7));
      const { infected, newInfections, transitions } = splitOf(graph);
      infected.forEach((i, k) => {
        const imported = write(
          graph.equations,
          importationOf(graph).filter(({ compartment }) => compartment === i),
        );
        expect(valueOf(newInfections[k]) - valueOf(transitions[k]) + valueOf(imported)).toBeCloseTo(derivatives[i], 7);
      });
      expect(modellingChecks(model).filter(({ severity }) => severity === 'error')).toEqual([]);
    },
  );
  fc.assert(property, { numRuns: 600, seed: 7 });
}, 240_000);
