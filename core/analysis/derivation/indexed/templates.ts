/** The templates of one scenario: how they are collected for a reader, and how they are checked against the flat model. */
import { commonFactor } from '../../../algebra/factorise';
import { isNegative, negated, over, termOf, times, unitTerm, type Term } from '../../../algebra/terms';
import { rolesBy, sumInOrder } from '../../../algebra/write';
import { groupBy, namesOf } from '../../../collections';
import { evaluateAll, type Valuation } from '../../../expression/evaluate';
import { ZERO, type Expr } from '../../../expression/expression';
import { splitElement } from '../../../expression/latex-names';
import { substitute, postOrder } from '../../../expression/traverse';
import { bareName } from '../../../model/arrays';
import type { Scenario } from '../../../model/scenario';
import { policyOf } from '../../../model/values';
import { splitIntoParts, type Part } from '../../../model/written/cases';
import { agrees, instancesOf } from '../../../model/written/check';
import { definitionsIn } from '../../../model/written/derivative';
import { indicesIn, isAmong, regionsOf, type Among } from '../../../model/written/guards';
import { NoTemplate, type IndexScope } from '../../../model/written/scope';
import { guarded, likeTerms, templateOfTerm, templateOfTerms, type IndexedTerm } from '../../../model/written/terms';
import { WrittenModel, type FormulaOf, type Shape } from '../../../model/written/written-model';
import { Calculus } from '../hamiltonian';
import type { Problem } from '../problem';
import { Sampler } from '../sampler';
import type { Stated } from '../statement';

/** An equation with more cases stays one, with an indicator on each term that needs it. */
const MOST_CASES = 4;

export class Templates {
  readonly written: WrittenModel;
  readonly scope: IndexScope;
  readonly calculus: Calculus;
  /** The formula behind a definition, a parameter that varies in time or a control that follows a policy. */
  readonly definitionOf: FormulaOf;
  /** The named nodes of the flat problem, each after those that it uses. */
  readonly named: ReadonlyMap<string, Expr>;
  private readonly points: Valuation[];

  constructor(
    readonly problem: Problem,
    readonly scenario: Scenario,
  ) {
    const { model, controls, constraints, derivatives, running, terminal } = problem;
    // The scope is its own, since a derivation adds names to it.
    this.written = new WrittenModel(model);
    this.scope = this.written.scope;
    const bounds = [...controls, ...constraints].flatMap(({ min, max }) => [min ?? [], max ?? []].flat());
    const roots = [...derivatives, running, terminal, ...constraints.map(({ value }) => value), ...bounds];
    this.named = new Map(postOrder(roots).flatMap((node) => (node.kind === 'named' ? [[node.name, node]] : [])));
    const policies = new Map(model.controls.map((control) => [control.name, policyOf(control, scenario.strategy)]));
    const defined = definitionsIn(this.written);
    this.definitionOf = (name) => (this.named.has(name) ? (policies.get(name) ?? defined(name)) : undefined);

    const dependingOn = (entries: readonly { name: string }[], dependence: string) => {
      const dependent = model.definitions.filter(({ value }) => value.dependence === dependence);
      const names = new Set(namesOf(entries, dependent).map((name) => bareName(model, name)));
      return (name: string) => names.has(splitElement(name)[0]);
    };
    this.calculus = new Calculus(
      rolesBy(dependingOn(model.compartments, 'state'), dependingOn(model.controls, 'control')),
    );
    const sampler = new Sampler(scenario);
    this.points = [false, true].map((unitSized) =>
      this.withNamed(sampler.point(withAnyOthers(scenario, sampler), unitSized)),
    );
  }

  /** The same point, with the value there of each named node. */
  withNamed(point: Valuation): Valuation {
    const values = evaluateAll([...this.named.values()], point);
    const byName = new Map([...this.named.keys()].map((name, k) => [name, values[k]]));
    return (name) => byName.get(name) ?? point(name);
  }

  /** The template, if it gives `flat` at each element of the shape. */
  checked(template: Expr, flat: readonly Expr[], shape = this.written.shapeOf('')): Expr {
    if (!agrees(this.written, shape, template, flat, ...this.points)) throw new NoTemplate(shape.name);
    return template;
  }

