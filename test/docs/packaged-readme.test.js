import { expect, test } from 'vitest';
import { packagedReadme } from '../../scripts/lib/packaged-readme.mjs';

test.each([
  ['See [the errors](docs/errors.md#syntax).', 'See the errors.'],
  ['![The panel](docs/images/panel.png)Text', 'Text'],
  ['<img width="400" src="docs/images/panel.png">Text', 'Text'],
])('the packaged README drops the relative address in %s', (markdown, expected) => {
  expect(packagedReadme(markdown)).toBe(expected);
});

test.each(['[VS Code](https://code.visualstudio.com)', '[Below](#install)', '```js\nsolvers[0](model)\n```'])(
  'the packaged README keeps %j',
  (markdown) => {
    expect(packagedReadme(markdown)).toBe(markdown);
  },
);
