//! The device's side of its connection: what it has been asked, and what it has to say.
//!
//! It keeps only the newest of each, and sends whatever differs from what this connection has been
//! told. So a new connection, or a Home Assistant that has restarted, is simply told everything.

use super::messages::{self, Description, LightCommand, LightState, MOST_BYTES};
use crate::run::{
    inbox::Inbox,
    network::{
        Network,
        mqtt::{Message, Outbox, Retain, Role},
    },
    output,
};
use lcdbridge::Key;
use std::{
    sync::Arc,
    time::{Duration, Instant},
};

/// The display is unavailable once the bridge has not answered for this long.
const LAPSE: Duration = Duration::from_secs(3);
/// Home Assistant asks its devices not to answer its start all at once.
const LONGEST_DELAY_MS: u64 = 500;
const ECHO_TIME: Duration = Duration::from_secs(10);
const MOST_KEYS: usize = 128;
/// The topics that are read, under the device's own.
const SUBSCRIPTIONS: [&str; 5] = ["notify/set", "light/set", "text/set", "text", "status"];

/// What the bridge has last said.
pub struct Sighting {
    pub time: Instant,
    pub display: Description,
    pub light: LightState,
}

pub struct Link {
    name: String,
    prefix: String,
    inbox: Arc<Inbox>,
    network: Arc<Network>,
    pub sighting: Sighting,
    /// The newest notice that has not been shown, and when it came.
    pub notice: Option<(Instant, Vec<u8>)>,
    pub light_command: Option<LightCommand>,
    /// `None` until a text has come.
    text: Option<String>,
    /// Whether that text is only what the broker had kept.
    is_text_kept: bool,
    keys: Vec<Key>,
    had_keys: bool,
    /// `None` without a connection.
    told: Option<Told>,
    /// The reason that has been given for the loss of the connection.
    complaint: Option<String>,
}

/// What has been sent on this connection.
#[derive(Default)]
struct Told {
    has_subscribed: bool,
    display: Option<Description>,
    is_online: Option<bool>,
    light: Option<LightState>,
    text: Option<Option<String>>,
    /// When all of it is to be said again.
    repeat: Option<Instant>,
    /// Its own announcements that have not come back yet. Any further one is another display's.
    awaited_announcements: usize,
    /// When its own status should have come back. A broker drops what is forbidden without a word.
    status_due: Option<Instant>,
}

/// Notes a value, and returns whether it is news.
fn is_news<T: PartialEq + Clone>(told: &mut Option<T>, value: &T) -> bool {
    told.as_ref() != Some(value) && told.insert(value.clone()) == value
}

impl Link {
    pub fn new(
        name: &str,
        prefix: &str,
        sighting: Sighting,
        inbox: Arc<Inbox>,
        network: Arc<Network>,
    ) -> Self {
        // Any text is an earlier device's. The broker gives back this one's.
        network.text.set("");
        Self {
            name: name.into(),
            prefix: prefix.into(),
            inbox,
            network,
            sighting,
            notice: None,
            light_command: None,
            text: None,
            is_text_kept: true,
            keys: Vec::new(),
            had_keys: false,
            told: None,
            complaint: None,
        }
    }

    /// Passes a press on, unless there is no connection: a late one would set off an automation.
    pub fn press(&mut self, key: Key) {
        if self.told.is_some() && self.keys.len() < MOST_KEYS {
            self.keys.push(key);
        }
    }

    fn topic(&self, end: &str) -> String {
        format!("lcdbridge/{}/{end}", self.name)
    }

    fn config_topic(&self) -> String {
        format!("{}/device/lcdbridge_{}/config", self.prefix, self.name)
    }

    fn complain(&self, end: &str, complaint: &str) {
        self.inbox.remark(format!("{}: {complaint}", self.topic(end)));
    }

    fn take_text(&mut self, payload: &[u8], is_retained: bool) {
        if self.is_text_kept || !is_retained {
            let text = messages::text(&output::of_file(payload));
            self.network.text.set(&text);
            (self.text, self.is_text_kept) = (Some(text), is_retained);
        }
    }

    fn take_light_command(&mut self, payload: &[u8]) {
        match LightCommand::parse(&String::from_utf8_lossy(payload)) {
            Ok(command) => {
                let before = self.light_command;
                self.light_command = Some(before.unwrap_or_default().then(command));
                if before.is_none() {
                    self.inbox.ring();
                }
            }
            Err(complaint) => self.complain("light/set", complaint),
        }
    }
}

impl Role for Link {
    fn will(&self) -> Option<(String, &'static str)> {
        Some((self.topic("status"), "offline"))
    }

    fn connected(&mut self) {
        self.told = Some(Told::default());
        // What the broker keeps from now on is only this text again, or an older one.
        self.is_text_kept = self.text.is_none();
        // The same words are not said twice, so these must differ where the complaints did.
        if let Some(reason) = self.complaint.take() {
            self.inbox.remark(format!("the display has reached the broker (it was that {reason})"));
        }
    }

