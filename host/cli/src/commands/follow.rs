//! `follow`. A thread drains the pipe, so the glass never holds the writer up or falls behind.

use crate::{
    input::{self, StreamDecoder, Tail},
    live::Live,
    output::Output,
    target::Target,
};
use anyhow::{Context, Result};
use encoding_rs::Encoding;
use lcdbridge::{Align, Area};
use std::{
    io::{self, Read},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    thread::{self, Thread},
    time::Duration,
};

/// Faster than liquid crystal can follow.
const SHORTEST_FRAME: Duration = Duration::from_millis(50);
/// A quiet pipe still gets a frame this often, which is how a replugged bridge is noticed.
const LONGEST_FRAME: Duration = Duration::from_secs(1);
const CHUNK: usize = 64 * 1024;

#[derive(Default)]
struct Latest {
    unshown: Option<String>,
    end: Option<io::Result<()>>,
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Latest>>);

impl Shared {
    fn get(&self) -> MutexGuard<'_, Latest> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn run(target: &mut Target, encoding: Option<&'static Encoding>) -> Result<Output> {
    let mut live = Live::new(target)?;
    let mut screen = live.screen();
    input::hint_if_typing();
    let latest = Shared::default();
    let (shared, drawer, tail) =
        (latest.clone(), thread::current(), Tail::new(screen.rows().into()));
    thread::spawn(move || {
        let end = drain(tail, StreamDecoder::new(encoding), &shared, &drawer);
        shared.get().end = Some(end);
        drawer.unpark();
    });
    let has_ended = || latest.get().end.is_some();
    let has_news = || has_ended() || latest.get().unshown.is_some();
    loop {
        let goes_on = live.wait_until(LONGEST_FRAME, has_news);
        let Latest { unshown, end } = std::mem::take(&mut *latest.get());
        unshown.iter().for_each(|text| screen.text(Area::ALL, text, Align::Left));
        live.show(&screen)?;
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
        if latest.get().unshown.replace(tail.text()).is_none() {
            drawer.unpark();
        }
        if length == 0 {
            return Ok(());
        }
    }
}
