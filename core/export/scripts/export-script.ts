/** Writes a script in Python, MATLAB or R: a header, the parameters, the model's functions and the solver. */
import { splitPartialName } from '../../analysis/derivation/partials';
import { numberOfMultiplier } from '../../analysis/derivation/problem';
import { namesOf } from '../../collections';
import { UsageError } from '../../diagnostics/errors';
import { TIME_NAME, type Expr } from '../../expression/expression';
import { compartmentOfAdjoint } from '../../expression/latex-names';
import type { Table } from '../../expression/table';
import { postOrder, symbolsOf } from '../../expression/traverse';
import type { Model, Parameter } from '../../model/model';
import { createScenario, type ScenarioOptions } from '../../model/scenario';
import { isScriptFormat, SCRIPT_FORMATS, type ScriptFormat } from '../formats';
import { provenanceOf } from '../provenance';
import { commentLines, isLong, oneLine, wrapped, type Dialect, type Frame } from './dialect';
import { matlab } from './matlab';
import { CodeNames } from './names';
import { planScript, totalName, type Assignment, type Output, type Plan, type Routine } from './plan';
import { isPi, printCode, printNumber, type Naming } from './print-code';
import { python } from './python';
import { r } from './r';
import { fillTemplate } from './template';

export interface ScriptOptions extends ScenarioOptions {
  to: ScriptFormat;
}

/**
 * A stand-alone script that solves the model's control problem or, without one, runs the model. It holds Episweep's
 * own answer, so writing it takes as long as finding that.
 */
export function exportScript(model: Model, options: ScriptOptions): string {
  if (!isScriptFormat(options.to)) throw new UsageError(`A script's language is one of ${SCRIPT_FORMATS.join(', ')}.`);
  const dialect = { python, matlab, r }[options.to];
  return new ScriptWriter(planScript(createScenario(model, options)), dialect).write(provenanceOf(model, options));
}

class ScriptWriter implements Naming {
  private readonly names: CodeNames;
  private readonly scoped: ReadonlySet<string>;
  /** Statements for the parts of a deep expression, which the next statement needs before it. */
  private parts: string[] = [];
  private partCount = 0;

  constructor(
    private readonly plan: Plan,
    private readonly dialect: Dialect,
  ) {
    const { model } = plan.problem;
    this.scoped = new Set(plan.constants.map(({ name }) => name));
    const own = namesOf(model.compartments, model.controls, model.parameters, model.definitions);
    const ofRoutines = plan.routines.flatMap(({ name, args, outputs }) => [
      name,
      ...args,
      ...outputs.map(({ title }) => title),
    ]);
    this.names = new CodeNames(own, [...dialect.reserved(), ...ofRoutines]);
  }

  /** `provenance` holds the sentences that say what made the script. */
  write(provenance: readonly string[]): string {
    const { dialect, plan } = this;
    const routines = plan.routines.map((routine) => this.routine(routine));
    const model = [this.constants(), ...routines].join(dialect.gap);
    const { controls, constraints } = plan.problem;
    const script = fillTemplate(dialect.template, model, (need) => {
      if (need === 'optimise') return controls.length > 0;
      return need === 'constraints' ? constraints.length > 0 : model.includes(`${need}(`);
    });
    return [...headerOf(plan, dialect, provenance, this.names.renamed), '', script].join('\n');
  }

  nameOf(name: string): string {
    return this.scoped.has(name) ? `${this.dialect.scope}${this.bare(name)}` : this.bare(name);
  }

  tableOf(table: Table): { times: string; values: string } {
    const guessed = [...this.plan.answer.controls].find(([, guess]) => guess === table)?.[0];
    const parameter = this.plan.problem.model.parameters.find((each) => lookedUpBy(each) === table)?.name ?? 'table';
    const owner = guessed === undefined ? this.bare(parameter) : `episweep_${this.bare(guessed)}`;
    const column = (part: string) =>
      `${this.dialect.scope}${this.names.give(`${part}(${guessed ?? parameter})`, `${owner}_${part}`)}`;
    return { times: column('times'), values: column('values') };
  }

  private partFor(code: string): string {
    const name = this.names.give(`part(${++this.partCount})`, `part_${this.partCount}`);
    this.parts = this.statement(name, code);
    return name;
  }

  private bare(name: string): string {
    if (name === TIME_NAME) return name;
    const { constraints } = this.plan.problem;
    const compartment = compartmentOfAdjoint(name);
    const partial = splitPartialName(name);
    const multiplier = numberOfMultiplier(name);
    const total = constraints.find((_, index) => name === totalName(index));
    if (compartment !== undefined) return this.names.give(name, `lambda_${this.bare(compartment)}`);
    if (partial) return this.names.give(name, `d${this.bare(partial.of)}_d${this.bare(partial.by)}`);
    if (multiplier) return this.names.give(name, `nu_${constraints[Number(multiplier) - 1].constraint.name}`);
    return this.names.give(name, total ? `total_${total.constraint.name}` : name);
  }

