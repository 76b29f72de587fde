/** Whether infection can persist while R0 < 1. It follows one branch and finds no eigenvalues on the way, so it is quick. */
import { EpisweepError } from '../../diagnostics/errors';
import type { Scenario } from '../../model/scenario';
import { lastOf } from '../../numerics/vector';
import { diseaseFreeGuess } from '../equilibria/equilibria';
import { linearise } from '../equilibria/stability';
import { r0Value } from '../reproduction/r0-value';
import { variesInTime } from '../symbolic-model';
import { howVaried, variableOf, type Varied } from '../variable';
import { trace } from './branch-set';
import { emergingBranch } from './emergence';
import { Family } from './family';
import { rankedParameters, thresholdValue } from './parameter-range';
import { foldsOf } from './special-points';

export interface BackwardBifurcation extends Varied {
  /** The transmission parameter that was varied. With another, the critical R0 may differ. */
  parameter: string;
  /** The lowest R0 with an endemic equilibrium, and the parameter's value there. */
  criticalR0: number;
  criticalValue: number;
  /** The branch went on below `criticalR0`, where the search ended. */
  isUpperBound: boolean;
  /** At R0 = 1. A forward branch may still turn back below it. */
  direction: 'forward' | 'backward';
  /** Of the scenario itself. */
  r0: number;
}

/** The budget: larger models are left to the bifurcation diagram. */
const MOST_COMPARTMENTS = 100;
/** The branch is followed between these multiples of the value at which R0 = 1. */
const REACH = { down: 1e-4, up: 20 };

export function backwardBifurcation(scenario: Scenario): BackwardBifurcation | undefined {
  if (scenario.initial.length > MOST_COMPARTMENTS || scenario.model.events.length > 0 || variesInTime(scenario))
    return undefined;
  try {
    for (const parameter of rankedParameters(scenario, true).transmission) {
      const threshold = thresholdValue(scenario, parameter);
      if (threshold !== undefined) return alongParameter(scenario, parameter, threshold);
    }
    return undefined;
  } catch (error) {
    if (error instanceof EpisweepError) return undefined;
    throw error;
  }
}

function alongParameter(scenario: Scenario, parameter: string, threshold: number): BackwardBifurcation | undefined {
  const family = new Family(scenario, parameter, REACH.down * threshold, REACH.up * threshold);
  const q = family.coordinateOf(threshold);
  const [x] = diseaseFreeGuess(family.fieldAt(q));
  const [invader] = (linearise(family.fieldAt(q), x)?.invaders ?? [])
    .filter(({ eigenvalues: [{ value, noise }] }) => noise > 0 && Math.abs(value[0]) < 1e4 * noise)
    .map(({ members }) => emergingBranch(family, x, q, members));
  if (!invader) return undefined;
  const { curve, node } = invader;
  const { nodes } = trace(curve, node);
  const folds = foldsOf(
    curve,
    nodes.map((each) => ({ ...each, x: curve.stateAt(each.z) })),
  );
  const end = lastOf(nodes[nodes.length - 1].z);
  const lowest = Math.min(end, ...folds.map(({ point }) => lastOf(point.z)));
  const criticalValue = family.valueAt(lowest);
  const criticalR0 = r0Value(family.inputsAt(criticalValue));
  if (!(criticalR0 < 1 - 1e-6)) return undefined;
  const direction = lastOf(node.tangent) < 0 ? 'backward' : 'forward';
  return {
    parameter,
    ...howVaried(variableOf(scenario, parameter)),
    criticalR0,
    criticalValue,
    isUpperBound: lowest === end,
    direction,
    r0: r0Value(scenario),
  };
}
