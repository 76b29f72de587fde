/** Reads a figure's SVG into plain shapes, in pixels from its top left, for TikZ and PDF to redraw. */

export type Point = [x: number, y: number];

/** A curve is cubic, and has its two control points first. */
export interface Step {
  kind: 'move' | 'line' | 'curve' | 'close';
  points: Point[];
}

export interface Paint {
  /** As RRGGBB. */
  hex: string;
  opacity: number;
}

export interface PathShape {
  kind: 'path';
  outline: Step[];
  fill?: Paint;
  stroke?: Paint;
  width: number;
  dash: number[];
}

/** One line. `at` is on its baseline, and `angle` is in degrees, anticlockwise. */
export interface TextShape {
  kind: 'text';
  runs: { text: string; isSubscript: boolean }[];
  at: Point;
  /** The fraction of its width that lies before `at`. */
  anchor: number;
  angle: number;
  size: number;
  isBold: boolean;
  fill: Paint;
}

export type Shape = PathShape | TextShape | { kind: 'clip'; outline: Step[]; shapes: Shape[] };

interface Pen {
  moveTo(x: number, y: number): void;
  lineTo(x: number, y: number): void;
  bezierCurveTo(...controls: number[]): void;
  closePath(): void;
}

/** The parts of Vega that read paths and colours. Its typings leave most of them out. */
export interface VegaReaders {
  pathParse(path: string): unknown;
  pathRender(pen: Pen, path: unknown): void;
  interpolateColors(colours: string[]): (fraction: number) => string;
  expressionFunction(name: 'rgb'): (colour: string) => { formatHex(): string; opacity: number };
}

export const loadVegaReaders = async (): Promise<VegaReaders> => (await import('vega')) as unknown as VegaReaders;

export const POINTS_PER_PIXEL = 0.75;
/** TeX's largest length is about 21,000 pixels. What lies further out than this is clipped anyway. */
const FARTHEST = 9000;
export const rounded = (value: number): number => Number(Math.max(-FARTHEST, Math.min(FARTHEST, value)).toFixed(2));

type Style = ReadonlyMap<string, string>;

const ANCHORS = new Map(Object.entries({ middle: 0.5, end: 1 }));
const NOT_INHERITED = ['transform', 'clip-path', 'd'];
/** A colour bar is drawn as this many stripes. */
const STRIPES = 64;

/** As in a browser, an attribute that is no number counts as missing. */
function numberIn(style: Style, name: string, fallback = 0): number {
  const value = parseFloat(style.get(name) ?? '');
  return Number.isFinite(value) ? value : fallback;
}

export const shapesOf = (svg: string, vega: VegaReaders): Shape[] => new Reader(readSvg(svg), vega).shapes();

class Reader {
  constructor(
    private readonly root: SvgElement,
    private readonly vega: VegaReaders,
  ) {}

  shapes(element = this.root, outer = IDENTITY, inherited: Style = new Map()): Shape[] {
    const { tag, attributes } = element;
    if (tag === 'defs' || attributes.get('display') === 'none' || attributes.get('opacity') === '0') return [];
    const matrix = transformed(outer, attributes.get('transform'));
    const style = new Map([...[...inherited].filter(([name]) => !NOT_INHERITED.includes(name)), ...attributes]);
    if (tag === 'text') return this.text(element, matrix, style);
    if (tag === 'path' || tag === 'line') return this.path(this.outline(element, matrix), matrix, style);
    const shapes = elementsIn(element).flatMap((child) => this.shapes(child, matrix, style));
    const clip = this.referredTo(attributes.get('clip-path'));
    if (!clip || shapes.length === 0) return shapes;
    return [{ kind: 'clip', outline: this.outline(elementsIn(clip)[0], matrix), shapes }];
  }

