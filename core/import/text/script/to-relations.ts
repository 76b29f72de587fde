/** From a system to relations: its variables get their names in the file, and those that it needs are written. */
import { groupBy } from '../../../collections';
import { scriptProblems as problems } from '../../../diagnostics/catalogue/import-script';
import type { Finding } from '../../../diagnostics/diagnostic';
import { KEYWORDS } from '../../../expression/tokenize';
import type { Range } from '../../../text/range';
import type { Relation, RelationKind } from '../relation';
import type { Bindings } from './bindings';
import type { System } from './rates';
import { initialNamesOf, looksLikeState, modelName, stateOf } from './names';
import {
  numeral,
  reference,
  scalarOf,
  variableOf,
  variablesIn,
  type Formula,
  type Unread,
  type Value,
  type Variable,
} from './values';

interface Entry {
  kind: RelationKind;
  of?: Variable;
  value: Formula | Unread;
  range: Range;
}

export class SystemWriter {
  private readonly doubts: Finding[];
  private readonly byName: Map<string, Variable[]>;
  private readonly states = new Map<string, Variable>();
  private readonly names = new Map<Variable, string>();
  private readonly taken = new Set(['t', ...KEYWORDS]);
  private readonly preferred = new Map<Variable, string>();
  private rates: Entry[] = [];
  private readonly meanings = new Map<Variable, Variable>();

  constructor(
    private readonly system: System,
    private readonly bindings: Bindings,
    private readonly commentOn: (range: Range) => string | undefined,
  ) {
    this.doubts = [...system.doubts];
    this.byName = groupBy(bindings.assigned, ({ name }) => [name]);
  }

  relations(block: number): Relation[] {
    const { equations } = this.system;
    this.nameStates();
    const rates = (this.rates = equations.map(({ state, rate }) =>
      this.entry(
        'derivative',
        state,
        rate,
        ({ name, isNameless }) =>
          isNameless === true || looksLikeState(stateOf(name) ?? '') || stateOf(name) === state.name,
      ),
    ));
    const starts = equations.flatMap(({ state, initial: given }) => {
      // c(init["S"], init["I"]) only names the states, where init has no value.
      const isOpen = variableOf(given)?.name === state.name && !variableOf(given)?.value;
      const initial = given && !isOpen ? given : this.initialOf(state);
      return initial ? [{ state, initial }] : [];
    });
    const ends = this.ends();
    // S0 stays a parameter only where something else uses it.
    const beneath = starts.map(({ state, initial }) => this.entry('initial', state, initial, () => true));
    const shared = this.needed([...rates, ...beneath]);
    const initials = starts.map(({ state, initial }) =>
      this.entry('initial', state, initial, (each) => !shared.has(each)),
    );
    for (const { state, initial } of starts) {
      const start = variableOf(initial);
      if (start && shared.has(start) && (start.isNameless ?? start.name === state.name))
        this.preferred.set(start, `${state.name}_init`);
    }
    const entries = [...rates, ...initials, ...ends];
    const variables = [...this.needed(entries)];
    const values = variables.flatMap((of): Entry[] =>
      of.value ? [{ kind: 'value', of, value: of.value, range: of.range }] : [],
    );
    const all = [...entries, ...values.toSorted((a, b) => a.range.start - b.range.start)];

    if (all.some(({ value }) => value.kind === 'formula' && value.pieces.includes('pi'))) this.taken.add('pi');
    for (const variable of [...equations.map(({ state }) => state), ...variables]) this.nameOf(variable);
    const step = this.system.isByName && variables.find(({ name }) => name === 'dt');
    if (step && this.needed(rates).has(step))
      this.doubts.push({ range: rates[0].range, problem: problems.increment() });
    return all.map((entry, k) => this.relation(entry, block, k === 0 ? this.doubts : []));
  }

