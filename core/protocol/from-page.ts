import { Type, type Static, type TProperties } from '@sinclair/typebox';
import { Check } from '@sinclair/typebox/value';

export const message = <Name extends string, Fields extends TProperties>(type: Name, fields: Fields) =>
  Type.Object({ type: Type.Literal(type), ...fields }, { additionalProperties: false });

export const count = Type.Integer({ minimum: 0 });
/** Pairs, since a name may be `__proto__`. */
const values = Type.Array(Type.Tuple([Type.String(), Type.Number()]));

const action = Type.Union([
  message('set', { name: Type.String(), value: Type.Number(), sequence: count }),
  message('reset', { name: Type.Optional(Type.String()), sequence: count }),
  message('writeSliders', {}),
  message('apply', { values }),
  /** One of a notice's `fixes`. */
  message('mend', { title: Type.String() }),
  message('fitToData', {}),
  message('writeFit', {}),
  message('closeFitSetup', {}),
  message('strategy', { name: Type.Optional(Type.String()) }),
  message('optimise', { on: Type.Boolean() }),
  message('choose', { tab: Type.String(), input: Type.String(), value: Type.String({ maxLength: 100_000 }) }),
  message('resetChoices', { tab: Type.String() }),
  message('pin', {}),
  message('overlay', {}),
  message('dropReference', { id: count }),
  message('solve', {}),
  message('cancel', {}),
  /** Content may be of an older text than the notices are. */
  message('reveal', { start: count, end: count, inContent: Type.Boolean() }),
  message('export', {}),
  message('save', {
    name: Type.String({ maxLength: 1000 }),
    format: Type.Union([Type.Literal('png'), Type.Literal('svg'), Type.Literal('csv')]),
    /** Base 64 for PNG. */
    content: Type.String(),
  }),
]);

const fromPage = Type.Union([
  message('ready', {}),
  message('tab', { id: Type.String() }),
  message('copy', { text: Type.String() }),
  message('newModel', {}),
  message('newModelFromEquations', {}),
  message('act', { uri: Type.String(), action }),
]);

/** What the user asks of the model that the page shows. */
export type ModelAction = Static<typeof action>;
export type FromPage = Static<typeof fromPage>;

export const isFromPage = (value: unknown): value is FromPage => Check(fromPage, value);
