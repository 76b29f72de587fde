import type { Draft } from '../draft';
import type { ImportResult } from '../result';

export function readText(source: string, draft: Draft, system?: number): Pick<ImportResult, 'systems' | 'system'> {
  void [source, draft, system];
  return {};
}
