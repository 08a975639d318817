//! What a bridge stores, and when.

use crate::desk::{Desk, TestRig};
use lcdbridge::{
    Bridge, BusWidth, Color, Error, Figures, KeyInput, Level, Options, Refusal, Rom, Settings,
    StartupScreen, TextPort, Timing, sim::Cable,
};
use lcdbridge_sim::{SettingsFlash, Simulator};

on_both!(
    only_a_save_writes_flash,
    saved_settings_and_screen_come_back,
    many_saves_stay_within_the_flashs_limits,
    the_slowest_settings_leave_it_reachable,
);
on_simulator!(
    a_power_cut_during_a_save_leaves_the_old_settings_or_the_new,
    a_version_1_record_opens_whole,
    the_records_that_released_images_saved_open_whole,
    a_power_cut_during_the_first_option_over_a_version_1_record_loses_nothing,
    options_come_back_and_a_reset_drops_them,
    a_record_with_an_impossible_shift_gives_the_defaults,
);

fn named(name: &str, base: &Settings) -> Settings {
    let mut settings = base.clone();
    settings.name = name.parse().unwrap();
    settings
}

fn only_a_save_writes_flash<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2");
    desk.bridge.configure(named("desk", desk.bridge.settings())).unwrap();
    desk.bridge.set_backlight(Level(9)).unwrap();
    desk.bridge.write("text").unwrap();
    assert!(!desk.bridge.info().unwrap().saved);
    assert_eq!(desk.rig().flash_writes(), 0);
    desk.bridge.save(StartupScreen::Current).unwrap();
    let writes = desk.rig().flash_writes();
    assert!(writes > 0 && desk.bridge.info().unwrap().saved);
    desk.bridge.save(StartupScreen::Current).unwrap();
    desk.bridge.save(StartupScreen::Keep).unwrap();
    assert_eq!(desk.rig().flash_writes(), writes);
}

fn saved_settings_and_screen_come_back<C: TestRig>() {
    let mut desk = Desk::<C>::new("40x4,bus=8,rom=a02");
    desk.bridge.write("Zażółć\n\n\n€ ✓").unwrap();
    desk.bridge.save(StartupScreen::Current).unwrap();
    let startup = desk.glass();
    let mut settings = named("rack-2", desk.bridge.settings());
    settings.levels.backlight = Level(51);
    desk.bridge.configure(settings.clone()).unwrap();
    desk.bridge.write("not this").unwrap();
    desk.bridge.save(StartupScreen::Keep).unwrap();
    desk.restart();
    assert_eq!(
        (desk.bridge.settings(), desk.glass(), desk.rig().backlight()),
        (&settings, startup, 0.2)
    );

    desk.bridge.reset_settings().unwrap();
    desk.restart();
    assert_eq!(*desk.bridge.settings(), Settings::default());
}

fn many_saves_stay_within_the_flashs_limits<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2");
    for number in 0..20 {
        desk.bridge.configure(named(&format!("save{number}"), desk.bridge.settings())).unwrap();
        desk.bridge.save(StartupScreen::Current).unwrap();
    }
    desk.restart();
    assert_eq!(desk.bridge.settings().name.as_str(), "save19");
    desk.assert_no_violation();
}

fn the_slowest_settings_leave_it_reachable<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2,rw=grounded");
    let slowest = Figures {
        power_on_ms: 1000,
        instruction_us: 2000,
        clear_us: 20_000,
        enable_cycle_ns: 20_000,
        gap_us: 2000,
    };
    let mut settings = desk.bridge.settings().clone();
    settings.timing = Timing::Custom(Figures { power_on_ms: 1001, ..slowest });
    assert!(matches!(
        desk.bridge.configure(settings.clone()),
        Err(Error::Refused(Refusal::Timing { most: 1000, .. }))
    ));
    (settings.timing, settings.bus) = (Timing::Custom(slowest), BusWidth::Eight);
    settings.geometry = "40x4".parse().unwrap();
    desk.bridge.configure(settings).unwrap();
    desk.bridge.save(StartupScreen::Blank).unwrap();
    desk.restart();
    desk.bridge.reset_settings().unwrap();
    desk.bridge.write("back").unwrap();
    assert_eq!(desk.text()[0], "back");
}

fn boot(flash: SettingsFlash) -> Desk<Simulator> {
    let cable = Cable::to(Simulator::with_flash(&"16x2,bus=8,rom=a02".parse().unwrap(), flash));
    let mut bridge = Bridge::over(cable.clone()).unwrap();
    bridge.info().unwrap();
    Desk { cable, bridge }
}

fn save_as(desk: &mut Desk<Simulator>, name: &str) -> Result<(), Error> {
    desk.bridge.configure(named(name, desk.bridge.settings()))?;
    desk.bridge.write(name)?;
    desk.bridge.save(StartupScreen::Current)
}

/// Ten saves go right round the ring, so cuts fall on both empty places and old records.
fn a_power_cut_during_a_save_leaves_the_old_settings_or_the_new() {
    let mut desk = Desk::<Simulator>::new("16x2,bus=8,rom=a02");
    save_as(&mut desk, "save0").unwrap();
    for number in 1..=10 {
        let (old, new) = (format!("save{}", number - 1), format!("save{number}"));
        let before = desk.rig().flash().clone();
        save_as(&mut desk, &new).unwrap();
        let operations = desk.rig().flash().operations() - before.operations();
        let mut outcomes = Vec::new();
        for (whole, share) in
            (0..=operations).flat_map(|whole| [0.0, 0.01, 0.5, 0.99].map(|share| (whole, share)))
        {
            let mut cut = boot(before.clone());
            cut.rig().flash().cut_power_after(whole, share);
            let is_confirmed = save_as(&mut cut, &new).is_ok();
            let after = boot(SettingsFlash::holding(cut.rig().flash().bytes()));
            let name = after.bridge.settings().name.as_str().to_owned();
            assert_eq!(
                name,
                *if is_confirmed { &new } else { &old },
                "cut at operation {whole}, {share} done"
            );
            assert_eq!(after.text()[0], name);
            outcomes.push(name);
        }
        assert_eq!((outcomes.first(), outcomes.last()), (Some(&old), Some(&new)));
    }
}

