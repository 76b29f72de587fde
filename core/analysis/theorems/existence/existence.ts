/**
 * An optimal control exists (Fleming and Rishel, 1975, Theorem III.4.1 and Corollary III.4.1) if the controls range over
 * a compact box, all solutions stay in one compact set, the rates are affine in the controls, and the integrand is convex
 * in them. Their bound L ≥ c₁|u|^β − c₂ serves to make the controls weakly compact, which the box does here.
 */
import { allOf, Signs } from '../../../algebra/signs';
import { printDerived } from '../../../algebra/write';
import { memoised } from '../../../collections';
import { hasObjective } from '../../../control/objective';
import { evaluate } from '../../../expression/evaluate';
import { negate, operation, subtract, ZERO, type Expr } from '../../../expression/expression';
import { printText } from '../../../expression/print-text';
import { inlineNames, symbolsOf } from '../../../expression/traverse';
import { isOpenBound } from '../../../model/model';
import type { Scenario } from '../../../model/scenario';
import { poseProblem } from '../../derivation/problem';
import { symbolicModelsOf } from '../../symbolic-model';
import { domainOf, keptByDomain } from '../domain';
import { beyondTheorems, resultOf, type Outcome } from '../outcome';
import { inequalityOf, positivityIn, startsOutside, type Positivity } from '../region/positivity';
import { atMost, bestOf, isTooLarge, Setting, TOO_LARGE, unshown } from '../region/setting';
import { controlledModelOf, expressionsOf, type ControlledModel } from './controlled-model';
import { Hypotheses, Unmet, unmet } from './hypotheses';
import { UniformBounds, type Estimate } from './uniform-bounds';

export interface Existence {
  model: ControlledModel;
  /** Under every control. */
  positivity: Positivity;
  upper: Estimate[];
  /** Of the divisors. */
  lower: Estimate[];
  /** Whether something jumps at known times. */
  hasJumps: boolean;
}

export const isControlProblem = (scenario: Scenario): boolean =>
  hasObjective(scenario.model) && poseProblem(scenario).controls.length > 0;

const modelsOf = memoised((scenario: Scenario) => symbolicModelsOf(scenario).map(controlledModelOf));

const keptProof = keptByDomain(
  ([{ scenario }]) => bestOf(modelsOf(scenario), (model) => existenceIn(model as ControlledModel)),
  (scenario) =>
    JSON.stringify(
      modelsOf(scenario).map((each) => [
        each.controls.map(({ name }) => name),
        domainOf(each).candidates.map(printText),
      ]),
    ),
);

export function existenceOf(scenario: Scenario): Outcome<Existence> {
  if (!isControlProblem(scenario)) return { reason: 'There is no control to optimise, or no objective.' };
  const beyond = beyondTheorems(scenario);
  if (beyond) return beyond;
  const key = keyBeyondTheorem(scenario);
  if (key)
    return {
      reason: `The theorem is for measurable controls in a compact box, over a fixed time, with an integral and a terminal cost. It does not cover ${key}.`,
    };
  const outcome = keptProof(scenario);
  if (!outcome.proof) return outcome;
  const empty = outcome.proof.lower.find(({ total }) => !(evaluate(total, scenario.valueOf) > 0));
  if (empty) return unshown(operation('>', empty.total, ZERO), ' at the start');
  return startsOutside(scenario, outcome.proof.positivity.walls) ?? outcome;
}

function keyBeyondTheorem(scenario: Scenario): string | undefined {
  const { controls, chosen, model } = poseProblem(scenario);
  const open = controls.find(({ min, max }) => isOpenBound(min) || isOpenBound(max));
  if (open) return `${open.control.name}, which lacks a bound`;
  const paced = (['hold', 'maxRate'] as const).find((key) => controls.some(({ control }) => control[key]));
  const key = paced ?? (model.objective.peak ? 'peak' : chosen.length > 0 ? 'choose' : undefined);
  return key && `"${key}"`;
}

const FEASIBLE = 'some control meets the constraints';

/** Whether constraints can be met is not shown, so with any the theorem is only `provedIf` they can. */
export function existenceResult(scenario: Scenario) {
  const outcome = existenceOf(scenario);
  const plain = (expr: Expr) => printDerived(inlineNames([expr])[0]);
  const result = resultOf(outcome, ({ model, positivity, upper, lower }) => ({
    controls: Object.fromEntries(
      model.controls.map(({ name, min, max }) => [name, { min: plain(min), max: plain(max) }]),
    ),
    from: [...positivity.walls.map(inequalityOf), ...lower.map(({ total }) => operation('>', total, ZERO))].map(plain),
    growth: upper.map(({ total, rate }) => ({ total: plain(total), rateAtMost: plain(rate) })),
  }));
  if (!outcome.proof || outcome.proof.model.constraints.length === 0) return result;
  const provedIf = [...outcome.assumptions.map(printText), FEASIBLE];
  return { ...result, proved: false as const, reason: `It was proved only if ${provedIf.join(' and ')}.`, provedIf };
}

function existenceIn(model: ControlledModel): Outcome<Existence> {
  const hypotheses = new Hypotheses(model, new Setting(model));
  if (isTooLarge({ ...model, rates: expressionsOf(model) }, hypotheses.signs)) return { reason: TOO_LARGE };
  try {
    const proof = prove(hypotheses);
    return { proof, assumptions: allOf(hypotheses.assumed) ?? [] };
  } catch (error) {
    if (!(error instanceof Unmet)) throw error;
    return hypotheses.signs.isExhausted ? { reason: TOO_LARGE } : error.failure;
  }
}

function prove(hypotheses: Hypotheses): Existence {
  const { model } = hypotheses;
  // An empty box would prove anything, so this must not rest on the bounds.
  const unconfined = new Signs({ ...domainOf(model), facts: [] });
  for (const { name, min, max } of model.controls) {
    if (!hypotheses.accepts(unconfined.atLeastZero(subtract(max, min))))
      throw new Unmet(unshown(atMost(min, max), `, for the bounds of ${name}`));
  }
  hypotheses.requireContinuous(model.rates, true);
  hypotheses.requireContinuous(expressionsOf({ ...model, rates: [] }), false);
  hypotheses.requireAffineRates();
  hypotheses.requireConvex(
    model.running,
    `the integrand is ${model.scenario.model.objective.maximize ? 'concave' : 'convex'}`,
  );
  for (const { name, value, min, max } of model.constraints) {
    if (max) hypotheses.requireConvex(value, `the constraint ${name} is convex`);
    if (min) hypotheses.requireConvex(negate(value), `the constraint ${name} is concave`);
  }

  const positive = positivityIn(model);
  if (!positive.proof)
    throw new Unmet({ ...positive, reason: `The proof needs positivity under every control. ${positive.reason}` });
  hypotheses.accepts(positive.assumptions);
  // A wall that moves with a control can leave the state behind.
  const moving = positive.proof.walls
    .map(inequalityOf)
    .find((wall) => model.controls.some(({ name }) => symbolsOf([wall]).has(name)));
  if (moving) throw unmet('Positivity needs ', moving, ', which a change of the controls may break.');

  const bounds = new UniformBounds(hypotheses);
  const upper = bounds.fromAbove((weights) => positive.proof.setting.totalOf(weights));
  const lower = [...hypotheses.totals.values()].map((total) => bounds.fromBelow(total));
  return { model, positivity: positive.proof, upper, lower, hasJumps: hypotheses.hasJumps };
}
