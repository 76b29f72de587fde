/** Which parameter takes R0 through 1, and the coefficients a and b there as numbers. They guide and check `centre-manifold.ts`. */
import { cached, distinct, memoised } from '../../../collections';
import { directionalDerivatives } from '../../../expression/differentiate';
import { evaluateAll, type Valuation } from '../../../expression/evaluate';
import { isZero, multiply, number, ONE, sum, symbol, type Expr } from '../../../expression/expression';
import { substitute, symbolsOf } from '../../../expression/traverse';
import { inputDerivatives, type Scenario } from '../../../model/scenario';
import { eigenvaluesOf, submatrix } from '../../../numerics/eigenvalues';
import { graphOfMatrix, stronglyConnectedComponents } from '../../../numerics/graph';
import { solved } from '../../../numerics/lu';
import { rankedParameters, thresholdValue } from '../../bifurcation/parameter-range';
import { lettersFor } from '../../new-names';
import { r0Value } from '../../reproduction/r0-value';
import type { Linearisation } from './linearisation';
import { localStabilityAt } from './local-stability';

/** An eigenvalue below this fraction of its block's largest rate is 0. So is a, below this fraction of its parts. */
const ROUNDING = 1e-9;

export type Direction = 'forward' | 'backward';

/** At the present values of the other parameters. */
export interface NumericCoefficients {
  parameter: string;
  /** If there are any, the parameter is a new one that multiplies these. */
  scaled: string[];
  criticalValue: number;
  /** The compartment whose components of w and v are 1. */
  anchor: string;
  a: number;
  b: number;
  /** Null where a is 0 but for rounding. */
  direction: Direction | null;
}

/** A model in which one parameter is to be varied. */
export interface Task {
  linearisation: Linearisation;
  assumptions: readonly Expr[];
  parameter: string;
  scaled: string[];
}

const tasksOf = memoised<object, Map<string, Task>>(() => new Map());

/**
 * Each transmission rate that can bring R0 to 1, with β first as papers have it. Two routes or strains may each keep R0
 * above 1, so last comes a common factor of the rates, to which R0 is proportional.
 */
export function* tasksFor(scenario: Scenario, linearisations: readonly Linearisation[]) {
  const taskOf = (linearisation: Linearisation, parameter: string, scaled: string[]): Task | undefined => {
    const local = localStabilityAt(linearisation, scenario);
    if ('reason' in local) return undefined;
    return cached(tasksOf(local), String([parameter, scaled]), () => {
      const replaced = new Map(scaled.map((name) => [name, multiply(symbol(parameter), symbol(name))]));
      const [jacobian, [smoothRates]] = [linearisation.jacobian, [linearisation.smoothRates]].map((rows) =>
        rows.map((row) => substitute(row, replaced)),
      );
      const scale = scaled.length > 0 ? parameter : undefined;
      return {
        linearisation: { ...linearisation, jacobian, smoothRates, scale },
        assumptions: local.assumptions,
        parameter,
        scaled,
      };
    });
  };
  const betaFirst = (names: readonly string[]) => names.toSorted((a, b) => Number(isBeta(b)) - Number(isBeta(a)));
  const ranked = betaFirst(rankedParameters(scenario).transmission);
  for (const name of ranked) {
    const linearisation = linearisations.find((each) => isFreeIn(each, name, scenario));
    const isRate = linearisation && degreesIn(linearisation, [name], scenario).every((degree) => degree >= 0);
    const criticalValue = isRate ? thresholdValue(scenario, name) : undefined;
    const task = linearisation && criticalValue && taskOf(linearisation, name, []);
    if (task) yield { task, criticalValue };
  }
  const last = linearisations[linearisations.length - 1];
  const scaled: string[] = [];
  for (const name of betaFirst(distinct([...ranked, ...last.model.parameters]))) {
    if (!symbolsOf(last.F.flat()).has(name) || !isFreeIn(last, name, scenario)) continue;
    if (degreesIn(last, [...scaled, name], scenario).every((degree) => degree === 0 || degree === 1)) scaled.push(name);
  }
  if (scaled.length < 2 || degreesIn(last, scaled, scenario).includes(0)) return;
  const task = taskOf(last, lettersFor(scenario.model)('phi', 'kappa', 'chi', 'psi', 'Phi'), scaled);
  if (task) yield { task, criticalValue: 1 / r0Value(scenario) };
}

