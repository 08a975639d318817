/** Every test that needs only today's image, in one browser. */

import { test } from "node:test";
import { closeBrowser } from "./browser.ts";
import "./text.test.ts";
import "./glyphs.test.ts";
import "./dashboard.test.ts";
import "./board.test.ts";
import "./page.test.ts";

test("the browser closes", closeBrowser);
