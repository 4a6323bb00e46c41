//! Reads PDFs with Poppler, which shares no code with what writes them.

use std::io::Write;
use std::process::Command;

fn pdftotext(pdf: &[u8], mode: &str) -> String {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(pdf).unwrap();
    let output = Command::new("pdftotext")
        .arg(mode)
        .arg(file.path())
        .arg("-")
        .output()
        .expect("pdftotext: run scripts/setup");
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    String::from_utf8(output.stdout).unwrap()
}

/// What a reader would copy, with single spaces, and without the direction marks that Poppler adds.
pub fn text(pdf: &[u8]) -> String {
    let text = pdftotext(pdf, "-layout").replace(['\u{202A}', '\u{202B}', '\u{202C}'], "");
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// In the order in which it was drawn, so that a cell of two lines stays in one piece.
pub fn text_as_written(pdf: &[u8]) -> String {
    Vec::from_iter(pdftotext(pdf, "-raw").split_whitespace()).join(" ")
}

pub fn page_count(pdf: &[u8]) -> usize {
    pdftotext(pdf, "-layout").matches('\u{C}').count()
}

/// Each word, with its right and bottom edges in points.
pub fn words(pdf: &[u8]) -> Vec<(String, f32, f32)> {
    let between = |line: &str, start: &str, end: char| {
        line.split_once(start).unwrap().1.split(end).next().unwrap().to_owned()
    };
    (pdftotext(pdf, "-bbox").lines().filter(|line| line.contains("<word ")))
        .map(|line| {
            (
                between(line, "\">", '<'),
                between(line, "xMax=\"", '"').parse().unwrap(),
                between(line, "yMax=\"", '"').parse().unwrap(),
            )
        })
        .collect()
}
