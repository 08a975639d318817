//! The requests that need no board.

use crate::{
    catalogue::catalogue,
    dashboard::{self, Clock},
    display::Picture,
    glyphs::{self, Form, Named},
    scene::{Scene, Stage},
    simulated::{Module, Simulated},
    to_json,
    wiring::Choices,
};
use lcdbridge::{Level, Screen};
use serde::Deserialize;
use serde_json::{Value, json};

/// The simulated module, and what it shows.
#[derive(Default)]
pub struct Page {
    simulated: Option<Simulated>,
    stage: Stage,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
enum Request {
    Catalogue,
    Show { module: Module, backlight: u8, scene: Scene, clock: Clock },
    ReadGlyphs { name: String, bytes: Vec<u8> },
    WriteGlyphs { glyphs: Vec<Named>, form: Form },
    ReadDashboard { bytes: Vec<u8> },
    StartingFile { module: Module },
    Wiring { module: Module, choices: Choices },
}

impl Page {
    /// Answers a request. Both are JSON.
    pub fn ask(&mut self, request: &str) -> String {
        let request = serde_json::from_str(request).map_err(|error| error.to_string());
        to_json(&request.and_then(|request| self.answer(request)))
    }

    /// What the simulated module was last given, drawn on another bridge's blank screen.
    pub fn picture(&mut self, screen: Screen) -> Picture {
        self.stage.picture(screen)
    }

    fn answer(&mut self, request: Request) -> Result<Value, String> {
        Ok(match request {
            Request::Catalogue => catalogue(),
            Request::Show { module, backlight, scene, clock } => {
                self.show(module, Level::from_percent(backlight), scene, &clock)?
            }
            Request::ReadGlyphs { name, bytes } => json!(glyphs::read(&name, &bytes)?),
            Request::WriteGlyphs { glyphs, form } => form.write(&glyphs).into(),
            Request::ReadDashboard { bytes } => dashboard::decode(&bytes)?.into(),
            Request::StartingFile { module } => {
                lcdbridge_dashboard::starting_file(&Simulated::new(module)?.screen()).into()
            }
            Request::Wiring { module, choices } => choices.wiring(&module)?,
        })
    }

    fn show(
        &mut self,
        module: Module,
        backlight: Level,
        scene: Scene,
        clock: &Clock,
    ) -> Result<Value, String> {
        let simulated = match &mut self.simulated {
            Some(simulated) if *simulated.module() == module => simulated,
            other => other.insert(Simulated::new(module)?),
        };
        self.stage.set(scene, clock, &simulated.screen())?;
        let picture = self.stage.picture(simulated.screen());
        let (glass, presented) =
            simulated.show(&picture, backlight).map_err(|error| error.to_string())?;
        let remarks = self.stage.remarks(&picture);
        let slots = simulated.screen().slots();
        Ok(json!({ "glass": glass, "slots": slots, "isCut": presented.cut, "remarks": remarks }))
    }
}
