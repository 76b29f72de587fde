/** Writes the script of a model without arrays: a variable for each name. */
import { splitPartialName } from '../../analysis/derivation/partials';
import { numberOfMultiplier } from '../../analysis/derivation/problem';
import { namesOf } from '../../collections';
import { TIME_NAME, type Expr } from '../../expression/expression';
import { compartmentOfAdjoint } from '../../expression/latex-names';
import type { Table } from '../../expression/table';
import { postOrder, symbolsOf } from '../../expression/traverse';
import { switchedParameters } from '../../model/events';
import type { Parameter } from '../../model/model';
import { commentLines, oneLine, type Dialect } from './dialect';
import { totalName, type Assignment, type Output, type Plan, type Routine } from './plan';
import { isPi, printCode, type Naming } from './print-code';
import { ScriptWriter } from './writer';

export class FlatWriter extends ScriptWriter implements Naming {
  protected readonly hasArrays = false;
  private readonly scoped: ReadonlySet<string>;
  /** Statements for the parts of a deep expression, which the next statement needs before it. */
  private parts: string[] = [];
  private partCount = 0;

  constructor(
    private readonly plan: Plan,
    dialect: Dialect,
  ) {
    const { compartments, controls, parameters, definitions } = plan.problem.model;
    super(plan, dialect, namesOf(compartments, controls, parameters, definitions), plan.routines);
    this.scoped = new Set(plan.constants.map(({ name }) => name));
  }

  protected sections(): string[] {
    const routines = this.plan.routines.map((routine) => this.routine(routine));
    return [this.constants(), ...routines];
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
    const labels = (names: readonly string[]) => dialect.list(names.map((name) => dialect.string(this.bare(name))));
    const defined = new Set<string>();
    const events = model.events.map(({ name }) => dialect.string(oneLine(name).replaceAll(/[ ,;]+/g, '_')));
    const list = ({ name, values, comment }: NonNullable<Plan['lists']>[number]) => [
      ...(comment ? commentLines(comment, dialect) : []),
      ...this.definitions(values, defined),
      ...this.setting(name, dialect.vector(values.map((value) => this.code(value)))),
    ];
    const columns = (table: Table | undefined) => {
      if (!table || table.times.length === 1) return [];
      const { times, values } = this.tableOf(table);
      return [
        ...this.statement(times, this.numbers(table.times)),
        ...this.statement(values, this.numbers(table.values)),
      ];
    };
    return this.framed(dialect.constants, [
      ...plan.constants.flatMap((assignment) => this.assignment(assignment, defined)),
      ...model.parameters.flatMap((parameter) => columns(lookedUpBy(parameter))),
      '',
      ...this.definitions([plan.start, plan.end], defined),
      ...this.setting('T_START', this.code(plan.start, true)),
      ...this.setting('T_END', this.code(plan.end, true)),
      ...this.settings(
        [
          ...this.setting('STATE_NAMES', labels([...namesOf(model.compartments), ...switchedParameters(model)])),
          ...(events.length > 0 ? this.setting('EVENT_NAMES', dialect.list(events)) : []),
          ...(plan.lists ?? []).flatMap(list),
          ...(controls.length > 0 ? this.setting('CONTROL_NAMES', labels(plan.vectors.control)) : []),
        ],
        constraints.map(({ constraint }) => constraint.kind === 'always'),
      ),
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
    const note = law
      ? commentLines(`Zero where the control is ${printCode(law, this.dialect, this)}:`, this.dialect)
      : [];
    return [...before, ...note, ...this.noted(lines, comment)];
  }

  /** The definitions that the expressions use and that are not yet written, each after those that it uses. */
  private definitions(exprs: readonly Expr[], defined: Set<string>): string[] {
    return postOrder(exprs, (node) => node.kind === 'named' && defined.has(node.name)).flatMap((node) => {
      if (node.kind !== 'named' || isPi(node) || defined.has(node.name)) return [];
      defined.add(node.name);
      return this.statement(this.bare(node.name), this.code(node.args[0], true));
    });
  }

  protected override statement(target: string, code: string): string[] {
    return [...this.parts.splice(0), ...super.statement(target, code)];
  }

  private code(expr: Expr, isStored = false): string {
    return printCode(expr, this.dialect, this, { isStored, nameOfPart: (part) => this.partFor(part) });
  }
}

const lookedUpBy = ({ value: { expr } }: Parameter): Table | undefined =>
  expr.kind === 'table' ? expr.table : undefined;
