/**
 * The direction of the bifurcation at R0 = 1 (Castillo-Chavez and Song, 2004, Theorem 4.1). Where a parameter φ gives the
 * Jacobian a simple zero eigenvalue, with right and left null vectors w and v, the flow on the centre manifold is
 * c′ = a·c²/2 + b·(φ − φ*)·c, with a = Σ vₖ wᵢ wⱼ ∂²fₖ/∂xᵢ∂xⱼ and b = Σ vₖ wᵢ ∂²fₖ/∂xᵢ∂φ. For b > 0 the bifurcation is
 * forward if a < 0 and backward if a > 0.
 *
 * One infected compartment, the anchor, has w = v = 1. If V − F without its row and column is a nonsingular M-matrix, the
 * other components follow by elimination, and the anchor's own row gives φ*. Then V − F is a singular M-matrix with a
 * positive principal minor of order n − 1, so its zero eigenvalue is simple and the others have positive real parts.
 */
import { constant, negated, termOf, type Term } from '../../../algebra/terms';
import { cached, memoised } from '../../../collections';
import { evaluate, evaluateAll, type Valuation } from '../../../expression/evaluate';
import { apply, isZero, operation, symbol, ZERO, type Expr } from '../../../expression/expression';
import { substitute, symbolsOf } from '../../../expression/traverse';
import type { Scenario } from '../../../model/scenario';
import { stronglyConnectedComponents } from '../../../numerics/graph';
import { lettersFor } from '../../new-names';
import { inverse, isNothing, NOTHING, productOf } from '../../reproduction/formula/fractions';
import { eliminate, graphOfTerms, part, transposed, type Matrix } from '../../reproduction/formula/generations';
import { REASONS } from '../../reproduction/formula/no-formula';
import { resultOf, type Outcome } from '../outcome';
import {
  numericCoefficients,
  secondDerivatives,
  tasksFor,
  type Direction,
  type NumericCoefficients,
  type Task,
} from './bifurcation-parameter';
import { opposite } from './characteristic';
import { linearisationsOf, quote, readerAt, type Linearisation } from './linearisation';
import { localStabilityAt, plainText } from './local-stability';
import { agree, attempted, keptWhileSignsStay, Unshown, Workspace, type Readings } from './workspace';

/** In names and numbers. */
const LONGEST = { component: 16, coefficient: 60, criticalValue: 90, bound: 45 };
const MOST_ATTEMPTS = 2;

/** In its expressions the parameter stands for its critical value. */
export interface CentreManifold {
  linearisation: Linearisation;
  parameter: string;
  criticalValue: Expr;
  anchor: string;
  /** By compartment: the name of a component, and its value, which may hold the names of others. */
  w: Component[];
  v: Component[];
  /** In the components' names, and then in the parameters if that is short. */
  a: Expr[];
  b: Expr[];
  /** The same for all values, or backward if and only if this comparison holds. Absent where only a itself tells. */
  direction?: Direction | Expr;
}

export interface Component {
  name: string;
  value: Expr;
  /** In the parameters alone. */
  explicit: Expr;
}

export type BifurcationOutcome = Outcome<CentreManifold> & { present?: NumericCoefficients };

export const bifurcationDirectionOf = memoised((scenario: Scenario): BifurcationOutcome => {
  const linearisations = linearisationsOf(scenario);
  if ('reason' in linearisations) return linearisations;
  const stability = localStabilityAt(linearisations[0], scenario);
  if ('reason' in stability) return stability;
  const outcomes: BifurcationOutcome[] = [];
  for (const { task, criticalValue } of tasksFor(scenario, linearisations)) {
    const present = numericCoefficients(task, criticalValue, scenario);
    if (!present) continue;
    const symbolic = centreManifoldOf(
      Object.assign(
        cached(anchored(task), present.anchor, () => ({ ...task, present })),
        { present },
      ),
      scenario,
    );
    const isRight = 'reason' in symbolic || agreesWithNumbers(symbolic.proof, present, scenario);
    const outcome = {
      ...(isRight ? symbolic : { reason: 'No formulas were found that agree with the computed a and b.' }),
      present,
    };
    // A biting rate counts twice, and gives a root. Another parameter may read better.
    if ('proof' in outcome && outcome.proof.criticalValue.kind !== 'sqrt') return outcome;
    if (outcomes.push(outcome) === MOST_ATTEMPTS || ('reason' in outcome && outcome.reason === REASONS.tooLarge)) break;
  }
  const reason =
    'No parameter of the new infections was found that leaves the disease-free state as it is, and brings R0 to 1 with a simple zero eigenvalue.';
  return outcomes.find(({ proof }) => proof) ?? outcomes.at(0) ?? { reason };
});

