//! Puts a picture on a bridge's glass, be the bridge simulated or real.

use lcdbridge::{Bridge, Error, Light, Presented, Screen};
use lcdbridge_guide::doctor;

/// What to show.
pub enum Picture {
    /// A screen that may stay for ever.
    Still(Screen),
    /// A dashboard's screen and light, which must not outlast the page. It is drawn each second.
    Live(Screen, Light),
    /// The doctor's test screen.
    Test,
}

pub struct Display {
    pub bridge: Bridge,
    /// What has been asked of the light.
    light: Light,
}

impl Display {
    pub fn new(bridge: Bridge) -> Self {
        Self { bridge, light: Light::default() }
    }

    pub fn show(&mut self, picture: &Picture) -> Result<Presented, Error> {
        let light = if let Picture::Live(_, light) = picture { *light } else { Light::default() };
        self.ask_light(light)?;
        let bridge = &mut self.bridge;
        match picture {
            Picture::Live(screen, _) if bridge.is_up_to_date() => {
                bridge.present(&screen.clone().expiring(Screen::STALE_AFTER, Screen::OUT_OF_DATE))
            }
            Picture::Live(screen, _) | Picture::Still(screen) => bridge.present(screen),
            Picture::Test => doctor::show_test_screen(bridge).map(|()| Presented::default()),
        }
    }

    /// Renews the page's light, or ends it. Older firmware has no such layer, and keeps the user's.
    pub fn ask_light(&mut self, light: Light) -> Result<(), Error> {
        if self.bridge.shares_exactly() && (light, self.light) != Default::default() {
            self.bridge.ask_light(light, Screen::STALE_AFTER)?;
            self.light = light;
        }
        Ok(())
    }
}
