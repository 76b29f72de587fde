/**
 * The Jacobian at the disease-free state, in symbols. Counters are left out, and each conserved total removes one
 * compartment, as in the numerical analysis. That the state is an equilibrium, is not negative, and has smooth rates
 * around it is shown here, or assumed in so many words.
 */
import { constant, negated, type Term } from '../../../algebra/terms';
import { printDerived } from '../../../algebra/write';
import { cached, groupBy, memoised } from '../../../collections';
import { sparseJacobian } from '../../../expression/differentiate';
import { evaluateAll, type Valuation } from '../../../expression/evaluate';
import {
  isNumber,
  operation,
  multiply,
  named,
  negate,
  number,
  subtract,
  sum,
  symbol,
} from '../../../expression/expression';
import { TIME_NAME, ZERO, type Expr } from '../../../expression/expression';
import { factsOf } from '../../../expression/functions';
import { isComparison, isJump, OPERATIONS } from '../../../expression/operators';
import { dependentNodes, fold, inlineNames, postOrder } from '../../../expression/traverse';
import { substitute, symbolsOf, withArguments } from '../../../expression/traverse';
import type { Scenario } from '../../../model/scenario';
import { largestOf } from '../../../numerics/vector';
import { shortened } from '../../../text/list';
import { structureOf } from '../../equilibria/structure';
import { VectorField } from '../../equilibria/vector-field';
import { guessDiseaseFree, keyOf, type FormulaRequest } from '../../reproduction/formula/formula';
import { isNothing, productOf } from '../../reproduction/formula/fractions';
import { infectionFreeOf } from '../../reproduction/infection-free';
import { graphOf, valuationAt } from '../../reproduction/inputs';
import { reproductionIfAny } from '../../reproduction/r0-value';
import { sensitivityOf } from '../../reproduction/sensitivity';
import { splitOf } from '../../reproduction/split';
import type { SymbolicModel } from '../../symbolic-model';
import { keptByDomain } from '../domain';
import { agree, keptWhileSignsStay, Unshown, Workspace, type Ground } from './workspace';
import { beyondTheorems } from '../outcome';

const MOST_COMPARTMENTS = 40;
const MOST_NODES = 3000;
/** The weights of a conserved total are whole numbers or simple fractions, up to rounding. */
const WEIGHT_DIGITS = 10;
const LONGEST_QUOTE = 120;

export const quote = (expr: Expr): string => shortened(printDerived(expr), LONGEST_QUOTE);

/** `quantity` stays at `total`, so the compartment `removed` is the `rest`. */
export interface ConservedTotal {
  quantity: Expr;
  total: Expr;
  removed: string;
  rest: Expr;
}

export interface Linearisation extends Ground {
  /** The rows and columns of the Jacobian. */
  states: string[];
  /** As positions in `states`. */
  infected: number[];
  uninfected: number[];
  counters: string[];
  totals: ConservedTotal[];
  /** Of `states`, as the author wrote them. A removed compartment is a named node. */
  rates: Expr[];
  /** The same near the disease-free state, without definitions and switches. */
  smoothRates: Expr[];
  /** Of all compartments but the counters. */
  diseaseFree: Map<string, Expr>;
  jacobian: Expr[][];
  /** Its block of the infected is F − V. */
  F: Expr[][];
  V: Expr[][];
}

export const requestOf = memoised((scenario: Scenario): FormulaRequest | undefined => {
  const reproduction = reproductionIfAny(scenario);
  return reproduction && { scenario, reproduction, balanced: sensitivityOf(scenario, reproduction).balanced };
});

/** A model that holds only where two parameters are equal. */
type BalancedModel = SymbolicModel & { balance?: [string, string] };

/** Births and deaths may have a name each and the same value. Only then is there a disease-free equilibrium. */
function balanceIn(model: SymbolicModel, scenario: Scenario): BalancedModel | undefined {
  const inDemography = symbolsOf(infectionFreeOf(graphOf(scenario)).rates);
  const names = model.parameters.filter((name) => inDemography.has(name));
  const equal = [...groupBy(names, (name) => [scenario.valueOf(name)]).values()].find(({ length }) => length === 2);
  if (!equal) return undefined;
  const [dropped, kept] = equal;
  const replace = (exprs: readonly Expr[]) => substitute(exprs, new Map([[dropped, symbol(kept)]]));
  return cached(balancedModelsOf(model), String(equal), () => ({
    ...model,
    rates: replace(model.rates),
    parameters: model.parameters.filter((name) => name !== dropped),
    specialise: (exprs) => replace(model.specialise(exprs)),
    balance: [dropped, kept],
  }));
}

