//! Errors and warnings as data.

use greenpack_core::{Algorithm, ErrorKind, Instance, Problem, Settings, WarningKind, solve};
use greenpack_formats::{BinTable, ReadOptions, read_bytes, read_file};

use crate::formats::{options, read, with_flags};
use crate::number;

#[test]
fn a_refused_file_gives_the_kind_the_line_and_the_option() {
    use ErrorKind::{Ambiguous, Malformed, Missing, OutOfRange, TooLarge};
    let long_number = format!("3\n4\n0.{}\n", "1".repeat(500));
    for (capacity, content, kind, line, option) in [
        ("10", "size\n3\nfour\n5\n", Malformed, 3, None),
        ("10", "size\n3\n12\n", OutOfRange, 3, Some("capacity")),
        ("", "size\n0.5\n12\n", OutOfRange, 3, Some("capacity")),
        ("", "size\n2 m\n1 m\n", Missing, 2, Some("capacity")),
        (
            "6000",
            "size\n1.500\n2.500\n",
            Ambiguous,
            3,
            Some("decimal"),
        ),
        ("64", "cpu,memory\n2,4\n8,6\n", Ambiguous, 1, Some("column")),
        ("10", &long_number, TooLarge, 3, None),
    ] {
        let error = read(content, &options(capacity)).unwrap_err();
        let found = (error.kind(), error.line(), error.option());
        assert_eq!(found, (kind, Some(line), option), "{error}");
    }
}

#[test]
fn an_error_names_its_file_also_if_that_cannot_be_read() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("items.txt");
    let error = read_file(&path, &options("10")).unwrap_err();
    assert_eq!((error.kind(), error.file()), (ErrorKind::Io, Some(&*path)));

    std::fs::write(&path, "3\n11\n4\n5\n").unwrap();
    let error = read_file(&path, &options("10")).unwrap_err();
    assert_eq!((error.file(), error.line()), (Some(&*path), Some(2)));
}

#[test]
fn a_cell_that_looks_like_an_option_stays_text() {
    let mut among_types = ReadOptions::default();
    among_types.bin_types = Some(BinTable::read_bytes(b"capacity\n10\n5\n").unwrap());
    for cell in ["--capacity", "above the capacity", "{capacity}"] {
        let content = format!("name,size\na,3\nb,{cell}\nc,4\n");
        let error = read_bytes(content.as_bytes(), &among_types).unwrap_err();
        let expected = format!("line 3: `{cell}` is not a number; correct it, or delete it");
        assert_eq!(with_flags(error.message()), expected);
        assert_eq!(error.option(), None);
    }
}

#[test]
fn an_option_is_spelled_by_whoever_shows_the_message() {
    let error = read("2\n10\n4\n5\n", &options("20")).unwrap_err();
    assert!(
        error
            .to_string()
            .ends_with("give `format = \"bpp\"` or `format = \"list\"`")
    );
    assert!(with_flags(error.message()).ends_with("give --format bpp or --format list"));
}

#[test]
fn a_warning_has_a_kind_and_a_place() {
    let list = read("name,size\na,3\nb,4\nTotal,7\n", &options("10")).unwrap();
    let [warning] = list.warnings() else {
        panic!("{:?}", list.warnings())
    };
    assert_eq!(
        (warning.kind(), warning.line()),
        (WarningKind::Skipped, Some(4))
    );
    assert_eq!(list.notes(), [warning.to_string()]);
}

#[test]
fn a_bad_term_or_setting_names_its_option() {
    let aptas = || Settings::new(Algorithm::Aptas);
    let classic = Problem::classic;
    for (error, option) in [
        (Problem::new(number("-1"), number("1")).unwrap_err(), "beta"),
        (classic().with_budget(number("-1")).unwrap_err(), "budget"),
        (aptas().with_epsilon(number("2")).unwrap_err(), "epsilon"),
        (aptas().with_gap(number("-1")).unwrap_err(), "gap"),
    ] {
        assert_eq!(
            (error.kind(), error.option()),
            (ErrorKind::OutOfRange, Some(option))
        );
    }
    let instance = Instance::new(vec![1], 2).unwrap();
    let error = solve(&instance, &classic().with_bins(1), &aptas()).unwrap_err();
    assert_eq!(
        (error.kind(), error.option()),
        (ErrorKind::Unsupported, Some("bins"))
    );
}
