//! What commands that keep running share: their area, pacing, and getting over an unplug.

use crate::{
    args::Sharing,
    output::{note, note_display_off},
    signals::{self, must_stop},
    target::Target,
};
use anyhow::Result;
use lcdbridge::{Area, Bridge, Error, Presented, Refusal, Screen};
use std::{
    thread,
    time::{Duration, Instant},
};

/// Signals are looked at between rounds of reconnecting that last this long.
const RECONNECT_ROUND: Duration = Duration::from_millis(750);
/// A screen of figures, or a dashboard's light, is sent again at least this often, lest it go stale.
pub const LONGEST_SILENCE: Duration = Duration::from_secs(3);

pub struct Live<'a> {
    pub target: &'a mut Target,
    layout: Layout,
    /// The last trouble that was reported, so that it is not reported at every frame.
    trouble: Option<String>,
    /// Whether the area was cut short by the edge of the glass at the last screen.
    is_cramped: bool,
    has_shown: bool,
    /// The last screen, if some of its characters got no slot, and how many did not.
    short_of_slots: Option<(Screen, usize)>,
    /// Whether the user has been told of characters with no slot, and of those with no glyph.
    has_told: [bool; 2],
}

/// What this program's screens have in common.
struct Layout {
    sharing: Sharing,
    life: Life,
}

/// How long a screen is good for.
enum Life {
    /// It stays when this program has gone.
    Lasting,
    /// This program keeps it current. If that stops, the bridge says that this host has gone quiet.
    WhileRunning { host: String },
}

impl Layout {
    /// The part of the area that is on the glass, if any is.
    fn screen(&self, bridge: &Bridge) -> Option<Screen> {
        let area = self.sharing.area.map_or(Area::ALL, |area| area.unclipped());
        let screen = bridge.screen().with_area(area).ok()?;
        let (Life::WhileRunning { host }, true) = (&self.life, bridge.is_up_to_date()) else {
            return Some(screen);
        };
        let width = usize::from(screen.columns());
        let cut = |room: usize| host.chars().take(room.min(24)).collect::<String>();
        let message = match (screen.rows(), width) {
            (1, 24..) => format!("{} has gone quiet", cut(width - 15)),
            (1, _) => format!("{} quiet", cut(width.saturating_sub(6))),
            (_, 14..) => format!("{}\nhas gone quiet", cut(width)),
            _ => format!("{}\nis quiet", cut(width)),
        };
        Some(screen.expiring(Screen::STALE_AFTER, message.trim_start()))
    }

    /// Refuses an area that is not wholly on the glass.
    fn check(&self, bridge: &Bridge) -> Result<()> {
        self.sharing.area.map_or(Ok(()), |area| area.on(&bridge.screen()).map(drop))
    }
}

fn without_slots(shown: Presented) -> usize {
    shown.approximated - shown.transliterated
}

impl<'a> Live<'a> {
    pub fn new(target: &'a mut Target, sharing: &Sharing) -> Result<Self> {
        signals::catch()?;
        let layout = Layout { sharing: sharing.clone(), life: Life::Lasting };
        layout.check(&target.bridge)?;
        let (trouble, is_cramped, has_shown, short_of_slots, has_told) = Default::default();
        Ok(Self { target, layout, trouble, is_cramped, has_shown, short_of_slots, has_told })
    }

    /// Has the bridge say that this host has gone quiet, if the screens stop coming.
    pub fn expire_screens(&mut self) {
        let name = sysinfo::System::host_name().unwrap_or("The host".into());
        let host = name.split('.').next().unwrap_or_default().into();
        self.layout.life = Life::WhileRunning { host };
    }

    /// Whether this program keeps its screen current, as opposed to drawing it once.
    pub fn keeps_running(&self) -> bool {
        matches!(self.layout.life, Life::WhileRunning { .. })
    }

    /// A blank screen the size of this program's area, or of the glass while the area is off it.
    pub fn screen(&self) -> Screen {
        let bridge = &self.target.bridge;
        self.layout.screen(bridge).unwrap_or_else(|| bridge.screen())
    }

    /// Shows what `draw` puts on a screen. It is called once the port is this program's, so that
    /// what it draws is current, and again if the bridge has changed under it.
    ///
    /// While the bridge is away or another program keeps it, this waits for it or for a signal.
    pub fn show(&mut self, draw: impl FnMut(Screen) -> Result<Screen>) -> Result<()> {
        self.show_unless(|| false, draw).map(drop)
    }

    /// The same, but it also ends if it `gives_up` after a try. Returns whether the screen was shown.
    pub fn show_unless(
        &mut self,
        gives_up: impl Fn() -> bool,
        mut draw: impl FnMut(Screen) -> Result<Screen>,
    ) -> Result<bool> {
        loop {
            // Whoever switches it off under a running program knows that.
            let (is_first, mut is_off) = (!self.has_shown, false);
            let outcome = self.with_port(|bridge, layout| {
                let mut show_after = |prepare: fn(&mut Bridge) -> Result<(), Error>| {
                    if let Err(error) = prepare(bridge) {
                        return Ok(Err(error));
                    }
                    let Some(blank) = layout.screen(bridge) else { return Ok(Ok(None)) };
                    let screen = draw(blank)?;
                    anyhow::Ok(bridge.present(&screen).and_then(|shown| {
                        // The library knows that from the draw, and asks the bridge nothing.
                        is_off = is_first && !bridge.is_visible()?;
                        Ok(Some((screen, shown)))
                    }))
                };
                // The size is nearly always as it was, and asking would take a request more.
                match show_after(Bridge::wait_for_turn)? {
                    Ok(None) | Err(Error::WrongScreen | Error::OldFirmware(_)) => {
                        show_after(|bridge| bridge.needs_redraw().map(drop))
                    }
                    outcome => Ok(outcome),
                }
            })?;
            if is_off {
                note_display_off(&self.target.bridge);
            }
            // A screen that was taken has no outcome if the module is faulty or the area is off the glass.
            let taken = match outcome {
                // The size or the firmware has changed.
                Err(Error::WrongScreen | Error::OldFirmware(_)) => None,
                // The bridge keeps the screen, and shows it when the module works again.
                Err(error @ Error::Refused(Refusal::Module { .. })) => {
                    self.report(error.to_string());
                    Some(None)
                }
                outcome => self.get_over(outcome)?,
            };
            if let Some(shown) = taken {
                self.has_shown = true;
                self.note_outcome(shown);
                return self.target.draw().map(|()| true);
            }
            if must_stop() || gives_up() {
                return Ok(false);
            }
        }
    }

