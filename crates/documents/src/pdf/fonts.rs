//! The embedded fonts, and which of them draws a character.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use rustybuzz::{Direction, Face, Script, ShapePlan, script};

use crate::Error;

const REGULAR: usize = 0;
const BOLD: usize = 1;

struct Source {
    name: &'static str,
    bytes: &'static [u8],
    script: Script,
    /// The Unicode block that this font is the first choice for.
    block: Option<RangeInclusive<char>>,
}

macro_rules! source {
    ($name:literal, $script:ident, $block:expr) => {
        Source {
            name: $name,
            bytes: include_bytes!(concat!("../../fonts/", $name, ".ttf")),
            script: script::$script,
            block: $block,
        }
    };
}

static SOURCES: [Source; 12] = [
    source!("NotoSans-Regular", LATIN, None),
    source!("NotoSans-Bold", LATIN, None),
    source!("NotoSansDevanagari-Regular", DEVANAGARI, Some('\u{900}'..='\u{97F}')),
    source!("NotoSansBengali-Regular", BENGALI, Some('\u{980}'..='\u{9FF}')),
    source!("NotoSansGurmukhi-Regular", GURMUKHI, Some('\u{A00}'..='\u{A7F}')),
    source!("NotoSansGujarati-Regular", GUJARATI, Some('\u{A80}'..='\u{AFF}')),
    source!("NotoSansOriya-Regular", ORIYA, Some('\u{B00}'..='\u{B7F}')),
    source!("NotoSansTamil-Regular", TAMIL, Some('\u{B80}'..='\u{BFF}')),
    source!("NotoSansTelugu-Regular", TELUGU, Some('\u{C00}'..='\u{C7F}')),
    source!("NotoSansKannada-Regular", KANNADA, Some('\u{C80}'..='\u{CFF}')),
    source!("NotoSansMalayalam-Regular", MALAYALAM, Some('\u{D00}'..='\u{D7F}')),
    source!("NotoNaskhArabic-Regular", ARABIC, Some('\u{600}'..='\u{6FF}')),
];

pub struct Font {
    pub name: &'static str,
    pub bytes: &'static [u8],
    pub face: Face<'static>,
    pub script: Script,
    left_to_right: ShapePlan,
    right_to_left: ShapePlan,
}

impl Font {
    fn load(source: &Source) -> Result<Self, &'static str> {
        let face = Face::from_slice(source.bytes, 0).ok_or(source.name)?;
        let plan = |direction| ShapePlan::new(&face, direction, Some(source.script), None, &[]);
        let (left_to_right, right_to_left) =
            (plan(Direction::LeftToRight), plan(Direction::RightToLeft));
        Ok(Self {
            name: source.name,
            bytes: source.bytes,
            face,
            script: source.script,
            left_to_right,
            right_to_left,
        })
    }

    pub fn plan(&self, is_right_to_left: bool) -> &ShapePlan {
        if is_right_to_left { &self.right_to_left } else { &self.left_to_right }
    }

    fn draws(&self, grapheme: &str) -> bool {
        grapheme
            .chars()
            .all(|c| matches!(c, '\u{200C}' | '\u{200D}') || self.face.glyph_index(c).is_some())
    }
}

#[derive(Clone, Copy)]
pub struct Fonts(&'static [Font]);

impl Fonts {
    pub fn load() -> Result<Self, Error> {
        static LOADED: LazyLock<Result<Vec<Font>, &str>> =
            LazyLock::new(|| SOURCES.iter().map(Font::load).collect());
        LOADED.as_deref().map(Self).map_err(|name| Error::Font(name))
    }

    /// With no font for it, the grapheme goes to one that draws a box in its place.
    pub fn for_grapheme(
        self,
        grapheme: &str,
        bold: bool,
        previous: Option<&'static Font>,
    ) -> &'static Font {
        let latin = &self.0[if bold { BOLD } else { REGULAR }];
        if let Some(previous) = previous.filter(|font| grapheme == " " && font.draws(" ")) {
            return previous;
        }
        if grapheme.is_ascii() {
            return latin;
        }
        let is_in = |block: &RangeInclusive<char>| grapheme.contains(|c| block.contains(&c));
        let of_script =
            SOURCES.iter().zip(self.0).find(|(source, _)| source.block.as_ref().is_some_and(is_in));
        match of_script {
            Some((_, font)) => font,
            None => std::iter::once(latin)
                .chain(previous)
                .chain(self.0)
                .find(|font| font.draws(grapheme))
                .unwrap_or(latin),
        }
    }
}
