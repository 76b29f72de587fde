import { divides, factorOut } from '../../algebra/factorise';
import { combine, groupsOf, keyOf, unbracketed, type Algebra, type Factor, type Term } from '../../algebra/terms';
import type { RoleOf } from '../../algebra/write';

/** Groups the terms of a derivative of H flow by flow, as in (λ_S − λ_I)·β·S. */
export class Collector {
  constructor(
    private readonly algebra: Algebra,
    private readonly roleOf: RoleOf,
  ) {}

  collect(terms: readonly Term[]): Term[] {
    const groups = groupsOf(combine(terms), (term) => keyOf(this.statesOf(term)));
    const flows = groups.flatMap((group) =>
      this.statesOf(group[0]).length > 0 ? this.gather(group) : this.byRate(group),
    );
    // The costs come first, as they do in H.
    return this.byAdjoints(flows).sort((a, b) => Number(this.hasAdjoints(a)) - Number(this.hasAdjoints(b)));
  }

  /** Terms that share a rate are one flow, out of one compartment and into others. */
  private byRate(terms: readonly Term[]): Term[] {
    const flows: Term[] = [];
    const left = new Set(terms);
    for (const term of terms.toSorted((a, b) => this.rateOf(a).length - this.rateOf(b).length)) {
      if (!left.has(term) || !this.hasAdjoints(term)) continue;
      const rate = this.rateOf(term);
      const sharesRate = (other: Term) => (rate.length > 0 ? divides(rate, other) : this.rateOf(other).length === 0);
      const flow = [...left].filter((other) => this.hasAdjoints(other) && sharesRate(other));
      if (groupsOf(flow, (each) => keyOf(this.adjointsOf(each))).length < 2) continue;
      for (const member of flow) left.delete(member);
      flows.push(rate.length > 0 ? this.gather(flow) : factorOut(this.algebra, flow));
    }
    return this.byAdjoints([...flows, ...left]);
  }

  private gather(terms: readonly Term[]): Term {
    return factorOut(this.algebra, terms, (rest) => this.byRate(rest).flatMap(unbracketed));
  }

  private byAdjoints(terms: readonly Term[]): Term[] {
    const groups = groupsOf(terms, (term) => (this.hasAdjoints(term) ? keyOf(this.adjointsOf(term)) : term));
    return combine(groups.map((group) => factorOut(this.algebra, group, (rest) => rest.flatMap(unbracketed))));
  }

  private isAdjoint({ base }: Factor): boolean {
    return ['adjoint', 'adjoints'].includes(this.roleOf(base));
  }

  private hasAdjoints(term: Term): boolean {
    return this.adjointsOf(term).length > 0;
  }

  private adjointsOf({ factors }: Term): Factor[] {
    return factors.filter((factor) => this.isAdjoint(factor));
  }

  private rateOf({ factors }: Term): Factor[] {
    return factors.filter((factor) => !this.isAdjoint(factor));
  }

  private statesOf({ factors }: Term): Factor[] {
    return factors.filter(({ base }) => ['state', 'stateSum'].includes(this.roleOf(base)));
  }
}
