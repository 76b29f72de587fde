/** Writes a formula with named subterms: exit rates, and the reproduction numbers that R0 is made of. */
import type { Base, Term } from '../../../algebra/terms';
import { cached, namesOf } from '../../../collections';
import {
  add,
  apply,
  divide,
  isZero,
  multiply,
  named,
  number,
  operation,
  power,
  subtract,
  ZERO,
  type Expr,
} from '../../../expression/expression';
import { latexName, splitElement, withEnding } from '../../../expression/latex-names';
import { postOrder, symbolsOf } from '../../../expression/traverse';
import type { Model } from '../../../model/model';
import { isNothing } from './fractions';
import type { Radius, Strain } from './generations';
import type { Translator } from './translate';

const EXIT_LETTERS = ['k', 'm', 'g', 'h', 'Q', 'K'];
const NUMBER_LETTERS = ['R', 'Rn', 'Rs'];

/** The larger eigenvalue of [a b; c d], where `cross` is b·c. */
export function pairRadius(a: Expr, d: Expr, cross: Expr): Expr {
  const gap = isZero(a) ? d : subtract(a, d);
  const root = apply('sqrt', add(power(gap, number(2)), multiply(number(4), cross)));
  return divide(add(add(a, d), root), number(2));
}

export class Namer {
  /** What each name means, in the order of naming. */
  readonly meanings = new Map<string, string>();
  private readonly exitNames = new Map<Base, string>();
  private readonly exitNodes = new Map<Base, Expr>();
  private readonly taken: Set<string>;
  private numberCount = 0;

  constructor(
    private readonly model: Model,
    private readonly translator: Translator,
    private readonly infected: readonly string[],
  ) {
    const declared = namesOf(model.parameters, model.compartments, model.controls, model.definitions);
    this.taken = new Set(declared.map(latexName));
  }

  /** The disease-free levels, with each that is the root of a quadratic under a name, as in T_0. */
  nameRoots(levels: ReadonlyMap<string, Term>): Map<string, Term> {
    return new Map(
      [...levels].map(([compartment, level]) => {
        const expr = this.translator.write(level);
        const name = ['0', 'star']
          .map((ending) => withEnding(compartment, ending))
          .find((each) => !this.taken.has(latexName(each)));
        if (name === undefined || postOrder([expr]).every(({ kind }) => kind !== 'sqrt')) return [compartment, level];
        const marked = this.marked(name, symbolsOf([expr]));
        this.meanings.set(marked, `the disease-free level of ${compartment}`);
        return [compartment, this.translator.atom(named(marked, expr))];
      }),
    );
  }

  /** Names the exit rates that are sums after their compartments, as in k_E, or after the array whose elements all share one. */
  nameExits(rates: readonly Term[]): void {
    const sums = rates.map(({ coefficient, factors }) => {
      const [only] = factors;
      const isWholeSum = factors.length === 1 && only.power === 1 && only.base.terms;
      return isWholeSum && Math.abs(coefficient.numerator) === coefficient.denominator ? only.base : undefined;
    });
    const arrays = this.infected.map((name) => splitElement(name)[0]);
    const owners = arrays.map((array, k) =>
      arrays.every((other, i) => other !== array || sums[i] === sums[k]) ? array : this.infected[k],
    );
    const letter = this.freeLetter(EXIT_LETTERS, owners);
    sums.forEach((base, k) => {
      if (!base || owners.indexOf(owners[k]) < k) return;
      const name = this.exitNames.get(base) ?? this.marked(`${letter}_${owners[k]}`, base.symbols);
      const earlier = this.meanings.get(name);
      this.meanings.set(name, `${earlier ? `${earlier} or` : 'the rate of leaving'} ${owners[k]}`);
      this.exitNames.set(base, name);
      this.translator.fractions.markExit(base);
    });
  }

  write(term: Term): Expr {
    return this.translator.write(term, (base, expr) => {
      const name = this.exitNames.get(base);
      return name === undefined ? expr : cached(this.exitNodes, base, () => named(name, expr));
    });
  }

  writeStrains(strains: readonly Strain[]): Expr {
    if (strains.length <= 1)
      return strains.length === 0 ? ZERO : this.writeRadius(strains[0].radius, strains[0].entries);
    return strains
      .map(({ entries, radius }) => {
        const meaning = `the reproduction number of infection that enters ${entries.map((k) => this.infected[k]).join(', ')}`;
        return this.numbered(this.writeRadius(radius, entries), meaning);
      })
      .reduce((a, b) => operation('max', a, b));
  }

  private writeRadius(radius: Radius, entries: readonly number[] = []): Expr {
    if (radius.kind === 'single') return this.write(radius.value);
    if (radius.kind === 'root') {
      const inner = this.writeRadius(radius.of);
      return radius.degree === 2
        ? apply('sqrt', inner)
        : power(inner, operation('/', number(1), number(radius.degree)));
    }
    // With more than two entries, a kind of case is a mixture of them.
    const kinds = entries.length === 2 ? entries.map((k) => this.infected[k]) : undefined;
    const own = (k: number) =>
      `the number of its own kind that ${kinds ? `a case entering ${kinds[k]}` : 'one kind of case'} makes`;
    const [a, d] = [radius.a, radius.d].map((term, k) =>
      isNothing(term) ? ZERO : this.numbered(this.write(term), own(k)),
    );
    const cross = this.numbered(
      this.write(radius.cross),
      'the product of what each of the two kinds makes of the other',
    );
    return pairRadius(a, d, cross);
  }

  private numbered(expr: Expr, meaning: string): Expr {
    const letter = this.freeLetter(NUMBER_LETTERS, ['1', '2', '3', '4', '5', '6']);
    const name = this.marked(`${letter}_${++this.numberCount}`, symbolsOf([expr]));
    this.meanings.set(name, meaning);
    return named(name, expr);
  }

  /** A subterm that holds a control is told from its namesake in R0, as k_I_c from k_I. */
  private marked(name: string, symbols: ReadonlySet<string>): string {
    return this.model.controls.some(({ name }) => symbols.has(name)) ? withEnding(name, 'c') : name;
  }

  /** A letter that looks like none of the model's names under any of the subscripts. */
  private freeLetter(letters: readonly string[], subscripts: readonly string[]): string {
    const isFree = (letter: string) => subscripts.every((each) => !this.taken.has(latexName(`${letter}_${each}`)));
    let letter = letters.find((each) => isFree(each) && (each === 'R' || !this.taken.has(each))) ?? letters[0];
    while (!isFree(letter)) letter += letters[0];
    return letter;
  }
}
