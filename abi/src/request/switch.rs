//! Requests about which screen shows, and who decides.

use serde::{Deserialize, Serialize};

/// Screens are numbered as the request's dialect numbers them, in requests and in replies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SwitchRequest {
    /// VT_ENABLED -> `Number`.
    Enabled,
    /// VT_OPENQRY -> `Number`, -1 if every screen is open.
    FindUnopened,
    /// VT_GETMODE -> `VtMode`.
    GetMode,
    /// VT_SETMODE.
    SetMode(VtMode),
    /// VT_RELDISP: 0 refuses, 1 releases, 2 is VT_ACKACQ.
    Release(u32),
    /// VT_ACTIVATE.
    Activate(u32),
    /// VT_WAITACTIVE.
    WaitActive(u32),
    /// VT_GETSTATE -> `VtState`.
    GetState,
    /// VT_SENDSIG: bit n of `screens` stands for screen n.
    SendSignal { signal: u16, screens: u16 },
    /// KDGETMODE -> `Number`.
    GetDisplayMode,
    /// KDSETMODE.
    SetDisplayMode(u32),
    /// KDNOAUTOFOCUS: true stops a newly opened screen from becoming active.
    NoAutofocus(bool),
    /// VT_GETACTIVE, TIOCL_GETFGCONSOLE (for which the handler still counts from 1), and
    /// UnixWare's CONSADP -> `Number`.
    GetActive,
    /// SCO's CONSADP -> `Number`: the screen shown on an adapter type (MONO 1 ... VGA 5).
    ShownOnAdapter(u32),
    /// VT_DISALLOCATE; 0 stands for every unused screen.
    Disallocate(u32),
    /// VT_LOCKSWITCH (true), VT_UNLOCKSWITCH.
    LockSwitching(bool),
    /// VT_WAITEVENT -> `VtEvent`. Waits for one of the events in the mask; 1 is a switch.
    WaitEvent(u32),
    /// VT_SETACTIVATE.
    SetModeAndActivate { screen: u32, mode: VtMode },
    /// VT_CONFIG: how many screens there are to be.
    Configure(u32),
    /// VT_SETDISPINFO: the X display number on this screen.
    SetDisplayNumber(i32),
    /// VT_SETDISPLOGIN: whether someone has logged in to that display.
    SetDisplayLogin(i32),
    /// VT_GETDISPINFO -> `DisplayOwner`.
    GetDisplayOwner,
    /// VT_SET_TARGET: the screen that a pending switch is to reach.
    SetTarget(u32),
    /// VT_GET_CONSUSER -> `Number`.
    GetConsoleUser,
    /// VT_SET_CONSUSER (true), VT_RESET_CONSUSER: whether this is the console user's screen.
    SetConsoleUser(bool),
}

/// `struct vt_mode`. Signals have Linux numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct VtMode {
    pub mode: u8,
    pub waitv: u8,
    pub relsig: i16,
    pub acqsig: i16,
    pub frsig: i16,
}

impl VtMode {
    pub const AUTO: u8 = 0;
    pub const PROCESS: u8 = 1;
}

impl SwitchRequest {
    pub fn modifies(&self) -> bool {
        use SwitchRequest::*;
        !matches!(
            self,
            Enabled
                | FindUnopened
                | GetMode
                | WaitActive(_)
                | GetState
                | GetDisplayMode
                | GetActive
                | ShownOnAdapter(_)
                | WaitEvent(_)
                | GetDisplayOwner
                | GetConsoleUser
        )
    }
}
