/** Writes what a system needs into the draft, in the order and with the comments that a person would give it. */
import { distinct, groupBy } from '../../collections';
import { systemProblems as problems } from '../../diagnostics/catalogue/import-systems';
import type { Problem } from '../../diagnostics/diagnostic';
import { KEYWORDS } from '../../expression/tokenize';
import { LIMITS } from '../../limits';
import { timeFactorsOf } from '../../model/read/unit';
import { closestName } from '../../text/closest-name';
import type { Range } from '../../text/range';
import type { Draft, Json, Notes } from '../draft';
import { splitCosts } from './functional';
import type { Needs, Quantity } from './needs';
import type { Relation } from './relation';
import { withNames } from './statements';
import { rangeOf } from './systems';
import type { Choice } from './values';

const ASSUMED = { isAssumed: true, comment: 'Not given in the source.' };
/** A copy of a PDF turns μ into u, and α into a. */
const LOOK_ALIKES = ['u mu', 'a alpha', 'v nu', 'p rho', 'w omega', 'k kappa'].map((pair) => pair.split(' '));

export function draftSystem(needs: Needs, draft: Draft): void {
  needs.complete();
  const writer = new SystemWriter(needs, draft);
  writer.quantities();
  writer.compartments();
  writer.equations();
  writer.controls();
  writer.time();
  needs.indices.write(draft, writer.letters);
  draft.findings.push(...needs.system.findings);
}

class SystemWriter {
  /** Those of the indices that have been written. */
  readonly letters = new Set<string>();

  constructor(
    private readonly needs: Needs,
    private readonly draft: Draft,
  ) {}

  /** The text's name in the file. The words of the language are taken, and so is N beside an array N[i]. */
  private keyOf(name: string): string {
    const { indices, text, scope } = this.needs;
    const isTaken = KEYWORDS.includes(name) || (name === 't' && scope.compartments.has(name)) || indices.isArray(name);
    if (!isTaken) return this.withLetters(indices.keyOf(name));
    let free = `${name}_`;
    while (text.declared.has(free)) free += '_';
    this.draft.renamed.set(name, free);
    return free;
  }

