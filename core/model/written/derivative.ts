/**
 * The derivative of a template by an element with free indices. ∂X[s]/∂X[i] is the Kronecker delta δ(s, i), which the
 * chain rule carries outward until a sum takes it up: ∂/∂I[i] of Σ_k λ[k]·Σ_j C[k,j]·I[j] is Σ_k λ[k]·C[k,i].
 */
import { cached } from '../../collections';
import { chainRule } from '../../expression/differentiate';
import { isZero, ONE, operation, type Expr } from '../../expression/expression';
import { compartmentOfAdjoint } from '../../expression/latex-names';
import { fold, symbolsOf } from '../../expression/traverse';
import { renamedGuards, guardsOf } from './guards';
import { NoTemplate } from './scope';
import { acrossIndices, renamed, resolved, sumOver, guarded, within, type IndexedTerm } from './terms';
import { arrayOf, type Case, type FormulaOf, type WrittenModel } from './written-model';

/** Definitions are opened along every path, so deeply nested ones are left to the flat model, which shares them. */
const MOST_STEPS = 20_000;
const DEEPEST = 50;

/** The formulas that stand behind a name in the flat model: those of definitions and of parameters that vary in time. */
export function definitionsIn(written: WrittenModel): FormulaOf {
  const constants = new Set(
    written.model.parameters.filter(({ value }) => value.dependence === 'constant').map(({ name }) => name),
  );
  return (element) => (constants.has(element) ? undefined : written.valueOf(element));
}

/**
 * ∂(Σ terms)/∂by, where `by` is a symbol such as `S[i]`. `free` has the free indices of both, which are independent.
 * The chain rule goes through the names that `definitionOf` has a formula for. A `variation` multiplies each
 * term, and is delayed with all else under a delay. Without one, delays count as at an equilibrium.
 */
export function derivativeOfTerms(
  written: WrittenModel,
  terms: readonly IndexedTerm[],
  by: Expr,
  free: readonly string[],
  definitionOf: FormulaOf = definitionsIn(written),
  variation?: Expr,
): IndexedTerm[] {
  const { scope } = written;
  const target = written.shapeOf(arrayOf(by) ?? '');
  const dependentCases = new Map<string, Case[]>();
  const open: string[] = [];
  let steps = 0;

  /** None for a name whose value does not depend on the target. */
  const casesOf = (name: string): Case[] =>
    cached(dependentCases, name, () => {
      const shape = written.shapeOf(name);
      const reached = new Set(shape.elements);
      for (let size = 0; size < reached.size;) {
        const added = [...reached].slice(size);
        size = reached.size;
        for (const used of symbolsOf(added.flatMap((each) => definitionOf(each)?.expr ?? []))) reached.add(used);
      }
      return target.elements.some((element) => reached.has(element)) ? written.casesOf(shape, definitionOf) : [];
    });

  const ofSymbol = (node: Expr & { kind: 'symbol' }, inScope: readonly string[]): IndexedTerm[] => {
    const name = node.element?.array ?? node.name;
    if (compartmentOfAdjoint(node.name) !== undefined) return [];
    if (name === target.name)
      return within(scope, [{ over: [], guards: [], value: variation ?? ONE }], written.sameElement(node, by));
    const cases = casesOf(name);
    if (cases.length === 0) return [];
    // An array that is defined from its own elements has no derivative in closed form.
    if (open.includes(name) || open.length > DEEPEST) throw new NoTemplate(name);
    const { indices } = written.shapeOf(name);
    const renaming = new Map(written.subscriptsOf(node).map(([, value], d) => [indices[d], value]));
    open.push(name);
    const slopes = cases.flatMap(({ template, regions }) => {
      const own = slopeOf(renamed(scope, template, renaming, inScope), inScope);
      return regions.flatMap((region) => within(scope, own, renamedGuards(scope, region, renaming)));
    });
    open.pop();
    return slopes;
  };

  const isAcrossIndices = ({ kind, args }: Expr) =>
    kind === 'sum' || (kind === 'if' && guardsOf(scope, args[0]) !== null);

  const through = (node: Expr, k: number, seed: Expr): Expr =>
    variation && node.kind === 'delay' && k === 0 ? operation('delay', seed, node.args[1]) : chainRule(node, k, seed);

  const slopeOf = (template: Expr, inScope: readonly string[]): IndexedTerm[] => {
    const slope = (node: Expr, args: IndexedTerm[][]): IndexedTerm[] => {
      if (++steps > MOST_STEPS) throw new NoTemplate(target.name);
      if (node.kind === 'symbol') return ofSymbol(node, inScope);
      const parts =
        acrossIndices(scope, node, inScope, slopeOf) ??
        args.flatMap((seeds, k) => seeds.map((seed) => ({ ...seed, value: through(node, k, seed.value) })));
      steps += parts.length;
      return parts.filter(({ value }) => !isZero(value));
    };
    return fold([template], slope, isAcrossIndices)[0];
  };

  const slopes = terms.flatMap(({ over, guards, value }) =>
    slopeOf(sumOver(over, guarded(scope, guards, value)), free),
  );
  return resolved(scope, slopes, free);
}
