//! Tells what a file is from its content, since its name is often wrong.

use std::io::Cursor;

use super::DAMAGED;
use super::limits::Allowance;

const PICTURE: &str = "This is a picture, not a table. Ask for the spreadsheet that it shows.";
const ARCHIVE: &str = "This is a compressed archive. Unpack it, and upload the file inside.";
const SIGNATURES: [(&[u8], &str); 6] = [
    (b"%PDF", "This is a PDF, not a table. Ask for the spreadsheet that it was made from."),
    (b"\x89PNG", PICTURE),
    (b"\xFF\xD8\xFF", PICTURE),
    (b"\x1F\x8B", ARCHIVE),
    (b"Rar!", ARCHIVE),
    (b"7z\xBC\xAF", ARCHIVE),
];

pub enum Format {
    Text,
    Xlsx,
    Xls,
    Ods,
}

impl Format {
    pub fn of(bytes: &[u8]) -> Result<Self, &'static str> {
        match SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
            Some((_, what)) => Err(what),
            None if bytes.starts_with(b"PK\x03\x04") => Self::of_archive(bytes),
            None if bytes.starts_with(b"\xD0\xCF\x11\xE0") => Ok(Self::Xls),
            None => Ok(Self::Text),
        }
    }

    fn of_archive(bytes: &[u8]) -> Result<Self, &'static str> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|_| DAMAGED)?;

        let mut format =
            Err("This is a zip archive, not a table. Unpack it, and upload the file inside.");
        for index in 0..archive.len() {
            let part = archive.by_index_raw(index).map_err(|_| DAMAGED)?;
            let name = part.name_raw();
            match name {
                b"xl/workbook.xml" => format = Ok(Self::Xlsx),
                b"content.xml" => format = Ok(Self::Ods),
                b"xl/workbook.bin" => {
                    format = Err("This is a binary Excel workbook (XLSB). Save it as XLSX or CSV.")
                }
                b"word/document.xml" => {
                    format = Err("This is a Word document. Copy its table into a spreadsheet.")
                }
                _ => {}
            }
        }
        let format = format?;
        let (mut sheets, mut shared_text, mut others) =
            (Allowance::SHEETS, Allowance::SHARED_TEXT, Allowance::OTHER_PARTS);
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(|_| DAMAGED)?;
            let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
            let starts = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
            match () {
                () if starts(&["xl/worksheets/", "content.xml"]) => sheets.spend_on(part)?,
                () if starts(&["xl/sharedstrings"]) => shared_text.spend_on(part)?,
                () if starts(&[
                    "xl/styles",
                    "xl/workbook",
                    "xl/theme",
                    "xl/_rels",
                    "_rels",
                    "docprops/app",
                    "docprops/core",
                ]) =>
                {
                    others.spend_on(part)?
                }
                // Pictures, charts and the like are never read.
                () => {}
            }
        }
        Ok(format)
    }
}

/// For text that is no table.
pub fn check_text(text: &str) -> Result<(), &'static str> {
    let start: String = text.trim_start().chars().take(200).collect::<String>().to_lowercase();
    let begins = |marks: &[&str]| marks.iter().any(|mark| start.starts_with(mark));
    match start.as_str() {
        "" => Err("The file is empty."),
        _ if begins(&[
            "<!doctype",
            "<html",
            "<table",
            "<meta",
            "<head",
            "<body",
            "<style",
            "<div",
            "mime-version",
        ]) =>
        {
            Err(
                "This is a web page (HTML), even if its name ends in .xls. Open it in a spreadsheet, and save it as XLSX or CSV.",
            )
        }
        _ if begins(&["<?xml"]) => Err(
            "This is an XML file, even if its name ends in .xls. Open it in a spreadsheet, and save it as XLSX or CSV.",
        ),
        _ if begins(&["{\"", "[{"]) => Err("This is JSON, not a table. Send CSV or XLSX."),
        _ => Ok(()),
    }
}
