import fs from 'node:fs';
import { expect, test } from 'vitest';
import { VIEWS } from '../../core/report/views';
import { contributes, icon } from '../../package.json';

const commands = contributes.commands.map(({ command }) => command);

test('every view has a command', () => {
  expect(commands).toEqual(expect.arrayContaining(VIEWS.map(({ id }) => `episweep.show.${id}`)));
});

test('the walkthrough names files and commands that exist', () => {
  const { steps } = contributes.walkthroughs[0];
  const files = [icon, ...steps.map(({ media }) => media.markdown)];
  expect(files.filter((file) => !fs.existsSync(file))).toEqual([]);
  expect(commands).toEqual(
    expect.arrayContaining(steps.map(({ description }) => /command:([\w.]+)/.exec(description)[1])),
  );
});
