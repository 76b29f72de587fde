import { expect, it } from 'vitest';
import { exportModel } from '../../core/index';
import { modelOf } from '../core/control/problems';
import { EXAMPLES, SBML_MODELS } from '../core/export/sbml-models';
import { loadExample } from '../fixtures/examples';
import { RUNNERS, runOn } from './run';

/** Units are left out: a model file gives them as free text. The last line shows that the file was read. */
const VALIDATE = `
import sys, libsbml
document = libsbml.readSBMLFromFile(sys.argv[1])
document.setConsistencyChecks(libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, False)
document.checkConsistency()
for error in map(document.getError, range(document.getNumErrors())):
    if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR:
        print(error.getLine(), error.getMessage())
print('Level', document.getLevel(), 'Version', document.getVersion(), 'with', document.getModel().getNumSpecies())
`;

it.each([
  ...EXAMPLES.map((name) => [name, loadExample(name)]),
  ...Object.entries(SBML_MODELS).map(([name, file]) => [name, modelOf(file)]),
])('libSBML finds no error in the export of %s', async (_, model) => {
  const [{ name, text }] = (await exportModel(model, { to: 'sbml' })).files;
  const { output } = await runOn(RUNNERS.python[0], ['-c', VALIDATE], name, text);
  expect(output.trim()).toBe(`Level 3 Version 2 with ${model.compartments.length}`);
});
