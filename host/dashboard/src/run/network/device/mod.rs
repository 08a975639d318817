//! The display as a device in Home Assistant.
//!
//! ```text
//! broker ── Client ── Link ── Device ── Bridge
//! ```
//!
//! The connection's threads never touch the bridge. The thread that draws does that, in
//! [`Device::serve`], and each call that succeeds shows that the display is still there.

mod link;
mod messages;
mod pace;

use super::mqtt::Client;
use crate::{
    run::{Runner, output, source::Surroundings},
    source::remote::Discovery,
};
use lcdbridge::{Bridge, DisplayNumber, Error, Key, Level, Via};
use link::{Link, Sighting};
use messages::{Description, LightCommand, LightState};
use pace::{Pace, Step};
use std::time::{Duration, Instant};

/// How often the bridge is asked how it is.
const LOOK_INTERVAL: Duration = Duration::from_secs(1);
/// The least time between two changes of the light.
const LIGHT_GAP: Duration = Duration::from_millis(25);
/// A notice that could not be shown for this long is no news any more.
const NOTICE_LIFE: Duration = Duration::from_secs(10);

/// The display in Home Assistant, for a dashboard that has `discovery = true`. For any other it
/// does nothing.
///
/// Call [`follow`](Self::follow) after each draw, and [`serve`](Self::serve) when it is
/// [due](Self::due_in). A request also makes the [`Runner`] due, and so ends a wait for that.
/// Dropping it marks the display as unavailable.
#[derive(Default)]
pub struct Device(Option<Active>);

struct Active {
    discovery: Discovery,
    surroundings: Surroundings,
    /// The name in its topics, and its connection, once the bridge has been seen.
    client: Option<(String, Client<Link>)>,
    next_look: Instant,
    next_light: Instant,
    /// The level to which the light returns when it is switched on.
    lit_level: Level,
    pace: Pace,
}

impl Device {
    /// Starts, changes or ends the device, as the runner's dashboard now has it.
    pub fn follow(&mut self, runner: &Runner) {
        let wanted = runner.dashboard().mqtt.as_ref().and_then(|mqtt| mqtt.discovery.as_ref());
        if wanted != self.0.as_ref().map(|active| &active.discovery) {
            self.0 = wanted.map(|discovery| Active {
                discovery: discovery.clone(),
                surroundings: runner.surroundings.clone(),
                client: None,
                next_look: Instant::now(),
                next_light: Instant::now(),
                lit_level: Level(u8::MAX),
                pace: Pace::default(),
            });
        }
    }

    /// The time until it next needs the bridge.
    pub fn due_in(&self) -> Duration {
        self.0.as_ref().map_or(Duration::MAX, Active::due_in)
    }

    /// Does what Home Assistant has asked, and tells it how the bridge is.
    ///
    /// If no call succeeds for 3 s, the display becomes unavailable there.
    pub fn serve(&mut self, bridge: &mut Bridge) -> Result<(), Error> {
        self.0.as_mut().map_or(Ok(()), |active| bridge.together(|bridge| active.serve(bridge)))
    }

    /// Tells Home Assistant of a key press.
    pub fn press(&self, key: Key) {
        if let Some(client) = self.0.as_ref().and_then(Active::client) {
            client.change(|link| link.press(key));
        }
    }
}

impl Active {
    fn client(&self) -> Option<&Client<Link>> {
        self.client.as_ref().map(|(_, client)| client)
    }

    fn due_in(&self) -> Duration {
        let now = Instant::now();
        let link = self.client().map(Client::role);
        let notice = link.as_ref().and_then(|link| link.notice.as_ref());
        let light = link.as_ref().and_then(|link| link.light_command);
        let times = [
            notice.map(|_| self.pace.time_left(now)),
            light.map(|_| self.next_light.saturating_duration_since(now)),
        ];
        times
            .into_iter()
            .flatten()
            .fold(self.next_look.saturating_duration_since(now), Duration::min)
    }

    fn serve(&mut self, bridge: &mut Bridge) -> Result<(), Error> {
        let now = Instant::now();
        let is_look_due = self.next_look <= now;
        if is_look_due {
            self.next_look = now + LOOK_INTERVAL;
        }
        let command = self.client().filter(|_| self.next_light <= now);
        let command = command.and_then(|client| client.role().light_command.take());
        if let Some(command) = command {
            self.next_light = now + LIGHT_GAP;
            let outcome = self.set_light(bridge, command);
            self.get_over(outcome)?;
        }
        let outcome = self.show_notice(bridge);
        self.get_over(outcome)?;
        if is_look_due || command.is_some() { self.look(bridge) } else { Ok(()) }
    }

