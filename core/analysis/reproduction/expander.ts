/** Multiplies rates out into terms, so that a loss can be paired with a gain that is written differently. */
import { apply, negate, number, type Expr } from '../../expression/expression';
import { postOrder, summandsOf } from '../../expression/traverse';
import { isCompartment, isVariable, type Factor, type Term } from './terms';

/** A sum that would multiply out to more terms than this stays one factor. */
const MOST_TERMS = 5000;
/** Definitions nested deeper than this stay closed, which bounds the recursion. */
const DEEPEST_NESTING = 200;
const NONE: ReadonlySet<number> = new Set();
const UNIT: Term = { coefficient: 1, factors: [] };

const isSum = ({ kind }: Expr): boolean => kind === '+' || kind === '-';

export class TermExpander {
  private readonly terms = new Map<Expr, Term[]>();
  private readonly monomials = new Map<Expr, Term[]>();
  private readonly dependencies = new Map<Expr, ReadonlySet<number>>();
  private readonly nodeKeys = new Map<Expr, number>();
  private readonly keys = new Map<unknown, number>();
  private depth = 0;

  /** `isNegative` tells which constants are below zero. Their sign goes to the coefficient. */
  constructor(
    private readonly compartments: ReadonlyMap<string, number>,
    private readonly isNegative: (constant: Expr) => boolean = () => false,
  ) {}

  /**
   * The terms of a rate in one compartment's derivative. Its own net growth, (beta - gamma)*I, is a gain and a loss. Any
   * other net rate stays whole: no part of the deaths -(b - d)*I*N/K is a gain.
   */
  termsIn(compartment: number, rate: Expr): Term[] {
    return this.expand(rate).flatMap((term) => {
      const variables = term.factors.filter(isVariable);
      const isOwn = variables.every(({ compartments }) => compartments.size === 1 && compartments.has(compartment));
      const isLinear = variables.length <= 1 && variables.every(isCompartment);
      return isOwn && (isLinear || term.coefficient > 0) ? this.withoutNetRates(term) : term;
    });
  }

  private withoutNetRates(term: Term): Term[] {
    return term.factors.reduce<Term[]>(
      (terms, factor) => {
        const whole = [{ ...UNIT, factors: [factor] }];
        const parts = factor.role === 'net' ? this.monomialsOf(factor.expr) : whole;
        return times(terms, terms.length * parts.length > MOST_TERMS ? whole : parts);
      },
      [{ ...term, factors: [] }],
    );
  }

  /** The terms of an expression, with every net rate multiplied out. */
  monomialsOf(expr: Expr): Term[] {
    const terms = this.monomials.get(expr) ?? this.expand(expr).flatMap((term) => this.withoutNetRates(term));
    this.monomials.set(expr, terms);
    return terms;
  }

  expand(expr: Expr): Term[] {
    let terms = this.terms.get(expr);
    if (!terms) {
      this.depth++;
      terms = this.depth > DEEPEST_NESTING ? undefined : this.expandAnew(expr);
      this.depth--;
      if (!terms || terms.length > MOST_TERMS) terms = [this.whole(expr, 'plain')];
      this.terms.set(expr, terms);
    }
    return terms;
  }

  private expandAnew(expr: Expr): Term[] | undefined {
    switch (expr.kind) {
      case 'number':
        return expr.value === 0 ? [] : [{ coefficient: expr.value, factors: [] }];
      case 'symbol':
        return [this.positive(expr, 'plain')];
      case 'named':
        return this.expand(expr.args[0]);
      case '+':
      case '-':
      case 'negate':
        return summandsOf(expr).flatMap(({ sign, expr: part }) =>
          times([{ ...UNIT, coefficient: sign }], this.expand(part)),
        );
      case '*':
      case '/':
        return this.expandProduct(expr);
      case 'if':
        return this.expandBranches(expr);
      default:
        return undefined;
    }
  }

  private expandBranches({ args: [condition, yes, no] }: Expr): Term[] | undefined {
    if (this.compartmentsOf(yes).size + this.compartmentsOf(no).size === 0) return undefined;
    return [
      ...times([this.whole(condition, 'condition')], this.expand(yes)),
      ...times([this.whole(apply('not', condition), 'condition')], this.expand(no)),
    ];
  }

  private expandProduct(expr: Expr): Term[] {
    const operands = operandsOf(expr);
    const variableCount = operands.filter((each) => !each.isDivisor && this.compartmentsOf(each.expr).size > 0).length;
    return operands.reduce(
      (terms, { expr: operand, isDivisor }) => {
        if (operand.kind === 'number')
          return times(terms, [{ ...UNIT, coefficient: operand.value ** (isDivisor ? -1 : 1) }]);
        if (isDivisor) return times(terms, [this.whole(operand, 'divisor')]);
        const parts = this.expand(operand);
        // mu*(1 - S) is a birth and a death, but beta*I*(1 - I) is one flow.
        const isConstant = this.compartmentsOf(operand).size === 0;
        if ((isConstant || variableCount > 1) && isShare(parts)) return times(terms, [this.whole(operand, 'share')]);
        if (isConstant && isDifference(parts)) return times(terms, [this.positive(operand, 'net')]);
        return times(terms, terms.length * parts.length > MOST_TERMS ? [this.whole(operand, 'plain')] : parts);
      },
      [UNIT],
    );
  }

