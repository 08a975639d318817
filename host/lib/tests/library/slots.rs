//! Sharing the glyph slots.

use crate::Panel;
use fastrand::Rng;
use lcdbridge::{Glyph, Slot};

const TWELVE: &str = "ąćęłńśźżčďěň";
const HEART: [u8; 8] = [0x00, 0x0A, 0x1F, 0x1F, 0x0E, 0x04, 0x00, 0x00];

#[test]
fn twelve_letters_are_eight_glyphs_and_four_transliterations() {
    let mut panel = Panel::new("20x4");
    assert_eq!(panel.bridge.write(TWELVE).unwrap().approximated, 4);
    assert_eq!(panel.text()[0], "ąćęłńśźżcden");
    assert_eq!(Panel::showing("40x1,font=5x10", TWELVE).text(), ["ąćęłnszzcden"]);
}

#[test]
fn each_half_of_a_40x4_has_its_own_slots() {
    assert_eq!(Panel::showing("40x4", "ąćęłńś\n\n\nźżčďěň").text(), ["ąćęłńś", "", "", "źżčďěň"]);
}

#[test]
fn a_long_stand_in_spreads_only_into_spare_room() {
    let rows =
        Panel::showing("20x4", "ąćęłńśźż\nЖук €5\nЖ 123456789012345678\nЖ    aligned").text();
    assert_eq!(rows[1..], ["Zhuk EUR5", "Z 123456789012345678", "Zh   aligned"]);
}

#[test]
fn a_stand_in_gives_no_number_another_sign() {
    let rows = Panel::showing("8x4", "ąćęłńśźż\n~5 ≈5 ±5\n≥5 ≤5 €5\n≥5").text();
    assert_eq!(rows[1..], ["?5 ?5 ?5", "?5 ?5 E5", ">=5"]);
}

#[test]
fn separate_runs_of_write_at_leave_each_others_glyphs_alone() {
    let mut panel = Panel::new("20x4");
    for (column, letter) in (0..).zip(TWELVE.chars()) {
        panel.reopen().write_at((0, 11 - column), &letter.to_string()).unwrap();
    }
    assert_eq!(panel.text()[0], "nedcżźśńłęćą");
    // Writing over a letter frees its slot.
    panel.reopen().write_at((0, 11), "Ж").unwrap();
    assert_eq!(panel.text()[0], "nedcżźśńłęćЖ");
}

#[test]
fn a_users_slot_is_never_taken_and_evicts_a_letter_cleanly() {
    let mut panel = Panel::showing("20x4", "ąćęłńśźż");
    panel.reopen().define_glyph(Slot(0), &Glyph::new(&HEART).unwrap()).unwrap();
    assert_eq!(panel.text()[0], "aćęłńśźż");
    panel.reopen().write(TWELVE).unwrap();
    let mut screen = panel.bridge.screen().transparent();
    screen.codes((1, 0), &[0]);
    panel.reopen().present(&screen).unwrap();
    assert_eq!((panel.text()[0].as_str(), &panel.dots()[1][0][..]), ("ąćęłńśźzcden", &HEART[..]));
    panel.reopen().release_glyph(Slot(0)).unwrap();
    assert_eq!(panel.dots()[1][0], [0; 8]);
    assert_eq!(panel.reopen().write(TWELVE).unwrap().approximated, 4);
}

#[test]
fn a_code_may_be_written_before_its_glyph_is_defined() {
    let mut panel = Panel::showing("16x2", "ą");
    let mut screen = panel.bridge.screen().with_codes();
    screen.put((0, 0), "{0}ą");
    panel.bridge.present(&screen).unwrap();
    assert_eq!(panel.text()[0], " ą");
    panel.reopen().define_glyph(Slot(0), &Glyph::new(&HEART).unwrap()).unwrap();
    assert_eq!(panel.text()[0], "♥ą");
}

/// Something for one cell: its own dots, and those of its stand-in if it needs a slot.
#[derive(Clone)]
struct Item {
    text: String,
    dots: Vec<u8>,
    stand_in: Option<Vec<u8>>,
}

/// Letters get their dots from being shown alone, and custom glyphs from their definition.
fn items(spec: &str, glyphs: &[Glyph]) -> Vec<Item> {
    let alone = |text: &str| Panel::showing(spec, text).dots()[0][0].clone();
    let plain = "xyz ".chars().map(|each| Item {
        text: each.into(),
        dots: alone(&each.to_string()),
        stand_in: None,
    });
    let letters = TWELVE.chars().zip("acelnszzcden".chars()).map(|(each, bare)| Item {
        text: each.into(),
        dots: alone(&each.to_string()),
        stand_in: Some(alone(&bare.to_string())),
    });
    let pictures = glyphs.iter().enumerate().map(|(number, glyph)| {
        let mut dots = glyph.rows().to_vec();
        dots.resize(alone("x").len(), 0);
        Item { text: format!("{{g{number}}}"), dots, stand_in: Some(alone("*")) }
    });
    plain.chain(letters).chain(pictures).collect()
}

