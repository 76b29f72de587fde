// node supervise.mjs SCRIPT ARGUMENT...
// Runs a Node script and, when its own standard input closes, ends the process group that it was started to lead.
// The input closes however the test dies, so no server outlives a test.
import { spawn } from 'node:child_process';

const endGroup = () => process.kill(-process.pid, 'SIGKILL');

spawn(process.execPath, process.argv.slice(2), { stdio: ['ignore', 'inherit', 'inherit'] }).on('exit', endGroup);
process.stdin.on('close', endGroup).resume();
