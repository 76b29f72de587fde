/** Writes a script in Python, MATLAB or R: a header, the parameters, the model's functions and the solver. */
import { splitPartialName } from '../../analysis/derivation/partials';
import { numberOfMultiplier } from '../../analysis/derivation/problem';
import { namesOf } from '../../collections';
import { UsageError } from '../../diagnostics/errors';
import { TIME_NAME, type Expr } from '../../expression/expression';
import { compartmentOfAdjoint, greekName } from '../../expression/latex-names';
import type { Table } from '../../expression/table';
import { postOrder, symbolsOf } from '../../expression/traverse';
import type { Model } from '../../model/model';
import { createScenario, type ScenarioOptions } from '../../model/scenario';
import { isScriptFormat, SCRIPT_FORMATS, type ScriptFormat } from '../formats';
import { provenanceOf } from '../provenance';
import { commentLines, isLong, oneLine, wrapped, type Dialect, type Frame, type Needs } from './dialect';
import { matlab } from './matlab';
import { planScript, totalName, type Assignment, type Output, type Plan, type Routine } from './plan';
import { isPi, printCode, printNumber, type Naming } from './print-code';
import { python } from './python';
import { r } from './r';

export interface ScriptOptions extends ScenarioOptions {
  to: ScriptFormat;
}

/** A stand-alone script that solves the model's control problem or, without one, runs the model. */
export function exportScript(model: Model, options: ScriptOptions): string {
  if (!isScriptFormat(options.to)) throw new UsageError(`A script's language is one of ${SCRIPT_FORMATS.join(', ')}.`);
  const dialect = { python, matlab, r }[options.to];
  return new ScriptWriter(planScript(createScenario(model, options)), dialect).write(provenanceOf(options));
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
    const own = namesOf(model.compartments, model.controls, model.parameters, model.definitions);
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

  /** `provenance` holds the sentences that say what made the script. */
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
    const holdsAlways = constraints.map(({ constraint }) => dialect.boolean(constraint.kind === 'always'));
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
      ...(this.needs.constraints ? setting('HOLDS_ALWAYS', dialect.vector(holdsAlways)) : []),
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
    return this.framed(this.dialect.routine(name, args, summary, results), body);
  }

  private assignment({ name, label, expr, comment, law }: Assignment, defined: Set<string>): string[] {
    const wanted = label?.((each) => this.bare(each));
    if (wanted) this.names.give(name, wanted);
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

/** MATLAB allows 63 characters, and a name may still gain a prefix and a suffix. */
const LONGEST_NAME = 48;

/** A name that Python, MATLAB and R all accept, unless it is reserved. */
function asciiName(name: string): string {
  const spelled = name.replace(/[^\w]/gu, (character) => {
    const plain = greekName(character) ?? character.normalize('NFKD').replace(/\p{M}/gu, '');
    if (/^\w*$/.test(plain)) return plain;
    return /\p{L}/u.test(character) ? `u${(character.codePointAt(0) ?? 0).toString(16)}` : '_';
  });
  return (/^[A-Za-z]/.test(spelled) ? spelled : `x${spelled}`).slice(0, LONGEST_NAME);
}

/** What the script calls each name. The user's names keep their spelling wherever the language allows it. */
class CodeNames {
  readonly renamed: [from: string, to: string][] = [];
  private readonly given = new Map<string, string>();
  private readonly taken: Set<string>;

  constructor(own: readonly string[], reserved: Iterable<string>) {
    this.taken = new Set(reserved);
    for (const name of own) if (asciiName(name) === name && !this.taken.has(name)) this.give(name, name);
    for (const name of own) if (!this.given.has(name)) this.renamed.push([name, this.give(name, name)]);
  }

  /** The name that was given before, or else the free one that is nearest to `wanted`. */
  give(name: string, wanted: string): string {
    let code = this.given.get(name);
    if (code !== undefined) return code;
    code = asciiName(wanted);
    for (let attempt = 1; this.taken.has(code); attempt++) code = `${asciiName(wanted)}_${attempt > 1 ? attempt : ''}`;
    this.taken.add(code);
    this.given.set(name, code);
    return code;
  }
}
