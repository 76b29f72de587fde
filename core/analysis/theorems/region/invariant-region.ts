/**
 * Bounds the total W of each population in symbols, one after another, so that a pathogen can use the bound of what feeds
 * it. Each bound is guessed from the monomials of W′, and then proved by `Signs`. `equilibria/inequality.ts` finds
 * sharper ones for the present numbers.
 */
import { divides } from '../../../algebra/factorise';
import { allOf, type Assumed } from '../../../algebra/signs';
import {
  constant,
  isNegative,
  keyOf,
  negated,
  over,
  powerOf,
  sumKey,
  times,
  type Factor,
  type Term,
} from '../../../algebra/terms';
import { printDerived } from '../../../algebra/write';
import { distinct, groupBy, memoised } from '../../../collections';
import {
  add,
  apply,
  divide,
  isZero,
  multiply,
  named,
  negate,
  subtract,
  symbol,
  TIME_NAME,
  type Expr,
} from '../../../expression/expression';
import { inlineNames, substitute, symbolsOf } from '../../../expression/traverse';
import type { Scenario } from '../../../model/scenario';
import { connectedComponents, graphOf as graphOfEdges, reachable } from '../../../numerics/graph';
import { greatest } from '../../../numerics/vector';
import { graphOf } from '../../reproduction/inputs';
import type { SymbolicModel } from '../../symbolic-model';
import { keptByDomain } from '../domain';
import { beyondTheorems, resultOf, type Outcome } from '../outcome';
import { inequalityOf, positivityIn, startsOutside, writtenWalls, type Positivity } from './positivity';
import { atMost, bestOf, isShort, TOO_LARGE, type Failure, type Setting, type Weights } from './setting';

/** Why W ≤ level is invariant. */
type Argument =
  /** W′ = 0, or W′ ≤ 0. The level is W(0). */
  | { kind: 'constant' | 'nonincreasing' }
  /** W′ ≤ inflow − exitRate·W. The inflow grows with the compartments in it, which `feeders` bound. */
  | { kind: 'linear'; inflow: Expr; exitRate: Expr; isExact: boolean; feeders: readonly Bound[] }
  /** W′ ≤ 0 wherever W ≥ level. */
  | { kind: 'barrier' }
  /** W′ ≤ 0 where W = level, so that only solutions that start below it are bounded. */
  | { kind: 'edge' }
  /** Positivity showed it. */
  | { kind: 'wall' };

/** The `rate` of the total is for display. */
export type Bound = Argument & { weights: Weights; total: Expr; rate: Expr; level: Expr; assumed: Assumed };

export interface InvariantRegion {
  positivity: Positivity;
  bounds: readonly Bound[];
  /** The compartments that only add up what flows in, and are left out. */
  counters: readonly string[];
}

/** What every solution in the theorem has to start within. */
export const wallsOf = ({ positivity, bounds }: InvariantRegion) => [
  ...positivity.walls,
  ...bounds.filter(({ kind }) => kind === 'edge'),
];

/** Whether every solution comes as near as one likes to W ≤ level. */
export const attracts = (bound: Bound): boolean =>
  bound.kind === 'linear' ? bound.feeders.every(attracts) : bound.kind !== 'barrier';

const keptProof = keptByDomain((models) => bestOf(models, invariantRegionIn));

export function invariantRegionOf(scenario: Scenario): Outcome<InvariantRegion> {
  const beyond = beyondTheorems(scenario);
  if (beyond) return beyond;
  const outcome = keptProof(scenario);
  return (outcome.proof && startsOutside(scenario, wallsOf(outcome.proof))) ?? outcome;
}

export const boundednessResult = (scenario: Scenario) =>
  resultOf(invariantRegionOf(scenario), ({ bounds, counters }) => ({
    region: bounds.map(({ kind, total, level }) => ({
      total: printDerived(inlineNames([total])[0]),
      // The level of these is the total at the start.
      bound: kind === 'constant' || kind === 'nonincreasing' ? null : printDerived(inlineNames([level])[0]),
      kind,
    })),
    counters: [...counters],
  }));

