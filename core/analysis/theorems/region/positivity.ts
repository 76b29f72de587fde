/**
 * No compartment turns negative: each rate is at least 0 where its compartment is 0, and the rates are locally Lipschitz
 * (Nagumo, 1942). Where the author wrote N − I for the susceptibles, or births r·N·(1 − N/K), that holds only within a
 * wall such as I ≤ N, which solutions must then be shown not to cross.
 */
import { writtenLength } from '../../../algebra/factorise';
import { allOf, type Assumed } from '../../../algebra/signs';
import { isNegative, negated, over, type Term } from '../../../algebra/terms';
import { printDerived } from '../../../algebra/write';
import { cached, distinct, memoised } from '../../../collections';
import { evaluate } from '../../../expression/evaluate';
import { apply, negate, operation, symbol, TIME_NAME, ZERO, type Expr } from '../../../expression/expression';
import { factsOf } from '../../../expression/functions';
import { isComparison } from '../../../expression/operators';
import { printText } from '../../../expression/print-text';
import { dependentNodes, fold, postOrder, substitute, symbolsOf, withArguments } from '../../../expression/traverse';
import type { Scenario } from '../../../model/scenario';
import type { SymbolicModel } from '../../symbolic-model';
import { keptByDomain } from '../domain';
import { beyondTheorems, resultOf, type Outcome } from '../outcome';
import { atMost, bestOf, isTooLarge, Setting, TOO_LARGE, unshown, type Failure, type Weights } from './setting';

/** `total` ≤ `level`, where the level may hold other compartments, as in I + R ≤ N. */
export interface Wall {
  weights: Weights;
  total: Expr;
  level: Expr;
  /** Of total − level. It is at most 0 on the wall. */
  rate: Expr;
}

export interface Positivity {
  setting: Setting;
  /** Each rate where its compartment is 0. */
  faces: readonly Expr[];
  walls: readonly Wall[];
  /** The divisors that hold compartments, and may be 0. */
  divisors: readonly Expr[];
  /** The switches and roots of compartments. The proof holds whatever values they take. */
  rough: readonly Expr[];
  /** The rates with unknowns in their place. */
  smoothRates: readonly Expr[];
}

const MOST_WALLS = 12;
/** A definition that is longer keeps its name where a compartment in it is set to 0. */
const LONGEST_OPENED = 24;
/** Of a sum of initial values. */
const ROUNDING = 1e-12;

export const inequalityOf = ({ total, level }: Pick<Wall, 'total' | 'level'>): Expr => atMost(total, level);

const keptProof = keptByDomain((models) => bestOf(models, positivityIn));

export function positivityOf(scenario: Scenario): Outcome<Positivity> {
  const beyond = beyondTheorems(scenario);
  if (beyond) return beyond;
  const outcome = keptProof(scenario);
  return (outcome.proof && startsOutside(scenario, outcome.proof.walls)) ?? outcome;
}

export const positivityResult = (scenario: Scenario) =>
  resultOf(positivityOf(scenario), ({ walls, divisors }) => ({
    within: walls.map(({ total, level }) => printDerived(atMost(total.args.at(0) ?? total, level))),
    whileNonZero: divisors.map((divisor) => printText(divisor.kind === 'named' ? divisor.args[0] : divisor)),
  }));

/** A theorem about a region says nothing of a run that starts outside it. */
export function startsOutside(
  scenario: Scenario,
  walls: readonly Pick<Wall, 'total' | 'level'>[],
): Failure | undefined {
  const signs = scenario.system.states.map((name) => ({ total: ZERO, level: symbol(name) }));
  const crossed = [...signs, ...walls].find(({ total, level }) => {
    const [low, high] = [total, level].map((side) => evaluate(side, scenario.valueOf));
    return !(low <= high + ROUNDING * Math.abs(high));
  });
  if (!crossed) return undefined;
  const { total, level } = crossed;
  const claim = atMost(total.kind === 'named' ? total.args[0] : total, level);
  return {
    reason: `The proof needs ${printDerived(claim)} at the start, which the initial values do not satisfy.`,
    claim,
  };
}

