/** The strokes that sparklines and hover plots are made of. An image cannot see the theme, so it is told its ink. */
import { BASELINE_DASH } from '../../core/report/charts/palette';
import { thinCurve, type Curve } from '../../core/report/charts/thin';
import { drawnCurves, extentOf, type Curves } from './curves';

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

export const INK = { light: '#5f5f5f', dark: '#b0b0b0' };
const FONT = "-apple-system,'Segoe UI',Ubuntu,'Liberation Sans',sans-serif";
/** A spread below this share of the values is solver noise, which must not be blown up into a shape. */
const FLAT = 1e-5;
const PIXELS_PER_STEP = 3;
const GROUP_COARSENESS = 4;

const escapeXml = (text: string): string =>
  text.replace(/[<>&"']|\p{Cc}/gu, (sign) => (sign < ' ' ? ' ' : `&#${sign.charCodeAt(0)};`));

export function image(width: number, height: number, parts: readonly string[]): string {
  const size = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="${FONT}" font-size="11">${parts.join('')}</svg>`;
}

export const dataUri = (svg: string): string => `data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}`;

export function label(
  text: string,
  x: number,
  y: number,
  ink: string,
  anchor: 'start' | 'middle' | 'end' = 'start',
): string {
  return `<text x="${x}" y="${y}" fill="${ink}" text-anchor="${anchor}">${escapeXml(text)}</text>`;
}

export function stroke(path: string, colour: string, style: 'solid' | 'thin' | 'dashed' | 'rule'): string {
  const look = {
    solid: 'stroke-width="1.6"',
    thin: 'stroke-width="1.1"',
    dashed: `stroke-opacity="0.8" stroke-dasharray="${BASELINE_DASH.map((each) => each * 0.6).join(' ')}"`,
    rule: 'stroke-opacity="0.3"',
  }[style];
  return `<path d="${path}" fill="none" stroke="${colour}" stroke-linejoin="round" ${look}/>`;
}

/** From zero, unless that would flatten a curve that stays far from it. */
export function domainOf(curves: Curves): [low: number, high: number] {
  const [low, high] = extentOf(drawnCurves(curves));
  if (high - low <= FLAT * Math.abs(high)) return high === 0 ? [0, 1] : [Math.min(0, 2 * high), Math.max(0, 2 * high)];
  const isNearZero = low > -FLAT * high && low < high / 2;
  return [isNearZero ? 0 : low, high];
}

export function curveStrokes(curves: Curves, box: Box, [low, high] = domainOf(curves)): string[] {
  const { main, baseline, colour, groups } = curves;
  // The editor cuts a hover off at about 100,000 characters.
  const coarseness = groups ? GROUP_COARSENESS : 1;
  const pathOf = (curve: Curve): string => {
    const [start, end] = [curve.x[0], curve.x[curve.x.length - 1]];
    const points = thinCurve(curve, Math.ceil(box.width / PIXELS_PER_STEP / coarseness), coarseness)
      .filter(({ y }) => Number.isFinite(y))
      .map(({ x, y }) => [
        box.left + (box.width * (x - start)) / (end - start),
        box.top + (box.height * (high - y)) / (high - low),
      ]);
    return `M${[...new Set(points.map((point) => point.map((each) => each.toFixed(1)).join(' ')))].join('L')}`;
  };
  if (groups) return groups.map((group) => stroke(pathOf(group.curve), group.colour, 'thin'));
  return [...(baseline ? [stroke(pathOf(baseline), colour, 'dashed')] : []), stroke(pathOf(main), colour, 'solid')];
}
