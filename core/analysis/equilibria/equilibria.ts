import { longRunProblems as problems } from '../../diagnostics/catalogue/long-run';
import { diagnosticAt, toDiagnostics, type Problem } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import { steadySystemOf } from '../../flows/steady-model';
import { LIMITS } from '../../limits';
import { heldScenario, type HeldOptions } from '../../model/held';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { polynomialWithRoots, routhArray, type Complex } from '../../numerics/eigenvalues';
import { largestOf } from '../../numerics/vector';
import { runnerOf } from '../../simulation/runner';
import { findDiseaseFree } from '../reproduction/disease-free';
import { theoremsOfScenario, type TheoremsResult } from '../theorems';
import { invasionsResult, type Invasions } from '../theorems/invasion';
import { invariantFace, supportOf } from './faces';
import { constantPopulations, feasibleRegionOf } from './feasible-region';
import type { EndemicFormulas, Equilibrium, NumericEquilibria, Population } from './result';
import { findEquilibria, type EquilibriumPoint } from './search';
import { simplexProblems, startsOn } from './simplex';
import { linearise, signOf, spectrumOf, stabilityOf, type Linearisation } from './stability';
import { structureOf } from './structure';
import { describeEndemic } from './symbolic/describe';
import { VectorField } from './vector-field';

/** Beyond this degree Routh's array is too long to read, and loses its digits. */
const HIGHEST_ROUTH_DEGREE = 12;
/** A rough, long run gives a start near the equilibrium that attracts the initial state. */
const LONG_RUN = { spans: 1e4, relativeTolerance: 1e-5, maxSteps: 1000 };
/** A start at which infection has arrived has this fraction of the largest compartment in each that was empty. */
const SEED = 0.01;
const KINDS = ['disease-free', 'endemic', 'steady', 'extinction'];

export type EquilibriaResult = NumericEquilibria & EndemicFormulas & TheoremsResult & { invasions: Invasions };

/** The non-negative equilibria and their stability. docs/methods/equilibria.md has the method. */
export function equilibria(model: Model, options: HeldOptions = {}): EquilibriaResult {
  return fullEquilibria(heldScenario(model, options));
}

export function fullEquilibria(scenario: Scenario): EquilibriaResult {
  const numbers = equilibriaOfScenario(scenario);
  const invasions = invasionsResult(scenario, numbers.equilibria);
  return {
    ...numbers,
    ...describeEndemic(scenario),
    invasions,
    ...theoremsOfScenario(scenario),
    warnings: numbers.warnings,
  };
}

export function equilibriaOfScenario(scenario: Scenario): NumericEquilibria {
  const { model, system } = scenario;
  refuseLarger(model, 'Equilibria', LIMITS.equilibriaCompartments);
  const structure = structureOf(system, [scenario.constants]);
  const field = new VectorField(structure, scenario);
  const closed = constantPopulations(scenario);
  const diseaseFree = diseaseFreeGuess(field, closed);
  const invaded = model.arrays.length > 0 ? diseaseFree.flatMap((x) => withInvaders(field, x)) : [];
  const guesses = [...diseaseFree, field.restrict(longRunOf(scenario)).map(Math.abs), ...invaded];
  const { found, isComplete } = findEquilibria(
    field,
    guesses.filter((x) => x.every(Number.isFinite)),
  );
  const onSimplex = field.simplices.filter((each) => startsOn(field, each));
  const populations = feasibleRegionOf(scenario, {
    counters: structure.counters,
    constant: [...closed, ...onSimplex.map(({ members }) => members.map((k) => structure.members[k]))],
    equilibria: found.map(({ x }) => scenario.initial.map((_, i) => x[structure.members.indexOf(i)] ?? 0)),
  });
  const load = ({ state }: Equilibrium) =>
    model.compartments.reduce(
      (sum, { name, infected }) => sum + (infected && Object.hasOwn(state, name) ? state[name] : 0),
      0,
    );
  const linears = found.map(({ x, error }) => linearise(field, x, error));
  return {
    equilibria: found
      .map((point, k) => describe(field, point, linears[k], populations))
      .sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) || load(a) - load(b)),
    conserved: field.laws.map(({ weights, total }) => ({
      weights: Object.fromEntries(structure.names.flatMap((name, k) => (weights[k] === 0 ? [] : [[name, weights[k]]]))),
      total,
    })),
    counters: structure.counters.map((i) => system.states[i]),
    populations,
    warnings: [
      ...scenario.warnings,
      ...searchWarnings(
        field,
        isComplete,
        found.map(({ x }) => x),
        unresolved(linears),
      ),
    ],
  };
}

/** A start with infection wherever it can invade. Among many groups, no other may lie on the face of the stable state. */
function withInvaders(field: VectorField, x: Float64Array): Float64Array[] {
  const invaders = (linearise(field, x)?.invaders ?? []).filter(({ eigenvalues }) =>
    eigenvalues.some((each) => signOf(each) > 0),
  );
  if (invaders.length === 0) return [];
  const face = invariantFace(field, field.sample(1), [...supportOf(x), ...invaders.flatMap(({ members }) => members)]);
  return [x.map((level, k) => (face.includes(k) ? level || SEED * largestOf(x) : 0))];
}

export const unresolved = (linears: readonly (Linearisation | undefined)[]): Problem[] =>
  linears.some((linear) => linear && !linear.isResolved) ? [problems.unresolvedRoots()] : [];

