/** Algebra on factored fractions for one step of a stability analysis, with the signs that it shows or assumes. */
import { writtenLength } from '../../../algebra/factorise';
import { allOf, Signs, type Assumed } from '../../../algebra/signs';
import {
  constant,
  isNegative,
  negated,
  numberOf,
  over,
  powerOf,
  raised,
  termOf,
  type Base,
  type Term,
} from '../../../algebra/terms';
import { sumInOrder } from '../../../algebra/write';
import { cached, memoised, namesOf } from '../../../collections';
import { evaluate, evaluateAll, type Valuation } from '../../../expression/evaluate';
import { multiply, negate, operation, subtract, sum, symbol, ZERO, type Expr } from '../../../expression/expression';
import { printText } from '../../../expression/print-text';
import { fold, isNamed, summandsOf } from '../../../expression/traverse';
import type { Scenario } from '../../../model/scenario';
import { createRandom } from '../../../numerics/sampling';
import { Fractions, isNothing, productOf } from '../../reproduction/formula/fractions';
import { Namer } from '../../reproduction/formula/naming';
import { NoFormula } from '../../reproduction/formula/no-formula';
import { Translator } from '../../reproduction/formula/translate';
import type { SymbolicModel } from '../../symbolic-model';
import { domainOf } from '../domain';

/** In names and numbers. A longer inequality is no hypothesis for a reader. */
const LONGEST_ASSUMPTION = 30;
/** Far above the rounding of either method, and far below any slip of algebra. */
const AGREEMENT = 1e-7;

/** A counterexample is sought at this many points, within this logarithm of the present values. */
const [TRIALS, WIDEST_SPREAD] = [30, 6];

/** Ends a step, and names the hypothesis that could not be shown. */
export class Unshown extends NoFormula {}

export const agree = (a: number, b: number, scale = 0): boolean =>
  Math.abs(a - b) <= AGREEMENT * Math.max(Math.abs(a), Math.abs(b), scale);

/** The result of a step, or why there is none. */
export function attempted<Result>(step: () => Result): Result | { reason: string } {
  try {
    return step();
  } catch (error) {
    if (error instanceof NoFormula) return { reason: error.message };
    throw error;
  }
}

/** The signs that a step read off the present values. */
export type Readings = Map<Expr, number>;

/** Keeps a step's result for as long as the signs that it read stay the same. */
export function keptWhileSignsStay<Key extends object, Result>(
  step: (key: Key, scenario: Scenario, readings: Readings) => Result,
): (key: Key, scenario: Scenario) => Result | { reason: string } {
  const keptFor = memoised<Key, { readings?: Readings; result?: Result | { reason: string } }>(() => ({}));
  return (key, scenario) => {
    const kept = keptFor(key);
    const stays = ([expr, sign]: [Expr, number]) => Object.is(Math.sign(evaluate(expr, scenario.valueOf)), sign);
    if (kept.result && kept.readings && [...kept.readings].every(stays)) return kept.result;
    const readings: Readings = new Map();
    const result = attempted(() => step(key, scenario, readings));
    Object.assign(kept, { readings, result });
    return result;
  };
}

/** What a step starts from. */
export interface Ground {
  model: SymbolicModel;
  assumptions: Assumed;
  /** The diagonal of V, by infected compartment. Its sums are named as they are in R0. */
  exits: ReadonlyMap<string, Expr>;
  /** A positive symbol beside the model's own. */
  scale?: string;
}

export class Workspace {
  readonly fractions: Fractions;
  readonly translator: Translator;
  assumptions: Assumed;
  private readonly namer: Namer;
  private readonly signs: Signs;
  private readonly known = new Map<Base, { sign: number; assumed: Assumed } | undefined>();

  constructor(
    { model, assumptions, exits, scale }: Ground,
    private readonly valueOf: Valuation,
    private readonly readings: Readings,
  ) {
    const { system, model: file } = model.scenario;
    const order = [scale ?? '', ...system.constants, ...model.states];
    const infected = namesOf(file.compartments.filter((each) => each.infected));
    this.fractions = new Fractions(valueOf);
    this.translator = new Translator(this.fractions, new Map(order.map((name, k) => [name, k])));
    this.namer = new Namer(file, this.translator, infected);
    this.namer.nameExits(this.read(infected.map((name) => exits.get(name) ?? ZERO)));
    const domain = domainOf(model);
    this.signs = new Signs({ ...domain, signOf: (name) => (name === scale ? 'positive' : domain.signOf(name)) });
    this.assumptions = assumptions;
  }

