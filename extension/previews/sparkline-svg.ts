import type { Curves } from './curves';
import { curveStrokes, image, label } from './svg';

export interface Sparkline {
  curves: Curves;
  caption: string;
}

const PLOT_WIDTH = 56;
const GAP = 6;
/** A generous width for one character of a caption, since the image cannot measure its text. */
const CHARACTER_WIDTH = 6.6;
const STALE_OPACITY = 0.35;

/** The sparklines of one line, side by side. Stale ones are grey and faint, and give no number. */
export function sparklineSvg(sparklines: readonly Sparkline[], height: number, ink: string, isStale: boolean): string {
  const parts: string[] = [];
  let left = 1;
  for (const { curves, caption } of sparklines) {
    const box = { left, top: 1.5, width: PLOT_WIDTH, height: height - 3 };
    parts.push(...curveStrokes(isStale ? { ...curves, colour: ink } : curves, box));
    if (!isStale) parts.push(label(caption, left + PLOT_WIDTH + GAP, height / 2 + 4, ink));
    left += Math.ceil(PLOT_WIDTH + 2 * GAP + caption.length * CHARACTER_WIDTH);
  }
  return image(left, height, isStale ? [`<g opacity="${STALE_OPACITY}">`, ...parts, '</g>'] : parts);
}
