/** Pontryagin's conditions: the Hamiltonian, the adjoint system and the characterisation of each optimal control. */
import { printDerived } from '../../algebra/write';
import type { ControlLaw } from '../../analysis/derivation/hamiltonian';
import { splitPartialName } from '../../analysis/derivation/partials';
import { namesUsedBy, type Problem } from '../../analysis/derivation/problem';
import type { Conditions, StatedControl, StatedLaw } from '../../analysis/derivation/statement';
import { evaluate } from '../../expression/evaluate';
import { ONE, operation, type Expr } from '../../expression/expression';
import { adjointName, splitElement } from '../../expression/latex-names';
import { symbolsOf } from '../../expression/traverse';
import { arrayNamed } from '../../model/arrays';
import { switchedParameters } from '../../model/events';
import { isOpenBound } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import type { Block, Maths, Section } from '../block';
import { inlineList, paragraph, prose, table } from '../builders';
import { cite } from '../references';
import { adjointsInFront, brokenLatex, widthOf } from './line-breaks';
import { symbolOf } from './names';
import { equationOf, equationsOf, inPairs, whereBlocks, type Typesetter } from './typesetter';

const MULTIPLIERS = {
  always: 'varies in time',
  integral: 'is constant',
  final: 'is constant and enters the final conditions',
};

const isPaced = ({ hold, maxRate }: StatedControl): boolean => hold !== undefined || maxRate !== undefined;

/** `isPart` if the Hamiltonian lacks the terms of compartments that are not shown. */
export function hamiltonianSection(
  { hamiltonian, multipliers, laws }: Conditions,
  { model }: Problem,
  typeset: Typesetter,
  isPart: boolean,
): Section {
  const row = typeset.row({ latex: typeset.notation.hamiltonian, text: 'H' }, hamiltonian);
  const { maximize, peak } = model.objective;
  const isPointwise = laws.length > 0 && !laws.some(({ control }) => isPaced(control) || control.offsets);
  const blocks: Block[] = [
    isPointwise
      ? prose`By the principle of ${cite('pontryagin1962')}, an optimal control ${maximize ? 'maximises' : 'minimises'}, at each time, the Hamiltonian`
      : prose`The conditions for an optimum are written with the Hamiltonian of ${cite('pontryagin1962')},`,
    equationOf('hamiltonian', [isPart ? { latex: `${row.latex} + \\cdots`, text: `${row.text} + ...` } : row]),
  ];
  if (multipliers.length > 0) {
    const rows = multipliers.map(({ name, constraint, kind }) => [typeset.name(name), constraint, MULTIPLIERS[kind]]);
    blocks.push(
      ...table('multipliers', 'Multipliers of the constraints', ['Multiplier', 'Constraint', 'Kind'], rows),
      paragraph(
        `A multiplier is at ${maximize ? 'most' : 'least'} 0 on an upper bound, at ${maximize ? 'least' : 'most'} 0 on a lower bound, and 0 where neither binds.`,
      ),
    );
  }
  if (peak) {
    const multiplier = typeset.name(multipliers[multipliers.length - 1].name);
    blocks.push(
      prose`As the level of the peak is free, the integral of ${multiplier} over the run is 1. If the peak is reached only at single times, that weight is concentrated at them.`,
    );
  }
  if (multipliers.some(({ kind }) => kind === 'always')) {
    blocks.push(paragraph('Where a constraint on the state alone starts or stops binding, the adjoints may jump.'));
  }
  return { kind: 'section', id: 'hamiltonian-section', title: 'Hamiltonian', blocks };
}

export function adjointSection({ adjoints, transversality }: Conditions, typeset: Typesetter): Section {
  const [rates, finals] = [adjoints, transversality].map((all) => all.map(({ body }) => body));
  const rateRows = typeset.rows(adjoints, (name) => typeset.rate(adjointName(name)), adjointsInFront);
  const finalRows = typeset.rows(transversality, (name) => typeset.atEnd(adjointName(name)));
  const areShort = transversality.every(({ body, where }) => body.kind === 'number' && !where?.length);
  const minusSlope = { latex: `-\\partial ${typeset.notation.hamiltonian}/\\partial x`, text: '−∂H/∂x' };
  const blocks = [
    prose`Each compartment ${{ latex: 'x', text: 'x' }} has an adjoint variable, whose rate of change is ${minusSlope}:`,
    ...equationsOf('adjoints', rateRows),
    paragraph('with the transversality conditions'),
    ...equationsOf('transversality', areShort ? inPairs(finalRows) : finalRows),
    ...namedDerivatives('adjoint-derivatives', [...rates, ...finals], typeset),
  ];
  return { kind: 'section', id: 'adjoint-system', title: 'Adjoint system', blocks };
}

/** The derivatives of definitions that were too long to write in place. */
export function namedDerivatives(id: string, exprs: readonly Expr[], typeset: Typesetter): Block[] {
  const partials = namesUsedBy(exprs).filter(({ name }) => splitPartialName(name));
  return whereBlocks(id, partials, typeset);
}

