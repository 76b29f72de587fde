import { formatPercent } from '../../text/format-number';
import { quoted, quotedList } from '../../text/list';
import { info, warning } from '../diagnostic';

/** A term of a compartment's derivative, without its sign. */
export interface Quoted {
  compartment: string;
  term: string;
}

const MISMATCH = 'mismatched-transfer';

export const modellingProblems = {
  nearMiss: (loss: Quoted, gain: Quoted) =>
    warning(
      MISMATCH,
      `"${gain.compartment}" gains ${gain.term}, but "${loss.compartment}" loses ${loss.term}. ` +
        'If these are one flow, make them the same.',
    ),
  unevenFractions: (loss: Quoted, receivers: readonly string[], fraction: number) =>
    warning(
      MISMATCH,
      `"${loss.compartment}" loses ${loss.term}, but ${formatPercent(fraction)} of that arrives in ` +
        `${quotedList(receivers)}. The fractions of a flow should add up to the whole.`,
    ),
  gainedTwice: ({ compartment, term }: Quoted, other: string) =>
    warning(MISMATCH, `Both "${compartment}" and "${other}" gain ${term}, and nothing loses it. Check its sign here.`),
  gainedDeaths: ({ compartment, term }: Quoted) =>
    warning(
      MISMATCH,
      `"${compartment}" gains ${term}, at the rate at which other compartments lose people. Check its sign.`,
    ),
  neverLost: ({ compartment, term }: Quoted, donor: string) =>
    warning(MISMATCH, `"${compartment}" gains ${term}, but "${donor}" does not lose it. Subtract it from "${donor}".`),
  eventLoses: (from: string, empty: string) =>
    warning(
      'unbalanced-event',
      `The event takes people from "${from}" to nowhere, and nothing ever fills "${empty}". Set that too.`,
    ),
  eventMakes: (to: string, from: string) =>
    warning(
      'unbalanced-event',
      `The event adds a part of "${from}" to "${to}", but "${from}" does not lose it. Set "${from}" too.`,
    ),
  eventOverwrites: (to: string) =>
    warning(
      'unbalanced-event',
      `The event loses those who were in "${to}" before it. To keep them, write "${to} + ...".`,
    ),
  transposedMatrix: (array: string, owner: 'row' | 'column', imbalance: number, ofTranspose: number) =>
    warning(
      'transposed-matrix',
      `"${array}" looks transposed. The equations take each ${owner} for the contacts of one person of its group. ` +
        `Two groups' totals of their contacts with each other should then agree, but they differ by ${formatPercent(imbalance)} ` +
        `of their sum, and with the transpose by ${formatPercent(ofTranspose)}. Check which way the matrix was published.`,
    ),
  outflowWhenEmpty: ({ compartment, term }: Quoted) =>
    warning(
      'outflow-when-empty',
      `"${compartment}" loses ${term} even when it is empty, which can drive it negative. ` +
        `Check the sign, or make the term proportional to "${compartment}".`,
    ),
  infectionWithoutTransmission: ({ compartment, term }: Quoted, sources: readonly string[]) =>
    warning(
      'infection-without-transmission',
      `"${compartment}" gains ${term} even when nobody is infected. Either the term lacks an infectious ` +
        `compartment, or ${sources.map(quoted).join(' or ')} needs "infected": true.`,
    ),
  unusedControl: (name: string) =>
    warning('unused-control', `The control "${name}" is in no equation or flow, so it changes nothing.`),
  controlAddsPeople: (control: string, { compartment, term }: Quoted) =>
    warning(
      'control-adds-people',
      `The control "${control}" adds ${term} to "${compartment}", and no compartment loses it: ` +
        'it makes people from nowhere. Check the sign, or subtract it where they come from.',
    ),
  unusedParameter: (name: string) => info('unused-parameter', `The parameter "${name}" is never used.`),
};
