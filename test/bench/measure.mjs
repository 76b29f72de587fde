import { spawnSync } from 'node:child_process';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The CPU time of `job` on all threads, V8's compiler among them. Other programs disturb it less than the clock. */
export function cpuMilliseconds(job, repeats = 1) {
  const before = process.cpuUsage();
  for (let k = 0; k < repeats; k++) job();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / repeats;
}

/** The median time of `job`, in milliseconds, once it has run for `warmUp` milliseconds. It gets the run's number. */
export function warmMilliseconds(job, { warmUp = 1500, measure = 1000 } = {}) {
  let run = 0;
  const timesWithin = (budget) => {
    const times = [];
    for (const end = performance.now() + budget; times.length < 3 || performance.now() < end;) {
      const start = performance.now();
      job(run++);
      times.push(performance.now() - start);
    }
    return times;
  };
  timesWithin(warmUp);
  return median(timesWithin(measure));
}

/** The JSON on the last line that a peer prints, or undefined where its program is not installed. */
export function runPeer(command, args) {
  const { error, status, stdout, stderr } = spawnSync(command, args, { encoding: 'utf8' });
  if (error?.code === 'ENOENT' || /ModuleNotFoundError/.test(stderr)) return undefined;
  if (status !== 0) throw new Error(`${command} failed: ${stderr}`);
  return JSON.parse(stdout.trim().split('\n').at(-1) || '{}');
}