const balancedModelsOf = memoised<SymbolicModel, Map<string, BalancedModel>>(() => new Map());

const graphNumbers = new WeakMap<object, number>();
let graphCount = 0;

const modelsOf = keptByDomain(
  (models) => models,
  (scenario) => {
    const [graph, request] = [graphOf(scenario), requestOf(scenario)];
    if (!graphNumbers.has(graph)) graphNumbers.set(graph, graphCount++);
    return `${graphNumbers.get(graph) ?? 0} ${request ? keyOf(request) : ''}`;
  },
);

/** One for each of `symbolicModelsOf` that has one, each checked against the numbers. Or why there is none. */
export const linearisationsOf = memoised((scenario: Scenario): Linearisation[] | { reason: string } => {
  const beyond = beyondTheorems(scenario);
  if (beyond) return beyond;
  const { states, derivatives } = scenario.system;
  if (states.length > MOST_COMPARTMENTS || postOrder(derivatives).length > MOST_NODES)
    return { reason: 'The model is too large for its Jacobian to be read in symbols.' };
  const checked = (model: BalancedModel) => {
    const outcome = linearised(model, scenario);
    if ('reason' in outcome || agreesWithNumbers(outcome, scenario)) return outcome;
    return { reason: 'No formula was found that agrees with the computed disease-free state and its Jacobian.' };
  };
  const models = modelsOf(scenario);
  const outcomes = models.map(checked);
  const balanced = outcomes.every((each) => 'reason' in each) && balanceIn(models[models.length - 1], scenario);
  const found = (balanced ? [checked(balanced)] : outcomes).flatMap((each) => ('reason' in each ? [] : each));
  return found.length > 0 ? found : (outcomes[outcomes.length - 1] as { reason: string });
});

export function denseJacobian(rows: readonly Expr[], names: readonly string[]): Expr[][] {
  const matrix = rows.map(() => names.map(() => ZERO));
  for (const { row, column, value } of sparseJacobian(rows, names)) matrix[row][column] = value;
  return matrix;
}

const withoutPowersOfOne = (node: Expr, args: Expr[]): Expr =>
  node.kind === '^' && isNumber(args[0], 1) ? args[0] : withArguments(node, args);

/** Reads expressions at a state whose `levels` are given. */
export function readerAt(space: Workspace, levels: ReadonlyMap<string, Expr>) {
  const terms = space.read([...levels.values()]);
  const all = [...levels.keys()].map((name, k) => [name, terms[k]] as const);
  const zeros = new Map(all.flatMap(([name, level]) => (isNothing(level) ? [[name, ZERO] as const] : [])));
  return (exprs: readonly Expr[], others: Iterable<readonly [string, Term]> = []): Term[] =>
    space.read(fold(substitute(exprs, zeros), withoutPowersOfOne), new Map([...all, ...others]));
}

