"""Uses the display from Home Assistant, with the manual's example file.

It runs in an empty folder. Its arguments are the command, Mosquitto, the example, and two ports.
"""

import asyncio
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import embedded
from homeassistant.core import HomeAssistant

COMMAND, MOSQUITTO, EXAMPLE = sys.argv[1:4]
BROKER_PORT, WEB_PORT = map(int, sys.argv[4:6])
USERNAME, PASSWORD = "display", "for this test"
PATIENCE = 60
NOTIFY, TEXT = "notify.desk_display", "text.desk_display_text"
LIGHT, KEYS = "light.desk_display_backlight", "event.desk_display_keys"
PROGRAMS = {
    "broker": [MOSQUITTO, "-c", "broker.conf"],
    "bridge": [COMMAND, "sim", "16x2,via=rgb-plate", "--link", "lcd"],
    "monitor": [COMMAND, "--device", "./lcd", "monitor", "--wait", "house.toml"],
}

running: dict[str, subprocess.Popen[bytes]] = {}


def start(name: str) -> None:
    with open(f"{name}.log", "ab") as log:
        running[name] = subprocess.Popen(
            PROGRAMS[name], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=log
        )


def stop(name: str) -> None:
    program = running.pop(name)
    program.terminate()
    program.wait(PATIENCE)


def ask(*words: str) -> str:
    """What the command prints of the bridge."""
    command = [COMMAND, "--device", "./lcd", *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE).stdout


def shows(*words: str) -> bool:
    return ask("read").split() == list(words)


async def expect(what: str, is_so: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not await asyncio.to_thread(is_so):
        if time.monotonic() > deadline:
            log = Path("monitor.log").read_text() if "monitor" in running else ""
            raise TimeoutError(f"not so: {what}\nThe glass shows\n{ask('read')}{log}")
        await asyncio.sleep(0.1)
    print(f"{what}: passed", flush=True)


def state(hass: HomeAssistant, entity: str, attribute: str | None = None) -> object:
    found = hass.states.get(entity)
    if found is None:
        return "unavailable"
    return found.attributes.get(attribute) if attribute else found.state


def availability(hass: HomeAssistant) -> set[bool]:
    return {state(hass, entity) != "unavailable" for entity in (NOTIFY, TEXT, LIGHT, KEYS)}


async def call(hass: HomeAssistant, entity: str, action: str, **data: object) -> None:
    domain = entity.split(".")[0]
    await hass.services.async_call(domain, action, {"entity_id": entity, **data}, blocking=True)


async def notify(hass: HomeAssistant, what: str, word: str) -> None:
    await call(hass, NOTIFY, "send_message", message=f'{{"message": "{word}", "for": "1h"}}')
    await expect(what, lambda: shows(word))
    await call(hass, NOTIFY, "send_message", message="")


async def use_sensors(hass: HomeAssistant) -> None:
    hass.states.async_set("sensor.room", "21.46", {"unit_of_measurement": "°C"})
    hass.states.async_set("lock.front_door", "locked")
    await expect("sensors on the glass", lambda: shows("Room", "21.5°C", "Door", "locked"))
    hass.states.async_set("sensor.room", "unavailable")
    hass.states.async_remove("lock.front_door")
    await expect("sensors that have gone", lambda: shows("Room", "--°C", "Door", "unknown"))


async def use_entities(hass: HomeAssistant) -> None:
    await call(hass, NOTIFY, "send_message", message="Washing\nis done")
    await expect("a notice", lambda: shows("Washing", "is", "done"))
    await notify(hass, "a notice in JSON", "Doorbell")

    await call(hass, LIGHT, "turn_on", brightness_pct=40, rgb_color=[255, 0, 0])
    await expect("a dimmed light", lambda: "40%" in ask("backlight"))
    await expect(
        "its state and colour",
        lambda: (
            state(hass, LIGHT, "brightness") == 102
            and state(hass, LIGHT, "rgb_color") == (255, 0, 0)
        ),
    )
    await call(hass, LIGHT, "turn_off")
    await expect("a light that is off", lambda: state(hass, LIGHT) == "off")
    await call(hass, LIGHT, "turn_on")
    await expect("its level again", lambda: "40%" in ask("backlight"))

    keyboard = running["bridge"].stdin
    assert keyboard is not None
    keyboard.write(b"\n")
    keyboard.flush()
    await expect("a key event", lambda: state(hass, KEYS, "event_type") == "select")

    await call(hass, TEXT, "set_value", value="Bins tonight")
    await expect("the text entity", lambda: shows("Bins", "tonight"))
    await expect("its state", lambda: state(hass, TEXT) == "Bins tonight")


async def outlive_restarts(hass: HomeAssistant) -> None:
    for name, what in (("bridge", "an unplugged bridge"), ("monitor", "a stopped monitor")):
        stop(name)
        await expect(f"{what} is unavailable", lambda: availability(hass) == {False})
        start(name)
        await expect("and then back", lambda: availability(hass) == {True})
    await expect("the text is kept", lambda: state(hass, TEXT) == "Bins tonight")
    stop("broker")
    await expect("no broker", lambda: availability(hass) == {False})
    start("broker")
    await expect("a broker that has restarted", lambda: availability(hass) == {True})
    await notify(hass, "a notice through it", "Again")


def write_files() -> None:
    Path("password").write_text(PASSWORD + "\n")
    subprocess.run(["mosquitto_passwd", "-b", "-c", "logins", USERNAME, PASSWORD], check=True)
    Path("broker.conf").write_text(
        f"user root\nlistener {BROKER_PORT} {embedded.LOOPBACK}\npassword_file logins\n"
    )
    example = Path(EXAMPLE).read_text()
    for usual, port in ((1883, BROKER_PORT), (8123, WEB_PORT)):
        example = example.replace(f"homeassistant.local:{usual}", f"{embedded.LOOPBACK}:{port}")
    assert "homeassistant.local" not in example
    Path("house.toml").write_text(example)


async def main() -> None:
    write_files()
    start("broker")
    start("bridge")
    await expect("the broker runs", lambda: " running" in Path("broker.log").read_text())
    hass = await embedded.start(Path("home"), WEB_PORT)
    try:
        await embedded.add_broker(hass, BROKER_PORT, USERNAME, PASSWORD)
        Path("token").write_text(await embedded.make_token(hass))
        start("monitor")
        await expect("discovery", lambda: availability(hass) == {True})
        await use_sensors(hass)
        await use_entities(hass)
        await outlive_restarts(hass)
        await call(hass, TEXT, "set_value", value="")

        await hass.async_stop()
        await expect("no Home Assistant", lambda: shows("Room", "--°C", "Door", "--"))
        hass = await embedded.start(Path("home"), WEB_PORT)
        await expect("a Home Assistant that has restarted", lambda: availability(hass) == {True})
        await notify(hass, "a notice from it", "Hello")
        await use_sensors(hass)
    finally:
        await hass.async_stop()


try:
    asyncio.run(main())
finally:
    for program in running.values():
        program.kill()
