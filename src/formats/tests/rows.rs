//! The rows that are no items, and the units that stand outside of the cells.

use greenpack_formats::{BinTable, Kilo, ReadOptions, read_bytes};

use crate::formats::{assert_reads, assert_refused, described, options, read};
use crate::number;
use crate::tables::assert_notes;

#[track_caller]
fn assert_reads_with(
    capacity: &str,
    content: &str,
    set: impl Fn(&mut ReadOptions),
    expected: &str,
) {
    let mut options = options(capacity);
    set(&mut options);
    assert_eq!(described(&read(content, &options).unwrap()), expected);
}

#[test]
fn a_row_is_a_summary_by_its_label() {
    assert_reads(
        "100",
        "a=30 b=50 c=41 / 100",
        &[
            "name,size\na,30\nb,50\nc,41\nAverage,40.33",
            "name,size\na,30\nSub-total: Hall,30\nb,50\nc,41\nSubtotal Porch,91\nMedian,41",
            "name,size\nTotal,121\na,30\nb,50\nc,41",
            "name,size\na,30\nb,50\nc,41\nMin,30\nMax,50\nMedian,41\nCount,3",
            "room,name,size\nx,a,30\nx Total,,30\ny,b,50\ny,c,41\ny Total,,91\nGrand Total,,121",
            "name,size\na,30\nb,50\n,80\nc,41\n,121",
            r#"{"a": 30, "b": 50, "c": 41, "sum": 121}"#,
        ],
    );
    assert_reads(
        "100",
        "Eva=60 Max=90 / 100",
        &["name,weight\nEva,60\nMax,90"],
    );
    assert_reads("100", "sum=6 sort=9 / 100", &["name,size\nsum,6\nsort,9"]);
    assert_reads("100", "a=5 b=5 / 100", &["name,op,size\na,sum,5\nb,sum,5"]);
    assert_reads(
        "9G",
        "a=2.1 b=2.4 Total Recall=4.6 / 9",
        &["name,size\na,2.1G\nb,2.4G\nTotal Recall,4.6G"],
    );
    assert_refused("100", "name,weight\nEva,60\nMax,", &["line 3", "missing"]);
    assert_refused(
        "100",
        "name,size\na,1\nb,2\nc,9\nmedian,5",
        &["line 5", "--all-rows"],
    );
    let stale = "name,size\na,30\nb,50\nTotal,70";
    assert_notes("100", stale, "a=30 b=50 / 100", "skipped as the total");
    assert_reads_with(
        "100",
        stale,
        |it| it.all_rows = true,
        "a=30 b=50 Total=70 / 100",
    );
    assert_refused(
        "120",
        "name,qty,total weight\na,4,100",
        &["whole row", "--count-column"],
    );
}

#[test]
fn a_row_within_another_is_not_packed_twice() {
    assert_refused(
        "100",
        "3\t./a/x\n7\t./a\n9\t.",
        &["line 2", "`./a`, `.`", "twice"],
    );
    assert_reads("100", "a=1 a/x=30 / 100", &["path,size\na,1\na/x,30"]);
    assert_notes(
        "64",
        "JobID|AllocCPUS\n7_1|40\n7_1.batch|40\n7_1.0|20\n8|24",
        "7_1=40 8=24 / 64",
        "a step of a job",
    );
    assert_refused("64", "JobName|AllocCPUS\nfit|4\nbatch|4", &["line 3", "-X"]);
}

#[test]
fn a_setting_is_no_item() {
    let cuts = "Name,Length (mm),Qty\nStock,6000,4\nKerf,3,1\nrail,2400,1";
    assert_reads("", "rail=2400 / 6000", &[cuts]);
    assert_notes("6m", cuts, "rail=2400 / 6000", "kerf 3 mm was not used");
    assert_reads(
        "100",
        "rice=9 stock=4 / 100",
        &["name,size\nrice,9\nstock,4"],
    );
    assert_refused("7000", cuts, &["line 2", "`Stock`", "--all-rows"]);
    assert_reads(
        "100",
        "60 55 45 / 100",
        &["100 3\n60\n55\n45", "100 3 2\n60 55\n45"],
    );
    assert_reads(
        "",
        "60 55 45 / 100",
        &["100\n3\n60\n55\n45", "c = 100;\n% all\nw = [60, 55,\n45];"],
    );
    assert_refused(
        "6000",
        "name,size\nrail,900\nBlade,3",
        &["line 3", "--kerf"],
    );
    assert_refused(
        "",
        "c = 9;\nsize = array1d(1..2, [7, 6]);",
        &["found no sizes"],
    );
    assert_refused("100", "100 4\n60\n55\n45", &["line 1", "--format list"]);
    assert_refused(
        "100",
        "3\n60\n55\n45",
        &["number of items", "--format list"],
    );
}

