//! The VT_* requests, and text against graphics mode.

use std::time::Duration;

use vtring_abi::{Errno, Reply, SwitchRequest, VtMode};
use vtring_base::{ScreenNumber, SwitchTarget};

use super::{Origin, Outcome, Wait};
use crate::{
    Effect, Ring,
    dialect::{MAX_SIGNAL, Release, Rules, SecondOwner, Verdict},
    screen::XDisplay,
};

const VT_EVENT_SWITCH: u32 = 1;
const VT_MAX_EVENT: u32 = 0xF;

impl Ring {
    pub(super) fn switch_request(
        &mut self,
        request: SwitchRequest,
        origin: &Origin,
        now: Duration,
    ) -> Result<Outcome, Errno> {
        let (screen, rules) = (origin.screen, origin.rules());
        let number = |screen| Reply::Number(rules.number(screen) as i32);
        let control = &self.screen(screen).control;
        let reply = match request {
            SwitchRequest::WaitActive(target) => return self.wait_active(target, origin),
            SwitchRequest::WaitEvent(events) => return self.wait_event(events),
            SwitchRequest::Enabled => Reply::Number(1),
            SwitchRequest::FindUnopened => {
                let unopened = ScreenNumber::all().find(|&n| !self.counts_as_open(n, rules));
                unopened.map_or(Reply::Number(-1), number)
            }
            SwitchRequest::GetMode => Reply::VtMode(control.mode.unwrap_or(rules.initial_mode)),
            SwitchRequest::GetState => self.vt_state(rules),
            SwitchRequest::GetDisplayMode => Reply::Number(control.display as i32),
            SwitchRequest::GetActive => number(self.active()),
            SwitchRequest::ShownOnAdapter(card) => self
                .screen(self.active())
                .has_card(card)
                .then(|| number(self.active()))
                .ok_or(Errno::ENXIO)?,
            SwitchRequest::GetDisplayOwner => {
                let XDisplay { pid, number, login } = control.x_display.unwrap_or(XDisplay::NONE);
                Reply::DisplayOwner { pid, display: number, login }
            }
            SwitchRequest::GetConsoleUser => {
                self.shared.console_user.map_or(Reply::Number(0), number)
            }
            _ => self.switch_setter(request, origin, now).map(|()| Reply::Done)?,
        };
        Ok(reply.into())
    }

    fn switch_setter(
        &mut self,
        request: SwitchRequest,
        origin: &Origin,
        now: Duration,
    ) -> Result<(), Errno> {
        let (screen, rules) = (origin.screen, origin.rules());
        match request {
            SwitchRequest::SetMode(mode) => self.set_vt_mode(screen, mode, origin, now)?,
            SwitchRequest::Release(value) => self.release(value, origin, now)?,
            SwitchRequest::Activate(target) => self.activate(rules.screen(target)?, rules, now)?,
            SwitchRequest::SetModeAndActivate { screen, mode } => {
                let target = rules.screen(screen)?;
                origin.must_reach(target)?;
                self.set_vt_mode(target, mode, origin, now)?;
                self.activate(target, rules, now)?;
            }
            SwitchRequest::SendSignal { signal, screens } => {
                self.send_signal(signal, screens, origin)?
            }
            SwitchRequest::SetDisplayMode(value) => self.set_display_mode(value, origin)?,
            SwitchRequest::NoAutofocus(off) => {
                origin.must_be_privileged()?;
                self.shared.settings.autofocus = !off;
            }
            SwitchRequest::Disallocate(target) => self.disallocate(target, origin)?,
            SwitchRequest::LockSwitching(locked) => self.shared.switching.locked = locked,
            // The ring has a fixed number of screens.
            SwitchRequest::Configure(count) if count as usize == ScreenNumber::COUNT => {}
            SwitchRequest::SetDisplayNumber(number) => {
                let record =
                    self.screen_mut(screen).control.x_display.get_or_insert(XDisplay::NONE);
                (record.pid, record.number) = (origin.caller.process.pid, number);
            }
            SwitchRequest::SetDisplayLogin(login) => {
                self.screen_mut(screen).control.x_display.get_or_insert(XDisplay::NONE).login =
                    login;
            }
            SwitchRequest::SetTarget(target) => {
                let target = rules.screen(target)?;
                self.shared.switching.pending.as_mut().ok_or(Errno::EINVAL)?.target = target;
            }
            SwitchRequest::SetConsoleUser(is) => self.shared.console_user = is.then_some(screen),
            _ => return Err(Errno::EINVAL),
        }
        Ok(())
    }

    fn counts_as_open(&self, screen: ScreenNumber, rules: &Rules) -> bool {
        self.screen(screen).is_open()
            || (rules.console_always_open && screen == ScreenNumber::FIRST)
    }

    fn vt_state(&self, rules: &Rules) -> Reply {
        // Where screens count from 1, bit 0 stands for the manager's node and is always set.
        let manager = rules.first_number;
        let open = ScreenNumber::all().filter(|&screen| self.counts_as_open(screen, rules));
        let mask = open.fold(manager, |mask, screen| mask | 1 << rules.number(screen));
        Reply::VtState { active: rules.number(self.active()) as u16, open: mask as u16 }
    }

