/**
 * Templates as sums of terms Σ_over [guards]·value. In a term nothing reads beyond a range: where the file leaves that
 * to the rule for shifts, a guard or an `if` says it. So terms can be multiplied and differentiated like any formula.
 */
import { sumInOrder } from '../../algebra/write';
import { groupBy } from '../../collections';
import { choose, isZero, negate, operation, symbol, ZERO, type Expr } from '../../expression/expression';
import { fold, isNamed, summandsOf, withArguments } from '../../expression/traverse';
import {
  allOf,
  complementOf,
  conditionOf,
  guardsOf,
  indicesIn,
  isAmong,
  keyOfGuards,
  landsIn,
  renamedGuards,
  type Guard,
} from './guards';
import { asIndex, renamingOf, type IndexScope, type IndexValue, type Renaming } from './scope';

export interface IndexedTerm {
  /** The indices that it is added over. */
  readonly over: readonly string[];
  readonly guards: readonly Guard[];
  readonly value: Expr;
}

export const boundIndexOf = ({ args: [index] }: Expr): string => (index.kind === 'symbol' ? index.name : '');

export const sumOver = (indices: readonly string[], body: Expr): Expr =>
  isZero(body) ? ZERO : indices.reduceRight((inner, index) => operation('sum', symbol(index), inner), body);

export const guarded = (scope: IndexScope, guards: readonly Guard[] | undefined, value: Expr): Expr =>
  guards ? choose(conditionOf(scope, guards), value, ZERO) : ZERO;

/** With an `if` around each summand that a shift can take beyond the range, as `instantiate` reads it. */
export function withRangeGuards(scope: IndexScope, template: Expr): Expr {
  type Part = { expr: Expr; needs: Guard[] };
  const closed = ({ expr, needs }: Part) => guarded(scope, allOf(scope, needs), expr);
  const part = (node: Expr, args: Part[]): Part => {
    if (node.kind === 'symbol' && node.element) {
      const dimensions = scope.arrays.get(node.element.array)?.indices ?? [];
      const needs = node.element.subscripts.flatMap((each, d) =>
        'index' in each && each.shift !== 0 ? (landsIn(scope, dimensions[d].name, each) ?? []) : [],
      );
      return { expr: node, needs };
    }
    const isSummand = (k: number) => ['+', '-', 'sum'].includes(node.kind) || (node.kind === 'if' && k > 0);
    const exprs = args.map((arg, k) => (isSummand(k) ? closed(arg) : arg.expr));
    const expr = exprs.every((arg, k) => arg === node.args[k]) ? node : { ...node, args: exprs };
    return { expr, needs: args.flatMap(({ needs }, k) => (isSummand(k) ? [] : needs)) };
  };
  return closed(fold([template], part, isNamed)[0]);
}

/** The template with its free indices replaced. Its sums keep clear of `taken`, the free indices of the result. */
export function renamed(scope: IndexScope, template: Expr, renaming: Renaming, taken: readonly string[]): Expr {
  const rename = (node: Expr, args: Expr[]): Expr => {
    if (node.kind === 'symbol') return scope.renamedSymbol(node, renaming);
    if (node.kind === 'named') return node;
    if (node.kind === 'sum') {
      const index = boundIndexOf(node);
      const [name] = scope.apart([index], taken);
      return sumOver(
        [name],
        renamed(scope, node.args[1], new Map(renaming).set(index, asIndex(name)), [...taken, name]),
      );
    }
    const guards = node.kind === 'if' ? guardsOf(scope, args[0]) : null;
    if (guards === null) return withArguments(node, args);
    return guards ? choose(conditionOf(scope, guards), args[1], args[2]) : args[2];
  };
  return fold([template], rename, ({ kind }) => kind === 'sum' || kind === 'named')[0];
}

/** Each sum runs over the first name of its index that is not taken around it. */
export function withFirstNames(scope: IndexScope, template: Expr, taken: readonly string[]): Expr {
  const rename = (node: Expr, args: Expr[]): Expr => {
    if (node.kind !== 'sum') return args.length === 0 ? node : { ...node, args };
    const index = boundIndexOf(node);
    const name = scope.alias(index, taken);
    const inner = [...taken, name];
    return sumOver(
      [name],
      withFirstNames(scope, renamed(scope, node.args[1], renamingOf([index], [name]), inner), inner),
    );
  };
  return fold([template], rename, ({ kind }) => kind === 'sum' || kind === 'named')[0];
}

/** The terms under further guards and sums. */
export function within(
  scope: IndexScope,
  terms: readonly IndexedTerm[],
  where?: readonly Guard[],
  over: readonly string[] = [],
) {
  return terms.flatMap((term): IndexedTerm[] => {
    const guards = allOf(scope, where, term.guards);
    return guards ? [{ over: [...over, ...term.over], guards, value: term.value }] : [];
  });
}

