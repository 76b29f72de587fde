// What a user does in the panel and in the model beside it. `app` is what launch() returns.

const FOCUS_ATTEMPTS = 20;
const FOCUS_SETTLING_MS = 600;

export function panelOf(app) {
  const { page } = app;
  const find = (selector) => app.webview().locator(selector);
  const editor = page.locator('.editor-instance .monaco-editor[data-uri$=".epi.json"]').first();

  /** A webview reports its focus late, and can thereby take it back. */
  async function focusEditor() {
    const group = page.locator('.editor-group-container').first();
    for (let attempt = 0; attempt < FOCUS_ATTEMPTS; attempt++) {
      await group.locator('.tab.active .label-name').click();
      await page.waitForTimeout(FOCUS_SETTLING_MS);
      if (await group.and(page.locator('.active')).locator('.monaco-editor.focused').count()) return;
    }
    throw new Error('The editor does not take the focus.');
  }

  /** Selects the first `text` in the model, and types over it. The editor would pair any quotes or brackets. */
  async function replace(text, replacement) {
    await focusEditor();
    await page.keyboard.press('ControlOrMeta+f');
    await editor.locator('.find-widget.visible .find-part .input').fill(text);
    await editor.locator('.find-widget .matchesCount', { hasText: /of \d/ }).waitFor();
    await page.keyboard.press('Escape');
    await page.keyboard.insertText(replacement);
  }

  async function openTab(id, { wait = true } = {}) {
    const tab = find(`[role=tab][data-id="${id}"]`);
    await tab.waitFor({ state: 'attached' });
    if (await tab.isVisible()) await tab.click();
    else {
      await find('.tabs .menu-opener').click();
      await find(`.menu-item[data-id="${id}"]`).click();
    }
    if (wait) await find(`main[data-tab="${id}"][aria-busy=false]`).waitFor();
  }

  async function openSliders() {
    if (!(await find('.drawer.open').isVisible())) await find('.drawer .toggle').click();
  }

  const chart = (id) => find(`.chart[data-id="${id}"]`);

  return {
    find,
    editor,
    chart,
    focusEditor,
    replace,
    openTab,
    openSliders,
    save: () => focusEditor().then(() => page.keyboard.press('ControlOrMeta+s')),
    settled: () => find('main[aria-busy=false]').waitFor({ timeout: 120_000 }),
    headline: (id) => find(`.headline[data-id="${id}"] .value`).textContent(),
    slider: (name) => find(`.slider[data-name="${name}"] [type=range]`),
    button: (label) => find('vscode-button').filter({ hasText: label }),

    async setValue(name, value) {
      await openSliders();
      const box = find(`.slider[data-name="${name}"] [type=text]`);
      await box.fill(String(value));
      await box.press('Enter');
    },

    /** The SVG paths of a chart's lines, once it has been scrolled to and drawn. */
    async lines(id) {
      await chart(id).scrollIntoViewIfNeeded();
      const paths = chart(id).locator('.mark-line.role-mark path');
      await paths.first().waitFor({ state: 'attached' });
      return paths.evaluateAll((all) => all.map((path) => path.getAttribute('d')));
    },
  };
}