export const invariantRegionIn = memoised((model: SymbolicModel): Outcome<InvariantRegion> | Failure => {
  const positive = positivityIn(model);
  if (!positive.proof) return { reason: 'The bounds rest on positivity, which was not proved.' };
  const { setting } = positive.proof;
  const search = new Search(positive.proof);
  const used = symbolsOf(model.rates);
  const isCounter = (i: number) => !used.has(model.states[i]);
  const populations = populationsOf(setting);
  for (const members of populations)
    if (!members.every(isCounter)) search.keep(search.unchanging(setting.evenly(members)));

  const unbounded = () =>
    populations
      .map((members) => members.filter((i) => !isCounter(i) && !search.boundOf(i)))
      .filter(({ length }) => length > 0);
  for (let groups; (groups = unbounded()).length > 0;) {
    if (
      search.advance(
        groups,
        populations.map((members) => members.filter((i) => !isCounter(i))),
      )
    )
      continue;
    if (setting.signs.isExhausted) return { reason: TOO_LARGE };
    const weights = setting.evenly(populations.find((members) => members.includes(groups[0][0])) ?? []);
    const claim = search.rateOf(weights);
    if (!isShort(add(claim, setting.sumOf(weights))))
      return { reason: `No bound was found on the population of ${model.states[groups[0][0]]}.` };
    const total = printDerived(setting.sumOf(weights));
    return { reason: `No bound on ${total} was found from its rate of change, ${printDerived(claim)}.`, claim };
  }
  const { bounds } = search;
  const counters = model.states.filter((_, i) => !search.boundOf(i));
  const assumptions = allOf([positive.assumptions, ...bounds.map(({ assumed }) => assumed)]) ?? [];
  return { proof: { positivity: positive.proof, bounds, counters }, assumptions };
});

/** Those of the flow graph, joined where the author's N − I − R shows that they are parts of one whole. */
function populationsOf(setting: Setting): number[][] {
  const { scenario, states } = setting.model;
  const groups = [...graphOf(scenario).populations, ...writtenWalls(setting).map(({ weights }) => [...weights.keys()])];
  const links = groups.flatMap((members) => members.map((i) => [members[0], i] as const));
  return connectedComponents(graphOfEdges(states.length, links)).sort((a, b) => a[0] - b[0]);
}

/** Among more compartments, none is tried on its own. */
const MOST_STAGES = 24;

/** A bound before its total has a name. */
type Found = Argument & { weights: Weights; level?: Expr; assumed: Assumed };

class Search {
  readonly bounds: Bound[] = [];
  private readonly setting: Setting;
  private readonly walls: Expr[];

  constructor(private readonly positivity: Positivity) {
    this.setting = positivity.setting;
    this.walls = positivity.walls.map(inequalityOf);
  }

  boundOf(i: number): Bound | undefined {
    return this.bounds.find(({ weights }) => weights.has(i));
  }

  rateOf(weights: Weights): Expr {
    return this.setting.write(this.termsOfRate(weights));
  }

  keep(found: Found | undefined): boolean {
    if (!found) return false;
    const total = this.setting.totalOf(found.weights);
    const level = found.level ?? symbol(`${printDerived(total)}(0)`);
    this.bounds.push({
      ...found,
      total,
      level,
      rate: this.setting.inTermsOf(found.weights, this.rateOf(found.weights)),
    });
    return true;
  }

