/** What every script has: a header, the parameters and settings, the model's functions and the solver. */
import { commentLines, isLong, oneLine, wrapped, type Dialect, type Frame } from './dialect';
import { CodeNames } from './names';
import type { Task } from './plan';
import { printNumber } from './print-code';
import type { Signature } from './signatures';
import { fillTemplate, withoutParts } from './template';

export abstract class ScriptWriter {
  protected readonly names: CodeNames;
  protected abstract readonly hasArrays: boolean;

  /** `own` are the model's names. They keep their spelling unless the language or the functions need it. */
  constructor(
    private readonly task: Task,
    protected readonly dialect: Dialect,
    own: readonly string[],
    routines: readonly (Signature & { outputs: readonly { title: string }[] })[],
    reserved: readonly string[] = [],
  ) {
    const ofRoutines = routines.flatMap(({ name, args, outputs }) => [
      name,
      ...args,
      ...outputs.map(({ title }) => title),
    ]);
    const solver = withoutParts(dialect.template, (need) => this.has(need));
    this.names = new CodeNames(own, [...dialect.reserved(solver), ...reserved, ...ofRoutines]);
  }

  private has(need: string): boolean {
    return (need === 'events' || need === 'delays') && this.task.problem.model[need].length > 0;
  }

  /** The parameters, and then each function. */
  protected abstract sections(): string[];

  /** `provenance` holds the sentences that say what made the script. */
  write(provenance: readonly string[]): string {
    const { dialect, task } = this;
    const model = this.sections().join(dialect.gap);
    const { controls, constraints } = task.problem;
    const script = fillTemplate(dialect.template, model, (need) => {
      if (need === 'optimise') return controls.length > 0;
      if (need === 'events' || need === 'delays') return this.has(need);
      if (need === 'arrays') return this.hasArrays;
      return need === 'constraints' ? constraints.length > 0 : model.includes(`${need}(`);
    });
    return [...headerOf(task, dialect, provenance, this.names.renamed), '', script].join('\n');
  }

  protected numbers(values: readonly number[]): string {
    return this.dialect.vector(values.map((value) => printNumber(value, this.dialect)));
  }

  protected setting(name: string, code: string): string[] {
    return this.statement(`${this.dialect.scope}${name}`, code);
  }

  /** What the solver needs to know besides the times of the run. `captions` are the lines that name its plots. */
  protected settings(captions: readonly string[], holdsAlways: readonly boolean[]): string[] {
    const { dialect } = this;
    const { problem, breakpoints, answer } = this.task;
    const { time, objective } = problem.model;
    const timeLabel = dialect.string(oneLine(time.unit ? `time (${time.unit})` : 'time'));
    return [
      ...commentLines(
        'Times at which a rate jumps or bends. They do not follow a change of the parameters above.',
        dialect,
      ),
      ...this.setting('BREAKPOINTS', this.numbers(breakpoints)),
      `${dialect.scope}TIME_LABEL ${dialect.assignment} ${timeLabel}${dialect.terminator}`,
      ...captions,
      ...(holdsAlways.length > 0 ? this.setting('HOLDS_ALWAYS', `${this.numbers(holdsAlways.map(Number))} == 1`) : []),
      '',
      ...commentLines('J is J_SIGN times the cost that is minimised.', dialect),
      ...this.setting('J_SIGN', objective.maximize ? '-1' : '1'),
      '',
      ...commentLines("Episweep's answer for the values above. Its J is NaN if it did not converge.", dialect),
      ...this.setting('EPISWEEP_J', printNumber(answer.objective, dialect)),
    ];
  }

  protected statement(target: string, code: string, operator = this.dialect.assignment): string[] {
    const { terminator, wrapsInBrackets } = this.dialect;
    const needsBrackets = wrapsInBrackets && wrapped(`${target} ${operator} ${code}`, this.dialect).length > 1;
    return wrapped(`${target} ${operator} ${needsBrackets ? `(${code})` : code}${terminator}`, this.dialect);
  }

  /** With a comment beside them, or above where that has no room. */
  protected noted(lines: readonly string[], note: string | undefined): string[] {
    if (!note) return [...lines];
    const beside = `${lines[0]}  ${this.dialect.commentMark} ${oneLine(note)}`;
    return lines.length > 1 || isLong(beside) ? [...commentLines(note, this.dialect), ...lines] : [beside];
  }

  protected framed({ head, inner, tail, depth }: Frame, body: readonly string[]): string {
    const lines = [...body, ...inner.flatMap((statement) => wrapped(statement, this.dialect))];
    return [...head, ...lines.map((line) => line && `${this.dialect.indent.repeat(depth)}${line}`), ...tail].join('\n');
  }
}

const METHOD = `Each control is constant on each step of a grid. The state is integrated forward and the adjoints
backward by the classical Runge-Kutta method, which gives the exact gradient of J on that grid (Hager, 2000). A
quasi-Newton method follows it within the bounds, from Episweep's controls and from constant ones; unlike a plain
forward-backward sweep it also copes with cheap controls and with bang-bang ones. The steps are halved until J settles,
and an adaptive solver then checks J. The result is a local minimum. If it has not converged, the script ends with an
error that says so.`;

/** The opening comment. The model's own text starts below line 2, where Python looks for an encoding. */
function headerOf(
  { problem }: Task,
  dialect: Dialect,
  provenance: readonly string[],
  renamed: readonly [string, string][],
): string[] {
  const { model, controls, constraints } = problem;
  const omitted = [
    model.fit && 'fit',
    model.claims.length > 0 && 'claims',
    constraints.length < model.constraints.length && 'constraints, since no control is optimised',
  ].filter(Boolean);
  const paragraphs = [
    [
      `${controls.length > 0 ? 'Solves an optimal control problem' : 'Runs a compartmental model'}. ${dialect.requirements}`,
    ],
    [model.name, model.description, model.source && `Source: ${model.source}`],
    [provenance.join(' ')],
    [model.time.calendar && `Dates are written as numbers: t is 0 on ${model.time.calendar.origin}.`],
    [controls.length > 0 && METHOD],
    [
      model.objective.maximize &&
        'The model has "maximize". The costs in this script are those of -J, which it minimises. It prints J itself.',
    ],
    [renamed.length > 0 && `Renamed here: ${renamed.map(([from, to]) => `${from} as ${to}`).join(', ')}.`],
    [omitted.length > 0 && `Not part of this script: the model's ${omitted.join(' and ')}.`],
  ];
  return paragraphs
    .map((parts) => parts.flatMap((part) => (part ? commentLines(part, dialect) : [])))
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index > 0 ? [dialect.commentMark, ...lines] : lines));
}
