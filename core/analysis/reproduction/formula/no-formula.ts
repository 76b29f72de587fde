/** Ends a derivation. Its message tells the user why there is no formula. */
export class NoFormula extends Error {}

export const REASONS = {
  tooLarge: 'The formula would be too long to read.',
  notSmooth: 'Some rates are 0/0 at the disease-free state, so F and V are known only as numerical limits.',
  sliding: 'The disease-free state rests on a switch, so it is known only as numbers.',
  periodic: 'The periodic R0 is known only as a number. The formula for constant rates would give another.',
  notVerified: 'No formula was found that agrees with the computed R0 at other values of the parameters.',
  highDegree: (count: number) =>
    `R0 is the largest eigenvalue of a ${count} × ${count} matrix of groups that infect each other, which has no short closed form.`,
  implicitState: (names: readonly string[]) =>
    `No closed form was found for the disease-free level of ${names.map((name) => `"${name}"`).join(', ')}.`,
};
