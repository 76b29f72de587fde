/**
 * Bounds on expressions while their variables stay within intervals. When an interval moves, only what depends on it is
 * worked out again. Bounds and values come from the same operations in the same order, so rounding cannot part them.
 */
import { cached } from '../collections';
import type { Valuation } from '../expression/evaluate';
import { lookup, operation, symbol, ZERO, type Expr } from '../expression/expression';
import { factsOf } from '../expression/functions';
import { enclose, type Interval } from '../expression/interval';
import { OPERATIONS } from '../expression/operators';
import { tableValue } from '../expression/table';
import { toProgram } from './program';

/** The operations that are done in place. Any other has the code −1. */
const ARITHMETIC = ['+', '-', '*', '/'];
const [ADD, SUBTRACT, MULTIPLY, DIVIDE] = ARITHMETIC.keys();

/** A value with this many readers, such as a common force of infection, gets wider bounds, which then seldom move. */
const MANY_READERS = 8;
const PADDING = 0.03;
/** An expression of up to this many nodes, written out, is simply evaluated. */
const SMALL = 16;

const below = (value: number, fraction: number): number => value - fraction * Math.abs(value);
const above = (value: number, fraction: number): number => value + fraction * Math.abs(value);

/** The values of a program are its nodes, and the first of these are the variables. Unbounded means perhaps NaN too. */
export class Enclosures {
  /** The caller writes the variables here, for `valueOf` and `narrow`. */
  readonly values: Float64Array;
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** The node of each expression. */
  readonly roots: Int32Array;
  private readonly variables: number;
  private readonly codes: Int8Array;
  /** Three for each node. */
  private readonly operands: Int32Array;
  /** The operation of each node that has no code. */
  private readonly others: Expr[] = [];
  /** By node: the nodes that read it, and ~k if it is expression k. */
  private readonly readers: number[][];
  private readonly varies: readonly boolean[];
  /** How many nodes each has under it, a shared one counted each time. */
  private readonly sizes: Float64Array;
  private readonly cones = new Map<number, Int32Array>();
  /** The nodes whose bounds are out of date, as a linked list for each depth above the variables. 0 ends a list. */
  private readonly depths: Int32Array;
  private readonly firstStale: Int32Array;
  private readonly nextStale: Int32Array;
  private readonly isStale: Uint8Array;

  constructor(exprs: readonly Expr[], variables: readonly string[], constantOf: Valuation) {
    const isVariable = new Set(variables);
    const program = toProgram([...variables.map(symbol), ...exprs], (name) => isVariable.has(name));
    const { instructions, results, tables } = program;
    const size = instructions.length;
    this.variables = variables.length;
    this.roots = Int32Array.from(results.slice(variables.length));
    this.values = new Float64Array(size);
    this.codes = Int8Array.from(instructions, ({ kind }) => ARITHMETIC.indexOf(kind));
    this.operands = new Int32Array(3 * size);
    this.readers = instructions.map(() => []);
    this.varies = instructions.map(({ varies }) => varies);
    this.sizes = new Float64Array(size).fill(1);
    this.depths = new Int32Array(size);
    instructions.forEach((instruction, node) => {
      const { kind, operands, varies } = instruction;
      if (kind === 'number') this.values[node] = instruction.value;
      else if (kind === 'symbol') this.values[node] = varies ? 0 : constantOf(instruction.name);
      else {
        for (let j = 0; j < 3; j++) this.operands[3 * node + j] = operands[j] ?? operands[0];
        if (this.codes[node] < 0)
          this.others[node] = kind === 'table' ? lookup(tables[instruction.table], ZERO) : operation(kind);
        if (!varies) this.values[node] = this.compute(node);
      }
      for (const operand of operands.filter((each) => this.varies[each])) {
        this.readers[operand].push(node);
        this.sizes[node] += this.sizes[operand];
        this.depths[node] = Math.max(this.depths[node], this.depths[operand] + 1);
      }
    });
    this.roots.forEach((node, k) => this.readers[node].push(~k));
    [this.low, this.high] = [this.values.slice(), this.values.slice()];
    this.firstStale = new Int32Array(this.depths.reduce((a, b) => Math.max(a, b), 0) + 1);
    this.nextStale = new Int32Array(size);
    this.isStale = new Uint8Array(size);
  }

