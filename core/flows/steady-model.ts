/**
 * A model without delays that has the equilibria, the conserved totals and the R0 of a model with them. It does not have
 * their stability. At rest delay(x, τ) is x, and for most compartments that is all. The exception is a holder, such as
 *
 *   E' = g - e^(-kτ) delay(g, τ) - k E,   which stands for   E(t) = ∫ e^(-ks) g(t - s) ds over 0 ≤ s ≤ τ.
 *
 * At rest E = g T, with T = (1 - e^(-kτ))/k. With k = 0 the equation no longer says so, and E/T then takes the place of
 * delay(g, τ): an ordinary stage with the same mean stay. docs/methods/flows.md has more.
 */
import { divides } from '../algebra/factorise';
import { numberOf, sumKey, type Term } from '../algebra/terms';
import { cached, distinct, groupBy, memoised } from '../collections';
import { eventProblems as problems } from '../diagnostics/catalogue/events';
import { diagnosticAt } from '../diagnostics/diagnostic';
import { ModelError } from '../diagnostics/errors';
import { hasDelay, withoutDelays } from '../expression/delays';
import { evaluate, evaluateAll, type Valuation } from '../expression/evaluate';
import {
  add,
  apply,
  divide,
  isZero,
  multiply,
  negate,
  ONE,
  subtract,
  sum,
  symbol,
  ZERO,
  type Expr,
} from '../expression/expression';
import { postOrder, summandsOf } from '../expression/traverse';
import { withoutChanges } from '../model/flow-parts';
import type { Flow, Formula, Model } from '../model/model';
import type { System } from '../model/system';
import { createRandom } from '../numerics/sampling';
import { sumOf } from '../numerics/statistics';
import {
  compartmentIndices,
  isPerCapita,
  namedTermsOf,
  rateTermsOf,
  type Kinetics,
  type RateTerm,
  type RateTerms,
} from './rate-terms';
import { isSame } from './values';
import { write } from './written-rates';

/** The terms of a derivative that look back by one length of time, which is 0 for the present. */
interface Passage {
  tau: Expr;
  terms: readonly RateTerm[];
}

interface Holder {
  compartment: number;
  /** The rate k at which its people die or leave early. */
  exitRate: Expr;
  passages: readonly Passage[];
}

/** Terms cancel if they leave less than this fraction of their sizes. */
const CANCELLED = 1e-9;
/** Stands for a constant that is 0, so that its terms show. */
const BARELY_ON = 1e-3;

const holdersAt = (terms: RateTerms, points: ReturnType<typeof genericPoints>): Holder[] =>
  candidatesOf(terms).filter((each) =>
    [points.actual, points.switchedOn].some((pair) => pair.every((at) => holds(terms, each, at))),
  );

/** The compartments that are holders with these values. */
export const holdersOf = (model: Model, valueOf: Valuation): number[] =>
  holdersAt(rateTermsOf(model, valueOf), genericPoints(model, valueOf)).map(({ compartment }) => compartment);

const keptModels = memoised<RateTerms, Map<string, Model>>(() => new Map());
const lookupFor = memoised((model: Model) =>
  memoised((valueOf: Valuation): Model => {
    const equations = rateTermsOf(model, valueOf);
    const points = genericPoints(model, valueOf);
    const holders = holdersAt(equations, points);
    const needsStage = ({ compartment, exitRate, passages }: Holder) =>
      passages.some(({ tau }) => evaluate(tau, valueOf) > 0) &&
      (evaluate(exitRate, valueOf) === 0 || model.compartments[compartment].newInfections !== undefined);
    const keyOf = (all: readonly Holder[]) =>
      [all, all.filter(needsStage)].map((some) => some.map(({ compartment }) => compartment)).join(';');
    const buildFrom = (terms: RateTerms, all: readonly Holder[]) =>
      build(terms, all, all.filter(needsStage), points.switchedOn);
    return cached(keptModels(equations), keyOf(holders), () => {
      if (equations.formulas.size === 0 || !holders.some(needsStage)) return buildFrom(equations, holders);
      // A stage's rates keep names such as s = e^(-μτ), unless it takes their formulas to see the stage.
      const named = namedTermsOf(model);
      try {
        const alike = holdersAt(named, points);
        if (keyOf(alike) === keyOf(holders)) return buildFrom(named, alike);
      } catch (error) {
        if (!(error instanceof ModelError)) throw error;
      }
      return buildFrom(equations, holders);
    });
  }),
);