  read(exprs: readonly Expr[], variables?: ReadonlyMap<string, Term>): Term[] {
    return this.translator.read(exprs, variables);
  }

  readMatrix(rows: readonly (readonly Expr[])[]): Term[][] {
    return rows.map((row) => this.read(row));
  }

  write(term: Term): Expr {
    return isNothing(term) ? ZERO : flattened(this.namer.write(term));
  }

  lengthOf(term: Term): number {
    return writtenLength(this.write(term));
  }

  shortest(...terms: Term[]): Term {
    return terms.reduce((best, term) => (this.lengthOf(term) < this.lengthOf(best) ? term : best));
  }

  isZero(expr: Expr): boolean {
    return this.signs.isZero(expr);
  }

  /** Whether the terms add up to 0 in symbols, where the square of a root is what stands under it. */
  vanishes(...summands: Term[]): boolean {
    const { fractions } = this;
    const hasDivisor = ({ terms = [] }: Base): boolean =>
      terms.some(({ factors }) => factors.some(({ base, power }) => power < 0 || hasDivisor(base)));
    const asOneFraction = ({ coefficient, factors }: Term): Term =>
      productOf(
        { coefficient, factors: [] },
        ...factors.map(({ base, power }) =>
          hasDivisor(base) ? raised(fractions.add((base.terms ?? []).map(asOneFraction)), power) : termOf(base, power),
        ),
      );
    const term = fractions.add(summands.map(asOneFraction));
    const withoutSquares = ({ coefficient, factors }: Term) =>
      productOf(
        { coefficient, factors: [] },
        ...factors.map(({ base, power }) =>
          base.expr.kind === 'sqrt' && power === 2 ? this.read(base.expr.args)[0] : termOf(base, power),
        ),
      );
    if (isNothing(term) || this.isZero(this.write(term))) return true;
    return term.factors.some(({ base: { terms }, power }) => {
      const opened = terms && power > 0 ? this.fractions.expand(terms, () => true) : undefined;
      return opened !== undefined && isNothing(this.fractions.add(opened.map(withoutSquares)));
    });
  }

  /** A term as a polynomial in a name, lowest power first. Undefined if it is none. */
  coefficientsIn(polynomial: Term, name: string): Term[] | undefined {
    const x = this.translator.atom(symbol(name)).factors[0].base;
    const terms = this.fractions.expand([polynomial], ({ symbols }) => symbols.has(name));
    const isPolynomial = ({ factors }: Term) =>
      factors.every(({ base, power }) => (base === x ? power > 0 : !base.symbols.has(name)));
    if (!terms?.every(isPolynomial)) return undefined;
    return Array.from({ length: 1 + Math.max(0, ...terms.map((term) => powerOf(term, x))) }, (_, power) =>
      this.fractions.add(
        terms.filter((term) => powerOf(term, x) === power).map((term) => over(term, termOf(x, power))),
      ),
    );
  }

  /** Whether the term is positive for all values, or else at least 0. What the proof assumes joins `assumptions`. */
  shows(term: Term, isStrict = true): boolean {
    if (isNothing(term)) return !isStrict;
    const { sign, rest, assumed } = this.split(term);
    const remainder = productOf(constant(sign), ...rest);
    if (rest.length === 0 && sign < 0) return false;
    const more =
      rest.length === 0
        ? []
        : isStrict || this.isRefuted(this.write(remainder))
          ? undefined
          : this.given().atLeastZero(this.write(remainder));
    if (more) this.assume([...assumed, ...more]);
    return more !== undefined;
  }

  /** Shows the same, or else assumes the short inequalities that it needs, if they hold at the present values. */
  require(term: Term, failure: () => string, isStrict = true): void {
    if (this.shows(term, isStrict)) return;
    if (isNothing(term) || this.presentSign(term) !== 1) throw new Unshown(failure());
    const { rest, assumed } = this.split(term);
    const comparisons = rest.map(({ factors: [{ base }] }) => this.comparisonOf(base));
    if (comparisons.some((each) => writtenLength(each) > LONGEST_ASSUMPTION)) throw new Unshown(failure());
    this.assume([...assumed, ...comparisons]);
    for (const { factors } of rest) {
      const [{ base }] = factors;
      this.known.set(base, { sign: this.presentSign(termOf(base)), assumed: [] });
    }
  }

