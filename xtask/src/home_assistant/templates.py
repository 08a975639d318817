"""Has Home Assistant render the tables that our templates are tested with.

Its argument is their folder. A line of one is an expression, ` => `, and its text or `!`.
"""

import asyncio
import json
import logging
import os
import sys
import time
from datetime import UTC, datetime
from pathlib import Path
from unittest.mock import patch
from zoneinfo import ZoneInfo

import embedded
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import TemplateError
from homeassistant.helpers.template import Template

TABLES = Path(sys.argv[1])
ZONE = "Europe/Berlin"
NOW = datetime(2026, 12, 24, 14, 5, 9, 250_000, ZoneInfo(ZONE))


def render(hass: HomeAssistant, code: str) -> str:
    is_template = "{%" in code or code.startswith("{{")
    # Home Assistant trims what a template gives.
    template = Template("<" + (code if is_template else "{{ " + code + " }}") + ">", hass)
    try:
        return str(template.async_render(parse_result=False))[1:-1]
    except TemplateError:
        return "!"


def count_differences(hass: HomeAssistant, name: str) -> int:
    lines = (TABLES / name).read_text().splitlines()
    cases = [line.split(" =>", 1) for line in lines if line and not line.startswith("#")]
    differences = 0
    for code, written in cases:
        expected = "!" if written.lstrip().startswith("!") else written.removeprefix(" ")
        if (given := render(hass, code)) != expected:
            print(f"{code}\n    the table has {expected!r}, and Home Assistant gives {given!r}")
            differences += 1
    print(f"{name}: Home Assistant agrees with {len(cases) - differences} of {len(cases)} lines")
    return differences


async def main() -> int:
    logging.disable(logging.ERROR)
    # `as_timestamp` takes a time that has no zone to be in the process's.
    os.environ["TZ"] = ZONE
    time.tzset()
    hass = await embedded.bare(Path("templates"))
    await hass.config.async_set_time_zone(ZONE)
    for name, entity in json.loads((TABLES / "entities.json").read_text()).items():
        if entity is not None:
            changed = datetime.fromisoformat(entity["last_changed"]).timestamp()
            hass.states.async_set(name, entity["state"], entity["attributes"], timestamp=changed)
    with (
        patch("homeassistant.util.dt.now", lambda zone=None: NOW.astimezone(zone or NOW.tzinfo)),
        patch("homeassistant.util.dt.utcnow", lambda: NOW.astimezone(UTC)),
    ):
        tables = ("home_assistant.txt", "entities.txt")
        differences = sum(count_differences(hass, name) for name in tables)
    await hass.async_stop(force=True)
    return differences


sys.exit(1 if asyncio.run(main()) else 0)