export const positivityIn = memoised((model: SymbolicModel): Outcome<Positivity> | Failure => {
  const setting = new Setting(model);
  const { signs } = setting;
  if (isTooLarge(model, signs)) return { reason: TOO_LARGE };
  const { assumed: regular, ...regularity } = regularityOf(setting);
  const { smoothRates, divisors } = regularity;
  const onFace = (exprs: readonly Expr[], i: number) => substitute(exprs, new Map([[model.states[i], ZERO]]));
  const faces = model.rates.map((rate, i) => opened(onFace([rate], i)[0], rate));

  // S·(v/S) would pass for 0 where S is 0.
  const singular = model.states.find((_, i) => {
    const own = new Set(
      postOrder(
        postOrder([model.rates[i]]).flatMap(({ kind, args }) =>
          kind === '/' ? [args[1]] : kind === '^' ? [args[0]] : [],
        ),
      ),
    );
    return onFace(
      divisors.filter((each) => own.has(each)),
      i,
    ).some((each) => signs.isZero(each));
  });
  if (singular !== undefined) return { reason: `The rate of ${singular} is not defined where ${singular} = 0.` };

  const facesWithin = (walls: readonly Wall[]) =>
    smoothRates.map((rate, i) => {
      const [here, ...facts] = onFace([rate, ...walls.map(inequalityOf)], i);
      return (facts.length > 0 ? signs.given(facts) : signs).atLeastZero(here);
    });
  const crossingsOf = (walls: readonly Wall[]) =>
    walls.map((wall) => {
      const others = walls.filter((other) => other !== wall).map(inequalityOf);
      return setting.atLeastZeroOn(wall.weights, wall.level, negate(rateAcross(setting, wall, smoothRates)), others);
    });
  const proofWithin = (walls: readonly Wall[]) => allOf([regular, ...facesWithin(walls), ...crossingsOf(walls)]);

  let walls: Wall[] = [];
  let assumptions = proofWithin(walls);
  if (!assumptions) {
    // The most walls that hold each other up, and then the fewest of them that are enough.
    walls = writtenWalls(setting);
    for (let count = Infinity; walls.length < count;) {
      count = walls.length;
      const crossings = crossingsOf(walls);
      walls = walls.filter((_, k) => crossings[k]);
    }
    const failed = facesWithin(walls).indexOf(undefined);
    if (signs.isExhausted) return { reason: TOO_LARGE };
    if (failed >= 0) {
      const name = model.states[failed];
      const roughHere = regularity.rough.find((each) => postOrder([model.rates[failed]]).includes(each));
      return roughHere && signs.atLeastZero(faces[failed])
        ? {
            reason: `The rate of ${name} is not locally Lipschitz, because of ${printDerived(roughHere)}.`,
            claim: roughHere,
          }
        : unshown(
            operation('>=', faces[failed], ZERO),
            `, which is the rate of ${name} where ${name} = 0`,
            `the rate of ${name} is at least 0 where ${name} = 0`,
          );
    }
    for (const wall of walls.toReversed()) {
      const fewer = walls.filter((other) => other !== wall);
      if (fewer.length > 0 && proofWithin(fewer)) walls = fewer;
    }
    assumptions = proofWithin(walls);
  }
  if (!assumptions) return { reason: TOO_LARGE };
  walls = walls.map((wall) => ({
    ...wall,
    total: setting.totalOf(wall.weights),
    rate: setting.inTermsOf(wall.weights, wall.rate),
  }));
  return { proof: { setting, faces, walls, ...regularity }, assumptions };
});

/** With the short definitions written out that differ from those in `original`. */
function opened(expr: Expr, original: Expr): Expr {
  const unchanged = new Set(postOrder([original]));
  return fold<Expr>([expr], (node, args) =>
    node.kind === 'named' && !unchanged.has(node) && writtenLength(args[0]) <= LONGEST_OPENED
      ? args[0]
      : withArguments(node, args),
  )[0];
}

const LIPSCHITZ = ['named', '+', '-', '*', '/', 'negate', 'min', 'max', 'if', 'and', 'or', 'not'];

