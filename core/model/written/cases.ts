/** An equation whose terms hold for different elements, split as an author does: for i = 1, for 1 < i < n and for i = n. */
import { Algebra, sumKey } from '../../algebra/terms';
import { areEqual, groupBy } from '../../collections';
import { choose, isZero, type Expr } from '../../expression/expression';
import { fold, isNamed, postOrder, withArguments } from '../../expression/traverse';
import { elementName } from '../arrays';
import { allOf, conditionOf, guardsOf, isAmong, type Among, type Guard } from './guards';
import type { Renaming } from './scope';
import { renamedTerm, resolved, templateOfTerms, type IndexedTerm } from './terms';
import type { Shape, WrittenModel } from './written-model';

/** Some of a shape's elements. An index that has one value there is replaced by it. */
export interface Part {
  /** As in `S[i]` or `S[child]`. */
  readonly name: string;
  /** The guards on the indices that remain. */
  readonly where: readonly Guard[];
  /** Those on all of them. */
  readonly region: readonly Guard[];
  readonly renaming: Renaming;
  readonly elements: readonly string[];
  readonly terms: readonly IndexedTerm[];
}

interface Box {
  /** For each of the shape's indices. */
  positions: readonly (readonly number[])[];
  terms: readonly IndexedTerm[];
}

/** The elements in a region, which has guards on single indices only. */
export function partOf(
  written: WrittenModel,
  shape: Shape,
  region: readonly Among[],
  terms: readonly IndexedTerm[] = [],
): Part {
  const { scope } = written;
  const single = region.filter(({ positions }) => positions.length === 1);
  const renaming = new Map(single.map(({ index, positions: [position] }) => [index, { position }]));
  const subscripts = shape.indices.map(
    (index) => scope.index(index).labels.at(renaming.get(index)?.position ?? Infinity) ?? index,
  );
  const isInside = (at: readonly number[]) =>
    region.every(({ index, positions }) => positions.includes(at[shape.indices.indexOf(index)]));
  const elements = shape.elements.filter((_, nth) => isInside(written.positionsIn(shape, nth)));
  const own = terms.flatMap((term) => renamedTerm(scope, term, renaming, shape.indices));
  return {
    ...{ region, renaming, elements },
    name: subscripts.length > 0 ? elementName(shape.name, subscripts) : shape.name,
    where: region.filter((guard) => !single.includes(guard)),
    terms: resolved(scope, own, shape.indices),
  };
}

/** The parts of a region in which the terms need no guards on the shape's indices; the whole, if there are more than `most`. */
export function splitIntoParts(
  written: WrittenModel,
  shape: Shape,
  terms: readonly IndexedTerm[],
  most: number,
  region: readonly Among[] = [],
): Part[] {
  const { scope } = written;
  const nested = postOrder(
    terms.map(({ value }) => value),
    isNamed,
  ).flatMap(({ kind, args }) => (kind === 'if' ? (guardsOf(scope, args[0]) ?? []) : []));
  const ranges = [...terms.flatMap(({ guards }) => guards), ...nested].filter(isAmong);
  const classes = shape.indices.map((index) => {
    const own = ranges.filter((guard) => guard.index === index);
    const range = region.find((guard) => guard.index === index)?.positions ?? scope.range(index);
    return [...groupBy(range, (at) => [own.map(({ positions }) => positions.includes(at)).join()]).values()];
  });
  if (classes.reduce((count, { length }) => count * length, 1) > most) return [partOf(written, shape, region, terms)];
  const boxes = classes
    .reduce<number[][][]>((all, own) => all.flatMap((box) => own.map((positions) => [...box, positions])), [[]])
    .map((positions) => ({ positions, terms: termsIn(written, shape, positions, terms) }));
  return merged(written, shape, boxes).map((box) => {
    const guards = allOf(
      scope,
      shape.indices.map((index, d) => ({ index, positions: box.positions[d] })),
    );
    return partOf(written, shape, guards?.filter(isAmong) ?? [], box.terms);
  });
}

/** Within a box, each guard on one of the shape's indices holds throughout or nowhere. */
function termsIn({ scope }: WrittenModel, { indices }: Shape, box: Box['positions'], terms: readonly IndexedTerm[]) {
  const left = (guards: readonly Guard[]): Guard[] | undefined => {
    const settled = guards.filter(isAmong).filter(({ index }) => indices.includes(index));
    const hold = settled.every(({ index, positions }) => positions.includes(box[indices.indexOf(index)][0]));
    return hold ? guards.filter((guard) => !settled.some((each) => each === guard)) : undefined;
  };
  const settle = (node: Expr, args: Expr[]): Expr => {
    if (node.kind === 'named') return node;
    if (node.kind === 'sum' && isZero(args[1])) return args[1];
    const guards = node.kind === 'if' && guardsOf(scope, node.args[0]);
    if (!guards) return withArguments(node, args);
    const rest = left(guards);
    return rest ? choose(conditionOf(scope, rest), args[1], args[2]) : args[2];
  };
  return terms.flatMap((term) => {
    const [guards, [value]] = [left(term.guards), fold([term.value], settle, isNamed)];
    return guards && !isZero(value) ? { ...term, guards, value } : [];
  });
}

/** Boxes side by side are one where the formula of the first serves for the second. */
function merged(written: WrittenModel, shape: Shape, boxes: readonly Box[]): Box[] {
  const { scope } = written;
  const algebra = new Algebra();
  const covers = (general: Box, other: Box, d: number): boolean => {
    const index = shape.indices[d];
    const positions = other.positions[d];
    const reads = postOrder(general.terms.map(({ value }) => value)).flatMap((node) => written.subscriptsOf(node));
    const isInRange = reads.every(
      ([dimension, value]) =>
        !('index' in value && value.index === index) ||
        positions.every((at) => scope.positionOf(dimension, value, at) in scope.index(dimension).labels),
    );
    const [a, b] = [general, other].map(({ terms }) =>
      sumKey(algebra.termsOf(templateOfTerms(scope, partOf(written, shape, [{ index, positions }], terms).terms))),
    );
    return isInRange && a === b;
  };
  for (const general of boxes) {
    for (const other of boxes) {
      const differing = [...shape.indices.keys()].filter((d) => !areEqual(general.positions[d], other.positions[d]));
      const [d] = differing;
      if (differing.length !== 1 || !covers(general, other, d)) continue;
      const both = [...general.positions[d], ...other.positions[d]].sort((a, b) => a - b);
      const joined = { ...general, positions: general.positions.with(d, both) };
      return merged(
        written,
        shape,
        boxes.flatMap((box) => (box === other ? [] : box === general ? joined : box)),
      );
    }
  }
  return [...boxes];
}
