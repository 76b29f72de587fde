/**
 * Where a part of a template stands. A shift, an `if` on an index or a factor such as (i == 1) leaves a summand only some
 * positions of its indices. A script works it out on just those, so it reads nothing beyond a range.
 */
import { memoised } from '../../../collections';
import { evaluate } from '../../../expression/evaluate';
import { isZero, type Expr, type Subscript } from '../../../expression/expression';
import { postOrder, summandsOf } from '../../../expression/traverse';
import type { Index } from '../../../model/model';
import type { IndexScope } from '../../../model/written/scope';
import { boundIndexOf } from '../../../model/written/terms';

export interface Domain {
  /** Of each index in scope, from 0. Their order is that of the axes. An index with one position has no axis. */
  readonly positions: ReadonlyMap<string, readonly number[]>;
  /** The index whose one position is that of a loop's current pass. */
  readonly loop?: string;
}

export const positionsIn = ({ positions }: Domain, index: string): readonly number[] => positions.get(index) ?? [];
export const axesOf = ({ positions }: Domain): string[] =>
  [...positions].flatMap(([index, { length }]) => (length > 1 ? index : []));
export const keyOf = ({ positions }: Domain): string => [...positions.values()].join(';');

export const withPositions = (domain: Domain, index: string, positions: readonly number[]): Domain => ({
  ...domain,
  positions: new Map(domain.positions).set(index, positions),
});

function filtered(domain: Domain | undefined, index: string, holds: (at: number) => boolean): Domain | undefined {
  const positions = domain ? positionsIn(domain, index).filter(holds) : [];
  return domain && positions.length > 0 ? withPositions(domain, index, positions) : undefined;
}

export class Domains {
  readonly freeIn = memoised((node: Expr) => this.scope.freeIn(node));
  /** Whether it follows from the indices alone. */
  readonly isPositional = memoised((root: Expr) =>
    postOrder([root]).every((node) =>
      node.kind === 'symbol' ? this.scope.indices.has(node.name) : !['sum', 'table', 'named'].includes(node.kind),
    ),
  );

  constructor(readonly scope: IndexScope) {}

  whole(indices: readonly string[]): Domain {
    return { positions: new Map(indices.map((index) => [index, this.scope.range(index)])) };
  }

  /** Inside a sum. Its index is the last axis, and hides one of the same name. */
  inside({ positions, loop }: Domain, index: string): Domain {
    const outer = [...positions].filter(([each]) => each !== index);
    return {
      positions: new Map([...outer, [index, this.scope.range(index)]]),
      loop: loop === index ? undefined : loop,
    };
  }

  /** What `inner`, which is inside a sum over the index, leaves of the domain around that sum. */
  outside(inner: Domain, index: string, around: Domain): Domain {
    const positions = [...around.positions].map(
      ([each, own]) => [each, each === index ? own : positionsIn(inner, each)] as const,
    );
    return { ...around, positions: new Map(positions) };
  }

  /** Along the array's dimension, when the subscript's index is at `at`. It may lie beyond the range. */
  positionOf(dimension: Index, subscript: Subscript, at?: number): number {
    return this.scope.positionOf(dimension.name, this.scope.valueOf(subscript, dimension), at);
  }

  /** Whether a positional formula is other than 0: true or false if that is so all over the domain. */
  truthOf(node: Expr, domain: Domain): boolean | undefined {
    let bindings = [new Map<string, number>()];
    for (const index of this.freeIn(node))
      bindings = bindings.flatMap((binding) => positionsIn(domain, index).map((at) => new Map(binding).set(index, at)));
    const holds = (binding: Map<string, number>) => evaluate(node, (index) => (binding.get(index) ?? NaN) + 1) !== 0;
    const first = holds(bindings[0]);
    return bindings.every((binding) => holds(binding) === first) ? first : undefined;
  }

  /** The part of the domain outside which a summand is 0. Undefined if it is 0 everywhere. */
  supportOf(node: Expr, domain: Domain | undefined): Domain | undefined {
    if (!domain) return undefined;
    if (this.isPositional(node)) return this.where(node, true, domain);
    const [a, b, c] = node.args;
    if (this.freeIn(node).length === 0) return domain;
    if (node.kind === 'negate') return this.supportOf(a, domain);
    if (node.kind === '*') return this.supportOf(a, this.supportOf(b, domain));
    if (node.kind === '/') return this.supportOf(a, this.inRange(b, domain));
    if (node.kind === '+' || node.kind === '-') {
      const supports = summandsOf(node).flatMap(({ expr }) => this.supportOf(expr, domain) ?? []);
      return supports.every((each) => keyOf(each) === keyOf(supports[0])) ? supports.at(0) : domain;
    }
    if (node.kind === 'sum') {
      const inner = this.supportOf(b, this.inside(domain, boundIndexOf(node)));
      return inner && this.outside(inner, boundIndexOf(node), domain);
    }
    if (node.kind === 'if' && this.isPositional(a) && (isZero(b) || isZero(c)))
      return this.supportOf(isZero(c) ? b : c, this.where(a, isZero(c), domain));
    return this.inRange(node, domain);
  }

  /** A condition on several indices picks no box, and is left to be worked out element by element. */
  private where(condition: Expr, wanted: boolean, domain: Domain | undefined): Domain | undefined {
    if (!domain) return undefined;
    if (condition.kind === 'and' && wanted)
      return this.where(condition.args[0], true, this.where(condition.args[1], true, domain));
    // A loop's index counts as an axis, so that its passes come out alike.
    const varying = this.freeIn(condition).filter(
      (each) => each === domain.loop || positionsIn(domain, each).length > 1,
    );
    if (varying.length !== 1) return this.truthOf(condition, domain) === !wanted ? undefined : domain;
    const [index] = varying;
    return filtered(domain, index, (at) => this.truthOf(condition, withPositions(domain, index, [at])) === wanted);
  }

  /** Where no shift leaves the range, but for those in summands further in. */
  private inRange(root: Expr, domain: Domain | undefined): Domain | undefined {
    if (root.kind === 'if') return this.inRange(root.args[0], domain);
    if (['+', '-', 'sum', 'named'].includes(root.kind)) return domain;
    if (root.kind !== 'symbol') return root.args.reduce((left, arg) => this.inRange(arg, left), domain);
    const dimensions = this.scope.arrays.get(root.element?.array ?? '')?.indices ?? [];
    return (root.element?.subscripts ?? []).reduce((left, subscript, d) => {
      if (!('index' in subscript)) return left;
      return filtered(
        left,
        subscript.index,
        (at) => this.positionOf(dimensions[d], subscript, at) in dimensions[d].labels,
      );
    }, domain);
  }
}
