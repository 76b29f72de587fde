/**
 * The disease-free state is globally asymptotically stable whenever R0 < 1, if the infected compartments x obey
 * x′ ≤ (F − V)·x (Shuai and van den Driessche, 2013, Theorems 2.1 and 2.2).
 *
 * The inequality need hold only on the limit set K of a solution. K consists of solutions that are bounded for all real
 * t, and on those W′ ≤ a·(B − W) gives W ≤ B, and W′ = a·(B − W) gives W = B. So the proof covers starts outside the
 * invariant region too. On K then x = 0, and the other compartments obey a stable linear system, which leaves one point.
 *
 * F, V and the disease-free state are only guesses here: all is shown again.
 */
import { allOf, Signs, type Assumed } from '../../../algebra/signs';
import { isNegative, over, powerOf } from '../../../algebra/terms';
import { printDerived } from '../../../algebra/write';

import { derivative } from '../../../expression/differentiate';
import {
  add,
  isZero,
  multiply,
  negate,
  operation,
  subtract,
  sum,
  symbol,
  TIME_NAME,
  ZERO,
  type Expr,
} from '../../../expression/expression';
import { printText } from '../../../expression/print-text';
import { dependentNodes, fold, inlineNames, substitute, symbolsOf, withArguments } from '../../../expression/traverse';
import type { Scenario } from '../../../model/scenario';

import { graphOf } from '../../reproduction/inputs';

import type { SymbolicModel } from '../../symbolic-model';
import { domainOf, keptByDomain } from '../domain';
import { beyondTheorems, resultOf, type Outcome } from '../outcome';
import { invariantRegionIn, invariantRegionOf, wallsOf, type InvariantRegion } from './invariant-region';
import { guessOf, type Guess, type Matrix } from './guess';
import { lyapunovWeights, mMatrixProof } from './m-matrix';
import { inequalityOf, startsOutside } from './positivity';
import { atMost, bestOf, TOO_LARGE, unshown, type Failure, type Setting } from './setting';

/** Totals whose rates are at most, or exactly, `rates`. Those are linear and stable, and 0 at the `levels`. */
export interface Comparison {
  totals: Expr[];
  rates: Expr[];
  levels: Expr[];
  isExact: boolean;
  assumed: Assumed;
}

export interface GlobalStability {
  region: InvariantRegion;
  infected: readonly string[];
  /** Of the uninfected compartments, without the counters. The `mark` is S⁰, or the level itself if that is as short. */
  diseaseFree: ReadonlyMap<string, { mark: Expr; level: Expr }>;
  /** The constant totals, at the levels for which R0 was derived. */
  conserved: readonly { total: Expr; level: Expr }[];
  /** What x′ ≤ (F − V)·x needs on a limit set, in the order in which it is shown. */
  comparisons: readonly Comparison[];
  /** f = (F − V)·x − x′ ≥ 0. */
  shortfall: readonly Expr[];
  /** The rates without infection, less one for each constant total. */
  uninfected: ReadonlyMap<string, Expr>;
  /** Q = 1ᵀFV⁻¹x, where it is short and Q′ ≤ (R0 − 1)·1ᵀFx. */
  lyapunov?: Expr;
}

const keptProof = keptByDomain(
  (models) => bestOf(models, globalStabilityIn),
  (scenario) => {
    const guess = guessOf(scenario);
    return 'reason' in guess
      ? guess.reason
      : String(inlineNames([...guess.diseaseFree.values(), ...guess.F.flat()]).map(printText));
  },
);

export function globalStabilityOf(scenario: Scenario): Outcome<GlobalStability> {
  const beyond = beyondTheorems(scenario);
  if (beyond) return beyond;
  if (!invariantRegionOf(scenario).proof) return UNBOUNDED;
  const outcome = keptProof(scenario);
  return (outcome.proof && startsOutside(scenario, wallsOf(outcome.proof.region))) ?? outcome;
}

export const globalStabilityResult = (scenario: Scenario) =>
  resultOf(globalStabilityOf(scenario), ({ region, conserved, lyapunov }) => {
    const plain = (expr: Expr) => printDerived(inlineNames([expr])[0]);
    return {
      from: [
        ...wallsOf(region).map(inequalityOf),
        ...conserved.map(({ total, level }) => operation('==', total, level)),
      ].map(plain),
      lyapunov: lyapunov ? plain(lyapunov) : null,
    };
  });

