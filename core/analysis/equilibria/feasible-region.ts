/** The feasible region: a proved bound on the total of each population, or none. `inequality.ts` has the proofs. */
import { basesOf } from '../../algebra/polynomials';
import { hasDelay } from '../../expression/delays';
import type { Scenario } from '../../model/scenario';
import { graphOf } from '../reproduction/inputs';
import { proveBound, type Proof } from './inequality';
import { Monomials, type Box, type Weights } from './monomials';
import type { Population } from './result';

/** The search for weights gives up after this many changes. */
const MOST_REWEIGHTINGS = 40;

type Group = readonly number[];

const evenly = (members: Group): Weights => new Map(members.map((i) => [i, 1]));
const totalOf = (x: ArrayLike<number>, weights: Weights) => [...weights].reduce((sum, [i, w]) => sum + w * x[i], 0);

/** The populations whose rates add up to 0 at all states and times. */
export function constantPopulations(scenario: Scenario): Group[] {
  const monomials = new Monomials(scenario);
  return graphOf(scenario).populations.filter((members) => monomials.rateOf(evenly(members)).size === 0);
}

interface Known {
  counters: Group;
  /** The populations whose total is known to keep its initial value. */
  constant: readonly Group[];
  /** Over all compartments. A bound that another rests on is raised to hold these and the initial state. */
  equilibria: readonly Float64Array[];
}

/** Bounds one population after another, so that a pathogen or a vector can use the bound of what feeds it. */
export function feasibleRegionOf(scenario: Scenario, { counters, constant, equilibria }: Known): Population[] {
  const { initial, system } = scenario;
  const monomials = new Monomials(scenario);
  const groups = graphOf(scenario).populations.map((members) => members.filter((i) => !counters.includes(i)));
  const box = new Map<string, number>();
  const found = new Map<Group, Population>();
  const record = (members: Group, rest: Omit<Population, 'compartments' | 'initial'>) =>
    found.set(members, {
      compartments: members.map((i) => system.states[i]),
      initial: totalOf(initial, evenly(members)),
      ...rest,
    });
  const confine = (weights: Weights, level: number) => {
    for (const [i, weight] of weights)
      box.set(system.states[i], Math.min(level / weight, box.get(system.states[i]) ?? Infinity));
  };
  const conclude = (members: Group, weights: Weights, proof: Proof, given?: Population['given']) => {
    const start = totalOf(initial, weights);
    const highest = Math.max(...equilibria.map((x) => totalOf(x, weights)));
    // Every level above a barrier is one too. W′ may be 0 there, so that an equilibrium lies above the lowest.
    const bound = proof.exitRate ? proof.bound : Math.max(proof.bound || start, highest);
    confine(weights, Math.max(bound, start, highest));
    const named = Object.fromEntries([...weights].sort(([a], [b]) => a - b).map(([i, w]) => [system.states[i], w]));
    const isPlain = weights.size === members.length && members.every((i) => weights.get(i) === 1);
    if (isPlain)
      record(members, { kind: proof.exitRate ? 'linear' : 'nonincreasing', ...proof, bound, ...(given && { given }) });
    else
      record(members, { kind: 'weighted', bound: null, weighted: { weights: named, initial: start, ...proof, bound } });
  };
  const boundPlainly = (members: Group): boolean => {
    const weights = evenly(members);
    // The proofs compare present values, and say nothing of a total that depends on the past.
    const bases = basesOf([...monomials.rateOf(weights).values()].map(({ monomial }) => monomial));
    if (hasDelay([...bases].map(({ expr }) => expr))) return false;
    const [alone, fed] = [new Map<string, number>(), boxFor(monomials, weights, box)];
    for (const each of fed.size > 0 ? [alone, fed] : [alone]) {
      const proof = proveBound(monomials, weights, each);
      if (!('bound' in proof)) continue;
      conclude(members, weights, proof, each === fed ? Object.fromEntries(fed) : undefined);
      return true;
    }
    return false;
  };

  for (const members of constant.filter((each) => each.some((i) => !counters.includes(i)))) {
    const bound = totalOf(initial, evenly(members));
    record(members, { kind: 'constant', bound });
    confine(evenly(members), Math.max(bound, ...equilibria.map((x) => totalOf(x, evenly(members)))));
  }
  let pending = groups
    .map((members) => members.filter((i) => !constant.some((each) => each.includes(i))))
    .filter(({ length }) => length > 0);
  while (pending.length > 0) {
    const before = pending.length;
    pending = pending.filter((members) => !boundPlainly(members));
    if (pending.length < before) continue;
    const [members] = pending.splice(0, 1);
    const weighted = scenario.model.delays.length > 0 ? undefined : findWeights(monomials, members, groups);
    const isOwn = weighted?.[0].size === members.length;
    // A stage with a limit of its own, such as larvae, may bound the others.
    const stage = isOwn || members.length === 1 ? undefined : members.find((i) => boundPlainly([i]));
    if (stage !== undefined) pending.push(members.filter((i) => i !== stage));
    else if (weighted) conclude(members, ...weighted);
    else record(members, { kind: 'unknown', bound: null });
  }
  return [...found].sort(([a], [b]) => a[0] - b[0]).map(([, population]) => population);
}

/** The known bounds of the compartments that stand in the total's gains. */
function boxFor(monomials: Monomials, weights: Weights, box: Box): Box {
  const gains = [...monomials.rateOf(weights).values()].flatMap(({ monomial, value }) => (value > 0 ? [monomial] : []));
  const names = new Set([...basesOf(gains)].flatMap(({ symbols }) => [...symbols]));
  return new Map([...box].filter(([name]) => names.has(name)));
}

/**
 * Weights for a total with yields in it, such as a burst size or a predator's efficiency. A term that is gained but not
 * lost brings in the population that loses it. One that is gained more than lost lowers the weights of those who gain.
 */
function findWeights(monomials: Monomials, members: Group, groups: readonly Group[]): [Weights, Proof] | undefined {
  const weights = new Map(evenly(members));
  for (let round = 0; round < MOST_REWEIGHTINGS; round++) {
    const outcome = proveBound(monomials, weights, new Map());
    if ('bound' in outcome) return [weights, outcome];
    const coefficients = monomials.coefficientsOf(outcome.key);
    const [gain, loss] = [1, -1].map((sign) =>
      totalOf(
        coefficients.map((c) => Math.max(0, sign * c)),
        weights,
      ),
    );
    const source = groups.find((group) => group.some((i) => coefficients[i] < 0 && !weights.has(i)));
    // A linear term that only cancels gives μ = 0, so half of it is given up.
    const factor = outcome.isLinear && Math.fround(loss / gain) === 1 ? 0.5 : loss / gain;
    if (factor > 0 && factor < 1) for (const [i, w] of weights) weights.set(i, coefficients[i] > 0 ? factor * w : w);
    else if (source) for (const i of source) weights.set(i, weights.get(i) ?? 1);
    else return undefined;
  }
  return undefined;
}
