import { cached } from '../../collections';
import type { Calendar } from '../../data/calendar';
import { eventProblems } from '../../diagnostics/catalogue/events';
import { expressionProblems } from '../../diagnostics/catalogue/expression';
import { indexProblems } from '../../diagnostics/catalogue/indices';
import { modelProblems as problems } from '../../diagnostics/catalogue/model';
import { finding, isError, type Finding, type Problem } from '../../diagnostics/diagnostic';
import { hasDelay } from '../../expression/delays';
import { isZero, number, symbol, TIME_NAME, type Expr } from '../../expression/expression';
import { compartmentOfAdjoint } from '../../expression/latex-names';
import { FAULTY, lower } from '../../expression/lower';
import { subscriptsIn, type CallSyntax, type NameSyntax, type Syntax } from '../../expression/parse';
import { tokenize, type Token } from '../../expression/tokenize';
import { isNamed, postOrder } from '../../expression/traverse';
import type { Range } from '../../text/range';
import { elementName, type Binding } from '../arrays';
import { DEPENDENCES, type Delay, type Dependence, type Formula, type IndexedArray } from '../model';
import type { ExpressionSite } from '../source-index';
import {
  adjointSymbol,
  asShiftedIndex,
  declaredForm,
  instantiate,
  readSubscripts,
  readTemplate,
  selected,
  zeroTestOf,
  type Selection,
  type Template,
  type TemplateReader,
} from '../template';
import type { FileReader } from './files';
import { parseWithCautions, timesIn, type Context } from './misreadings';
import type { Names } from './names';
import type { Instance, Leaf } from './shape';

export type ExprLeaf = Leaf<string> | Leaf<number>;

