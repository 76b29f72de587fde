/** The Jacobian, its characteristic polynomial in factors, and the Routh-Hurwitz conditions. */
import { sumInOrder } from '../../algebra/write';
import { routhHurwitz, type Factor } from '../../analysis/theorems/stability/characteristic';
import {
  jacobiansOf,
  type Jacobians,
  type JudgedFactor,
  type Verdict,
} from '../../analysis/theorems/stability/jacobian';
import { distinct, groupBy, namesOf } from '../../collections';
import { evaluate } from '../../expression/evaluate';
import {
  isZero,
  multiply,
  named,
  negate,
  number,
  ONE,
  operation,
  power,
  product,
  symbol,
  type Expr,
} from '../../expression/expression';
import { printText } from '../../expression/print-text';
import { summandsOf, symbolsOf } from '../../expression/traverse';
import { elementOf } from '../../model/arrays';
import type { Scenario } from '../../model/scenario';
import type { Block, Inline, Maths, Paragraph } from '../block';
import { inlineList, paragraph, phrase, prose } from '../builders';
import { equationsOf } from '../derivation/typesetter';
import { matrixEquations } from '../thresholds/formula-sections';
import { DISEASE_FREE, maths, StabilitySetter } from './stability-setter';

/** None is a letter of the endemic formulas, which may stand beside these. */
const LETTERS = ['a', 'b', 'e', 'f', 'q', 'n', 's', 'y', 'H', 'Y'];
const LARGEST_WITH_INDICES = 6;

const hasManyElements = ({ model }: Scenario, states: readonly string[]): boolean =>
  states.length > LARGEST_WITH_INDICES && states.some((name) => elementOf(model, name));

/** At a general state, and at the disease-free state with its polynomial. */
export function jacobianBlocks(scenario: Scenario, room: number): Block[] {
  const outcome = jacobiansOf(scenario);
  if ('reason' in outcome) return [paragraph(`The Jacobian is not given in symbols. ${outcome.reason}`)];
  const { linearisation, general, factors, assumptions } = outcome;
  const { states, jacobian } = linearisation;
  if (hasManyElements(scenario, states))
    return [
      paragraph(
        `The Jacobian has ${states.length} rows, and is not written out element by element. The JSON output has it.`,
      ),
    ];
  const set = new StabilitySetter(scenario, linearisation, room);
  const { J } = set;
  const atRest = maths(`${J.latex}(${DISEASE_FREE.latex})`, `${J.text}(${DISEASE_FREE.text})`);
  const order =
    states.length > 1
      ? phrase`With rows and columns in the order ${set.names(states)}`
      : phrase`For ${set.names(states)} alone`;
  const generalRows = general ? matrixEquations('jacobian', J, general, set) : [];
  const diseaseFreeRows = matrixEquations('disease-free-jacobian', atRest, jacobian, set, J);
  const verbFor = ([{ latex }]: Maths[]) => (latex.includes('pmatrix') ? 'is' : 'has the nonzero entries');
  const polynomial = polynomialOf('disease-free', atRest, factors, set, jacobian.flat());
  return [
    ...reductions(set),
    ...(general
      ? [
          prose`${order}, the Jacobian ${verbFor(generalRows)}`,
          ...generalRows,
          ...set.where('jacobian-subterms', general.flat()),
        ]
      : [prose`${order}, let ${J} be the Jacobian. At a general state it is too long to print.`]),
    prose`At the disease-free state ${DISEASE_FREE}, where ${set.levels()}, it ${verbFor(diseaseFreeRows)}`,
    ...diseaseFreeRows,
    ...set.where('disease-free-jacobian-subterms', jacobian.flat(), general?.flat()),
    prose`Its characteristic polynomial is`,
    ...polynomial.blocks,
    ...(assumptions.length > 0 ? [prose`Assume that ${set.list(assumptions)}.`] : []),
    ...linearVerdicts(factors, set),
    ...factors.flatMap((factor, k) => verdictOn(factor, polynomial.written[k], set)),
  ];
}