  /** Expression k at the variables' values. */
  valueOf(k: number): number {
    return this.evaluate(this.roots[k]);
  }

  /**
   * For a level that is uniform between the finite bounds of expression k, this is positive as often as the value is above
   * the level. It reads one term of a long sum: the gap between the sum's bounds is the terms' gaps, laid end to end.
   */
  excess(k: number, level: number): number {
    const { low, high, sizes, operands } = this;
    let node = this.roots[k];
    while (sizes[node] > SMALL) {
      const code = this.codes[node];
      const a = operands[3 * node];
      const b = operands[3 * node + 1];
      if (code === ADD) {
        const isFirst = level - low[b] < high[a];
        level -= isFirst ? low[b] : high[a];
        node = isFirst ? a : b;
      } else if (code === MULTIPLY || code === DIVIDE) {
        const isFirst = code === DIVIDE || sizes[a] > sizes[b];
        const factor = this.evaluate(isFirst ? b : a);
        if (!(factor > 0 && factor < Infinity)) break;
        level = code === DIVIDE ? level * factor : level / factor;
        node = isFirst ? a : b;
      } else break;
    }
    return this.evaluate(node) - level;
  }

  /** The variables that expression k reads. */
  variablesOf(k: number): number[] {
    return [...this.coneOf(this.roots[k])].filter((node) => node < this.variables);
  }

  /** Forgets all bounds. Those of the variables must then be given. */
  clear(): void {
    for (let node = 0; node < this.varies.length; node++) if (this.varies[node]) this.low[node] = this.high[node] = NaN;
  }

  /** Gives a variable a new interval, from which `propagate` goes on. */
  bound(variable: number, low: number, high: number): void {
    this.low[variable] = low;
    this.high[variable] = high;
    this.markStale(variable);
  }

  /** Brings the bounds up to date, and adds to `moved` the expressions whose bounds have moved or are not finite. */
  propagate(moved: number[]): void {
    const { firstStale, nextStale, isStale } = this;
    for (let depth = 0; depth < firstStale.length; depth++) {
      for (let node = firstStale[depth] - 1; node >= 0; node = nextStale[node] - 1) {
        isStale[node] = 0;
        if (depth > 0 && !this.update(node)) continue;
        const readers = this.readers[node];
        for (let j = 0; j < readers.length; j++) {
          if (readers[j] < 0) moved.push(~readers[j]);
          else this.markStale(readers[j]);
        }
      }
      firstStale[depth] = 0;
    }
  }

  /**
   * Tightens the bounds of expression k: one variable gets the interval from its value up to `high`, and the others that
   * it reads get their values alone. The bounds of other expressions stay as they are.
   */
  narrow(k: number, variable: number, high: number): void {
    const cone = this.coneOf(this.roots[k]);
    for (let j = 0; j < cone.length; j++) {
      const node = cone[j];
      if (node >= this.variables) this.enclose(node);
      else {
        this.low[node] = this.values[node];
        this.high[node] = node === variable ? high : this.values[node];
      }
    }
  }

  private markStale(node: number): void {
    if (this.isStale[node]) return;
    this.isStale[node] = 1;
    this.nextStale[node] = this.firstStale[this.depths[node]];
    this.firstStale[this.depths[node]] = node + 1;
  }

  /** Whether the node's readers must follow. */
  private update(node: number): boolean {
    const { low, high } = this;
    const oldLow = low[node];
    const oldHigh = high[node];
    this.enclose(node);
    const newLow = low[node];
    const newHigh = high[node];
    if (!(newHigh - newLow < Infinity)) return true;
    if (newLow === oldLow && newHigh === oldHigh) return false;
    // A value that is known exactly may be a condition, which must stay decided.
    if (this.readers[node].length < MANY_READERS || newLow === newHigh) return true;
    const isInside = oldLow <= newLow && newHigh <= oldHigh;
    const keeps = isInside && oldLow >= below(newLow, 2 * PADDING) && oldHigh <= above(newHigh, 2 * PADDING);
    low[node] = keeps ? oldLow : below(newLow, PADDING);
    high[node] = keeps ? oldHigh : above(newHigh, PADDING);
    return !keeps;
  }

