//! PNG files of pictures.

use std::io::{self, Write};

use vtring_base::{Bitmap, Rgb};

use crate::{BlinkPhase, Picture, TextPicture, look::Look};

impl Picture {
    /// The picture at the mode's own resolution, without border, with all that blinks lit.
    pub fn png(&self) -> Vec<u8> {
        let mut file = Vec::new();
        self.write_png(&mut file).expect("a picture has as many pixels as its size says");
        file
    }

    /// The mode's own width and height in pixels.
    pub fn resolution(&self) -> (usize, usize) {
        match self {
            Self::Graphics(bitmap) => (bitmap.width.into(), bitmap.height.into()),
            Self::Text(text) => {
                let (size, (width, height)) = (text.page.size, text.cell());
                (width * usize::from(size.cols()), height * usize::from(size.rows()))
            }
        }
    }

    /// Line by line, as the largest grid in the largest font has too many pixels to hold.
    fn write_png(&self, file: &mut Vec<u8>) -> io::Result<()> {
        let (width, height) = self.resolution();
        let mut encoder = png::Encoder::new(file, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        let mut lines = writer.stream_writer()?;
        match self {
            Self::Text(text) => write_text(text, &mut lines)?,
            Self::Graphics(bitmap) => write_bitmap(bitmap, &mut lines)?,
        }
        lines.finish()?;
        Ok(writer.finish()?)
    }
}

fn write_text(text: &TextPicture, out: &mut impl Write) -> io::Result<()> {
    let (width, height) = text.cell();
    let mut looks = Vec::new();
    for row in 0..text.page.size.rows().into() {
        Look::of_row(text, row, BlinkPhase::LIT, &mut looks);
        let cell = |look: &Look| (look.shape(&text.font, text.nine_dots()), look.colours());
        let cells: Vec<_> = looks.iter().map(cell).collect();
        for y in 0..height {
            let pixels = cells.iter().flat_map(|(shape, colours)| {
                (0..width).map(move |x| colours[usize::from(shape.is_lit(x, y))])
            });
            write_line(pixels, out)?;
        }
    }
    Ok(())
}

fn write_bitmap(bitmap: &Bitmap, out: &mut impl Write) -> io::Result<()> {
    bitmap.pixels.chunks(bitmap.width.into()).try_for_each(|line| {
        write_line(line.iter().map(|&index| bitmap.palette[usize::from(index)]), out)
    })
}

fn write_line(pixels: impl Iterator<Item = Rgb>, out: &mut impl Write) -> io::Result<()> {
    let line: Vec<_> = pixels.map(|Rgb(red, green, blue)| [red, green, blue]).collect();
    out.write_all(line.as_flattened())
}
