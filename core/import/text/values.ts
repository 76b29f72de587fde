/**
 * Which statement gives a name its value, and which a compartment its start. A paper also says "α = 0" for a special case,
 * "S_0 = Λ/μ" of the disease-free state and "R_0 = 2.5" of the reproduction number. So statements are ranked, and a choice
 * between different ones is reported.
 */
import { groupBy, memoised, rowAt } from '../../collections';
import { systemProblems as problems } from '../../diagnostics/catalogue/import-systems';
import type { Finding } from '../../diagnostics/diagnostic';
import type { Range } from '../../text/range';
import type { Relation, RelationKind } from './relation';
import {
  gapBetween,
  NEARBY,
  numberIn,
  summedNames,
  withNames,
  type Formula,
  type Scope,
  type Statements,
} from './statements';

export interface Choice {
  readonly relation: Relation;
  readonly formula: Formula;
  /** The formula's, and the doubts about the choice. */
  readonly findings: readonly Finding[];
}

/** The firmest first. */
const RANKS = [
  'definition',
  'table',
  'list',
  'number',
  'formula',
  'special case',
  'far formula',
  'unreadable',
] as const;
/** So many values in one block are a table, or do the work of one. */
const TABLE_ROWS = 3;
/** In characters: the next item of a list, or the next line. */
const BESIDE = 60;
/** No more relations fit into that space. */
const NEIGHBOURS = 20;
/** Of the statements about one name, the nearest are weighed. */
const MOST_CANDIDATES = 30;
/** That of measles is about 18. */
const LARGEST_R0 = 20;
const START_SUFFIXES = ['_0', '0', '_init', '_initial', '_ini'];

const startsOf = memoised((text: Statements) => text.relations.map(({ range }) => range.start));
const numbersByBlock = memoised((text: Statements) => {
  const numbersOf = (values: Relation[]) => values.flatMap((each) => numberIn(text.plain.read(each).text) ?? []);
  return new Map(
    Array.from(
      groupBy(text.of('value'), ({ block }) => [block]),
      ([block, values]) => [block, numbersOf(values)],
    ),
  );
});
/** S_0 and S0, and for S_h also S_h0 and S0_h. */
const startNames = (name: string): string[] => [
  ...START_SUFFIXES.map((suffix) => name + suffix),
  ...(name.includes('_')
    ? [name.replace('_', '0_'), name.replace('_', '_0'), `${name.replace('_', '')}0`, `${name.replace('_', '')}_0`]
    : []),
  `init_${name}`,
  `initial_${name}`,
];

export class Values {
  /** S for S, S0 and S_0. */
  private owners?: Map<string, string>;

  constructor(
    private readonly text: Statements,
    private readonly scope: Scope,
    /** Of the system. */
    private readonly range: Range,
    private readonly hasIndices: boolean,
  ) {}

  /** Those of the name itself, or else what is said of u_i, for u_2. */
  statementsOf(kind: RelationKind, name: string): readonly Relation[] {
    const own = this.text.of(kind, name);
    const [, stem, digit] = /^(.+?)_?(\d)$/.exec(name) ?? [];
    if (own.length > 0 || !stem || digit === '0' || this.hasIndices) return own;
    return ['i', 'j', 'k'].flatMap((letter) =>
      this.text.of(kind, `${stem}_${letter}`).map((general): Relation => {
        const { right } = general;
        // N_i and beta_i2, but not mu_min.
        const subscript = new RegExp(`(?<=_[\\dijk]?)${letter}(?=[\\dijk]?$)`, 'g');
        const specific = (used: string) => used.replace(subscript, digit);
        const read: Relation['right'] = (names) => {
          const reading = right?.(names) ?? { formula: undefined, uses: new Map(), findings: [] };
          return { ...reading, formula: reading.formula && withNames(reading.formula, specific) };
        };
        return { ...general, name, right: read };
      }),
    );
  }

  valueOf(name: string): Choice | undefined {
    const stated = this.statementsOf('value', name);
    // N_0 may be given as N(0).
    const started = stated.length === 0 && name.endsWith('0') ? this.text.of('initial', name.replace(/_?0$/, '')) : [];
    const candidates = [...stated, ...started].filter((each) => this.scope.read(each).text !== name);
    const choice = this.choose(`"${name}"`, candidates) ?? this.totalInWords(name);
    const isFar =
      choice && (choice.relation.standing === 'aside' || gapBetween(choice.relation.range, this.range) >= NEARBY);
    if (!isFar || !['far formula', 'special case'].includes(this.rankOf(choice.relation))) return choice;
    return withDoubt(choice, problems.maybeRelation(name, choice.formula.text ?? ''));
  }

