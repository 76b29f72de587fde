import { longRunProblems as problems } from '../../diagnostics/catalogue/long-run';
import { LIMITS } from '../../limits';
import { heldAt, type HeldOptions } from '../../model/held';
import type { Model } from '../../model/model';
import { createScenario } from '../../model/scenario';
import { requireCompartments, requireSupport } from '../../model/support';
import { falsePosition } from '../../numerics/false-position';
import { lastOf } from '../../numerics/vector';
import { diseaseFreeGuess, kindOf, refuseLarger, searchWarnings, unresolved } from '../equilibria/equilibria';
import { stabilityOf } from '../equilibria/stability';
import { cautionsOfR0 } from '../reproduction/r0';
import { r0Value } from '../reproduction/r0-value';
import { howVaried, variableOf, variedLabel } from '../variable';
import { BranchSet, type TracedBranch } from './branch-set';
import { Family } from './family';
import { chosenParameter, chosenRange } from './parameter-range';
import type { BifurcationResult, Branch, RangeOptions, SpecialPoint } from './result';
import { LOCATED, type BranchPoint } from './special-points';

const CONTINUUM_STEPS = 40;

/** The equilibria along one parameter, and where they change. docs/methods/equilibria.md has the method. */
export function bifurcation(changing: Model, options: RangeOptions & HeldOptions = {}): BifurcationResult {
  const model = heldAt(changing, options);
  requireCompartments(model);
  requireSupport(model, 'equilibria, bifurcation');
  refuseLarger(model, 'Bifurcations', LIMITS.bifurcationCompartments);
  if (model.delays.length > 0) refuseLarger(model, 'Bifurcations with delays', LIMITS.delayedBifurcationCompartments);
  const given = createScenario(model, options);
  const parameter = chosenParameter(given, options.parameter);
  const range = chosenRange(given, parameter, options, true);
  const variable = variableOf(given, parameter);
  // Setting it holds a parameter that would vary in time. What the strategy gives is held already.
  const held = variable.settingsAt(variable.value).filter(([name]) => !given.overrides.has(name));
  const scenario = createScenario(model, { ...options, set: { ...options.set, ...Object.fromEntries(held) } });
  const family = new Family(scenario, parameter, ...range);
  const branchSet = new BranchSet(family);
  const continuum = branchSet.hasContinuum ? diseaseFreeLine(family, branchSet) : undefined;
  const stops = branchSet.branches.flatMap(({ points, endings }) =>
    [points[0], points[points.length - 1]].filter((_, k) => endings[k] === 'stuck'),
  );
  const stopped = stops.map(({ z }) =>
    problems.branchStopped(variedLabel(parameter, variable), family.valueAt(lastOf(z))),
  );
  const states = branchSet.branches.flatMap(({ points }) => points.map(({ x }) => x));
  const linears = branchSet.branches.flatMap(({ points }) => points.map(({ linear }) => linear));
  const cautions = cautionsOfR0(scenario);
  return {
    parameter,
    ...howVaried(variable),
    range,
    branches: [...(continuum ? [continuum.branch] : []), ...branchSet.branches.map((each) => branchOf(family, each))],
    points: distinct(branchSet.branches.flatMap((each) => pointsOf(family, each))).sort((a, b) => a.value - b.value),
    thresholds: continuum?.thresholds ?? [],
    warnings: [
      ...scenario.warnings,
      ...searchWarnings(family.fieldAt(family.high / 2), branchSet.isComplete, states, [
        ...stopped,
        ...unresolved(linears),
      ]),
      ...cautions.filter(({ severity }) => severity !== 'info'),
    ],
    notes: cautions.filter(({ severity }) => severity === 'info'),
  };
}

function r0At(family: Family, value: number): number | null {
  const r0 = r0Value(family.inputsAt(value));
  return Number.isFinite(r0) ? r0 : null;
}

function arraysOf(family: Family, values: number[], states: Float64Array[]) {
  const state = Object.fromEntries(family.structure.names.map((name, k) => [name, states.map((x) => x[k])]));
  return { values, r0: values.map((value) => r0At(family, value)), state };
}

