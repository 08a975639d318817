//! Sources: commands, streams and files, each read by a thread of its own.

use super::process::Running;
use crate::{
    input,
    output::{note, quoted},
};
use minijinja::Value;
use std::{
    collections::BTreeMap,
    fs::File,
    io::{self, Read},
    path::PathBuf,
    process::Stdio,
    sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc},
    thread::{self, Thread},
    time::{Duration, Instant},
};

/// The most bytes of a command's output, a file, or a stream's line.
const OUTPUT_LIMIT: usize = 64 * 1024;
const TOO_MUCH: &str = "it gives more than 64 KiB";
/// The pause after each read of a stream, so that a flood costs little.
const STREAM_PAUSE: Duration = Duration::from_millis(10);
/// The silence after which a stream gets a hint about buffering.
const SILENCE: Duration = Duration::from_secs(10);

#[derive(Clone, PartialEq)]
pub enum Origin {
    Command(String),
    Stream(String),
    File(PathBuf),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    TextOrNumber,
    Text,
    Json,
}

#[derive(Clone, PartialEq)]
pub struct Definition {
    pub origin: Origin,
    pub form: Form,
    /// The time between two readings, or before a stream that has ended is started again.
    pub every: Duration,
    pub timeout: Duration,
    pub folder: PathBuf,
}

#[derive(Default)]
struct State {
    /// The latest value, or why there is none.
    result: Option<Result<Value, String>>,
    has_news: bool,
    /// When the reading that is under way began.
    started: Option<Instant>,
    running: Option<Running>,
    is_stopped: bool,
}

/// What a source's thread shares with the main one.
struct Shared {
    name: String,
    definition: Definition,
    state: Mutex<State>,
    main: Thread,
}

/// A source that runs until it is dropped.
pub struct Source(Arc<Shared>);

impl Source {
    pub fn start(name: &str, definition: &Definition) -> Self {
        let shared = Arc::new(Shared {
            name: name.into(),
            definition: definition.clone(),
            state: Mutex::default(),
            main: thread::current(),
        });
        let own = shared.clone();
        thread::spawn(move || own.run());
        Self(shared)
    }

    pub fn definition(&self) -> &Definition {
        &self.0.definition
    }

    pub fn has_result(&self) -> bool {
        self.0.state().result.is_some()
    }

    pub fn has_news(&self) -> bool {
        self.0.state().has_news
    }

    /// The latest value. Without one it is undefined, or for JSON has no fields.
    pub fn take_value(&self) -> Value {
        let Definition { origin, timeout, form, .. } = &self.0.definition;
        // A read of a dead mount never returns, so only this thread can notice.
        let limit = if let Origin::Stream(_) = origin { SILENCE } else { *timeout };
        if self.0.state().started.take_if(|started| started.elapsed() > limit).is_some() {
            let advice =
                "it has printed no line yet; if it buffers its output, put `stdbuf -oL` before it";
            self.0.publish(Err(if let Origin::Stream(_) = origin {
                advice.into()
            } else {
                self.0.too_slow()
            }));
        }
        let mut state = self.0.state();
        state.has_news = false;
        match &state.result {
            Some(Ok(value)) => value.clone(),
            _ if *form == Form::Json => BTreeMap::<String, Value>::new().into(),
            _ => Value::UNDEFINED,
        }
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        let mut state = self.0.state();
        (state.is_stopped, state.running) = (true, None);
    }
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn too_slow(&self) -> String {
        format!("it takes longer than its timeout of {:?}", self.definition.timeout)
    }

    fn run(&self) {
        while !self.state().is_stopped {
            let start = Instant::now();
            self.state().started = Some(start);
            let read = match &self.definition.origin {
                Origin::File(path) => File::open(path)
                    .map_err(|error| format!("cannot read {}: {error}", path.display()))
                    .and_then(read_all)
                    .map(Some),
                Origin::Command(line) => self.run_command(line, false),
                Origin::Stream(line) => self.run_command(line, true),
            };
            read.transpose()
                .into_iter()
                .for_each(|read| self.publish(read.and_then(|bytes| self.value_of(&bytes))));
            self.state().started = None;
            thread::sleep(self.definition.every.saturating_sub(start.elapsed()).max(STREAM_PAUSE));
        }
    }

