//! The native half of `Dashboard`: it joins a dashboard's runner to a bridge.

use crate::{
    bridge::Bridge,
    calls::{bad_value, blocking},
    connection::{Connection, present_new},
    screen::{self, Span},
};
use lcdbridge::{Area, Error, Key, Light, Refusal, Screen};
use lcdbridge_dashboard::{
    Data,
    run::{self, Device, LoadError, Options, Values},
};
use pyo3::prelude::*;
use std::{
    io,
    path::PathBuf,
    process,
    sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc::Receiver},
    time::Duration,
};

/// How long the first screen waits for the sources.
const FIRST_WAIT: Duration = Duration::from_millis(300);

struct Running {
    runner: run::Runner,
    device: Device,
    area: Area,
    /// The presses, if the bridge has keys.
    keys: Option<Receiver<Key>>,
    /// What was last asked of the light, and whether the bridge refused it.
    light: Light,
    is_light_refused: bool,
    notes: Vec<String>,
}

impl Running {
    fn blank(&self, bridge: &lcdbridge::Bridge) -> Result<Screen, Error> {
        Ok(bridge.screen().with_area(self.area.clone())?)
    }

    fn obey_keys(&mut self, connection: &mut Connection) -> PyResult<()> {
        let Some(keys) = &self.keys else { return Ok(()) };
        connection.fetch_due_keys()?;
        for key in keys.try_iter() {
            self.device.press(key);
            self.runner.press(key, &connection.call(|bridge| self.blank(bridge))?);
        }
        Ok(())
    }

    fn show(&mut self, bridge: &mut lcdbridge::Bridge) -> Result<(), Error> {
        // The port comes first, so that a long wait for it leaves no old figure to show.
        bridge.info()?;
        let mut screen = self.blank(bridge)?;
        let light = self.runner.draw(&mut screen);
        self.device.follow(&self.runner);
        if bridge.is_up_to_date() {
            screen = screen.expiring(Screen::STALE_AFTER, Screen::OUT_OF_DATE);
        }
        bridge.present(&screen)?;
        self.ask_light(bridge, light)
    }

    fn ask_light(&mut self, bridge: &mut lcdbridge::Bridge, light: Light) -> Result<(), Error> {
        if light == Light::default() && self.light == light {
            return Ok(());
        }
        let refusal = match bridge.ask_light(light, Screen::STALE_AFTER) {
            Err(
                error @ (Error::OldFirmware(_) | Error::Refused(Refusal::TooManyLights { .. })),
            ) => Some(error),
            outcome => outcome.map(|()| None)?,
        };
        let was_refused = std::mem::replace(&mut self.is_light_refused, refusal.is_some());
        self.notes.extend(refusal.filter(|_| !was_refused).map(|error| error.to_string()));
        self.light = light;
        Ok(())
    }

    fn take_notes(&mut self) -> Vec<String> {
        let runners = self.runner.take_notes().into_iter().map(|note| note.to_string());
        runners.chain(self.notes.drain(..)).collect()
    }
}

/// A dashboard that runs, and is drawn when it is asked to be. It is no part of the package's API.
#[pyclass(frozen, module = "lcdbridge._native")]
pub struct Runner {
    /// `None` once it is closed.
    running: Arc<Mutex<Option<Running>>>,
    values: Values,
    /// The process whose threads and commands serve it.
    process: u32,
}

fn lock(running: &Mutex<Option<Running>>) -> MutexGuard<'_, Option<Running>> {
    running.lock().unwrap_or_else(PoisonError::into_inner)
}

fn refuse(error: LoadError) -> PyErr {
    match &error {
        LoadError::Unreadable { cause, .. } => {
            io::Error::new(cause.kind(), error.to_string()).into()
        }
        _ => bad_value(error),
    }
}

#[pymethods]
impl Runner {
    /// Reads the file, or else takes the text, and starts its sources.
    #[new]
    fn new(
        py: Python<'_>,
        bridge: &Bridge,
        file: Option<PathBuf>,
        text: String,
        names: Vec<String>,
        rows: Span<'_>,
        columns: Span<'_>,
    ) -> PyResult<Self> {
        let area = screen::area(rows, columns)?;
        let keys = bridge.with_connection(py, Connection::copy_keys)?;
        blocking(py, move || {
            let options = Options::new().with_names(names);
            let mut runner = match file {
                Some(file) => run::Runner::open(file, &options),
                None => run::Runner::from_text(&text, &options),
            }
            .map_err(refuse)?;
            let sources = runner.dashboard().sources();
            let values = runner.values();
            // A source would hide the script's value of that name.
            if let Some(source) =
                sources.iter().find(|source| values.fail(source.name(), "").is_ok())
            {
                let name = source.name();
                return Err(bad_value(format!(
                    "`{name}` is both a value and a source; rename one"
                )));
            }
            runner.wait_for_sources(FIRST_WAIT);
            let running = Running {
                runner,
                device: Device::default(),
                area,
                keys,
                light: Light::default(),
                is_light_refused: false,
                notes: Vec::new(),
            };
            Ok(Self {
                running: Arc::new(Mutex::new(Some(running))),
                values,
                process: process::id(),
            })
        })
    }

    /// Gives a name a value, as JSON.
    fn set(&self, name: &str, json: &str) -> PyResult<()> {
        let data = Data::from_json(json).map_err(|error| bad_value(format!("{name}: {error}")))?;
        self.values.set(name, data).map_err(bad_value)
    }

    /// Takes a name's value away.
    fn fail(&self, name: &str, reason: &str) -> PyResult<()> {
        self.values.fail(name, reason).map_err(bad_value)
    }

    /// Obeys the keys, and draws if a screen is due or `is_forced`.
    ///
    /// Returns the notes and the seconds to the next screen, or `None` if it or the bridge is closed.
    fn draw(
        &self,
        py: Python<'_>,
        bridge: &Bridge,
        is_forced: bool,
    ) -> PyResult<Option<(Vec<String>, f64)>> {
        let running = self.running.clone();
        bridge.with_connection(py, move |connection| {
            let mut running = lock(&running);
            let Some(running) = running.as_mut().filter(|_| !connection.is_closed()) else {
                return Ok(None);
            };
            running.obey_keys(connection)?;
            if running.device.due_in().is_zero() {
                connection.call(|bridge| running.device.serve(bridge))?;
            }
            if is_forced || running.runner.due_in().is_zero() {
                connection.call(|bridge| running.show(bridge))?;
            }
            Ok(Some((running.take_notes(), running.runner.due_in().as_secs_f64())))
        })
    }

    /// Ends the commands. With a bridge, it also blanks the area and ends its light.
    fn close(&self, py: Python<'_>, bridge: Option<&Bridge>) -> PyResult<()> {
        let running = self.running.clone();
        let left = blocking(py, move || {
            let running = lock(&running).take();
            Ok(running.map(|running| {
                (running.area, running.light != Light::default() && !running.is_light_refused)
            }))
        })?;
        let Some((bridge, (area, has_light))) = bridge.zip(left) else { return Ok(()) };
        bridge.with_connection(py, move |connection| {
            if connection.is_closed() {
                return Ok(());
            }
            connection.call(|bridge| {
                if has_light {
                    bridge.ask_light(Light::default(), Screen::STALE_AFTER)?;
                }
                present_new(bridge, |bridge| {
                    Ok(bridge.screen().with_area(area.clone())?.waking(false))
                })
                .map(drop)
            })
        })
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        if self.process != process::id() {
            // Dropping it in a forked child would end the parent's commands.
            std::mem::forget(self.running.clone());
        }
    }
}
