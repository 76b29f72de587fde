import fc from 'fast-check';
import { expect, it } from 'vitest';
import { r0 } from '../../../../core/index';
import { modelOf } from './models';

const STAGES = ['A', 'B', 'C', 'D'];
const stage = fc.constantFrom(...STAGES);
const rate = fc.integer({ min: 1, max: 99 }).map((n) => n / 100);
const transfers = fc.array(
  fc.tuple(stage, fc.constantFrom(...STAGES, 'R', 'S'), fc.constantFrom(...STAGES, 'R'), rate),
  { maxLength: 6 },
);
const infections = fc.array(fc.tuple(stage, stage, stage, rate), { minLength: 1, maxLength: 3 });

/** Flows that branch in two, and the same as a paper prints them: losses gathered, gains in shares. */
function bothForms(moves, contacts) {
  const parameters = { mu: 0.02, p: 0.3 };
  const flows = [['', 'S', 'mu']];
  const gains = Object.fromEntries([...STAGES, 'S', 'R'].map((name) => [name, [name === 'S' ? 'mu' : '0']]));
  const exits = Object.fromEntries(Object.keys(gains).map((name) => [name, ['mu']]));
  const branch = (from, first, second, value, agent) => {
    if (from === first || from === second) return;
    const name = `k${flows.length}`;
    const perHead = agent ? `${name}*${agent}` : name;
    parameters[name] = value;
    flows.push([from, first, `p*${perHead}*${from}`], [from, second, `(1 - p)*${perHead}*${from}`]);
    exits[from].push(perHead);
    gains[first].push(`${from}*p*${perHead}`);
    gains[second].push(
      flows.length % 4 === 1 ? `${perHead}*${from} - p*${from}*${perHead}` : `${from}*(1 - p)*${perHead}`,
    );
  };
  moves.forEach((move) => branch(...move));
  contacts.forEach(([agent, first, second, value]) => branch('S', first, second, value, agent));
  Object.keys(gains).forEach((name) => flows.push([name, '', `mu*${name}`]));
  const equations = Object.fromEntries(
    Object.keys(gains).map((name) => [name, `${gains[name].join(' + ')} - (${exits[name].join(' + ')})*${name}`]),
  );
  const compartments = { S: 1, R: 0, ...Object.fromEntries(STAGES.map((name) => [`${name}*`, 0.01])) };
  return [flows, equations].map((dynamics) => r0(modelOf(parameters, compartments, dynamics)));
}

it('finds in equations the split that flows declare', () => {
  const property = fc.property(transfers, infections, (moves, contacts) => {
    const [declared, inferred] = bothForms(moves, contacts);
    inferred.F.flat().forEach((entry, k) => expect(entry).toBeCloseTo(declared.F.flat()[k], 12));
    expect(inferred.r0).toBeCloseTo(declared.r0, 9);
  });
  fc.assert(property, { numRuns: 150, seed: 1 });
});
