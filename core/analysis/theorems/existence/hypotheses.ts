/** Continuity and convexity of the data of a control problem, for all states x ≥ 0 and all controls between their bounds. */
import type { Assumed, Signs } from '../../../algebra/signs';
import { printDerived } from '../../../algebra/write';
import { cached } from '../../../collections';
import { sparseJacobian } from '../../../expression/differentiate';
import { multiply, negate, operation, sum, TIME_NAME, ZERO, type Expr } from '../../../expression/expression';
import { factsOf } from '../../../expression/functions';
import { isJump } from '../../../expression/operators';
import { printText } from '../../../expression/print-text';
import { dependentNodes, postOrder } from '../../../expression/traverse';
import { connectedComponents, graphOf } from '../../../numerics/graph';
import { unshown, type Failure, type Setting } from '../region/setting';
import type { ControlledModel } from './controlled-model';

/** Ends a proof. */
export class Unmet extends Error {
  constructor(readonly failure: Failure) {
    super(failure.reason);
  }
}

export const unmet = (before: string, claim: Expr, after = '.') =>
  new Unmet({ reason: `${before}${printDerived(claim)}${after}`, claim });

/** The Hessian's minors are worked out for no more controls than this in one product. */
const MOST_COUPLED = 3;
const PLAIN = ['symbol', 'named', 'table', '+', '-', '*', 'negate', 'min', 'max'];
const isLogical = (kind: string) => ['and', 'or', 'not'].includes(kind);
const isSwitch = ({ kind }: Expr) => isJump(kind) || isLogical(kind) || kind === 'if';

export class Hypotheses {
  readonly assumed: Assumed[] = [];
  /** The divisors that are 0 in some state, as N is. They must be shown to stay away from 0. */
  readonly totals = new Map<string, Expr>();
  /** Whether something jumps at known times. */
  hasJumps = false;
  readonly signs: Signs;
  private readonly controls: string[];

  constructor(
    readonly model: ControlledModel,
    readonly setting: Setting,
  ) {
    this.signs = setting.signs;
    this.controls = model.controls.map(({ name }) => name);
  }

  /** Keeps what the proof assumed. */
  accepts(proof: Assumed | undefined): boolean {
    if (proof) this.assumed.push(proof);
    return proof !== undefined;
  }

  /** Continuous in state and controls wherever the `totals` are positive, and bounded in time. Rates are Lipschitz too. */
  requireContinuous(exprs: readonly Expr[], areRates: boolean): void {
    const { states } = this.model;
    const ofState = dependentNodes(exprs, (name) => states.includes(name));
    const ofControl = dependentNodes(exprs, (name) => this.controls.includes(name));
    const ofTime = dependentNodes(exprs, (name) => name === TIME_NAME);
    const moves = (node: Expr) => ofState.has(node) || ofControl.has(node);
    const varies = (node: Expr) => moves(node) || ofTime.has(node);
    // After a jump, a positive value may still come as near 0 as one likes.
    const isClear = (e: Expr, signs = this.signs) =>
      !varies(e) ||
      (!postOrder([e]).some((node) => varies(node) && isJump(node.kind)) && this.accepts(signs.positive(e)));
    const requireDivisor = (e: Expr): void => {
      if (e.kind === '*' || e.kind === '/') e.args.forEach(requireDivisor);
      else if (e.kind === '^' && e.args[1].kind === 'number') requireDivisor(e.args[0]);
      else if (isClear(e)) return;
      else if (this.weightsOf(e)) cached(this.totals, printText(e), () => e);
      else if (!isClear(e, this.signs.given([...this.totals.values()].map((total) => operation('>', total, ZERO)))))
        throw unmet('It could not be shown that the divisor ', e, ' stays away from 0.');
    };

    for (const node of postOrder(exprs).filter(varies)) {
      const { kind } = node;
      const [a, b] = node.args;
      const exponent = kind === '^' && b.kind === 'number' ? b.value : NaN;
      const facts = factsOf(kind);
      if (node.kind === 'table' && node.table.interpolation === 'step') this.hasJumps = true;
      if (isSwitch(node)) {
        const test = kind === 'if' ? a : node;
        if (moves(test))
          throw unmet('The theorem needs continuity in the state and the controls, but ', test, ' is a switch.');
        this.hasJumps ||= varies(test);
        if (kind === 'mod') requireDivisor(b);
      } else if (kind === '/') requireDivisor(b);
      else if (Number.isInteger(exponent)) {
        if (exponent < 0) requireDivisor(a);
      } else if (kind === '^' || kind === 'sqrt' || kind.startsWith('log')) {
        // A root may reach 0, but not where that makes an infinite slope in a rate, or a kink inside the box.
        const isRoot = kind === 'sqrt' || (kind === '^' && !varies(b) && this.signs.positive(b)?.length === 0);
        const mayVanish =
          isRoot && (exponent > 1 || !(areRates && ofState.has(a))) && (!ofControl.has(a) || a.kind === 'symbol');
        const isDefined = mayVanish
          ? this.accepts(this.signs.atLeastZero(a))
          : isClear(a) && (varies(a) || this.accepts(this.signs.positive(a)));
        if (!isDefined)
          throw unmet(
            'It could not be shown that ',
            node,
            ` is ${areRates ? 'locally Lipschitz' : 'continuous'} for all states and controls.`,
          );
      } else if (!PLAIN.includes(kind) && (!facts || facts.domain || kind === 'tan' || kind === 'factorial'))
        throw unmet('It could not be shown that ', node, ' is continuous for all states and controls.');
    }
  }

