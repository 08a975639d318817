//! `follow`. A thread drains the pipe, so the glass never holds the writer up or falls behind.

use crate::{
    args::Follow,
    input::{self, StreamDecoder, Tail},
    live::Live,
    output::Output,
    target::Target,
};
use anyhow::{Context, Result};
use lcdbridge::{Align, Area};
use std::{
    io::{self, Read},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    thread::{self, Thread},
    time::Duration,
};

/// Faster than liquid crystal can follow.
const SHORTEST_FRAME: Duration = Duration::from_millis(50);
/// A quiet pipe still has the bridge looked at this often, which is how a replugged one is noticed.
const LONGEST_FRAME: Duration = Duration::from_secs(1);
const CHUNK: usize = 64 * 1024;

#[derive(Default)]
struct Latest {
    unshown: Option<Vec<String>>,
    end: Option<io::Result<()>>,
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Latest>>);

impl Shared {
    fn get(&self) -> MutexGuard<'_, Latest> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn run(target: &mut Target, args: &Follow) -> Result<Output> {
    let mut live = Live::new(target, &args.sharing)?;
    let (encoding, language) = (args.decoding.encoding, args.reading.language());
    input::hint_if_typing();
    let latest = Shared::default();
    let (shared, drawer, tail) = (latest.clone(), thread::current(), Tail::new());
    thread::spawn(move || {
        let end = drain(tail, StreamDecoder::new(encoding), &shared, &drawer);
        shared.get().end = Some(end);
        drawer.unpark();
    });
    let has_ended = || latest.get().end.is_some();
    let has_news = || has_ended() || latest.get().unshown.is_some();
    let mut lines = None;
    loop {
        let goes_on = live.wait_until(LONGEST_FRAME, has_news);
        let Latest { unshown, end } = std::mem::take(&mut *latest.get());
        let is_due = unshown.is_some() || lines.is_none() || live.has_lost_screen()?;
        let newest = unshown.or(lines.take()).unwrap_or_default();
        let lines = lines.insert(newest);
        if is_due {
            live.show(|screen| {
                let mut screen = screen.with_language(language);
                let text =
                    lines[lines.len().saturating_sub(screen.rows().into())..].join("\n") + "\n";
                if args.wrap {
                    screen.wrap_tail(Area::ALL, &text)
                } else {
                    screen.text(Area::ALL, &text, Align::Left)
                }
                Ok(screen)
            })?;
        }
        if end.is_some() || !goes_on {
            end.transpose().context("cannot read standard input")?;
            return Ok(Output::default());
        }
        live.wait_until(SHORTEST_FRAME, has_ended);
    }
}

fn drain(
    mut tail: Tail,
    mut decoder: StreamDecoder,
    latest: &Shared,
    drawer: &Thread,
) -> io::Result<()> {
    let (mut bytes, mut text) = (vec![0; CHUNK], String::new());
    loop {
        let length = match io::stdin().read(&mut bytes) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            outcome => outcome?,
        };
        decoder.decode(&bytes[..length], &mut text);
        tail.push(&text);
        if latest.get().unshown.replace(tail.lines()).is_none() {
            drawer.unpark();
        }
        if length == 0 {
            return Ok(());
        }
    }
}
