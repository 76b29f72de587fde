/**
 * A compartment that copies a flow moves in that flow's reaction. Otherwise cumulative cases, C′ = β·S·I, would have
 * the right mean, but in no run the number who were infected. Its rate may be that of whole reactions, a part of one,
 * or a multiple, and they are tried in this order.
 */
import { divides } from '../algebra/factorise';
import { combine, negated, numberOf, over, times, type Term } from '../algebra/terms';
import { cached, distinct, groupBy } from '../collections';
import { reactionProblems as problems } from '../diagnostics/catalogue/reactions';
import { multiply, ONE, subtract, type Expr } from '../expression/expression';
import type { Kinetics, RateTerm } from '../flows/rate-terms';
import { isSame } from '../flows/values';
import { write } from '../flows/written-rates';
import { connectedComponents, graphOf } from '../numerics/graph';
import type { Draft, Drafting } from './drafts';
import { isFixed } from './equation-reactions';

export function withCopiesJoined(drafting: Drafting, drafts: readonly Draft[]): Draft[] {
  const { counters } = drafting.graph;
  const candidates = drafts.filter(
    ({ changes, declared }) =>
      changes.size === 1 && (!declared || (!declared.changes && counters.has([...changes.keys()][0]))),
  );
  if (candidates.length === 0) return [...drafts];
  const joiner = new Joiner(drafting, drafts);
  for (const draft of candidates) joiner.join(draft);
  return joiner.drafts;
}

/** What is left to join of a reaction that changes one compartment. */
interface Copy {
  readonly draft: Draft;
  readonly compartment: number;
  readonly change: Expr;
  /** By key. */
  readonly left: Map<string, RateTerm>;
  /** The reactions that now move it. */
  readonly joined: Draft[];
  isCertain: boolean;
}

class Joiner {
  readonly drafts: Draft[];
  private readonly terms = new Map<Expr, RateTerm[]>();
  private readonly reported = new Set<Draft>();
  private readonly byKinetics = new Map<Kinetics, Set<Draft>>();

  constructor(
    private readonly drafting: Drafting,
    drafts: readonly Draft[],
  ) {
    this.drafts = [...drafts];
    for (const draft of drafts) for (const alike of this.alikeTo(draft)) alike.add(draft);
  }

  join(draft: Draft): void {
    const { drafting } = this;
    if (!this.drafts.includes(draft)) return;
    const [[compartment, change]] = draft.changes;
    const isCounter = drafting.graph.counters.has(compartment);
    const left = new Map(this.termsOf(draft).map((term) => [term.key, term]));
    const isCertain = isCounter && (!draft.declared || [...left.values()].every(isTelling));
    const copy: Copy = { draft, compartment, change, left, joined: [], isCertain };
    const hosts = this.hostsOf(copy);
    if (hosts.length === 0) return;
    this.joinWhole(copy, hosts);
    for (const host of this.hostsOf(copy)) this.joinPart(copy, host);
    if (isCounter) for (const group of this.groupsOf(this.hostsOf(copy))) this.joinMultiple(copy, group);
    // A contact's rate is no accident, though it may fit no reaction.
    const isContact = [...left.values()].some(({ kinetics }) => kinetics.reactants.length > 1);
    if (isCounter && isContact) this.reportApart(copy, this.hostsOf(copy), ONE);
    if (copy.joined.length === 0) return;

    const rest = left.size > 0 ? [{ ...draft, rate: this.write([...left.values()]) }] : [];
    this.replace(draft, rest);
    if (!copy.isCertain)
      drafting.report(draft.range, problems.joined(drafting.nameOf(compartment), drafting.written(copy.joined)));
  }