  /** Bounds some more compartments, by the plainest argument that does. */
  advance(groups: readonly number[][], populations: readonly number[][]): boolean {
    const { setting } = this;
    const wholes = populations.filter(
      (members) =>
        groups.some(([i]) => members.includes(i)) && !groups.some((each) => String(each) === String(members)),
    );
    const totals = [...groups, ...wholes].map((members) => setting.evenly(members));
    const stages = groups.flatMap((members) => (members.length > 1 ? members.map((i) => setting.evenly([i])) : []));
    const sources = () => this.withSources(groups.flat());
    const yields = () => totals.flatMap((weights) => this.withYields(weights, populations));
    const unfed = (found?: Found) => (found?.kind === 'linear' && found.feeders.length > 0 ? undefined : found);
    const steps: [() => Weights[], (weights: Weights) => Found | undefined][] = [
      [() => totals, (weights) => this.unchanging(weights) ?? this.walled(weights) ?? unfed(this.linear(weights))],
      [
        () => totals,
        (weights) => this.nonincreasing(weights) ?? this.barrier(weights, 'barrier') ?? this.linear(weights),
      ],
      [
        () => (stages.length > MOST_STAGES ? [] : [...sources(), ...stages].sort((a, b) => b.size - a.size)),
        (weights) => this.barrier(weights, 'barrier') ?? this.linear(weights),
      ],
      [yields, (weights) => this.linear(weights) ?? this.nonincreasing(weights)],
      [() => totals, (weights) => this.linear(weights, true) ?? this.barrier(weights, 'edge')],
    ];
    return steps.some(([candidates, prove]) =>
      candidates().some((weights) => !setting.signs.isExhausted && this.keep(prove(weights))),
    );
  }

  unchanging(weights: Weights): Found | undefined {
    return this.termsOfRate(weights).length === 0 ? { kind: 'constant', weights, assumed: [] } : undefined;
  }

  private termsOfRate(weights: Weights): Term[] {
    return this.setting.weighted(weights, this.setting.model.rates);
  }

  private atLeastZero(e: Expr, ...facts: Expr[]): Assumed | undefined {
    return this.setting.signs.given([...this.walls, ...facts]).atLeastZero(e);
  }

  private nonincreasing(weights: Weights): Found | undefined {
    const assumed = this.atLeastZero(negate(this.rateOf(weights)));
    return assumed && { kind: 'nonincreasing', weights, assumed };
  }

  private walled(weights: Weights): Found | undefined {
    const isFixed = (level: Expr) => !this.setting.model.states.some((name) => symbolsOf([level]).has(name));
    const wall = this.positivity.walls.find(
      (each) => isFixed(each.level) && [...weights.keys()].some((i) => each.weights.has(i) && !this.boundOf(i)),
    );
    return wall && { kind: 'wall', weights: wall.weights, level: wall.level, assumed: [] };
  }

  /** A gain p·m with a loss q·m·x suggests the level p/q. */
  private barrier(weights: Weights, kind: 'barrier' | 'edge'): Found | undefined {
    const { setting } = this;
    const { states, split } = setting.monomials;
    const parts = setting.collect(this.termsOfRate(weights));
    const losses = new Map(parts.map(({ key, coefficient }) => [key, coefficient.filter(isNegative).map(negated)]));
    const levels = parts.flatMap(({ monomial, coefficient }) => {
      const gain = coefficient.filter((term) => !isNegative(term));
      if (gain.length === 0 || setting.signs.isExhausted) return [];
      setting.signs.charge(3 * weights.size);
      const loss = [...weights.keys()]
        .map((i) => losses.get(split(times(monomial, states[i])).key) ?? [])
        .find(({ length }) => length > 0);
      return loss ? [setting.tidy(divide(setting.write(gain), setting.write(loss)))] : [];
    });
    for (const level of new Map(levels.map((each) => [printDerived(each), each])).values()) {
      const falls =
        kind === 'barrier'
          ? this.atLeastZero(negate(this.rateOf(weights)), atMost(level, setting.sumOf(weights)))
          : setting.atLeastZeroOn(
              weights,
              level,
              negate(setting.write(setting.weighted(weights, this.positivity.smoothRates))),
              this.walls,
            );
      const assumed = falls && allOf([falls, setting.signs.atLeastZero(level), setting.isDefined([level])]);
      if (assumed) return { kind, weights, level, assumed };
    }
    return undefined;
  }

