/** Pontryagin's conditions: the Hamiltonian, the adjoint system and the characterisation of each optimal control. */
import { printDerived, sumInOrder } from '../../algebra/write';
import { controlLaw, type ControlLaw, type Hamiltonian } from '../../analysis/derivation/hamiltonian';
import { splitPartialName } from '../../analysis/derivation/partials';
import {
  constraintTerms,
  multiplierName,
  namesUsedBy,
  type PosedControl,
  type Problem,
} from '../../analysis/derivation/problem';
import { evaluate } from '../../expression/evaluate';
import { isZero, multiply, ONE, operation, symbol, type Expr } from '../../expression/expression';
import { adjointName } from '../../expression/latex-names';
import { printLatex } from '../../expression/print-latex';
import { symbolsOf } from '../../expression/traverse';
import { isOpenBound } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import type { Block, Maths, Section } from '../block';
import { inlineList, paragraph, prose, table } from '../builders';
import { cite } from '../references';
import { adjointsInFront, brokenLatex, widthOf } from './line-breaks';
import { equationOf, equationsOf, inPairs, whereBlocks, type Typesetter } from './typesetter';

const MULTIPLIERS = {
  always: 'varies in time',
  integral: 'is constant',
  final: 'is constant and enters the final conditions',
};

const isPaced = ({ control: { hold, maxRate } }: PosedControl): boolean => hold !== undefined || maxRate !== undefined;

export function hamiltonianSection(problem: Problem, typeset: Typesetter, shown: readonly number[]): Section {
  const { model, running, derivatives, constraints } = problem;
  const products = shown.map((index) =>
    multiply(symbol(adjointName(model.compartments[index].name)), derivatives[index]),
  );
  const parts = [running, ...products, ...constraintTerms(problem, ['always', 'integral'])].filter(
    (part) => !isZero(part),
  );
  const row = typeset.row({ latex: typeset.notation.hamiltonian, text: 'H' }, sumInOrder(parts));
  const isPart = shown.length < model.compartments.length;
  const { maximize, peak } = model.objective;
  const isPointwise = problem.controls.length > 0 && !problem.controls.some(isPaced);
  const blocks: Block[] = [
    isPointwise
      ? prose`By the principle of ${cite('pontryagin1962')}, an optimal control ${maximize ? 'maximises' : 'minimises'}, at each time, the Hamiltonian`
      : prose`The conditions for an optimum are written with the Hamiltonian of ${cite('pontryagin1962')},`,
    equationOf('hamiltonian', [isPart ? { latex: `${row.latex} + \\cdots`, text: `${row.text} + ...` } : row]),
  ];
  if (constraints.length > 0) {
    const rows = constraints.map(({ constraint: { name, kind } }, index) => [
      typeset.name(multiplierName(index)),
      name,
      MULTIPLIERS[kind],
    ]);
    blocks.push(
      ...table('multipliers', 'Multipliers of the constraints', ['Multiplier', 'Constraint', 'Kind'], rows),
      paragraph(
        `A multiplier is at ${maximize ? 'most' : 'least'} 0 on an upper bound, at ${maximize ? 'least' : 'most'} 0 on a lower bound, and 0 where neither binds.`,
      ),
    );
  }
  if (peak) {
    const multiplier = typeset.name(multiplierName(constraints.length - 1));
    blocks.push(
      prose`As the level of the peak is free, the integral of ${multiplier} over the run is 1. If the peak is reached only at single times, that weight is concentrated at them.`,
    );
  }
  if (constraints.some(({ constraint }) => constraint.kind === 'always')) {
    blocks.push(paragraph('Where a constraint on the state alone starts or stops binding, the adjoints may jump.'));
  }
  return { kind: 'section', id: 'hamiltonian-section', title: 'Hamiltonian', blocks };
}