    fn write(&mut self, outbox: &mut Outbox) -> Option<Instant> {
        let (mut told, now) = (self.told.take()?, Instant::now());
        if !told.has_subscribed {
            let own = SUBSCRIPTIONS.iter().map(|end| self.topic(end));
            for (topic, id) in
                own.chain([format!("{}/status", self.prefix), self.config_topic()]).zip(1..)
            {
                outbox.subscribe(id, &topic);
            }
            told.status_due = Some(now + ECHO_TIME);
        }
        if !told.has_subscribed || told.repeat.is_some_and(|repeat| repeat <= now) {
            told = Told {
                has_subscribed: true,
                display: None,
                is_online: None,
                light: None,
                text: None,
                repeat: None,
                ..told
            };
        }
        if told.status_due.take_if(|due| *due <= now).is_some() {
            self.complain("#", "the broker passes nothing on; let this user read and write it");
        }
        let Sighting { time, display, light } = &self.sighting;
        if is_news(&mut told.display, display) {
            let announcement = messages::announcement(&self.name, display, self.had_keys);
            outbox.publish(&self.config_topic(), &announcement, Retain::Yes);
            told.awaited_announcements += 1;
            self.had_keys |= display.has_keys;
        }
        if is_news(&mut told.light, light) {
            outbox.publish(&self.topic("light"), &light.to_json(), Retain::Yes);
        }
        if is_news(&mut told.text, &self.text) {
            // Retaining no text would wipe the one that the broker is about to give back.
            let retain = if self.text.is_some() { Retain::Yes } else { Retain::No };
            outbox.publish(&self.topic("text"), self.text.as_deref().unwrap_or_default(), retain);
        }
        let lapse = Some(*time + LAPSE).filter(|&lapse| lapse > now);
        if is_news(&mut told.is_online, &lapse.is_some()) {
            let status = if lapse.is_some() { "online" } else { "offline" };
            outbox.publish(&self.topic("status"), status, Retain::Yes);
        }
        for key in std::mem::take(&mut self.keys) {
            outbox.publish(&self.topic("key"), &messages::key_event(key), Retain::No);
        }
        let next = lapse.into_iter().chain(told.repeat).chain(told.status_due).min();
        self.told = Some(told);
        next
    }

    fn receive(&mut self, Message { topic, payload, is_retained }: Message) -> bool {
        let own = topic.strip_prefix("lcdbridge/").and_then(|rest| rest.strip_prefix(&self.name));
        let end = own.and_then(|rest| rest.strip_prefix('/'));
        let is_announcement = end.is_none() && topic == self.config_topic();
        let Some(told) = &mut self.told else { return false };
        if end == Some("status") && !is_retained {
            told.status_due = None;
        }
        match (end, payload.filter(|payload| payload.len() <= MOST_BYTES)) {
            // A kept command is an old one. It would be obeyed again at each start.
            (Some("notify/set" | "light/set" | "text/set"), _) if is_retained => return false,
            (Some("notify/set"), Some(payload)) => {
                if self.notice.replace((Instant::now(), payload)).is_none() {
                    self.inbox.ring();
                }
                return false;
            }
            (Some("light/set"), Some(payload)) => self.take_light_command(&payload),
            (Some("text/set"), Some(payload)) => self.take_text(&payload, false),
            (Some("text"), Some(payload)) if is_retained => self.take_text(&payload, true),
            // It is the late will of an earlier connection, or that of another display of this name.
            (Some("status"), Some(payload)) if payload == b"offline" && !is_retained => {
                told.repeat = (told.is_online == Some(true)).then(Instant::now).or(told.repeat);
            }
            (None, Some(payload)) if is_announcement && !is_retained && !payload.is_empty() => {
                match told.awaited_announcements.checked_sub(1) {
                    Some(count) => told.awaited_announcements = count,
                    None => {
                        self.complain("#", "another display uses it too; give each its own `name`")
                    }
                }
            }
            (None, Some(payload)) if payload == b"online" => {
                let delay = Duration::from_millis(fastrand::u64(..LONGEST_DELAY_MS));
                told.repeat.get_or_insert(Instant::now() + delay);
            }
            (Some(end), None) => self.complain(end, "a message of more than 4 KiB was passed over"),
            _ => return false,
        }
        true
    }

    fn subscribed(&mut self, id: u16, is_granted: bool) {
        let end = SUBSCRIPTIONS.get(usize::from(id).wrapping_sub(1)).filter(|_| !is_granted);
        end.iter().for_each(|end| self.complain(end, "the broker does not let this user read it"));
    }

    fn lost(&mut self, reason: &str) {
        (self.told, self.keys) = Default::default();
        if self.complaint.is_none() {
            self.complaint = Some(reason.into());
            self.inbox.remark(format!("the display is not in Home Assistant, as {reason}"));
        }
    }
}
