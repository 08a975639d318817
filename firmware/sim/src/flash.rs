//! The flash that holds a simulated board's settings.

use lcdbridge_core::board::{FLASH_AREA, FLASH_PAGE, FLASH_ROW, Flash};
use lcdbridge_protocol::Settings;
use std::ops::Range;

/// Flash in which erasing sets bits and writing clears them, and whose power can be cut.
#[derive(Clone)]
pub struct SettingsFlash {
    bytes: Vec<u8>,
    operations: usize,
    /// The operation that loses power, and the chance that each of its bits is reached first.
    cut: Option<(usize, f32)>,
}

impl SettingsFlash {
    /// Flash with this content, and erased beyond it.
    pub fn holding(content: &[u8]) -> Self {
        let mut bytes = content.to_vec();
        bytes.resize(FLASH_AREA, 0xFF);
        Self { bytes, operations: 0, cut: None }
    }

    /// Flash in which `settings` have been saved.
    pub fn with_settings(settings: Settings) -> Self {
        let mut flash = Self::holding(&[]);
        // Flash that has neither wear nor a cut keeps whatever is written.
        lcdbridge_core::provision(&mut flash, settings).unwrap_or_default();
        Self { operations: 0, ..flash }
    }

    /// Flash in which the set-up for a module has been saved, unless its spec says `saved=no`.
    pub fn for_module(spec: &crate::Spec) -> Self {
        let mut flash = Self::holding(&[]);
        for (display, settings, options) in spec.set_up().filter(|_| spec.is_saved) {
            lcdbridge_core::provision_display(&mut flash, display, settings, options)
                .unwrap_or_default();
        }
        Self { operations: 0, ..flash }
    }

    /// The whole area.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Erases and writes so far.
    pub fn operations(&self) -> usize {
        self.operations
    }

    /// Lets `whole` more operations finish, tears the next so that about `share` of its bits
    /// change, and ignores all after it.
    pub fn cut_power_after(&mut self, whole: usize, share: f32) {
        self.cut = Some((self.operations + whole, share));
    }

    fn operate(&mut self, range: Range<usize>, result: impl Fn(usize, u8) -> u8) {
        let share = match self.cut {
            Some((at, share)) if self.operations == at => share,
            Some((at, _)) if self.operations > at => 0.0,
            _ => 1.0,
        };
        let mut random = fastrand::Rng::with_seed(self.operations as u64);
        for (index, byte) in self.bytes[range].iter_mut().enumerate() {
            let reached = (0..8).fold(0, |bits, _| bits << 1 | u8::from(random.f32() < share));
            *byte = *byte & !reached | result(index, *byte) & reached;
        }
        self.operations += 1;
    }
}

impl Flash for SettingsFlash {
    fn read(&mut self, offset: usize, bytes: &mut [u8]) {
        bytes.copy_from_slice(&self.bytes[offset..][..bytes.len()]);
    }

    fn erase_row(&mut self, offset: usize) {
        self.operate(offset..offset + FLASH_ROW, |_, _| 0xFF);
    }

    fn write_page(&mut self, offset: usize, page: &[u8; FLASH_PAGE]) {
        self.operate(offset..offset + FLASH_PAGE, |index, old| old & page[index]);
    }
}
