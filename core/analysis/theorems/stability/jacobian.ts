/** The Jacobian and its characteristic polynomial as a paper prints them: at the disease-free state, and at any state. */
import { writtenLength } from '../../../algebra/factorise';
import { Algebra, combine, negated, type Term } from '../../../algebra/terms';
import { rolesIn, Writer } from '../../../algebra/write';
import { memoised } from '../../../collections';
import { evaluate, evaluateAll, type Valuation } from '../../../expression/evaluate';
import { isZero, named, symbol, ZERO, type Expr } from '../../../expression/expression';
import { printText } from '../../../expression/print-text';
import { fold, inlineNames, summandsOf, symbolsOf, withArguments } from '../../../expression/traverse';
import type { Scenario } from '../../../model/scenario';
import { createRandom } from '../../../numerics/sampling';
import { lettersFor } from '../../new-names';
import { formulaOf } from '../../reproduction/formula/formula';
import { isNothing, NOTHING } from '../../reproduction/formula/fractions';
import { part, type Matrix } from '../../reproduction/formula/generations';
import {
  blocksOf,
  checkFactors,
  coefficientsOf,
  factorsOfBlock,
  HIGHEST_ROUTH_HURWITZ,
  inTermsOfThreshold,
  opposite,
  routhHurwitz,
  thresholdsOf,
  type Factor,
} from './characteristic';
import { atDiseaseFree, denseJacobian, linearisationsOf, requestOf, type Linearisation } from './linearisation';
import { infectedBlockOf, routhHurwitzGaps } from './local-stability';
import { agree, attempted, keptWhileSignsStay, Unshown, Workspace } from './workspace';

/** In names and numbers. */
const LONGEST = { coefficient: 90, endemicCoefficient: 45, generalJacobian: 900, endemicJacobian: 70 };
const TOO_LONG = 'The polynomial at an endemic state would be too long to read.';

/**
 * - `always`: for all values.
 * - `exactly`: if and only if the factor's `threshold` is below 1.
 * - `whenever`: if R0 < 1, since F − V is stable then.
 * - `never`: the coefficient is 0.
 */
export type Verdict = 'always' | 'exactly' | 'whenever' | 'never' | 'unknown';

export interface JudgedFactor extends Factor {
  /** One for each of `routhHurwitz`, up to degree four. */
  verdicts: Verdict[];
  threshold?: Expr;
}

export interface Jacobians {
  linearisation: Linearisation;
  /** At the disease-free state. */
  factors: JudgedFactor[];
  /** Those of the state and of the verdicts. */
  assumptions: readonly Expr[];
  /** At any state. Absent where it is too long to read. */
  general?: Expr[][];
  /** Its factors, if none is of degree above four. Long entries stand by name. */
  endemic?: Factor[];
}

export const jacobiansOf = memoised((scenario: Scenario): Jacobians | { reason: string } => {
  const linearisations = linearisationsOf(scenario);
  return 'reason' in linearisations ? linearisations : jacobiansAt(linearisations[0], scenario);
});

const jacobiansAt = keptWhileSignsStay((linearisation: Linearisation, scenario, readings): Jacobians => {
  const infected = infectedBlockOf(linearisation, scenario);
  const isMetzler = !('reason' in infected);
  const space = new Workspace({ ...linearisation, ...(isMetzler && infected) }, scenario.valueOf, readings);
  const factors = diseaseFreeFactors(linearisation, scenario, space, isMetzler);
  checkFactors(factors, linearisation.jacobian, scenario.valueOf);

  const letter = lettersFor(scenario.model)('J', 'Jac');
  const valueOf = somewhere(linearisation, scenario);
  const general = generalJacobian(linearisation, scenario, valueOf);
  // Where the disease-free states form a continuum, as in a closed SIR, an endemic state is the exception.
  const isContinuum = factors.some(({ verdicts }) => verdicts.includes('never'));
  const endemic = general && !isContinuum && attempted(() => endemicFactors(general, linearisation, letter, valueOf));
  return {
    ...{ linearisation, factors, general, assumptions: space.assumptions },
    endemic: Array.isArray(endemic) ? endemic : undefined,
  };
});

