//! Which column is the size, which rows are items, and the formats that become tables.

use crate::formats::{assert_reads, assert_refused, described, options, read, with_flags};

#[track_caller]
pub fn assert_notes(capacity: &str, content: &str, expected: &str, words: &str) {
    let list = read(content, &options(capacity)).unwrap();
    assert_eq!(described(&list), expected);
    assert!(
        list.warnings()
            .iter()
            .any(|note| with_flags(note.message()).contains(words)),
        "{:?}",
        list.notes()
    );
}

#[test]
fn the_heading_of_a_single_column_needs_no_note() {
    for (content, capacity) in [("minutes\n50\n60", "2h"), ("tokens\n50\n60", "120")] {
        let list = read(content, &options(capacity)).unwrap();
        assert_eq!(described(&list), "50 60 / 120");
        assert!(list.warnings().is_empty(), "{:?}", list.notes());
    }
}

#[test]
fn spaces_within_headings_and_cells_do_not_shift_columns() {
    for (content, total) in [
        ("name     Length (mm)\npost 2   1098\npost 2   194", 1292),
        ("Part   Cut Length\nrail   100 1/2\npost   200 1/2", 301),
        ("Plan for March\nCut Length\tPart\n25\tpost 2", 25),
    ] {
        let list = read(content, &options("6000")).unwrap();
        let sizes = list.instance().sizes().iter().map(|&size| u128::from(size));
        assert_eq!(list.in_file_units(sizes.sum()), total.into(), "{content}");
    }
    assert_refused(
        "6000",
        "note;need;Part\n;;post\nurgent;28;rail",
        &["line 2", "missing"],
    );
}

#[test]
fn where_two_columns_could_be_the_size_it_asks() {
    for content in [
        "part,cut length,width\na,50,9",
        "part,size,length\na,12,50",
        "part,width,height\na,12,50",
        "part,cut,thickness\na,50 mm,18",
        "task,duration,priority\na,00:30:00,1",
        "4.0G\t2019\n1.5G\t2020",
        r#"{"items": [5, 3], "weights": [60, 70]}"#,
    ] {
        assert_refused("100", content, &["could each be the size", "--column"]);
    }
    assert_refused(
        "8h",
        "task,setup (h),duration\na,1,3",
        &["could each be the size"],
    );
    assert_refused("100", "JobID,Elapsed\n7,soon", &["found no sizes"]);
}

#[test]
fn a_column_that_cannot_be_the_size_is_no_rival() {
    let tables = [
        "part,size,length\na,2x4,50",
        "part,length,total length\na,50,50",
        "part,length,thickness\na,50 mm,18",
        "part,length,thickness\na,50,18 mm",
        "order,load,crew\na,50,2 people",
        "part,length,start\na,50,08:00",
        "job_id,name,memory\n77,a,50",
        "name,size,comment\na,50",
    ];
    assert_reads("100", "a=50 / 100", &tables[1..]);
    assert_eq!(
        read(tables[0], &options("100")).unwrap().instance().sizes(),
        [50]
    );
    assert_reads(
        "1h",
        "a=0.5 / 1",
        &[
            "task,duration,priority\na,00:30:00,1",
            "task,weight,duration\na,3 kg,0.5 h",
            "task,duration (h),priority\na,0.5,1",
        ],
    );
}

#[test]
fn unused_numbers_are_named() {
    assert_notes(
        "100",
        "No.,Length\n4,50\n2,9",
        "50 9 / 100",
        "`No.` were not used; each row is one item, so for counts give --count-column",
    );
    assert_notes(
        "100",
        "X,COPIES,NESTING_LENGTH\n50,2,4",
        "50 50 / 100",
        "`NESTING_LENGTH`",
    );
    assert_notes(
        "100",
        r#"{"sizes": [50], "kerf": 3, "stock": [100, 200]}"#,
        "50 / 100",
        "`stock` were not used",
    );
    assert_reads(
        "100",
        "50 50 / 100",
        &[
            "Length,Qty required\n50,2",
            "size,replicas\n50,2",
            "No. of pieces,size\n2,50",
        ],
    );
}

#[test]
fn a_total_is_skipped_or_noted() {
    let skipped = "skipped as the total";
    assert_notes(
        "100",
        "part,length\na,60\nb,70\nTotal length,130",
        "a=60 b=70 / 100",
        skipped,
    );
    assert_notes(
        "100",
        "part,length\na,60\nb,70\n,130",
        "a=60 b=70 / 100",
        skipped,
    );
    assert_notes(
        "100",
        "part,length,qty\na,60,1\nTotal,,1",
        "a=60 / 100",
        skipped,
    );
    assert_notes(
        "100",
        "part,length\na,6\nb,7\nSubtotal,13\nc,1\nTotal,14",
        "a=6 b=7 c=1 / 100",
        skipped,
    );
    assert_notes(
        "100",
        "part,length\na,6\nb,7\nc,13",
        "a=6 b=7 c=13 / 100",
        "equals the total",
    );
    assert_notes("100", "6\n7\n13", "6 7 13 / 100", "equals the total");
}

#[test]
fn a_line_that_could_be_an_item_is_no_title() {
    assert_refused("100", "rail 24\n50\n60", &["line 1", "a title or an item"]);
    assert_refused(
        "100",
        "a,5\nname,size\nb,6",
        &["line 1", "could be an item"],
    );
    assert_refused("100", "rail,2O\npost,9", &["line 1", "`2O`"]);
    assert_notes(
        "100",
        "Cut list 2026\n50\n60",
        "50 60 / 100",
        "skipped as a title",
    );
    assert_notes(
        "100",
        "Stock length:,100\nname,size\nb,6",
        "b=6 / 100",
        "skipped as a title",
    );
}

