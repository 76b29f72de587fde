import type { Range } from '../text/range';
import { diagnosticAt, isError, type Diagnostic, type Problem } from './diagnostic';

/** Every failure that Episweep expects. Its diagnostics point into the model's text. */
export class EpisweepError extends Error {
  override name = 'EpisweepError';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    const errors = diagnostics.filter(isError);
    super(errors.map(({ message }) => message).join('\n'));
  }
}

/** The model is faulty, or lacks what the analysis needs. */
export class ModelError extends EpisweepError {
  override name = 'ModelError';
}

/** The model is sound, but a numerical method failed on it. */
export class SolverError extends EpisweepError {
  override name = 'SolverError';
}

/** The error for one problem, at its place in the model's text. */
export const modelError = ({ text }: { text: string }, range: Range, problem: Problem): ModelError =>
  new ModelError([diagnosticAt(text, range, problem)]);

export const solverError = ({ text }: { text: string }, range: Range, problem: Problem): SolverError =>
  new SolverError([diagnosticAt(text, range, problem)]);

/** The call is wrong, not the model: an unknown strategy, say. It has no place in the text. */
export class UsageError extends EpisweepError {
  override name = 'UsageError';

  constructor(message: string) {
    const nowhere = { line: 1, column: 1, endLine: 1, endColumn: 1, range: { start: 0, end: 0 } };
    super([{ severity: 'error', code: 'usage', message, ...nowhere }]);
  }
}