    /// No message from another machine may end the dashboard.
    fn get_over(&self, outcome: Result<(), Error>) -> Result<(), Error> {
        match outcome {
            Err(error @ (Error::OldFirmware(_) | Error::Refused(_))) => {
                self.surroundings.inbox.remark(format!("a request over MQTT failed: {error}"));
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn set_light(&mut self, bridge: &mut Bridge, command: LightCommand) -> Result<(), Error> {
        let level = bridge.info()?.settings.levels.backlight;
        let lit = Some(level).filter(|&level| level != Level(0));
        self.lit_level = command.level.or(lit).unwrap_or(self.lit_level);
        if let Some(is_on) = command.is_on {
            bridge.set_backlight(if is_on { self.lit_level } else { Level(0) })?;
        }
        command.color.map_or(Ok(()), |color| bridge.set_color(color))
    }

    fn show_notice(&mut self, bridge: &mut Bridge) -> Result<(), Error> {
        let Some((_, client)) = &self.client else { return Ok(()) };
        let mut link = client.role();
        link.notice.take_if(|(time, _)| time.elapsed() >= NOTICE_LIFE);
        let step = if link.notice.is_some() { self.pace.step(Instant::now()) } else { Step::Wait };
        let taken = link.notice.take_if(|_| step == Step::Show);
        drop(link);
        let remark = |text| self.surroundings.inbox.remark(text);
        if step == Step::Rest {
            remark("notices come in a flood, so they pause now and then for the dashboard".into());
            return bridge.dismiss();
        }
        let Some((time, payload)) = taken else { return Ok(()) };
        let (notice, complaint) = messages::notice(&output::of_file(&payload));
        complaint.into_iter().for_each(|complaint| remark(format!("in a notice, {complaint}")));
        let outcome = if notice.text.is_empty() {
            bridge.dismiss()
        } else {
            bridge.notify(&notice).map(drop)
        };
        if outcome
            .as_ref()
            .is_err_and(|error| error.is_disconnection() || matches!(error, Error::Busy(_)))
        {
            client.role().notice.get_or_insert((time, payload));
        }
        outcome
    }

    fn look(&mut self, bridge: &mut Bridge) -> Result<(), Error> {
        let (name, sighting) = sight(bridge)?;
        let name = self.discovery.name.clone().unwrap_or(name);
        if sighting.light.level != Level(0) {
            self.lit_level = sighting.light.level;
        }
        match &self.client {
            Some((known, client)) if *known == name => {
                client.change(|link| link.sighting = sighting)
            }
            _ => {
                let Surroundings { inbox, network, folder, .. } = self.surroundings.clone();
                let link = Link::new(&name, &self.discovery.prefix, sighting, inbox, network);
                self.client = Some((name, Client::start(&self.discovery.broker, &folder, link)));
            }
        }
        Ok(())
    }
}

/// The display's name if the file gives none, and how it is.
fn sight(bridge: &mut Bridge) -> Result<(String, Sighting), Error> {
    let info = bridge.info()?;
    let status = bridge.is_up_to_date().then(|| bridge.status()).transpose()?.unwrap_or_default();
    let has_color = status.backpack.is_some_and(|backpack| backpack.via == Via::RgbPlate)
        || status.built_in.is_some_and(|module| module.has_color);
    let color = has_color.then(|| bridge.options()).transpose()?.map(|options| options.color);
    let screen = bridge.screen();
    let display = Description {
        serial: info.serial.replace(|each: char| !each.is_ascii_alphanumeric(), "_"),
        firmware: info.firmware.as_str().into(),
        board: info.board.as_str().into(),
        size: (screen.columns(), screen.rows()),
        has_keys: status.has_keys,
        has_color,
    };
    let mut name = match info.settings.name.as_str() {
        "" => display.serial.clone(),
        name => name.into(),
    };
    if bridge.chosen_display() == Some(DisplayNumber::Second) {
        name += "-2";
    }
    let light = LightState { level: info.settings.levels.backlight, color };
    Ok((name, Sighting { time: Instant::now(), display, light }))
}
