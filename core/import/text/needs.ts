/** All that one system needs of its text, directly or by way of definitions: values, controls, starts and a functional. */
import type { Problem } from '../../diagnostics/diagnostic';
import { systemProblems as problems } from '../../diagnostics/catalogue/import-systems';
import { functionalOf } from './functional';
import { Indices } from './indices';
import type { Relation } from './relation';
import { numberIn, withNames, type Formula, type Scope, type Statements, type Use } from './statements';
import { rangeOf, type System } from './systems';
import { Values, type Choice } from './values';

/** Without a choice, the text gives no value. */
export interface Quantity {
  readonly use: Use;
  readonly choice?: Choice;
}

export interface Control {
  readonly use: Use;
  readonly min?: Formula;
  readonly max?: Formula;
  readonly isInFunctional: boolean;
}

export interface Start {
  readonly choice?: Choice;
  /** Why it has none, if there is more to say than that. */
  readonly problem?: Problem;
}

const CONTROL_NAME = /^u(_?[\p{L}\d])?$|^[vw]_?\d$/u;

export class Needs {
  readonly indices: Indices;
  readonly scope: Scope;
  /** In the order of first use, by the text's names: beta_ij and beta_12 for an array. */
  readonly quantities = new Map<string, Quantity>();
  readonly controls = new Map<string, Control>();
  readonly starts = new Map<string, Start>();
  readonly functional: ReturnType<typeof functionalOf>;
  private readonly values: Values;

