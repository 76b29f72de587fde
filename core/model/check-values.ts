import { modelProblems as problems } from '../diagnostics/catalogue/model';
import type { Finding } from '../diagnostics/diagnostic';
import { evaluate, type Valuation } from '../expression/evaluate';
import { TIME_NAME } from '../expression/expression';
import { FAULTY } from '../expression/lower';
import { postOrder, symbolsOf } from '../expression/traverse';
import { LIMITS } from '../limits';
import { checkEvents } from './check-events';
import { checkHistories } from './check-histories';
import { checkSwitches } from './check-switches';
import { checkUnits } from './check-units';
import { formulasBesideRates } from './events';
import { changesIn } from './flow-parts';
import { isOpenBound, type Control, type Declared, type Formula, type Model } from './model';
import { END_KEY, evaluateInputs, inputsOf, withStrategyParameters, type Input } from './values';
import { mayBeInZeroTerms } from './zeros';

/** Errors that appear only when the values are computed, in the file and under each strategy. */
export function checkFileValues(model: Model): Finding[] {
  const inputs = inputsOf(model);
  const valueOf = evaluateInputs(inputs, new Map());
  const findings = [
    ...checkValues(model, inputs, valueOf),
    ...checkParameterRanges(model, valueOf),
    ...checkSwitches(model, valueOf),
    ...checkHistories(model, valueOf),
    ...checkUnits(model),
    ...checkChosenAreUsed(model),
  ];
  for (const strategy of model.strategies) {
    const changed = withStrategyParameters(model, new Map(), strategy);
    for (const [name, formula] of strategy.parameters) {
      findings.push(...checkFinite(`"${name}"`, formula, changed.get(name) ?? NaN, valueOf));
    }
  }
  return findings;
}

/** Faults that would spoil a run with these values. */
export function checkValues(model: Model, inputs: readonly Input[], valueOf: Valuation): Finding[] {
  const findings: Finding[] = [];
  for (const { name, formula } of inputs) {
    const value = valueOf(name);
    if (!Number.isFinite(value)) findings.push(...checkFinite(describeInput(name), formula, value, valueOf));
  }
  const [start, end] = [valueOf(TIME_NAME), valueOf(END_KEY)];
  if (end <= start) findings.push({ range: model.time.end.range, problem: problems.emptyTimeSpan(start, end) });
  for (const { name, initial } of model.compartments) {
    if (valueOf(name) < 0)
      findings.push({ range: initial.range, problem: problems.negativeInitial(name, valueOf(name)) });
  }
  for (const [name, change] of changesIn(model))
    findings.push(...checkFinite(`The change of "${name}"`, change, evaluate(change.expr, valueOf), valueOf));
  findings.push(...checkEvents(model, valueOf));
  for (const bounded of [...model.controls, ...model.constraints]) findings.push(...checkBounds(bounded, valueOf));
  for (const control of model.controls) {
    findings.push(...checkPace(control, end - start, valueOf), ...checkHoldFits(control, end - start, valueOf));
  }
  return findings;
}

/** A hold as long as the run is the way to ask for one level, and end − start may be rounded below it. */
const SPAN_ROUNDING = 1e-9;

function checkHoldFits({ name, hold }: Control, span: number, valueOf: Valuation): Finding[] {
  if (!hold || span <= 0) return [];
  const value = evaluate(hold.expr, valueOf);
  const isLong = Number.isFinite(value) && value > span * (1 + SPAN_ROUNDING);
  return isLong ? [{ range: hold.range, problem: problems.longHold(name, value, span) }] : [];
}

