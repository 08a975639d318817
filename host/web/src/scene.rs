//! What each part of the page puts on the glass.

use crate::{
    dashboard::{Clock, Draft, Preview, Report},
    display::Picture,
    glyphs::Named,
};
use lcdbridge::{Align, Area, Glyph, Language, Letter, Screen};
use lcdbridge_guide::identify;
use serde::{Deserialize, Serialize};

#[derive(Default, Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Scene {
    /// Text, in which `{name}` stands for one of the glyphs.
    Text {
        text: String,
        glyphs: Vec<Named>,
        /// How to show Han characters, if the user has said.
        han: Option<Han>,
    },
    /// The glyphs side by side, and below them the one that is being drawn.
    Glyphs {
        glyphs: Vec<Named>,
        chosen: usize,
    },
    Dashboard(Draft),
    #[default]
    TestScreen,
    /// The codes by which the ROMs are told apart.
    RomSample,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Han {
    Chinese,
    Japanese,
}

/// What a part has to say beside the glass.
#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Remarks {
    Text { letters: Vec<LetterRemark>, has_han: bool },
    Dashboard(Report),
    None,
}

#[derive(Serialize)]
pub struct LetterRemark {
    letter: char,
    fate: Fate,
    spelling: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
enum Fate {
    InSlot,
    WithoutSlot,
    WithoutGlyph,
}

/// The scene that is shown. The dashboard keeps its graphs while another scene is.
#[derive(Default)]
pub struct Stage {
    scene: Scene,
    preview: Preview,
}

impl Stage {
    pub fn set(&mut self, scene: Scene, clock: &Clock, screen: &Screen) -> Result<(), String> {
        if let Scene::Dashboard(draft) = &scene {
            self.preview.update(draft, clock, screen)?;
        }
        self.scene = scene;
        Ok(())
    }

    pub fn picture(&mut self, mut screen: Screen) -> Picture {
        match &self.scene {
            Scene::Text { text, glyphs, han } => {
                screen = screen.with_language(match han {
                    Some(Han::Chinese) => Language::Chinese,
                    Some(Han::Japanese) => Language::Japanese,
                    None => Language::Detect,
                });
                for each in glyphs.iter().filter(|each| !each.name.is_empty()) {
                    screen.name_glyph(&each.name, fitted(each, &screen));
                }
                screen.text(Area::ALL, text, Align::Left);
            }
            Scene::Glyphs { glyphs, chosen } => draw_glyphs(&mut screen, glyphs, *chosen),
            Scene::Dashboard(_) => return self.preview.picture(screen),
            Scene::TestScreen => return Picture::Test,
            Scene::RomSample => screen.codes((0, 0), &identify::CODES),
        }
        Picture::Still(screen)
    }

    pub fn remarks(&self, picture: &Picture) -> Remarks {
        match (&self.scene, picture) {
            (Scene::Text { text, .. }, Picture::Still(screen)) => Remarks::Text {
                letters: screen.letters().into_iter().filter_map(remark).collect(),
                has_han: Language::Detect.of(text).is_some(),
            },
            (Scene::Dashboard(_), Picture::Live(screen, _) | Picture::Still(screen)) => {
                Remarks::Dashboard(self.preview.report(screen))
            }
            _ => Remarks::None,
        }
    }
}

fn remark(letter: Letter) -> Option<LetterRemark> {
    let (letter, fate, spelling) = match letter {
        Letter::InSlot(letter) => (letter, Fate::InSlot, String::new()),
        Letter::WithoutSlot(letter, spelling) => (letter, Fate::WithoutSlot, spelling),
        Letter::WithoutGlyph(letter, spelling) => (letter, Fate::WithoutGlyph, spelling),
        _ => return None,
    };
    Some(LetterRemark { letter, fate, spelling })
}

/// As much of a glyph as the screen's cells are high. The editor says when that is not all.
fn fitted(named: &Named, screen: &Screen) -> Glyph {
    let rows = &named.rows[..named.rows.len().min(screen.font().height().into())];
    Glyph::new(rows).unwrap_or_default()
}

fn draw_glyphs(screen: &mut Screen, glyphs: &[Named], chosen: usize) {
    // A module may have fewer slots than the editor, so the chosen glyph's group is shown.
    let count = screen.slots().max(1);
    let first = chosen - chosen % usize::from(count);
    let left = screen.columns().saturating_sub(count) / 2;
    let group = glyphs.iter().enumerate().skip(first).take(count.into());
    for (column, (slot, each)) in (left..).zip(group) {
        screen.glyph((0, column), fitted(each, screen));
        screen.put((1, column), &slot.to_string());
    }
    if let Some(each) = glyphs.get(chosen).filter(|_| screen.rows() >= 4) {
        screen.name_glyph("", fitted(each, screen));
        screen.text(Area::row(3), "Beside {} text", Align::Center);
    }
}
