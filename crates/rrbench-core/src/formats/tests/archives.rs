//! Archives and workbooks, written here.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use super::*;

const LIST: &str = "800\n810\n790\n1005\n";

fn gz(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// A sheet of notes, and one with these `rows`.
fn xlsx(rows: &str) -> Vec<u8> {
    let sheet = |rows: &str| format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
    let link = |id: &str, kind: &str, target: &str| {
        format!(
            "<Relationship Id=\"{id}\" Type=\"http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}\" Target=\"{target}\"/>"
        )
    };
    let links =
        link("a", "worksheet", "worksheets/a.xml") + &link("b", "worksheet", "worksheets/b.xml");
    zip(&[
        ("_rels/.rels", format!("<Relationships>{}</Relationships>", link("w", "officeDocument", "xl/workbook.xml")).as_bytes()),
        ("xl/workbook.xml", br#"<workbook><sheets><sheet name="notes" r:id="a"/><sheet name="rest" r:id="b"/></sheets></workbook>"#),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>").as_bytes()),
        ("xl/worksheets/a.xml", sheet(r#"<row r="1"><c r="A1" t="inlineStr"><is><t>Lying down</t></is></c></row>"#).as_bytes()),
        ("xl/worksheets/b.xml", sheet(rows).as_bytes()),
    ])
}

fn xlsx_of_list() -> Vec<u8> {
    xlsx(
        &LIST
            .lines()
            .zip(3..)
            .map(|(ms, row)| format!("<row r=\"{row}\"><c r=\"C{row}\"><v>{ms}</v></c></row>"))
            .collect::<String>(),
    )
}

fn ods(rows: &str) -> Vec<u8> {
    zip(&[
        ("mimetype", b"spreadsheet"),
        (
            "content.xml",
            format!("<a><table:table table:name=\"s\">{rows}</table:table></a>").as_bytes(),
        ),
    ])
}

fn ods_row(rows: u32, cells: u32, ms: &str) -> String {
    format!(
        "<table:table-row table:number-rows-repeated=\"{rows}\"><table:table-cell table:number-columns-repeated=\"{cells}\" \
         office:value=\"{ms}\"><text:p>x</text:p></table:table-cell><table:table-cell table:number-columns-repeated=\"16000\"/></table:table-row>"
    )
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    vec![
        gz(LIST.as_bytes()),
        zip(&[("a", LIST.as_bytes())]),
        xlsx_of_list(),
        ods(&ods_row(2, 1, "800")),
    ]
}

#[test]
fn what_is_packed_reads_as_it_does_unpacked() {
    let list = LIST.as_bytes();
    for bytes in [
        gz(list),
        zip(&[("__MACOSX/._a", b"x"), ("a.txt.gz", &gz(list))]),
        xlsx_of_list(),
        zip(&[("b.xlsx", &xlsx_of_list())]),
    ] {
        assert_eq!(shown(bytes), FOUR);
    }
    assert_eq!(
        shown(ods(
            &[ods_row(2, 1, "800"), ods_row(1, 1, "790"), ods_row(1_000_000, 1, "")].concat()
        )),
        "800 800 790"
    );
    assert_eq!(
        shown(zip(&[("export.xml", APPLE.as_bytes()), ("routes/a.gpx", b"<gpx/>")])),
        shown(APPLE)
    );
}

#[test]
fn a_session_gives_its_intervals_and_passes_over_the_rest_in_one_line() {
    let session = zip(&[
        ("BVP.csv", b"1600000000.0\n64.0\n1\n2\n"),
        ("EDA.csv", b"0.8\n0.81\n"),
        ("HR.csv", b"1600000000.0\n1.0\n70\n71\n"),
        ("IBI.csv", b"1600000000.0, IBI\n1.0,0.8\n1.81,0.81\n"),
        ("tags.csv", b"1600000005.0\n"),
    ]);
    let (recording, notes) = only(session, "");
    assert!(
        recording.series.len() == 2 && notes.contains("passed over 3 with no heart beats"),
        "{notes}"
    );
}

#[test]
fn a_bad_member_is_named_and_the_others_are_still_read() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, zip(&[("a.txt", b"800\n8l0\n790\n"), ("b.txt", LIST.as_bytes())]))
        .unwrap();
    let mut labels = Vec::new();
    let result =
        crate::reading::read_each(file.path(), &options(""), &mut Vec::new(), |recording| {
            labels.extend(recording.label);
            Ok(())
        });
    assert!(result.unwrap_err().to_string().contains("#a.txt:2: `8l0`") && labels == ["b.txt"]);
}

#[test]
fn what_expands_without_bound_is_refused() {
    assert!(shown(ods(&ods_row(4_000_000_000, 1000, &"8".repeat(60)))).contains("expands"));
    assert!(shown(gz(&gz(&gz(&gz(LIST.as_bytes()))))).contains("archives within archives"));
    assert!(shown(gz(&gz(&[b'8'; 1 << 20]).repeat(100_000))).contains("expands"));
}
