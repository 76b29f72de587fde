/** Writes a script in Python, MATLAB or R: a header, the parameters, the model's functions and the solver. */
import { splitPartialName } from '../../analysis/derivation/partials';
import { numberOfMultiplier } from '../../analysis/derivation/problem';
import { compartmentOfAdjoint, TIME_NAME, type Expr } from '../../expression/expression';
import type { Table } from '../../expression/table';
import { postOrder, symbolsOf } from '../../expression/traverse';
import { CodeNames } from './code-names';
import type { Dialect, Frame, Needs } from './dialect';
import { commentLines, isLong, oneLine, wrapped } from './layout';
import type { Plan } from './plan';
import { isPi, printCode, printNumber, type Naming } from './print-code';
import { totalName, type Assignment, type Routine } from './routines';

/** `provenance` holds the sentences that say what made the script. */
export function writeScript(plan: Plan, dialect: Dialect, provenance: readonly string[]): string {
  return new ScriptWriter(plan, dialect).write(provenance);
}

class ScriptWriter implements Naming {
  private readonly needs: Needs;
  private readonly solver: string;
  private readonly names: CodeNames;
  private readonly scoped: ReadonlySet<string>;

  constructor(
    private readonly plan: Plan,
    private readonly dialect: Dialect,
  ) {
    const { model, controls, constraints } = plan.problem;
    this.needs = { optimise: controls.length > 0, constraints: constraints.length > 0 };
    this.solver = dialect.solver(this.needs);
    this.scoped = new Set(plan.constants.map(({ name }) => name));
    const own = [model.compartments, model.controls, model.parameters, model.definitions]
      .flat()
      .map(({ name }) => name);
    const ofRoutines = plan.routines.flatMap(({ name, args, outputs }) => [
      name,
      ...args,
      ...outputs.map(({ title }) => title),
    ]);
    this.names = new CodeNames(own, [
      ...dialect.reserved,
      ...ofRoutines,
      ...Object.keys(dialect.helpers),
      ...globalNamesIn(this.solver),
    ]);
  }

  write(provenance: readonly string[]): string {
    const { dialect, plan } = this;
    const routines = plan.routines.map((routine) => this.routine(routine));
    const model = [this.constants(), ...routines].join(dialect.gap);
    // They come first, since a parameter's value may call one.
    const helpers = Object.entries(dialect.helpers).flatMap(([name, code]) => (model.includes(`${name}(`) ? code : []));
    const opening = [...headerOf(plan, dialect, provenance, this.names.renamed), '', dialect.preamble(this.needs)]
      .join('\n')
      .trimEnd();
    return `${opening}\n\n${[...helpers, model, this.solver].join(dialect.gap)}\n`;
  }

  nameOf(name: string): string {
    return this.scoped.has(name) ? `${this.dialect.scope}${this.bare(name)}` : this.bare(name);
  }

  tableOf(table: Table): { times: string; values: string } {
    const owner = this.plan.problem.model.parameters.find((parameter) => parameter.table === table)?.name ?? 'table';
    const column = (part: string) =>
      `${this.dialect.scope}${this.names.give(`${part}(${owner})`, `${this.bare(owner)}_${part}`)}`;
    return { times: column('times'), values: column('values') };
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
    const { model, constraints } = plan.problem;
    const numbers = (values: readonly number[]) => dialect.vector(values.map((value) => printNumber(value, dialect)));
    const labels = (names: readonly string[]) => dialect.list(names.map((name) => dialect.string(this.bare(name))));
    const setting = (name: string, code: string) => this.statement(`${dialect.scope}${name}`, code);
    const defined = new Set<string>();
    const tables = model.parameters.flatMap(({ table }) => {
      if (!table || table.times.length === 1) return [];
      const { times, values } = this.tableOf(table);
      return [...this.statement(times, numbers(table.times)), ...this.statement(values, numbers(table.values))];
    });
    const timeLabel = dialect.string(oneLine(model.time.unit ? `time (${model.time.unit})` : 'time'));
    return this.framed(dialect.constants, [
      ...plan.constants.flatMap((assignment) => this.assignment(assignment, defined)),
      ...tables,
      '',
      ...this.definitions([plan.start, plan.end], defined),
      ...setting('T_START', this.code(plan.start)),
      ...setting('T_END', this.code(plan.end)),
      ...commentLines(
        'Times at which a rate jumps or bends. They do not follow a change of the parameters above.',
        dialect,
      ),
      ...setting('BREAKPOINTS', numbers(plan.breakpoints)),
      `${dialect.scope}TIME_LABEL ${dialect.assignment} ${timeLabel}${dialect.terminator}`,
      ...setting('STATE_NAMES', labels(model.compartments.map(({ name }) => name))),
      ...(this.needs.optimise ? setting('CONTROL_NAMES', labels(plan.vectors.control)) : []),
      ...(this.needs.constraints
        ? setting(
            'HOLDS_ALWAYS',
            dialect.vector(constraints.map(({ constraint }) => dialect.boolean(constraint.kind === 'always'))),
          )
        : []),
    ]);
  }

