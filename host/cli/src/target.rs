//! The bridge that a command works on: a board, or the simulator with its pictures.

use crate::{args::Global, output::Output};
use anyhow::{Context, Result};
use lcdbridge::{
    Bridge,
    sim::{self, Cable, Rig, Spec},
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

pub struct Target {
    pub bridge: Bridge,
    simulated: Option<(Cable, Display)>,
    as_json: bool,
}

impl Target {
    pub fn open(global: &Global) -> Result<Self> {
        let from_environment =
            std::env::var("LCDBRIDGE_DEVICE").ok().filter(|name| !name.is_empty());
        let (bridge, simulated) = match (&global.sim, global.device.clone().or(from_environment)) {
            (Some(spec), _) => {
                let cable = Cable::simulate(spec);
                let display = Display::new(global, spec, &mut *cable.rig())?;
                (Bridge::over(cable.clone())?, Some((cable, display)))
            }
            (None, Some(device)) => (Bridge::open_device(&device)?, None),
            (None, None) => (Bridge::open()?, None),
        };
        Ok(Self { bridge, simulated, as_json: global.json })
    }

    /// Lets a simulator keep up with real time.
    pub fn pass(&mut self, time: Duration) {
        if let Some((cable, _)) = &self.simulated {
            cable.rig().run_for(time);
        }
    }

    /// Draws a simulator's glass as it is now.
    pub fn draw(&mut self) -> Result<()> {
        match &mut self.simulated {
            Some((cable, display)) => display.draw(&mut *cable.rig()),
            None => Ok(()),
        }
    }

    /// The same, but the next picture goes below this one and whatever is printed after it.
    pub fn draw_for_good(&mut self) -> Result<()> {
        self.draw()?;
        if let Some((_, Display { view: Some(view), .. })) = &mut self.simulated {
            *view = sim::view(self.bridge.settings().rom);
        }
        Ok(())
    }

    /// Prints a command's report, with the simulator's glass. Returns whether the news is good.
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
        self.draw(rig)?;
        let glass = glass_json(rig);
        if let (Some(first), Some(_)) = (rig.module().violations().first(), &self.view) {
            crate::output::note(format_args!("the model saw a bus rule broken, first {first}"));
        }
        output.json.insert("glass".into(), glass);
        output.print(self.view.is_none())?;
        Ok(!output.is_failure)
    }
}

fn glass_json(rig: &mut dyn Rig) -> Value {
    let glass = rig.module().glass();
    let violations: Vec<_> = rig.module().violations().iter().map(ToString::to_string).collect();
    json!({ "codes": glass.codes(), "dots": glass.dots(), "violations": violations })
}