#[test]
fn a_kerf_is_added_to_every_size_and_to_the_capacity() {
    let mut options = options("2.4m");
    options.kerf = Some("2.5mm".into());
    let list = read("Length (cm)\n80\n240", &options).unwrap();
    assert_eq!(described(&list), "80.25 240.25 / 240.25");
    assert_eq!(list.kerf(), number("0.25"));

    options.kerf = None;
    options.uses_stated_kerf = true;
    let titled = "Kerf: 3 mm\nname,length (cm)\na,80";
    assert_eq!(read(titled, &options).unwrap().kerf(), number("0.3"));
    let error = read(titled.replace(" mm", ""), &options).unwrap_err();
    assert_eq!((error.line(), error.option()), (Some(1), Some("kerf")));
}

#[test]
fn an_error_or_a_lost_value_is_never_an_empty_cell() {
    for content in [
        "5\n#NUM!\n6",
        "size\n#N/A\n6",
        "size,name\n#WERT!,a\n6,b",
        "size,name\n#####,a\n6,b",
        "size\n\"\"\n6",
        "name,size\n#7,\nb,6",
        "name,size\nm,\nb,6",
        "name,size\nrail,(soon)\nb,6",
        "name,size\nrail,x\nb,6",
        "name,size\nx,\nb,6",
        "size,name\n,weight\n6,b",
    ] {
        assert_refused("10", content, &["line 2"]);
    }
    assert_refused("10", "cut,depth\n#REF!,5", &["--column"]);
    assert_refused("10", r#"[{"ids": [4, 5], "label": 1}]"#, &["--column"]);
    assert_refused("3000", "2400: 3\n900: 2", &["--column"]);
}

#[test]
fn a_count_in_brackets_is_a_count() {
    assert_reads(
        "100",
        "60 60 7 / 100",
        &["60 (2)\n7 (1)", "60 [x2]\n7", "(2) 60\n(1) 7"],
    );
    assert_reads(
        "100",
        "a=60 a=60 b=7 / 100",
        &["a 60 x2\nb 7 x1", "name;size;Anzahl\na;60;2 Stk\nb;7;1 Stk"],
    );
}

#[test]
fn a_unit_is_found_wherever_the_file_has_it() {
    assert_reads(
        "2m",
        "a=150 / 200",
        &[
            "name,length (cm.)\na,150",
            "name,length\n,cm\na,150",
            "name,cut\n-,[cm]\na,150",
            "name,cm\na,150",
            "name,length (net cm)\na,150",
            "name,length,length unit\na,150,cm",
            "All lengths in cm\nname,length\na,150",
            "name,finished (cm)\n,length\na,150",
            r#"{"unit": "cm", "items": {"a": 150}}"#,
        ],
    );
    assert_reads(
        "1h",
        "a=40 / 60",
        &[
            "task,duration_min\na,40",
            "task,job_min\na,40",
            "task,Minutes\na,40",
        ],
    );
    assert_refused("100kg", "name,weight (st)\na,9", &["`st`", "--capacity"]);
    assert_refused("6m", "name,length (x1000 mm)\na,2", &["x1000"]);
    assert_reads("80%", "60 15 / 80", &["60%\n15%", "load (%)\n60\n15"]);
    assert_refused("100%", "0.6\n0.2", &["no percentage"]);
}

#[test]
fn prefixes_keep_their_case_and_their_base() {
    assert_reads("128000", "90 70 / 128", &["90k\n70k"]);
    assert_reads("17179869184", "10 / 16", &["10Gi"]);
    assert_reads("16", "10 / 16", &["10Gi"]);
    assert_refused("1048576", "512 kB", &["1048576kB", "give it its unit"]);
    assert_reads("10MB", "8 / 80", &["8 Mb"]);
    assert_refused("2Gi", "900m\n1536Mi", &["line 1", "Kubernetes"]);
    assert_reads(
        "1G",
        "a=0.5 b=1 / 1",
        &["512M\ta\n1G\tb", "JobName|ReqMem\na|512Mn\nb|1G"],
    );
    assert_refused("1G", "512M\n1G", &["--kilo 1000", "--kilo 1024"]);
    assert_reads_with(
        "1G",
        "512M\n1G",
        |it| it.kilo = Some(Kilo::Binary),
        "0.5 1 / 1",
    );
    let column = |it: &mut ReadOptions| it.column = Some("ReqMem".into());
    assert_reads_with("16G", "JobID|AllocCPUS|ReqMem\n1|4|2Gc", column, "1=8 / 16");
    assert_reads("1h", "1=0.75 / 1", &["JOBID|TIME\n1|45:00"]);
}

#[test]
fn json_may_hold_several_instances_or_a_histogram() {
    let small = r#""capacity": 9, "items": [6, 5]"#;
    let large = r#""capacity": 20, "items": [7]"#;
    for content in [
        format!(r#"[{{"name": "a", {small}}}, {{"name": "b", {large}}}]"#),
        format!(r#"{{"a": {{{small}}}, "b": {{{large}}}}}"#),
        format!(r#"{{"instances": [{{"id": "a", {small}}}, {{"id": "b", {large}}}]}}"#),
    ] {
        let lists = read_bytes(content.as_bytes(), &options("")).unwrap();
        let found: Vec<_> = lists
            .iter()
            .map(|it| format!("{}: {}", it.name().unwrap(), described(it)))
            .collect();
        assert_eq!(found, ["a: 6 5 / 9", "b: 7 / 20"]);
    }
    assert_refused("99", r#"{"a": [6, 5], "b": [7]}"#, &["differ in length"]);
    let histogram = r#"{"5": 2, "9": 1}"#;
    assert_refused("10", histogram, &["--column key", "--column value"]);
    assert_reads_with(
        "10",
        histogram,
        |it| it.column = Some("key".into()),
        "5 5 9 / 10",
    );
    assert_reads_with(
        "10",
        histogram,
        |it| it.column = Some("value".into()),
        "5=2 9=1 / 10",
    );
}

#[test]
fn only_what_could_change_the_answer_has_a_note() {
    let cuts = "name,material,size,remark\na,oak,5,old\nb,steel,4,new";
    assert_notes("10", cuts, "a=5 b=4 / 10", "`oak` and `steel`");
    for (capacity, content, notes) in [
        ("10", cuts, 1),
        (
            "10",
            "Our plan\n\nname,size,remark,type,price,Thickness (mm)\na,5,old,x,9,18\nb,4,new,y,7,18",
            0,
        ),
        (
            "8GB",
            "JobID,memory (GB),cpus,owner\n7,5,2,eva\n8,4,4,bo",
            0,
        ),
        (
            "10",
            "Part,Cut Length,Need,Room,remark\na,5,2,7,old\nb,4,3,7,new",
            1,
        ),
    ] {
        let list = read(content, &options(capacity)).unwrap();
        assert_eq!(list.notes().len(), notes, "{:?}", list.notes());
    }
}

#[test]
fn a_total_among_other_words_is_an_item_or_a_question() {
    let cases = "name,size\nCataract,45\nHernia,75\nTotal hip,120";
    assert_refused("240", cases, &["line 4", "--all-rows"]);
    let expected = "Cataract=45 Hernia=75 Total hip=120 Knee=60 / 240";
    assert_notes(
        "240",
        &format!("{cases}\nKnee,60"),
        expected,
        "equals the total",
    );
    assert_reads(
        "240",
        "a=45 Total hip=130 / 240",
        &["name,size\na,45\nTotal hip,130"],
    );
    assert_refused(
        "240",
        "name,kind,size\nhip,partial,90\nknee,total,120",
        &["line 3", "--all-rows"],
    );
}

#[test]
fn slurm_and_kubernetes_are_read_as_they_define_their_output() {
    let cut = "JobID|JobName|Elapsed\n31415926_10|fit|02:00:00\n31415926_10+|batch|02:00:00";
    assert_reads("8h", "31415926_10=2 / 8", &[cut]);
    assert_refused(
        "8h",
        &cut.replace("batch", "python")
            .replace("fit", "fit|02:00:00\n7.0|x"),
        &["cut short", "-P"],
    );
    assert_refused(
        "8h",
        "JobID|Elapsed\n31415926_10|02:00:00\n31415926_10+|02:00:00",
        &["line 3", "-X"],
    );
    let column = |it: &mut ReadOptions| it.column = Some("Elapsed".into());
    assert_reads_with(
        "8h",
        "JobID|NNodes|Elapsed\n1|4|02:00:00",
        column,
        "1=2 / 8",
    );
    assert_refused(
        "64G",
        "JobID|NNodes|ReqMem\n1|4|64G",
        &["line 2", "4 nodes"],
    );

    assert_reads("4Gi", "1.2 0.5 / 4", &["1288490188800m\n512Mi"]);
    assert_reads("1Ki", "0.5 0.9765625 / 1", &["512\n1k"]);
    let decimal = |it: &mut ReadOptions| it.kilo = Some(Kilo::Decimal);
    assert_reads_with("1Ki", "512000m\n1Ki", decimal, "0.5 1 / 1");
    assert_reads_with("2g", "500m\n1g", decimal, "0.5 1 / 2");
}

#[test]
fn a_table_of_bins_loses_no_price_and_no_count() {
    let types = |table: &str| {
        let mut options = ReadOptions::default();
        options.bin_types = Some(BinTable::read_bytes(table.as_bytes())?);
        let list = read("1", &options)?;
        let described =
            |it: &greenpack_core::BinType| format!("{} {:?} {}", it.capacity, it.count, it.cost);
        Ok::<_, greenpack_core::Error>(list.bin_types().iter().map(described).collect::<Vec<_>>())
    };
    for table in [
        "name,capacity,price,qty\na,5,$12.50,3",
        "capacity;Preis;Anzahl\n5;12,50 €;3 Stk",
        "ID,X,COPIES,COST\n0,5,3,12.5",
        "Our boxes\ncapacity,count,cost\nkg,pcs,\n5,3,12.5",
    ] {
        assert_eq!(types(table).unwrap(), ["5 Some(3) 12.5"], "{table}");
    }
    for table in [
        "capacity,fee\n5,$12",
        "capacity,left\n5,3 boxes",
        "capacity,\n5,3",
        "capacity,cost\n5,$1\n6,2 €",
    ] {
        assert!(types(table).is_err(), "{table}");
    }
}
