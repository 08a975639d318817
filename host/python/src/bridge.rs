//! `Bridge`, and what its calls return.

use crate::{
    calls::{self, SIGNAL_POLL, bad_value, blocking, named, raise},
    screen::{self, Dots, Screen, Span},
    simulator::Simulator,
};
use lcdbridge::{
    Area, Color, Cursor, CursorStyle, Level, Notice, Rom, Shift, Slot, StartupScreen, sim::Cable,
};
use pyo3::{prelude::*, types::PyTuple};
use std::{
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

/// How a screen came out.
#[pyclass(frozen, get_all, module = "lcdbridge")]
pub struct Presented {
    /// Whether some text did not fit, and was cut.
    cut: bool,
    /// Characters that are shown by a stand-in.
    approximated: usize,
}

impl From<lcdbridge::Presented> for Presented {
    fn from(shown: lcdbridge::Presented) -> Self {
        Self { cut: shown.cut, approximated: shown.approximated }
    }
}

#[pymethods]
impl Presented {
    fn __repr__(&self) -> String {
        format!(
            "Presented(cut={}, approximated={})",
            if self.cut { "True" } else { "False" },
            self.approximated
        )
    }
}

/// What the module's own RAM holds, row by row.
#[pyclass(frozen, get_all, module = "lcdbridge")]
pub struct Readout {
    /// The characters that the cells look like.
    text: Vec<String>,
    /// Their character codes.
    codes: Vec<Vec<u8>>,
}

#[pymethods]
impl Readout {
    fn __repr__(&self) -> String {
        format!("Readout(text={:?})", self.text)
    }
}

/// A bridge: the attached one, or the one with this port, serial number or name.
///
/// It lets go of the port between calls, unless `shared` is false. The glass keeps its text when
/// the bridge is closed.
#[pyclass(frozen, module = "lcdbridge")]
pub struct Bridge {
    inner: Arc<Mutex<Option<lcdbridge::Bridge>>>,
    cable: Option<Cable>,
}

fn level(percent: f64) -> PyResult<Level> {
    (0.0..=100.0)
        .contains(&percent)
        .then(|| Level::from_percent(percent.round() as u8))
        .ok_or_else(|| bad_value("the range is 0 to 100"))
}

impl Bridge {
    fn wrap(mut bridge: lcdbridge::Bridge, cable: Option<Cable>) -> PyResult<Self> {
        // Presses count from now on.
        if bridge.is_up_to_date() {
            bridge.keys().map_err(raise)?;
        }
        Ok(Self { inner: Arc::new(Mutex::new(Some(bridge))), cable })
    }

    fn call<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut lcdbridge::Bridge) -> Result<T, lcdbridge::Error> + Send + 'static,
    ) -> PyResult<T> {
        let inner = self.inner.clone();
        blocking(py, move || {
            let mut bridge = inner.lock().unwrap_or_else(PoisonError::into_inner);
            work(
                bridge
                    .as_mut()
                    .ok_or_else(|| calls::Error::new_err("the bridge is closed; open another"))?,
            )
            .map_err(raise)
        })
    }

    /// Repeats short waits, so that Ctrl-C leaves nothing running.
    fn wait<T>(
        py: Python<'_>,
        timeout: Option<f64>,
        mut attempt: impl FnMut(Duration, bool) -> PyResult<Option<T>>,
    ) -> PyResult<Option<T>> {
        let mut left = timeout.map_or(Ok(Duration::MAX), calls::seconds)?;
        loop {
            let slice = left.min(4 * SIGNAL_POLL);
            left -= slice;
            match attempt(slice, left.is_zero())? {
                None if !left.is_zero() => py.check_signals()?,
                outcome => return Ok(outcome),
            }
        }
    }
}

#[pymethods]
impl Bridge {
    #[new]
    #[pyo3(signature = (device=None, *, shared=true))]
    fn new(py: Python<'_>, device: Option<String>, shared: bool) -> PyResult<Self> {
        let device = device
            .or_else(|| std::env::var("LCDBRIDGE_DEVICE").ok().filter(|name| !name.is_empty()));
        blocking(py, move || {
            let bridge = device
                .map_or_else(lcdbridge::Bridge::open, |device| {
                    lcdbridge::Bridge::open_device(&device)
                })
                .map_err(raise)?;
            Self::wrap(if shared { bridge.shared() } else { bridge }, None)
        })
    }

    /// A simulated bridge. `spec` is a size and options, as in "16x2,via=rgb-plate".
    #[staticmethod]
    #[pyo3(signature = (spec="20x4"))]
    fn simulated(spec: &str) -> PyResult<Self> {
        let cable = Cable::simulate(&spec.parse().map_err(bad_value)?);
        Self::wrap(lcdbridge::Bridge::over(cable.clone()).map_err(raise)?, Some(cable))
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
        let inner = self.inner.clone();
        blocking(py, move || {
            inner.lock().unwrap_or_else(PoisonError::into_inner).take();
            Ok(())
        })
    }

