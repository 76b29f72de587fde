/**
 * The equations in canonical form. Each term is a rate constant times a kinetic factor, the part that depends on the
 * state: β/N times S·I. This is all that the flow graph sees of how they were written.
 */
import { Expansion, openDefinitions, type Meaning } from '../algebra/expand';
import { keyOf, numberOf, type Base, type Factor, type Term } from '../algebra/terms';
import { distinct, memoised } from '../collections';
import { distributed, hasDelay } from '../expression/delays';
import { evaluate, type Valuation } from '../expression/evaluate';
import { negate, TIME_NAME, type Expr } from '../expression/expression';
import { summandsOf, symbolsOf } from '../expression/traverse';
import { partsByCompartment } from '../model/flow-parts';
import type { Flow as DeclaredFlow, Model } from '../model/model';
import { isSame } from './values';

/** Equal ones are the same object. */
export interface Kinetics {
  readonly factors: readonly Factor[];
  /** The compartments without which it is 0. */
  readonly reactants: readonly number[];
  /** The infected compartments that it depends on, but for those in a divisor such as N. */
  readonly agents: readonly number[];
  /** The compartment X, where it is X and nothing more. */
  readonly linearIn?: number;
  /** Whether it holds the past of some compartment. */
  readonly isDelayed: boolean;
}

export interface RateTerm extends Term {
  /** Whose derivative it is in. */
  readonly compartment: number;
  readonly kinetics: Kinetics;
  /** The names in its rate constant: none where that is a bare number. */
  readonly constants: readonly Factor[];
  /** Equal for terms that differ in their number alone. */
  readonly key: string;
  /** The entry of `flows` that it comes from. */
  readonly declared?: DeclaredFlow;
}

/** A summand of an equation or one end of a declared flow, as written, with the sign that it has in the derivative. */
export interface Summand {
  readonly expr: Expr;
  readonly declared?: DeclaredFlow;
  /** A flow with `changes` does not say who goes where, so its summands count as those of an equation. */
  readonly reaction?: DeclaredFlow;
  readonly terms: readonly RateTerm[];
}

export const compartmentIndices = memoised(
  ({ compartments }: Model) => new Map(compartments.map(({ name }, i) => [name, i])),
);

/** A term that is a rate constant times its own compartment: deaths, exits, or its own growth. */
export const isPerCapita = ({ kinetics, compartment }: RateTerm): boolean => kinetics.linearIn === compartment;

export class RateTerms {
  readonly expansion: Expansion;
  /** By compartment. */
  readonly summands: readonly (readonly Summand[])[];
  /** By compartment. Like terms of its equation are added up; each declared flow keeps its own. */
  readonly terms: readonly (readonly RateTerm[])[];
  private readonly kinetics = new Map<string, Kinetics>();

  /** The `formulas` of parameters are written out, so that with k = σ + μ the loss k·E holds the gain σ·E. */
  constructor(
    readonly model: Model,
    readonly formulas: ReadonlyMap<string, Expr>,
  ) {
    const open = definitionsOf(model);
    this.expansion = new Expansion(
      (node) => (node.kind === 'symbol' ? formulas.get(node.name) : open(node)),
      delaysOf(model),
    );
    this.summands = model.compartments.map(({ name, equation }, i) =>
      [
        ...(equation ? summandsOf(equation.expr) : []).map(({ sign, expr }) => ({ sign, size: expr, flow: undefined })),
        ...(partsByCompartment(model).get(name) ?? []),
      ].map(({ sign, size, flow }) => {
        const expr = sign > 0 ? size : negate(size);
        const [declared, reaction] = flow?.changes ? [undefined, flow] : [flow, undefined];
        return { expr, declared, reaction, terms: this.termsOf(i, expr, declared) };
      }),
    );
    this.terms = this.summands.map((summands, i) => this.addUp(i, summands));
  }

  termsOf(compartment: number, expr: Expr, declared?: DeclaredFlow): RateTerm[] {
    return this.expansion.termsOf(expr).map((term) => this.placed(compartment, term, declared));
  }

  placed(compartment: number, { coefficient, factors }: Term, declared?: DeclaredFlow): RateTerm {
    const varies = ({ base }: Factor) => this.compartmentsIn(base).length > 0;
    const kinetics = this.kineticsOf(factors.filter(varies));
    const constants = factors.filter((factor) => !varies(factor));
    return { coefficient, factors, compartment, kinetics, constants, key: keyOf(factors), declared };
  }

  readonly compartmentsIn = memoised(({ symbols }: Base): readonly number[] =>
    [...symbols].flatMap((name) => compartmentIndices(this.model).get(name) ?? []),
  );