function branchOf(family: Family, { points, crossings }: TracedBranch): Branch {
  const stops = [
    ...points.map((point, place) => ({ point, place, isSpecial: false })),
    ...crossings.map(({ point, place }) => ({ point, place, isSpecial: true })),
  ].sort((a, b) => a.place - b.place);
  const stability = ({ x, z, linear }: BranchPoint) => stabilityOf(family.fieldAt(lastOf(z)), x, linear);
  // A compartment that holds people for a delay of 0 has no rate of exit.
  const isDegenerate = ({ linear }: BranchPoint) => !linear && family.structure.delayed !== undefined;
  const verdicts = stops.map(({ point, isSpecial }) =>
    isSpecial || isDegenerate(point) ? 'neutral' : stability(point),
  );
  // Next to a bifurcation an eigenvalue is zero to rounding, so a stretch takes the nearest clear verdict.
  const clear = (each: string) => each !== 'neutral';
  const stable = verdicts.map((_, k) => (verdicts.slice(k).find(clear) ?? verdicts.findLast(clear)) === 'stable');
  const middle = points[Math.floor(points.length / 2)];
  return {
    kind: kindOf(family.fieldAt(lastOf(middle.z)), middle.x),
    continuum: false,
    ...arraysOf(
      family,
      stops.map(({ point }) => family.valueAt(lastOf(point.z))),
      stops.map(({ point }) => point.x),
    ),
    stable,
  };
}

function pointsOf(family: Family, { crossings }: TracedBranch): SpecialPoint[] {
  return crossings.map(({ kind, point: { x, z }, direction, frequency }) => {
    const value = family.valueAt(lastOf(z));
    return {
      kind,
      value,
      ...(direction && { direction }),
      r0: r0At(family, value),
      state: Object.fromEntries(family.structure.names.map((name, k) => [name, x[k]])),
      ...(frequency !== undefined && { period: (2 * Math.PI) / frequency }),
    };
  });
}

/** Identical groups cross together, at one point. */
function distinct(points: SpecialPoint[]): SpecialPoint[] {
  const isClose = (a: number, b: number) => Math.abs(a - b) <= 1e-8 * Math.abs(a);
  const isSame = (a: SpecialPoint, b: SpecialPoint) =>
    a.kind === b.kind &&
    isClose(a.value, b.value) &&
    Object.entries(a.state).every(([name, x]) => isClose(x, b.state[name]));
  return points.filter((point, k) => !points.slice(0, k).some((earlier) => isSame(earlier, point)));
}

/** A continuum cannot be continued, but its disease-free state can be followed, and is invaded where R0 > 1. */
function diseaseFreeLine(family: Family, branchSet: BranchSet): { branch: Branch; thresholds: number[] } | undefined {
  const excess = (q: number) => (r0At(family, family.valueAt(q)) ?? NaN) - 1;
  const isTraced = branchSet.branches.some(
    ({ curve, points: [{ x }] }) => curve.face.length > 0 && kindOf(family.fieldAt(0), x) === 'disease-free',
  );
  const grid = Array.from({ length: CONTINUUM_STEPS + 1 }, (_, k) => family.high * (k / CONTINUUM_STEPS))
    .map((place) => ({ place, value: excess(place) }))
    .filter(({ value }) => !Number.isNaN(value));
  if (isTraced || grid.length < 2) return undefined;
  const zeros = grid.flatMap((here, k) => {
    if (here.value === 0) return [here.place];
    return k > 0 && here.value * grid[k - 1].value < 0 ? [falsePosition(excess, grid[k - 1], here, LOCATED).place] : [];
  });
  const places = [...new Set([...grid.map(({ place }) => place), ...zeros])].sort((a, b) => a - b);
  const branch: Branch = {
    kind: 'disease-free',
    continuum: true,
    ...arraysOf(
      family,
      places.map((q) => family.valueAt(q)),
      places.map((q) => diseaseFreeGuess(family.fieldAt(q))[0]),
    ),
    stable: places.map((q, k) => excess((q + (places.at(k + 1) ?? q)) / 2) < 0),
  };
  return { branch, thresholds: zeros.map((q) => family.valueAt(q)) };
}
