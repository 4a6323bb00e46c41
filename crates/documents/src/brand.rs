//! The organisation as its documents show it, and its logo.

use std::io::Cursor;

use domain::operations::organisation::Organisation;
use domain::operations::palette::{Rgb, Shades};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits, RgbImage, RgbaImage};

/// In pixels. It is on every page, so it is kept small.
const LOGO_BOX: (u32, u32) = (240, 96);
/// A phone's 50 megapixels.
const MOST_DECODED_BYTES: u64 = 150 << 20;
/// Any wider, and it is too low to read in a PDF's letterhead.
const WIDEST_SHAPE: u32 = 6;
/// Of the 255 steps of a colour, what it takes to be seen against another.
const VISIBLE_DIFFERENCE: u8 = 24;
const WHITE: [u8; 3] = [255; 3];
const DARK: [u8; 3] = [0x17, 0x21, 0x2b];
const TURNING_SIDE: u32 = 1024;

pub struct Brand {
    pub(crate) name: Option<String>,
    organisation: Organisation,
    pub(crate) accent: Rgb,
    pub(crate) logo: Option<RgbImage>,
}

impl Brand {
    /// In the document's language.
    pub(crate) fn contacts(&self) -> Vec<String> {
        self.organisation.contact_lines()
    }

    /// `logo` is from [`logo_from`].
    pub fn of(organisation: &Organisation, logo: Option<&[u8]>) -> Self {
        Self {
            name: organisation.name.clone(),
            organisation: organisation.clone(),
            accent: Shades::light(organisation.accent_colour.as_deref()).accent,
            logo: logo.and_then(|png| Some(image::load_from_memory(png).ok()?.into_rgb8())),
        }
    }
}

/// Draws an uploaded picture afresh as a small PNG on a plain ground, so nothing else that the file held is kept.
pub fn logo_from(upload: &[u8]) -> Result<Vec<u8>, &'static str> {
    const UNREADABLE: &str = "The logo must be a PNG or JPEG picture of at most 50 megapixels.";
    const BLANK: &str = "Nothing can be seen in this picture. Use one with the logo in it.";
    let (mut picture, orientation) = decoded(upload).map_err(|_| UNREADABLE)?;
    // Turning copies the picture, so that waits until it is small.
    if picture.width().max(picture.height()) > TURNING_SIDE {
        picture = picture.thumbnail(TURNING_SIDE, TURNING_SIDE);
    }
    picture.apply_orientation(orientation);
    let picture = without_clear_margins(picture.into_rgba8()).ok_or(BLANK)?;
    if picture.width() > picture.height() * WIDEST_SHAPE {
        return Err(
            "The logo is more than six times as wide as it is high, so it would be too small to read. Use the emblem alone, or a version on two lines.",
        );
    }
    let mut picture = DynamicImage::from(picture);
    if picture.width() > LOGO_BOX.0 || picture.height() > LOGO_BOX.1 {
        picture = picture.thumbnail(LOGO_BOX.0, LOGO_BOX.1);
    }
    let picture = picture.into_rgba8();
    let is_clear_in_part = picture.pixels().any(|pixel| pixel[3] < u8::MAX);
    let (on_white, on_dark) = (on(WHITE, &picture), on(DARK, &picture));
    // A white logo is made for a dark ground.
    let drawn = match (seen_against(WHITE, &on_white), seen_against(DARK, &on_dark)) {
        (seen, there) if is_clear_in_part && seen * 4 < there => on_dark,
        (0, _) => return Err(BLANK),
        _ => on_white,
    };
    let mut png = Cursor::new(Vec::new());
    drawn.write_to(&mut png, ImageFormat::Png).map_err(|_| UNREADABLE)?;
    Ok(png.into_inner())
}

fn without_clear_margins(picture: RgbaImage) -> Option<RgbaImage> {
    let inked =
        picture.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0).map(|(x, y, _)| (x, y, x, y));
    let (left, top, right, bottom) =
        inked.reduce(|a, b| (a.0.min(b.0), a.1.min(b.1), a.2.max(b.2), a.3.max(b.3)))?;
    let margin = (bottom - top) / 8 + 1;
    let (left, top) = (left.saturating_sub(margin), top.saturating_sub(margin));
    Some(
        image::imageops::crop_imm(
            &picture,
            left,
            top,
            right - left + 1 + margin,
            bottom - top + 1 + margin,
        )
        .to_image(),
    )
}

fn on(ground: [u8; 3], picture: &RgbaImage) -> RgbImage {
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let pixel = picture.get_pixel(x, y).0.map(u32::from);
        image::Rgb([0, 1, 2].map(|part| {
            ((pixel[part] * pixel[3] + u32::from(ground[part]) * (255 - pixel[3])) / 255) as u8
        }))
    })
}

/// How many pixels stand out.
fn seen_against(ground: [u8; 3], picture: &RgbImage) -> usize {
    picture
        .pixels()
        .filter(|pixel| (0..3).any(|part| pixel[part].abs_diff(ground[part]) > VISIBLE_DIFFERENCE))
        .count()
}

fn decoded(upload: &[u8]) -> image::ImageResult<(DynamicImage, Orientation)> {
    let mut decoder =
        ImageReader::new(Cursor::new(upload)).with_guessed_format()?.into_decoder()?;
    let mut limits = Limits::no_limits();
    limits.max_alloc = Some(MOST_DECODED_BYTES);
    limits.reserve(decoder.total_bytes())?;
    let orientation = decoder.orientation()?;
    Ok((DynamicImage::from_decoder(decoder)?, orientation))
}
