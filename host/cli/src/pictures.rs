//! The ways in which the user asked to see a simulated module.

use crate::{
    args::Global,
    output::{Output, note},
};
use anyhow::{Context, Result};
use lcdbridge::{
    DisplayNumber::{self, Second},
    Wall,
    sim::{self, Rig, Spec},
};
use lcdbridge_sim::{Glass, model::Module, picture};
use serde_json::{Value, json};
use std::{
    fs::{self, File},
    path::PathBuf,
    time::Duration,
};

/// The cursor's block is on for this long, and then off for as long, at 270 kHz.
const BLINK: Duration = Duration::from_millis(379);

/// A glass, and the duty of its backlight.
type Seen = (Glass, f32);

pub struct Pictures {
    /// The display that was chosen. With none it is the first, or the whole of a wall.
    display: Option<DisplayNumber>,
    view: Option<picture::View>,
    /// The view of a second display that is drawn below the first.
    below: Option<picture::View>,
    png: Option<PathBuf>,
    pictured: Option<Seen>,
}

fn glass_json(rig: &mut dyn Rig, display: Option<DisplayNumber>) -> Value {
    let (glass, backlight) = rig.seen(display);
    json!({ "codes": glass.codes(), "dots": glass.dots(), "violations": rig.all_violations(), "backlight": backlight, "tint": glass.tint() })
}

impl Pictures {
    pub fn new(global: &Global, rig: &mut dyn Rig) -> Result<Self> {
        let now = rig.now();
        let module = rig
            .module_of(global.display.unwrap_or_default())
            .context("the simulator has one display; add a second to its spec, as in 16x2+20x4")?;
        if let Some(path) = &global.trace {
            let file =
                File::create(path).with_context(|| format!("cannot write {}", path.display()))?;
            module.start_trace(now, file);
        }
        let view = (!global.json).then(|| sim::view(module.spec().settings().rom));
        let (display, png) = (global.display, global.png.clone());
        Ok(Self { display, view, below: None, png, pictured: None })
    }

    /// Also shows a second display that is no part of a wall, unless one was chosen.
    pub fn with_second(self, spec: &Spec) -> Self {
        let second = spec.second().filter(|_| self.display.is_none() && spec.wall() == Wall::Off);
        Self { below: second.map(|second| sim::view(second.settings().rom)), ..self }
    }

    pub fn draw(&mut self, rig: &mut dyn Rig) -> Result<()> {
        let blink_on = (rig.now().as_millis() / BLINK.as_millis()).is_multiple_of(2);
        let seen = rig.seen(self.display);
        match (&mut self.view, &self.below) {
            (Some(view), Some(below)) => {
                let second = rig.seen(Some(Second));
                view.draw_above(below, [(&seen.0, seen.1), (&second.0, second.1)], blink_on)?;
            }
            (Some(view), None) => view.draw(&seen.0, seen.1, blink_on)?,
            (None, _) => {}
        }
        if let Some(path) = self.png.as_ref().filter(|_| self.pictured.as_ref() != Some(&seen)) {
            let mut bytes = Vec::new();
            picture::write_png(&seen.0, seen.1, &mut bytes)?;
            fs::write(path, bytes).with_context(|| format!("cannot write {}", path.display()))?;
            self.pictured = Some(seen);
        }
        Ok(())
    }

    /// Has the next picture go below the last one, and whatever has been printed after it.
    pub fn keep(&mut self) {
        self.view.iter_mut().for_each(picture::View::keep);
    }

    /// The trace is completed after a failure too, since that is when it is wanted most.
    pub fn finish(mut self, rig: &mut dyn Rig, outcome: Result<Output>) -> Result<bool> {
        let traced =
            rig.module_of(self.display.unwrap_or_default()).map_or(Ok(()), Module::finish_trace);
        let mut output = outcome?;
        traced.context("cannot write the trace")?;
        self.draw(rig).or_else(|error| if output.is_failure { Ok(()) } else { Err(error) })?;
        if let (Some(first), Some(_)) = (rig.all_violations().first(), &self.view) {
            note(format_args!("the model saw a bus rule broken, first {first}"));
        }
        output.json.insert("glass".into(), glass_json(rig, self.display));
        if self.below.is_some() {
            output.json.insert("second_glass".into(), glass_json(rig, Some(Second)));
        }
        output.print(self.view.is_none())?;
        Ok(!output.is_failure)
    }
}
