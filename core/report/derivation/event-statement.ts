/** What a model has besides its equations: events, delays with their history, and a period. */
import { notationOf } from '../../analysis/derivation/notation';
import { byArray } from '../../analysis/reindex';
import type { Expr } from '../../expression/expression';
import type { Model, ModelEvent } from '../../model/model';
import type { Block, Inline, Maths } from '../block';
import { inlineList, phrase, prose } from '../builders';
import { equationsOf, Typesetter } from './typesetter';

const at = ({ latex, text }: Maths, time: Maths): Maths => ({
  latex: `${latex}(${time.latex})`,
  text: `${text}(${time.text})`,
});
const NOW = { latex: 't', text: 't' };
const AFTER = { latex: 't^+', text: 't⁺' };
const BEFORE = { latex: 't^-', text: 't⁻' };

/** Such as "at t = 30, and then at intervals of T". */
function occasionOf({ at: times, every, until, when, atStart }: ModelEvent, typeset: Typesetter): Inline[] {
  if (when)
    return phrase`whenever ${typeset.of(when.expr)} turns true${atStart ? ', and at the start if it holds there' : ''}`;
  return [
    ...phrase`at ${{ latex: 't =', text: 't =' }} ${inlineList(times.map(({ expr }) => typeset.of(expr)))}`,
    ...(every ? phrase`, and then at intervals of ${typeset.of(every.expr)}` : []),
    ...(until ? phrase`, up to ${typeset.of(until.expr)}` : []),
  ];
}

function rowsOf(model: Model, values: { name: string; expr: Expr }[], time: Maths, typeset: Typesetter): Maths[] {
  return byArray(model, values).map(({ name, expr }) => typeset.row(at(typeset.name(name), time), expr));
}

export function eventBlocks(model: Model, room: number): Block[] {
  if (model.events.length === 0) return [];
  const typeset = new Typesetter(notationOf(model), room);
  return [
    ...model.events.flatMap((event, k) => {
      const values = Array.from(event.set, ([name, { expr }]) => ({ name, expr }));
      return [
        prose`The event "${event.name}"${event.description ? ` (${event.description})` : ''} fires ${occasionOf(event, typeset)}. It sets`,
        ...equationsOf(`event-${k + 1}-sets`, rowsOf(model, values, AFTER, typeset)),
      ];
    }),
    prose`The right sides are taken at ${BEFORE}, just before the event.${model.events.length > 1 ? ' Events at one time fire in this order.' : ''}`,
  ];
}

function historyBlocks(model: Model, room: number): Block[] {
  if (model.delays.length === 0) return [];
  const typeset = new Typesetter(notationOf(model), room);
  const lags = [...new Map(model.delays.map(({ tau }) => typeset.of(tau)).map((tau) => [tau.text, tau])).values()];
  const given = model.compartments.flatMap(({ name, history }) => (history ? { name, expr: history.expr } : []));
  const controls = model.controls.length > 0 ? ', and each control its baseline' : '';
  return [
    prose`The model has the delay${lags.length > 1 ? 's' : ''} ${inlineList(lags)}. Before the start each compartment has its initial value${controls}${given.length > 0 ? ', except for' : '.'}`,
    ...equationsOf('history', rowsOf(model, given, NOW, typeset)),
  ];
}

export function timingBlocks(model: Model, room: number): Block[] {
  const { period } = model.time;
  const length = period && new Typesetter(notationOf(model), room).of(period.expr);
  return [
    ...eventBlocks(model, room),
    ...historyBlocks(model, room),
    ...(length ? [prose`The model is periodic, with the period ${length}.`] : []),
  ];
}
