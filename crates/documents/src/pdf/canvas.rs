//! Draws on pages, in points from the top left corner, and embeds only the glyphs that were drawn.

use std::collections::BTreeMap;

use printpdf::{
    Codepoint, Color, FontId, Op, PaintMode, ParsedFont, PdfDocument, PdfFont, PdfFontHandle,
    PdfPage, PdfSaveOptions, Point, Pt, Rect, Rgb, TextItem, actual_text_span,
};
use rustybuzz::ttf_parser::GlyphId;
use subsetter::GlyphRemapper;

use super::Style;
use super::fonts::Font;
use super::shaping::{Glyph, Line, Run};
use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(u8, u8, u8);

impl Colour {
    pub const INK: Self = Self(0x17, 0x21, 0x2b);
    pub const MUTED: Self = Self(0x52, 0x5f, 0x6b);
    pub const ACCENT: Self = Self(0x0b, 0x63, 0x5c);
    pub const RULE: Self = Self(0xd5, 0xdb, 0xe0);
    pub const SHADE: Self = Self(0xee, 0xf4, 0xf3);
    pub const WARNING: Self = Self(0x7a, 0x45, 0x00);
    pub const WARNING_SHADE: Self = Self(0xff, 0xf1, 0xcc);

    fn fill(self) -> Op {
        let part = |value: u8| f32::from(value) / 255.0;
        Op::SetFillColor {
            col: Color::Rgb(Rgb::new(part(self.0), part(self.1), part(self.2), None)),
        }
    }
}

pub struct Canvas {
    width: f32,
    height: f32,
    pages: Vec<Vec<Op>>,
    current: usize,
    subsets: BTreeMap<&'static str, (&'static Font, Subset)>,
    /// Each with its page, counted from 1.
    bookmarks: Vec<(String, usize)>,
}

struct Subset {
    glyphs: GlyphRemapper,
    /// The glyphs whose meaning has been given.
    explained: std::collections::BTreeSet<u16>,
}

impl Canvas {
    pub fn new(width: f32, height: f32) -> Self {
        Self {
            width,
            height,
            pages: vec![Vec::new()],
            current: 0,
            subsets: BTreeMap::new(),
            bookmarks: Vec::new(),
        }
    }

    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    pub fn add_page(&mut self) {
        self.current = self.pages.len();
        self.pages.push(Vec::new());
    }

    pub fn bookmark(&mut self, name: &str) {
        self.bookmarks.push((name.to_owned(), self.current + 1));
    }

    pub fn turn_to(&mut self, page: usize) {
        self.current = page;
    }

    fn push(&mut self, ops: impl IntoIterator<Item = Op>) {
        if let Some(page) = self.pages.get_mut(self.current) {
            page.extend(ops);
        }
    }

    pub fn fill(&mut self, x: f32, y: f32, width: f32, height: f32, colour: Colour) {
        let rectangle = Rect {
            x: Pt(x),
            y: Pt(self.height - y - height),
            width: Pt(width),
            height: Pt(height),
            mode: Some(PaintMode::Fill),
            winding_order: None,
        };
        self.push([colour.fill(), Op::DrawRectangle { rectangle }]);
    }

    pub fn text(&mut self, x: f32, baseline: f32, line: &Line, style: Style) {
        let pos = Point { x: Pt(x), y: Pt(self.height - baseline) };
        let mut ops = vec![style.colour.fill(), Op::StartTextSection, Op::SetTextCursor { pos }];
        for run in line.runs.iter().filter(|run| !run.glyphs.is_empty()) {
            let (_, subset) = self.subsets.entry(run.font.name).or_insert_with(|| {
                (run.font, Subset { glyphs: GlyphRemapper::new(), explained: Default::default() })
            });
            ops.push(Op::SetFont {
                font: PdfFontHandle::External(FontId(run.font.name.to_owned())),
                size: Pt(style.size),
            });
            RunWriter { run, subset, size: style.size, ops: &mut ops }.write();
        }
        ops.push(Op::EndTextSection);
        self.push(ops);
    }