fn the_records_that_released_images_saved_open_whole() {
    let mut options = Options::default();
    (options.text_port, options.light_timeout_s) = (TextPort::Unicode, 300);
    (options.keys, options.color) = (KeyInput::Encoder, Color(0, 255, 255));
    for (fixture, blind_repair, options) in [
        (include_str!("../fixtures/saved-by-2a65461.hex"), false, Options::default()),
        (include_str!("../fixtures/saved-by-c15641a.hex"), true, options),
    ] {
        let mut desk = boot(flash_of(fixture));
        let mut expected = named("kept", &Settings::default());
        (expected.geometry, expected.blind_repair) = ("16x2".parse().unwrap(), blind_repair);
        expected.levels.backlight = Level(102);
        assert_eq!(
            (desk.bridge.settings().clone(), desk.bridge.options().unwrap()),
            (expected, options)
        );
        assert_eq!(desk.bridge.read().unwrap().text, ["Größe           ", "żółw            "]);
    }
}

fn version_1_flash() -> SettingsFlash {
    flash_of(include_str!("../fixtures/settings-v1.hex"))
}

/// Never change a fixture: boards in use hold records like them.
fn flash_of(fixture: &str) -> SettingsFlash {
    let hex = fixture.lines().filter(|line| !line.starts_with('#'));
    let record: Vec<_> = hex
        .flat_map(str::split_whitespace)
        .map(|byte| u8::from_str_radix(byte, 16).unwrap())
        .collect();
    SettingsFlash::holding(&record)
}

fn a_power_cut_during_the_first_option_over_a_version_1_record_loses_nothing() {
    let old = boot(version_1_flash());
    let mut outcomes = Vec::new();
    for (whole, share) in (0..12).flat_map(|whole| [0.0, 0.5, 0.99].map(|share| (whole, share))) {
        let mut cut = boot(version_1_flash());
        let mut options = cut.bridge.options().unwrap();
        options.text_port = TextPort::Unicode;
        cut.bridge.set_options(&options).unwrap();
        cut.rig().flash().cut_power_after(whole, share);
        let is_confirmed = cut.bridge.save(StartupScreen::Keep).is_ok();
        let mut after = boot(SettingsFlash::holding(cut.rig().flash().bytes()));
        assert_eq!((after.bridge.settings(), after.glass()), (old.bridge.settings(), old.glass()));
        assert_eq!(after.bridge.options().unwrap() == options, is_confirmed);
        outcomes.push(is_confirmed);
    }
    assert!(outcomes.contains(&true) && outcomes.contains(&false));
}

fn options_come_back_and_a_reset_drops_them() {
    let mut desk = Desk::<Simulator>::new(
        "40x4,via=pcf8574,address=0x21,mapping=dual,polarity=low,keys=encoder",
    );
    let mut options = desk.bridge.options().unwrap();
    (options.text_port, options.light_timeout_s, options.i2c_khz, options.color) =
        (TextPort::Unicode, u32::MAX, Some(100), Color(1, 2, 3));
    desk.bridge.set_options(&options).unwrap();
    assert!(!desk.bridge.info().unwrap().saved);
    save_as(&mut desk, "sixteen-letters-").unwrap();
    desk.restart();
    assert_eq!(desk.bridge.options().unwrap(), options);
    desk.bridge.reset_settings().unwrap();
    desk.restart();
    assert_eq!(desk.bridge.options().unwrap(), Options::default());
}

fn a_version_1_record_opens_whole() {
    let desk = boot(version_1_flash());
    let mut expected = named("attic", &Settings::default());
    (expected.geometry, expected.bus, expected.rom) =
        ("16x2".parse().unwrap(), BusWidth::Eight, Rom::A02);
    (expected.levels.backlight, expected.levels.contrast, expected.blind_repair) =
        (Level(128), Level(200), false);
    expected.timing = Timing::Custom(Figures {
        power_on_ms: 50,
        instruction_us: 80,
        clear_us: 3000,
        enable_cycle_ns: 1200,
        gap_us: 5,
    });
    assert_eq!(*desk.bridge.settings(), expected);
    assert_eq!(desk.text(), ["Hi \u{1}", "there"]);
    assert_eq!(desk.glass().dots()[0][3], [0x00, 0x0A, 0x1F, 0x1F, 0x0E, 0x04, 0x00, 0x00]);
    assert!(desk.glass().rows().nth(1).unwrap()[5].underlined);
}

fn a_record_with_an_impossible_shift_gives_the_defaults() {
    for (shift, name) in [(39, "attic"), (40, "")] {
        let mut record = version_1_flash().bytes().to_vec();
        let end = 11 + usize::from(u16::from_le_bytes([record[9], record[10]]));
        // The second bank's shift comes before the cursor's three bytes and the hidden flag.
        record[end - 5] = shift;
        let check = lcdbridge_protocol::frame::checksum(&record[..end]);
        record[end..end + 4].copy_from_slice(&check.to_le_bytes());
        assert_eq!(boot(SettingsFlash::holding(&record)).bridge.settings().name.as_str(), name);
    }
}