  /** "where N is the total population", with no formula. */
  private totalInWords(name: string): Choice | undefined {
    const said = this.text.about(name).find(({ description = '' }) => /\btotal\b/i.test(description));
    if (name !== 'N' || !said || this.hasIndices || this.text.isScript) return undefined;
    const sum = [...this.scope.compartments].join(' + ');
    const relation: Relation = { ...said, args: ['t'], right: () => ({ formula: sum, uses: new Map(), findings: [] }) };
    return withDoubt({ relation, formula: this.scope.read(relation), findings: [] }, problems.totalInWords(name, sum));
  }

  /** The number that a total such as N = S + I + R is given besides. */
  numberFor(name: string): string | undefined {
    const stated = [...this.text.of('initial', name), ...this.text.of('value', name)];
    return stated.map((each) => this.scope.read(each).text).find((text) => numberIn(text) !== undefined);
  }

  /** `parameters` are the names that the equations need, which R0 may be. */
  initialOf(name: string, parameters: { has(name: string): boolean }): Choice | undefined {
    const what = `The initial value of "${name}"`;
    if (this.text.isScript) return this.choose(what, this.text.of('initial', name));
    const explicit = this.statementsOf('initial', name).flatMap((each) => this.behind(each));
    if (explicit.length > 0) return this.choose(what, explicit, (each) => this.startRankOf(each));

    const implicit = this.impliedStarts(name).filter((each) => {
      if (!isNamedR0(each)) return true;
      if (parameters.has(each.name) || this.hasRates(each)) return false;
      const lead = this.text.source
        .slice(Math.max(0, each.range.start - BESIDE), each.range.start)
        .split(/[\n=]/)
        .at(-1);
      return !/reproduct/i.test(`${lead} ${each.description}`) && this.siblingsOf(each, name).length > 0;
    });
    const choice = this.choose(
      what,
      implicit,
      (each) => this.startRankOf(each) + (this.siblingsOf(each, name).length > 0 ? 0 : 0.5),
    );
    if (!choice) return undefined;
    const { relation, formula } = choice;
    const value = numberIn(formula.text);
    if (isNamedR0(relation) && value !== undefined && value > 1) {
      const others = this.siblingsOf(relation, name).map((each) => numberIn(this.scope.read(each).text) ?? Infinity);
      // Beside fractions it is too large, and beside counts it is no count.
      if (others.every((other) => other <= 1) || (value < LARGEST_R0 && !Number.isInteger(value))) return undefined;
      if (value < LARGEST_R0) return withDoubt(choice, problems.maybeReproductionNumber(name));
    }
    const isAlone = this.scope.compartments.size > 1 && this.siblingsOf(relation, name).length === 0;
    // Beside S = 990 and I = 10, R = 0 is no disease-free state.
    const filled = this.siblingsOf(relation, name).filter((each) => numberIn(this.scope.read(each).text));
    const mayBeDiseaseFree = relation.name === name && filled.length < 2;
    const isDoubtful = this.hasRates(relation) || (value === 0 && (isAlone || mayBeDiseaseFree));
    return isDoubtful ? withDoubt(choice, problems.maybeEquilibrium(name, formula.text ?? '')) : choice;
  }

  /** For S(0) = S_0, what is said of S_0. */
  private behind(initial: Relation): readonly Relation[] {
    const { text = '', uses } = this.scope.read(initial);
    if (uses[0]?.name !== text || !startNames(initial.name).includes(text)) return [initial];
    return this.text.of('value', text).filter((each) => !isNamedR0(each) || !this.hasRates(each));
  }

  /** S_0 = 990 and S = 990. In a paper, S = γ/β is a step of a proof. */
  private impliedStarts(name: string): Relation[] {
    const named = startNames(name).filter((each) => !this.scope.compartments.has(each));
    const bare = this.text
      .of('value', name)
      .filter((each) => !each.args?.length && !this.scope.namesIn(each).includes(name) && !this.hasRates(each));
    return [...new Set(named)]
      .flatMap((each) => this.text.of('value', each))
      .concat(bare)
      .filter((each) => this.scope.read(each).text !== undefined);
  }

