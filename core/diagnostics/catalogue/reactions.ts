import { formatNumber } from '../../text/format-number';
import { quotedList } from '../../text/list';
import { error, warning } from '../diagnostic';

const MOST_NAMES = 6;
const IN_PEOPLE =
  'Write the model in people: add a parameter N for the size of the population, multiply each initial value by it, as in "S": "0.99*N", and divide each contact by it, as in "beta*S*I/N".';

/** `flows` is the reading that was taken, as entries of the file's "flows". */
const toSettle = (flows: string): string => `To settle it, write "flows" in its place. This reading is ${flows}.`;

export const reactionProblems = {
  netRate: (name: string, rate: string, flows: string) =>
    warning(
      'net-rate',
      `In "${name}", ${rate} is a net rate, and chance depends on the gains and losses behind it. It was read as separate reactions. ${toSettle(flows)}`,
    ),
  netFlow: (rate: string, flows: string) =>
    warning(
      'net-rate',
      `The rate ${rate} is a difference. It was read as one reaction, at the net rate. If it stands for opposite flows, they vary more by chance. Write them in its place: ${flows}.`,
    ),
  turning: (rate: string, flows: string) =>
    warning(
      'net-rate',
      `The rate ${rate} can be negative. It was read as one reaction, which then runs backwards while there is anyone to move. To settle it, write each direction under "flows" in its place, such as ${flows}.`,
    ),
  cancelling: (name: string, flows: string) =>
    warning(
      'net-rate',
      `Births and deaths cancel in "${name}". They were read as separate reactions, so the population drifts by chance. To keep it constant, let each death be a flow to "${name}". ${toSettle(flows)}`,
    ),
  replaced: (name: string, flows: string) =>
    warning(
      'net-rate',
      `Births and deaths cancel in "${name}". Each death was read as replaced at once by a birth, so the population does not drift by chance. ${toSettle(flows)}`,
    ),
  inferred: (name: string, flows: string) =>
    warning(
      'unsettled-reaction',
      `The equations do not settle whether the gain of "${name}" is also another compartment's loss. The likeliest reading was taken. ${toSettle(flows)}`,
    ),
  converted: (from: string, to: string, flows: string) =>
    warning(
      'unsettled-reaction',
      `"${to}" does not gain one for each that "${from}" loses, as if their units differed. Stochastic runs count individuals in both. ${toSettle(flows)}`,
    ),
  joined: (name: string, flows: string) =>
    warning(
      'unsettled-reaction',
      `"${name}" changes at the rate of another flow, or a multiple of it, and was read as moving in the same reaction. ${toSettle(flows)}`,
    ),
  apart: (name: string, other: string, flows: string) =>
    warning(
      'unsettled-reaction',
      `"${name}" may count the flow ${other}, but that is not certain. It was read as a reaction of its own, so the two differ by chance. To move them together, write one flow with "changes", such as ${flows}.`,
    ),
  burst: (name: string, source: string, flows: string) =>
    warning(
      'unsettled-reaction',
      `"${name}" gains a multiple of the deaths of "${source}". It was read as steady shedding, one at a time. For a burst at each death, write one flow in place of both terms: ${flows}.`,
    ),
  emptySource: (name: string, rate: string, flows: string) =>
    warning(
      'empty-source',
      `The rate ${rate} is not 0 when "${name}" has too few to give. In stochastic runs the reaction stops there, unlike the equations. ${toSettle(flows)}`,
    ),
  notCount: (name: string) =>
    warning(
      'not-a-count',
      `"${name}" may be a level, a concentration or a running total, and no count of individuals. Stochastic runs move it in steps of 1, so its noise depends on its unit. For smaller steps, write its terms as flows such as {"changes": {"${name}": 0.01}, "rate": "100*(...)"}.`,
    ),
  level: (name: string, value: number) =>
    error(
      'not-a-count',
      `"${name}" starts at ${formatNumber(value)}, and stochastic runs count individuals. If it is a count, give a whole number. If it is a level such as a temperature or a fraction, make it a parameter that varies in time, or write its terms as flows with small "changes".`,
    ),
  fractions: (names: readonly string[], total: number) =>
    error(
      'fractions',
      `The initial values of ${quotedList(names, MOST_NAMES)} add up to ${formatNumber(total)}, and seem to be fractions or percentages. Stochastic runs count individuals. ${IN_PEOPLE} If they are people, give whole numbers.`,
    ),
  nobodyInfected: (name: string, value: number) =>
    error(
      'fractions',
      `"${name}" starts at ${formatNumber(value)}, which leaves nobody infected in whole individuals. Start with at least 1. If the compartments hold densities or fractions: ${IN_PEOPLE}`,
    ),
  rounded: (name: string, value: number, whole: number) =>
    warning(
      'rounded-initial',
      `"${name}" starts at ${formatNumber(whole, 15)} in stochastic runs, and not at ${formatNumber(value, 10)}, since they count individuals.`,
    ),
};

/** Why there is no chance of extinction from the branching process, or what qualifies it. */
export const branchingNotes = {
  nobodyAtStart: () => 'Nobody is infected at the start, so there is no outbreak to die out.',
  noInfected: () => 'No compartment is marked as infected.',
  noDiseaseFreeState: () => 'The model has no disease-free state at which to start a branching process.',
  variesInTime: () => 'The branching process needs constant rates, and these vary in time.',
  event: (name: string) => `The branching process needs constant conditions, and the event "${name}" changes them.`,
  beforeTriggers: (names: readonly string[]) =>
    `It is the chance before any trigger fires: it leaves out ${quotedList(names, MOST_NAMES)}.`,
  imported: () => 'Infection also comes from outside, so it never dies out for good.',
  hidden: (name: string) => `Infection returns through "${name}", which is not marked as infected.`,
  notLinear: (reaction: string) =>
    `The infected do not act independently in ${reaction}, even when they are few, so they are no branching process.`,
  notWhole: (name: string) => `The branching process needs whole individuals, which "${name}" does not hold.`,
  notConverged: () => "Newton's method did not converge for the branching process.",
  startsElsewhere: (name: string, level: number, initial: number) =>
    `It is for the disease-free state, where "${name}" is ${formatNumber(level)}. The runs start at ${formatNumber(initial)}, and so may differ.`,
  unstable: () => 'The disease-free state is unstable even without infection, so the runs may leave it.',
};
