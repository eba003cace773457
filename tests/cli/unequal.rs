//! Unequal bins through the command, experiments and external solvers.

use serde_json::json;

use crate::Folder;

/// `a` and `b` fill the one van, for 10 + 2 + 4·(1 − 1/2), and `c` takes a bike, for 3.
const TYPES: (&str, &str) = (
    "types.csv",
    "name,capacity,count,cost,slope,green,beta\nbike,4,,3,0,1,0\nvan,12,1,10,2,0.5,4\n",
);
const PARCELS: (&str, &str) = ("parcels.csv", "name,size\na,7\nb,5\nc,4\n");
const TERMS: &str = "--bin-types types.csv";

#[test]
fn a_plan_names_each_bins_type_and_passes_its_own_check() {
    let folder = Folder::with(&[
        TYPES,
        PARCELS,
        ("swapped.csv", "bin,name,type\n1,a,bike\n2,b,van\n3,c,van\n"),
    ]);
    let answer = folder
        .run(&format!(
            "solve parcels.csv {TERMS} --json --output plan.csv --plot plan.svg"
        ))
        .exits(0)
        .json();
    let mut types = answer["bin_types"].as_array().unwrap().clone();
    types.sort_by_key(|it| it.as_u64());
    assert_eq!(
        (&answer["status"], &answer["objective"], types),
        (&json!("optimal"), &json!(17.0), vec![json!(0), json!(1)])
    );

    folder
        .run(&format!("solve parcels.csv {TERMS} --output plan.json"))
        .exits(0)
        .prints("1 of 1");
    for plan in ["plan.csv", "plan.json"] {
        assert_eq!(
            folder
                .run(&format!("check parcels.csv {plan} {TERMS} --json"))
                .exits(0)
                .json()["objective"],
            17.0
        );
    }
    folder
        .run(&format!("check parcels.csv swapped.csv {TERMS}"))
        .exits(1)
        .says("bin 1 holds 7, above the capacity 4 by 3");
}

#[test]
fn what_cannot_be_packed_or_solved_says_why() {
    let files = [
        TYPES,
        PARCELS,
        ("heavy.csv", "name,size\na,7\nb,7\n"),
        ("huge.csv", "name,size\npiano,13\n"),
        ("plain.csv", "capacity\n12\n"),
    ];
    let folder = Folder::with(&files);
    for (arguments, exit, cause) in [
        ("solve heavy.csv --bin-types types.csv", 1, "infeasible"),
        (
            "solve heavy.csv --bin-types types.csv --algorithm ffd",
            1,
            "timeout: ffd ran out of bins",
        ),
        (
            "solve parcels.csv --bin-types types.csv --budget 3",
            1,
            "infeasible",
        ),
        (
            "solve huge.csv --bin-types types.csv",
            2,
            "line 2: item `piano`",
        ),
        (
            "solve parcels.csv --bin-types types.csv --algorithm three-halves",
            2,
            "needs equal bins",
        ),
        (
            "solve parcels.csv --bin-types types.csv --bins 2",
            2,
            "give each bin type a count",
        ),
        (
            "solve parcels.csv --bin-types types.csv --output types.csv",
            2,
            "is the input file",
        ),
        (
            "solve parcels.csv --bin-types plain.csv --green 0.5",
            2,
            "give --beta",
        ),
        (
            "frontier parcels.csv --bin-types types.csv",
            2,
            "needs equal bins",
        ),
    ] {
        folder.run(arguments).exits(exit).says(cause);
    }
}

const EXPERIMENT: &str = r#"
[problem]
bin_types = "types.csv"
[[instances]]
files = "parcels.csv"
[[algorithms]]
name = "mip-arcflow"
[[algorithms]]
name = "mine"
command = ["sh", "mine.sh"]
"#;
const MINE: &str =
    r#"grep -q '"name":"van"' && echo '{"packing": [[2], [0, 1]], "bin_types": [0, 1]}'"#;

#[test]
fn an_experiment_hands_the_types_to_every_solver_and_redoes_its_runs_when_they_change() {
    let refused = format!("{EXPERIMENT}[[algorithms]]\nname = 'aptas'\n");
    let folder = Folder::with(&[
        TYPES,
        PARCELS,
        ("e.toml", EXPERIMENT),
        ("mine.sh", MINE),
        ("refused.toml", &refused),
    ]);
    for (cost, objective) in [("10", "17.0"), ("11", "18.0")] {
        folder.write(
            "types.csv",
            &TYPES.1.replace("1,10,", &format!("1,{cost},")),
        );
        folder.run("run e.toml --out out").exits(0);
        let rows = folder.rows("out");
        let fields: Vec<_> = rows
            .iter()
            .map(|row| {
                ["objective", "ratio", "bin_types", "beta"].map(|column| row[column].as_str())
            })
            .collect();
        assert_eq!(fields, [[objective, "1.0", "types.csv", ""]; 2]);
    }
    folder
        .run(&format!(
            "repeat out {} --output again.csv",
            folder.rows("out")[1]["run"]
        ))
        .exits(0);
    assert_eq!(folder.table("again.csv")[0]["bin_type"], "bike");
    folder
        .run("run refused.toml --out other")
        .exits(2)
        .says("aptas needs equal bins");
}

#[test]
fn a_vsbpp_file_holds_its_own_types() {
    let config = "[problem]\nbeta = 0\ngreen = 1\n[[instances]]\nfiles = 'v.txt'\nformat = 'vsbpp'\n[[algorithms]]\nname = 'ffd'\n";
    let folder = Folder::with(&[
        ("v.txt", "2\n10 1 7\n6 5 5\n2\n5 3\n1 1\n"),
        ("short.txt", "2\n10 1 7\n6 5\n"),
        ("e.toml", config),
    ]);
    assert_eq!(
        folder
            .run("solve v.txt --format vsbpp --green 1 --beta 0 --json")
            .exits(0)
            .json()["objective"],
        12.0
    );
    folder
        .run("solve short.txt --format vsbpp --green 1 --beta 0")
        .exits(2)
        .says("line 3: the file ends before the cost");
    folder.run("run e.toml --out out").exits(0);
    assert_eq!(folder.rows("out")[0]["reference"], "12.0");
}
