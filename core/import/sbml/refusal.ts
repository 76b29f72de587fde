import type { Finding, Problem } from '../../diagnostics/diagnostic';
import type { Range } from '../../text/range';

/** Ends the reading: a model with a part missing would give wrong numbers. */
export class Refusal extends Error {
  constructor(readonly finding: Finding) {
    super(finding.problem.message);
  }
}

export function refuse({ range }: { range: Range }, problem: Problem): never {
  throw new Refusal({ range, problem });
}
