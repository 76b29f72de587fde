/** The equations that decide the long run, compiled once for each pattern of zero and negative constants. */
import { memoised } from '../../collections';
import { longRunProblems as problems } from '../../diagnostics/catalogue/long-run';
import { diagnosticAt } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import { TIME_NAME, ZERO } from '../../expression/expression';
import { isJump } from '../../expression/operators';
import { dependentNodes, substitute, symbolsOf } from '../../expression/traverse';
import { compileJacobian, compileKernel, type Kernel } from '../../kernel/kernel';
import type { System } from '../../model/system';
import { balancesOf } from './balance';

export interface Structure {
  /** The compartments that some rate depends on. Vectors run over these, in this order. */
  members: number[];
  names: string[];
  /** The rest only add up what flows in: deaths, cumulative cases, the removed of a closed SIR. */
  sinks: number[];
  hasJumps: boolean;
  hasKinks: boolean;
  /** `flows` has all gains, then all losses, and `flowSlopes` is its Jacobian. */
  kernels: Record<'flows' | 'flowSlopes' | 'jacobian' | 'sinkRates', Kernel>;
}

const structuresOf = memoised<System, Map<string, Structure>>(() => new Map());

/** For all the given sets of constants at once. Throws a `ModelError` if a rate depends on time. */
export function structureOf(system: System, constants: readonly Float64Array[]): Structure {
  const zero = system.constants.filter((_, k) => constants.every((values) => values[k] === 0));
  const signed = system.constants.filter((_, k) => constants.some((values) => values[k] < 0));
  const key = `${zero.join()};${signed.join()}`;
  const structure = structuresOf(system).get(key) ?? build(system, zero, signed);
  structuresOf(system).set(key, structure);
  return structure;
}

function build(system: System, zero: string[], signed: string[]): Structure {
  const { model, states, constants } = system;
  const all = substitute(system.derivatives, new Map(zero.map((name) => [name, ZERO])));
  const used = symbolsOf(all);
  const indices = states.map((_, i) => i);
  const members = indices.filter((i) => used.has(states[i]));
  const sinks = indices.filter((i) => !used.has(states[i]));
  const forced = used.has(TIME_NAME) ? members.find((i) => symbolsOf([all[i]]).has(TIME_NAME)) : undefined;
  if (forced !== undefined) {
    const { range, name } = model.compartments[forced];
    throw new ModelError([diagnosticAt(model.text, range, problems.dependsOnTime(name))]);
  }
  const names = members.map((i) => states[i]);
  const rates = members.map((i) => all[i]);
  const balances = balancesOf(rates, names, new Set(signed));
  const flows = [0, 1].flatMap((side) => balances.map((balance) => balance[side]));
  const kinds = [...dependentNodes(rates, (name) => names.includes(name))].map(({ kind }) => kind);
  const layout = { constants, states: names };
  return {
    members,
    names,
    sinks,
    hasJumps: kinds.some(isJump),
    hasKinks: kinds.some((kind) => kind === 'min' || kind === 'max' || kind === 'abs'),
    kernels: {
      flows: compileKernel(flows, layout),
      flowSlopes: compileJacobian(flows, names, layout),
      jacobian: compileJacobian(rates, names, layout),
      sinkRates: compileKernel(
        sinks.map((i) => all[i]),
        layout,
      ),
    },
  };
}
