/** From an expression in elements back to a template: C[child,adult]/N[adult] becomes C[i,j]/N[j], and a sum a `sum`. */
import { distinct } from '../collections';
import { add, negate, operation, subtract, symbol, type Expr } from '../expression/expression';
import { printText } from '../expression/print-text';
import { fold, postOrder, summandsOf, withArguments } from '../expression/traverse';
import { byBareName, elementOf } from '../model/arrays';
import type { Index, Model } from '../model/model';
import { declaredForm, elementSymbol, instantiate } from '../model/template';
import { IndexScope } from '../model/written/scope';

/** A template made here may be wrong for other elements than those it was made from. Its user must check it. */
export class Reindexer {
  private readonly scope: IndexScope;

  constructor(private readonly model: Model) {
    this.scope = new IndexScope(model);
  }

  /** Another name for an index, which is none of the `taken`. */
  aliasOf({ root }: Index, taken: readonly string[]): Index {
    return this.scope.index(this.scope.alias(root, taken));
  }

  /** Writes each index in place of its label, in whole sums too. */
  template(expr: Expr, labels: ReadonlyMap<Index, string>): Expr {
    const taken = Array.from(labels.keys(), ({ name }) => name);
    const summed = this.rewrite(expr, (node) =>
      node.kind === '+' || node.kind === '-' ? this.withSums(node, taken) : node,
    );
    return [...labels].reduce((each, [index, label]) => this.replaced(each, index.root, label, index.name), summed);
  }

  instance(template: Expr, binding: ReadonlyMap<string, number>): Expr {
    return instantiate(template, binding, this.scope, symbol);
  }

  /** Bottom up. An element, even one that is defined by a formula, becomes a symbol with labels for subscripts. */
  private rewrite(expr: Expr, change: (node: Expr) => Expr): Expr {
    return fold<Expr>(
      [expr],
      (node, args) => {
        if (node.kind !== 'symbol' && node.kind !== 'named') return change(withArguments(node, args));
        if (node.kind === 'symbol' && node.element) return change(node);
        const element = elementOf(this.model, node.name);
        return change(
          element
            ? elementSymbol(
                element.array.name,
                element.labels.map((label) => ({ label })),
              )
            : node,
        );
      },
      (node) => node.kind === 'named',
    )[0];
  }

  private dimensionOf(array: string, d: number): Index | undefined {
    return this.scope.arrays.get(array)?.indices[d];
  }

  private replaced(expr: Expr, root: string, label: string, index: string): Expr {
    return this.rewrite(expr, (node) => {
      if (node.kind !== 'symbol' || !node.element) return node;
      const { array, subscripts } = node.element;
      return elementSymbol(
        array,
        subscripts.map((each, d) =>
          'label' in each && each.label === label && this.dimensionOf(array, d)?.root === root
            ? { index, shift: 0 }
            : each,
        ),
      );
    });
  }

  /** Gathers the summands that differ only in a label, where there is one for each label. */
  private withSums(sum: Expr, taken: readonly string[]): Expr {
    const summands = summandsOf(sum);
    const keyOf = ({ sign, expr }: (typeof summands)[number]) => `${sign} ${printText(expr)}`;
    const keys = summands.map(keyOf);
    for (const { sign, expr } of summands.slice(-2)) {
      const inner = postOrder([expr]).flatMap((node) => (node.kind === 'symbol' ? node.name : []));
      for (const [dimension, label] of this.labelsIn(expr)) {
        if (dimension.labels.length < 2 || dimension.labels.length > summands.length) continue;
        const index = this.aliasOf(dimension, [...taken, ...inner]);
        const body = this.replaced(expr, index.root, label, index.name);
        const places = index.labels.map((each) =>
          keys.indexOf(keyOf({ sign, expr: withLabel(body, index.name, each) })),
        );
        if (places.includes(-1) || distinct(places).length < places.length) continue;
        const rest = summands.filter((_, k) => !places.includes(k));
        const [first, ...others] = [{ sign, expr: operation('sum', symbol(index.name), body) }, ...rest];
        const gathered = others.reduce(
          (total, each) => (each.sign > 0 ? add : subtract)(total, each.expr),
          first.sign > 0 ? first.expr : negate(first.expr),
        );
        return others.length > 0 ? this.withSums(gathered, taken) : gathered;
      }
    }
    return sum;
  }

  private labelsIn(expr: Expr): [Index, string][] {
    return postOrder([expr]).flatMap((node) => {
      const { array = '', subscripts = [] } = (node.kind === 'symbol' && node.element) || {};
      return subscripts.flatMap((each, d): [Index, string][] => {
        const dimension = this.dimensionOf(array, d);
        return dimension && 'label' in each ? [[dimension, each.label]] : [];
      });
    });
  }
}

const withLabel = (template: Expr, index: string, label: string): Expr =>
  fold<Expr>(
    [template],
    (node, args) => {
      if (node.kind === 'named') return node;
      if (node.kind !== 'symbol' || !node.element) return withArguments(node, args);
      const { array, subscripts } = node.element;
      return elementSymbol(
        array,
        subscripts.map((each) => ('index' in each && each.index === index ? { label } : each)),
      );
    },
    (node) => node.kind === 'named',
  )[0];

/** A formula for an element. */
export interface Statement {
  name: string;
  expr: Expr;
}

/** One statement for all the elements of an array, with indices, if theirs are alike. */
export function withIndices(model: Model, statements: readonly Statement[]): Statement | undefined {
  const array = elementOf(model, statements[0].name)?.array;
  if (array?.elements.length !== statements.length) return undefined;
  const reindexer = new Reindexer(model);
  const templateOf = ({ name, expr }: Statement): Expr => {
    const labels = elementOf(model, name)?.labels ?? [];
    return reindexer.template(expr, new Map(array.indices.map((index, d) => [index, labels[d]])));
  };
  const expr = templateOf(statements[0]);
  const text = printText(expr);
  return statements.every((each) => printText(templateOf(each)) === text)
    ? { name: declaredForm(array), expr }
    : undefined;
}

/** The statements, with one for each array whose elements are alike. */
export const byArray = (model: Model, statements: readonly Statement[]): Statement[] =>
  [...byBareName(model, statements).values()].flatMap((own) => withIndices(model, own) ?? own);
