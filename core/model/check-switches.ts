/** Switches that cannot act: a condition that holds only for an instant, and a switch in time that is read only once. */
import { modelProblems as problems } from '../diagnostics/catalogue/model';
import type { Finding } from '../diagnostics/diagnostic';
import { evaluateAll, type Valuation } from '../expression/evaluate';
import { isZero, TIME_NAME, ZERO, type Expr } from '../expression/expression';
import { isStepFunction } from '../expression/functions';
import { enclose, type Interval } from '../expression/interval';
import { isComparison, isJump } from '../expression/operators';
import { printText } from '../expression/print-text';
import { dependentNodes, isNamed, postOrder, symbolsOf } from '../expression/traverse';
import { switchedParameters } from './events';
import type { Formula, Model } from './model';

export function checkSwitches(model: Model, valueOf: Valuation): Finding[] {
  const initials = model.compartments.map(({ initial }) => initial);
  const finals = [
    model.objective.terminal,
    ...model.constraints.flatMap(({ kind, value }) => (kind === 'final' ? value : [])),
  ];
  const running = formulasOverTime(model);
  const nodesOf = (formulas: Formula[]) => postOrder(formulas.map(({ expr }) => expr));
  if (!nodesOf([...running, ...initials, ...finals]).some((node) => isJump(node.kind) || mayBeInstant(node))) return [];

  const bodies = new Map([...model.parameters, ...model.definitions].map(({ name, value }) => [name, value]));
  const withDefinitions = (formulas: Formula[]): Set<Formula> =>
    new Set([
      ...formulas,
      ...nodesOf(formulas).flatMap((node) => (node.kind === 'named' && bodies.get(node.name)) || []),
    ]);
  const overTime = withDefinitions(running);
  const readOnce = (formulas: Formula[], when: 'start' | 'end'): Finding[] => {
    const own = [...withDefinitions(formulas)].filter((formula) => !overTime.has(formula));
    const exprs = own.map(({ expr }) => expr);
    const timed = dependentNodes(exprs, (name) => name === TIME_NAME);
    return own.flatMap(({ expr, range }) => {
      const found = writtenNodes(expr).find((node) => isJump(node.kind) && timed.has(node));
      return found ? { range, problem: problems.switchReadOnce(printText(found), when) } : [];
    });
  };
  return [...instantsIn([...overTime], model, valueOf), ...readOnce(initials, 'start'), ...readOnce(finals, 'end')];
}

/** What is integrated or watched throughout a run. */
function formulasOverTime(model: Model): Formula[] {
  const { compartments, flows, controls, constraints, strategies, objective, costEffectiveness, fit } = model;
  return [
    ...compartments.map(({ equation }) => equation),
    ...flows.map(({ rate }) => rate),
    ...controls.flatMap(({ min, max, baseline, cost }) => [min, max, baseline, cost]),
    ...constraints.flatMap(({ kind, value, min, max }) => (kind === 'final' ? [] : [value, min, max])),
    ...strategies.flatMap(({ fixed }) => [...fixed.values()]),
    ...(fit?.observe ?? []).flatMap(({ kind, quantity }) => (kind === 'value' ? [] : quantity)),
    objective.running,
    objective.peak,
    costEffectiveness.burden,
  ].filter((formula) => formula !== undefined);
}

/** The nodes of the expression as written, without those of the definitions that it uses. */
const writtenNodes = (expr: Expr): Expr[] => postOrder([expr], isNamed);

/** How a value changes along a run. One that is `moving` passes through each level, and stays at none. */
type Motion = 'constant' | 'stepwise' | 'moving' | 'unknown';

/** quantity ≤ level, or quantity ≥ level. */
interface Bound {
  quantity: string;
  level: number;
  isUpper: boolean;
}

interface Behaviour {
  motion: Motion;
  /** At the start. */
  value: number;
  /** Over all times and states. */
  range: Interval;
  /** The value is 0 unless these hold. */
  bounds: Bound[];
}

/** Keeps a long product of conditions linear. */
const MOST_BOUNDS = 16;

/** A strict inequality holds over an interval or never, and so does a choice by one. */
const mayBeInstant = ({ kind, args }: Expr): boolean =>
  kind === 'if' || kind === 'not' ? !isComparison(args[0].kind) : isComparison(kind) && kind !== '<' && kind !== '>';

