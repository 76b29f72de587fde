import fs from 'node:fs';
import { expect, test } from 'vitest';
import { evaluate } from '../../../core/expression/evaluate';
import { printText } from '../../../core/expression/print-text';
import { loadModel } from '../../../core/model/load';
import { endsOf } from '../../../core/report/charts/diagram';
import { arrowsOf, elementArrows } from '../../../core/report/diagram/arrows';
import { layOut } from '../../../core/report/diagram/layout';
import { BESIDE_EXAMPLES } from '../../fixtures/examples';

const EXAMPLES = fs.readdirSync('examples').filter((file) => file.endsWith('.epi.json'));

const seir = (equations, more = {}) =>
  JSON.stringify({
    time: { end: 10 },
    parameters: { b: 0.5, s: 0.2, g: 0.1, m: 0.01, p: 0.3, k: 's + m' },
    compartments: { S: 99, E: { initial: 0, infected: true }, I: { initial: 1, infected: true }, R: 0 },
    controls: { u: {} },
    equations: { S: '1 - b*S*I - m*S', E: 'b*S*I - (s + m)*E', I: 's*E - g*I', R: 'g*I', ...equations },
    ...more,
  });

const AWKWARD = {
  'a rate that is a sum by definition': seir({ E: 'b*S*I - k*E' }),
  'numbers for rates': seir({ I: 's*E - 0.3*I', R: '0.2*I' }),
  'a share that dies': seir({ R: '(1 - p)*g*I' }),
  'a control multiplied out': seir({ S: '1 - b*S*I + u*b*S*I', E: 'b*S*I - u*b*S*I - s*E' }),
  'a constant harvest': seir({ S: '-b*S*I - u', R: 'g*I + u' }),
  'a campaign that starts later': seir({
    S: '-b*S*I - if(t > 5, u*S, 0) - if(t > 6, m*S, 0)',
    R: 'g*I + if(t > 5, u*S, 0)',
  }),
  'flows on top of equations': seir(
    {},
    {
      flows: [
        { from: 'R', to: 'S', rate: 'p*R' },
        { from: 'R', rate: 'm*R' },
        { to: 'I', rate: 'm' },
      ],
    },
  ),
};

test.each([...EXAMPLES.map((file) => [file, fs.readFileSync(`examples/${file}`)]), ...Object.entries(AWKWARD)])(
  'the arrows add up to the equations: %s',
  (_, text) => {
    const model = loadModel(text, BESIDE_EXAMPLES);
    const arrows = elementArrows(model);
    const values = new Map([['t', 7]]);
    const valueOf = (name) => values.get(name) ?? values.set(name, 0.2 + ((values.size * 0.618) % 0.7)).get(name);
    for (const { name, value } of model.evaluationOrder.parameters) {
      if (value.expr.kind !== 'number') values.set(name, evaluate(value.expr, valueOf));
    }
    model.compartments.forEach(({ derivative }, i) => {
      const net = arrows.reduce(
        (sum, { from, to, rate }) => sum + ((to === i) - (from === i)) * evaluate(rate, valueOf),
        0,
      );
      expect(net).toBeCloseTo(evaluate(derivative, valueOf), 9);
    });
  },
);

test('equations become flows, with infection and control marked', () => {
  const model = loadModel(seir({ I: 's*E - (g + u)*I', R: 'g*I + u*I' }));
  const described = arrowsOf(model).map(
    (arrow) =>
      `${endsOf(arrow)}: ${printText(arrow.rate)}${arrow.isInfection ? ' infection' : ''}${arrow.isControlled ? ' control' : ''}`,
  );
  expect(described.sort()).toEqual([
    'E → I: s*E',
    'E → outside: m*E',
    'I → R: g*I + u*I control',
    'S → E: b*S*I infection',
    'S → outside: m*S',
    'outside → S: 1',
  ]);
});

test.each(['down', 'across'])('boxes lie apart and inside the picture, going %s', (direction) => {
  const model = loadModel(fs.readFileSync('examples/tb-two-age.epi.json'));
  const { boxes, width, height } = layOut(model, arrowsOf(model), direction);
  for (const a of boxes) {
    expect(a.x + a.width / 2 <= width && a.y + a.height / 2 <= height).toBe(true);
    const touching = boxes.filter((b) => Math.abs(a.x - b.x) < a.width && Math.abs(a.y - b.y) < a.height);
    expect(touching).toEqual([a]);
  }
});
