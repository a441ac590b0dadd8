//! Pictures of objects.

use super::tiles::{self, INK, Tile};
use super::view::{Kind, View, to_bits};
use super::words::to_blocks;
use crate::error::{Result, ensure};
use crate::escape::svg_text;
use crate::family::OrderedTree;
use num_bigint::BigUint;
use std::ops::Range;

const MAX_OBJECTS: u32 = 10_000;
const MAX_MARKS: usize = 500_000;
const MARGIN: f64 = 24.0;
const TITLE_HEIGHT: f64 = 64.0;
/// A slide's width over its height.
const ASPECT: f64 = 16.0 / 9.0;
const CELL: f64 = 22.0;
const DIGIT: f64 = 7.5;
const ACCENT: &str = "#e07b00";

struct Drawing {
    body: String,
    width: f64,
    height: f64,
    key: &'static str,
}

pub(super) fn svg(
    view: &View,
    ranks: &Range<BigUint>,
    count: &BigUint,
    objects: &mut dyn Iterator<Item = Vec<u32>>,
) -> Result<String> {
    let len = if let Kind::Partitions(total) = view.kind {
        total as usize
    } else {
        view.bits().unwrap_or(view.len)
    };
    let shown = &ranks.end - &ranks.start;
    let fits = shown <= MAX_OBJECTS.into() && &shown * len <= MAX_MARKS.into();
    ensure!(
        fits,
        TooLarge,
        "a picture holds at most {MAX_OBJECTS} objects and {MAX_MARKS} cells; lower --limit"
    );
    let objects: Vec<Vec<u32>> = objects.collect();
    let labels: Vec<String> = (0..objects.len()).map(|i| short(&(&ranks.start + i))).collect();
    let tiled = |tile: &dyn Fn(&[u32]) -> Tile, key| {
        gallery(objects.iter().map(|object| tile(object)).collect(), &labels, key)
    };
    let drawing = match view.kind {
        Kind::Tary(_) | Kind::Degree(_) => {
            forest(&Vec::from_iter(objects.iter().map(|object| view.tree(object))), &labels)
        }
        Kind::Phylogeny(ref space) => {
            let key = if space.is_rooted {
                "The root is on the left."
            } else {
                "Each hangs from where its first three leaves meet."
            };
            tiled(
                &|object| tiles::cladogram(&space.clade(object), &|leaf| name(view, leaf as u32)),
                key,
            )
        }
        Kind::Partitions(_) => tiled(&tiles::ferrers, "A row of dots is a part."),
        Kind::Necklaces => tiled(&tiles::beads, "Read clockwise from the top."),
        Kind::Blocks => {
            let gap = if view.names.is_empty() { " " } else { ", " };
            let text = |block: Vec<u32>| {
                Vec::from_iter(block.into_iter().map(|item| name(view, item))).join(gap)
            };
            tiled(
                &|object| tiles::blocks(to_blocks(object).into_iter().map(text)),
                "Each outline is a block.",
            )
        }
        _ => grid(view, &objects, &labels),
    };
    let subtitle = match &labels[..] {
        [first, .., last] if shown != *count => {
            format!("Ranks {first} to {last} of {}. {}", short(count), drawing.key)
        }
        _ => format!("{shown} of {}, by rank. {}", short(count), drawing.key),
    };
    let Drawing { body, width, height, .. } = drawing;
    let width =
        width.max(12.5 * view.title.len() as f64).max(7.2 * subtitle.len() as f64) + 2.0 * MARGIN;
    let (title, height) = (&view.title, height + TITLE_HEIGHT + 2.0 * MARGIN);
    Ok(format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="Helvetica, Arial, sans-serif" font-size="12">
<title>{title}</title>
<rect width="100%" height="100%" fill="white"/>
<text x="{MARGIN}" y="42" font-size="20" font-weight="bold" fill="{INK}">{title}</text>
<text x="{MARGIN}" y="64" font-size="13" fill="#555">{subtitle}</text>
<g transform="translate({MARGIN} {})">
{body}</g>
</svg>
"##,
        MARGIN + TITLE_HEIGHT
    ))
}

