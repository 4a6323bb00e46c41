//! Lays rows of text down the page, and starts a new page when one is full.

use language::t;

use super::Style;
use super::canvas::{Canvas, Colour};
use super::fonts::Fonts;
use super::shaping::Line;
use crate::Error;
use crate::brand::Brand;

pub const A4: (f32, f32) = (595.28, 841.89);

const MARGIN: f32 = 44.0;
const FOOTER_HEIGHT: f32 = 18.0;
const LOGO_HEIGHT: f32 = 26.0;
const LOGO_WIDTH: f32 = 70.0;
const PADDING_X: f32 = 6.0;
const PADDING_Y: f32 = 2.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub text: String,
    pub style: Style,
    /// The share of the row's width.
    pub share: f32,
    pub align: Align,
}

impl Cell {
    pub fn new(text: impl Into<String>, style: Style, share: f32) -> Self {
        Self { text: text.into(), style, share, align: Align::Left }
    }

    pub fn aligned(self, align: Align) -> Self {
        Self { align, ..self }
    }
}

struct Row<'a> {
    cells: Vec<(&'a Cell, Vec<Line>)>,
    height: f32,
}

pub struct Sheet<'b> {
    brand: &'b Brand,
    fonts: Fonts,
    canvas: Canvas,
    size: (f32, f32),
    y: f32,
}

impl<'b> Sheet<'b> {
    pub fn new(size: (f32, f32), brand: &'b Brand) -> Result<Self, Error> {
        Ok(Self {
            brand,
            fonts: Fonts::load()?,
            canvas: Canvas::new(size.0, size.1, brand.accent),
            size,
            y: MARGIN,
        })
    }

    fn width(&self) -> f32 {
        self.size.0 - 2.0 * MARGIN
    }

    fn bottom(&self) -> f32 {
        self.size.1 - MARGIN - FOOTER_HEIGHT
    }

    pub fn space(&mut self, height: f32) {
        self.y += height;
    }

    pub fn new_page(&mut self) {
        self.canvas.add_page();
        self.y = MARGIN;
    }

    /// Starts a page unless `height` fits on this one, and says whether it did.
    fn make_room(&mut self, height: f32) -> bool {
        let is_full = self.y + height > self.bottom() && self.y > MARGIN;
        if is_full {
            self.new_page();
        }
        is_full
    }

    pub fn rule(&mut self, thickness: f32, colour: Colour) {
        self.canvas.fill(MARGIN, self.y, self.width(), thickness, colour);
        self.y += thickness;
    }

    pub fn row(&mut self, cells: &[Cell], shade: Option<Colour>) {
        let row = self.measure(cells);
        self.make_room(row.height);
        self.draw(&row, shade);
    }

    pub fn paragraph(&mut self, text: &str, style: Style) {
        self.row(&[Cell::new(text, style, 1.0)], None);
    }

    /// The organisation's logo and name, and how to reach it.
    fn masthead(&mut self) {
        let (Brand { name, logo, .. }, contacts) = (self.brand, self.brand.contacts());
        let (top, mut indent) = (self.y, 0.0);
        if let Some(logo) = logo {
            let height = LOGO_HEIGHT.min(LOGO_WIDTH * logo.height() as f32 / logo.width() as f32);
            indent = (self.canvas.picture(MARGIN + PADDING_X, top, height, logo) + PADDING_X)
                / self.width();
        } else if name.is_none() && contacts.is_empty() {
            return;
        }
        let cells = [
            Cell::new("", Style::BODY, indent),
            Cell::new(name.as_deref().unwrap_or_default(), Style::TOTAL, 0.45 - indent),
            Cell::new(contacts.join(", "), Style::LABEL, 0.55).aligned(Align::Right),
        ];
        self.row(&cells, None);
        self.y = self.y.max(top + LOGO_HEIGHT) + 4.0;
    }

    /// With its `captions` beside it. Scanners need a blank margin, which the page gives.
    pub fn qr_code(&mut self, code: &qrcode::QrCode, captions: &[(&str, Style)]) {
        const SIDE: f32 = 104.0;
        const GAP: f32 = 14.0;
        self.space(GAP);
        self.make_room(SIDE);
        let (top, square) = (self.y, SIDE / code.width() as f32);
        for (y, row) in code.to_colors().chunks(code.width()).enumerate() {
            let mut x = MARGIN + PADDING_X;
            for run in row.chunk_by(qrcode::Color::eq) {
                let width = run.len() as f32 * square;
                if run.first() == Some(&qrcode::Color::Dark) {
                    self.canvas.fill(x, top + y as f32 * square, width, square, Colour::INK);
                }
                x += width;
            }
        }
        let indent = (SIDE + GAP) / self.width();
        for (text, style) in captions {
            self.row(
                &[Cell::new("", *style, indent), Cell::new(*text, *style, 1.0 - indent)],
                None,
            );
        }
        self.y = self.y.max(top + SIDE);
    }

    /// Whether a paragraph fits on this page, with `more` room to spare.
    pub fn has_room_for(&self, text: &str, style: Style, more: f32) -> bool {
        self.y + self.measure(&[Cell::new(text, style, 1.0)]).height + more <= self.bottom()
    }