  private constants(): string {
    const { dialect, plan } = this;
    const { model, controls, constraints } = plan.problem;
    const numbers = (values: readonly number[]) => dialect.vector(values.map((value) => printNumber(value, dialect)));
    const labels = (names: readonly string[]) => dialect.list(names.map((name) => dialect.string(this.bare(name))));
    const setting = (name: string, code: string) => this.statement(`${dialect.scope}${name}`, code);
    const defined = new Set<string>();
    const columns = (table: Table | undefined) => {
      if (!table || table.times.length === 1) return [];
      const { times, values } = this.tableOf(table);
      return [...this.statement(times, numbers(table.times)), ...this.statement(values, numbers(table.values))];
    };
    const holdsAlways = `${numbers(constraints.map(({ constraint }) => Number(constraint.kind === 'always')))} == 1`;
    const timeLabel = dialect.string(oneLine(model.time.unit ? `time (${model.time.unit})` : 'time'));
    return this.framed(dialect.constants, [
      ...plan.constants.flatMap((assignment) => this.assignment(assignment, defined)),
      ...model.parameters.flatMap((parameter) => columns(lookedUpBy(parameter))),
      '',
      ...this.definitions([plan.start, plan.end], defined),
      ...setting('T_START', this.code(plan.start, true)),
      ...setting('T_END', this.code(plan.end, true)),
      ...commentLines(
        'Times at which a rate jumps or bends. They do not follow a change of the parameters above.',
        dialect,
      ),
      ...setting('BREAKPOINTS', numbers(plan.breakpoints)),
      `${dialect.scope}TIME_LABEL ${dialect.assignment} ${timeLabel}${dialect.terminator}`,
      ...setting('STATE_NAMES', labels(model.compartments.map(({ name }) => name))),
      ...(controls.length > 0 ? setting('CONTROL_NAMES', labels(plan.vectors.control)) : []),
      ...(constraints.length > 0 ? setting('HOLDS_ALWAYS', holdsAlways) : []),
      '',
      ...commentLines('J is J_SIGN times the cost that is minimised.', dialect),
      ...setting('J_SIGN', model.objective.maximize ? '-1' : '1'),
      '',
      ...commentLines("Episweep's answer for the values above. Its J is NaN if it did not converge.", dialect),
      ...setting('EPISWEEP_J', printNumber(plan.answer.objective, dialect)),
      ...[...plan.answer.controls.values()].flatMap(columns),
    ]);
  }

  private routine({ name, summary, args, assignments = [], outputs }: Routine): string {
    const returned = outputs.flatMap((output) => ('scalar' in output ? output.scalar : output.vector));
    const used = symbolsOf([...assignments.map(({ expr }) => expr), ...returned]);
    const unpacked = args.flatMap((arg) => {
      const names = arg === 't' ? [] : this.plan.vectors[arg];
      const isUsed = names.map((each) => used.has(each));
      if (!isUsed.includes(true)) return [];
      const codeNames = names.map((each) => this.bare(each));
      return this.dialect.unpack(arg, codeNames, isUsed);
    });
    const defined = new Set<string>();
    const body = [
      ...unpacked,
      ...assignments.flatMap((each) => this.assignment(each, defined)),
      ...this.definitions(returned, defined),
    ];
    const codeOf = (output: Output): string =>
      'scalar' in output ? this.code(output.scalar) : this.dialect.vector(output.vector.map((expr) => this.code(expr)));
    const results = outputs.map((output) => ({ title: output.title, code: codeOf(output) }));
    return this.framed(this.dialect.routine(name, args, summary, results), [...body, ...this.parts.splice(0)]);
  }

  private assignment({ name, label, expr, comment, law }: Assignment, defined: Set<string>): string[] {
    const wanted = label?.((each) => this.bare(each));
    if (wanted) this.names.give(name, wanted);
    const definitions = this.definitions([expr], defined);
    const code = this.code(expr, true);
    const before = [...definitions, ...this.parts.splice(0)];
    const lines = this.statement(this.nameOf(name), code);
    const note = law ? `Zero where the control is ${printCode(law, this.dialect, this)}:` : comment;
    if (!note) return [...before, ...lines];
    const beside = `${lines[0]}  ${this.dialect.commentMark} ${oneLine(note)}`;
    return [
      ...before,
      ...(lines.length > 1 || law || isLong(beside) ? [...commentLines(note, this.dialect), ...lines] : [beside]),
    ];
  }

  /** The definitions that the expressions use and that are not yet written, each after those that it uses. */
  private definitions(exprs: readonly Expr[], defined: Set<string>): string[] {
    return postOrder(exprs, (node) => node.kind === 'named' && defined.has(node.name)).flatMap((node) => {
      if (node.kind !== 'named' || isPi(node) || defined.has(node.name)) return [];
      defined.add(node.name);
      return this.statement(this.bare(node.name), this.code(node.args[0], true));
    });
  }

  private statement(target: string, code: string): string[] {
    const { assignment, terminator, wrapsInBrackets } = this.dialect;
    const needsBrackets = wrapsInBrackets && wrapped(`${target} = ${code}`, this.dialect).length > 1;
    const lines = wrapped(`${target} ${assignment} ${needsBrackets ? `(${code})` : code}${terminator}`, this.dialect);
    return [...this.parts.splice(0), ...lines];
  }

  private code(expr: Expr, isStored = false): string {
    return printCode(expr, this.dialect, this, { isStored, nameOfPart: (part) => this.partFor(part) });
  }

  private framed({ head, inner, tail, depth }: Frame, body: readonly string[]): string {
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
  { problem }: Plan,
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

const lookedUpBy = ({ value: { expr } }: Parameter): Table | undefined =>
  expr.kind === 'table' ? expr.table : undefined;
