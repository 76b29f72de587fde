/** The order in which a script works out quantities: whole arrays where it can, and element after element where they recur. */
import { groupBy } from '../../../collections';
import { apply, symbol, type Expr } from '../../../expression/expression';
import type { Operator } from '../../../expression/operators';
import { fold, symbolsOf } from '../../../expression/traverse';
import { dependencyOrder } from '../../../model/read/dependency-order';
import { instantiate } from '../../../model/template';
import { NoTemplate } from '../../../model/written/scope';
import { graphOf, stronglyConnectedComponents } from '../../../numerics/graph';
import { namesReadBy, templatesOf, type Arrays, type Piece, type Quantity } from './quantities';

/** Quantities that use their own or each other's elements, as c[i] = c[i-1] + x[i] does. */
export interface Recursion {
  readonly quantities: readonly Quantity[];
  /** In order. The members of one do not depend on each other. */
  readonly steps: readonly (Piece & { readonly quantity: Quantity })[];
}

/** The quantities under these names, and all that they use. Other names are taken as given. */
export function neededFor(names: readonly string[], known: ReadonlyMap<string, Quantity>): Quantity[] {
  const needed = new Set(names.flatMap((name) => known.get(name) ?? []));
  for (const quantity of needed)
    for (const name of namesReadBy(templatesOf(quantity))) {
      const used = known.get(name);
      if (used) needed.add(used);
    }
  return [...needed];
}

export function scheduled(arrays: Arrays, quantities: readonly Quantity[]): (Quantity | Recursion)[] {
  const places = new Map(quantities.map(({ shape }, k) => [shape.name, k]));
  const edges = quantities.flatMap((quantity, k) =>
    namesReadBy(templatesOf(quantity)).flatMap((name) =>
      places.has(name) ? [[k, places.get(name) ?? k] as const] : [],
    ),
  );
  const graph = graphOf(quantities.length, edges);
  // Tarjan's method closes a component after all that it leads to.
  return stronglyConnectedComponents(graph).map((component) => {
    const [first] = component;
    if (component.length === 1 && !graph[first].includes(first)) return quantities[first];
    return recursionOf(
      arrays,
      component.map((k) => quantities[k]),
    );
  });
}

/** A derivative has factors such as if(j > i, 1, 0). What they take out, an element does not wait for. */
const withoutZeros = (expr: Expr): Expr =>
  fold<Expr>([expr], (node, args) =>
    ['number', 'symbol', 'named', 'table'].includes(node.kind) ? node : apply(node.kind as Operator, ...args),
  )[0];

function recursionOf({ written }: Arrays, quantities: readonly Quantity[]): Recursion {
  const elements = quantities.flatMap((quantity) =>
    quantity.pieces.flatMap((piece) =>
      piece.members.map((nth) => {
        const { shape } = quantity;
        const binding = new Map(written.positionsIn(shape, nth).map((at, d) => [shape.indices[d], at]));
        const uses = [...symbolsOf([withoutZeros(instantiate(piece.template, binding, written.scope, symbol))])];
        return { name: shape.elements[nth], uses, nth, piece, quantity };
      }),
    ),
  );
  const uses = new Map(elements.map((each) => [each.name, each.uses]));
  // An element's depth is the length of the longest chain that it waits for.
  const depths = new Map<string, number>();
  const { order, cycles } = dependencyOrder(uses);
  if (cycles.length > 0) throw new NoTemplate(cycles[0][0]);
  for (const name of order)
    depths.set(
      name,
      (uses.get(name) ?? []).reduce((depth, used) => Math.max(depth, (depths.get(used) ?? -1) + 1), 0),
    );
  const levels = [...groupBy(elements, ({ name }) => [depths.get(name) ?? 0])].sort(([a], [b]) => a - b);
  const steps = levels.flatMap(([, level]) =>
    Array.from(
      groupBy(level, ({ piece }) => [piece]),
      ([{ template }, group]) => ({
        quantity: group[0].quantity,
        template,
        members: group.map(({ nth }) => nth),
      }),
    ),
  );
  return { quantities, steps };
}
