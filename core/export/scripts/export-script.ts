import { UsageError } from '../../diagnostics/errors';
import type { Model } from '../../model/model';
import { createScenario, type ScenarioOptions } from '../../model/scenario';
import { isScriptFormat, SCRIPT_FORMATS, type ScriptFormat } from '../formats';
import { provenanceOf } from '../provenance';
import { matlab } from './matlab';
import { planScript } from './plan';
import { python } from './python';
import { r } from './r';
import { writeScript } from './write-script';

export interface ScriptOptions extends ScenarioOptions {
  to: ScriptFormat;
}

/** A stand-alone script that solves the model's control problem or, without one, runs the model. */
export function exportScript(model: Model, options: ScriptOptions): string {
  if (!isScriptFormat(options.to)) throw new UsageError(`A script's language is one of ${SCRIPT_FORMATS.join(', ')}.`);
  const dialect = { python, matlab, r }[options.to];
  return writeScript(planScript(createScenario(model, options)), dialect, provenanceOf(options));
}
