"""A script's dashboard as a device, with the real Mosquitto."""

import socket
import subprocess
import sys
import time

import pytest
from lcdbridge import Bridge, Dashboard

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it uses Debian's Mosquitto")


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    # With no configuration it listens on this machine alone.
    with subprocess.Popen(["/usr/sbin/mosquitto", "-p", port], stderr=subprocess.PIPE) as broker:
        try:
            assert any(b" running" in line for line in broker.stderr)
            yield port
        finally:
            broker.kill()


def test_a_dashboard_follows_a_topic_and_takes_a_notice(port, rows):
    def publish_until(topic, message, shown):
        while rows(lcd)[0].strip() != shown:
            command = ["mosquitto_pub", "-h", "127.0.0.1", "-p", port, "-t", topic, "-m", message]
            subprocess.run(command, check=True)
            time.sleep(0.2)

    text = f"""
        mqtt = {{ broker = "mqtt://127.0.0.1:{port}", discovery = true, name = "desk" }}
        source.room.topic = "room"
        page = [{{ rows = ["{{{{ room }}}} and {{{{ own }}}}"] }}]
    """
    with Bridge.simulated("16x2") as lcd, Dashboard(lcd, text=text, values={"own": 7}):
        publish_until("room", "21.5", "21.5 and 7")
        publish_until("lcdbridge/desk/notify/set", "Doorbell", "Doorbell")