function diseaseFreeFactors(linearisation: Linearisation, scenario: Scenario, space: Workspace, isMetzler: boolean) {
  const { model, infected } = linearisation;
  const [J, F, V] = [linearisation.jacobian, linearisation.F, linearisation.V].map((each) => space.readMatrix(each));
  const request = requestOf(scenario);
  const form = request && formulaOf(request).form;
  const r0 = form && form.implicit.length === 0 ? model.specialise([form.r0])[0] : undefined;
  const thresholds = r0 ? thresholdsOf(r0, space) : [];
  const elsewhere = symbolsOf([...linearisation.V.flat(), ...linearisation.diseaseFree.values()]);
  const transmission = new Set([...symbolsOf(linearisation.F.flat())].filter((name) => !elsewhere.has(name)));

  const judged = ({ members, coefficients }: Factor<Term>, places?: number[]): JudgedFactor => {
    if (!coefficients) return { members, verdicts: [] };
    const last = coefficients[coefficients.length - 1];
    const inR0 = places && inTermsOfThreshold(last, part(V, places), thresholds, space);
    const written = coefficients.map((each) => (inR0 && each === last ? inR0.expr : space.write(each)));
    if (written.some((each) => writtenLength(each) > LONGEST.coefficient)) return { members, verdicts: [] };
    const gaps = routhHurwitzGaps(coefficients, space);
    const conditions = routhHurwitz(written);
    const verdicts = gaps.map((gap, k): Verdict => {
      const isOfLast = k === gaps.length - (coefficients.length > 2 ? 2 : 1);
      if (isOfLast && isNothing(last)) return 'never';
      if (isOfLast && isMetzler && inR0?.threshold && space.shows(inR0.determinant)) return 'exactly';
      // Enough transmission breaks any condition that holds it, so there is nothing to look for.
      const isHopeless = places && [...symbolsOf([conditions[k]])].some((name) => transmission.has(name));
      if (!isHopeless && attempted(() => space.shows(gap())) === true) return 'always';
      return isMetzler && infected.includes(members[0]) ? 'whenever' : 'unknown';
    });
    return { members, coefficients: written, verdicts, threshold: inR0?.threshold };
  };
  const factorsOf = (members: number[]): JudgedFactor[] => {
    const places = members.map((k) => infected.indexOf(k));
    if (places.includes(-1) || part(F, places).flat().every(isNothing))
      return factorsOfBlock(J, members, space).map((factor) => judged(factor));
    return [judged({ members, coefficients: coefficientsOf(opposite(part(J, members)), space) }, places)];
  };
  return blocksOf(J)
    .flatMap((members) => {
      const factors = attempted(() => factorsOf(members));
      return 'reason' in factors ? [{ members, verdicts: [] }] : factors;
    })
    .sort((a, b) => rankOf(a) - rankOf(b));
}

/** By degree, with those that hold a threshold last. */
const rankOf = ({ members, coefficients, threshold }: Factor & { threshold?: Expr }): number =>
  (coefficients ?? members).length + (threshold ? 100 : 0);

/** The present values, at a state in general position. */
function somewhere({ states }: Linearisation, scenario: Scenario): Valuation {
  const random = createRandom(1);
  const scale = Math.max(...states.map(atDiseaseFree(scenario)), ...states.map(scenario.valueOf)) || 1;
  const levels = new Map(states.map((name) => [name, (scale * (0.1 + 0.4 * random())) / states.length]));
  return (name) => levels.get(name) ?? scenario.valueOf(name);
}

/** Definitions and exit rates keep their names. */
function generalJacobian(
  { rates, states, V, infected }: Linearisation,
  { model, system }: Scenario,
  valueOf: Valuation,
) {
  const raw = denseJacobian(rates, states);
  if (raw.flat().reduce((total, entry) => total + writtenLength(entry), 0) > 10 * LONGEST.generalJacobian) return;
  // The guards that keep 0·∞ out of a switch's slope are for the computer.
  const isGuard = ({ kind, args }: Expr) =>
    kind === 'if' && args[0].kind === '==' && args[0].args[1] === ZERO && args[1] === ZERO;
  const algebra = new Algebra();
  const writer = new Writer(rolesIn(model));
  const order = [...system.constants, ...system.states];
  const placeOf = ({ base: { expr } }: Term['factors'][number]) =>
    expr.kind === 'symbol' ? order.indexOf(expr.name) : order.length;
  const inOrder = (term: Term): Term => ({
    ...term,
    factors: term.factors.toSorted((a, b) => placeOf(a) - placeOf(b)),
  });
  const matrix = raw.map((row, i) =>
    fold<Expr>(row, (node, args) => (isGuard(node) ? args[2] : withArguments(node, args))).map((entry, j) => {
      const terms = algebra.termsOf(entry).map(inOrder);
      const exit = i === j ? V[infected.indexOf(i)]?.[infected.indexOf(i)] : undefined;
      if (exit?.kind !== 'named') return writer.bracket(terms);
      const leaving = algebra.termsOf(exit.args[0]);
      const rest = combine([...terms, ...leaving]);
      return writer.bracket(
        rest.length + leaving.length === terms.length ? [...rest, ...algebra.termsOf(exit).map(negated)] : terms,
      );
    }),
  );
  const entries = matrix.flat().filter((entry) => !isZero(entry));
  if (entries.reduce((total, entry) => total + writtenLength(entry), 0) > LONGEST.generalJacobian) return;
  const expected = evaluateAll(raw.flat(), valueOf);
  const sizeOf = (entry: Expr) => Math.max(...summandsOf(entry).map(({ expr }) => Math.abs(evaluate(expr, valueOf))));
  const isRight = (entry: Expr, k: number) => agree(evaluate(entry, valueOf), expected[k], sizeOf(raw.flat()[k]));
  return matrix.flat().every(isRight) ? matrix : undefined;
}

