//! The first steps of `setup`: the wiring, and a module that answers on it.
//!
//! The bridge cannot measure a module's supply, so that is asked and never inferred. Until it is
//! known, the wiring for 5 V is shown, which harms no module and no board. A module with I²C built
//! in gets that for 3.3 V, which is as harmless.

use super::{Steps, prompt};
use crate::prose::say;
use anyhow::{Result, bail, ensure};
use lcdbridge::{Booster, BuiltIn, Health, Via, Wiring};
use lcdbridge_boards::Board;
use lcdbridge_guide::{
    displays::{GlassSize, complete_way, for_display},
    doctor::{self, Finding},
    identify::likely_rom,
    names::{describe_backpack, describe_built_in},
    wiring::{Part, Plan, READ_CONDITION, Supply, WAYS},
};
use std::time::Duration;

/// How long a bridge may be away while it is wired.
const REPLUG_LIMIT: Duration = Duration::from_secs(10);

impl Steps<'_> {
    /// Shows the wiring, and waits until a module answers.
    pub(super) fn find_module(&mut self) -> Result<()> {
        self.name_the_way(None)?;
        let plan = self.choose_plan()?;
        if self.part() != Part::First {
            plan.check_as(self.part())?;
        }
        self.name_the_way(Some(&plan))?;
        say(format_args!("\n{}\n", plan.text_of(self.part())));
        if self.args.yes {
            say(format_args!("{}\n", plan.check_first()));
        }
        let mut is_confirmed = self.args.yes;
        loop {
            let is_found = self.is_module_found()?;
            if is_found && is_confirmed {
                return self.accept_module(&plan);
            }
            if !is_found {
                let diagnosis = doctor::examine(self.bridge(), plan.via != Via::Pins)?.text();
                ensure!(!self.args.yes, "no module was found, and nothing was saved\n{diagnosis}");
                let lead = match is_confirmed {
                    true => "No module answers yet.",
                    false => "If you have wired nothing yet, pass over this finding:",
                };
                say(format_args!("{lead}\n{diagnosis}\n"));
            }
            let advice = "Scroll up for the whole table. `lcdbridge wiring --svg FILE` draws it.";
            say(for_display(advice, self.bridge().chosen_display()));
            // Last before the question, so that it is on even a small terminal.
            say(format_args!("{}\n", plan.check_first()));
            if !(is_found && prompt::confirm("Is it wired like that?")?) {
                ensure!(
                    prompt::confirm("Unplug the board, wire it, and plug it in again. Ready?")?,
                    "setup was stopped, and nothing was saved"
                );
                self.bridge().reconnect(REPLUG_LIMIT)?;
                self.name_the_way(Some(&plan))?;
            }
            is_confirmed = true;
        }
    }

    /// Names the second display, which is never searched for.
    pub(super) fn bring_in_second(&mut self) -> Result<()> {
        let mut options = self.bridge().options()?;
        if let Some(via) = self.args.via.filter(|&via| via != options.via) {
            (options.via, options.address) = (via, None);
        }
        complete_way(self.bridge(), &mut options)?;
        // An ST7032 must not be started until its supply is known.
        if options.via.is_built_in() {
            options.via = Via::Auto;
        }
        Ok(self.bridge().set_options(&options)?)
    }

    /// Passes `--via` on. A replug undoes that, since it is not yet saved.
    ///
    /// A module with I²C built in is named by the plan, since an ST7032 must not be started until
    /// its supply is known.
    fn name_the_way(&mut self, plan: Option<&Plan>) -> Result<()> {
        let mut options = self.bridge().options()?;
        let old = options.via;
        options.via = match (plan, self.args.via) {
            (Some(plan), _) if plan.via.is_built_in() => plan.via,
            (_, Some(via)) if !via.is_built_in() => via,
            (Some(_), _) if old.is_built_in() => Via::Auto,
            _ => old,
        };
        if let Some(plan) = plan.filter(|plan| plan.via == Via::St7032) {
            options.booster = if plan.supply == Supply::Five { Booster::Off } else { Booster::On };
        }
        self.bridge().set_options(&options)?;
        self.change(|settings| settings.rom = likely_rom(settings.rom, old, options.via))
    }

    fn part(&self) -> Part {
        GlassSize::part(self.args.size.as_ref(), self.target.bridge.chosen_display())
    }

    fn is_module_found(&mut self) -> Result<bool> {
        Ok(self.bridge().info()?.health.first() != Some(&Health::Missing))
    }

    fn choose_plan(&mut self) -> Result<Plan> {
        let named = self.bridge().info()?.board.parse().ok();
        // The simulator is no board in particular.
        let usual = if self.part() == Part::First { Board::Xiao } else { Board::Feather };
        let board = named.or(self.args.flash.board).unwrap_or(usual);
        let via = self.choose_way()?;
        let has_choice = Plan::new(board, via).depends_on_supply() && !self.args.yes;
        let supply = match self.args.volts {
            None if via.is_built_in() => self.built_in_supply(via)?,
            None if has_choice => {
                let answers = ["5 V, as most are", "3.3 V: it was sold as that", "I do not know"];
                let answer = prompt::choose("Which supply is the module made for?", &answers)?;
                if answer == 1 { Supply::ThreePointThree } else { Supply::Five }
            }
            given => given.unwrap_or(Supply::Five),
        };
        let is_dual = self.size().is_some_and(|size| size.controllers().len() == 2);
        let plan = Plan { supply, is_dual, ..Plan::new(board, via) };
        if via.is_built_in() {
            plan.check()?;
        }
        Ok(plan)
    }

    fn choose_way(&mut self) -> Result<Via> {
        let status = self.bridge().status()?;
        let found = status.backpack.map(|each| each.via).or(status.built_in.map(|each| each.via));
        if let Some(via) = self.args.via.filter(|&via| via != Via::Auto).or(found) {
            return Ok(via);
        }
        if self.is_module_found()? {
            return Ok(Via::Pins);
        }
        if self.bridge().examine_i2c()?.addresses.contains(&BuiltIn::ADDRESS)
            && self.bridge().options()?.address.is_none_or(|own| own == BuiltIn::ADDRESS)
        {
            return self.ask_what_answers();
        }
        if self.args.yes {
            let has_i2c = doctor::examine(self.bridge(), false)?.is_i2c();
            return Ok(if has_i2c { Via::Pcf8574 } else { Via::Pins });
        }
        let kinds: Vec<_> = WAYS.iter().map(|(_, kind)| kind).collect();
        let answer = prompt::choose("No module answers yet. What does yours have?", &kinds)?;
        Ok(WAYS[answer].0)
    }

    /// Says what was found, and refuses a 5 V module that drives the board's pins.
    fn accept_module(&mut self, plan: &Plan) -> Result<()> {
        if let Some(backpack) = self.bridge().status()?.backpack {
            say(format_args!("Found a module behind a {}.", describe_backpack(backpack)));
            return Ok(());
        }
        if let Some(module) = self.bridge().status()?.built_in {
            say(format_args!("Found a module with I²C built in: {}.", describe_built_in(module)));
            return Ok(());
        }
        say("Found a module on the pins.");
        let is_safe = plan.supply != Supply::Five || self.args.translator;
        if is_safe || self.bridge().info()?.wiring != Wiring::Wired {
            return Ok(());
        }
        say(format_args!("Its R/W pin is wired to the board. {READ_CONDITION}"));
        let answers = ["No", "Yes, a translator such as an SN74LVC8T245"];
        let is_harmful = match self.args.yes {
            true => self.args.volts.is_some(),
            false => {
                prompt::choose("Is there a level translator in the data lines?", &answers)? == 0
            }
        };
        if is_harmful {
            bail!(
                "the module is driving 5 V into the board; unplug the board now, move the module's \
                 R/W wire to GND, and run setup again. If there is a level translator, add \
                 --translator. Nothing was saved"
            );
        }
        Ok(())
    }

    pub(super) fn check_wiring(&mut self) -> Result<()> {
        let mut diagnosis = doctor::examine(self.bridge(), false)?;
        // The mapping that is saved may be that of an earlier backpack.
        if diagnosis.faults().contains(&Finding::WrongMapping) {
            let mut options = self.bridge().options()?;
            options.mapping = None;
            self.bridge().set_options(&options)?;
            diagnosis = doctor::examine(self.bridge(), false)?;
        }
        // The size is settled later.
        let is_sound = diagnosis.faults().iter().all(|&each| each == Finding::UnconfiguredSecond);
        ensure!(is_sound, "the wiring has a fault, and nothing was saved\n{}", diagnosis.text());
        if diagnosis.faults().is_empty() {
            say(diagnosis.text());
        }
        Ok(())
    }
}
