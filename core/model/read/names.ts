import { namesOf } from '../../collections';
import { indexProblems } from '../../diagnostics/catalogue/indices';
import { modelProblems as problems } from '../../diagnostics/catalogue/model';
import { finding, type Finding, type Problem } from '../../diagnostics/diagnostic';
import { PI, symbol, TIME, TIME_NAME, type Expr } from '../../expression/expression';
import { GREEK_LETTERS, plainSymbol, splitSymbol } from '../../expression/latex-names';
import { FUNCTIONS } from '../../expression/operators';
import { isIdentifier, KEYWORDS, MODULE_PREFIX } from '../../expression/tokenize';
import { LIMITS } from '../../limits';
import { asProduct, closestName } from '../../text/closest-name';
import type { Range } from '../../text/range';
import type { Dependence, Index, IndexedArray } from '../model';
import type { NameKind, SourceIndex } from '../source-index';
import { declaredForm } from '../template';
import type { Keyed } from './shape';

export interface Meaning {
  expr: Expr;
  dependence: Dependence;
}

function misusedBuiltIn(name: string): Problem | undefined {
  if (name === 'e') return problems.eulersNumber();
  if (name === 'time') return problems.timeInWords();
  return FUNCTIONS.has(name) ? problems.uncalledFunction(name) : undefined;
}

/** A `guess` is the same symbol, misspelt. A `neighbour` may be another, as beta1 is beside beta2, or S beside dS. */
interface NearestName {
  guess?: string;
  neighbour?: string;
}

export function nearestName(name: string, names: readonly string[]): NearestName {
  const bare = name.replace(MODULE_PREFIX, '');
  if (bare !== name && bare === 'pi') return { guess: bare };
  // β and beta, or u1 and u_1, are one symbol on paper.
  const onPaper = plainSymbol(name);
  const twin = names.find((each) => plainSymbol(each) === onPaper);
  const nearest = twin ?? closestName(name, names);
  return twin !== undefined || (nearest && isMisspelling(name, nearest)) ? { guess: nearest } : { neighbour: nearest };
}

/** Related symbols differ in a subscript, in a first or last letter, or as two Greek letters do. */
function isMisspelling(name: string, of: string): boolean {
  if (name.replace(/([a-z])\1+/g, '$1') === of) return true;
  const [written, meant] = [splitSymbol(name), splitSymbol(of)];
  if (written.subscripts.join() !== meant.subscripts.join() || GREEK_LETTERS.has(written.base)) return false;
  const [a, b] = [written.base.toLowerCase(), meant.base.toLowerCase()];
  if (a.length <= 2 || a[0] !== b[0]) return false;
  if (GREEK_LETTERS.has(meant.base)) return a === b || !a.startsWith(b);
  return a.at(-1) === b.at(-1) && !/.[A-Z]/.test(written.base);
}

/** The names of one file: what each means, and where each is used. */
export class Names {
  readonly index: SourceIndex = { declarations: new Map(), references: [], subscripted: new Map(), sites: [] };
  readonly indices = new Map<string, Index>();
  readonly arrays = new Map<string, IndexedArray>();
  readonly zeros = new Map<string, Set<string>>();
  /** `index` lists an array once, under its bare name. */
  private readonly elements = new Map<string, NameKind>();
  private readonly faulty = new Set<string>();
  private readonly meanings = new Map<string, Meaning>([
    [TIME_NAME, { expr: TIME, dependence: 'time' }],
    ['pi', { expr: PI, dependence: 'constant' }],
  ]);

  constructor(private readonly findings: Finding[]) {}

  /** Returns the entries that could be declared. */
  declare<T extends Keyed>(entries: readonly T[] | undefined, kind: NameKind): T[] {
    return (entries ?? []).filter(({ name, keyRange: range }) => {
      if (!this.elements.has(name) && !this.admit(name, kind, range)) return false;
      if (kind === 'compartment') this.define(name, { expr: symbol(name), dependence: 'state' });
      if (kind === 'control') this.define(name, { expr: symbol(name), dependence: 'control' });
      return true;
    });
  }

  /** Its elements are declared after it, as other names are. */
  declareArray(array: IndexedArray): boolean {
    const { name, kind, range, elements } = array;
    if (kind === 'constraint' || !this.admit(name, kind, range)) return false;
    this.arrays.set(name, array);
    for (const element of elements) this.elements.set(element, kind);
    return true;
  }

  /** An array whose indices could not be read. Its uses are then not checked, so that the fault is reported once. */
  declareFaulty(name: string, kind: NameKind, range: Range): void {
    if (this.admit(name, kind, range)) this.faulty.add(name);
  }

  isFaulty(name: string): boolean {
    return this.faulty.has(name);
  }

  kindOf(name: string): NameKind | undefined {
    return this.elements.get(name) ?? this.index.declarations.get(name)?.kind;
  }

  define(name: string, meaning: Meaning): void {
    this.meanings.set(name, meaning);
  }

  /** While `read` runs, the name is a constant, unless the file gives it a meaning of its own. */
  withConstant<T>(name: string, read: () => T): T {
    if (this.isKnown(name)) return read();
    this.define(name, { expr: symbol(name), dependence: 'constant' });
    const result = read();
    this.meanings.delete(name);
    return result;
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
    const { guess, neighbour } = this.nearest(name);
    const problem =
      (guess === undefined && misusedBuiltIn(name)) ||
      problems.unknownName(name, guess, this.asProduct(name), neighbour);
    this.findings.push(finding(range, problem, guess));
  }

  /** Records a name that must be of one kind, and tells whether it is. */
  expect(name: string, range: Range, kind: NameKind): boolean {
    if (this.elements.get(name) === kind) return true;
    this.index.references.push({ name, range });
    const array = this.arrays.get(name);
    if (this.kindOf(name) === kind) {
      if (array)
        this.findings.push(finding(range, indexProblems.bareArray(name, declaredForm(array)), declaredForm(array)));
      return !array && !this.faulty.has(name);
    }
    const { guess, neighbour } = this.nearest(name, kind);
    this.findings.push(finding(range, problems.notOfKind(name, kind, guess, neighbour), guess));
    return false;
  }

  /** Guessing compares with every name, so it stops where no more problems would be listed. */
  private nearest(name: string, kind?: NameKind): NearestName {
    if (this.findings.length >= LIMITS.diagnostics) return {};
    const declared = [...this.index.declarations.values()].filter((each) => kind === undefined || each.kind === kind);
    return nearestName(name, namesOf(declared));
  }

  private asProduct(name: string): string | undefined {
    return this.findings.length < LIMITS.diagnostics ? asProduct(name, this.index.declarations.keys()) : undefined;
  }

  private admit(name: string, kind: NameKind, range: Range): boolean {
    const problem = this.objectionTo(name);
    if (problem) {
      this.findings.push({ range, problem });
      return false;
    }
    this.index.declarations.set(name, { name, kind, range });
    this.meanings.delete(name);
    return true;
  }

  private objectionTo(name: string): Problem | undefined {
    if (name === TIME_NAME || KEYWORDS.includes(name)) return problems.reservedName(name);
    if (!isIdentifier(name)) return problems.invalidName(name);
    const earlier = this.index.declarations.get(name);
    return earlier && problems.duplicateName(name, earlier.kind);
  }
}
