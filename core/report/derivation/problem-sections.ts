/** The model and the control problem, as the author wrote them. */
import { namesUsedBy, splitDerivedName, type Problem } from '../../analysis/derivation/problem';
import {
  DIGITS,
  followersOfChosen,
  type Statement,
  type StatedConstraint,
  type StatedControl,
} from '../../analysis/derivation/statement';
import { namesOf } from '../../collections';
import { splitElement } from '../../expression/latex-names';
import { PEAK_LEVEL } from '../../control/problem/formulation';
import { isZero, operation, type Expr } from '../../expression/expression';
import { latexNumber, printLatex } from '../../expression/print-latex';
import { printText } from '../../expression/print-text';
import { symbolsOf } from '../../expression/traverse';
import { isOpenBound } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { END_KEY } from '../../model/values';
import { formatNumber } from '../../text/format-number';
import { listInWords } from '../../text/list';
import type { Block, Maths, Section } from '../block';
import { inlineList, paragraph, prose } from '../builders';
import { initialTables, limitTables } from '../tables/inputs';
import { levelsOf, subjectsOf } from './names';
import { brokenLatex, widthOf } from './line-breaks';
import { equationOf, equationsOf, inPairs, whereBlocks, type Typesetter } from './typesetter';

/** The equations, and the definitions that they use. */
export function systemBlocks({ equations, definitions, tabulated }: Statement, typeset: Typesetter): Block[] {
  const rows = typeset.rows(equations, (name) => typeset.rate(name));
  return [
    ...equationsOf('system', rows),
    ...whereBlocks('definitions', definitions, typeset),
    ...(tabulated.length > 0 ? [paragraph(`The model's tables give ${listInWords(tabulated)} over time.`)] : []),
  ];
}

export function initialBlocks({ initial }: Statement, scenario: Scenario, typeset: Typesetter): Block[] {
  const { start } = scenario;
  const rows = typeset.rows(initial, (name) => ({
    latex: `${typeset.nameOf(name)}(${latexNumber(start)})`,
    text: `${name}(${start})`,
  }));
  const stated = new Set(initial.map(({ name }) => splitElement(name)[0]));
  const tables = typeset.scope ? initialTables(scenario, (name) => !stated.has(name)) : [];
  const isShort = initial.every(
    ({ where, body }) => !typeset.scope || (!where?.length && widthOf(body) < typeset.room / 3),
  );
  return [
    paragraph(rows.length > 0 ? 'The initial state is' : 'The initial state is given by group.'),
    ...equationsOf('initial-state', isShort ? inPairs(rows) : rows),
    ...tables,
  ];
}

export function objectiveSection(
  statement: Statement,
  problem: Problem,
  scenario: Scenario,
  typeset: Typesetter,
): Section {
  const { model } = problem;
  const { controls, constraints } = statement;
  const { peak, maximize } = model.objective;
  const names = [...problem.controls.map(({ control }) => control.name), ...problem.chosen];
  const time = formatNumber(scenario.end, DIGITS);
  const last = followersOfChosen(problem, scenario).includes(END_KEY) ? model.time.end.expr : undefined;
  const end = {
    latex: `${typeset.notation.endTime} = ${last ? printLatex(last, typeset.nameOf) : latexNumber(Number(time))}`,
    text: last ? printText(last) : time,
  };
  const chosen = inlineList(subjectsOf(model, names));
  const blocks: Block[] = [
    prose`Up to the final time ${end}${model.time.unit ? ` (${model.time.unit})` : ''}, ${names.length > 0 ? ['choose ', ...chosen, maximize ? ' to maximise' : ' to minimise'] : maximize ? 'the objective is' : 'the cost is'}`,
    equationOf('objective', objectiveRows(statement, problem, scenario, typeset)),
  ];
  const limits = [
    ...controls.flatMap((control) => controlRows(control, typeset).map((row) => typeset.ranged(row, control))),
    ...statement.chosen.map((each) =>
      typeset.ranged(between(each.min, typeset.name(each.name), each.max, typeset), each),
    ),
    ...constraints.map((constraint) => typeset.ranged(constraintRow(constraint, scenario, typeset), constraint)),
  ];
  if (limits.length > 0) blocks.push(paragraph('subject to the model and'), ...equationsOf('limits', limits));
  const sides = [...controls, ...statement.chosen, ...constraints].flatMap(({ min, max }) => [min, max]);
  const paces = controls.flatMap(({ hold, maxRate }) => [hold, maxRate]);
  const varying = [...symbolsOf([...sides, ...paces].filter((each) => each !== undefined))];
  blocks.push(
    ...limitTables(
      scenario,
      varying.flatMap((name) => splitDerivedName(name) ?? []),
    ),
  );
  if (peak)
    blocks.push(
      prose`The constant ${typeset.name(PEAK_LEVEL)} is chosen too. At the optimum it is the greatest value of the quantity that it bounds.`,
    );
  const followingPolicies = namesOf(namesUsedBy([...problem.derivatives, problem.running]));
  const held = model.controls.filter(({ name }) => !names.includes(name) && !followingPolicies.includes(name));
  if (held.length > 0) {
    const levels = levelsOf(scenario, namesOf(held)).map(({ text }) => text);
    blocks.push(paragraph(`Held constant: ${listInWords(levels)}.`));
  }
  return { kind: 'section', id: 'problem', title: 'Control problem', blocks };
}