  private withLetters(text: string): string {
    for (const [, letter] of text.matchAll(/(?:[[,]|sum\()\s*([a-z])\b/g)) this.letters.add(letter);
    return text;
  }

  /** A plain number is written as one. */
  private expr(formula: string): string | number {
    if (/^-?[\d.]+(e[-+]?\d+)?$/i.test(formula) && Number.isFinite(Number(formula))) return Number(formula);
    const { quantities, scope } = this.needs;
    const known = { has: (name: string) => quantities.has(name) || scope.compartments.has(name) };
    return this.withLetters(
      withNames(formula, (name, hasSubscripts) => (hasSubscripts ? undefined : this.keyOf(name)), known),
    );
  }

  private take({ formula, findings }: Choice): string | number {
    this.draft.findings.push(...findings);
    return this.expr(formula.text ?? '1');
  }

  /** From the statement that was taken, or else from any other of the name. */
  private wordsFor(name: string, choice?: Choice): { unit?: string; description?: string } {
    const all = [...(choice ? [choice.relation] : []), ...this.needs.text.about(name)];
    const unit = all.find((each) => each.unit && (each === choice?.relation || each.kind === 'mention'))?.unit;
    return { unit, description: all.find((each) => each.description)?.description };
  }

  /**
   * Writes a name, or an array with the elements that have values of their own: as a list if all have, and else as
   * exceptions. `entry` wraps the value in what else is known.
   */
  private write(
    section: string,
    name: string,
    choiceOf: (name: string) => Choice | undefined,
    missing: { range: Range; problem: (name: string) => Problem },
    entry: (value: Json) => Json,
  ): void {
    const choice = choiceOf(name);
    const rows = this.needs.indices.rowsOf(name);
    const given = rows.flat().flatMap((element) => choiceOf(element) ?? []);
    const path = [section, this.keyOf(name)];
    if (given.length > 0 && given.length === rows.flat().length) {
      const values = given.map((each) => this.take(each));
      const width = rows[0].length;
      const list = rows.length > 1 ? rows.map((_, k) => values.slice(k * width, (k + 1) * width)) : values;
      this.draft.set(path, entry(list), { origin: given[0].relation.range });
      return;
    }
    const notes: Notes = {
      origin: choice?.relation.range ?? missing.range,
      ...(choice?.formula.text === undefined && ASSUMED),
    };
    this.draft.set(path, entry(choice ? this.take(choice) : 1), notes);
    if (!choice) {
      const lacking = given.length > 0 ? rows.flat().filter((element) => !choiceOf(element)) : [name];
      for (const each of lacking) this.draft.report(missing.range, missing.problem(this.keyOf(each)));
    }
    for (const element of rows.flat()) {
      const own = choiceOf(element);
      if (own) this.draft.set([section, this.keyOf(element)], this.take(own), { origin: own.relation.range });
    }
  }

  /** What depends on the state or on a control is a definition, and the rest are parameters. */
  quantities(): void {
    const { needs } = this;
    const { quantities, indices } = needs;
    const generalOf = (name: string) =>
      quantities.has(indices.arrayOf(name) ?? '') ? (indices.arrayOf(name) ?? name) : name;
    const users = groupBy([...quantities], ([, { choice }]) =>
      (choice?.formula.uses ?? []).map((use) => generalOf(needs.nameOf(use))),
    );
    const varying = new Set([...users.keys()].filter((name) => needs.isCompartment(name) || needs.controls.has(name)));
    for (const name of varying) for (const [user] of users.get(name) ?? []) varying.add(generalOf(user));

    // In the order of the source's table, with those that lack a value last.
    const placeOf = ({ choice }: Quantity) => choice?.relation.range.start ?? needs.text.source.length;
    for (const [name, quantity] of [...quantities].sort(([, a], [, b]) => placeOf(a) - placeOf(b))) {
      if (generalOf(name) !== name) continue;
      const { unit, description } = this.wordsFor(name, quantity.choice);
      const isPlain = varying.has(name) || (unit ?? description) === undefined;
      const section = varying.has(name) ? 'definitions' : 'parameters';
      const size = indices.assumed.get(name);
      const missing = { range: quantity.use.range, problem: (key: string) => this.whyMissing(key, quantity) };
      if (size !== undefined) this.draft.set([section, name], size, { origin: missing.range, ...ASSUMED });
      else
        this.write(
          section,
          name,
          (each) => quantities.get(each)?.choice,
          missing,
          (value) => (isPlain ? value : { value, unit, description }),
        );
      if (varying.has(name) && description) this.draft.annotate([section, this.keyOf(name)], { comment: description });
    }
  }

  private whyMissing(name: string, { use }: Quantity): Problem {
    const { text } = this.needs;
    if (text.of('derivative', name).length + text.of('initial', name).length > 0) return problems.noEquation(name);
    if (use.ofTime) return problems.noFormula(name);
    return problems.noValue(name, this.draft.findings.length < LIMITS.diagnostics ? this.nearName(name) : undefined);
  }

  /** A compartment in other case, as E_C is for E_c, or a name whose number nothing uses. */
  private nearName(name: string): string | undefined {
    const { text, quantities, starts, scope } = this.needs;
    const taken = new Set([...starts.values()].map(({ choice }) => choice?.relation.name));
    const unused = distinct(text.of('value').map((each) => each.name)).filter(
      (each) => !quantities.has(each) && !taken.has(each) && !this.needs.isCompartment(each),
    );
    const alike = unused.filter(
      (each) => each[0].toLowerCase() === name[0].toLowerCase() && text.numberOf(each) !== undefined,
    );
    return (
      [...scope.compartments].find((each) => each.includes('_') && each.toLowerCase() === name.toLowerCase()) ??
      unused.find((each) => LOOK_ALIKES.some((pair) => pair.includes(name) && pair.includes(each))) ??
      closestName(name, alike)
    );
  }

  compartments(): void {
    const { starts, quantities, indices, system } = this.needs;
    // Where S0 is a parameter too, S starts at it.
    const choiceOf = (name: string): Choice | undefined => {
      const choice = starts.get(name)?.choice;
      const isShared = choice && choice.relation === quantities.get(choice.relation.name)?.choice?.relation;
      return isShared
        ? { ...choice, formula: { ...choice.formula, text: choice.relation.name }, findings: [] }
        : choice;
    };
    for (const { name: written, range } of system.equations) {
      const name = indices.arrayOf(written) ?? written;
      if (this.draft.at(['compartments', this.keyOf(name)])) continue;
      const { description } = this.wordsFor(name);
      const missing = { range, problem: (key: string) => starts.get(name)?.problem ?? problems.noInitialValue(key) };
      this.write('compartments', name, choiceOf, missing, (initial) =>
        description || Array.isArray(initial) ? { initial, description } : initial,
      );
    }
  }

  equations(): void {
    const { system, scope, text } = this.needs;
    for (const equation of system.equations) {
      const { text: formula, findings } = scope.read(equation);
      this.draft.findings.push(...findings);
      const comment = formula === undefined ? `Could not be read: ${text.textOf(equation)}` : undefined;
      this.draft.set(['equations', this.keyOf(equation.name)], this.expr(formula ?? '0'), {
        origin: equation.range,
        comment,
      });
    }
    const comment = `From line ${text.lineOf(system.equations[0])} of the source.`;
    this.draft.annotate(['equations'], { origin: rangeOf(system.equations), comment });
  }

  controls(): void {
    const { controls, functional, scope, hasObjective } = this.needs;
    const [running, terminal] = hasObjective ? [functional('running'), functional('terminal')] : [];
    const maximize = (running ?? terminal)?.maximize === true;
    const costs = splitCosts((running && scope.read(running).text) ?? '0', new Set(controls.keys()), maximize);
    const expr = (formula: string | undefined) => (formula === undefined ? undefined : this.expr(formula));

    for (const [name, { use, min, max, isInFunctional }] of controls) {
      const entry = {
        description: this.wordsFor(name).description,
        min: expr(min?.text),
        max: expr(max?.text),
        cost: expr(costs.costOf(name)),
      };
      const comment = max ? undefined : 'The source gives no upper bound, so it is 1.';
      this.draft.set(['controls', this.keyOf(name)], entry, { origin: use.range, comment });
      if (running && entry.cost) this.draft.annotate(['controls', this.keyOf(name), 'cost'], { origin: running.range });
      if (!isInFunctional) this.draft.report(use.range, problems.noFunctional(name));
    }
    const unbounded = [...controls].filter(([, { max, isInFunctional }]) => isInFunctional && !max);
    if (unbounded.length > 0)
      this.draft.report(unbounded[0][1].use.range, problems.noBounds(unbounded.map(([name]) => name)));

    for (const part of [running, terminal]) {
      if (!part) continue;
      const { text, findings } = scope.read(part);
      this.draft.findings.push(...findings);
      const value = expr(part === running ? costs.running : text);
      if (value !== undefined) this.draft.set(['objective', part.kind], value, { origin: part.range });
    }
    if (running) this.noteOtherFunctionals(running);
    if (maximize) this.draft.set(['objective', 'maximize'], true);
  }

  private noteOtherFunctionals(taken: Relation): void {
    const { text, scope } = this.needs;
    const stated = (each: Relation) => ({ text: scope.read(each).text, line: text.lineOf(each) });
    const others = text.of('running').filter((each) => scope.read(each).text !== scope.read(taken).text);
    if (others.length > 0)
      this.draft.report(taken.range, problems.severalValues('The cost', stated(taken), others.map(stated)));
  }

  time(): void {
    const { needs, draft } = this;
    const limitOf = (kind: 'start' | 'end') =>
      [needs.functional(kind), ...needs.text.of(kind)].find((each) => needs.numberOf(each) !== undefined);
    const [start, end] = [limitOf('start'), limitOf('end')];
    const [from = 0, to = from] = [needs.numberOf(start), needs.numberOf(end)];
    if (to > from && from !== 0) draft.set(['time', 'start'], from, { origin: start?.range });
    if (to > from) draft.set(['time', 'end'], to, { origin: end?.range });

    const units = [...needs.quantities].flatMap(([name, { choice }]) =>
      timeFactorsOf(this.wordsFor(name, choice).unit),
    );
    const [unit, ...others] = distinct(units.map((factor) => factor.unit));
    if (unit && others.length === 0) draft.set(['time', 'unit'], unit);
  }
}
