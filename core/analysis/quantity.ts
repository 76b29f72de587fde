/**
 * The option `of`: one number from a run. It is an expression at the end time, in which peak(x), peakTime(x) and
 * total(x) stand for functionals of the whole run.
 */
import { eventProblems } from '../diagnostics/catalogue/events';
import { expressionProblems } from '../diagnostics/catalogue/expression';
import type { Finding } from '../diagnostics/diagnostic';
import { UsageError } from '../diagnostics/errors';
import { evaluate } from '../expression/evaluate';
import { symbol, TIME_NAME, type Expr } from '../expression/expression';
import { FAULTY } from '../expression/lower';
import { parse } from '../expression/parse';
import type { Token } from '../expression/tokenize';
import { postOrder, symbolsOf } from '../expression/traverse';
import { arrayNamed, bareName, bindingsOf, type Binding } from '../model/arrays';
import { switchedConstants } from '../model/events';
import { R0_NAME, type Model } from '../model/model';
import { withoutDates } from '../model/read/misreadings';
import type { Scenario } from '../model/scenario';
import { indexingOf, meaningsOf, totalOf, writtenName } from '../model/selection';
import type { System } from '../model/system';
import { elementSymbol, instantiate, namesFreeIn, readTemplate, type TemplateReader } from '../model/template';
import type { IntegrationOutcome, IntegrationResult } from '../numerics/integrate';
import { fusedRunnerOf } from '../simulation/fused-runner';
import { peakFinder } from '../simulation/peak';
import { DEFAULT_TOLERANCE, Runner, runnerOf, type ControlSignal } from '../simulation/runner';
import { compileStateReader } from '../simulation/state-reader';
import { closestName, didYouMean } from '../text/closest-name';

const FUNCTIONALS = ['peak', 'peakTime', 'total'] as const;

interface Functional {
  readonly kind: (typeof FUNCTIONALS)[number];
  /** The symbol that stands for its value. It is no identifier, so it cannot clash with a user's name. */
  readonly name: string;
  readonly argument: Expr;
  /** The argument as written. */
  readonly text: string;
  /** Whether the text has an index that a sum around it binds. */
  readonly isOfGroup: boolean;
  /** How deeply others are nested in it. Each level takes a run, as in total(I > peak(I)/2). */
  readonly level: number;
}

export interface Quantity {
  readonly expr: Expr;
  /** Inner ones first. */
  readonly functionals: readonly Functional[];
}

/** Undefined stands for R0, unless the model declares something of that name. */
export function readQuantity(model: Model, source: string | undefined): Quantity | undefined {
  const meanings = meaningsOf(model);
  if (source === undefined) return undefined;
  const named = meanings.get(source.trim());
  if (named) return { expr: named, functionals: [] };
  if (source.trim().toUpperCase() === R0_NAME && !arrayNamed(model, source.trim())) return undefined;
  const refuse = (reason: string): never => {
    throw new UsageError(`The quantity "${source}" cannot be read. ${reason}`);
  };
  const dated = withoutDates(source, model.time.calendar);
  for (const { problem } of dated.faults) refuse(problem.message);
  const { syntax, tokens, findings } = parse(dated.source, dated.times);
  if (!syntax || findings.length > 0) return refuse(findings.map(({ problem }) => problem.message).join(' '));
  checkNames(model, tokens, refuse);

  // A call is an array over the indices that are free in it, so that sum(i, peak(I[i])) has a peak for each group.
  const { indices } = indexingOf(model);
  const arrays = new Map(indexingOf(model).arrays);
  const calls = new Map<string, () => Expr>();
  const functionals: Functional[] = [];
  const instance = (template: Expr, binding: Binding): Expr =>
    instantiate(template, binding, { indices, arrays }, (name) => meanings.get(name) ?? calls.get(name)?.() ?? FAULTY);
  const call: TemplateReader['call'] = ({ name: written, args, start, end }, read) => {
    const kind = FUNCTIONALS.find((each) => each.toLowerCase() === written.toLowerCase().replace('_', ''));
    if (!kind) return undefined;
    if (kind !== written) refuse(`There is no function "${written}".${didYouMean(kind)}`);
    if (args.length !== 1) refuse(expressionProblems.argumentCount(kind, ['x'], args.length).message);
    const template = read(args[0]);
    const free = namesFreeIn(template).flatMap((name) => indices.get(name) ?? []);
    const text = source.slice(args[0].start, args[0].end);
    const elements = bindingsOf(free).map((binding) => {
      const name = `${kind} ${calls.size}`;
      calls.set(name, () => {
        if (functionals.some((each) => each.name === name)) return symbol(name);
        const argument = instance(template, binding);
        const inner = symbolsOf([argument]);
        const level = Math.max(0, ...functionals.map((each) => (inner.has(each.name) ? each.level + 1 : 0)));
        functionals.push({ kind, name, argument, text, isOfGroup: free.length > 0, level });
        return symbol(name);
      });
      return name;
    });
    arrays.set(elements[0], { name: elements[0], kind: 'definition', indices: free, elements, range: { start, end } });
    return elementSymbol(
      elements[0],
      free.map(({ name }) => ({ index: name, shift: 0 })),
    );
  };
  const report = ({ problem }: Finding) => refuse(problem.message);
  const { expr, free } = readTemplate(syntax, { indices, arrays, call, report, isKnown: (name) => meanings.has(name) });
  for (const index of free.keys())
    refuse(`Nothing says which value of "${index}" is meant. Add over it with sum(${index}, ...), or write a label.`);
  return { expr: instance(expr, new Map()), functionals };
}

