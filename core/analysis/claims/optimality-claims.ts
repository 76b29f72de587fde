/** Claims on the adjoint equations and the control laws. */
import { multiplyOut, sizeOf, writtenLength } from '../../algebra/factorise';
import { combine, isNegative, keyOf, negated, over, times, type Base, type Term } from '../../algebra/terms';
import { printDerived } from '../../algebra/write';
import { cached, distinct, namesOf } from '../../collections';
import {
  claimProblems as problems,
  subjects,
  uncheckedReasons,
  type Difference,
} from '../../diagnostics/catalogue/claims';
import { derivative } from '../../expression/differentiate';
import { evaluate, type Valuation } from '../../expression/evaluate';
import { negate, type Expr } from '../../expression/expression';
import { fold, symbolsOf } from '../../expression/traverse';
import { isOpenBound, type Claim, type Control } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { evaluateInputs } from '../../model/values';
import { hamiltonianFor, lagsIn } from '../derivation/delays';
import { controlLaw, type Hamiltonian } from '../derivation/hamiltonian';
import { splitPartialName } from '../derivation/partials';
import { hamiltonianOf, poseProblem } from '../derivation/problem';
import { Sampler } from '../derivation/sampler';
import { shiftsOf, type Shifts } from '../derivation/shifts';
import { evaluatorOf, type ValueWithScale } from './rounding';
import { freeParameters, SPREAD, vary } from './variations';
import { FEWEST_AGREEMENTS, type Objection, type Outcome } from './verdict';

/** Expressions with more names than these are left out of a message, or of a correction. */
const LONGEST = { shown: 120, offered: 5000 };
const EXACT_ZERO: ValueWithScale = { value: 0, scale: 0 };

/** Compares a claim with the derivatives of H at random points, which all claims of a model share. */
export class OptimalityClaims {
  private readonly hamiltonian: Hamiltonian;
  private readonly plain: Expr;
  private readonly points: Valuation[];
  private readonly shifts: Shifts;
  private readonly lags: ReadonlyMap<string, unknown>;

  /** Every control is free here, as in a paper's derivation. */
  constructor(scenario: Scenario) {
    const problem = poseProblem(scenario);
    this.hamiltonian = hamiltonianFor(problem);
    this.plain = hamiltonianOf(this.hamiltonian.problem);
    this.shifts = shiftsOf(scenario.model);
    this.lags = lagsIn(problem);
    this.points = samplePoints(scenario);
  }

  objectionTo(written: Claim): Objection | undefined {
    const claim = { ...written, is: { ...written.is, expr: this.shifts.opened([written.is.expr])[0] } };
    if (this.lags.has(claim.name))
      return { problem: problems.unchecked(subjects[claim.subject](claim.name), uncheckedReasons.delayed(claim.name)) };
    const control = this.hamiltonian.problem.model.controls.find(({ name }) => name === claim.name);
    const { peak } = this.hamiltonian.problem.model.objective;
    const isPaced = control?.hold ?? control?.maxRate;
    if (isPaced || (peak && symbolsOf([peak.expr]).has(claim.name))) {
      const reason = isPaced
        ? uncheckedReasons.paced(control?.hold ? 'hold' : 'maxRate')
        : uncheckedReasons.inPeak(claim.name);
      return { problem: problems.unchecked(subjects[claim.subject](claim.name), reason) };
    }
    if (control) return this.objectionToLaw(claim, control);
    const outcomes = this.compare(claim.is.expr, negate(derivative(this.plain, claim.name)));
    return this.judge(claim, outcomes, () =>
      this.corrected(claim, claim.is.expr, this.hamiltonian.adjointEquation(claim.name)),
    );
  }

  private objectionToLaw(claim: Claim, control: Control): Objection | undefined {
    const { name } = control;
    const law = controlLaw(this.hamiltonian, name);
    if (law.kind === 'absent') return { problem: problems.noEffect(name) };
    if (law.kind === 'linear') return { problem: problems.noLaw(name, inModelLanguage(law.slope, LONGEST.shown)) };
    const claimed = this.unclipped(claim.is.expr, control);
    if (law.kind === 'implicit') {
      const problem = problems.notStationary(name, inModelLanguage(law.slope, LONGEST.shown));
      return this.judge(claim, this.stationarity(claimed, name), () => ({ problem }));
    }
    const right = law.law;
    // A root may be claimed without the guard against a negative radicand, so it is judged only where it is positive.
    const counts = (point: Valuation) => law.kind !== 'root' || evaluate(right, point) > 0;
    const outcomes = this.compare(claimed, right).filter((_, index) => counts(this.points[index]));
    return this.judge(claim, outcomes, () => this.corrected(claim, claimed, right));
  }

