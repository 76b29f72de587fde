/**
 * R0 = 1 is where a real characteristic root passes 0. While delays only bring infection, that root is the rightmost
 * (Smith, 1995). A delay among the uninfected, or in a loss of the infected, may also set off oscillations.
 */
import { reproductionProblems as problems } from '../../diagnostics/catalogue/dynamics';
import type { Finding } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import { hasDelay } from '../../expression/delays';
import { flowGraphOf } from '../../flows/flow-graph';
import type { RateTerm } from '../../flows/rate-terms';
import { LIMITS } from '../../limits';
import type { Scenario } from '../../model/scenario';
import { linearise, signOf, type Eigenvalue } from '../equilibria/stability';
import { structureOf } from '../equilibria/structure';
import { VectorField } from '../equilibria/vector-field';
import { graphOf } from './inputs';
import type { Reproduction } from './r0-value';

export function checkDelays(scenario: Scenario, { r0, diseaseFree }: Reproduction): Finding[] {
  const { model, system, constants, valueOf } = scenario;
  if (model.delays.length === 0 || !hasDelay(system.derivatives)) return [];
  const { range } = model.delays[0];
  if (diseaseFree.kind === 'proportions') return [{ range, problem: problems.driftingWithDelays() }];

  const { equations, rates } = flowGraphOf(model, valueOf);
  const { holders } = graphOf(scenario).model;
  const mayOscillate = (term: RateTerm) => {
    const { compartment, kinetics } = term;
    if (!kinetics.isDelayed || holders?.has(compartment)) return false;
    const infected = kinetics.reactants.filter(rates.isInfected);
    return rates.isInfected(compartment) ? infected.length < 2 && !rates.isGain(term) : infected.length === 0;
  };
  if (!equations.terms.flat().some(mayOscillate)) return [];

  const unchecked = (reason?: string) => [{ range, problem: problems.uncheckedDelays(reason) }];
  if (model.compartments.length > LIMITS.equilibriaCompartments) return unchecked();
  try {
    const field = new VectorField(structureOf(system, [constants]), scenario);
    const linear = linearise(field, field.restrict(diseaseFree.state));
    if (!linear) return unchecked();
    const oscillates = (root: Eigenvalue) => signOf(root) > 0 && root.value[1] !== 0;
    const invading = r0 < 1 ? linear.invaders.flatMap(({ eigenvalues }) => eigenvalues) : [];
    if ([...linear.inner, ...invading].some(oscillates)) return [{ range, problem: problems.oscillating() }];
    return linear.isResolved ? [] : unchecked();
  } catch (error) {
    if (error instanceof ModelError) return unchecked(error.diagnostics[0].message);
    throw error;
  }
}
