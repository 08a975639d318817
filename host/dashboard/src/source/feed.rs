//! Turns what a source prints into its value.
//!
//! Output is cut into *messages*: all of a command's output, one line of a stream, or as many lines
//! as one JSON value takes. A message replaces the value, or with `merge` only the fields that it
//! has. Each field then keeps the time of its own last message, so none outlives the `timeout`.

use super::{Form, Source, entity, pairs};
use crate::{
    Data, State,
    value::{MOST_WEIGHT, Value, json},
    words::{printable, shortened},
};
use indexmap::IndexMap;
use std::time::Duration;

/// Levels of objects within objects whose fields are merged one by one.
const MERGED_DEPTH: usize = 8;
const JSON_LINES: &str = "it gives JSON and then more; \
     for one value on each line, leave json out and write `| lines | map('from_json')`";

/// The value of one source, as its output comes in.
///
/// Each `now` is the time since any fixed start.
#[derive(Clone, Debug)]
pub struct Feed {
    form: Form,
    is_text: bool,
    merges: bool,
    /// How long a value lasts.
    life: Option<Duration>,
    /// The value, or why there is none. It is `None` until the first message.
    latest: Option<Result<Kept, String>>,
    /// The lines of a JSON value that has not ended, and those of its brackets that are open.
    unfinished: String,
    open_brackets: Vec<u8>,
}

/// A value, with the time of the last message that had it.
#[derive(Clone, Debug)]
struct Kept {
    time: Duration,
    contents: Contents,
    /// An upper bound on the weight of the contents.
    weight: usize,
}

#[derive(Clone, Debug)]
enum Contents {
    Whole(Value),
    Fields(IndexMap<Value, Kept>),
}

impl Feed {
    /// The most that one message may be.
    pub const MOST_BYTES: usize = 64 * 1024;
    /// The reason of a source that gives more.
    pub(crate) const TOO_MUCH: &str = "it gives more than 64 KiB";

    /// A feed that is waiting for a source's first output.
    pub fn new(source: &Source) -> Self {
        Self {
            form: source.form,
            is_text: source.is_text,
            merges: source.merges,
            life: source.timeout.filter(|_| source.origin.sends()),
            latest: None,
            unfinished: String::new(),
            open_brackets: Vec::new(),
        }
    }

    /// Takes one whole message: all that a command has printed, or all of a file.
    pub fn take_output(&mut self, text: &str, now: Duration) {
        match self.read(text) {
            Ok(value) => self.keep(value, now),
            Err(reason) => self.fail(reason),
        }
    }

    /// Takes the next line of a stream.
    pub fn take_line(&mut self, line: &str, now: Duration) {
        if self.form != Form::Plain && line.trim().is_empty() {
            return;
        }
        let message = match self.form {
            Form::Json => self.finish_json(line),
            Form::Plain | Form::Pairs | Form::Entity => Some(line.into()),
        };
        message.iter().for_each(|message| self.take_message(message, now));
    }

    /// Takes the next whole message of a source that sends when it likes, such as a topic.
    ///
    /// If it is known to have come earlier, `now` is that time. It then replaces no newer field.
    pub fn take_message(&mut self, text: &str, now: Duration) {
        match self.read(text) {
            // A word between the messages, such as `online` or a warning, has no field to update.
            read if self.has_fields() && !matches!(read, Ok(Value::Object(_))) => {}
            Ok(value) => self.keep(value, now),
            Err(reason) => self.fail(reason),
        }
    }

    /// Drops the value, for a reason such as "it failed (exit status: 1)".
    pub fn fail(&mut self, reason: impl Into<String>) {
        self.latest = Some(Err(reason.into()));
        (self.unfinished, self.open_brackets) = Default::default();
    }

    /// What is known of the source now.
    pub fn state(&self, now: Duration) -> State {
        match (&self.latest, self.life) {
            (None, _) => State::Waiting,
            (Some(Err(reason)), _) => State::Failed(reason.clone()),
            (Some(Ok(kept)), Some(life)) if kept.has_expired(self.life, now) => {
                State::Failed(format!("it has given nothing for {life:?}, which is its timeout"))
            }
            (Some(Ok(kept)), _) => State::Current(Data(kept.value(self.life, now))),
        }
    }

    /// The time at which the value, or one of its fields, next runs out.
    pub fn next_expiry(&self, now: Duration) -> Option<Duration> {
        self.latest.as_ref()?.as_ref().ok()?.next_expiry(self.life?, now)
    }

    /// Whether it has merged fields.
    fn has_fields(&self) -> bool {
        matches!(self.latest, Some(Ok(Kept { contents: Contents::Fields(_), .. })))
    }

    /// Adds a line to the JSON so far, and returns all of it once its brackets have closed.
    fn finish_json(&mut self, line: &str) -> Option<String> {
        if line.starts_with(['{', '[']) && !self.awaits_value() {
            (self.unfinished, self.open_brackets) = Default::default();
        }
        let is_first = self.unfinished.is_empty();
        for (_, byte) in json::outside_strings(line) {
            match byte {
                b'{' | b'[' => self.open_brackets.push(byte),
                b'}' | b']' => drop(self.open_brackets.pop()),
                _ => {}
            }
        }
        self.unfinished.extend([line.trim(), "\n"]);
        let goes_on = !self.open_brackets.is_empty()
            && self.unfinished.len() <= Self::MOST_BYTES
            && (!is_first
                || json::read(&self.unfinished, printable).is_err_and(|error| error.is_eof()));
        (!goes_on).then(|| {
            self.open_brackets.clear();
            self.unfinished.pop();
            std::mem::take(&mut self.unfinished)
        })
    }

