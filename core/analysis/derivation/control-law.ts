import { factorOut, writtenLength } from '../../algebra/factorise';
import { constant, negated, over, unitTerm, type Term } from '../../algebra/terms';
import { apply, isZero, number, operation, power, ZERO, type Expr } from '../../expression/expression';
import { dependentNodes, fold, withArguments } from '../../expression/traverse';
import type { Hamiltonian } from './hamiltonian';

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

export function controlLaw(hamiltonian: Hamiltonian, control: string): ControlLaw {
  const terms = hamiltonian.slope(control);
  const slope = hamiltonian.writer.bracket(terms);
  if (terms.length === 0) return { kind: 'absent', slope };
  const curvature = hamiltonian.derivative(terms, control);
  const isSmooth = !hasKinkIn(slope, control);
  if (curvature.length === 0 && isSmooth) return { kind: 'linear', slope };
  const isQuadratic = isSmooth && !curvature.some((term) => involves(term, control));
  const solved = isQuadratic
    ? solveLinear(hamiltonian, slope, curvature, control)
    : solvePower(hamiltonian, terms, control);
  return solved ? { ...solved, slope } : { kind: 'implicit', slope };
}

/** Derivatives do not show a step in ∂H/∂u, such as the cost abs(u) gives. */
function hasKinkIn(slope: Expr, control: string): boolean {
  const smooth = ['symbol', 'named', '+', '-', 'negate', '*', '/', '^', 'if'];
  return [...dependentNodes([slope], (name) => name === control)].some(({ kind }) => !smooth.includes(kind));
}

function solveLinear(hamiltonian: Hamiltonian, slope: Expr, curvature: Term[], control: string) {
  const { algebra, collector, writer } = hamiltonian;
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
function solvePower({ algebra, writer }: Hamiltonian, terms: Term[], control: string) {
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
