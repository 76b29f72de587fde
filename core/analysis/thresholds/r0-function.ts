/** R0 as a function of some constants, wherever the model still makes sense. */
import { memoised } from '../../collections';
import { evaluate, evaluateAll } from '../../expression/evaluate';
import { postOrder, symbolsOf } from '../../expression/traverse';
import { fractionsOf, type FlowGraph } from '../../flows/flow-graph';
import { compileKernel } from '../../kernel/kernel';
import type { Scenario } from '../../model/scenario';
import { findDiseaseFree } from '../reproduction/disease-free';
import { infectionFreeOf } from '../reproduction/infection-free';
import { freeze, graphOf, layoutOf, valuationAt, varied, type Inputs, withTheirInputs } from '../reproduction/inputs';
import { symbolicMatricesOf } from '../reproduction/next-generation';
import { reproductionIfAny, type Reproduction } from '../reproduction/r0-value';
import type { Variable } from '../variable';

/** 1 - p may fall this far below 0 by rounding. */
const ROUNDING = 1e-12;
/** Below this fraction of its start a population has died out, which is no way to bring R0 to 1. */
const EXTINCT = 1e-9;
/** A step to a neighbouring value, relative to the present one. */
const BESIDE = 1e-9;
/** Further off than this, a jump is taken for rounding, as in (1 − exp(−μτ))/μ for a tiny μ. */
const TRUSTED_DECADES = 6;
/** Floating point ends at about 10^±308. */
const LAST_DECADE = 300;

export type R0At = (changes: readonly (readonly [string, number])[]) => number;

const fractionsKernelOf = memoised((graph: FlowGraph) => {
  const fractions = freeze(graph.model, fractionsOf(graph));
  return { count: fractions.length, kernel: compileKernel(fractions, layoutOf(graph.model)) };
});

/** Whether each has its proper sign: fractions, initial values, populations, the state, F and V. */
function signsAt(inputs: Inputs, { diseaseFree, matrices, periodic }: Reproduction): boolean[] {
  const { constants, initial, start } = inputs;
  const graph = graphOf(inputs);
  const { count, kernel } = fractionsKernelOf(graph);
  const fractions = new Float64Array(count);
  kernel.run(kernel.prepare(constants), start, initial, fractions);
  const isSound = (value: number) => value >= -ROUNDING;
  return [
    ...Array.from(fractions, isSound),
    initial.every(isSound),
    inputs.model.delays.every(({ tau }) => isSound(evaluate(tau, inputs.valueOf))),
    ...infectionFreeOf(graph).populations.map((members) =>
      members.some((i) => diseaseFree.state[i] > EXTINCT * Math.max(...members.map((k) => diseaseFree.start[k]))),
    ),
    diseaseFree.state.every(isSound),
    periodic?.isSound ?? true,
    matrices.F.every(isSound),
    matrices.V.every((entry, at) => isSound(at % (matrices.size + 1) === 0 ? entry : -entry)),
  ];
}

/** NaN where there is no R0, or where a change makes a rate negative or ends a population. */
export function r0Function(scenario: Scenario, here: Reproduction): R0At {
  const sound = signsAt(scenario, here);
  return (changes) => {
    const inputs = varied(scenario, changes);
    const reproduction = reproductionIfAny(inputs);
    return reproduction && signsAt(inputs, reproduction).every((is, k) => is || !sound[k]) ? reproduction.r0 : NaN;
  };
}

/** Whether a jump of R0 at this value comes from floating point: rounding far from the present value, overflow or underflow. */
export function isArtefact(scenario: Scenario, variable: Variable, value: number): boolean {
  const present = variable.value;
  if (present !== 0 && Math.abs(Math.log10(value / present)) > TRUSTED_DECADES) return true;
  const { F, V } = symbolicMatricesOf(graphOf(scenario));
  const nodes = postOrder([...F, ...V].map((entry) => entry.value));
  return [1 - BESIDE, 1 + BESIDE].some((factor) => {
    const inputs = varied(scenario, variable.settingsAt(factor * value));
    const numbers = evaluateAll(nodes, valuationAt(inputs, findDiseaseFree(inputs).state));
    return numbers.some(
      (each) => each !== 0 && Number.isFinite(each) && Math.abs(Math.log10(Math.abs(each))) > LAST_DECADE,
    );
  });
}

/** The parameters and controls that reach F, V or the disease-free state, in the order of the file. */
export function constantsOfR0(scenario: Scenario, { diseaseFree, periodic }: Reproduction): string[] {
  const { model, system } = scenario;
  const { F, V } = symbolicMatricesOf(graphOf(scenario));
  const { essential, rates, given } = infectionFreeOf(graphOf(scenario));
  const exprs = [...[...F, ...V].map(({ value }) => value), ...[...essential].map((i) => rates[i]), ...given.values()];
  const emptied = diseaseFree.pristine.emptied.map((i) => model.compartments[i].name);
  // A delay that is now 0 holds nobody, and has left no trace in those.
  const lags = model.delays.flatMap(({ tau }) => (evaluate(tau, scenario.valueOf) === 0 ? tau : []));
  const used = withTheirInputs(scenario, [
    ...symbolsOf([...exprs, ...lags]),
    ...emptied,
    ...(periodic?.equations.symbols ?? []),
  ]);
  return system.constants.filter((name) => used.has(name));
}

/** A rough cost of one R0, in units of that of a small model. */
export function costOf({ diseaseFree, matrices, periodic }: Reproduction): number {
  const settling = periodic ? 15 : diseaseFree.settled?.subsystem.isAffine === false ? 4 : 1;
  return settling * (1 + (diseaseFree.state.length / 12) ** 2 + (matrices.size / 30) ** 3);
}
