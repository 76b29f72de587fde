// What a user does in a VS Code window, on a Playwright page.
import path from 'node:path';

const START_TIMEOUT_MS = 120_000;
const PICK_TIMEOUT_MS = 3000;
const PICK_ATTEMPTS = 15;

/** Types in the quick input and clicks the row. An open list misses what is registered later, so it is reopened. */
async function pick(page, text, label) {
  const row = page.locator('.quick-input-list .label-name').getByText(label, { exact: true }).first();
  for (let attempt = 1; attempt <= PICK_ATTEMPTS; attempt++) {
    await page.keyboard.press('F1');
    try {
      await page.locator('.quick-input-box input').fill(text, { timeout: PICK_TIMEOUT_MS });
      await row.waitFor({ timeout: PICK_TIMEOUT_MS });
    } catch (error) {
      if (error.name !== 'TimeoutError') throw error;
      await page.keyboard.press('Escape');
      continue;
    }
    await row.click();
    // Left where it is, the pointer would raise the tooltip of whatever lies under the list.
    return page.mouse.move(0, 0);
  }
  throw new Error(`VS Code does not offer "${label}".`);
}

function editorOf(page, file) {
  const name = encodeURIComponent(path.basename(file));
  return page.locator(`.editor-group-container.active .monaco-editor[data-uri$="/${name}"] .view-lines`);
}

export async function waitForWorkbench(page, file) {
  const shown = file ? page.locator('.editor-instance .view-line') : page.locator('.monaco-workbench .statusbar-item');
  await shown.first().waitFor({ timeout: START_TIMEOUT_MS });
  // The colour theme arrives later, and adds a class named after its file.
  await page.locator('.monaco-workbench[class*="-themes-"]').waitFor({ timeout: START_TIMEOUT_MS });
}

export function workbenchActions(page, workspace) {
  return {
    /** Runs a palette command by its whole title, category included: "View: Close Editor". */
    command: (title) => pick(page, `>${title}`, title),

    /** Opens a file of the workspace in the active editor group. */
    async open(file) {
      await pick(page, path.resolve(workspace, file), path.basename(file));
      await editorOf(page, file).waitFor();
    },

    /** The page inside a webview, which lies two frames deep. */
    webview: (index = 0) =>
      page.locator('iframe.webview.ready').nth(index).contentFrame().frameLocator('#active-frame'),
  };
}
