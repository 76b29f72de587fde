/** The endemic equilibria in symbols, and what their signs say of how many there are. */
import type { EndemicForm } from '../../analysis/equilibria/symbolic/derive';
import type { Count, Sign } from '../../analysis/equilibria/symbolic/descartes';
import { levelOf, namedPartsOf } from '../../analysis/equilibria/symbolic/describe';
import { endemicFamiliesOf, type EndemicFamily, type Solved } from '../../analysis/equilibria/symbolic/endemic';
import { rootsOf } from '../../analysis/equilibria/symbolic/verify';
import { multiply, number, ONE, operation, power, sum, symbol, ZERO, type Expr } from '../../expression/expression';
import { printLatex } from '../../expression/print-latex';
import { printText } from '../../expression/print-text';
import { symbolsOf } from '../../expression/traverse';
import type { Scenario } from '../../model/scenario';
import { formatNumber } from '../../text/format-number';
import type { Block, Inline, Maths, Paragraph, Theorem } from '../block';
import { inlineList, prose } from '../builders';
import { brokenLatex } from '../derivation/line-breaks';
import { equationsOf } from '../derivation/typesetter';
import { mathsName } from '../main/lines';
import { FormulaSetter } from '../thresholds/formula-sections';

const WORDS = ['no', 'one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight'];

export function endemicBlocks(scenario: Scenario, room: number): Block[] {
  const families = endemicFamiliesOf(scenario);
  const setter = new FormulaSetter(scenario.model, room);
  const defined = new Set<string>();
  return families.flatMap((family, k) => {
    const text = new EndemicText(scenario, setter, k === 0 ? 'endemic' : `endemic-${k + 1}`, defined);
    return text.blocks(family, families.length > 1);
  });
}

class EndemicText {
  /** `defined` holds the subterms that have been shown. */
  constructor(
    private readonly scenario: Scenario,
    private readonly setter: FormulaSetter,
    private readonly id: string,
    private readonly defined: Set<string>,
  ) {}

  blocks(family: EndemicFamily, isOneOfSeveral: boolean): Block[] {
    const empty =
      family.absent.length > 0
        ? [' with ', this.all(family.absent, '= 0')]
        : isOneOfSeveral
          ? [' with every compartment positive']
          : [];
    if (!family.form) return [prose`No formula is given for an endemic equilibrium${empty}. ${family.reason}`];
    const { form, ties } = family;
    const { levels, unknown, meaning, polynomial } = form;
    const equalities = [...ties].map(([name, to]) =>
      this.maths(operation('==', symbol(name), typeof to === 'number' ? number(to) : symbol(to))),
    );
    const facts = [...equalities, ...family.totals.map((each) => this.maths(each))];
    const given = facts.length > 0 ? [', with ', ...inlineList(facts), ','] : [];
    const isLevel = meaning.kind === 'symbol';
    const names = [...levels.keys()].sort(
      (a, b) => Number(levels.get(b) === unknown) - Number(levels.get(a) === unknown),
    );
    const rows = names.flatMap((name) =>
      polynomial && levels.get(name) === unknown ? [] : this.row(symbol(name), levelOf(form, levels.get(name) ?? ZERO)),
    );
    const force = isLevel
      ? []
      : [' Let ', this.maths(operation('==', symbol(unknown.name), meaning)), ' be the force of infection there.'];
    const parts = namedPartsOf(form).filter(
      ({ name, args }) => name !== unknown.name && !this.defined.has(`${name} ${printText(args[0])}`),
    );
    for (const { name, args } of parts) this.defined.add(`${name} ${printText(args[0])}`);
    const named = [...(polynomial ?? []), ...parts].map((node) => this.row(node, node.args[0]));
    const theorem = form.count ? [this.theorem(family, form.count, equalities)] : [];
    return [
      prose`At an endemic equilibrium${empty} all rates are zero.${force}${rows.length > 0 ? [' Solving the equations one after another', ...given, ' gives'] : []}`,
      ...equationsOf(`${this.id}-levels`, [
        ...(polynomial || isLevel ? [] : [this.row(unknown, unknown.args[0])]),
        ...rows,
      ]),
      ...(polynomial
        ? [
            prose`${rows.length > 0 ? 'and ' : 'Then '}${this.maths(unknown)} is a positive root of`,
            ...this.polynomial(polynomial, unknown),
          ]
        : []),
      ...(named.length > 0 ? [prose`where`, ...equationsOf(`${this.id}-subterms`, named)] : []),
      ...theorem,
      this.atPresent(form),
    ];
  }