const linearised = keptWhileSignsStay((model: BalancedModel, scenario, readings): Linearisation => {
  const assumptions = model.balance ? [operation('==', ...model.balance.map(symbol))] : [];
  const used = symbolsOf(model.rates);
  if (used.has(TIME_NAME)) throw new Unshown('The rates depend on t, so the model has no equilibrium.');
  const diseaseFree = diseaseFreeOf(model, scenario, used);
  const ground: Ground = { model, assumptions, exits: new Map() };
  const space = new Workspace(ground, scenario.valueOf, readings);
  const totals = conservedTotals(model, scenario, diseaseFree, space);
  const reduce = (exprs: readonly Expr[]) =>
    substitute(exprs, new Map(totals.map(({ removed, rest }) => [removed, named(removed, rest)])));
  const states = [...diseaseFree.keys()].filter((name) => totals.every(({ removed }) => removed !== name));
  const rates = reduce(states.map((name) => model.rates[model.states.indexOf(name)]));

  const at = readerAt(space, diseaseFree);
  for (const [name, level] of diseaseFree) {
    const failure = () => `The disease-free level ${name} = ${quote(level)} could not be shown to be at least 0.`;
    space.require(space.read([level])[0], failure, false);
  }
  const smoothRates = smoothNear(rates, states, space, at);
  at(smoothRates).forEach((rate, k) => {
    if (space.vanishes(rate)) return;
    throw new Unshown(
      `The disease-free state was not shown to be an equilibrium for all values: there ${states[k]}' = ${quote(space.write(rate))}.`,
    );
  });

  const split = splitOf(graphOf(scenario));
  const places = states.map((name) => split.infected.indexOf(model.states.indexOf(name)));
  const infected = [...states.keys()].filter((k) => places[k] >= 0);
  const uninfected = [...states.keys()].filter((k) => places[k] < 0);
  if (infected.length === 0) throw new Unshown('No rate depends on an infected compartment.');
  const names = infected.map((k) => states[k]);
  const [F, V] = [split.newInfections, split.transitions].map((all) => {
    const rows = reduce(model.specialise(infected.map((k) => all[places[k]])));
    return denseJacobian(smoothNear(rows, states, space, at), names).map((row) => at(row));
  });
  const jacobian = denseJacobian(smoothRates, states).map((row) => at(row));
  for (const [row, i] of infected.entries()) {
    states.forEach((name, j) => {
      const column = infected.indexOf(j);
      const parts = column < 0 ? [] : [negated(F[row][column]), V[row][column]];
      if (!space.vanishes(jacobian[i][j], ...parts))
        throw new Unshown(`The slope of ${states[i]}' in ${name} was not shown to be that of F − V.`);
    });
  }

  const exits = new Map(names.map((name, k) => [name, space.write(V[k][k])]));
  const naming = new Workspace({ ...ground, exits }, scenario.valueOf, readings);
  const written = (term: Term) => naming.write(naming.read([space.write(term)])[0]);
  const entryAt = (i: number, j: number): Expr => {
    const [row, column] = [infected.indexOf(i), infected.indexOf(j)];
    if (row < 0) return written(jacobian[i][j]);
    return column < 0 ? ZERO : subtract(written(F[row][column]), written(V[row][column]));
  };
  return {
    ...{ model, exits, states, infected, uninfected, totals, rates, smoothRates, diseaseFree },
    assumptions: space.assumptions,
    counters: model.states.filter((name) => !used.has(name)),
    jacobian: states.map((_, i) => states.map((__, j) => entryAt(i, j))),
    F: F.map((row) => row.map(written)),
    V: V.map((row) => row.map(written)),
  };
});

function diseaseFreeOf(model: BalancedModel, scenario: Scenario, used: ReadonlySet<string>): Map<string, Expr> {
  const request = requestOf(scenario);
  if (!request) throw new Unshown('The model has no R0.');
  const { kind, isSliding } = request.reproduction.diseaseFree;
  if (kind !== 'steady') throw new Unshown('Without infection the model does not settle at an equilibrium.');
  if (isSliding) throw new Unshown('The disease-free state rests on a switch, where the rates are not smooth.');
  if (request.reproduction.matrices.isLimit) throw new Unshown('The rates are not smooth at the disease-free state.');
  const levels = guessDiseaseFree({ ...request, balanced: model.balance ?? request.balanced });
  return new Map(
    model.states
      .filter((name) => used.has(name))
      .map((name) => {
        const level = levels?.get(name);
        if (!level || model.states.some((each) => symbolsOf([level]).has(each)))
          throw new Unshown(`No closed form was found for the disease-free level of ${name}.`);
        return [name, model.specialise([level])[0]];
      }),
  );
}

/** The totals that the numerical analysis holds constant, if they are constant in symbols too. */
function conservedTotals(
  model: SymbolicModel,
  scenario: Scenario,
  levels: ReadonlyMap<string, Expr>,
  space: Workspace,
): ConservedTotal[] {
  const { structure, laws } = fieldOf(scenario);
  const found = laws.map(({ weights, pivot }) => {
    const weighted = (of: (name: string, k: number) => Expr) =>
      sum(
        structure.names.map((name, k) => multiply(number(Number(weights[k].toPrecision(WEIGHT_DIGITS))), of(name, k))),
      );
    const total = space.write(space.read([weighted((name) => levels.get(name) ?? ZERO)])[0]);
    const others = weighted((name, k) => (k === pivot ? ZERO : symbol(name)));
    return {
      ...{ quantity: weighted(symbol), total, removed: structure.names[pivot], rest: subtract(total, others) },
      change: weighted((_, k) => model.rates[structure.members[k]]),
    };
  });
  const changes = substitute(
    found.map(({ change }) => change),
    new Map(found.map(({ removed, rest }) => [removed, rest])),
  );
  const variables = new Map(model.states.map((name) => [name, space.translator.variable(name)]));
  const isUninfected = ({ removed }: ConservedTotal) =>
    !scenario.model.compartments[model.states.indexOf(removed)].infected;
  const isConserved = (change: Expr) => space.isZero(change) || isNothing(space.read([change], variables)[0]);
  return found.every(isUninfected) && changes.every(isConserved) ? found : [];
}

