/** Switches between the parts. The one glass moves into the part that is open. */

import { element } from "./dom.ts";
import type { Lcd, Part } from "./lcd.ts";
import { kept } from "./value.ts";

export function showTabs(lcd: Lcd, parts: Record<string, Part>) {
  const names = Object.keys(parts);
  const open = kept("part", names[0] ?? "", (name) => names.includes(name));
  for (const [index, name] of names.entries()) {
    const tab = element(`${name}-tab`);
    tab.addEventListener("click", () => open.set(name));
    tab.addEventListener("keydown", (event) => {
      const places = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 };
      const place = new Map(Object.entries(places)).get(event.key);
      const next = place === undefined ? undefined : names.at(place % names.length);
      if (next === undefined || event.altKey) return;
      event.preventDefault();
      open.set(next);
      element(`${next}-tab`).focus();
    });
  }
  element("tabs").hidden = false;
  open.follow((chosen) => {
    for (const [name, part] of Object.entries(parts)) {
      const [tab, isOpen] = [element(`${name}-tab`), name === chosen];
      tab.ariaSelected = String(isOpen);
      tab.tabIndex = isOpen ? 0 : -1;
      element(`${name}-part`).hidden = !isOpen;
      if (isOpen) {
        element(`${name}-glass`).append(element("lcd"));
        lcd.open(part);
      }
    }
  });
}