  private polynomial(coefficients: readonly Expr[], unknown: Expr): Block[] {
    const degree = coefficients.length - 1;
    const left = sum(coefficients.map((c, k) => multiply(c, power(unknown, number(degree - k)))));
    return equationsOf(`${this.id}-polynomial`, [
      { latex: `&${brokenLatex(left, this.setter)} = 0`, text: `${printText(left)} = 0` },
    ]);
  }

  private theorem(
    { form, absent, totals, counters }: EndemicFamily & Solved,
    count: Count,
    equalities: Maths[],
  ): Theorem {
    const { assumptions, threshold, above, below } = count;
    const conditions = [...equalities, ...assumptions.map((each) => this.maths(each))];
    const which = inlineList([
      this.all([...form.levels.keys()], '> 0'),
      ...(absent.length > 0 ? [this.all(absent, '= 0')] : []),
      ...totals.map((each) => this.maths(each)),
    ]);
    const aside =
      counters.length > 0
        ? [', and leave out ', ...inlineList(counters.map(mathsName)), ', on which no rate depends']
        : [];
    const R = threshold && symbol(threshold.number.name);
    const isSplit = R && String(above) !== String(below);
    const [first, second] = isSplit
      ? [
          prose`If ${this.maths(operation('>', R, ONE))}, the model has ${howMany(above)} with ${which}.`,
          prose` If ${this.maths(operation('<', R, ONE))}, it has ${howMany(below, false)}.`,
        ]
      : [
          prose`The model has ${howMany([Math.min(above[0], below[0]), Math.max(above[1], below[1])])} with ${which}${R ? [', if ', this.maths(operation('!=', R, ONE))] : []}.`,
        ];
    const standIn =
      R && threshold.shown.kind === '+'
        ? [this.maths(threshold.shown), ' lies on the same side of 1 as ', this.maths(R), '. ']
        : [];
    const covered = this.zerosIn(form).filter((name) => !form.uncovered.includes(name));
    const exceptions =
      covered.length > 0 ? [' (', ...inlineList(covered.map((name) => this.maths(symbol(name)))), ' may be 0)'] : [];
    return {
      kind: 'theorem',
      id: `${this.id}-count`,
      title: absent.length > 0 ? 'Boundary equilibria' : 'Endemic equilibria',
      statement: [
        prose`Let the parameters be positive${exceptions}${conditions.length > 0 ? [', with ', ...inlineList(conditions)] : []}${aside}.
          ${first.parts ?? []}${second?.parts ?? []}${this.whenTwo(form, count)}`,
      ],
      proof: [
        prose`Each step of the elimination divides only by quantities that cannot vanish while these compartments are positive, so
          every such equilibrium is given by ${{ ref: `${this.id}-${form.levels.size > 1 || !form.polynomial ? 'levels' : 'polynomial'}`, text: 'the formulas above' }}.
          ${standIn}${this.reasonOf(form, count)} Each of these signs shows once the brackets are multiplied out.`,
      ],
    };
  }

  /** The classical case of a backward bifurcation: c₁ > 0, c₃ of the sign of 1 − R, and c₂ of either sign. */
  private whenTwo({ polynomial }: EndemicForm, { signs, isAdmissible, threshold }: Count): Inline[] {
    const below = signs.map((each) => each.below);
    if (polynomial?.length !== 3 || !isAdmissible || below[0] !== 1 || below[2] !== 1 || (below[1] ?? -1) !== -1)
      return [];
    const [a, b, c] = polynomial;
    const discriminant = operation('>', power(b, number(2)), multiply(multiply(number(4), a), c));
    const conditions = [...(below[1] ? [] : [operation('<', b, ZERO)]), discriminant].map((each) => this.maths(each));
    return [` It ${threshold ? 'then ' : ''}has two exactly when `, ...inlineList(conditions), '.'];
  }

