/** The endemic equilibria in symbols, and what their signs say of how many there are. */
import type { EndemicForm } from '../../analysis/equilibria/symbolic/derive';
import type { Count } from '../../analysis/equilibria/symbolic/descartes';
import { levelOf, namedPartsOf } from '../../analysis/equilibria/symbolic/describe';
import { endemicFamiliesOf, type EndemicFamily, type Solved } from '../../analysis/equilibria/symbolic/endemic';
import { rootsOf } from '../../analysis/equilibria/symbolic/verify';
import { globalStabilityOf } from '../../analysis/theorems/region/global-stability';
import { multiply, number, operation, power, sum, symbol, ZERO, type Expr } from '../../expression/expression';
import { printText } from '../../expression/print-text';
import type { Scenario } from '../../model/scenario';
import { formatNumber } from '../../text/format-number';
import type { Block, Inline, Maths, Paragraph, Theorem } from '../block';
import { inlineList, phrase, prose } from '../builders';
import { brokenLatex } from '../derivation/line-breaks';
import { withEnding } from '../../expression/latex-names';
import { equationsOf } from '../derivation/typesetter';
import { mathsName } from '../main/lines';
import { joined, maths, TheoremSetter } from './setter';

const WORDS = ['no', 'one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight'];

type Family = EndemicFamily & Solved;

export function endemicBlocks(scenario: Scenario, room: number): Block[] {
  const families = endemicFamiliesOf(scenario);
  const set = new TheoremSetter(scenario, room);
  set.starred = new Set(scenario.system.states);
  const defined = new Set<string>();
  return families.flatMap((family, k) => {
    const id = k === 0 ? 'endemic' : `endemic-${k + 1}`;
    const others = families.length > 1 ? ' with every compartment positive' : '';
    const which = family.absent.length > 0 ? phrase` with ${maths`${each(set, family.absent)} = 0`}` : others;
    if (!family.form) return [prose`No formula is given for an endemic equilibrium${which}. ${family.reason}`];
    const { form } = family;
    return [
      ...formulaBlocks(id, phrase`At an endemic equilibrium${which} all rates are zero.`, family, set, defined),
      ...(form.count ? [theoremOf(id, family, form.count, set)] : []),
      ...(families.length === 1 ? byGlobalStability(form, set) : []),
      atPresentValues(form, set),
    ];
  });
}

const each = (set: TheoremSetter, names: readonly string[]): Maths => joined(names.map((name) => set.name(name)));

const equalitiesOf = ({ ties }: Family): Expr[] =>
  [...ties].map(([name, to]) => operation('==', symbol(name), typeof to === 'number' ? number(to) : symbol(to)));

/** `defined` holds the subterms that an earlier family has shown. */
function formulaBlocks(
  id: string,
  opening: Inline[],
  family: Family,
  set: TheoremSetter,
  defined: Set<string>,
): Block[] {
  const { form, totals } = family;
  const { levels, unknown, meaning, polynomial = [] } = form;
  const isClosed = polynomial.length === 0;
  const facts = [...equalitiesOf(family), ...totals];
  const definition = (node: Expr) => set.chain(set.of(node), ['=', node.args[0]]);
  const row = ([name, level]: [string, Expr]) =>
    set.chain({ ...set.name(name), text: withEnding(name, 'star') }, ['=', levelOf(form, level)]);
  const others = [...levels].filter(([, level]) => level !== unknown).map(row);
  const own = [...levels].filter(([, level]) => level === unknown).map(row);
  const rows = isClosed ? [...(own.length > 0 ? own : [definition(unknown)]), ...others] : others;
  const parts = namedPartsOf(form).filter(
    ({ name, args }) => name !== unknown.name && !defined.has(`${name} ${printText(args[0])}`),
  );
  for (const { name, args } of parts) defined.add(`${name} ${printText(args[0])}`);

  const force =
    meaning.kind === 'symbol'
      ? []
      : phrase` Let ${maths`${set.of(unknown)} = ${set.of(meaning)}`} be the force of infection there.`;
  const given = facts.length > 0 ? phrase`, with ${set.list(facts)},` : [];
  const root = phrase`${set.of(unknown)} is a positive root of`;
  const left = sum(polynomial.map((c, k) => multiply(c, power(unknown, number(polynomial.length - 1 - k)))));
  const equation = { latex: `&${brokenLatex(left, set)} = 0`, text: `${printText(left)} = 0` };
  const named = [...polynomial, ...parts].map(definition);
  return [
    prose`${opening}${force} Solving the equations${given} ${rows.length > 0 ? 'gives' : phrase`shows that ${root}`}`,
    ...equationsOf(`${id}-levels`, rows),
    ...(!isClosed && rows.length > 0 ? [prose`and ${root}`] : []),
    ...equationsOf(`${id}-polynomial`, isClosed ? [] : [equation]),
    ...(named.length > 0 ? [prose`where`, ...equationsOf(`${id}-subterms`, named)] : []),
  ];
}

