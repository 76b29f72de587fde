/**
 * Proves the sign of an expression at every point of a domain where it is defined. It may fail on a true sign, and never
 * succeeds on a false one: each step writes the expression as a sum of products of things whose signs are known.
 *
 * Calls become unknowns with a sign and bounds of their own, and switches are taken case by case. What is left is
 * multiplied out. A bound g = A − c·x ≥ 0 then removes x, by writing the polynomial in Bernstein's basis xʲ·gᵈ⁻ʲ.
 */
import { cached, distinct } from '../../collections';
import { operation, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { isNegativeSomewhere } from './counterexample';
import { Prover, type Domain } from './prover';
import { MOST_WORK, Reader } from './reader';

export type { Domain };

/** The candidates that a proof used. */
export type Assumed = readonly Expr[];

/** Up to this many terms, failing to find a proof takes no longer than looking for a counterexample. */
const SHORT = 12;
export class Signs {
  private readonly provers = new Map<string, Prover>();

  constructor(
    readonly domain: Domain,
    private readonly reader = new Reader(),
  ) {}

  atLeastZero(e: Expr): Assumed | undefined {
    return this.prove(e, false);
  }

  positive(e: Expr): Assumed | undefined {
    return this.prove(e, true);
  }

  /** Whether it multiplies out to 0. */
  isZero(e: Expr): boolean {
    this.reader.begin();
    return this.proverOf([]).isZero(this.reader.read(e));
  }

  /** No fewer than the terms that multiplying out makes, found without doing so. */
  lengthOf(e: Expr): number {
    this.reader.begin();
    return this.reader.lengthOf(this.reader.read(e));
  }

  /** On the part of the domain where these comparisons hold. The two share one allowance of work. */
  given(facts: readonly Expr[]): Signs {
    return new Signs({ ...this.domain, facts: [...(this.domain.facts ?? []), ...facts] }, this.reader);
  }

  /** Counts work that was done elsewhere, in terms. */
  charge(work: number): void {
    this.reader.work += work;
  }

  /** After this, a failure says nothing of the expression. */
  get isExhausted(): boolean {
    return this.reader.work > MOST_WORK.all;
  }

  private proverOf(assumed: Assumed): Prover {
    const { domain, reader } = this;
    const key = String(assumed.map((each) => reader.idOf(each)));
    return cached(this.provers, key, () => new Prover(reader, domain, [...assumed, ...(domain.facts ?? [])]));
  }

  private prove(e: Expr, isStrict: boolean): Assumed | undefined {
    const { domain, reader } = this;
    const { candidates, facts = [] } = domain;
    const holds = (assumed: Assumed) => {
      if (this.isExhausted) return false;
      reader.begin();
      if (reader.lengthOf(reader.read(e)) > SHORT && isNegativeSomewhere(e, [...assumed, ...facts])) return false;
      return this.proverOf(assumed).shows(reader.read(e), isStrict);
    };
    if (holds([])) return [];
    if (this.isExhausted) return undefined;
    const names = symbolsOf([e, ...facts]);
    let assumed = candidates.filter((each) => [...symbolsOf([each])].some((name) => names.has(name)));
    reader.work += candidates.length;
    if (assumed.length === 0 || !holds(assumed)) return undefined;
    // From the last, so that the short differences inside a long one are the ones that stay.
    for (const each of assumed.toReversed()) {
      const without = assumed.filter((other) => other !== each);
      const weaker = assumed.map((other) => (other === each ? weakened(each) : other));
      if (without.length > 0 && holds(without)) assumed = without;
      else if (weakened(each) !== each && holds(weaker)) assumed = weaker;
    }
    return assumed;
  }
}

const weakenings = new WeakMap<Expr, Expr>();

function weakened(comparison: Expr): Expr {
  const { kind, args } = comparison;
  if (kind !== '<' && kind !== '>') return comparison;
  const weaker = weakenings.get(comparison) ?? operation(`${kind}=`, ...args);
  weakenings.set(comparison, weaker);
  return weaker;
}

/** All that several proofs assumed, once each, and without p <= 1 beside p < 1. Undefined if one of them failed. */
export function allOf(proofs: readonly (Assumed | undefined)[]): Assumed | undefined {
  if (proofs.includes(undefined)) return undefined;
  const all = distinct(proofs.flatMap((each) => each ?? []));
  return all.filter((each) => !all.some((other) => other !== each && weakened(other) === each));
}