  private enclose(node: number): void {
    const { low, high } = this;
    const code = this.codes[node];
    const a = this.operands[3 * node];
    const b = this.operands[3 * node + 1];
    let from: number;
    let to: number;
    if (code === ADD) {
      from = low[a] + low[b];
      to = high[a] + high[b];
    } else if (code === SUBTRACT) {
      from = low[a] - high[b];
      to = high[a] - low[b];
    } else if (code === MULTIPLY && low[a] >= 0 && low[b] >= 0) {
      from = low[a] * low[b];
      to = high[a] * high[b];
    } else if (code === DIVIDE && low[a] >= 0 && low[b] > 0) {
      from = low[a] / high[b];
      to = high[a] / low[b];
    } else {
      const bounds = this.encloseOther(node);
      from = bounds[0];
      to = bounds[1];
    }
    low[node] = from <= to ? from : -Infinity;
    high[node] = from <= to ? to : Infinity;
  }

  private encloseOther(node: number): Interval {
    const expr = (this.others[node] ??= operation(ARITHMETIC[this.codes[node]] as '*' | '/'));
    const [a, b, c] = [this.boundsOf(3 * node), this.boundsOf(3 * node + 1), this.boundsOf(3 * node + 2)];
    if (a[0] === a[1] && b[0] === b[1] && c[0] === c[1]) {
      const value = operate(expr, a[0], b[0], c[0]);
      return [value, value];
    }
    // `enclose` leaves out the arguments at which a function is not real.
    const isRoot = expr.kind === '^' && !(b[0] === b[1] && Number.isInteger(b[0]));
    const domain = isRoot ? [0, Infinity] : factsOf(expr.kind)?.domain;
    return domain && (a[0] < domain[0] || a[1] > domain[1]) ? [NaN, NaN] : enclose(expr, [a, b, c]);
  }

  private boundsOf(operand: number): Interval {
    return [this.low[this.operands[operand]], this.high[this.operands[operand]]];
  }

  private compute(node: number): number {
    const { values, operands } = this;
    const code = this.codes[node];
    const a = values[operands[3 * node]];
    const b = values[operands[3 * node + 1]];
    if (code === MULTIPLY) return a * b;
    if (code === ADD) return a + b;
    if (code === DIVIDE) return a / b;
    return code === SUBTRACT ? a - b : operate(this.others[node], a, b, values[operands[3 * node + 2]]);
  }

  private evaluate(node: number): number {
    if (this.sizes[node] <= SMALL) this.refresh(node);
    else for (const each of this.coneOf(node)) if (each >= this.variables) this.values[each] = this.compute(each);
    return this.values[node];
  }

  private refresh(node: number): void {
    const { operands, sizes } = this;
    if (sizes[node] === 1) return;
    for (let j = 0; j < 3; j++) {
      const operand = operands[3 * node + j];
      if (sizes[operand] > 1 && (j === 0 || operand !== operands[3 * node])) this.refresh(operand);
    }
    this.values[node] = this.compute(node);
  }

  /** The nodes that vary and that `root` needs, operands first. */
  private coneOf(root: number): Int32Array {
    return cached(this.cones, root, () => this.findCone(root));
  }

  private findCone(root: number): Int32Array {
    const cone = new Set([root]);
    for (const node of cone) {
      if (node >= this.variables && this.varies[node])
        for (let j = 0; j < 3; j++) cone.add(this.operands[3 * node + j]);
    }
    return Int32Array.from([...cone].filter((node) => this.varies[node])).sort();
  }
}

function operate(expr: Expr, a: number, b: number, c: number): number {
  if (expr.kind === 'table') return tableValue(expr.table, a);
  return OPERATIONS[expr.kind as keyof typeof OPERATIONS](a, b, c);
}
