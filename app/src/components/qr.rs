use leptos::prelude::*;
use qrcode::{Color, QrCode};

/// Scanners need this many blank squares around the code.
const MARGIN: usize = 4;

/// Black on white in the dark theme too, since some scanners read nothing else.
pub fn qr_code(text: &str, label: String) -> Option<AnyView> {
    let code = QrCode::new(text).ok()?;
    let (width, colours) = (code.width(), code.to_colors());
    let mut path = String::new();
    for (y, row) in colours.chunks(width).enumerate() {
        let mut x = MARGIN;
        for run in row.chunk_by(Color::eq) {
            if run.first() == Some(&Color::Dark) {
                path += &format!("M{x} {}h{length}v1h-{length}z", y + MARGIN, length = run.len());
            }
            x += run.len();
        }
    }
    let size = width + 2 * MARGIN;
    Some(
        view! {
            <svg
                role="img"
                aria-label=label
                viewBox=format!("0 0 {size} {size}")
                shape-rendering="crispEdges"
                class="size-56 shrink-0 rounded-lg border border-line"
            >
                <rect width="100%" height="100%" fill="#fff" />
                <path d=path fill="#000" />
            </svg>
        }
        .into_any(),
    )
}
