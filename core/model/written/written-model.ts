/**
 * The model as it is written: one template for each array, where the flat model has a formula for each element.
 * A name is a bare one here, of an array or of something without indices. Definitions are symbols, not named nodes.
 */
import { cached, distinct, groupBy, memoised, namesOf } from '../../collections';
import { negate, ONE, PI, symbol, type Expr } from '../../expression/expression';
import { fold, isNamed } from '../../expression/traverse';
import { positionsAt } from '../arrays';
import { changesOf, scaled, type FlowPart } from '../flow-parts';
import type { Flow, Formula, IndexedArray, Model } from '../model';
import { elementSymbol } from '../template';
import { allOf, comparing, complementOf, landsIn, regionsOf, type Guard } from './guards';
import { asIndex, IndexScope, NoTemplate, renamingOf, type IndexValue } from './scope';
import {
  negatedTerm,
  renamed,
  renamedTerm,
  resolved,
  termsOf,
  withFirstNames,
  within,
  withRangeGuards,
  type IndexedTerm,
} from './terms';

/** An array, or a name without indices, which is its own one element. */
export interface Shape {
  readonly name: string;
  /** The free indices of its templates, one for each dimension and all different. */
  readonly indices: readonly string[];
  readonly elements: readonly string[];
  /** As in `S[i]`. */
  readonly symbol: Expr;
}

/** A formula, with the elements that it holds for. */
export interface Case {
  /** That of the first of them. */
  readonly formula: Formula;
  readonly elements: readonly string[];
  /** In the shape's indices, with its range guards. */
  readonly template: Expr;
  /** The same elements, as disjoint lists of guards. For a whole array it is one empty list. */
  readonly regions: readonly (readonly Guard[])[];
}

/** What a flow adds at one of its `ends`, in the indices that it is written with. */
interface WrittenPart extends Omit<FlowPart, 'compartment'> {
  readonly end: Expr;
  readonly ends: readonly Expr[];
}

export type FormulaOf = (element: string) => Formula | undefined;

const byName = <Item extends { name: string }>(items: readonly Item[]) =>
  new Map(items.map((each) => [each.name, each]));

export class WrittenModel {
  readonly scope: IndexScope;
  /** The formula of a parameter or a definition. */
  readonly valueOf: FormulaOf;
  private readonly equationOf: FormulaOf;
  private readonly rightSides = new Map<string, IndexedTerm[]>();

  constructor(readonly model: Model) {
    this.scope = new IndexScope(model);
    const [values, compartments] = [byName([...model.parameters, ...model.definitions]), byName(model.compartments)];
    this.valueOf = (element) => values.get(element)?.value;
    this.equationOf = (element) => compartments.get(element)?.equation;
  }

  /** A constraint's name may also be that of something else, so its array must be given. */
  shapeOf(name: string, array: IndexedArray | null = this.scope.arrays.get(name) ?? null): Shape {
    if (!array) return { name, indices: [], elements: [name], symbol: symbol(name) };
    const indices = this.scope.apart(namesOf(array.indices));
    return { name, indices, elements: array.elements, symbol: elementSymbol(name, indices.map(asIndex)) };
  }

  /** The shapes that entries of the model's lists belong to, in their order. */
  shapesOf(entries: readonly { name: string }[], areConstraints = false): Shape[] {
    const arrays = this.model.arrays.filter(({ kind }) => (kind === 'constraint') === areConstraints);
    const owners = new Map(arrays.flatMap((array) => array.elements.map((element) => [element, array])));
    return distinct(entries.map(({ name }) => owners.get(name) ?? name)).map((owner) =>
      typeof owner === 'string' ? this.shapeOf(owner, null) : this.shapeOf(owner.name, owner),
    );
  }

  /** The position of each of the shape's indices at its nth element. */
  positionsIn({ indices }: Shape, nth: number): number[] {
    return positionsAt(
      indices.map((index) => this.scope.index(index)),
      nth,
    );
  }

  /** A formula in the indices that it is written with, and with its range guards. */
  templateOf({ expr, template }: Formula): Expr {
    if (template) return withRangeGuards(this.scope, template.expr);
    const plain = (node: Expr, args: Expr[]): Expr => {
      if (node.kind === 'named') return node === PI ? node : symbol(node.name);
      return args.every((arg, k) => arg === node.args[k]) ? node : { ...node, args };
    };
    return fold([expr], plain, isNamed)[0];
  }

