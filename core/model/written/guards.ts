/** Conditions on indices, such as i < n or q ≠ p. A list of guards holds where all of them do. */
import { areEqual, groupBy } from '../../collections';
import { evaluate } from '../../expression/evaluate';
import { apply, number, ONE, symbol, ZERO, type Expr } from '../../expression/expression';
import { postOrder } from '../../expression/traverse';
import { asIndex, NoTemplate, type IndexScope, type IndexValue, type Renaming } from './scope';

/** The index is at one of these positions, from 0 and increasing. */
export interface Among {
  readonly index: string;
  readonly positions: readonly number[];
}
/**
 * index = other + shift, which is a Kronecker delta; or, unless `equal`, its opposite. Where `other` is a part of
 * `index`, the shift counts the positions of the whole.
 */
export interface Delta {
  readonly index: string;
  readonly other: string;
  readonly shift: number;
  readonly equal: boolean;
}
export type Guard = Among | Delta;

export const isAmong = (guard: Guard): guard is Among => 'positions' in guard;
export const indicesIn = (guard: Guard): string[] => (isAmong(guard) ? [guard.index] : [guard.index, guard.other]);

const where = (scope: IndexScope, index: string, holds: (at: number) => boolean): Among => ({
  index,
  positions: scope.range(index).filter(holds),
});

/** That `name`, set to `value`, is at one of the positions. Undefined stands for guards that never hold. */
export function landsIn(scope: IndexScope, name: string, value: IndexValue, positions = scope.range(name)) {
  if ('position' in value) return positions.includes(value.position) ? [] : undefined;
  const wanted = new Set(positions);
  return [where(scope, value.index, (at) => wanted.has(scope.positionOf(name, value, at)))];
}

/** That two values of the index `name` are equal, or that they differ. */
export function comparing(scope: IndexScope, name: string, a: IndexValue, b: IndexValue, equal = true) {
  if ('index' in a && 'index' in b && a.index !== b.index) {
    const [whole, other] = scope.areAligned(name, a.index) ? [a, b] : [b, a];
    if (a.shift !== b.shift && !scope.areAligned(name, whole.index)) throw new NoTemplate(name);
    return [{ index: whole.index, other: other.index, shift: other.shift - whole.shift, equal }];
  }
  const holds = (at: number) => (scope.positionOf(name, a, at) === scope.positionOf(name, b, at)) === equal;
  const varying = 'index' in a ? a : b;
  if ('index' in varying) return [where(scope, varying.index, holds)];
  return holds(0) ? [] : undefined;
}

/** All of them together, with one `Among` at most for an index and in a fixed order; undefined if they cannot hold. */
export function allOf(scope: IndexScope, ...lists: (readonly Guard[] | undefined)[]): Guard[] | undefined {
  if (!lists.every((list) => list !== undefined)) return undefined;
  const guards = lists.flat();
  const ranges = [...groupBy(guards.filter(isAmong), ({ index }) => [index])].map(([index, own]) =>
    where(scope, index, (at) => own.every(({ positions }) => positions.includes(at))),
  );
  if (ranges.some(({ positions }) => positions.length === 0)) return undefined;
  const deltas = new Map<string, Delta>();
  for (const guard of guards) {
    if (isAmong(guard)) continue;
    const { index, other, shift, equal } = guard;
    const delta =
      index > other || !scope.areAligned(index, other)
        ? guard
        : { index: other, other: index, shift: 0 - shift, equal };
    const key = `${delta.index} ${delta.other} ${delta.shift}`;
    if (deltas.get(key)?.equal === !equal) return undefined;
    deltas.set(key, delta);
  }
  const partial = ranges.filter(({ index, positions }) => positions.length < scope.index(index).labels.length);
  return [...partial, ...deltas.values()].sort((a, b) => (keyOfGuards([a]) < keyOfGuards([b]) ? -1 : 1));
}

export const keyOfGuards = (guards: readonly Guard[]): string =>
  guards
    .map((each) => `${indicesIn(each).join()} ${isAmong(each) ? each.positions.join() : `${each.shift} ${each.equal}`}`)
    .join(';');

/** Disjoint lists of guards that together hold where `guards` do not. */
export function complementOf(scope: IndexScope, guards: readonly Guard[]): Guard[][] {
  return guards.flatMap((guard, k) => {
    const opposite = isAmong(guard)
      ? where(scope, guard.index, (at) => !guard.positions.includes(at))
      : { ...guard, equal: !guard.equal };
    const both = allOf(scope, guards.slice(0, k), [opposite]);
    return both ? [both] : [];
  });
}

