/** Where a system is written for S_i, the names S_i, S_2 and S_n stand for an array and two of its elements. */
import { distinct } from '../../collections';
import { systemProblems as problems } from '../../diagnostics/catalogue/import-systems';
import type { Draft } from '../draft';
import type { Relation } from './relation';
import { numberIn, Scope, type Statements } from './statements';

const USUAL_INDICES = ['i', 'j', 'k'];
/** The fewest groups with a first, a middle and a last one. */
const ASSUMED_SIZE = 3;
/** Beyond this no text lists an array's elements one by one. */
const MOST_ELEMENTS = 10_000;

/** The letter that a sum runs over, and its last value if that is one letter or a number. */
const SUM = /(?:\\sum|[Σ∑])(?:\\limits)? ?_ ?[{(]? ?([a-z])\b(?:[^^\n]{0,20}\^ ?[{(]? ?(\d+|[a-zA-Z]))?/g;

/** beta_ij as beta and ij. */
function split(name: string): [array: string, suffix: string] {
  const at = name.lastIndexOf('_');
  return at > 0 ? [name.slice(0, at), name.slice(at + 1)] : [name, ''];
}

export class Indices {
  /** The letters of the compartments, and then those that sums run over. */
  readonly letters = new Set<string>();
  readonly scope: Scope;
  /** The arrays that have been met, each with its letters. */
  private readonly arrays = new Map<string, readonly string[]>();
  private readonly sizes = new Map<string, number>();
  private readonly limits = new Map<string, string | undefined>();
  /** Such as n, where the text gives it no value. */
  readonly assumed = new Map<string, number>();

  constructor(
    private readonly text: Statements,
    private readonly equations: readonly Relation[],
  ) {
    const compartments = new Set(equations.map(({ name }) => name));
    const suffixes = [...compartments].map((name) => split(name)[1]);
    // The i of S_i may as well mean "isolated".
    const isIndex = (letter: string) =>
      text.of('index', letter).length > 0 ||
      (USUAL_INDICES.includes(letter) &&
        (suffixes.every((each) => each === letter) ||
          equations.some((each) => new RegExp(String.raw`\\sum|[Σ∑]|_[{(]${letter} ?[-+−]`).test(text.textOf(each)))));
    const own = distinct(
      suffixes.filter((each) => /^[a-z]{1,2}$/.test(each) && Array.from(each).every(isIndex)).join(''),
    );
    for (const [, letter, last] of text.source.matchAll(SUM))
      if (!this.limits.has(letter)) this.limits.set(letter, last);
    const summed = this.limits.keys();
    const isElement = (letter: string) => suffixes.includes(letter) && !own.includes(letter);
    if (own.length > 0) for (const letter of [...own, ...summed, 'j']) if (!isElement(letter)) this.letters.add(letter);

    for (const name of compartments) this.note(name);
    for (const letter of own) this.sizes.set(letter, this.sizeOf(letter, suffixes));
    this.scope = new Scope(text, compartments, this.letters, (name) => this.numberOf(name));
  }

  private numberOf(name: string): number | undefined {
    return this.text.numberOf(name) ?? this.assumed.get(name);
  }

  private sizeOf(letter: string, suffixes: readonly string[]): number {
    const stated = this.text.of('index', letter).map((each) => this.text.plain.read(each));
    const count =
      stated.flatMap(({ uses }) => uses).at(0)?.name ??
      this.limits.get(letter) ??
      [...this.limits.values()].find(Boolean) ??
      'n';
    if (numberIn(count, (name) => this.numberOf(name)) === undefined && !stated.some(({ text }) => numberIn(text))) {
      const numbered = [...this.text.declared].map(split).filter(([array]) => this.arrays.has(array));
      const highest = numbered.reduce(
        (most, [, suffix]) => Math.max(most, /^[1-9]$/.test(suffix) ? Number(suffix) : 0),
        0,
      );
      this.assumed.set(count, highest > 1 ? highest : ASSUMED_SIZE);
    }
    // With k = 2, ..., n - 1 the last stage has an equation of its own.
    const lasts = [
      ...stated.map(({ text }) => text),
      ...suffixes.filter((each) => !this.letters.has(each) && (each === count || /^\d+$/.test(each))),
    ];
    const sizes = [...lasts, ...(stated.length > 0 ? [] : [count])].map(
      (each) => numberIn(each, (name) => this.numberOf(name)) ?? 0,
    );
    return sizes.reduce((a, b) => Math.max(a, b), 0) || ASSUMED_SIZE;
  }

  private size(letter: string): number {
    const stated = this.text
      .of('index', letter)
      .map((each) => numberIn(this.text.plain.read(each).text, (name) => this.numberOf(name)));
    return (
      this.sizes.get(letter) ??
      stated.find(Boolean) ??
      numberIn(this.limits.get(letter), (name) => this.numberOf(name)) ??
      [...this.sizes.values()][0]
    );
  }

  /** Notes the array, if the name is one with all its letters. */
  private note(name: string): boolean {
    const [array, suffix] = split(name);
    const isGeneral = suffix !== '' && Array.from(suffix).every((letter) => this.letters.has(letter));
    if (isGeneral && !this.arrays.has(array)) this.arrays.set(array, Array.from(suffix));
    return isGeneral;
  }

  /** The name under which the text speaks of all of an array: beta_ij for beta[j,i], and I_k for I[k-1]. */
  generalName(array: string, subscripts: readonly string[]): string {
    if (!this.arrays.has(array)) {
      const fits = (name: string) => split(name)[0] === array && split(name)[1].length === subscripts.length;
      const [first] = this.letters;
      const written = subscripts.map(([letter]) => (this.letters.has(letter) ? letter : first));
      const letters =
        distinct(written).length === written.length && written.length > 1
          ? written
          : [...this.letters].slice(0, written.length);
      if (![...this.text.declared].some((name) => fits(name) && this.note(name)))
        this.arrays.set(array, written.length === 1 && this.sizes.has(written[0]) ? written : letters);
    }
    return `${array}_${this.arrays.get(array)?.join('')}`;
  }

  /** The general name, if the name is that or one of its elements. */
  arrayOf(name: string): string | undefined {
    const [array] = split(name);
    return this.keyOf(name) === name ? undefined : `${array}_${this.arrays.get(array)?.join('')}`;
  }

  /** As the file has it: S[i] for S_i, beta[1,2] for beta_12, and I[4] for I_n. */
  keyOf(name: string): string {
    const [array, suffix] = split(name);
    const letters = this.arrays.get(array);
    if (!letters || suffix === '') return name;
    const parts = letters.length === 1 ? [suffix] : Array.from(suffix);
    const subscripts = parts.map((part, k) => {
      if (this.letters.has(part)) return part;
      const position = /^\d+$/.test(part) ? Number(part) : (this.numberOf(part) ?? 0);
      return position >= 1 && position <= this.size(letters[k] ?? '') ? position : undefined;
    });
    return parts.length === letters.length && !subscripts.includes(undefined) ? `${array}[${subscripts.join()}]` : name;
  }

  isArray(name: string): boolean {
    return this.arrays.has(name);
  }

  /** The names of the elements, row by row. None for a name that is no array. */
  rowsOf(general: string): string[][] {
    const [array, suffix] = split(general);
    const letters = this.arrays.get(array) ?? [];
    const sizes = letters.map((letter) => this.size(letter));
    if (letters.join('') !== suffix || ![1, 2].includes(sizes.length) || sizes[0] * (sizes[1] ?? 1) > MOST_ELEMENTS)
      return [];
    const count = (size: number) => Array.from({ length: size }, (_, k) => k + 1);
    const starts = sizes.length === 2 ? count(sizes[0]) : [''];
    return starts.map((row) => count(sizes[sizes.length - 1]).map((column) => `${array}_${row}${column}`));
  }

  /** Only the letters that are `used`. */
  write(draft: Draft, used: ReadonlySet<string>): void {
    const [first] = this.sizes.keys();
    for (const letter of this.letters) {
      if (!this.sizes.has(letter) && !used.has(letter)) continue;
      const stated = this.text.of('index', letter).at(0);
      const origin = (stated ?? this.equations[0]).range;
      const size = this.size(letter);
      const isAssumed = letter === first && this.assumed.size > 0;
      const comment = isAssumed ? 'The source does not give the number of groups.' : undefined;
      draft.set(['indices', letter], letter !== first && size === this.size(first) ? first : size, {
        origin,
        isAssumed,
        comment,
      });
      if (isAssumed) draft.report(origin, problems.noSize(letter, size));
      if (this.text.of('min', letter).some((each) => this.text.plain.read(each).text === '0'))
        draft.report(origin, problems.indexStart(letter));
    }
  }
}