  /**
   * W′ ≤ Λ − Σ μᵢ·wᵢ·xᵢ ≤ Λ − μ·W. A member that is bounded already needs no exit: it adds μ·wᵢ·xᵢ to Λ.
   * With `squares`, crowding gives an exit too: s·x − q·x² ≤ (s + μ)²/4q − μ·x, where μ is the constant part of s.
   */
  private linear(weights: Weights, squares = false): Found | undefined {
    const { setting } = this;
    const { signs, model, monomials } = setting;
    const isFree = (i: number) => weights.has(i) && !this.boundOf(i);
    const terms = this.termsOfRate(weights).map((each) => this.majorant(each));
    const coefficients = new Map(setting.collect(terms).map(({ key, coefficient }) => [key, coefficient]));
    const lossOf = ({ factors }: Term) => coefficients.get(keyOf(factors))?.map(negated) ?? [];
    const isBounded = ({ base, power }: Factor) =>
      power > 0 && base.expr.kind === 'symbol' && this.boundOf(model.states.indexOf(base.expr.name));

    let gains = terms.filter((term) => !isNegative(term));
    const proofs: (Assumed | undefined)[] = [];
    const exits: Expr[] = [];
    /** What is set against W′ beside Λ, and the part of Λ that comes from completing squares. */
    const own: Term[] = [];
    const completed: Term[] = [];
    for (const [i, weight] of [...weights].filter(([member]) => isFree(member))) {
      const x = monomials.states[i];
      const crowding = squares ? lossOf(times(x, x)) : [];
      const [[q], isCrowded] = [crowding, crowding.length === 1];
      const growth = gains.filter((term) =>
        isCrowded ? powerOf(term, x.factors[0].base) === 1 : monomials.split(term).key === keyOf(x.factors),
      );
      const s = growth.map((term) => over(term, x));
      const loss = isCrowded ? s.filter(({ factors }) => !factors.some(monomials.varies)) : lossOf(x);
      gains = gains.filter((term) => !growth.includes(term));
      exits.push(setting.write(loss.map((term) => over(term, weight))));
      proofs.push(signs.positive(exits[exits.length - 1]), isCrowded ? signs.positive(setting.write([q])) : []);
      if (proofs.includes(undefined)) return undefined;
      own.push(...(isCrowded ? [...growth, negated(times(q, x, x))] : loss.map((term) => negated(times(term, x)))));
      const roots = isCrowded ? [...s, ...loss] : [];
      completed.push(...roots.flatMap((a) => roots.map((b) => over(times(a, b), times(constant(4), q)))));
    }
    const inflows = [...gains, ...completed];
    if (!inflows.every(({ factors }) => factors.filter(monomials.varies).every(isBounded))) return undefined;
    const supply = setting.write(inflows);
    // Each gain grows with the compartments in it, so that their bounds bound it.
    for (const gain of inflows) proofs.push(signs.atLeastZero(setting.write([monomials.split(gain).rest])));
    proofs.push(
      setting.isDefined([supply]),
      this.atLeastZero(subtract(setting.write([...gains, ...own]), this.rateOf(weights))),
    );
    const assumed = allOf(proofs);
    if (!assumed) return undefined;

    const exitRate = this.leastOf(exits);
    const held = setting.sumOf(new Map([...weights].filter(([i]) => !isFree(i))));
    const whole = this.bounds.find(({ total }) => total.kind === 'named' && signs.isZero(subtract(total, held)));
    const raw = add(supply, multiply(exitRate, whole?.total ?? held));
    const inflow = whole || exitRate.kind === 'named' ? raw : setting.tidy(raw);
    const fed = model.states.flatMap((name, i) => {
      const bound = symbolsOf([inflow]).has(name) ? this.boundOf(i) : undefined;
      const weight = bound?.weights.get(i);
      return bound && weight ? [{ name, bound, most: divide(bound.level, setting.write([weight])) }] : [];
    });
    const ceilings = new Map(fed.map(({ name, most }) => [name, most]));
    if (whole) ceilings.set(printDerived(whole.total), whole.level);
    const [most] = substitute([inflow], ceilings);
    const level = setting.fraction(most, exitRate);
    if (isZero(most)) return this.nonincreasing(weights);
    const isExact = signs.isZero(
      subtract(subtract(inflow, multiply(exitRate, setting.sumOf(weights))), this.rateOf(weights)),
    );
    return {
      kind: 'linear',
      weights,
      inflow,
      exitRate,
      isExact,
      feeders: distinct(fed.map(({ bound }) => bound)),
      level,
      assumed,
    };
  }

