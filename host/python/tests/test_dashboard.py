"""Dashboards with a script's own values."""

import subprocess
import time
from decimal import Decimal

import lcdbridge
import pytest
from lcdbridge import Bridge, Dashboard


def page(*rows):
    return f"[[page]]\nrows = {list(rows)}\n"


def wait_until(condition):
    while not condition():
        time.sleep(0.02)


@pytest.fixture
def lcd():
    with Bridge.simulated("16x2,keys=buttons") as lcd:
        yield lcd


def test_a_file_shows_values_beside_its_sources_and_follows_edits(lcd, rows, tmp_path):
    file = tmp_path / "job.toml"
    source = "source.word.command = 'echo Copying'\n"
    file.write_text(source + page("{{ word }}", "{{ done }} of {{ total }}"))
    with Dashboard(lcd, file, values={"done": 0, "total": 8}) as dashboard:
        wait_until(lambda: rows(lcd) == ["Copying", "0 of 8"])
        dashboard.update(done=3)
        assert rows(lcd) == ["Copying", "3 of 8"]
        file.write_text(page("{{ total - done }} left"))
        wait_until(lambda: rows(lcd) == ["5 left", ""])
    lcd.simulator.advance(20)
    assert rows(lcd) == ["", ""]
    with pytest.raises(lcdbridge.Error, match="closed"):
        dashboard.update(done=4)


@pytest.mark.parametrize(
    ("template", "value", "shown"),
    [
        ("{{ x }}", "{{ 6 * 7 }}", "{{ 6 * 7 }}"),
        ("{{ x }} {{ x > 19 }}", Decimal("19.90"), "19.90 True"),
        ("{{ x.b[1] }} {{ x | first }}", {"b": (1, 2.5), "a": None}, "2.5 b"),
        ("{{ x }}", "a\udcff", "a?"),
        ("{{ x }}", None, "--"),
        ("{{ x }}", float("nan"), "--"),
    ],
)
def test_values_are_only_data(lcd, rows, template, value, shown):
    with Dashboard(lcd, text=page(template), values={"x": value}):
        assert rows(lcd)[0] == shown


def test_mistakes_are_raised_with_their_cause(lcd, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.toml"):
        Dashboard(lcd, tmp_path / "absent.toml")
    with pytest.raises(ValueError, match=r"line 2: .*dnoe"):
        Dashboard(lcd, text=page("{{ dnoe }}"), values={"done": 1})
    with pytest.raises(ValueError, match="as text="):
        Dashboard(lcd, page("a"))
    with pytest.raises(TypeError, match=r"range\(2, 4\)"):
        Dashboard(lcd, text=page("a"), rows=(0, 1))
    with pytest.raises(ValueError, match="both a value and a source"):
        Dashboard(lcd, text="source.x.command = 'echo'\n" + page("{{ x }}"), values={"x": 1})
    with pytest.raises(lcdbridge.RefusedError, match="rows are 0 to 1"):
        Dashboard(lcd, text=page("a"), rows=2)
    with Dashboard(lcd, text=page("{{ done }}"), values={"done": 1}) as dashboard:
        with pytest.raises(ValueError, match="dnoe"):
            dashboard.update(dnoe=2)
        with pytest.raises(TypeError, match="`done` holds a set"):
            dashboard.update(done=[{2}])


def test_a_value_that_is_not_updated_times_out(lcd, rows, caplog):
    with Dashboard(lcd, text=page("Pond {{ t }}"), values={"t": 4.5}, timeout=0.2):
        wait_until(lambda: rows(lcd)[0] == "Pond --" and caplog.messages)
    assert len(caplog.messages) == 1
    assert "not been updated for 0.2 s" in caplog.text


def test_it_keeps_to_its_area_and_shares_the_keys_with_the_script(lcd, rows):
    lcd.write("kept")
    pages = "".join(f"{page(text)}time = '1h'\n" for text in ["one", "two"])
    with Dashboard(lcd, text=pages, rows=1):
        assert rows(lcd) == ["kept", "one"]
        lcd.simulator.press("down")
        wait_until(lambda: rows(lcd) == ["kept", "two"])
        assert lcd.keys() == ["down"]
    assert rows(lcd) == ["kept", ""]


def test_its_light_ends_with_it(lcd):
    lcd.backlight = 100
    with Dashboard(lcd, text="backlight = 0\n" + page("night")):
        assert lcd.simulator.backlight == 0
    assert lcd.simulator.backlight == 1


def test_it_carries_on_after_an_unplug(virtual, rows, caplog):
    with Dashboard(Bridge(), text=page("{{ n }}"), values={"n": 1}) as dashboard:
        virtual.unplug()
        dashboard.update(n=2)
        assert "cannot be drawn" in caplog.text
        virtual.plug_in()
        watcher = Bridge()
        wait_until(lambda: rows(watcher)[0] == "2")


def test_its_commands_outlast_a_forked_child_and_end_with_the_script(run_script, rows, tmp_path):
    script = f"""
        import lcdbridge, os, sys, time
        os.chdir({str(tmp_path)!r})
        text = "source.id.stream = 'echo $$; exec sleep 40'\\n[[page]]\\nrows = ['{{{{ id }}}}']"
        lcd = lcdbridge.Bridge()
        dashboard = lcdbridge.Dashboard(lcd, text=text)
        while not (command := lcd.read().text[0].strip()).isdigit():
            time.sleep(0.02)
        if os.fork() == 0:
            dashboard.close()
            del dashboard
            sys.exit()
        os.wait()
        os.kill(int(command), 0)
    """
    assert run_script(script) == (0, "", "")
    command = int(rows(Bridge())[0])
    wait_until(lambda: not is_running(command))


def is_running(process):
    listed = subprocess.run(["ps", "-ostat=", str(process)], capture_output=True, check=False)
    return listed.stdout[:1] not in (b"", b"Z")
