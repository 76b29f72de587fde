/** What fired in a run, in words. */
import type { Model } from '../../model/model';
import { timeText } from '../../model/time';
import type { Trajectory } from '../../simulation/result';
import { formatCount } from '../../text/format-number';
import type { Section, TableBlock } from '../block';
import { section, table } from '../builders';
import { controlledRun, mainRun, type Solution } from './solve';

const MOST_LISTED = 6;

const timesOf = ({ events = [] }: Trajectory, name: string): number[] =>
  events.flatMap((firing) => (firing.name === name ? firing.time : []));

/** Such as "fires 6 times, first at t = 20.3". */
export function firingNote(model: Model, run: Trajectory, name: string): string {
  const times = timesOf(run, name);
  if (times.length === 0) return 'never fires';
  const first = `${model.time.calendar ? 'on' : 'at t ='} ${timeText(model, times[0])}`;
  return times.length === 1 ? `fires once, ${first}` : `fires ${formatCount(times.length)} times, first ${first}`;
}

const COLUMNS = ['Event', 'Firings', 'When'];

function cellsOf(model: Model, run: Trajectory, name: string) {
  const times = timesOf(run, name).map((time) => timeText(model, time));
  const shown = times.length > MOST_LISTED ? [...times.slice(0, MOST_LISTED - 2), '…', ...times.slice(-1)] : times;
  return [times.length, shown.join(', ') || null];
}

export function firingsOfRun(model: Model, run: Trajectory): TableBlock[] {
  const rows = model.events.map(({ name }) => [name, ...cellsOf(model, run, name)]);
  return table('firings', 'Events', COLUMNS, rows);
}

/** The baseline has rows of its own where its events fire otherwise. */
export function firingsTable(solution: Solution): TableBlock[] {
  const { model } = solution.scenario;
  const [main, baseline] = [mainRun(solution), controlledRun(solution) && solution.baseline.value];
  if (!main) return [];
  const rows = model.events.flatMap(({ name }) => {
    const [own, other] = [cellsOf(model, main, name), cellsOf(model, baseline ?? main, name)];
    return [[name, ...own], ...(own.join() === other.join() ? [] : [[`${name}, at baseline`, ...other]])];
  });
  return table('firings', '', COLUMNS, rows);
}

export const firingsSection = (solution: Solution): Section[] => section('events', 'Events', firingsTable(solution));
