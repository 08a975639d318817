/** The doctor's findings. Each examination also tells the bridge of the module in step 2. */

import type { Connection } from "../connection.ts";
import { coalesced, element, make, onClick, pair, prose, say } from "../dom.ts";
import type { Lcd } from "../lcd.ts";
import type { Catalogue, Diagnosis, Findings } from "../messages.ts";
import { claim } from "./board-settings.ts";
import type { Hardware } from "./wiring.ts";

function showFindings(findings: Findings | undefined) {
  const { warning = null, displays = [], symptoms = [] } = findings ?? {};
  const items = ({ faults, measurements }: Diagnosis, index: number) => [
    ...(displays.length > 1 ? [make("li", {}, make("b", {}, `Display ${index + 1}`))] : []),
    ...faults.map(({ cause, cure }) =>
      make("li", { class: "note bad" }, make("b", {}, `${cause}. `), ...prose(`${cure}.`)),
    ),
    ...measurements.map((line) => make("li", {}, ...prose(line))),
  ];
  say(element("read-warning"), warning);
  element("check-choices").hidden = !displays[0]?.faults.length;
  element("findings").replaceChildren(...displays.flatMap(items));
  element("test-help").hidden = symptoms.length === 0;
  element("symptoms").replaceChildren(...symptoms.flatMap(([look, cure]) => pair([look], cure)));
  element("command-hint").hidden = !element("findings").querySelector("code");
}

/** Returns what examines a board that has just been connected. */
export function offerDoctor(
  connection: Connection,
  lcd: Lcd,
  catalogue: Catalogue,
  hardware: Hardware,
): () => void {
  const module = claim("module", [hardware.way, hardware.supply], connection);
  const usualWay = catalogue.ways[0]?.value ?? "";
  const described = () => `${hardware.way.get()} ${hardware.supply.get()}`;
  /** What step 2 showed at the last examination, and whether that found a fault. */
  let [lastDescribed, hasFault] = ["", false];

  const examineNow = async () => {
    const status = connection.status.get();
    if (!status) return;
    // Another board's supply could harm this one's module, so the user must first confirm it.
    const isOwn = status.way !== null || module.isFor(status);
    if (isOwn) module.giveTo(status);
    element("other-module").hidden = isOwn || hardware.way.get() === usualWay;
    element("findings").replaceChildren(make("li", {}, "Measuring the wiring…"));
    lastDescribed = described();
    const choices = hardware.choices();
    const findings = await connection.examine(isOwn ? choices : { ...choices, way: usualWay });
    hasFault = findings?.displays.some(({ faults }) => faults.length > 0) ?? false;
    showFindings(findings);
    connection.draw();
  };
  const examine = coalesced(examineNow);

  onClick("examine", () => {
    const status = connection.status.get();
    if (status) module.giveTo(status);
    examine();
  });
  onClick("save", async () => {
    if (described() !== lastDescribed) await examineNow();
    await connection.change({ kind: "save" });
    connection.draw();
  });
  // An ST7032's booster must not stay on for a moment longer on 5 V.
  hardware.supply.watch(() => {
    const status = connection.status.get();
    const isSameWay = status?.way === hardware.way.get();
    if (isSameWay && status.isLowVoltage && !hardware.choices().isLowVoltage) examine();
  });
  // Another size is the cure of some faults.
  lcd.size.watch(() => hasFault && examine());
  connection.status.watch((status) => {
    hasFault &&= status !== null;
  });
  return examine;
}