/** The polynomial at an endemic state, if it is short, with the conditions for that state to be stable. */
export function endemicStabilityBlocks(scenario: Scenario, room: number): Block[] {
  const outcome: Jacobians | { reason: string } = jacobiansOf(scenario);
  if ('reason' in outcome || !outcome.endemic || hasManyElements(scenario, outcome.linearisation.states)) return [];
  const { linearisation, endemic, general = [] } = outcome;
  const set = new StabilitySetter(scenario, linearisation, room);
  // The polynomial at the disease-free state has taken these letters.
  for (const { coefficients } of outcome.factors) if (coefficients && coefficients.length > 1) set.free(...LETTERS);
  const { compartments, definitions } = scenario.model;
  const isMoving = ({ expr }: { expr: Expr }) =>
    [...symbolsOf([expr])].some((name) => scenario.system.states.includes(name));
  set.starred = new Set(
    namesOf(
      compartments,
      definitions.filter(({ value }) => isMoving(value)),
    ),
  );
  const star = maths('\\mathcal{E}^{*}', 'E*');
  const there = maths(`${set.J.latex}(${star.latex})`, `${set.J.text}(${star.text})`);
  const { blocks, written } = polynomialOf('endemic', there, endemic, set, general.flat());
  const conditions = written.flatMap(({ coefficients }) => routhHurwitz(coefficients));
  const isEvident = ({ args: [left] }: Expr) =>
    summandsOf(left).every(
      ({ sign, expr }) =>
        sign > 0 &&
        expr.kind === 'symbol' &&
        linearisation.model.parameters.includes(expr.name) &&
        scenario.valueOf(expr.name) > 0,
    );
  return [
    prose`At an endemic equilibrium ${star}, with each compartment at its level there, the characteristic polynomial of the Jacobian is`,
    ...blocks,
    prose`By the Routh-Hurwitz criterion, ${star} is locally asymptotically stable if ${set.list(conditions.filter((each) => !isEvident(each)))}.
      These are conditions to check: they are not shown to hold.`,
  ];
}

function reductions(set: StabilitySetter): Paragraph[] {
  const { counters, totals } = set.linearisation;
  const removed = inlineList(totals.map(({ removed: name, rest }) => set.equality(symbol(name), rest)));
  const [one, each] = counters.length > 1 ? ['they are', 'Each'] : ['it is', 'It'];
  return [
    counters.length > 0 &&
      prose`No rate depends on ${set.names(counters)}, so ${one} left out. ${each} would only add an eigenvalue 0.`,
    totals.length > 0 &&
      prose`The set on which ${set.totals()} is invariant, so put ${removed}. This drops ${totals.length > 1 ? 'the eigenvalues' : 'the eigenvalue'} across
        that set, and stability means stability within it.`,
  ].filter((sentence) => sentence !== false);
}

interface WrittenFactor {
  expr: Expr;
  /** Those of a factor of higher degree are named. */
  coefficients: Expr[];
}

function polynomialOf(id: string, matrix: Maths, factors: readonly Factor[], set: StabilitySetter, known: Expr[]) {
  const { lambda, linearisation } = set;
  const unexpanded: Paragraph[] = [];
  const written = factors.map(({ members, coefficients }): WrittenFactor => {
    if (!coefficients) {
      const name = set.free('Pi', 'Psi', 'Xi', 'Omega', 'Theta');
      const names = set.names(members.map((k) => linearisation.states[k]));
      unexpanded.push(
        prose`The factor ${set.name(name)}, of degree ${String(members.length)}, belongs to the block of ${names}. It is too long to print.`,
      );
      return { expr: symbol(name), coefficients: [] };
    }
    if (coefficients.length === 1) {
      const parts = summandsOf(coefficients[0]).map(({ sign, expr }) => (sign > 0 ? expr : negate(expr)));
      return { expr: sumInOrder([lambda, ...parts.filter((each) => !isZero(each))]), coefficients };
    }
    const letter = set.free(...LETTERS);
    const names = coefficients.map((each, k) => named(`${letter}_${k + 1}`, each));
    const terms = [ONE, ...names].map((a, k) => multiply(a, power(lambda, number(names.length - k))));
    return { expr: sumInOrder(terms), coefficients: names };
  });
  const repeated = [...groupBy(written, ({ expr }) => [printText(expr)]).values()];
  const whole = product(repeated.map((equal) => power(equal[0].expr, number(equal.length))));
  const x = set.of(lambda);
  const left = maths(
    `\\det\\bigl(${x.latex}\\,\\mathrm{Id} - ${matrix.latex}\\bigr)`,
    `det(${x.text}*Id - ${matrix.text})`,
  );
  const names = written.flatMap(({ coefficients }) => (coefficients.length > 1 ? coefficients : []));
  const rows = names.map((each) => set.row(set.of(each), each.args[0]));
  const inner = written.flatMap(({ coefficients }) =>
    coefficients.length > 1 ? coefficients.map(({ args }) => args[0]) : coefficients,
  );
  const [, ...subterms] = set.where(`${id}-polynomial-subterms`, inner, known);
  const blocks: Block[] = [
    ...equationsOf(`${id}-polynomial`, [set.row(left, whole)]),
    ...(rows.length + subterms.length > 0 ? [paragraph('where')] : []),
    ...equationsOf(`${id}-coefficients`, rows),
    ...subterms,
    ...unexpanded,
  ];
  return { blocks, written };
}

