//! `follow`. A thread drains the pipe, so the glass never holds the writer up or falls behind.

use crate::{
    args::Follow,
    input::{self, StreamDecoder, Tail},
    live::Live,
    output::Output,
    target::Target,
};
use anyhow::{Context, Result, ensure};
use lcdbridge::{Align, Area};
use std::{
    io::{self, Read},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    thread::{self, Thread},
    time::{Duration, Instant},
};

/// Faster than liquid crystal can follow.
const SHORTEST_FRAME: Duration = Duration::from_millis(50);
/// A quiet pipe still has the bridge looked at this often, which is how a replugged one is noticed.
const LONGEST_FRAME: Duration = Duration::from_secs(1);
/// How long the last lines wait for a port that another program keeps.
const LAST_WAIT: Duration = Duration::from_secs(30);
const CHUNK: usize = 64 * 1024;

#[derive(Default)]
struct Latest {
    lines: Vec<String>,
    /// Whether they have changed since they were last drawn.
    are_new: bool,
    /// When and how the input ended.
    end: Option<(Instant, io::Result<()>)>,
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
        shared.get().end = Some((Instant::now(), end));
        drawer.unpark();
    });
    let has_ended = || latest.get().end.is_some();
    let has_news = || has_ended() || latest.get().are_new;
    let gives_up = || latest.get().end.as_ref().is_some_and(|(at, _)| at.elapsed() >= LAST_WAIT);
    let mut has_drawn = false;
    loop {
        let is_last = !live.wait_until(LONGEST_FRAME, has_news) || has_ended();
        let is_news = latest.get().are_new;
        if is_news || !has_drawn || live.is_redraw_due()? {
            has_drawn = live.show_unless(gives_up, |screen| {
                let mut latest = latest.get();
                let is_news = std::mem::take(&mut latest.are_new) || is_news;
                let lines =
                    &latest.lines[latest.lines.len().saturating_sub(screen.rows().into())..];
                let text = lines.join("\n") + "\n";
                drop(latest);
                let mut screen = screen.with_language(language).waking(is_news);
                if args.wrap {
                    screen.wrap_tail(Area::ALL, &text)
                } else {
                    screen.text(Area::ALL, &text, Align::Left)
                }
                Ok(screen)
            })?;
            ensure!(
                has_drawn || !is_news,
                "the last lines were not shown, as the bridge was not free"
            );
        }
        if is_last {
            let end = latest.get().end.take().map(|(_, outcome)| outcome);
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
        let lines = tail.lines();
        let mut latest = latest.get();
        latest.lines = lines;
        if !std::mem::replace(&mut latest.are_new, true) {
            drawer.unpark();
        }
        if length == 0 {
            return Ok(());
        }
    }
}
