/** A reaction's rate must never be negative, and must be 0 where its source has too few to give. */
import { divides } from '../algebra/factorise';
import { negated } from '../algebra/terms';
import { printDerived } from '../algebra/write';
import { groupBy } from '../collections';
import { reactionProblems as problems } from '../diagnostics/catalogue/reactions';
import { evaluate } from '../expression/evaluate';
import { apply, choose, negate, number, symbol, ZERO, type Expr } from '../expression/expression';
import type { RateTerm } from '../flows/rate-terms';
import { write } from '../flows/written-rates';
import { bindKernel, compileKernel } from '../kernel/kernel';
import { connectedComponents, graphOf } from '../numerics/graph';
import { createRandom } from '../numerics/sampling';
import type { Draft, Drafting } from './drafts';
import type { Lattice } from './lattice';

/** The number of states and times at which a rate's sign is tried. */
const PROBES = 96;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
/** More than any carrying capacity. */
const CROWD = 1e12;
/** A rate above this is 0, but for rounding. */
const ROUNDING = -1e-9;

/** A rate that can be negative becomes a reaction in each direction, which keeps the mean. */
export function withoutNegativeRates(drafting: Drafting, drafts: readonly Draft[], lattice: Lattice): Draft[] {
  const { ever, atStart } = negativeAmong(drafting, drafts, drafts, lattice);
  const turning = [...ever].filter((draft) => atStart.has(draft) || !stopsItself(drafting, draft, drafts));
  const halves = new Map(turning.map((draft) => [draft, bySign(drafting, draft)]));
  const stillTurning = negativeAmong(drafting, [...halves.values()].flat(), drafts, lattice).ever;
  const isSound = (part: Draft) =>
    !stillTurning.has(part) && drafting.ends(part, -1).every((i) => needs(drafting, part, i));

  return drafts.flatMap((draft) => {
    const { declared, rate, range, changes, isInfection } = draft;
    const parts = halves.get(draft);
    if (!parts) {
      if (declared && isNetGrowth(drafting, draft, drafts))
        drafting.report(range, problems.netFlow(printDerived(rate), drafting.written(byTerm(drafting, draft))));
      // The last step may pass a limit that is no whole number.
      return ever.has(draft) ? positivePart(draft) : draft;
    }
    const canSplit = !isInfection && parts.every(isSound);
    if (canSplit && !declared && changes.size === 1) {
      const [i] = changes.keys();
      drafting.report(range, problems.netRate(drafting.nameOf(i), printDerived(rate), drafting.written(parts)));
      return parts;
    }
    const directions = [draft, reversed(draft, negate(rate))].map(positivePart);
    drafting.report(range, problems.turning(printDerived(rate), drafting.written(canSplit ? parts : directions)));
    return directions;
  });
}

/** Whether every term of its rate is 0 without the compartment. */
const needs = (drafting: Drafting, { rate }: Draft, i: number): boolean =>
  drafting.termsOf(rate).every(({ kinetics }) => kinetics.reactants.includes(i));

const positivePart = (draft: Draft): Draft => ({
  ...draft,
  rate: apply('max', draft.rate, ZERO),
  signedRate: draft.rate,
});

function reversed(draft: Draft, rate: Expr): Draft {
  const changes = new Map(Array.from(draft.changes, ([i, change]) => [i, negate(change)]));
  return { ...draft, rate, changes, isInfection: false };
}

/** Its positive terms forwards and its negative ones backwards. */
function split(drafting: Drafting, draft: Draft, groups: readonly RateTerm[][]): Draft[] {
  const { equations } = drafting.graph;
  const [back, forth] = [true, false].map((is) => groups.filter((terms) => drafting.areNegative(terms) === is).flat());
  return [
    ...(forth.length > 0 ? [{ ...draft, rate: write(equations, forth) }] : []),
    ...(back.length > 0 ? [reversed(draft, write(equations, back.map(negated)))] : []),
  ];
}

/** Terms with one kinetic factor stay together, so 1 − u is not torn apart. */
function bySign(drafting: Drafting, draft: Draft): Draft[] {
  const groups = [...groupBy(drafting.termsOf(draft.rate), ({ kinetics }) => [kinetics]).values()];
  return groups.length === 1 && draft.declared ? byTerm(drafting, draft) : split(drafting, draft, groups);
}

function byTerm(drafting: Drafting, draft: Draft): Draft[] {
  const groups = drafting.termsOf(draft.rate).map((term) => [term]);
  return split(drafting, draft, groups);
}

/** Whether it is like (b − d)·N. In (1 − p)·b·N the negative term is a fraction, and in (k − σ)·E another flow takes it. */
function isNetGrowth(drafting: Drafting, { rate, changes }: Draft, all: readonly Draft[]): boolean {
  if (changes.size !== 1) return false;
  const [i] = changes.keys();
  const own = drafting.termsOf(rate).filter(({ kinetics }) => kinetics.linearIn === i);
  const positive = own.filter((term) => !drafting.areNegative([term]));
  if (positive.length === 0) return false;
  const isTaken = ({ key }: RateTerm) =>
    all.some(
      (other) =>
        other.rate !== rate &&
        drafting.ends(other, -1).includes(i) &&
        drafting.termsOf(other.rate).some((term) => term.key === key),
    );
  return own.some(
    (term) => drafting.areNegative([term]) && !positive.some((lead) => divides(lead.factors, term)) && !isTaken(term),
  );
}

/**
 * Whether it is like β·(N − I)·I, or admission at h·I·(1 − H/B): it fills what it subtracts and so stops at 0, while
 * nothing else fills that. Logistic growth does too, but stands for births and deaths.
 */
