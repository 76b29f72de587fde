import { divides, factorOut, writtenLength } from '../../algebra/factorise';
import {
  Algebra,
  combine,
  constant,
  groupsOf,
  keyOf,
  negated,
  over,
  times,
  unbracketed,
  unitTerm,
  type Factor,
  type Term,
} from '../../algebra/terms';
import { rolesIn, Writer, type RoleOf } from '../../algebra/write';
import { cached } from '../../collections';
import { apply, isZero, number, operation, power, symbol, ZERO, type Expr } from '../../expression/expression';
import { adjointName } from '../../expression/latex-names';
import { dependentNodes, fold, withArguments } from '../../expression/traverse';
import type { Constraint } from '../../model/model';
import { Partials } from './partials';
import { constraintTerms, type Problem } from './problem';

/** Terms of one algebra, with the means to differentiate, collect and write them. */
export class Calculus {
  readonly algebra = new Algebra();
  readonly writer: Writer;
  readonly collector: Collector;
  private readonly partials = new Map<string, Partials>();

  constructor(roleOf: RoleOf) {
    this.writer = new Writer(roleOf);
    this.collector = new Collector(this.algebra, roleOf);
  }

  derivative(terms: readonly Term[], name: string): Term[] {
    const partials = cached(this.partials, name, () => new Partials(this.algebra, this.writer, name));
    return partials.ofSum(terms).flatMap((term) => (term.coefficient.numerator ** 2 === 1 ? unbracketed(term) : term));
  }
}

/** Pontryagin's conditions for a minimum, collected as an author would (Lenhart and Workman, 2007, chapter 12). */
export class Hamiltonian extends Calculus {
  private readonly terms: Term[];

  /** Constraints of the `adjoined` kinds enter with their multipliers. */
  constructor(
    readonly problem: Problem,
    private readonly adjoined: readonly Constraint['kind'][] = [],
    roleOf = rolesIn(problem.model),
  ) {
    super(roleOf);
    const alongTheWay = adjoined.filter((kind) => kind !== 'final');
    const costs = [problem.running, ...constraintTerms(problem, alongTheWay)];
    this.terms = [...costs.flatMap((cost) => this.algebra.termsOf(cost)), ...this.flowTerms()];
  }

  /** ∂H/∂name. */
  slope(name: string): Term[] {
    return this.collector.collect(this.derivative(this.terms, name));
  }

  /** The right side of a compartment's adjoint equation, −∂H/∂X. */
  adjointEquation(compartment: string): Expr {
    return this.writer.sum(this.slope(compartment).map(negated));
  }

  /** The adjoint's value at the end. */
  transversality(compartment: string): Expr {
    const atTheEnd = this.adjoined.filter((kind) => kind === 'final');
    return this.partial([this.problem.terminal, ...constraintTerms(this.problem, atTheEnd)], compartment);
  }

  /** The derivative of any sum of the model's expressions. */
  partial(summands: readonly Expr[], name: string): Expr {
    const terms = summands.flatMap((expr) => this.algebra.termsOf(expr));
    return this.writer.bracket(this.derivative(terms, name));
  }

  /** Σ λᵢ·xᵢ′ taken flow by flow, so that a rate stands in one form at both its ends: (λ_I − λ_S)·β·S·I. */
  private flowTerms(): Term[] {
    const { algebra, problem } = this;
    return problem.flows().flatMap((rates, i) => {
      const [adjoint] = algebra.termsOf(symbol(adjointName(problem.model.compartments[i].name)));
      return rates.flatMap((rate) => algebra.termsOf(rate)).map((term) => times(term, adjoint));
    });
  }
}

/** Groups the terms of a derivative of H flow by flow, as in (λ_S − λ_I)·β·S. */
class Collector {
  constructor(
    private readonly algebra: Algebra,
    private readonly roleOf: RoleOf,
  ) {}

  collect(terms: readonly Term[]): Term[] {
    const groups = groupsOf(combine(terms), (term) => keyOf(this.statesOf(term)));
    const flows = groups.flatMap((group) =>
      this.statesOf(group[0]).length > 0 ? this.gather(group) : this.byRate(group),
    );
    // The costs come first, as they do in H.
    return this.byAdjoints(flows).sort((a, b) => Number(this.hasAdjoints(a)) - Number(this.hasAdjoints(b)));
  }

  /** Terms that share a rate are one flow, out of one compartment and into others. */
  private byRate(terms: readonly Term[]): Term[] {
    const flows: Term[] = [];
    const left = new Set(terms);
    for (const term of terms.toSorted((a, b) => this.rateOf(a).length - this.rateOf(b).length)) {
      if (!left.has(term) || !this.hasAdjoints(term)) continue;
      const rate = this.rateOf(term);
      const sharesRate = (other: Term) => (rate.length > 0 ? divides(rate, other) : this.rateOf(other).length === 0);
      const flow = [...left].filter((other) => this.hasAdjoints(other) && sharesRate(other));
      if (groupsOf(flow, (each) => keyOf(this.adjointsOf(each))).length < 2) continue;
      for (const member of flow) left.delete(member);
      flows.push(rate.length > 0 ? this.gather(flow) : factorOut(this.algebra, flow));
    }
    return this.byAdjoints([...flows, ...left]);
  }