/** The model itself if it has no delays. Only the values of constants count. */
export const steadyModelOf = (model: Model, valueOf: Valuation): Model =>
  model.delays.length === 0 ? model : lookupFor(model)(valueOf);

const steadySystems = memoised((system: System) =>
  memoised((model: Model): System => {
    const derivatives = system.specialise(model.compartments.map(({ derivative }) => derivative));
    return { ...system, model, derivatives };
  }),
);

export function steadySystemOf(system: System, constants: Float64Array): System {
  if (system.model.delays.length === 0) return system;
  const values = new Map(system.constants.map((name, k) => [name, constants[k]]));
  return steadySystems(system)(steadyModelOf(system.model, (name) => values.get(name) ?? 0));
}

/** Two unrelated states, at which an identity is tried. */
function genericPoints({ compartments }: Model, valueOf: Valuation) {
  const random = createRandom(1);
  const states = [1, 2].map(() => new Map(compartments.map(({ name }) => [name, 0.5 + random()])));
  const pointsWith = (constant: Valuation) => states.map((x) => (name: string) => x.get(name) ?? constant(name));
  return { actual: pointsWith(valueOf), switchedOn: pointsWith((name) => valueOf(name) || BARELY_ON) };
}

const coefficientOf = ({ coefficient, constants }: RateTerm): Term => ({ coefficient, factors: constants });

/** That of the factors above the line: an N that divides a delayed rate may be written at either time. */
function lagOf({ kinetics }: RateTerm): Expr {
  const above = kinetics.factors.flatMap(({ base, power }) => (power > 0 ? base.expr : []));
  return postOrder(above).find(({ kind }) => kind === 'delay')?.args[1] ?? ZERO;
}

/** The compartments with delayed terms, each read as if it were a holder. */
const candidatesOf = memoised((equations: RateTerms): Holder[] =>
  equations.terms.flatMap((terms, compartment) => {
    if (!terms.some(({ kinetics }) => kinetics.isDelayed)) return [];
    // In I' = β·I - β·delay(I, τ) the first term is an inflow, though it is a multiple of I.
    const delayed = terms.filter(({ kinetics }) => kinetics.isDelayed);
    const atRest = equations.termsOf(compartment, withoutDelays([write(equations, delayed)])[0]).filter(isPerCapita);
    const isExit = (term: RateTerm) =>
      isPerCapita(term) && !atRest.some((late) => divides(term.constants, late) && numberOf(late) * numberOf(term) < 0);
    const others = terms.filter((term) => !isExit(term));
    const byLag = groupBy(others, (term) => [sumKey(equations.expansion.termsOf(lagOf(term)))]);
    return {
      compartment,
      exitRate: negate(write(equations, terms.filter(isExit).map(coefficientOf))),
      passages: Array.from(byLag.values(), (alike) => ({ tau: lagOf(alike[0]), terms: alike })),
    };
  }),
);

const ratesOf = memoised((equations: RateTerms) => memoised(({ terms }: Passage) => write(equations, terms)));

/** All who enter leave again, but for those lost meanwhile: Σ e^(kτ) × the terms at the lag τ is 0. */
function holds(equations: RateTerms, { exitRate, passages }: Holder, at: Valuation): boolean {
  const k = evaluate(exitRate, at);
  const parts = passages.map((each) => Math.exp(k * evaluate(each.tau, at)) * evaluate(ratesOf(equations)(each), at));
  const size = sumOf(parts.map(Math.abs));
  return size > 0 && Math.abs(sumOf(parts)) <= CANCELLED * size;
}

/** The holders whose delayed outflow is written as a multiple of their content. */
class Stages {
  private readonly stages;

