//! The XML parts of a zipped workbook, read as a stream.

use std::io::{BufRead, BufReader, Cursor};

use quick_xml::Reader;
use quick_xml::events::BytesStart;

use super::DAMAGED;

pub type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

pub fn archive(bytes: &[u8]) -> Result<Archive<'_>, &'static str> {
    Archive::new(Cursor::new(bytes)).map_err(|_| DAMAGED)
}

pub fn part(archive: &mut Archive, name: &str) -> Result<Reader<impl BufRead>, &'static str> {
    let mut xml = Reader::from_reader(BufReader::new(archive.by_name(name).map_err(|_| DAMAGED)?));
    xml.config_mut().expand_empty_elements = true;
    Ok(xml)
}

pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag.try_get_attribute(name).ok()??;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}
