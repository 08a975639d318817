//! What moves: each graph's samples, and how far each text has scrolled.
//!
//! Every scrolling text has a clock of its own, which runs while it is on the glass. It starts
//! afresh when its words change, but not for its digits, since a counter would then hold it still.
//! If its page goes before its end has shown, it goes on from there at the page's next turn.

use super::pages::Turn;
use crate::layout::{Motion, Sample};
use std::{collections::HashMap, time::Duration};

/// Liquid crystal smears above about five cells a second.
const SCROLL_STEP: Duration = Duration::from_millis(333);
/// Steps for which a text that is too long first stands still.
const SCROLL_PAUSE: usize = 3;
/// More samples than any graph has columns.
const HISTORY: usize = 160;
/// Texts on other pages whose progress is kept.
const MOST_SCROLLS: usize = 1000;

/// A text: its page, its row there, and its place among that row's others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Place {
    page: usize,
    row: usize,
    index: usize,
}

#[derive(Debug, Default)]
pub struct Motions {
    /// The samples of each graph's series.
    histories: HashMap<u64, Vec<Option<f32>>>,
    has_new_samples: bool,
    /// The texts that moved in the last frame, and those that are to go on later.
    moving: HashMap<Place, Scroll>,
    resting: HashMap<Place, Scroll>,
}

#[derive(Debug)]
struct Scroll {
    words: String,
    /// When it came onto the glass, and the step that it had then.
    start: Duration,
    first_step: usize,
    step: usize,
    /// The step at which its end shows.
    overhang: usize,
}

/// The motions of one frame.
pub struct FrameMotion<'a> {
    motions: &'a mut Motions,
    /// The page, and its row that is at the top of the glass.
    top: (usize, usize),
    now: Duration,
    moving: HashMap<Place, Scroll>,
    has_moved: bool,
}

impl Motions {
    /// Takes a sample for each graph that there is, and forgets the others.
    pub fn add_samples(&mut self, samples: Vec<Sample>) {
        let mut old = std::mem::take(&mut self.histories);
        // Two rows with the same template have the same series.
        for Sample { series, height } in samples {
            self.histories.entry(series).or_insert_with(|| {
                let mut history = old.remove(&series).unwrap_or_default();
                history.push(height);
                history.drain(..history.len().saturating_sub(HISTORY));
                history
            });
        }
        self.has_new_samples = true;
    }

    /// Leaves a gap in every graph.
    pub fn skip_samples(&mut self, count: usize) {
        for history in self.histories.values_mut() {
            history.resize(history.len() + count.min(HISTORY), None);
            history.drain(..history.len().saturating_sub(HISTORY));
        }
        self.has_new_samples = true;
    }

    /// Has every graph start afresh.
    pub fn forget_samples(&mut self) {
        (self.histories, self.has_new_samples) = (HashMap::new(), true);
    }

    pub fn start_frame(
        &mut self,
        turn: Option<Turn>,
        height: u8,
        now: Duration,
    ) -> FrameMotion<'_> {
        let top = turn.map_or((usize::MAX, 0), |turn| (turn.page, turn.part * usize::from(height)));
        FrameMotion { motions: self, top, now, moving: HashMap::new(), has_moved: false }
    }
}

impl FrameMotion<'_> {
    fn place(&self, row: u8, index: usize) -> Place {
        Place { page: self.top.0, row: self.top.1 + usize::from(row), index }
    }

    /// Whether anything has moved since the last frame, and the time until a text next does.
    pub fn finish(self) -> (bool, Option<Duration>) {
        let until_step = |scroll: &Scroll| {
            let steps = steps_since(scroll.start, self.now).max(SCROLL_PAUSE) + 1;
            let next = SCROLL_STEP.saturating_mul(u32::try_from(steps).unwrap_or(u32::MAX));
            scroll.start.saturating_add(next).saturating_sub(self.now)
        };
        let until_step = self.moving.values().map(until_step).min();
        let gone = std::mem::replace(&mut self.motions.moving, self.moving);
        let room = MOST_SCROLLS.saturating_sub(self.motions.resting.len());
        let unfinished = gone.into_iter().filter(|(_, scroll)| scroll.step < scroll.overhang);
        self.motions.resting.extend(unfinished.take(room));
        self.motions.has_new_samples = false;
        (self.has_moved, until_step)
    }
}

fn steps_since(start: Duration, now: Duration) -> usize {
    (now.saturating_sub(start).as_millis() / SCROLL_STEP.as_millis()) as usize
}

impl Motion for FrameMotion<'_> {
    fn samples(&mut self, series: u64) -> &[Option<f32>] {
        self.has_moved |= self.motions.has_new_samples;
        self.motions.histories.get(&series).map_or(&[], Vec::as_slice)
    }

    fn scroll(
        &mut self,
        (row, index): (u8, usize),
        text: &str,
        overhang: usize,
        draw: &mut dyn FnMut(usize) -> bool,
    ) {
        let (place, now) = (self.place(row, index), self.now);
        let words = text.replace(|each: char| each.is_ascii_digit(), "");
        let resumed = |rested: Scroll| Scroll { start: now, first_step: rested.step, ..rested };
        let known = self.motions.moving.remove(&place);
        let known = known.or_else(|| self.motions.resting.remove(&place).map(resumed));
        let scroll = known.filter(|scroll| scroll.words == words);
        let scroll =
            scroll.unwrap_or(Scroll { words, start: now, first_step: 0, step: 0, overhang });
        let step = scroll.first_step + steps_since(scroll.start, now).saturating_sub(SCROLL_PAUSE);
        if draw(step) {
            self.has_moved |= step != scroll.step;
            self.moving.insert(place, Scroll { step, overhang, ..scroll });
        }
    }
}
