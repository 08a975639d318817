//! The bridge that a command works on: a board, or the simulator with its pictures.

use crate::{
    args::Global,
    keyboard::Keyboard,
    output::{Output, note},
    pictures::Pictures,
    signals,
};
use anyhow::Result;
use lcdbridge::{
    Bridge, Error, Refusal, Wall,
    sim::{Cable, Rig, Simulator},
};
use std::time::Duration;

/// How often `--wait` looks for a bridge.
const SEARCH_INTERVAL: Duration = Duration::from_millis(500);

pub struct Target {
    pub bridge: Bridge,
    simulated: Option<(Cable, Pictures)>,
    keyboard: Option<Keyboard>,
    as_json: bool,
}

impl Target {
    /// Opens the bridge that the options name. A simulated one has been set up for its module.
    pub fn open(global: &Global) -> Result<Self> {
        match &global.sim {
            Some(spec) => Self::simulate(global, Simulator::new(spec)),
            None => {
                let mut bridge = global
                    .device()
                    .map_or_else(Bridge::open, |device| Bridge::open_device(&device))?;
                bridge.choose_display(global.display)?;
                Ok(Self { bridge, simulated: None, keyboard: None, as_json: global.json })
            }
        }
    }

    pub fn simulate(global: &Global, simulator: Simulator) -> Result<Self> {
        let cable = Cable::to(simulator);
        let pictures = Pictures::new(global, &mut *cable.rig())?;
        let mut bridge = Bridge::over(cable.clone())?;
        bridge.choose_display(global.display)?;
        Ok(Self {
            bridge,
            simulated: Some((cable, pictures)),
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
            Some((cable, pictures)) => pictures.draw(&mut *cable.rig()),
            None => Ok(()),
        }
    }

    /// Draws it, and has the next picture go below this one and whatever is printed after it.
    pub fn draw_and_keep(&mut self) -> Result<()> {
        self.draw()?;
        if let Some((_, pictures)) = &mut self.simulated {
            pictures.keep();
        }
        Ok(())
    }

    /// Prints a command's report, with the simulator's glass. Returns false for a report of a failure.
    pub fn finish(self, outcome: Result<Output>) -> Result<bool> {
        let is_wall = self.bridge.chosen_display().is_none() && self.bridge.wall() != Wall::Off;
        let outcome = outcome.map_err(|error| match error.downcast_ref() {
            Some(Error::Refused(Refusal::Module { .. })) if is_wall => {
                error.context("part of the wall is faulty, and only the rest shows what it should")
            }
            _ => error,
        });
        let Some((cable, pictures)) = self.simulated else {
            let output = outcome?;
            output.print(self.as_json)?;
            return Ok(!output.is_failure);
        };
        pictures.finish(&mut *cable.rig(), outcome)
    }
}
