/** The conditions on the constants of `choose`, among them the transversality condition of a free end time. */
import { printDerived } from '../../algebra/write';
import { stationarityIn, type Stationarity } from '../../analysis/derivation/chosen';
import type { Hamiltonian } from '../../analysis/derivation/hamiltonian';
import { isZero, type Expr } from '../../expression/expression';
import { latexNumber } from '../../expression/print-latex';
import type { Scenario } from '../../model/scenario';
import type { Block, Maths, Section } from '../block';
import { paragraph, prose } from '../builders';
import { namedDerivatives } from './condition-sections';
import { brokenLatex } from './line-breaks';
import { equationOf, type Typesetter } from './typesetter';

export function chosenSection(hamiltonian: Hamiltonian, scenario: Scenario, typeset: Typesetter): Section {
  const { chosen, constraints, model } = hamiltonian.problem;
  const conditions = chosen.map((name) => stationarityIn(hamiltonian, scenario, name));
  const blocks = chosen.flatMap((name, k): Block[] => {
    const { end, start, movesSwitch, movesLimit } = conditions[k];
    const constant = typeset.name(name);
    const terms = termsOf(conditions[k], constant, scenario, typeset);
    const left = `\\frac{d${typeset.notation.objective}}{d\\,${constant.latex}}`;
    const row = {
      latex: `${left} &= ${terms.map(({ latex }) => latex).join(' \\\\\n  &\\quad {}+ ') || '0'}`,
      text: `dJ/d${name} = ${terms.map(({ text }) => text).join(', plus ') || '0'}`,
    };
    const hasPathTerms =
      !(isZero(end) && isZero(start)) && constraints.some(({ constraint }) => constraint.kind === 'always');
    const notes = [
      movesSwitch && 'The sum is over the times at which a rate or a cost switches.',
      hasPathTerms && 'Here the Hamiltonian is without the terms of the constraints that hold at all times.',
      movesLimit &&
        `${name} also moves a limit or a threshold. Where that is reached, its multiplier adds a term that is not shown.`,
    ].filter(Boolean);
    return [
      isZero(end)
        ? prose`For ${constant},`
        : prose`The final time is free through ${constant}, so its transversality condition rests on`,
      equationOf(`chosen-${name}`, [row]),
      ...(notes.length > 0 ? [paragraph(notes.join(' '))] : []),
    ];
  });
  const [atMin, atMax] = model.objective.maximize ? ['most', 'least'] : ['least', 'most'];
  const written = conditions.flatMap(({ integrand, atEnd, endRate }) => [integrand, atEnd, endRate]);
  blocks.push(
    ...namedDerivatives('chosen-derivatives', written, typeset),
    paragraph(
      `At an optimum ${chosen.length > 1 ? 'each' : 'this'} derivative is 0 if the constant lies inside its range, at ${atMin} 0 at its minimum, and at ${atMax} 0 at its maximum.`,
    ),
  );
  return { kind: 'section', id: 'chosen-constants', title: 'Optimal constants', blocks };
}

function termsOf(condition: Stationarity, constant: Maths, { start: first }: Scenario, typeset: Typesetter): Maths[] {
  const { integrand, atEnd, endRate, atStart, start, end, movesSwitch, movesLimit } = condition;
  const { hamiltonian: H, endTime, switchTime: tau } = typeset.notation;
  const startTime = isZero(start) ? latexNumber(first) : 't_{0}';
  const term = (expr: Expr, open: string, close: string, text: (written: string) => string): Maths[] =>
    isZero(expr)
      ? []
      : [{ latex: brokenLatex(expr, typeset, { open, close, width: 6 }), text: text(printDerived(expr)) }];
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
    ...(movesLimit ? [{ latex: '\\cdots', text: '...' }] : []),
  ];
}
