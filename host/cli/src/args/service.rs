//! The arguments of `service`.

use clap::{Args, Subcommand};
use std::path::PathBuf;

#[derive(Subcommand)]
pub enum Service {
    /// Start a dashboard now, and whenever the computer starts
    ///
    /// It runs as you. On Linux it starts at boot, and on macOS and Windows when you log in.
    /// It replaces the dashboard that you installed before.
    Install(Install),
    /// Say whether the dashboard runs, and what is failing
    Status,
    /// Stop the dashboard, and start it no more; its file stays
    Remove,
    /// On Linux, install the udev rule that lets you use the bridge's ports
    AllowPort {
        /// Who is to own the ports [default: you]
        user: Option<String>,
        /// Only show the rule
        #[arg(long)]
        print: bool,
    },
    /// Keep the installed dashboard running; Windows starts this at log-on
    #[command(hide = true)]
    Run,
}

#[derive(Args, Default)]
pub struct Install {
    /// A dashboard file [default: the built-in dashboard]
    pub file: Option<PathBuf>,
    /// Only show what would be written
    #[arg(long)]
    pub print: bool,
    /// Install it even if a source fails at the moment
    #[arg(long)]
    pub force: bool,
    /// Keep this environment variable too
    ///
    /// PATH, the locale, proxies and every variable that the file names are kept without this.
    #[arg(long, value_name = "NAME")]
    pub env: Vec<String>,
    /// Options for `monitor`, as in `-- --area 0-1`
    #[arg(last = true, value_name = "MONITOR OPTIONS")]
    pub options: Vec<String>,
}
