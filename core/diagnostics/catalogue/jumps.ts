/** What can go wrong within a stochastic run. */
import { LIMITS } from '../../limits';
import { formatCount, formatNumber } from '../../text/format-number';
import { error } from '../diagnostic';

const inRun = (time: number): string => `at t = ${formatNumber(time, 7)} in a stochastic run`;

export const jumpProblems = {
  negativeRate: (reaction: string, rate: number, time: number) =>
    error(
      'invalid-rate',
      `The rate of ${reaction} is ${formatNumber(rate)} ${inRun(time)}, and cannot be negative. Write each direction as a flow of its own, or write max(0, ...) if the flow should stop.`,
    ),
  undefinedRate: (reaction: string, rate: number, time: number) =>
    error(
      'invalid-rate',
      `The rate of ${reaction} is ${Number.isNaN(rate) ? 'not a number' : 'infinite'} ${inRun(time)}. Counts can reach 0, so guard each division, root and logarithm, as in if(N > 0, I/N, 0).`,
    ),
  overdrawn: (reaction: string, name: string, taken: number, time: number) =>
    error(
      'negative-count',
      `The reaction "${reaction}" would take "${name}" below 0 ${inRun(time)}. Its rate must be 0 when there are too few: write if(${name} >= ${formatNumber(taken, 10)}, ..., 0).`,
    ),
  negativeJump: (event: string, name: string, value: number, time: number) =>
    error(
      'negative-count',
      `"${event}" sets "${name}" to ${formatNumber(value)} ${inRun(time)}. Take no more than there are, as in "${name} - min(${name}, 100)".`,
    ),
  switchedChange: (reaction: string, parameter: string) =>
    error(
      'unsupported-feature',
      `The "changes" of ${reaction} use "${parameter}", which an event sets. In stochastic runs they must stay the same. Write a flow for each size, and let the event switch their rates.`,
    ),
  endlessRun: (name: string, value: number, time: number) =>
    error(
      'limit',
      `After ${formatCount(LIMITS.stochasticSteps)} steps, "${name}" is ${formatNumber(value)} ${inRun(time)}. If it grows without bound, limit its growth or end the run sooner. For large counts, use the method "tau" (tau-leaping).`,
    ),
};
