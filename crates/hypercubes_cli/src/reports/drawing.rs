//! The pictures of the HTML report, as SVG.

use hypercubes::{Picture, printable};
use maud::{Markup, html};

use super::summary::{Check, Outline, Pictures, Sketch};

const SIDE: usize = Picture::SIDE;

/// The letter of each kind of pixel, and what it means.
const KINDS: [(char, &str); 6] = [
    ('y', "passes"),
    ('n', "fails"),
    ('b', "both"),
    ('m', "undecided"),
    ('p', "sampled: passed"),
    ('f', "sampled: failed"),
];

/// The width and the height of the drawing of a failure.
const SKETCH: [f64; 2] = [400.0, SIDE as f64];

/// The name and the two ends of what goes across, and of what goes up.
type Labels = [Option<(String, [String; 2])>; 2];

/// A drawing that is `width` wide, with labelled edges.
fn framed(width: f64, [across, up]: Labels, title: &str, drawing: Markup) -> Markup {
    html! {
        svg role="img" aria-label=(title) width=(width + 70.0) viewBox={ "-62 -8 " (width + 70.0) " " (SIDE + 30) } {
            svg width=(width) height=(SIDE) { (drawing) }
            rect.frame width=(width) height=(SIDE) {}
            @if let Some((name, [low, high])) = across {
                text y=(SIDE + 15) { (low) }
                text.name x=(width / 2.0) y=(SIDE + 15) text-anchor="middle" { (printable(&name)) }
                text x=(width) y=(SIDE + 15) text-anchor="end" { (high) }
            }
            @if let Some((name, [low, high])) = up {
                text x="-5" y=(SIDE) text-anchor="end" { (low) }
                text.name transform={ "translate(-9 " (SIDE / 2) ") rotate(-90)" } text-anchor="middle" { (printable(&name)) }
                text x="-5" y="9" text-anchor="end" { (high) }
            }
        }
    }
}

/// A path around the pixels of one kind.
fn area(rows: &[String], kind: char) -> String {
    let (mut path, mut top) = (String::new(), 0);
    for alike in rows.chunk_by(PartialEq::eq) {
        let mut left = 0;
        for run in alike[0].split_inclusive(|c: char| !c.is_ascii_digit()) {
            let length = run.trim_end_matches(|c: char| !c.is_ascii_digit()).parse().unwrap_or(0).min(SIDE);
            if run.ends_with(kind) {
                path += &format!("M{left} {top}h{length}v{}h-{length}z", alike.len());
            }
            left += length;
        }
        top += alike.len();
    }
    path
}

pub(super) fn regions(check: &Check, pictures: &Pictures) -> Markup {
    let label = |axis: usize| Some((check.axes.get(axis)?.clone(), check.ranges.get(axis)?.map(|end| end.to_string())));
    let labels = pictures.axes.map(|axis| axis.and_then(label));
    let areas = KINDS.map(|(kind, meaning)| (kind, meaning, area(&pictures.rows, kind)));
    let areas: Vec<_> = areas.into_iter().filter(|(.., path)| !path.is_empty()).collect();
    let hidden = check.axes.iter().enumerate().filter(|(axis, _)| !pictures.axes.contains(&Some(*axis)));
    let hidden = printable(&hidden.map(|(_, name)| name.as_str()).collect::<Vec<_>>().join(", "));
    let drawing =
        html! { @for (kind, _, path) in &areas { path class=(kind) shape-rendering="crispEdges" d=(path) {} } };
    html! {
        @if labels[0].is_some() {
            figure {
                (framed(SIDE as f64, labels, "The spawns, coloured by their verdicts", drawing))
                figcaption {
                    @for (kind, meaning, _) in &areas { span class={ "key " (kind) } {} (meaning) " " }
                    @if !hidden.is_empty() { br; "over all of " (hidden) }
                }
            }
        }
    }
}

/// A number with about three digits of a range that is this wide.
fn short(value: f64, width: f64) -> String {
    let digits = (2.0 - width.log10().floor()).clamp(0.0, 6.0) as usize;
    if value.abs() < 1e7 { format!("{value:.digits$}") } else { format!("{value:.1e}") }
}

/// The ranges that a drawing shows. A level has the same scale both ways.
fn view(sketch: &Sketch) -> [[f64; 2]; 2] {
    let is_level = sketch.axes[0] != "t";
    // A line may be endless.
    let shapes = sketch.zones.iter().chain(&sketch.colliders).filter(|shape| shape.points.len() != 2);
    let points = || {
        let corners = shapes.clone().flat_map(|shape| shape.points.iter().map(|point| (point, shape.radius)));
        sketch.path.iter().map(|point| (point, 0.0)).chain(corners)
    };
    let ranges = [0, 1].map(|axis| {
        points().fold([f64::MAX, f64::MIN], |[low, high], (point, radius)| {
            [low.min(point[axis] - radius), high.max(point[axis] + radius)]
        })
    });
    let scales = [0, 1].map(|axis| 1.12 * (ranges[axis][1] - ranges[axis][0]) / SKETCH[axis]);
    [0, 1].map(|axis| {
        let scale = if is_level { scales[0].max(scales[1]) } else { scales[axis] };
        let half = if scale > 0.0 { scale } else { 0.01 } * SKETCH[axis] / 2.0;
        [-half, half].map(|offset| ranges[axis][0].midpoint(ranges[axis][1]) + offset)
    })
}

pub(super) fn failure(sketch: &Sketch) -> Markup {
    let (Some(first), Some(last)) = (sketch.path.first(), sketch.path.last()) else { return Markup::default() };
    let view @ [[left, right], [bottom, top]] = view(sketch);
    let scale = SKETCH[0] / (right - left);
    let place = |[x, y]: &[f64; 2]| {
        [(x - left) * scale, (top - y) / (top - bottom) * SKETCH[1]].map(|part| format!("{part:.1}"))
    };
    let line = |points: &[[f64; 2]]| points.iter().map(|point| place(point).join(",")).collect::<Vec<_>>().join(" ");
    let dot = |class: &str, centre: &[f64; 2], radius: f64| html! { @let [x, y] = place(centre); circle class=(class) cx=(x) cy=(y) r=(radius) {} };
    let outline = |class: &str, shape: &Outline| match &shape.points[..] {
        [centre] => dot(class, centre, shape.radius * scale),
        points => html! { polyline class=(class) points=(line(points)) {} },
    };
    let drawing = html! {
        @for zone in &sketch.zones { (outline("zone", zone)) }
        @for collider in &sketch.colliders { (outline("collider", collider)) }
        polyline.way points=(line(&sketch.path)) {}
        (dot("start", first, 4.0))
        (dot("n", last, 4.0))
    };
    let labels = [0, 1]
        .map(|axis| Some((sketch.axes[axis].clone(), view[axis].map(|end| short(end, view[axis][1] - view[axis][0])))));
    html! {
        figure {
            (framed(SKETCH[0], labels, "The path of the counterexample", drawing))
            figcaption { "The counterexample, from the ring to the dot where it fails" }
        }
    }
}