/** LaTeX commands whose first letter JSON reads as an escape, such as a tab. */
const ESCAPED_LATEX = /(?<!\\)\\(?:beta|bar|frac|nu|rho|right|tau|theta|times)(?![a-z])/;
const INFINITY = /^inf(?:inity|ty)?$/i;
const UNBOUND: Instance = { binding: new Map() };
const DELAY = /^\(\s*t\s*[-−–]/;

const exceeds = (a: Dependence, b: Dependence): boolean => DEPENDENCES.indexOf(a) > DEPENDENCES.indexOf(b);

export const defaultFormula = (value: number, range: Range): Formula => ({
  expr: number(value),
  dependence: 'constant',
  range,
  text: '',
});

/** Stands for a required formula whose fault has been reported. */
export const faultyFormula = (range: Range): Formula => ({ expr: FAULTY, dependence: 'constant', range, text: '' });

/** The tokens that name something, as opposed to calling it. */
const nameTokens = (tokens: readonly Token[]): Token[] =>
  tokens.filter((token, i) => token.kind === 'name' && tokens[i + 1].text !== '(');

/** Turns the numbers and expression strings of one file into formulas. */
export class FormulaReader {
  /** Those of the formulas read so far. */
  readonly delays: Delay[] = [];
  /** By its range, which the elements that a formula is read for have in common. */
  private readonly sites = new Map<Range, ExpressionSite>();
  private readonly templates = new Map<Syntax, Template | undefined>();
  private readonly context: Context;

  constructor(
    private readonly text: string,
    readonly names: Names,
    private readonly findings: Finding[],
    readonly files: FileReader,
    readonly calendar?: Calendar,
  ) {
    let times: ReadonlySet<unknown> | undefined;
    this.context = {
      isKnown: (name) => names.isKnown(name),
      isTime: (name) => (times ??= timesIn(text)).has(name),
      calendar,
    };
  }

  report(range: Range, problem: Problem, replacement?: string): void {
    this.findings.push(finding(range, problem, replacement));
  }

  hasErrorIn({ start, end }: Range): boolean {
    return this.findings.some(({ range, problem }) => isError(problem) && range.start >= start && range.end <= end);
  }

  read(leaf: ExprLeaf | undefined, allowed: Dependence): Formula | undefined {
    if (!leaf) return undefined;
    const { range, file } = leaf;
    if (file !== undefined) return { ...defaultFormula(Number(leaf.value), range), text: String(leaf.value), file };
    const site = this.site(leaf, allowed);
    if (site) {
      if (!site.syntax) return faultyFormula(range);
      const formula = { ...this.resolve(site, site.syntax, leaf.instance), range, text: site.source };
      return this.admitsDelays(site, formula) ? formula : faultyFormula(range);
    }
    if (Number.isFinite(leaf.value)) {
      return { ...defaultFormula(Number(leaf.value), range), text: this.text.slice(range.start, range.end) };
    }
    this.report(range, expressionProblems.numberTooLarge());
    return faultyFormula(range);
  }

  /** Parses a string, once, and records its names. Undefined for a number. */
  site(leaf: ExprLeaf, allowed: Dependence): ExpressionSite | undefined {
    const { value: source, path, range } = leaf;
    if (typeof source !== 'string') return undefined;
    let site = this.sites.get(range);
    if (site) return site;
    const { tokens, syntax, findings } = parseWithCautions(source, path, this.context);
    const latex = ESCAPED_LATEX.exec(this.text.slice(range.start, range.end));
    const inFile = offsetMapper(this.text, range, source);
    site = { path, source, range, tokens, syntax: latex ? undefined : syntax, allowed, inFile };
    this.sites.set(range, site);
    this.names.index.sites.push(site);
    if (latex) {
      const start = range.start + latex.index;
      this.report({ start, end: start + 1 }, expressionProblems.invalidCharacter('\\'));
    } else for (const fault of findings) this.reportIn(site, fault);
    // In another notation, such as dS/dt = ..., what looks like an unknown name need not be one.
    const isForeign = latex !== null || tokens.some(({ kind }) => kind === 'invalid');
    const isBound = path.length === 3 && (path[2] === 'min' || path[2] === 'max');
    for (const token of nameTokens(tokens)) {
      const isKnown = this.names.isKnown(token.text);
      if (!isKnown && isBound && INFINITY.test(token.text))
        this.report(site.inFile(token), problems.infiniteBound(token.text, path[0] === 'controls'));
      else if (!isForeign || isKnown) this.names.use(token.text, site.inFile(token));
    }
    for (const [k, token] of tokens.entries())
      if (token.kind === 'subscripts') this.useIndices(this.record(tokens[k - 1], token, inFile).subscripts ?? []);
    return site;
  }

  /** The names and elements that a formula uses. */
  namesIn(leaf: ExprLeaf, allowed: Dependence): string[] {
    const site = this.site(leaf, allowed);
    const template = site?.syntax && this.templateOf(site, site.syntax, leaf.instance);
    if (!template) return nameTokens(site?.tokens ?? []).map(({ text }) => text);
    const used = new Set<string>();
    instantiate(template.expr, (leaf.instance ?? UNBOUND).binding, this.names, (name, written) => {
      used.add(name);
      return written;
    });
    return [...used];
  }

  /** Whether it is 0 whatever the names in it stand for, but for those among the zeros. */
  isZero(leaf: Leaf<unknown>, allowed: Dependence): boolean {
    if (typeof leaf.value !== 'string') return leaf.value === 0;
    const site = this.site(leaf as ExprLeaf, allowed);
    const template = site?.syntax && this.templateOf(site, site.syntax, leaf.instance);
    const { binding } = leaf.instance ?? UNBOUND;
    if (!template || [...template.free.keys()].some((index) => !binding.has(index))) return false;
    const instance = instantiate(template.expr, binding, this.names, (_, written) => written);
    return instance !== FAULTY && isZero(instance);
  }

  /** Undefined for a formula that no element among the zeros takes out. */
  zeroTest(leaf: ExprLeaf, allowed: Dependence): ((binding: Binding) => boolean) | undefined {
    const site = this.site(leaf, allowed);
    const template = site?.syntax && this.templateOf(site, site.syntax);
    return template && zeroTestOf(template.expr, this.names);
  }

  /** The bare names in the formulas that have lost terms to the zeros. */
  namesBesideZeros(): Set<string> {
    const lists = [...this.templates.values()].map((template) =>
      [...(template?.ranges.keys() ?? [])].flatMap((node) =>
        node.kind === 'symbol' ? (node.element?.array ?? node.name) : [],
      ),
    );
    return new Set(lists.filter((names) => names.some((name) => this.names.zeros.has(name))).flat());
  }

  /** The indices that a formula uses outside sums. */
  freeIndices(leaf: ExprLeaf, allowed: Dependence): string[] {
    const site = this.site(leaf, allowed);
    return [...((site?.syntax && this.templateOf(site, site.syntax)?.free.keys()) ?? [])];
  }

  /** A key or a name such as `S[i+1]`, with its ranges in the file. Undefined for any other text. */
  subscripted(text: string, range: Range): NameSyntax | undefined {
    if (!text.includes('[')) return undefined;
    const [name, brackets, ...rest] = tokenize(text);
    if (name.kind !== 'name' || brackets.kind !== 'subscripts' || rest.length !== 1) return undefined;
    return this.record(name, brackets, offsetMapper(this.text, range, text));
  }

  /** Records where the labels stand in an element's name as results write it. */
  recordElement(name: string, labels: readonly string[], { start, end }: Range): void {
    const inFile = offsetMapper(this.text, { start, end }, elementName(name, labels));
    let at = name.length;
    const subscripts = labels.map((text) => ({
      text,
      isQuoted: false,
      ...inFile({ start: at + 1, end: (at += 1 + text.length) }),
    }));
    this.names.index.subscripted.set(start, { name, subscripts, start, end, isAsInResults: true });
  }

  /** What a key picks. Where it is also the name of the element `asNamed`, it picks that. */
  selection(array: IndexedArray, key: NameSyntax, asNamed?: Selection): Selection | undefined {
    this.useIndices(key.subscripts ?? []);
    const report = (fault: Finding) => asNamed ?? this.findings.push(fault);
    const subscripts = readSubscripts(array, key, { ...this.indexing, report });
    if (!asNamed) return subscripts && { array, subscripts };
    const [named, read] = [asNamed, { array, subscripts: subscripts ?? asNamed.subscripts }].map((each) =>
      selected(each, UNBOUND.binding, this.names),
    );
    if (named && read && named !== read) this.report(key, indexProblems.labelOrPosition(named, read));
    return asNamed;
  }

  resolve(site: ExpressionSite, syntax: Syntax, instance = UNBOUND): Omit<Formula, 'range' | 'text'> {
    let dependence: Dependence = 'constant';
    const meaningOf = (name: string, range: Range = syntax): Expr => {
      if (compartmentOfAdjoint(name) !== undefined) return symbol(name);
      const meaning = this.names.meaningOf(name);
      if (!meaning) return FAULTY;
      if (exceeds(meaning.dependence, site.allowed)) {
        const inParameter = site.path[0] === 'parameters' && site.allowed === 'time';
        const problem = problems.notAllowedHere(name, meaning.dependence, site.allowed, inParameter);
        this.reportIn(site, { range, problem });
        return FAULTY;
      }
      if (exceeds(meaning.dependence, dependence)) dependence = meaning.dependence;
      return meaning.expr;
    };
    const template = this.templateOf(site, syntax, instance);
    if (!template) {
      const expr = lower(syntax, {
        name: (reference) => meaningOf(reference.name, reference),
        call: (call) => this.adjoint(site, call, ({ name }) => symbol(name)) ?? this.calledName(site, call),
        report: (fault) => this.reportIn(site, fault),
      });
      return { expr, dependence };
    }
    const { binding } = instance;
    const unbound = [...template.free].filter(([index]) => !binding.has(index));
    for (const [index, range] of unbound) this.reportIn(site, { range, problem: indexProblems.unboundIndex(index) });
    if (unbound.length > 0) return { expr: FAULTY, dependence };
    const expr = instantiate(template.expr, binding, this.names, (name, at) =>
      meaningOf(name, template.ranges.get(at)),
    );
    return { expr, dependence, template: { expr: template.expr, binding } };
  }

  /** Records the formula's own delays. They, and those of its definitions, need a place that is read along the run. */
  private admitsDelays({ tokens, allowed }: ExpressionSite, { expr, range }: Formula): boolean {
    const written = tokens.some(({ text }) => text === 'delay') ? postOrder([expr], isNamed) : [];
    for (const { kind, args } of written) if (kind === 'delay') this.delays.push({ tau: args[1], range });
    if (allowed === 'control' || this.delays.length === 0 || !hasDelay([expr])) return true;
    this.report(range, eventProblems.misplacedDelay());
    return false;
  }

  private get indexing(): Omit<TemplateReader, 'report'> {
    const { names } = this;
    const { indices, arrays } = names;
    return { indices, arrays, isKnown: (name) => names.isKnown(name) && !names.isFaulty(name) };
  }

  /** Undefined for a formula that has nothing to do with indices. */
  private templateOf(site: ExpressionSite, syntax: Syntax, { key } = UNBOUND): Template | undefined {
    const { indices, arrays } = this.names;
    const isIndexed = ({ kind, text }: Token) => kind === 'subscripts' || indices.has(text) || arrays.has(text);
    return cached(this.templates, syntax, () => {
      if (!site.tokens.some(isIndexed)) return undefined;
      return readTemplate(syntax, {
        ...this.indexing,
        key,
        call: (call, read) => this.adjoint(site, call, read) ?? this.calledName(site, call),
        report: (fault) => this.reportIn(site, fault),
      });
    });
  }

  /** A name and its brackets, with their ranges in the file. */
  private record(name: Token, brackets: Token, inFile: (range: Range) => Range): NameSyntax {
    const subscripts = subscriptsIn(brackets).map((each) => ({ ...each, ...inFile(each) }));
    const written = { name: name.text, subscripts, ...inFile({ start: name.start, end: brackets.end }) };
    this.names.index.subscripted.set(written.start, written);
    return { kind: 'name', ...written };
  }

  private useIndices(subscripts: NonNullable<NameSyntax['subscripts']>): void {
    for (const subscript of subscripts) {
      const { index = '' } = asShiftedIndex(subscript) ?? {};
      const { start } = subscript;
      if (this.names.indices.has(index)) this.names.use(index, { start, end: start + index.length });
    }
  }

  private adjoint(
    site: ExpressionSite,
    { name, args }: CallSyntax,
    read: (name: NameSyntax) => Expr,
  ): Expr | undefined {
    if (site.path[0] !== 'claims' || name !== 'adjoint') return undefined;
    const [compartment] = args;
    if (args.length !== 1 || compartment.kind !== 'name') return undefined;
    if (this.names.kindOf(compartment.name) === 'compartment') return adjointSymbol(read(compartment));
    if (this.names.isKnown(compartment.name)) {
      this.reportIn(site, { range: compartment, problem: problems.notOfKind(compartment.name, 'compartment') });
    }
    return FAULTY;
  }

  private calledName(site: ExpressionSite, call: CallSyntax): Expr | undefined {
    if (!this.names.isKnown(call.name)) return undefined;
    this.names.use(call.name, site.inFile(call.nameRange));
    this.reportIn(site, this.faultOfCall(site.source, call));
    return FAULTY;
  }

  /** `beta(S + I)` lacks a `*`; `S(t)` is how papers write S, and `S(t - tau)` a delay. `S(0)` and `f(I)` are no products. */
  private faultOfCall(source: string, call: CallSyntax): Finding {
    const { name, nameRange: range, args } = call;
    const kindOf = (each: string) => this.names.kindOf(each);
    const array = this.names.arrays.get(name);
    if (array) return { range, problem: indexProblems.bareArray(name, declaredForm(array)) };
    const varies = this.names.meaningOf(name)?.dependence !== 'constant';
    const only = args.length === 1 ? args[0] : undefined;
    const brackets = { start: range.end, end: call.end };
    if (varies && name !== TIME_NAME && DELAY.test(source.slice(range.end))) {
      const tau = only?.kind === 'chain' && only.operands.length === 2 ? only.operands[1] : undefined;
      const fix = tau && { range: call, text: `delay(${name}, ${source.slice(tau.start, tau.end)})` };
      return { range: call, problem: problems.delayed(name), fix };
    }
    if (only?.kind === 'name' && only.name === TIME_NAME)
      return { range, problem: problems.calledOnTime(name), fix: { range: brackets, text: '' } };
    if (!only || (varies && only.kind === 'number') || (kindOf(name) === 'definition' && only.kind === 'name'))
      return { range, problem: problems.calledWithArguments(name) };
    if (source.slice(0, range.start).trimEnd().endsWith('/'))
      return { range, problem: expressionProblems.ambiguousProduct(name, '(') };
    const mayBeGammaFunction =
      name === 'gamma' &&
      !tokenize(source.slice(brackets.start, brackets.end)).some(({ text }) => kindOf(text) === 'compartment');
    const fix = mayBeGammaFunction ? undefined : { range: { start: range.end, end: range.end }, text: '*' };
    return { range, problem: problems.calledName(name), fix };
  }

  private reportIn({ inFile }: ExpressionSite, { problem, range, fix }: Finding): void {
    this.findings.push({ problem, range: inFile(range), fix: fix && { range: inFile(fix.range), text: fix.text } });
  }
}

/** Maps offsets in a string's value to the file, where an escape such as \u03b2 is longer. */
function offsetMapper(text: string, { start, end }: Range, value: string): (range: Range) => Range {
  if (end - start <= value.length) return (range) => ({ start: start + range.start, end: start + range.end });
  const offsets = Array.from(text.slice(start, end).matchAll(/\\u....|\\.|[^]/g), (match) => start + match.index);
  return (range) => ({ start: offsets.at(range.start) ?? end, end: offsets.at(range.end) ?? end });
}