/** Finds where the rates may fail to be locally Lipschitz in the compartments. */
function regularityOf({ model: { rates, states }, signs }: Setting) {
  const isState = new Set(states);
  const moving = dependentNodes(rates, (name) => isState.has(name));
  const assumed: Assumed[] = [];
  const isPositive = (e: Expr) => {
    const proof = signs.positive(e);
    return proof !== undefined && assumed.push(proof) > 0;
  };
  const divisors = new Map<string, Expr>();
  const addDivisor = (e: Expr): void => {
    if (!moving.has(e)) return;
    if (e.kind === '*' || e.kind === '/') e.args.forEach(addDivisor);
    else if (!isPositive(e)) cached(divisors, printText(e), () => e);
  };
  const rough = new Map<string, { node: Expr; unknown: Expr }>();
  const unknownFor = (node: Expr) =>
    cached(rough, printText(node), () => ({ node, unknown: symbol(`?${rough.size}`) })).unknown;
  const smoothRates = fold<Expr>(rates, (node, args) => {
    const { kind } = node;
    const [a, b] = node.args;
    if (!moving.has(node) || kind === 'symbol') return node;
    const exponent = kind === '^' && b.kind === 'number' ? b.value : NaN;
    if (kind === '/' || (Number.isInteger(exponent) && exponent < 0)) addDivisor(kind === '/' ? b : a);
    // A compartment as a condition is a switch too.
    const isTest = (k: number) =>
      moving.has(node.args[k]) && (kind === 'if' ? k === 0 : ['and', 'or', 'not'].includes(kind));
    const tests = args.map((arg, k) =>
      isTest(k) && !isComparison(node.args[k].kind) ? unknownFor(node.args[k]) : arg,
    );
    const facts = factsOf(kind);
    const isRoot = kind === '^' || kind === 'sqrt';
    const isSmooth =
      LIPSCHITZ.includes(kind) ||
      (facts?.differential && !facts.domain && kind !== 'tan' && kind !== 'factorial') ||
      Number.isInteger(exponent) ||
      exponent > 1 ||
      ((isRoot || kind.startsWith('log')) && isPositive(a));
    if (isSmooth) return withArguments(node, tests);
    if (isComparison(kind)) return operation('!=', unknownFor(node), ZERO);
    return isRoot && signs.atLeastZero(a)?.length === 0 ? apply('abs', unknownFor(node)) : unknownFor(node);
  });
  return {
    smoothRates,
    divisors: [...divisors.values()],
    rough: [...rough.values()].map(({ node }) => node),
    assumed: allOf(assumed),
  };
}

/** The rate of total − level. */
function rateAcross(
  setting: Setting,
  { weights, level }: Pick<Wall, 'weights' | 'level'>,
  rates: readonly Expr[],
): Expr {
  const { states, split } = setting.monomials;
  const others = setting.termsOf(level).flatMap((term) => {
    const i = states.findIndex((x) => split(x).key === split(term).key);
    return i < 0 ? [] : setting.weighted(new Map([[i, negated(split(term).rest)]]), rates);
  });
  return setting.write([...setting.weighted(weights, rates), ...others]);
}

/** The differences in the rates that are linear in the compartments, such as N − I and 1 − (S + I)/K. */
export function writtenWalls(setting: Setting): Wall[] {
  const { rates } = setting.model;
  const { states, split } = setting.monomials;
  const places = new Map(states.map((x, i) => [split(x).key, i]));
  const differences = postOrder(rates)
    .flatMap(({ kind, args }) => (kind === '*' || kind === '/' || kind === 'named' ? args : []))
    .filter((node) => (node.kind === '-' || node.kind === '+') && !symbolsOf([node]).has(TIME_NAME));
  const walls = new Map<string, Wall>();
  for (const difference of distinct(differences)) {
    const parts = setting.collect(setting.termsOf(difference));
    if (!parts.every(({ key, coefficient }) => key === '' || (places.has(key) && coefficient.length === 1))) continue;
    const lost = parts.filter(({ key, coefficient }) => key !== '' && isNegative(coefficient[0]));
    if (lost.length === 0 || lost.length === parts.length || walls.size >= MOST_WALLS) continue;
    const unit = negated(lost[0].coefficient[0]);
    const scaled = (terms: readonly Term[]) => terms.map((term) => over(term, unit));
    const weights = new Map(
      lost.map(({ key, coefficient }) => [places.get(key) ?? 0, negated(scaled(coefficient)[0])]),
    );
    if (![unit, ...weights.values()].every((each) => setting.signs.positive(setting.write([each]))?.length === 0))
      continue;
    const gained = setting.termsOf(difference).filter((term) => !lost.some(({ key }) => key === split(term).key));
    const wall = { weights, total: setting.sumOf(weights), level: setting.write(scaled(gained)) };
    cached(walls, printText(inequalityOf(wall)), () => ({ ...wall, rate: rateAcross(setting, wall, rates) }));
  }
  return [...walls.values()];
}
