//! Small widgets that the inspector's sections share. None changes a value unless the user does.

use bevy_egui::egui::{self, Response, RichText, Ui, emath::Numeric};
use hypercubes::scene::{Point, Span};

pub(super) fn section(ui: &mut Ui, title: &str, is_open: bool, content: impl FnOnce(&mut Ui)) {
    ui.separator();
    egui::CollapsingHeader::new(RichText::new(title).strong()).default_open(is_open).show_unindented(ui, content);
}

/// A line with a button at its end that removes it. Returns whether that is clicked.
pub(super) fn row(ui: &mut Ui, removal: &str, content: impl FnOnce(&mut Ui)) -> bool {
    let line = |ui: &mut Ui| {
        let button = ui.small_button("🗙").on_hover_text(removal);
        button.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, true, removal));
        ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), content);
        button.clicked()
    };
    ui.horizontal(|ui| ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), line).inner).inner
}

/// Shows each item in a frame, and removes the one for which `show` returns true.
pub(super) fn list<T>(ui: &mut Ui, items: &mut Vec<T>, mut show: impl FnMut(&mut Ui, usize, &mut T) -> bool) {
    let mut removed = None;
    for (index, item) in items.iter_mut().enumerate() {
        let frame = egui::Frame::new().fill(ui.visuals().faint_bg_color).inner_margin(3.0).corner_radius(3.0);
        removed =
            ui.push_id(index, |ui| frame.show(ui, |ui| show(ui, index, item)).inner).inner.then_some(index).or(removed);
    }
    removed.into_iter().for_each(|index| _ = items.remove(index));
}

/// A number that is dragged at a pace that suits its size. `name` is for screen readers.
pub(super) fn drag<T: Numeric>(ui: &mut Ui, name: &str, value: &mut T) -> Response {
    let (mut copy, pace) = (*value, (value.to_f64().abs() * 0.005).max(0.005));
    let shown = |number: f64, _| format!("{}", number as f32);
    let field = ui.add(egui::DragValue::new(&mut copy).speed(pace).max_decimals(7).custom_formatter(shown));
    field.widget_info(|| egui::WidgetInfo {
        label: Some(name.to_owned()),
        ..egui::WidgetInfo::drag_value(true, copy.to_f64())
    });
    if field.changed() && (copy.to_f64() as f32).is_finite() {
        *value = copy;
    }
    field
}

pub(super) fn number<T: Numeric>(ui: &mut Ui, label: &str, value: &mut T) {
    ui.add(egui::Label::new(RichText::new(label).weak()).extend());
    drag(ui, label, value);
}

/// A number that cannot be negative.
pub(super) fn size(ui: &mut Ui, label: &str, value: &mut f32) {
    let before = *value;
    number(ui, label, value);
    if *value != before {
        *value = value.max(0.0);
    }
}

/// The third part is shown once it is in use.
pub(super) fn point(ui: &mut Ui, label: &str, Point(parts): &mut Point) {
    number(ui, label, &mut parts[0]);
    drag(ui, &format!("{label} y"), &mut parts[1]);
    if parts[2] != 0.0 {
        drag(ui, &format!("{label} z"), &mut parts[2]);
    }
}

pub(super) fn name(ui: &mut Ui, label: &str, text: &mut String) {
    let label = ui.weak(label);
    ui.add(egui::TextEdit::singleline(text).desired_width(f32::INFINITY)).labelled_by(label.id);
}

/// A text that may be left empty.
pub(super) fn optional_name(ui: &mut Ui, label: &str, value: &mut Option<String>) {
    let (label, mut text) = (ui.weak(label), value.clone().unwrap_or_default());
    if ui.add(egui::TextEdit::singleline(&mut text).desired_width(76.0)).labelled_by(label.id).changed() {
        *value = Some(text).filter(|text| !text.is_empty());
    }
}

/// One of some names, or none.
pub(super) fn choice(ui: &mut Ui, label: &str, none: &str, value: &mut Option<String>, names: &[String]) {
    let label = ui.weak(label);
    let menu = egui::ComboBox::from_id_salt(label.id).width(60.0).selected_text(value.as_deref().unwrap_or(none));
    let options = |ui: &mut Ui| {
        ui.selectable_value(value, None, none);
        names.iter().for_each(|name| _ = ui.selectable_value(value, Some(name.clone()), name));
    };
    menu.show_ui(ui, options).response.labelled_by(label.id);
}

/// What a bounce off a collider or a tile does.
pub(super) fn material(ui: &mut Ui, [restitution, friction]: [&mut f32; 2], [one_way, breaks]: [&mut bool; 2]) {
    ui.horizontal(|ui| (size(ui, "bounciness", restitution), size(ui, "friction", friction)));
    ui.horizontal(|ui| {
        ui.checkbox(one_way, "One-way").on_hover_text("It stops only bodies that come from above");
        ui.checkbox(breaks, "Breaks").on_hover_text("It is gone once a body has hit it");
    });
}

/// A list of places, which keeps at least so many.
pub(super) fn points(ui: &mut Ui, what: &str, points: &mut Vec<Point>, least: usize) {
    let count = points.len();
    list(ui, points, |ui, index, own| {
        row(ui, &format!("Remove this {what}"), |ui| point(ui, &format!("{what} {}", index + 1), own)) && count > least
    });
    if ui.button(format!("Add {what}")).clicked() {
        let [first, last] = [points.first(), points.last()].map(|point| point.copied().unwrap_or_default().0);
        points.push(Point(std::array::from_fn(|axis| first[axis].midpoint(last[axis]))));
    }
}

pub(super) fn optional<T>(ui: &mut Ui, label: &str, value: &mut Option<T>, new: impl FnOnce() -> T) -> Response {
    let mut is_there = value.is_some();
    let response = ui.checkbox(&mut is_there, label);
    if response.changed() {
        *value = is_there.then(new);
    }
    response
}

pub(super) fn span(ui: &mut Ui, span: &mut Span, may_be_endless: bool) {
    let unit = match span {
        Span::Seconds(seconds) => {
            if drag(ui, "seconds", seconds).changed() {
                *seconds = seconds.max(0.0);
            }
            "seconds"
        }
        Span::Ticks(ticks) => {
            ui.add(egui::DragValue::new(ticks));
            "ticks"
        }
        _ => "all time",
    };
    egui::ComboBox::from_id_salt(ui.next_auto_id()).width(60.0).selected_text(unit).show_ui(ui, |ui| {
        let units = [("seconds", Span::Seconds(5.0)), ("ticks", Span::Ticks(100)), ("all time", Span::Forever)];
        for (name, new) in units.into_iter().take(2 + usize::from(may_be_endless)) {
            if ui.selectable_label(name == unit, name).clicked() && name != unit {
                *span = new;
            }
        }
    });
}

/// A menu of things to add. Returns the one that is chosen.
pub(super) fn menu<T>(
    ui: &mut Ui,
    label: &str,
    choices: impl IntoIterator<Item = T>,
    title: impl Fn(&T) -> &'static str,
) -> Option<T> {
    let mut chosen = None;
    ui.menu_button(label, |ui| {
        choices
            .into_iter()
            .for_each(|choice| chosen = ui.button(title(&choice)).clicked().then_some(choice).or(chosen.take()))
    });
    chosen
}

/// `base`, with a number after it if that is taken.
pub(super) fn fresh_name<'a>(base: &str, taken: impl Iterator<Item = &'a String> + Clone) -> String {
    let mut names = std::iter::once(base.to_owned()).chain((2..).map(|number| format!("{base}{number}")));
    names.find(|name| !taken.clone().any(|known| known == name)).unwrap_or_default()
}