function checkChosenAreUsed(model: Model): Finding[] {
  const { time, objective, compartments, controls, constraints, parameters, strategies } = model;
  const chosen = new Set([model, ...strategies].flatMap(({ choose }) => choose));
  if (chosen.size === 0) return [];
  const formulas = [
    ...[time.start, time.end, objective.running, objective.terminal, objective.peak],
    ...compartments.map(({ initial }) => initial),
    ...formulasBesideRates(model),
    ...controls.flatMap(({ min, max, baseline, cost, hold, maxRate }) => [min, max, baseline, cost, hold, maxRate]),
    ...constraints.flatMap(({ value, min, max }) => [value, min, max]),
    ...strategies.flatMap((each) => [...each.fixed.values(), ...each.parameters.values()]),
  ];
  const exprs = [...compartments.map(({ derivative }) => derivative), ...formulas.flatMap((each) => each?.expr ?? [])];
  const values = new Map(parameters.map(({ name, value }) => [name, value.expr]));
  // A formula with an error may be the one that uses the constant.
  if (postOrder([...exprs, ...values.values()]).includes(FAULTY)) return [];
  const used = new Set(symbolsOf(exprs));
  // The loop also visits the names that it adds.
  for (const name of used) {
    const value = values.get(name);
    if (value) for (const each of symbolsOf([value])) used.add(each);
  }
  return parameters
    .filter(({ name }) => chosen.has(name) && !used.has(name) && !mayBeInZeroTerms(model, name))
    .map(({ name, range }) => ({ range, problem: problems.chosenUnused(name) }));
}

export function checkPace({ name, hold, maxRate }: Control, span: number, valueOf: Valuation): Finding[] {
  const findings: Finding[] = [];
  if (hold) {
    const value = evaluate(hold.expr, valueOf);
    if (value <= 0 || span / value > LIMITS.heldSteps)
      findings.push({ range: hold.range, problem: problems.invalidHold(name, value, LIMITS.heldSteps) });
    else findings.push(...checkFinite(`The hold of "${name}"`, hold, value, valueOf));
  }
  if (maxRate) {
    const value = evaluate(maxRate.expr, valueOf);
    if (value < 0) findings.push({ range: maxRate.range, problem: problems.negativeRate(name, value) });
    else findings.push(...checkFinite(`The maxRate of "${name}"`, maxRate, value, valueOf));
  }
  return findings;
}

function describeInput(name: string): string {
  if (name === TIME_NAME) return 'The start time';
  return name === END_KEY ? 'The end time' : `"${name}"`;
}

function checkParameterRanges({ parameters }: Model, valueOf: Valuation): Finding[] {
  return parameters.flatMap((parameter) => {
    const { name, min, max } = parameter;
    const faults = checkBounds(parameter, valueOf);
    const value = valueOf(name);
    const outside = (min && value < evaluate(min.expr, valueOf)) || (max && value > evaluate(max.expr, valueOf));
    if (faults.length > 0 || !outside) return faults;
    return [{ range: parameter.value.range, problem: problems.outsideRange(name, value) }];
  });
}

const isNull = ({ expr, text }: Formula): boolean => text === 'null' && isOpenBound(expr);

function checkBounds({ name, min, max }: Declared & { min?: Formula; max?: Formula }, valueOf: Valuation): Finding[] {
  const low = min ? evaluate(min.expr, valueOf) : -Infinity;
  const high = max ? evaluate(max.expr, valueOf) : Infinity;
  const faults = [
    ...(min && !isNull(min) ? checkFinite(`The min of "${name}"`, min, low, valueOf) : []),
    ...(max && max !== min && !isNull(max) ? checkFinite(`The max of "${name}"`, max, high, valueOf) : []),
  ];
  if (faults.length > 0 || !min || !max || !(low > high)) return faults;
  return [{ range: (min.text ? min : max).range, problem: problems.minAboveMax(name, low, high) }];
}

/** Reports a non-finite value only where it arises, and not in the formulas that use it. */
function checkFinite(what: string, { expr, range }: Formula, value: number, valueOf: Valuation): Finding[] {
  if (Number.isFinite(value)) return [];
  const inherited = postOrder([expr]).some(
    (node) => node === FAULTY || (node.kind === 'symbol' && !Number.isFinite(valueOf(node.name))),
  );
  return inherited ? [] : [{ range, problem: problems.notFinite(what, value) }];
}
