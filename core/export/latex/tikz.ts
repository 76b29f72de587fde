/** Redraws a figure's SVG in TikZ, so that the document is one file and its figures are vectors in its own fonts. */
import type { SeriesStyle } from '../../report/block';
import { KEY_LINE_WIDTH, type Figure } from '../figures';
import { escapeLatex } from './text';

interface Pen {
  moveTo(x: number, y: number): void;
  lineTo(x: number, y: number): void;
  bezierCurveTo(...controls: number[]): void;
  quadraticCurveTo(...controls: number[]): void;
  closePath(): void;
}

/** The parts of Vega that read paths and colours. Its typings leave the first two out. */
export interface VegaReaders {
  pathParse(path: string): unknown;
  pathRender(pen: Pen, path: unknown): void;
  expressionFunction(name: 'rgb'): (colour: string) => { formatHex(): string; opacity: number };
}

type Style = ReadonlyMap<string, string>;

const POINTS_PER_PIXEL = 0.75;
/** TeX's largest length is about 21,000 pixels. What lies further out than this is clipped anyway. */
const FARTHEST = 9000;
/** TeX reads a line at a time into a buffer of fixed size. */
const STEPS_PER_LINE = 8;
const ANCHORS = new Map(Object.entries({ start: 'base west', middle: 'base', end: 'base east' }));
const NOT_INHERITED = ['transform', 'clip-path', 'd'];

const rounded = (value: number): number => Number(Math.max(-FARTHEST, Math.min(FARTHEST, value)).toFixed(2));
const points = (pixels: number): string => `${rounded(pixels * POINTS_PER_PIXEL)}pt`;
const at = (matrix: Matrix, x: number, y: number): string => `(${applied(matrix, x, y).map(rounded).join()})`;

/** As in a browser, an attribute that is no number counts as missing. */
function numberIn(style: Style, name: string, fallback = 0): number {
  const value = parseFloat(style.get(name) ?? '');
  return Number.isFinite(value) ? value : fallback;
}

export function tikzPicture({ svg, width, height }: Figure, vega: VegaReaders): string {
  const picture = new Picture(readSvg(svg), vega);
  const commands = picture.commands();
  return [
    `\\begin{tikzpicture}[x=${POINTS_PER_PIXEL}pt, y=-${POINTS_PER_PIXEL}pt, inner sep=0pt]`,
    ...[...picture.colours].map((hex) => `\\definecolor{c${hex}}{HTML}{${hex}}`),
    `\\useasboundingbox (0,0) rectangle (${rounded(width)},${rounded(height)});`,
    ...commands,
    '\\end{tikzpicture}',
  ].join('\n');
}

/** A short line in a series' style. */
export function tikzKeyLine({ colour, dash = [], width = KEY_LINE_WIDTH }: SeriesStyle, vega: VegaReaders): string {
  const svg = `<path d="M0,4H24" stroke="${colour}" stroke-width="${width}" stroke-dasharray="${dash.join()}"/>`;
  return tikzPicture({ svg, width: 28, height: 8 }, vega);
}

class Picture {
  readonly colours = new Set<string>();

  constructor(
    private readonly root: SvgElement,
    private readonly vega: VegaReaders,
  ) {}

  commands(element = this.root, outer = IDENTITY, inherited: Style = new Map()): string[] {
    const { tag, attributes } = element;
    if (tag === 'defs' || attributes.get('display') === 'none' || attributes.get('opacity') === '0') return [];
    const matrix = transformed(outer, attributes.get('transform'));
    const style = new Map([...[...inherited].filter(([name]) => !NOT_INHERITED.includes(name)), ...attributes]);
    if (tag === 'text') return this.text(element, matrix, style);
    if (tag === 'path' || tag === 'line') return this.shape(this.outline(element, matrix), matrix, style);
    const inner = elementsIn(element).flatMap((child) => this.commands(child, matrix, style));
    const clip = this.referredTo(attributes.get('clip-path'));
    if (!clip || inner.length === 0) return inner;
    return ['\\begin{scope}', `\\clip ${this.outline(elementsIn(clip)[0], matrix)};`, ...inner, '\\end{scope}'];
  }

