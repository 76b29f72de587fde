/** Reactions while they are being worked out, and what each stage of that needs. */
import { commonFactor } from '../algebra/factorise';
import { over } from '../algebra/terms';
import { printDerived } from '../algebra/write';
import { distinct } from '../collections';
import type { Finding, Problem } from '../diagnostics/diagnostic';
import { evaluate } from '../expression/evaluate';
import { number, ONE, type Expr } from '../expression/expression';
import type { FlowGraph } from '../flows/flow-graph';
import type { RateTerm } from '../flows/rate-terms';
import type { Flow } from '../model/model';
import type { Scenario } from '../model/scenario';
import type { Range } from '../text/range';

export interface Draft {
  readonly rate: Expr;
  readonly changes: ReadonlyMap<number, Expr>;
  readonly isInfection: boolean;
  readonly range: Range;
  readonly declared?: Flow;
  /** Where `rate` is the positive part of one that can be negative: that one. */
  readonly signedRate?: Expr;
}

export const MINUS_ONE = number(-1);

/** One individual leaves `from`, and one enters `to`. */
export function move(from: number | undefined, to: number | undefined): Map<number, Expr> {
  const changes = new Map<number, Expr>();
  if (from !== undefined) changes.set(from, MINUS_ONE);
  if (to !== undefined) changes.set(to, ONE);
  return changes;
}

/** More would bury the message. */
const MOST_FLOWS_SHOWN = 6;

export class Drafting {
  readonly findings: Finding[] = [];

  constructor(
    readonly scenario: Scenario,
    readonly graph: FlowGraph,
  ) {}

  readonly nameOf = (i: number): string => this.scenario.model.compartments[i].name;
  readonly valueOf = (change: Expr): number => evaluate(change, this.scenario.valueOf);
  readonly termsOf = (rate: Expr): RateTerm[] => this.graph.equations.termsOf(0, rate);
  /** Whether they add up to less than 0 near the initial state. */
  readonly areNegative = (terms: readonly RateTerm[]): boolean => this.graph.rates.values.point.sum(terms) < 0;

  report(range: Range, problem: Problem): void {
    this.findings.push({ range, problem });
  }

  /** The compartments that it takes from (-1), or adds to (1). */
  ends({ changes }: Draft, sign: 1 | -1): number[] {
    return [...changes].flatMap(([i, change]) => (sign * this.valueOf(change) > 0 ? i : []));
  }

  /** The compartments that a rate subtracts, as β·(N − I − V)·I does I and V. */
  subtractedIn(terms: readonly RateTerm[]): number[] {
    const negative = terms.filter((term) => this.areNegative([term]));
    if (negative.length === 0) return [];
    const common = commonFactor(terms);
    return distinct(negative.flatMap((term) => this.graph.equations.placed(0, over(term, common)).kinetics.reactants));
  }

  /** Whether it is like ω·(N − S − I): a rate of leaving for a compartment that has no name. */
  isRemainder(terms: readonly RateTerm[]): boolean {
    const isConstantOrLoss = (term: RateTerm) => term.kinetics.factors.length === 0 || this.areNegative([term]);
    return terms.every(isConstantOrLoss) && !this.areNegative(terms) && this.subtractedIn(terms).length > 1;
  }

  /** Such as "S → I", or "2 P → D". */
  label(draft: Draft): string {
    const side = (sign: 1 | -1) =>
      this.ends(draft, sign).map((i) => {
        const size = Math.abs(this.valueOf(draft.changes.get(i) ?? ONE));
        return size === 1 || !Number.isInteger(size) ? this.nameOf(i) : `${size} ${this.nameOf(i)}`;
      });
    return `${side(-1).join(' + ')} → ${side(1).join(' + ')}`.trim();
  }

  /** As entries of a file's "flows". */
  written(drafts: readonly Draft[]): string {
    const entries = drafts.slice(0, MOST_FLOWS_SHOWN).map((draft) => {
      const [from, to] = [this.ends(draft, -1), this.ends(draft, 1)];
      const isUnit = (change: Expr) => change.kind === 'number' && Math.abs(change.value) === 1;
      const changes = Array.from(draft.changes, ([i, change]) => {
        const text = printDerived(change);
        return `"${this.nameOf(i)}": ${change.kind === 'number' ? text : `"${text}"`}`;
      });
      const keys =
        from.length <= 1 && to.length <= 1 && [...draft.changes.values()].every(isUnit)
          ? [...from.map((i) => `"from": "${this.nameOf(i)}"`), ...to.map((i) => `"to": "${this.nameOf(i)}"`)]
          : [`"changes": {${changes.join(', ')}}`];
      return `{${keys.join(', ')}, "rate": "${printDerived(draft.rate)}"}`;
    });
    return [...entries, ...(drafts.length > MOST_FLOWS_SHOWN ? ['...'] : [])].join(', ');
  }
}