function instantsIn(formulas: readonly Formula[], model: Model, valueOf: Valuation): Finding[] {
  const nodes = postOrder(formulas.map(({ expr }) => expr));
  if (!nodes.some(mayBeInstant)) return [];
  const atRest = (name: string) => (model.events.some(({ set }) => set.has(name)) ? 'stepwise' : 'constant');
  const symbols = new Map<string, Motion>([
    [TIME_NAME, 'moving'],
    ...model.compartments.map(({ name, derivative }) => [name, isZero(derivative) ? atRest(name) : 'moving'] as const),
    ...model.controls.map(({ name }) => [name, 'unknown'] as const),
    ...switchedParameters(model).map((name) => [name, 'stepwise'] as const),
  ]);
  const onState = dependentNodes(nodes, (name) => name !== TIME_NAME && symbols.get(name) === 'moving');
  const values = evaluateAll(nodes, valueOf);
  const known = new Map<Expr, Behaviour>();
  const of = (node: Expr): Behaviour => known.get(node) ?? { motion: 'constant', value: 0, range: [0, 0], bounds: [] };

  const crosses = (a: Expr, b: Expr): boolean => {
    // A compartment can stay empty, so N == 0 is a sound test.
    const testsEmpty = (x: Expr, y: Expr) =>
      onState.has(x) && x.kind !== '-' && of(y).motion === 'constant' && of(y).value === 0;
    return motionOf('-', [of(a).motion, of(b).motion]) === 'moving' && !testsEmpty(a, b) && !testsEmpty(b, a);
  };
  const isInstant = ({ kind, args: [a, b, c] }: Expr): boolean => {
    if (kind === '==' || kind === '!=') return crosses(a, b);
    // As in mod(t, 7) <= 0, one side only touches the other.
    if (kind === '<=') return crosses(a, b) && of(a).range[0] === of(b).range[1];
    if (kind === '>=') return crosses(a, b) && of(a).range[1] === of(b).range[0];
    if ((kind === 'if' || kind === 'not') && crosses(a, ZERO)) return true;
    if (!isConjunction(kind, c)) return false;
    return of(a).bounds.some((x) =>
      of(b).bounds.some((y) => x.quantity === y.quantity && x.level === y.level && x.isUpper !== y.isUpper),
    );
  };
  const boundsOf = ({ kind, args }: Expr): Bound[] => {
    if (kind === 'named' || isConjunction(kind, args[2]))
      return args.flatMap((arg) => of(arg).bounds).slice(-MOST_BOUNDS);
    const side = kind === '<=' || kind === '>=' ? args.findIndex((arg) => of(arg).motion === 'moving') : -1;
    if (side < 0 || of(args[1 - side]).motion !== 'constant') return [];
    return [
      { quantity: printText(args[side]), level: of(args[1 - side]).value, isUpper: (kind === '<=') === (side === 0) },
    ];
  };

  nodes.forEach((node, index) => {
    const [motions, ranges] = [node.args.map((arg) => of(arg).motion), node.args.map((arg) => of(arg).range)];
    const motion = node.kind === 'symbol' ? (symbols.get(node.name) ?? 'constant') : motionOf(node.kind, motions);
    const value = values[index];
    const range: Interval = motion === 'constant' ? [value, value] : enclose(node, ranges);
    known.set(node, { motion, value, range, bounds: boundsOf(node) });
  });

  return formulas.flatMap(({ expr, range }) => {
    const written = writtenNodes(expr);
    const isGuard = (node: Expr) =>
      node.kind === 'if' && [node, node.args[0]].some(isInstant) && guardsDivision(node, symbols);
    const guards = new Set(written.filter(isGuard).flatMap((node) => [node, node.args[0]]));
    const found = written.find((node) => isInstant(node) && !guards.has(node));
    return found ? { range, problem: problems.instantCondition(printText(found)) } : [];
  });
}

/** a and b, a*b, or if(a, b, 0). */
const isConjunction = (kind: Expr['kind'], otherwise: Expr): boolean =>
  kind === 'and' || kind === '*' || (kind === 'if' && isZero(otherwise));

function motionOf(kind: Expr['kind'], args: Motion[]): Motion {
  if (args.every((motion) => motion === 'constant')) return 'constant';
  if (isComparison(kind) || isStepFunction(kind) || kind === 'and' || kind === 'or' || kind === 'not')
    return 'stepwise';
  if (kind === 'table' || args.includes('unknown')) return 'unknown';
  if (!args.includes('moving')) return 'stepwise';
  if (kind === 'if' || kind === 'min' || kind === 'max') return 'unknown';
  // A factor that switches off holds the product at 0.
  return kind === '*' && args.includes('stepwise') ? 'unknown' : 'moving';
}

/** if(t == 0, 1, sin(t)/t) is meant to hold for an instant: a branch divides by what the condition tests. */
function guardsDivision({ args: [condition, ...branches] }: Expr, variables: ReadonlyMap<string, Motion>): boolean {
  const tested = symbolsOf([condition]);
  return branches.flatMap(writtenNodes).some(({ kind, args }) => {
    const singular = kind === '/' ? [args[1]] : kind === 'log' ? args : [];
    const names = [...symbolsOf(singular)].filter((name) => variables.has(name));
    return names.length > 0 && names.every((name) => tested.has(name));
  });
}
