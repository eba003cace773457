//! The picture of a packing, or of several packings of the same items.

use std::cmp::Reverse;

use greenpack_core::internal::ItemClass;
use greenpack_core::{BinType, Packing, Problem, Solution};
use greenpack_formats::ItemList;
use plotters::style::{RGBColor, WHITE};

use crate::drawing::canvas::{Align, Canvas, Frame, INK, Spot};
use crate::drawing::style::Style;
use crate::drawing::{Axis, Captions, Medium, Quantity, draw_vertical_axis, font, page};

use crate::short;

const MAX_BINS_DRAWN: usize = 120;
/// The bins of a picture take this width, unless they are very few or very many.
const USUAL_WIDTH: f64 = 620.0;
const LEAST_WIDTH: f64 = 320.0;
const BIN_HEIGHT: f64 = 210.0;
/// Packings of more bins than this stand one above the other.
const MAX_BINS_SIDE_BY_SIDE: usize = 30;
const ITEM_COLOURS: [RGBColor; 2] = [RGBColor(160, 200, 230), RGBColor(205, 226, 242)];
/// The colours of the classes of items, from the largest down. They also differ in grey.
const CLASS_COLOURS: [RGBColor; 3] = [
    RGBColor(110, 165, 215),
    RGBColor(240, 195, 100),
    RGBColor(222, 222, 222),
];
const KEY_HEIGHT: f64 = 14.0;
const ABOVE_GREEN: RGBColor = RGBColor(253, 236, 222);
const GREEN_LEVEL: Style = Style {
    colour: RGBColor(0, 130, 90),
    marker: &[],
    dash: Some((5.0, 2.5)),
    width: 1.2,
};

/// Draws the bins of a solution as SVG, with the items' names and the green level.
pub fn packing_svg(
    title: &str,
    items: &ItemList,
    problem: &Problem,
    solution: &Solution,
) -> String {
    let no_bins = &Packing::default();
    let packing = solution.packing.as_ref().unwrap_or(no_bins);
    let classes = solution.item_classes();
    let scale = Scale::new(items, problem, &[packing], USUAL_WIDTH);
    let has_head = !problem.bin_types().is_empty() || !classes.is_empty();
    let head_room = if has_head { KEY_HEIGHT } else { 5.0 };
    let notes = &scale.notes();
    let captions = &Captions { title, notes };
    page(
        scale.size(head_room),
        Medium::Screen,
        captions,
        |canvas, top| {
            let order = Vec::from_iter(0..packing.len());
            scale.draw(canvas, (0.0, top + head_room), packing, &order, classes);
        },
    )
}

/// Draws each solution under its title, on one scale and with its bins sorted by load.
pub fn packings_svg(
    solutions: &[(String, &Solution)],
    items: &ItemList,
    problem: &Problem,
) -> String {
    let no_bins = &Packing::default();
    let packings = Vec::from_iter(
        solutions
            .iter()
            .map(|(_, it)| it.packing.as_ref().unwrap_or(no_bins)),
    );
    let is_side_by_side = packings.iter().all(|it| it.len() <= MAX_BINS_SIDE_BY_SIDE);
    let across = if is_side_by_side { packings.len() } else { 1 };
    let scale = Scale::new(items, problem, &packings, USUAL_WIDTH / across as f64);
    let head_room = 2.0 * KEY_HEIGHT;
    let (width, height) = scale.size(head_room);
    let size = (
        width * across as f64,
        height * (packings.len() / across) as f64,
    );
    let notes = &format!("The bins are sorted by load. {}", scale.notes());
    page(
        size,
        Medium::Screen,
        &Captions { title: "", notes },
        |canvas, top| {
            for (place, (packing, (title, _))) in packings.iter().zip(solutions).enumerate() {
                let left = width * (place % across) as f64;
                let top = top + height * (place / across) as f64;
                let title = &font::fitted(title, width - 8.0);
                canvas.text(
                    title,
                    (left + width / 2.0, top + KEY_HEIGHT / 2.0 + 3.0),
                    Align::Center,
                );
                let loads = Vec::from_iter(packing.loads(items.instance().sizes()));
                let mut order = Vec::from_iter(0..packing.len());
                order.sort_by_key(|&bin| Reverse(loads[bin]));
                scale.draw(canvas, (left, top + head_room), packing, &order, &[]);
            }
        },
    )
}

