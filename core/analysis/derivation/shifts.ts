/**
 * Names for what a model has at other times, such as `I(t - tau)` and `adjoint(S)(t + tau)`. To the algebra each is a
 * symbol of its own, so a derivative by I(t) leaves I(t − τ) alone. A definition keeps its name at any time.
 */
import { Algebra, sumKey } from '../../algebra/terms';
import { sumInOrder, Writer } from '../../algebra/write';
import { cached, memoised, namesOf } from '../../collections';
import { hasDelay } from '../../expression/delays';
import {
  add,
  isZero,
  named,
  negate,
  ONE,
  operation,
  symbol,
  TIME,
  TIME_NAME,
  ZERO,
  type Expr,
} from '../../expression/expression';
import { compartmentOfAdjoint, splitElement } from '../../expression/latex-names';
import { printText } from '../../expression/print-text';
import { fold, summandsOf, withArguments } from '../../expression/traverse';
import { switchedParameters } from '../../model/events';
import type { Model } from '../../model/model';
import { splitPartialName } from './partials';

/** What `of` is at the time t + offset. */
export interface Shifted {
  readonly of: string;
  readonly offset: Expr;
}

/** The `of` of χ(t), which is 1 from the start until the end + offset, and 0 after that. */
export const WINDOW = 'χ()';

/** δx, a change of any one variable. */
export const VARIATION = 'δ()';

export class Shifts {
  private readonly names = new Map<string, Shifted>();
  /** Each name at the time t, with its indices if it has any. At an equilibrium χ is 1. */
  private readonly nodes = new Map([[WINDOW, named(WINDOW, ONE)]]);
  /** One form for each offset, so that t + a − a is t, and t − a − b is t − b − a. */
  private readonly offsets = new Map<string, Expr>();
  private readonly algebra = new Algebra();
  private readonly varying: ReadonlySet<string>;

  constructor(private readonly model: Model) {
    const { compartments, controls, parameters, definitions } = model;
    const formulas = [...parameters, ...definitions].filter(({ value }) => value.dependence !== 'constant');
    const names = [...namesOf(compartments, controls, formulas), ...switchedParameters(model), WINDOW, VARIATION];
    this.varying = new Set(names.map((name) => splitElement(name)[0]));
  }

  /** Undefined for a name at the time t. */
  meaningOf(name: string): Shifted | undefined {
    return this.names.get(name);
  }

  /** The name without its time. */
  readonly bare = (name: string): string => this.names.get(name)?.of ?? name;

  /** Moves each delay onto the names under it: delay(β S I, τ) becomes β S(t − τ) I(t − τ). */
  opened(roots: readonly Expr[]): Expr[] {
    if (this.model.delays.length === 0 || !hasDelay(roots)) return [...roots];
    return fold<Expr>(roots, (node, args) =>
      node.kind === 'delay' ? this.later(args[0], negate(args[1])) : withArguments(node, args),
    );
  }

  /** The reverse, with a `delay` on each name. It is negative for a later time. */
  closed(root: Expr): Expr {
    return fold<Expr>([root], (node, args) => {
      const shifted = node.kind === 'symbol' || node.kind === 'named' ? this.names.get(node.name) : undefined;
      const present = shifted && this.nodes.get(shifted.of);
      return present ? operation('delay', present, negate(shifted.offset)) : withArguments(node, args);
    })[0];
  }

  /** An opened expression at the time t + offset. */
  later(root: Expr, offset: Expr): Expr {
    return fold<Expr>([root], (node, args) => {
      if (node.kind !== 'symbol' && node.kind !== 'named') return this.tidied(withArguments(node, args));
      if (node.name === TIME_NAME) return shiftedTime(TIME, offset);
      const own = this.names.get(node.name) ?? { of: node.name, offset: ZERO };
      if (!this.varies(own.of)) return withArguments(node, args);
      if (own.of === node.name) this.nodes.set(node.name, node);
      const name = this.nameOf(own.of, add(own.offset, offset));
      if (node.kind === 'named') return named(name, args[0]);
      const present = name === own.of ? this.nodes.get(name) : undefined;
      return present?.kind === 'symbol' ? present : symbol(name);
    })[0];
  }

  /** χ(t), for the times at which t − offset is not past the end. */
  window(offset: Expr): Expr {
    return symbol(this.nameOf(WINDOW, offset));
  }

  /** t + τ − τ is t. */
  private tidied(expr: Expr): Expr {
    const isTime = (expr.kind === '+' || expr.kind === '-') && summandsOf(expr).some((each) => each.expr === TIME);
    return isTime ? new Writer().sum(this.algebra.termsOf(expr)) : expr;
  }

  private nameOf(of: string, written: Expr): string {
    const terms = this.algebra.termsOf(written);
    const offset = cached(this.offsets, sumKey(terms), () => new Writer().bracket(terms));
    if (isZero(offset)) return of;
    const at = (time: Expr) => printText(shiftedTime(time, offset));
    const name = of === WINDOW ? `χ[start, ${at(symbol('end'))}](t)` : `${of}(${at(TIME)})`;
    this.names.set(name, { of, offset });
    return name;
  }

  private varies(name: string): boolean {
    return this.varying.has(splitElement(name)[0]) || !!compartmentOfAdjoint(name) || !!splitPartialName(name);
  }
}

export const shiftsOf = memoised((model: Model) => new Shifts(model));

/** time + offset, as one sum without brackets. */
export const shiftedTime = (time: Expr, offset: Expr): Expr =>
  sumInOrder([time, ...summandsOf(offset).map(({ sign, expr }) => (sign > 0 ? expr : negate(expr)))]);
