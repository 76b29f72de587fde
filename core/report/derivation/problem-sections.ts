/** The model and the control problem, as the author wrote them. */
import { namesUsedBy, type PosedConstraint, type PosedControl, type Problem } from '../../analysis/derivation/problem';
import { PEAK_LEVEL } from '../../control/problem/formulation';
import { isZero, number, operation, PI, type Expr } from '../../expression/expression';
import { latexNumber, printLatex } from '../../expression/print-latex';
import { printText } from '../../expression/print-text';
import { isOpenBound } from '../../model/model';
import { dependentsOf, formulasInForce, type Scenario } from '../../model/scenario';
import { END_KEY } from '../../model/values';
import { formatNumber } from '../../text/format-number';
import { listInWords } from '../../text/list';
import type { Maths, Section } from '../block';
import { inlineList, paragraph, prose } from '../builders';
import { brokenLatex } from './line-breaks';
import { equationOf, equationsOf, inPairs, whereBlocks, type Typesetter } from './typesetter';

/** An initial value that is worked out is shown to this many digits. */
const DIGITS = 10;

export function modelSection(
  problem: Problem,
  scenario: Scenario,
  typeset: Typesetter,
  shown: readonly number[],
): Section {
  const { model, derivatives, running, terminal, constraints, controls } = problem;
  const bounds = [...controls, ...constraints].flatMap(({ min, max }) => [min ?? [], max ?? []].flat());
  const used = namesUsedBy([
    ...shown.map((index) => derivatives[index]),
    running,
    terminal,
    ...constraints.map(({ value }) => value),
    ...bounds,
  ]);
  const definitions = used.filter(({ body }) => body !== PI.args[0] && body.kind !== 'table');
  const tabulated = used.filter(({ body }) => body.kind === 'table').map(({ name }) => name);
  const equations = shown.map((index) => typeset.row(typeset.rate(model.compartments[index].name), derivatives[index]));
  const blocks = [...equationsOf('system', equations), ...whereBlocks('definitions', definitions, typeset)];
  if (tabulated.length > 0) blocks.push(paragraph(`The model's tables give ${listInWords(tabulated)} over time.`));
  const start = scenario.start;
  const moving = followersOfChosen(problem, scenario);
  const initial = shown.map((index) => {
    const { latex, text } = typeset.name(model.compartments[index].name);
    const { name, initial: formula } = model.compartments[index];
    const value = moving.includes(name) ? formula.expr : number(Number(scenario.initial[index].toPrecision(DIGITS)));
    return typeset.row({ latex: `${latex}(${latexNumber(start)})`, text: `${text}(${start})` }, value);
  });
  blocks.push(paragraph('The initial state is'), ...equationsOf('initial-state', inPairs(initial)));
  return { kind: 'section', id: 'model', title: 'Model', blocks };
}

export function objectiveSection(problem: Problem, scenario: Scenario, typeset: Typesetter): Section {
  const { model, controls, constraints } = problem;
  const { peak, maximize } = model.objective;
  const names = [...controls.map(({ control }) => control.name), ...problem.chosen];
  const time = formatNumber(scenario.end, DIGITS);
  const last = followersOfChosen(problem, scenario).includes(END_KEY) ? model.time.end.expr : undefined;
  const end = {
    latex: `${typeset.notation.endTime} = ${last ? printLatex(last, typeset.nameOf) : latexNumber(Number(time))}`,
    text: last ? printText(last) : time,
  };
  const chosen = inlineList(names.map((name) => typeset.name(name)));
  const blocks = [
    prose`Up to the final time ${end}${model.time.unit ? ` (${model.time.unit})` : ''}, ${names.length > 0 ? ['choose ', ...chosen, maximize ? ' to maximise' : ' to minimise'] : maximize ? 'the objective is' : 'the cost is'}`,
    equationOf('objective', objectiveRows(problem, scenario, typeset)),
  ];
  const limits = [
    ...controls.flatMap((control) => controlRows(control, typeset)),
    ...model.parameters
      .filter(({ name }) => problem.chosen.includes(name))
      .map(({ name, min, max }) => between(min?.expr, typeset.name(name), max?.expr, typeset)),
    ...constraints.map((constraint) => constraintRow(constraint, scenario, typeset)),
  ];
  if (limits.length > 0) blocks.push(paragraph('subject to the model and'), ...equationsOf('limits', limits));
  if (peak)
    blocks.push(
      prose`The constant ${typeset.name(PEAK_LEVEL)} is chosen too. At the optimum it is the greatest value of the quantity that it bounds.`,
    );
  const held = model.controls.filter(({ name }) => !names.includes(name) && isHeld(name, problem));
  if (held.length > 0) {
    const levels = held.map(({ name }) => `${name} = ${formatNumber(scenario.valueOf(name))}`);
    blocks.push(paragraph(`Held constant: ${listInWords(levels)}.`));
  }
  return { kind: 'section', id: 'problem', title: 'Control problem', blocks };
}

