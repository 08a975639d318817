//! `Bridge`.

use crate::{
    calls::{self, bad_value, blocking, named, raise},
    connection::{Connection, KEY_POLL, present_new},
    process,
    results::{Presented, Readout},
    screen::{self, Screen, Span},
    simulator::Simulator,
};
use lcdbridge::{
    Area, Color, Cursor, CursorStyle, DisplayNumber, Level, Notice, Shift, Slot, StartupScreen,
    sim::Cable,
};
use lcdbridge_guide::{
    displays::{GlassSize, SecondError, set_module},
    names::ROMS,
};
use pyo3::{prelude::*, types::PyTuple};
use std::{
    sync::{Arc, Mutex, PoisonError},
    thread,
    time::{Duration, Instant},
};

/// The pause between tries at finding a lost bridge.
const RECONNECT_POLL: Duration = Duration::from_millis(100);

/// A bridge: the attached one, or the one with this port, serial number or name.
///
/// It lets go of the port between calls, unless `shared` is false. The glass keeps its text when
/// the bridge is closed. Several threads may use it at once. `display` chooses 1 or 2; without it,
/// calls go to the first display, or to both if they are a wall.
#[pyclass(frozen, module = "lcdbridge")]
pub struct Bridge {
    connection: Arc<Mutex<Connection>>,
    simulator: Option<Simulator>,
}

fn level(percent: f64) -> PyResult<Level> {
    (0.0..=100.0)
        .contains(&percent)
        .then(|| Level::from_percent(percent.round() as u8))
        .ok_or_else(|| bad_value("the range is 0 to 100"))
}

fn display_number(number: Option<i64>) -> PyResult<Option<DisplayNumber>> {
    match number {
        None => Ok(None),
        Some(1) => Ok(Some(DisplayNumber::First)),
        Some(2) => Ok(Some(DisplayNumber::Second)),
        Some(_) => Err(bad_value("a bridge's displays are 1 and 2")),
    }
}

/// The cursor's style that has this name.
pub fn cursor_style(name: &str) -> PyResult<CursorStyle> {
    named("a cursor's style", name, lcdbridge_guide::names::CURSOR_STYLES)
}

/// A blank screen of the size that the bridge has now, or had last if it cannot be asked.
fn current_screen(bridge: &mut lcdbridge::Bridge) -> lcdbridge::Screen {
    // Scripts expect failures from presenting a screen, not from making it.
    bridge.info().map(drop).unwrap_or_default();
    bridge.screen()
}

impl Bridge {
    fn wrap(connection: Connection, simulator: Option<Simulator>) -> Self {
        Self { connection: Arc::new(Mutex::new(connection)), simulator }
    }

    /// Does work on another thread, while no other call is under way.
    pub fn with_connection<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Connection) -> PyResult<T> + Send + 'static,
    ) -> PyResult<T> {
        let connection = self.connection.clone();
        blocking(py, move || work(&mut connection.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    /// Does work with the library's bridge, in one turn at the port.
    pub fn call<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut lcdbridge::Bridge) -> Result<T, lcdbridge::Error> + Send + 'static,
    ) -> PyResult<T> {
        self.with_connection(py, |connection| connection.call(work))
    }

    /// Repeats an attempt until it gives something or the time is up. It is told if it is the last.
    ///
    /// In the pauses the bridge is free for other threads, and Ctrl-C leaves nothing running.
    fn repeat<T>(
        &self,
        py: Python<'_>,
        timeout: Option<f64>,
        pause: Duration,
        mut attempt: impl FnMut(bool) -> PyResult<Option<T>>,
    ) -> PyResult<Option<T>> {
        let mut left = timeout.map_or(Ok(Duration::MAX), calls::seconds)?;
        loop {
            let start = Instant::now();
            match attempt(left.is_zero())? {
                None if !left.is_zero() => {}
                outcome => return Ok(outcome),
            }
            let pause = pause.min(left);
            left = left.saturating_sub(match &self.simulator {
                Some(simulator) => simulator.run_for(py, pause).map(|()| pause)?,
                None => {
                    process::detach(py, || thread::sleep(pause));
                    start.elapsed()
                }
            });
            py.check_signals()?;
        }
    }
}