    /// Makes calls on the bridge, and gives `None` if they met a trouble that will pass.
    pub fn attempt<T>(
        &mut self,
        calls: impl FnOnce(&mut Bridge) -> Result<T, Error>,
    ) -> Result<Option<T>> {
        let outcome = self.with_port(|bridge, _| calls(bridge));
        self.get_over(outcome)
    }

    /// Whether the last screen should be shown again, because the bridge has lost it, or because
    /// slots have come free for characters that had none.
    pub fn is_redraw_due(&mut self) -> Result<bool> {
        let short = self.short_of_slots.take();
        let is_due = self.attempt(|bridge| {
            Ok(bridge.needs_redraw()?
                || match &short {
                    Some((screen, before)) => without_slots(bridge.preview(screen)?) < *before,
                    None => false,
                })
        });
        self.short_of_slots = short;
        Ok(is_due? == Some(true))
    }

    /// Waits for `time`, or until `is_due` when this thread is woken. Returns false on a signal.
    pub fn wait_until(&mut self, time: Duration, is_due: impl Fn() -> bool) -> bool {
        let start = Instant::now();
        while !must_stop() && !is_due() && start.elapsed() < time {
            thread::park_timeout(time.saturating_sub(start.elapsed()));
        }
        self.target.pass(start.elapsed().min(time));
        !must_stop()
    }

    /// Waits for `time`. Returns false on a signal.
    pub fn wait(&mut self, time: Duration) -> bool {
        self.wait_until(time, || false)
    }

    /// Blanks the area, so that no stale figure is taken for a current one. That ends its expiry.
    pub fn leave_blank(mut self) -> Result<()> {
        self.layout.life = Life::Lasting;
        self.show(|screen| Ok(screen.waking(false)))
    }

    /// Makes calls with the port in hand, which Ctrl-Z waits for.
    fn with_port<T>(&mut self, calls: impl FnOnce(&mut Bridge, &Layout) -> T) -> T {
        signals::unsuspended(|| self.target.bridge.together(|bridge| calls(bridge, &self.layout)))
    }

    fn get_over<T>(&mut self, outcome: Result<T, Error>) -> Result<Option<T>> {
        match outcome {
            Ok(value) => {
                self.trouble = None;
                return Ok(Some(value));
            }
            Err(error @ Error::Refused(Refusal::Module { .. })) => self.report(error.to_string()),
            Err(Error::Busy(port)) => self.report(format!(
                "another program keeps {port} open (a serial terminal or a suspended job, perhaps). Waiting for it"
            )),
            Err(Error::Refused(Refusal::TooManyExpiries { most })) => {
                self.report(format!(
                    "the bridge keeps {most} texts that expire, and this would be one more. Waiting for one to end"
                ));
                self.wait(RECONNECT_ROUND);
            }
            Err(error @ Error::Refused(Refusal::NoSecondDisplay)) if self.has_shown || self.layout.sharing.wait => {
                self.report(format!("{error}. Waiting for it"));
                self.wait(RECONNECT_ROUND);
            }
            Err(error) if error.is_disconnection() => self.reconnect(&error),
            Err(error) => return Err(error.into()),
        }
        Ok(None)
    }

    fn report(&mut self, trouble: String) {
        if self.trouble.replace(trouble.clone()).as_ref() != Some(&trouble) {
            note(trouble);
        }
    }

    /// Says, once each, what has not come out as asked.
    fn note_outcome(&mut self, shown: Option<(Screen, Presented)>) {
        let fit = self.layout.check(&self.target.bridge);
        if let (Err(error), false) = (&fit, self.is_cramped) {
            note(format_args!("the size has changed, and {error}. Showing what fits"));
        }
        self.is_cramped = fit.is_err();
        let presented = shown.as_ref().map(|&(_, presented)| presented).unwrap_or_default();
        let stand_ins = [
            (without_slots(presented), "the glyph slots ran out, so some cells have a stand-in"),
            (presented.transliterated, "some characters have no glyph, so they have a stand-in"),
        ];
        for ((count, text), has_told) in stand_ins.into_iter().zip(&mut self.has_told) {
            if count > 0 && !std::mem::replace(has_told, true) {
                note(text);
            }
        }
        self.short_of_slots = shown
            .map(|(screen, presented)| (screen, without_slots(presented)))
            .filter(|&(_, count)| count > 0);
    }

    fn reconnect(&mut self, cause: &Error) {
        if !must_stop() {
            note(format_args!("{cause}. Waiting for it to come back"));
        }
        while !must_stop() {
            let outcome = signals::unsuspended(|| self.target.bridge.reconnect(RECONNECT_ROUND));
            if let Ok(()) | Err(Error::Refused(_)) = outcome {
                return note("the bridge is back");
            }
        }
    }
}
