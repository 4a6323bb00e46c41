//! The shades of an organisation's accent colour, moved as far as it takes to keep text readable.

use crate::validation::Fault;

/// WCAG asks for 4.5.
const CONTRAST: f32 = 4.8;
const WHITE: Rgb = Rgb([255, 255, 255]);
const BLACK: Rgb = Rgb([0, 0, 0]);
const DARK_SURFACE: Rgb = Rgb([0x18, 0x21, 0x2a]);
pub const USUAL_ACCENT: Rgb = Rgb([0x0b, 0x63, 0x5c]);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rgb(pub [u8; 3]);

impl Rgb {
    pub fn parse(typed: &str) -> Result<Self, Fault> {
        let digits: Option<Vec<u8>> = typed
            .trim_start_matches('#')
            .chars()
            .map(|c| c.to_digit(16).map(|digit| digit as u8))
            .collect();
        match digits.as_deref() {
            Some(&[red, green, blue]) => Ok(Self([red, green, blue].map(|digit| digit * 17))),
            Some(&[a, b, c, d, e, f]) => Ok(Self([a * 16 + b, c * 16 + d, e * 16 + f])),
            _ => Err("must be a colour like #0b635c".into()),
        }
    }

    fn toward(self, other: Self, share: f32) -> Self {
        Self(std::array::from_fn(|part| {
            (f32::from(self.0[part]) * (1.0 - share) + f32::from(other.0[part]) * share).round()
                as u8
        }))
    }

    fn luminance(self) -> f32 {
        let [red, green, blue] = self.0.map(|part| match f32::from(part) / 255.0 {
            level @ ..=0.04045 => level / 12.92,
            level => ((level + 0.055) / 1.055).powf(2.4),
        });
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }

    fn contrast_with(self, other: Self) -> f32 {
        let (one, two) = (self.luminance() + 0.05, other.luminance() + 0.05);
        one.max(two) / one.min(two)
    }
}

impl std::fmt::Display for Rgb {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [red, green, blue] = self.0;
        write!(formatter, "#{red:02x}{green:02x}{blue:02x}")
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Shades {
    pub accent: Rgb,
    pub strong: Rgb,
    /// A background.
    pub soft: Rgb,
    /// Text on the accent.
    pub on_accent: Rgb,
}

impl Shades {
    /// For paper and mail too.
    pub fn light(chosen: Option<&str>) -> Self {
        Self::on(chosen, WHITE, BLACK)
    }

    pub fn dark(chosen: Option<&str>) -> Self {
        Self::on(chosen, DARK_SURFACE, WHITE)
    }

    fn on(chosen: Option<&str>, surface: Rgb, ink: Rgb) -> Self {
        let chosen = chosen.and_then(|typed| Rgb::parse(typed).ok()).unwrap_or(USUAL_ACCENT);
        let soft = |accent: Rgb| surface.toward(accent, 0.1);
        let accent = (0..=50_u8)
            .map(|step| chosen.toward(ink, f32::from(step) / 50.0))
            .find(|accent| accent.contrast_with(soft(*accent)) >= CONTRAST)
            .unwrap_or(ink);
        Self { accent, strong: accent.toward(ink, 0.25), soft: soft(accent), on_accent: surface }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_readable_colour_is_kept_and_contrast_is_as_wcag_has_it() {
        assert_eq!(Shades::light(Some("0B635C")).accent, USUAL_ACCENT);
        assert!((Rgb::parse("#777").unwrap().contrast_with(WHITE) - 4.48).abs() < 0.01);
        assert!(["", "#12345", "red", "#12345g"].iter().all(|bad| Rgb::parse(bad).is_err()));
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn every_colour_gives_readable_shades(colour: [u8; 3]) {
            let typed = Rgb(colour).to_string();
            for (shades, page, muted) in [(Shades::light(Some(&typed)), "#f5f7f8", "#525f6b"), (Shades::dark(Some(&typed)), "#0f151b", "#a3b0bc")] {
                for ground in [shades.soft, shades.on_accent, Rgb::parse(page).unwrap()] {
                    for text in [shades.accent, shades.strong, Rgb::parse(muted).unwrap()] {
                        prop_assert!(text.contrast_with(ground) >= 4.5, "{text} on {ground}");
                    }
                }
            }
        }
    }
}
