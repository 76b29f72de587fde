/** The endemic formulas as plain text, for the result of `equilibria`. */
import type { Expr, NamedNode } from '../../../expression/expression';
import { printText } from '../../../expression/print-text';
import { postOrder } from '../../../expression/traverse';
import type { Scenario } from '../../../model/scenario';
import type { EndemicFormulas, SymbolicEquilibria } from '../result';
import type { EndemicForm } from './derive';
import { endemicFamiliesOf, type EndemicFamily, type Solved } from './endemic';

/** The named parts of the formulas, each after those that it uses. */
export function namedPartsOf({ levels, polynomial = [], count }: EndemicForm): NamedNode[] {
  const roots = [
    ...(count?.threshold ? [count.threshold.number] : []),
    ...polynomial.map(({ args }) => args[0]),
    ...levels.values(),
  ];
  return [
    ...new Map(
      postOrder(roots).flatMap((node) => (node.kind === 'named' ? [[node.name, node] as const] : [])),
    ).values(),
  ];
}

/** The level of the compartment that a closed form is written in is its formula, not its name. */
export const levelOf = ({ unknown }: EndemicForm, level: Expr): Expr =>
  level === unknown && level.kind === 'named' ? level.args[0] : level;

function describeForm({ form, ties, totals }: Solved, absent: readonly string[]): SymbolicEquilibria {
  const { levels, unknown, meaning, polynomial, count, uncovered } = form;
  return {
    subterms: Object.fromEntries(namedPartsOf(form).map(({ name, args }) => [name, printText(args[0])])),
    unknown: polynomial ? unknown.name : null,
    unknownIs: polynomial ? printText(meaning) : null,
    polynomial: polynomial?.map(({ args }) => printText(args[0])) ?? null,
    endemic: Object.fromEntries([
      ...[...levels].map(([name, level]) => [name, printText(levelOf(form, level))] as const),
      ...absent.map((name) => [name, '0'] as const),
    ]),
    holdsFor: [...[...ties], ...totals.map(({ args }) => args.map(printText))].map((sides) => sides.join(' = ')),
    count: count
      ? {
          threshold: count.threshold?.number.name ?? null,
          above: count.above,
          below: count.below,
          assuming: [...count.assumptions.map(printText), ...uncovered.map((name) => `${name} > 0`)],
        }
      : null,
  };
}

const describeFamily = (family: EndemicFamily) =>
  family.form
    ? { symbolic: describeForm(family, family.absent), symbolicNote: null }
    : { symbolic: null, symbolicNote: family.reason };

export function describeEndemic(scenario: Scenario): EndemicFormulas {
  const [whole, ...others] = endemicFamiliesOf(scenario);
  return {
    ...describeFamily(whole),
    symbolicBoundary: others.map((family) => ({ absent: [...family.absent], ...describeFamily(family) })),
  };
}
