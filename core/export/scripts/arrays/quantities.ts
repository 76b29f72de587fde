/** The variables of a script with arrays, and the formulas of their elements. */
import { distinct, groupBy } from '../../../collections';
import type { Expr } from '../../../expression/expression';
import { tableValue, type Table } from '../../../expression/table';
import { fold, isNamed, postOrder } from '../../../expression/traverse';
import { elementOf, labelsAt } from '../../../model/arrays';
import type { Formula, Model } from '../../../model/model';
import { elementSymbol } from '../../../model/template';
import { regionsOf } from '../../../model/written/guards';
import { termsOf, within, type IndexedTerm } from '../../../model/written/terms';
import { arrayOf, WrittenModel, type FormulaOf, type Shape } from '../../../model/written/written-model';

/** A formula in the indices of a shape, and the numbers of the elements that have it. */
export interface Piece {
  readonly template: Expr;
  readonly members: readonly number[];
}

/** An array or a number that the script works out. Each element is in one piece at most, and is 0 if it is in none. */
export interface Quantity {
  readonly shape: Shape;
  readonly pieces: readonly Piece[];
  readonly comment?: string;
  /** In place of pieces, for an array of series: a table for each element, all with the same times. */
  readonly series?: readonly Table[];
  /** Noted above a control's gradient: the control at which that is 0. */
  readonly law?: Quantity;
}

/** What to call a made-up name, given what the script calls the others. */
export type Label = (nameOf: (name: string) => string) => string;

/** The bare names that templates read. */
export const namesReadBy = (templates: readonly Expr[]): string[] =>
  postOrder(templates, isNamed).flatMap((node) => arrayOf(node) ?? (node.kind === 'named' ? node.name : []));

export const templatesOf = ({ pieces }: Quantity): Expr[] => pieces.map(({ template }) => template);

export const wholly = (shape: Shape, template: Expr): Quantity => ({
  shape,
  pieces: [{ template, members: [...shape.elements.keys()] }],
});

/** The pieces' tables at all their times, if each element has its own and a few more rows will line them up. */
export function seriesIn(shape: Shape, pieces: readonly Piece[]): Table[] | undefined {
  const tables = pieces
    .toSorted((a, b) => a.members[0] - b.members[0])
    .flatMap(({ template }) => (template.kind === 'table' ? template.table : []));
  if (tables.length < Math.max(2, shape.elements.length)) return undefined;
  const times = distinct(tables.flatMap((table) => table.times)).sort((a, b) => a - b);
  const [{ interpolation }] = tables;
  const isAlike = tables.every(
    (table) => table.interpolation === interpolation && 2 * table.times.length >= times.length,
  );
  if (!isAlike || times.length < 2) return undefined;
  return tables.map((table) => ({ times, interpolation, values: times.map((time) => tableValue(table, time)) }));
}

/** The model as it is written, with the arrays that a script adds to it. */
export class Arrays {
  readonly written: WrittenModel;
  readonly labels = new Map<string, Label>();

  constructor(private readonly model: Model) {
    this.written = new WrittenModel(model);
  }

  /** A new array over the same indices. Its name must be no identifier, so that it cannot clash with a user's. */
  declare(name: string, like: Pick<Shape, 'indices' | 'elements'>, label: Label): Shape {
    const { scope } = this.written;
    const indices = like.indices.map((index) => scope.index(index));
    const elements = like.elements.map((_, nth) => `${name}[${nth}]`);
    if (indices.length > 0)
      scope.arrays.set(name, { name, kind: 'definition', indices, elements, range: this.model.range });
    this.labels.set(name, label);
    return this.written.shapeOf(name);
  }

  sizesOf({ indices }: Shape): number[] {
    return indices.map((index) => this.written.scope.index(index).labels.length);
  }

  labelsOf({ indices }: Shape, nth: number): string[] {
    return labelsAt(
      indices.map((index) => this.written.scope.index(index)),
      nth,
    );
  }

  /** The symbol of one element. */
  elementAt(shape: Shape, nth: number): Expr {
    const subscripts = this.labelsOf(shape, nth).map((label) => ({ label }));
    return subscripts.length > 0 ? elementSymbol(shape.name, subscripts) : shape.symbol;
  }

  /** A formula without a key's indices. The cells of a table name elements as the flat model does. */
  templateOf(formula: Formula): Expr {
    return this.withElements(this.written.templateOf(formula));
  }

  /** A number or a table that is written once for many elements is one piece. Those of a list are a piece each. */
  piecesOf(shape: Shape, formulaOf: FormulaOf): Piece[] {
    const literals = shape.elements.flatMap((element, nth) => {
      const { expr, range, template } = formulaOf(element) ?? {};
      const value =
        expr?.kind === 'table' ? JSON.stringify(expr.table) : expr?.kind === 'number' ? expr.value : undefined;
      return expr && value !== undefined && !template ? { nth, expr, value, at: range?.start } : [];
    });
    const ofLiterals = [...groupBy(literals, ({ at }) => [at]).values()].flatMap((group): Piece[] =>
      group.every(({ value }) => value === group[0].value)
        ? [{ template: group[0].expr, members: group.map(({ nth }) => nth) }]
        : group.map(({ expr, nth }) => ({ template: expr, members: [nth] })),
    );
    const others = new Map(shape.elements.map((element, nth) => [element, nth]));
    for (const { nth } of literals) others.delete(shape.elements[nth]);
    const cases = this.written.casesOf(shape, (element) => (others.has(element) ? formulaOf(element) : undefined));
    return [
      ...ofLiterals,
      ...cases.map(({ template, elements }) => ({
        template: this.withElements(template),
        members: elements.flatMap((element) => others.get(element) ?? []),
      })),
    ];
  }

  /** The pieces as one sum, each under the guards that pick its elements. */
  termsOf({ shape, pieces }: Quantity): IndexedTerm[] {
    const { scope } = this.written;
    return pieces.flatMap(({ template, members }) => {
      const terms = termsOf(scope, template, shape.indices);
      return this.regionsOf(shape, members).flatMap((region) => within(scope, terms, region));
    });
  }

  regionsOf(shape: Shape, members: readonly number[]): ReturnType<typeof regionsOf> {
    const points = members.map((nth) => this.written.positionsIn(shape, nth));
    return regionsOf(this.written.scope, shape.indices, points);
  }

  private withElements(template: Expr): Expr {
    const rebuilt = (node: Expr, args: Expr[]): Expr => {
      const isFlat = node.kind === 'named' || (node.kind === 'symbol' && !node.element);
      const element = isFlat ? elementOf(this.model, node.name) : undefined;
      if (element)
        return elementSymbol(
          element.array.name,
          element.labels.map((label) => ({ label })),
        );
      return node.kind === 'named' || args.every((arg, k) => arg === node.args[k]) ? node : { ...node, args };
    };
    return fold([template], rebuilt, isNamed)[0];
  }
}