  constructor(
    private readonly equations: RateTerms,
    holders: readonly Holder[],
    private readonly points: readonly Valuation[],
  ) {
    this.stages = holders.map((holder) => {
      const { compartment, exitRate, passages } = holder;
      // Each passage is a constant times one flow, of which this kinetic factor is the measure.
      const measure = this.atRest(passages[0].terms[0]);
      const sizes = passages.map(({ terms }) => this.multipleOf(measure, terms));
      const unit = divide(write(equations, passages[0].terms), sizes[0]);
      if (!passages.every(({ terms }, k) => this.isMultiple(terms, sizes[k], unit))) this.refuse(compartment);
      const stay = negate(sum(passages.map(({ tau }, k) => multiply(sizes[k], spanOf(exitRate, tau)))));
      const exits = passages.flatMap(({ terms }, k) =>
        evaluate(sizes[k], points[0]) < 0 ? { size: sizes[k], kinetics: new Set(terms.map((t) => t.kinetics)) } : [],
      );
      return { compartment, measure, unit, stay, exits };
    });
  }

  /** A derivative or a flow's rate without delays. `owner` is the compartment that it takes from, if that is known. */
  rewritten(expr: Expr, owner?: number): Expr {
    const { equations } = this;
    const isExit = ({ kinetics }: RateTerm) =>
      this.stages.some(({ exits }) => exits.some((exit) => exit.kinetics.has(kinetics)));
    const [kept, terms]: [Expr[], RateTerm[]] = [[], []];
    for (const { sign, expr: size } of summandsOf(expr)) {
      const summand = sign > 0 ? size : negate(size);
      const own = hasDelay([summand]) ? equations.termsOf(0, summand) : [];
      if (own.some(isExit)) terms.push(...own);
      else kept.push(summand);
    }
    if (terms.length === 0) return withoutDelays([expr])[0];

    const outflows: Expr[] = [];
    for (let left = terms.filter(isExit); left.length > 0;) {
      const { rate, taken } = this.outflowIn(left, owner);
      outflows.push(rate);
      left = left.filter((term) => !taken.includes(term));
    }
    const rest = terms.filter((term) => !isExit(term));
    return withoutDelays([sum([...kept, write(equations, rest), ...outflows])])[0];
  }

  /** The first of these terms, with those that go with it, as a multiple of the holder that they come from. */
  private outflowIn(terms: readonly RateTerm[], owner?: number): { rate: Expr; taken: RateTerm[] } {
    const { equations, points } = this;
    const options = this.stages.flatMap((stage) =>
      stage.exits.flatMap(({ size, kinetics }) => {
        if (!kinetics.has(terms[0].kinetics)) return [];
        const taken = terms.filter((term) => kinetics.has(term.kinetics));
        const part = this.multipleOf(stage.measure, taken);
        const [arrives, leaves] = evaluateAll([part, size], points[0]);
        return { stage, taken, part, isWhole: isSame(arrives, -leaves) };
      }),
    );
    const chosen =
      options.find(({ stage }) => stage.compartment === owner) ??
      (options.length === 1 ? options[0] : options.find(({ isWhole }) => isWhole));
    if (!chosen || !this.isMultiple(chosen.taken, chosen.part, chosen.stage.unit))
      return this.refuse(options[0].stage.compartment);
    const { stage, taken, part } = chosen;
    const perHead = write(equations, equations.expansion.termsOf(divide(part, stage.stay)));
    return { rate: multiply(perHead, symbol(equations.model.compartments[stage.compartment].name)), taken };
  }

  private readonly atRest = (term: RateTerm): Kinetics =>
    this.equations.termsOf(0, withoutDelays([write(this.equations, [term])])[0])[0].kinetics;

  private multipleOf(measure: Kinetics, terms: readonly RateTerm[]): Expr {
    const [atRest] = withoutDelays([write(this.equations, terms)]);
    const alike = this.equations.termsOf(0, atRest).filter(({ kinetics }) => kinetics === measure);
    return write(this.equations, alike.map(coefficientOf));
  }

  private isMultiple(terms: readonly RateTerm[], size: Expr, unit: Expr): boolean {
    const sides = [write(this.equations, terms), multiply(size, unit)];
    return this.points.map((at) => evaluateAll(sides, at)).every(([left, right]) => isSame(left, right));
  }

  private refuse(compartment: number): never {
    const { text, compartments } = this.equations.model;
    const { name, range } = compartments[compartment];
    throw new ModelError([diagnosticAt(text, range, problems.mixedHolder(name))]);
  }
}