    pub fn finish(self, title: &str) -> Result<Vec<u8>, Error> {
        let mut document = PdfDocument::new(title);
        document.metadata.info.producer = "Coverdesk".to_owned();
        for (index, (name, (font, subset))) in self.subsets.iter().enumerate() {
            let bytes =
                subsetter::subset(font.bytes, 0, &subset.glyphs).map_err(|_| Error::Font(name))?;
            let mut parsed =
                ParsedFont::from_bytes(&bytes, 0, &mut Vec::new()).ok_or(Error::Font(name))?;
            // Six capitals and a plus tell a reader that the font is a subset.
            parsed.font_name = Some(format!("CVDSK{}+{name}", char::from(b'A' + index as u8)));
            document.resources.fonts.map.insert(FontId((*name).to_owned()), PdfFont::new(parsed));
        }
        for (name, page) in self.bookmarks {
            document.bookmarks.map.insert(
                printpdf::PageAnnotId(format!("{page:08}")),
                printpdf::PageAnnotation { name, page },
            );
        }
        let (width, height) = (Pt(self.width).into(), Pt(self.height).into());
        document.pages =
            self.pages.into_iter().map(|ops| PdfPage::new(width, height, ops)).collect();
        // printpdf's optimiser would merge or drop the spans that make the text copy correctly.
        let options = PdfSaveOptions { optimize: false, ..PdfSaveOptions::default() };
        let mut file = document.to_lopdf_document(&options, &mut Vec::new());
        file.compress();
        let mut bytes = Vec::new();
        file.save_to(&mut bytes)?;
        Ok(bytes)
    }
}

/// Writes one run's glyphs together with the text that a reader copies for them.
struct RunWriter<'a> {
    run: &'a Run,
    subset: &'a mut Subset,
    size: f32,
    ops: &'a mut Vec<Op>,
}

impl RunWriter<'_> {
    fn write(&mut self) {
        let run = self.run;
        if run.is_right_to_left {
            // Readers reverse right-to-left text themselves, so it is labelled piece by piece as drawn.
            for cluster in run.glyphs.chunk_by(|left, right| left.cluster == right.cluster) {
                let text = cluster
                    .first()
                    .and_then(|glyph| run.text.get(glyph.cluster.clone()))
                    .unwrap_or_default();
                self.labelled(&text.chars().rev().collect::<String>(), cluster);
            }
        } else if run.text.is_ascii() {
            self.show(&run.glyphs);
        } else {
            self.labelled(&run.text, &run.glyphs);
        }
    }

    fn labelled(&mut self, text: &str, glyphs: &[Glyph]) {
        self.ops.push(actual_text_span(text));
        self.show(glyphs);
        self.ops.push(Op::EndMarkedContent);
    }

    fn show(&mut self, glyphs: &[Glyph]) {
        for level in glyphs.chunk_by(|left, right| left.y_offset == right.y_offset) {
            let rise = level.first().map_or(0.0, |glyph| glyph.y_offset * self.size / 1000.0);
            let mut items = Vec::new();
            for glyph in level {
                self.add(glyph, &mut items);
            }
            if rise == 0.0 {
                self.ops.push(Op::ShowText { items });
            } else {
                self.ops.extend([
                    Op::SetLineOffset { multiplier: rise },
                    Op::ShowText { items },
                    Op::SetLineOffset { multiplier: 0.0 },
                ]);
            }
        }
    }

    /// A font keeps one meaning for each glyph. Plain Latin text is copied by it, so a letter must
    /// not take on the meaning of a cluster that it is only a part of.
    fn meaning_of(&self, glyph: &Glyph) -> &str {
        let run = self.run;
        let is_shared =
            || run.glyphs.iter().filter(|other| other.cluster == glyph.cluster).count() > 1;
        match run.text.get(glyph.cluster.clone()) {
            Some(text)
                if text.is_ascii()
                    || run.font.script != rustybuzz::script::LATIN
                    || !is_shared() =>
            {
                text
            }
            _ => "",
        }
    }

    fn add(&mut self, glyph: &Glyph, items: &mut Vec<TextItem>) {
        let face = &self.run.font.face;
        let natural = f32::from(face.glyph_hor_advance(GlyphId(glyph.id)).unwrap_or(0)) * 1000.0
            / face.units_per_em() as f32;
        let gid = self.subset.glyphs.remap(glyph.id);
        // A glyph's meaning is given once: a long report would otherwise hold a string for every letter.
        let meaning = if self.subset.explained.contains(&gid) {
            String::new()
        } else {
            self.meaning_of(glyph).to_owned()
        };
        if !meaning.is_empty() {
            self.subset.explained.insert(gid);
        }
        // In a PDF a positive adjustment moves the pen to the left.
        let codepoint = Codepoint {
            gid,
            offset: natural.trunc() - glyph.advance + glyph.x_offset,
            cid: Some(meaning),
        };
        if glyph.x_offset != 0.0 {
            items.push(TextItem::Offset(-glyph.x_offset));
        }
        match items.last_mut() {
            Some(TextItem::GlyphIds(codepoints)) => codepoints.push(codepoint),
            _ => items.push(TextItem::GlyphIds(vec![codepoint])),
        }
    }
}
