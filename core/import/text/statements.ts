/** A text's relations by kind and name, and their right sides as one system reads them. */
import { cached, groupBy } from '../../collections';
import type { Finding } from '../../diagnostics/diagnostic';
import { evaluate } from '../../expression/evaluate';
import { number } from '../../expression/expression';
import { lower } from '../../expression/lower';
import { parse } from '../../expression/parse';
import { tokenize, type Token } from '../../expression/tokenize';
import { applyEdits, positionAt, type Range } from '../../text/range';
import type { Names, Relation, RelationKind } from './relation';

export interface Use {
  readonly name: string;
  /** What stands in its brackets, as in ["i", "j-1"]. */
  readonly subscripts: readonly string[];
  readonly range: Range;
  readonly ofTime: boolean;
}

export interface Formula {
  /** Undefined where it cannot be read. */
  readonly text?: string;
  /** Time is among them, as t. */
  readonly uses: readonly Use[];
  readonly findings: readonly Finding[];
}

/** In characters: about a long paragraph. What stands closer belongs to the same passage. */
export const NEARBY = 1200;

export const gapBetween = (a: Range, b: Range): number => Math.max(0, a.start - b.end, b.start - a.end);

export class Statements {
  readonly declared: ReadonlySet<string>;
  readonly functions: ReadonlyMap<string, Relation>;
  /** Reads with no system in mind. */
  readonly plain: Scope;
  private readonly byKey: Map<string, Relation[]>;

  constructor(
    readonly source: string,
    readonly relations: readonly Relation[],
    readonly isScript: boolean,
  ) {
    const isFunction = ({ kind, args = [] }: Relation) => kind === 'value' && args.some((arg) => arg !== 't');
    const named = relations.filter(({ kind }) =>
      ['derivative', 'value', 'initial', 'mention', 'min', 'max'].includes(kind),
    );
    this.declared = new Set(named.map(({ name }) => name));
    this.functions = new Map(
      relations
        .filter(isFunction)
        .map((each) => [each.name, each] as const)
        .reverse(),
    );
    this.byKey = groupBy(relations, ({ kind, name }) => [kind, `${kind} ${name}`, ` ${name}`]);
    this.plain = new Scope(this, new Set(this.of('derivative').map(({ name }) => name)), new Set(), () => undefined);
  }

  of(kind: RelationKind, name?: string): readonly Relation[] {
    return this.byKey.get(name === undefined ? kind : `${kind} ${name}`) ?? [];
  }

  about(name: string): readonly Relation[] {
    return this.byKey.get(` ${name}`) ?? [];
  }

  /** The first plain number that the name is given. */
  numberOf(name: string): number | undefined {
    return this.of('value', name)
      .map((each) => numberIn(this.plain.read(each).text))
      .find((value) => value !== undefined);
  }

  lineOf({ range }: Relation): number {
    return positionAt(this.source, range.start).line;
  }

  textOf({ range }: Relation): string {
    return this.source.slice(range.start, range.end);
  }
}

export class Scope {
  private readonly names: Names;
  private readonly formulas = new Map<Relation, Formula>();

  constructor(
    { declared, functions }: Statements,
    readonly compartments: ReadonlySet<string>,
    indices: ReadonlySet<string>,
    numberOf: Names['numberOf'],
  ) {
    this.names = { declared, functions, compartments, indices, numberOf };
  }

  read(relation: Relation): Formula {
    return cached(this.formulas, relation, () => {
      const reading = relation.right?.(this.names);
      const uses = namesInFormula(reading?.formula ?? '', reading?.uses).map(
        ({ token: { text: name }, subscripts }) => {
          const { range = relation.range, ofTime = false } = reading?.uses.get(name) ?? {};
          return { name, subscripts, range, ofTime };
        },
      );
      return { text: reading?.formula, uses, findings: reading?.findings ?? [] };
    });
  }

  /** The names that the right side uses. */
  namesIn(relation: Relation): string[] {
    return this.read(relation).uses.map(({ name }) => name);
  }
}

/** Functions are left out. So are `and`, `or` and `not`, unless they are `known` as names. */
export function namesInFormula(
  formula: string,
  known?: { has(name: string): boolean },
): { token: Token; subscripts: string[] }[] {
  const tokens = tokenize(formula);
  return tokens.flatMap((token, k) => {
    const next = tokens.at(k + 1);
    if (next?.text === '(' || !(token.kind === 'name' || known?.has(token.text))) return [];
    const subscripts = next?.kind === 'subscripts' ? next.text.slice(1, -1).split(',') : [];
    return [{ token, subscripts: subscripts.map((each) => each.trim()) }];
  });
}

/** With each name replaced where `replacement` gives something for it. Brackets after it stay. */
export function withNames(
  formula: string,
  replacement: (name: string, hasSubscripts: boolean) => string | undefined,
  known?: { has(name: string): boolean },
): string {
  const edits = namesInFormula(formula, known).flatMap(({ token, subscripts }) => {
    const text = replacement(token.text, subscripts.length > 0);
    return text === undefined ? [] : [{ range: token, text }];
  });
  return applyEdits(formula, edits);
}

/** The formula's value, if all its names have one. */
export function numberIn(formula = '', numberOf: Names['numberOf'] = () => undefined): number | undefined {
  const { syntax } = parse(formula);
  const expr = syntax && lower(syntax, { name: ({ name }) => number(numberOf(name) ?? NaN), report: () => undefined });
  const value = expr && evaluate(expr, () => NaN);
  return Number.isFinite(value) ? value : undefined;
}

/** The names of a formula such as S + I + R, or else none. */
export function summedNames(formula = ''): string[] {
  const parts = formula.split('+').map((part) => part.trim());
  return parts.length > 1 && parts.every((part) => /^[\p{L}\d_[\]]+$/u.test(part)) ? parts : [];
}