/** The warnings that go with a search for equilibria, given the states that it found. */
export function searchWarnings(field: VectorField, isComplete: boolean, states: Float64Array[], more: Problem[] = []) {
  const { text, range } = field.inputs.model;
  const found = [
    ...(isComplete ? [] : [problems.incomplete()]),
    ...(field.structure.hasJumps ? [problems.jumps()] : []),
    ...simplexProblems(field, states),
    ...more,
  ];
  return toDiagnostics(
    text,
    found.map((problem) => ({ problem, range })),
  );
}

export function refuseLarger(model: Model, ...[analysis, most]: Parameters<typeof problems.tooLarge>): void {
  if (model.compartments.length <= most) return;
  throw new ModelError([diagnosticAt(model.text, model.range, problems.tooLarge(analysis, most))]);
}

/** The state after a long run at a loose tolerance, with delays that of the steady model. The next run overwrites the array. */
export function longRunOf(scenario: Scenario): Float64Array {
  const { constants, start, end } = scenario;
  const system = steadySystemOf(scenario.system, constants);
  return runnerOf(system).attempt(
    { ...scenario, system, model: system.model },
    { ...LONG_RUN, end: start + LONG_RUN.spans * (end - start) },
  ).state;
}

/** A file's own `diseaseFree` values may not add up to the total of a `closed` population, and are scaled to it. */
export function diseaseFreeGuess(field: VectorField, closed: readonly (readonly number[])[] = []): Float64Array[] {
  const { inputs } = field;
  if (!inputs.model.compartments.some(({ infected }) => infected)) return [];
  const state = findDiseaseFree(inputs).state.slice();
  for (const members of closed) {
    const [wanted, total] = [inputs.initial, state].map((x) => members.reduce((sum, i) => sum + x[i], 0));
    if (total > 0) for (const i of members) state[i] *= wanted / total;
  }
  return [field.restrict(state)];
}

/** `isEmpty` is false where counters hold people although `x` holds none. */
export function kindOf(
  { inputs, structure }: VectorField,
  x: Float64Array,
  isEmpty = largestOf(x) === 0,
): Equilibrium['kind'] {
  const { compartments } = inputs.model;
  if (structure.members.some((i, k) => compartments[i].infected && x[k] > 0)) return 'endemic';
  const hasInfection = compartments.some(({ infected }) => infected);
  if (!isEmpty) return hasInfection ? 'disease-free' : 'steady';
  // Where the susceptibles are only implied, as N - I, the empty state has all of them.
  return hasInfection && largestOf(findDiseaseFree(inputs).start) === 0 ? 'disease-free' : 'extinction';
}

function describe(
  field: VectorField,
  { x, dimension }: EquilibriumPoint,
  linear: Linearisation | undefined,
  populations: Population[],
): Equilibrium {
  const found = stabilityOf(field, x, linear);
  const stability = dimension > 0 && found === 'stable' ? 'neutral' : found;
  const spectrum = linear ? spectrumOf(linear) : [];
  const eigenvalues = spectrum.map((eigenvalue): Complex => [
    signOf(eigenvalue) === 0 ? 0 : eigenvalue.value[0],
    eigenvalue.value[1] + 0,
  ]);
  const free = linear?.free ?? [];
  const state = stateOf(field, x, populations);
  const delayed = linear?.delayed;
  const characteristicPolynomial = linear && !delayed ? polynomialWithRoots(eigenvalues) : [];
  const rowsOf = (matrix?: Float64Array) =>
    free.map((_, i) => free.map((__, j) => (matrix?.[i * free.length + j] ?? 0) + 0));
  return {
    kind: kindOf(
      field,
      x,
      Object.values(state).every((value) => value === 0),
    ),
    state,
    stable: stability === 'stable',
    stability,
    continuum: dimension,
    eigenvalues,
    jacobian: {
      compartments: free.map((k) => field.structure.names[k]),
      rows: rowsOf(delayed?.matrices[0] ?? linear?.matrix),
    },
    ...(delayed && {
      delayedJacobians: delayed.delays.map((delay, k) => ({ delay, rows: rowsOf(delayed.matrices[k]) })).slice(1),
    }),
    characteristicPolynomial,
    routhHurwitz: delayed ? null : checkedRouthArray(characteristicPolynomial, eigenvalues),
  };
}

/** Counters hold the rest of a constant population, where it is clear which of them does. */
function stateOf(field: VectorField, x: Float64Array, populations: Population[]): Record<string, number> {
  const values = new Map(field.structure.names.map((name, k) => [name, x[k]]));
  for (const { compartments, initial } of populations.filter(({ kind }) => kind === 'constant')) {
    const open = compartments.filter((name) => !values.has(name));
    const rest = compartments.reduce((left, name) => left - (values.get(name) ?? 0), initial);
    if (Math.abs(rest) <= 1e-12 * initial) for (const name of open) values.set(name, 0);
    else if (open.length === 1 && rest > 0) values.set(open[0], rest);
  }
  return Object.fromEntries(
    field.inputs.model.compartments.flatMap(({ name }) => (values.has(name) ? [[name, values.get(name) ?? 0]] : [])),
  );
}

function checkedRouthArray(polynomial: number[], eigenvalues: Complex[]): number[][] | null {
  const degree = eigenvalues.length;
  if (degree === 0 || degree > HIGHEST_ROUTH_DEGREE || eigenvalues.some(([re]) => re === 0)) return null;
  const rows = routhArray(polynomial);
  const changes = rows.filter(([first], k) => k > 0 && first * rows[k - 1][0] < 0).length;
  return rows.length > degree && changes === eigenvalues.filter(([re]) => re > 0).length ? rows : null;
}
