/** Claims on the endemic equilibria. Each must hold at every one, with the compartments at their levels there. */
import { memoised } from '../../collections';
import {
  atOneEndemic,
  claimProblems as problems,
  subjects,
  uncheckedReasons,
} from '../../diagnostics/catalogue/claims';
import { symbol, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { LIMITS } from '../../limits';
import { R0_NAME, type Claim } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { formatNumber } from '../../text/format-number';
import { listInWords } from '../../text/list';
import { diseaseFreeGuess, kindOf, longRunOf, refuseLarger } from '../equilibria/equilibria';
import { findEquilibria } from '../equilibria/search';
import { structureOf } from '../equilibria/structure';
import { VectorField } from '../equilibria/vector-field';
import { r0Value, reproductionOf } from '../reproduction/r0-value';
import { evaluatorOf } from './rounding';
import { isClose, ThresholdSamples } from './threshold-samples';
import { freeParameters, Samples, settingOf, unlessRefused, type Setting, type Variation } from './variations';
import { FEWEST_AGREEMENTS, type Objection, type Outcome } from './verdict';
import { agrees, rewritten, shownApart, writtenNumber } from './written-numbers';

/** The least relative error that is allowed for in a level, and in R0, which rests on the disease-free state. */
const LEAST_ERROR = { level: 1e-13, r0: 1e-10 };
/** Errors are only estimated. */
const SAFETY = 10;
/** Where cancellation leaves a relative error above this, agreement shows nothing. */
const TOO_NOISY = 1e-5;
/** Away from the file's values the search also starts from the equilibria that it found there, and needs fewer starts. */
const EFFORT = 0.3;
const MANY_COMPARTMENTS = 30;
const MAX_SHOWN_LEVELS = 4;

interface EndemicState {
  /** Without the counters. */
  levels: Map<string, number>;
  error: number;
}

interface Sample extends Setting {
  states: EndemicState[];
  isComplete: boolean;
}

function sampleOf(scenario: Scenario, variation: Variation, starts: Float64Array[], effort = 1): Sample {
  const field = new VectorField(structureOf(scenario.system, [scenario.constants]), scenario);
  const guesses = [...diseaseFreeGuess(field), ...starts.map((state) => field.restrict(state).map(Math.abs))];
  const { found, isComplete } = findEquilibria(
    field,
    guesses.filter((x) => x.every(Number.isFinite)),
    effort,
  );
  const states = found
    .filter(({ x }) => kindOf(field, x) === 'endemic')
    .map(({ x, error }) => ({ levels: new Map(field.structure.names.map((name, k) => [name, x[k]])), error }));
  return { scenario, variation, states, isComplete };
}

/** All claims of a model share these. Throws where the model has no equilibria, as when a rate varies in time. */
export class EndemicSamples extends Samples<Sample> {
  constructor(scenario: Scenario) {
    refuseLarger(scenario.model, 'Equilibria', LIMITS.equilibriaCompartments);
    super(sampleOf(scenario, new Map(), [longRunOf(scenario)]), scenario.initial.length > MANY_COMPARTMENTS);
  }

  variedNames(): string[] {
    const { scenario } = this.nominal;
    return unlessRefused(() => new ThresholdSamples(scenario).variedNames()) ?? freeParameters(scenario.model);
  }

  protected sampleOf(scenario: Scenario, variation: Variation): Sample | undefined {
    const starts = this.nominal.states.map(({ levels }) =>
      Float64Array.from(scenario.system.states, (name) => levels.get(name) ?? 0),
    );
    const sample = sampleOf(scenario, variation, starts, EFFORT);
    return sample.states.length > 0 ? sample : undefined;
  }
}

/** The claim at one equilibrium. */
interface Comparison {
  state: EndemicState;
  claimed: number;
  right: number;
  outcome: Outcome;
}

export function objectionToEndemic(claim: Claim, samples: EndemicSamples): Objection | undefined {
  const { nominal } = samples;
  const unchecked = (reason: string) => ({ problem: problems.unchecked(subjects.endemic(claim.name), reason) });
  if (nominal.states.length === 0) return unchecked(uncheckedReasons.noEndemic);
  const definition = nominal.scenario.model.definitions.find(({ name }) => name === claim.name);
  const sides = nominal.scenario.system.specialise([claim.is.expr, definition?.value.expr ?? symbol(claim.name)]);
  const used = symbolsOf(sides);
  const counter = nominal.scenario.system.states.find((name) => used.has(name) && !nominal.states[0].levels.has(name));
  if (counter !== undefined) return unchecked(uncheckedReasons.counter(counter));

  const compare = comparerOf(sides, nominal.scenario);
  const present = compare(nominal);
  const incomplete = nominal.isComplete ? undefined : unchecked(uncheckedReasons.incompleteSearch);
  const written = writtenNumber(claim.is);
  const text = rewritten(present[0].right, written?.digits);
  const correction = present.every(({ right }) => isClose(right, present[0].right))
    ? { kind: 'number' as const, text }
    : undefined;
  if (written) {
    const wrong = present.find(({ right }) => !agrees(written, right));
    if (!wrong) return incomplete;
    const right = rewritten(wrong.right, written.digits);
    return { problem: problems.wrongNumber(subjectAt(claim, nominal, wrong), claim.is.text.trim(), right), correction };
  }

  const described = (sample: Sample, wrong: Comparison) =>
    [subjectAt(claim, sample, wrong), ...shownApart(wrong.claimed, wrong.right)] as const;
  const wrong = present.find(({ outcome, claimed }) => outcome === 'differs' || !Number.isFinite(claimed));
  if (wrong) return { problem: problems.wrongValue(...described(nominal, wrong)), correction };

  const wrongIn = (sample: Sample) => compare(sample).filter(({ outcome }) => outcome === 'differs');
  const fails = (sample: Sample) => wrongIn(sample).length > 0;
  const failing = samples.others.find(fails);
  if (failing) {
    const sample = samples.simplest(failing, fails);
    const [subject, ...values] = described(sample, wrongIn(sample)[0]);
    return { problem: problems.wrongElsewhere(subject, settingOf(sample), ...values), correction };
  }
  const agreeing = samples.others.filter((sample) => compare(sample).every(({ outcome }) => outcome === 'agrees'));
  if (agreeing.length >= FEWEST_AGREEMENTS) return incomplete;
  return unchecked(uncheckedReasons[samples.others.length < FEWEST_AGREEMENTS ? 'fewEndemic' : 'undefinedAtSamples']);
}

const r0At = memoised(r0Value);

/** A formula such as Λ − μS magnifies the error in S, so the tolerance grows with the terms that cancel. */
function comparerOf(sides: Expr[], nominal: Scenario): (sample: Sample) => Comparison[] {
  const { constants, states } = nominal.system;
  const usesR0 = symbolsOf(sides).has(R0_NAME) && ![...constants, ...states].includes(R0_NAME);
  // Where there is no R0, this says why.
  if (usesR0) reproductionOf(nominal);
  const evaluators = sides.map(evaluatorOf);
  return ({ scenario, states: endemic }) =>
    endemic.map((state) => {
      const valueOf = (each: string) =>
        usesR0 && each === R0_NAME ? r0At(scenario) : (state.levels.get(each) ?? scenario.valueOf(each));
      const [{ value: claimed, scale }, { value: right, scale: own }] = evaluators.map((side) => side(valueOf));
      const noise = SAFETY * Math.max(state.error, LEAST_ERROR[usesR0 ? 'r0' : 'level']) * (scale + own);
      const isEqual = isClose(claimed, right) || Math.abs(claimed - right) <= noise;
      const isVague = !Number.isFinite(noise) || (isEqual && right !== 0 && noise > TOO_NOISY * Math.abs(right));
      return { state, claimed, right, outcome: isVague ? 'undefined' : isEqual ? 'agrees' : 'differs' };
    });
}

function subjectAt({ name }: Claim, { scenario, states }: Sample, { state: { levels } }: Comparison): string {
  if (states.length === 1) return subjects.endemic(name);
  const infected = scenario.model.compartments.filter((each) => each.infected && levels.has(each.name));
  const shown = infected.map((each) => `${each.name} = ${formatNumber(levels.get(each.name) ?? NaN)}`);
  return atOneEndemic(name, states.length, listInWords(shown, MAX_SHOWN_LEVELS));
}