  private referredTo(reference = ''): SvgElement | undefined {
    const id = /^url\(.*#(.+)\)$/.exec(reference)?.[1];
    return id === undefined ? undefined : findById(this.root, id);
  }

  private outline({ tag, attributes }: SvgElement, matrix: Matrix): string {
    const [x, y, width, height, x2, y2] = ['x', 'y', 'width', 'height', 'x2', 'y2'].map((name) =>
      numberIn(attributes, name),
    );
    if (tag === 'rect') return `${at(matrix, x, y)} rectangle ${at(matrix, x + width, y + height)}`;
    if (tag === 'line') return `${at(matrix, 0, 0)} -- ${at(matrix, x2, y2)}`;
    const steps: string[] = [];
    const pen: Pen = {
      moveTo: (...to) => steps.push(at(matrix, ...to)),
      lineTo: (...to) => steps.push(`-- ${at(matrix, ...to)}`),
      bezierCurveTo: (a, b, c, d, e, f) =>
        steps.push(`.. controls ${at(matrix, a, b)} and ${at(matrix, c, d)} .. ${at(matrix, e, f)}`),
      quadraticCurveTo: (a, b, c, d) => steps.push(`.. controls ${at(matrix, a, b)} .. ${at(matrix, c, d)}`),
      closePath: () => steps.push('-- cycle'),
    };
    this.vega.pathRender(pen, this.vega.pathParse(attributes.get('d') ?? ''));
    return steps
      .map((step, index) => `${index === 0 ? '' : index % STEPS_PER_LINE === 0 ? '\n  ' : ' '}${step}`)
      .join('');
  }

  private shape(outline: string, matrix: Matrix, style: Style): string[] {
    const gradient = this.referredTo(style.get('fill'));
    if (gradient) return this.ramp(gradient, matrix, style);
    const stroke = this.paint('draw', 'stroke', style);
    const options = [...this.paint('fill', 'fill', style), ...stroke];
    if (options.length === 0 || outline === '' || outline.includes('NaN')) return [];
    if (stroke.length > 0) options.push(`line width=${points(numberIn(style, 'stroke-width', 1))}`, 'line join=round');
    const dash = (style.get('stroke-dasharray') ?? '').split(/[\s,]+/).map(Number);
    if (stroke.length > 0 && dash[1] > 0) {
      options.push(
        `dash pattern=${dash.map((length, index) => `${index % 2 === 0 ? 'on' : 'off'} ${points(length)}`).join(' ')}`,
      );
    }
    return [`\\path[${options.join(', ')}] ${outline};`];
  }

  /** The colour bar of a legend, which is always a rectangle, as a shade between each pair of stops. */
  private ramp(gradient: SvgElement, matrix: Matrix, style: Style): string[] {
    const [x, y, width, height] = (style.get('d')?.match(/-?[\d.]+/g) ?? []).map(Number);
    const [x1, x2, y1, y2] = ['x1', 'x2', 'y1', 'y2'].map((name) => numberIn(gradient.attributes, name));
    const stops = elementsIn(gradient).map(({ attributes }) => ({
      offset: numberIn(attributes, 'offset'),
      colour: this.colour(attributes.get('stop-color') ?? 'black'),
    }));
    const corner = (offset: number, side: number) =>
      x1 === x2
        ? at(matrix, x + side * width, y + height * (y1 + offset * (y2 - y1)))
        : at(matrix, x + width * (x1 + offset * (x2 - x1)), y + side * height);
    const [from, to] =
      x1 === x2 ? (y1 < y2 ? ['top', 'bottom'] : ['bottom', 'top']) : x1 < x2 ? ['left', 'right'] : ['right', 'left'];
    return stops.slice(1).map((stop, index) => {
      const before = stops[index];
      return `\\shade[${from} color=${before.colour}, ${to} color=${stop.colour}] ${corner(before.offset, 0)} rectangle ${corner(stop.offset, 1)};`;
    });
  }

  private text(element: SvgElement, matrix: Matrix, style: Style): string[] {
    const size = points(numberIn(style, 'font-size', 11));
    const isBold = style.get('font-weight') === 'bold' || numberIn(style, 'font-weight') >= 600;
    const angle = rounded((-Math.atan2(matrix[1], matrix[0]) * 180) / Math.PI);
    const options = [
      `anchor=${ANCHORS.get(style.get('text-anchor') ?? '') ?? 'base west'}`,
      ...this.paint('text', 'fill', style),
      ...(angle === 0 ? [] : [`rotate=${angle}`]),
      `font=\\figurefont{${size}}${isBold ? '\\bfseries' : ''}`,
    ];
    return linesOf(element).map(
      ({ latex, drop }) => `\\node[${options.join(', ')}] at ${at(matrix, 0, drop)} {${latex}};`,
    );
  }

  private paint(option: 'draw' | 'fill' | 'text', property: 'stroke' | 'fill', style: Style): string[] {
    const written = style.get(property) ?? 'none';
    if (written === 'none') return [];
    const own = written === 'currentColor' ? 1 : this.vega.expressionFunction('rgb')(written).opacity;
    const opacity = own * numberIn(style, 'opacity', 1) * numberIn(style, `${property}-opacity`, 1);
    if (opacity === 0) return [];
    return [`${option}=${this.colour(written)}`, ...(opacity < 1 ? [`${option} opacity=${rounded(opacity)}`] : [])];
  }

  private colour(written: string): string {
    const hex = this.vega.expressionFunction('rgb')(written).formatHex().slice(1).toUpperCase();
    this.colours.add(hex);
    return `c${hex}`;
  }
}

/** A span is a subscript, or else a line of its own. */
function linesOf({ children }: SvgElement): { latex: string; drop: number }[] {
  const lines = [{ latex: '', drop: 0 }];
  for (const child of children) {
    const line = lines[lines.length - 1];
    const latex = escapeLatex(
      typeof child === 'string' ? child : child.children.filter((each) => typeof each === 'string').join(''),
    );
    if (typeof child === 'string') line.latex += latex;
    else if (child.attributes.has('baseline-shift')) line.latex += `\\textsubscript{${latex}}`;
    else lines.push({ latex, drop: line.drop + numberIn(child.attributes, 'dy') });
  }
  return lines.filter(({ latex }) => latex !== '');
}

/** Reads the SVG that Vega writes, which has no comments, no CDATA and only double-quoted attributes. */
interface SvgElement {
  tag: string;
  attributes: ReadonlyMap<string, string>;
  children: (SvgElement | string)[];
}

const ENTITIES = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"' }));

const decoded = (text: string): string =>
  text.replace(/&(#x?)?(\w+);/g, (entity, mark: string | undefined, name: string) =>
    mark ? String.fromCodePoint(parseInt(name, mark === '#x' ? 16 : 10)) : (ENTITIES.get(name) ?? entity),
  );

function readSvg(svg: string): SvgElement {
  const open: SvgElement[] = [{ tag: 'g', attributes: new Map(), children: [] }];
  for (const [token] of svg.matchAll(/<(?:[^>"]|"[^"]*")*>|[^<]+/g)) {
    const { children } = open[open.length - 1];
    if (!token.startsWith('<')) children.push(decoded(token));
    else if (token.startsWith('</')) open.pop();
    else {
      const attributes = new Map(
        Array.from(token.matchAll(/([\w:-]+)="([^"]*)"/g), ([, name, value]) => [name, decoded(value)]),
      );
      const element = { tag: /\w+/.exec(token)?.[0] ?? '', attributes, children: [] };
      children.push(element);
      if (!token.endsWith('/>')) open.push(element);
    }
  }
  return open[0];
}

const elementsIn = ({ children }: SvgElement): SvgElement[] => children.filter((child) => typeof child !== 'string');

function findById(element: SvgElement, id: string): SvgElement | undefined {
  if (element.attributes.get('id') === id) return element;
  for (const child of elementsIn(element)) {
    const found = findById(child, id);
    if (found) return found;
  }
  return undefined;
}

/** SVG's matrix(a, b, c, d, e, f). */
type Matrix = readonly [number, number, number, number, number, number];
const IDENTITY: Matrix = [1, 0, 0, 1, 0, 0];

const applied = ([a, b, c, d, e, f]: Matrix, x: number, y: number): [number, number] => [
  a * x + c * y + e,
  b * x + d * y + f,
];

/** `outer` followed inward by a `transform` attribute. */
function transformed(outer: Matrix, transform = ''): Matrix {
  return [...transform.matchAll(/(\w+)\(([^)]*)\)/g)].reduce<Matrix>((matrix, [, kind, list]) => {
    const [a, b, c, d, e, f] = matrix;
    const args = list.split(/[\s,]+/).map(Number);
    const first = args[0];
    if (kind === 'translate') return [a, b, c, d, ...applied(matrix, first, args.at(1) ?? 0)];
    const second = args.at(1) ?? first;
    if (kind === 'scale') return [a * first, b * first, c * second, d * second, e, f];
    const [cos, sin] = [Math.cos((first * Math.PI) / 180), Math.sin((first * Math.PI) / 180)];
    return [a * cos + c * sin, b * cos + d * sin, c * cos - a * sin, d * cos - b * sin, e, f];
  }, outer);
}
