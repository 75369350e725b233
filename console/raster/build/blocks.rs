//! Block elements and shades, drawn by rule.

const LEFT: u8 = 0xF0;
const RIGHT: u8 = 0x0F;
const FULL: u8 = 0xFF;

pub fn draw(character: char, height: usize) -> Option<Vec<u8>> {
    let eighths = |count: usize| (height * count + 4) / 8;
    let split = |at: usize, upper: u8, lower: u8| {
        (0..height).map(|y| if y < at { upper } else { lower }).collect()
    };
    let halves = |upper, lower| split(height / 2, upper, lower);
    let shade = |rows: [u8; 2]| rows.into_iter().cycle().take(height).collect();
    let after = |first: char| character as usize - first as usize;
    Some(match character {
        '▀' => halves(FULL, 0),
        '▁'..='█' => split(height - eighths(after('▀')), 0, FULL),
        '▉'..='▏' => vec![FULL << after('█'); height],
        '▐' => vec![RIGHT; height],
        '░' => shade([0x11, 0x44]),
        '▒' => shade([0x55, 0xAA]),
        '▓' => shade([0xDD, 0x77]),
        '▔' => split(eighths(1), FULL, 0),
        '▕' => vec![1; height],
        '▖' => halves(0, LEFT),
        '▗' => halves(0, RIGHT),
        '▘' => halves(LEFT, 0),
        '▙' => halves(LEFT, FULL),
        '▚' => halves(LEFT, RIGHT),
        '▛' => halves(FULL, LEFT),
        '▜' => halves(FULL, RIGHT),
        '▝' => halves(RIGHT, 0),
        '▞' => halves(RIGHT, LEFT),
        '▟' => halves(RIGHT, FULL),
        _ => return None,
    })
}
