import { modelProblems as problems } from '../../diagnostics/catalogue/model';
import type { Finding } from '../../diagnostics/diagnostic';
import { PI, symbol, TIME, TIME_NAME, type Expr } from '../../expression/expression';
import { FUNCTIONS } from '../../expression/operators';
import { isIdentifier, KEYWORDS } from '../../expression/tokenize';
import { LIMITS } from '../../limits';
import { asProduct, closestName } from '../../text/closest-name';
import type { Range } from '../../text/range';
import type { Dependence } from '../model';
import { plainName } from '../plain-name';
import type { NameKind, SourceIndex } from '../source-index';
import type { Keyed } from './shape';

export interface Meaning {
  expr: Expr;
  dependence: Dependence;
}

function misusedBuiltIn(name: string): Finding['problem'] | undefined {
  if (name === 'e') return problems.eulersNumber();
  return FUNCTIONS.has(name) ? problems.uncalledFunction(name) : undefined;
}

/** The names of one file: what each means, and where each is used. */
export class Names {
  readonly index: SourceIndex = { declarations: new Map(), references: [], sites: [] };
  private readonly meanings = new Map<string, Meaning>([
    [TIME_NAME, { expr: TIME, dependence: 'time' }],
    ['pi', { expr: PI, dependence: 'constant' }],
  ]);

  constructor(private readonly findings: Finding[]) {}

  /** Returns the entries that could be declared. */
  declare<T extends Keyed>(entries: readonly T[] | undefined, kind: NameKind): T[] {
    return (entries ?? []).filter(({ name, keyRange: range, range: valueRange }) => {
      const problem = this.objectionTo(name);
      if (problem) {
        this.findings.push({ range, problem });
        return false;
      }
      this.index.declarations.set(name, { name, kind, range, valueRange });
      this.meanings.delete(name);
      if (kind === 'compartment') this.define(name, { expr: symbol(name), dependence: 'state' });
      if (kind === 'control') this.define(name, { expr: symbol(name), dependence: 'control' });
      return true;
    });
  }

  define(name: string, meaning: Meaning): void {
    this.meanings.set(name, meaning);
  }

  /** Undefined for a name that is unknown or part of a cycle. */
  meaningOf(name: string): Meaning | undefined {
    return this.meanings.get(name);
  }

  isKnown(name: string): boolean {
    return this.index.declarations.has(name) || this.meanings.has(name);
  }

  /** Records a name in an expression, and reports it if it is unknown. */
  use(name: string, range: Range): void {
    this.index.references.push({ name, range });
    if (this.isKnown(name)) return;
    const guess = this.guess(name);
    const problem =
      (guess === undefined && misusedBuiltIn(name)) || problems.unknownName(name, guess, this.asProduct(name));
    this.findings.push({ range, problem, fix: guess === undefined ? undefined : { range, text: guess } });
  }

  /** Records a name that must be of one kind, and tells whether it is. */
  expect(name: string, range: Range, kind: NameKind): boolean {
    const { references, declarations } = this.index;
    references.push({ name, range });
    if (declarations.get(name)?.kind === kind) return true;
    const guess = this.guess(name, kind);
    const fix = guess === undefined ? undefined : { range, text: guess };
    this.findings.push({ range, problem: problems.notOfKind(name, kind, guess), fix });
    return false;
  }

  /** Guessing compares with every name, so it stops where no more problems would be listed. */
  private guess(name: string, kind?: NameKind): string | undefined {
    if (this.findings.length >= LIMITS.diagnostics) return undefined;
    const declared = [...this.index.declarations.values()].filter((each) => kind === undefined || each.kind === kind);
    const names = declared.map((each) => each.name);
    // β and beta, or u1 and u_1, are one symbol on paper.
    const onPaper = plainName(name);
    const twin = names.find((each) => plainName(each) === onPaper);
    return twin ?? closestName(name, names);
  }

  private asProduct(name: string): string | undefined {
    return this.findings.length < LIMITS.diagnostics ? asProduct(name, this.index.declarations.keys()) : undefined;
  }

  private objectionTo(name: string): Finding['problem'] | undefined {
    if (name === TIME_NAME || KEYWORDS.includes(name)) return problems.reservedName(name);
    if (!isIdentifier(name)) return problems.invalidName(name);
    const earlier = this.index.declarations.get(name);
    return earlier && problems.duplicateName(name, earlier.kind);
  }
}