  private referredTo(reference = ''): SvgElement | undefined {
    const id = /^url\(.*#(.+)\)$/.exec(reference)?.[1];
    return id === undefined ? undefined : findById(this.root, id);
  }

  private outline({ tag, attributes }: SvgElement, matrix: Matrix): Step[] {
    const [x, y, width, height, x2, y2] = ['x', 'y', 'width', 'height', 'x2', 'y2'].map((name) =>
      numberIn(attributes, name),
    );
    if (tag === 'rect') return this.steps(rectangle(x, y, width, height), matrix);
    return this.steps(tag === 'line' ? `M0,0L${x2},${y2}` : (attributes.get('d') ?? ''), matrix);
  }

  private steps(path: string, matrix: Matrix): Step[] {
    const steps: Step[] = [];
    const add = (kind: Step['kind'], ...points: Point[]) =>
      steps.push({ kind, points: points.map((point) => applied(matrix, ...point)) });
    const pen: Pen = {
      moveTo: (...to) => add('move', to),
      lineTo: (...to) => add('line', to),
      bezierCurveTo: (a, b, c, d, e, f) => add('curve', [a, b], [c, d], [e, f]),
      closePath: () => add('close'),
    };
    this.vega.pathRender(pen, this.vega.pathParse(path));
    return steps;
  }

  private path(outline: Step[], matrix: Matrix, style: Style): PathShape[] {
    const gradient = this.referredTo(style.get('fill'));
    if (gradient) return this.colourBar(gradient, matrix, style);
    const [fill, stroke] = [this.paint('fill', style), this.paint('stroke', style)];
    const isDrawable = outline.length > 0 && !outline.some(({ points }) => points.flat().some(Number.isNaN));
    if (!isDrawable || !(fill ?? stroke)) return [];
    const dash = (style.get('stroke-dasharray') ?? '').split(/[\s,]+/).map(Number);
    const width = numberIn(style, 'stroke-width', 1);
    return [{ kind: 'path', outline, fill, stroke, width, dash: dash[1] > 0 ? dash : [] }];
  }

  /** That of a legend below its chart, which runs from left to right. Each stripe covers the rest, to leave no seam. */
  private colourBar(gradient: SvgElement, matrix: Matrix, style: Style): PathShape[] {
    const [x, y, width, height] = (style.get('d')?.match(/-?[\d.]+/g) ?? []).map(Number);
    const stops = elementsIn(gradient).map(({ attributes }) => ({
      offset: numberIn(attributes, 'offset'),
      colour: attributes.get('stop-color') ?? 'black',
    }));
    return Array.from({ length: STRIPES }, (_, k) => {
      const middle = (k + 0.5) / STRIPES;
      const [before, after] = [
        stops.findLast(({ offset }) => offset <= middle) ?? stops[0],
        stops.find(({ offset }) => offset > middle) ?? stops[stops.length - 1],
      ];
      const fraction = before === after ? 0 : (middle - before.offset) / (after.offset - before.offset);
      const hex = this.hex(this.vega.interpolateColors([before.colour, after.colour])(fraction));
      const left = (width * k) / STRIPES;
      const outline = this.steps(rectangle(x + left, y, width - left, height), matrix);
      return { kind: 'path', outline, fill: { hex, opacity: 1 }, width: 0, dash: [] };
    });
  }

  private text(element: SvgElement, matrix: Matrix, style: Style): TextShape[] {
    const fill = this.paint('fill', style);
    if (!fill) return [];
    return linesOf(element).map(({ runs, drop }) => ({
      kind: 'text',
      runs,
      at: applied(matrix, 0, drop),
      anchor: ANCHORS.get(style.get('text-anchor') ?? '') ?? 0,
      angle: (-Math.atan2(matrix[1], matrix[0]) * 180) / Math.PI,
      size: numberIn(style, 'font-size', 11),
      isBold: style.get('font-weight') === 'bold' || numberIn(style, 'font-weight') >= 600,
      fill,
    }));
  }

  private paint(property: 'stroke' | 'fill', style: Style): Paint | undefined {
    const written = style.get(property) ?? 'none';
    if (written === 'none') return undefined;
    const own = written === 'currentColor' ? 1 : this.vega.expressionFunction('rgb')(written).opacity;
    const opacity = own * numberIn(style, 'opacity', 1) * numberIn(style, `${property}-opacity`, 1);
    return opacity > 0 ? { hex: this.hex(written), opacity: rounded(opacity) } : undefined;
  }

  private hex(colour: string): string {
    return this.vega.expressionFunction('rgb')(colour).formatHex().slice(1).toUpperCase();
  }
}

const rectangle = (x: number, y: number, width: number, height: number): string =>
  `M${x},${y}H${x + width}V${y + height}H${x}Z`;

/** A span is a subscript, or else a line of its own. */
function linesOf({ children }: SvgElement): { runs: TextShape['runs']; drop: number }[] {
  const lines: ReturnType<typeof linesOf> = [{ runs: [], drop: 0 }];
  for (const child of children) {
    const line = lines[lines.length - 1];
    const text = typeof child === 'string' ? child : child.children.filter((each) => typeof each === 'string').join('');
    const isSubscript = typeof child !== 'string' && child.attributes.has('baseline-shift');
    if (typeof child === 'string' || isSubscript) line.runs.push({ text, isSubscript });
    else lines.push({ runs: [{ text, isSubscript }], drop: line.drop + numberIn(child.attributes, 'dy') });
  }
  return lines.filter(({ runs }) => runs.some(({ text }) => text !== ''));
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