const belowOne = (threshold: Expr | undefined, set: StabilitySetter): Maths =>
  threshold ? set.of(operation('<', threshold, ONE)) : set.r0Is('<');

function linearVerdicts(factors: readonly JudgedFactor[], set: StabilitySetter): Paragraph[] {
  const linear = factors.flatMap(({ coefficients, verdicts: [verdict], threshold }) =>
    coefficients?.length === 1 ? { root: negate(coefficients[0]), verdict, threshold } : [],
  );
  const groups = groupBy(linear, ({ verdict, threshold }) => [
    verdict === 'exactly' && threshold ? printText(threshold) : verdict,
  ]);
  const sentences = [...groups.values()].map((group): Inline[] => {
    const [{ verdict, threshold }] = group;
    if (verdict === 'never')
      return ['The eigenvalue 0 is there whatever ', set.R0, ' is, so the Jacobian cannot show asymptotic stability. '];
    const roots = distinct(group.map(({ root }) => printText(root))).map(
      (text) => group.find(({ root }) => printText(root) === text)?.root ?? ONE,
    );
    const subject =
      roots.length > 1
        ? ['The eigenvalues ', ...set.list(roots), ' are']
        : ['The eigenvalue ', ...set.list(roots), ' is'];
    const ending = {
      always: [' negative'],
      exactly: [' negative exactly when ', belowOne(threshold, set)],
      whenever: [' negative when ', set.r0Is('<')],
      unknown: [' not shown to be negative'],
    };
    return [...subject, ...ending[verdict], '. '];
  });
  return sentences.length > 0
    ? [prose`${sentences.flat().with(-1, (sentences.flat().at(-1) as string).trimEnd())}`]
    : [];
}

function verdictOn({ verdicts, threshold }: JudgedFactor, written: WrittenFactor, set: StabilitySetter): Paragraph[] {
  const conditions = routhHurwitz(written.coefficients);
  if (written.coefficients.length < 2 || conditions.length === 0) return [];
  const clauseOn = (verdict: Verdict, words: (s: string) => Inline[]): Inline[] => {
    const own = conditions.filter((_, k) => verdicts[k] === verdict);
    if (own.length === 0) return [];
    const subject = own.length < conditions.length ? set.list(own) : [own.length > 2 ? 'all' : 'both'];
    return [...subject, ...words(own.length > 1 ? '' : 's')];
  };
  const failing = conditions.filter((each, k) => verdicts[k] === 'unknown' && !evaluate(each, set.scenario.valueOf));
  const clauses = [
    clauseOn('always', (s) => [` hold${s} always`]),
    clauseOn('exactly', () => [' holds exactly when ', belowOne(threshold, set)]),
    clauseOn('whenever', (s) => [
      ` hold${s} whenever `,
      set.r0Is('<'),
      ', since the block of the infected is then minus a nonsingular M-matrix',
    ]),
    clauseOn('never', () => [' fails, since 0 is a root']),
    clauseOn('unknown', (s) => [
      s ? ' was' : ' were',
      ' not shown in symbols',
      ...(failing.length > 0
        ? ['; at the given values ', ...set.list(failing), ' is false']
        : [', though true at the given values']),
    ]),
  ]
    .filter(({ length }) => length > 0)
    .flatMap((clause, k): Inline[] => [k === 0 ? ' Here ' : '; ', ...clause]);
  return [
    prose`By the Routh-Hurwitz criterion, the roots of ${set.of(written.expr)} have negative real parts if and only
      if ${set.list(conditions)}.${clauses}.`,
  ];
}