#[pymethods]
impl Bridge {
    #[new]
    #[pyo3(signature = (device=None, *, shared=true, display=None))]
    fn new(
        py: Python<'_>,
        device: Option<String>,
        shared: bool,
        display: Option<i64>,
    ) -> PyResult<Self> {
        let display = display_number(display)?;
        let device = device
            .or_else(|| std::env::var("LCDBRIDGE_DEVICE").ok().filter(|name| !name.is_empty()));
        blocking(py, move || {
            let mut bridge = device
                .map_or_else(lcdbridge::Bridge::open, |device| {
                    lcdbridge::Bridge::open_device(&device)
                })
                .map_err(raise)?;
            bridge.choose_display(display).map_err(raise)?;
            let bridge = if shared { bridge.shared() } else { bridge };
            Ok(Self::wrap(Connection::new(bridge, !shared)?, None))
        })
    }

    /// A simulated bridge. `spec` is a size and options, as in "16x2,via=rgb-plate".
    #[staticmethod]
    #[pyo3(signature = (spec="20x4", *, display=None))]
    fn simulated(spec: &str, display: Option<i64>) -> PyResult<Self> {
        let display = display_number(display)?;
        let cable = Cable::simulate(&spec.parse().map_err(bad_value)?);
        let mut bridge = lcdbridge::Bridge::over(cable.clone()).map_err(raise)?;
        bridge.choose_display(display).map_err(raise)?;
        Ok(Self::wrap(Connection::new(bridge, false)?, Some(Simulator::new(cable, display))))
    }