  /** Of a sum of compartments with positive constant weights, by the index of the compartment. */
  weightsOf(e: Expr) {
    const { setting } = this;
    const { states, split } = setting.monomials;
    const parts = setting.termsOf(e).map(split);
    const weights = new Map(parts.map(({ key, rest }) => [states.findIndex((x) => split(x).key === key), rest]));
    const isFixed = parts.every(({ rest }) =>
      rest.factors.every(({ base }) => !this.controls.some((u) => base.symbols.has(u))),
    );
    const isTotal = parts.length > 0 && weights.size === parts.length && !weights.has(-1) && isFixed;
    return isTotal && parts.every(({ rest }) => this.signs.positive(setting.write([rest]))?.length === 0)
      ? weights
      : undefined;
  }

  requireAffineRates(): void {
    this.model.rates.forEach((rate, i) => {
      for (const term of this.setting.termsOf(rate)) {
        const factors = term.factors.filter(({ base }) => this.controls.some((name) => base.symbols.has(name)));
        if (
          factors.every(
            ({ base, power }) => factors.length === 1 && power === 1 && !base.terms && base.expr.kind === 'symbol',
          )
        )
          continue;
        const part = this.setting.write([{ coefficient: { numerator: 1, denominator: 1 }, factors }]);
        throw unmet(
          `The theorem needs rates that are affine in the controls, but that of ${this.model.states[i]} holds `,
          part,
        );
      }
    });
  }

  /** By the principal minors of the Hessian in the controls. `what` ends the sentence "It is needed for ...". */
  requireConvex(e: Expr, what: string): void {
    const { controls } = this;
    const kink = [...dependentNodes([e], (name) => controls.includes(name))].find(({ kind }) =>
      ['min', 'max', 'abs'].includes(kind),
    );
    if (kink)
      throw unmet(`It could not be shown that ${what} in the controls, since `, kink, ' has no second derivative.');
    const slopes = controls.map(() => ZERO);
    for (const { column, value } of sparseJacobian([e], controls)) slopes[column] = value;
    const entries = sparseJacobian(slopes, controls).filter(({ value }) => !this.signs.isZero(value));
    const hessian = controls.map(() => controls.map(() => ZERO));
    for (const { row, column, value } of entries) hessian[row][column] = value;
    for (const group of connectedComponents(
      graphOf(
        controls.length,
        entries.map(({ row, column }) => [row, column]),
      ),
    )) {
      if (group.length > MOST_COUPLED)
        throw new Unmet({
          reason: `It could not be shown that ${what} in the controls, since it couples too many of them.`,
        });
      const subsets = group.reduce<number[][]>((sets, k) => [...sets, ...sets.map((set) => [...set, k])], [[]]);
      for (const subset of subsets.slice(1)) {
        const minor = determinant(subset.map((i) => subset.map((j) => hessian[i][j])));
        if (!this.accepts(this.signs.atLeastZero(minor)))
          throw new Unmet(
            unshown(
              operation('>=', this.setting.tidy(minor), ZERO),
              `, which is needed so that ${what} in the controls`,
            ),
          );
      }
    }
  }
}

function determinant([first, ...others]: Expr[][]): Expr {
  if (others.length === 0) return first[0];
  const minorAt = (j: number) => determinant(others.map((row) => row.toSpliced(j, 1)));
  return sum(first.map((entry, j) => multiply(j % 2 === 0 ? entry : negate(entry), minorAt(j))));
}