  /** One formula for each part. Together they must give `flatOf` each of their elements. */
  check(
    shape: Shape,
    parts: readonly Part[],
    bodies: readonly Expr[],
    flatOf: (element: string) => Expr | undefined,
  ): void {
    const covered = new Set(parts.flatMap(({ elements }) => elements));
    const whole = sumInOrder(parts.map(({ region }, k) => guarded(this.scope, region, bodies[k])));
    this.checked(
      whole,
      shape.elements.map((element) => (covered.has(element) && flatOf(element)) || ZERO),
      shape,
    );
  }

  /** The sum of the terms as an equation for each case, checked. */
  stated(
    shape: Shape,
    terms: readonly IndexedTerm[],
    flatOf: (element: string) => Expr | undefined,
    {
      write = (own: readonly IndexedTerm[]) => templateOfTerms(this.scope, own),
      most = MOST_CASES,
      region = [] as Among[],
    } = {},
  ): Stated[] {
    const parts = splitIntoParts(this.written, shape, terms, Math.max(most, MOST_CASES), region);
    const bodies = parts.map((part) => write(part.terms));
    this.check(shape, parts, bodies, flatOf);
    return parts.map(({ name, where }, k) => ({ name, where, body: bodies[k] }));
  }

  /** The regions in which `kindOf` is the same, without the elements for which it is undefined. */
  regionsBy(shape: Shape, kindOf: (element: string) => string | undefined): Among[][] {
    const groups = groupBy([...shape.elements.keys()], (nth) => [kindOf(shape.elements[nth]) ?? []].flat());
    return [...groups.values()].flatMap((group) => {
      const points = group.map((nth) => this.written.positionsIn(shape, nth));
      const regions = regionsOf(this.scope, shape.indices, points);
      if (regions.every((region) => region.every(isAmong))) return regions.map((region) => region.filter(isAmong));
      return points.map((at) => shape.indices.map((index, d) => ({ index, positions: [at[d]] })));
    });
  }

  /** The template at each element of a part, with the definitions of the flat model. */
  instancesIn(shape: Shape, { elements }: Part, template: Expr): Expr[] {
    const wanted = new Set(elements);
    const own = instancesOf(this.written, shape, template).filter((_, nth) => wanted.has(shape.elements[nth]));
    return substitute(own, this.named);
  }

  collected(terms: readonly IndexedTerm[]): Term[] {
    return collectedTerms(this.calculus, this.scope, terms);
  }
}

/** Flow by flow, as in (λ_S − λ_I)·β·S, with the sums last and what they do not add over in front of them. */
export function collectedTerms(calculus: Calculus, scope: IndexScope, terms: readonly IndexedTerm[]): Term[] {
  const { algebra, collector, writer } = calculus;
  const groups = likeTerms(terms).sort(([a], [b]) => a.over.length - b.over.length);
  return groups.flatMap((group) => {
    const [{ over: indices, guards }] = group;
    const inner = collector.collect(group.flatMap(({ value }) => algebra.termsOf(value)));
    if (inner.length === 0 || indices.length + guards.length === 0) return inner;
    const isBound = (index: string) => indices.includes(index);
    // Under a guard on a free index, a factor may lie beyond its range elsewhere.
    const mayLeave = guards.every((guard) => indicesIn(guard).some(isBound));
    const { factors } = commonFactor(inner);
    const front = unitTerm(
      factors.filter(({ base }) => mayLeave && !scope.freeIn(writer.term(termOf(base))).some(isBound)),
    );
    const rest = inner.map((term) => over(term, front));
    const isLoss = rest.length > 1 && rest.every(isNegative);
    const value = writer.bracket(isLoss ? rest.map(negated) : rest);
    const sum = algebra.termsOf(templateOfTerm(scope, { over: indices, guards, value }));
    return sum.map((term) => times(isLoss ? negated(front) : front, term));
  });
}

/** The scenario's values, and an arbitrary one for any other name, such as a multiplier's. */
function withAnyOthers({ valueOf }: Scenario, sampler: Sampler): Valuation {
  const others = new Map<string, number>();
  return (name) => {
    if (!Number.isNaN(valueOf(name))) return valueOf(name);
    if (!others.has(name)) others.set(name, sampler.between(0.5, 2));
    return others.get(name) ?? NaN;
  };
}