  private gather(terms: readonly Term[]): Term {
    return factorOut(this.algebra, terms, (rest) => this.byRate(rest).flatMap(unbracketed));
  }

  private byAdjoints(terms: readonly Term[]): Term[] {
    const groups = groupsOf(terms, (term) => (this.hasAdjoints(term) ? keyOf(this.adjointsOf(term)) : term));
    return combine(groups.map((group) => factorOut(this.algebra, group, (rest) => rest.flatMap(unbracketed))));
  }

  private isAdjoint({ base }: Factor): boolean {
    return ['adjoint', 'adjoints'].includes(this.roleOf(base));
  }

  private hasAdjoints(term: Term): boolean {
    return this.adjointsOf(term).length > 0;
  }

  private adjointsOf({ factors }: Term): Factor[] {
    return factors.filter((factor) => this.isAdjoint(factor));
  }

  private rateOf({ factors }: Term): Factor[] {
    return factors.filter((factor) => !this.isAdjoint(factor));
  }

  private statesOf({ factors }: Term): Factor[] {
    return factors.filter(({ base }) => ['state', 'stateSum'].includes(this.roleOf(base)));
  }
}

/** What ∂H/∂u = 0 says of a control. `slope` is ∂H/∂u. */
export type ControlLaw = { slope: Expr } & (
  | { kind: 'absent' }
  // The slope is the switching function.
  | { kind: 'linear' }
  | { kind: 'implicit' }
  // The root before clipping. It minimises H where `weight` is positive.
  | { kind: 'explicit'; law: Expr; weight: Expr }
  // The same from a cost with another power, for a control that is not negative.
  | { kind: 'root'; law: Expr; weight: Expr; exponent: Expr }
);

/** A law that needs more names than this, once definitions are opened, is left as an equation to solve. */
const LONGEST_LAW = 2000;

const involves = ({ factors }: Term, name: string): boolean => factors.some(({ base }) => base.symbols.has(name));

export const controlLaw = (hamiltonian: Hamiltonian, control: string): ControlLaw =>
  lawOfSlope(hamiltonian, hamiltonian.slope(control), control);

/** `terms` are those of ∂H/∂control. */
export function lawOfSlope(calculus: Calculus, terms: Term[], control: string): ControlLaw {
  const slope = calculus.writer.bracket(terms);
  if (terms.length === 0) return { kind: 'absent', slope };
  const curvature = calculus.derivative(terms, control);
  const isSmooth = !hasKinkIn(slope, control);
  if (curvature.length === 0 && isSmooth) return { kind: 'linear', slope };
  const isQuadratic = isSmooth && !curvature.some((term) => involves(term, control));
  const solved = isQuadratic ? solveLinear(calculus, slope, curvature, control) : solvePower(calculus, terms, control);
  return solved ? { ...solved, slope } : { kind: 'implicit', slope };
}

/** Derivatives do not show a step in ∂H/∂u, such as the cost abs(u) gives. */
function hasKinkIn(slope: Expr, control: string): boolean {
  const smooth = ['symbol', 'named', '+', '-', 'negate', '*', '/', '^', 'if'];
  return [...dependentNodes([slope], (name) => name === control)].some(({ kind }) => !smooth.includes(kind));
}

function solveLinear({ algebra, collector, writer }: Calculus, slope: Expr, curvature: Term[], control: string) {
  const atZero = withControlAtZero(slope, control);
  if (writtenLength(atZero) > LONGEST_LAW) return undefined;
  const weight = factorOut(algebra, collector.collect(curvature));
  const gain = factorOut(algebra, collector.collect(algebra.termsOf(atZero)).map(negated));
  const law = isZero(atZero) ? ZERO : writer.term(over(gain, weight));
  return { kind: 'explicit' as const, law, weight: writer.term(weight) };
}

/** Definitions that hold the control are opened, since their names mean their values at the optimum. */
function withControlAtZero(expr: Expr, control: string): Expr {
  const dependent = dependentNodes([expr], (name) => name === control);
  return fold<Expr>([expr], (node, args) => {
    if (!dependent.has(node)) return node;
    if (node.kind === 'symbol') return ZERO;
    return node.kind === 'named' ? args[0] : withArguments(node, args);
  })[0];
}

/** weight·u^n = gain. */
function solvePower({ algebra, writer }: Calculus, terms: Term[], control: string) {
  const costs = terms.filter((term) => involves(term, control));
  const powers = costs.flatMap(({ factors }) => factors.filter(({ base }) => base.symbols.has(control)));
  if (powers.length !== 1 || costs.length === terms.length) return undefined;
  const [{ base, power: whole }] = powers;
  const isPower = base.expr.kind === '^' && whole === 1;
  const [raised, written] = isPower ? base.expr.args : [base.expr, number(whole)];
  if (raised.kind !== 'symbol' || dependentNodes([written], (name) => name === control).size > 0) return undefined;

  const exponent = algebra.bracket(algebra.termsOf(written));
  const weight = over(costs[0], unitTerm(powers));
  const gain = factorOut(algebra, terms.filter((term) => term !== costs[0]).map(negated));
  const radicand = operation('max', ZERO, writer.term(over(gain, weight)));
  const law = whole === 2 ? apply('sqrt', radicand) : power(radicand, writer.term(over(constant(1), exponent)));
  return { kind: 'root' as const, law, weight: writer.term(weight), exponent: writer.term(exponent) };
}
