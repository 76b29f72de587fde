/** The parameters and functions of a script with arrays, as templates. It is the same plan for every language. */
import { namesOf } from '../../../collections';
import { negate, number, ONE, TIME_NAME, ZERO, type Expr } from '../../../expression/expression';
import type { Formula } from '../../../model/model';
import { defaultFormula } from '../../../model/read/formulas';
import { adjointSymbol } from '../../../model/template';
import { END_KEY } from '../../../model/values';
import { templateOfTerms, termsOf, type IndexedTerm } from '../../../model/written/terms';
import type { Shape } from '../../../model/written/written-model';
import type { Output, Task } from '../plan';
import { signatureOf, type RoutineName, type Signature } from '../signatures';
import { Gradient, weighted } from './gradient';
import { wholly, type Arrays, type Quantity } from './quantities';
import { lookupIn, Variables, type Limit, type Optimised } from './variables';

export interface ArrayRoutine extends Signature {
  /** What it may work out, beside the plan's definitions. */
  readonly own: readonly Quantity[];
  /** In a vector, a shape's symbol stands for all its elements. */
  readonly outputs: readonly Output[];
}

export interface ArrayPlan extends Task {
  readonly arrays: Arrays;
  readonly constants: ReadonlyMap<string, Quantity>;
  /** What varies, and is worked out in each function that needs it. */
  readonly definitions: ReadonlyMap<string, Quantity>;
  readonly start: Expr;
  readonly end: Expr;
  readonly compartments: readonly Shape[];
  /** The compartments, and a running total for each integral constraint. */
  readonly states: readonly Shape[];
  readonly controls: readonly Optimised[];
  readonly constraints: readonly Limit[];
  readonly routines: readonly ArrayRoutine[];
}

export const planArrays = (task: Task): ArrayPlan => new Planner(task).plan();

const symbolsIn = (quantities: readonly Quantity[]): Expr[] => quantities.map(({ shape }) => shape.symbol);

const routine = (name: RoutineName, own: readonly Quantity[], ...outputs: Output[]): ArrayRoutine => ({
  ...signatureOf(name),
  own,
  outputs,
});

class Planner extends Variables {
  plan(): ArrayPlan {
    const { task, arrays, constants, definitions, compartments, states, controls, limits } = this;
    const { model, overrides, valueOf } = task.scenario;
    const time = (name: string, formula: Formula) =>
      overrides.has(name) ? number(valueOf(name)) : arrays.templateOf(formula);
    return {
      ...task,
      ...{ arrays, constants, definitions, compartments, states, controls, constraints: limits },
      start: time(TIME_NAME, model.time.start),
      end: time(END_KEY, model.time.end),
      routines: [
        this.initialState(),
        ...this.forwardRoutines(),
        ...(controls.length > 0 ? this.controlRoutines() : []),
        ...(limits.length > 0 ? this.constraintRoutines() : []),
      ],
    };
  }

  private derived(prefix: string, of: Shape): Shape {
    return this.arrays.declare(`${prefix}:${of.name}.`, of, (nameOf) => `${prefix}${nameOf(of.name)}`);
  }

  private initialState(): ArrayRoutine {
    const { model } = this.task.problem;
    const initial = this.unlessSet(lookupIn(model.compartments)((compartment) => compartment.initial));
    const notes = new Map(model.compartments.map(({ name, description }) => [name, description]));
    const own = this.states.map((shape) =>
      this.compartments.includes(shape)
        ? { shape, pieces: this.arrays.piecesOf(shape, initial), comment: notes.get(shape.elements[0]) }
        : wholly(shape, ZERO),
    );
    return routine('initial_state', own, { title: 'state', vector: symbolsIn(own) });
  }

  /** The terms of the objective's formula, with the sign that they have in what is minimised. */
  private minimised(formula: Formula): IndexedTerm[] {
    const template = this.arrays.templateOf(formula);
    return termsOf(
      this.arrays.written.scope,
      this.task.problem.model.objective.maximize ? negate(template) : template,
      [],
    );
  }

  private runningCost(): IndexedTerm[] {
    const { arrays } = this;
    const { objective, controls } = this.task.problem.model;
    const costOf = lookupIn(controls)(({ cost }) => cost);
    const costs = arrays.written
      .shapesOf(controls)
      .flatMap((shape) => weighted(arrays.termsOf({ shape, pieces: arrays.piecesOf(shape, costOf) }), shape, ONE));
    return [...this.minimised(objective.running), ...costs];
  }

  private forwardRoutines(): ArrayRoutine[] {
    const { written } = this.arrays;
    const total = (name: string, terms: readonly IndexedTerm[]) =>
      wholly(
        this.arrays.declare(`${name}()`, { indices: [], elements: [name] }, () => name),
        templateOfTerms(written.scope, terms),
      );
    const rates = [
      ...this.compartments.map((shape) =>
        wholly(this.derived('d', shape), templateOfTerms(written.scope, written.rightSide(shape))),
      ),
      ...this.limits.flatMap((limit) => limit.total?.rate ?? []),
    ];
    const running = total('running_cost', this.runningCost());
    const terminal = total('final_cost', this.minimised(this.task.problem.model.objective.terminal));
    return [
      routine(
        'model_equations',
        [...rates, running],
        { title: 'rates', vector: symbolsIn(rates) },
        { title: 'cost', scalar: running.shape.symbol },
      ),
      routine('terminal_cost', [terminal], { title: 'cost', scalar: terminal.shape.symbol }),
    ];
  }

