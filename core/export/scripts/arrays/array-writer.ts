/** Writes the script of a model with indices: a variable for each array. */
import { cached, distinct, namesOf } from '../../../collections';
import { TIME, TIME_NAME, type Expr } from '../../../expression/expression';
import { compartmentOfAdjoint } from '../../../expression/latex-names';
import type { Table } from '../../../expression/table';
import { isNamed, postOrder } from '../../../expression/traverse';
import { bareName } from '../../../model/arrays';
import { NoTemplate } from '../../../model/written/scope';
import { arrayOf, type Shape } from '../../../model/written/written-model';
import { atSharedTimes } from '../answer';
import type { Dialect } from '../dialect';
import type { Output } from '../plan';
import { printCode } from '../print-code';
import { signatureOf, type Argument } from '../signatures';
import { ScriptWriter } from '../writer';
import { layoutOf } from './array-dialect';
import type { ArrayPlan, ArrayRoutine } from './array-plan';
import { Labels } from './labels';
import { listLines, matrixLines, rowLines, vectorLines } from './literals';
import { placeOf } from './places';
import { namesReadBy, templatesOf, type Quantity } from './quantities';
import { neededFor, scheduled } from './schedule';
import { Statements, type LineSink } from './statements';

const GUESS = signatureOf('episweep_controls');

/** The array that a symbol reads. An adjoint is one of its own. */
function variableKey(node: Expr): string {
  const name = arrayOf(node) ?? (node.kind === 'named' ? node.name : '');
  if (node.kind !== 'symbol' || !node.element || compartmentOfAdjoint(node.name) === undefined) return name;
  return `adjoint(${name})`;
}

export class ArrayWriter extends ScriptWriter implements LineSink {
  protected readonly hasArrays = true;
  private readonly statements: Statements;
  private readonly elementwise: Dialect;
  private readonly positions = new Set<string>();
  private readonly tables = new Map<string, { times: string; values: string; lines: string[] }>();
  /** What the function that is being written has or works out, and the quantity that is being written. */
  private known = new Set<string>();
  private owner = '';
  private lines: string[] = [];
  private partCount = 0;

  constructor(
    private readonly plan: ArrayPlan,
    dialect: Dialect,
  ) {
    const { model } = plan.problem;
    const entries = namesOf(model.compartments, model.controls, model.parameters, model.definitions);
    const own = distinct(entries.map((name) => bareName(model, name)));
    super(plan, dialect, own, [...plan.routines, { ...GUESS, outputs: [] }], dialect.arrays.reserved.split(' '));
    this.elementwise = { ...dialect, ...dialect.arrays.elementwise };
    this.statements = new Statements(plan.arrays, dialect, this);
  }

  protected sections(): string[] {
    const routines = this.plan.routines.map((routine) => this.routine(routine));
    return [this.constants(), ...routines, ...(this.plan.controls.length > 0 ? [this.guess()] : [])];
  }

  variableOf(node: Expr): string | undefined {
    const name = variableKey(node);
    if (this.plan.constants.has(name)) return `${this.dialect.scope}${this.bare(name)}`;
    if (this.known.has(name)) return this.bare(name);
    const inputs = [...this.contentsOf('state'), ...this.contentsOf('control')].map(([key]) => key);
    if (![TIME_NAME, 'pi', ...inputs].includes(name)) throw new NoTemplate(name);
    return undefined;
  }

  positionsOf(index: string): string {
    this.positions.add(index);
    return `${this.dialect.scope}${this.names.give(index, index)}`;
  }

  loopVariable(): string {
    return this.names.give('loop()', 'at');
  }

  newPart(): string {
    return this.names.give(`part(${++this.partCount})`, `part_${this.partCount}`);
  }

  print(expr: Expr, isStored = false): string {
    const nameOfPart = (code: string) => {
      const name = this.newPart();
      this.emit(name, code);
      return name;
    };
    const naming = {
      nameOf: (code: string) => code,
      tableOf: (table: Table) =>
        this.columns(JSON.stringify(table), table.times, (target) => vectorLines(target, table.values, this.dialect)),
    };
    return printCode(expr, this.elementwise, naming, { isStored, nameOfPart });
  }

  emit(target: string, code: string, operator?: string): void {
    // A line does not break inside a subscript.
    const tied = code.replace(/(?<=:|None), |, (?=:|None|axis=)/g, ',\0');
    for (const line of this.statement(target.replaceAll(' ', '\0'), tied, operator))
      this.lines.push(line.replaceAll('\0', ' '));
  }

