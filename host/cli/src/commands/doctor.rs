//! `doctor`.

use crate::{output::Output, prose};
use anyhow::Result;
use lcdbridge::{Bridge, DisplayNumber, Wall};
use lcdbridge_guide::{
    displays::on_display,
    doctor::{Diagnosis, TEST_SCREEN, WALL_SYMPTOMS, examine, show_test_screen},
};
use serde_json::json;

/// What was found on one display.
struct Visit {
    display: DisplayNumber,
    diagnosis: Diagnosis,
    controllers: usize,
    has_notice: bool,
}

fn visit(bridge: &mut Bridge) -> Result<Visit> {
    Ok(Visit {
        display: bridge.chosen_display().unwrap_or_default(),
        diagnosis: examine(bridge, false)?,
        controllers: bridge.settings().geometry.controllers().len(),
        has_notice: bridge.is_up_to_date() && bridge.status()?.notice,
    })
}

/// A line for each symptom, each after a line end.
fn listed(symptoms: &[(&str, &str)]) -> String {
    symptoms.iter().map(|(look, cure)| format!("\n  {look:26} {cure}")).collect()
}

/// Examines the display that was chosen, or else each that the bridge has.
pub fn run(bridge: &mut Bridge) -> Result<Output> {
    let visits = match (bridge.chosen_display(), bridge.displays()) {
        (None, &[first, second]) => {
            vec![on_display(bridge, first, visit)?, on_display(bridge, second, visit)?]
        }
        _ => vec![visit(bridge)?],
    };
    let diagnoses = || visits.iter().map(|visit| &visit.diagnosis);
    let mut text =
        diagnoses().find_map(Diagnosis::warning).map(|each| each + "\n").unwrap_or_default();
    for Visit { display, diagnosis, .. } in &visits {
        if visits.len() > 1 {
            text += &format!("Display {}:\n", *display as u8 + 1);
        }
        text += &format!("{}\n\n", diagnosis.text());
    }
    let mut symptoms = String::new();
    let list = |diagnosis: &Diagnosis| diagnosis.reword(&listed(diagnosis.symptoms()));
    let are_alike = diagnoses().all(|each| list(each) == list(&visits[0].diagnosis));
    for Visit { display, diagnosis, .. } in &visits[..if are_alike { 1 } else { visits.len() }] {
        if !are_alike && !diagnosis.symptoms().is_empty() {
            symptoms += &format!("\nOn display {}:", *display as u8 + 1);
        }
        symptoms += &list(diagnosis);
    }
    if visits.len() > 1 && bridge.wall() != Wall::Off {
        show_test_screen(bridge)?;
        symptoms += &format!("\nOn the whole wall:{}", listed(WALL_SYMPTOMS));
    }
    if !symptoms.is_empty() {
        text += &format!("{TEST_SCREEN}{symptoms}");
    }
    for visit in visits.iter().filter(|visit| visit.has_notice && !symptoms.is_empty()) {
        let words = "\nA notice covers that screen just now. `lcdbridge notify --dismiss` ends it.";
        text += &visit.diagnosis.reword(words);
    }
    let faults = visits.iter().flat_map(|visit| {
        visit.diagnosis.faults().iter().map(|each| {
            let display = visit.display as u8 + 1;
            json!({ "kind": each.kind(), "cause": visit.diagnosis.reword(&each.cause()), "cure": visit.diagnosis.reword(each.cure()), "display": display })
        })
    });
    let faults: Vec<_> = faults.collect();
    let khz = visits.iter().flat_map(|visit| &visit.diagnosis.khz()[..visit.controllers]);
    let json = json!({
        "faults": faults,
        "readable": diagnoses().all(Diagnosis::is_readable),
        "addresses": diagnoses().take(1).flat_map(Diagnosis::addresses).map(ToString::to_string).collect::<Vec<_>>(),
        "khz": khz.collect::<Vec<_>>(),
    });
    Ok(Output { is_failure: !faults.is_empty(), ..Output::new(prose::for_stdout(&text), json) })
}
