/** The matrices of y′ = A₀ y(t) + Σ Aₖ y(t − τₖ), a delayed model's linearisation at an equilibrium. */
import { withLags } from '../../expression/delays';
import { sparseJacobian } from '../../expression/differentiate';
import { evaluate } from '../../expression/evaluate';
import { symbol, ZERO, type Expr } from '../../expression/expression';
import { fromAbove, substitute } from '../../expression/traverse';
import { compileKernel } from '../../kernel/kernel';
import type { Model } from '../../model/model';
import type { System } from '../../model/system';
import type { LinearDelaySystem } from '../../numerics/characteristic-roots';
import type { Inputs } from '../reproduction/inputs';

export type DelayedSlopes = (inputs: Inputs, x: Float64Array) => LinearDelaySystem;

/** Over the compartments `members`. `steady` is the system's steady model, and `zeros` the constants that are 0. */
export function delayedSlopesOf(
  { derivatives, states, constants }: System,
  steady: Model,
  members: readonly number[],
  zeros: ReadonlyMap<string, Expr>,
): DelayedSlopes {
  const names = members.map((i) => states[i]);
  const size = names.length;
  const rates = substitute(
    members.map((i) => derivatives[i]),
    zeros,
  );
  const { exprs, lags } = withLags(rates, (name) => names.includes(name));
  const variables = [...names.map((name) => ({ name, of: name, tau: ZERO })), ...lags];
  const columns = variables.map(({ name }) => name);
  const places = variables.map(({ of }) => names.indexOf(of));
  const entries = sparseJacobian(fromAbove(exprs, columns), columns);
  // A compartment that is no member stands only in terms that cancel at rest.
  const atRest = new Map([
    ...states.flatMap((name) => (names.includes(name) ? [] : [[name, ZERO] as const])),
    ...lags.map(({ name, of }) => [name, symbol(of)] as const),
  ]);
  const slopes = entries.map(({ value }) => value);
  const kernel = compileKernel(substitute(slopes, atRest), { constants, states: names });

  return ({ constants: values, start, valueOf }, x) => {
    const out = new Float64Array(entries.length);
    kernel.run(kernel.prepare(values), start, x, out);
    const taus = variables.map(({ tau }) => evaluate(tau, valueOf));
    const delays = [...new Set([0, ...taus])].sort((a, b) => a - b);
    const matrices = delays.map(() => new Float64Array(size * size));
    entries.forEach(({ row, column }, k) => {
      matrices[delays.indexOf(taus[column])][row * size + places[column]] += out[k];
    });
    const exitRates = members.map((i) => steady.holders?.get(i)).map((rate) => rate && evaluate(rate, valueOf));
    return { size, delays, matrices, exitRates };
  };
}
