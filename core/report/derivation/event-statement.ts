/** What a model has besides its equations: events and a period. */
import { notationOf } from '../../analysis/derivation/notation';
import { byArray } from '../../analysis/reindex';
import type { Model, ModelEvent } from '../../model/model';
import type { Block, Inline, Maths } from '../block';
import { inlineList, phrase, prose } from '../builders';
import { equationsOf, Typesetter } from './typesetter';

const after = ({ latex, text }: Maths): Maths => ({ latex: `${latex}(t^+)`, text: `${text}(t⁺)` });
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

function eventBlocks(model: Model, room: number): Block[] {
  if (model.events.length === 0) return [];
  const typeset = new Typesetter(notationOf(model), room);
  return [
    ...model.events.flatMap((event, k) => {
      const values = Array.from(event.set, ([name, { expr }]) => ({ name, expr }));
      const rows = byArray(model, values).map(({ name, expr }) => typeset.row(after(typeset.name(name)), expr));
      return [
        prose`The event "${event.name}"${event.description ? ` (${event.description})` : ''} fires ${occasionOf(event, typeset)}. It sets`,
        ...equationsOf(`event-${k + 1}-sets`, rows),
      ];
    }),
    prose`The right sides are taken at ${BEFORE}, just before the event.${model.events.length > 1 ? ' Events at one time fire in this order.' : ''}`,
  ];
}

export function timingBlocks(model: Model, room: number): Block[] {
  const { period } = model.time;
  const length = period && new Typesetter(notationOf(model), room).of(period.expr);
  return [
    ...eventBlocks(model, room),
    ...(length ? [prose`The model is periodic, with the period ${length}.`] : []),
  ];
}