#[test]
fn over_random_screens_every_cell_shows_what_was_meant() {
    for (spec, slots, rows_per_controller) in
        [("16x2", 8, 2), ("20x4,rom=a02", 8, 4), ("40x4", 8, 2), ("24x1,font=5x10", 4, 1)]
    {
        let mut random = Rng::with_seed(4);
        let glyphs: Vec<_> =
            (0..6).map(|_| Glyph::new(&[(); 8].map(|()| random.u8(1..32))).unwrap()).collect();
        let items = items(spec, &glyphs);
        let mut panel = Panel::new(spec);
        let (rows, columns) = (panel.bridge.screen().rows(), panel.bridge.screen().columns());
        let blank = vec![vec![items[3].clone(); columns.into()]; rows.into()];
        let mut meant = blank.clone();
        for step in 0..300 {
            let mut screen = panel.reopen().screen();
            match random.u8(..3) {
                0 => meant = blank.clone(),
                _ => screen = screen.transparent(),
            }
            glyphs
                .iter()
                .enumerate()
                .for_each(|(number, &glyph)| screen.name_glyph(&format!("g{number}"), glyph));
            for _ in 0..random.u8(..30) {
                let (row, column, item) =
                    (random.u8(..rows), random.u8(..columns), random.choice(&items).unwrap());
                screen.put((row, column), &item.text);
                meant[usize::from(row)][usize::from(column)] = item.clone();
            }
            panel.bridge.present(&screen).unwrap();
            let dots = panel.dots();
            for (meant, dots) in
                meant.chunks_mut(rows_per_controller).zip(dots.chunks(rows_per_controller))
            {
                check_controller(meant, dots, slots, &format!("{spec}, step {step}"));
            }
        }
    }
}

/// A stand-in is right only while every slot shows another glyph. From then on it is what is meant.
fn check_controller(meant: &mut [Vec<Item>], dots: &[Vec<Vec<u8>>], slots: usize, case: &str) {
    let cells = || meant.iter().flatten().zip(dots.iter().flatten());
    let loaded = cells().filter(|(item, dots)| item.stand_in.is_some() && item.dots == **dots);
    let loaded: std::collections::HashSet<_> = loaded.map(|(_, dots)| dots).collect();
    for (item, dots) in meant
        .iter_mut()
        .flatten()
        .zip(dots.iter().flatten())
        .filter(|(item, dots)| item.dots != **dots)
    {
        assert_eq!(item.stand_in.as_ref(), Some(dots), "{case}: {}", item.text);
        assert!(
            loaded.len() == slots && !loaded.contains(&item.dots),
            "{case}: {} had room",
            item.text
        );
        (item.dots, item.stand_in) = (dots.clone(), None);
    }
}

#[test]
fn a_stand_in_stays_in_its_field() {
    let mut panel = Panel::showing("16x2", "\nążśźęćńł");
    for text in ["Æ12", "abc"] {
        let mut screen = panel.bridge.screen().transparent();
        screen.text(lcdbridge::Area::new(..1, ..3), text, lcdbridge::Align::Left);
        panel.bridge.present(&screen).unwrap();
    }
    assert_eq!(panel.text()[0], "abc");
}

#[test]
fn a_screen_tells_what_becomes_of_its_letters() {
    use lcdbridge::Letter::{InSlot, WithoutGlyph, WithoutSlot};
    let letters = |spec, text| {
        let mut screen = Panel::new(spec).bridge.screen();
        screen.put((0, 0), text);
        screen.letters()
    };
    let in_slots = |text: &str| text.chars().map(InSlot).collect::<Vec<_>>();
    let spelt = [('č', "c"), ('ď', "d"), ('ě', "e"), ('ň', "n")];
    let spelt = spelt.map(|(letter, spelling)| WithoutSlot(letter, spelling.into()));
    assert_eq!(letters("20x4", TWELVE), [in_slots("ąćęłńśźż"), spelt.into()].concat());
    assert_eq!(letters("40x4", "ąćęłńś\n\n\nźżčďěň"), in_slots(TWELVE));
    assert_eq!(letters("20x4", "plain 21°C"), []);
    let without_glyphs = [WithoutGlyph('北', "Bei".into()), WithoutGlyph('🦀', String::new())];
    assert_eq!(letters("20x4", "北北 🦀"), without_glyphs);
    // The ROM has a shape for "а", but a word is spelt whole.
    let word = [WithoutSlot('д', "d".into()), WithoutSlot('а', "a".into())];
    assert_eq!(letters("20x4", "ąćęłńśźż да")[8..], word);
}

#[test]
fn greek_letters_are_not_spelt_as_units() {
    let rows = Panel::showing("20x4", "ąćęłńśźż\nΚαλημέρα Ωδή\n5μs 2kΩ").text();
    assert_eq!(rows[1..3], ["Kalimera Odi", "5µs 2kΩ"]);
}
