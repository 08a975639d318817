//! The guide's advice names commands. Where the page has a control for the job, this names that.
//!
//! A cure for which it has none stays a command. The tests fail if the guide's words part from these.

/// The guide's words, and the page's.
const STEPS: &[(&str, &str)] = &[
    ("leave out --size", "choose a size that has one"),
    ("use --via pcf8574 or pins", "use a PCF8574 backpack, or none"),
    (": see `lcdbridge wiring --via pcf8574`", ", as a PCF8574 backpack does"),
    (", which `--volts 5` shows", ", by choosing that supply above"),
    (
        "Before you connect the module, run `lcdbridge config save --via st7032 --booster off`.",
        "The page sees to that on a new board. If this one has driven an ST7032i on 3.3 V, first \
         connect it without the module, choose 5 V here, press Check again, and save.",
    ),
    (
        "Run `lcdbridge setup`, or name it with `lcdbridge config save` and one of these: \
         `--via aip31068` for a Grove 16x2; `--via st7032` for an AQM0802 or the like, with \
         `--booster off` if it is on 5 V; `--via pcf8574 --address 0x3E` for a backpack",
        "If it has I²C built in, choose its kind and its supply in step 2, and check again. If it \
         is a backpack, run `lcdbridge config save --via pcf8574 --address 0x3E`",
    ),
    (
        "Run `lcdbridge config save --size 40x4`, or for an 80x4 give that size",
        "Choose the size 40x4, or 80x4",
    ),
    ("Run `lcdbridge config save --size 16x2`", "Choose 16x2"),
    (": see `lcdbridge wiring --via aip31068 --volts 5`", ", which step 2 shows if you choose 5 V"),
    ("is set to --rw grounded", "is set never to read the module"),
    ("--size 80x4 and 80x4-rows", "the sizes 80x4 and 80x4-rows"),
    ("Set the size with `lcdbridge config save --size`", "Choose another size"),
    ("Run `lcdbridge setup --via st7032`", "Choose that and its supply in step 2, and check again"),
    ("set --booster on", "choose that supply in step 2, and check again"),
    ("Run `lcdbridge contrast 90`", "Set the contrast to 90%"),
    ("Run `lcdbridge contrast 70`", "Set the contrast to 70%"),
    (
        "Set the ROM and its number of glyphs with `lcdbridge setup`",
        "Choose another of the st7032 ROMs",
    ),
];

/// Advice from the guide, as the page gives it.
pub fn for_page(advice: &str) -> String {
    STEPS.iter().fold(advice.into(), |advice, (guides, pages)| advice.replace(guides, pages))
}

#[cfg(test)]
mod tests {
    use crate::{Board, Page, display::Picture, simulated::spec};
    use lcdbridge::sim::Cable;
    use lcdbridge_guide::{
        names::{VIAS, name_of},
        wiring::WAYS,
    };
    use serde_json::{Value, json};

    fn choices(way: &str, is_low: bool) -> Value {
        json!({ "board": "feather-m0", "way": way, "isLowVoltage": is_low, "keys": "off" })
    }

    fn assert_no_command(answer: &str) {
        assert!(!answer.contains("--") && !answer.contains("`lcdbridge"), "{answer}");
    }

    /// The doctor's findings on a simulated module, with a way chosen in step 2.
    fn findings(module: &str, way: &str) -> String {
        let (mut board, cable) = (Board::default(), Cable::simulate(&spec(module).unwrap()));
        let mut give =
            |command: Value| board.command(&command.to_string(), || cable.clone(), Picture::Still);
        give(json!({ "kind": "open" }));
        give(json!({ "kind": "examine", "choices": choices(way, true) }))
    }

    #[test]
    fn no_wiring_names_a_command() {
        for &(via, _) in WAYS {
            for (size, is_low) in [("16x2", false), ("16x2", true), ("40x4", false)] {
                let module = json!({ "size": size, "rom": "a00" });
                let choices = choices(name_of(VIAS, via), is_low);
                let request = json!({ "kind": "wiring", "module": module, "choices": choices });
                let answer = Page::default().ask(&request.to_string());
                assert!(answer.contains("\"rule\"") || answer.contains("controller"), "{answer}");
                assert_no_command(&answer);
            }
        }
    }

    #[test]
    fn a_cure_that_the_page_can_give_names_its_control() {
        for (module, way, cure) in [
            ("16x2,via=st7032", "st7032", "Set the contrast to 90%"),
            ("16x2,via=aip31068,light=none", "aip31068", "Choose that and its supply"),
            ("20x4,via=aip31068,light=pca9632,volts=3.3", "aip31068", "Choose 16x2"),
            ("40x4,fault=unconfigured-second", "pins", "Choose the size 40x4"),
            ("80x4", "pins", "the other of the sizes 80x4 and 80x4-rows"),
        ] {
            let answer = findings(module, way);
            assert!(answer.contains(cure), "{answer}");
            assert_no_command(&answer);
        }
        let unnamed = findings("16x2,via=st7032,saved=no", "pins");
        assert!(unnamed.contains("choose its kind and its supply in step 2"), "{unnamed}");
    }

    #[test]
    fn a_cure_for_the_second_display_names_its_pins_and_chooses_it() {
        let answer = findings("20x2+20x2,fault=no-module", "pins");
        assert!(answer.contains("the board's E3"), "{answer}");
        assert!(answer.contains("`lcdbridge --display 2 config save --rw grounded`"), "{answer}");
    }
}
