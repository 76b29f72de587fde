import { Command as Program, CommanderError } from 'commander';
import { version } from '../../package.json';
import { UsageError } from '../diagnostics/errors';
import { collectSetting } from './command';
import { COMMANDS } from './commands';
import { importOptions, runImport, type ImportFlags } from './commands/import';
import { execute, EXIT, type Flags } from './execute';
import { printable } from './terminal';

function createProgram(): Program {
  const program = new Program('episweep')
    .description('Analyse a compartmental epidemic model in a *.epi.json file.')
    .version(version)
    .exitOverride();
  for (const command of COMMANDS) {
    const subcommand = program
      .command(command.name)
      .description(command.summary)
      .argument('<file>', 'the model')
      .option('--json', 'print one JSON object')
      .option('--set <name=value>', 'change a parameter, an initial value, a control or time.end', collectSetting)
      .option('--strategy <name>', "use one of the model's strategies")
      .action(async (file: string, flags: Flags) => {
        process.exitCode = await execute(command, file, flags);
      });
    for (const option of command.options ?? []) subcommand.addOption(option);
  }
  const importing = program
    .command('import')
    .description('write a model from equations in LaTeX or text, a script, or SBML')
    .argument('<file>', 'the source')
    .action(async (file: string, flags: ImportFlags) => {
      process.exitCode = await runImport(file, flags);
    });
  for (const option of importOptions()) importing.addOption(option);
  return program;
}

function exitStatusOf(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
  const message = printable(error instanceof Error ? error.message : String(error));
  const usage = error instanceof UsageError;
  process.stderr.write(usage ? `episweep: ${message}\n` : `episweep: an internal fault stopped this run: ${message}\n`);
  return usage ? EXIT.usage : EXIT.failed;
}

for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', ({ code, message }: NodeJS.ErrnoException) => {
    // A reader such as `head` may close the pipe once it has what it wants.
    if (code === 'EPIPE') process.exit();
    if (stream === process.stdout) process.stderr.write(`episweep: the output cannot be written: ${message}\n`);
    process.exit(EXIT.failed);
  });
}

createProgram()
  .parseAsync()
  .catch((error: unknown) => {
    process.exitCode = exitStatusOf(error);
  });