  /** A state that has only a position takes its name from its derivative, from a comment or from its initial value. */
  private nameStates(): void {
    const { equations } = this.system;
    const given = new Set(equations.flatMap(({ state }) => (state.isNameless ? [] : [state.name])));
    for (const { state, rate, initial } of equations) {
      const [derivative, start] = [rate, initial].map((each) =>
        variableOf(each)?.isNameless ? undefined : variableOf(each)?.name,
      );
      const stem = derivative && stateOf(derivative);
      const comment = this.commentOn(placeOf(rate) ?? state.range)?.replace(/^d(\w+)\/?dt$/, '$1');
      if (state.isNameless) {
        const hints = [
          stem,
          /^\w{1,3}$/.test(comment ?? '') ? comment : undefined,
          /^(\p{Lu}\w*?)_?0$/u.exec(start ?? '')?.[1],
          comment,
        ];
        state.name =
          hints.find(
            (hint) => hint && /^\p{L}\w*$/u.test(hint) && (hint !== stem || looksLikeState(hint)) && !given.has(hint),
          ) ?? state.name;
        given.add(state.name);
      } else if (stem && stem !== state.name && given.has(stem))
        this.doubts.push({ range: placeOf(rate) ?? state.range, problem: problems.order(derivative, state.name) });
      else if (
        start &&
        !initialNamesOf(state.name).includes(start) &&
        given.has(start.replace(/_?0$/, '')) &&
        start !== state.name
      )
        this.doubts.push({ range: placeOf(initial) ?? state.range, problem: problems.order(start, state.name) });
      this.states.set(state.name, state);
      this.meanings.set(state, state);
    }
  }

  /** Without an initial vector: S(0), the first value of S, or a name such as S0. */
  private initialOf({ name }: Variable): Value | undefined {
    const [exact, ...spellings] = initialNamesOf(name);
    const setAs = (each: string) => (this.byName.get(each) ?? []).filter(({ value }) => value?.kind === 'formula');
    const spelt = spellings.filter((each) => !this.states.has(each)).flatMap((each) => setAs(each).slice(-1));
    const found = [
      ...setAs(exact).slice(-1),
      ...setAs(name).slice(0, 1),
      ...spelt.filter((each) => !this.isReproductionNumber(each)),
    ];
    return found.length > 0 ? reference(found[0]) : undefined;
  }

  /** As in R0 = beta/gamma, or beta = R0*gamma. */
  private isReproductionNumber(variable: Variable): boolean {
    if (!/^R[_.]?0$/.test(variable.name)) return false;
    const piecesOf = ({ value }: Variable) => (value?.kind === 'formula' ? value.pieces : []);
    if (piecesOf(variable).includes('/') && variablesIn(variable.value).length > 1) return true;
    const isFactor = (pieces: Formula['pieces']) =>
      pieces.some(
        (piece, k) =>
          typeof piece !== 'string' &&
          piece.name === variable.name &&
          [pieces[k - 1], pieces[k + 1]].some((each) => each === '*' || each === '/'),
      );
    return (
      [...this.needed(this.rates)].some((each) => isFactor(piecesOf(each))) ||
      this.rates.some(({ value }) => value.kind === 'formula' && isFactor(value.pieces))
    );
  }

  private ends(): Entry[] {
    const { span, range } = this.system;
    const [from, to] =
      span?.kind === 'span'
        ? [span.from, span.to]
        : span?.kind === 'list' && span.items.length > 1
          ? [span.items[0], span.items[span.items.length - 1]]
          : [];
    if (!to) return [];
    const ends = [
      this.entry('start', undefined, from ?? numeral(0), () => true),
      this.entry('end', undefined, to, () => true),
    ];
    // Times that come from data are no reason to refuse the model.
    const isRead =
      ends.every(({ value }) => value.kind === 'formula') &&
      [...this.needed(ends)].every(({ value }) => value?.kind === 'formula');
    if (!isRead) this.doubts.push({ range, problem: problems.times() });
    return isRead ? ends : [];
  }