/** `present` only guides the search, so a proof outlives the values that it was found at. */
interface Guided extends Task {
  present: NumericCoefficients;
}

const anchored = memoised<Task, Map<string, Guided>>(() => new Map());

const centreManifoldOf = keptWhileSignsStay((task: Guided, scenario, readings) =>
  new Reduction(task, scenario, readings).run(),
);

/** Until `atThreshold` is applied, the parameter stays a symbol, which is often shorter. */
class Reduction {
  private readonly space: Workspace;
  private readonly J: Matrix;
  private readonly anchor: number;
  /** Of the components of w and of v. */
  private readonly names: string[][];
  private criticalValue = NOTHING;

  constructor(
    private readonly task: Guided,
    scenario: Scenario,
    readings: Readings,
  ) {
    const { linearisation, assumptions, parameter, present } = task;
    const free = lettersFor(scenario.model);
    this.names = [free('w', 'y', 'z', 'xi'), free('v', 'u', 'l', 'zeta')].map((letter) =>
      linearisation.states.map((name) => `${letter}_${name}`),
    );
    const own = new Map([...this.names.flat().map((name) => [name, 1] as const), [parameter, present.criticalValue]]);
    this.space = new Workspace(
      { ...linearisation, assumptions },
      (name) => own.get(name) ?? scenario.valueOf(name),
      readings,
    );
    this.J = this.space.readMatrix(linearisation.jacobian);
    this.anchor = linearisation.states.indexOf(present.anchor);
  }

  run() {
    const { space, J, task } = this;
    const { linearisation, parameter, scaled, assumptions, present } = task;
    const { w, v, wInfected } = this.nullVectors();
    const symbols = [w, v].map((x, side) =>
      x.map((term, k) => (term.factors.length === 0 ? space.write(term) : symbol(this.names[side][k]))),
    );
    const variables = symbols.map((x) => space.read(x));
    const at = readerAt(space, linearisation.diseaseFree);
    const [aWith, bWith] = secondDerivatives(linearisation, parameter, symbols[0], symbols[1]).map(
      (form) => (right: Term[], left: Term[]) => at([form], this.named(right, left))[0],
    );
    const [compactA, compactB] = [aWith, bWith].map((form) => form(variables[0], variables[1]));
    if (space.lengthOf(compactA) > 2 * LONGEST.coefficient)
      throw new Unshown('The formula for a would be too long to read.');
    const b = bWith(w, v);
    this.requireAtThreshold(b, (text) => `b = ${text} was not shown to be positive.`);

    const proof: CentreManifold = {
      ...{ linearisation, parameter, anchor: present.anchor, criticalValue: space.write(this.criticalValue) },
      w: this.components(J, w, variables[0], this.names[0]),
      v: this.components(transposed(J), v, variables[1], this.names[1]),
      a: [space.write(compactA)],
      b: [space.write(compactB), ...this.ifShort(this.shorter(b))],
    };
    // The theorem stands with a in the components alone, so each further step may run out of work.
    attempted(() => {
      const { explicit, direction } = this.signOfA(aWith(w, v), () => aWith(this.byFlows(wInfected), v));
      proof.a.push(...this.ifShort(explicit));
      proof.direction = direction;
    });
    attempted(() => {
      const held = symbolsOf([
        proof.criticalValue,
        symbol(parameter),
        ...[...proof.w, ...proof.v].map(({ explicit }) => explicit),
      ]);
      const opened = (term: Term) => this.atThreshold(space.read([space.write(term)], this.named(w, v))[0]);
      proof.direction ??= solvedFor(compactA, linearisation, space, held, opened);
    });
    if (proof.a.some(isZero))
      throw new Unshown('The coefficient a is 0, so terms of higher order decide the direction.');
    if (scaled.some((name) => symbolsOf(assumptions).has(name)) || symbolsOf(space.assumptions).has(parameter))
      throw new Unshown('The hypotheses on the disease-free state depend on the transmission rate.');
    return { proof, assumptions: space.assumptions };
  }

  /** Finds the critical value on the way, and shows that the zero eigenvalue there is simple. */
  private nullVectors() {
    const { space, J, anchor } = this;
    const { states, infected, uninfected, diseaseFree } = this.task.linearisation;
    const others = infected.filter((k) => k !== anchor);
    const unit = states.map((_, k) => constant(Number(k === anchor)));
    const { x: wInfected, pivots } = this.completed(J, others, unit);
    this.criticalValue = rootOf(this.dot(J[anchor], wInfected), this.task.parameter, space);
    for (const pivot of pivots)
      this.requireAtThreshold(
        pivot,
        (text) => `The zero eigenvalue was not shown to be simple, which needs ${text} > 0.`,
      );
    const { x: w } = this.completed(J, uninfected, wInfected);
    // Remark 1 of the theorem: only where the state is 0 must w not be negative.
    for (const k of uninfected.filter((i) => isZero(diseaseFree.get(states[i]) ?? ZERO)))
      this.requireAtThreshold(w[k], () => `${states[k]} was not shown to stay at least 0 on the new branch.`, false);
    const { x: v } = this.completed(transposed(J), others, unit);
    return { w: w.map(this.shorter), v: v.map(this.shorter), wInfected };
  }

