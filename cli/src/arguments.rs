//! The command line.

use std::path::PathBuf;

use clap::{Parser, Subcommand};
use vtring_base::{ScreenNumber, SwitchTarget};

use crate::{
    attach, doctor, function_keys, local, locale, maps, mouse, render, run,
    screen_choice::ScreenChoice, settings,
};

/// Controls vtring, the system console of SCO Xenix, OpenServer, UnixWare and Solaris on Linux
#[derive(Parser)]
#[command(name = "vtctl", version)]
pub struct Arguments {
    /// The daemon's socket [default: $VTRING_SOCKET, else /run/vtring/control]
    #[arg(long, global = true, value_name = "PATH")]
    pub socket: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a command on a screen, wait for it, and return its status
    Run(run::Args),
    /// Change settings: personality, size, colours, border, cursor, bell, mode, layout and more
    #[command(after_help = settings::help())]
    Set(settings::SetArgs),
    /// Show settings
    Get(settings::GetArgs),
    /// List the screens
    List {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Show another screen, as the hot keys do
    Switch {
        /// 1 to 24, next, prev or last; next and prev skip screens that nobody has open
        #[arg(value_name = "SCREEN")]
        target: SwitchTarget,
        /// Switch even if the program on the current screen objects
        #[arg(long)]
        force: bool,
    },
    /// Send text to a screen as keyboard input
    Type {
        /// The screen, 1 to 24 [default: the active one]
        #[arg(long, short, value_name = "N")]
        screen: Option<ScreenNumber>,
        /// The characters, exactly; no Enter is added
        #[arg(allow_hyphen_values = true)]
        text: String,
    },
    /// Press keys through the keymap
    Key {
        /// The screen, 1 to 24 [default: the active one]
        #[arg(long, short, value_name = "N")]
        screen: Option<ScreenNumber>,
        /// Such as f1, shift+f3, alt+f2, home, ctrl+c, enter
        #[arg(value_name = "CHORD", required = true)]
        chords: Vec<String>,
    },
    /// Move the mouse on the active screen, and press or release its buttons
    Mouse(mouse::Args),
    /// Print a screen's text
    Dump {
        #[command(flatten)]
        screen: ScreenChoice,
        /// Print JSON, with the cursor and colours
        #[arg(long)]
        json: bool,
        /// Begin with the lines that have scrolled off the top
        #[arg(long)]
        history: bool,
    },
    /// Save a screen's picture, at its mode's own resolution
    Screenshot {
        #[command(flatten)]
        screen: ScreenChoice,
        /// The PNG file to write
        file: PathBuf,
    },
    /// Show what a stream of bytes leaves on a fresh screen; needs no daemon
    Render(render::Args),
    /// Show and drive the ring from this terminal
    Attach(attach::Args),
    /// Try vtring in this terminal: a private ring with shells; needs no root or hardware
    Local(local::Args),
    /// Define a function key until the login ends
    Setkey {
        #[command(flatten)]
        screen: ScreenChoice,
        /// F1 to F12; with Shift F13 to F24, Ctrl F25 to F36, both F37 to F48; the keypad F49 to F60
        #[arg(value_parser = function_keys::number)]
        key: u16,
        /// What the key sends; \r, \n, \t, \e, \\, \xNN and octal \NNN stand for bytes
        #[arg(allow_hyphen_values = true)]
        text: String,
    },
    /// List what the function keys send
    Keys {
        #[command(flatten)]
        screen: ScreenChoice,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Load a font
    Font {
        #[command(flatten)]
        screen: ScreenChoice,
        /// A PSF 1 or 2 file, gzipped or not, or a font of SCO's vidi
        #[arg(required_unless_present = "default")]
        file: Option<PathBuf>,
        /// Return to the built-in font
        #[arg(long, conflicts_with = "file")]
        default: bool,
    },
    /// Load, print or check one of SCO's mapkey, mapstr, mapchan, mapscrn and vidi files
    Map(maps::Args),
    /// Clear a screen, and undo every mode, key, font, map and colour that programs have set
    Reset {
        #[command(flatten)]
        screen: ScreenChoice,
    },
    /// Print each console ioctl as it is made, with its caller and result
    Trace {
        /// Only this screen [default: all that you may read]
        #[arg(long, short, value_name = "N")]
        screen: Option<ScreenNumber>,
        /// Print a line of JSON for each
        #[arg(long)]
        json: bool,
    },
    /// Print the kernel's messages, those that came during graphics mode included
    Messages {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Check modules, devices, privileges, lockdown and configuration, and name each cure
    Doctor(doctor::Args),
    /// Apply a changed configuration file without ending any login
    Reload,
    /// Print the commands that give a shell its screen's locale: eval "$(vtctl locale)"
    Locale(locale::Args),
    /// Print the commands that give a shell SCO's setkey, mapchan and others: eval "$(vtctl commands)"
    Commands(locale::Args),
    /// Start the unit of each screen that has a login or a command
    #[command(hide = true)]
    StartSessions,
    /// Give vtring-closer a scope of its own
    #[command(hide = true)]
    ScopeCloser,
    /// Prepare the screen that a getty has been answered on, and run login
    #[command(hide = true)]
    Login { name: Vec<String> },
    /// Keep logind's active session that of the user whose screen is in view
    #[command(hide = true)]
    FollowSeat,
    /// Hold a logind session on a kernel VT until standard input ends
    #[command(hide = true)]
    ProxySession { user: String, vt: u8 },
    /// Write a locale for each code page
    #[command(hide = true)]
    CompileLocales { directory: PathBuf },
    /// Make the links that stand for SCO's commands
    #[command(hide = true)]
    LinkCommands { prefix: PathBuf },
    /// Write the manual pages
    #[command(hide = true)]
    Manual { directory: PathBuf },
    /// Write the built-in fonts as SCO's font8x8, font8x14 and font8x16
    #[command(hide = true)]
    RomFonts {
        /// Remove those that have not been changed
        #[arg(long)]
        remove: bool,
        directory: PathBuf,
    },
    /// Print a shell's completion script
    #[command(hide = true)]
    Completions { shell: clap_complete::Shell },
}