  private compare(claimed: Expr, right: Expr): Outcome[] {
    const [have, want] = [evaluatorOf(claimed), evaluatorOf(right)];
    return this.points.map((point) => {
      const wanted = want(point);
      if (!Number.isFinite(wanted.scale)) return 'undefined';
      return areEqual(have(point), wanted) ? 'agrees' : 'differs';
    });
  }

  /** Whether ∂H/∂u vanishes at the claimed u. Where the law has no value, H has no such point. */
  private stationarity(claimed: Expr, control: string): Outcome[] {
    const [law, slope] = [evaluatorOf(claimed), evaluatorOf(derivative(this.plain, control))];
    return this.points.map((point) => {
      const { value } = law(point);
      const residual = slope((name) => (name === control ? value : point(name)));
      if (!Number.isFinite(value) || !Number.isFinite(residual.scale)) return 'undefined';
      return areEqual(residual, EXACT_ZERO) ? 'agrees' : 'differs';
    });
  }

  /** A law may be written with its own bounds around it, as papers print it. */
  private unclipped(law: Expr, control: Control): Expr {
    if (law.kind !== 'min' && law.kind !== 'max') return law;
    const bound = (law.kind === 'min' ? control.max : control.min).expr;
    if (isOpenBound(bound)) return law;
    const at = law.args.findIndex((arg) => !this.compare(arg, bound).includes('differs'));
    return at < 0 ? law : this.unclipped(law.args[1 - at], control);
  }

  private judge(claim: Claim, outcomes: Outcome[], object: () => Objection): Objection | undefined {
    if (outcomes.includes('differs')) return object();
    if (outcomes.filter((outcome) => outcome === 'agrees').length >= FEWEST_AGREEMENTS) return undefined;
    return { problem: problems.unchecked(subjects[claim.subject](claim.name), uncheckedReasons.undefinedAtSamples) };
  }

  private corrected(claim: Claim, claimed: Expr, right: Expr): Objection {
    const subject = subjects[claim.subject](claim.name);
    const difference = differenceOf(this.hamiltonian, claimed, right);
    const closed = this.shifts.closed(right);
    const text = inModelLanguage(closed, LONGEST.offered);
    return {
      problem: problems.wrongExpression(subject, inModelLanguage(closed, LONGEST.shown), difference),
      correction: text === undefined ? undefined : { kind: 'expression', text },
    };
  }
}

/** Without the named derivatives, which a model file cannot refer to. */
function inModelLanguage(expr: Expr, longest: number): string | undefined {
  const isOwnName = (node: Expr) => node.kind === 'named' && !splitPartialName(node.name);
  const open = (node: Expr, args: Expr[]): Expr => {
    if (args.length === 0) return node;
    return node.kind === 'named' ? args[0] : { ...node, args };
  };
  const [opened] = fold<Expr>([expr], open, isOwnName);
  return writtenLength(opened) <= longest ? printDerived(opened) : undefined;
}

/**
 * Tests an identity at random points. Two values count as equal if they differ by less than their rounding error, which
 * a running error analysis estimates from the size of the terms that cancel.
 */
const POINTS_OF_EACH_KIND = 24;
/** Far above the rounding of a long formula, and far below any term that an author could drop. */
const TOLERANCE = 1e-11;

/**
 * Points near the model's own values exercise its thresholds and caps. Points where every value is near 1 give all
 * terms the same size, so that a term with a rate of 1e-12 is noticed.
 */
