//! The bridge that a command works on: a board, or the simulator with its pictures.

use crate::{
    args::Global,
    keyboard::Keyboard,
    output::{Output, note},
    pictures::Pictures,
    signals,
};
use anyhow::{Result, anyhow};
use lcdbridge::{
    Bridge, Error, Health, Refusal, Status, Via,
    sim::{Cable, Rig, Simulator},
};
use lcdbridge_guide::displays::{for_display, is_whole_wall};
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
    pub fn finish(mut self, outcome: Result<Output>) -> Result<bool> {
        let outcome = outcome.map_err(|error| explain(&mut self.bridge, error));
        let Some((cable, pictures)) = self.simulated else {
            let output = outcome?;
            output.print(self.as_json)?;
            return Ok(!output.is_failure);
        };
        pictures.finish(&mut *cable.rig(), outcome)
    }
}

/// Says more of a refusal, where the way to the module tells more than the refusal does.
fn explain(bridge: &mut Bridge, error: anyhow::Error) -> anyhow::Error {
    let unreadable = |cause| anyhow!("{cause}, which is no fault; drawing works without that");
    match error.downcast_ref() {
        Some(Error::Refused(Refusal::Module { .. })) if is_whole_wall(bridge) => {
            error.context("part of the wall is faulty, and only the rest shows what it should")
        }
        Some(Error::Refused(Refusal::Module { health: Health::Missing, .. }))
            if is_way_unknown(bridge) =>
        {
            let advice = "A module with I²C built in may only need `lcdbridge setup`";
            anyhow!("{error:#}. {}", for_display(advice, bridge.chosen_display()))
        }
        Some(Error::Refused(Refusal::CannotRead)) => match bridge.status() {
            Ok(Status { backpack: Some(_), .. }) => {
                unreadable("this backpack cannot read the module")
            }
            Ok(Status { built_in: Some(_), .. }) => {
                unreadable("a module with I²C built in cannot be read")
            }
            _ => error,
        },
        _ => error,
    }
}

/// Whether the way to the module has been neither named nor found.
fn is_way_unknown(bridge: &mut Bridge) -> bool {
    let is_unfound = |status: Status| status.backpack.is_none() && status.built_in.is_none();
    bridge.status().is_ok_and(is_unfound)
        && bridge.options().is_ok_and(|options| options.via == Via::Auto)
}