const isBeta = (name: string): boolean => /^(beta|β)/u.test(name);

/** For each entry of F that is not 0, the power of 2 by which it grows when these parameters double. */
function degreesIn({ F }: Linearisation, names: readonly string[], { valueOf }: Scenario): number[] {
  const [single, double] = [1, 2].map((factor) =>
    evaluateAll(F.flat(), (name) => valueOf(name) * (names.includes(name) ? factor : 1)),
  );
  return single.flatMap((entry, k) => (entry === 0 ? [] : Math.fround(1 + Math.log2(double[k] / entry)) - 1));
}

/** Whether the parameter moves nothing but the new infections, and no other symbol follows it. */
function isFreeIn({ model, diseaseFree, V, jacobian, uninfected }: Linearisation, name: string, scenario: Scenario) {
  const followers = inputDerivatives(scenario, name);
  const fixed = [
    ...diseaseFree.values(),
    ...V.flat(),
    ...uninfected.flatMap((i) => uninfected.map((j) => jacobian[i][j])),
  ];
  return String(model.parameters.filter((each) => followers.has(each))) === name && !symbolsOf(fixed).has(name);
}

/** Σ vₖ·D²fₖ[w, w] and Σ vₖ·D²fₖ[w, φ], at any state. */
export function secondDerivatives(
  { smoothRates, states }: Linearisation,
  parameter: string,
  w: Expr[],
  v: Expr[],
): Expr[] {
  const along = new Map(states.map((name, k) => [name, w[k]]));
  const slope = directionalDerivatives([sum(smoothRates.map((rate, k) => multiply(v[k], rate)))], along);
  return [along, new Map([[parameter, ONE]])].map((direction) => directionalDerivatives(slope, direction)[0]);
}

export function numericCoefficients(
  { linearisation, parameter, scaled }: Task,
  criticalValue: number,
  scenario: Scenario,
) {
  const { states, infected, jacobian, diseaseFree, F } = linearisation;
  const valueOf: Valuation = (name) => (name === parameter ? criticalValue : scenario.valueOf(name));
  const size = states.length;
  const J = Float64Array.from(evaluateAll(jacobian.flat(), valueOf));
  const exits = evaluateAll([...linearisation.exits.values()], valueOf);
  const marginal = stronglyConnectedComponents(graphOfMatrix(J, size)).filter((members) => {
    const [[growth]] = eigenvaluesOf(submatrix(J, size, members), members.length);
    return growth >= -ROUNDING * Math.max(0, ...members.map((k) => exits[infected.indexOf(k)] ?? 0));
  });
  if (marginal.length !== 1) return undefined;
  // Without the row and column that hold most of F, what is left is nearly V.
  const countsOf = (k: number) => [F[k], F.map((row) => row[k])].map((line) => line.filter((e) => !isZero(e)).length);
  const scoreOf = (i: number) => countsOf(infected.indexOf(i)).reduce((inRow, inColumn) => inRow + 1.01 * inColumn);
  const anchor = marginal[0]
    .filter((i) => infected.includes(i))
    .sort((i, j) => scoreOf(j) - scoreOf(i))
    .at(0);
  if (anchor === undefined) return undefined;
  const others = [...states.keys()].filter((k) => k !== anchor);
  const [w, v] = [J, J.map((_, at) => J[(at % size) * size + Math.floor(at / size)])].map((M) => {
    const right = Float64Array.from(others, (i) => -M[i * size + anchor]);
    const rest = solved(submatrix(M, size, others), right);
    return rest && [...rest].toSpliced(anchor, 0, 1);
  });
  if (!w || !v) return undefined;
  const coefficientsAlong = (vector: number[]) =>
    evaluateAll(
      substitute(secondDerivatives(linearisation, parameter, vector.map(number), v.map(number)), diseaseFree),
      valueOf,
    );
  const [a, b] = coefficientsAlong(w);
  if (!(b > 0) || !Number.isFinite(a)) return undefined;
  const [gross] = coefficientsAlong(w.map(Math.abs));
  const direction: Direction | null = Math.abs(a) <= ROUNDING * Math.abs(gross) ? null : a > 0 ? 'backward' : 'forward';
  return { parameter, scaled, criticalValue, anchor: states[anchor], a, b, direction };
}
