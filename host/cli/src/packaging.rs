//! The files that packages bring beside the command. They are the same for every processor.

pub use crate::{commands::man_page, service::port::udev_rule};

use crate::args::Cli;
use clap::CommandFactory;
use clap_complete::Shell;

/// Each shell's completions, with their place under `/usr`.
pub fn completions() -> [(&'static str, Vec<u8>); 3] {
    [
        ("share/bash-completion/completions/lcdbridge", Shell::Bash),
        ("share/zsh/vendor-completions/_lcdbridge", Shell::Zsh),
        ("share/fish/vendor_completions.d/lcdbridge.fish", Shell::Fish),
    ]
    .map(|(place, shell)| (place, completions_for(shell)))
}

pub(crate) fn completions_for(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "lcdbridge", &mut script);
    script
}
