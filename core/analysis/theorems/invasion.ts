/**
 * Invasion numbers. At an equilibrium where some infections are present and others absent, the Jacobian is block
 * triangular, and the block of an absent infection is F − V. If F ≥ 0 and V is an M-matrix, the spectral radius of F V⁻¹
 * exceeds 1 just where that block has a positive eigenvalue (van den Driessche and Watmough, 2002).
 */
import { writtenLength } from '../../algebra/factorise';
import { withSignsTurned } from '../../algebra/write';
import { cached, memoisedByNames } from '../../collections';
import { sparseJacobian, type JacobianEntry } from '../../expression/differentiate';
import { evaluate, evaluateAll, type Valuation } from '../../expression/evaluate';
import { named, subtract, symbol, ZERO, type Expr } from '../../expression/expression';
import { printText } from '../../expression/print-text';
import { inlineNames, postOrder, substitute, summandsOf } from '../../expression/traverse';
import type { Flow, FlowGraph } from '../../flows/flow-graph';
import { partition } from '../../flows/written-rates';
import type { Scenario } from '../../model/scenario';
import { graphOfMatrix, stronglyConnectedComponents } from '../../numerics/graph';
import { freeParameters, SPREAD, vary } from '../claims/variations';
import { Sampler } from '../derivation/sampler';
import type { Equilibrium, Stability } from '../equilibria/result';
import { linearise, signOf, type Eigenvalue } from '../equilibria/stability';
import { structureOf } from '../equilibria/structure';
import { VectorField } from '../equilibria/vector-field';
import { Fractions, NOTHING } from '../reproduction/formula/fractions';
import { Generations } from '../reproduction/formula/generations';
import { Namer } from '../reproduction/formula/naming';
import { NoFormula } from '../reproduction/formula/no-formula';
import { Translator } from '../reproduction/formula/translate';
import { graphOf, layoutOf, valuationAt, varied } from '../reproduction/inputs';
import { nextGeneration, selfSustaining } from '../reproduction/next-generation';
import { byCompartment, nearDiseaseFree, newTermsOf, splitOf } from '../reproduction/split';
import type { SymbolicModel } from '../symbolic-model';
import { keptByDomain } from './domain';

export interface Invader<Formula = string> {
  /** Empty compartments that grow or fade together, such as a strain's and those of co-infection with it. */
  compartments: string[];
  /** The largest real part of their eigenvalues. It is 0 where it is lost in rounding. */
  growthRate: number;
  /** Null where the split into F and V gives no threshold. */
  number: number | null;
  /** A compartment or a total in it stands for its level at the equilibrium. */
  formula: Formula | null;
}

export interface Boundary<Formula = string> {
  /** Its place in the list of equilibria. */
  equilibrium: number;
  /** The infected compartments that are not empty. */
  residents: string[];
  /** While the invaders stay absent. */
  residentStability: Stability;
  invaders: Invader<Formula>[];
}

export interface Invasions<Formula = string> {
  boundaries: Boundary<Formula>[];
  /** Of two infections that each have one state alone, stable without the other. It describes the runs near those states. */
  contest: 'mutual-invasibility' | 'one-way-invasion' | 'bistability' | null;
}

/** The relative error allowed for in a level, and in a number that is computed from the levels. */
const ERROR = { level: 1e-10, number: 1e-7 };
/** Formulas are sought only up to these sizes. A formula's is in names and numbers. */
const LARGEST = { model: 60, invader: 8, boundaries: 8, formula: 80 };

export function invasionsResult(scenario: Scenario, equilibria: readonly Equilibrium[]): Invasions {
  const { boundaries, contest } = invasionsOf(scenario, equilibria);
  const printed = (invader: Invader<Expr>) => ({ ...invader, formula: invader.formula && printText(invader.formula) });
  return { boundaries: boundaries.map((each) => ({ ...each, invaders: each.invaders.map(printed) })), contest };
}

