/** Takes each switch on the state as it stands at the disease-free state. */
import { evaluateAll, type Valuation } from '../../../expression/evaluate';
import { apply, negate, number, TIME_NAME, ZERO, type Expr } from '../../../expression/expression';
import { isComparison } from '../../../expression/operators';
import { dependentNodes, fold, postOrder, withArguments } from '../../../expression/traverse';

export class Branches {
  /** The comparisons that were decided, and how. */
  private readonly decided = new Map<Expr, number>();
  /** Whether some switch could stand otherwise at other positive values, unlike N > 0. */
  isConditional = false;

  constructor(
    private readonly witness: Valuation,
    private readonly isState: (name: string) => boolean,
  ) {}

  /** Also writes definitions out. Switches on parameters alone stay. */
  resolve(exprs: readonly Expr[]): Expr[] {
    const moving = dependentNodes(exprs, (name) => name === TIME_NAME || this.isState(name));
    const nodes = postOrder(exprs);
    const values = new Map(evaluateAll(nodes, this.witness).map((value, k) => [nodes[k], value]));
    const holds = (condition: Expr, [a, b]: readonly Expr[]): boolean => {
      const [outcome] = evaluateAll([condition], this.witness);
      this.decided.set(condition, outcome);
      if (values.get(a) && values.get(b)) this.isConditional = true;
      return outcome !== 0;
    };
    return fold<Expr>(exprs, (node, args) => {
      const [a, b] = node.args;
      if (node.kind === 'named') return args[0];
      // Differentiation guards some slopes with a test against this very node.
      const isGuard = node.kind === '==' && b === ZERO;
      if (!moving.has(node) && !isGuard) return withArguments(node, args);
      if (isComparison(node.kind)) return number(Number(holds(node, [a, b])));
      if (node.kind === 'min') return args[holds(apply('<=', a, b), [a, b]) ? 0 : 1];
      if (node.kind === 'max') return args[holds(apply('>=', a, b), [a, b]) ? 0 : 1];
      if (node.kind === 'abs') return holds(apply('>=', a, ZERO), [a, a]) ? args[0] : negate(args[0]);
      return withArguments(node, args);
    });
  }

  /** Whether every switch stands at another point as it does at the witness. */
  standAt(valueOf: Valuation): boolean {
    const outcomes = [...this.decided.values()];
    return evaluateAll([...this.decided.keys()], valueOf).every((outcome, k) => outcome === outcomes[k]);
  }
}