  emitValues(shape: Shape, cells: readonly string[]): void {
    const { arrays } = this.plan;
    const target = this.variableOf(shape.symbol) ?? shape.name;
    const labelOf = (nth: number) => arrays.labelsOf(shape, nth).slice(0, -1).join(', ');
    const lines =
      shape.indices.length === 1
        ? listLines(target, (items) => this.dialect.vector(items), cells, this.dialect)
        : matrixLines(target, arrays.sizesOf(shape), cells, labelOf, this.dialect);
    for (const line of lines) this.lines.push(line);
  }

  collected(work: () => void): string[] {
    this.partCount = 0;
    work();
    return this.lines.splice(0);
  }

  private bare(name: string): string {
    if (name === TIME_NAME) return name;
    const label = this.plan.arrays.labels.get(name);
    const state = label ? undefined : compartmentOfAdjoint(name);
    if (state !== undefined) return this.names.give(name, `lambda_${this.bare(state)}`);
    return this.names.give(name, label?.((each) => this.bare(each)) ?? name);
  }

  /** Names the columns of a table of the quantity at hand. `linesOf` writes its values, with the parameters. */
  private columns(key: string, times: readonly number[], linesOf: (values: string) => string[]) {
    return cached(this.tables, `${this.owner} ${key}`, () => {
      const [x, y] = ['times', 'values'].map(
        (part) =>
          `${this.dialect.scope}${this.names.give(`${part}(${this.tables.size})`, `${this.bare(this.owner)}_${part}`)}`,
      );
      return { times: x, values: y, lines: [...vectorLines(x, times, this.dialect), ...linesOf(y)] };
    });
  }

  private seriesLines(shape: Shape, series: readonly Table[]): string[] {
    const { dialect } = this;
    const sizes = this.plan.arrays.sizesOf(shape);
    const order = layoutOf(sizes, dialect.arrays);
    const [rows, labels] = [order.map((nth) => series[nth].values), order.map((nth) => shape.elements[nth])];
    const { times, values } = this.columns('rows', series[0].times, (target) =>
      rowLines(target, rows, labels, this.dialect),
    );
    const now = this.statements.code(TIME);
    const at = series[0].interpolation === 'step' ? dialect.lookup('step', now, times, times) : now;
    const code = `rows_lookup(${at}, ${times}, ${values})`;
    return this.statement(this.bare(shape.name), sizes.length > 1 ? dialect.arrays.reshaped(code, sizes) : code);
  }

  /** The lines that work out the quantities, given those `known`. */
  private worked(quantities: readonly Quantity[], known: readonly string[]): string[] {
    this.known = new Set([...known, ...quantities.map(({ shape }) => shape.name)]);
    return scheduled(this.plan.arrays, quantities).flatMap((step) => {
      this.owner = ('steps' in step ? step.quantities[0] : step).shape.name;
      if ('steps' in step) return this.statements.ofRecursion(step);
      const { shape, comment, law, series } = step;
      if (series) return this.noted(this.seriesLines(shape, series), comment);
      const roots = distinct(this.plan.problem.model.indices.map(({ root }) => root));
      const isValues = this.plan.constants.has(shape.name) && shape.indices.length > (roots.length > 1 ? 0 : 1);
      const note = [isValues && `by ${shape.indices.join(', ')}`, comment].filter(Boolean).join(': ');
      return [...(law ? this.lawLines(law) : []), ...this.noted(this.statements.ofQuantity(step), note)];
    });
  }

  private lawLines(law: Quantity): string[] {
    const lines = this.statements.ofQuantity(law).map((line) => `  ${line}`);
    return ['Zero where:', ...lines].map((line) => `${this.dialect.commentMark} ${line}`);
  }

