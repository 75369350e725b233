//! Requests about a screen's text, colours and size.

use std::time::Duration;

use vtring_abi::{Errno, Reply, TextRequest, VideoInfo};
use vtring_base::{Rgb, ScreenNumber, Size, VGA_PALETTE, swap_colour_order};
use vtring_emulator::{ColourPair, UserMap};

use super::Origin;
use crate::{
    Ring, Screen,
    dialect::{MAX_SIGNAL, SIGKILL},
    ring::Blank,
    screen::Setup,
    settings::{SizeChoice, Within},
};

impl Ring {
    pub(super) fn text_request(
        &mut self,
        request: &TextRequest,
        origin: &Origin,
        now: Duration,
    ) -> Result<Reply, Errno> {
        let (screen, rules) = (self.screen(origin.screen), origin.rules());
        let emulator = &screen.emulator;
        let number = |value: u8| Reply::Number(value.into());
        Ok(match request {
            TextRequest::Identify => Reply::Done,
            TextRequest::GetAttribute => number(attribute(screen, origin)),
            TextRequest::IsColour => number((!screen.mode().is_monochrome()).into()),
            TextRequest::GetInfo => Reply::VideoInfo(video_info(screen, origin.screen)),
            TextRequest::GetScreenMap if rules.screen_map_is_user_map => {
                let font = screen.font();
                Reply::Bytes(
                    emulator.user_map().positions(|character| font.position(character)).into(),
                )
            }
            TextRequest::GetScreenMap => Reply::Bytes(emulator.screen_map().into()),
            TextRequest::GetDefaultScreenMap => {
                Reply::Bytes(screen.setup.default_screen_map().into())
            }
            TextRequest::GetUnicodeScreenMap => Reply::Unicodes(emulator.user_map().0.into()),
            TextRequest::GetColourMap => {
                let palette = screen.setup.palette.unwrap_or(VGA_PALETTE);
                Reply::Bytes(
                    palette.iter().flat_map(|&Rgb(red, green, blue)| [red, green, blue]).collect(),
                )
            }
            TextRequest::GetMouseReporting => number(emulator.mouse_reporting() as u8),
            TextRequest::GetBlanked => number(if self.shared.blanking.state == Blank::No {
                0
            } else {
                self.active().get()
            }),
            TextRequest::GetMessageScreen => {
                number(self.shared.message_screen.map_or(0, ScreenNumber::get))
            }
            _ => self.text_setter(request, origin, now).map(|()| Reply::Done)?,
        })
    }

