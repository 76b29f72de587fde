import type { Diagnostic } from '../../core/diagnostics/diagnostic';
import type { ModelSource } from '../../core/model/model';
import type { Range } from '../../core/text/range';

/** A check that may be slow, and so runs in a worker. The text has no errors. */
export interface CheckJob extends ModelSource {
  kind: 'modelling' | 'claims' | 'data';
}

export interface CheckOutcome {
  diagnostics: readonly Diagnostic[];
  /** The claims that hold. */
  verified: Range[];
}
