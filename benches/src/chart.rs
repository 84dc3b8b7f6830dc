//! Draws a table of ratios as an SVG: a panel for encoding and one for decoding, with a group of
//! bars for each row.

use crate::{Figure, Grid};
use svg::node::element::{Line, Rectangle, Text};
use svg::{Document, Node};

const WAYS: [&str; 2] = ["encode", "decode"];
/// Okabe and Ito's colours, which most eyes can tell apart, and grey for a peer.
const COLOURS: [&str; 6] = ["#0072b2", "#56b4e9", "#d55e00", "#e69f00", "#cc79a7", "#999999"];

const ROW_NAMES: f64 = 120.0;
const BAR_NAMES: f64 = 64.0;
const PANEL: f64 = 320.0;
/// Of a panel's width, this much is for the figure after the longest bar.
const FIGURES: f64 = 50.0;
const HEADING: f64 = 60.0;
const BAR: f64 = 14.0;
const GAP: f64 = 12.0;

/// One library's ratios in a row, for each of the [`WAYS`].
struct Bars<'a> {
    name: &'a str,
    colour: &'static str,
    ratios: [f64; 2],
}

/// Draws each cell of `grid` that holds two ratios. Both panels have one scale, and a line at 1.
pub fn draw(grid: &Grid) -> String {
    let rows: Vec<(&str, Vec<Bars<'_>>)> = bars(grid);
    let all = rows.iter().flat_map(|(_, bars)| bars).flat_map(|bars| bars.ratios);
    let unit = (PANEL - FIGURES) / all.fold(1.0, f64::max);
    let left = |way: usize| ROW_NAMES + BAR_NAMES + way as f64 * PANEL;
    let bottom = rows.iter().fold(HEADING, |y, (_, bars)| y + bars.len() as f64 * BAR + GAP);

    let mut chart = Document::new()
        .set("viewBox", (0.0, 0.0, left(WAYS.len()), bottom))
        .set("width", left(WAYS.len()))
        .set("font-family", "sans-serif")
        .set("font-size", 11)
        .add(Rectangle::new().set("width", "100%").set("height", "100%").set("fill", "white"))
        .add(heading(&format!("{}. Shorter is faster.", grid.title()), 10.0, 22.0));
    for (way, name) in WAYS.into_iter().enumerate() {
        let x = (left(way) + unit).round();
        let line = Line::new().set("x1", x).set("x2", x).set("y1", HEADING - 4.0).set("y2", bottom);
        chart.append(line.set("stroke", "#bbbbbb").set("stroke-dasharray", 3));
        chart.append(heading(name, left(way), HEADING - 10.0));
    }
    let mut y = HEADING;
    for (row, bars) in rows {
        chart.append(heading(row, 10.0, y + BAR - 3.0));
        for Bars { name, colour, ratios } in bars {
            let baseline = y + BAR - 4.0;
            chart.append(text(name, left(0) - 6.0, baseline).set("text-anchor", "end"));
            for (way, ratio) in ratios.into_iter().enumerate() {
                let width = (ratio * unit).ceil();
                let bar = Rectangle::new().set("x", left(way)).set("y", y).set("fill", colour);
                chart.append(bar.set("width", width).set("height", BAR - 2.0));
                chart.append(text(&format!("{ratio:.2}"), left(way) + width + 4.0, baseline));
            }
            y += BAR;
        }
        y += GAP;
    }
    format!("{chart}\n")
}

fn bars(grid: &Grid) -> Vec<(&str, Vec<Bars<'_>>)> {
    let rows = grid.rows.iter().map(|(row, cells)| {
        let cells = cells.iter().zip(&grid.columns).zip(COLOURS.into_iter().cycle());
        let bars = cells.filter_map(|((cell, name), colour)| match cell.figures[..] {
            [Figure::Ratio(encode), Figure::Ratio(decode)] => {
                Some(Bars { name, colour, ratios: [encode, decode] })
            }
            _ => None,
        });
        (row.as_str(), bars.collect())
    });
    rows.collect()
}

fn text(content: &str, x: f64, y: f64) -> Text {
    Text::new(content).set("x", x).set("y", y)
}

fn heading(content: &str, x: f64, y: f64) -> Text {
    text(content, x, y).set("font-size", 13).set("font-weight", "bold")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Cell;

    #[test]
    fn bars_are_to_scale_and_names_stay_text() {
        let mut grid = Grid::new("Time", ["a<b", "peer"]);
        let (ours, peer) = ([0.5, 2.0].map(Figure::Ratio), [1.0, 1.0].map(Figure::Seconds));
        grid.row("row", [("a<b", Cell::both_ways(ours)), ("peer", Cell::both_ways(peer))]);
        let chart = draw(&grid);
        assert!(chart.contains(r#"width="68""#) && chart.contains(r#"width="270""#), "{chart}");
        assert!(chart.contains("a&lt;b") && !chart.contains("peer"), "{chart}");
    }
}