  private constants(): string {
    const { dialect, plan } = this;
    const { arrays, constants, definitions, start, end } = plan;
    const names = [...constants.keys(), ...namesReadBy([start, end])];
    const values = this.worked(neededFor(names, new Map([...constants, ...definitions])), []);
    const times = this.collected(() => {
      this.emit(`${dialect.scope}T_START`, this.statements.code(start));
      this.emit(`${dialect.scope}T_END`, this.statements.code(end));
    });
    const holdsAlways = plan.constraints.flatMap(({ multiplier, kinds }) =>
      layoutOf(arrays.sizesOf(multiplier), dialect.arrays).map((nth) => kinds[nth] === 'always'),
    );
    const labels = new Labels(plan, dialect, this.names);
    const positions = [...this.positions].flatMap((index) => {
      const code = dialect.arrays.positions(arrays.written.scope.range(index).length);
      return this.noted(this.statement(this.positionsOf(index), code), 'positions, from 1');
    });
    return this.framed(dialect.constants, [
      ...labels.ofIndices(),
      ...positions,
      '',
      ...[...this.tables.values()].flatMap(({ lines }) => lines),
      ...values,
      '',
      ...times,
      ...this.settings(labels.captions(), holdsAlways),
    ]);
  }

  /** The arrays in a vector that the solver passes, each under the key of its variable. */
  private contentsOf(vector: Argument): (readonly [string, Shape])[] {
    const { states, controls, constraints } = this.plan;
    if (vector === 'adjoint') return states.map((shape) => [`adjoint(${shape.name})`, shape]);
    const shapes = {
      t: [],
      past: [],
      state: states,
      control: controls.map(({ slots }) => slots),
      multiplier: constraints.map(({ multiplier }) => multiplier),
    }[vector];
    return shapes.map((shape) => [shape.name, shape]);
  }

  private unpacked(vector: Argument, used: ReadonlySet<string>): string[] {
    const { arrays } = this.dialect;
    let end = 0;
    return this.contentsOf(vector).flatMap(([name, shape]) => {
      const positions = shape.elements.map(() => end++);
      if (!used.has(name)) return [];
      const sizes = this.plan.arrays.sizesOf(shape);
      const { read } = placeOf(
        vector,
        [Infinity],
        [{ positions, axis: positions.length > 1 ? name : undefined }],
        arrays,
      );
      const whole = sizes.length > 1 ? arrays.reshaped(read, sizes) : read;
      return this.statement(
        this.bare(name),
        sizes.length > 0 && positions.length === 1 ? arrays.filled(read, sizes) : whole,
      );
    });
  }

  private routine({ name, summary, args, own, outputs }: ArrayRoutine): string {
    const returned = outputs.flatMap((output) => ('scalar' in output ? output.scalar : output.vector));
    const available = new Map([...this.plan.definitions, ...own.map((each) => [each.shape.name, each] as const)]);
    const quantities = neededFor(namesReadBy(returned), available);
    const used = new Set(postOrder(quantities.flatMap(templatesOf), isNamed).map(variableKey));
    const given = args.flatMap((arg) => this.contentsOf(arg).map(([key]) => key));
    const body = [
      ...args.flatMap((arg) => this.unpacked(arg, used)),
      ...this.worked(quantities, [TIME_NAME, ...given]),
    ];
    const results = outputs.map((output) => ({ title: output.title, code: this.result(output) }));
    return this.framed(this.dialect.routine(name, args, summary, results), body);
  }

  private result(output: Output): string {
    if ('scalar' in output) return this.statements.code(output.scalar);
    const { arrays } = this.dialect;
    const ranks = output.vector.map((item) =>
      item.kind === 'symbol' ? (item.element?.subscripts.filter((each) => 'index' in each).length ?? 0) : 0,
    );
    const items = output.vector.map((item, k) => {
      const code = ranks[k] === 0 ? this.statements.code(item) : (this.variableOf(item) ?? '');
      return ranks[k] > 1 ? arrays.flattened(code) : code;
    });
    return items.length === 1 && ranks[0] > 0 ? items[0] : arrays.joined(items, ranks.includes(0));
  }

  private guess(): string {
    const { dialect, plan } = this;
    const elements = plan.controls.flatMap(({ shape, slots, members }) =>
      layoutOf(plan.arrays.sizesOf(slots), dialect.arrays).map((k) => shape.elements[members[k]]),
    );
    const tables = elements.flatMap((element) => plan.answer.controls.get(element) ?? []);
    const { times, rows } = atSharedTimes(tables, plan.scenario.start, plan.scenario.end);
    const frame = dialect.routine(GUESS.name, GUESS.args, GUESS.summary, [
      { title: 'control', code: 'rows_lookup(t, times, levels)' },
    ]);
    return this.framed(frame, [
      ...vectorLines('times', times, this.dialect),
      ...rowLines('levels', rows, elements, this.dialect),
    ]);
  }
}
