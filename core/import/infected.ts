/** Marks the compartments that seem to be infected, and says that it is a guess. infected-set.ts finds them. */
import { distinct, namesOf } from '../collections';
import { importProblems as problems } from '../diagnostics/catalogue/import';
import type { Expr } from '../expression/expression';
import { postOrder } from '../expression/traverse';
import { flowGraphOf } from '../flows/flow-graph';
import { bareName, beforeBrackets } from '../model/arrays';
import type { Model } from '../model/model';
import { sumOf } from '../numerics/statistics';
import type { Draft } from './draft';
import { infectedSet } from './infected-set';

export const GUESS = 'Which are infected is a guess from the equations. Check it.';
const START = { start: 0, end: 0 };
/** A few seconds. It allows 100 groups that all mix, and not the long rate laws of a metabolic network. */
const MOST_WORK = 1_000_000;
/** Placing a term in the flow graph costs about as much as comparing this many pairs of terms. */
const WORK_PER_TERM = 20;

/** Does nothing where the source has said which are infected. Returns whether it marked any. */
export function proposeInfected(draft: Draft, model: Model): boolean {
  if (model.compartments.some(({ infected }) => infected)) return false;
  if (workOf(model) > MOST_WORK) {
    draft.report(draft.originOf(['compartments']) ?? START, problems.infectedNotProposed());
    return false;
  }
  const found = infectedSet(model);
  if (found.size === 0) return false;
  const compartments = model.compartments.map((each, i) => ({ ...each, infected: found.has(i) }));
  const { likelyReservoirs } = flowGraphOf({ ...model, compartments });
  const [infected, reservoirs] = [found, likelyReservoirs].map((set) =>
    distinct(namesOf(compartments.filter((_, i) => set.has(i))).map((name) => bareName(model, name))),
  );

  const keys = draft.keysOf(['compartments']).filter((key) => infected.includes(beforeBrackets(key)));
  for (const key of keys) {
    const path = ['compartments', key];
    const { value } = draft.at(path) ?? {};
    if (typeof value === 'string' || typeof value === 'number') draft.set(path, { initial: value });
    draft.set([...path, reservoirs.includes(beforeBrackets(key)) ? 'reservoir' : 'infected'], true);
  }
  const comment = [draft.at(['compartments'])?.comment, GUESS];
  draft.annotate(['compartments'], { comment: comment.join(' ').trim() });
  const origin = draft.originOf(['compartments', keys[0]]) ?? START;
  draft.report(origin, problems.infectedProposed(infected, reservoirs));
  return true;
}

/** From the number of terms that each node has once multiplied out. Divisors and products of sums are searched in pairs. */
function workOf({ compartments }: Model): number {
  const derivatives = compartments.map(({ derivative }) => derivative);
  const lengths = new Map<Expr, number>();
  const depths = new Map<Expr, number>();
  const divisors = new Set<Expr>();
  let pairs = 0;
  for (const node of postOrder(derivatives)) {
    const { kind, args } = node;
    const [a = 1, b = 1, c = 1] = args.map((arg) => lengths.get(arg));
    const exponent = kind === '^' ? wholeNumberIn(args[1]) : 1;
    let length = 1;
    if (kind === '+' || kind === '-') length = a + b;
    else if (kind === '*') length = a * b;
    else if (kind === 'if') length = b + c;
    else if (['/', '^', 'negate', 'named', 'delay'].includes(kind)) length = a ** exponent;
    if (kind === '/' || kind === '^') divisors.add(args[kind === '/' ? 1 : 0]);
    if (length > Math.max(a, b) && (kind === '*' || kind === '^')) pairs += length ** 2;
    lengths.set(node, length);
    // Each call is searched for its names, and so are those inside it again.
    const isCall = args.length > 0 && length === 1 && !['*', '/', 'negate', 'named'].includes(kind);
    const depth = Math.max(0, ...args.map((arg) => depths.get(arg) ?? 0)) + Number(isCall);
    if (isCall) pairs += depth;
    depths.set(node, depth);
  }
  const total = (nodes: Iterable<Expr>, power: number) =>
    sumOf(Array.from(nodes, (node) => (lengths.get(node) ?? 1) ** power));
  return pairs + total(divisors, 2) + WORK_PER_TERM * total(derivatives, 1);
}

/** Any other power stays one term. */
const wholeNumberIn = (expr: Expr): number =>
  expr.kind === 'number' && Number.isInteger(expr.value) ? Math.max(0, expr.value) : 0;