function checkNames(model: Model, tokens: readonly Token[], refuse: (reason: string) => never): void {
  const { indices, arrays } = indexingOf(model);
  tokens.forEach(({ kind, text }, k) => {
    const next = tokens.at(k + 1);
    if (kind !== 'name' || next?.text === '(' || indices.has(text) || meaningsOf(model).has(text)) return;
    const array = arrays.get(text);
    if (!array) {
      const known = [...meaningsOf(model).keys()].map((name) => bareName(model, name));
      refuse(`The model has no "${text}".${didYouMean(closestName(text, known))}`);
    } else if (next?.kind !== 'subscripts') {
      const one = writtenName(model, array.elements[0]);
      refuse(`"${text}" has indices. Write ${totalOf(model, text)} for its total, or one element, as in ${one}.`);
    }
  });
}

/** Every expression of the model on which it depends. */
export const termsOf = ({ expr, functionals }: Quantity): Expr[] => [
  expr,
  ...functionals.map(({ argument }) => argument),
];

/** Whether an expression depends on the time, the state or what events set. */
export function changesInTime(system: System, expr: Expr): boolean {
  const symbols = symbolsOf(system.specialise([expr]));
  return [TIME_NAME, ...system.states, ...switchedConstants(system)].some((name) => symbols.has(name));
}

/** The file's own delays are checked when it is read. */
function checkDelays({ system, valueOf }: Scenario, quantity: Quantity): void {
  for (const { kind, args } of postOrder(termsOf(quantity))) {
    if (kind !== 'delay') continue;
    const isConstant = [...symbolsOf([args[1]])].every((name) => system.constants.includes(name));
    if (!isConstant || changesInTime(system, args[1]))
      throw new UsageError('A delay in the quantity must be constant.');
    const tau = evaluate(args[1], valueOf);
    if (!(tau >= 0 && tau < Infinity))
      throw new UsageError(eventProblems.invalidTime('A delay', tau, 'not negative').message);
  }
}

/** Writes the quantity to `out[0]`, which holds only if the outcome is "done". */
type Evaluator = (scenario: Scenario, out: Float64Array) => IntegrationOutcome;

