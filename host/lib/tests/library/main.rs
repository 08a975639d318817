//! The library against the simulator, judged by the dots on the model's glass.

mod drawing;
mod glyph_files;
mod slots;
mod streams;
mod text;
mod walls;

use lcdbridge::{
    Bridge, Screen,
    sim::{Cable, Rig},
};

struct Panel {
    cable: Cable,
    bridge: Bridge,
}

impl Panel {
    fn new(spec: &str) -> Self {
        let cable = Cable::simulate(&spec.parse().unwrap());
        Self { bridge: Bridge::over(cable.clone()).unwrap(), cable }
    }

    fn showing(spec: &str, text: &str) -> Self {
        let mut panel = Self::new(spec);
        panel.bridge.write(text).unwrap();
        panel
    }

    fn drawn(spec: &str, draw: impl FnOnce(&mut Screen)) -> Self {
        let mut panel = Self::new(spec);
        let mut screen = panel.bridge.screen();
        draw(&mut screen);
        panel.bridge.present(&screen).unwrap();
        panel
    }

    /// Goes on as a new process would, knowing nothing of the screen.
    fn reopen(&mut self) -> &mut Bridge {
        self.bridge = Bridge::over(self.cable.clone()).unwrap();
        &mut self.bridge
    }

    fn dots(&self) -> Vec<Vec<Vec<u8>>> {
        self.cable.rig().module().glass().dots()
    }

    /// The first row's codes, without trailing spaces.
    fn codes(&self) -> Vec<u8> {
        let mut codes = self.cable.rig().module().glass().codes().remove(0);
        while codes.pop_if(|code| *code == b' ').is_some() {}
        codes
    }

    /// What each row looks like, without trailing spaces.
    fn text(&mut self) -> Vec<String> {
        self.bridge.read().unwrap().text.iter().map(|row| row.trim_end().into()).collect()
    }
}
