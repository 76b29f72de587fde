import { LIMITS } from '../../limits';
import type { IntegrationOutcome } from '../../numerics/ode';
import { formatCount, formatNumber } from '../../text/format-number';
import { quotedList, shortened } from '../../text/list';
import { error, info, warning, type Problem } from '../diagnostic';
import type { Quoted } from './modelling';

/** Enough digits to tell the days of a calendar year apart. */
const TIME_DIGITS = 7;
const MOST_NAMES = 6;
const LONGEST_TERM = 60;

const at = (time: number): string => `t = ${formatNumber(time, TIME_DIGITS)}`;

const list = (names: readonly string[]): string => quotedList(names, MOST_NAMES);

export const dynamicsProblems = {
  /** Without a name, the fault lies in something integrated beside the compartments, such as a cost. */
  integrationFailed(outcome: IntegrationOutcome, name: string | undefined, time: number): Problem {
    const subject = name === undefined ? 'An integral along the run' : `"${name}"`;
    switch (outcome) {
      case 'blow-up':
        return error('blow-up', `${subject} grows without bound near ${at(time)}. Check the signs in its equation.`);
      case 'not-a-number':
        return error(
          'not-a-number',
          `${subject} has an undefined rate of change at ${at(time)}. Look for a division by zero, or a root or logarithm of a negative number.`,
        );
      case 'step-too-small':
        return error(
          'step-too-small',
          `${subject} changes too abruptly to follow at ${at(time)}. Look for a division by something that reaches zero.`,
        );
      case 'chattering':
        return error(
          'chattering',
          `${subject} is caught on a jump in its rate at ${at(time)}. Replace the jump by a steep curve, such as tanh.`,
        );
      default:
        return error(
          'too-many-steps',
          `${subject} needs too many steps: the run stopped at ${at(time)}. Shorten the run, or check the units of the fastest rates.`,
        );
    }
  },
  tooManyBreakpoints: () =>
    error(
      'too-many-breakpoints',
      `The rates switch more than ${formatCount(LIMITS.breakpoints)} times during the run. Shorten it.`,
    ),
  parametersLeftOut: (count: number, times: number) =>
    info(
      'limit',
      `The result leaves out the ${formatCount(count)} parameters that vary in time: at ${formatCount(times)} times they have more than ${formatCount(LIMITS.parameterValues)} values. Ask for fewer rows with "every".`,
    ),
  goesNegative: (name: string, time: number, lowest: number) =>
    warning(
      'goes-negative',
      `"${name}" falls below zero at t = ${formatNumber(time, 5)}, down to ${formatNumber(lowest)}. Something leaves it even when it is empty.`,
    ),
};