  /** The reactions that it could move in. */
  private hostsOf({ draft, compartment, left }: Copy): Draft[] {
    const { drafting } = this;
    const { counters } = drafting.graph;
    const isLoss = drafting.ends(draft, -1).length > 0;
    // A loss that goes on in an empty compartment is another's, as where a total has an equation of its own.
    const isBorrowed = (term: RateTerm) => isLoss && !term.kinetics.reactants.includes(compartment);
    const open = [...left.values()].filter(({ kinetics }) => kinetics.factors.length > 0);
    const kinetics = new Set(open.map((term) => term.kinetics));
    const borrowed = new Set(open.filter(isBorrowed).map((term) => term.kinetics));
    return distinct([...kinetics].flatMap((each) => [...(this.byKinetics.get(each) ?? [])])).filter((host) => {
      const moved = [...host.changes.keys()];
      if (moved.includes(compartment) || moved.every((i) => counters.has(i))) return false;
      const isFlow = counters.has(compartment) || moved.length > 1 || host.declared !== undefined;
      return this.termsOf(host).some(
        (term) => (isFlow ? kinetics : borrowed).has(term.kinetics) && (counters.has(compartment) || isTelling(term)),
      );
    });
  }

  /** The branches p·σ·E and (1 − p)·σ·E together, then each reaction alone. */
  private groupsOf(hosts: readonly Draft[]): Draft[][] {
    const sharing = groupBy([...hosts.keys()], (k) => {
      const source = String(this.drafting.ends(hosts[k], -1));
      return this.termsOf(hosts[k]).map(({ constants, kinetics, key }) =>
        constants.length > 0 ? `${source} ${key}` : `${source} ${kinetics.reactants.join()}`,
      );
    });
    const links = [...sharing.values()].flatMap((alike) => alike.map((k) => [alike[0], k] as const));
    const forks = connectedComponents(graphOf(hosts.length, links)).filter(({ length }) => length > 1);
    return [...forks.map((fork) => fork.map((k) => hosts[k])), ...hosts.map((host) => [host])];
  }

  private joinWhole(copy: Copy, hosts: readonly Draft[]): void {
    const fitting = this.groupsOf(hosts).filter((group) => holdsWhole(copy, this.sumOf(group)));
    for (const group of fitting) {
      if (!group.every((host) => this.drafts.includes(host))) continue;
      // Another reaction has the same rate, and the copy may as well be of that.
      if (!holds(copy, this.sumOf(group))) copy.isCertain = false;
      else {
        take(copy, this.sumOf(group));
        for (const host of group) this.attach(copy, host, host.rate);
      }
    }
  }

  /** As D′ = d·I is of the deaths (μ + d)·I. */
  private joinPart(copy: Copy, host: Draft): void {
    const all = this.termsOf(host);
    const [part, rest] = [true, false].map((isHeld) => all.filter((term) => holds(copy, [term]) === isHeld));
    const isOwnRate = (term: RateTerm) => !rest.some((other) => isCorrection(term, other) || isCorrection(other, term));
    if (!holdsWhole(copy, part) || rest.length === 0 || !part.every(isOwnRate)) return;
    if ([part, rest].some(this.drafting.areNegative)) return;
    take(copy, part);
    this.attach(copy, host, this.write(part), { rest: this.write(rest) });
  }

  /** A fraction, as of cases that are reported, is a chance in each reaction. A larger multiple is a weight. */
  private joinMultiple(copy: Copy, group: readonly Draft[]): void {
    const { drafting } = this;
    const sum = this.sumOf(group);
    const lead = sum.find((term) => isTelling(term));
    if (!lead || !group.every((host) => this.drafts.includes(host))) return;
    const scaled = (ratio: Term) => sum.map((term) => drafting.graph.equations.placed(0, times(term, ratio)));
    const ratios = [...copy.left.values()]
      .filter((term) => term.kinetics === lead.kinetics && divides(lead.factors, term))
      .map((term) => over(term, lead))
      .filter((ratio) => holds(copy, scaled(ratio)));
    if (ratios.length === 0) return;
    const ratio = this.write(ratios);
    const value = drafting.valueOf(ratio);
    if (copy.draft.declared || value < 0 || (value > 1 && !isFixed(drafting, ratio))) {
      this.reportApart(copy, group, ratio);
      return;
    }
    take(copy, ratios.flatMap(scaled));
    copy.isCertain = false;
    for (const host of group) {
      if (value > 1) this.attach(copy, host, host.rate, { weight: ratio });
      else this.attach(copy, host, multiply(ratio, host.rate), { rest: multiply(subtract(ONE, ratio), host.rate) });
    }
  }

