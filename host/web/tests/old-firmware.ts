/** The page against the first released image, which xtask serves at `OLD_BRIDGE`. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { lengthenDeadlines, Ports } from "./board.ts";
import {
  closeBrowser,
  eventually,
  expectGlassText,
  expectText,
  openPart,
  press,
  setting,
  visit,
} from "./browser.ts";
import { lcdbridge } from "./command.ts";

test("old firmware gets its cure, and still shows a dashboard", async () => {
  const ports = new Ports();
  ports.choice = setting("OLD_BRIDGE");
  await visit(
    async (page) => {
      await lengthenDeadlines(page);
      await openPart(page, "A board");
      await press(page, "Connect…");
      await expectText(page, "#old-firmware", /older.*Update it as step 1 says/);
      await expectText(page, "#findings", /No fault found/);
      await openPart(page, "Dashboards");
      await page.locator("#file").fill('backlight = 10\n[[page]]\nrows = ["{{ 6 * 7 }}"]');
      await expectGlassText(page, /^42$/);
      await press(page, "Disconnect");
      await eventually(() => assert.equal(ports.isOpen, false));
      assert.ok(await page.locator("#glass-trouble").isHidden());
      const { text } = await lcdbridge<{ text: string[] }>("--device", ports.choice, "read");
      assert.equal(text[0]?.trim(), "42");
    },
    { prepare: ports.prepare },
  ).finally(closeBrowser);
});