  private signOfA(a: Term, aByFlows: () => Term): { explicit: Term; direction?: CentreManifold['direction'] } {
    const { space, J, anchor } = this;
    const isLong = space.lengthOf(a) > LONGEST.coefficient;
    const isForward =
      this.task.present.direction === 'forward' &&
      (isLong ? space.shows(negated(J[anchor][anchor])) && space.shows(negated(aByFlows())) : space.shows(negated(a)));
    if (isForward) return { explicit: isLong ? a : this.shorter(a), direction: 'forward' };
    if (space.lengthOf(a) > 2 * LONGEST.coefficient) return { explicit: a };
    const explicit = this.atThreshold(a);
    if (isNothing(explicit)) return { explicit };
    const { sign, rest, assumed } = space.split(explicit);
    const always = sign > 0 ? 'backward' : 'forward';
    const direction =
      rest.length === 0 ? always : solvedFor(productOf(constant(sign), ...rest), this.task.linearisation, space);
    if (direction) space.assume(assumed);
    return { explicit, direction };
  }

  /** w again, with those who leave the anchor written by its own row. They then cancel against their infections. */
  private byFlows(wInfected: Term[]): Term[] {
    const { J, anchor } = this;
    const { uninfected } = this.task.linearisation;
    const rewritten = wInfected.with(anchor, this.byRow(J, anchor, wInfected));
    const sides = uninfected.map((i) =>
      this.dot(J[i], this.space.fractions.valueOf(J[i][anchor]) > 0 ? rewritten : wInfected),
    );
    return this.completed(J, uninfected, wInfected, sides).x;
  }

  /** The vector `known`, with its components at `members` such that those rows of M·x are 0. */
  private completed(M: Matrix, members: number[], known: Term[], sides = members.map((i) => this.dot(M[i], known))) {
    const order = stronglyConnectedComponents(graphOfTerms(part(M, members))).flat();
    const block = part(opposite(part(M, members)), order);
    const { solutions, pivots } = eliminate(this.space.fractions, block, [order.map((k) => sides[k])]);
    return {
      pivots,
      x: known.map((each, i) => (members.includes(i) ? solutions[0][order.indexOf(members.indexOf(i))] : each)),
    };
  }

  /** A long component is written by its row, in the names of the others. */
  private components(M: Matrix, x: Term[], variables: Term[], names: string[]): Component[] {
    const { space } = this;
    return x.map((term, k) => {
      const isShort = space.lengthOf(term) <= LONGEST.component || !space.shows(negated(M[k][k]));
      const value = isShort ? term : space.shortest(term, this.byRow(M, k, variables));
      return { name: names[k], value: space.write(value), explicit: space.write(term) };
    });
  }

  private byRow(M: Matrix, k: number, x: Term[]): Term {
    return productOf(negated(this.dot(M[k].with(k, NOTHING), x)), inverse(M[k][k]));
  }

  private dot(row: readonly Term[], x: readonly Term[]): Term {
    return this.space.fractions.add(row.map((entry, j) => productOf(entry, x[j])));
  }

  private named(...vectors: Term[][]): Map<string, Term> {
    return new Map(vectors.flatMap((x, side) => x.map((term, k) => [this.names[side][k], term] as const)));
  }

  private atThreshold(term: Term): Term {
    return this.space.translator.replace(term, this.task.parameter, this.criticalValue);
  }

  private readonly shorter = (term: Term): Term => this.space.shortest(term, this.atThreshold(term));

  private ifShort(term: Term): Expr[] {
    return this.space.lengthOf(term) <= LONGEST.coefficient ? [this.space.write(term)] : [];
  }

  private requireAtThreshold(term: Term, failure: (text: string) => string, isStrict = true): void {
    const { space } = this;
    if (!space.shows(term, isStrict))
      space.require(this.atThreshold(term), () => failure(quote(space.write(term))), isStrict);
  }
}

