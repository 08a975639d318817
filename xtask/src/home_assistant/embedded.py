"""Home Assistant inside this process, on loopback, with only the integrations that are needed.

Its own command would load some eighty more. These calls are internal, so its version is pinned.
"""

from pathlib import Path

from homeassistant import auth, bootstrap, config_entries, core, loader
from homeassistant.components import network
from homeassistant.setup import async_setup_component

LOOPBACK = "127.0.0.1"


async def bare(folder: Path) -> core.HomeAssistant:
    """One that has its registries and no integration."""
    folder.mkdir(exist_ok=True)
    (folder / "configuration.yaml").touch()
    hass = core.HomeAssistant(str(folder.resolve()))
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    return hass


async def start(folder: Path, web_port: int) -> core.HomeAssistant:
    """One that serves its REST API, and has what it kept in `folder` before."""
    # It would learn its own address from the route to a public one.
    network.PUBLIC_TARGET_IP = network.MDNS_TARGET_IP = LOOPBACK
    hass = await bare(folder)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    settings = {"http": {"server_host": [LOOPBACK], "server_port": web_port}}
    for integration in ("homeassistant", "http", "api", "mqtt"):
        if not await async_setup_component(hass, integration, settings):
            raise RuntimeError(f"Home Assistant's {integration} did not start")
    await hass.async_start()
    return hass


async def add_broker(hass: core.HomeAssistant, port: int, username: str, password: str) -> None:
    """Fills in the form of the MQTT integration."""
    flows = hass.config_entries.flow
    form = await flows.async_init("mqtt", context={"source": "user"})
    answers = {
        "broker": LOOPBACK,
        "port": port,
        "username": username,
        "password": password,
        "other_settings": {"set_client_cert": False, "set_ca_cert": "off"},
    }
    outcome = await flows.async_configure(form["flow_id"], answers)
    if outcome["type"] != "create_entry":
        raise RuntimeError(f"Home Assistant did not take the broker: {outcome}")


async def make_token(hass: core.HomeAssistant) -> str:
    """A token of a user who is no administrator."""
    user = await hass.auth.async_create_system_user("display", group_ids=["system-users"])
    return hass.auth.async_create_access_token(await hass.auth.async_create_refresh_token(user))