  /** The other compartments' starts that stand beside this one. */
  private siblingsOf({ range }: Relation, name: string): Relation[] {
    const { text } = this;
    this.owners ??= new Map(
      [...this.scope.compartments].flatMap((owner) =>
        [owner, ...startNames(owner)].map((each) => [each, owner] as const),
      ),
    );
    const at = rowAt(startsOf(text), range.start);
    return text.relations.slice(Math.max(0, at - NEIGHBOURS), at + NEIGHBOURS).filter((each) => {
      const isOther = (this.owners?.get(each.name) ?? name) !== name;
      return isOther && ['value', 'initial'].includes(each.kind) && gapBetween(each.range, range) < BESIDE;
    });
  }

  /** Whether it uses more than totals and other starts, as Λ/μ does. */
  private hasRates(relation: Relation): boolean {
    const isCount = (name: string) => /^N|0$/.test(name) || this.scope.compartments.has(name);
    return !this.scope.namesIn(relation).every(isCount);
  }

  private startRankOf(relation: Relation): number {
    const { text, uses } = this.scope.read(relation);
    if (text === undefined) return 3;
    if (uses.length === 1 && uses[0].name === text && !this.valueOf(text)) return 2;
    return Number(this.hasRates(relation)) + (relation.standing === 'aside' ? 0.75 : 0);
  }

  private numbersBeside({ block }: Relation): number[] {
    return numbersByBlock(this.text).get(block) ?? [];
  }

  /** Rates are positive, so a table with many negative numbers holds results, such as sensitivity indices. */
  private isResult(relation: Relation): boolean {
    return !this.text.isScript && this.numbersBeside(relation).filter((value) => value < 0).length >= TABLE_ROWS;
  }

  private rankOf(relation: Relation): (typeof RANKS)[number] {
    const { text, uses } = this.scope.read(relation);
    if (text === undefined || uses.some(({ name, subscripts }) => name === relation.name && subscripts.length === 0))
      return 'unreadable';
    const varies = uses.some(
      ({ name, subscripts }) => name === 't' || subscripts.length > 0 || this.scope.compartments.has(name),
    );
    const isNear = this.text.isScript || gapBetween(relation.range, this.range) < NEARBY;
    if (varies && (isNear || relation.args?.length || summedNames(text).length > 0)) return 'definition';
    if (this.isResult(relation)) return 'special case';
    if (relation.standing === 'aside') return 'special case';
    const isInTable = relation.standing === 'table' || this.numbersBeside(relation).length >= TABLE_ROWS;
    if (uses.length > 0) return isNear || isInTable ? 'formula' : 'far formula';
    if (relation.standing === 'table' || this.text.isScript) return 'table';
    if (isInTable) return 'list';
    return numberIn(text) === 0 ? 'special case' : 'number';
  }

  private choose(
    what: string,
    candidates: readonly Relation[],
    rankOf = (each: Relation) => RANKS.indexOf(this.rankOf(each)),
  ): Choice | undefined {
    const [relation, ...rest] = candidates
      .toSorted((a, b) => gapBetween(a.range, this.range) - gapBetween(b.range, this.range))
      .filter((each, k) => k < MOST_CANDIDATES || (each.standing === 'table' && k < 10 * MOST_CANDIDATES))
      .map((each) => ({ each, rank: rankOf(each), distance: this.distanceOf(each) }))
      .sort((a, b) => a.rank - b.rank || a.distance - b.distance)
      .map(({ each }) => each);
    if (candidates.length === 0) return undefined;
    const formula = this.scope.read(relation);
    const meaningOf = (each: Relation) => {
      const { text } = this.scope.read(each);
      return numberIn(text)?.toPrecision(12) ?? (summedNames(text).sort().join() || text);
    };
    const others = [
      ...groupBy(
        rest.filter((each) => !this.isResult(each)),
        (each) => [meaningOf(each)],
      ),
    ].flatMap(([meaning, [first]]) => (meaning === meaningOf(relation) ? [] : [first]));
    const choice = { relation, formula, findings: formula.findings };
    if (others.length === 0) return choice;
    const stated = (each: Relation) => ({ text: this.scope.read(each).text, line: this.text.lineOf(each) });
    return withDoubt(choice, problems.severalValues(what, stated(relation), others.map(stated)), others[0].range);
  }

  /** A paper gives a system's values after it. Those before it may be an earlier system's. */
  private distanceOf({ range }: Relation): number {
    return gapBetween(range, this.range) + (range.start < this.range.start ? this.text.source.length : 0);
  }
}

const isNamedR0 = ({ name }: Relation) => /^R_?0$/.test(name);

const withDoubt = (choice: Choice, problem: Finding['problem'], range = choice.relation.range): Choice => ({
  ...choice,
  findings: [...choice.findings, { range, problem }],
});
