//! Fonts, and the drawing of a screen into pixels.
//!
//! A [`Picture`] is a snapshot of what a screen shows. A [`Painter`] scales it onto a [`Surface`],
//! writing only what differs from the picture it painted last.

#![forbid(unsafe_code)]

mod blink;
mod font;
mod look;
mod paint;
mod picture;
mod screenshot;
mod surface;

pub use blink::BlinkPhase;
pub use font::{Font, FontError, Fonts};
pub use paint::Painter;
pub use picture::{Layout, Picture, TextPicture};
pub use surface::{Channel, PixelFormat, Rect, Surface};