export function invasionsOf(scenario: Scenario, equilibria: readonly Equilibrium[]): Invasions<Expr> {
  const { model, system, constants } = scenario;
  const infected = model.compartments.flatMap(({ name, infected }) => (infected ? name : []));
  const candidates = [...equilibria.entries()].filter(
    ([, { kind, state }]) => kind === 'endemic' && infected.some((name) => state[name] === 0),
  );
  if (candidates.length === 0) return { boundaries: [], contest: null };
  const field = new VectorField(structureOf(system, [constants]), scenario);
  const wantsFormulas = candidates.length <= LARGEST.boundaries && system.states.length <= LARGEST.model;

  const boundaries = candidates.flatMap(([equilibrium, { state, continuum }]): Boundary<Expr>[] => {
    const levels = Float64Array.from(system.states, (name) => (Object.hasOwn(state, name) ? state[name] : 0));
    const { inner = [], invaders: groups = [] } = linearise(field, field.restrict(levels), ERROR.level) ?? {};
    const namesOf = (members: number[]) => members.map((k) => field.structure.names[k]);
    const isInfection = ({ members }: { members: number[] }) =>
      namesOf(members).some((name) => infected.includes(name));
    const invaders = groups
      .filter(isInfection)
      .map(({ members, eigenvalues }) => invaderOf(scenario, levels, namesOf(members), eigenvalues, wantsFormulas))
      // A stage that infects nobody is no infection of its own.
      .filter(({ number, growthRate }) => number !== 0 || growthRate >= 0);
    const own = [...inner, ...groups.flatMap((group) => (isInfection(group) ? [] : group.eigenvalues))].map(signOf);
    const residentStability = own.includes(1) ? 'unstable' : own.includes(0) || continuum > 0 ? 'neutral' : 'stable';
    const residents = infected.filter((name) => field.structure.names.includes(name) && state[name] > 0);
    return invaders.length > 0 ? [{ equilibrium, residents, residentStability, invaders }] : [];
  });
  return { boundaries, contest: contestOf(boundaries) };
}

function contestOf(boundaries: readonly Boundary<Expr>[]): Invasions['contest'] {
  if (boundaries.length !== 2) return null;
  const isDuel = boundaries.every(({ residentStability, invaders }, k) => {
    const [{ compartments, growthRate }] = invaders;
    const isOther = boundaries[1 - k].residents.some((name) => compartments.includes(name));
    return residentStability === 'stable' && invaders.length === 1 && isOther && growthRate !== 0;
  });
  const invaded = boundaries.filter(({ invaders }) => invaders[0].growthRate > 0).length;
  return isDuel ? (['bistability', 'one-way-invasion', 'mutual-invasibility'] as const)[invaded] : null;
}

/**
 * F and V of an invader at any state. Its new infections are those of R0, and also the infection of hosts who carry
 * another: superinfection and co-infection, which for R0 are transitions. A file's own `newInfections` stand as they are.
 */
const matricesOf = memoisedByNames((graph: FlowGraph, names: readonly string[]): JacobianEntry[][] => {
  const { compartments } = graph.model;
  const members = names.map((name) => compartments.findIndex((each) => each.name === name));
  const isNew = ({ from, to, isInfection }: Flow) =>
    to !== undefined &&
    members.includes(to) &&
    (isInfection || (from !== undefined && !members.includes(from) && !compartments[to].reservoir));
  const terms = byCompartment(newTermsOf(graph, isNew));
  const rows = members.map((i) => {
    const { newInfections, derivative } = compartments[i];
    if (!splitOf(graph).isOverridden) return partition(graph.equations, i, terms.get(i) ?? []);
    return { chosen: newInfections?.expr ?? ZERO, rest: subtract(derivative, newInfections?.expr ?? ZERO) };
  });
  const halves = [rows.map(({ chosen }) => chosen), rows.map(({ rest }) => withSignsTurned(rest))];
  return halves.map((rates) => sparseJacobian(nearDiseaseFree(graph, rates), names));
});

function valuesOf(entries: readonly JacobianEntry[], size: number, valueOf: Valuation): Float64Array {
  const matrix = new Float64Array(size * size);
  const values = evaluateAll(
    entries.map(({ value }) => value),
    valueOf,
  );
  entries.forEach(({ row, column }, k) => (matrix[row * size + column] = values[k]));
  return matrix;
}

/** Null unless the split meets the conditions under which 1 is its threshold. */
function radiusOf(matrices: readonly JacobianEntry[][], size: number, valueOf: Valuation): number | null {
  const [F, V] = matrices.map((entries) => valuesOf(entries, size, valueOf));
  const hasSigns = F.every((entry, at) => entry >= 0 && (at % (size + 1) === 0 || V[at] <= 0));
  const generation = hasSigns ? nextGeneration({ size, F, V }) : undefined;
  return generation && selfSustaining({ size, F, V }, generation).length === 0 ? generation.radius : null;
}