/// An item's name, or else its number.
fn name(view: &View, item: u32) -> String {
    view.names.get(item as usize).cloned().unwrap_or_else(|| item.to_string())
}

/// A number; if it is long, without its middle and with its number of digits.
fn short(number: &BigUint) -> String {
    let digits = number.to_string();
    if digits.len() <= 15 {
        digits
    } else {
        format!("{}…{} ({} digits)", &digits[..4], &digits[digits.len() - 4..], digits.len())
    }
}

fn label_width(labels: &[String]) -> f64 {
    DIGIT * labels.last().map_or(0, |label| label.chars().count()) as f64 + 8.0
}

/// How many tiles of this size to put side by side, so that all of them fill a slide.
fn columns(tiles: usize, width: f64, height: f64) -> usize {
    let columns =
        ((tiles as f64 * ASPECT * height / width).sqrt().round() as usize).clamp(1, tiles.max(1));
    tiles.max(1).div_ceil(tiles.max(1).div_ceil(columns))
}

/// Tiles in rows, each under its label. A row is as tall as its tallest.
fn gallery(tiles: Vec<Tile>, labels: &[String], key: &'static str) -> Drawing {
    let width = tiles.iter().fold(label_width(labels), |width, tile| tile.width.max(width)) + 28.0;
    let mean = tiles.iter().map(|tile| tile.height).sum::<f64>() / tiles.len().max(1) as f64;
    let (across, mut body, mut top) =
        (columns(tiles.len(), width, mean + 34.0), String::new(), 0.0);
    for (row, labels) in tiles.chunks(across).zip(labels.chunks(across)) {
        for (column, (tile, label)) in row.iter().zip(labels).enumerate() {
            let left = column as f64 * width;
            body += &format!(
                "<g transform=\"translate({left:.1} {:.1})\"><text y=\"-6\" fill=\"#666\">{label}</text>\n{}</g>\n",
                top + 18.0,
                tile.body
            );
        }
        top += row.iter().fold(0.0, |height, tile| tile.height.max(height)) + 34.0;
    }
    Drawing { body, width: across as f64 * width, height: top, key }
}

/// A row per object, in columns that are read downward.
fn grid(view: &View, objects: &[Vec<u32>], labels: &[String]) -> Drawing {
    let (len, largest) = view.bits().map_or((view.len, view.largest), |bits| (bits, 1));
    let longest = view
        .names
        .iter()
        .map(|name| name.chars().count())
        .max()
        .unwrap_or(largest.to_string().len());
    let (cell, gutter) = (CELL.max(DIGIT * longest as f64 + 6.0), label_width(labels));
    let panel = gutter + cell * len as f64 + CELL;
    let panels = columns(objects.len(), panel, CELL);
    let (rows, mut body, mut previous) =
        (objects.len().div_ceil(panels), String::new(), Vec::new());
    for (index, (object, label)) in objects.iter().zip(labels).enumerate() {
        let mut values = object.clone();
        view.bits().into_iter().for_each(|bits| to_bits(object, bits, &mut values));
        let (left, top) = (gutter + (index / rows) as f64 * panel, (index % rows) as f64 * CELL);
        body += &format!(
            "<text x=\"{}\" y=\"{}\" text-anchor=\"end\" fill=\"#666\">{label}</text>\n",
            left - 6.0,
            top + 15.0
        );
        for (column, &value) in values.iter().enumerate() {
            let (x, changed) = (
                left + column as f64 * cell,
                previous.get(column).is_some_and(|&old| old != value),
            );
            let depth = f64::from(value) / f64::from(largest.max(1));
            let mix = |light: f64, dark: f64| (light + depth * (dark - light)) as u8;
            let fill = format!(
                "#{:02x}{:02x}{:02x}",
                mix(238.0, 31.0),
                mix(242.0, 58.0),
                mix(247.0, 95.0)
            );
            let stroke = if changed {
                format!(" stroke=\"{ACCENT}\" stroke-width=\"2\"")
            } else {
                String::new()
            };
            let (width, height) = (cell - 3.0, CELL - 3.0);
            body += &format!(
                "<rect x=\"{x}\" y=\"{}\" width=\"{width}\" height=\"{height}\" rx=\"3\" fill=\"{fill}\"{stroke}/>\n",
                top + 1.0
            );
            // In a row of bits, only the items that are taken show their names.
            let item = if view.bits().is_none() {
                Some(value)
            } else {
                (value > 0 && !view.names.is_empty()).then_some(column as u32)
            };
            if let Some(value) = item.map(|item| svg_text(&name(view, item))) {
                let (x, y, ink) =
                    (x + width / 2.0, top + 15.0, if depth > 0.55 { "white" } else { "#111" });
                body += &format!(
                    "<text x=\"{x}\" y=\"{y}\" text-anchor=\"middle\" fill=\"{ink}\">{value}</text>\n"
                );
            }
        }
        previous = values;
    }
    Drawing {
        body,
        width: panels as f64 * panel - CELL,
        height: rows as f64 * CELL,
        key: "Outlined cells have just changed.",
    }
}