const isHeld = (control: string, { derivatives, running }: Problem): boolean =>
  !namesUsedBy([...derivatives, running]).some(({ name }) => name === control);

const followersOfChosen = ({ chosen }: Problem, scenario: Scenario): string[] =>
  dependentsOf(formulasInForce(scenario), chosen).map(({ name }) => name);

/** Its bounds, its steps and the limit on its rate. */
function controlRows({ control, min, max }: PosedControl, typeset: Typesetter): Maths[] {
  const written = (expr: Expr): Maths => ({ latex: printLatex(expr, typeset.nameOf), text: printText(expr) });
  const { name, hold, maxRate } = control;
  const u = typeset.name(name);
  const [low, high] = [min, max].map((bound) => (isOpenBound(bound) ? undefined : bound));
  const rows = [
    low || high
      ? between(low, u, high, typeset)
      : { latex: `&${u.latex} \\in \\mathbb{R}`, text: `${name} has no bounds` },
  ];
  if (hold) {
    const { latex, text } = written(hold.expr);
    rows.push({
      latex: `&${u.latex} \\text{ constant on steps of length } ${latex}`,
      text: `${name} constant on steps of length ${text}`,
    });
  }
  if (maxRate && hold) {
    const { latex, text } = written(operation('*', maxRate.expr, hold.expr));
    rows.push({
      latex: `&\\lvert\\Delta ${u.latex}\\rvert \\le ${latex} \\quad \\text{between steps}`,
      text: `|change of ${name}| <= ${text} between steps`,
    });
  } else if (maxRate) {
    const { latex, text } = typeset.rate(name);
    rows.push(
      between(undefined, { latex: `\\left\\lvert ${latex}\\right\\rvert`, text: `|${text}|` }, maxRate.expr, typeset),
    );
  }
  return rows;
}

function objectiveRows(problem: Problem, scenario: Scenario, typeset: Typesetter): Maths[] {
  const { model, running, terminal } = problem;
  const { start, end } = scenario;
  const isEndFree = followersOfChosen(problem, scenario).includes(END_KEY);
  const { objective, endTime } = typeset.notation;
  const parts: Maths[] = [];
  if (!isZero(running) || (isZero(terminal) && !model.objective.peak)) {
    const isSum = running.kind === '+' || running.kind === '-';
    const [open, close] = isSum ? ['\\Bigl(', '\\Bigr)'] : ['', ''];
    const around = { open: `\\int_{${latexNumber(start)}}^{${endTime}} ${open}`, close: `${close}\\,dt`, width: 4 };
    parts.push({
      latex: brokenLatex(running, typeset, around),
      text: `integral from ${start} to ${isEndFree ? 'the end' : end} of ${printText(running)}`,
    });
  }
  if (!isZero(terminal)) {
    const around = { open: '\\Bigl[', close: `\\Bigr]_{t = ${endTime}}`, width: 4 };
    parts.push({ latex: brokenLatex(terminal, typeset, around), text: `(${printText(terminal)}) at the end` });
  }
  if (model.objective.peak) parts.push(typeset.name(PEAK_LEVEL));
  const latex = parts.map((part) => part.latex).join(' \\\\\n  &\\quad {}+ ');
  return [{ latex: `${objective} &= ${latex}`, text: `J = ${parts.map(({ text }) => text).join(', plus ')}` }];
}

function constraintRow(
  { constraint, value, min, max }: PosedConstraint,
  { start }: Scenario,
  typeset: Typesetter,
): Maths {
  const { nameOf, endTime } = typeset.notation;
  const [latex, text] = [printLatex(value, nameOf), printText(value)];
  const grouped = value.kind === '+' || value.kind === '-' ? `\\left(${latex}\\right)` : latex;
  const quantity = {
    always: { latex, text },
    integral: { latex: `\\int_{${latexNumber(start)}}^{${endTime}} ${grouped}\\,dt`, text: `integral of (${text})` },
    final: { latex: `\\bigl[${latex}\\bigr]_{t = ${endTime}}`, text: `(${text}) at the end` },
  }[constraint.kind];
  const row = between(min, quantity, max, typeset);
  if (constraint.kind !== 'always') return row;
  return { latex: `${row.latex} \\quad \\text{for all } t`, text: `${row.text} for all t` };
}

function between(min: Expr | undefined, middle: Maths, max: Expr | undefined, { notation }: Typesetter): Maths {
  const side = (bound?: Expr): Maths[] =>
    bound ? [{ latex: printLatex(bound, notation.nameOf), text: printText(bound) }] : [];
  const isEquality = min === max;
  const chain = [...(isEquality ? [] : side(min)), middle, ...side(max)];
  return {
    latex: `&${chain.map(({ latex }) => latex).join(isEquality ? ' = ' : ' \\le ')}`,
    text: chain.map(({ text }) => text).join(isEquality ? ' = ' : ' <= '),
  };
}
