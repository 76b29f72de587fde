// Runs every row of docs/papers.md. Its figures come from an independent SymPy and SciPy solver.
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import * as episweep from '../../core/index';

const sections = fs.readFileSync('docs/papers.md', 'utf8').split(/^## /m).slice(1);
const unquoted = (text) => Array.from(text.matchAll(/`([^`]+)`/g), ([, code]) => code);
const load = (file) => episweep.loadModel(fs.readFileSync(`examples/${file}.epi.json`));

function run(name, command) {
  const settings = Array.from(command.matchAll(/--set (\w+)=(\S+)/g), ([, key, value]) => [key, Number(value)]);
  const options = { strategy: /--strategy (\S+)/.exec(command)?.[1], set: Object.fromEntries(settings) };
  return episweep[command.split(' ')[0]](load(name), options);
}

const valueAt = (result, key) =>
  Number(key.split('.').reduce((part, step) => (step === 'last' ? part.at(-1) : part[step]), result));

function lastDigitOf(figure) {
  const [, decimals = '', exponent = 0] = /^-?\d+(?:\.(\d+))?(?:e(-?\d+))?$/.exec(figure);
  return 10 ** (Number(exponent) - decimals.length);
}

it('covers five papers', () => {
  expect(sections).toHaveLength(5);
});

describe.each(sections.map((section) => [unquoted(section)[0], section]))('%s', (name, section) => {
  const rows = section
    .split('\n')
    .filter((line) => line.startsWith('|'))
    .slice(2)
    .map((line) =>
      line
        .split('|')
        .slice(1)
        .map((cell) => cell.trim().replaceAll('`', '')),
    );
  const results = new Map();

  it.each(rows)('%s (printed: %s) is %s', (_quantity, _printed, figure, command, keys) => {
    if (!results.has(command)) results.set(command, run(name, command));
    const value = keys.split(' + ').reduce((sum, key) => sum + valueAt(results.get(command), key), 0);
    // Rounding, and a little for a value that lies on the edge between two figures.
    expect(Math.abs(value - Number(figure))).toBeLessThan(0.6 * lastDigitOf(figure));
  });

  it('lists the claims that do not hold', () => {
    const lists = section.matchAll(/Claims\s+that\s+do\s+not\s+hold:\s(.*?`)\./gs);
    const files = [name, `${name}-endemic`].filter((file) => fs.existsSync(`examples/claims/${file}.epi.json`));
    const failing = (file) =>
      episweep.check(load(`claims/${file}`)).claims.flatMap(({ of, holds }) => (holds ? [] : of));
    expect(files.map(failing)).toEqual(Array.from(lists, ([, list]) => unquoted(list)));
  });
});