export function renamedGuards(scope: IndexScope, guards: readonly Guard[], renaming: Renaming): Guard[] | undefined {
  const valueOf = (index: string) => renaming.get(index) ?? asIndex(index);
  const renamed = guards.map((guard) => {
    if (isAmong(guard)) return landsIn(scope, guard.index, valueOf(guard.index), [...guard.positions]);
    const { index, other, shift, equal } = guard;
    const value = valueOf(other);
    const shifted =
      'index' in value
        ? { index: value.index, shift: value.shift + shift }
        : { position: scope.positionOf(index, { index: other, shift }, value.position) };
    return comparing(scope, index, valueOf(index), shifted, equal);
  });
  return allOf(scope, ...renamed);
}

/** The guards as a condition of a template. */
export function conditionOf(scope: IndexScope, guards: readonly Guard[]): Expr {
  const joined = (kind: 'and' | 'or', parts: Expr[]) => parts.reduce((all, part) => apply(kind, all, part));
  const conditions = guards.map((guard) => {
    const index = symbol(guard.index);
    if (!isAmong(guard)) {
      const other = scope.positionFormula(guard.index, { index: guard.other, shift: guard.shift });
      return apply(guard.equal ? '==' : '!=', index, other);
    }
    const compared = (kind: '==' | '!=' | '<' | '>') => (at: number) => apply(kind, index, number(at + 1));
    const { positions } = guard;
    const rest = scope.range(guard.index).filter((at) => !positions.includes(at));
    if (positions.length === 0 || rest.length === 0) return rest.length === 0 ? ONE : ZERO;
    const [first, last] = [positions[0], positions[positions.length - 1]];
    if (last > first && last - first === positions.length - 1) {
      const above = rest.includes(first - 1) ? [compared('>')(first - 1)] : [];
      return joined('and', [...above, ...(rest.includes(last + 1) ? [compared('<')(last + 1)] : [])]);
    }
    if (positions.length <= rest.length) return joined('or', positions.map(compared('==')));
    return joined('and', rest.map(compared('!=')));
  });
  return conditions.length === 0 ? ONE : joined('and', conditions);
}

/** A condition on indices alone as guards. Null where it is none, or has no such form, as i < j has not. */
export function guardsOf(scope: IndexScope, condition: Expr): Guard[] | undefined | null {
  const isOnIndices = (node: Expr) => (node.kind === 'symbol' ? scope.indices.has(node.name) : node.kind !== 'sum');
  if (!postOrder([condition]).every(isOnIndices)) return null;
  const free = scope.freeIn(condition);
  const [index, other] = free;
  const holds = (a: number, b = 0) => evaluate(condition, (name) => (name === index ? a : b) + 1) !== 0;
  if (free.length === 0) return holds(0) ? [] : undefined;
  if (free.length === 1) return allOf(scope, [where(scope, index, (at) => holds(at))]);
  if (condition.kind === 'and') {
    const parts = condition.args.map((arg) => guardsOf(scope, arg));
    return parts.every((part) => part !== null) ? allOf(scope, ...parts) : null;
  }
  if (free.length > 2 || !['==', '!='].includes(condition.kind) || !scope.areAligned(index, other)) return null;
  const equal = condition.kind === '==';
  const range = scope.range(index);
  const matches = range.map((b) => range.filter((a) => holds(a, b) === equal));
  const row = matches.findIndex(({ length }) => length > 0);
  if (row < 0) return equal ? undefined : [];
  const shift = matches[row][0] - row;
  const isDelta = matches.every((found, b) => areEqual(found, b + shift in range ? [b + shift] : []));
  return isDelta ? allOf(scope, [{ index, other, shift, equal }]) : null;
}

/** Disjoint lists of guards that together pick exactly these positions of the indices. */
export function regionsOf(scope: IndexScope, indices: readonly string[], points: readonly (readonly number[])[]) {
  const boxes = (d: number, own: readonly (readonly number[])[]): Guard[][] => {
    if (d === indices.length) return [[]];
    const slices = [...groupBy(own, (point) => [point[d]])];
    const alike = groupBy(slices, ([, slice]) => [slice.map((point) => point.slice(d + 1).join()).join(';')]);
    return [...alike.values()].flatMap((group) => {
      const among = { index: indices[d], positions: group.map(([at]) => at) };
      return boxes(d + 1, group[0][1]).map((rest) => [among, ...rest]);
    });
  };
  const regions = boxes(0, points).map((box) => allOf(scope, box) ?? []);
  if (regions.length === 1) return regions;
  // A diagonal, or all but one, is a single region.
  const size = indices.reduce((product, index) => product * scope.index(index).labels.length, 1);
  for (const [d, index] of indices.entries()) {
    for (const [e, other] of indices.slice(0, d).entries()) {
      const equal = points[0][d] === points[0][e];
      const onDiagonal = size / scope.index(index).labels.length;
      const isWhole = scope.areAligned(index, other) && points.length === (equal ? onDiagonal : size - onDiagonal);
      if (isWhole && points.every((point) => (point[d] === point[e]) === equal))
        return [allOf(scope, [{ index, other, shift: 0, equal }]) ?? []];
    }
  }
  return regions;
}