    /// Whether a list or an object can come next in the JSON so far. If not, one at the margin is a
    /// new message, and so a message that was cut short costs only itself.
    fn awaits_value(&self) -> bool {
        let is_pretty = self.unfinished.starts_with("{\n") || self.unfinished.starts_with('[');
        match (self.open_brackets.last(), self.unfinished.trim_end().chars().next_back()) {
            (Some(b'['), Some('[' | ',')) => true,
            (Some(b'{'), Some(':')) => is_pretty,
            _ => false,
        }
    }

    fn read(&self, text: &str) -> Result<Value, String> {
        if text.len() > Self::MOST_BYTES {
            return Err(Self::TOO_MUCH.into());
        }
        let scalar = |text: &str| match self.is_text {
            true => Data::from(printable(text)),
            false => Data::from_output(text),
        };
        let printed = || match printable(text) {
            text if text.is_empty() => "it printed nothing".into(),
            text => format!("it printed '{}'", shortened(&text, 40)),
        };
        match self.form {
            Form::Plain => Ok(scalar(text).0),
            Form::Entity => Ok(entity::read(text)),
            Form::Json => {
                let text = text.trim_start_matches('\u{feff}');
                json::read(text, printable).map_err(|error| {
                    let is_json =
                        |line: &str| line.starts_with('{') && json::read(line, printable).is_ok();
                    match text.lines().next().is_some_and(is_json) {
                        true => JSON_LINES.into(),
                        false => format!("it gives no JSON: {error}; {}", printed()),
                    }
                })
            }
            Form::Pairs => {
                let text = printable(text);
                let fields: Vec<_> =
                    pairs::read(&text).map(|(key, value)| (key, scalar(value))).collect();
                match fields.is_empty() {
                    true => Err(format!("it gives no `key: value` or `key=value`; {}", printed())),
                    false => Ok(Data::object(fields).0),
                }
            }
        }
    }

    fn keep(&mut self, value: Value, now: Duration) {
        let depth = if self.merges { MERGED_DEPTH } else { 0 };
        match &mut self.latest {
            Some(Ok(kept)) if self.merges => {
                kept.update(&value, depth, now);
                if kept.weight > MOST_WEIGHT && kept.prune(self.life, now) > MOST_WEIGHT / 2 {
                    self.fail("its merged fields take more than 2 MiB");
                }
            }
            _ => self.latest = Some(Ok(Kept::new(&value, depth, now))),
        }
    }
}

impl Kept {
    /// Keeps a time for each field of an object, down to `depth` levels.
    fn new(value: &Value, depth: usize, time: Duration) -> Self {
        let contents = match value.as_object().filter(|_| depth > 0) {
            Some(fields) => Contents::Fields(
                fields
                    .iter()
                    .map(|(name, value)| (name.clone(), Self::new(value, depth - 1, time)))
                    .collect(),
            ),
            None => Contents::Whole(value.clone()),
        };
        Self { time, contents, weight: value.weight() }
    }

    fn update(&mut self, value: &Value, depth: usize, time: Duration) {
        let (Contents::Fields(kept), Some(fields)) = (&mut self.contents, value.as_object()) else {
            if time >= self.time {
                *self = Self::new(value, depth, time);
            }
            return;
        };
        for (name, value) in fields {
            match kept.get_mut(name) {
                Some(field) => field.update(value, depth - 1, time),
                None => drop(kept.insert(name.clone(), Self::new(value, depth - 1, time))),
            }
        }
        (self.time, self.weight) =
            (self.time.max(time), self.weight.saturating_add(value.weight()));
    }

    /// Drops the fields that have run out, and returns the true weight of the rest.
    fn prune(&mut self, life: Option<Duration>, now: Duration) -> usize {
        if let Contents::Fields(fields) = &mut self.contents {
            fields.retain(|_, field| !field.has_expired(life, now));
            let weights =
                fields.iter_mut().map(|(name, field)| name.weight() + field.prune(life, now));
            self.weight = weights.sum::<usize>() + 2 * crate::value::ITEM_WEIGHT;
        }
        self.weight
    }

    fn has_expired(&self, life: Option<Duration>, now: Duration) -> bool {
        life.is_some_and(|life| now.saturating_sub(self.time) >= life)
    }

    fn value(&self, life: Option<Duration>, now: Duration) -> Value {
        match &self.contents {
            _ if self.has_expired(life, now) => {
                Value::missing("no message has had this field within the source's timeout")
            }
            Contents::Whole(value) => value.clone(),
            Contents::Fields(fields) => Value::object(
                fields.iter().map(|(name, field)| (name.clone(), field.value(life, now))).collect(),
            )
            .unwrap_or_else(|_| Value::missing("its merged fields are too large")),
        }
    }

    fn next_expiry(&self, life: Duration, now: Duration) -> Option<Duration> {
        let own = Some(self.time.saturating_add(life)).filter(|&end| end > now)?;
        match &self.contents {
            Contents::Whole(_) => Some(own),
            Contents::Fields(fields) => {
                fields.values().filter_map(|field| field.next_expiry(life, now)).chain([own]).min()
            }
        }
    }
}
