/** Redraws a figure in TikZ, so that the document is one file and its figures are vectors in its own fonts. */
import type { Figure } from '../figures';
import {
  POINTS_PER_PIXEL,
  rounded,
  shapesOf,
  type Paint,
  type Point,
  type Shape,
  type Step,
  type VegaReaders,
} from '../shapes';
import { escapeLatex } from './text';

/** TeX reads a line at a time into a buffer of fixed size. */
const STEPS_PER_LINE = 8;

const points = (pixels: number): string => `${rounded(pixels * POINTS_PER_PIXEL)}pt`;
const at = (point: Point): string => `(${point.map(rounded).join()})`;

export function tikzPicture({ svg, width, height }: Figure, vega: VegaReaders): string {
  const colours = new Set<string>();
  const paint = (option: string, { hex, opacity }: Paint): string[] => {
    colours.add(hex);
    return [`${option}=c${hex}`, ...(opacity < 1 ? [`${option} opacity=${opacity}`] : [])];
  };
  const commands = shapesOf(svg, vega).map((shape) => commandOf(shape, paint));
  return [
    `\\begin{tikzpicture}[x=${POINTS_PER_PIXEL}pt, y=-${POINTS_PER_PIXEL}pt, inner sep=0pt]`,
    ...[...colours].map((hex) => `\\definecolor{c${hex}}{HTML}{${hex}}`),
    `\\useasboundingbox (0,0) rectangle ${at([width, height])};`,
    ...commands,
    '\\end{tikzpicture}',
  ].join('\n');
}

function commandOf(shape: Shape, paint: (option: string, paint: Paint) => string[]): string {
  if (shape.kind === 'clip') {
    const inner = shape.shapes.map((each) => commandOf(each, paint));
    return ['\\begin{scope}', `\\clip ${pathOf(shape.outline)};`, ...inner, '\\end{scope}'].join('\n');
  }
  if (shape.kind === 'text') {
    const { runs, anchor, angle, size, isBold, fill } = shape;
    const options = [
      `anchor=${['base west', 'base', 'base east'][2 * anchor]}`,
      ...paint('text', fill),
      ...(angle === 0 ? [] : [`rotate=${rounded(angle)}`]),
      `font=\\figurefont{${points(size)}}${isBold ? '\\bfseries' : ''}`,
    ];
    const latex = runs.map(({ text, isSubscript }) =>
      isSubscript ? `\\textsubscript{${escapeLatex(text)}}` : escapeLatex(text),
    );
    return `\\node[${options.join(', ')}] at ${at(shape.at)} {${latex.join('')}};`;
  }
  const { outline, fill, stroke, width, dash } = shape;
  const options = fill ? paint('fill', fill) : [];
  if (stroke) options.push(...paint('draw', stroke), `line width=${points(width)}`, 'line join=round');
  const pattern = dash.map((length, index) => `${index % 2 === 0 ? 'on' : 'off'} ${points(length)}`);
  if (stroke && dash.length > 0) options.push(`dash pattern=${pattern.join(' ')}`);
  return `\\path[${options.join(', ')}] ${pathOf(outline)};`;
}

function pathOf(outline: readonly Step[]): string {
  const steps = outline.map(({ kind, points }, index) => {
    const [a, b, c] = points.map(at);
    const step = { move: a, line: `-- ${a}`, curve: `.. controls ${a} and ${b} .. ${c}`, close: '-- cycle' }[kind];
    return `${index === 0 ? '' : index % STEPS_PER_LINE === 0 ? '\n  ' : ' '}${step}`;
  });
  return steps.join('');
}
