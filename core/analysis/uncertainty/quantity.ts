import { UsageError } from '../../diagnostics/errors';
import { PI, symbol, TIME, TIME_NAME, type Expr } from '../../expression/expression';
import { lower } from '../../expression/lower';
import { parse } from '../../expression/parse';
import type { Model } from '../../model/model';
import { closestName, didYouMean } from '../../text/closest-name';

export const R0_NAME = 'R0';

/** An expression that a user typed, in the model's names. Undefined for R0, unless the model has its own of that name. */
export function readQuantity(model: Model, source: string | undefined): Expr | undefined {
  const meanings = new Map<string, Expr>([
    ['pi', PI],
    [TIME_NAME, TIME],
    ...[...model.compartments, ...model.controls].map(({ name }) => [name, symbol(name)] as const),
    ...model.parameters.map(
      ({ name, value }) => [name, value.dependence === 'constant' ? symbol(name) : value.expr] as const,
    ),
    ...model.definitions.map(({ name, value }) => [name, value.expr] as const),
  ]);
  if (source === undefined || (source.trim().toUpperCase() === R0_NAME && !meanings.has(source.trim())))
    return undefined;
  const refuse = (reason: string): never => {
    throw new UsageError(`The quantity "${source}" cannot be read. ${reason}`);
  };
  const { syntax, findings } = parse(source);
  if (!syntax || findings.length > 0) return refuse(findings.map(({ problem }) => problem.message).join(' '));
  return lower(syntax, {
    name: ({ name }) =>
      meanings.get(name) ?? refuse(`The model has no "${name}".${didYouMean(closestName(name, meanings.keys()))}`),
    report: ({ problem }) => refuse(problem.message),
  });
}
