/** Claims on R0, its sensitivity indices and the disease-free state. */
import { claimProblems as problems, subjects, uncheckedReasons } from '../../diagnostics/catalogue/claims';
import { EpisweepError } from '../../diagnostics/errors';
import { evaluate } from '../../expression/evaluate';
import type { Claim } from '../../model/model';
import { scenarioFor, type Scenario } from '../../model/scenario';
import { formatNumber } from '../../text/format-number';
import { Sampler } from '../derivation/sampler';
import { r0OfScenario } from '../reproduction/r0';
import type { R0Result } from '../results';
import { rightFormula } from './right-formula';
import { freeParameters, SPREAD, vary, type Variation } from './variations';
import { FEWEST_AGREEMENTS, type Objection } from './verdict';
import { agrees, rewritten, writtenNumber } from './written-number';

const SAMPLES = { near: 8, far: 24 };
/** R0 and the disease-free state are right to about 1e-10, and an index by differences to 1e-9. */
const TOLERANCE = 1e-7;
/** Enough to show a difference just above the tolerance. */
const MOST_SHOWN_DIGITS = 9;
const MOST_SHOWN_PARAMETERS = 4;

interface Sample {
  variation: Variation;
  scenario: Scenario;
  result: R0Result;
}

/** Keeps the samples, which all claims of a model share. Throws where the model has no R0. */
export class ThresholdClaims {
  private readonly nominal: Sample;
  private samples?: Sample[];

  constructor(private readonly scenario: Scenario) {
    this.nominal = { variation: new Map(), scenario, result: r0OfScenario(scenario) };
  }

  objectionTo(claim: Claim): Objection | undefined {
    const subject = subjects[claim.subject](claim.name);
    const right = rightValue(claim, this.nominal);
    if (right === null) return { problem: problems.unchecked(subject, uncheckedReasons.noIndex) };
    const written = writtenNumber(claim.is);
    if (!written) return this.objectionToFormula(claim, subject, right);
    if (agrees(written, right)) return undefined;
    const text = rewritten(right, written.digits);
    return { problem: problems.wrongNumber(subject, claim.is.text.trim(), text), correction: { kind: 'number', text } };
  }

  private objectionToFormula(claim: Claim, subject: string, right: number): Objection | undefined {
    const failsHere = verdictAt(claim, this.nominal) !== 'agrees';
    const verdicts = failsHere ? [] : this.sampled().map((sample) => verdictAt(claim, sample));
    if (!failsHere && !verdicts.includes('differs')) {
      const isEnough = verdicts.filter((verdict) => verdict === 'agrees').length >= FEWEST_AGREEMENTS;
      return isEnough ? undefined : { problem: problems.unchecked(subject, uncheckedReasons.undefinedAtSamples) };
    }
    const formula = rightFormula(claim, this.scenario);
    const correction: Objection['correction'] =
      formula === undefined ? { kind: 'number', text: rewritten(right) } : { kind: 'expression', text: formula };
    if (failsHere)
      return { problem: problems.wrongValue(subject, ...shownValues(claim, this.nominal), formula), correction };
    const sample = this.simplest(claim, this.sampled()[verdicts.indexOf('differs')]);
    return {
      problem: problems.wrongElsewhere(subject, settingOf(sample), ...shownValues(claim, sample), formula),
      correction,
    };
  }

  /** Puts back every parameter that the failure does not need, so that the message names the culprit. */
  private simplest(claim: Claim, failing: Sample): Sample {
    return [...failing.variation.keys()].reduce((simplest, name) => {
      const fewer = this.sampleAt(new Map([...simplest.variation].filter(([other]) => other !== name)));
      return fewer && verdictAt(claim, fewer) === 'differs' ? fewer : simplest;
    }, failing);
  }

  private sampled(): Sample[] {
    if (this.samples) return this.samples;
    const sampler = new Sampler(this.scenario);
    const draw = (names: string[], reach: keyof typeof SAMPLES) =>
      Array.from(
        { length: SAMPLES[reach] },
        () => this.sampleAt(vary(this.scenario, names, sampler, SPREAD[reach])) ?? [],
      ).flat();
    const names = freeParameters(this.scenario.model).filter((name) => !this.isHeadCount(name));
    this.samples = [...draw(names, 'near'), ...draw(names, 'far')];
    if (this.samples.length >= FEWEST_AGREEMENTS) return this.samples;
    // Births and deaths may balance only at the file's values: then the others are varied without them.
    const harmless = names.filter((name) => this.sampleAt(vary(this.scenario, [name], sampler, SPREAD.near)));
    return (this.samples = [...draw(harmless, 'near'), ...draw(harmless, 'far')]);
  }

