//! What a table may hold. A few kilobytes of a workbook can stand for gigabytes of text.

use std::io::{BufRead, BufReader, Read};

use super::{Cell, DAMAGED};

pub const MAX_COLUMNS: usize = 500;
pub const MAX_CELL_BYTES: usize = 16 << 10;
pub const MAX_ROW_BYTES: usize = 64 << 10;
pub const MAX_CELLS: usize = 4_000_000;
const MAX_TEXT_BYTES: usize = 48 << 20;
pub const MAX_REPEATS: u32 = 1000;
pub const MAX_MERGES: usize = 400_000;

const LONG_CELL: &str = "A cell can hold at most 16 KiB of text. In a CSV file, a closing quotation mark may be missing.";
pub const LONG_ROW: &str = "A row can hold at most 64 KiB of text. In a CSV file, line breaks or a closing quotation mark may be missing.";
pub const WIDE_ROW: &str = "A row can have at most 500 columns.";
const MANY_CELLS: &str = "A file can have at most 4,000,000 cells, with 48 MiB of text. Keep only the needed columns, or split it.";
pub const MANY_REPEATS: &str = "A row can be repeated at most 1,000 times in a row.";
pub const TOO_LARGE: &str = "The workbook is too large once it is unpacked. Keep only the needed columns, or save it as CSV.";

/// What has been read of one file.
#[derive(Default)]
pub struct Tally {
    cells: usize,
    text_bytes: usize,
}

impl Tally {
    pub fn add(&mut self, row: &[Cell]) -> Result<(), &'static str> {
        let lengths = row.iter().filter_map(Cell::text).map(str::len);
        let bytes: usize = lengths.clone().sum();
        let width = row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        (self.cells, self.text_bytes) = (self.cells + width, self.text_bytes + bytes);
        match lengths.max() {
            Some(longest) if longest > MAX_CELL_BYTES => Err(LONG_CELL),
            _ if bytes > MAX_ROW_BYTES => Err(LONG_ROW),
            _ if width > MAX_COLUMNS => Err(WIDE_ROW),
            _ if self.cells > MAX_CELLS || self.text_bytes > MAX_TEXT_BYTES => Err(MANY_CELLS),
            _ => Ok(()),
        }
    }
}

/// What is left for the parts of a zipped workbook that are read in one way.
pub struct Allowance {
    bytes: usize,
    tags: usize,
    rows: usize,
}

impl Allowance {
    /// These are streamed.
    pub const SHEETS: Self = Self { bytes: 256 << 20, tags: 16_000_000, rows: 500_000 };
    pub const SHARED_TEXT: Self = Self { bytes: MAX_TEXT_BYTES, tags: 4_000_000, rows: 0 };
    /// Styles and the like, where a tag becomes a large value in memory.
    pub const OTHER_PARTS: Self = Self { bytes: 16 << 20, tags: 400_000, rows: 0 };

    /// Unpacks the part without keeping it, since the size that an archive states may be untrue.
    pub fn spend_on(&mut self, part: impl Read) -> Result<(), &'static str> {
        let (mut part, mut since_tag) = (BufReader::with_capacity(64 << 10, part), 0);
        loop {
            let piece = part.fill_buf().map_err(|_| DAMAGED)?;
            if piece.is_empty() {
                return Ok(());
            }
            let spend = |left: usize, used: usize| left.checked_sub(used).ok_or(TOO_LARGE);
            self.bytes = spend(self.bytes, piece.len())?;
            self.tags = spend(self.tags, memchr::memchr_iter(b'<', piece).count())?;
            self.rows = spend(self.rows, memchr::memmem::find_iter(piece, b"</row>").count())?;
            since_tag =
                memchr::memrchr(b'<', piece).map_or(since_tag + piece.len(), |at| piece.len() - at);
            if since_tag > 16 * MAX_CELL_BYTES {
                return Err(LONG_CELL);
            }
            let length = piece.len();
            part.consume(length);
        }
    }
}
