/** The equations that decide the long run, compiled once for each pattern of zero and negative constants. */
import { memoised } from '../../collections';
import { longRunProblems as problems } from '../../diagnostics/catalogue/long-run';
import { diagnosticAt } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import { hasDelay } from '../../expression/delays';
import { TIME_NAME, ZERO } from '../../expression/expression';
import { isJump } from '../../expression/operators';
import { dependentNodes, fromAbove, substitute, symbolsOf } from '../../expression/traverse';
import { steadySystemOf } from '../../flows/steady-model';
import { compileJacobian, compileKernel, type Kernel } from '../../kernel/kernel';
import { requireCompartments, requireSupport } from '../../model/support';
import type { System } from '../../model/system';
import { balancesOf } from './balance';
import { cancellationsOf, withoutCancellation, type Cancellations } from './cancellation';
import { delayedSlopesOf, type DelayedSlopes } from './delayed-slopes';

export interface Structure {
  /** The compartments that some rate depends on. Vectors run over these, in this order. */
  members: number[];
  names: string[];
  /** The others only add up what flows in: deaths, cumulative cases, the removed of a closed SIR. */
  counters: number[];
  hasJumps: boolean;
  hasKinks: boolean;
  /** `flows` has all gains, then all losses, and `flowSlopes` is its Jacobian. */
  kernels: Record<'flows' | 'flowSlopes' | 'jacobian' | 'rates', Kernel>;
  /** With delays the kernels above are those of the steady model, and stability comes from these. */
  delayed?: DelayedSlopes;
}

const structuresOf = memoised<System, Map<string, Structure>>(() => new Map());

/** For all the given sets of constants at once. Throws a `ModelError` if a rate depends on time, or there are events. */
export function structureOf(given: System, constants: readonly Float64Array[]): Structure {
  requireCompartments(given.model);
  requireSupport(given.model, 'equilibria, bifurcation');
  const system = steadySystemOf(given, constants[0]);
  // A parameter that varies in time is no symbol of the rates, and its number here is only its value at the start.
  const held = symbolsOf(system.derivatives);
  const zero = system.constants.filter((name, k) => held.has(name) && constants.every((values) => values[k] === 0));
  const cancellations = cancellationsOf(system, constants[0]);
  const signed = system.constants.filter((_, k) => constants.some((values) => values[k] < 0));
  const key = `${zero.join()};${signed.join()};${[...cancellations.values()].map(({ key }) => key).join()}`;
  const structure = structuresOf(system).get(key) ?? build(system, given, zero, signed, cancellations);
  structuresOf(system).set(key, structure);
  return structure;
}

function build(
  system: System,
  given: System,
  zero: string[],
  signed: string[],
  cancellations: Cancellations,
): Structure {
  const { model, states, constants } = system;
  const zeros = new Map(zero.map((name) => [name, ZERO]));
  const all = substitute(system.derivatives, zeros);
  const used = symbolsOf(all);
  const indices = states.map((_, i) => i);
  const members = indices.filter((i) => used.has(states[i]));
  const counters = indices.filter((i) => !used.has(states[i]));
  const forced = used.has(TIME_NAME) ? members.find((i) => symbolsOf([all[i]]).has(TIME_NAME)) : undefined;
  if (forced !== undefined) {
    const { range, name } = model.compartments[forced];
    throw new ModelError([diagnosticAt(model.text, range, problems.dependsOnTime(name))]);
  }
  const names = members.map((i) => states[i]);
  const rates = members.map((i) => all[i]);
  const accurate = substitute(
    withoutCancellation(
      members.map((i) => system.derivatives[i]),
      cancellations,
    ),
    zeros,
  );
  const balances = balancesOf(accurate, names, new Set(signed));
  const flows = [0, 1].flatMap((side) => balances.map((balance) => balance[side]));
  const kinds = [...dependentNodes(rates, (name) => names.includes(name))].map(({ kind }) => kind);
  const layout = { constants, states: names };
  return {
    members,
    names,
    counters,
    hasJumps: kinds.some(isJump),
    hasKinks: kinds.some((kind) => kind === 'min' || kind === 'max' || kind === 'abs'),
    kernels: {
      flows: compileKernel(flows, layout),
      flowSlopes: compileJacobian(flows, names, layout),
      jacobian: compileJacobian(fromAbove(accurate, names), names, layout),
      rates: compileKernel(rates, layout),
    },
    delayed:
      given !== system && hasDelay(given.derivatives)
        ? delayedSlopesOf(given, system.model, members, zeros)
        : undefined,
  };
}
