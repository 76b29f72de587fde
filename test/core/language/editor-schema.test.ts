import { expect, it } from 'vitest';
import { editorSchema } from '../../../core/language/editor-schema';
import { modelSchema } from '../../../core/model/schema';

it("the editor's schema explains every key and has no keyword that rejects", () => {
  const descriptions = (schema) => JSON.stringify(schema).match(/"description":"[^"]*"/g);
  expect(descriptions(editorSchema)).toEqual(descriptions(modelSchema));
  expect(JSON.stringify(editorSchema)).not.toMatch(/"(additionalProperties|required|oneOf|enum|minItems)"/);
  expect(editorSchema).toMatchObject({ allowComments: true, allowTrailingCommas: true });
});
