import type { Curves } from './curves';
import { curveStrokes, image, label } from './svg';

export interface Sparkline {
  /** An event's line has only a caption. */
  curves?: Curves;
  caption: string;
}

const PLOT_WIDTH = 56;
const GAP = 6;
/** A generous width for one character of a caption, since the image cannot measure its text. */
const CHARACTER_WIDTH = 6.6;
const THUMBNAIL_SIZE = 20;
const STALE_OPACITY = 0.35;

const faded = (parts: readonly string[]): string[] => [`<g opacity="${STALE_OPACITY}">`, ...parts, '</g>'];

const inOneColour = (curves: Curves, colour: string): Curves => ({
  ...curves,
  colour,
  groups: curves.groups?.map((group) => ({ ...group, colour })),
});

/** The sparklines of one line, side by side. Stale ones are grey and faint, and give no number. */
export function sparklineSvg(sparklines: readonly Sparkline[], height: number, ink: string, isStale: boolean): string {
  const parts: string[] = [];
  let left = 1;
  for (const { curves, caption } of sparklines) {
    const box = { left, top: 1.5, width: PLOT_WIDTH, height: height - 3 };
    const width = curves ? PLOT_WIDTH : 0;
    if (curves) parts.push(...curveStrokes(isStale ? inOneColour(curves, ink) : curves, box));
    if (!isStale) parts.push(label(caption, left + width + GAP, height / 2 + 4, ink));
    left += Math.ceil(width + 2 * GAP + caption.length * CHARACTER_WIDTH);
  }
  return image(left, height, isStale ? faded(parts) : parts);
}

/** The main curve alone, as a square for the margin. */
export function thumbnailSvg(curves: Curves, ink: string, isStale: boolean): string {
  const colour = isStale ? ink : curves.colour;
  const [tile, plot] = [THUMBNAIL_SIZE - 2, THUMBNAIL_SIZE - 6];
  const parts = [
    `<rect x="1" y="1" width="${tile}" height="${tile}" rx="3" fill="${colour}" fill-opacity="0.16"/>`,
    ...curveStrokes(
      { ...curves, baseline: undefined, groups: undefined, colour },
      { left: 3, top: 3, width: plot, height: plot },
    ),
  ];
  return image(THUMBNAIL_SIZE, THUMBNAIL_SIZE, isStale ? faded(parts) : parts);
}
