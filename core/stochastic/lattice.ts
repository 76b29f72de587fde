/** The values that compartments can take in a run: whole individuals, or the steps that their `changes` make. */
import { groupBy } from '../collections';
import { reactionProblems as problems } from '../diagnostics/catalogue/reactions';
import { modelError } from '../diagnostics/errors';
import { isSame } from '../flows/values';
import { connectedComponents, graphOf } from '../numerics/graph';
import type { Draft, Drafting } from './drafts';

export interface Lattice {
  readonly initial: Float64Array;
  /** By compartment: 1 for a count, else its smallest change, or 0 if nothing changes it. */
  readonly steps: readonly number[];
}

/** A total below this is about 1, as 1 + 10⁻⁶ is, or is a part of 1. */
const ABOUT_ONE = 1.5;
const PERCENT = 100;

const isWhole = (value: number): boolean => isSame(value, Math.round(value));

/** Throws a `ModelError` where the compartments hold fractions of a population. */
export function latticeOf(drafting: Drafting, drafts: readonly Draft[]): Lattice {
  const { model, initial: given } = drafting.scenario;
  const changesOf = groupBy(
    drafts.flatMap(({ changes }) => [...changes]),
    ([i]) => [i],
  );
  const steps = model.compartments.map((_, i) => {
    const changes = (changesOf.get(i) ?? []).map(([, change]) => change);
    const sizes = changes.map((change) => Math.abs(drafting.valueOf(change))).filter((size) => size > 0);
    if (sizes.length === 0) return 0;
    const smallest = sizes.reduce((a, b) => Math.min(a, b));
    return sizes.every(isWhole) && changes.some(({ kind }) => kind === 'number') ? 1 : smallest;
  });
  // A change of 1/V is one of concentration even where V is 1.
  const isCount = (i: number) => steps[i] === 1 && (changesOf.get(i) ?? []).some(([, { kind }]) => kind === 'number');
  const links = drafts.flatMap((draft) => {
    const [from, to] = [drafting.ends(draft, -1), drafting.ends(draft, 1)].map((ends) => ends.find(isCount));
    return from === undefined || to === undefined ? [] : [[from, to] as const];
  });
  const populations = connectedComponents(graphOf(given.length, links)).filter(([i]) => isCount(i));

  const initial = given.slice();
  for (const members of populations) {
    refuseFractions(drafting, members, populations.length);
    round(drafting, members, initial);
  }
  const infected = [...given.keys()].filter((i) => model.compartments[i].infected && given[i] > 0);
  if (infected.length > 0 && infected.every((i) => initial[i] === 0)) {
    const { name, initial: formula } = model.compartments[infected[0]];
    throw modelError(model, formula.range, problems.nobodyInfected(name, given[infected[0]]));
  }
  return { initial, steps };
}

function refuseFractions({ scenario, nameOf }: Drafting, members: readonly number[], populations: number): void {
  const { model, initial, overrides } = scenario;
  const { compartments } = model;
  const negative = members.find((i) => initial[i] <= -1 / 2);
  if (negative !== undefined)
    throw modelError(model, compartments[negative].initial.range, problems.level(nameOf(negative), initial[negative]));

  const broken = members.filter((i) => !isWhole(initial[i]));
  if (broken.length === 0) return;
  const total = members.reduce((sum, i) => sum + initial[i], 0);
  const holdsPeople =
    populations === 1 ||
    members.length > 1 ||
    (compartments[members[0]].infected && !compartments[members[0]].reservoir);
  const [first] = members;
  if (!holdsPeople && total < 1 && !compartments[first].infected)
    throw modelError(model, compartments[first].initial.range, problems.level(nameOf(first), total));
  // 0.025·N with N = 100 is people.
  const isPercent = (i: number) =>
    initial[i] < 1 || (compartments[i].initial.expr.kind === 'number' && !overrides.has(nameOf(i)));
  if (
    (total < ABOUT_ONE && holdsPeople) ||
    (Math.abs(total - PERCENT) < 1 / 2 && holdsPeople && broken.some(isPercent))
  )
    throw modelError(model, compartments[broken[0]].initial.range, problems.fractions(members.map(nameOf), total));
}

/** The largest remainders round up, as many as keep the total. In a tie the infected do. */
function round(drafting: Drafting, members: readonly number[], values: Float64Array): void {
  const { model, initial } = drafting.scenario;
  for (const i of members)
    values[i] = Math.max(0, isWhole(initial[i]) ? Math.round(initial[i]) : Math.floor(initial[i]));
  const broken = members.filter((i) => !isWhole(initial[i]));
  const remainder = (i: number) => initial[i] - values[i];
  const rank = (i: number) => Number(model.compartments[i].infected);
  const missing = Math.round(broken.reduce((sum, i) => sum + remainder(i), 0));
  const order = broken.toSorted((a, b) =>
    isSame(remainder(a), remainder(b)) ? rank(b) - rank(a) : remainder(b) - remainder(a),
  );
  for (const i of order.slice(0, Math.max(0, missing))) values[i]++;
  for (const i of broken)
    drafting.report(model.compartments[i].initial.range, problems.rounded(drafting.nameOf(i), initial[i], values[i]));
}

/** Warns of equations for what nobody enters from or leaves for another compartment, and that others drive. */
export function reportLevels(drafting: Drafting, drafts: readonly Draft[]): void {
  const { model, naive, likelyReservoirs } = drafting.graph;
  const moving = groupBy(drafts, ({ changes }) => changes.keys());
  model.compartments.forEach(({ name, equation, infected, reservoir }, i) => {
    const own = moving.get(i) ?? [];
    const holdsHosts = naive.has(i) || (infected && !reservoir && !likelyReservoirs.has(i));
    if (!equation || own.length === 0 || holdsHosts || (!infected && own.some(({ changes }) => changes.size > 1)))
      return;
    const isDriven = (draft: Draft) =>
      drafting.ends(draft, -1).length === 0 &&
      drafting
        .termsOf(draft.rate)
        .some(({ kinetics }) => kinetics.factors.length > 0 && !kinetics.reactants.includes(i));
    if (own.some(isDriven) || !isWhole(drafting.scenario.initial[i]))
      drafting.report(equation.range, problems.notCount(name));
  });
}
