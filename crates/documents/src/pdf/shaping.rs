//! Turns text into lines of positioned glyphs.

use std::ops::Range;

use rustybuzz::{Direction, UnicodeBuffer};
use unicode_bidi::{Level, ParagraphBidiInfo};
use unicode_segmentation::UnicodeSegmentation;

use super::Style;
use super::fonts::{Font, Fonts};

/// Distances are in thousandths of the font size, as PDF has them.
pub struct Glyph {
    pub id: u16,
    pub advance: f32,
    pub x_offset: f32,
    pub y_offset: f32,
    /// The part of the run's text that this glyph, with its neighbours of the same range, draws.
    pub cluster: Range<usize>,
}

/// Text in one font and one direction. Its glyphs go from left to right.
pub struct Run {
    pub font: &'static Font,
    pub text: String,
    pub is_right_to_left: bool,
    pub glyphs: Vec<Glyph>,
}

pub struct Line {
    pub runs: Vec<Run>,
    pub width: f32,
}

impl Fonts {
    /// Breaks at spaces, and inside a word only if it is wider than the line.
    pub fn wrap(self, text: &str, style: Style, width: f32) -> Vec<Line> {
        let mut lines = Vec::new();
        for paragraph in text.split('\n') {
            let mut rest = paragraph.trim();
            loop {
                let whole = self.shape(rest, style);
                let end = if whole.width <= width {
                    rest.len()
                } else {
                    self.break_point(rest, style, width)
                };
                if end == rest.len() {
                    lines.push(whole);
                    break;
                }
                lines.push(self.shape(rest[..end].trim_end(), style));
                rest = rest[end..].trim_start();
            }
        }
        lines
    }

    fn break_point(self, text: &str, style: Style, width: f32) -> usize {
        let ends: Vec<usize> =
            text.grapheme_indices(true).map(|(start, grapheme)| start + grapheme.len()).collect();
        let fitting = ends.partition_point(|end| self.shape(&text[..*end], style).width <= width);
        let end = ends.get(fitting.saturating_sub(1)).copied().unwrap_or(text.len());
        if text[end..].starts_with(' ') {
            end
        } else {
            text[..end].rfind(' ').filter(|space| *space > 0).unwrap_or(end)
        }
    }

    fn shape(self, text: &str, style: Style) -> Line {
        let mut runs = Vec::new();
        for (range, is_right_to_left) in directional_runs(text) {
            let mut pieces = self.split_by_font(&text[range], style.bold);
            if is_right_to_left {
                pieces.reverse();
            }
            runs.extend(
                pieces.into_iter().map(|(font, text)| shape_run(font, text, is_right_to_left)),
            );
        }
        let advance: f32 = runs.iter().flat_map(|run| &run.glyphs).map(|glyph| glyph.advance).sum();
        Line { runs, width: advance * style.size / 1000.0 }
    }

    fn split_by_font(self, text: &str, bold: bool) -> Vec<(&'static Font, String)> {
        let mut pieces: Vec<(&'static Font, String)> = Vec::new();
        for grapheme in text.graphemes(true) {
            let font = self.for_grapheme(grapheme, bold, pieces.last().map(|(font, _)| *font));
            match pieces.last_mut() {
                Some((last, piece)) if last.name == font.name => piece.push_str(grapheme),
                _ => pieces.push((font, grapheme.to_owned())),
            }
        }
        pieces
    }
}

/// In the order in which they appear on a left-to-right page.
fn directional_runs(text: &str) -> Vec<(Range<usize>, bool)> {
    if text.is_ascii() {
        return vec![(0..text.len(), false)];
    }
    let (levels, ranges) =
        ParagraphBidiInfo::new(text, Some(Level::ltr())).visual_runs(0..text.len());
    ranges
        .into_iter()
        .map(|range| (range.clone(), levels.get(range.start).is_some_and(Level::is_rtl)))
        .collect()
}

fn shape_run(font: &'static Font, text: String, is_right_to_left: bool) -> Run {
    let mut buffer = UnicodeBuffer::new();
    buffer.push_str(&text);
    buffer.set_script(font.script);
    buffer.set_direction(if is_right_to_left {
        Direction::RightToLeft
    } else {
        Direction::LeftToRight
    });
    let shaped = rustybuzz::shape_with_plan(&font.face, font.plan(is_right_to_left), buffer);

    let mut starts: Vec<usize> =
        shaped.glyph_infos().iter().map(|info| info.cluster as usize).collect();
    starts.sort_unstable();
    let end_of = |start: usize| {
        starts.get(starts.partition_point(|other| *other <= start)).copied().unwrap_or(text.len())
    };
    let scale = 1000.0 / font.face.units_per_em() as f32;
    let glyphs = (shaped.glyph_infos().iter().zip(shaped.glyph_positions()))
        .map(|(info, position)| Glyph {
            id: u16::try_from(info.glyph_id).unwrap_or(0),
            advance: position.x_advance as f32 * scale,
            x_offset: position.x_offset as f32 * scale,
            y_offset: position.y_offset as f32 * scale,
            cluster: info.cluster as usize..end_of(info.cluster as usize),
        })
        .collect();
    Run { font, text, is_right_to_left, glyphs }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn glyph_ids(text: &str) -> Vec<u16> {
        let line = Fonts::load().unwrap().shape(text, Style::BODY);
        line.runs.iter().flat_map(|run| &run.glyphs).map(|glyph| glyph.id).collect()
    }

    #[test]
    fn conjuncts_are_formed_and_vowel_signs_reordered() {
        assert_eq!(glyph_ids("क्ष").len(), 1);
        assert_eq!(glyph_ids("कि")[1], glyph_ids("क")[0]);
    }

    #[test]
    fn urdu_letters_join_and_run_from_the_right() {
        assert_ne!(glyph_ids("نب")[1], glyph_ids("ن")[0]);
        assert_eq!(glyph_ids("زینب").last(), glyph_ids("ز").first());
    }

    #[test]
    fn a_character_with_no_font_is_a_visible_box() {
        let line = Fonts::load().unwrap().shape("李", Style::BODY);
        let run = &line.runs[0];
        assert_eq!(run.glyphs[0].id, 0);
        assert!(run.font.face.glyph_bounding_box(rustybuzz::ttf_parser::GlyphId(0)).is_some());
    }

    #[test]
    fn wrapping_keeps_every_character_inside_the_width() {
        for text in [
            "Venkata Narasimha ".repeat(7),
            "W".repeat(80),
            "லக்ஷ்மி".repeat(25),
            "زینب قریشی ".repeat(12),
        ] {
            let lines = Fonts::load().unwrap().wrap(&text, Style::BODY, 120.0);
            assert!(lines.len() > 1 && lines.iter().all(|line| line.width <= 120.0));
            let kept: String =
                lines.iter().flat_map(|line| &line.runs).map(|run| run.text.as_str()).collect();
            assert_eq!(kept.replace(' ', ""), text.replace(' ', ""));
        }
    }
}
