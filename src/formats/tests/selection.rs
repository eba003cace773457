//! The options that say where the header is, what parts the cells, and which lines count.

use greenpack_core::Error;

use crate::formats::{described, options, read};

fn read_with(content: &str, given: &[(&str, &str)]) -> Result<String, Error> {
    let mut given = given.iter();
    let options = given.try_fold(options("10"), |options, (name, value)| {
        options.with(name, value)
    })?;
    read(content, &options).map(|list| described(&list))
}

#[test]
fn each_option_says_what_the_reader_cannot_know() {
    let woods = "name,wood,day,size\na,Oak,1.0,4\nb,ash,1,9\nc,oak,2,5\nd,elm,1,1";
    type Flags<'a> = &'a [(&'a str, &'a str)];
    let cases: [(&str, Flags, &str); 14] = [
        ("a,b~4\nc~5", &[("delimiter", "~")], "a,b=4 c=5"),
        ("name -> size\na -> 4", &[("delimiter", "->")], "a=4"),
        (
            "a:oak:4\nb:ash:5",
            &[("delimiter", ":"), ("name_column", "2")],
            "oak=4 ash=5",
        ),
        (
            "case 1:a:4\ncase b:5",
            &[("delimiter", ":")],
            "case 1:a=4 case b=5",
        ),
        ("4|5|6", &[("delimiter", "|"), ("format", "list")], "4 5 6"),
        ("a;b\t4", &[("delimiter", "tab")], "a;b=4"),
        ("! 7 sizes, of 9\n4\n  ! 8\n5", &[("comment", "!")], "4 5"),
        (
            "x,1\nsize,name\n2,3\n\njob,2024\na,4",
            &[("header", "5")],
            "a=4",
        ),
        (
            "% made today\n% job size\na 4",
            &[("header", "2"), ("comment", "%")],
            "a=4",
        ),
        ("name,2024\n,kg\na,4", &[("header", "1")], "a=4"),
        (
            "1,5\n2,4",
            &[("header", "none"), ("column", "2"), ("name_column", "none")],
            "5 4",
        ),
        (woods, &[("where", "wood=oak")], "a=4 c=5"),
        (
            woods,
            &[
                ("where", "wood=oak"),
                ("where", "wood=elm"),
                ("where", "3=1"),
            ],
            "a=4 d=1",
        ),
        (
            r#"[{"size": 4, "on": true}, {"size": 90, "on": false}]"#,
            &[("where", "on=true"), ("name_column", "none")],
            "4",
        ),
    ];
    for (content, given, expected) in cases {
        assert_eq!(
            read_with(content, given),
            Ok(format!("{expected} / 10")),
            "{content}"
        );
    }
}

#[test]
fn an_option_that_cannot_hold_is_an_error() {
    let table = "name,wood,size\n\na,oak,4";
    for (content, name, value) in [
        (table, "where", "wood=aok"),
        (table, "where", "colour=oak"),
        (table, "where", "oak"),
        (table, "header", "2"),
        (table, "header", "0"),
        (table, "delimiter", ""),
        ("[4, 5]", "header", "1"),
        ("4\n5", "where", "wood=oak"),
    ] {
        let error = read_with(content, &[(name, value)]).unwrap_err();
        assert_eq!(error.option(), Some(name), "{error}");
    }
    for content in ["name,size\na,4", "sizes\n4\n5", "Plan\n4 m\n5 m"] {
        assert_eq!(
            read_with(content, &[("header", "none")])
                .unwrap_err()
                .line(),
            Some(1)
        );
    }
}