  private leastOf(rates: readonly Expr[]): Expr {
    const { signs, newName } = this.setting;
    const isAbove = (a: Expr, b: Expr) => {
      const names = symbolsOf([a]);
      return [...symbolsOf([b])].every((name) => names.has(name)) && signs.atLeastZero(subtract(a, b))?.length === 0;
    };
    const least = rates.reduce<Expr[]>(
      (kept, rate) =>
        kept.some((other) => isAbove(rate, other)) ? kept : [...kept.filter((other) => !isAbove(other, rate)), rate],
      [],
    );
    return least.length === 1
      ? least[0]
      : named(
          newName('mu_min', 'm'),
          least.reduce((a, b) => apply('min', a, b)),
        );
  }

  /** A guess at a simpler term that is no smaller: a wave or a table at its highest, and x/(K + x) as 1. */
  private majorant(term: Term): Term {
    const { varies, dampersOf } = this.setting.monomials;
    let result = term;
    for (const factor of term.factors.filter(({ base }) => varies({ base, power: 1 }) && !base.terms)) {
      const { expr, symbols } = factor.base;
      const without = { ...result, factors: result.factors.filter(({ base }) => base !== factor.base) };
      if (expr.kind === 'sin' || expr.kind === 'cos') result = isNegative(without) ? negated(without) : without;
      else if (isNegative(result) || !symbols.has(TIME_NAME) || factor.power !== 1) continue;
      else if (expr.kind === 'table') result = times(without, constant(greatest(expr.table.values)));
      else if (expr.kind !== 'symbol' && expr.kind !== 'exp') result = without;
    }
    if (isNegative(result)) return result;
    for (const { factor, parts, isExponential } of dampersOf(result)) {
      if (!factor.factors.some(varies)) continue;
      const degreeOf = (part: Term) => part.factors.filter(varies).length;
      const [part] = [...parts, ...(isExponential ? [constant(1)] : [])]
        .filter((each) => !isNegative(each) && divides(each.factors.filter(varies), result))
        .sort((a, b) => degreeOf(b) - degreeOf(a)) as (Term | undefined)[];
      if (part) result = over(result, times(part, factor));
    }
    return result;
  }

  /** Each compartment with those that lose exactly what it gains, as target cells do for infected ones. */
  private withSources(compartments: readonly number[]): Weights[] {
    const { setting } = this;
    const terms = setting.model.rates.map((rate) => setting.termsOf(rate));
    const losers = groupBy([...terms.keys()], (i) =>
      terms[i].filter(isNegative).map((loss) => sumKey([negated(loss)])),
    );
    const sources = terms.map((own) => own.flatMap((gain) => losers.get(sumKey([gain]))?.at(0) ?? []));
    return compartments.map((i) => setting.evenly([...reachable(sources, [i])].sort((a, b) => a - b)));
  }

  /** Where one population gains a·m and another loses b·m, as a predator and its prey do, the total with weights b/a and 1. */
  private withYields(weights: Weights, populations: readonly number[][]): Weights[] {
    const { setting } = this;
    const own = setting.collect(this.termsOfRate(weights));
    return populations
      .filter((members) => !setting.signs.isExhausted && members.length > 0 && !members.some((i) => weights.has(i)))
      .flatMap((members) => {
        const other = setting.collect(this.termsOfRate(setting.evenly(members)));
        const ratios = own.flatMap(({ key, coefficient }) => {
          const gains = coefficient.filter((term) => !isNegative(term));
          const loss = other.find((each) => each.key === key)?.coefficient.find(isNegative);
          return loss && gains.length === 1 ? [over(negated(loss), gains[0])] : [];
        });
        return ratios
          .filter((ratio) => setting.signs.positive(setting.write([ratio]))?.length === 0)
          .map(
            (ratio) => new Map([...setting.evenly(members), ...[...weights.keys()].map((i) => [i, ratio] as const)]),
          );
      });
  }
}