    /// Runs a command to its end, and gives its output unless that was a stream.
    fn run_command(&self, line: &str, is_stream: bool) -> Result<Option<Vec<u8>>, String> {
        let mut running = Running::start(line, &self.definition.folder, Stdio::piped)
            .map_err(|error| format!("it cannot be run: {error}"))?;
        let (stdout, mut stderr) = running
            .child
            .stdout
            .take()
            .zip(running.child.stderr.take())
            .ok_or("it has no output")?;
        let (complaint, output) = (mpsc::channel(), mpsc::channel());
        thread::spawn(move || {
            let mut bytes = [0; 4096];
            let length = stderr.read(&mut bytes).unwrap_or(0);
            let _ = complaint.0.send(quoted(&String::from_utf8_lossy(&bytes[..length])));
            while stderr.read(&mut bytes).is_ok_and(|length| length > 0) {
                thread::sleep(STREAM_PAUSE);
            }
        });
        {
            let mut state = self.state();
            state.running = Some(running).filter(|_| !state.is_stopped);
        }
        let deadline = Instant::now() + self.definition.timeout;
        let read = if is_stream {
            self.follow(stdout).map(|()| None)
        } else {
            thread::spawn(move || output.0.send(read_all(stdout)));
            output.1.recv_timeout(self.definition.timeout).unwrap_or(Err(self.too_slow())).map(Some)
        };
        // Its output ends just before it does.
        let deadline = deadline.max(Instant::now() + 10 * STREAM_PAUSE);
        while read.is_ok()
            && Instant::now() < deadline
            && self.state().running.as_mut().is_some_and(|running| !running.has_ended())
        {
            thread::sleep(Duration::from_millis(1));
        }
        let running = self.state().running.take();
        let status = running.and_then(|mut running| running.child.try_wait().ok().flatten());
        let bytes = read?;
        match status.ok_or_else(|| self.too_slow())? {
            status if status.success() => Ok(bytes),
            status => Err(format!(
                "it failed ({status}) {}",
                complaint.1.recv_timeout(10 * STREAM_PAUSE).unwrap_or_default()
            )),
        }
    }

    /// Publishes the newest whole line after each read.
    fn follow(&self, mut stream: impl Read) -> Result<(), String> {
        let (mut chunk, mut pending) = (vec![0; OUTPUT_LIMIT], Vec::new());
        loop {
            let length = match stream.read(&mut chunk) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                outcome => outcome.map_err(|error| error.to_string())?,
            };
            pending.extend(if length == 0 && !pending.is_empty() {
                b"\n"
            } else {
                &chunk[..length]
            });
            if let Some(end) = pending.iter().rposition(|&byte| byte == b'\n') {
                let line = pending[..end].rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
                self.publish(if line.len() > OUTPUT_LIMIT {
                    Err(TOO_MUCH.into())
                } else {
                    self.value_of(line)
                });
                pending.drain(..=end);
            }
            if pending.len() > OUTPUT_LIMIT {
                return Err(format!("{TOO_MUCH} in one line"));
            }
            if length == 0 {
                return Ok(());
            }
            thread::sleep(STREAM_PAUSE);
        }
    }

    fn value_of(&self, bytes: &[u8]) -> Result<Value, String> {
        let text = input::decode(bytes, None)
            .map_or_else(|_| String::from_utf8_lossy(bytes).into(), |(text, _)| text);
        if self.definition.form == Form::Json {
            return serde_json::from_str(&text)
                .map(from_json)
                .map_err(|error| format!("it gives no JSON: {error}"));
        }
        let text = printable(&text);
        let digits = text.strip_prefix('-').unwrap_or(&text).as_bytes();
        // A leading zero marks a code, such as 007.
        let is_number = self.definition.form == Form::TextOrNumber
            && !matches!(digits, [b'0', b'0'..=b'9', ..])
            && digits.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.'));
        let number = || {
            text.parse::<i128>()
                .map(Value::from)
                .or_else(|_| text.parse::<f64>().map(Value::from))
                .ok()
        };
        Ok(is_number.then(number).flatten().unwrap_or_else(|| text.into()))
    }

    fn publish(&self, result: Result<Value, String>) {
        let mut state = self.state();
        state.started = None;
        if state.is_stopped || state.result.as_ref() == Some(&result) {
            return;
        }
        // A source that keeps failing is reported once, however its reason varies.
        if let (Err(reason), None | Some(Ok(_))) = (&result, &state.result) {
            note(format_args!("source {}: {}", self.name, reason.trim_end()));
        }
        (state.result, state.has_news) = (Some(result), true);
        self.main.unpark();
    }
}

fn read_all(reader: impl Read) -> Result<Vec<u8>, String> {
    let bytes = input::read_within(reader, OUTPUT_LIMIT).map_err(|error| error.to_string())?;
    bytes.ok_or_else(|| TOO_MUCH.into())
}

/// Trimmed text without escape sequences, and with no control character but the line end.
pub fn printable(text: &str) -> String {
    struct Printed(String);
    impl vte::Perform for Printed {
        fn print(&mut self, character: char) {
            self.0.extend((!character.is_control()).then_some(character));
        }

        fn execute(&mut self, control: u8) {
            self.0.extend(match control {
                b'\n' => Some('\n'),
                b'\t' => Some(' '),
                _ => None,
            });
        }
    }
    let mut printed = Printed(String::new());
    vte::Parser::new().advance(&mut printed, text.as_bytes());
    printed.0.trim().into()
}

fn from_json(json: serde_json::Value) -> Value {
    use serde_json::Value as Json;
    match json {
        Json::Null => Value::UNDEFINED,
        Json::String(text) => printable(&text).into(),
        Json::Array(items) => items.into_iter().map(from_json).collect(),
        Json::Object(fields) => fields
            .into_iter()
            .map(|(key, value)| (printable(&key), from_json(value)))
            .collect::<BTreeMap<_, _>>()
            .into(),
        plain => Value::from_serialize(plain),
    }
}
