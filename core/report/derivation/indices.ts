/** Indices on paper: the sets that they run over, the range of an equation, and a condition as an indicator. */
import type { Notation } from '../../analysis/derivation/notation';
import { groupBy } from '../../collections';
import { isNumber, isZero, operation, type Expr } from '../../expression/expression';
import { latexLabel } from '../../expression/latex-names';
import { indicator, isIndicator } from '../../expression/print-latex';
import { fold, isNamed, postOrder } from '../../expression/traverse';
import type { Index } from '../../model/model';
import { guardsOf, isAmong, type Guard } from '../../model/written/guards';
import type { IndexScope } from '../../model/written/scope';
import type { Maths, Paragraph } from '../block';
import { inlineList, phrase, prose } from '../builders';

/** A longer run of labels is given by its ends. */
const MOST_LABELS = 5;
/** The same where an index is introduced. */
const MOST_NAMED = 24;

const labelsOf = (labels: readonly string[], isRun: boolean, most = MOST_LABELS): Maths => {
  const isCut = isRun && labels.length > most;
  const join = (all: readonly string[], dots: string, comma: string) =>
    (isCut ? [all[0], dots, all.at(-1)] : all).join(comma);
  return { latex: join(labels.map(latexLabel), '\\dots', ',\\, '), text: join(labels, '...', ', ') };
};

const mostOf = ({ isNumbered }: Index): number => (isNumbered ? 2 : MOST_LABELS);

/** Such as "i = 2, …, 16" or "i ≠ child". */
export function rangeOf(scope: IndexScope, where: readonly Guard[], { nameOf }: Notation): Maths {
  const ranges = where.map((guard) => {
    const index = scope.index(guard.index);
    const related = (equal: boolean, { latex, text }: Maths): Maths => ({
      latex: `${nameOf(index.name)} ${equal ? '=' : '\\ne'} ${latex}`,
      text: `${index.name} ${equal ? '=' : '≠'} ${text}`,
    });
    if (!isAmong(guard)) {
      const shift = guard.shift === 0 ? '' : ` ${guard.shift < 0 ? '-' : '+'} ${Math.abs(guard.shift)}`;
      return related(guard.equal, { latex: nameOf(guard.other) + shift, text: guard.other + shift });
    }
    const { positions } = guard;
    const isRun = positions[positions.length - 1] - positions[0] === positions.length - 1;
    const [inside, outside] = [true, false].map((wanted) =>
      index.labels.filter((_, at) => positions.includes(at) === wanted),
    );
    return isRun || inside.length <= outside.length
      ? related(true, labelsOf(inside, isRun, mostOf(index)))
      : related(false, labelsOf(outside, false));
  });
  return { latex: ranges.map(({ latex }) => latex).join(';\\ '), text: ranges.map(({ text }) => text).join('; ') };
}

/** if(i > 1, x, 0) as 𝟏_{i>1}·x. Directly under a sum, a condition on its index is left for the Σ. */
export function withIndicators(scope: IndexScope, template: Expr): Expr {
  const isGuard = ({ kind, args }: Expr) => kind === 'if' && isZero(args[2]) && guardsOf(scope, args[0]) !== null;
  const limits = new Set(
    postOrder([template], isNamed).flatMap((node) => {
      const summand = node.kind === 'sum' ? node.args[1] : undefined;
      const isLimit =
        summand &&
        isGuard(summand) &&
        scope.freeIn(summand.args[0]).some((index) => !scope.freeIn(node).includes(index));
      return isLimit ? summand : [];
    }),
  );
  const rewrite = (node: Expr, args: Expr[]): Expr => {
    if (args.length === 0) return node;
    if (!isGuard(node) || limits.has(node)) return { ...node, args };
    return isNumber(args[1], 1) ? indicator(args[0]) : operation('*', indicator(args[0]), args[1]);
  };
  return fold([template], rewrite, isNamed)[0];
}

/** What each index runs over, and how to read the `templates`. */
export function indexSets(scope: IndexScope, templates: readonly Expr[], notation: Notation): Paragraph[] {
  const nodes = postOrder(templates, isNamed);
  const subscripts = nodes.flatMap((node) => (node.kind === 'symbol' ? (node.element?.subscripts ?? []) : []));
  const isIndex = (node: Expr): node is Expr & { name: string } =>
    node.kind === 'symbol' && scope.indices.has(node.name);
  const used = new Set([
    ...scope.model.arrays.flatMap(({ indices }) => indices.map(({ name }) => name)),
    ...subscripts.flatMap((each) => ('index' in each ? each.index : [])),
    ...nodes.filter(isIndex).map(({ name }) => name),
  ]);
  const indices = [...scope.indices.values()].filter(({ name }) => used.has(name));
  const sets = [...groupBy(indices, ({ root }) => [root]).values()].flatMap((names, k) => {
    const [index] = names;
    const symbols = inlineList(names.map(({ name }) => ({ latex: notation.nameOf(name), text: name })));
    const { length } = index.labels;
    const subject = phrase`${k > 0 ? ' ' : ''}The ${names.length > 1 ? 'indices' : 'index'} ${symbols} ${names.length > 1 ? 'run' : 'runs'}`;
    if (index.isNumbered) return phrase`${subject} from 1 to ${String(length)}.`;
    // Labels are text here, so that a line can break between them.
    const { labels } = index;
    const comma = labels.some((label) => label.includes(',')) ? '; ' : ', ';
    const first = length > MOST_NAMED ? [...labels.slice(0, 3), '…'] : labels.slice(0, -1);
    const all = [first.join(comma), labels[length - 1]].filter(Boolean).join(length > MOST_NAMED ? comma : ' and ');
    return phrase`${subject} over the ${length > 1 ? `${length} groups` : 'one group'} ${all}.`;
  });
  const isOrdered = (name: string) => !scope.index(name).isNumbered;
  const hasShifts = subscripts.some((each) => 'index' in each && each.shift !== 0 && isOrdered(each.index));
  const hasPositions = nodes.some(
    ({ kind, args }) =>
      kind !== 'sum' && !args.every(isIndex) && args.filter(isIndex).some(({ name }) => isOrdered(name)),
  );
  const hasIndicators = templates.some((each) => postOrder([withIndicators(scope, each)], isNamed).some(isIndicator));
  const one = { latex: '\\mathbf{1}', text: 'if(condition, 1, 0)' };
  return [
    prose`${sets}${hasShifts || hasPositions ? ' As a number, an index is the position of its group in this order, from 1.' : ''}
      Each formula holds for all values of its free indices, unless a range is given.${hasIndicators ? phrase` The factor ${one} is 1 where its condition holds; elsewhere its term is absent.` : []}`,
  ];
}
