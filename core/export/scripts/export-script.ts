/** Writes a script in Python, MATLAB or R: a header, the parameters, the model's functions and the solver. */
import { UsageError } from '../../diagnostics/errors';
import type { Model } from '../../model/model';
import { createScenario, type ScenarioOptions } from '../../model/scenario';
import { requireCompartments } from '../../model/support';
import { featuresOf } from '../../model/support';
import { unlessNoTemplate } from '../../model/written/check';
import { isScriptFormat, SCRIPT_FORMATS, type ScriptFormat } from '../formats';
import { provenanceOf } from '../provenance';
import { planArrays } from './arrays/array-plan';
import { ArrayWriter } from './arrays/array-writer';
import { refuseFeatures, withDelays, withEvents } from './events';
import { FlatWriter } from './flat-writer';
import { matlab } from './matlab';
import { planScript, taskOf } from './plan';
import { python } from './python';
import { r } from './r';

export interface ScriptOptions extends ScenarioOptions {
  to: ScriptFormat;
}

/**
 * A stand-alone script that solves the model's control problem or, without one, runs the model. It holds Episweep's
 * own answer, so writing it takes as long as finding that.
 */
export function exportScript(model: Model, options: ScriptOptions): string {
  requireCompartments(model);
  if (!isScriptFormat(options.to)) throw new UsageError(`A script's language is one of ${SCRIPT_FORMATS.join(', ')}.`);
  const dialect = { python, matlab, r }[options.to];
  const scenario = createScenario(model, options);
  refuseFeatures(scenario, options.to);
  const task = taskOf(scenario);
  const provenance = provenanceOf(model, options);
  const withArrays = () => new ArrayWriter(planArrays(task), dialect).write(provenance);
  const script = model.arrays.length > 0 && featuresOf(model).length === 0 ? unlessNoTemplate(withArrays) : undefined;
  return script ?? new FlatWriter(withDelays(withEvents(planScript(task))), dialect).write(provenance);
}
