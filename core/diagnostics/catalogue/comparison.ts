import { formatNumber } from '../../text/format-number';
import { error, info, warning, type Problem } from '../diagnostic';

type Span = Record<'start' | 'end', number>;
const spanOf = ({ start, end }: Span): string => `${formatNumber(start)} to ${formatNumber(end)}`;

export const comparisonProblems = {
  nothingToCompare: () =>
    error('nothing-to-compare', 'There is nothing to compare. Add "strategies", or "controls" that are free to vary.'),
  tooMany: (most: number) =>
    error(
      'limit',
      `With this many compartments and controls, at most ${most} strategies can be compared. Name no more under "strategies".`,
    ),
  tooManySubsets: (count: number, most: number) =>
    warning(
      'too-many-subsets',
      `With more than ${most} controls, not every subset is compared. Each of these ${count} is compared alone, and then all together. Name other combinations under "strategies".`,
    ),
  noBurden: () =>
    warning('no-burden', 'The burden is 0, so nothing can be averted. Give "costEffectiveness" a "burden".'),
  noCosts: () =>
    warning(
      'no-costs',
      'No control has a "cost", so every strategy is free. Terms of "objective" do not count as costs.',
    ),
  rateInBurden: (strategy: string, parameter: string) =>
    warning(
      'rate-in-burden',
      `Strategy "${strategy}" changes "${parameter}" in the equations, but the burden keeps the file's value of it. To count the change there too, make it a control that the strategy fixes.`,
    ),
  otherTimeSpan: () =>
    error(
      'other-time-span',
      'It changes the start or the end, so its totals cannot be compared with those of the baseline.',
    ),
  chosenTimeSpan: (own: Span, baseline: Span) =>
    warning(
      'other-time-span',
      `Its totals are over the period that was chosen, ${spanOf(own)}, and the baseline's are over ${spanOf(baseline)}. What it averts includes that difference.`,
    ),
  policyBreaks: (name: string, reached: number) =>
    error('infeasible', `It breaks the constraint "${name}", which reaches ${formatNumber(reached, 5)}.`),
  baselineBreaks: (name: string, reached: number) =>
    info(
      'baseline-infeasible',
      `The baseline breaks the constraint "${name}", which reaches ${formatNumber(reached, 5)}. It stays in the comparison as the reference.`,
    ),
  inStrategy: (strategy: string, { severity, code, message }: Problem): Problem => ({
    severity,
    code,
    message: `Strategy "${strategy}"${severity === 'error' ? ' is left out' : ''}: ${message}`,
  }),
};