  presentSign(term: Term): number {
    const expr = this.write(term);
    const sign = Math.sign(evaluate(expr, this.valueOf));
    this.readings.set(expr, sign);
    return sign;
  }

  /** The sign of the factors that are shown never to be 0, what showing that assumes, and the other factors. */
  split(term: Term): { sign: number; assumed: Assumed; rest: Term[] } {
    const parts = term.factors.map(({ base, power }) => ({ base, power, known: this.signOf(base) }));
    return {
      sign: parts.reduce((sign, { known, power }) => sign * (known?.sign ?? 1) ** power, Math.sign(numberOf(term))),
      assumed: parts.flatMap(({ known }) => known?.assumed ?? []),
      rest: parts.flatMap(({ base, power, known }) => (known ? [] : termOf(base, power))),
    };
  }

  assume(more: Assumed): void {
    const all = allOf([this.assumptions, more]) ?? [];
    this.assumptions = [...new Map(all.map((each) => [printText(each), each])).values()];
  }

  /** Whether it is negative somewhere in the domain. That is far quicker to see than that no proof can be found. */
  private isRefuted(expr: Expr): boolean {
    const conditions = [...this.signs.domain.candidates, ...this.assumptions];
    const random = createRandom(1);
    for (let trial = 0; trial < TRIALS; trial++) {
      const values = new Map<string, number>();
      const spread = (WIDEST_SPREAD * trial) / TRIALS;
      const valueOf = (name: string) =>
        cached(values, name, () => this.valueOf(name) * Math.exp(spread * (2 * random() - 1)));
      if (evaluateAll(conditions, valueOf).every(Boolean) && evaluate(expr, valueOf) < 0) return true;
    }
    return false;
  }

  private given(): Signs {
    return this.signs.given(this.assumptions);
  }

  private signOf(base: Base) {
    return cached(this.known, base, () => {
      const sign = this.fractions.valueOfBase(base) < 0 ? -1 : 1;
      const expr = this.translator.write(productOf(constant(sign), termOf(base)));
      if (base.terms && this.isRefuted(expr)) return undefined;
      const squared = withoutRoot(expr);
      const assumed = this.given().positive(expr) ?? (squared && this.given().positive(squared));
      return assumed && { sign, assumed };
    });
  }

  /** That a factor has its present sign, as r > μ for r − μ. */
  private comparisonOf(base: Base): Expr {
    const sign = constant(this.presentSign(termOf(base)));
    const terms = (base.terms ?? [termOf(base)]).map((term) => productOf(sign, term));
    const sides = [terms.filter((term) => !isNegative(term)), terms.filter(isNegative).map(negated)];
    const [high, low] = sides.map((side) => flattened(sum(side.map((term) => this.translator.write(term)))));
    return high.kind === 'number' ? operation('<', low, high) : operation('>', high, low);
  }
}

/** D − x² for x + √D, which is positive where that is. */
function withoutRoot(expr: Expr): Expr | undefined {
  const root = summandsOf(expr).find(({ sign, expr: part }) => sign > 0 && part.kind === 'sqrt')?.expr;
  return root && subtract(root.args[0], multiply(subtract(expr, root), subtract(expr, root)));
}

/** Without brackets around a sum within a sum, and with −(a − b)/c as (b − a)/c. */
function flattened(root: Expr): Expr {
  const isMixed = (expr: Expr) => new Set(summandsOf(expr).map(({ sign }) => sign)).size > 1;
  const flat = (node: Expr): Expr => {
    const parts: { sign: number; expr: Expr; text: string }[] = [];
    for (const { sign, expr } of summandsOf(node)) {
      const text = printText(expr);
      const opposite = parts.findIndex((other) => other.sign !== sign && other.text === text);
      if (opposite < 0) parts.push({ sign, expr, text });
      else parts.splice(opposite, 1);
    }
    return sumInOrder(parts.sort((a, b) => b.sign - a.sign).map(({ sign, expr }) => (sign > 0 ? expr : negate(expr))));
  };
  const rebuild = (node: Expr, args: Expr[]): Expr => {
    if (args.length === 0) return node;
    const [a] = args;
    const whole = { ...node, args };
    if (node.kind === 'negate' && a.kind === '/' && isMixed(a.args[0]))
      return operation('/', flat(negate(a.args[0])), a.args[1]);
    return node.kind === '+' || node.kind === '-' || (node.kind === 'negate' && isMixed(a)) ? flat(whole) : whole;
  };
  return fold<Expr>([root], rebuild, isNamed)[0];
}
