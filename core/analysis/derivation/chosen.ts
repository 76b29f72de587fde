/**
 * The derivative of J by a constant p of `choose`, along an optimum (Bryson and Ho, Applied Optimal Control, 1975,
 * sections 2.7 and 3.7). With φ for the terms at the end,
 *
 *   dJ/dp = ∫ ∂H/∂p dt + ∂φ/∂p + (H + ∂φ/∂t)(end)·d end/dp − H(start)·d start/dp + λ(start)·d x(start)/dp,
 *
 * and each switch at a time τ that p moves adds (H(τ⁻) − H(τ⁺))·dτ/dp. An event x⁺ = g adds the same, and
 * λ(τ⁺)·(∂g/∂p + ∂g/∂t·dτ/dp). A parameter that events set counts as a state.
 */
import { directionalDerivatives } from '../../expression/differentiate';
import { isZero, multiply, ONE, sum, symbol, TIME_NAME, ZERO, type Expr } from '../../expression/expression';
import { adjointName } from '../../expression/latex-names';
import { isJump } from '../../expression/operators';
import { dependentNodes, symbolsOf } from '../../expression/traverse';
import { switchedParameters } from '../../model/events';
import { formulasInForce, type Scenario } from '../../model/scenario';
import { END_KEY } from '../../model/values';
import { shiftsOf } from './shifts';
import type { Hamiltonian } from './hamiltonian';
import { constraintTerms } from './problem';

export interface Stationarity {
  /** ∂H/∂p, ∂φ/∂p, ∂φ/∂t and λ·dx/dp at the start. Each includes the parameters that follow p. */
  integrand: Expr;
  atEnd: Expr;
  endRate: Expr;
  atStart: Expr;
  /** The derivatives of the first and the last time. */
  start: Expr;
  end: Expr;
  movesSwitch: boolean;
  /** Whether p moves an event's time, its condition or its new values. */
  movesEvent: boolean;
  /** Whether p moves a bound, a rate limit, the steps of a held control or a threshold on the state. That adds terms. */
  movesLimit: boolean;
  /** Whether p moves a delay or a history, which adds terms too. */
  movesPast: boolean;
}

export function stationarityIn(hamiltonian: Hamiltonian, scenario: Scenario, chosen: string): Stationarity {
  const { problem, writer } = hamiltonian;
  const { model, controls, constraints } = problem;
  const shifts = shiftsOf(model);
  const slopes = new Map<string, Expr>([[chosen, ONE]]);
  const switched = switchedParameters(model);
  const constants = switched.includes(chosen) ? [] : [chosen];
  for (const { name, formula } of formulasInForce(scenario)) {
    if (problem.chosen.includes(name) || controls.some(({ control }) => control.name === name)) continue;
    const [slope] = directionalDerivatives([formula.expr], slopes);
    if (isZero(slope)) continue;
    slopes.set(name, slope);
    if (switched.includes(name)) continue;
    if (formula.dependence === 'constant' && scenario.system.constants.includes(name)) constants.push(name);
  }
  const slopeOf = (name: string): Expr => slopes.get(name) ?? ZERO;
  const total = (partial: (name: string) => Expr): Expr =>
    sum(constants.map((name) => multiply(slopeOf(name), partial(name))));
  const following = (exprs: Expr[]) => [...dependentNodes(exprs, (name) => constants.includes(name))];

  const terminal = [problem.terminal, ...constraintTerms(problem, ['final'])];
  const overTime = [problem.running, ...problem.derivatives, ...constraintTerms(problem, ['always', 'integral'])];
  const limits = [
    ...[...controls, ...constraints].flatMap(({ min, max }) => [min, max]),
    ...controls.flatMap(({ control: { hold, maxRate } }) => [hold?.expr, maxRate?.expr]),
  ].filter((limit) => limit !== undefined);
  const switches = following(overTime).filter(
    (node) => isJump(node.kind) || (node.kind === 'table' && node.table.interpolation === 'step'),
  );
  const variables = [...scenario.system.states, ...controls.map(({ control }) => control.name)];
  const onState = dependentNodes(switches, (name) => variables.includes(shifts.bare(name)));
  const lags = [...symbolsOf(overTime)].flatMap((name) => shifts.meaningOf(name) ?? []);
  const historyOf = (of: string): Expr =>
    (
      model.compartments.find(({ name }) => name === of)?.history ??
      model.controls.find(({ name }) => name === of)?.baseline
    )?.expr ?? symbol(of);
  const past = lags.flatMap(({ of, offset }) => [offset, historyOf(of)]);
  const ofEvents = problem.events.flatMap(({ event: { at, every }, when, jump }) =>
    [...jump.values(), ...at.map(({ expr }) => expr), every?.expr ?? [], when ?? []].flat(),
  );
  return {
    integrand: total((name) => writer.bracket(hamiltonian.slope(name))),
    atEnd: total((name) => hamiltonian.partial(terminal, name)),
    endRate: hamiltonian.partial(terminal, TIME_NAME),
    atStart: sum(
      [...scenario.system.states, ...switched].map((name) => multiply(slopeOf(name), symbol(adjointName(name)))),
    ),
    start: slopeOf(TIME_NAME),
    end: slopeOf(END_KEY),
    movesEvent: following(ofEvents).length > 0,
    movesSwitch: switches.some((node) => !onState.has(node)),
    movesPast: lags.length > 0 && (slopes.has(TIME_NAME) || [...symbolsOf(past)].some((name) => slopes.has(name))),
    movesLimit:
      following(limits).length > 0 ||
      switches.some((node) => onState.has(node)) ||
      (slopes.has(TIME_NAME) && controls.some(({ control }) => control.hold)),
  };
}