  private positive(expr: Expr, role: Factor['role']): Term {
    const isNegative = this.compartmentsOf(expr).size === 0 && this.isNegative(expr);
    return isNegative ? { ...this.whole(negate(expr), role), coefficient: -1 } : this.whole(expr, role);
  }

  private whole(expr: Expr, role: Factor['role']): Term {
    const key = this.intern(`${role === 'divisor' ? '1/' : ''}#${this.keyOf(expr)}`);
    return { coefficient: 1, factors: [{ expr, key, role, compartments: this.compartmentsOf(expr) }] };
  }

  compartmentsOf(expr: Expr): ReadonlySet<number> {
    let found = this.dependencies.get(expr);
    if (!found) {
      const indices = postOrder([expr], (node) => this.dependencies.has(node)).flatMap((node) =>
        node.kind === 'symbol' ? (this.compartments.get(node.name) ?? []) : [...(this.dependencies.get(node) ?? [])],
      );
      found = indices.length > 0 ? new Set(indices) : NONE;
      this.dependencies.set(expr, found);
    }
    return found;
  }

  private keyOf(root: Expr): number {
    const known = (node: Expr): number => this.nodeKeys.get(node) ?? -1;
    const nodes = postOrder([root], (each) => this.nodeKeys.has(each));
    // A key for every partial sum of a long sum would cost the square of its length.
    const wanted = new Set([root, ...nodes.flatMap((node) => node.args.slice(isSum(node) ? 1 : 0))]);
    for (const node of nodes) {
      if (this.nodeKeys.has(node) || (isSum(node) && !wanted.has(node))) continue;
      this.nodeKeys.set(node, node.kind === 'named' ? known(node.args[0]) : this.intern(this.describe(node, known)));
    }
    return known(root);
  }

  private describe(node: Expr, known: (node: Expr) => number): string {
    const unordered = (parts: string[]) => parts.sort().join();
    if (node.kind === 'number') return `number ${node.value}`;
    if (node.kind === 'symbol') return `symbol ${node.name}`;
    if (node.kind === 'table') return `table ${this.intern(node.table)} ${known(node.args[0])}`;
    if (isSum(node)) {
      return `sum ${unordered(summandsOf(node).map(({ sign, expr }) => `${sign} ${known(expr)}`))}`;
    }
    if (node.kind === '*' || node.kind === '/') {
      return `product ${unordered(operandsOf(node).map(({ isDivisor, expr }) => `${Number(isDivisor)} ${known(expr)}`))}`;
    }
    return `${node.kind} ${node.args.map(known).join()}`;
  }

  private intern(description: unknown): number {
    const key = this.keys.get(description) ?? this.keys.size;
    this.keys.set(description, key);
    return key;
  }
}

interface Operand {
  expr: Expr;
  isDivisor: boolean;
}

/** The parts of a product, looking into definitions that are products. */
function operandsOf(expr: Expr): Operand[] {
  const operands: Operand[] = [];
  const pending: Operand[] = [{ expr, isDivisor: false }];
  for (let next; (next = pending.pop());) {
    const { isDivisor } = next;
    let body = next.expr;
    while (body.kind === 'named') body = body.args[0];
    const [left, right] = body.args;
    if (operands.length + pending.length > DEEPEST_NESTING) operands.push(next);
    else if (body.kind === 'negate') pending.push({ expr: left, isDivisor }, { expr: number(-1), isDivisor });
    else if (body.kind === '*') pending.push({ expr: right, isDivisor }, { expr: left, isDivisor });
    else if (body.kind === '/') pending.push({ expr: right, isDivisor: !isDivisor }, { expr: left, isDivisor });
    else operands.push(next);
  }
  return operands;
}

function times(left: readonly Term[], right: readonly Term[]): Term[] {
  return left.flatMap((a) =>
    right.map((b) => ({ coefficient: a.coefficient * b.coefficient, factors: [...a.factors, ...b.factors] })),
  );
}

const isDifference = (terms: readonly Term[]): boolean =>
  terms.some(({ coefficient }) => coefficient > 0) && terms.some(({ coefficient }) => coefficient < 0);

/** What is left of a whole: 1 less something, or a total less some compartments. */
function isShare(terms: readonly Term[]): boolean {
  if (!isDifference(terms)) return false;
  const taken = terms.filter(({ coefficient }) => coefficient < 0);
  if (terms.some(({ coefficient, factors }) => coefficient === 1 && factors.length === 0)) return true;
  return taken.every(
    ({ coefficient, factors }) => coefficient === -1 && factors.length === 1 && isCompartment(factors[0]),
  );
}
