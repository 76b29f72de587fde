/** The rational functions that a proof works on, and its allowance of work. */
import { cached } from '../../collections';
import { isNumber, ONE, symbol, type Expr } from '../../expression/expression';
import { postOrder, withArguments } from '../../expression/traverse';
import { Expansion } from '../expand';
import { numberOf, sumKey, type Term } from '../terms';

/** In terms handled: by one attempt at a proof, and by all that share a `Signs`. The latter is about half a second. */
export const MOST_WORK = { each: 30_000, all: 300_000 };
/** Nothing longer is multiplied out. */
const MOST_TERMS = 3000;

const isWhole = (e: Expr): boolean => e.kind === 'number' && Number.isInteger(e.value) && e.value !== 0;
export const isSum = ({ kind }: Expr): boolean => kind === '+' || kind === '-' || kind === 'negate';
export const isOrder = ({ kind }: Expr): boolean => ['<', '<=', '>', '>='].includes(kind);

/** Turns expressions into rational functions, with a new symbol for each call, and counts the work. */
export class Reader {
  work = 0;
  readonly calls = new Map<string, Expr>();
  private limit = 0;
  private readonly expansion = new Expansion();
  private readonly rational = new Map<Expr, Expr>();
  private readonly lengths = new Map<Expr, number>();
  private readonly symbols = new Map<string, Expr>();
  private readonly ids = new Map<unknown, number>();

  begin(): void {
    this.limit = Math.min(this.work + MOST_WORK.each, MOST_WORK.all);
  }

  /** False once the attempt has to end. */
  spend(amount: number): boolean {
    if (this.work > this.limit) return false;
    this.work += Math.min(amount, MOST_WORK.each);
    return this.work <= this.limit;
  }

  idOf(thing: unknown): number {
    return cached(this.ids, thing, () => this.ids.size);
  }

  read(root: Expr): Expr {
    for (const node of postOrder([root], (each) => this.rational.has(each))) {
      if (this.rational.has(node)) continue;
      const args = node.args.map((arg) => this.rational.get(arg) ?? arg);
      const result = node.kind === 'named' ? args[0] : this.withoutCall(withArguments(node, args));
      this.rational.set(node, result).set(result, result);
      this.work += 0.2;
    }
    return this.rational.get(root) ?? root;
  }

  /** Of an expression that was read. */
  termsOf(e: Expr): Term[] | undefined {
    const length = this.lengthOf(e);
    if (length > MOST_TERMS || !this.spend(2 * length)) return undefined;
    const terms = this.expansion.termsOf(e);
    return terms.every((term) => Number.isFinite(numberOf(term))) ? terms : undefined;
  }

  lengthOf(root: Expr): number {
    for (const node of postOrder([root], (each) => this.lengths.has(each))) {
      const [a = 1, b = 0] = node.args.map((arg) => this.lengths.get(arg) ?? 1);
      const exponent = node.kind === '^' && node.args[1].kind === 'number' ? Math.abs(node.args[1].value) : 1;
      const length = node.kind === '*' ? a * b : node.kind === '/' ? a + b - 1 : isSum(node) ? a + b : a ** exponent;
      if (!this.lengths.has(node)) this.lengths.set(node, length);
    }
    return this.lengths.get(root) ?? 1;
  }

  private withoutCall(node: Expr): Expr {
    const { kind, args } = node;
    if (args.length === 0 || isSum(node) || kind === '*' || kind === '/' || (kind === '^' && isWhole(args[1])))
      return node;
    if (kind === '^' && isNumber(args[0], 1)) return ONE;
    const keys = args.map((arg) => {
      const terms = this.termsOf(arg);
      return terms ? sumKey(terms) : this.idOf(arg);
    });
    return cached(this.symbols, `${node.kind === 'table' ? this.idOf(node.table) : kind} ${keys.join(';')}`, () => {
      const name = `#${this.calls.size}`;
      this.calls.set(name, node);
      return symbol(name);
    });
  }
}