    fn __enter__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, py: Python<'_>, _exception: &Bound<'_, PyTuple>) -> PyResult<()> {
        self.close(py)
    }

    /// Closes the port. Closing it again does nothing.
    fn close(&self, py: Python<'_>) -> PyResult<()> {
        self.with_connection(py, |connection| {
            connection.close();
            Ok(())
        })
    }

    /// The module behind a simulated bridge.
    #[getter]
    fn simulator(&self) -> PyResult<Simulator> {
        self.simulator.clone().ok_or_else(|| {
            calls::Error::new_err("this bridge is real; Bridge.simulated() makes one that is not")
        })
    }

    /// The height in cells.
    #[getter]
    fn rows(&self, py: Python<'_>) -> PyResult<u8> {
        self.call(py, |bridge| Ok(current_screen(bridge).rows()))
    }

    /// The width in cells.
    #[getter]
    fn columns(&self, py: Python<'_>) -> PyResult<u8> {
        self.call(py, |bridge| Ok(current_screen(bridge).columns()))
    }

    /// Replaces the screen with text, or with `at` writes from that row and column and leaves the rest.
    #[pyo3(signature = (text, *, at=None, align="left", wrap=false))]
    fn write(
        &self,
        py: Python<'_>,
        text: String,
        at: Option<(u8, u8)>,
        align: &str,
        wrap: bool,
    ) -> PyResult<Presented> {
        let align = screen::align(align)?;
        let make = move |bridge: &lcdbridge::Bridge| {
            let mut screen =
                if at.is_some() { bridge.screen().transparent() } else { bridge.screen() };
            let (row, column) = at.unwrap_or_default();
            screen.check((row, column).into())?;
            let rows = text.lines().count().clamp(1, 255) as u8;
            match at {
                _ if wrap => screen.wrap(Area::new(row.., column..), &text, align),
                Some(at) if align == lcdbridge::Align::Left => screen.put(at, &text),
                _ => screen.text(Area::new(row..row.saturating_add(rows), column..), &text, align),
            }
            Ok(screen)
        };
        self.call(py, move |bridge| present_new(bridge, make)).map(Into::into)
    }

    /// Blanks the screen.
    fn clear(&self, py: Python<'_>) -> PyResult<()> {
        self.call(py, |bridge| present_new(bridge, |bridge| Ok(bridge.screen())).map(drop))
    }

    /// A blank screen to fill in.
    ///
    /// With `rows` or `columns` it is the size of that area, and leaves the rest to other programs.
    /// A transparent one leaves whatever it does not draw on. With `expires`, the bridge shows
    /// `message` unless the screen is presented again within so many seconds.
    // Python's help shows a default only if it is a literal.
    #[pyo3(signature = (*, rows=None, columns=None, transparent=false, expires=None, message="out of date"))]
    fn screen(
        &self,
        py: Python<'_>,
        rows: Span<'_>,
        columns: Span<'_>,
        transparent: bool,
        expires: Option<f64>,
        message: &str,
    ) -> PyResult<Screen> {
        let area = screen::area(rows, columns)?;
        let screen = self.call(py, |bridge| Ok(current_screen(bridge).with_area(area)?))?;
        let screen = if transparent { screen.transparent() } else { screen };
        Ok(Screen(match expires {
            Some(time) => screen.expiring(calls::seconds(time)?, message),
            None => screen,
        }))
    }

    /// Shows a screen, and returns when it is on the glass. Only what changed is sent.
    fn present(&self, py: Python<'_>, screen: &Bound<'_, Screen>) -> PyResult<Presented> {
        let screen = screen.borrow().0.clone();
        self.call(py, move |bridge| bridge.present(&screen)).map(Into::into)
    }

    /// Reads the screen back from the module. Its `text` is a list with a string for each row.
    ///
    /// This needs R/W wired to the board, which is safe only with a 3.3 V module or a level translator.
    fn read(&self, py: Python<'_>) -> PyResult<Readout> {
        self.call(py, lcdbridge::Bridge::read).map(Into::into)
    }

    /// Shows text over the screen for some seconds, or with `hold` until it is dismissed. It returns at once.
    #[pyo3(signature = (text, *, seconds=5.0, hold=false, color=None))]
    fn notify(
        &self,
        py: Python<'_>,
        text: String,
        seconds: f64,
        hold: bool,
        color: Option<&str>,
    ) -> PyResult<Presented> {
        let mut notice = Notice::new(text);
        notice.duration = (!hold).then_some(calls::seconds(seconds)?);
        notice.color = color.map(str::parse).transpose().map_err(bad_value)?;
        self.call(py, move |bridge| bridge.notify(&notice)).map(Into::into)
    }

    /// Ends a notice, if one shows.
    fn dismiss(&self, py: Python<'_>) -> PyResult<()> {
        self.call(py, lcdbridge::Bridge::dismiss)
    }

    /// Puts a glyph in a slot from 0 to 7, for `Screen.codes`.
    fn define_glyph(&self, py: Python<'_>, slot: u8, dots: &Bound<'_, PyAny>) -> PyResult<()> {
        let glyph = screen::glyph(dots)?;
        self.call(py, move |bridge| bridge.define_glyph(Slot(slot), &glyph))
    }

    /// Gives a slot back for accents and bars.
    fn release_glyph(&self, py: Python<'_>, slot: u8) -> PyResult<()> {
        self.call(py, move |bridge| bridge.release_glyph(Slot(slot)))
    }

    /// The backlight, from 0 to 100.
    #[getter]
    fn backlight(&self, py: Python<'_>) -> PyResult<u8> {
        self.call(py, |bridge| Ok(bridge.info()?.settings.levels.backlight.percent()))
    }

    #[setter]
    fn set_backlight(&self, py: Python<'_>, percent: f64) -> PyResult<()> {
        let level = level(percent)?;
        self.call(py, move |bridge| bridge.set_backlight(level))
    }

    /// The contrast, from 0 to 100, of an ST7032 or where the board's DAC drives it.
    #[getter]
    fn contrast(&self, py: Python<'_>) -> PyResult<u8> {
        self.call(py, |bridge| Ok(bridge.info()?.settings.levels.contrast.percent()))
    }

    #[setter]
    fn set_contrast(&self, py: Python<'_>, percent: f64) -> PyResult<()> {
        let level = level(percent)?;
        self.call(py, move |bridge| bridge.set_contrast(level))
    }

    /// The colour of a backlight that has colours: a name such as "red", or "#RRGGBB".
    #[getter]
    fn color(&self, py: Python<'_>) -> PyResult<String> {
        self.call(py, |bridge| Ok(bridge.options()?.color.to_string()))
    }

    #[setter]
    fn set_color(&self, py: Python<'_>, color: &str) -> PyResult<()> {
        let color: Color = color.parse().map_err(bad_value)?;
        self.call(py, move |bridge| bridge.set_color(color))
    }

    /// Moves the cursor, and sets its style: off, underline, blink or both.
    #[pyo3(signature = (row, column, style="underline"))]
    fn set_cursor(&self, py: Python<'_>, row: u8, column: u8, style: &str) -> PyResult<()> {
        let cursor = Cursor { position: (row, column).into(), style: cursor_style(style)? };
        self.call(py, move |bridge| bridge.set_cursor(cursor))
    }

    /// Switches the display on or off. It keeps its text.
    fn set_visible(&self, py: Python<'_>, visible: bool) -> PyResult<()> {
        self.call(py, move |bridge| bridge.set_visible(visible))
    }

    /// Moves the whole display right by some cells, or left if they are negative.
    fn shift(&self, py: Python<'_>, cells: i8) -> PyResult<()> {
        let shift = if cells < 0 {
            Shift::Left(cells.unsigned_abs())
        } else {
            Shift::Right(cells.unsigned_abs())
        };
        self.call(py, move |bridge| bridge.shift(shift, None))
    }

    /// The keys pressed since the last call, oldest first: up, down, left, right or select.
    fn keys(&self, py: Python<'_>) -> PyResult<Vec<&'static str>> {
        Ok(self
            .with_connection(py, Connection::keys)?
            .into_iter()
            .map(lcdbridge::Key::name)
            .collect())
    }

    /// Waits for the next key, for up to `timeout` seconds. Other threads and programs may draw.
    #[pyo3(signature = (timeout=None))]
    fn next_key(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<Option<&'static str>> {
        let key = self.repeat(py, timeout, KEY_POLL, |is_last| {
            // A simulator's pauses take no real time, so its keys would never be due.
            let must_ask = is_last || self.simulator.is_some();
            self.with_connection(
                py,
                if must_ask { Connection::next_key } else { Connection::poll_key },
            )
        })?;
        Ok(key.map(lcdbridge::Key::name))
    }

    /// Finds the bridge again after a `DisconnectedError`, for up to `timeout` seconds or for ever.
    ///
    /// When the time is up it raises the last failure, which is usually `NotFoundError`.
    #[pyo3(signature = (timeout=None))]
    fn reconnect(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<()> {
        let attempt = |is_last: bool| {
            self.call(py, move |bridge| match bridge.reconnect(Duration::ZERO) {
                Err(error) if !is_last && !matches!(error, lcdbridge::Error::Refused(_)) => {
                    Ok(None)
                }
                outcome => outcome.map(Some),
            })
        };
        self.repeat(py, timeout, RECONNECT_POLL, attempt).map(drop)
    }

    /// Sets the module's size, such as "16x2", and its ROM: a00, a02, cyrillic, st7032, st7032-6 or
    /// st7032-0. `save` stores them.
    #[pyo3(signature = (*, size=None, rom=None, save=false))]
    fn configure(
        &self,
        py: Python<'_>,
        size: Option<&str>,
        rom: Option<&str>,
        save: bool,
    ) -> PyResult<()> {
        let size: Option<GlassSize> = size.map(str::parse).transpose().map_err(bad_value)?;
        let rom = rom.map(|name| named("rom", name, ROMS)).transpose()?;
        let outcome =
            self.call(py, move |bridge| match set_module(bridge, size.as_ref(), rom) {
                Ok(()) if save => bridge.save(StartupScreen::Keep).map(Ok),
                Err(SecondError::Bridge(error)) => Err(error),
                outcome => Ok(outcome),
            })?;
        outcome.map_err(|error| calls::Error::new_err(error.to_string()))
    }
}
