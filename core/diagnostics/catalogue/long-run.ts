import { formatNumber } from '../../text/format-number';
import { quotedList } from '../../text/list';
import { error, info, warning } from '../diagnostic';

export const longRunProblems = {
  dependsOnTime: (name: string) =>
    error(
      'depends-on-time',
      `The rate of "${name}" changes with time, so the model has no equilibria and no bifurcation diagram. Set what varies to a constant to see them.`,
    ),
  tooLarge: (analysis: 'Equilibria' | 'Bifurcations' | 'Bifurcations with delays' | 'Maps of R0', most: number) =>
    error(
      'limit',
      `${analysis} are found for models of at most ${most} compartments. Try one with fewer groups or stages.`,
    ),
  tooManyHistories: (most: number) =>
    error(
      'limit',
      `Stability with delays is found for at most about ${most} compartments that act on each other with a delay. Try a model with fewer groups or stages.`,
    ),
  inTransit: (names: readonly string[]) =>
    error(
      'unsupported-feature',
      `The total of ${quotedList(names)} is conserved only together with those who are on their way during a delay, and no compartment holds them. The equilibria then depend on the history. Add a compartment that gains the flow now and loses it after the delay.`,
    ),
  unresolvedRoots: () =>
    warning(
      'roots-unresolved',
      'A delay is so long beside the fastest rates that characteristic roots may be missing. A state without a root on the right is then "undetermined", and Hopf points may be missing.',
    ),
  incomplete: () =>
    warning(
      'search-incomplete',
      'There are too many combinations of empty compartments to search them all, so equilibria may be missing.',
    ),
  jumps: () =>
    info(
      'rates-jump',
      'Some rates jump with the state. A state that rests on a jump is not found, or not judged right.',
    ),
  startsOffTotal: (names: readonly string[], start: number, total: number) =>
    warning(
      'off-simplex',
      `The equations keep the total of ${quotedList(names)} at ${formatNumber(total)}, but it starts at ${formatNumber(start, 12)}, from where a run may drift away. Only states with a total of ${formatNumber(total)} are listed.`,
    ),
  beyondOne: (names: readonly string[]) =>
    warning(
      'off-simplex',
      `Some of these states have ${names.join(' + ')} > 1, which runs from below 1 do not seem to reach. If the model is in fractions, those states are not feasible.`,
    ),
  branchStopped: (parameter: string, value: number) =>
    warning(
      'branch-stopped',
      `A branch could not be followed past ${parameter} = ${formatNumber(value)}, so special points may be missing.`,
    ),
};
