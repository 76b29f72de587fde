/** Solves the infection-free equations in closed form, one unknown at a time. */
import { commonFactor } from '../../../algebra/factorise';
import { constant, groupsOf, keyOf, negated, over, unitTerm, type Base, type Term } from '../../../algebra/terms';
import { apply } from '../../../expression/expression';
import { inverse, isNothing, NOTHING, productOf } from './fractions';
import type { Translator } from './translate';

/** A sum below this share of its terms is zero, as b - mu is where births are defined to equal deaths. */
const CANCELLED = 1e-10;

/** A product of unknowns, and what multiplies it. */
interface Monomial {
  unknowns: Term;
  coefficient: Term;
}

interface Step {
  name: string;
  /** Lower for a step that leaves simpler equations. */
  cost: number;
  solve: () => Term;
}

/**
 * The values of `names` that make all `equations` zero, on the branch of the witness, where none of them is 0.
 * A name without a closed form stands for itself.
 */
export function solveSteadyState(
  translator: Translator,
  equations: readonly Term[],
  names: readonly string[],
): Map<string, Term> {
  const solver = new Solver(translator, new Set(names));
  const solved: [string, Term][] = [];
  let pending = equations.map((equation) => ({ equation, steps: solver.stepsFor(equation) }));
  for (;;) {
    const [step] = pending.flatMap(({ steps }) => steps).sort((a, b) => a.cost - b.cost) as (Step | undefined)[];
    if (!step) break;
    const value = step.solve();
    solved.push([step.name, value]);
    pending = pending
      .filter(({ steps }) => !steps.includes(step))
      .map((each) => {
        if (!mentions(each.equation, step.name)) return each;
        const equation = translator.replace(each.equation, step.name, value);
        return { equation, steps: solver.stepsFor(equation) };
      });
  }
  const values = new Map(names.map((name) => [name, translator.variable(name)]));
  solved.reverse().forEach(([name, value], k) => {
    const later = solved.slice(0, k).map(([other]) => other);
    const level = later.reduce((term, other) => translator.replace(term, other, values.get(other) ?? NOTHING), value);
    values.set(name, level);
  });
  return values;
}

const mentions = ({ factors }: Term, name: string): boolean => factors.some(({ base }) => base.symbols.has(name));

class Solver {
  constructor(
    private readonly translator: Translator,
    private readonly names: ReadonlySet<string>,
  ) {}

  stepsFor(equation: Term): Step[] {
    const monomials = this.monomialsOf(equation);
    const present = [...this.names].filter((name) => monomials.some(({ unknowns }) => mentions(unknowns, name)));
    return present.flatMap((name) => {
      const byDegree = this.byDegree(monomials, name);
      if (!byDegree?.[0].length) return [];
      const [c, b, a] = byDegree;
      const total = (group: Monomial[]) =>
        this.translator.fractions.add(group.map(({ unknowns, coefficient }) => productOf(unknowns, coefficient)));
      if (a.length > 0) {
        const solve = () => this.quadraticRoot(name, total(a), total(b), total(c));
        return present.length === 1 ? [{ name, cost: Number.MAX_VALUE, solve }] : [];
      }
      // Dividing by unknowns, or leaving a difference, makes the other equations harder.
      const dividesByUnknowns = b.length > 1 || b[0].unknowns.factors.length > 1;
      const cost = (dividesByUnknowns ? 100 : 0) + monomials.length + present.length;
      const solve = () => productOf(negated(total(c)), inverse(total(b)), this.translator.variable(name));
      return [{ name, cost, solve }];
    });
  }

  private readonly hasUnknown = ({ symbols }: Base): boolean => [...symbols].some((name) => this.names.has(name));

  /** The factor of the equation that vanishes, multiplied out and cleared of common unknowns. */
  private monomialsOf(equation: Term): Monomial[] {
    const { fractions } = this.translator;
    const vanishing = equation.factors
      .flatMap(({ base, power }) => (power > 0 && base.terms ? [base.terms] : []))
      .sort((a, b) => this.imbalanceOf(a) - this.imbalanceOf(b))
      .at(0);
    if (!vanishing || this.imbalanceOf(vanishing) > Math.sqrt(CANCELLED)) return [];
    const unknownsOf = ({ factors }: Term) => unitTerm(factors.filter(({ base }) => this.hasUnknown(base)));
    const monomials = groupsOf(fractions.expand(vanishing, this.hasUnknown) ?? [], (term) =>
      keyOf(unknownsOf(term).factors),
    )
      .filter((group) => this.imbalanceOf(group) > CANCELLED)
      .map((group) => {
        const unknowns = unknownsOf(group[0]);
        const coefficient = fractions.add(group.map((term) => over(term, unknowns)));
        if (group.every(({ factors }) => factors.every(({ base }) => !base.terms))) fractions.keep(coefficient);
        return { unknowns, coefficient };
      })
      .filter(({ coefficient }) => !isNothing(coefficient));
    if (monomials.length < 2) return [];
    const shared = commonFactor(monomials.map(({ unknowns }) => unknowns));
    return monomials.map(({ unknowns, coefficient }) => ({ unknowns: over(unknowns, shared), coefficient }));
  }

  private imbalanceOf(terms: readonly Term[]): number {
    const values = terms.map((term) => this.translator.fractions.valueOf(term));
    return Math.abs(values.reduce((a, b) => a + b)) / values.reduce((total, value) => total + Math.abs(value), 0) || 0;
  }

  /** The monomials of degree 0, 1 and 2 in a name. Undefined if there are others. */
  private byDegree(monomials: readonly Monomial[], name: string): Monomial[][] | undefined {
    const groups: Monomial[][] = [[], [], []];
    for (const monomial of monomials) {
      const holders = monomial.unknowns.factors.filter(({ base }) => base.symbols.has(name));
      const degree = holders.at(0)?.power ?? 0;
      if (degree < 0 || degree > 2 || holders.some(({ base }) => base.expr.kind !== 'symbol')) return undefined;
      groups[degree].push(monomial);
    }
    return groups;
  }

  /** From the terms a x², b x and c. */
  private quadraticRoot(name: string, square: Term, linear: Term, c: Term): Term {
    const { translator } = this;
    const { fractions } = translator;
    const x = translator.variable(name);
    const [a, b] = [over(over(square, x), x), productOf(linear, inverse(x))];
    const discriminant = fractions.add([productOf(b, b), productOf(constant(-4), a, c)]);
    const root = translator.atom(apply('sqrt', translator.write(discriminant)));
    const sign = Math.sign(2 * fractions.valueOf(productOf(a, x)) + fractions.valueOf(b));
    return productOf(fractions.add([negated(b), productOf(constant(sign), root)]), inverse(productOf(constant(2), a)));
  }
}
