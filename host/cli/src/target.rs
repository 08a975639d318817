//! The bridge that a command works on: a board, or the simulator with its pictures.

use crate::{
    args::Global,
    keyboard::Keyboard,
    output::{Output, note},
    signals,
};
use anyhow::{Context, Result};
use lcdbridge::{
    Bridge, Error,
    sim::{self, Cable, Rig, Simulator, Spec},
};
use lcdbridge_sim::{Glass, picture};
use serde_json::{Value, json};
use std::{
    fs::{self, File},
    path::PathBuf,
    time::Duration,
};

/// The cursor's block is on for this long, and then off for as long, at 270 kHz.
const BLINK: Duration = Duration::from_millis(379);

/// How often `--wait` looks for a bridge.
const SEARCH_INTERVAL: Duration = Duration::from_millis(500);

pub struct Target {
    pub bridge: Bridge,
    simulated: Option<(Cable, Display)>,
    keyboard: Option<Keyboard>,
    as_json: bool,
}

impl Target {
    /// Opens the bridge that the options name. A simulated one has been set up for its module.
    pub fn open(global: &Global) -> Result<Self> {
        match &global.sim {
            Some(spec) => Self::simulate(global, spec, Simulator::new(spec)),
            None => {
                let bridge = global
                    .device()
                    .map_or_else(Bridge::open, |device| Bridge::open_device(&device))?;
                Ok(Self { bridge, simulated: None, keyboard: None, as_json: global.json })
            }
        }
    }

    pub fn simulate(global: &Global, spec: &Spec, simulator: Simulator) -> Result<Self> {
        let cable = Cable::to(simulator);
        let display = Display::new(global, spec, &mut *cable.rig())?;
        Ok(Self {
            bridge: Bridge::over(cable.clone())?,
            simulated: Some((cable, display)),
            keyboard: None,
            as_json: global.json,
        })
    }

    /// Opens it for a command that keeps running, and if asked waits until it is there.
    ///
    /// Gives `None` if a signal came first.
    pub fn open_shared(global: &Global, waits: bool) -> Result<Option<Self>> {
        signals::catch()?;
        let mut reported = None;
        while !signals::must_stop() {
            match signals::unsuspended(|| Self::open(global).map(Self::shared)) {
                Ok(target) => return Ok(Some(target)),
                Err(error)
                    if waits
                        && error.downcast_ref().is_some_and(|error| {
                            !matches!(error, Error::SeveralBridges(_) | Error::TextPort(_))
                        }) =>
                {
                    let text = error.to_string();
                    if reported.replace(text.clone()) != Some(text) {
                        note(format_args!("{error}. Waiting"));
                    }
                    std::thread::park_timeout(SEARCH_INTERVAL);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }

    pub fn shared(self) -> Self {
        Self { bridge: self.bridge.shared(), ..self }
    }

    /// Has the keyboard work a simulator's keys.
    pub fn take_keyboard(&mut self) {
        let spec = self.simulated.as_ref().map(|(cable, _)| cable.rig().module().spec().clone());
        self.keyboard = spec.and_then(|spec| Keyboard::for_module(&spec));
    }

    /// Lets a simulator keep up with real time.
    pub fn pass(&mut self, time: Duration) {
        if let Some((cable, _)) = &self.simulated {
            cable.rig().run_for(time);
            self.keyboard.iter().for_each(|keyboard| keyboard.press_on(&mut *cable.rig()));
        }
    }

    /// Draws a simulator's glass as it is now.
    pub fn draw(&mut self) -> Result<()> {
        match &mut self.simulated {
            Some((cable, display)) => display.draw(&mut *cable.rig()),
            None => Ok(()),
        }
    }

    /// Draws it, and has the next picture go below this one and whatever is printed after it.
    pub fn draw_and_keep(&mut self) -> Result<()> {
        self.draw()?;
        if let Some((_, Display { view: Some(view), .. })) = &mut self.simulated {
            *view = sim::view(self.bridge.settings().rom);
        }
        Ok(())
    }

    /// Prints a command's report, with the simulator's glass. Returns false for a report of a failure.
    pub fn finish(self, outcome: Result<Output>) -> Result<bool> {
        let Some((cable, display)) = self.simulated else {
            let output = outcome?;
            output.print(self.as_json)?;
            return Ok(!output.is_failure);
        };
        display.finish(&mut *cable.rig(), outcome)
    }
}

/// The ways in which the user asked to see a simulated module.
pub struct Display {
    view: Option<picture::View>,
    png: Option<PathBuf>,
    pictured: Option<(Glass, f32)>,
}

impl Display {
    pub fn new(global: &Global, spec: &Spec, rig: &mut dyn Rig) -> Result<Self> {
        if let Some(path) = &global.trace {
            let file =
                File::create(path).with_context(|| format!("cannot write {}", path.display()))?;
            let now = rig.now();
            rig.module().start_trace(now, file);
        }
        let view = (!global.json).then(|| sim::view(spec.settings().rom));
        Ok(Self { view, png: global.png.clone(), pictured: None })
    }

    pub fn draw(&mut self, rig: &mut dyn Rig) -> Result<()> {
        let blink_on = (rig.now().as_millis() / BLINK.as_millis()).is_multiple_of(2);
        let seen = (rig.module().glass(), rig.backlight());
        if let Some(view) = &mut self.view {
            view.draw(&seen.0, seen.1, blink_on)?;
        }
        if let Some(path) = self.png.as_ref().filter(|_| self.pictured.as_ref() != Some(&seen)) {
            let mut bytes = Vec::new();
            picture::write_png(&seen.0, seen.1, &mut bytes)?;
            fs::write(path, bytes).with_context(|| format!("cannot write {}", path.display()))?;
            self.pictured = Some(seen);
        }
        Ok(())
    }

    /// The trace is completed after a failure too, since that is when it is wanted most.
    pub fn finish(mut self, rig: &mut dyn Rig, outcome: Result<Output>) -> Result<bool> {
        let traced = rig.module().finish_trace().context("cannot write the trace");
        let mut output = outcome?;
        traced?;
        self.draw(rig).or_else(|error| if output.is_failure { Ok(()) } else { Err(error) })?;
        let glass = glass_json(rig);
        if let (Some(first), Some(_)) = (rig.module().violations().first(), &self.view) {
            note(format_args!("the model saw a bus rule broken, first {first}"));
        }
        output.json.insert("glass".into(), glass);
        output.print(self.view.is_none())?;
        Ok(!output.is_failure)
    }
}

fn glass_json(rig: &mut dyn Rig) -> Value {
    let glass = rig.module().glass();
    let violations: Vec<_> = rig.module().violations().iter().map(ToString::to_string).collect();
    json!({ "codes": glass.codes(), "dots": glass.dots(), "violations": violations, "backlight": rig.backlight(), "tint": glass.tint() })
}