    /// The module behind a simulated bridge.
    #[getter]
    fn simulator(&self) -> PyResult<Simulator> {
        self.cable.clone().map(Simulator).ok_or_else(|| {
            calls::Error::new_err("this bridge is real; Bridge.simulated() makes one that is not")
        })
    }

    /// The height in cells.
    #[getter]
    fn rows(&self, py: Python<'_>) -> PyResult<u8> {
        self.call(py, |bridge| Ok(bridge.screen().rows()))
    }

    /// The width in cells.
    #[getter]
    fn columns(&self, py: Python<'_>) -> PyResult<u8> {
        self.call(py, |bridge| Ok(bridge.screen().columns()))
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
        let shown = self.call(py, move |bridge| {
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
            bridge.present(&screen)
        });
        shown.map(Into::into)
    }

    /// Blanks the screen.
    fn clear(&self, py: Python<'_>) -> PyResult<()> {
        self.call(py, lcdbridge::Bridge::clear)
    }

    /// A blank screen to fill in.
    ///
    /// With `rows` or `columns` it is the size of that area, and leaves the rest to other programs.
    /// A transparent one leaves whatever it does not draw on. With `expires`, the bridge shows
    /// `message` unless the screen is presented again within so many seconds.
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
        let screen = self.call(py, |bridge| Ok(bridge.screen().with_area(area)?))?;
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

    /// Reads the screen back from the module. R/W must be wired.
    fn read(&self, py: Python<'_>) -> PyResult<Readout> {
        self.call(py, lcdbridge::Bridge::read)
            .map(|readout| Readout { text: readout.text, codes: readout.codes })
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
    fn define_glyph(&self, py: Python<'_>, slot: u8, dots: Dots) -> PyResult<()> {
        let glyph = dots.glyph()?;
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

    /// The contrast, from 0 to 100, on a board whose DAC drives it.
    #[getter]
    fn contrast(&self, py: Python<'_>) -> PyResult<u8> {
        self.call(py, |bridge| Ok(bridge.info()?.settings.levels.contrast.percent()))
    }

    #[setter]
    fn set_contrast(&self, py: Python<'_>, percent: f64) -> PyResult<()> {
        let level = level(percent)?;
        self.call(py, move |bridge| bridge.set_contrast(level))
    }

    /// The colour of the RGB plate's backlight: a name such as "red", or "#RRGGBB".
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
        let styles = [
            ("off", CursorStyle::Hidden),
            ("underline", CursorStyle::Underline),
            ("blink", CursorStyle::Blink),
            ("both", CursorStyle::Both),
        ];
        let cursor = Cursor {
            position: (row, column).into(),
            style: named("a cursor's style", style, &styles)?,
        };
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
        Ok(self.call(py, lcdbridge::Bridge::keys)?.into_iter().map(lcdbridge::Key::name).collect())
    }

    /// Waits for the next key, for up to `timeout` seconds. Other programs may draw meanwhile.
    #[pyo3(signature = (timeout=None))]
    fn next_key(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<Option<&'static str>> {
        let key = Self::wait(py, timeout, |slice, _| {
            self.call(py, move |bridge| bridge.next_key(slice))
        })?;
        Ok(key.map(lcdbridge::Key::name))
    }

    /// Finds the bridge again after a `DisconnectedError`, for up to `timeout` seconds or for ever.
    #[pyo3(signature = (timeout=None))]
    fn reconnect(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<()> {
        let attempt = |slice, is_last: bool| {
            self.call(py, move |bridge| match bridge.reconnect(slice) {
                Err(error) if !is_last && !matches!(error, lcdbridge::Error::Refused(_)) => {
                    Ok(None)
                }
                outcome => outcome.map(Some),
            })
        };
        Self::wait(py, timeout, attempt).map(drop)
    }

    /// Sets the module's size, such as "16x2", and its ROM: a00, a02 or cyrillic. `save` stores them.
    #[pyo3(signature = (*, size=None, rom=None, save=false))]
    fn configure(
        &self,
        py: Python<'_>,
        size: Option<&str>,
        rom: Option<&str>,
        save: bool,
    ) -> PyResult<()> {
        let geometry: Option<lcdbridge::Geometry> =
            size.map(str::parse).transpose().map_err(bad_value)?;
        let rom = rom
            .map(|name| {
                named(
                    "rom",
                    name,
                    &[("a00", Rom::A00), ("a02", Rom::A02), ("cyrillic", Rom::Cyrillic)],
                )
            })
            .transpose()?;
        self.call(py, move |bridge| {
            bridge.together(|bridge| {
                let mut settings = bridge.info()?.settings;
                (settings.geometry, settings.rom) =
                    (geometry.unwrap_or(settings.geometry), rom.unwrap_or(settings.rom));
                bridge.configure(settings)?;
                if save { bridge.save(StartupScreen::Keep) } else { Ok(()) }
            })
        })
    }
}