  /** Where the value is just a variable for which `isWrittenOut` holds, the entry has that variable's formula. */
  private entry(
    kind: RelationKind,
    of: Variable | undefined,
    written: Value,
    isWrittenOut: (variable: Variable) => boolean,
  ): Entry {
    let range = placeOf(written) ?? this.system.range;
    let value = scalarOf(written, range);
    for (let variable = variableOf(value); variable?.value && isWrittenOut(variable); variable = variableOf(value))
      ({ value, range } = { value: variable.value, range: variable.range });
    return { kind, of, value, range };
  }

  /** The variables that these use, at any remove, but for the states. */
  private needed(entries: Entry[]): Set<Variable> {
    const needed = new Set<Variable>();
    const add = (value?: Value) => {
      for (const variable of variablesIn(value).map((each) => this.meaningOf(each)))
        if (this.states.get(variable.name) !== variable && !isBuiltIn(variable)) needed.add(variable);
    };
    for (const { value } of entries) add(value);
    for (const { value } of needed) add(value);
    return needed;
  }

  /** A name that was used before it was set means the state of that name, or what the script sets it to elsewhere. */
  private meaningOf(variable: Variable): Variable {
    const known = this.meanings.get(variable);
    if (known) return known;
    const { name, value } = variable;
    const state = this.states.get(name);
    let meaning = state && (!value || (this.system.isByName && !this.bindings.stepped.has(name))) ? state : variable;
    if (meaning === variable && !value) {
      const candidates = (this.byName.get(name) ?? []).filter(
        (each) =>
          (each.value?.kind === 'formula' || this.bindings.isGlobal(each)) &&
          !variablesIn(each.value).includes(variable),
      );
      meaning = candidates.at(-1) ?? this.bindings.open.get(name) ?? variable;
      if (!meaning.value) this.bindings.open.set(name, meaning);
      if (
        new Set(candidates.map((each) => (each.value?.kind === 'formula' && each.value.number) || each.range.start))
          .size > 1
      )
        this.doubts.push({ range: meaning.range, problem: problems.setTwice(name) });
    }
    this.meanings.set(variable, meaning);
    return meaning;
  }

  private nameOf(variable: Variable): string {
    if (isBuiltIn(variable) && this.states.get(variable.name) !== variable) return variable.name === 'pi' ? 'pi' : 't';
    let name = this.names.get(variable);
    if (name) return name;
    const plain = (name = modelName(this.preferred.get(variable) ?? variable.name));
    for (let k = 2; this.taken.has(name); k++) name = `${plain}_${k < 10 ? k : this.taken.size + k}`;
    this.taken.add(name);
    this.names.set(variable, name);
    return name;
  }

  private relation({ kind, of, value, range }: Entry, block: number, doubts: Finding[]): Relation {
    const nameOf = (variable: Variable) => this.nameOf(this.meaningOf(variable));
    const uses = new Map(
      variablesIn(value)
        .filter((each) => !isBuiltIn(this.meaningOf(each)))
        .map((each) => [nameOf(each), { range: each.value ? range : each.range, ofTime: false, indices: [] }]),
    );
    const formula =
      value.kind === 'formula'
        ? value.pieces.map((piece) => (typeof piece === 'string' ? piece : nameOf(piece))).join('')
        : undefined;
    const findings = value.kind === 'unread' ? [value.finding, ...doubts] : doubts;
    const comment = (kind === 'derivative' && of ? this.commentOn(of.range) : undefined) ?? this.commentOn(range);
    return {
      kind,
      name: of ? this.nameOf(of) : 't',
      range,
      block,
      description: comment === of?.name || comment?.endsWith('/dt') ? undefined : comment,
      right: () => ({ formula, uses, findings }),
    };
  }
}

const isBuiltIn = ({ name, value }: Variable): boolean => !value && (name === 'pi' || name === 'time');

const placeOf = (value?: Value): Range | undefined =>
  (variableOf(value)?.value && variableOf(value)?.range) ??
  (value?.kind === 'formula' ? value.range : value?.kind === 'unread' ? value.finding.range : undefined);
