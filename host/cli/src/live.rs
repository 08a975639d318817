//! What commands that keep running share: their area, pacing, and getting over an unplug.

use crate::{
    args::Sharing,
    output::note,
    signals::{self, must_stop},
    target::Target,
};
use anyhow::Result;
use lcdbridge::{Area, Bridge, Error, Refusal, Screen};
use std::{
    thread,
    time::{Duration, Instant},
};

/// Signals are looked at between rounds of reconnecting that last this long.
const RECONNECT_ROUND: Duration = Duration::from_millis(750);
/// A screen of figures goes stale after this, and must be shown again at least this often.
const STALE_AFTER: Duration = Duration::from_secs(12);
pub const LONGEST_SILENCE: Duration = Duration::from_secs(3);

pub struct Live<'a> {
    pub target: &'a mut Target,
    sharing: Sharing,
    /// The host's name, if the screens are figures that go stale.
    stale_host: Option<String>,
    /// The last trouble that was reported, so that it is not reported at every frame.
    trouble: Option<String>,
    /// Whether the bridge has come back since the last screen.
    is_back: bool,
}

impl<'a> Live<'a> {
    pub fn new(target: &'a mut Target, sharing: &Sharing) -> Result<Self> {
        signals::catch()?;
        let live = Self {
            target,
            sharing: sharing.clone(),
            stale_host: None,
            trouble: None,
            is_back: false,
        };
        live.screen().map(|_| live)
    }

    /// Has the bridge say that this host has gone quiet, if the screens stop coming.
    pub fn expire_screens(&mut self) {
        let name = sysinfo::System::host_name().unwrap_or("The host".into());
        self.stale_host = name.split('.').next().map(String::from);
    }

    /// A blank screen the size of this program's area.
    pub fn screen(&self) -> Result<Screen> {
        let screen = self.target.bridge.screen();
        let area = self.sharing.area.map_or(Ok(Area::ALL), |area| area.on(&screen))?;
        let screen = screen.with_area(area)?;
        let Some(host) = self.stale_host.as_ref().filter(|_| self.target.bridge.is_up_to_date())
        else {
            return Ok(screen);
        };
        let width = usize::from(screen.columns());
        let cut = |room: usize| host.chars().take(room.min(24)).collect::<String>();
        let message = match (screen.rows(), width) {
            (1, 24..) => format!("{} has gone quiet", cut(width - 15)),
            (1, _) => format!("{} quiet", cut(width.saturating_sub(6))),
            (_, 14..) => format!("{}\nhas gone quiet", cut(width)),
            _ => format!("{}\nis quiet", cut(width)),
        };
        Ok(screen.expiring(STALE_AFTER, message.trim_start()))
    }

    /// Shows what `draw` puts on a screen. It is called again if the bridge's size has changed.
    ///
    /// If the bridge is away, this waits until it is back or a signal comes.
    pub fn show(&mut self, mut draw: impl FnMut(Screen) -> Result<Screen>) -> Result<()> {
        loop {
            let screen = draw(self.screen()?)?;
            // Another try is due after a change of size, of firmware, or of the link.
            let outcome = self.attempt(|bridge| match bridge.present(&screen) {
                Err(Error::WrongScreen | Error::OldFirmware(_)) => Ok(false),
                outcome => outcome.map(|_| true),
            })?;
            if outcome != Some(false) && !std::mem::take(&mut self.is_back) || must_stop() {
                return self.target.draw();
            }
        }
    }

    /// Makes calls on the bridge, and gives `None` if they met a trouble that will pass.
    pub fn attempt<T>(
        &mut self,
        calls: impl FnOnce(&mut Bridge) -> Result<T, Error>,
    ) -> Result<Option<T>> {
        match self.target.bridge.together(calls) {
            Ok(value) => {
                self.trouble = None;
                return Ok(Some(value));
            }
            // The bridge keeps a screen, and shows it when the module works again.
            Err(error @ (Error::Refused(Refusal::Module { .. }) | Error::Busy(_))) => {
                let trouble = error.to_string();
                if self.trouble.replace(trouble.clone()) != Some(trouble) {
                    note(error);
                }
            }
            Err(error) if error.is_disconnection() => self.is_back = self.reconnect(&error),
            Err(error) => return Err(error.into()),
        }
        Ok(None)
    }

    /// Whether the bridge has restarted since the last screen, or may have.
    pub fn has_lost_screen(&mut self) -> Result<bool> {
        let is_blank =
            self.attempt(|bridge| Ok(!bridge.is_up_to_date() || !bridge.status()?.screen_changed))?;
        Ok(self.is_back || is_blank == Some(true))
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

    /// Blanks the area, so that no stale figure is taken for a current one.
    pub fn leave_blank(mut self) -> Result<()> {
        self.stale_host = None;
        self.show(Ok)
    }

    fn reconnect(&mut self, cause: &Error) -> bool {
        if !must_stop() {
            note(format_args!("{cause}. Waiting for it to come back"));
        }
        while !must_stop() {
            if let Ok(()) | Err(Error::Refused(_)) = self.target.bridge.reconnect(RECONNECT_ROUND) {
                note("the bridge is back");
                return true;
            }
        }
        false
    }
}