type SolvedLaw = Extract<ControlLaw, { law: Expr }>;

/** What min{·, max{·, }} adds to a line, in widths of a letter. */
const CLIPPING_WIDTH = 14;

export function controlSection({ laws }: Conditions, scenario: Scenario, typeset: Typesetter): Section {
  const { model } = scenario;
  const blocks = laws.flatMap((stated, k) => {
    const { control, coupled } = stated;
    const isRepeated = laws.slice(0, k).some((each) => each.control.name === control.name);
    const others = coupled.map((name) => {
      const isOwn = name === splitElement(control.name)[0];
      if (isOwn) return `other elements of ${name}`;
      return arrayNamed(model, name) ? symbolOf(model, name) : typeset.name(name);
    });
    const note = prose`This condition holds ${inlineList(others)} too, so these controls are found together.`;
    const id = `control-${control.name}${isRepeated ? `-part${k}` : ''}`;
    return [...lawBlocks(id, stated, scenario, typeset), ...(coupled.length > 0 ? [note] : [])];
  });
  const slopes = laws.map(({ law }) => law.slope);
  blocks.push(...namedDerivatives('control-derivatives', slopes, typeset));
  return { kind: 'section', id: 'control-laws', title: 'Optimal controls', blocks };
}

function lawBlocks(id: string, stated: StatedLaw, scenario: Scenario, typeset: Typesetter): Block[] {
  const { control: posed, law } = stated;
  const { name, description } = posed;
  const control = typeset.name(name);
  const subject = typeset.ranged(control, posed, '\\ ');
  const label = description ? [subject, ` (${description})`] : subject;
  const slope = typeset.row(typeset.slopeOfH(name, posed.offsets), law.slope, adjointsInFront(law.slope));
  if (law.kind === 'absent')
    return [prose`The Hamiltonian does not depend on ${label}, so any value of it is optimal.`];
  if (isPaced(posed)) return [prose`For ${label},`, equationOf(id, [slope]), pacedCondition(posed, scenario, typeset)];
  const { maximize } = scenario.model.objective;
  const isOpen = isOpenBound(posed.min) || isOpenBound(posed.max);
  const atBound = isOpen
    ? `a bound, if the Hamiltonian has a ${maximize ? 'maximum' : 'minimum'} at all`
    : `the bound with the ${maximize ? 'greater' : 'lesser'} Hamiltonian`;
  if (law.kind === 'linear' && isOpen) {
    const [low, high] = maximize ? ['negative', 'positive'] : ['positive', 'negative'];
    const sides = [
      isOpenBound(posed.min)
        ? `With no lower bound, an optimum exists only if this is never ${low}.`
        : `The control is at its lower bound where this is ${low}.`,
      isOpenBound(posed.max)
        ? `With no upper bound, an optimum exists only if this is never ${high}.`
        : `The control is at its upper bound where this is ${high}.`,
      'Where it stays at 0, the control is singular.',
    ];
    return [
      prose`The Hamiltonian is linear in ${label}, with the switching function`,
      equationOf(id, [slope]),
      paragraph(sides.join(' ')),
    ];
  }
  if (law.kind === 'linear') {
    return [
      prose`The Hamiltonian is linear in ${label}, so the sign of the switching function decides:`,
      equationOf(id, bangBangRows(posed, law.slope, maximize, typeset)),
      paragraph(
        'If the switching function stays at 0 over an interval, the control is singular there: it takes the value that keeps it at 0.',
      ),
    ];
  }
  const unsolved = [prose`For ${label},`, equationOf(id, [slope])];
  if (law.kind === 'implicit' || (law.kind === 'root' && !isIncreasingPower(law, stated, scenario))) {
    const text = prose`We give no closed form for its zero. The optimal ${control} is whichever gives the ${maximize ? 'greatest' : 'least'} Hamiltonian: a bound, a zero of this derivative or a point where it jumps.`;
    return [...unsolved, text];
  }
  const weights = stated.instancesOf(law.weight).map((weight) => typicalWeight(weight, scenario));
  const suits = weights.map((weight) => (weight === undefined ? undefined : maximize ? weight < 0 : weight > 0));
  const sign = maximize ? 'negative' : 'positive';
  if (suits.every((each) => each === false)) {
    const reason = `With these values ${printDerived(law.weight)} is not ${sign}, so a zero of this derivative is no ${maximize ? 'maximum' : 'minimum'}.`;
    return [...unsolved, paragraph(`${reason} The optimal ${name} is ${atBound}.`, 'warning')];
  }
  const proviso = [
    prose`This holds where the following is ${sign}. Elsewhere the optimal ${control} is ${atBound}.`,
    equationOf(`${id}-weight`, [
      { latex: `&${brokenLatex(typeset.shown(law.weight), typeset)}`, text: printDerived(law.weight) },
    ]),
  ];
  return [
    prose`For ${label}, setting the derivative to 0${isOpenBound(posed.min) && isOpenBound(posed.max) ? '' : ' and keeping within the bounds'} gives`,
    equationOf(id, [slope, ...clippedRows(posed, law, typeset)]),
    ...(suits.every(Boolean) ? [] : proviso),
  ];
}