/** Its bounds, its steps and the limit on its rate. */
function controlRows({ name, min, max, hold, maxRate }: StatedControl, typeset: Typesetter): Maths[] {
  const u = typeset.name(name);
  const [low, high] = [min, max].map((bound) => (isOpenBound(bound) ? undefined : bound));
  const rows = [
    low || high
      ? between(low, u, high, typeset)
      : { latex: `&${u.latex} \\in \\mathbb{R}`, text: `${name} has no bounds` },
  ];
  if (hold) {
    const { latex, text } = typeset.of(hold);
    rows.push({
      latex: `&${u.latex} \\text{ constant on steps of length } ${latex}`,
      text: `${name} constant on steps of length ${text}`,
    });
  }
  if (maxRate && hold) {
    const { latex, text } = typeset.of(operation('*', maxRate, hold));
    rows.push({
      latex: `&\\lvert\\Delta ${u.latex}\\rvert \\le ${latex} \\quad \\text{between steps}`,
      text: `|change of ${name}| <= ${text} between steps`,
    });
  } else if (maxRate) {
    const { latex, text } = typeset.rate(name);
    rows.push(
      between(undefined, { latex: `\\left\\lvert ${latex}\\right\\rvert`, text: `|${text}|` }, maxRate, typeset),
    );
  }
  return rows;
}

function objectiveRows(
  { running, terminal }: Statement,
  problem: Problem,
  scenario: Scenario,
  typeset: Typesetter,
): Maths[] {
  const { model } = problem;
  const { start, end } = scenario;
  const isEndFree = followersOfChosen(problem, scenario).includes(END_KEY);
  const { objective, endTime } = typeset.notation;
  const parts: Maths[] = [];
  if (!isZero(running) || (isZero(terminal) && !model.objective.peak)) {
    const isSum = running.kind === '+' || running.kind === '-';
    const [open, close] = isSum ? ['\\Bigl(', '\\Bigr)'] : ['', ''];
    const around = { open: `\\int_{${latexNumber(start)}}^{${endTime}} ${open}`, close: `${close}\\,dt`, width: 4 };
    parts.push({
      latex: brokenLatex(typeset.shown(running), typeset, around),
      text: `integral from ${start} to ${isEndFree ? 'the end' : end} of ${printText(running)}`,
    });
  }
  if (!isZero(terminal)) {
    const around = { open: '\\Bigl[', close: `\\Bigr]_{t = ${endTime}}`, width: 4 };
    parts.push({
      latex: brokenLatex(typeset.shown(terminal), typeset, around),
      text: `(${printText(terminal)}) at the end`,
    });
  }
  if (model.objective.peak) parts.push(typeset.name(PEAK_LEVEL));
  const latex = parts.map((part) => part.latex).join(' \\\\\n  &\\quad {}+ ');
  return [{ latex: `${objective} &= ${latex}`, text: `J = ${parts.map(({ text }) => text).join(', plus ')}` }];
}

function constraintRow({ kind, value, min, max }: StatedConstraint, { start }: Scenario, typeset: Typesetter): Maths {
  const { endTime } = typeset.notation;
  const { latex, text } = typeset.of(value);
  const grouped = value.kind === '+' || value.kind === '-' ? `\\left(${latex}\\right)` : latex;
  const quantity = {
    always: { latex, text },
    integral: { latex: `\\int_{${latexNumber(start)}}^{${endTime}} ${grouped}\\,dt`, text: `integral of (${text})` },
    final: { latex: `\\bigl[${latex}\\bigr]_{t = ${endTime}}`, text: `(${text}) at the end` },
  }[kind];
  const row = between(min, quantity, max, typeset);
  if (kind !== 'always') return row;
  return { latex: `${row.latex} \\quad \\text{for all } t`, text: `${row.text} for all t` };
}

function between(min: Expr | undefined, middle: Maths, max: Expr | undefined, typeset: Typesetter): Maths {
  const side = (bound?: Expr): Maths[] => (bound ? [typeset.of(bound)] : []);
  const isEquality = min === max;
  const chain = [...(isEquality ? [] : side(min)), middle, ...side(max)];
  return {
    latex: `&${chain.map(({ latex }) => latex).join(isEquality ? ' = ' : ' \\le ')}`,
    text: chain.map(({ text }) => text).join(isEquality ? ' = ' : ' <= '),
  };
}
