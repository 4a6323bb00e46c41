//! Text layout on top of printpdf, which neither shapes text nor subsets fonts.

mod canvas;
mod fonts;
mod shaping;
mod sheet;

pub use canvas::Colour;
pub use sheet::{A4, Align, Cell, Sheet};

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub size: f32,
    /// Only Latin text has a bold face.
    pub bold: bool,
    pub colour: Colour,
}

impl Style {
    pub const BODY: Self = Self { size: 9.5, bold: false, colour: Colour::INK };
    pub const TOTAL: Self = Self { size: 11.0, bold: true, ..Self::BODY };
    pub const LABEL: Self = Self { size: 8.5, bold: false, colour: Colour::MUTED };
    pub const COLUMN: Self = Self { bold: true, ..Self::LABEL };
    pub const HEADING: Self = Self { size: 10.5, bold: true, colour: Colour::ACCENT };
    pub const TITLE: Self = Self { size: 17.0, bold: true, colour: Colour::INK };

    /// Generous, because Indic vowel signs and conjuncts reach well above and below Latin letters.
    fn line_height(self) -> f32 {
        self.size * 1.5
    }
}