export function adjointSection(hamiltonian: Hamiltonian, typeset: Typesetter, shown: readonly number[]): Section {
  const names = shown.map((index) => hamiltonian.problem.model.compartments[index].name);
  const rates = names.map((name) => hamiltonian.adjointEquation(name));
  const finals = names.map((name) => hamiltonian.transversality(name));
  const rateRows = names.map((name, i) =>
    typeset.row(typeset.rate(adjointName(name)), rates[i], adjointsInFront(rates[i])),
  );
  const finalRows = names.map((name, index) => {
    const { latex, text } = typeset.name(adjointName(name));
    return typeset.row({ latex: `${latex}(${typeset.notation.endTime})`, text: `${text} at the end` }, finals[index]);
  });
  const minusSlope = { latex: `-\\partial ${typeset.notation.hamiltonian}/\\partial x`, text: '−∂H/∂x' };
  const blocks = [
    prose`Each compartment ${{ latex: 'x', text: 'x' }} has an adjoint variable, whose rate of change is ${minusSlope}:`,
    ...equationsOf('adjoints', rateRows),
    paragraph('with the transversality conditions'),
    ...equationsOf('transversality', finals.every(({ kind }) => kind === 'number') ? inPairs(finalRows) : finalRows),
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

export function controlSection(hamiltonian: Hamiltonian, scenario: Scenario, typeset: Typesetter): Section {
  const { controls } = hamiltonian.problem;
  const laws = controls.map(({ control }) => controlLaw(hamiltonian, control.name));
  const blocks = controls.flatMap((posed, index) => {
    const others = controls.map(({ control }) => control.name).filter((name) => name !== posed.control.name);
    const coupled = others.filter((name) => symbolsOf([laws[index].slope]).has(name));
    const note = prose`This condition holds ${inlineList(coupled.map((name) => typeset.name(name)))} too, so these controls are found together.`;
    return [...lawBlocks(posed, laws[index], scenario, typeset), ...(coupled.length > 0 ? [note] : [])];
  });
  const slopes = laws.map(({ slope }) => slope);
  blocks.push(...namedDerivatives('control-derivatives', slopes, typeset));
  return { kind: 'section', id: 'control-laws', title: 'Optimal controls', blocks };
}

function lawBlocks(posed: PosedControl, law: ControlLaw, scenario: Scenario, typeset: Typesetter): Block[] {
  const { name, description } = posed.control;
  const control = typeset.name(name);
  const label = description ? [control, ` (${description})`] : control;
  const slope = typeset.row(typeset.slopeOfH(name), law.slope, adjointsInFront(law.slope));
  const id = `control-${name}`;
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
  if (law.kind === 'implicit' || (law.kind === 'root' && !isIncreasingPower(law, posed, scenario))) {
    const text = prose`We give no closed form for its zero. The optimal ${control} is whichever gives the ${maximize ? 'greatest' : 'least'} Hamiltonian: a bound, a zero of this derivative or a point where it jumps.`;
    return [...unsolved, text];
  }
  const weight = typicalWeight(law.weight, scenario);
  const sign = maximize ? 'negative' : 'positive';
  if (weight !== undefined && (maximize ? weight >= 0 : weight <= 0)) {
    const reason = `With these values ${printDerived(law.weight)} is not ${sign}, so a zero of this derivative is no ${maximize ? 'maximum' : 'minimum'}.`;
    return [...unsolved, paragraph(`${reason} The optimal ${name} is ${atBound}.`, 'warning')];
  }
  const proviso = [
    prose`This holds where the following is ${sign}. Elsewhere the optimal ${control} is ${atBound}.`,
    equationOf(`${id}-weight`, [{ latex: `&${brokenLatex(law.weight, typeset)}`, text: printDerived(law.weight) }]),
  ];
  return [
    prose`For ${label}, setting the derivative to 0${isOpenBound(posed.min) && isOpenBound(posed.max) ? '' : ' and keeping within the bounds'} gives`,
    equationOf(id, [slope, ...clippedRows(posed, law, typeset)]),
    ...(weight === undefined ? proviso : []),
  ];
}

/** Only variations that keep to `hold` and `maxRate` are allowed, so ∂H/∂u vanishes on average and not at each time. */
function pacedCondition(
  { control: { name, hold, maxRate } }: PosedControl,
  { model }: Scenario,
  typeset: Typesetter,
): Block {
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

/** The value of an expression of the parameters alone. */
function constantValue(expr: Expr, { model, valueOf }: Scenario): number | undefined {
  const isParameter = (name: string) => model.parameters.some((parameter) => parameter.name === name);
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
function isIncreasingPower({ exponent }: { exponent: Expr }, { min }: PosedControl, scenario: Scenario): boolean {
  return (constantValue(exponent, scenario) ?? 0) > 0 && (constantValue(min, scenario) ?? -1) >= 0;
}

function clippedRows({ control, min, max }: PosedControl, { law }: SolvedLaw, typeset: Typesetter): Maths[] {
  const { nameOf } = typeset.notation;
  const optimal = typeset.optimal(control.name);
  const clips = Object.entries({ max: min, min: max }).filter(([, bound]) => !isOpenBound(bound));
  if (clips.length === 0) return [typeset.row(optimal, law)];
  const clipped = (inner: string) =>
    `${optimal.latex} &= ${clips.reduce((within, [clip, bound]) => `\\${clip}\\left\\{${printLatex(bound, nameOf)},\\, ${within}\\right\\}`, inner)}`;
  const text = `${optimal.text} = ${clips.reduce((within, [clip, bound]) => `${clip}(${printDerived(bound)}, ${within})`, printDerived(law))}`;
  if (widthOf(law) + CLIPPING_WIDTH <= typeset.room) return [{ latex: clipped(printLatex(law, nameOf)), text }];
  const unclipped = nameOf(control.name).replace(/^\\?[A-Za-z]+(?=_|$)|^.+/, '\\tilde{$&}');
  return [{ latex: `${clipped(unclipped)}, \\\\[4pt]\n  ${unclipped} &= ${brokenLatex(law, typeset)}`, text }];
}

function bangBangRows(
  { control, min, max }: PosedControl,
  slope: Expr,
  maximize: boolean,
  typeset: Typesetter,
): Maths[] {
  const [on, off] = maximize ? ['>', '<'] : ['<', '>'];
  const { nameOf, switchingFunction } = typeset.notation;
  const phi = `${switchingFunction}_{${nameOf(control.name)}}`;
  const derivative = typeset.slopeOfH(control.name);
  const optimal = typeset.optimal(control.name);
  const cases = `${printLatex(max, nameOf)} & \\text{if } ${phi} ${on} 0 \\\\ ${printLatex(min, nameOf)} & \\text{if } ${phi} ${off} 0`;
  return [
    typeset.row({ latex: `${phi} = ${derivative.latex}`, text: derivative.text }, slope, adjointsInFront(slope)),
    {
      latex: `${optimal.latex} &= \\begin{cases} ${cases} \\end{cases}`,
      text: `${optimal.text} = ${printDerived(max)} where ${derivative.text} ${on} 0, and ${printDerived(min)} where it is ${off} 0`,
    },
  ];
}
