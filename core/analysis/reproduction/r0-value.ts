/** R0 as a number, with what it was computed from. Kernels are kept for each model, so this is the path for ensembles. */
import { reproductionProblems as problems } from '../../diagnostics/catalogue/dynamics';
import { diagnosticAt, type Problem } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import { refusalOf } from '../../model/support';
import type { Range } from '../../text/range';
import { findDiseaseFree, type DiseaseFree } from './disease-free';
import { infectionFreeOf } from './infection-free';
import { graphOf, type Inputs } from './inputs';
import {
  jumpingInfections,
  matricesAt,
  nextGeneration,
  traps,
  type Matrices,
  type NextGeneration,
} from './next-generation';
import { periodicEquationsOf } from './periodic/equations';
import { findPeriodic, type Periodic } from './periodic/periodic-r0';
import { splitOf } from './split';

export interface Reproduction {
  r0: number;
  diseaseFree: DiseaseFree;
  matrices: Matrices;
  generation: NextGeneration;
  /** For the periodic R0. The state and the matrices are then means over the period, and `r0` is not their radius. */
  periodic?: Periodic;
}

interface NoR0 {
  problem: Problem;
  compartment?: number;
  range?: Range;
}

/** R0 alone, without the checks of the theorem's conditions: NaN where there is none. */
export function r0Value(inputs: Inputs): number {
  return reproductionIfAny(inputs)?.r0 ?? NaN;
}

export function reproductionIfAny(inputs: Inputs): Reproduction | undefined {
  const found = findReproduction(inputs);
  return 'r0' in found ? found : undefined;
}

/** Throws a `ModelError` that says why, where there is no R0. */
export function reproductionOf(inputs: Inputs): Reproduction {
  const found = findReproduction(inputs);
  if ('r0' in found) return found;
  const { text, range, compartments } = inputs.model;
  throw new ModelError([
    diagnosticAt(
      text,
      found.compartment === undefined ? (found.range ?? range) : compartments[found.compartment].range,
      found.problem,
    ),
  ]);
}

function findReproduction(inputs: Inputs): Reproduction | NoR0 {
  const { model } = inputs;
  const graph = graphOf(inputs);
  const { infected } = splitOf(graph);
  const namesOf = (indices: readonly number[]) => indices.map((i) => model.compartments[i].name);
  if (infected.length === 0) return { problem: problems.noInfected() };
  const refusal = refusalOf(model, 'R0');
  if (refusal) return refusal;
  const periodic = periodicEquationsOf(inputs);
  if (periodic) return findPeriodic(inputs, periodic);

  const diseaseFree = findDiseaseFree(inputs);
  const { given, essential } = infectionFreeOf(graph);
  if (diseaseFree.kind === 'unsettled' && given.size === 0)
    return { problem: problems.noDiseaseFreeState(namesOf([...essential].sort((a, b) => a - b))) };

  const matrices = matricesAt(inputs, diseaseFree.state);
  if (matrices.isLimit) {
    const { size, F, V } = matrices;
    const isFinite = (k: number) =>
      [F, V].every((matrix) => matrix.subarray(k * size, (k + 1) * size).every(Number.isFinite));
    const compartment = infected.find((_, k) => !isFinite(k)) ?? jumpingInfections(inputs, diseaseFree.state).at(0);
    if (compartment !== undefined)
      return { compartment, problem: problems.undefinedAtDiseaseFree(model.compartments[compartment].name) };
  }

  const generation = nextGeneration(matrices);
  if (generation) return { r0: generation.radius, diseaseFree, matrices, generation };
  const trapped = traps(matrices).map((k) => infected[k]);
  return { compartment: trapped.at(0), problem: problems.noExit(namesOf(trapped.length > 0 ? trapped : infected)) };
}