#[test]
fn tables_that_programs_print() {
    assert_reads(
        "100",
        "a b=60 c=7 / 100",
        &[
            "| name | size |\n|:--|--:|\n| a b | 60 |\n| c | 7 |\n| **Total** | **67** |",
            "name | size\n--- | ---\na b | 60\nc | 7",
            "+------+------+\n| name | size |\n+------+------+\n| a b  |   60 |\n| c    |    7 |\n+------+------+",
            " name | size\n------+------\n a b  |   60\n c    |    7\n(2 rows)",
            "  name  state   size\n------ ------ ------\n   a b            60\n     c   done      7",
            "NAME   LAST STATE   SIZE   NODES\na b                 60     1\nc      done         7      1",
        ],
    );
    assert_refused(
        "100",
        "name queue size nodes\na main 60 1\nb 7 1",
        &["line 3", "which is blank"],
    );
    assert_refused(
        "100",
        "name   size   nodes\na      60     1\nb             1",
        &["line 3", "size of `b` is missing"],
    );
}

#[test]
fn json_in_its_usual_shapes() {
    assert_reads(
        "100",
        "a=60 a=60 b=7 / 100",
        &[
            "{\"id\": \"a\", \"length\": 60, \"qty\": 2}\n{\"id\": \"b\", \"length\": 7}",
            r#"{"a": 60, "a": 60, "b": 7}"#,
            r#"{"a": {"size": 60, "count": 2}, "b": {"size": 7, "count": 1}}"#,
            r#"{"capacity": 100, "items": ["a", "b"], "weights": [60, 7], "demand": [2, 1]}"#,
            r#"{"name": {"0": "a", "1": "b"}, "size": {"0": 60, "1": 7}, "count": {"0": 2, "1": 1}}"#,
            r#"{"jobs": [{"name": "a", "needs": {"cpu": 60}, "replicas": 2}, {"name": "b", "needs": {"cpu": 7}, "replicas": 1}]}"#,
        ],
    );
    assert_reads(
        "",
        "60 70 / 100",
        &[r#"{"weights": [60, 70], "items": [0, 1], "bins": [0, 1], "bin_capacity": 100}"#],
    );
    assert_reads("100", "a=60 / 100", &[r#"{"id": "a", "length": 60}"#]);
    assert_refused(
        "100",
        r#"{"weights": [60, 70], "demand": [3]}"#,
        &["`demand`", "one count for each"],
    );
    assert_refused(
        "100",
        r#"[{"name": "a", "size": 6, "prio": 1}, {"name": "b", "prio": 1}]"#,
        &["size of `b` is missing"],
    );
    assert_refused(
        "100",
        r#"[{"mem": 6, "prio": null}, {"mem": null, "prio": 1}]"#,
        &["--column"],
    );
    assert_refused(
        "100",
        r#"[{"size": 6, "count": null}]"#,
        &["count of item 1 of 1 is missing"],
    );
}

#[test]
fn a_line_of_data_is_never_the_header() {
    let first_column = options("3000").with("column", "1").unwrap();
    for content in ["260:4,270:1", "2O,a\n15,b", "~3,a\n4,b"] {
        assert!(read(content, &first_column).is_err(), "{content}");
    }
    assert_reads(
        "30",
        "web=12 api=15 / 30",
        &["web,12 tokens\napi,15 tokens"],
    );
    assert_notes("10", "name,size\n", "/ 10", "no rows");
}

#[test]
fn names_sizes_and_remarks_as_people_leave_them() {
    assert_reads(
        "60",
        "a[1:2]=41.5 b=30 / 60",
        &["a[1:2]:41.5\nb:30", "a[1:2] = 41.5\nb = 30"],
    );
    assert_reads(
        "60",
        "a=41 b=30 / 60",
        &[
            "; Version: 2\n;\na 41\nb 30",
            "name,size\na,41,,ask about paint\n,,,and glue\nb,30",
        ],
    );
    assert_reads(
        "480",
        "101=200 102=150 / 480",
        &["CaseID,Surgeon,Duration\n101,S7,200\n102,S7,150"],
    );
    assert_notes("20", "20 9 8 7", "20 9 8 7 / 20", "equals the capacity");
    assert_refused(
        "60",
        "<?xml version=\"1.0\"?>\n<a time=\"4\"/>",
        &["is XML"],
    );
    assert_refused(
        "",
        "'A'\n1\n9\n6 2\n'B'\n1\n8\n5 1",
        &["line 5", "several instances"],
    );
    assert_refused(
        "",
        "Bin size\n100\nItems\n60, 45",
        &["line 2 may be the capacity"],
    );
}

#[test]
fn items_that_are_too_large_are_reported_together() {
    let samples = "id,length,qty\na,700,1\nb,2300,2\nc,5200,1";
    assert_refused(
        "2048",
        samples,
        &["line 3", "3 items are too large", "`5200` at line 4"],
    );
    assert_refused("4.7GB", "3100000000\n2", &["line 1", "taken to be in GB"]);
    assert_refused(
        "64",
        "pod,cpu\nweb,500m",
        &["line 2", "no unit and was taken to be in m"],
    );
}
