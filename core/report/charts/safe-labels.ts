import type { ChartBlock } from '../block';

type Chart = Pick<ChartBlock, 'spec' | 'data'>;

const isInherited = (value: unknown): value is string => typeof value === 'string' && value in Object.prototype;
const padded = (_: string, value: unknown): unknown => (isInherited(value) ? `${value} ` : value);

/** Vega fails on a title or a legend entry such as "constructor", which a user may call a compartment. A space hides it. */
export function withSafeLabels({ spec, data }: Chart): Chart {
  const isSafe = JSON.stringify(spec, padded) === JSON.stringify(spec);
  return isSafe ? { spec, data } : (JSON.parse(JSON.stringify({ spec, data }, padded)) as Chart);
}