function theoremOf(id: string, family: Family, count: Count, set: TheoremSetter): Theorem {
  const { form, model, ties, absent, totals, counters } = family;
  const { assumptions, threshold, above, below } = count;
  const parameters = model.parameters.filter((name) => !ties.has(name) && !form.uncovered.includes(name));
  const hypothesis = set.hypothesis({ ...model, parameters }, [...equalitiesOf(family), ...assumptions]);
  const aside =
    counters.length > 0 ? phrase` Leave out ${inlineList(counters.map(mathsName))}, on which no rate depends.` : [];
  const which = inlineList([
    maths`${each(set, [...form.levels.keys()])} > 0`,
    ...(absent.length > 0 ? [maths`${each(set, absent)} = 0`] : []),
    ...totals.map((total) => set.of(total)),
  ]);
  const R = threshold && set.of(threshold.number);
  const claim = R
    ? phrase`If ${maths`${R} > 1`}, the model has ${howMany(above)} with ${which}. If ${maths`${R} < 1`}, it has ${howMany(below, false)}.`
    : phrase`The model has ${howMany(above)} with ${which}.`;
  const standIn =
    R && threshold.shown.kind === '+'
      ? phrase`The sum ${set.of(threshold.shown)} lies on the same side of 1 as ${R}. `
      : [];
  const references = [
    ...(form.levels.size > 1 || !form.polynomial ? [{ ref: `${id}-levels`, text: 'the formulas above' }] : []),
    ...(form.polynomial ? [{ ref: `${id}-polynomial`, text: 'the polynomial equation' }] : []),
  ];
  const argument = form.polynomial ? byDescartes(id, form.polynomial, count, set) : bySigns(form, count, set);
  return {
    kind: 'theorem',
    id: `${id}-count`,
    title: absent.length > 0 ? 'Boundary equilibria' : 'Endemic equilibria',
    statement: [prose`${hypothesis}${aside} ${claim}${whenTwo(form, count, set)}`],
    proof: [
      prose`Each step of the elimination divides only by quantities that cannot vanish while these compartments are positive, so
        every such equilibrium satisfies ${inlineList(references)}. (Here and below, the sign of a bracket shows once it is multiplied out.) ${standIn}${argument}`,
    ],
  };
}

function howMany([fewest, most]: Count['above'], withNoun = true): string {
  const noun = withNoun ? (most > 1 ? ' equilibria' : ' equilibrium') : '';
  if (most === 0) return withNoun ? `no${noun}` : 'none';
  if (fewest === most) return `exactly ${WORDS[most]}${noun}`;
  return `${fewest > 0 ? 'at least one and ' : ''}at most ${WORDS[most]}${noun}`;
}

/** The classical case of a backward bifurcation: a quadratic whose first and last coefficients are positive. */
function whenTwo(
  { polynomial = [] }: EndemicForm,
  { signs, isAdmissible, threshold }: Count,
  set: TheoremSetter,
): Inline[] {
  const [first, middle, last] = signs.map(({ below }) => below);
  if (polynomial.length !== 3 || !isAdmissible || first !== 1 || last !== 1 || (middle ?? -1) !== -1) return [];
  const [a, b, c] = polynomial;
  const discriminant = operation('>', power(b, number(2)), multiply(multiply(number(4), a), c));
  const conditions = set.list(middle ? [discriminant] : [operation('<', b, ZERO), discriminant]);
  return phrase` It ${threshold ? 'then ' : ''}has two exactly when ${conditions}.`;
}

