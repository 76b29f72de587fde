// A new, empty VS Code profile that reaches for nothing outside the machine.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const THEMES = {
  light: 'Default Light Modern',
  dark: 'Default Dark Modern',
  'high-contrast': 'Default High Contrast',
  'high-contrast-light': 'Default High Contrast Light',
};

const SETTINGS = {
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'extensions.ignoreRecommendations': true,
  'workbench.enableExperiments': false,
  'workbench.settings.enableNaturalLanguageSearch': false,
  'workbench.startupEditor': 'none',
  'json.schemaDownload.enable': false,
  'npm.fetchOnlinePackageInfo': false,
  'typescript.disableAutomaticTypeAcquisition': true,
  'git.enabled': false,
  'security.workspace.trust.startupPrompt': 'never',
  'remote.autoForwardPorts': false,
  // The web workbench saves by itself, unlike the desktop's.
  'files.autoSave': 'off',
  // A test cannot reach the system's own dialogs.
  'files.simpleDialog.enable': true,
  'window.dialogStyle': 'custom',
};

export const temporaryFolder = (name) => fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), `episweep-${name}-`)));
export const removeFolder = (folder) => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });

/** `args` make VS Code use the profile. With EPISWEEP_KEEP_LOGS set, `remove` leaves it and says where the logs are. */
export function createProfile({ settings, theme = 'light' }) {
  const folder = temporaryFolder('profile');
  const data = path.join(folder, 'data');
  fs.mkdirSync(path.join(data, 'User'), { recursive: true });
  const all = { ...SETTINGS, 'workbench.colorTheme': THEMES[theme] ?? theme, ...settings };
  fs.writeFileSync(path.join(data, 'User/settings.json'), JSON.stringify(all));
  return {
    folder,
    args: ['--user-data-dir', data, '--extensions-dir', path.join(folder, 'extensions')],
    remove() {
      if (process.env.EPISWEEP_KEEP_LOGS) console.log(`Logs: ${path.join(data, 'logs')}`);
      else removeFolder(folder);
    },
  };
}