/** Compiles once, for scenarios like `base`. */
export function quantityEvaluator(base: Scenario, quantity: Quantity, tolerance = DEFAULT_TOLERANCE): Evaluator {
  const { system } = base;
  const { expr, functionals } = quantity;
  checkDelays(base, quantity);
  // The last run's state holds the totals of the outermost level.
  const depth = Math.max(...functionals.map(({ level }) => level));
  const integrals = functionals.flatMap(({ kind, level }, k) =>
    kind === 'total' && level === depth ? `integral ${k}` : [],
  );
  const reader = compileStateReader(
    system,
    [expr],
    integrals,
    functionals.map(({ name }) => name),
  );
  const values = new Float64Array(functionals.length);
  const found: ControlSignal | undefined = values.length > 0 ? { at: (_, out) => out.set(values) } : undefined;
  const settings = { relativeTolerance: tolerance, keep: reader.looksBack };
  const run = functionals.length > 0 ? functionalRun(system, functionals, settings, values) : plainRun(base, settings);
  return (scenario, out) => {
    const { outcome, state, solution } = run(scenario);
    reader.bind(scenario, solution, found)(scenario.end, state, out);
    // A comparison would turn an undefined peak into a number.
    if (values.some(Number.isNaN)) out[0] = NaN;
    return outcome;
  };
}

/** The x of each peakTime(x) that the solver's error decides in any of these scenarios. */
export function tiedPeaks(scenarios: readonly Scenario[], { functionals }: Quantity, tolerance: number): string[] {
  if (!functionals.some(({ kind }) => kind === 'peakTime')) return [];
  const tied = new Set<string>();
  const run = functionalRun(
    scenarios[0].system,
    functionals,
    { relativeTolerance: tolerance, keep: true },
    new Float64Array(functionals.length),
    tied,
  );
  for (const scenario of scenarios) run(scenario);
  return [...tied];
}

type Run = (scenario: Scenario) => Pick<IntegrationResult, 'outcome' | 'state'> & Partial<IntegrationResult>;

interface RunSettings {
  relativeTolerance: number;
  keep: boolean;
}

function plainRun(base: Scenario, settings: RunSettings): Run {
  const { relativeTolerance, keep } = settings;
  const runner = runnerOf(base.system);
  const fused = keep
    ? undefined
    : fusedRunnerOf(base.system)?.run(base, relativeTolerance) && fusedRunnerOf(base.system);
  return (scenario) => {
    const state = fused?.run(scenario, relativeTolerance);
    return state ? { outcome: 'done', state } : runner.attempt(scenario, settings);
  };
}

/** Fills `values`, level by level. Those of the levels before are supplied to a run as constant controls. */
function functionalRun(
  system: System,
  functionals: readonly Functional[],
  { relativeTolerance, keep }: RunSettings,
  values: Float64Array,
  tied?: Set<string>,
): Run {
  const depth = 1 + Math.max(...functionals.map(({ level }) => level));
  const runs = Array.from({ length: depth }, (_, level): Run => {
    const free = level > 0 ? functionals.map(({ name }) => name) : [];
    const controls: ControlSignal | undefined = level > 0 ? { at: (_, out) => out.set(values) } : undefined;
    const own = functionals.flatMap((each, index) => (each.level === level ? { ...each, index } : []));
    const totals = own.filter(({ kind }) => kind === 'total');
    const peaks = own.flatMap((each) =>
      each.kind === 'total' ? [] : { ...each, find: peakFinder(system, each.argument, free) },
    );
    const runner = new Runner(system, { integrands: totals.map(({ argument }) => argument), free });
    return (scenario) => {
      const result = runner.attempt(scenario, { relativeTolerance, controls, keep: keep || peaks.length > 0 });
      const { outcome, state, solution } = result;
      totals.forEach(({ index }, k) => (values[index] = state[system.states.length + k]));
      if (outcome !== 'done' || !solution) return result;
      for (const { kind, index, text, find } of peaks) {
        const { value, time, isTied } = find(scenario, solution, controls);
        values[index] = kind === 'peak' ? value : time;
        if (kind === 'peakTime' && isTied) tied?.add(text);
      }
      return result;
    };
  });
  return (scenario) =>
    runs.slice(1).reduce((last, run) => (last.outcome === 'done' ? run(scenario) : last), runs[0](scenario));
}
