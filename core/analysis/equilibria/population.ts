/** The total of each population, and its feasible region. */
import { memoised } from '../../collections';
import { bindKernel, compileKernel } from '../../kernel/kernel';
import type { Scenario } from '../../model/scenario';
import type { System } from '../../model/system';
import { createRandom } from '../../numerics/sampling';
import { transferGroupsOf } from '../reproduction/rate-terms';
import type { Population } from './result';

const SAMPLES = 24;
/** A sum below this share of its terms is zero. */
const CANCELLED = 1e-11;
/** A bound is sought between these multiples of the initial total. */
const REACH = 2 ** 40;

const ratesOf = memoised((system: System) => compileKernel(system.derivatives, system));

export function populationsOf(scenario: Scenario, counters: readonly number[]): Population[] {
  return transferGroupsOf(scenario.model).flatMap((members) => {
    const living = members.filter((i) => !counters.includes(i));
    if (living.length === 0) return [];
    const whole = describe(scenario, members);
    return whole.kind === 'constant' ? whole : describe(scenario, living);
  });
}

function describe({ system, constants, initial, start }: Scenario, members: number[]): Population {
  const rates = bindKernel(ratesOf(system), constants);
  const total = members.reduce((sum, i) => sum + initial[i], 0);
  const about = { compartments: members.map((i) => system.states[i]), initial: total };
  const size = total || 1;
  const random = createRandom(1);
  const mixtures = Array.from({ length: SAMPLES }, () => members.map(() => 0.01 + random() ** 2));
  const corners = members.map((i) => members.map((j) => Number(i === j)));
  const growth = (level: number, shares: number[], others = 1) => {
    const [x, out] = [initial.map((value) => (value || size) * others), initial.slice()];
    const whole = shares.reduce((sum, share) => sum + share);
    members.forEach((i, k) => (x[i] = (level * shares[k]) / whole));
    rates(start, x, out);
    const net = members.reduce((sum, i) => sum + out[i], 0);
    const noise = CANCELLED * members.reduce((sum, i) => sum + Math.abs(out[i]), 0);
    return { net: Math.abs(net) <= noise ? 0 : net, noise, x };
  };
  const samples = mixtures.map((shares, k) => growth(size * 4 ** ((k % 7) - 3), shares, 1 + k));
  if (samples.every(({ net }) => net === 0)) return { ...about, kind: 'constant', bound: total };

  const inflow = 2 * growth(size, corners[0]).net - growth(2 * size, corners[0]).net;
  const exits = corners.map((corner) => (inflow - growth(size, corner).net) / size);
  const isLinear = samples.every(({ net, noise, x }) => {
    const outflow = members.reduce((sum, i, k) => sum + exits[k] * x[i], 0);
    return Math.abs(inflow - outflow - net) <= noise + 1e-9 * (Math.abs(outflow) + Math.abs(inflow));
  });
  const exitRate = Math.min(...exits);
  if (isLinear && exitRate > CANCELLED * Math.max(...exits))
    return { ...about, kind: 'linear', bound: Math.max(inflow, 0) / exitRate, inflow, exitRate };

  const canGrow = (level: number) =>
    [...corners, ...mixtures].some((shares) => [1, REACH].some((others) => !(growth(level, shares, others).net <= 0)));
  let high = size * REACH;
  if (canGrow(high)) return { ...about, kind: 'unknown', bound: null };
  while (high > size / REACH && !canGrow(high / 2)) high /= 2;
  if (high <= size / REACH) return { ...about, kind: 'sampled', bound: total };
  for (let step = high / 4; step > 1e-9 * high; step /= 2) if (!canGrow(high - step)) high -= step;
  return { ...about, kind: 'sampled', bound: high };
}