  private routine({ name, summary, args, assignments, outputs }: Routine): string {
    const returned = outputs.flatMap((output) => ('scalar' in output ? output.scalar : output.vector));
    const used = symbolsOf([...assignments.map(({ expr }) => expr), ...returned]);
    const unpacked = args.flatMap((arg) => {
      const names = arg === 't' ? [] : this.plan.vectors[arg];
      const isUsed = names.map((each) => used.has(each));
      return isUsed.includes(true)
        ? this.dialect.unpack(
            arg,
            names.map((each) => this.bare(each)),
            isUsed,
          )
        : [];
    });
    const defined = new Set<string>();
    const body = [
      ...unpacked,
      ...assignments.flatMap((each) => this.assignment(each, defined)),
      ...this.definitions(returned, defined),
    ];
    const results = outputs.map((output) => ({
      title: output.title,
      code:
        'scalar' in output
          ? this.code(output.scalar)
          : this.dialect.vector(output.vector.map((expr) => this.code(expr))),
    }));
    return this.framed(this.dialect.routine(name, args, summary, results), body);
  }

  private assignment({ name, label, expr, comment, law }: Assignment, defined: Set<string>): string[] {
    if (label)
      this.names.give(
        name,
        label((each) => this.bare(each)),
      );
    const before = this.definitions([expr], defined);
    const lines = this.statement(this.nameOf(name), this.code(expr));
    const note = law ? `Zero where the control is ${this.code(law)}:` : comment;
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
      return this.statement(this.bare(node.name), this.code(node.args[0]));
    });
  }

  private statement(target: string, code: string): string[] {
    const { assignment, terminator, wrapsInBrackets } = this.dialect;
    const needsBrackets = wrapsInBrackets && wrapped(`${target} = ${code}`, this.dialect).length > 1;
    return wrapped(`${target} ${assignment} ${needsBrackets ? `(${code})` : code}${terminator}`, this.dialect);
  }

  private code(expr: Expr): string {
    return printCode(expr, this.dialect, this);
  }

  private framed({ head, inner, tail, depth }: Frame, body: readonly string[]): string {
    const lines = [...body, ...inner.flatMap((statement) => wrapped(statement, this.dialect))];
    return [...head, ...lines.map((line) => line && `${this.dialect.indent.repeat(depth)}${line}`), ...tail].join('\n');
  }
}

/** The functions that the solver calls or defines, and its settings, which a parameter of the same name would hide. */
function globalNamesIn(code: string): string[] {
  return Array.from(code.matchAll(/\b[A-Za-z]\w+(?=\(| <- function)|\b[A-Z][A-Z_]{3,}\b/g), ([name]) => name);
}

const METHOD = `Each control is constant on each step of a grid. The state is integrated forward and the adjoints
backward by the classical Runge-Kutta method, which gives the exact gradient of J on that grid (Hager, 2000). A
quasi-Newton method follows it within the bounds, from three first guesses; unlike a plain forward-backward sweep it
also copes with cheap controls and with bang-bang ones. The steps are halved until J settles, and an adaptive solver
then checks J. The result is a local minimum. If it has not converged, the script ends with an error that says so.`;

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
    [renamed.length > 0 && `Renamed here: ${renamed.map(([from, to]) => `${from} as ${to}`).join(', ')}.`],
    [omitted.length > 0 && `Not part of this script: the model's ${omitted.join(' and ')}.`],
  ];
  return paragraphs
    .map((parts) => parts.flatMap((part) => (part ? commentLines(part, dialect) : [])))
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index > 0 ? [dialect.commentMark, ...lines] : lines));
}