export const reproductionProblems = {
  noInfected: () =>
    error('no-infected', 'R0 needs to know which compartments are infected. Mark each with "infected": true.'),
  noDiseaseFreeState: (names: readonly string[]) =>
    error(
      'no-disease-free-state',
      `There is no disease-free state, so no R0: without infection, ${list(names)} would never settle. Give "diseaseFree" values to take R0 at a state of your choice.`,
    ),
  undefinedAtDiseaseFree: (name: string) =>
    error(
      'r0-undefined',
      `R0 is undefined: the rate of change of "${name}" has no finite slope at the disease-free state. Look for a power of an infected compartment below 1, or a division by zero.`,
    ),
  noExit: (names: readonly string[]) =>
    error(
      'r0-unbounded',
      `R0 is unbounded: infection never leaves ${list(names)}, so V has no inverse. Add recovery or death, or check that no rate is 0. If one net rate holds both infection and recovery, give "newInfections".`,
    ),

  noNewInfections: (hasReservoir: boolean) =>
    warning(
      'no-new-infections',
      `No term was found to be a new infection, so R0 is 0. ${hasReservoir ? 'What enters a reservoir never is one. ' : ''}Mark every compartment that carries infection with "infected": true, or give "newInfections".`,
    ),
  importation: (name: string) =>
    warning(
      'r0-importation',
      `"${name}" changes even when nobody is infected, so the model has no true disease-free state. R0 leaves that inflow out, and R0 < 1 does not end the infection.`,
    ),
  hiddenInfected: (source: string, target: string) =>
    warning(
      'r0-hidden-infected',
      `"${source}" is filled by infection and feeds "${target}", but is not marked as infected. R0 misses that route and is no threshold. Mark it with "infected": true.`,
    ),
  negativeInfections: (row: string, column: string) =>
    warning(
      'r0-conditions',
      `The next-generation theorem does not apply: "${column}" makes new infections in "${row}" negative. R0 may be no threshold.`,
    ),
  negativeTransfer: (row: string, column: string) =>
    warning(
      'r0-conditions',
      `The next-generation theorem does not apply: "${column}" drains "${row}" even when that is empty. R0 may be no threshold.`,
    ),
  growingWithoutInfection: (names: readonly string[]) =>
    warning(
      'r0-conditions',
      `The next-generation theorem does not apply: ${list(names)} would multiply even without the terms counted as new infections. So the infection persists, whatever R0 is.`,
    ),
  unstable: (absent: readonly string[]) =>
    warning(
      'r0-conditions',
      `The next-generation theorem does not apply: the disease-free state is unstable even without infection${absent.length > 0 ? `, since ${list(absent)} could invade it` : ''}. R0 may be no threshold.`,
    ),
  oscillating: () =>
    warning(
      'r0-conditions',
      'A delay makes the disease-free state unstable, by oscillations that R0 does not tell of. R0 is that of the state at rest, and may be no threshold.',
    ),
  uncheckedDelays: (reason = '') =>
    warning(
      'r0-conditions',
      `R0 is a threshold only if the delays leave the disease-free state at rest, which could not be checked. ${reason}`.trim(),
    ),
  driftingWithDelays: () =>
    warning(
      'r0-conditions',
      'R0 takes the population to be as large before a delay as after it. This one grows or shrinks, so R0 may be no threshold.',
    ),
  negativeDiseaseFree: (name: string, value: number) =>
    warning(
      'r0-conditions',
      `"${name}" is ${formatNumber(value)} in the disease-free state, so R0 has no meaning for a real population.`,
    ),
  notSteady: (names: readonly string[]) =>
    warning(
      'disease-free-not-steady',
      `With the "diseaseFree" values given, ${list(names)} would still change. R0 holds for that moment, and is no threshold for the long run.`,
    ),
  infectedNotZero: (name: string) =>
    warning(
      'disease-free-not-steady',
      `"${name}" is infected, so it is 0 in the disease-free state. Its "diseaseFree" value is not used.`,
    ),
  drifting: () =>
    warning(
      'population-drifts',
      'Without infection the population grows or shrinks for ever, so there is no disease-free state. R0 does not depend on its size, and is taken at the proportions that it settles to. It tells whether the number infected grows, not their share.',
    ),
  extinct: (names: readonly string[]) =>
    warning(
      'population-dies-out',
      `Without infection ${list(names)} would die out, and R0 is taken at that empty state. Give "diseaseFree" values to take it at a living population.`,
    ),

  emptied: (names: readonly string[]) =>
    info(
      'susceptibles-run-out',
      `Without infection nobody is left in ${list(names)} in the long run, and R0 is taken there. Give "diseaseFree" values to take it at the start instead.`,
    ),
  emptiedAfterOutbreak: (names: readonly string[], atStart: number) =>
    warning(
      'susceptibles-run-out',
      `R0 is below 1 only because, without infection, nobody is left in ${list(names)} in the long run. At the start it is ${formatNumber(atStart)}, so an outbreak can grow. Give "diseaseFree" values to take R0 there.`,
    ),
  unsettled: (names: readonly string[]) =>
    info(
      'never-settles',
      `R0 does not depend on ${list(names)}, which would never settle. The disease-free state shows where each starts.`,
    ),
  timeDependent: (time: number) =>
    info(
      'r0-at-start',
      `Some rates vary in time. R0 takes them at the start, ${at(time)}, and is not the threshold of the varying model.`,
    ),
  /** With the titles of the quick fixes that state either reading. */
  openSplit(gains: readonly Quoted[], isCounted: boolean, otherR0: number, reservoirs?: readonly string[]) {
    const [{ compartment, term }, ...others] = gains;
    const gain = `${shortened(term, LONGEST_TERM)} into "${compartment}"`;
    const subject = others.length > 0 ? `${gain} and ${others.length} more like it` : gain;
    const [assumed, other] = isCounted ? ['new infection', 'a transition'] : ['a transition', 'new infection'];
    const value = formatNumber(otherR0);
    const marking = reservoirs && `${list(reservoirs)} as ${reservoirs.length > 1 ? 'reservoirs' : 'a reservoir'}`;
    const remedy = reservoirs
      ? `If ${list(reservoirs)} ${reservoirs.length > 1 ? 'hold' : 'holds'} the pathogen, say "reservoir": true; else give "newInfections".`
      : 'State either with "newInfections".';
    return {
      problem: info(
        'r0-split',
        `R0 counts ${subject} as ${assumed}, which the equations leave open. As ${other}, R0 is ${value}. ${remedy}`,
      ),
      mark: marking && `Mark ${marking} (R0 = ${value})`,
      change: `Count ${subject} as ${other} (R0 = ${value})`,
      keep: `Count ${subject} as ${assumed}, as now`,
    };
  },
  notSmooth: () =>
    info(
      'r0-limit',
      'Some rates are 0/0 at the disease-free state. F and V hold their limits as each infected compartment alone approaches 0.',
    ),
  tied: () =>
    info(
      'r0-tied',
      'Several strains or groups share the largest reproduction number. A parameter that favours one of them has no sensitivity index.',
    ),
  balanced: (names: readonly string[]) =>
    info(
      'r0-balanced',
      `The population is steady only for these very values of ${list(names)}. Their sensitivity indices hold its size fixed.`,
    ),
};