const isSame = (a: number, b: number): boolean => Math.abs(a - b) <= ERROR.number * Math.abs(b);

function invaderOf(
  scenario: Scenario,
  levels: Float64Array,
  compartments: string[],
  eigenvalues: readonly Eigenvalue[],
  wantsFormula: boolean,
): Invader<Expr> {
  const leading = eigenvalues.reduce((a, b) => (b.value[0] > a.value[0] ? b : a));
  const sign = signOf(leading);
  const valueOf = valuationAt(scenario, levels);
  const radius = radiusOf(matricesOf(graphOf(scenario), compartments), compartments.length, valueOf);
  // The eigenvalue comes from the whole model's Jacobian, and so checks the split.
  const number = radius !== null && (Math.sign(radius - 1) === sign || isSame(radius, 1)) ? radius : null;
  const invader = { compartments, growthRate: sign === 0 ? 0 : leading.value[0], number, formula: null };
  if (!number || !wantsFormula || compartments.length > LARGEST.invader) return invader;

  const { model, formulas } = keptFor(scenario);
  const key = String([compartments, levels.map(Math.sign)]);
  const formula = cached(formulas, key, () => formulaOf(model, scenario, levels, compartments));
  return formula && isSame(evaluate(formula, valueOf), number) ? { ...invader, formula } : invader;
}

const keptFor = keptByDomain(([model]) => ({ model, formulas: new Map<string, Expr | undefined>() }));

/** Derived at values in general position, so that no coincidence of the file's own shapes it. */
function formulaOf(symbolic: SymbolicModel, scenario: Scenario, levels: Float64Array, names: string[]) {
  const { model } = scenario;
  const { constants, states } = layoutOf(model);
  const sampler = new Sampler(scenario);
  const inputs = varied(scenario, vary(scenario, freeParameters(model), sampler, SPREAD.near));
  const witness = valuationAt(
    inputs,
    levels.map((level) => level * sampler.between(0.9, 1.1)),
  );

  // A parameter that is now 0 may be all that keeps the invader absent, or apart from other compartments.
  const empty = states.filter((_, i) => levels[i] === 0 && !graphOf(scenario).counters.has(i));
  const emptyRates = empty.map((name) => symbolic.rates[states.indexOf(name)]);
  const links = graphOfMatrix(valuesOf(sparseJacobian(emptyRates, empty), empty.length, witness), empty.length);
  const isBlock = stronglyConnectedComponents(links).some(
    (group) => String(group.map((k) => empty[k])) === String(names),
  );
  if (!isBlock || evaluateAll(emptyRates, witness).some((rate) => rate !== 0)) return undefined;

  const matrices = matricesOf(graphOf(scenario), names);
  const zeros = new Map(empty.map((name) => [name, ZERO]));
  // A total such as N keeps its name.
  const isTotal = (expr: Expr) =>
    summandsOf(expr).every(({ expr: part }) => part.kind === 'symbol' && states.includes(part.name));
  const totals = new Map(
    model.definitions.flatMap(({ name, value: { expr } }) =>
      expr.kind === '+' && isTotal(expr) ? [[name, named(name, expr)]] : [],
    ),
  );
  const closed = new Map([...totals.keys()].map((name) => [name, symbol(name)]));
  const written = matrices.map((entries) =>
    substitute(inlineNames(substitute(symbolic.specialise(entries.map(({ value }) => value)), closed)), zeros),
  );
  if (postOrder(written.flat()).some(({ kind }) => kind === 'if')) return undefined;
  const fractions = new Fractions((name) => evaluate(totals.get(name) ?? symbol(name), witness));
  const translator = new Translator(fractions, new Map([...constants, ...states].map((name, k) => [name, k])));
  try {
    const [F, V] = matrices.map((entries, half) => {
      const matrix = names.map(() => names.map(() => NOTHING));
      translator.read(written[half]).forEach((term, k) => (matrix[entries[k].row][entries[k].column] = term));
      return matrix;
    });
    const strains = new Generations(fractions).strainsOf(F, V);
    const [formula] = substitute(inlineNames([new Namer(model, translator, names).writeStrains(strains)]), totals);
    const isRight = isSame(evaluate(formula, witness), radiusOf(matrices, names.length, witness) ?? NaN);
    return isRight && writtenLength(formula) <= LARGEST.formula ? formula : undefined;
  } catch (error) {
    if (error instanceof NoFormula) return undefined;
    throw error;
  }
}
