import { expressionProblems as problems } from '../diagnostics/catalogue/expression';
import type { Finding } from '../diagnostics/diagnostic';
import { number, operation, type Expr } from './expression';
import { insteadOfFunction } from './foreign-functions';
import { FUNCTIONS, isComparison, type Operator } from './operators';
import type { CallSyntax, NameSyntax, Syntax } from './syntax';

export interface Resolver {
  name(syntax: NameSyntax): Expr;
  /** Gives a meaning to a call that is not built in, if it has one here. */
  call?(syntax: CallSyntax): Expr | undefined;
  report(finding: Finding): void;
}

/** Stands for what could not be read, so that checking goes on. */
export const FAULTY = number(NaN);

/** Turns syntax into an expression that keeps its written shape. */
export function lower(syntax: Syntax, resolver: Resolver): Expr {
  switch (syntax.kind) {
    case 'number':
      if (Number.isFinite(syntax.value)) return number(syntax.value);
      resolver.report({ range: syntax, problem: problems.numberTooLarge() });
      return FAULTY;
    case 'name':
      return resolver.name(syntax);
    case 'group':
      return lower(syntax.inner, resolver);
    case 'prefix':
      return operation(syntax.operator, lower(syntax.operand, resolver));
    case 'call':
      return lowerCall(syntax, resolver);
    case 'chain':
      return lowerChain(
        syntax.operands.map((operand) => lower(operand, resolver)),
        syntax.operators,
      );
  }
}

function lowerChain(operands: Expr[], operators: Operator[]): Expr {
  if (!isComparison(operators[0])) return operands.reduce((left, right, i) => operation(operators[i - 1], left, right));
  // `10 < t < 20` means what it means on paper.
  return operators
    .map((operator, i) => operation(operator, operands[i], operands[i + 1]))
    .reduce((left, right) => operation('and', left, right));
}

function lowerCall(syntax: CallSyntax, resolver: Resolver): Expr {
  const builtIn = FUNCTIONS.get(syntax.name);
  const custom = builtIn ? undefined : resolver.call?.(syntax);
  if (custom) return custom;
  const args = syntax.args.map((arg) => lower(arg, resolver));
  if (!builtIn) {
    const { synonym, recipe } = insteadOfFunction(syntax.name);
    const fix = synonym === undefined ? undefined : { range: syntax.nameRange, text: synonym };
    resolver.report({ range: syntax.nameRange, problem: problems.unknownFunction(syntax.name, synonym, recipe), fix });
    return FAULTY;
  }
  const { operator, parameters, variadic } = builtIn;
  if (args.length < parameters.length || (args.length > parameters.length && !variadic)) {
    resolver.report({ range: syntax, problem: problems.argumentCount(syntax.name, parameters, args.length) });
    return FAULTY;
  }
  return variadic ? args.reduce((left, right) => operation(operator, left, right)) : operation(operator, ...args);
}