  constructor(
    readonly text: Statements,
    readonly system: System,
  ) {
    const range = rangeOf(system.equations);
    this.indices = new Indices(text, system.equations);
    this.scope = this.indices.scope;
    this.values = new Values(text, this.scope, range, this.indices.letters.size > 0);
    this.functional = functionalOf(text, this.scope, range);
    this.need(
      system.equations.map((each) => this.scope.read(each)),
      true,
    );
    this.controls = new Map([...this.controls].sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true })));
  }

  get hasObjective(): boolean {
    return [...this.controls.values()].some(({ isInFunctional }) => isInFunctional);
  }

  private get costs(): Formula[] {
    return [this.functional('running'), this.functional('terminal')].flatMap((each) =>
      each ? [this.scope.read(each)] : [],
    );
  }

  /** The rest, which only the system that is taken needs. */
  complete(): void {
    if (this.hasObjective) this.need(this.costs);
    const ofEquations = new Set(this.quantities.keys());
    for (const compartment of this.scope.compartments) {
      const general = this.indices.arrayOf(compartment) ?? compartment;
      for (const name of [general, ...this.indices.rowsOf(general).flat()]) {
        const choice = this.values.initialOf(name, ofEquations);
        if (choice || name === general) this.starts.set(name, { choice });
      }
    }
    for (const [name, { choice }] of this.starts) if (choice) this.starts.set(name, this.startFrom(name, choice));
  }

  /** S(0) = N - 100 needs the number of N, and not the sum S + I + R. And I_0 in it is the start of I. */
  private startFrom(name: string, choice: Choice): Start {
    let through: string | undefined;
    const replaced = new Map<string, string>();
    for (const use of choice.formula.uses) {
      const started = this.startedBy(use.name);
      if (started !== undefined && started !== name) replaced.set(use.name, started);
      const definition = this.isCompartment(this.nameOf(use)) ? undefined : this.values.valueOf(this.nameOf(use));
      if (!definition?.formula.uses.some((each) => this.nameOf(each) === name)) continue;
      const number = use.subscripts.length === 0 ? this.values.numberFor(use.name) : undefined;
      if (number === undefined) through = use.name;
      else replaced.set(use.name, Number.isFinite(Number(number)) ? number : `(${number})`);
    }
    if (through !== undefined) return { problem: problems.circularInitialValue(name, through) };
    const text = choice.formula.text && withNames(choice.formula.text, (each) => replaced.get(each));
    const formula = { ...choice.formula, text, uses: choice.formula.uses.filter((use) => !replaced.has(use.name)) };
    this.need([formula]);
    return { choice: { ...choice, formula } };
  }

  /** The compartment whose start I_0 is, unless the equations have it as a parameter. */
  private startedBy(name: string): string | undefined {
    const compartment = name.replace(/_?0$/, '');
    if (compartment === name || !this.scope.compartments.has(compartment) || this.quantities.has(name))
      return undefined;
    const isSame = this.starts.get(compartment)?.choice?.relation.name === name;
    return isSame || this.text.of('value', name).length === 0 ? compartment : undefined;
  }

  private isBuiltIn(name: string): boolean {
    if (name === 'pi') return !this.text.declared.has(name);
    return name === 't' || (this.indices.letters.has(name) && this.text.of('value', name).length === 0);
  }

  nameOf({ name, subscripts }: Use): string {
    return subscripts.length > 0 ? this.indices.generalName(name, subscripts) : name;
  }

  isCompartment(name: string): boolean {
    const { compartments } = this.scope;
    return compartments.has(name) || compartments.has(this.indices.arrayOf(name) ?? name);
  }

  /** A limit of time, if it comes down to a number. */
  numberOf(relation: Relation | undefined): number | undefined {
    const numberOf = (name: string) =>
      numberIn(this.values.valueOf(name)?.formula.text, (used) => this.text.numberOf(used));
    return (
      relation &&
      numberIn(this.scope.read(relation).text, (name) => (this.isCompartment(name) ? undefined : numberOf(name)))
    );
  }

  /** Only what the equations use can be a control: the functional has its weights too. */
  private need(formulas: readonly Formula[], mayControl = false): void {
    const pending = formulas.flatMap(({ uses }) => uses);
    // Arrays first, so that beta_1 is known for an element when it is met.
    for (const use of pending) this.nameOf(use);
    for (const use of pending) {
      const name = this.nameOf(use);
      if (this.isBuiltIn(name) || this.isCompartment(name) || this.quantities.has(name) || this.controls.has(name))
        continue;
      const choice = this.values.valueOf(name);
      const control = mayControl ? this.asControl(name, use, choice) : undefined;
      if (control) this.controls.set(name, control);
      else this.quantities.set(name, { use, choice });
      for (const formula of control ? [control.min, control.max] : [choice?.formula])
        pending.push(...(formula?.uses ?? []));
      const elements = control ? [] : this.indices.rowsOf(name).flat();
      for (const element of elements)
        if (this.text.of('value', element).length > 0) pending.push({ ...use, name: element, subscripts: [] });
    }
  }

  private asControl(name: string, use: Use, choice: Choice | undefined): Control | undefined {
    const inCost = this.costs.flatMap(({ uses }) => uses).filter((each) => each.name === use.name);
    const [min, max] = (['min', 'max'] as const).map((kind) =>
      this.values.statementsOf(kind, name).map((each) => this.scope.read(each)),
    );
    const ofTime = use.ofTime || inCost.some((each) => each.ofTime);
    const isSquared = this.costs.some(
      ({ text = '' }) => withNames(text, (each) => (each === use.name ? '#' : undefined)).search(/#(\[.\])?\^2/) >= 0,
    );
    const isInFunctional = inCost.length > 0;
    // 0 ≤ N ≤ Λ/μ bounds no control.
    const isBounded = max.some(({ uses }) => uses.length <= 1);
    const isNamedSo = CONTROL_NAME.test(name);
    const hasValue =
      choice !== undefined ||
      this.indices
        .rowsOf(name)
        .flat()
        .some((each) => this.text.of('value', each).length > 0);
    const isControl = isInFunctional
      ? isSquared || isNamedSo || (!hasValue && (ofTime || isBounded || !this.text.declared.has(name)))
      : !hasValue && ofTime && (isNamedSo || isBounded);
    if (!isControl) return undefined;
    const hasNumbers = ({ text, uses }: Formula) =>
      text !== undefined && uses.every((each) => this.values.valueOf(each.name));
    return { use, isInFunctional, min: min.find(hasNumbers), max: max.find(hasNumbers) };
  }
}