  /** Whether it is a sum of compartments, such as N. */
  readonly isTotal = ({ terms }: Base): boolean =>
    terms?.every(
      (term) =>
        numberOf(term) === 1 && term.factors.length === 1 && this.placed(0, term).kinetics.linearIn !== undefined,
    ) ?? false;

  private addUp(compartment: number, summands: readonly Summand[]): RateTerm[] {
    const all = summands.flatMap(({ terms }) => terms);
    // In 0.5·I·(1 - I) - 0.2·I the two numbers are two rates, just as two names would be.
    const staysApart = (term: RateTerm) =>
      term.declared !== undefined || (isPerCapita(term) && term.constants.length === 0 && numberOf(term) > 0);
    const unchanged = new Map<Term, RateTerm>(all.map((term) => [term, term]));
    const added = this.expansion.sum(all.filter((term) => !staysApart(term)));
    return [...added.map((term) => unchanged.get(term) ?? this.placed(compartment, term)), ...all.filter(staysApart)];
  }

  private kineticsOf(factors: readonly Factor[]): Kinetics {
    const key = keyOf(factors);
    let kinetics = this.kinetics.get(key);
    if (!kinetics) {
      const isCall = ({ terms, expr }: Base): boolean =>
        terms ? terms.some((term) => term.factors.some(({ base }) => isCall(base))) : expr.kind !== 'symbol';
      const present = factors.flatMap(({ base, power }) =>
        power > 0 || isCall(base) ? this.compartmentsIn(base) : [],
      );
      const reactants = distinct(factors.flatMap(({ base, power }) => (power > 0 ? this.vanishesWith(base) : [])));
      const isLinear = factors.length === 1 && factors[0].power === 1 && factors[0].base.expr.kind === 'symbol';
      kinetics = {
        factors,
        reactants,
        agents: distinct(present).filter((i) => this.model.compartments[i].infected),
        linearIn: isLinear ? reactants[0] : undefined,
        isDelayed: this.model.delays.length > 0 && hasDelay(factors.map(({ base }) => base.expr)),
      };
      this.kinetics.set(key, kinetics);
    }
    return kinetics;
  }

  /** min(v·I, cap) is 0 without I, and exp(-a·I) is not. */
  private readonly vanishesWith = memoised((base: Base): readonly number[] =>
    this.compartmentsIn(base).filter((i) => {
      const empty = this.model.compartments[i].name;
      return evaluate(base.expr, (name) => (name === empty ? 0 : 1)) === 0;
    }),
  );
}

/** Opens definitions. A parameter that varies in time keeps its name, by which it can be set. */
export const definitionsOf = memoised(({ parameters }: Model): Meaning => {
  const kept = new Set(parameters.map(({ name }) => name));
  return (node) => (kept.has(node.name) ? undefined : openDefinitions(node));
});

/** Moves delays onto what varies, so that delay(β·S·I, τ) and β·delay(S, τ)·delay(I, τ) have the same terms. */
export const delaysOf = memoised(({ compartments, controls, parameters }: Model) => {
  const varying = [...compartments, ...controls, ...parameters.filter(({ value }) => value.dependence !== 'constant')];
  const names = new Set([TIME_NAME, ...varying.map(({ name }) => name)]);
  const isVariable = (node: Expr) => (node.kind === 'symbol' || node.kind === 'named') && names.has(node.name);
  const meaningOf = memoised((delay: Expr) => [distributed(delay, isVariable)]);
  return (delay: Expr) => meaningOf(delay)[0];
});

const derivedParameters = memoised(({ parameters }: Model) =>
  parameters.filter(({ value }) => value.dependence === 'constant' && symbolsOf([value.expr]).size > 0),
);
const keptTerms = memoised<Model, Map<string, RateTerms>>(() => new Map());

/** A parameter that was set to another value than its formula gives is a plain name, as if the file gave that value. */
export function rateTermsOf(model: Model, valueOf: Valuation): RateTerms {
  const following = derivedParameters(model).filter(({ name, value }) =>
    isSame(valueOf(name), evaluate(value.expr, valueOf)),
  );
  const key = following.map(({ name }) => name).join();
  const terms =
    keptTerms(model).get(key) ?? new RateTerms(model, new Map(following.map(({ name, value }) => [name, value.expr])));
  keptTerms(model).set(key, terms);
  return terms;
}

/** With no parameter written out. What is rebuilt from these keeps every name, by which it can be varied. */
export const namedTermsOf = memoised((model: Model) => new RateTerms(model, new Map()));