const fieldOf = memoised(
  (scenario: Scenario) => new VectorField(structureOf(scenario.system, [scenario.constants]), scenario),
);

/** Decides each switch that is strictly on or off at the state, and shows that what is left is smooth there. */
function smoothNear(
  exprs: readonly Expr[],
  states: readonly string[],
  space: Workspace,
  at: (exprs: readonly Expr[]) => Term[],
): Expr[] {
  const movingIn = (roots: readonly Expr[]) => dependentNodes(roots, (name) => states.includes(name));
  const failure = (node: Expr) => () => `${quote(node)} was not shown to be smooth at the disease-free state.`;
  const strictSign = (gap: Expr, node: Expr): number => {
    const [term] = at([gap]);
    const sign = space.presentSign(term) || 1;
    space.require(productOf(constant(sign), term), failure(node));
    return sign;
  };
  const open = inlineNames(exprs);
  const moving = movingIn(open);
  const decided = fold<Expr>(open, (node, args) => {
    const { kind } = node;
    const [a, b] = args;
    if (!moving.has(node)) return node;
    if (isComparison(kind)) return number(OPERATIONS[kind](strictSign(subtract(a, b), node), 0));
    if (kind === 'min' || kind === 'max') return strictSign(subtract(a, b), node) > 0 === (kind === 'max') ? a : b;
    if (kind === 'abs') return strictSign(a, node) > 0 ? a : negate(a);
    return withArguments(node, args);
  });
  const left = movingIn(decided);
  for (const node of left) {
    const { kind, args } = node;
    const [a, b] = args;
    const isWholePower = kind === '^' && b.kind === 'number' && Number.isInteger(b.value);
    const isSwitch = ['and', 'or', 'not'].includes(kind) || (kind === 'if' && left.has(a)) || isJump(kind);
    if (isSwitch || ['table', 'tan', 'factorial', 'polygamma'].includes(kind)) throw new Unshown(failure(node)());
    if (kind === '/' && left.has(b)) strictSign(b, node);
    if (isWholePower && b.value < 0) strictSign(a, node);
    const [low, high] =
      kind === '^' && !isWholePower ? [0, Infinity] : (factsOf(kind)?.domain ?? [-Infinity, Infinity]);
    if (Number.isFinite(low)) space.require(at([subtract(a, number(low))])[0], failure(node));
    if (Number.isFinite(high)) space.require(at([subtract(number(high), a)])[0], failure(node));
  }
  return decided;
}

/** The scenario's values, with the compartments at the computed disease-free state. */
export function atDiseaseFree(scenario: Scenario): Valuation {
  return valuationAt(scenario, requestOf(scenario)?.reproduction.diseaseFree.state ?? scenario.initial);
}

/** Against the computed state, and the compiled Jacobian there. */
function agreesWithNumbers({ diseaseFree, states, totals, jacobian }: Linearisation, scenario: Scenario): boolean {
  const valueOf = atDiseaseFree(scenario);
  const field = fieldOf(scenario);
  const { names } = field.structure;
  const x = Float64Array.from(names, valueOf);
  const levels = evaluateAll([...diseaseFree.values()], scenario.valueOf);
  if (![...diseaseFree.keys()].every((name, k) => agree(levels[k], valueOf(name), 1e-6 * largestOf(x)))) return false;
  const [slopes, flowSlopes] = [field.jacobian(x), field.flowSlopes(x)];
  const shares = denseJacobian(
    totals.map(({ rest }) => rest),
    states,
  ).map((row) => evaluateAll(row, valueOf));
  return states.every((name, i) => {
    const row = names.indexOf(name);
    const entry = (matrix: Float64Array, other: string) =>
      names.includes(other) ? matrix[row * names.length + names.indexOf(other)] : 0;
    // A compartment that only parameters at 0 depend on has no row among the numbers.
    if (row < 0) return true;
    return evaluateAll(jacobian[i], scenario.valueOf).every((value, j) => {
      const parts = [
        entry(slopes, states[j]),
        ...totals.map(({ removed }, k) => shares[k][j] * entry(slopes, removed)),
      ];
      const expected = parts.reduce((a, b) => a + b);
      return agree(value, expected, Math.max(...[...parts, entry(flowSlopes, states[j])].map(Math.abs)));
    });
  });
}
