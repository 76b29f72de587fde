import { dataProblems } from '../../diagnostics/catalogue/data';
import { diagnosticAt } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import type { Model } from '../../model/model';
import type { Host } from '../host';
import { fitSettingsOf } from './problem';

/** The bytes of the file that `fit.data` names. A failure points at that path in the model. */
export async function readDataFile(host: Host, model: Model): Promise<Uint8Array> {
  const { value, range } = fitSettingsOf(model).data;
  try {
    return await host.readFile(value.replaceAll('\\', '/'));
  } catch (error) {
    throw new ModelError([diagnosticAt(model.text, range, dataProblems.unreadable((error as Error).message))]);
  }
}