/// The measures that the packings of one picture share.
struct Scale<'a> {
    items: &'a ItemList,
    problem: &'a Problem,
    types: Vec<BinType>,
    /// The most bins of a packing.
    bins: usize,
    /// One bin in so many is drawn.
    stride: usize,
    /// The capacity of the tallest bin, in the file's unit.
    capacity: f64,
    load: Quantity,
    bins_width: f64,
}

impl<'a> Scale<'a> {
    fn new(
        items: &'a ItemList,
        problem: &'a Problem,
        packings: &[&Packing],
        usual_width: f64,
    ) -> Self {
        // The picture has the sizes of the file, in which a kerf does not move the green level.
        let as_in_file = |bin_type: &BinType| {
            let mut drawn = bin_type.clone();
            drawn.green =
                Some(items.green_load(problem, bin_type) / items.as_in_file(bin_type.capacity));
            drawn
        };
        let types = Vec::from_iter(problem.types_of(items.instance()).iter().map(as_in_file));
        let bins = packings.iter().map(|it| it.len()).max().unwrap_or(0);
        let stride = bins.div_ceil(MAX_BINS_DRAWN).max(1);
        let drawn = bins.div_ceil(stride).max(1) as f64;
        let used = packings
            .iter()
            .flat_map(|it| (0..it.len()).map(|bin| it.type_of(bin)));
        let tallest = used
            .map(|place| types[place].capacity)
            .max()
            .filter(|_| !problem.has_power_curve());
        let title = items
            .unit()
            .map_or("load".into(), |unit| format!("load ({unit})"));
        Self {
            items,
            problem,
            bins,
            stride,
            capacity: items
                .as_in_file(tallest.unwrap_or(items.instance().capacity()))
                .to_f64(),
            types,
            load: Quantity {
                shows_origin: true,
                ..Quantity::titled(title)
            },
            bins_width: (drawn * (usual_width / drawn).clamp(5.0, 60.0)).max(LEAST_WIDTH),
        }
    }

    fn has_types(&self) -> bool {
        !self.problem.bin_types().is_empty() && !self.problem.has_power_curve()
    }

