//! The organisation as its documents show it, and its logo.

use std::io::Cursor;

use domain::operations::organisation::Organisation;
use domain::operations::palette::{Rgb, Shades};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits, RgbImage};

/// In pixels. It is on every page, so it is kept small.
const LOGO_BOX: (u32, u32) = (240, 96);
const LONGEST_SIDE: u32 = 4096;
const TURNING_SIDE: u32 = 1024;

pub struct Brand {
    pub(crate) name: Option<String>,
    pub(crate) contacts: Vec<String>,
    pub(crate) accent: Rgb,
    pub(crate) logo: Option<RgbImage>,
}

impl Brand {
    /// `logo` is from [`logo_from`].
    pub fn of(organisation: &Organisation, logo: Option<&[u8]>) -> Self {
        Self {
            name: organisation.name.clone(),
            contacts: organisation.contact_lines(),
            accent: Shades::light(organisation.accent_colour.as_deref()).accent,
            logo: logo.and_then(|png| Some(image::load_from_memory(png).ok()?.into_rgb8())),
        }
    }
}

/// Draws an uploaded picture afresh as a small PNG on white, so nothing else that the file held is kept.
pub fn logo_from(upload: &[u8]) -> Result<Vec<u8>, &'static str> {
    const UNREADABLE: &str =
        "The logo must be a PNG or JPEG picture of at most 4,096 pixels a side.";
    let (mut picture, orientation) = decoded(upload).map_err(|_| UNREADABLE)?;
    // Turning copies the picture, so that waits until it is small.
    if picture.width().max(picture.height()) > TURNING_SIDE {
        picture = picture.thumbnail(TURNING_SIDE, TURNING_SIDE);
    }
    picture.apply_orientation(orientation);
    if picture.width() > LOGO_BOX.0 || picture.height() > LOGO_BOX.1 {
        picture = picture.thumbnail(LOGO_BOX.0, LOGO_BOX.1);
    }
    let picture = picture.into_rgba8();
    let on_white = RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [red, green, blue, opacity] = picture.get_pixel(x, y).0.map(u32::from);
        image::Rgb([red, green, blue].map(|part| (255 - (255 - part) * opacity / 255) as u8))
    });
    let mut png = Cursor::new(Vec::new());
    on_white.write_to(&mut png, ImageFormat::Png).map_err(|_| UNREADABLE)?;
    Ok(png.into_inner())
}

fn decoded(upload: &[u8]) -> image::ImageResult<(DynamicImage, Orientation)> {
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(LONGEST_SIDE), Some(LONGEST_SIDE));
    let mut reader = ImageReader::new(Cursor::new(upload)).with_guessed_format()?;
    reader.limits(limits);
    let mut decoder = reader.into_decoder()?;
    let orientation = decoder.orientation()?;
    Ok((DynamicImage::from_decoder(decoder)?, orientation))
}