  private reasonOf(
    { polynomial, unknown, levels }: EndemicForm,
    { signs, of, threshold, isAdmissible }: Count,
  ): Inline[] {
    const excess = threshold && this.maths(operation('-', symbol(threshold.number.name), ONE));
    const x = this.maths(unknown);
    if (!polynomial) {
      const isSharp = signs.every(({ above }) => above !== undefined);
      if (!isSharp || (of === 'coefficients' && !isAdmissible))
        return ['They give one state, which is such an equilibrium exactly when its levels are positive.'];
      const turning = of === 'levels' ? [...levels.keys()].filter((_, k) => signs[k].above !== signs[k].below) : [];
      const subject = of === 'levels' ? inlineList(turning.map((name) => this.maths(symbol(name)))) : [x];
      if (!excess) return ['There, each factor keeps its sign for all values of the parameters.'];
      const rest = of === 'levels' ? (turning.length < levels.size ? ', and the other levels are positive.' : '.') : '';
      return [
        ...(prose`There ${subject} ${turning.length > 1 ? 'have' : 'has'} the sign of ${excess}${rest || [', and all levels are positive if ', x, ' is.']}`
          .parts ?? []),
      ];
    }
    const known = (side: 'above' | 'below') =>
      inlineList(
        signs.flatMap((each, k) => (each[side] === undefined ? [] : this.maths(compared(polynomial[k], each[side])))),
      );
    const R = threshold && symbol(threshold.number.name);
    const facts = R
      ? prose`For ${this.maths(operation('>', R, ONE))} we have ${known('above')}, and for ${this.maths(operation('<', R, ONE))} we have ${known('below')}.`
      : prose`We have ${known('above')}.`;
    const conclusion = prose` By Descartes' rule of signs, ${{ ref: `${this.id}-polynomial`, text: 'the polynomial' }} has as many positive roots as its
      coefficients have changes of sign, or fewer by an even number.${isAdmissible ? ' Each positive root makes all levels positive.' : ''}`;
    return [...(facts.parts ?? []), ...(conclusion.parts ?? [])];
  }

  private atPresent(form: EndemicForm): Paragraph {
    const roots = rootsOf(form, this.scenario.valueOf).filter(
      ({ root, state }) => root > 0 && [...state.values()].every((level) => level >= 0),
    );
    const values = roots.map(({ root }) =>
      this.maths(operation('==', symbol(form.unknown.name), number(Number(formatNumber(root))))),
    );
    const outside =
      form.uncovered.length > 0 ? [' The theorem does not cover ', this.all(form.uncovered, '= 0'), '.'] : [];
    const found =
      roots.length > 0
        ? [`${WORDS[roots.length]} such ${roots.length > 1 ? 'states' : 'state'}`, ', with ', ...inlineList(values)]
        : ['no such state'];
    return prose`The formulas agree with a numerical search at several sets of values${form.count ? '' : ', but it was not shown that they give every such equilibrium for all values'}.
      At the present values they give ${found}.${outside}`;
  }

  private zerosIn({ levels, polynomial = [], unknown }: EndemicForm): string[] {
    return [...symbolsOf([...levels.values(), ...polynomial])].filter(
      (name) => name !== unknown.name && this.scenario.valueOf(name) === 0,
    );
  }

  private all(names: readonly string[], relation: string): Maths {
    return {
      latex: `${names.map(this.setter.nameOf).join(', ')} ${relation}`,
      text: `${names.join(', ')} ${relation}`,
    };
  }

  private maths(expr: Expr): Maths {
    return { latex: printLatex(expr, this.setter.nameOf), text: printText(expr).replace('==', '=') };
  }

  private row(left: Expr, right: Expr): Maths {
    const { latex, text } = this.maths(left);
    return {
      latex: `${latex} &= ${brokenLatex(right, this.setter)}`,
      text: `${text}${left.kind === 'symbol' ? '_star' : ''} = ${printText(right)}`,
    };
  }
}

const compared = (expr: Expr, sign: Sign): Expr => operation(sign === 0 ? '==' : sign === 1 ? '>' : '<', expr, ZERO);

function howMany([fewest, most]: Count['above'], withNoun = true): string {
  const noun = withNoun ? (most > 1 ? ' equilibria' : ' equilibrium') : '';
  if (most === 0) return withNoun ? `no${noun}` : 'none';
  if (fewest === most) return `exactly ${WORDS[most]}${noun}`;
  return `${fewest > 0 ? 'at least one and ' : ''}at most ${WORDS[most]}${noun}`;
}