const UNBOUNDED = { reason: 'The proof rests on an invariant region, which was not proved.' };

/** Ends a proof. */
class Unproved extends Error {
  constructor(readonly failure: Failure) {
    super(failure.reason);
  }
}

function globalStabilityIn(model: SymbolicModel): Outcome<GlobalStability> {
  const bounded = invariantRegionIn(model);
  if (!bounded.proof) return UNBOUNDED;
  const form = guessOf(model.scenario);
  if ('reason' in form) return form;
  const prover = new StabilityProver(bounded.proof, form);
  try {
    const proof = prover.run();
    return { proof, assumptions: allOf([bounded.assumptions, ...prover.assumed]) ?? [] };
  } catch (error) {
    if (!(error instanceof Unproved)) throw error;
    return prover.signs.isExhausted ? { reason: TOO_LARGE } : error.failure;
  }
}

const dot = (row: readonly Expr[], column: readonly Expr[]) => sum(row.map((entry, j) => multiply(entry, column[j])));

class StabilityProver {
  readonly assumed: Assumed[] = [];
  readonly signs: Signs;
  private readonly setting: Setting;
  private readonly model: SymbolicModel;
  private readonly infected: number[];
  private readonly others: number[];
  /** Of every compartment but the counters. */
  private readonly levels = new Map<string, Expr>();
  /** The same, with a symbol S⁰ for each that is more than a name or a number. It keeps the algebra short. */
  private readonly marks = new Map<string, Expr>();

  constructor(
    private readonly region: InvariantRegion,
    private readonly form: Guess,
  ) {
    this.setting = region.positivity.setting;
    this.model = this.setting.model;
    const domain = domainOf(this.model);
    // The disease-free state attracts solutions in the orthant, as `settling` shows, so it lies there too.
    this.signs = new Signs({ ...domain, signOf: (name) => domain.signOf(name.replace(/⁰$/, '')) });
    const { compartments } = this.model.scenario.model;
    this.infected = compartments.flatMap(({ infected }, i) => (infected ? [i] : []));
    this.others = compartments.flatMap(({ name, infected }, i) =>
      infected || region.counters.includes(name) ? [] : [i],
    );
  }

  run(): GlobalStability {
    const { model, form, infected, region, setting } = this;
    const { states, rates } = model;
    this.requireSmooth();
    for (const i of infected) this.levels.set(states[i], ZERO);
    for (const i of this.others) {
      const level = form.diseaseFree.get(states[i]);
      if (!level) throw new Unproved({ reason: `Without infection ${states[i]} has no level in closed form.` });
      this.levels.set(states[i], model.specialise([level])[0]);
    }
    for (const [name, level] of this.levels) this.marks.set(name, level.args.length > 0 ? symbol(`${name}⁰`) : level);
    for (const i of infected) {
      const rate = this.atDiseaseFree(rates[i]);
      if (!this.signs.isZero(rate))
        throw new Unproved(unshown(setting.tidy(rate), `, the rate of ${states[i]} without infection, is 0`));
    }
    const conserved = region.bounds
      .filter(({ kind }) => kind === 'constant')
      .map(({ total }) => ({ total, level: setting.tidy(this.atDiseaseFree(total)) }));
    const uninfected = this.settling();
    region.positivity.divisors.forEach((divisor) => {
      this.requireAwayFromZero(divisor);
    });

    const [F, V] = [form.F, form.V].map((matrix) => matrix.map((row) => model.specialise(row)));
    this.require(setting.isDefined([...this.levels.values(), ...F.flat(), ...V.flat()]), () => ({
      reason: 'The disease-free state could not be shown to exist for all values of the parameters.',
    }));
    const x = infected.map((i) => symbol(states[i]));
    const linear = F.map((row, k) => row.map((entry, j) => subtract(entry, V[k][j])));
    const jacobian = this.jacobianOf(
      infected.map((i) => rates[i]),
      infected,
    );
    if (!linear.every((row, k) => row.every((entry, j) => this.signs.isZero(subtract(entry, jacobian[k][j])))))
      throw new Unproved({
        reason: 'F − V could not be shown to be the Jacobian of the infected compartments for all values.',
      });
    for (const entry of F.flat())
      this.require(this.signs.atLeastZero(entry), () =>
        unshown(operation('>=', inlineNames([entry])[0], ZERO), ', an entry of F'),
      );
    this.require(mMatrixProof(V, this.signs), () => ({ reason: 'V could not be shown to be a nonsingular M-matrix.' }));

    const marked = this.jacobianOf(
      infected.map((i) => rates[i]),
      infected,
      this.marks,
    );
    const shortfall = infected.map((i, k) => subtract(dot(marked[k], x), rates[i]));
    const comparisons = this.dominate(shortfall, conserved);
    const weights = form.r0 && lyapunovWeights(model, F, V, model.specialise([form.r0])[0], this.signs);
    return {
      region,
      infected: infected.map((i) => states[i]),
      diseaseFree: new Map(this.others.map((i) => [states[i], { mark: this.markOf(i), level: this.levelOf(i) }])),
      conserved,
      comparisons,
      shortfall: shortfall.map((each) => setting.factored(each)),
      uninfected,
      ...(weights && { lyapunov: multiply(weights.scale, dot(weights.w, x)) }),
    };
  }

