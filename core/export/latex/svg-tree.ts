/** Reads the SVG that Vega writes, which has no comments, no CDATA and only double-quoted attributes. */
export interface SvgElement {
  tag: string;
  attributes: ReadonlyMap<string, string>;
  children: (SvgElement | string)[];
}

const ENTITIES = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"' }));

const decoded = (text: string): string =>
  text.replace(/&(#x?)?(\w+);/g, (entity, mark: string | undefined, name: string) =>
    mark ? String.fromCodePoint(parseInt(name, mark === '#x' ? 16 : 10)) : (ENTITIES.get(name) ?? entity),
  );

export function readSvg(svg: string): SvgElement {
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

export const elementsIn = ({ children }: SvgElement): SvgElement[] =>
  children.filter((child) => typeof child !== 'string');

export function findById(element: SvgElement, id: string): SvgElement | undefined {
  if (element.attributes.get('id') === id) return element;
  for (const child of elementsIn(element)) {
    const found = findById(child, id);
    if (found) return found;
  }
  return undefined;
}

/** SVG's matrix(a, b, c, d, e, f). */
export type Matrix = readonly [number, number, number, number, number, number];
export const IDENTITY: Matrix = [1, 0, 0, 1, 0, 0];

export const applied = ([a, b, c, d, e, f]: Matrix, x: number, y: number): [number, number] => [
  a * x + c * y + e,
  b * x + d * y + f,
];

/** `outer` followed inward by a `transform` attribute. */
export function transformed(outer: Matrix, transform = ''): Matrix {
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