/** (e^(kτ) - 1)/k, which is τ at k = 0. */
function spanOf(k: Expr, tau: Expr): Expr {
  if (isZero(k) || isZero(tau)) return tau;
  // Not an if(): multiplied out, its unused branch would be 0/0.
  const isOff = apply('==', k, ZERO);
  return divide(add(subtract(apply('exp', multiply(k, tau)), ONE), multiply(isOff, tau)), add(k, isOff));
}

function build(
  equations: RateTerms,
  holders: readonly Holder[],
  staged: readonly Holder[],
  points: Valuation[],
): Model {
  const { model } = equations;
  const stages = new Stages(equations, staged, points);
  const indexOf = (name?: string) => compartmentIndices(model).get(name ?? '');
  const rewritten = (formula: Formula, owner?: number): Formula =>
    hasDelay([formula.expr])
      ? { ...formula, expr: stages.rewritten(formula.expr, owner), template: undefined }
      : formula;

  // A delayed flow that is no rate per head of its source is a part of an earlier flow, which only the net rates show.
  const isPartOfEarlier = ({ from, rate }: Flow) => {
    const source = indexOf(from);
    if (source === undefined || staged.some(({ compartment }) => compartment === source)) return false;
    const isOwn = ({ kinetics }: RateTerm) =>
      !kinetics.isDelayed ||
      kinetics.factors.some(({ base: { expr } }) => expr.kind === 'symbol' && expr.name === from);
    return hasDelay([rate.expr]) && !equations.termsOf(source, rate.expr).every(isOwn);
  };
  const netted = new Set(model.flows.filter(isPartOfEarlier).map(({ from }) => from));
  const isNetted = ({ from, to }: Flow) => netted.has(from) || netted.has(to);
  const flows = withoutChanges(model).flows.map((flow) => ({
    ...flow,
    rate: rewritten(flow.rate, indexOf(flow.from)),
  }));
  const ends = groupBy(flows, ({ from, to }) => [from, to]);

  const compartments = model.compartments.map((compartment, i) => {
    const { name, newInfections } = compartment;
    const equation = equationWithChanges(equations, i);
    const written = equation && rewritten(equation, i);
    const withFlows = (some: readonly Flow[]) =>
      some.reduce((total, { to, rate }) => (to === name ? add : subtract)(total, rate.expr), written?.expr ?? ZERO);
    const moved = (ends.get(name) ?? []).filter(isNetted);
    return {
      ...compartment,
      infected:
        compartment.infected || staged.some((each) => each.compartment === i && passesInfection(equations, each)),
      derivative: withFlows(ends.get(name) ?? []),
      equation:
        moved.length > 0 ? { ...(written ?? moved[0].rate), expr: withFlows(moved), template: undefined } : written,
      newInfections: newInfections && { ...newInfections, expr: withoutDelays([newInfections.expr])[0] },
    };
  });
  return {
    ...model,
    compartments,
    flows: flows.filter((flow) => !isNetted(flow)),
    delays: [],
    holders: new Map(holders.map(({ compartment, exitRate }) => [compartment, exitRate])),
  };
}

/** A delay in a reaction may be rewritten in another way at each of its compartments, as in equations. */
function equationWithChanges({ model, summands }: RateTerms, i: number): Formula | undefined {
  const { equation } = model.compartments[i];
  const rate = summands[i].find(({ reaction }) => reaction)?.reaction?.rate;
  if (!rate) return equation;
  const expr = sum(summands[i].flatMap((summand) => (summand.declared ? [] : summand.expr)));
  return { ...(equation ?? rate), expr, template: undefined };
}

/** Whether it fills by infection and empties into the infected, as a latent stage does that the file has not marked. */
function passesInfection({ model, terms }: RateTerms, { passages }: Holder): boolean {
  const own = distinct(passages.flatMap((passage) => passage.terms.map(({ kinetics }) => kinetics)));
  const isPassedOn = (term: RateTerm) =>
    model.compartments[term.compartment].infected &&
    numberOf(term) > 0 &&
    term.kinetics.isDelayed &&
    own.includes(term.kinetics);
  return own.every(({ agents }) => agents.length > 0) && terms.flat().some(isPassedOn);
}
