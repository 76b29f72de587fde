import fs from 'node:fs';
import path from 'node:path';
import { inRoot } from '../../scripts/lib/project.mjs';
import { temporaryFolder } from './profile.mjs';

/** A temporary copy of examples/, with `files` (name -> text) added. */
export function createWorkspace(files = {}) {
  const workspace = temporaryFolder('workspace');
  fs.cpSync(inRoot('examples'), workspace, { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    const file = path.join(workspace, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
  }
  return workspace;
}
