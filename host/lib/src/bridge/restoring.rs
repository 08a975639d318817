//! Finding a bridge again, and putting back what this program had set.

use super::{Bridge, expect_done, mirror::Mirror};
use crate::error::Error;
use lcdbridge_protocol::{Options, Reply, Request, Settings};
use std::time::Duration;

const FIRST_RETRY: Duration = Duration::from_millis(50);
const LONGEST_RETRY: Duration = Duration::from_secs(1);

/// What this program has changed and not saved, in order.
#[derive(Default)]
pub struct OwnChanges {
    /// The settings before its first change, and with its changes alone applied to those.
    settings: Option<(Settings, Settings)>,
    options: Option<(Options, Options)>,
}

/// Gives `target` each field that differs between `before` and `after`.
fn carry_over(before: &Settings, after: &Settings, target: &mut Settings) {
    macro_rules! fields {
        ($($($field:ident).+),+) => { $(if before.$($field).+ != after.$($field).+ { target.$($field).+.clone_from(&after.$($field).+); })+ };
    }
    fields!(
        geometry,
        bus,
        rom,
        timing,
        read_write,
        blind_repair,
        levels.backlight,
        levels.contrast,
        name
    );
}

impl OwnChanges {
    pub fn note_settings(&mut self, before: &Settings, after: &Settings) {
        let (_, own) = self.settings.get_or_insert_with(|| (before.clone(), before.clone()));
        carry_over(before, after, own);
    }

    pub fn note_options(&mut self, before: &Options, after: &Options) {
        let (_, own) = self.options.get_or_insert_with(|| (before.clone(), before.clone()));
        own.apply(&after.changes_from(before)).unwrap_or_default();
    }
}

impl Bridge {
    /// Finds the same bridge after a lost link, and if it has restarted, restores the settings
    /// and levels that this program had changed, and its screen. What others have set since stays.
    ///
    /// It tries at growing intervals for `patience`, and then returns the last failure.
    pub fn reconnect(&mut self, patience: Duration) -> Result<(), Error> {
        let start = self.link.transport.now();
        let mut pause = FIRST_RETRY;
        loop {
            match self.together(Self::restore) {
                // A bridge that refuses is back, whatever is wrong with its module.
                outcome @ (Ok(()) | Err(Error::Refused(_))) => return outcome,
                Err(error) => {
                    let left = patience.saturating_sub(self.link.transport.now() - start);
                    log::debug!("cannot reconnect yet: {error}");
                    if left.is_zero() {
                        return Err(error);
                    }
                    self.link.transport.sleep(pause.min(left));
                    pause = (pause * 2).min(LONGEST_RETRY);
                }
            }
        }
    }

    fn restore(&mut self) -> Result<(), Error> {
        self.queued.clear();
        self.refused.clear();
        self.mirror.make_stale();
        self.link.reopen(&self.serial)?;
        let info = self.link.hello()?;
        if info.serial != *self.serial {
            self.link.close();
            return Err(Error::NoSuchDevice(self.serial.clone()));
        }
        self.protocol = info.protocol;
        let (are_settings_fresh, is_screen_fresh) = match self.is_up_to_date() {
            true => match self.send_and_wait(&Request::Status)? {
                Reply::Status(status) => (!status.settings_changed, !status.screen_changed),
                _ => return Err(Error::BadReply),
            },
            false => (info.saved, true),
        };
        let mut settings = info.settings.clone();
        if are_settings_fresh {
            self.own_changes
                .settings
                .iter()
                .for_each(|(before, own)| carry_over(before, own, &mut settings));
            if settings != info.settings {
                expect_done(self.send_and_wait(&Request::Configure(settings.clone()))?)?;
            }
            if let Some((before, own)) =
                self.own_changes.options.as_ref().filter(|_| self.is_up_to_date())
            {
                let entries = own.changes_from(before);
                expect_done(self.send_and_wait(&Request::SetOptions(&entries))?)?;
            }
        }
        self.note_settings(settings);
        // A shared screen has other programs' figures on it, and one that expires is due anew.
        match &self.mirror {
            Mirror::Stale(screen) if is_screen_fresh && !self.is_shared && !self.has_expiry => {
                self.draw_whole(screen.clone())
            }
            _ => Ok(()),
        }
    }
}