/// Each node's column and depth: leaves side by side, and a parent above the middle of its children.
fn places(tree: &OrderedTree) -> Vec<(f64, f64)> {
    let (mut places, mut leaves) = (vec![(0.0, 0.0); tree.preorder().len()], 0.0);
    for (node, &degree) in tree.preorder().iter().enumerate() {
        let depth = places[node].1;
        tree.children(node).for_each(|child| places[child].1 = depth + 1.0);
        places[node].0 = leaves;
        leaves += f64::from(degree == 0);
    }
    for node in (0..places.len()).rev() {
        if let Some(last) = tree.children(node).last() {
            places[node].0 = (places[node + 1].0 + places[last].0) / 2.0;
        }
    }
    places
}

/// A tile per tree, in rows.
fn forest(trees: &[OrderedTree], labels: &[String]) -> Drawing {
    const STEP: (f64, f64) = (16.0, 22.0);
    let layouts: Vec<_> = trees.iter().map(places).collect();
    // Wide trees need taller levels, or the edges to far children would lie on each other.
    let reach = |(tree, places): (&OrderedTree, &Vec<(f64, f64)>)| {
        let edges =
            (0..places.len()).flat_map(|node| tree.children(node).map(move |child| (node, child)));
        edges.map(|(node, child)| (places[node].0 - places[child].0).abs()).fold(0.0, f64::max)
    };
    let rise = (trees.iter().zip(&layouts).map(reach).fold(0.0, f64::max) * STEP.0 / 2.5)
        .clamp(STEP.1, 90.0)
        .round();
    let (right, deepest) =
        layouts.iter().flatten().fold((0.0, 0.0), |(a, b), &(x, y)| (x.max(a), y.max(b)));
    let (width, height) = ((right * STEP.0).max(label_width(labels)) + 36.0, deepest * rise + 50.0);
    let (across, mut body) = (columns(trees.len(), width, height), String::new());
    for (index, ((tree, places), label)) in trees.iter().zip(&layouts).zip(labels).enumerate() {
        let (middle, top) =
            (((index % across) as f64 + 0.5) * width, (index / across) as f64 * height);
        let point = |node: usize| {
            (middle + (places[node].0 - right / 2.0) * STEP.0, top + 24.0 + places[node].1 * rise)
        };
        body += &format!(
            "<text x=\"{}\" y=\"{}\" text-anchor=\"middle\" fill=\"#666\">{label}</text>\n",
            point(0).0,
            top + 12.0
        );
        for (node, &degree) in tree.preorder().iter().enumerate() {
            let (x, y) = point(node);
            for (x2, y2) in tree.children(node).map(point) {
                body += &format!(
                    "<line x1=\"{x:.1}\" y1=\"{y}\" x2=\"{x2:.1}\" y2=\"{y2}\" stroke=\"{INK}\" stroke-width=\"1.4\"/>\n"
                );
            }
            let (radius, fill) = if degree > 0 { (5, INK) } else { (3, "white") };
            body += &format!(
                "<circle cx=\"{x:.1}\" cy=\"{y}\" r=\"{radius}\" fill=\"{fill}\" stroke=\"{INK}\"/>\n"
            );
        }
    }
    Drawing {
        body,
        width: across as f64 * width,
        height: trees.len().div_ceil(across) as f64 * height,
        key: "Hollow nodes are leaves.",
    }
}
