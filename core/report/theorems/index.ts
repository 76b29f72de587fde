/** The mathematics of a paper's analysis section, in the parts that a report sets apart. `room` is one of `ROOM`. */
import type { NumericEquilibria } from '../../analysis/equilibria/result';
import type { Scenario } from '../../model/scenario';
import type { Block } from '../block';
import { section } from '../builders';
import { endemicBlocks } from './endemic';
import { invasionBlocks } from './invasion';

export { endemicBlocks };

/** What stands beside the numerical equilibria, which the invasion numbers refer to. */
export const symbolicEquilibriaBlocks = (
  scenario: Scenario,
  { equilibria }: NumericEquilibria,
  room: number,
): Block[] =>
  scenario.model.compartments.some(({ infected }) => infected)
    ? [
        ...section('endemic', 'Endemic equilibria in symbols', endemicBlocks(scenario, room)),
        ...section('invasion', 'Invasion numbers', invasionBlocks(scenario, equilibria, room)),
      ]
    : [];

type Part = (scenario: Scenario, room: number) => Block[];

/** Positivity and the invariant region. */
export const regionBlocks: Part = () => [];
/** The Jacobian, and the local and global stability of the disease-free state. */
export const diseaseFreeStabilityBlocks: Part = () => [];
/** The direction of the bifurcation at R0 = 1, and invasion numbers. */
export const thresholdBehaviourBlocks: Part = () => [];
/** The existence of an optimal control. */
export const existenceBlocks: Part = () => [];
