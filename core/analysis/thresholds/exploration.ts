/** R0 as a function of some constants, wherever the model still makes sense. */
import { memoised } from '../../collections';
import { UsageError } from '../../diagnostics/errors';
import { evaluate } from '../../expression/evaluate';
import { symbolsOf } from '../../expression/traverse';
import { compileKernel } from '../../kernel/kernel';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { closestName, didYouMean } from '../../text/closest-name';
import { freeze, frozenFormulasOf, layoutOf, varied, type Inputs } from '../reproduction/frozen';
import { infectionFreeOf } from '../reproduction/infection-free';
import { symbolicMatricesOf } from '../reproduction/matrices';
import { rateTermsOf } from '../reproduction/rate-terms';
import { isVariable } from '../reproduction/terms';
import { thresholdIfAny, type Threshold } from '../reproduction/threshold';

/** 1 - p may fall this far below 0 by rounding. */
const ROUNDING = 1e-12;
/** Below this share of its start a population has died out, which is no way to bring R0 to 1. */
const EXTINCT = 1e-9;

export type R0At = (changes: Iterable<readonly [string, number]>) => number;

/** The factors such as 1 - p, which make their parameter a proportion. */
const sharesOf = memoised((model: Model) => {
  const factors = rateTermsOf(model).flatMap((term) => term.factors);
  const shares = new Map(factors.filter((f) => f.role === 'share' && !isVariable(f)).map((f) => [f.key, f.expr]));
  return { count: shares.size, kernel: compileKernel(freeze(model, [...shares.values()]), layoutOf(model)) };
});

/** Whether each has its proper sign: shares, initial values, populations, the state, F and V. */
function signsAt({ model, constants, initial, start }: Inputs, { diseaseFree, matrices }: Threshold): boolean[] {
  const { count, kernel } = sharesOf(model);
  const shares = new Float64Array(count);
  kernel.run(kernel.prepare(constants), start, initial, shares);
  const isSound = (value: number) => value >= -ROUNDING;
  return [
    ...Array.from(shares, isSound),
    initial.every(isSound),
    ...infectionFreeOf(model).populations.map((members) =>
      members.some((i) => diseaseFree.state[i] > EXTINCT * Math.max(...members.map((k) => diseaseFree.start[k]))),
    ),
    diseaseFree.state.every(isSound),
    matrices.F.every(isSound),
    matrices.V.every((entry, at) => isSound(at % (matrices.size + 1) === 0 ? entry : -entry)),
  ];
}

/** NaN where there is no R0, or where a change makes a rate negative or ends a population. */
export function explorer(scenario: Scenario, here: Threshold): R0At {
  const sound = signsAt(scenario, here);
  return (changes) => {
    const inputs = varied(scenario, changes);
    const threshold = thresholdIfAny(inputs);
    return threshold && signsAt(inputs, threshold).every((is, k) => is || !sound[k]) ? threshold.r0 : NaN;
  };
}

/** The parameters and controls that reach F, V or the disease-free state, in the order of the file. */
export function constantsOfR0(scenario: Scenario, { diseaseFree }: Threshold): string[] {
  const { model, system } = scenario;
  const { F, V } = symbolicMatricesOf(model);
  const { essential, rates, given } = infectionFreeOf(model);
  const exprs = [...[...F, ...V].map(({ value }) => value), ...[...essential].map((i) => rates[i]), ...given.values()];
  const used = symbolsOf(exprs);
  for (const i of diseaseFree.emptied) used.add(model.compartments[i].name);
  for (const { name, formula } of frozenFormulasOf(scenario).toReversed()) {
    if (used.has(name)) for (const each of symbolsOf([formula.expr])) used.add(each);
  }
  return system.constants.filter((name) => used.has(name));
}

/** A rough cost of one R0, in units of that of a small model. */
export function costOf({ diseaseFree, matrices }: Threshold): number {
  const settling = diseaseFree.settled?.subsystem.isAffine === false ? 4 : 1;
  return settling * (1 + (diseaseFree.state.length / 12) ** 2 + (matrices.size / 30) ** 3);
}

/** The `min` and `max` that the file gives a parameter or a control. */
export function boundsOf({ model, valueOf }: Scenario, name: string): { min?: number; max?: number } {
  const declared = [...model.parameters, ...model.controls];
  const found = declared.find((each) => each.name === name);
  if (!found) {
    const hint = didYouMean(closestName(name, new Set(declared.map((each) => each.name))));
    throw new UsageError(`"${name}" is not a parameter or a control.${hint}`);
  }
  return { min: found.min && evaluate(found.min.expr, valueOf), max: found.max && evaluate(found.max.expr, valueOf) };
}
