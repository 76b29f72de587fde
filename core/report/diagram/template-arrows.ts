/**
 * The arrows of a model with indices, each drawn once. Who flows to whom is read from the flow graph of the elements.
 * A declared flow has its template. The rate of a flow that comes from equations is put back into the symbols of the
 * equation that gains it, or loses it if none does, and flows that then read alike are one arrow. So is one that comes
 * from `changes`.
 */
import { cached, distinct, groupBy } from '../../collections';
import { negate, sum, symbol, type Expr } from '../../expression/expression';
import { printText } from '../../expression/print-text';
import { isNamed, postOrder, summandsOf } from '../../expression/traverse';
import { elementOf } from '../../model/arrays';
import { changesOf } from '../../model/flow-parts';
import type { Flow, Formula, Model } from '../../model/model';
import { elementSymbol, instantiate, subscriptText, type Indexing } from '../../model/template';
import { listInWords } from '../../text/list';
import { drawnCompartments, type Arrow, type ElementArrow } from './parts';

/** One flow between elements, as the file writes it. */
interface Reading {
  arrow: ElementArrow;
  ends: [from?: string, to?: string];
  rate: Expr;
  /** Such as "i → i+1", where it leads from one group to another. */
  move?: string;
  /** False where the rate could not be put back, and is that of this element. */
  isGeneral: boolean;
}

export function templateArrows(model: Model, arrows: readonly ElementArrow[]): Arrow[] {
  const boxes = drawnCompartments(model);
  const places = new Map(boxes.flatMap(({ members }, place) => members.map((name) => [name, place])));
  const nameAt = (i?: number) => (i === undefined ? undefined : model.compartments[i].name);
  const boxAt = (i?: number) => places.get(nameAt(i) ?? '');
  const indexing = {
    indices: new Map(model.indices.map((index) => [index.name, index])),
    arrays: new Map(model.arrays.filter(({ kind }) => kind !== 'constraint').map((array) => [array.name, array])),
  };
  const lifts = new Map<number | Flow, Lift>();

  const read = (arrow: ElementArrow): Reading => {
    const { from, to, declared, reaction } = arrow;
    const asItIs = { arrow, ends: [nameAt(from), nameAt(to)] as Reading['ends'], rate: arrow.rate };
    const owner = to ?? from ?? 0;
    const { name, equation } = model.compartments[owner];
    if (declared) {
      const rate = declared.rate.template?.expr ?? declared.rate.expr;
      const { template } = declared;
      return { ...asItIs, ...(template && endsOf(template.from, template.to)), rate, isGeneral: true };
    }
    const template = reaction ? templateOf(reaction) : equation?.template;
    if (!template) return { ...asItIs, isGeneral: (reaction ?? equation) !== undefined || !elementOf(model, name) };
    const lift = cached(lifts, reaction ?? owner, () => liftOf(template, indexing));
    const { binding } = template;
    const [source, target] = [from, to].map((i) => {
      if (i === undefined) return undefined;
      const end = model.compartments[i].name;
      const written = i === owner && !reaction ? undefined : lift(symbol(end));
      // A definition may hide the source from the equation.
      return written?.kind === 'symbol' && written.element ? written : underBinding(model, end, binding);
    });
    const rate = lift(arrow.rate);
    const known = new Set([source, target].flatMap((end) => (end ? indicesIn(end) : [])));
    const isGeneral = indicesIn(rate).every((index) => known.has(index));
    return isGeneral ? { arrow, ...endsOf(source, target), rate, isGeneral } : { ...asItIs, isGeneral };
  };

  const alike = groupBy(withoutStaying(arrows.map(read), read), ({ arrow, ends, rate, isGeneral }) => [
    JSON.stringify([
      boxAt(arrow.from),
      boxAt(arrow.to),
      arrow.declared?.range.start,
      isGeneral && [ends, printText(rate)],
    ]),
  ]);
  return [...alike.values()].map((readings): Arrow => {
    const [{ arrow, ends, rate, move, isGeneral }] = readings;
    const owners = distinct(readings.flatMap((each) => nameAt(each.arrow.to ?? each.arrow.from) ?? []));
    const isEverywhere = owners.length === boxes[boxAt(arrow.to ?? arrow.from) ?? 0].members.length;
    const labels = owners.map((name) => elementOf(model, name)?.labels.join(',') ?? name);
    const particular = ends.flatMap((end, k) =>
      end === undefined || boxes.some(({ name }) => name === end) ? [] : `${k === 0 ? 'from' : 'into'} ${end}`,
    );
    const remarks = !isGeneral
      ? [...particular, readings.length > 1 && `and ${readings.length - 1} more`]
      : move
        ? [arrow.declared?.description, move]
        : [
            ...particular,
            particular.length === 0 && !arrow.declared && !isEverywhere && `for ${listInWords(labels, 3)}`,
          ];
    return {
      ...arrow,
      ...{ from: boxAt(arrow.from), to: boxAt(arrow.to), ends, rate },
      note: remarks.filter(Boolean).join(', '),
      isInfection: readings.some((each) => each.arrow.isInfection),
      isControlled: readings.some((each) => each.arrow.isControlled),
      evidence: (readings.find((each) => each.arrow.evidence === 'inferred') ?? readings[0]).arrow.evidence,
    };
  });
}

