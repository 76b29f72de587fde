/** The equilibria at which given compartments are positive and the others empty, in symbols. */
import { Signs, type Domain } from '../../../algebra/signs';
import { negated, over, times, type Term } from '../../../algebra/terms';
import { cached } from '../../../collections';
import type { Valuation } from '../../../expression/evaluate';
import { named, symbol, type Expr, type NamedNode } from '../../../expression/expression';
import { inlineNames, postOrder, symbolsOf } from '../../../expression/traverse';
import type { Model } from '../../../model/model';
import { createRandom } from '../../../numerics/sampling';
import { withEnding } from '../../../expression/latex-names';
import { lettersFor, namerOf } from '../../new-names';
import { Fractions, NOTHING } from '../../reproduction/formula/fractions';
import { NoFormula, REASONS } from '../../reproduction/formula/no-formula';
import { Translator } from '../../reproduction/formula/translate';
import { Counter, type Count } from './descartes';
import { eliminate, isContradiction, solveFor, unclearSignsOf, type Elimination } from './eliminate';
import { equationsOf, type Equations, type Problem } from './equations';
import { byPowers, degreeIn, type Budget } from './rational';
import { FormulaWriter, isPlaceholder, placeholder } from './write';

/** In terms handled, which is about half a second. */
const MOST_WORK = 40_000;
const HIGHEST_DEGREE = 8;
/** In nodes, each subterm counted once. */
const LONGEST_FORM = 2500;
/** Of the compartments, and of the forces of infection, this many are tried as the last unknown. */
const MOST_TRIED = 3;

export const NO_FORM = {
  contradiction:
    'The equations of such a state contradict each other, unless the parameters happen to satisfy an equation.',
  continuum: 'The equations leave a level free, so such states would form a continuum.',
  nonlinear: `The equations could not be reduced to one polynomial of degree ${HIGHEST_DEGREE} or less.`,
};

/** Subterms are named nodes. */
export interface EndemicForm {
  /** Each positive compartment's level, in the parameters and the unknown. */
  levels: ReadonlyMap<string, Expr>;
  /** What the levels are written in: a symbol, or for a closed form a named node. */
  unknown: Expr & { name: string };
  /** The unknown, in terms of the compartments. */
  meaning: Expr;
  /** Named nodes, highest power first. Undefined for a closed form. */
  polynomial?: readonly Expr[];
  count?: Count;
  /** The parameters that are now 0, if `count` holds only where they are positive. */
  uncovered: readonly string[];
}

export interface Setting extends Pick<Problem, 'states' | 'balances'> {
  budget: Budget;
  /** The compartments and the forces of infection that may serve as the last unknown, the most usual first. */
  infectious: readonly string[];
  forces: readonly Expr[];
  r0?: NamedNode;
  exits: readonly NamedNode[];
  /** The constants, in the order in which a product lists them, and values near their own. */
  constants: readonly string[];
  present: Valuation;
  domain: Domain;
  model: Model;
}

interface Candidate {
  start: Equations;
  end: Elimination;
  last: number;
  degree: number;
  /** How many of its pivots and levels can change sign. */
  unclear: number;
}