function endemicFactors(general: Expr[][], linearisation: Linearisation, letter: string, valueOf: Valuation): Factor[] {
  const factorsWith = (entries: Expr[][]): Factor[] => {
    const space = new Workspace({ ...linearisation, exits: new Map() }, valueOf, new Map());
    const J: Matrix = entries.map((row) =>
      row.map((entry) => (isZero(entry) ? NOTHING : space.translator.atom(entry))),
    );
    const blocks = blocksOf(J);
    // A block of five may still have a linear factor, but none that is short.
    if (blocks.some(({ length }) => length > HIGHEST_ROUTH_HURWITZ)) throw new Unshown(TOO_LONG);
    return blocks
      .flatMap((members) => factorsOfBlock(J, members, space))
      .map(({ members, coefficients }) => ({ members, coefficients: coefficients?.map((each) => space.write(each)) }))
      .sort((a, b) => rankOf(a) - rankOf(b));
  };
  const isReadable = ({ coefficients }: Factor) =>
    coefficients !== undefined &&
    coefficients.length <= HIGHEST_ROUTH_HURWITZ &&
    coefficients.every((each) => writtenLength(each) <= LONGEST.endemicCoefficient);
  const byName = general.map((row, i) =>
    row.map((entry, j) => (writtenLength(entry) > 3 ? named(`${letter}_${i + 1}_${j + 1}`, entry) : entry)),
  );
  const isShort = general.flat().reduce((total, entry) => total + writtenLength(entry), 0) <= LONGEST.endemicJacobian;
  for (const entries of isShort ? [general, byName] : [byName]) {
    const factors = factorsWith(entries);
    if (!factors.every(isReadable)) continue;
    checkFactors(factors, general, valueOf);
    return factors;
  }
  throw new Unshown(TOO_LONG);
}

/** `jacobian` in the JSON of `equilibria`. Expressions are in the parameters and, at a general state, the compartments. */
export function jacobianResult(scenario: Scenario) {
  const outcome = jacobiansOf(scenario);
  if ('reason' in outcome) return { jacobian: null, jacobianNote: outcome.reason };
  const { linearisation, factors, general, endemic, assumptions } = outcome;
  const { states, totals, counters } = linearisation;
  const texts = (exprs: readonly Expr[]) => inlineNames(exprs).map(printText);
  const describe = ({ members, coefficients, verdicts }: Factor & Partial<JudgedFactor>) => ({
    compartments: members.map((k) => states[k]),
    /** From the highest power, whose coefficient is 1. */
    coefficients: coefficients ? ['1', ...texts(coefficients)] : null,
    routhHurwitz: routhHurwitz((coefficients ?? []).map((_, k) => symbol(`a${k + 1}`))).map((condition, k) => ({
      condition: printText(condition),
      holds: verdicts?.[k] ?? 'unknown',
    })),
  });
  const jacobian = {
    compartments: states,
    counters,
    removed: Object.fromEntries(totals.map(({ removed, rest }) => [removed, texts([rest])[0]])),
    assumptions: texts(assumptions),
    general: general?.map(texts) ?? null,
    diseaseFree: linearisation.jacobian.map(texts),
    factors: factors.map(describe),
    endemicFactors: endemic?.map(describe) ?? null,
  };
  return { jacobian, jacobianNote: null };
}