/** All that a reaction is written with, as one formula. */
function templateOf(reaction: Flow): Formula['template'] {
  const { rate, binding } = reaction;
  const parts = changesOf(reaction, true).flatMap(([end, change]) => [end, change.template?.expr ?? change.expr]);
  return binding && { expr: sum([...parts, rate.template?.expr ?? rate.expr]), binding };
}

/** The term q = p of a sum over origins is gained and lost by the same element. That is no birth and no death. */
function withoutStaying(readings: readonly Reading[], read: (arrow: ElementArrow) => Reading): Reading[] {
  const births = new Map(
    readings
      .filter(({ arrow, isGeneral }) => !isGeneral && arrow.from === undefined)
      .map((each) => [each.arrow.to, each]),
  );
  const cancelled = new Set<Reading>();
  const kept = readings.flatMap((reading) => {
    const { from, to, rate } = reading.arrow;
    const birth = to === undefined ? births.get(from) : undefined;
    if (!birth) return reading;
    const gain = printText(birth.arrow.rate);
    const losses = summandsOf(rate).map(({ sign, expr }) => (sign > 0 ? expr : negate(expr)));
    const rest = losses.filter((loss) => printText(loss) !== gain);
    if (rest.length !== losses.length - 1) return reading;
    cancelled.add(birth);
    return rest.length > 0 ? read({ ...reading.arrow, rate: sum(rest) }) : [];
  });
  return kept.filter((reading) => !cancelled.has(reading));
}

const subscriptsOf = (end?: Expr): string[] =>
  end?.kind === 'symbol' ? (end.element?.subscripts.map(subscriptText) ?? []) : [];

function endsOf(from?: Expr, to?: Expr): Pick<Reading, 'ends' | 'move'> {
  const [before, after] = [from, to].map(subscriptsOf);
  const moves = before.flatMap((text, d) =>
    before.length === after.length && text !== after[d] ? `${text} → ${after[d]}` : [],
  );
  return { ends: [from && printText(from), to && printText(to)], move: moves.join(', ') || undefined };
}

/** An element with an index in place of each label at which the binding has one. */
function underBinding(model: Model, name: string, binding: ReadonlyMap<string, number>): Expr {
  const element = elementOf(model, name);
  if (!element) return symbol(name);
  const unused = model.indices.filter((index) => binding.has(index.name));
  const subscripts = element.labels.map((label, d) => {
    const fits = unused.filter((index) => index.labels[binding.get(index.name) ?? 0] === label);
    const index = fits.find((each) => each === element.array.indices[d]) ?? fits.at(0);
    if (index) unused.splice(unused.indexOf(index), 1);
    return index ? { index: index.name, shift: 0 } : { label };
  });
  return elementSymbol(element.array.name, subscripts);
}

/** The indices in the subscripts of an expression that no sum in it binds. */
function indicesIn(expr: Expr): string[] {
  if (expr.kind === 'symbol')
    return expr.element?.subscripts.flatMap((each) => ('index' in each ? each.index : [])) ?? [];
  const inner = isNamed(expr) ? [] : expr.args.flatMap(indicesIn);
  return expr.kind === 'sum' ? inner.filter((index) => index !== printText(expr.args[0])) : inner;
}

type Lift = (expr: Expr) => Expr;

/** The inverse of `instantiate`, for the parts of one element's equation. */
function liftOf({ expr: whole, binding }: NonNullable<Formula['template']>, indexing: Indexing): Lift {
  const written = new Map<string, Expr>();
  // An element may be written in several ways, as S[p] and as S[q] in a sum. The one outside the sum is taken, and
  // a label before an index, since that reads alike for every element.
  const rank = (node: Expr) => indicesIn(node).reduce((total, index) => total + (binding.has(index) ? 1 : 10), 0);
  const nodes = postOrder([whole]);
  instantiate(whole, binding, indexing, (name, node) => {
    if (rank(node) < rank(written.get(name) ?? node) || !written.has(name)) written.set(name, node);
    return symbol(name);
  });
  // Sums, and what is worked out from a position, as in 0.1*i, leave no symbol to go by.
  const isPosition = (node: Expr) => node.kind === 'symbol' && binding.has(node.name);
  const parts = nodes.filter((node) => node.kind === 'sum' || (node.args.some(isPosition) && node.kind === '*'));
  const wholes = new Map(
    parts
      .filter((node) => indicesIn(node).every((index) => binding.has(index)))
      .map((node) => [instantiate(node, binding, indexing, symbol), node] as const)
      .filter(([instance]) => instance.args.length > 0)
      .map(([instance, node]) => [printText(instance), node]),
  );
  const lift: Lift = (expr) => {
    if (expr.kind === 'symbol' || expr.kind === 'named') return written.get(expr.name) ?? expr;
    if (expr.kind === 'number') return expr;
    return (wholes.size > 0 ? wholes.get(printText(expr)) : undefined) ?? { ...expr, args: expr.args.map(lift) };
  };
  return lift;
}