    fn bin_word(&self) -> &'static str {
        if self.problem.has_power_curve() {
            "server"
        } else {
            "bin"
        }
    }

    fn notes(&self) -> String {
        let mut notes = String::from(match self.has_types() {
            _ if self.problem.has_power_curve() => "Each server is as tall as its capacity.",
            true => {
                "Each bin is as tall as its capacity. Load above its dashed green level costs more."
            }
            false => {
                "The dashed line is the green level. Load in the shaded band above it costs energy."
            }
        });
        if self.stride > 1 {
            notes += &format!(
                " One {} in {} is drawn, of {}.",
                self.bin_word(),
                self.stride,
                self.bins
            );
        }
        notes
    }

    fn axis(&self) -> Axis<'_> {
        Axis::new(&self.load, vec![self.capacity], []).without_margins()
    }

    fn label_room(&self) -> f64 {
        font::widest(
            self.axis()
                .ticks(BIN_HEIGHT, false)
                .iter()
                .map(|tick| &tick.1),
        )
    }

    /// The size of one packing with its axes.
    fn size(&self, head_room: f64) -> Spot {
        (
            self.label_room() + 20.0 + self.bins_width + 8.0,
            BIN_HEIGHT + 27.0 + head_room,
        )
    }

    /// Draws a packing's bins in this order. `corner` is left of its axis, at the bins' top.
    fn draw(
        &self,
        canvas: &Canvas<'_>,
        corner: Spot,
        packing: &Packing,
        order: &[usize],
        classes: &[ItemClass],
    ) {
        let left = corner.0 + self.label_room() + 20.0;
        let frame = Frame::spanning(
            (left, corner.1),
            (left + self.bins_width, corner.1 + BIN_HEIGHT),
        );
        let green = frame.bottom - self.types[0].green_level().to_f64() * BIN_HEIGHT;
        let has_one_level = self.problem.bin_types().is_empty();
        if has_one_level {
            canvas.fill(
                Frame {
                    bottom: green,
                    ..frame
                },
                ABOVE_GREEN,
            );
        }
        draw_vertical_axis(canvas, frame, &self.axis(), self.label_room(), false);
        draw_key(canvas, classes, (frame.left, frame.top - KEY_HEIGHT + 5.0));
        canvas.upright_text(
            &self.load.title,
            (corner.0 + 7.0, frame.middle().1),
            Align::Center,
        );

        let pitch = self.bins_width / self.bins.div_ceil(self.stride).max(1) as f64;
        let labelled = ((font::width(&self.bins.to_string()) + 6.0) / pitch).ceil() as usize;
        let priced = ((font::width("0000 W") + 4.0) / pitch).ceil() as usize;
        let bins = Vec::from_iter(packing.bins());
        for (place, &bin) in order.iter().step_by(self.stride).enumerate() {
            let left = frame.left + pitch * (place as f64 + 0.12);
            let column = Frame {
                left,
                right: left + 0.76 * pitch,
                ..frame
            };
            let place_of_type = packing.type_of(bin);
            if self.problem.has_power_curve() {
                let has_room = place.is_multiple_of(priced);
                self.draw_server(
                    canvas,
                    column,
                    &self.problem.bin_types()[place_of_type],
                    bins[bin],
                    has_room,
                );
            } else {
                self.draw_of_type(
                    canvas,
                    column,
                    pitch,
                    &self.types[place_of_type],
                    bins[bin],
                    classes,
                );
            }
            if place.is_multiple_of(labelled) {
                let number = (place * self.stride + 1).to_string();
                canvas.text(
                    &number,
                    (column.middle().0, frame.bottom + 8.0),
                    Align::Center,
                );
            }
        }
        if has_one_level {
            canvas.curve(&[(frame.left, green), (frame.right, green)], GREEN_LEVEL);
        }
        canvas.text(
            self.bin_word(),
            (frame.middle().0, frame.bottom + 20.0),
            Align::Center,
        );
    }

    /// Draws one server on a power curve, with its watts above it if there is room.
    fn draw_server(
        &self,
        canvas: &Canvas<'_>,
        column: Frame,
        segment: &BinType,
        bin: &[u32],
        has_room: bool,
    ) {
        let instance = self.items.instance();
        draw_bin(
            canvas,
            column,
            column.top,
            self.items,
            bin,
            instance.capacity(),
            &[],
        );
        if has_room {
            let load = bin
                .iter()
                .map(|&item| instance.sizes()[item as usize])
                .sum();
            let watts = short((&segment.cost + segment.energy(load)).to_f64(), 3);
            canvas.text(
                &format!("{watts} W"),
                (column.middle().0, column.top - 6.0),
                Align::Center,
            );
        }
    }

    /// Draws one bin. Among unequal bins it has its own height, green level and name.
    fn draw_of_type(
        &self,
        canvas: &Canvas<'_>,
        column: Frame,
        pitch: f64,
        bin_type: &BinType,
        bin: &[u32],
        classes: &[ItemClass],
    ) {
        let height = BIN_HEIGHT * self.items.as_in_file(bin_type.capacity).to_f64() / self.capacity;
        let outline = Frame {
            top: column.bottom - height,
            ..column
        };
        let green = column.bottom - bin_type.green_level().to_f64() * height;
        if self.has_types() {
            canvas.fill(
                Frame {
                    bottom: green,
                    ..outline
                },
                ABOVE_GREEN,
            );
        }
        draw_bin(
            canvas,
            outline,
            green,
            self.items,
            bin,
            bin_type.capacity,
            classes,
        );
        if self.has_types() {
            let ends = [outline.left - 0.1 * pitch, outline.right + 0.1 * pitch];
            canvas.curve(&ends.map(|x| (x, green)), GREEN_LEVEL);
        }
        if self.has_types() && pitch >= 3.0 * font::SIZE {
            let name = &font::fitted(&bin_type.name, pitch);
            canvas.text(name, (outline.middle().0, outline.top - 6.0), Align::Center);
        }
    }
}