function samplePoints(scenario: Scenario): Valuation[] {
  const sampler = new Sampler(scenario);
  // A parameter that an event sets leaves its formula.
  const { parameters, events } = scenario.model;
  const setByEvents = namesOf(parameters).filter((name) => events.some(({ set }) => set.has(name)));
  const names = distinct([...freeParameters(scenario.model), ...setByEvents]);
  const inputs = scenario.system.initialisation;
  const shifts = shiftsOf(scenario.model);
  // Each earlier time is another random point.
  const withPast = (constants: Valuation, unitSized: boolean): Valuation => {
    const [now, earlier] = [sampler.point(constants, unitSized), new Map<string, Valuation>()];
    return (name) => {
      const lag = shifts.meaningOf(name);
      if (!lag) return now(name);
      return cached(earlier, evaluate(lag.offset, now).toPrecision(12), () => sampler.point(constants, unitSized))(
        lag.of,
      );
    };
  };
  return Array.from({ length: POINTS_OF_EACH_KIND }, () => {
    const near = vary(scenario, names, sampler, SPREAD.near);
    const unit = new Map(names.map((name) => [name, sampler.between(0.1, 0.9)]));
    return [withPast(evaluateInputs(inputs, near), false), withPast(evaluateInputs(inputs, unit), true)];
  }).flat();
}

const areEqual = (a: ValueWithScale, b: ValueWithScale): boolean =>
  Number.isFinite(a.value) && Math.abs(a.value - b.value) <= TOLERANCE * (a.scale + b.scale);

/** A difference with more terms or names than this tells less than the right expression does. */
const MOST_TERMS = 3;
const MOST_NAMES = 18;

/** How the claim differs from the right expression, if that is short. It is exact algebra, not a guess from numbers. */
function differenceOf(hamiltonian: Hamiltonian, claimed: Expr, right: Expr): Difference | undefined {
  const { algebra } = hamiltonian;
  const bodyOf = ({ expr }: Base) =>
    expr.kind === 'named' && expr.args[0].kind !== 'number' ? algebra.termsOf(expr.args[0]) : undefined;
  // N stays N for as long as that works, since it cancels against 1/N only so.
  const openings = [
    (base: Base) => base.terms,
    (base: Base) => base.terms ?? (bodyOf(base)?.length === 1 ? bodyOf(base) : undefined),
    (base: Base) => base.terms ?? bodyOf(base),
  ];
  for (const contentOf of openings) {
    const isOwnBody = (base: Base) => base.expr.kind === 'named' && base.expr.args[0].kind === 'table';
    const [have, want] = [claimed, right].map((expr) =>
      multiplyOut(algebra.termsOf(expr), (base) => (isOwnBody(base) ? undefined : contentOf(base))),
    );
    const difference =
      have && want && (factorBetween(hamiltonian, have, want) ?? termsBetween(hamiltonian, have, want));
    if (difference) return difference;
  }
  return undefined;
}

function factorBetween({ writer }: Hamiltonian, have: Term[], want: Term[]): Difference | undefined {
  if (have.length !== want.length) return undefined;
  const isFactor = (factor: Term) =>
    combine([...have, ...want.map((term) => negated(times(term, factor)))]).length === 0;
  const factor = have.map((term) => over(term, want[0])).find((each) => sizeOf([each]) <= 2 && isFactor(each));
  return factor && { lacking: [], extra: [], wrongSign: [], factor: printDerived(writer.term(factor)) };
}

function termsBetween({ collector, writer }: Hamiltonian, have: Term[], want: Term[]): Difference | undefined {
  const keysOf = (terms: Term[]) => new Set(terms.map(({ factors }) => keyOf(factors)));
  const unmatched = (terms: Term[], others: Term[]) => {
    const differing = keysOf(combine([...terms, ...others.map(negated)]));
    return terms.filter(({ factors }) => differing.has(keyOf(factors)));
  };
  const [extra, lacking] = [unmatched(have, want), unmatched(want, have)];
  const notOpposite = keysOf(combine([...extra, ...lacking]));
  const isOpposite = ({ factors }: Term) => !notOpposite.has(keyOf(factors));
  const groups = [
    lacking.filter((term) => !isOpposite(term)),
    extra.filter((term) => !isOpposite(term)),
    lacking.filter(isOpposite),
  ].map((terms) => collector.collect(terms));
  const all = groups.flat();
  if (all.length === 0 || all.length > MOST_TERMS || sizeOf(all) > MOST_NAMES) return undefined;
  const print = (term: Term) => printDerived(writer.term(term));
  return {
    lacking: groups[0].map(print),
    extra: groups[1].map(print),
    wrongSign: groups[2].map((term) => print(isNegative(term) ? negated(term) : term)),
  };
}