  private require(proof: Assumed | undefined, failure: () => Failure): void {
    if (!proof) throw new Unproved(failure());
    this.assumed.push(proof);
  }

  private levelOf(i: number): Expr {
    return this.levels.get(this.model.states[i]) ?? ZERO;
  }

  private markOf(i: number): Expr {
    return this.marks.get(this.model.states[i]) ?? ZERO;
  }

  private atDiseaseFree(expr: Expr, levels = this.levels): Expr {
    return substitute(inlineNames([expr]), levels)[0];
  }

  private jacobianOf(rates: readonly Expr[], columns: readonly number[], levels = this.levels): Expr[][] {
    return rates.map((rate) => columns.map((j) => this.atDiseaseFree(derivative(rate, this.model.states[j]), levels)));
  }

  private requireSmooth(): void {
    const { states, rates } = this.model;
    const used = rates.filter((_, i) => !this.region.counters.includes(states[i]));
    if (symbolsOf(used).has(TIME_NAME)) throw new Unproved({ reason: 'The rates depend on time.' });
    const kinks = [...dependentNodes(used, (name) => states.includes(name))].filter(({ kind }) =>
      ['min', 'max', 'abs'].includes(kind),
    );
    const claim = [...this.region.positivity.rough, ...kinks].at(0);
    if (claim)
      throw new Unproved({ reason: `The proof needs smooth rates, and these hold ${printDerived(claim)}.`, claim });
  }

  /** A sum D of compartments that is constant, or has D′ ≥ Λ − c·D on bounded sets, stays away from 0. */
  private requireAwayFromZero(divisor: Expr): void {
    const { setting, signs } = this;
    const { states, split, varies } = setting.monomials;
    const parts = setting
      .termsOf(divisor)
      .map((term) => ({ i: states.findIndex((x) => split(x).key === split(term).key), weight: split(term).rest }));
    const failure = () => unshown(operation('>', divisor, ZERO), ' in the long run');
    if (parts.some(({ i }) => i < 0)) throw new Unproved(failure());
    for (const { weight } of parts) this.require(signs.positive(setting.write([weight])), failure);
    const rate = setting.monomials.expansion.sum(
      parts.flatMap(({ i, weight }) => setting.weighted(new Map([[i, weight]]), this.model.rates)),
    );
    const isConserved = this.region.bounds.some(
      ({ kind, total }) => kind === 'constant' && signs.isZero(subtract(total, divisor)),
    );
    if (isConserved) {
      this.require(signs.positive(this.atDiseaseFree(divisor)), failure);
      return;
    }
    const isPerHead = (term: (typeof rate)[number]) =>
      parts.some(
        ({ i }) =>
          powerOf(term, states[i].factors[0].base) >= 1 &&
          over(term, states[i]).factors.every((factor) => !varies(factor) || factor.power > 0),
      );
    const supply = rate.filter((term) => !term.factors.some(varies));
    const rest = rate.filter((term) => !supply.includes(term) && !(isNegative(term) && isPerHead(term)));
    this.require(allOf([signs.positive(setting.write(supply)), signs.atLeastZero(setting.write(rest))]), failure);
  }

