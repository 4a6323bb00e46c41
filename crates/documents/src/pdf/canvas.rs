//! Draws on pages, in points from the top left corner, and embeds only the glyphs that were drawn.
//! Pages are kept as PDF operators in text, since printpdf's own form is too large for a long report.

use std::collections::BTreeMap;

use domain::operations::palette::Rgb;
use image::RgbImage;
use printpdf::{
    Codepoint, DictItem, ExternalStream, ExternalXObject, FontId, Op, ParsedFont, PdfDocument,
    PdfFont, PdfFontHandle, PdfPage, PdfSaveOptions, Pt, TextItem, XObject, XObjectId,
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

    /// The organisation's `accent` stands in for ours.
    fn fill(self, accent: Rgb) -> String {
        let parts = if self == Self::ACCENT { accent.0 } else { [self.0, self.1, self.2] };
        let [red, green, blue] = parts.map(|value| f32::from(value) / 255.0);
        format!("{red:.3} {green:.3} {blue:.3} rg")
    }
}

pub struct Canvas {
    width: f32,
    height: f32,
    pages: Vec<String>,
    current: usize,
    accent: Rgb,
    picture: Option<XObject>,
    subsets: BTreeMap<&'static str, (&'static Font, Subset)>,
    /// Each with its page, counted from 1.
    bookmarks: Vec<(String, usize)>,
}

struct Subset {
    glyphs: GlyphRemapper,
    /// The text that each glyph is copied as.
    meanings: BTreeMap<u16, String>,
}

impl Canvas {
    pub fn new(width: f32, height: f32, accent: Rgb) -> Self {
        Self {
            accent,
            picture: None,
            width,
            height,
            pages: vec![String::new()],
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
        self.pages.push(String::new());
    }

    pub fn bookmark(&mut self, name: &str) {
        self.bookmarks.push((name.to_owned(), self.current + 1));
    }

    pub fn turn_to(&mut self, page: usize) {
        self.current = page;
    }

    fn push(&mut self, operators: &str) {
        if let Some(page) = self.pages.get_mut(self.current) {
            page.push_str(operators);
        }
    }

    pub fn fill(&mut self, x: f32, y: f32, width: f32, height: f32, colour: Colour) {
        let bottom = self.height - y - height;
        self.push(&format!(
            "{} {x:.2} {bottom:.2} {width:.2} {height:.2} re f\n",
            colour.fill(self.accent)
        ));
    }

    /// A document has one picture, however often it is drawn. Gives its width.
    pub fn picture(&mut self, x: f32, y: f32, height: f32, picture: &RgbImage) -> f32 {
        let name = |name: &str| DictItem::Name(name.into());
        let dict = [
            ("Type", name("XObject")),
            ("Subtype", name("Image")),
            ("ColorSpace", name("DeviceRGB")),
            ("BitsPerComponent", DictItem::Int(8)),
            ("Width", DictItem::Int(picture.width().into())),
            ("Height", DictItem::Int(picture.height().into())),
        ];
        let stream = ExternalStream {
            dict: dict.map(|(key, item)| (key.to_owned(), item)).into(),
            content: picture.to_vec(),
            compress: true,
        };
        self.picture = Some(XObject::External(ExternalXObject {
            stream,
            width: None,
            height: None,
            dpi: None,
        }));
        let width = height * picture.width() as f32 / picture.height() as f32;
        self.push(&format!(
            "q {width:.2} 0 0 {height:.2} {x:.2} {:.2} cm /Picture Do Q\n",
            self.height - y - height
        ));
        width
    }

    pub fn text(&mut self, x: f32, baseline: f32, line: &Line, style: Style) {
        let mut operators = format!(
            "{} BT {x:.2} {:.2} Td ",
            style.colour.fill(self.accent),
            self.height - baseline
        );
        for run in line.runs.iter().filter(|run| !run.glyphs.is_empty()) {
            let (_, subset) = self.subsets.entry(run.font.name).or_insert_with(|| {
                (run.font, Subset { glyphs: GlyphRemapper::new(), meanings: BTreeMap::new() })
            });
            operators += &format!("/{} {} Tf ", run.font.name, style.size);
            RunWriter { run, subset, size: style.size, operators: &mut operators }.write();
        }
        self.push(&(operators + "ET\n"));
    }

    /// printpdf embeds the glyphs that it finds on a page, so it is shown each of them once.
    fn specimen(&self) -> Vec<Op> {
        let show = |(name, (_, subset)): (&&str, &(&Font, Subset))| {
            let glyph = |(gid, meaning): (&u16, &String)| Codepoint {
                gid: *gid,
                offset: 0.0,
                cid: Some(meaning.clone()),
            };
            [
                Op::SetFont {
                    font: PdfFontHandle::External(FontId((*name).to_owned())),
                    size: Pt(1.0),
                },
                Op::ShowText {
                    items: vec![TextItem::GlyphIds(subset.meanings.iter().map(glyph).collect())],
                },
            ]
        };
        self.subsets.iter().flat_map(show).collect()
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
        let mut specimen = self.specimen();
        document
            .resources
            .xobjects
            .map
            .extend(self.picture.map(|picture| (XObjectId("Picture".to_owned()), picture)));
        for (name, page) in self.bookmarks {
            document.bookmarks.map.insert(
                printpdf::PageAnnotId(format!("{page:08}")),
                printpdf::PageAnnotation { name, page },
            );
        }
        let (width, height) = (Pt(self.width).into(), Pt(self.height).into());
        document.pages = (self.pages.iter())
            .map(|_| PdfPage::new(width, height, std::mem::take(&mut specimen)))
            .collect();
        let mut file = document.to_lopdf_document(&PdfSaveOptions::default(), &mut Vec::new());
        for (id, operators) in file.get_pages().into_values().zip(self.pages) {
            file.change_page_content(id, operators.into_bytes()).map_err(std::io::Error::other)?;
        }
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
    operators: &'a mut String,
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
        self.operators.push_str("/Span <</ActualText <FEFF");
        self.operators.extend(text.encode_utf16().map(|unit| format!("{unit:04X}")));
        self.operators.push_str(">>> BDC ");
        self.show(glyphs);
        self.operators.push_str("EMC ");
    }

    fn show(&mut self, glyphs: &[Glyph]) {
        for level in glyphs.chunk_by(|left, right| left.y_offset == right.y_offset) {
            let rise = level.first().map_or(0.0, |glyph| glyph.y_offset * self.size / 1000.0);
            let placed: String = level.iter().map(|glyph| self.place(glyph)).collect();
            *self.operators += &if rise == 0.0 {
                format!("[{placed}] TJ ")
            } else {
                format!("{rise} Ts [{placed}] TJ 0 Ts ")
            };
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

    fn place(&mut self, glyph: &Glyph) -> String {
        let face = &self.run.font.face;
        let natural = f32::from(face.glyph_hor_advance(GlyphId(glyph.id)).unwrap_or(0)) * 1000.0
            / face.units_per_em() as f32;
        let gid = self.subset.glyphs.remap(glyph.id);
        if self.subset.meanings.get(&gid).is_none_or(String::is_empty) {
            let meaning = self.meaning_of(glyph).to_owned();
            self.subset.meanings.insert(gid, meaning);
        }
        // In a PDF a positive adjustment moves the pen to the left.
        let adjusted = |by: f32| if by == 0.0 { String::new() } else { format!(" {by} ") };
        let after = natural.trunc() - glyph.advance + glyph.x_offset;
        format!("{}<{gid:04X}>{}", adjusted(-glyph.x_offset), adjusted(after))
    }
}
