/** The conditions on the constants of `choose`, among them the transversality condition of a free end time. */
import { printDerived } from '../../algebra/write';
import type { Stationarity } from '../../analysis/derivation/chosen';
import type { Conditions } from '../../analysis/derivation/statement';
import { isZero, type Expr } from '../../expression/expression';
import { latexNumber } from '../../expression/print-latex';
import type { Scenario } from '../../model/scenario';
import type { Block, Maths, Section } from '../block';
import { paragraph, prose } from '../builders';
import { namedDerivatives } from './condition-sections';
import { brokenLatex } from './line-breaks';
import { equationOf, type Typesetter } from './typesetter';

export function chosenSection({ chosen, multipliers }: Conditions, scenario: Scenario, typeset: Typesetter): Section {
  const { model } = scenario;
  const blocks = chosen.flatMap((condition, k): Block[] => {
    const { name, end, start, movesSwitch, movesEvent, movesLimit, movesPast } = condition;
    const constant = typeset.name(name);
    const terms = termsOf(condition, constant, scenario, typeset);
    const isRepeated = chosen.slice(0, k).some((each) => each.name === name);
    const left = `\\frac{d${typeset.notation.objective}}{d\\,${constant.latex}}`;
    const row = {
      latex: `${left} &= ${terms.map(({ latex }) => latex).join(' \\\\\n  &\\quad {}+ ') || '0'}`,
      text: `dJ/d${name} = ${terms.map(({ text }) => text).join(', plus ') || '0'}`,
    };
    const hasPathTerms = !(isZero(end) && isZero(start)) && multipliers.some(({ kind }) => kind === 'always');
    const notes = [
      movesSwitch && 'The sum is over the times at which a rate or a cost switches.',
      movesEvent && 'A sum with g is over the firings of events, each of which sets the state to g.',
      movesEvent &&
        model.events.some(({ when }) => when) &&
        'An event on a condition adds a multiple of the derivative of that condition instead of the term for its time.',
      hasPathTerms && 'Here the Hamiltonian is without the terms of the constraints that hold at all times.',
      movesLimit &&
        `${name} also moves a limit or a threshold. Where that is reached, its multiplier adds a term that is not shown.`,
      movesPast && `${name} also moves a delay or a history, which adds terms that are not shown.`,
    ].filter(Boolean);
    return [
      isZero(end)
        ? prose`For ${typeset.ranged(constant, condition, '\\ ')},`
        : prose`The final time is free through ${constant}, so its transversality condition rests on`,
      equationOf(`chosen-${name}${isRepeated ? `-part${k}` : ''}`, [row]),
      ...(notes.length > 0 ? [paragraph(notes.join(' '))] : []),
    ];
  });
  const [atMin, atMax] = model.objective.maximize ? ['most', 'least'] : ['least', 'most'];
  const written = chosen.flatMap(({ integrand, atEnd, endRate }) => [integrand, atEnd, endRate]);
  blocks.push(
    ...namedDerivatives('chosen-derivatives', written, typeset),
    paragraph(
      `At an optimum ${chosen.length > 1 ? 'each' : 'this'} derivative is 0 if the constant lies inside its range, at ${atMin} 0 at its minimum, and at ${atMax} 0 at its maximum.`,
    ),
  );
  return { kind: 'section', id: 'chosen-constants', title: 'Optimal constants', blocks };
}

function termsOf(condition: Stationarity, constant: Maths, { start: first }: Scenario, typeset: Typesetter): Maths[] {
  const { integrand, atEnd, endRate, atStart, start, end, movesSwitch, movesEvent, movesLimit, movesPast } = condition;
  const { hamiltonian: H, endTime, switchTime: tau } = typeset.notation;
  const startTime = isZero(start) ? latexNumber(first) : 't_{0}';
  const term = (expr: Expr, open: string, close: string, text: (written: string) => string): Maths[] =>
    isZero(expr)
      ? []
      : [
          {
            latex: brokenLatex(typeset.shown(expr), typeset, { open, close, width: 6 }),
            text: text(printDerived(expr)),
          },
        ];
  const times = (factor: Expr, { latex, text }: Maths): Maths[] => {
    if (factor.kind === 'number' && factor.value === 1) return [{ latex, text }];
    return term(factor, '\\Bigl(', `\\Bigr)\\,${latex}`, (written) => `(${written}) times ${text}`);
  };
  const lastH = term(
    endRate,
    `\\Bigl[${H} + \\Bigl(`,
    `\\Bigr)\\Bigr]_{t = ${endTime}}`,
    (rate) => `(H + (${rate})) at the end`,
  );
  const jumps = {
    latex: `\\sum_{${tau}} \\bigl(${H}(${tau}^{-}) - ${H}(${tau}^{+})\\bigr)\\,\\frac{d${tau}}{d\\,${constant.latex}}`,
    text: `the sum over switches of (H before - H after) times d(time of the switch)/d${constant.text}`,
  };
  const after = `\\boldsymbol{${typeset.notation.adjoint}}^{+} \\cdot`;
  const slopeOfJump = (by: string) => `${after} \\frac{\\partial \\mathbf{g}}{\\partial ${by}}`;
  const events = {
    latex: `\\sum_{${tau}} \\Bigl[${slopeOfJump(constant.latex)} + \\Bigl(${H}^{-} - ${H}^{+} + ${slopeOfJump('t')}\\Bigr)\\frac{d${tau}}{d\\,${constant.latex}}\\Bigr]`,
    text: `the sum over events of (adjoints after) times ∂g/∂${constant.text} + (H before - H after + (adjoints after) times ∂g/∂t) times d(time of the event)/d${constant.text}`,
  };
  return [
    ...times(end, lastH.at(0) ?? { latex: `${H}(${endTime})`, text: 'H at the end' }),
    ...term(
      integrand,
      `\\int_{${startTime}}^{${endTime}} \\Bigl(`,
      '\\Bigr)\\,dt',
      (written) => `the integral of (${written})`,
    ),
    ...term(atEnd, '\\Bigl[', `\\Bigr]_{t = ${endTime}}`, (written) => `(${written}) at the end`),
    ...term(atStart, '\\Bigl[', `\\Bigr]_{t = ${startTime}}`, (written) => `(${written}) at the start`),
    ...times(start, { latex: `\\bigl(-${H}(${startTime})\\bigr)`, text: '-H at the start' }),
    ...(movesSwitch ? [jumps] : []),
    ...(movesEvent ? [events] : []),
    ...(movesLimit || movesPast ? [{ latex: '\\cdots', text: '...' }] : []),
  ];
}
