/** The lines of code that work out quantities: a list of values, a formula with its exceptions, or a loop. */
import { areEqual } from '../../../collections';
import { operation, ZERO, type Expr } from '../../../expression/expression';
import { conditionOf, isAmong } from '../../../model/written/guards';
import type { Shape } from '../../../model/written/written-model';
import type { Dialect } from '../dialect';
import { Domains, positionsIn, withPositions, type Domain } from './domain';
import type { Arrays, Piece, Quantity } from './quantities';
import type { Recursion } from './schedule';
import { Vectoriser, type Sink } from './vectorise';

export interface LineSink extends Sink {
  /** The lines that `emit` and `emitValues` make while this runs. Their parts are their own. */
  collected(work: () => void): string[];
  /** An array by the code of each element, rows first. */
  emitValues(shape: Shape, cells: readonly string[]): void;
}

interface Assignment {
  readonly shape: Shape;
  readonly template: Expr;
  readonly domain: Domain;
}

export class Statements {
  private readonly domains: Domains;
  private readonly vectoriser: Vectoriser;

  constructor(
    private readonly arrays: Arrays,
    private readonly dialect: Dialect,
    private readonly sink: LineSink,
  ) {
    this.domains = new Domains(arrays.written.scope);
    this.vectoriser = new Vectoriser(this.domains, dialect.arrays, sink);
  }

  /** The code of a template without free indices. */
  code(template: Expr): string {
    return this.vectoriser.code(template, this.domains.whole([]));
  }

  /** The widest formula is given to the whole array, and the others then take their elements, as in a model file. */
  ofQuantity({ shape, pieces }: Quantity): string[] {
    const singles = pieces.filter(({ members }) => members.length === 1);
    const isList = shape.indices.length > 0 && 2 * singles.length > shape.elements.length;
    const rest = pieces
      .filter(({ members }) => !isList || members.length > 1)
      .sort((a, b) => b.members.length - a.members.length);
    const isComplete = pieces.reduce((count, { members }) => count + members.length, 0) === shape.elements.length;
    return this.sink.collected(() => {
      if (isList) {
        const cells = shape.elements.map(() => '0');
        for (const { template, members } of singles)
          cells[members[0]] = this.vectoriser.code(template, this.regions(shape, { template, members })[0].domain);
        this.sink.emitValues(shape, cells);
      } else {
        const template = (isComplete ? rest.shift()?.template : undefined) ?? ZERO;
        this.assign({ shape, template, domain: this.domains.whole(shape.indices) }, false);
      }
      for (const each of rest.flatMap((piece) => this.regions(shape, piece))) this.assign(each, true);
    });
  }

  /** Passes that differ only in one index's position are rolled into a loop. */
  ofRecursion({ quantities, steps }: Recursion): string[] {
    const { arrays, indent } = this.dialect;
    const lines = quantities.flatMap(({ shape }) => this.ofQuantity({ shape, pieces: [] }));
    const assignments = steps.flatMap((step) => this.regions(step.quantity.shape, step));
    const passes: { at?: number; assignments: Assignment[] }[] = [];
    for (const each of assignments) {
      const loop = this.loopIndexOf(each);
      const at = loop === undefined ? undefined : positionsIn(each.domain, loop)[0];
      if (at === undefined || passes.at(-1)?.at !== at) passes.push({ at, assignments: [] });
      passes.at(-1)?.assignments.push(each);
    }
    const linesOf = ({ assignments: own }: (typeof passes)[number], isLoop: boolean) =>
      this.sink.collected(() => {
        for (const each of own)
          this.assign({ ...each, domain: { ...each.domain, loop: isLoop ? this.loopIndexOf(each) : undefined } }, true);
      });
    const bodies = passes.map((pass) => linesOf(pass, true));
    const positions = passes.map(({ at }) => (at ?? NaN) + arrays.origin);
    for (let first = 0, last = 0; first < passes.length; first = ++last) {
      const step = positions[first + 1] - positions[first];
      const goesOn = (k: number) => positions[k] - positions[k - 1] === step && areEqual(bodies[k], bodies[first]);
      while (Math.abs(step) === 1 && goesOn(last + 1)) last++;
      if (last === first) lines.push(...linesOf(passes[first], false));
      else {
        const [head, ...tail] = arrays.loop(this.sink.loopVariable(), positions[first], positions[last]);
        lines.push(head, ...bodies[first].map((line) => `${indent}${line}`), ...tail);
      }
    }
    return lines;
  }

  private loopIndexOf({ shape, domain }: Assignment): string | undefined {
    const sizes = this.arrays.sizesOf(shape);
    return shape.indices.findLast((index, d) => sizes[d] > 1 && positionsIn(domain, index).length === 1);
  }

  /** Elements that make no box, such as a diagonal, are picked by a condition. */
  private regions(shape: Shape, { template, members }: Piece): Assignment[] {
    const { written } = this.arrays;
    if (members.length === 1) {
      const positions = new Map(written.positionsIn(shape, members[0]).map((at, d) => [shape.indices[d], [at]]));
      return [{ shape, template, domain: { positions } }];
    }
    return this.arrays.regionsOf(shape, members).map((guards) => {
      const domain = guards
        .filter(isAmong)
        .reduce((box, { index, positions }) => withPositions(box, index, positions), this.domains.whole(shape.indices));
      const deltas = guards.filter((guard) => !isAmong(guard));
      if (deltas.length === 0) return { shape, template, domain };
      return { shape, domain, template: operation('if', conditionOf(written.scope, deltas), template, shape.symbol) };
    });
  }

  private assign({ shape, template, domain }: Assignment, exists: boolean): void {
    const target = {
      variable: this.sink.variableOf(shape.symbol) ?? shape.name,
      sizes: this.arrays.sizesOf(shape),
      along: (part: Domain) => shape.indices.map((index) => this.vectoriser.along(index, part)),
    };
    this.vectoriser.assign(target, template, domain, exists);
  }
}