  /** Without infection the rates must be linear and stable, once each constant total has removed one compartment. */
  private settling(): Map<string, Expr> {
    const { setting, signs } = this;
    const { states, rates } = this.model;
    const known = new Map(this.infected.map((i) => [states[i], ZERO]));
    for (const { kind, weights, total } of this.region.bounds) {
      const [first, ...rest] = kind === 'constant' ? this.others.filter((i) => weights.has(i)) : [];
      if (kind !== 'constant') continue;
      if (!weights.has(first))
        throw new Unproved({
          reason: `${printDerived(inlineNames([total])[0])} is constant, so infection cannot end.`,
        });
      known.set(states[first], subtract(this.atDiseaseFree(total), sum(rest.map((i) => symbol(states[i])))));
    }
    const free = this.others.filter((i) => !known.has(states[i]));
    const reduced = substitute(inlineNames(free.map((i) => rates[i])), known);
    const A = this.jacobianOf(reduced, free);
    const gaps = free.map((i) => subtract(symbol(states[i]), this.levelOf(i)));
    const bent = reduced.findIndex((rate, k) => !signs.isZero(subtract(rate, dot(A[k], gaps))));
    if (bent >= 0)
      throw new Unproved({
        reason: `Without infection the rate of ${states[free[bent]]} is not linear about the disease-free state, so its convergence could not be shown.`,
      });
    this.require(mMatrixProof(opposite(A), signs, 'blockwise'), () => ({
      reason: 'It could not be shown that without infection all solutions tend to one disease-free state.',
    }));
    return new Map(free.map((i, k) => [states[i], setting.tidy(reduced[k])]));
  }

  /** Shows that no shortfall is negative on a limit set, from the fewest comparisons. */
  private dominate(shortfall: readonly Expr[], conserved: GlobalStability['conserved']): Comparison[] {
    let hardest = 0;
    const proofFrom = (comparisons: Comparison[]) => {
      const { signs, simplified } = this.onLimitSet(comparisons, conserved);
      const proofs = comparisons.map(({ assumed }) => assumed);
      for (const [k, each] of shortfall.entries()) {
        const proof = signs.atLeastZero(simplified(each));
        hardest = Math.max(hardest, k);
        if (!proof) return undefined;
        proofs.push(proof);
      }
      return { comparisons, proofs };
    };
    const totals = this.populations();
    const attempts = [
      (known: Comparison[]) => known,
      (known: Comparison[]) => this.ceilings(known, conserved, false),
      (known: Comparison[]) => this.ceilings(known, conserved, true),
    ];
    for (const attempt of attempts) {
      let [known, found] = [totals, proofFrom(attempt(totals))];
      if (!found) continue;
      for (const total of totals) {
        const fewer = known.filter((other) => other !== total);
        const without = proofFrom(attempt(fewer));
        if (without) [known, found] = [fewer, without];
      }
      this.assumed.push(...found.proofs);
      return found.comparisons;
    }
    const claim = operation('>=', this.setting.factored(shortfall[hardest]), ZERO);
    const meaning = `${this.model.states[this.infected[hardest]]} grows no faster than in the model linearised at the disease-free state`;
    throw new Unproved(unshown(claim, `, that is, that ${meaning}`, meaning));
  }

  /** The attracting bounds of the invariant region. */
  private populations(): Comparison[] {
    return this.region.bounds.flatMap((bound) => {
      if (bound.kind !== 'linear' || bound.feeders.length > 0) return [];
      const rate = subtract(bound.inflow, multiply(bound.exitRate, bound.total));
      return [{ totals: [bound.total], rates: [rate], levels: [bound.level], isExact: bound.isExact, assumed: [] }];
    });
  }

  /** A prover that knows the comparisons, and what puts a total that is known exactly in place of its sum. */
  private onLimitSet(comparisons: readonly Comparison[], conserved: GlobalStability['conserved']) {
    const marked = ({ total, level }: { total: Expr; level: Expr }) => {
      const isReached = this.signs.isZero(subtract(this.atDiseaseFree(total), level));
      return { total, level: isReached ? this.atDiseaseFree(total, this.marks) : level };
    };
    const pairs = (each: Comparison) => each.totals.map((total, k) => ({ total, level: each.levels[k] }));
    const exact = [...conserved, ...comparisons.filter(({ isExact }) => isExact).flatMap(pairs)].map(marked);
    const facts = [...wallsOf(this.region), ...conserved, ...comparisons.flatMap(pairs)]
      .map(marked)
      .map(({ total, level }) => atMost(total, level));
    const members = exact.map(({ total }) => String([...symbolsOf([total])].sort()));
    const simplified = (expr: Expr) =>
      fold<Expr>([expr], (node, args) => {
        const k =
          node.kind === '+' || node.kind === 'symbol' ? members.indexOf(String([...symbolsOf([node])].sort())) : -1;
        return k >= 0 && this.signs.isZero(subtract(node, exact[k].total)) ? exact[k].level : withArguments(node, args);
      })[0];
    return { signs: this.signs.given([...new Map(facts.map((fact) => [printText(fact), fact])).values()]), simplified };
  }

