/** Claims on the adjoint equations and the control laws. */
import { writtenLength } from '../../algebra/factorise';
import { printDerived } from '../../algebra/write';
import { claimProblems as problems, subjects, uncheckedReasons } from '../../diagnostics/catalogue/claims';
import { derivative } from '../../expression/differentiate';
import { evaluate, type Valuation } from '../../expression/evaluate';
import { negate, type Expr } from '../../expression/expression';
import { fold } from '../../expression/traverse';
import type { Claim, Control } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { controlLaw } from '../derivation/control-law';
import { Hamiltonian } from '../derivation/hamiltonian';
import { splitPartialName } from '../derivation/partials';
import { hamiltonianOf, poseProblem } from '../derivation/problem';
import { differenceOf } from './difference';
import { areEqual, evaluatorOf, samplePoints, type ValueWithScale } from './identity';
import { FEWEST_AGREEMENTS, type Objection } from './verdict';

/** Expressions with more names than these are left out of a message, or of a correction. */
const LONGEST = { shown: 120, offered: 5000 };
const EXACT_ZERO: ValueWithScale = { value: 0, scale: 0 };

type Outcome = 'agrees' | 'differs' | 'undefined';

/** Compares a claim with the derivatives of H at random points, which all claims of a model share. */
export class OptimalityClaims {
  private readonly hamiltonian: Hamiltonian;
  private readonly plain: Expr;
  private readonly points: Valuation[];

  /** Every control is free here, as in a paper's derivation. */
  constructor(scenario: Scenario) {
    const problem = poseProblem(scenario);
    this.hamiltonian = new Hamiltonian(problem);
    this.plain = hamiltonianOf(problem);
    this.points = samplePoints(scenario);
  }

  objectionTo(claim: Claim): Objection | undefined {
    const control = this.hamiltonian.problem.model.controls.find(({ name }) => name === claim.name);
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
    const text = inModelLanguage(right, LONGEST.offered);
    return {
      problem: problems.wrongExpression(subject, inModelLanguage(right, LONGEST.shown), difference),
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
