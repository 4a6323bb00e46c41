//! Which rows of an XLSX sheet are hidden. calamine does not say.

use std::collections::HashSet;

use quick_xml::events::{BytesStart, Event};

use super::DAMAGED;
use super::xml::{self, Archive, attribute};

/// As a spreadsheet numbers them.
pub fn of_sheet(bytes: &[u8], name: &str) -> Result<HashSet<u32>, &'static str> {
    let mut archive = xml::archive(bytes)?;
    let (mut id, mut target) = (None, None);
    for_each_tag(&mut archive, "xl/workbook.xml", "sheet", |tag| {
        if attribute(tag, "name").as_deref() == Some(name) {
            let mut attributes = tag.attributes().flatten();
            id = attributes
                .find(|found| found.key.local_name().as_ref() == "id")
                .map(|found| found.value.into_owned());
        }
    })?;
    for_each_tag(&mut archive, "xl/_rels/workbook.xml.rels", "Relationship", |tag| {
        if attribute(tag, "Id") == id {
            target = attribute(tag, "Target");
        }
    })?;
    let target = target.ok_or(DAMAGED)?;
    let path = format!("xl/{}", target.trim_start_matches('/').trim_start_matches("xl/"));
    let (mut number, mut hidden) = (0u32, HashSet::new());
    for_each_tag(&mut archive, &path, "row", |tag| {
        number =
            attribute(tag, "r").and_then(|r| r.parse().ok()).unwrap_or(number.saturating_add(1));
        if matches!(attribute(tag, "hidden").as_deref(), Some("1" | "true")) {
            hidden.insert(number);
        }
    })?;
    Ok(hidden)
}

fn for_each_tag(
    archive: &mut Archive,
    path: &str,
    name: &str,
    mut visit: impl FnMut(&BytesStart),
) -> Result<(), &'static str> {
    let (mut xml, mut buffer) = (xml::part(archive, path)?, Vec::new());
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).map_err(|_| DAMAGED)? {
            Event::Start(tag) if tag.local_name().as_ref() == name => visit(&tag),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}
