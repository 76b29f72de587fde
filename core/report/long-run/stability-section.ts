/** The evidence for one equilibrium's stability. */
import type { Equilibrium } from '../../analysis/equilibria/result';
import { latexNumber } from '../../expression/print-latex';
import { formatNumber } from '../../text/format-number';
import type { Equation, Section } from '../block';
import { paragraph, section, table } from '../builders';
import { mathsName } from '../main/lines';

/** A larger Jacobian or polynomial is for the JSON output. */
const MOST_COLUMNS = 12;
const TERMS_PER_LINE = 3;

function verdictOf({ stability, eigenvalues, continuum }: Equilibrium): string {
  const [re, im] = eigenvalues.at(0) ?? [0, 0];
  const swings = im === 0 ? '' : `, in oscillations of period ${formatNumber((2 * Math.PI) / Math.abs(im))}`;
  const among =
    continuum > 0
      ? `One state of a continuum of equilibria of dimension ${continuum}; others may differ in stability. `
      : '';
  if (eigenvalues.length === 0) {
    const otherwise = stability === 'undetermined' ? '' : ` By other means it is ${stability}.`;
    return `${among}There is no Jacobian to judge by here.${otherwise}`;
  }
  if (stability === 'stable')
    return `Locally asymptotically stable: every eigenvalue has a negative real part. The slowest disturbance halves in a time of ${formatNumber(Math.LN2 / -re)}${swings}.`;
  if (stability === 'unstable')
    return `${among}Unstable: a small disturbance can double in a time of ${formatNumber(Math.LN2 / re)}${swings}.`;
  return `${among}No eigenvalue has a positive real part, but one has none, so the Jacobian does not decide stability.`;
}

export function stabilitySection(equilibrium: Equilibrium, k: number, label: string): Section[] {
  const { kind, stability, jacobian, eigenvalues, characteristicPolynomial, routhHurwitz } = equilibrium;
  const isSmall = eigenvalues.length > 0 && eigenvalues.length <= MOST_COLUMNS;
  const names = jacobian.compartments.map(mathsName);
  const routh = routhHurwitz ?? [];
  const changes = eigenvalues.filter(([re]) => re > 0).length;
  const blocks = [
    paragraph(verdictOf(equilibrium)),
    ...table(`eigenvalues-${k}`, 'Eigenvalues', ['real', 'imaginary'], eigenvalues),
    ...table(
      `jacobian-${k}`,
      'Jacobian',
      ['', ...names],
      isSmall ? jacobian.rows.map((row, i) => [names[i], ...row]) : [],
    ),
    ...(isSmall ? [polynomialOf(`polynomial-${k}`, characteristicPolynomial)] : []),
    ...table(
      `routh-${k}`,
      `Routh-Hurwitz: ${changes || 'no'} change${changes > 1 ? 's' : ''} of sign in the first column`,
      ['', ...(routh.at(0) ?? []).map((_, column) => String(column + 1))],
      routh.map((row, i) => {
        const power = routh.length - 1 - i;
        return [
          { latex: `\\lambda^{${power}}`, text: `λ^${power}` },
          ...routh[0].map((_, column) => row.at(column) ?? null),
        ];
      }),
    ),
  ];
  return section(`equilibrium-${k}`, `${label}: ${kind}, ${stability}`, blocks, { collapsed: true });
}

function polynomialOf(id: string, coefficients: number[]): Equation {
  const write = (number: (value: number) => string, variable: (power: number) => string) =>
    coefficients.flatMap((value, k) => {
      const power = coefficients.length - 1 - k;
      if (k === 0) return [variable(power)];
      return value === 0
        ? []
        : [`${value < 0 ? '-' : '+'} ${number(Math.abs(value))} ${power > 0 ? variable(power) : ''}`.trim()];
    });
  const terms = write(
    (value) => latexNumber(Number(value.toPrecision(4))),
    (power) => (power > 1 ? `\\lambda^{${power}}` : '\\lambda'),
  );
  const lines = terms.map((term, k) => (k > 0 && k % TERMS_PER_LINE === 0 ? `\\\\ &${term}` : term));
  return {
    kind: 'equation',
    id,
    latex: `\\begin{aligned} p(\\lambda) = {}&${lines.join(' ')} \\end{aligned}`,
    text: `p(λ) = ${write(formatNumber, (power) => (power > 1 ? `λ^${power}` : 'λ')).join(' ')}`,
  };
}
