/** What the parts of an SBML model share while they are written: the ids, the formulas in force, and the lists. */
import { cached, namesOf } from '../../collections';
import { modelError } from '../../diagnostics/errors';
import { choose, number, operation, symbol, TIME, TIME_NAME, type Expr } from '../../expression/expression';
import { fold, inlineNames, symbolsOf, withArguments } from '../../expression/traverse';
import { switchedConstants } from '../../model/events';
import type { Formula } from '../../model/model';
import { formulasInForce, type Scenario } from '../../model/scenario';
import { policyOf, type Input } from '../../model/values';
import { Ids } from './ids';
import { Inexpressible, MathWriter } from './mathml';
import { element, type Attributes } from './xml';

export type Placed = Pick<Formula, 'expr' | 'range'>;

export class SbmlDocument {
  readonly ids: Ids;
  readonly math: MathWriter;
  readonly parameters: string[] = [];
  readonly initialAssignments: string[] = [];
  readonly rules: string[] = [];
  /** The formulas that `set` and the strategy have left. */
  readonly inForce: readonly Input[];
  /** The constants that events set, and those that follow them. */
  readonly switched: ReadonlySet<string>;
  /** The first value of t. */
  readonly start: Expr;
  /** SBML's time starts at 0. Where t does not, this id stands for it. */
  readonly clock?: string;
  /** By name, the id that is its history before the start, and its value from then on. */
  readonly pasts = new Map<string, string>();
  private readonly controls: readonly string[];
  private readonly histories: ReadonlyMap<string, Formula>;
  private readonly formulas: ReadonlyMap<string, Formula>;

  constructor(readonly scenario: Scenario) {
    const { model, system, strategy, overrides, byStrategy } = scenario;
    this.ids = new Ids(namesOf(model.compartments, model.parameters, model.controls, model.definitions));
    // In a strategy's formula, a definition has its value from before the strategy.
    this.inForce = formulasInForce(scenario).map((input) => {
      const { name, formula } = input;
      return byStrategy.includes(input)
        ? { name, formula: { ...formula, expr: inlineNames([formula.expr])[0] } }
        : input;
    });
    this.formulas = new Map(this.inForce.map(({ name, formula }) => [name, formula]));
    this.controls = namesOf(model.controls);
    this.switched = new Set(switchedConstants(system));
    const { expr: start } = this.formulaOf(TIME_NAME);
    // The start does not move with what events set.
    this.start = [...symbolsOf([start])].some((name) => this.switched.has(name)) ? number(scenario.start) : start;
    const startsAtZero = this.start.kind === 'number' && this.start.value === 0;
    this.clock = startsAtZero ? undefined : this.ids.fresh('model_time');
    this.math = new MathWriter(this.ids, this.clock);
    const moved = model.controls.filter(
      (control) => overrides.has(control.name) || policyOf(control, strategy) !== control.baseline,
    );
    this.histories = new Map([
      ...model.compartments.flatMap(({ name, history }) => (history ? [[name, history] as const] : [])),
      ...moved.map(({ name, baseline }) => [name, baseline] as const),
    ]);
  }

  /** That of a parameter, an initial value or a control. One that was set is a number. */
  formulaOf(name: string): Pick<Formula, 'expr' | 'range' | 'dependence'> {
    const { model, valueOf } = this.scenario;
    return this.formulas.get(name) ?? { expr: number(valueOf(name)), range: model.range, dependence: 'constant' };
  }

  /** A `math` element. */
  write({ expr, range }: Placed, as: 'number' | 'condition' = 'number'): string {
    const { model, system } = this.scenario;
    // A varying parameter that is set must not be written out as its formula.
    const [pinned] = system.specialise([expr], this.controls);
    try {
      return this.math[as](model.delays.length > 0 ? this.withHistories(pinned) : pinned);
    } catch (error) {
      throw error instanceof Inexpressible ? modelError(model, range, error.problem) : error;
    }
  }

  /** Gives an id its value: by a rule if it `varies`, else at the start. Returns the value if that is just a number. */
  assign(id: string, value: Placed, varies: boolean): number | undefined {
    if (!varies && value.expr.kind === 'number') return value.expr.value;
    const math = this.write(value);
    if (varies) this.rules.push(element('assignmentRule', { variable: id }, [math]));
    else this.initialAssignments.push(element('initialAssignment', { symbol: id }, [math]));
    return undefined;
  }

  addParameter(attributes: Attributes, ...children: string[]): void {
    this.parameters.push(element('parameter', attributes, children));
  }

  /** In SBML a variable has no history of its own, but a rule holds before the start too. */
  private withHistories(expr: Expr): Expr {
    const pastOf = (name: string): Expr | undefined => {
      const history = this.histories.get(name);
      return history && symbol(cached(this.pasts, name, () => this.addPast(name, history)));
    };
    const inner = (node: Expr, args: Expr[]): Expr =>
      node.kind === 'delay' ? operation('delay', replaced(args[0], pastOf), args[1]) : withArguments(node, args);
    return fold([expr], inner)[0];
  }

  private addPast(name: string, { expr, range }: Formula): string {
    const id = this.ids.fresh(`${this.ids.of(name)}_with_history`);
    const isBefore = operation('<', TIME, this.start);
    this.assign(id, { expr: choose(isBefore, expr, symbol(name)), range }, true);
    this.addParameter({ id, constant: false });
    return id;
  }
}

/** With other symbols. A definition that so changes its meaning is written out. */
export const replaced = (expr: Expr, replacementOf: (name: string) => Expr | undefined): Expr =>
  fold<Expr>([expr], (node, args) => {
    if (node.kind === 'symbol') return replacementOf(node.name) ?? node;
    return node.kind === 'named' && args[0] !== node.args[0] ? args[0] : withArguments(node, args);
  })[0];
