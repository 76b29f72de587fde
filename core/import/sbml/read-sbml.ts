import type { Draft } from '../draft';

export function readSbml(source: string, draft: Draft): void {
  void [source, draft];
}
