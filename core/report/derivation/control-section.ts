/** The characterisation of each optimal control. */
import { printDerived } from '../../algebra/write';
import { controlLaw, type ControlLaw } from '../../analysis/derivation/control-law';
import type { Hamiltonian } from '../../analysis/derivation/hamiltonian';
import type { PosedControl } from '../../analysis/derivation/problem';
import { evaluate } from '../../expression/evaluate';
import { ONE, operation, type Expr } from '../../expression/expression';
import { printLatex } from '../../expression/print-latex';
import { symbolsOf } from '../../expression/traverse';
import type { Scenario } from '../../model/scenario';
import { listInWords } from '../../text/list';
import type { Block, Maths, Section } from '../block';
import { paragraph } from '../builders';
import { namedDerivatives } from './condition-sections';
import { adjointsInFront, brokenLatex, widthOf } from './line-breaks';
import { equationOf, type Typesetter } from './typesetter';

type SolvedLaw = Extract<ControlLaw, { law: Expr }>;

/** What min{·, max{·, }} adds to a line, in widths of a letter. */
const CLIPPING_WIDTH = 14;

export function controlSection(hamiltonian: Hamiltonian, scenario: Scenario, typeset: Typesetter): Section {
  const { controls } = hamiltonian.problem;
  const laws = controls.map(({ control }) => controlLaw(hamiltonian, control.name));
  const blocks = controls.flatMap((posed, index) => {
    const others = controls.map(({ control }) => control.name).filter((name) => name !== posed.control.name);
    const coupled = others.filter((name) => symbolsOf([laws[index].slope]).has(name));
    const note = `This condition holds ${listInWords(coupled)} too, so these controls are found together.`;
    return [...lawBlocks(posed, laws[index], scenario, typeset), ...(coupled.length > 0 ? [paragraph(note)] : [])];
  });
  blocks.push(
    ...namedDerivatives(
      'control-derivatives',
      laws.map(({ slope }) => slope),
      typeset,
    ),
  );
  return { kind: 'section', id: 'control-laws', title: 'Optimal controls', blocks };
}

function lawBlocks(posed: PosedControl, law: ControlLaw, scenario: Scenario, typeset: Typesetter): Block[] {
  const { name, description } = posed.control;
  const label = description ? `${name} (${description})` : name;
  const slope = typeset.row(typeset.slopeOfH(name), law.slope, adjointsInFront(law.slope));
  const id = `control-${name}`;
  if (law.kind === 'absent')
    return [paragraph(`The Hamiltonian does not depend on ${label}, so any value of it is optimal.`)];
  if (law.kind === 'linear') {
    return [
      paragraph(`The Hamiltonian is linear in ${label}, so the sign of the switching function decides:`),
      equationOf(id, bangBangRows(posed, law.slope, typeset)),
      paragraph(
        'If the switching function stays at 0 over an interval, the control is singular there: it takes the value that keeps it at 0.',
      ),
    ];
  }
  if (law.kind === 'implicit' || (law.kind === 'root' && !isIncreasingPower(law, posed, scenario))) {
    return [
      paragraph(`For ${label},`),
      equationOf(id, [slope]),
      paragraph(
        `Episweep has no closed form for its zero. The optimal ${name} is whichever gives the least Hamiltonian: a bound, a zero of this derivative or a point where it jumps.`,
      ),
    ];
  }
  const weight = typicalWeight(law.weight, scenario);
  if (weight !== undefined && weight <= 0) {
    const reason = `With these values ${printDerived(law.weight)} is not positive, so a zero of this derivative is no minimum.`;
    return [
      paragraph(`For ${label},`),
      equationOf(id, [slope]),
      paragraph(`${reason} The optimal ${name} is the bound with the lesser Hamiltonian.`, 'warning'),
    ];
  }
  const proviso = [
    paragraph(
      `This holds where the following is positive. Elsewhere the optimal ${name} is the bound with the lesser Hamiltonian.`,
    ),
    equationOf(`${id}-weight`, [{ latex: `&${brokenLatex(law.weight, typeset)}`, text: printDerived(law.weight) }]),
  ];
  return [
    paragraph(`For ${label}, setting the derivative to 0 and keeping within the bounds gives`),
    equationOf(id, [slope, ...clippedRows(posed, law, typeset)]),
    ...(weight === undefined ? proviso : []),
  ];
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
  const clipped = (inner: string) =>
    `${optimal.latex} &= \\min\\left\\{${printLatex(max, nameOf)},\\, \\max\\left\\{${printLatex(min, nameOf)},\\, ${inner}\\right\\}\\right\\}`;
  const text = `${optimal.text} = min(${printDerived(max)}, max(${printDerived(min)}, ${printDerived(law)}))`;
  if (widthOf(law) + CLIPPING_WIDTH <= typeset.room) return [{ latex: clipped(printLatex(law, nameOf)), text }];
  const unclipped = nameOf(control.name).replace(/^\\?[A-Za-z]+(?=_|$)|^.+/, '\\tilde{$&}');
  return [{ latex: `${clipped(unclipped)}, \\\\[4pt]\n  ${unclipped} &= ${brokenLatex(law, typeset)}`, text }];
}

function bangBangRows({ control, min, max }: PosedControl, slope: Expr, typeset: Typesetter): Maths[] {
  const { nameOf, switchingFunction } = typeset.notation;
  const phi = `${switchingFunction}_{${nameOf(control.name)}}`;
  const derivative = typeset.slopeOfH(control.name);
  const optimal = typeset.optimal(control.name);
  const cases = `${printLatex(max, nameOf)} & \\text{if } ${phi} < 0 \\\\ ${printLatex(min, nameOf)} & \\text{if } ${phi} > 0`;
  return [
    typeset.row({ latex: `${phi} = ${derivative.latex}`, text: derivative.text }, slope, adjointsInFront(slope)),
    {
      latex: `${optimal.latex} &= \\begin{cases} ${cases} \\end{cases}`,
      text: `${optimal.text} = ${printDerived(max)} where ${derivative.text} < 0, and ${printDerived(min)} where it is > 0`,
    },
  ];
}