    fn text_setter(
        &mut self,
        request: &TextRequest,
        origin: &Origin,
        now: Duration,
    ) -> Result<(), Errno> {
        let (screen, privileged) = (origin.screen, origin.caller.privileged);
        match *request {
            TextRequest::SetBorder(colour) => self.screen_mut(screen).set_overscan(colour),
            TextRequest::SetBlankTime(seconds) => {
                let seconds = Within::nearest(seconds.try_into().map_err(|_| Errno::EINVAL)?);
                for screen in origin.whole_console() {
                    self.screen_mut(screen)
                        .change_setup(privileged, |setup| setup.settings.blank_after = seconds);
                }
                self.shared.blanking.note_activity(now);
            }
            TextRequest::SetScreenMap(ref map) if origin.rules().screen_map_is_user_map => {
                let map = UserMap::from_positions(**map).0;
                self.change_maps([screen], privileged, |setup| setup.user_map = Some(map.into()));
            }
            TextRequest::SetScreenMap(ref map) => {
                self.change_maps([screen], privileged, |setup| {
                    setup.screen_map = Some(map.to_vec())
                });
            }
            TextRequest::SetDefaultScreenMap(ref map) => {
                self.change_maps(origin.whole_console(), privileged, |setup| {
                    setup.default_screen_map = Some(map.to_vec())
                });
            }
            TextRequest::SetUnicodeScreenMap(ref map) => {
                self.change_maps([screen], privileged, |setup| setup.user_map = Some(map.to_vec()));
            }
            TextRequest::SetColourMap(map) => {
                let palette =
                    std::array::from_fn(|n| Rgb(map[3 * n], map[3 * n + 1], map[3 * n + 2]));
                self.change_maps(origin.whole_console(), privileged, |setup| {
                    setup.palette = Some(palette)
                });
            }
            TextRequest::Resize { rows, cols } => self.resize(rows, cols, origin)?,
            TextRequest::AcceptSignal(signal) => {
                origin.must_be_privileged()?;
                if !(1..=MAX_SIGNAL as u32).contains(&signal) || signal == SIGKILL as u32 {
                    return Err(Errno::EINVAL);
                }
                self.shared.spawner = Some((origin.caller, signal as i32));
            }
            TextRequest::Select(selection) => self.select(selection, origin)?,
            TextRequest::Paste => self.paste(origin)?,
            TextRequest::SetWordCharacters([a, b, c, d, ..]) => {
                origin.must_be_privileged()?;
                self.shared.words = vtring_emulator::WordTable::new([a, b, c, d]);
            }
            TextRequest::Blank(true) => {
                origin.must_reach(self.active())?;
                self.shared.blanking.state = Blank::Forced;
            }
            TextRequest::Blank(false) => self.wake(now),
            TextRequest::SetPowerSaving(mode) => {
                origin.must_reach(self.active())?;
                self.shared.blanking.keeps_power = !(1..=3).contains(&mode);
            }
            TextRequest::Scroll(0) => {
                self.scroll(screen, (self.screen(screen).emulator.size().rows() / 2).into())
            }
            TextRequest::Scroll(lines) => self.scroll(screen, lines),
            TextRequest::SetMessageScreen(number) => {
                origin.must_be_privileged()?;
                let named =
                    (number != 0).then(|| ScreenNumber::new(number.into()).ok_or(Errno::EINVAL));
                self.shared.message_screen = named.transpose()?;
            }
            _ => return Err(Errno::EINVAL),
        }
        Ok(())
    }

    fn change_maps(
        &mut self,
        screens: impl IntoIterator<Item = ScreenNumber>,
        privileged: bool,
        change: impl Fn(&mut Setup),
    ) {
        for screen in screens {
            self.screen_mut(screen).change_setup(privileged, &change);
            self.screen_mut(screen).apply_maps();
        }
    }

    fn resize(&mut self, rows: u16, cols: u16, origin: &Origin) -> Result<(), Errno> {
        let screen = self.screen_mut(origin.screen);
        let or_current = |asked, current| if asked == 0 { current } else { asked };
        let current = screen.emulator.size();
        let size = Size::new(or_current(rows, current.rows()), or_current(cols, current.cols()))
            .map_err(|_| Errno::EINVAL)?;
        if size != current {
            screen.change_setup(origin.caller.privileged, |setup| {
                setup.settings.size = Some(SizeChoice::Fixed(size))
            });
            screen.emulator.resize(size);
        }
        Ok(())
    }
}

fn attribute(screen: &Screen, origin: &Origin) -> u8 {
    let attribute = screen.emulator.attribute();
    if origin.takes_manual_literally(screen) {
        swap_colour_order(attribute >> 4) << 4 | swap_colour_order(attribute & 15)
    } else {
        attribute
    }
}

fn video_info(screen: &Screen, number: ScreenNumber) -> VideoInfo {
    let emulator = &screen.emulator;
    let (pairs, both) = (emulator.colour_pairs(), |pair: ColourPair| (pair.fg, pair.bg));
    VideoInfo {
        screen: number.index() as u16,
        cursor: emulator.cursor(),
        rows: emulator.size().rows(),
        cols: emulator.size().cols(),
        normal: both(pairs.normal),
        reverse: both(pairs.reverse),
        graphic: both(pairs.graphic),
        border: swap_colour_order(emulator.border()),
        locks: screen.keys.leds(),
    }
}
