/**
 * What SBML has no place for, as JSON in an annotation of the model. It is written with the keys of a model file, and
 * without indices: an element has its id for a name. `import/sbml/annotations.ts` reads it.
 */
import { parse } from 'jsonc-parser';
import { namesOf } from '../../collections';
import { add, isZero, subtract, symbol, TIME_NAME, type Expr } from '../../expression/expression';
import { printText } from '../../expression/print-text';
import { isIdentifier } from '../../expression/tokenize';
import { fold, isNamed, withArguments } from '../../expression/traverse';
import { isOpenBound, type Control, type Formula, type Model } from '../../model/model';
import { loneDate } from '../../model/read/dates';
import type { ModelFile } from '../../model/schema';
import { END_KEY } from '../../model/values';
import type { SbmlDocument } from './document';
import type { WrittenEvent } from './events';
import { ANNOTATION_NAMESPACE, checksumOf, type Forms } from './format';
import type { Reactions } from './reactions';
import { element, escaped } from './xml';

interface Written {
  /** The SBML compartment that holds the species. */
  container: string;
  reactions: Reactions;
  events: readonly WrittenEvent[];
  /** The XML of all the lists. */
  core: string;
}

export function annotationOf(document: SbmlDocument, written: Written): string {
  const content = new Annotation(document).content(written);
  const checksum = checksumOf(written.core, content);
  const lines = Object.entries({ ...content, checksum }).flatMap(([key, value]) =>
    value === undefined ? [] : `"${key}": ${JSON.stringify(value)}`,
  );
  // JSON escapes all else that XML cannot hold.
  const json = `{${lines.join(',\n')}}`.replace(/[\ufffe\uffff]/g, (each) => `\\u${each.charCodeAt(0).toString(16)}`);
  return element('annotation', {}, [
    element('episweep:model', { 'xmlns:episweep': ANNOTATION_NAMESPACE }, [escaped(json)]),
  ]);
}

const unlessEmpty = <Value extends object>(value: Value): Value | undefined =>
  Object.values(value).some((each) => each !== undefined) ? value : undefined;

class Annotation {
  private readonly model: Model;
  private readonly file: ModelFile;
  /** The others are held by `set` or the strategy, and come back as parameters. */
  private readonly free: readonly Control[];

  constructor(private readonly document: SbmlDocument) {
    const { model, strategy, overrides } = document.scenario;
    this.model = model;
    this.file = parse(model.text) as ModelFile;
    this.free = model.controls.filter(
      ({ name }) => !overrides.has(name) && (strategy?.controls.includes(name) ?? true),
    );
  }

  content(written: Written) {
    const { model, file, text } = this;
    const { ids, scenario } = this.document;
    const declared = namesOf(model.compartments, model.parameters, model.controls, model.definitions);
    const { burden, discountRate } = model.costEffectiveness;
    return {
      names: unlessEmpty(
        Object.fromEntries(
          declared.flatMap((name) => (this.name(name) === ids.of(name) ? [] : [[ids.of(name), name]])),
        ),
      ),
      name: model.name,
      description: model.description,
      source: model.source,
      time: this.time(),
      // The value of t at SBML's time 0.
      origin: scenario.start || undefined,
      parameters: this.byName(model.parameters, ({ value, min, max, distribution, unit, description }) => {
        const drawn = distribution && `${distribution.kind}(${distribution.args.map(this.printed).join(', ')})`;
        const details = { min: text(min), max: text(max), distribution: drawn, unit, description };
        // Unless it is listed, one that varies comes back as a definition.
        return value.dependence === 'constant' ? unlessEmpty(details) : details;
      }),
      compartments: this.byName(model.compartments, ({ infected, reservoir, diseaseFree, description }) =>
        unlessEmpty({
          infected: infected && !reservoir ? true : undefined,
          reservoir: reservoir || undefined,
          diseaseFree: text(diseaseFree),
          description,
        }),
      ),
      definitions: this.byName(model.definitions, () => ({})),
      newInfections: this.byName(model.compartments, ({ newInfections }) => text(newInfections)),
      controls: this.byName(this.free, ({ min, max, cost, hold, maxRate, description }) => ({
        min: isOpenBound(min.expr) ? null : text(min),
        max: isOpenBound(max.expr) ? null : text(max),
        cost: text(cost),
        hold: text(hold),
        maxRate: text(maxRate),
        description,
      })),
      objective: this.objective(),
      constraints: this.byName(model.constraints, ({ kind, value, min, max, description }) => ({
        [kind]: text(value),
        ...(min === max ? { equals: text(min) } : { min: text(min), max: text(max) }),
        description,
      })),
      choose: unlessEmpty((scenario.strategy ?? model).choose.map(this.name)),
      strategies: scenario.strategy ? undefined : this.strategies(),
      costEffectiveness: file.costEffectiveness && {
        burden: file.costEffectiveness.burden === undefined ? undefined : text(burden),
        discountRate: text(discountRate),
      },
      fit: this.fit(),
      claims: model.indices.length === 0 ? file.claims : undefined,
      forms: this.forms(written),
    };
  }

