//! Workbooks from other programs. `tests/workbooks/write.py` says what is in them.

use documents::activation_file::{self, ActivationFile};
use documents::table::mapping::Mapping;
use domain::policies::ImportRow;
use domain::typed_date::DateOrder;

fn read(name: &str) -> ActivationFile {
    let path = format!("{}/tests/workbooks/{name}", env!("CARGO_MANIFEST_DIR"));
    activation_file::read(&std::fs::read(path).unwrap(), DateOrder::Dmy, &Mapping::default())
        .unwrap()
}

#[test]
fn three_programs_and_three_formats_give_the_same_rows() {
    let in_words = |row: &ImportRow| {
        format!("{} {} {}", row.number().unwrap(), row.start_date.unwrap(), row.end_date.unwrap())
    };
    for name in [
        "openpyxl.xlsx",
        "openpyxl-1904.xlsx",
        "xlwt.xls",
        "libreoffice.xlsx",
        "libreoffice.xls",
        "libreoffice.ods",
    ] {
        let file = read(name);
        assert_eq!(file.errors, [], "{name}");
        assert_eq!(
            Vec::from_iter(file.rows.iter().map(in_words)),
            ["00123", "SH/27/2", "900041"].map(|number| format!("{number} 2027-04-03 2028-04-02")),
            "{name}"
        );
    }
}

#[test]
fn what_cannot_be_known_is_refused_with_its_sheet_and_row() {
    for (name, cause) in [
        ("openpyxl-formula.xlsx", "no stored value"),
        ("openpyxl-1904-day-number.xlsx", "counts from 1904"),
        ("libreoffice-hidden-row.xlsx", "is hidden"),
        ("libreoffice-hidden-row.xls", "is hidden"),
        ("libreoffice-hidden-row.ods", "is hidden"),
        ("libreoffice-struck.xlsx", "struck through"),
        ("libreoffice-struck.xls", "struck through"),
        ("libreoffice-struck.ods", "struck through"),
    ] {
        let errors = read(name).errors;
        assert!(errors.len() == 1 && errors[0].message.contains(cause), "{name}: {errors:?}");
        assert_eq!(errors[0].place.to_string(), "Row 2 of “More”", "{name}");
    }
}
