//! How large a picture is drawn. Sizes are (width, height) in pixels.

use vtring_base::Rgb;

use crate::{Layout, TextPicture};

type Extent = (usize, usize);

/// The largest 4:3 area of a monitor, whose pixels are taken to be square.
pub fn tube((width, height): Extent) -> Extent {
    (width.min((height * 4).div_ceil(3)), height.min((width * 3).div_ceil(4)))
}

/// Every cell gets the same whole number of pixels, so that a letter looks the same everywhere.
/// A grid with more rows or columns than the monitor has pixels is cut off.
pub fn grid(text: &TextPicture, monitor: Extent) -> Extent {
    let (cols, rows) = (usize::from(text.page.size.cols()), usize::from(text.page.size.rows()));
    let of_cells = |(width, height): Extent| {
        ((width.max(1) * cols).min(monitor.0), (height.max(1) * rows).min(monitor.1))
    };
    match text.layout {
        Layout::Native => of_cells(native_cell(text.cell(), (monitor.0 / cols, monitor.1 / rows))),
        Layout::Pc { .. } => {
            let tube = tube(monitor);
            // A large grid spreads beyond the tube sooner than lose any of the font's pixels.
            let cell = (
                (tube.0 / cols).max((monitor.0 / cols).min(text.font.width().into())),
                (tube.1 / rows).max((monitor.1 / rows).min(text.font.height().into())),
            );
            let hides_border = of_cells(cell) == monitor && text.border != Rgb::default();
            let less = usize::from(hides_border);
            of_cells((cell.0.saturating_sub(less), cell.1.saturating_sub(less)))
        }
    }
}

/// The font's cell, shrunk in proportion if there is not that much room.
fn native_cell(font: Extent, room: Extent) -> Extent {
    let width = font.0.min(room.0).min((font.0 * room.1).div_ceil(font.1));
    let height = font.1.min(room.1).min((font.1 * room.0).div_ceil(font.0));
    (width, height)
}
