//! One colour and one marker for each algorithm, in every plot of every experiment.

use plotters::style::RGBColor;

use crate::algorithms::Algorithm;
use crate::experiment::{Row, Solver};

/// From the palettes of Okabe and Ito and of Tol, which suit colour-blind readers.
const COLOURS: [RGBColor; 14] = [
    RGBColor(0, 0, 0),
    RGBColor(213, 94, 0),
    RGBColor(230, 159, 0),
    RGBColor(0, 114, 178),
    RGBColor(86, 180, 233),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(136, 34, 85),
    RGBColor(110, 110, 110),
    RGBColor(51, 34, 136),
    RGBColor(204, 102, 119),
    RGBColor(17, 119, 51),
    RGBColor(153, 153, 51),
    RGBColor(68, 170, 153),
];

/// The lengths of dash and gap that tell an algorithm's variants apart. The first is solid.
const DASHES: [(i32, i32); 6] = [(0, 0), (8, 3), (2, 3), (14, 4), (4, 7), (2, 9)];

/// Outlines around a point. With the colours lost in grey print, these still differ.
const MARKERS: [&[(i32, i32)]; 16] = [
    &[(0, -6), (2, -2), (6, -2), (3, 1), (4, 5), (0, 3), (-4, 5), (-3, 1), (-6, -2), (-2, -2)],
    &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
    &[(0, -5), (5, 0), (0, 5), (-5, 0)],
    &[(-2, -4), (2, -4), (4, -2), (4, 2), (2, 4), (-2, 4), (-4, 2), (-4, -2)],
    &[(0, -5), (5, 4), (-5, 4)],
    &[(0, 5), (5, -4), (-5, -4)],
    &[(-3, -5), (0, -2), (3, -5), (5, -3), (2, 0), (5, 3), (3, 5), (0, 2), (-3, 5), (-5, 3), (-2, 0), (-5, -3)],
    &[(-5, 0), (4, -5), (4, 5)],
    &[(5, 0), (-4, -5), (-4, 5)],
    &[(-4, -4), (4, -4), (-4, 4), (4, 4)],
    &[(-2, -6), (2, -6), (2, -2), (6, -2), (6, 2), (2, 2), (2, 6), (-2, 6), (-2, 2), (-6, 2), (-6, -2), (-2, -2)],
    &[(0, -5), (5, -1), (3, 4), (-3, 4), (-5, -1)],
    &[(-5, -4), (5, 4), (5, -4), (-5, 4)],
    &[(0, -6), (3, 0), (0, 6), (-3, 0)],
    &[(-6, -2), (6, -2), (6, 2), (-6, 2)],
    &[(-2, -6), (2, -6), (2, 6), (-2, 6)],
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Style {
    pub colour: RGBColor,
    pub marker: &'static [(i32, i32)],
    pub dash: (i32, i32),
}

impl Style {
    pub const GUIDE: Self = Self { colour: RGBColor(120, 120, 120), marker: &[], dash: (5, 4) };

    pub fn numbered(number: usize) -> Self {
        Self { colour: COLOURS[number % COLOURS.len()], marker: MARKERS[number % MARKERS.len()], dash: DASHES[0] }
    }

    pub fn variant(self, number: usize) -> Self {
        Self { dash: DASHES[number % DASHES.len()], ..self }
    }
}

/// The style of each solver of a plan.
pub struct Styles(Vec<Style>);

impl Styles {
    pub fn new(solvers: &[Solver]) -> Self {
        let mut names: Vec<&str> = Algorithm::ALL.iter().map(|algorithm| algorithm.name()).collect();
        let (mut styles, mut variants) = (Vec::new(), vec![0; names.len() + solvers.len()]);
        for solver in solvers {
            let number = names.iter().position(|&known| known == solver.name).unwrap_or(names.len());
            names.extend((number == names.len()).then_some(solver.name.as_str()));
            styles.push(Style::numbered(number).variant(variants[number]));
            variants[number] += 1;
        }
        Self(styles)
    }

    pub fn of(&self, row: &Row<'_>) -> Style {
        self.0[row.solver_index.unwrap_or(0)]
    }
}
