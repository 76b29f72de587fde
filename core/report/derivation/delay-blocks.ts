/** What delays add to a derivation: the history, and the advanced terms. */
import { lagsIn } from '../../analysis/derivation/delays';
import type { Problem } from '../../analysis/derivation/problem';
import { distinct } from '../../collections';
import { ZERO } from '../../expression/expression';
import { latexNumber } from '../../expression/print-latex';
import { printText } from '../../expression/print-text';
import type { Scenario } from '../../model/scenario';
import type { Block } from '../block';
import { inlineList, prose } from '../builders';
import { cite } from '../references';
import { subjectsOf, wholeArraysIn } from './names';
import { equationsOf, type Typesetter } from './typesetter';

/** The values before the start of the variables that are read with a delay. */
export function historyBlocks(problem: Problem, { model, start }: Scenario, typeset: Typesetter): Block[] {
  const lags = lagsIn(problem);
  const compartments = model.compartments.filter(({ name }) => lags.has(name));
  const level = compartments.flatMap(({ name, history }) => (history ? [] : name));
  const given = new Map([
    ...compartments.flatMap(({ name, history }) => (history ? [[name, history.expr] as const] : [])),
    ...model.controls.flatMap(({ name, baseline }) => (lags.has(name) ? [[name, baseline.expr] as const] : [])),
  ]);
  const bodyOf = (name: string) => given.get(name) ?? ZERO;
  const areAlike = (elements: string[]) => distinct(elements.map((name) => printText(bodyOf(name)))).length === 1;
  const rows = wholeArraysIn(model, [...given.keys()], areAlike).map(({ symbol: { latex, text }, elements }) =>
    typeset.row({ latex: `${latex}(t)`, text: `${text}(t)` }, bodyOf(elements[0])),
  );
  const before = { latex: `t < ${latexNumber(start)}`, text: `t < ${start}` };
  const values = level.length > 1 ? 'have their initial values' : 'has its initial value';
  return [
    ...(rows.length > 0 ? [prose`For ${before} the history is`, ...equationsOf('history', rows)] : []),
    ...(level.length > 0 ? [prose`For ${before}, ${inlineList(subjectsOf(model, level))} ${values}.`] : []),
  ];
}

export function advancedTermsBlocks(problem: Problem, { notation }: Typesetter): Block[] {
  if (lagsIn(problem).size === 0) return [];
  const { hamiltonian: H, endTime, window, switchTime: tau } = notation;
  const chi = `${window}_{[t_{0},\\, ${endTime} - ${tau}]}(t)`;
  const [x, delay] = [
    { latex: 'x', text: 'x' },
    { latex: tau, text: 'τ' },
  ];
  const delayed = { latex: `x_{${tau}} = x(t - ${tau})`, text: 'x_τ = x(t − τ)' };
  const term = {
    latex: `${chi}\\,\\frac{\\partial ${H}}{\\partial x_{${tau}}}(t + ${tau})`,
    text: 'χ(t) ∂H/∂x_τ(t + τ)',
  };
  const range = { latex: `t_{0} \\le t \\le ${endTime} - ${tau}`, text: 'start ≤ t ≤ end − τ' };
  return [
    prose`A compartment or a control ${x} with a delay ${delay} stands in the Hamiltonian as ${delayed} too. Each such delay adds the advanced term ${term} to the derivative by ${x} below, as ${cite('gollmann2009')} show. Here ${{ latex: window, text: 'χ' }} is 1 for ${range} and 0 later, with ${{ latex: 't_{0}', text: 'start' }} the first time of the run. A name without a time is at the time ${{ latex: 't', text: 't' }}.`,
  ];
}