/** The positive root of the one factor that holds the parameter, which must be linear in it or in its square. */
function rootOf(equation: Term, parameter: string, space: Workspace): Term {
  const holders = equation.factors.filter(({ base, power }) => power > 0 && base.terms && base.symbols.has(parameter));
  const [c0, ...higher] =
    (holders.length === 1 ? space.coefficientsIn(termOf(holders[0].base), parameter) : undefined) ?? [];
  const lead = higher.at(-1);
  if (lead && higher.length <= 2 && higher.slice(0, -1).every(isNothing)) {
    const root = productOf(negated(c0), inverse(lead));
    space.require(root, () => `No positive value of ${parameter} was shown to give R0 = 1.`);
    if (space.lengthOf(root) <= LONGEST.criticalValue)
      return higher.length === 1 ? root : space.translator.atom(apply('sqrt', space.write(root)));
  }
  throw new Unshown(`The value of ${parameter} at which R0 = 1 has no short closed form.`);
}

/** The condition `term` > 0 as a bound on a parameter in which it is linear. The slope's sign is that of its `opened` form. */
function solvedFor(
  term: Term,
  { model, F, V }: Linearisation,
  space: Workspace,
  held = new Set<string>(),
  opened = (slope: Term) => slope,
) {
  // A parameter that R0 does not hold is the likely cause of a backward bifurcation, as reinfection is.
  const inR0 = symbolsOf([...F.flat(), ...V.flat()]);
  const present = symbolsOf([space.write(term)]);
  const solutions = model.parameters.flatMap((name) => {
    const coefficients = present.has(name) && !held.has(name) ? space.coefficientsIn(term, name) : undefined;
    if (coefficients?.length !== 2 || coefficients.some(isNothing)) return [];
    const bound = productOf(negated(coefficients[0]), inverse(coefficients[1]));
    if (space.lengthOf(bound) > LONGEST.bound) return [];
    const slope = opened(coefficients[1]);
    const sign = space.presentSign(slope);
    const assumedLength = space.split(slope).rest.reduce((total, each) => total + space.lengthOf(each), 0);
    const rank = 4 * Number(inR0.has(name)) + 2 * Number(sign < 0) + assumedLength / 4;
    return [{ name, bound, sign, slope, rank }];
  });
  for (const { name, bound, sign, slope } of solutions.sort((x, y) => x.rank - y.rank)) {
    const failure = attempted(() => space.require(productOf(constant(sign), slope), () => ''));
    if (failure !== undefined) continue;
    if (space.shows(space.translator.variable(name)) && space.shows(negated(bound), false))
      return sign > 0 ? 'backward' : 'forward';
    return operation(sign > 0 ? '>' : '<', symbol(name), space.write(bound));
  }
  return undefined;
}

/** The present values, with the parameter at its critical value and the components of the null vectors. */
export function atCriticalValue({ parameter, criticalValue, w, v }: CentreManifold, scenario: Scenario): Valuation {
  const values = new Map([[parameter, evaluate(criticalValue, scenario.valueOf)]]);
  const valueOf: Valuation = (name) => values.get(name) ?? scenario.valueOf(name);
  for (const { name, explicit } of [...w, ...v]) values.set(name, evaluate(explicit, valueOf));
  return valueOf;
}

function agreesWithNumbers(proof: CentreManifold, present: NumericCoefficients, scenario: Scenario): boolean {
  const { parameter, w, v, a, b, direction } = proof;
  const valueOf = atCriticalValue(proof, scenario);
  const components = [...w, ...v];
  const said = typeof direction === 'object' ? (evaluate(direction, valueOf) ? 'backward' : 'forward') : direction;
  return (
    agree(valueOf(parameter), present.criticalValue) &&
    components.every(({ name, value }) => agree(evaluate(value, valueOf), valueOf(name))) &&
    evaluateAll(b, valueOf).every((value) => agree(value, present.b)) &&
    (!present.direction || evaluateAll(a, valueOf).every((value) => agree(value, present.a))) &&
    (!present.direction || !said || said === present.direction)
  );
}

/** `theorems.bifurcation`. In `w`, `v`, `a` and `b` the parameter stands for its critical value. */
export function bifurcationDirectionResult(scenario: Scenario) {
  const outcome = bifurcationDirectionOf(scenario);
  const result = resultOf(outcome, ({ linearisation, parameter, criticalValue, w, v, a, b, direction }) => {
    const vector = (x: Component[]) =>
      Object.fromEntries(x.map((each, k) => [linearisation.states[k], plainText(each.explicit)]));
    const explicit = new Map([...w, ...v].map(({ name, explicit: value }) => [name, value]));
    const last = (forms: Expr[]) => plainText(substitute(forms.slice(-1), explicit)[0]);
    return {
      ...{
        parameter,
        scaled: outcome.present?.scaled ?? [],
        criticalValue: plainText(criticalValue),
        w: vector(w),
        v: vector(v),
        a: last(a),
        b: last(b),
      },
      direction: typeof direction === 'string' ? direction : ('conditional' as const),
      backwardIf: typeof direction === 'string' ? null : direction ? last([direction]) : `${last(a)} > 0`,
    };
  });
  return { ...result, atPresentValues: outcome.present ?? null };
}
