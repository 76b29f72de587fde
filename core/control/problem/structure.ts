import type { Expr } from '../../expression/expression';
import { isJump } from '../../expression/operators';
import { dependentNodes, fold } from '../../expression/traverse';

/** How a control enters the Hamiltonian, which decides how it is best found. */
export type ControlShape = 'absent' | 'linear' | 'quadratic' | 'general';

const SHAPES_BY_DEGREE: readonly ControlShape[] = ['absent', 'linear', 'quadratic'];

export function shapeOf(exprs: readonly Expr[], control: string): ControlShape {
  const degrees = fold<number>(exprs, (node, args) => degreeOf(node, args, control));
  return SHAPES_BY_DEGREE[Math.max(...degrees)] ?? 'general';
}

/** The degree as a polynomial in the control, or infinity. */
function degreeOf(node: Expr, degrees: number[], control: string): number {
  if (node.kind === 'symbol') return node.name === control ? 1 : 0;
  if (degrees.every((degree) => degree === 0)) return 0;
  const [a, b, c] = degrees;
  switch (node.kind) {
    case 'named':
    case 'negate':
      return a;
    case '+':
    case '-':
      return Math.max(a, b);
    case '*':
      return a + b;
    case '/':
      return b === 0 ? a : Infinity;
    case 'if':
      return a === 0 ? Math.max(b, c) : Infinity;
    case '^': {
      const [, exponent] = node.args;
      const isWhole = exponent.kind === 'number' && Number.isInteger(exponent.value) && exponent.value > 0;
      return isWhole ? a * exponent.value : Infinity;
    }
    default:
      return Infinity;
  }
}

const isDiscontinuous = (node: Expr): boolean =>
  node.kind === 'table' ? node.table.interpolation === 'step' : isJump(node.kind);

/** Whether the expressions can jump as one of the names changes. */
export function jumpsWith(exprs: readonly Expr[], names: readonly string[]): boolean {
  const wanted = new Set(names);
  return [...dependentNodes(exprs, (name) => wanted.has(name))].some(isDiscontinuous);
}