/** Only variations that keep to `hold` and `maxRate` are allowed, so ∂H/∂u vanishes on average and not at each time. */
function pacedCondition({ name, hold, maxRate }: StatedControl, { model }: Scenario, typeset: Typesetter): Block {
  const control = typeset.name(name);
  if (!hold) {
    return prose`Where ${control} is between its bounds and changes more slowly than it may, this derivative is 0. Over each whole stretch on which it changes at the full rate and meets no bound, the integral of the derivative is 0.`;
  }
  if (maxRate) {
    return prose`Steps whose levels differ by as much as they may form a group; any other step is a group by itself. Over each group in which ${control} meets no bound, the integral of this derivative is 0.`;
  }
  const [atMin, atMax] = model.objective.maximize ? ['most', 'least'] : ['least', 'most'];
  return prose`As ${control} is constant on each step, the condition is on the integral of this derivative over the step. It is 0 if the level lies between the bounds, at ${atMin} 0 at the lower bound, and at ${atMax} 0 at the upper.`;
}

/** The value of an expression of parameters alone, which no event sets. */
function constantValue(expr: Expr, { model, valueOf }: Scenario): number | undefined {
  const isParameter = (name: string) =>
    model.parameters.some((parameter) => parameter.name === name) && !switchedParameters(model).includes(name);
  return [...symbolsOf([expr])].every(isParameter) ? evaluate(expr, valueOf) : undefined;
}

/** Also that of a weight such as c·exp(−r·t) or c·S, whose sign is the same at all times. */
function typicalWeight(weight: Expr, scenario: Scenario): number | undefined {
  const isCompartment = (node: Expr) => node.kind === 'symbol' && scenario.system.states.includes(node.name);
  const withoutPositives = (node: Expr): Expr => {
    if (node.kind === '*' || node.kind === '/') return operation(node.kind, ...node.args.map(withoutPositives));
    return node.kind === 'exp' || isCompartment(node) ? ONE : node;
  };
  return constantValue(withoutPositives(weight), scenario);
}

/** Only then is the clipped root the minimum. */
function isIncreasingPower(
  { exponent }: { exponent: Expr },
  { minima, instancesOf }: StatedLaw,
  scenario: Scenario,
): boolean {
  return (
    instancesOf(exponent).every((each) => (constantValue(each, scenario) ?? 0) > 0) &&
    minima.every((min) => (constantValue(min, scenario) ?? -1) >= 0)
  );
}

function clippedRows({ name, min, max }: StatedControl, { law }: SolvedLaw, typeset: Typesetter): Maths[] {
  const { nameOf } = typeset.notation;
  const optimal = typeset.optimal(name);
  const clips = Object.entries({ max: min, min: max }).filter(([, bound]) => !isOpenBound(bound));
  if (clips.length === 0) return [typeset.row(optimal, law)];
  const clipped = (inner: string) =>
    `${optimal.latex} &= ${clips.reduce((within, [clip, bound]) => `\\${clip}\\left\\{${typeset.of(bound).latex},\\, ${within}\\right\\}`, inner)}`;
  const text = `${optimal.text} = ${clips.reduce((within, [clip, bound]) => `${clip}(${printDerived(bound)}, ${within})`, printDerived(law))}`;
  if (widthOf(law) + CLIPPING_WIDTH <= typeset.room) return [{ latex: clipped(typeset.of(law).latex), text }];
  const unclipped = nameOf(name).replace(/^\\?[A-Za-z]+(?=_|$)|^.+/, '\\tilde{$&}');
  return [
    { latex: `${clipped(unclipped)}, \\\\[4pt]\n  ${unclipped} &= ${brokenLatex(typeset.shown(law), typeset)}`, text },
  ];
}

function bangBangRows(
  { name, min, max, offsets }: StatedControl,
  slope: Expr,
  maximize: boolean,
  typeset: Typesetter,
): Maths[] {
  const [on, off] = maximize ? ['>', '<'] : ['<', '>'];
  const { nameOf, switchingFunction } = typeset.notation;
  const phi = `${switchingFunction}_{${nameOf(name)}}`;
  const derivative = typeset.slopeOfH(name, offsets);
  const optimal = typeset.optimal(name);
  const cases = `${typeset.of(max).latex} & \\text{if } ${phi} ${on} 0 \\\\ ${typeset.of(min).latex} & \\text{if } ${phi} ${off} 0`;
  return [
    typeset.row({ latex: `${phi} = ${derivative.latex}`, text: derivative.text }, slope, adjointsInFront(slope)),
    {
      latex: `${optimal.latex} &= \\begin{cases} ${cases} \\end{cases}`,
      text: `${optimal.text} = ${printDerived(max)} where ${derivative.text} ${on} 0, and ${printDerived(min)} where it is ${off} 0`,
    },
  ];
}
