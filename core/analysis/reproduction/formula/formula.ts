/** R0 as a formula. It is derived once for a system, and checked against the number at every use. */
import { writtenLength } from '../../../algebra/factorise';
import { memoised } from '../../../collections';
import { number, TIME_NAME, type Expr } from '../../../expression/expression';
import { inlineNames, substitute, symbolsOf } from '../../../expression/traverse';
import type { FlowGraph } from '../../../flows/flow-graph';
import { compartmentIndices } from '../../../flows/rate-terms';
import type { Scenario } from '../../../model/scenario';
import type { System } from '../../../model/system';
import { infectionFreeOf } from '../infection-free';
import { frozenInputsOf, graphOf } from '../inputs';
import type { Reproduction } from '../r0-value';
import { exponentsOfInfection } from '../sensitivity';
import { derive, type Derivation } from './derive';
import { NoFormula, REASONS } from './no-formula';
import { holdsAt, levelsThatHold, pointNear, verified, type Point } from './verify';

/** Beyond these a derivation is not tried. */
const MOST_INFECTED = 40;
const MOST_FILLED = 24;
/** In names and numbers, with every subterm written out. */
const LONGEST_FORMULA = 600;
/** The witness lies this close, so that it has the scenario's regime but none of its coincidences. */
const WITNESS_SPREAD = 0.01;
const MOST_KEPT = 16;

export interface ClosedForm extends Derivation {
  /** The parameters that must keep their values, as where births just balance deaths. */
  held: readonly string[];
  /** The compartments whose disease-free level has no closed form, and stands in R0 as a symbol. */
  implicit: readonly string[];
}

export type FormulaOutcome = { form: ClosedForm } | { form?: undefined; reason: string };

export interface FormulaRequest {
  scenario: Scenario;
  reproduction: Reproduction;
  /** The parameters on whose exact balance the size of the population rests. */
  balanced: readonly string[];
  /** Keeps the controls as constants, where otherwise their baselines stand. */
  withControls?: boolean;
}

const outcomesOf = memoised<FlowGraph, (system: System) => Map<string, FormulaOutcome>>(() =>
  memoised(() => new Map()),
);

export function formulaOf(request: FormulaRequest): FormulaOutcome {
  const { scenario, reproduction } = request;
  const filled = reproduction.diseaseFree.state.filter((level) => level !== 0).length;
  if (reproduction.matrices.size > MOST_INFECTED || filled > MOST_FILLED) return { reason: REASONS.tooLarge };

  if (reproduction.diseaseFree.isSliding) return { reason: REASONS.sliding };
  if (reproduction.matrices.isLimit) return { reason: REASONS.notSmooth };

  const here = { inputs: scenario, reproduction };
  const outcomes = outcomesOf(graphOf(scenario))(scenario.system);
  const key = keyOf(request);
  const kept = outcomes.get(key);
  const outcome = kept && (!kept.form || holdsAt(kept.form, here)) ? kept : search(request);
  if (outcomes.size >= MOST_KEPT) outcomes.clear();
  if (!kept || outcome.form) outcomes.set(key, outcome);
  return outcome.form
    ? { form: { ...outcome.form, diseaseFree: levelsThatHold(outcome.form.diseaseFree, here) } }
    : outcome;
}

/** All that a derivation depends on, beside its system and the values of the parameters. */
function keyOf({ scenario, reproduction, balanced, withControls }: FormulaRequest): string {
  const { model, overrides, valueOf } = scenario;
  const kept = new Set([...model.parameters, ...(withControls ? model.controls : [])].map(({ name }) => name));
  const derived = model.parameters.filter(({ name, value }) => overrides.has(name) && symbolsOf([value.expr]).size > 0);
  return JSON.stringify([
    withControls,
    balanced,
    [...overrides].filter(([name]) => !kept.has(name)),
    derived.map(({ name }) => name),
    [...kept].filter((name) => valueOf(name) === 0),
    [...exponentsOfInfection(graphOf(scenario))].map(valueOf),
    reproduction.diseaseFree.kind,
    String(reproduction.diseaseFree.state.map(Math.sign)),
  ]);
}

/** Tries the formula for all values first, and then those that rest on a coincidence of the present ones. */
function search(request: FormulaRequest): FormulaOutcome {
  const { model, valueOf } = request.scenario;
  const inRates = symbolsOf(
    infectionFreeOf(graphOf(request.scenario)).rates.filter((_, i) => !model.compartments[i].infected),
  );
  const zeros = variedNames(request).filter((name) => valueOf(name) === 0 && inRates.has(name));
  const attempts = [[], request.balanced, [...request.balanced, ...zeros]];
  let reason = REASONS.notVerified;
  for (const [k, held] of attempts.entries()) {
    if (k > 0 && held.length === attempts[k - 1].length) continue;
    try {
      const form = attempt(request, [...exponentsOfInfection(graphOf(request.scenario)), ...held]);
      if (form) return { form };
    } catch (error) {
      if (!(error instanceof NoFormula)) throw error;
      reason = error.message;
      if (reason === REASONS.tooLarge) break;
    }
  }
  return { reason };
}

function attempt(request: FormulaRequest, held: readonly string[]): ClosedForm | undefined {
  const { scenario, reproduction } = request;
  const names = variedNames(request);
  const pointAt = (spread: number, seed: number): Point | undefined => pointNear(scenario, names, held, spread, seed);
  const witness = pointAt(WITNESS_SPREAD, 0);
  if (!witness) return undefined;
  const derivation = derive({
    witness: witness.inputs,
    reproduction: witness.reproduction,
    ...replacementsOf(request),
  });
  if (writtenLength(inlineNames([derivation.r0])[0]) > LONGEST_FORMULA) throw new NoFormula(REASONS.tooLarge);
  const checked = holdsAt(derivation, { inputs: scenario, reproduction }) && verified(derivation, witness, pointAt);
  if (!checked) return undefined;
  const implicit = [...symbolsOf([checked.r0])].filter((name) => compartmentIndices(scenario.model).has(name));
  return { ...checked, held, implicit };
}

/** The constants that do not follow from others. */
function variedNames({ scenario: { model, system, overrides }, withControls }: FormulaRequest): string[] {
  const parameters = new Set(model.parameters.map(({ name }) => name));
  const independent = frozenInputsOf(system).filter(
    ({ name, formula }) =>
      parameters.has(name) &&
      (overrides.has(name) || [...symbolsOf([formula.expr])].every((each) => each === TIME_NAME)),
  );
  return [...independent, ...(withControls ? model.controls : [])].map(({ name }) => name);
}

/** Time, the controls and the initial values, each in terms of the parameters. */
function replacementsOf({ scenario, withControls }: FormulaRequest): Record<'fixed' | 'initial', Map<string, Expr>> {
  const { model, system, overrides, valueOf } = scenario;
  const fixed = new Map([...exponentsOfInfection(graphOf(scenario))].map((name) => [name, number(valueOf(name))]));
  const initial = new Map<string, Expr>();
  const replaced = new Set([TIME_NAME, ...(withControls ? [] : model.controls.map(({ name }) => name))]);
  for (const { name, formula } of frozenInputsOf(system)) {
    const target = compartmentIndices(model).has(name) ? initial : replaced.has(name) ? fixed : undefined;
    if (!target) continue;
    const [expr] = substitute(inlineNames([formula.expr]), new Map([...fixed, ...initial]));
    target.set(name, overrides.has(name) ? number(valueOf(name)) : expr);
  }
  return { fixed, initial };
}
