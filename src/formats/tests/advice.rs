//! The advice in a refusal is run, and leads to the right items.

use std::cell::RefCell;

use greenpack_formats::{ItemList, ReadOptions, account_of, read_instance};

use crate::formats::{described, options};

/// Each reading that the refusals' options lead to. One that is named with no value gets each
/// column's place.
pub fn after_advice(file: &[u8], options: &ReadOptions) -> Vec<ItemList> {
    const MOST_QUESTIONS: usize = 3;
    let mut lists = Vec::new();
    let mut open = vec![(options.clone(), 0)];
    while let Some((options, questions)) = open.pop() {
        let error = match read_instance(file, &options) {
            Ok(list) => {
                lists.push(list);
                continue;
            }
            Err(_) if questions == MOST_QUESTIONS => continue,
            Err(error) => error,
        };
        let named = RefCell::new(Vec::new());
        error.message().spelled(|keyword| {
            named.borrow_mut().push(keyword.clone());
            String::new()
        });
        let places = 1..=account_of(file, &options).columns().len();
        for keyword in named.into_inner() {
            let values = match keyword.value() {
                Some(value) => vec![value.to_owned()],
                None => places.clone().map(|place| place.to_string()).collect(),
            };
            let advised = values
                .iter()
                .flat_map(|it| options.clone().with(keyword.name(), it));
            open.extend(advised.map(|options| (options, questions + 1)));
        }
    }
    lists
}

#[test]
fn the_option_that_a_refusal_names_gives_the_right_items() {
    for (capacity, content, expected) in [
        ("16", "name,cpu,memory\na,2,8", "a=8 / 16"),
        ("16", "id,price\n1,9", "1=9 / 16"),
        ("16", "size,qty,copies\n4,1,2", "4 4 / 16"),
        ("16", "qty,total weight\n2,4", "4 / 16"),
        ("16", "name~size\na~4\nb~5", "a=4 b=5 / 16"),
        ("16", "name,size\na,4\n% b is late\nc,5", "a=4 c=5 / 16"),
        ("16", "name,size\n-- none today\nc,5", "c=5 / 16"),
        ("16", "a,5\nname,size\nb,6", "b=6 / 16"),
        (
            "16",
            "name,size\na,4\nb,5\nTotal hip,9",
            "a=4 b=5 Total hip=9 / 16",
        ),
        ("16", "name,size\na,9\nCapacity,4", "a=9 Capacity=4 / 16"),
        ("16", "3\t./a\n7\t.", "./a=3 .=7 / 16"),
        ("16", "2\n10\n4\n5", "4 5 / 16"),
        ("16", "6,5\n3,5", "6.5 3.5 / 16"),
        ("16", "6,2\n3,1", "6 6 3 / 16"),
        ("16", "5 x 2", "5 5 / 16"),
        ("16", r#"{"5": 2}"#, "5 5 / 16"),
        ("6000", "1.500\n800", "1500 800 / 6000"),
        ("6000", "1 500\n800", "1500 800 / 6000"),
        ("1G", "512M\n1G", "0.5 1 / 1"),
        ("1M", "500000\n250K", "0.5 0.25 / 1"),
        ("64G", "JobID|NNodes|ReqMem\n1|4|64G\n2|1|16G", "2=16 / 64"),
    ] {
        let options = options(capacity);
        assert!(
            read_instance(content.as_bytes(), &options).is_err(),
            "{content}"
        );
        let found = Vec::from_iter(
            after_advice(content.as_bytes(), &options)
                .iter()
                .map(described),
        );
        assert!(
            found.iter().any(|it| it == expected),
            "{content}: {found:?}"
        );
    }
}

#[test]
fn a_refused_file_has_an_account() {
    let file = b"Plan\nname,cpu,memory,qty\n# old\na,2,8,1";
    let account = account_of(file, &options("16").with("count_column", "qty").unwrap());
    let roles = Vec::from_iter(account.columns().map(|(_, role)| role));
    assert_eq!(
        roles,
        [
            "text, not used",
            "numbers, not used",
            "numbers, not used",
            "count"
        ]
    );
    let fates = Vec::from_iter(account.entries().iter().map(|it| it.items().err()));
    assert_eq!(
        fates,
        [Some("a title"), Some("the header"), Some("a comment"), None]
    );

    let late_fault = "5\n".repeat(99) + "five";
    let account = account_of(late_fault.as_bytes(), &options("16"));
    assert_eq!(account.entries().last().map(|it| it.line()), Some(100));
}