function stopsItself(drafting: Drafting, draft: Draft, all: readonly Draft[]): boolean {
  const isLimited = (each: Draft) => {
    const terms = drafting.termsOf(each.rate);
    const subtracted = drafting.subtractedIn(terms);
    const isMove = each.isInfection || each.changes.size > 1 || drafting.isRemainder(terms);
    return isMove && drafting.ends(each, 1).some((i) => subtracted.includes(i));
  };
  const subtracted = drafting.subtractedIn(drafting.termsOf(draft.rate));
  const fills = ({ changes }: Draft) =>
    subtracted.reduce((total, i) => total + drafting.valueOf(changes.get(i) ?? ZERO), 0) > 0;
  // D·(x₁ − x₂) turns as x₁ empties, whatever fills x₂.
  const keepsSign = drafting.ends(draft, -1).every((i) => needs(drafting, draft, i));
  return keepsSign && fills(draft) && all.filter(fills).every(isLimited);
}

/** Those whose rate is negative at some time: in some state that `all` the reactions might reach, and in the first. */
function negativeAmong(drafting: Drafting, drafts: readonly Draft[], all: readonly Draft[], lattice: Lattice) {
  const { system, constants, start, end } = drafting.scenario;
  const mayBeNegative = (term: RateTerm) =>
    drafting.areNegative([term]) || term.factors.some(({ base, power }) => power > 0 && base.expr.kind !== 'symbol');
  const suspects = drafts.filter(({ rate }) => drafting.termsOf(rate).some(mayBeNegative));
  const [ever, atStart] = [new Set<Draft>(), new Set<Draft>()];
  if (suspects.length === 0) return { ever, atStart };

  const ratesAt = bindKernel(compileKernel(system.specialise(suspects.map(({ rate }) => rate)), system), constants);
  const rates = new Float64Array(suspects.length);
  const draw = stateSampler(drafting, all, lattice);
  const negativeAt = (t: number, state: Float64Array) => {
    ratesAt(t, state, rates);
    return suspects.filter((_, k) => rates[k] < ROUNDING);
  };
  // Crowding is tried at any size. Other rates, such as μ·(N − p·I), are written for the population's usual size.
  const crowding = new Set(
    suspects.filter((draft) => {
      const subtracted = drafting.subtractedIn(drafting.termsOf(draft.rate));
      const isVital = draft.changes.size === 1 || drafting.ends(draft, -1).length === 0;
      return isVital && subtracted.some((i) => draft.changes.has(i));
    }),
  );
  for (let k = 0; k < PROBES; k++) {
    // Steps of the golden ratio fall in with no season.
    const t = start + (end - start) * ((k * GOLDEN_RATIO) % 1);
    for (const draft of negativeAt(t, lattice.initial)) [ever, atStart].forEach((set) => set.add(draft));
    for (const draft of negativeAt(t, draw(false))) ever.add(draft);
    for (const draft of negativeAt(t, draw(true))) if (crowding.has(draft)) ever.add(draft);
  }
  return { ever, atStart };
}

/** Draws states in which each compartment is empty, nearly so, as at first, or crowded, within its population's total. */
function stateSampler(drafting: Drafting, drafts: readonly Draft[], { initial, steps }: Lattice) {
  const { counters } = drafting.graph;
  const moved = drafts.map(({ changes }) => [...changes].filter(([i]) => !counters.has(i)));
  const links = moved.flatMap((ends) => ends.map(([i]) => [ends[0][0], i] as const));
  const growth = (ends: [number, Expr][]) => ends.reduce((sum, [, change]) => sum + drafting.valueOf(change), 0);
  const growing = new Set(moved.flatMap((ends) => (growth(ends) > 0 ? ends[0][0] : [])));
  const populations = connectedComponents(graphOf(initial.length, links));
  const random = createRandom(1);
  return (mayGrow: boolean): Float64Array => {
    const state = initial.map((first, i) => {
      const levels = [0, steps[i], 2 * steps[i], first, CROWD * steps[i]];
      return steps[i] === 0 ? first : levels[Math.floor(random() * levels.length)];
    });
    for (const members of populations) {
      const grows = members.some((i) => growing.has(i));
      const [first, drawn] = [initial, state].map((x) => members.reduce((sum, i) => sum + x[i], 0));
      const total = grows ? Math.max(first, steps[members[0]]) : first;
      if (drawn <= total || (grows && mayGrow)) continue;
      for (const i of members)
        if (steps[i] > 0) state[i] = steps[i] * Math.floor((state[i] * total) / drawn / steps[i]);
    }
    return state;
  };
}

/** A reaction whose rate would take its source below 0, such as a fixed number of doses a day, stops there. */
export function stoppedWhenEmpty(drafting: Drafting, draft: Draft, { steps }: Lattice): Draft {
  const { valueOf } = drafting.graph.rates.values.point;
  // The positive part of a rate may be 0 here by chance, and not elsewhere.
  const size = draft.signedRate ?? draft.rate;
  return drafting.ends(draft, -1).reduce((current, i) => {
    const name = drafting.nameOf(i);
    const need = -drafting.valueOf(draft.changes.get(i) ?? ZERO);
    const count = Math.round(need / steps[i]);
    if (count <= 1 && needs(drafting, draft, i)) return current;
    const goesOn = (level: number) =>
      Math.abs(evaluate(size, (each) => (each === name ? level : valueOf(each) || 1))) > -ROUNDING;
    if (![0, (count - 1) * steps[i]].some(goesOn)) return current;

    const least = number(steps[i] === 1 ? need - 1 : need - steps[i] / 2);
    const stopped = { ...current, rate: choose(apply('>', symbol(name), least), current.rate, ZERO) };
    const problem = problems.emptySource(name, printDerived(draft.rate), drafting.written([stopped]));
    if (!draft.signedRate) drafting.report(draft.range, problem);
    return stopped;
  }, draft);
}