  /**
   * Adds the bounds S ≤ S⁰. They are shown for compartments, or `byClass` for each with those that its people pass into when
   * infected: first together, by the Jacobian, and then one at a time, with R ≤ N − S for those who return.
   */
  private ceilings(
    totals: readonly Comparison[],
    conserved: GlobalStability['conserved'],
    byClass: boolean,
  ): Comparison[] {
    const { setting, model } = this;
    const homes = this.others.filter((i) => !isZero(this.levelOf(i)));
    const classes = byClass ? classesOf(model, homes) : homes.map((i) => [i]);
    const sums = classes.map((members) => setting.sumOf(setting.evenly(members)));
    const rates = classes.map((members) => sum(members.map((i) => model.rates[i])));
    const A = this.jacobianOf(rates, homes);
    // Each is 0 at the disease-free state, which the marks alone would not show.
    const changes = rates.map((rate) => subtract(rate, this.atDiseaseFree(rate, this.marks)));
    const comparisons = [...totals];
    const tryWith = (chosen: readonly number[], matrix: Matrix): (Assumed | undefined)[] => {
      const { signs, simplified } = this.onLimitSet(comparisons, conserved);
      const levels = chosen.map((k) => this.markOf(homes[k]));
      const gaps = chosen.map((k, place) => subtract(sums[k], levels[place]));
      const proofs = chosen.map((k, place) =>
        signs.atLeastZero(simplified(subtract(dot(matrix[place], gaps), changes[k]))),
      );
      const assumed =
        chosen.length > 0 && allOf(proofs) ? allOf([...proofs, mMatrixProof(opposite(matrix), this.signs)]) : undefined;
      if (!assumed) return allOf(proofs) ? proofs.map(() => undefined) : proofs;

      const named = chosen.map((k) => setting.totalOf(setting.evenly(classes[k])));
      const linear = matrix.map((row, k) =>
        row.reduce((rate, entry, j) => {
          const gap = subtract(levels[j], named[j]);
          return j === k
            ? add(rate, multiply(setting.tidy(negate(entry)), gap))
            : subtract(rate, multiply(setting.tidy(entry), gap));
        }, ZERO),
      );
      comparisons.push({ totals: named, rates: linear, levels, isExact: false, assumed });
      return proofs;
    };
    let chosen = homes.map((_, k) => k);
    for (let count = Infinity; chosen.length < count;) {
      count = chosen.length;
      const proofs = tryWith(
        chosen,
        chosen.map((k) => chosen.map((j) => A[k][j])),
      );
      chosen = chosen.filter((_, place) => proofs[place]);
    }
    for (const [k, home] of byClass ? [] : homes.entries()) {
      const returns = this.jacobianOf(
        [rates[k]],
        this.others.filter((i) => i !== home),
      )[0].filter((each) => !isZero(each));
      if (!chosen.includes(k)) returns.some((slope) => allOf(tryWith([k], [[add(A[k][k], negate(slope))]])));
    }
    return comparisons;
  }
}

const opposite = (matrix: Matrix): Matrix => matrix.map((row) => row.map(negate));

/** Gives each compartment to the nearest of the `homes` that people reach it from. */
function classesOf({ scenario }: SymbolicModel, homes: readonly number[]): number[][] {
  const { flows, counters } = graphOf(scenario);
  const homeOf = new Map(homes.map((i) => [i, i]));
  for (const [i, home] of homeOf)
    for (const { from, to } of flows)
      if (from === i && to !== undefined && !homeOf.has(to) && !counters.has(to)) homeOf.set(to, home);
  return homes.map((home) => [...homeOf.keys()].filter((i) => homeOf.get(i) === home));
}
