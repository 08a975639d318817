//! The ST7032's second instruction table, and the glass's voltage that it sets: pages 20 to 42.

use crate::{
    model::violation::{Report, Rule},
    spec::built_in::Supply,
};
use std::time::Duration;

const GAINS: [f32; 8] = [1.0, 1.25, 1.5, 1.8, 2.0, 2.5, 3.0, 3.75];

pub struct Extension {
    supply: Supply,
    /// IS, which gives the codes from 0x10 to 0x7F other meanings.
    is_selected: bool,
    points_at_icons: bool,
    has_usual_bias: bool,
    is_booster_on: bool,
    /// When the follower was switched on, if it is on.
    follower_since: Option<Duration>,
    gain: f32,
    contrast: u8,
}

impl Extension {
    pub fn after_reset(supply: Supply) -> Self {
        Self {
            supply,
            is_selected: false,
            points_at_icons: false,
            has_usual_bias: true,
            is_booster_on: false,
            follower_since: None,
            gain: GAINS[2],
            contrast: 0x20,
        }
    }

    /// Sees an instruction. Returns whether it was one of the second table, and so is done with.
    pub fn takes(&mut self, code: u8, is_display_on: bool, report: &mut Report<'_>) -> bool {
        let bit = |number: u8| code >> number & 1 == 1;
        match (code >> 4, self.is_selected) {
            (2 | 3, _) => {
                // On I²C, DL is 1. Double height is for one line alone.
                if !bit(4) || bit(1) || bit(3) && bit(2) {
                    report.add(Rule::ForbiddenBits);
                }
                self.is_selected = bit(0);
                return false;
            }
            (1, true) => self.has_usual_bias = !bit(3),
            (4, true) => self.points_at_icons = true,
            (5, true) => {
                self.contrast = self.contrast & 0x0F | (code & 3) << 4;
                self.is_booster_on = bit(2);
                if self.is_booster_on && self.supply == Supply::Volts5 {
                    report.add(Rule::Booster);
                }
            }
            (6, true) => {
                self.follower_since = bit(3).then(|| self.follower_since.unwrap_or(report.at));
                self.gain = GAINS[usize::from(code & 7)];
            }
            (7, true) => self.contrast = self.contrast & 0x30 | code & 0x0F,
            _ => {
                if code & 0xFC == 0x0C && !is_display_on {
                    let settling = Duration::from_millis(200);
                    report.require(Rule::FollowerWait, self.follower_since, settling);
                }
                self.points_at_icons &= !matches!(code, 1..=3 | 0x40..);
                return false;
            }
        }
        true
    }

    /// Whether data goes to the icons' RAM, which this glass does not show.
    pub fn points_at_icons(&self) -> bool {
        self.points_at_icons
    }

    /// The glass is made for a bias of 1/5, so with the other it counts as getting nothing.
    pub fn volts(&self) -> f32 {
        if self.follower_since.is_none() || !self.has_usual_bias {
            return 0.0;
        }
        let supply = if self.supply == Supply::Volts5 { 5.0 } else { 3.3 };
        let most = if self.is_booster_on { 2.0 * supply } else { supply };
        (self.gain * supply * f32::from(self.contrast + 36) / 100.0).min(most)
    }
}