/** For a sum, or an `if` on indices alone: the terms that `termsIn` finds in its parts, put together. */
export function acrossIndices(
  scope: IndexScope,
  node: Expr,
  free: readonly string[],
  termsIn: (part: Expr, free: readonly string[]) => IndexedTerm[],
): IndexedTerm[] | undefined {
  if (node.kind === 'sum') {
    const index = boundIndexOf(node);
    const [name] = scope.apart([index], free);
    const inner = [...free, name];
    return within(scope, termsIn(renamed(scope, node.args[1], renamingOf([index], [name]), inner), inner), [], [name]);
  }
  const guards = node.kind === 'if' ? guardsOf(scope, node.args[0]) : null;
  if (guards === null) return undefined;
  const [first, second] = node.args.slice(1).map((branch) => termsIn(branch, free));
  const elsewhere = guards ? complementOf(scope, guards) : [[]];
  return [...within(scope, first, guards), ...elsewhere.flatMap((region) => within(scope, second, region))];
}

export const negatedTerm = (term: IndexedTerm): IndexedTerm => ({ ...term, value: negate(term.value) });

/** The summands of a template that has its range guards, with their outer sums and guards taken off. */
export function termsOf(scope: IndexScope, template: Expr, free: readonly string[]): IndexedTerm[] {
  return summandsOf(template).flatMap(({ sign, expr }) => {
    const parts = acrossIndices(scope, expr, free, (part, inner) => termsOf(scope, part, inner));
    const terms = parts ?? (isZero(expr) ? [] : [{ over: [], guards: [], value: expr }]);
    return sign > 0 ? terms : terms.map(negatedTerm);
  });
}

/** The term with indices replaced. `over` are its sums afterwards. */
export function renamedTerm(
  scope: IndexScope,
  term: IndexedTerm,
  renaming: Renaming,
  free: readonly string[],
  over = term.over,
) {
  const guards = renamedGuards(scope, term.guards, renaming);
  const value = guards ? renamed(scope, term.value, renaming, [...free, ...over]) : ZERO;
  return guards && !isZero(value) ? [{ over, guards, value }] : [];
}

/** One of the indices `over`, with the values that a guard leaves it. */
function solved(scope: IndexScope, guard: Guard, over: readonly string[]): [string, IndexValue[]] | undefined {
  const { index } = guard;
  if (isAmong(guard))
    return over.includes(index) && guard.positions.length === 1
      ? [index, [{ position: guard.positions[0] }]]
      : undefined;
  const { other, shift, equal } = guard;
  if (equal && over.includes(index)) return [index, [{ index: other, shift }]];
  if (!equal || !over.includes(other)) return undefined;
  // No subscript says "the label of a part that stands before i in the whole", so that sum is written out.
  if (shift !== 0 && !scope.areAligned(index, other))
    return [other, scope.range(other).map((position) => ({ position }))];
  return [other, [{ index, shift: 0 - shift }]];
}

/** Σ_j δ(j, i + s)·f(j) = [i + s in range]·f(i + s). The sums that remain take the first names that are not `free`. */
export function resolved(scope: IndexScope, terms: readonly IndexedTerm[], free: readonly string[]): IndexedTerm[] {
  return terms.flatMap((term) => {
    const solution = term.guards.map((guard) => solved(scope, guard, term.over)).find((each) => each !== undefined);
    if (solution) {
      const [index, values] = solution;
      const over = term.over.filter((each) => each !== index);
      const at = (value: IndexValue) =>
        within(scope, renamedTerm(scope, term, new Map([[index, value]]), free, over), landsIn(scope, index, value));
      return resolved(scope, values.flatMap(at), free);
    }
    const names: string[] = [];
    for (const index of term.over) names.push(scope.alias(index, [...free, ...names]));
    const ordered = [...scope.indices.keys()].filter((index) => names.includes(index));
    return renamedTerm(scope, term, renamingOf(term.over, names), free, ordered);
  });
}

/** Terms with the same sums and guards, in the order of first appearance. */
export const likeTerms = (terms: readonly IndexedTerm[]): IndexedTerm[][] => [
  ...groupBy(terms, ({ over, guards }) => [`${over.join()}|${keyOfGuards(guards)}`]).values(),
];

/** One term as a template: the guards on free indices stand outside its sums, and its sign outside them all. */
export function templateOfTerm(scope: IndexScope, { over, guards, value }: IndexedTerm): Expr {
  if (value.kind === 'negate') return negate(templateOfTerm(scope, { over, guards, value: value.args[0] }));
  const inner = guards.filter((guard) => indicesIn(guard).some((index) => over.includes(index)));
  const outer = guards.filter((guard) => !inner.includes(guard));
  return guarded(scope, outer, sumOver(over, guarded(scope, inner, value)));
}

/** The sum of the terms as a template, with like sums written as one. */
export function templateOfTerms(scope: IndexScope, terms: readonly IndexedTerm[]): Expr {
  const groups = new Map(likeTerms(terms).map((group) => [group[0], group]));
  const joined = terms.flatMap((term) => {
    if (term.over.length === 0) return term;
    const group = groups.get(term);
    return group ? { ...term, value: sumInOrder(group.map(({ value }) => value)) } : [];
  });
  return sumInOrder(joined.map((term) => templateOfTerm(scope, term)));
}
