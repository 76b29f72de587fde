/** The curves on which a function of two values is 1, by marching squares. Each vertex is solved for, not interpolated. */
import { crossingBetween } from './crossing';

type Vertex = [x: number, y: number];
type Corner = readonly [column: number, row: number];

const ON_CONTOUR = 1e-9;

export function contourOf(
  at: (x: number, y: number) => number,
  xs: readonly number[],
  ys: readonly number[],
  grid: readonly (readonly number[])[],
): Vertex[][] {
  const vertices = new Map<string, Vertex | undefined>();
  const solve = ([i, j]: Corner, [k, l]: Corner): Vertex | undefined => {
    if (Number.isNaN(grid[j][i] + grid[l][k]) || grid[j][i] > 1 === grid[l][k] > 1) return undefined;
    const along = (fraction: number): Vertex => [
      xs[i] + fraction * (xs[k] - xs[i]),
      ys[j] + fraction * (ys[l] - ys[j]),
    ];
    const [from, to] = [
      { value: 0, r0: grid[j][i] },
      { value: 1, r0: grid[l][k] },
    ];
    return along(crossingBetween((fraction) => at(...along(fraction)), from, to, ON_CONTOUR).value);
  };
  const vertexOn = (from: Corner, to: Corner): Vertex[] => {
    const key = String([from, to]);
    if (!vertices.has(key)) vertices.set(key, solve(from, to));
    const vertex = vertices.get(key);
    return vertex ? [vertex] : [];
  };
  const segments: Vertex[][] = [];
  for (let j = 0; j + 1 < ys.length; j++) {
    for (let i = 0; i + 1 < xs.length; i++) {
      const [a, b, c, d]: Corner[] = [
        [i, j],
        [i + 1, j],
        [i + 1, j + 1],
        [i, j + 1],
      ];
      const found = [vertexOn(a, b), vertexOn(b, c), vertexOn(d, c), vertexOn(a, d)].flat();
      if (found.length === 2) segments.push(found);
      if (found.length < 4) continue;
      // At a saddle, the centre tells which corners are joined.
      const isLikeFirst = at((xs[i] + xs[i + 1]) / 2, (ys[j] + ys[j + 1]) / 2) > 1 === grid[j][i] > 1;
      const turned = isLikeFirst ? found : [found[3], ...found];
      segments.push(turned.slice(0, 2), turned.slice(2, 4));
    }
  }
  return joined(segments);
}

function joined(segments: readonly Vertex[][]): Vertex[][] {
  const neighbours = new Map<Vertex, Set<Vertex>>(segments.flat().map((vertex) => [vertex, new Set()]));
  for (const [a, b] of segments) {
    neighbours.get(a)?.add(b);
    neighbours.get(b)?.add(a);
  }
  const endsFirst = [...neighbours].sort(([, a], [, b]) => a.size - b.size).map(([vertex]) => vertex);
  return endsFirst.flatMap((start) => {
    const line = [start];
    for (let last = start, next; (next = [...(neighbours.get(last) ?? [])].at(0)); last = next) {
      neighbours.get(last)?.delete(next);
      neighbours.get(next)?.delete(last);
      line.push(next);
    }
    return line.length > 1 ? [line] : [];
  });
}
