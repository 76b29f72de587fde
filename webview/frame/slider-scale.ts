import type { Slider } from '../../core/protocol/to-page';

type Scale = Pick<Slider, 'min' | 'max' | 'logarithmic'>;

export const POSITIONS = 200;

export function positionOf(value: number, { min, max, logarithmic }: Scale): number {
  const share = logarithmic ? Math.log(value / min) / Math.log(max / min) : (value - min) / (max - min);
  return Math.round(POSITIONS * Math.min(1, Math.max(0, share || 0)));
}

/** Rounded to the fewest digits that still tell neighbouring positions apart, so that it is fit to write in a file. */
export function valueAt(position: number, scale: Scale): number {
  const { min, max, logarithmic } = scale;
  if (position <= 0 || position >= POSITIONS || max <= min) return Number((position <= 0 ? min : max).toPrecision(12));
  const exact = (at: number) =>
    logarithmic ? min * (max / min) ** (at / POSITIONS) : min + ((max - min) * at) / POSITIONS;
  const value = exact(position);
  const unit = 10 ** Math.floor(Math.log10(value - exact(position - 1)));
  return Number((Math.round(value / unit) * unit).toPrecision(12));
}

/** A number as people type or paste it; undefined for anything else, a decimal comma included. */
export function parseNumber(text: string): number | undefined {
  const plain = text.trim().replaceAll('−', '-');
  const isNumber = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) && Number.isFinite(Number(plain));
  return isNumber ? Number(plain) : undefined;
}
