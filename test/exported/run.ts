import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** Runs a program on one file in a folder of its own. A program that is missing fails the test. */
export async function runOn(program, args, name, text) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'episweep-exported-'));
  fs.writeFileSync(path.join(folder, name), text);
  try {
    return await new Promise((resolve, reject) => {
      const options = { cwd: folder, env: { ...process.env, MPLBACKEND: 'Agg' }, maxBuffer: 2 ** 26 };
      execFile(program, [...args, name], options, (error, stdout, stderr) => {
        if (error && typeof error.code !== 'number') reject(error);
        else resolve({ status: error?.code ?? 0, output: `${stdout}\n${stderr}` });
      });
    });
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

export const RUNNERS = {
  // Debian's SciPy belongs to the system's Python.
  python: [process.env.PYTHON ?? '/usr/bin/python3', [], 'model.py'],
  matlab: ['octave', ['--no-gui', '--quiet'], 'model.m'],
  r: ['Rscript', [], 'model.R'],
};

export const runScript = (to, script) => runOn(...RUNNERS[to], script);

/** The number after a label on a line of its own. */
export const printed = (output, label) => Number(new RegExp(`^${label} (\\S+)$`, 'm').exec(output)?.[1]);
