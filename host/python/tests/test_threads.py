"""Threads, forks and exits."""

import statistics
import threading
import timeit
from concurrent.futures import ThreadPoolExecutor

import pytest
from lcdbridge import Bridge

DAEMONS = {
    "waits for a key": "lcd.next_key",
    "draws": "lambda: [lcd.define_glyph(0, [n % 32]) for n in itertools.count()]",
    "waits on a simulator": "lcdbridge.Bridge.simulated().next_key",
}


@pytest.mark.parametrize("daemon", DAEMONS)
def test_a_daemon_thread_in_a_call_does_not_spoil_a_slow_exit(run_script, daemon, exit_run):
    script = f"""
        import itertools, lcdbridge, sys, threading, time
        lcd = lcdbridge.Bridge()
        threading.Thread(target={DAEMONS[daemon]}, daemon=True).start()
        class Slow:
            def __del__(self, sleep=time.sleep): sleep(0.2)
        time.sleep(0.1)
        sys.slow = Slow()
    """
    assert run_script(script) == (0, "", "")


def test_exit_handlers_can_join_a_thread_and_draw(run_script, rows):
    script = """
        import atexit, threading
        @atexit.register
        def finish():
            stop.set()
            thread.join()
            lcd.clear()
        import lcdbridge
        lcd, stop = lcdbridge.CharLCD(), threading.Event()
        lcd.write_string("running")
        def draw():
            while not stop.is_set():
                lcd.write_string("x")
        thread = threading.Thread(target=draw, daemon=True)
        thread.start()
    """
    assert run_script(script) == (0, "", "")
    assert rows(Bridge()) == ["", ""]


def test_a_forked_child_can_draw_while_a_thread_waits_for_a_key(run_script, rows):
    script = """
        import lcdbridge, multiprocessing, threading
        lcd = lcdbridge.Bridge()
        threading.Thread(target=lcd.next_key, daemon=True).start()
        for column in range(16):
            child = multiprocessing.get_context("fork").Process(
                target=lambda: lcd.write("x", at=(0, column)), daemon=True)
            child.start()
            child.join(20)
            assert child.exitcode == 0
    """
    assert run_script(script) == (0, "", "")
    assert rows(Bridge()) == ["x" * 16, ""]


def test_both_sides_of_a_fork_draw(run_script, rows):
    script = """
        import lcdbridge, os
        lcd = lcdbridge.Bridge()
        lcd.write("before")
        if os.fork() == 0:
            lcd.write("child", at=(1, 0))
            os._exit(0)
        os.wait()
        lcd.write("parent", at=(0, 0))
    """
    assert run_script(script) == (0, "", "")
    assert rows(Bridge()) == ["parent", "child"]


def test_a_forked_child_can_use_a_charlcd_that_a_thread_draws_on(run_script):
    script = """
        import lcdbridge, multiprocessing, threading
        lcd = lcdbridge.CharLCD()
        def draw():
            while True:
                lcd.write_string("x")
        threading.Thread(target=draw, daemon=True).start()
        for _ in range(3):
            child = multiprocessing.get_context("fork").Process(target=lcd.home, daemon=True)
            child.start()
            child.join(15)
            assert child.exitcode == 0
    """
    assert run_script(script) == (0, "", "")


def test_children_forked_beside_a_drawing_thread_do_not_keep_the_port(run_script):
    script = """
        import concurrent.futures, lcdbridge, multiprocessing, threading, time
        lcd, stop = lcdbridge.Bridge(), threading.Event()
        def draw():
            while not stop.is_set():
                lcd.write(str(time.time()))
            lcd.write("done")
        drawing = concurrent.futures.ThreadPoolExecutor().submit(draw)
        for _ in range(30):
            multiprocessing.get_context("fork").Process(
                target=time.sleep, args=[40], daemon=True).start()
        stop.set()
        drawing.result()
    """
    assert run_script(script) == (0, "", "")


def test_a_port_that_is_kept_stays_the_parents_until_it_closes(run_script):
    script = """
        import fcntl, lcdbridge, multiprocessing, os, time
        def is_locked():
            try:
                with open(os.open(os.environ["LCDBRIDGE_DEVICE"], os.O_NOCTTY)) as port:
                    fcntl.flock(port, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                return True
            return False
        def draw():
            try:
                lcd.write("child")
            except lcdbridge.Error as error:
                print(error)
            lcd.close()
        lcd, Process = lcdbridge.Bridge(shared=False), multiprocessing.get_context("fork").Process
        Process(target=time.sleep, args=[40], daemon=True).start()
        child = Process(target=draw)
        child.start()
        child.join()
        lcd.write("parent")
        assert is_locked()
        lcd.close()
        assert not is_locked()
    """
    status, printed, errors = run_script(script)
    assert (status, errors) == (0, "")
    assert "the parent process keeps" in printed


def test_a_daemon_takes_over_the_port_that_its_parent_kept(run_script, rows):
    script = """
        import lcdbridge, os, time
        lcd, parent = lcdbridge.Bridge(shared=False), os.getpid()
        if os.fork():
            os._exit(0)
        while os.getppid() == parent:
            time.sleep(0.01)
        lcd.write("daemon")
    """
    assert run_script(script) == (0, "", "")
    assert rows(Bridge()) == ["daemon", ""]


@pytest.mark.parametrize("shared", [True, False])
def test_a_thread_that_waits_for_a_key_leaves_the_bridge_to_others(port, rows, shared):
    lcd = Bridge(port, shared=shared)

    def usual_write():
        return statistics.median(timeit.repeat(lambda: lcd.write("drawn"), number=1, repeat=21))

    with ThreadPoolExecutor() as pool, lcd:
        alone = usual_write()
        waiting = pool.submit(lcd.next_key)
        # Wide enough for a busy machine. A wait that held the bridge would add 0.2 s.
        assert usual_write() < 3 * alone + 0.1
        with Bridge(port) as another_program:
            assert rows(another_program) == ["drawn", ""]
    assert "closed" in str(waiting.exception())


def test_each_key_reaches_the_waiting_thread_once_while_another_draws():
    lcd = Bridge.simulated("16x2,keys=buttons")
    pressed, got = ["up", "down", "select"] * 10, []
    waiter = threading.Thread(target=lambda: got.extend(lcd.next_key() for _ in pressed))
    waiter.daemon = True
    waiter.start()
    for key in pressed:
        lcd.simulator.press(key)
        lcd.write(key)
    waiter.join()
    assert (got, lcd.keys()) == (pressed, [])