export function deriveEndemicForm(setting: Setting): EndemicForm {
  const { states, constants } = setting;
  // An unknown is taken to be small, so that Λ − μ·I is written with its positive part first.
  const present: Valuation = (name) => (/^#\d/.test(name) ? 1e-12 : isPlaceholder(name) ? 1 : setting.present(name));
  const places = [
    ...constants,
    ...['R', '+', '-', ''].flatMap((kind) =>
      Array.from({ length: 3 * states.length }, (_, k) => placeholder(`${kind}${k}`)),
    ),
  ];
  const order = new Map(places.map((name, k) => [name, isPlaceholder(name) ? 1e6 + k : k]));
  const translator = new Translator(new Fractions(present, MOST_WORK), order);
  const [random, drawn] = [createRandom(1), new Map<string, number>()];
  const generic: Valuation = (name) => cached(drawn, name, () => 0.2 + 0.25 * random());
  const candidates = candidatesFor({ ...setting, translator, generic, present }, setting);
  // The lowest degree, then the plainest signs, then the shortest formulas.
  const compare = (a: Candidate, b: Candidate) => a.degree - b.degree || a.unclear - b.unclear;
  // Authors write a polynomial in the force of infection where that has a total such as N in it, and all else in a compartment.
  const hasTotals = ({ start }: Candidate) => start.unknowns.length > states.length + setting.forces.length;
  const isUsual = (each: Candidate) => (each.last < states.length ? 1 : each.degree > 1 && hasTotals(each) ? 2 : 0);
  const tied = candidates
    .sort((a, b) => compare(a, b) || isUsual(b) - isUsual(a))
    .filter((each) => compare(each, candidates[0]) === 0);
  const provers = proversFor(setting);
  const forms: EndemicForm[] = [];
  const isSettled = () => forms.some((each) => each.count?.isAdmissible || doubtsOf(each) === 0);
  // Two at a time. A sign that looked plain may not hold for all values, and another form may then say more.
  untilExhausted([tied.slice(0, 2), tied.slice(2, 4)], (pair) => {
    if (isSettled() || (forms.length > 0 && tied[0].degree > 2)) return [];
    const drafts = untilExhausted(pair, (candidate) => [written(candidate, translator, setting)]);
    for (const { form, count } of drafts
      .filter(({ length }) => length <= LONGEST_FORM)
      .sort((a, b) => a.length - b.length))
      if (!isSettled()) forms.push({ ...form, ...counted(provers, count) });
    return forms;
  });
  if (forms.length === 0) throw new NoFormula(tied.length > 0 ? REASONS.tooLarge : NO_FORM.nonlinear);
  return forms.sort((a, b) => doubtsOf(a) - doubtsOf(b))[0];
}

/** How much the signs leave open about the number of equilibria. */
const doubtsOf = ({ count }: EndemicForm): number =>
  count ? count.above[1] - count.above[0] + count.below[1] - count.below[0] : 4 * HIGHEST_DEGREE;

/** The results up to the first attempt that gives up, if there are any. */
function untilExhausted<Attempt, Result>(
  attempts: readonly Attempt[],
  run: (attempt: Attempt, k: number) => Result[],
): Result[] {
  const results: Result[] = [];
  try {
    for (const [k, each] of attempts.entries()) results.push(...run(each, k));
  } catch (error) {
    if (!(error instanceof NoFormula) || results.length === 0) throw error;
  }
  return results;
}

/** Each force of infection as the unknown, and each infectious compartment. */
function candidatesFor(problem: Problem, { states, infectious, forces }: Setting): Candidate[] {
  const [plain, withForces] = [equationsOf(problem), equationsOf(problem, forces)];
  const [first, ...others] = infectious.slice(0, MOST_TRIED).map((name) => [plain, states.indexOf(name)] as const);
  const byForce = forces.slice(0, MOST_TRIED).map((force) => [withForces, withForces.unknowns.indexOf(force)] as const);
  let isEnough = false;
  return untilExhausted([...byForce, first, ...others], ([start, last], k) => {
    if (isEnough && k > byForce.length) return [];
    const found = [false, true].flatMap((byOwner) => attempt(start, last, byOwner));
    isEnough ||= found.some(({ unclear }) => unclear === 0);
    return found;
  });
}

function attempt(start: Equations, last: number, byOwner: boolean): Candidate[] {
  const end = eliminate(start, last, byOwner);
  if (!end) return [];
  if (isContradiction(end)) throw new NoFormula(NO_FORM.contradiction);
  if (end.equations.length === 0) throw new NoFormula(NO_FORM.continuum);
  const [shortest, ...rest] = end.equations.toSorted((a, b) => degreeIn(a, last) - degreeIn(b, last));
  const degree = degreeIn(shortest, last);
  // With more equations than unknowns, each must follow from the shortest.
  if (degree > HIGHEST_DEGREE || !rest.every((other) => end.functions.divides(shortest, other))) return [];
  return [{ start, end: { ...end, equations: [shortest] }, last, degree, unclear: unclearSignsOf(end) }];
}

/** The signs are proved only for the form that is chosen. */
interface Draft {
  form: Omit<EndemicForm, 'count' | 'uncovered'>;
  length: number;
  count: (signs: Signs) => Count | undefined;
}

function written({ start, end, last }: Candidate, translator: Translator, setting: Setting): Draft {
  const { states } = setting;
  const [fresh, letterFrom] = [namerOf(setting.model), lettersFor(setting.model)];
  const numbered =
    (letter: string, count = 0) =>
    () =>
      `${letter}_${++count}`;
  const [nextSum, nextCoefficient] = [letterFrom('A', 'B', 'C', 'D', 'G'), letterFrom('c', 'p', 'P', 'z')].map(
    (letter) => numbered(letter),
  );
  const writer = new FormulaWriter(translator, setting.r0, setting.exits, nextSum);
  const [equation] = end.equations;
  const own = start.unknowns[last];
  const name =
    own.kind === 'symbol' || own.kind === 'named'
      ? fresh(withEnding(own.name, 'star'))
      : fresh('lambda_star', 'phi_star', 'psi_star');
  const [meaning] = inlineNames([writer.write(writer.termOf(start.meanings[last]), start.unknowns)]);
  const levels = end.values.slice(0, states.length);
  const levelsOf = (terms: readonly Term[], unknown: Expr) =>
    new Map(
      states.map((state, k) => [
        state,
        writer.write(
          terms[k],
          start.unknowns.map(() => unknown),
        ),
      ]),
    );
  const nonzero = writer.primitive(equation).coefficients;
  const all = byPowers(equation, last)
    .reverse()
    .map((part) => (part.length > 0 ? (nonzero.shift() ?? NOTHING) : NOTHING));
  const coefficients = translator.fractions.valueOf(all[0]) > 0 ? all : all.map(negated);
  const { cofactor, threshold } = writer.factored(coefficients[coefficients.length - 1]);
  const inUnknown = levels.map((level) => writer.termOf(level));
  const byDescartes = (signs: Signs) => new Counter(writer, signs).byDescartes(end, coefficients, levels);

  const draft = (form: Draft['form'], count: Draft['count']): Draft => {
    const length = postOrder([...form.levels.values(), ...(form.polynomial ?? [])]).length;
    // A form without R0 says less, and another compartment than the first is less usual.
    const weight = (threshold ? 1 : 2) * (own.kind === 'symbol' && own.name !== setting.infectious[0] ? 1.3 : 1);
    return { form, count, length: weight * length };
  };

  if (coefficients.length > 2) {
    const polynomial = coefficients.map((term) => writer.withThresholds(term, false));
    const terms = inUnknown.map((term, k) => writer.withThresholds(term, levels[k].factors.size === 0));
    writer.nameSums([...polynomial, ...terms]);
    const unknown = symbol(name) as EndemicForm['unknown'];
    const inOrder = polynomial.map((term) => named(nextCoefficient(), writer.write(term)));
    return draft({ unknown, meaning, polynomial: inOrder, levels: levelsOf(terms, unknown) }, byDescartes);
  }

  const solved = solveFor(end, equation, last);
  if (isContradiction(solved)) throw new NoFormula(NO_FORM.contradiction);
  const root = writer.withThresholds(
    over(negated(threshold ? times(cofactor, threshold.excess) : cofactor), coefficients[0]),
    true,
  );
  const isPlain = last < states.length;
  // A force of infection is a common part of all levels, and putting its formula in would only repeat it.
  const closed = isPlain ? solved.values.slice(0, states.length).map((level) => writer.termOf(level)) : inUnknown;
  const terms = closed.map((term, k) =>
    writer.shortest([inUnknown[k], term].map((each) => writer.withThresholds(each, true))),
  );
  writer.nameSums([root, ...terms]);
  const unknown = named(name, writer.write(root)) as NamedNode;
  const count = (signs: Signs) => {
    const found = byDescartes(signs);
    return found?.isAdmissible || !isPlain ? found : new Counter(writer, signs).byLevels(solved, closed);
  };
  return draft({ unknown, meaning, levels: levelsOf(terms, unknown) }, count);
}

/** One prover for the model's domain, and one for which the parameters that are now 0 are positive too. */
function proversFor({ domain, balances, states }: Setting) {
  const zeros = [...symbolsOf(balances)].filter(
    (name) => !states.includes(name) && domain.signOf(name) === 'nonNegative',
  );
  return {
    zeros,
    covering: new Signs(domain),
    positive: new Signs({ ...domain, signOf: (name) => domain.signOf(name) && 'positive' }),
  };
}

/** Covers the parameters that are now 0, if that says as much as taking them to be positive. */
function counted(
  provers: ReturnType<typeof proversFor>,
  count: Draft['count'],
): Pick<EndemicForm, 'count' | 'uncovered'> {
  const covering = count(provers.covering);
  const positive = provers.zeros.length > 0 ? count(provers.positive) : covering;
  const isAsGood = covering && String([covering.above, covering.below]) === String([positive?.above, positive?.below]);
  return isAsGood || !positive ? { count: covering, uncovered: [] } : { count: positive, uncovered: provers.zeros };
}