  private forms({ container, reactions, events }: Written): Forms {
    const { model, text } = this;
    const { clock, pasts, scenario } = this.document;
    const tables = model.parameters.filter(({ name }) => !scenario.overrides.has(name));
    return {
      container,
      clock,
      stoichiometries: unlessEmpty(reactions.stoichiometries),
      equations: this.byName(model.compartments, ({ name }) => reactions.equations.get(name)),
      descriptions: unlessEmpty(Object.fromEntries(reactions.descriptions)),
      histories: this.byName(
        model.compartments,
        ({ name, history }) => history && { id: pasts.get(name), history: text(history) },
      ),
      tables: this.byName(
        tables,
        ({ table }) =>
          table && {
            table: table.times.map((time, row) => [time, this.printed(table.values[row])]),
            interpolation: table.interpolation,
          },
      ),
      events: unlessEmpty(
        events.map(({ event: { name, at, every, until, description }, triggers }) => ({
          name: this.name(name),
          ids: triggers.map(({ id }) => id),
          counters: unlessEmpty(triggers.flatMap(({ counter }) => counter ?? [])),
          at: unlessEmpty(at.flatMap((each) => text(each) ?? [])),
          every: text(every),
          until: text(until),
          description,
        })),
      ),
    };
  }

  private time() {
    const { time } = this.model;
    const { overrides, start, end } = this.document.scenario;
    const written = this.text(time.start);
    return {
      start: overrides.has(TIME_NAME) ? start : written,
      end: overrides.has(END_KEY) ? end : this.text(time.end),
      period: this.text(time.period),
      unit: time.unit,
    };
  }

  /** A control that is held keeps its cost in J. */
  private objective() {
    const { running, terminal, peak, maximize } = this.model.objective;
    const held = this.model.controls.filter((control) => !this.free.includes(control) && !isZero(control.cost.expr));
    const total = held.reduce((sum, { cost }) => (maximize ? subtract : add)(sum, cost.expr), running.expr);
    return unlessEmpty({
      running: held.length > 0 ? this.printed(total) : this.text(running),
      terminal: this.text(terminal),
      peak: this.text(peak),
      maximize: maximize || undefined,
    });
  }

  private strategies() {
    const free = new Set(namesOf(this.free));
    const formulas = (entries: Iterable<[string, Formula]>) =>
      unlessEmpty(Object.fromEntries(Array.from(entries, ([name, formula]) => [this.name(name), this.text(formula)])));
    const entries = this.model.strategies.map(({ name, controls, choose, fixed, parameters, description }) => {
      const strategy = {
        controls: controls.filter((control) => free.has(control)).map(this.name),
        choose: choose.length > 0 || this.model.choose.length > 0 ? choose.map(this.name) : undefined,
        fixed: formulas([...fixed].filter(([control]) => free.has(control))),
        parameters: formulas(parameters),
        description,
      };
      return [name, strategy] as const;
    });
    return unlessEmpty(Object.fromEntries(entries));
  }

  private fit() {
    const { fit, indices } = this.model;
    if (!fit || indices.length === 0) return this.file.fit;
    const observe = fit.observe.map(
      ({ column, kind, quantity, totals }) => [column.value, { [kind]: this.text(quantity), totals }] as const,
    );
    const estimate = fit.estimate.map(({ value }) => this.name(value));
    return { ...this.file.fit, observe: Object.fromEntries(observe), estimate };
  }

  private byName<Item extends { name: string }, Value>(items: readonly Item[], valueOf: (item: Item) => Value) {
    const entries = items.flatMap((item) => {
      const value = valueOf(item);
      return value === undefined ? [] : [[this.name(item.name), value] as const];
    });
    return unlessEmpty(Object.fromEntries(entries));
  }

  /** The name of a constraint or an event may be any text, but without indices it cannot have brackets. */
  private name = (name: string): string => {
    const { ids } = this.document;
    if (isIdentifier(name)) return name;
    return ids.has(name) ? ids.of(name) : name.replace(/\[(.*)\]$/, ' $1').replace(/[[\]]/g, ' ');
  };

  /** Undefined for a default. */
  private text = (formula: Formula | undefined): string | number | undefined => {
    if (!formula || (formula.text === '' && !formula.file)) return undefined;
    const { indices, time } = this.model;
    // Dates lose their meaning with the start.
    const keepsDates = !time.calendar || !this.document.scenario.overrides.has(TIME_NAME);
    const isAsWritten = keepsDates && (indices.length === 0 || loneDate(formula.text));
    return isAsWritten && Number.isNaN(Number(formula.text)) ? formula.text : this.printed(formula.expr);
  };

  private printed = (expr: Expr): string | number => {
    if (expr.kind === 'number' && Number.isFinite(expr.value)) return expr.value;
    const flat = (node: Expr, args: Expr[]): Expr =>
      node.kind === 'symbol' || node.kind === 'named' ? symbol(this.name(node.name)) : withArguments(node, args);
    return printText(fold([expr], flat, isNamed)[0]);
  };
}
