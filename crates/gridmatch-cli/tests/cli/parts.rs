//! Files of several texts.

use crate::*;

fn genome() -> Desk {
    let desk = Desk::new();
    desk.write(
        "g.fa",
        ">near x\nGATT\nTCA\n>short\nGA\n>twice\nGATTAC\nAGATTACA\n>once\nGATTACA\n",
    );
    desk
}

fn places(desk: &Desk, options: &str) -> Vec<String> {
    let run = desk.run(&format!("find --json -e GATTACA g.fa {options}"));
    assert_eq!(run.stderr, "");
    let place = |found: &Value| format!("{}:{}", found["part"].as_str().unwrap(), found["end"][1]);
    run.json().iter().map(place).collect()
}

#[test]
fn parts_are_searched_in_the_order_of_the_file() {
    let desk = genome();
    assert_eq!(places(&desk, "-k 1"), ["near:7", "twice:7", "twice:14", "once:7"]);
    let first = desk.run("find -e GATTACA g.fa").stdout;
    assert!(first.starts_with("g.fa[twice]:1:1: errors=0"), "{first}");
}

#[test]
fn best_count_and_max_count_go_by_file() {
    let desk = genome();
    assert_eq!(places(&desk, "--best 4"), ["twice:7", "twice:14", "once:7", "near:7"]);
    assert_eq!(places(&desk, "--best 1"), ["twice:7"]);
    assert_eq!(places(&desk, "--best 4 --max-count 2"), ["twice:7", "twice:14"]);
    assert_eq!(places(&desk, "-k 1 --max-count 2"), ["near:7", "twice:7"]);
    for (options, count) in [("-k 1", "4\n"), ("--best 5", "5\n"), ("-k 1 --max-count 2", "2\n")] {
        assert_eq!(desk.run(&format!("find -c -e GATTACA g.fa {options}")).stdout, count);
    }
}

#[test]
fn parts_that_cannot_hold_the_pattern_are_told_of_once() {
    let desk = genome();
    let run = desk.run("find -e GATTACA g.fa --region 7:");
    assert_eq!((run.status, run.stdout.lines().count()), (0, 1));
    assert!(run.stderr.contains("3 parts were passed over"), "{}", run.stderr);
    desk.assert_refused("find -e GATTACA g.fa --region 70:", &["g.fa[near]", "--region"]);
    let run = desk.run("find -e GATTACAGATTACAGATTACA g.fa");
    assert_eq!((run.status, run.stderr.matches("does not fit").count()), (1, 1));
}

#[test]
fn what_needs_one_text_refuses_several() {
    let desk = genome();
    desk.assert_refused("find -e GA g.fa --map m.npy", &["g.fa", "--map", "4 parts"]);
    desk.assert_refused("distance g.fa g.fa", &["g.fa", "4 parts"]);
}

#[test]
fn each_part_of_a_pattern_is_a_pattern() {
    let desk = genome();
    let found = desk.write("p.fa", ">a\nTTTC\n>b\nCAGA").run("find --json p.fa g.fa").json();
    let names = |found: &Value| ["pattern", "pattern_part", "part"].map(|key| found[key].clone());
    assert_eq!(
        Vec::from_iter(found.iter().map(names)),
        [["p.fa", "a", "near"], ["p.fa", "b", "twice"]]
    );
}

#[test]
fn the_name_of_a_part_stays_text() {
    let (desk, name) = (Desk::new(), "\u{1b}[2J\"\\\u{202e}007");
    desk.write("g.fa", format!(">{name}\nAC"));
    let (json, plain) = (desk.run("find -e AC g.fa --json"), desk.run("find -e AC g.fa"));
    assert_eq!(json.json()[0]["part"], name);
    let all = [json.stdout, plain.stdout, desk.run("find -e ACG g.fa").stderr];
    assert!(all.iter().all(|out| out.contains("007") && !out.contains(['\u{1b}', '\u{202e}'])));
}