  private reportApart({ draft, compartment, change }: Copy, hosts: readonly Draft[], weight: Expr): void {
    const { drafting } = this;
    if (hosts.length === 0 || this.reported.has(draft)) return;
    this.reported.add(draft);
    const flows = drafting.written(
      hosts.map((host) => ({ ...host, changes: new Map([...host.changes, [compartment, multiply(weight, change)]]) })),
    );
    drafting.report(draft.range, problems.apart(drafting.nameOf(compartment), drafting.label(hosts[0]), flows));
  }

  /** The host moves the copy too at `rate`, and goes on without it at the `rest`. */
  private attach(copy: Copy, host: Draft, rate: Expr, { rest, weight = ONE }: { rest?: Expr; weight?: Expr } = {}) {
    const changes = new Map([...host.changes, [copy.compartment, multiply(weight, copy.change)]]);
    const joined = { ...host, rate, changes, isInfection: host.isInfection || copy.draft.isInfection };
    this.replace(host, rest ? [joined, { ...host, rate: rest }] : [joined]);
    copy.joined.push(joined);
  }

  private replace(old: Draft, drafts: readonly Draft[]): void {
    this.drafts.splice(this.drafts.indexOf(old), 1, ...drafts);
    for (const alike of this.alikeTo(old)) alike.delete(old);
    for (const draft of drafts) for (const alike of this.alikeTo(draft)) alike.add(draft);
  }

  /** For each of its kinetic factors, the reactions that have it. */
  private alikeTo(draft: Draft): Set<Draft>[] {
    return this.termsOf(draft).map(({ kinetics }) => cached(this.byKinetics, kinetics, () => new Set<Draft>()));
  }

  private termsOf({ rate }: Draft): RateTerm[] {
    return cached(this.terms, rate, () => this.drafting.termsOf(rate));
  }

  private sumOf(group: readonly Draft[]): RateTerm[] {
    if (group.length === 1) return this.termsOf(group[0]);
    const sum = combine(group.flatMap((host) => this.termsOf(host)));
    return sum.map((term) => this.drafting.graph.equations.placed(0, term));
  }

  private write(terms: readonly Term[]): Expr {
    return write(this.drafting.graph.equations, terms);
  }
}

/** A bare number times a compartment may equal another by accident, and every such term is a multiple of it. */
const isTelling = ({ constants, kinetics }: RateTerm): boolean =>
  kinetics.factors.length > 0 && (constants.length > 0 || kinetics.linearIn === undefined);

/** As −p·σ·E is of σ·E. */
const isCorrection = (term: RateTerm, lead: RateTerm): boolean =>
  numberOf(term) * numberOf(lead) < 0 && divides(lead.factors, term);

const holds = ({ left }: Copy, terms: readonly RateTerm[]): boolean =>
  terms.length > 0 && terms.every((term) => isSame(numberOf(term), numberOf(left.get(term.key) ?? negated(term))));

/** (1 − p)·σ·E holds the term σ·E, but not without its correction. */
const holdsWhole = (copy: Copy, terms: readonly RateTerm[]): boolean =>
  holds(copy, terms) &&
  [...copy.left.values()].every(
    (term) =>
      numberOf(term) > 0 ||
      terms.some(({ key }) => key === term.key) ||
      !terms.some((lead) => isCorrection(term, lead)),
  );

function take({ left }: Copy, terms: readonly RateTerm[]): void {
  for (const { key } of terms) left.delete(key);
}