    fn activate(
        &mut self,
        target: ScreenNumber,
        rules: &Rules,
        now: Duration,
    ) -> Result<(), Errno> {
        if rules.activates_only_open && !self.counts_as_open(target, rules) {
            return Err(Errno::ENXIO);
        }
        // Every system reports success here even when the switch is then blocked or refused.
        self.switch_or_beep(SwitchTarget::Screen(target), now);
        Ok(())
    }

    fn wait_active(&self, target: u32, origin: &Origin) -> Result<Outcome, Errno> {
        let rules = origin.rules();
        let screen =
            if rules.waits_for_own_screen { origin.screen } else { rules.screen(target)? };
        let exempt = rules.waits_for_own_screen && self.screen(screen).control.owner.is_some();
        Ok(if exempt || screen == self.active() {
            Reply::Done.into()
        } else {
            Outcome::Wait(Wait::Active { screen, since: self.shared.switching.switches })
        })
    }

    fn wait_event(&self, events: u32) -> Result<Outcome, Errno> {
        // Switches are the only events that the kernel itself ever posts.
        if events > VT_MAX_EVENT || events & VT_EVENT_SWITCH == 0 {
            return Err(Errno::EINVAL);
        }
        Ok(Outcome::Wait(Wait::Switch { since: self.shared.switching.switches }))
    }

    fn set_vt_mode(
        &mut self,
        screen: ScreenNumber,
        asked: VtMode,
        origin: &Origin,
        now: Duration,
    ) -> Result<(), Errno> {
        if asked.mode > VtMode::PROCESS {
            return Err(Errno::EINVAL);
        }
        let (rules, control) = (origin.rules(), &self.screen(screen).control);
        let mode = (rules.complete_mode)(asked, control.mode.unwrap_or(rules.initial_mode))?;
        let owner = match (control.owner, rules.second_owner) {
            _ if mode.mode == VtMode::AUTO => None,
            (Some(_), SecondOwner::Refused) => return Err(Errno::EBUSY),
            (Some(first), SecondOwner::Ignored) => {
                // The newcomer chooses the signals, so it must be one who could send them.
                if first.caller.uid != origin.caller.uid {
                    origin.must_be_privileged()?;
                }
                Some(first)
            }
            _ => Some(origin.holder()),
        };
        let changes_hands = owner != control.owner;
        let control = &mut self.screen_mut(screen).control;
        (control.mode, control.owner, control.unresponsive) = (Some(mode), owner, false);
        self.effects.extend(owner.map(|owner| Effect::Watch(owner.caller.process)));
        if changes_hands && screen == self.active() {
            // An owner that steps down has nothing left to refuse; a new one was never asked.
            self.settle_release(owner.is_none(), now);
        }
        Ok(())
    }

    fn release(&mut self, value: u32, origin: &Origin, now: Duration) -> Result<(), Errno> {
        let active = origin.screen == self.active();
        let pending = active && self.shared.switching.pending.is_some();
        let control = &mut self.screen_mut(origin.screen).control;
        control.unresponsive = false;
        let release = Release { value, active, pending, process_mode: control.owner.is_some() };
        match (origin.rules().release)(release)? {
            Verdict::Acknowledge => {}
            verdict => self.settle_release(verdict == Verdict::Grant, now),
        }
        Ok(())
    }

    fn send_signal(&mut self, signal: u16, mask: u16, origin: &Origin) -> Result<(), Errno> {
        if !(1..=MAX_SIGNAL as u16).contains(&signal) {
            return Err(Errno::EINVAL);
        }
        let named = |screen| u32::from(mask) >> origin.rules().number(screen) & 1 == 1;
        let screens: Vec<_> =
            ScreenNumber::all().filter(|&n| named(n) && self.screen(n).is_open()).collect();
        screens.iter().try_for_each(|&screen| origin.must_reach(screen))?;
        let (signal, from) = (signal.into(), origin.caller);
        self.effects.extend(screens.into_iter().map(|screen| Effect::SignalScreen {
            screen,
            signal,
            from,
        }));
        Ok(())
    }

    fn set_display_mode(&mut self, value: u32, origin: &Origin) -> Result<(), Errno> {
        let rules = origin.rules();
        let display = *rules.display_modes.get(value as usize).ok_or(Errno::EINVAL)?;
        let screen = self.screen_mut(origin.screen);
        if !display.is_graphics() {
            screen.leave_graphics_mode()?;
        } else if rules.graphics_needs_process_mode && screen.control.owner.is_none() {
            return Err(Errno::EACCES);
        }
        screen.control.set_display(display, origin.holder());
        if display.is_graphics() {
            self.effects.push_back(Effect::Watch(origin.caller.process));
        }
        Ok(())
    }

    /// A screen is never really freed: it is wiped, which is all that a user can tell.
    fn disallocate(&mut self, target: u32, origin: &Origin) -> Result<(), Errno> {
        let busy = |screen| self.screen(screen).is_open() || screen == self.active();
        let screens: Vec<_> = match target {
            0 => ScreenNumber::all().filter(|&screen| !busy(screen)).collect(),
            _ => match origin.rules().screen(target)? {
                screen if busy(screen) => return Err(Errno::EBUSY),
                screen => vec![screen],
            },
        };
        // As in the kernel, the first screen is never taken away.
        for screen in screens.into_iter().filter(|&screen| screen != ScreenNumber::FIRST) {
            self.screen_mut(screen).reset();
        }
        Ok(())
    }
}