  /** The gradient of a sum by the state and by the optimised controls, with the quantities that it needs. */
  private gradientOf(title: string, terms: readonly IndexedTerm[], isHamiltonian = false) {
    const inputs = { states: namesOf(this.states), controls: this.controls.map(({ slots }) => slots.name) };
    const gradient = new Gradient(this.arrays, title, terms, this.definitions, inputs);
    const slope = (shape: Shape) => wholly(this.derived(`d${title}_d`, shape), gradient.by(shape));
    const byState = this.states.map((shape) =>
      isHamiltonian ? wholly(this.derived('dlambda_', shape), gradient.by(shape, -1)) : slope(shape),
    );
    const byControl = this.controls.map(({ shape }) => {
      const quantity = gradient.byDefinition.get(shape.name) ?? slope(shape);
      const law = isHamiltonian ? gradient.lawOf(shape, quantity.pieces[0].template) : undefined;
      return { ...quantity, law: law && wholly(shape, law) };
    });
    const own = [...gradient.byDefinition.values(), ...byState, ...byControl];
    return { own, byState: symbolsIn(byState), byControl: this.optimisedIn(byControl) };
  }

  /** Of quantities in the shapes of the controls, the elements that the solver has. */
  private optimisedIn(quantities: readonly Quantity[]): Expr[] {
    return this.controls.flatMap(({ shape, slots, members }, k) =>
      slots === shape
        ? quantities[k].shape.symbol
        : members.map((nth) => this.arrays.elementAt(quantities[k].shape, nth)),
    );
  }

  private controlRoutines(): ArrayRoutine[] {
    const { arrays } = this;
    const { model } = this.task.problem;
    const timesAdjoint = (terms: readonly IndexedTerm[], shape: Shape) =>
      weighted(terms, shape, adjointSymbol(shape.symbol));
    const hamiltonian = [
      ...this.runningCost(),
      ...this.compartments.flatMap((shape) => timesAdjoint(arrays.written.rightSide(shape), shape)),
      ...this.limits.flatMap(({ total }) => (total ? timesAdjoint(arrays.termsOf(total.rate), total.shape) : [])),
    ];
    const along = this.gradientOf('H', hamiltonian, true);
    const atEnd = this.gradientOf('J', this.minimised(model.objective.terminal));
    const formulas = lookupIn(model.controls);
    const levels = Object.entries({ lowest: 'min', highest: 'max', baseline: 'baseline' } as const).map(
      ([title, key]) => ({
        title,
        own: this.controls.map(({ shape }) => ({
          shape: this.derived(`${title}_`, shape),
          pieces: arrays.piecesOf(
            shape,
            formulas((control) => control[key]),
          ),
        })),
      }),
    );
    return [
      routine(
        'adjoint_equations',
        along.own,
        { title: 'rates', vector: along.byState },
        { title: 'slopes', vector: along.byControl },
      ),
      routine('final_adjoints', atEnd.own, { title: 'adjoint', vector: atEnd.byState }),
      routine(
        'control_levels',
        levels.flatMap(({ own }) => own),
        ...levels.map(({ title, own }) => ({ title, vector: this.optimisedIn(own) })),
      ),
    ];
  }

  private constraintRoutines(): ArrayRoutine[] {
    const { arrays, limits } = this;
    const { model } = this.task.problem;
    const formulas = lookupIn(model.constraints);
    const bounds = Object.entries({ lowest: 'min', highest: 'max' } as const).map(([title, key]) => ({
      title,
      own: limits.map(({ shape }) => ({
        shape: arrays.declare(`${title} ${shape.name}.`, shape, () => `${title}_${shape.name}`),
        pieces: arrays.piecesOf(
          shape,
          formulas(
            (constraint) => constraint[key] ?? defaultFormula(key === 'min' ? -Infinity : Infinity, model.range),
          ),
        ),
      })),
    }));
    const values = limits.map(({ value }) => value);
    const { own, byState, byControl } = this.gradientOf(
      'G',
      limits.flatMap(({ value, multiplier }) => weighted(arrays.termsOf(value), multiplier, multiplier.symbol)),
    );
    return [
      routine('constraint_values', values, { title: 'values', vector: symbolsIn(values) }),
      routine(
        'constraint_bounds',
        bounds.flatMap((bound) => bound.own),
        ...bounds.map((bound) => ({ title: bound.title, vector: symbolsIn(bound.own) })),
      ),
      routine(
        'constraint_gradient',
        own,
        { title: 'by_state', vector: byState },
        { title: 'by_control', vector: byControl },
      ),
    ];
  }
}