  /** In a closed population, N = 1000 beside initial values that add up to 1000 is that total, not a free number. */
  private isHeadCount(name: string): boolean {
    const { valueOf, initial, system } = this.scenario;
    const value = valueOf(name);
    const levels = Object.values(this.nominal.result.diseaseFree);
    const total = initial.reduce((sum, level) => sum + level, 0);
    if (value < 1 || (value === 1 && !/^[Nn]/.test(name)) || ![total, ...levels].some((level) => isClose(level, value)))
      return false;
    const doubled = this.sampleAt(new Map(system.states.map((state, index) => [state, 2 * initial[index]])));
    const moved = this.sampleAt(new Map([[name, 2 * value]]));
    const changes = (sample?: Sample) =>
      Object.values(sample?.result.diseaseFree ?? {}).some((level, index) => !isClose(level, levels[index]));
    return changes(doubled) && !changes(moved);
  }

  /** Undefined where the values leave the model's regime, as when a population dies out: no formula is meant for that. */
  private sampleAt(variation: Variation): Sample | undefined {
    const { model, strategy, overrides } = this.scenario;
    try {
      const set = Object.fromEntries(
        [...overrides].map(([name, value]) => [name === 't' ? 'time.start' : name, value]),
      );
      const scenario = scenarioFor(model, strategy && { ...strategy, parameters: new Map() }, {
        ...set,
        ...Object.fromEntries(variation),
      });
      const result = r0OfScenario(scenario);
      return sameRegime(this.nominal.result, result) ? { variation, scenario, result } : undefined;
    } catch (error) {
      if (error instanceof EpisweepError) return undefined;
      throw error;
    }
  }
}

/** These leave R0 what a formula for the file's values would say. */
const HARMLESS_WARNINGS = ['outside-range', 'population-drifts'];

function sameRegime(nominal: R0Result, other: R0Result): boolean {
  const known = [...HARMLESS_WARNINGS, ...nominal.warnings.map(({ code }) => code)];
  const isNew = other.warnings.some(({ code, severity }) => severity !== 'info' && !known.includes(code));
  return (
    !isNew && Object.entries(nominal.diseaseFree).every(([name, level]) => level <= 0 || other.diseaseFree[name] > 0)
  );
}

function rightValue({ subject, name }: Claim, { result }: Sample): number | null {
  if (subject === 'r0') return result.r0;
  return subject === 'sensitivity' ? result.sensitivity[name] : result.diseaseFree[name];
}

/** Compartments in the formula stand for their disease-free values. */
const claimedValue = ({ is }: Claim, { scenario, result: { diseaseFree } }: Sample): number =>
  evaluate(is.expr, (name) => (Object.hasOwn(diseaseFree, name) ? diseaseFree[name] : scenario.valueOf(name)));

const isClose = (a: number, b: number, floor = 0): boolean =>
  Math.abs(a - b) <= TOLERANCE * Math.max(Math.abs(b), floor);

function verdictAt(claim: Claim, sample: Sample): 'agrees' | 'differs' | 'undefined' {
  const [claimed, right] = [claimedValue(claim, sample), rightValue(claim, sample)];
  if (right === null || !Number.isFinite(claimed)) return 'undefined';
  const largest = Object.values(sample.result.diseaseFree).reduce((most, level) => Math.max(most, level), 0);
  const floor = claim.subject === 'r0' ? 0 : claim.subject === 'sensitivity' ? 0.1 : TOLERANCE * largest;
  return isClose(claimed, right, floor) ? 'agrees' : 'differs';
}

/** The claimed and the right value, with enough digits to tell them apart. */
function shownValues(claim: Claim, sample: Sample): [string, string] {
  const values = [claimedValue(claim, sample), rightValue(claim, sample) ?? NaN];
  let digits = 6;
  while (digits < MOST_SHOWN_DIGITS && formatNumber(values[0], digits) === formatNumber(values[1], digits)) digits++;
  return [formatNumber(values[0], digits), formatNumber(values[1], digits)];
}

function settingOf({ variation }: Sample): string {
  const settings = [...variation].map(([name, value]) => `${name} = ${value}`);
  const rest = settings.length - MOST_SHOWN_PARAMETERS;
  return settings.slice(0, MOST_SHOWN_PARAMETERS).join(', ') + (rest > 0 ? ` and ${rest} more changes` : '');
}