/// The colour of a class. The last class is always pale, whether there are two or three.
fn class_colour(classes: &[ItemClass], place: usize) -> RGBColor {
    CLASS_COLOURS[if place + 1 == classes.len() { 2 } else { place }]
}

fn draw_key(canvas: &Canvas<'_>, classes: &[ItemClass], (mut x, y): (f64, f64)) {
    for (place, class) in classes.iter().enumerate() {
        canvas.fill(
            Frame::spanning((x, y - 4.0), (x + 12.0, y + 4.0)),
            class_colour(classes, place),
        );
        canvas.text(class.name, (x + 15.0, y), Align::Left);
        x += 27.0 + font::width(class.name);
    }
}

fn draw_bin(
    canvas: &Canvas<'_>,
    outline: Frame,
    green: f64,
    items: &ItemList,
    bin: &[u32],
    capacity: u64,
    classes: &[ItemClass],
) {
    /// Thinner items of one class are drawn together.
    const THINNEST: f64 = 0.6;
    let size = |item: u32| items.instance().sizes()[item as usize];
    let class = |item: u32| classes.iter().position(|class| size(item) > class.above);
    let kerf = items.kerf().over(&items.in_file_units(1));
    let unit_height = outline.height() / (capacity as f64 - kerf);
    let mut top = outline.bottom;
    let mut bottom = outline.bottom;
    let mut shade = 0;
    for (place, &item) in bin.iter().enumerate() {
        top -= unit_height * (size(item) as f64 - kerf);
        if bottom - top < THINNEST
            && bin
                .get(place + 1)
                .is_some_and(|&next| class(next) == class(item))
        {
            top -= unit_height * kerf;
            continue;
        }
        let piece = Frame {
            top,
            bottom,
            ..outline
        };
        canvas.fill(
            piece,
            class(item).map_or(ITEM_COLOURS[shade % 2], |class| {
                class_colour(classes, class)
            }),
        );
        if piece.height() > 2.0 {
            canvas.outline(piece, WHITE);
        }
        if piece.height() >= font::SIZE + 1.0 && piece.width() >= 2.0 * font::SIZE {
            let name = items
                .item_name(item as usize)
                .map_or_else(|| format!("#{item}"), str::to_owned);
            canvas.text(
                &font::fitted(&name, piece.width()),
                clear_of(piece, green).middle(),
                Align::Center,
            );
        }
        top -= unit_height * kerf;
        bottom = top;
        shade += 1;
    }
    canvas.outline(outline, INK);
}

/// The taller side of a piece, if the green level would otherwise strike through its name.
fn clear_of(piece: Frame, green: f64) -> Frame {
    let side = if green - piece.top > piece.bottom - green {
        Frame {
            bottom: green,
            ..piece
        }
    } else {
        Frame {
            top: green,
            ..piece
        }
    };
    let strikes_name = (piece.middle().1 - green).abs() < 0.75 * font::SIZE;
    if strikes_name && side.height() >= font::SIZE {
        side
    } else {
        piece
    }
}
