/** R0 and the long run of a model that changes with time. */
import { formatNumber } from '../../text/format-number';
import { quotedList } from '../../text/list';
import { error, info, warning } from '../diagnostic';
import { HOLD } from './events';

const shown = (time: number): string => formatNumber(time, 7);
const list = (names: readonly string[]): string => quotedList(names, 6);

export const seasonProblems = {
  held: (time: number, varying: readonly string[], switched: readonly string[], jumping: readonly string[]) =>
    info(
      'held-at',
      [
        `The rates are held at their values at t = ${shown(time)}${varying.length > 0 ? `, with ${list(varying)}` : ''}.`,
        switched.length > 0 &&
          `What events have made of ${list(switched)} by then is included. As names to vary, they mean the values at the start, which an event may overwrite.`,
        jumping.length > 0 && `The jumps of compartments in ${list(jumping)} are not part of it.`,
        'This describes that moment, and not the changing model.',
      ]
        .filter(Boolean)
        .join(' '),
    ),
  setByRun: (name: string, state: string) =>
    error(
      'unsupported-feature',
      `An event sets "${name}" from "${state}", so its value depends on the run. This analysis needs rates that are known in advance.`,
    ),
  beforeEvents: (names: readonly string[]) =>
    info('r0-before-events', `R0 is that before any event on a condition fires: it leaves out ${list(names)}.`),
  atStart: () => info('r0-at-start', 'This is R0 at the start. Events at times change the model later.'),
  noPeriod: (time: number) =>
    warning(
      'r0-at-start',
      `Some rates look periodic, but R0 takes them at the start, t = ${shown(time)}, and is no threshold. Give "time" a "period" for the periodic R0.`,
    ),
  periodic: (period: number, averaged: number | null) =>
    info(
      'r0-periodic',
      `This is the periodic R0, for the period ${shown(period)}. The disease-free state, F, V and K are means over a period${averaged === null ? '' : `, and by themselves give ${formatNumber(averaged, 6)}`}.`,
    ),
  importing: (event: string, name: string) =>
    warning(
      'r0-importation',
      `"${event}" adds to "${name}" even when nobody is infected. R0 leaves that out, and R0 < 1 does not end the infection.`,
    ),
  negative: () =>
    warning(
      'r0-conditions',
      'A compartment or a rate of infection is negative in part of the period, so R0 may be no threshold.',
    ),
  oneOff: (names: readonly string[]) =>
    warning('r0-events-left-out', `The periodic R0 leaves out ${list(names)}: only events with "every" repeat.`),
  endless: (names: readonly string[]) =>
    info('r0-events-left-out', `The periodic R0 takes ${list(names)} to go on for ever, and not to end at "until".`),
  ratesDiffer: (period: number, time: number, later: number) =>
    error(
      'not-periodic',
      `The model does not have the period ${shown(period)}: its rates differ between t = ${shown(time)} and t = ${shown(later)}. Correct the period. ${HOLD}`,
    ),
  intervalDiffers: (name: string, every: number, period: number) =>
    error(
      'not-periodic',
      `"${name}" repeats every ${shown(every)}, which does not divide the period ${shown(period)}. Make the period a multiple of it. ${HOLD}`,
    ),
  tooManyPulses: (name: string, limit: number) =>
    error('limit', `"${name}" is due more than ${limit} times in a period. Write what happens so often as a flow.`),
  parameterDrifts: (name: string, period: number) =>
    error(
      'not-periodic',
      `Events do not bring "${name}" back to the same value after each period of ${shown(period)}. Correct the period. ${HOLD}`,
    ),
  withDelays: () =>
    error('unsupported-feature', `The periodic R0 cannot take delays. Write the delay as a chain of stages. ${HOLD}`),
  noCycle: (names: readonly string[]) =>
    error(
      'no-disease-free-state',
      `There is no periodic disease-free solution, so no R0: without infection, ${list(names)} would not settle into a cycle of the period.`,
    ),
  notFollowed: () =>
    error(
      'r0-undefined',
      'The periodic R0 was not found: F and V could not be followed through a period. Look for a rate that is 0/0 or has no finite slope without infection, or for very many switches.',
    ),
  unbounded: () =>
    error('r0-unbounded', 'R0 is unbounded: infection persists from period to period even without new infections.'),
};