function bySigns(
  { unknown, levels }: EndemicForm,
  { signs, of, threshold, isAdmissible }: Count,
  set: TheoremSetter,
): Inline[] {
  if (signs.some(({ above }) => above === undefined) || (of === 'coefficients' && !isAdmissible))
    return ['That leaves one state.'];
  if (!threshold) return ['There each factor keeps its sign for all values of the parameters.'];
  const [x, excess] = [set.of(unknown), maths`${set.of(threshold.number)} - 1`];
  const turning = of === 'levels' ? [...levels.keys()].filter((_, k) => signs[k].above !== signs[k].below) : [];
  const isPlain =
    of === 'levels'
      ? signs.every(({ above, below }) => above === 1 && below)
      : signs[0].above === 1 && signs[1].above === -1;
  if (!isPlain)
    return phrase`The claim follows from the signs of their factors for ${maths`${excess} > 0`} and for ${maths`${excess} < 0`}.`;
  if (of === 'coefficients')
    return phrase`There ${x} has the sign of ${excess}, and all levels are positive if ${x} is.`;
  const rest = turning.length < levels.size ? ', and the other levels are positive' : '';
  return phrase`There ${set.names(turning)} ${turning.length > 1 ? 'have' : 'has'} the sign of ${excess}${rest}.`;
}

function byDescartes(
  id: string,
  coefficients: readonly Expr[],
  { signs, threshold, isAdmissible }: Count,
  set: TheoremSetter,
): Inline[] {
  const known = (side: 'above' | 'below') =>
    set.list(
      signs.flatMap(({ [side]: sign }, k) =>
        sign === undefined ? [] : operation(sign === 0 ? '==' : sign > 0 ? '>' : '<', coefficients[k], ZERO),
      ),
    );
  const R = threshold && set.of(threshold.number);
  const facts = R
    ? phrase`For ${maths`${R} > 1`} we have ${known('above')}, and for ${maths`${R} < 1`} we have ${known('below')}.`
    : phrase`We have ${known('above')}.`;
  return phrase`${facts} By Descartes' rule of signs, ${{ ref: `${id}-polynomial`, text: 'the polynomial' }} has as many positive roots as its
    coefficients have changes of sign, or fewer by an even number.${isAdmissible ? ' Each positive root makes all levels positive.' : ''}`;
}

/** Descartes' rule may leave open what the global theorem settles. */
function byGlobalStability({ count }: EndemicForm, set: TheoremSetter): Paragraph[] {
  if (count?.below[1] === 0 || !globalStabilityOf(set.scenario).proof) return [];
  const theorem = { ref: 'global-stability', text: 'the theorem on global stability' };
  return [prose`For ${set.r0Is('<')}, ${theorem} rules out an endemic equilibrium wherever it applies.`];
}

function atPresentValues(form: EndemicForm, set: TheoremSetter): Paragraph {
  const roots = rootsOf(form, set.scenario.valueOf).filter(
    ({ root, state }) => root > 0 && [...state.values()].every((level) => level >= 0),
  );
  const values = set.list(roots.map(({ root }) => operation('==', form.unknown, number(Number(formatNumber(root))))));
  const found =
    roots.length > 0
      ? phrase`${WORDS[roots.length]} such ${roots.length > 1 ? 'states' : 'state'}, with ${values}`
      : 'no such state';
  const doubt = form.count ? '' : ', but it was not shown that they give every such equilibrium for all values';
  const outside =
    form.uncovered.length > 0 ? phrase` The theorem does not cover ${maths`${each(set, form.uncovered)} = 0`}.` : [];
  return prose`The formulas agree with a numerical search at several sets of values${doubt}. At the given values they give ${found}.${outside}`;
}
