//! One object as a lecturer would draw it: a Ferrers diagram, a ring of beads, blocks, or a cladogram.

use crate::escape::svg_text;
use crate::family::phylogenies::newick::Clade;
use std::f64::consts::TAU;

pub(super) const INK: &str = "#1f3a5f";
/// Okabe and Ito's colours, which readers with colour blindness can tell apart.
const COLOURS: [&str; 8] =
    ["#ffffff", "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"];

/// Its top left corner is at the origin.
pub(super) struct Tile {
    pub body: String,
    pub width: f64,
    pub height: f64,
}

pub(super) fn ferrers(parts: &[u32]) -> Tile {
    const STEP: u32 = 12;
    let dot = |row: u32, column: u32| {
        format!(
            "<circle cx=\"{}\" cy=\"{}\" r=\"4.5\" fill=\"{INK}\"/>\n",
            STEP * column + 6,
            STEP * row + 6
        )
    };
    let body = parts
        .iter()
        .zip(0..)
        .flat_map(|(&part, row)| (0..part).map(move |column| dot(row, column)))
        .collect();
    Tile {
        body,
        width: f64::from(STEP * parts.first().unwrap_or(&0)),
        height: f64::from(STEP * parts.len() as u32),
    }
}

pub(super) fn cladogram(tree: &Clade, name: &dyn Fn(usize) -> String) -> Tile {
    const STEP: f64 = 15.0;
    /// Draws a clade under those before it, and returns the height of its stem.
    fn draw(clade: &Clade, x: f64, name: &dyn Fn(usize) -> String, tile: &mut Tile) -> f64 {
        let y = match clade {
            Clade::Leaf(leaf) => {
                let (name, y) = (name(*leaf), tile.height + STEP / 2.0);
                tile.body += &format!(
                    "<text x=\"{}\" y=\"{}\">{}</text>\n",
                    x + STEP + 3.0,
                    y + 4.0,
                    svg_text(&name)
                );
                (tile.height, tile.width) = (
                    tile.height + STEP,
                    tile.width.max(x + STEP + 3.0 + 7.5 * name.chars().count() as f64),
                );
                y
            }
            Clade::Inner(children) => {
                let stems =
                    Vec::from_iter(children.iter().map(|child| draw(child, x + STEP, name, tile)));
                let (top, bottom) = (stems[0], stems[stems.len() - 1]);
                tile.body +=
                    &format!("<path d=\"M{} {top}V{bottom}\" stroke=\"{INK}\"/>\n", x + STEP);
                (top + bottom) / 2.0
            }
        };
        tile.body += &format!("<path d=\"M{x} {y}h{STEP}\" stroke=\"{INK}\"/>\n");
        y
    }
    let mut tile = Tile { body: String::new(), width: 0.0, height: 0.0 };
    draw(tree, 0.0, name, &mut tile);
    tile
}

pub(super) fn beads(colors: &[u32]) -> Tile {
    let radius = (colors.len() as f64 * 19.0 / TAU).max(16.0);
    let centre = radius + 9.0;
    let mut body = format!(
        "<circle cx=\"{centre:.1}\" cy=\"{centre:.1}\" r=\"{radius:.1}\" fill=\"none\" stroke=\"#888\"/>\n"
    );
    for (index, &color) in colors.iter().enumerate() {
        let (sin, cos) = (TAU * index as f64 / colors.len() as f64).sin_cos();
        let (x, y, fill) =
            (centre + radius * sin, centre - radius * cos, COLOURS[color as usize % COLOURS.len()]);
        body += &format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"8\" fill=\"{fill}\" stroke=\"{INK}\"/>\n"
        );
        if color as usize >= COLOURS.len() {
            body += &format!(
                "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"middle\" font-size=\"9\">{color}</text>\n",
                y + 3.0
            );
        }
    }
    Tile { body, width: 2.0 * centre, height: 2.0 * centre }
}

/// Each block is the text of its items.
pub(super) fn blocks(blocks: impl Iterator<Item = String>) -> Tile {
    let (mut body, mut left) = (String::new(), 0.0);
    for text in blocks {
        let (width, text) = (6.7 * text.chars().count() as f64 + 12.0, svg_text(&text));
        body += &format!(
            "<rect x=\"{left:.1}\" width=\"{width:.1}\" height=\"22\" rx=\"11\" fill=\"#eef2f7\" stroke=\"{INK}\"/>\n"
        );
        body += &format!(
            "<text x=\"{:.1}\" y=\"15\" text-anchor=\"middle\">{text}</text>\n",
            left + width / 2.0
        );
        left += width + 3.0;
    }
    Tile { body, width: left, height: 22.0 }
}