    pub fn letterhead(&mut self, sender: &str, kind: &str, reference: &str, date: &str) {
        self.masthead();
        self.row(
            &[
                Cell::new(sender, Style::TITLE, 0.6),
                Cell::new(kind, Style::HEADING, 0.4).aligned(Align::Right),
            ],
            None,
        );
        self.rule(2.0, Colour::ACCENT);
        self.row(
            &[
                Cell::new(reference, Style::LABEL, 0.65),
                Cell::new(date, Style::LABEL, 0.35).aligned(Align::Right),
            ],
            None,
        );
    }

    pub fn amount(&mut self, label: &str, amount: &str, style: Style, shade: Option<Colour>) {
        self.row(
            &[Cell::new(label, style, 0.6), Cell::new(amount, style, 0.4).aligned(Align::Right)],
            shade,
        );
    }

    /// A heading is never left alone at the foot of a page.
    pub fn heading(&mut self, text: &str) {
        self.space(9.0);
        self.make_room(70.0);
        self.paragraph(text, Style::HEADING);
        self.rule(0.8, Colour::ACCENT);
    }

    /// Labelled values, two to a row.
    pub fn facts(&mut self, facts: &[(&str, String)]) {
        for pair in facts.chunks(2) {
            let value_share = if pair.len() == 1 { 0.83 } else { 0.33 };
            let cells: Vec<Cell> = (pair.iter())
                .flat_map(|(label, value)| {
                    [
                        Cell::new(*label, Style::LABEL, 0.17),
                        Cell::new(value, Style::BODY, value_share),
                    ]
                })
                .collect();
            self.row(&cells, None);
            self.rule(0.4, Colour::RULE);
        }
    }

    /// The column headings are repeated on every page that the table reaches.
    pub fn table(&mut self, columns: &[Cell], rows: impl IntoIterator<Item = Vec<String>>) {
        self.row(columns, Some(Colour::SHADE));
        for texts in rows {
            let cells: Vec<Cell> = (columns.iter().zip(texts))
                .map(|(column, text)| Cell {
                    text,
                    style: Style::BODY,
                    share: column.share,
                    align: column.align,
                })
                .collect();
            let row = self.measure(&cells);
            if self.make_room(row.height) {
                self.row(columns, Some(Colour::SHADE));
            }
            self.draw(&row, None);
            self.rule(0.4, Colour::RULE);
        }
    }

    /// A table's last row. If it starts a page, the column headings come with it.
    pub fn closing_row(&mut self, columns: &[Cell], cells: &[Cell], shade: Colour) {
        if self.make_room(self.measure(cells).height) {
            self.row(columns, Some(Colour::SHADE));
        }
        self.row(cells, Some(shade));
    }

    pub fn bookmark(&mut self, name: &str) {
        self.canvas.bookmark(name);
    }

    pub fn finish(mut self, title: &str, footer: &str) -> Result<Vec<u8>, Error> {
        let pages = self.canvas.page_count();
        for page in 0..pages {
            self.canvas.turn_to(page);
            self.y = self.bottom() + 8.0;
            self.rule(0.4, Colour::RULE);
            let number = Cell::new(
                t!("page-page-of-pages", page = page + 1, pages = pages),
                Style::LABEL,
                0.2,
            )
            .aligned(Align::Right);
            let cells = [Cell::new(footer, Style::LABEL, 0.8), number];
            let row = self.measure(&cells);
            self.draw(&row, None);
        }
        self.canvas.finish(title)
    }

    fn measure<'a>(&self, cells: &'a [Cell]) -> Row<'a> {
        let wrap = |cell: &'a Cell| {
            (
                cell,
                self.fonts.wrap(
                    &cell.text,
                    cell.style,
                    cell.share * self.width() - 2.0 * PADDING_X,
                ),
            )
        };
        let cells: Vec<(&Cell, Vec<Line>)> = cells.iter().map(wrap).collect();
        let tallest = cells
            .iter()
            .map(|(cell, lines)| lines.len() as f32 * cell.style.line_height())
            .fold(0.0, f32::max);
        Row { cells, height: tallest + 2.0 * PADDING_Y }
    }

    fn draw(&mut self, row: &Row<'_>, shade: Option<Colour>) {
        if let Some(colour) = shade {
            self.canvas.fill(MARGIN, self.y, self.width(), row.height, colour);
        }
        // Cells of different sizes share the first baseline.
        let first_baseline = self.y
            + PADDING_Y
            + 1.1 * row.cells.iter().map(|(cell, _)| cell.style.size).fold(0.0, f32::max);
        let mut left = MARGIN;
        for (cell, lines) in &row.cells {
            let width = cell.share * self.width();
            for (index, line) in lines.iter().enumerate() {
                let x = match cell.align {
                    Align::Left => left + PADDING_X,
                    Align::Centre => left + (width - line.width) / 2.0,
                    Align::Right => left + width - PADDING_X - line.width,
                };
                self.canvas.text(
                    x,
                    first_baseline + index as f32 * cell.style.line_height(),
                    line,
                    cell.style,
                );
            }
            left += width;
        }
        self.y += row.height;
    }
}
