/** The mathematics of a paper's analysis section, in the parts that a report sets apart. `room` is one of `ROOM`. */
import type { Scenario } from '../../model/scenario';
import type { Block } from '../block';

type Part = (scenario: Scenario, room: number) => Block[];

/** Positivity and the invariant region. */
export const regionBlocks: Part = () => [];
/** The Jacobian, and the local and global stability of the disease-free state. */
export const diseaseFreeStabilityBlocks: Part = () => [];
/** The endemic equilibria in symbols. */
export const endemicBlocks: Part = () => [];
/** The direction of the bifurcation at R0 = 1, and invasion numbers. */
export const thresholdBehaviourBlocks: Part = () => [];
/** The existence of an optimal control. */
export const existenceBlocks: Part = () => [];