  /** The formulas that the elements have, the most general first. Equal numbers are one case. */
  casesOf(shape: Shape, formulaOf: FormulaOf = this.valueOf): Case[] {
    const members = shape.elements.flatMap((element, nth) => {
      const formula = formulaOf(element);
      return formula ? { element, formula, at: this.positionsIn(shape, nth) } : [];
    });
    const groups = groupBy(members, ({ formula: { template, expr, text } }) => [
      template?.expr ?? (expr.kind === 'number' ? expr.value : text || expr),
    ]);
    const cases = [...groups.values()].map((group): Case => {
      const [{ formula }] = group;
      const written = this.templateOf(formula);
      const valueOf = (index: string): IndexValue => {
        const bound = group.map((each) => each.formula.template?.binding.get(index) ?? NaN);
        const candidates = shape.indices.flatMap((own, d) => {
          const value = { index: own, shift: bound[0] - this.scope.positionOf(index, asIndex(own), group[0].at[d]) };
          return group.every(({ at }, k) => this.scope.positionOf(index, value, at[d]) === bound[k]) ? value : [];
        });
        const value = candidates.find((each) => each.index === index) ?? candidates.at(0);
        if (!value) throw new NoTemplate(shape.name);
        return group.length === 1 ? { position: bound[0] } : value;
      };
      const renaming = new Map(this.scope.freeIn(written).map((index) => [index, valueOf(index)]));
      const points = group.map(({ at }) => at);
      return {
        formula,
        elements: group.map(({ element }) => element),
        template: renamed(this.scope, written, renaming, shape.indices),
        regions: regionsOf(this.scope, shape.indices, points),
      };
    });
    return cases.sort((a, b) => b.elements.length - a.elements.length);
  }

  /** All the cases as one sum, each under its guards. */
  termsOf(shape: Shape, formulaOf: FormulaOf = this.valueOf): IndexedTerm[] {
    return this.casesOf(shape, formulaOf).flatMap(({ template, regions }) =>
      regions.flatMap((region) => within(this.scope, termsOf(this.scope, template, shape.indices), region)),
    );
  }

  /** A compartment's derivative: its equation, plus inflows, minus outflows. */
  rightSide(shape: Shape): IndexedTerm[] {
    return cached(this.rightSides, shape.name, () => {
      const flows = [...groupBy(this.model.flows, (flow) => [flow.template ?? flow]).values()].map(([first]) => first);
      const parts = flows.flatMap((flow) => this.partsOf(flow)).filter(({ end }) => arrayOf(end) === shape.name);
      const termsWith = (sign: number) =>
        parts.flatMap((part) => (part.sign === sign ? this.flowTerms(part, shape) : []));
      return [...this.termsOf(shape, this.equationOf), ...termsWith(1), ...termsWith(-1).map(negatedTerm)];
    });
  }

  /** The values that an element's subscripts give the indices of its array, with those indices. */
  subscriptsOf(element: Expr | undefined): [dimension: string, value: IndexValue][] {
    if (element?.kind !== 'symbol' || !element.element) return [];
    const { array, subscripts } = element.element;
    const dimensions = this.scope.arrays.get(array)?.indices ?? [];
    return dimensions.map((dimension, d) => [dimension.name, this.scope.valueOf(subscripts[d], dimension)]);
  }

  /** That two symbols of one array are the same element. */
  sameElement(a: Expr, b: Expr): Guard[] | undefined {
    const others = this.subscriptsOf(b);
    const guards = this.subscriptsOf(a).map(([index, value], d) => comparing(this.scope, index, value, others[d][1]));
    return allOf(this.scope, ...guards);
  }

  private partsOf(flow: Flow): WrittenPart[] {
    const [from, to] = (['from', 'to'] as const).map((each) => {
      const name = flow[each];
      return flow.template?.[each] ?? (name === undefined ? undefined : symbol(name));
    });
    const changes = [
      ...changesOf(flow, true).map(([end, change]) => [end, this.templateOf(change)]),
      ...(from ? [[from, negate(ONE)]] : []),
      ...(to ? [[to, ONE]] : []),
    ];
    const [ends, rate] = [changes.map(([end]) => end), this.templateOf(flow.rate)];
    return changes.map(([end, change]) => ({ flow, end, ends, ...scaled(change, rate) }));
  }

  /** The sum of a part's size over those copies of its flow that have its end at the shape's element. */
  private flowTerms({ flow, end, ends, size }: WrittenPart, shape: Shape): IndexedTerm[] {
    const { scope } = this;
    const [from, to] = [0, 1].map((k) => (flow.changes ? undefined : ends.at(k)));
    const written = namesOf(flow.template?.indices ?? []);
    const over = scope.apart(written, shape.indices);
    const [renaming, free] = [renamingOf(written, over), [...shape.indices, ...over]];
    const inRange = ends.flatMap((each) => this.subscriptsOf(each)).map((each) => landsIn(scope, ...each));
    const coincide = from && to && arrayOf(from) === arrayOf(to) ? this.sameElement(from, to) : undefined;
    const rate = termsOf(scope, size, [...written, ...free]);
    const copies = (coincide ? complementOf(scope, coincide) : [[]])
      .flatMap((region) => within(scope, rate, allOf(scope, region, ...inRange)))
      .flatMap((term) => renamedTerm(scope, term, renaming, free));
    const here = this.sameElement(renamed(scope, end, renaming, free), shape.symbol);
    // The rate's own sums made way for the flow's indices, most of which are now gone.
    return resolved(scope, within(scope, copies, here, over), shape.indices).map((term) => ({
      ...term,
      value: withFirstNames(scope, term.value, [...shape.indices, ...term.over]),
    }));
  }
}

/** The bare name of a template's symbol. */
export const arrayOf = (node: Expr): string | undefined =>
  node.kind === 'symbol' ? (node.element?.array ?? node.name) : undefined;

export const writtenModel = memoised((model: Model) => new WrittenModel(model));
