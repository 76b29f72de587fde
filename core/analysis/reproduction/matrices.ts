/** F and V: the derivatives of 𝓕 and 𝓥 by the infected compartments. */
import { memoised } from '../../collections';
import { sparseJacobian, type JacobianEntry } from '../../expression/differentiate';
import { compileKernel } from '../../kernel/kernel';
import type { Model } from '../../model/model';
import { freeze, layoutOf, type Inputs } from './frozen';
import { splitOf } from './split';

/** Row-major, over the infected compartments in the order of the split. */
export interface Matrices {
  size: number;
  F: Float64Array;
  V: Float64Array;
  /** Whether some entry was 0/0 and is given as a limit. One that has no limit is not finite. */
  isLimit: boolean;
}

/** Two amounts of infection, as shares of the population, small enough that a rate with a limit has reached it. */
const APPROACHES = [1e-30, 1e-60];
const SAME_LIMIT = 1e-6;

/** The entries that are not identically zero, at any state, with rates that vary in time as plain symbols. */
export const symbolicMatricesOf = memoised((model: Model): { F: JacobianEntry[]; V: JacobianEntry[] } => {
  const { infected, newInfections, transitions } = splitOf(model);
  const names = infected.map((i) => model.compartments[i].name);
  return {
    F: sparseJacobian(freeze(model, newInfections), names),
    V: sparseJacobian(freeze(model, transitions), names),
  };
});

const kernelOf = memoised((model: Model) => {
  const { F, V } = symbolicMatricesOf(model);
  const size = splitOf(model).infected.length;
  const positions = [F, V].flatMap((entries, half) =>
    entries.map(({ row, column }) => (half * size + row) * size + column),
  );
  return compileKernel(
    [...F, ...V].map(({ value }) => value),
    layoutOf(model),
    positions,
  );
});

/** F and V at a state without infection. */
export function matricesAt({ model, constants, start }: Inputs, state: Float64Array): Matrices {
  const { infected } = splitOf(model);
  const size = infected.length;
  const { prepare, run } = kernelOf(model);
  const prepared = prepare(constants);
  const evaluate = (x: Float64Array): Float64Array => {
    const out = new Float64Array(2 * size * size);
    run(prepared, start, x, out);
    return out;
  };
  const entries = evaluate(state);
  const isLimit = !entries.every(Number.isFinite);
  if (isLimit)
    infected.forEach((compartment, column) =>
      takeLimits(entries, size, column, (share) => evaluate(approach(state, compartment, share))),
    );
  return { size, F: entries.subarray(0, size * size), V: entries.subarray(size * size), isLimit };
}

/** A little infection in one compartment, and far less in any other that is empty. */
function approach(state: Float64Array, compartment: number, share: number): Float64Array {
  const scale = Math.max(...state) || 1;
  return state.map((value, i) => value || scale * (i === compartment ? share : share * share));
}

function takeLimits(entries: Float64Array, size: number, column: number, near: (share: number) => Float64Array): void {
  let values: Float64Array[] | undefined;
  for (let at = column; at < entries.length; at += size) {
    if (Number.isFinite(entries[at])) continue;
    values ??= APPROACHES.map(near);
    const [far, close] = values.map((each) => each[at]);
    if (Math.abs(close - far) <= SAME_LIMIT * Math.abs(far)) entries[at] = close;
    else if (Math.abs(close) < Math.abs(far)) entries[at] = 0;
  }
}
